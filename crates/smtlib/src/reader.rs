//! S-expressions, one at a time. Nothing past a command's closing bracket is read, so a dialogue never blocks.

use std::fmt;
use std::io::BufRead;
use std::time::{Duration, Instant};

use compact_str::CompactString;

use crate::fault::{Checked, Fault, FaultCause, Position};
use crate::sexp::{Sexp, SexpKind};

pub const MAX_NESTING: usize = 200_000;
const MAX_COMMAND_BYTES: usize = 256 << 20;
const TOKENS_BETWEEN_LOOKS: usize = 1 << 16;

/// After it, the start of the next command cannot be found.
fn fatal(place: Position, message: impl fmt::Display) -> Fault {
    Fault::new(place, message).because(FaultCause::Unreadable)
}

pub struct Reader<'a> {
    input: &'a mut dyn BufRead,
    place: Position,
    previous: u8,
    consumed: usize,
    /// How many bytes are known to be at hand.
    buffered: usize,
    /// When the current command was asked for, moved on by the time spent waiting for input.
    pub start: Instant,
}

impl<'a> Reader<'a> {
    pub fn new(input: &'a mut dyn BufRead) -> Self {
        Reader {
            input,
            place: Position { line: 1, column: 1 },
            previous: 0,
            consumed: 0,
            buffered: 0,
            start: Instant::now(),
        }
    }

    /// Consumes bytes while they pass the test, and returns the next one.
    fn take_while(
        &mut self,
        mut kept: Option<&mut Vec<u8>>,
        mut passes: impl FnMut(u8) -> bool,
    ) -> Checked<Option<u8>> {
        loop {
            let waits_since = (self.buffered == 0).then(Instant::now);
            let buffer = self.input.fill_buf().map_err(|error| fatal(self.place, error))?;
            self.start += waits_since.map_or(Duration::ZERO, |since| since.elapsed());
            let length = buffer.iter().position(|&byte| !passes(byte)).unwrap_or(buffer.len());
            let (next, is_end) = (buffer.get(length).copied(), buffer.is_empty());
            for &byte in &buffer[..length] {
                self.place = match (std::mem::replace(&mut self.previous, byte), byte) {
                    (b'\r', b'\n') | (_, 0x80..0xc0) => self.place,
                    (_, b'\r' | b'\n') => Position { line: self.place.line.saturating_add(1), column: 1 },
                    _ => Position { column: self.place.column.saturating_add(1), ..self.place },
                };
            }
            kept.iter_mut().for_each(|kept| kept.extend_from_slice(&buffer[..length]));
            self.buffered = buffer.len() - length;
            self.input.consume(length);
            self.consumed += length;
            if self.consumed > MAX_COMMAND_BYTES {
                return Err(fatal(
                    self.place,
                    format_args!("the command is too large: the limit is {} MB", MAX_COMMAND_BYTES >> 20),
                ));
            }
            if next.is_some() || is_end {
                return Ok(next);
            }
        }
    }

    /// Passes the ASCII character that was just seen.
    fn advance(&mut self) {
        self.input.consume(1);
        self.buffered -= 1;
        (self.place.column, self.previous, self.consumed) = (self.place.column.saturating_add(1), 0, self.consumed + 1);
    }

    fn skip_blanks(&mut self) -> Checked<Option<u8>> {
        loop {
            match self.take_while(None, |byte| byte.is_ascii_whitespace())? {
                Some(b';') => self.take_while(None, |byte| byte != b'\n' && byte != b'\r')?,
                next => return Ok(next),
            };
        }
    }

    fn delimited(&mut self, delimiter: u8) -> Checked<CompactString> {
        let (start, mut bytes) = (self.place, Vec::new());
        loop {
            self.advance();
            self.take_while(Some(&mut bytes), |byte| byte != delimiter)?
                .ok_or_else(|| fatal(start, format_args!("this {} is never closed", delimiter as char)))?;
            self.advance();
            if delimiter == b'|' || self.take_while(None, |_| false)? != Some(delimiter) {
                return Ok(decoded(&bytes));
            }
            bytes.push(delimiter);
        }
    }

    /// Passes the ends of so many open lists, or all the input.
    fn skip_lists(&mut self, mut depth: usize) -> Checked<()> {
        while depth > 0 {
            match self.take_while(None, |byte| !b"()|\";".contains(&byte))? {
                None => break,
                Some(b';') => _ = self.skip_blanks()?,
                Some(delimiter @ (b'|' | b'"')) => _ = self.delimited(delimiter)?,
                Some(bracket) => {
                    self.advance();
                    depth = if bracket == b'(' { depth + 1 } else { depth - 1 };
                }
            }
        }
        Ok(())
    }

    /// Reads the brackets and the ASCII words that are wholly at hand, as long as an inner list is open. This is most of a file.
    fn read_plain(&mut self, open: &mut OpenLists) -> Checked<usize> {
        let buffer = self.input.fill_buf().map_err(|error| fatal(self.place, error))?;
        let (mut length, mut place) = (0, self.place);
        while let Some(&byte) = buffer.get(length)
            && (2..MAX_NESTING).contains(&open.starts.len())
        {
            let mut size = 1;
            match byte {
                b' ' | b'\t' => {}
                b'(' => open.open(place),
                b')' => {
                    let list = open.close();
                    open.items.extend(list);
                }
                _ => {
                    let is_plain = |byte: u8| byte.is_ascii_graphic() && !is_delimiter(byte);
                    size = buffer[length..].iter().take_while(|&&byte| is_plain(byte)).count();
                    let is_whole = size > 0 && buffer.get(length + size).is_some_and(|&next| is_delimiter(next));
                    let Some(word) = str::from_utf8(&buffer[length..length + size]).ok().filter(|_| is_whole) else {
                        break;
                    };
                    open.items.push(Sexp { kind: SexpKind::Word(word.into()), place });
                }
            }
            (length, place.column) = (length + size, place.column.saturating_add(size as u32));
        }
        (self.place, self.buffered, self.consumed) = (place, buffer.len() - length, self.consumed + length);
        self.previous = if length > 0 { 0 } else { self.previous };
        self.input.consume(length);
        Ok(length)
    }

    /// Nothing at the end of the input. `is_due` is given `start`.
    pub fn read(&mut self, is_due: impl Fn(Instant) -> bool) -> Checked<Option<Sexp>> {
        let (mut open, mut effort) = (OpenLists::default(), 0);
        (self.consumed, self.start) = (0, Instant::now());
        loop {
            effort += 1 + if self.buffered > 0 { self.read_plain(&mut open)? / 4 } else { 0 };
            if effort >= TOKENS_BETWEEN_LOOKS {
                effort = 0;
                if let Some(&(place, first)) = open.starts.get(1).filter(|_| is_due(self.start)) {
                    self.skip_lists(open.starts.len() - 1)?;
                    open.starts.truncate(1);
                    open.items.truncate(first);
                    open.items.push(Sexp { kind: SexpKind::Unread, place });
                }
            }
            let (next, place) = (self.skip_blanks()?, self.place);
            let item = match next {
                None => {
                    return open
                        .starts
                        .first()
                        .map_or(Ok(None), |outermost| Err(fatal(outermost.0, "this ( is never closed")));
                }
                Some(b'(') if open.starts.len() >= MAX_NESTING => {
                    self.skip_lists(open.starts.len())?;
                    let message = format_args!("nested too deeply: the limit is {MAX_NESTING} levels");
                    return Err(Fault::new(place, message).because(FaultCause::Beyond));
                }
                Some(b'(') => {
                    self.advance();
                    open.open(place);
                    continue;
                }
                Some(b')') => {
                    self.advance();
                    open.close().ok_or_else(|| Fault::new(place, "this ) closes nothing"))?
                }
                Some(b'|') => Sexp { kind: SexpKind::Quoted(self.delimited(b'|')?), place },
                Some(b'"') => Sexp { kind: SexpKind::Text(self.delimited(b'"')?), place },
                Some(_) => {
                    let mut bytes = Vec::new();
                    self.take_while(Some(&mut bytes), |byte| !is_delimiter(byte))?;
                    match bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes) {
                        [] => continue,
                        word => Sexp { kind: SexpKind::Word(decoded(word)), place },
                    }
                }
            };
            if open.starts.is_empty() {
                return Ok(Some(item));
            }
            open.items.push(item);
        }
    }
}

/// What is not UTF-8 is taken as Latin-1, so that different names stay different.
fn decoded(bytes: &[u8]) -> CompactString {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), CompactString::from)
}

fn is_delimiter(byte: u8) -> bool {
    matches!(byte, b'(' | b')' | b'|' | b'"' | b';') || byte.is_ascii_whitespace()
}

/// The items of all open lists lie in one row, so that each list is allocated once, at its size.
#[derive(Default)]
struct OpenLists {
    /// Each with the place of its first item.
    starts: Vec<(Position, usize)>,
    items: Vec<Sexp>,
}

impl OpenLists {
    fn open(&mut self, place: Position) {
        self.starts.push((place, self.items.len()));
    }

    fn close(&mut self) -> Option<Sexp> {
        let (place, first) = self.starts.pop()?;
        Some(Sexp { kind: SexpKind::List(self.items.drain(first..).collect()), place })
    }
}
