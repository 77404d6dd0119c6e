//! Sections and their statements.
//!
//! ```text
//! file      = "DECL" (declaration | define)* ("EXPR" body | "INIT" body "TRANS" body "TARGET" body)
//! body      = (define | expression ";")*
//! define    = "define" name "=" expression ";"
//! ```

use isat3_term::{Formula, Op, Problem, Sort, System, Term};

use super::{Parsed, Parser};
use crate::Steering;
use crate::advice::{self, SECTION_ORDER};
use crate::diagnostic::{Fault, quote};
use crate::scope::Meaning;
use crate::vocabulary::{Infix, Section, TokenKind};

impl Parser<'_> {
    pub(crate) fn file(&mut self) -> Parsed<(Problem, Steering)> {
        self.expect(TokenKind::Section(Section::Decl), "DECL", SECTION_ORDER)?;
        let changing = self.declarations()?;
        let problem = if self.accept(TokenKind::Section(Section::Expr)) {
            let variables = self.scope.variables().iter().map(|variable| variable.current).collect();
            Problem::Formula(Formula { variables, constraint: self.body(false)? })
        } else {
            for position in changing {
                self.scope.add_successor(position, self.terms);
            }
            Problem::System(System {
                variables: self.scope.variables().to_vec(),
                init: self.section(Section::Init, "EXPR or INIT")?,
                trans: self.section(Section::Trans, "TRANS")?,
                target: self.section(Section::Target, "TARGET")?,
            })
        };
        self.expect(TokenKind::End, "the end of the file", SECTION_ORDER)?;
        Ok((problem, std::mem::take(&mut self.steering)))
    }

    pub(crate) fn fragment(&mut self) -> Parsed<Term> {
        (self.primes_allowed, self.is_fragment) = (true, true);
        self.free_declaration_word();
        let formula = self.body(false)?;
        self.expect(TokenKind::End, "a constraint", "leave out the names of sections")?;
        Ok(formula)
    }

    fn section(&mut self, section: Section, wanted: &str) -> Parsed<Term> {
        self.expect(TokenKind::Section(section), wanted, SECTION_ORDER)?;
        self.primes_allowed = section == Section::Trans;
        self.body(section == Section::Init)
    }

    fn body(&mut self, is_init: bool) -> Parsed<Term> {
        let (mut constraints, mut starts) = (Vec::new(), Vec::new());
        loop {
            match self.token.kind {
                TokenKind::Section(_) | TokenKind::End => break,
                TokenKind::Define => self.define()?,
                TokenKind::Type(_) | TokenKind::Static => {
                    return Err(self.expected("a constraint", "declarations belong in the DECL section"));
                }
                _ => {
                    let constraint = self.expression()?;
                    if is_init {
                        self.steering.note_initial(constraint.start);
                    }
                    self.end_statement()?;
                    constraints.push(self.formula(constraint)?);
                    starts.push(constraint.start);
                }
            }
        }
        self.check_flows(&constraints, &starts)?;
        Ok(match constraints[..] {
            [] => self.terms.boolean(true),
            [only] => only,
            _ => self.terms.apply(Op::And, &constraints),
        })
    }

    pub(super) fn define(&mut self) -> Parsed<()> {
        self.advance();
        let name = self.new_name()?;
        self.expect(TokenKind::Infix(Infix::Equal), "'='", "write 'define name = value;'")?;
        self.saw_prime = false;
        let mut term = self.expression()?.term;
        self.end_statement()?;
        if let Some(value) = self.scope.overrides.remove(name.text) {
            if matches!(self.terms.sort(term), Sort::Bool | Sort::Float(_))
                || !self.terms.variables_in(&[term]).is_empty()
            {
                return Err(Fault::new(
                    name.start,
                    format!("{} is no constant number, so it cannot be a parameter", quote(name.text)),
                ));
            }
            term = value;
        }
        if self.scope.bind(name.text, Meaning::Define { term, has_prime: self.saw_prime }) {
            Ok(())
        } else {
            Err(self.taken(name))
        }
    }

    pub(super) fn end_statement(&mut self) -> Parsed<()> {
        if self.accept(TokenKind::Semicolon) {
            return Ok(());
        }
        Err(match self.token.kind {
            TokenKind::Close(_) => {
                Fault::new(self.token.start, format!("{} closes no bracket", quote(self.token.text)))
                    .suggest("remove it, or add the opening bracket")
            }
            TokenKind::Comma => self.expected("';'", "constraints are separated by ';', and decimals use a point"),
            TokenKind::Stray | TokenKind::Prime => self.missing_operator("';'"),
            kind if self.starts_a_line()
                || matches!(kind, TokenKind::End | TokenKind::Section(_) | TokenKind::Type(_)) =>
            {
                Fault::new(self.previous.end(), "missing ';'").suggest("end every statement with ';'")
            }
            _ => self.missing_operator("an operator or ';'"),
        })
    }

    /// The error for a token that follows a complete operand and cannot continue it.
    pub(super) fn missing_operator(&self, wanted: &str) -> Fault {
        let suggestion = advice::operator_for(self.token.text).unwrap_or_else(|| {
            if self.previous.kind == TokenKind::Name && self.token.kind == TokenKind::Open(')') {
                format!("{} is declared, so it is no function; a product needs '*'", quote(self.previous.text))
            } else {
                "a product needs '*', as in 2 * x, and a statement ends with ';'".into()
            }
        });
        self.expected(wanted, suggestion)
    }
}
