//! Preprocessing and parsing, and the way back from an offset to a place in the user's files.

use std::fmt;
use std::path::Path;
use std::process::{Command, Stdio};

use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};
use lang_c::span::Span;

pub const SNIPPET: &str = "__snippet";
const MAX_BYTES: usize = 64 << 20;
const MAX_NESTING: usize = 200;
/// Each operator of a chain is a level of the syntax tree.
const MAX_STATEMENT_BYTES: usize = 200_000;

#[derive(Debug)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

#[derive(Clone)]
struct Line {
    start: usize,
    file: usize,
    number: usize,
    /// Text of a system header, or from one of its macros.
    is_system: bool,
    is_marker: bool,
}

pub struct Place<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

pub struct Source {
    pub text: String,
    pub is_snippet: bool,
    /// The user's code asks for packing or alignment, so the sizes of structs are not certain.
    pub may_change_layouts: bool,
    lines: Vec<Line>,
    /// Names, and for the user's own file its lines.
    files: Vec<(String, Vec<String>)>,
}

impl Source {
    pub fn parse(path: &Path, flags: &[String]) -> Result<(Source, TranslationUnit), Error> {
        let mut source = Source::new(preprocess(path, flags)?, false);
        source.check_nesting()?;
        let parse =
            |source: &Source| parse_preprocessed(&Config::with_gcc(), source.text.clone()).map(|parsed| parsed.unit);
        let error = match parse(&source) {
            Ok(unit) => return Ok((source, unit)),
            Err(error) => error,
        };
        // Perhaps the rest of the file is statements. The wrapper goes on a line of its own, so places stay right.
        let start = source.start_of_item(error.offset);
        let Place { file, line, .. } = source.place(start);
        let (before, after) = source.text.split_at(start);
        let wrapper =
            format!("\nvoid {SNIPPET}(void) {{\n# {line} {file:?}\n{}", " ".repeat(start - source.line(start).start));
        let wrapped = Source::new(format!("{before}{wrapper}{after}\n}}\n"), true);
        match parse(&wrapped) {
            Ok(unit) => Ok((wrapped, unit)),
            Err(later) => {
                let got_further = later.offset > error.offset + wrapper.len();
                source = if got_further { wrapped } else { source };
                Err(source.syntax_error(if got_further { &later } else { &error }))
            }
        }
    }

    fn new(text: String, is_snippet: bool) -> Source {
        let (mut lines, mut files) = (Vec::new(), Vec::<(String, Vec<String>)>::new());
        let mut current = Line { start: 0, file: 0, number: 1, is_system: false, is_marker: false };
        for line in text.split_inclusive('\n') {
            lines.push(Line { is_marker: line.starts_with('#'), ..current });
            (current.start, current.number) = (current.start + line.len(), current.number + 1);
            if let Some((number, name, flags)) = line_marker(line) {
                current.file = files.iter().position(|known| known.0 == name).unwrap_or_else(|| {
                    let original = if files.is_empty() && Path::new(&name).is_file() {
                        std::fs::read(&name).unwrap_or_default()
                    } else {
                        Vec::new()
                    };
                    files.push((name, String::from_utf8_lossy(&original).lines().map(String::from).collect()));
                    files.len() - 1
                });
                (current.number, current.is_system) = (number, flags.contains('3'));
            }
        }
        lines.push(current);
        files.push(("-".into(), Vec::new()));
        let own = text.split_inclusive('\n').zip(&lines).filter(|(_, line)| !line.is_system);
        let may_change_layouts = own
            .map(|(text, _)| text)
            .any(|text| ["pragma pack", "aligned", "_Alignas"].iter().any(|word| text.contains(word)));
        Source { text, is_snippet, may_change_layouts, lines, files }
    }

    fn line_index(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset) - 1
    }

    fn line(&self, offset: usize) -> &Line {
        &self.lines[self.line_index(offset)]
    }

    pub fn is_system(&self, offset: usize) -> bool {
        self.line(offset).is_system
    }

    pub fn is_in_main_file(&self, offset: usize) -> bool {
        self.line(offset).file == 0
    }

    /// The preprocessor changes spacing, so the column is found by counting other characters, where those agree.
    pub fn place(&self, offset: usize) -> Place<'_> {
        let line = self.line(offset);
        let (before, (file, original)) = (self.text.get(line.start..offset).unwrap_or(""), &self.files[line.file]);
        let mut wanted = before.chars().filter(|letter| !letter.is_whitespace());
        let mut letters = original
            .get(line.number.wrapping_sub(1))
            .into_iter()
            .flat_map(|text| text.chars().enumerate())
            .filter(|(_, letter)| !letter.is_whitespace());
        let column = letters
            .find(|&(_, letter)| wanted.next() != Some(letter))
            .map_or(before.chars().count(), |(column, _)| column);
        Place { file, line: line.number, column: column + 1 }
    }

    /// The offset of the last token before `end`, and not before `start`.
    pub fn last_token(&self, Span { start, end }: Span) -> usize {
        let is_token =
            |&offset: &usize| !self.text.as_bytes()[offset].is_ascii_whitespace() && !self.line(offset).is_marker;
        (start..end.min(self.text.len())).rev().find(is_token).unwrap_or(start)
    }

    pub fn spelling(&self, span: Span) -> String {
        self.text[span.start..span.end]
            .lines()
            .filter(|line| !line.starts_with('#'))
            .flat_map(str::split_whitespace)
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn error(&self, offset: usize, message: &str) -> Error {
        let Place { file, line, column } = self.place(offset);
        Error(format!("in '{file}' around line {line}, char {column}\nisat3: {message}"))
    }

    fn syntax_error(&self, error: &SyntaxError) -> Error {
        let likely = [";", ")", "]", "}"].into_iter().find(|token| error.expected.contains(token));
        let offset = if error.offset >= self.text.trim_end().len() {
            self.last_token(Span::span(0, error.offset))
        } else {
            error.offset
        };
        self.error(
            offset,
            &likely.map_or("this is not valid C, or a type is not declared".into(), |token| {
                format!("this is not valid C; perhaps a '{token}' is missing")
            }),
        )
    }

    /// Each bracket and semicolon outside literals, with the depth of nesting after it.
    fn punctuation(&self) -> impl Iterator<Item = (usize, u8, usize)> {
        let (mut quote, mut is_escaped, mut depth) = (None, false, 0usize);
        self.text.bytes().enumerate().filter_map(move |(offset, byte)| {
            match (quote, byte) {
                (_, b'\n') => quote = None,
                (Some(_), _) if std::mem::take(&mut is_escaped) => {}
                (Some(open), _) => (quote, is_escaped) = (Some(open).filter(|&open| open != byte), byte == b'\\'),
                (None, b'"' | b'\'') => quote = Some(byte),
                (None, b'(' | b'[' | b'{') => depth += 1,
                (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
                _ => {}
            }
            (quote.is_none() && b"()[]{};,".contains(&byte)).then_some((offset, byte, depth))
        })
    }

    fn check_nesting(&self) -> Result<(), Error> {
        let mut start = 0;
        for (offset, byte, depth) in self.punctuation() {
            if depth > MAX_NESTING || offset - start > MAX_STATEMENT_BYTES {
                return Err(self.error(offset, &format!("the limits are {MAX_NESTING} levels of brackets, and {MAX_STATEMENT_BYTES} bytes for an expression")));
            }
            start = if b";,{}".contains(&byte) { offset } else { start };
        }
        Ok(())
    }

    /// The first token of the top-level item around `offset`.
    fn start_of_item(&self, offset: usize) -> usize {
        let ends = self
            .punctuation()
            .take_while(|&(at, ..)| at < offset)
            .filter(|&(_, byte, depth)| depth == 0 && b";}".contains(&byte));
        let start = ends.last().map_or(0, |(at, ..)| at + 1);
        (start..offset)
            .find(|&at| !self.text.as_bytes()[at].is_ascii_whitespace() && !self.line(at).is_marker)
            .unwrap_or(offset)
    }
}

/// `# 12 "file.c" 3`
fn line_marker(line: &str) -> Option<(usize, String, &str)> {
    let (number, rest) = line.strip_prefix("# ")?.split_once(" \"")?;
    let (name, flags) = rest.rsplit_once('"')?;
    Some((number.parse().ok()?, name.replace("\\\"", "\"").replace("\\\\", "\\"), flags))
}

fn preprocess(path: &Path, flags: &[String]) -> Result<String, Error> {
    let compiler = std::env::var("CC").unwrap_or_else(|_| "cc".into());
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("cc"));
    let looks_like_a_flag = path.as_os_str().len() > 1 && path.to_string_lossy().starts_with(['-', '@']);
    command.args(words).args(["-E", "-x", "c"]).args(flags).arg(if looks_like_a_flag {
        Path::new(".").join(path)
    } else {
        path.into()
    });
    let output = command.stdin(Stdio::inherit()).output().map_err(|error| {
        Error(format!("cannot run the preprocessor '{compiler}': {error}\nisat3: set CC to a C compiler"))
    })?;
    let complaints = String::from_utf8_lossy(&output.stderr);
    if complaints.contains("null character") {
        return Err(Error(format!("'{}' contains zero bytes; if it is UTF-16, save it as UTF-8", path.display())));
    }
    match output.stdout.len() {
        _ if !output.status.success() => Err(Error(format!("the preprocessor failed\n{}", complaints.trim_end()))),
        ..=MAX_BYTES => Ok(String::from_utf8_lossy(&output.stdout).into()),
        _ => Err(Error(format!("the preprocessed file is too large: the limit is {} MB", MAX_BYTES >> 20))),
    }
}
