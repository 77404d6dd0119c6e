//! S-expressions, with their places for errors.

use std::fmt;

use compact_str::CompactString;

use crate::fault::{Checked, Fault, FaultCause, Position};

#[derive(Clone, Debug)]
pub enum SexpKind {
    /// A symbol, keyword or number as written.
    Word(CompactString),
    /// A symbol between bars, which is never a number or a reserved word.
    Quoted(CompactString),
    Text(CompactString),
    List(Vec<Sexp>),
    /// A list that was passed over, because a limit was reached.
    Unread,
}

#[derive(Clone, Debug)]
pub struct Sexp {
    pub kind: SexpKind,
    pub place: Position,
}

impl Sexp {
    /// A mistake, unless it is given another cause.
    pub fn fault(&self, message: impl fmt::Display) -> Fault {
        Fault::new(self.place, message)
    }

    /// Whether the symbol occurs in it, in any role.
    pub fn mentions(&self, name: &str) -> bool {
        match &self.kind {
            SexpKind::Word(word) | SexpKind::Quoted(word) => word == name,
            SexpKind::Text(_) | SexpKind::Unread => false,
            SexpKind::List(items) => items.iter().any(|item| item.mentions(name)),
        }
    }

    pub fn word(&self) -> Option<&str> {
        if let SexpKind::Word(word) = &self.kind { Some(word) } else { None }
    }

    pub fn items(&self) -> Option<&[Sexp]> {
        if let SexpKind::List(items) = &self.kind { Some(items) } else { None }
    }

    pub fn list(&self) -> Checked<&[Sexp]> {
        self.items().ok_or_else(|| if self.is_unread() { self.stopped() } else { self.fault("expected a list") })
    }

    pub fn is_unread(&self) -> bool {
        matches!(self.kind, SexpKind::Unread)
    }

    pub fn stopped(&self) -> Fault {
        self.fault("a limit was reached while this was read").because(FaultCause::Stopped)
    }

    pub fn pair(&self) -> Checked<(&str, &Sexp)> {
        let [name, value] = self.list()? else { return Err(self.fault("expected a name and one more item")) };
        Ok((name.symbol()?, value))
    }

    pub fn symbol(&self) -> Checked<&str> {
        self.as_symbol().ok_or_else(|| self.fault("expected a symbol"))
    }

    pub fn as_symbol(&self) -> Option<&str> {
        match &self.kind {
            SexpKind::Word(name)
                if !name.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '#' | ':')) =>
            {
                Some(name)
            }
            SexpKind::Quoted(name) => Some(name),
            _ => None,
        }
    }

    pub fn numeral(&self) -> Checked<u32> {
        self.word().and_then(|word| word.parse().ok()).ok_or_else(|| self.fault("expected a numeral below 2^32"))
    }
}

pub fn quoted_text(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl Sexp {
    /// As it displays. Every assertion is kept as text, and a formatter would take longer than the reading.
    pub fn text(&self) -> String {
        let mut text = String::new();
        self.append_to(&mut text);
        text
    }

    fn append_to(&self, text: &mut String) {
        match &self.kind {
            SexpKind::Word(word) => text.push_str(word),
            SexpKind::Quoted(name) => text.extend(["|", name, "|"]),
            SexpKind::Text(contents) => text.push_str(&quoted_text(contents)),
            SexpKind::Unread => text.push_str("(...)"),
            SexpKind::List(items) => {
                text.push('(');
                for (place, item) in items.iter().enumerate() {
                    if place > 0 {
                        text.push(' ');
                    }
                    item.append_to(text);
                }
                text.push(')');
            }
        }
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text())
    }
}
