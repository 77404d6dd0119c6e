//! Preprocessing and parsing, and the way back from an offset to a place in the user's files.

mod columns;
mod lines;
mod preprocess;
mod written;

use std::fmt;
use std::ops::Range;
use std::path::Path;

use isat3_csyntax::ast::{Node, Span, Unit};
use isat3_csyntax::{Tokens, parse, tokenize};

use columns::Position;
use lines::Lines;
pub use preprocess::Preprocessor;
use written::Written;
pub use written::{Made, Spot, Suppression};

const EXCERPT_LETTERS: usize = 100;
const QUOTED_BYTES: usize = 1000;

#[derive(Debug)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// A stretch of the named file. Lines are physical, and all numbers count from 1.
#[derive(Clone, Debug)]
pub struct Extent {
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    /// Just after the last character.
    pub end_column: usize,
    /// The file and line that `#line` or a line marker gives its start, if they differ.
    pub presumed: Option<(String, usize)>,
    /// Its first characters, without spaces.
    pub excerpt: String,
}

/// What reports need of a named file.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// With plain line ends. Empty for a stream.
    pub text: String,
    pub suppressions: Vec<Suppression>,
}

pub struct Source {
    pub text: String,
    /// The named file.
    pub name: String,
    pub pragmas: Vec<Node<String>>,
    pub written: Written,
    lines: Lines,
    token_ends: Vec<usize>,
    /// The lines of the named file, unless it is a stream.
    original: Vec<String>,
}

impl Source {
    pub fn parse(path: &Path, preprocessor: &Preprocessor) -> Result<(Source, Unit), Error> {
        let is_preprocessed = path.extension().is_some_and(|extension| extension == "i");
        let text = if is_preprocessed { preprocessor.read(path)? } else { preprocessor.expand(path)? };
        let mut source = Source::new(text.clone(), path);
        if let Some(directory) = &preprocessor.directory {
            source.name = path.to_string_lossy().into();
            source.lines.rename(&source.name, directory);
        }
        if is_preprocessed {
            source.name = path.to_string_lossy().into();
            (0..source.lines.list.len()).for_each(|index| source.lines.correct(index, index + 1));
        }
        let tokens =
            tokenize(&text, preprocessor.is_due).map_err(|error| source.error(error.offset, &error.message))?;
        if let Some(renumbered) = lines::without_line_directives(&source.original).filter(|_| !is_preprocessed) {
            source.find_physical_lines(&tokens, &preprocessor.expand_instead(path, &renumbered)?, preprocessor)?;
        }
        source.written.align(&text, &source.lines, !is_preprocessed, preprocessor.is_due);
        source.token_ends = tokens.list.iter().map(|token| token.span.end).collect();
        source.pragmas =
            tokens.pragmas.iter().map(|pragma| Node { node: pragma.node.into(), span: pragma.span }).collect();
        let unit = parse(&tokens, preprocessor.is_due).map_err(|error| source.error(error.offset, &error.message))?;
        Ok((source, unit))
    }

    /// For text of our own, which needs no preprocessor.
    pub fn of_text(text: &str, name: &str) -> Result<(Source, Unit), Error> {
        let mut source = Source::new(text.into(), Path::new(name));
        let tokens = tokenize(text, &|| false).map_err(|error| source.error(error.offset, &error.message))?;
        source.token_ends = tokens.list.iter().map(|token| token.span.end).collect();
        let unit = parse(&tokens, &|| false).map_err(|error| source.error(error.offset, &error.message))?;
        Ok((source, unit))
    }

    fn new(text: String, path: &Path) -> Source {
        let lines = Lines::of(&text, &path.to_string_lossy());
        let bytes = if path.is_file() { std::fs::read(path).unwrap_or_default() } else { Vec::new() };
        let original = String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let written = Written::new(original.replace('\r', "\n"));
        let (name, original) = (lines.files[0].clone(), written.text.split('\n').map(String::from).collect());
        Source { text, name, pragmas: Vec::new(), written, lines, token_ends: Vec::new(), original }
    }

    pub fn listing(&self) -> Listing {
        Listing { text: self.written.text.clone(), suppressions: self.written.suppressions() }
    }

    /// `twin` is the file's expansion without `#line`. It has the same tokens, but for the values of `__LINE__`.
    fn find_physical_lines(&mut self, tokens: &Tokens, twin: &str, preprocessor: &Preprocessor) -> Result<(), Error> {
        let twins = tokenize(twin, preprocessor.is_due).map_err(|error| Error(error.message))?;
        let twin_lines = Lines::of(twin, "");
        for (token, twin) in tokens.list.iter().zip(&twins.list).rev() {
            if let Some(physical) = twin_lines.at(twin.span.start).physical {
                self.lines.correct(self.lines.index(token.span.start), physical);
            }
        }
        Ok(())
    }

    pub fn is_system(&self, offset: usize) -> bool {
        self.lines.at(offset).is_system
    }

    /// Clang's line markers do not show this.
    pub fn is_of_system_macro(&self, offset: usize) -> bool {
        let expansion = self.written.spot(offset).and_then(|spot| spot.expansion);
        expansion.is_some_and(|index| self.written.expansions[index].is_system)
    }

    pub fn is_in_main_file(&self, offset: usize) -> bool {
        self.lines.at(offset).physical.is_some()
    }

    pub fn line(&self, offset: usize) -> usize {
        let line = self.lines.at(offset);
        line.physical.unwrap_or(line.presumed)
    }

    /// Such as "the attribute 'naked' in line 3".
    pub fn locate(&self, what: &str, offset: usize) -> String {
        let line = self.lines.at(offset);
        match line.physical {
            Some(number) => format!("{what} in line {number}"),
            None => format!("{what} in line {} of {}", line.presumed, self.lines.files[line.presumed_file]),
        }
    }

    fn position(&self, offset: usize) -> Position<'_> {
        let index = self.lines.index(offset);
        let (line, end) =
            (&self.lines.list[index], self.lines.list.get(index + 1).map_or(self.text.len(), |next| next.start));
        let original = line.physical.and_then(|number| self.original.get(number.wrapping_sub(1)));
        Position {
            before: &self.text[line.start..offset],
            after: &self.text[offset..end],
            original: original.map_or("", |text| text),
        }
    }

    /// From the start of the span to the last token that ends within it.
    pub fn extent(&self, Span { start, end }: Span) -> Extent {
        let last = self.token_ends.partition_point(|&token| token <= end).checked_sub(1);
        let end = last.map_or(start, |last| self.token_ends[last].max(start));
        let (line, column) = (self.line(start), self.position(start).start());
        // The end may lie in an included file.
        let end = if self.is_in_main_file(end) && self.line(end) >= line { end } else { start };
        let end_line = self.line(end);
        let end_column = self.position(end).end().max(if end_line == line { column + 1 } else { 1 });
        let letters = self.text[start..end].chars().take_while(|&letter| letter != '\n');
        let excerpt = letters.filter(|letter| !letter.is_whitespace()).take(EXCERPT_LETTERS).collect();
        Extent { line, column, end_line, end_column, presumed: self.presumed(start, line), excerpt }
    }

    /// Of some pieces of the written file, which make the text at `offset`.
    pub fn extent_of(&self, pieces: Range<usize>, offset: usize) -> Extent {
        let ((line, column), (end_line, end_column)) =
            (self.written.start(pieces.start), self.written.end(pieces.end - 1));
        let (presumed, excerpt) = (self.presumed(offset, line), self.written.excerpt(pieces));
        Extent { line, column, end_line, end_column, presumed, excerpt }
    }

    /// Of a physical line at or near `offset`.
    fn presumed(&self, offset: usize, line: usize) -> Option<(String, usize)> {
        let origin = self.lines.at(offset);
        let number = origin.presumed.saturating_add(line).saturating_sub(self.line(offset));
        Some((self.lines.files[origin.presumed_file].clone(), number))
            .filter(|place| place.0 != self.name || number != line)
    }

    /// For messages: as the user wrote it, or else the start of its expansion.
    pub fn quote(&self, span: Span) -> String {
        let start = Span { end: self.text.floor_char_boundary(span.end.min(span.start + QUOTED_BYTES)), ..span };
        self.written.quote(span).unwrap_or_else(|| self.spelling(start))
    }

    pub fn spelling(&self, span: Span) -> String {
        let lines = self.text[span.start..span.end].lines().filter(|line| !line.starts_with('#'));
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    pub fn error(&self, offset: usize, message: &str) -> Error {
        let (origin, line, column) = (self.lines.at(offset), self.line(offset), self.position(offset).start());
        let presumed_file = &self.lines.files[origin.presumed_file];
        let file = if origin.physical.is_some() { &self.name } else { presumed_file };
        let is_renumbered = file != presumed_file || line != origin.presumed;
        let also = if is_renumbered { format!(" (from {presumed_file}:{})", origin.presumed) } else { String::new() };
        Error(format!("in '{file}' around line {line}, char {column}{also}\nisat3: {message}"))
    }
}
