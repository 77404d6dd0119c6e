//! Text to tokens. Digraphs and the other spellings of keywords become the usual ones.

use crate::ast::{Node, Span};
use crate::{Error, IsDue};

const MAX_BRACKETS: usize = 256;

/// Longer ones first.
const PUNCTUATORS: &str = "... <<= >>= -> ++ -- << >> <= >= == != && || *= /= %= += -= &= ^= |= <: :> <% %>";
/// What a preprocessor may leave behind, besides line markers and pragmas.
const INERT_DIRECTIVES: [&str; 6] = ["", "line", "define", "undef", "ident", "sccs"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Number,
    Character,
    String,
    Punctuator,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    pub span: Span,
}

pub struct Tokens<'a> {
    /// The last one marks the end.
    pub list: Vec<Token<'a>>,
    /// What follows each `#pragma`.
    pub pragmas: Vec<Node<&'a str>>,
}

pub fn tokenize<'a>(text: &'a str, is_due: IsDue) -> Result<Tokens<'a>, Error> {
    let mut tokens = Tokens { list: Vec::new(), pragmas: Vec::new() };
    let mut start = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let (mut starts_line, mut depth) = (true, 0usize);
    while let Some(&first) = text.as_bytes().get(start) {
        let rest = &text[start..];
        let line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
        start += match first {
            b'\n' | b' ' | b'\t' | b'\r' | 0x0b | 0x0c => {
                starts_line |= first == b'\n';
                1
            }
            b'#' if starts_line => {
                tokens.pragmas.extend(directive(line(), start)?);
                line().len()
            }
            b'/' if rest.starts_with("//") => line().len(),
            b'/' if rest.starts_with("/*") => {
                rest[2..].find("*/").ok_or_else(|| Error::new(start, "this comment does not end"))? + 4
            }
            _ => {
                let (kind, length) = measure(rest).map_err(|message| Error::new(start, message))?;
                let token = Token { kind, text: usual(&rest[..length]), span: Span { start, end: start + length } };
                match token.text {
                    "(" | "[" | "{" => depth += 1,
                    ")" | "]" | "}" => depth = depth.saturating_sub(1),
                    _ => {}
                }
                if depth > MAX_BRACKETS {
                    return Err(Error::new(start, format!("the limit is {MAX_BRACKETS} levels of brackets")));
                }
                tokens.list.push(token);
                if tokens.list.len().is_multiple_of(4096) && is_due() {
                    return Err(Error::overdue(start));
                }
                starts_line = false;
                length
            }
        };
    }
    let last = tokens.list.last().map_or(Span::default(), |token| token.span);
    tokens.list.push(Token { kind: Kind::End, text: "", span: last });
    Ok(tokens)
}

fn directive(line: &str, start: usize) -> Result<Option<Node<&str>>, Error> {
    let text = line[1..].trim();
    match text.split_at(text.find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(text.len())) {
        ("pragma", rest) => Ok(Some(Node { node: rest.trim(), span: Span { start, end: start + line.len() } })),
        (name, _) if INERT_DIRECTIVES.contains(&name) => Ok(None),
        (name, _) => Err(Error::new(start, format!("'#{name}' cannot stand in preprocessed text"))),
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// The kind and the length of the first token.
fn measure(text: &str) -> Result<(Kind, usize), String> {
    let at = |index: usize| text.as_bytes().get(index).copied().unwrap_or(0);
    let mut length = 0;
    if at(0).is_ascii_digit() || at(0) == b'.' && at(1).is_ascii_digit() {
        loop {
            length += match (at(length), at(length + 1)) {
                (b'e' | b'E' | b'p' | b'P', b'+' | b'-') => 2,
                (b'\'', next) if next.is_ascii_alphanumeric() => 1,
                (byte, _) if byte == b'.' || is_in_word(byte) => 1,
                _ => return Ok((Kind::Number, length)),
            };
        }
    }
    while is_in_word(at(length)) || at(length) == b'\\' && matches!(at(length + 1), b'u' | b'U') {
        length += 1;
    }
    match (&text[..length], at(length)) {
        ("" | "L" | "u" | "U" | "u8", quote @ (b'"' | b'\'')) => loop {
            length += if at(length) == b'\\' { 2 } else { 1 };
            if length >= text.len() || at(length) == b'\n' {
                return Err("the closing quote is missing".into());
            } else if at(length) == quote {
                return Ok((if quote == b'"' { Kind::String } else { Kind::Character }, length + 1));
            }
        },
        ("R" | "LR" | "uR" | "UR" | "u8R", b'"') => {
            let (delimiter, _) = text[length + 1..].split_once('(').unwrap_or_default();
            let closing = format!("){delimiter}\"");
            Ok((Kind::String, text.find(&closing).ok_or("this raw string does not end")? + closing.len()))
        }
        ("", first) if b"[](){}.&*+-~!/%<>^|?:;=,".contains(&first) => {
            let may_go_on = b".<>=-+&|:%".contains(&at(1));
            let long = may_go_on.then(|| PUNCTUATORS.split(' ').find(|&known| text.starts_with(known)));
            Ok((Kind::Punctuator, long.flatten().map_or(1, str::len)))
        }
        ("", first) => Err(format!("the character {:?} is not valid here", char::from(first))),
        _ => Ok((Kind::Word, length)),
    }
}

fn usual(spelling: &str) -> &str {
    match spelling {
        "<:" => "[",
        ":>" => "]",
        "<%" => "{",
        "%>" => "}",
        "__const" | "__const__" => "const",
        "__volatile" | "__volatile__" => "volatile",
        "__restrict" | "__restrict__" => "restrict",
        "__inline" | "__inline__" => "inline",
        "__signed" | "__signed__" => "signed",
        "__complex" | "__complex__" => "_Complex",
        "__thread" => "_Thread_local",
        "__asm" => "__asm__",
        "__attribute" => "__attribute__",
        "__typeof" => "__typeof__",
        "__typeof_unqual" => "__typeof_unqual__",
        "__alignof" => "__alignof__",
        "__real" => "__real__",
        "__imag" => "__imag__",
        "__int128__" => "__int128",
        "_ExtInt" => "_BitInt",
        other => other,
    }
}
