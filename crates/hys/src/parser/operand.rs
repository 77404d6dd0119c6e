//! Atoms: numbers, truth values and names. Every term that leaves here is within the limits on constants.

use isat3_term::Term;

use super::{Parsed, Parser};
use crate::diagnostic::{Fault, quote};
use crate::lexer::{Kind, Radix, Token};
use crate::scope::Meaning;
use crate::vocabulary::Builtin;
use crate::{advice, literal, machine};

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub term: Term,
    pub start: usize,
    pub shape: Shape,
}

/// How an operand was written outside any brackets, as far as warnings and the sign of a literal depend on it.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub form: Written,
    pub first: Edge,
    pub last: Edge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Written {
    Literal,
    /// A chain of `^` with an even exponent.
    EvenPower,
    Comparison,
    Other,
}

/// What the first or last token of an operand is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    Literal,
    LiteralBesidePower,
    Other,
}

impl Edge {
    pub(super) fn beside_power(self) -> Edge {
        if self == Edge::Other { self } else { Edge::LiteralBesidePower }
    }
}

impl Shape {
    pub(super) const LITERAL: Shape = Shape { form: Written::Literal, first: Edge::Literal, last: Edge::Literal };
    pub(super) const OTHER: Shape = Shape { form: Written::Other, first: Edge::Other, last: Edge::Other };
}

impl<'a> Parser<'a> {
    /// `None` after an undeclared name, which can only be a function's.
    pub(super) fn atom(&mut self) -> Parsed<Option<Operand>> {
        let token = self.token;
        let (term, shape) = match token.kind {
            Kind::Number(radix) => (self.literal(radix)?, Shape::LITERAL),
            Kind::Truth(value) => {
                self.advance();
                (self.terms.boolean(value), Shape::OTHER)
            }
            Kind::Name => {
                self.advance();
                match self.scope.meaning(token.text) {
                    Some(meaning) => (self.reference(token, meaning)?, Shape::OTHER),
                    None => match token.text.starts_with("cl_").then(|| machine::CONSTANTS.get(token.text)).flatten() {
                        Some(_) if !self.dialect.extended => return Err(advice::needs_extended_syntax(token)),
                        Some(value) => (self.terms.constant(value), Shape::OTHER),
                        None => return Ok(None),
                    },
                }
            }
            Kind::Semicolon if self.previous.kind == Kind::Semicolon => {
                return Err(self.expected("a constraint", "remove the extra ';'"));
            }
            _ => return Err(self.expected("an operand", "put a number, a name or a bracketed expression here")),
        };
        Ok(Some(Operand { term: self.admit(term, token.start)?, start: token.start, shape }))
    }

    /// The function that the previous token names, which the next token must call.
    pub(super) fn callee(&self) -> Parsed<Builtin> {
        let name = self.previous;
        let is_call = self.token.kind == Kind::Open(')');
        match Builtin::named(name.text) {
            Some(builtin) if builtin.extended && !self.dialect.extended && is_call => {
                Err(advice::needs_extended_syntax(name))
            }
            Some(builtin) if is_call => Ok(builtin),
            Some(builtin) if !builtin.extended => Err(self.expected("'('", builtin.usage())),
            _ if self.token.kind == Kind::Stray && self.token.start == name.end() => Err(advice::stray(self.token)),
            _ => Err(advice::unknown_name(name, is_call && !self.starts_a_line(), self.scope)),
        }
    }

    fn literal(&mut self, radix: Radix) -> Parsed<Term> {
        let token = self.advance();
        let term = match self.literals.get(token.text) {
            Some(&term) => term,
            None => {
                let term = self.terms.number(literal::value(token, radix)?);
                self.literals.insert(token.text, term);
                term
            }
        };
        // A single digit means the same in both radixes.
        if radix == Radix::Octal && token.text.trim_start_matches('0').len() > 1 {
            self.warn(|| {
                Fault::new(token.start, format!("{} starts with 0, so it is read as octal", quote(token.text)))
                    .suggest("drop the leading zeros for a decimal number")
            });
        }
        Ok(term)
    }

    fn reference(&mut self, name: Token<'a>, meaning: Meaning) -> Parsed<Term> {
        let fault = |problem: &str, suggestion: &str| {
            Err(Fault::new(name.start, format!("{} {problem}", quote(name.text))).suggest(suggestion))
        };
        let is_primed = self.accept(Kind::Prime);
        match meaning {
            Meaning::Variable(position) if !is_primed => Ok(self.scope.variables()[position].current),
            Meaning::Variable(_) if !self.primes_allowed => {
                fault("is primed, which is allowed only in TRANS", "remove the prime, or move this to TRANS")
            }
            Meaning::Variable(position) => {
                self.saw_prime = true;
                let next = self.scope.variables()[position].next;
                next.map_or_else(
                    || fault("is static, and cannot be primed", "it keeps its value; remove the prime"),
                    Ok,
                )
            }
            Meaning::Define { .. } if is_primed => {
                fault("is a define, and only variables can be primed", "add a define in TRANS with primed variables")
            }
            Meaning::Define { has_prime: true, .. } if !self.primes_allowed => {
                fault("mentions a primed variable, which is allowed only in TRANS", "add a define without primes")
            }
            Meaning::Define { term, has_prime } => {
                self.saw_prime |= has_prime;
                Ok(term)
            }
        }
    }
}
