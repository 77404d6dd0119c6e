//! Errors and warnings with their place. Whatever the input, a rendered one is short and safe to print.

use std::fmt;

/// How many characters of the source line are shown on each side of the place.
const CONTEXT: usize = 70;
const LONGEST_MESSAGE: usize = 400;
const LONGEST_QUOTE: usize = 64;
pub(crate) const LINE_ENDS: [char; 2] = ['\n', '\r'];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    pub message: String,
    pub suggestion: Option<String>,
    pub is_warning: bool,
    excerpt: String,
    /// The characters of `excerpt` before the place.
    caret: usize,
}

impl Diagnostic {
    /// A message from the reader of another language, which may quote any of its input.
    pub fn at(line: usize, column: usize, message: &str) -> Self {
        let message = harmless(&shortened(message, LONGEST_MESSAGE));
        Diagnostic { line, column, message, suggestion: None, is_warning: false, excerpt: String::new(), caret: 0 }
    }

    /// The complete text for standard error, ending in a newline.
    pub fn render(&self, file_name: &str) -> String {
        let Diagnostic { line, column, message, excerpt, .. } = self;
        let file_name = harmless(file_name);
        let label = if self.is_warning { "warning: " } else { "" };
        let mut text = format!("isat3: in '{file_name}' around line {line}, char {column}\nisat3: {label}{message}\n");
        if !excerpt.is_empty() {
            text += &format!("    {excerpt}\n    {}^\n", " ".repeat(self.caret));
        }
        if let Some(suggestion) = &self.suggestion {
            text += &format!("    hint: {suggestion}\n");
        }
        text
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, char {}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// A diagnostic whose place is still a byte offset.
#[derive(Debug)]
pub(crate) struct Fault {
    offset: usize,
    message: String,
    suggestion: Option<String>,
}

impl Fault {
    pub(crate) fn new(offset: usize, message: impl Into<String>) -> Self {
        Fault { offset, message: message.into(), suggestion: None }
    }

    pub(crate) fn suggest(self, suggestion: impl Into<String>) -> Self {
        Fault { suggestion: Some(suggestion.into()), ..self }
    }

    pub(crate) fn into_warning(self, text: &str) -> Diagnostic {
        Diagnostic { is_warning: true, ..self.into_error(text) }
    }

    pub(crate) fn into_error(self, text: &str) -> Diagnostic {
        let (before, after) = text.split_at(self.offset);
        let left = before.rsplit(LINE_ENDS).next().unwrap_or_default();
        let right = after.split(LINE_ENDS).next().unwrap_or_default();
        let mut excerpt = match left.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", &left[cut..]),
            None => left.to_owned(),
        };
        let caret = excerpt.chars().count();
        excerpt += &shortened(right, CONTEXT);
        Diagnostic {
            line: line_of(text, self.offset),
            column: left.chars().count() + 1,
            message: self.message,
            suggestion: self.suggestion,
            is_warning: false,
            excerpt: harmless(&excerpt),
            caret,
        }
    }
}

pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    let before = &text[..offset];
    1 + before.bytes().filter(|byte| matches!(byte, b'\n' | b'\r')).count() - before.matches("\r\n").count()
}

/// A piece of the input, fit for a message.
pub(crate) fn quote(text: &str) -> String {
    format!("'{}'", harmless(&shortened(text, LONGEST_QUOTE)))
}

pub(crate) fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Replaces, one for one, the characters that would steer a terminal or reorder the line.
pub(crate) fn harmless(text: &str) -> String {
    let replace = |character: char| match character {
        '\t' | '\u{feff}' => ' ',
        '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    };
    text.chars().map(replace).collect()
}
