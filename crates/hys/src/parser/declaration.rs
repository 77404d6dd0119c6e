//! The DECL section. A declared range is never empty, and an `int`'s has closed, whole ends.
//!
//! ```text
//! declaration = "static"? type range? name ("," name)* ";"
//! range       = ("[" | "(") expression "," expression ("]" | ")")
//! ```

use isat3_term::{End, Range, Sort, StateVariable, Variable};
use rug::Rational;

use super::{Parsed, Parser};
use crate::advice::{self, BOUNDED_RANGE};
use crate::diagnostic::{Fault, line_of, quote};
use crate::lexer::{Lexer, Token};
use crate::machine::{self, type_name};
use crate::vocabulary::{self, TokenKind, Type};

impl<'a> Parser<'a> {
    /// Returns the positions of the variables that are not static.
    pub(super) fn declarations(&mut self) -> Parsed<Vec<usize>> {
        let mut changing = Vec::new();
        loop {
            match self.token.kind {
                TokenKind::Section(_) | TokenKind::End => return Ok(changing),
                TokenKind::Define => self.define()?,
                _ => {
                    let (is_static, first) = (self.accept(TokenKind::Static), self.scope.variables().len());
                    self.declaration()?;
                    if !is_static {
                        changing.extend(first..self.scope.variables().len());
                    }
                }
            }
        }
    }

    fn declaration(&mut self) -> Parsed<()> {
        let declared = match self.token.kind {
            TokenKind::Type(declared) => declared,
            TokenKind::Name => match machine::type_named(self.token.text) {
                Some(sort) if self.dialect.extended => Type { sort, has_range: true },
                Some(_) => return Err(advice::needs_extended_syntax(self.token)),
                None => return Err(advice::unknown_type(self.token)),
            },
            _ => return Err(self.expected("a type", "the types are boole, int and real")),
        };
        self.advance();
        let range = match self.token.kind {
            _ if declared.has_range => self.range(declared.sort)?,
            TokenKind::Open(_) => return Err(self.expected("a name", "this type takes no range")),
            _ => Range::default(),
        };
        loop {
            let name = self.new_name()?;
            let variable = Variable { name: name.text.into(), sort: declared.sort, range: range.clone() };
            let current = self.terms.variable(variable);
            self.scope.constants.count_range(&range).map_err(|excess| excess.at(name.start))?;
            if !self.scope.add_variable(name.text, StateVariable { current, next: None }) {
                return Err(self.taken(name));
            }
            match self.token.kind {
                TokenKind::Comma => self.advance(),
                TokenKind::Name | TokenKind::Infix(_) | TokenKind::Open(_) if !self.starts_a_line() => {
                    return Err(self.expected("',' or ';'", "a declaration only lists names, as in 'int [0, 9] a, b;'"));
                }
                _ => return self.end_statement(),
            };
        }
    }

    fn range(&mut self, sort: Sort) -> Parsed<Range> {
        let Token { kind: TokenKind::Open(opening @ (']' | ')')), start, .. } = self.token else {
            return Err(self.expected("a range", BOUNDED_RANGE));
        };
        self.advance();
        let lower = End { value: self.bound(sort)?, strict: opening == ')' };
        self.expect(TokenKind::Comma, "','", BOUNDED_RANGE)?;
        let value = self.bound(sort)?;
        let TokenKind::Close(closing @ (']' | ')')) = self.token.kind else {
            return Err(self.expected("']' or ')'", BOUNDED_RANGE));
        };
        self.advance();
        let upper = End { value, strict: closing == ')' };
        if lower.value > upper.value {
            return Err(Fault::new(start, "the range is empty").suggest("the lower bound comes first"));
        }
        let (lower, upper) = if sort == Sort::Real { (lower, upper) } else { whole_ends(lower, upper) };
        if lower.value > upper.value || (lower.value == upper.value && (lower.strict || upper.strict)) {
            return Err(Fault::new(start, "the range is empty: it holds no value of this type")
                .suggest("widen it; a round bracket leaves its bound out"));
        }
        Ok(Range { lower: Some(lower), upper: Some(upper) })
    }

    /// A float's bound is its rank.
    fn bound(&mut self, sort: Sort) -> Parsed<Rational> {
        let bound = self.expression()?;
        if let Sort::Float(format) = sort {
            let rank =
                self.terms.as_float(bound.term).filter(|value| value.format == format).and_then(|value| value.rank);
            let name = type_name(sort);
            return rank.map(Rational::from).ok_or_else(|| {
                Fault::new(bound.start, format!("a bound must be a {name} constant other than NaN"))
                    .suggest(format!("write {name}_constant(1) or {name}_posinf; NaN is always allowed"))
            });
        }
        self.constant(bound).cloned().ok_or_else(|| {
            Fault::new(bound.start, "a bound must be an exact rational constant")
                .suggest("give a wider range of plain numbers, and state this bound as a constraint")
        })
    }

    pub(super) fn new_name(&mut self) -> Parsed<Token<'a>> {
        match self.token.kind {
            TokenKind::Name => Ok(self.advance()),
            _ if vocabulary::keyword(self.token.text).is_some() => {
                Err(self.expected("a name", format!("{} is a keyword, and cannot be a name", quote(self.token.text))))
            }
            _ => Err(self.expected("a name", "a name starts with a letter or '_'")),
        }
    }

    /// The error for a second declaration of a name.
    pub(super) fn taken(&self, name: Token) -> Fault {
        let mut lexer = Lexer::new(self.text);
        let first = std::iter::repeat_with(|| lexer.next_token())
            .take_while(|token| token.start < name.start)
            .find(|token| token.text == name.text);
        let place = first.map(|first| format!(", in line {}", line_of(self.text, first.start))).unwrap_or_default();
        Fault::new(name.start, format!("{} is already declared{place}", quote(name.text)))
            .suggest("give it another name")
    }
}

fn whole_ends(lower: End, upper: End) -> (End, End) {
    (End::closed(lower.least_whole()), End::closed(upper.greatest_whole()))
}
