//! `__attribute__((...))`, `[[...]]` and `__declspec(...)`, and what else acts like an attribute.

use super::{Parsed, Parser};
use crate::ast::{Attribute, Expression, Operand, Subject};
use crate::lexer::Kind;

/// The arguments of all others are passed over, since they need not be expressions.
const WITH_EXPRESSION: [&str; 7] = ["aligned", "vector_size", "mode", "alias", "weakref", "ifunc", "section"];

impl Parser<'_> {
    pub(super) fn is_attribute(&self, ahead: usize) -> bool {
        let pair = (self.token(ahead).text, self.token(ahead + 1).text);
        matches!(pair, ("__attribute__", _) | ("__declspec", "(") | ("[", "["))
    }

    pub(super) fn after_attributes(&self, mut ahead: usize) -> usize {
        while self.is_attribute(ahead) {
            ahead = self.after_brackets(ahead + usize::from(self.token(ahead).text != "["));
        }
        ahead
    }

    pub(super) fn attributes(&mut self) -> Parsed<Vec<Attribute>> {
        let mut found = Vec::new();
        while self.is_attribute(0) {
            let (opening, closing): (&[&str], &[&str]) = match self.advance() {
                "[" => (&["["], &["]", "]"]),
                "__declspec" => (&["("], &[")"]),
                _ => (&["(", "("], &[")", ")"]),
            };
            opening.iter().try_for_each(|bracket| self.expect(bracket))?;
            while self.peek() != closing[0] {
                if !self.eat(",") {
                    found.push(self.attribute()?);
                }
            }
            closing.iter().try_for_each(|bracket| self.expect(bracket))?;
        }
        Ok(found)
    }

    fn attribute_word(&mut self) -> Parsed<String> {
        let word = (self.token(0).kind == Kind::Word).then(|| self.advance());
        Ok(word.ok_or_else(|| self.expected("an attribute"))?.trim_matches('_').into())
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let (start, mut name) = (self.offset(), self.attribute_word()?);
        if self.eat(":") {
            self.expect(":")?;
            let word = self.attribute_word()?;
            name = if ["gnu", "clang", "Clang"].contains(&&*name) { word } else { format!("{name}::{word}") };
        }
        let mut argument = None;
        if self.peek() == "(" {
            if WITH_EXPRESSION.contains(&&*name) && self.token(1).text != ")" {
                self.advance();
                argument = self.list(")", Self::assignment)?.into_iter().next().map(Box::new);
            } else {
                self.position += self.after_brackets(0);
            }
        }
        Ok(self.note_attribute(start, &name, argument))
    }

    pub(super) fn note_attribute(&mut self, start: usize, name: &str, argument: Option<Operand>) -> Attribute {
        let span = self.span_from(start);
        self.attributes.push(Attribute { name: name.into(), argument: None, span });
        Attribute { name: name.into(), argument, span }
    }

    /// What follows `_Alignas`.
    pub(super) fn alignment(&mut self, start: usize) -> Parsed<Attribute> {
        let argument = match self.bracketed(Self::subject)? {
            Subject::Expression(bytes) => bytes,
            subject => self.node(start, Expression::AlignOf { subject, is_preferred: false }).into(),
        };
        Ok(self.note_attribute(start, "aligned", Some(argument)))
    }

    /// After a declarator: an assembly label, and attributes.
    pub(super) fn trailing_attributes(&mut self) -> Parsed<Vec<Attribute>> {
        let mut found = self.attributes()?;
        if matches!(self.peek(), "__asm__" | "asm") {
            let start = self.offset();
            self.advance();
            let label = self.bracketed(Self::assignment)?;
            found.push(self.note_attribute(start, "asm", Some(label.into())));
            found.extend(self.attributes()?);
        }
        Ok(found)
    }
}
