//! Operators applied to operands: sorts are checked and converted here, and nothing is simplified.

use isat3_term::{Op, Sort, Term};
use rug::Rational;

use super::expression::Prefix;
use super::operand::{Operand, OuterToken, Spelling, Written};
use super::{Parsed, Parser};
use crate::diagnostic::Fault;
use crate::limits::MAX_EXPONENT;
use crate::machine::type_name;
use crate::vocabulary::{Builtin, CallForm, Infix, Precedence};

impl Parser<'_> {
    pub(super) fn admit(&mut self, term: Term, start: usize) -> Parsed<Term> {
        self.scope.constants.admit(self.terms, term).map_err(|excess| excess.at(start))?;
        Ok(term)
    }

    fn apply(&mut self, op: Op, operands: &[Term], start: usize) -> Parsed<Term> {
        let term = self.terms.apply(op, operands);
        self.admit(term, start)
    }

    pub(super) fn constant(&self, operand: Operand) -> Option<&Rational> {
        self.scope.constants.value(self.terms, operand.term)
    }

    fn is_formula(&self, operand: Operand) -> bool {
        self.terms.sort(operand.term) == Sort::Bool
    }

    /// As in iSAT3, the numbers 0 and 1 may stand for false and true.
    pub(super) fn formula(&mut self, operand: Operand) -> Parsed<Term> {
        match self.terms.as_number(operand.term) {
            _ if self.is_formula(operand) => Ok(operand.term),
            Some(value) if *value == 0 || *value == 1 => {
                let term = self.terms.boolean(*value == 1);
                self.admit(term, operand.start)
            }
            _ => Err(Fault::new(operand.start, "expected a formula, but this is a number")
                .suggest("compare it with something, as in 'x != 0'")),
        }
    }

    fn number(&mut self, operand: Operand) -> Parsed<Term> {
        if let sort @ Sort::Float(_) = self.terms.sort(operand.term) {
            return Err(Fault::new(operand.start, format!("a {} has its own operators", type_name(sort)))
                .suggest("write cl_add(x, y), cl_less(x, y), cl_total_equal(x, y) and so on"));
        }
        if self.is_formula(operand) {
            self.apply(Op::Indicator, &[operand.term], operand.start)
        } else {
            Ok(operand.term)
        }
    }

    fn convert_all(
        &mut self,
        convert: fn(&mut Self, Operand) -> Parsed<Term>,
        operands: &[Operand],
        converted: &mut Vec<Term>,
    ) -> Parsed<()> {
        converted.clear();
        operands.iter().try_for_each(|&operand| convert(self, operand).map(|term| converted.push(term)))
    }

    pub(super) fn negate(&mut self, operand: Operand) -> Parsed<Term> {
        let number = self.number(operand)?;
        self.apply(Op::Neg, &[number], operand.start)
    }

    pub(super) fn apply_prefix(&mut self, prefix: Prefix, start: usize, operand: Operand) -> Parsed<Operand> {
        let is_literal = operand.shape.form == Written::Literal;
        let term = match (prefix, self.terms.as_number(operand.term)) {
            (Prefix::Not, _) => {
                let formula = self.formula(operand).map_err(|fault| {
                    fault.suggest("negation binds tightest, so a comparison needs brackets, as in '!(x > 0)'")
                })?;
                return Ok(Operand { term: self.apply(Op::Not, &[formula], start)?, start, shape: Spelling::OTHER });
            }
            (Prefix::Plus, _) => self.number(operand)?,
            (Prefix::Minus, Some(value)) if is_literal => {
                let term = self.terms.number(-value.clone());
                self.admit(term, start)?
            }
            (Prefix::Minus, _) => {
                if operand.shape.form == Written::EvenPower {
                    self.warn(|| {
                        Fault::new(start, "-x^n is read as -(x^n), but iSAT3 0.02 reads (-x)^n")
                            .suggest("add brackets to say which you mean")
                    });
                }
                self.negate(operand)?
            }
        };
        let form = if is_literal { Written::Literal } else { Written::Other };
        Ok(Operand { term, start, shape: Spelling { form, ..operand.shape } })
    }

    /// `at` is the place of the operator. Only a chain has more than two operands.
    pub(super) fn apply_infix(
        &mut self,
        infix: Infix,
        at: usize,
        operands: &[Operand],
        scratch: &mut Vec<Term>,
    ) -> Parsed<Operand> {
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        let mut shape = Spelling { form: Written::Other, first: left.shape.first, last: right.shape.last };
        let term = if infix == Infix::Power {
            let term = self.power(left, right)?;
            let is_even = matches!(self.terms.op(term), Op::Pow(exponent) if exponent.is_multiple_of(2));
            if is_even || left.shape.form == Written::EvenPower {
                shape.form = Written::EvenPower;
            }
            (shape.first, shape.last) = (shape.first.beside_power(), shape.last.beside_power());
            term
        } else {
            let convert = if infix.level() < Precedence::Comparison { Self::formula } else { Self::number };
            self.convert_all(convert, operands, scratch)?;
            self.warn_of_other_readings(infix, at, left.shape, right.shape);
            if infix.level() == Precedence::Comparison {
                shape.form = Written::Comparison;
            }
            self.combine(infix, scratch, left.start)?
        };
        Ok(Operand { term, start: left.start, shape })
    }

    fn combine(&mut self, infix: Infix, operands: &mut [Term], start: usize) -> Parsed<Term> {
        match infix {
            Infix::Greater | Infix::GreaterEq => operands.reverse(),
            Infix::Implies => operands[0] = self.apply(Op::Not, &operands[..1], start)?,
            _ => {}
        }
        let op = match infix {
            Infix::Implies | Infix::Or | Infix::Nor => Op::Or,
            Infix::Iff | Infix::Xor | Infix::Nxor => Op::Xor,
            Infix::And | Infix::Nand => Op::And,
            Infix::Less | Infix::Greater => Op::Less,
            Infix::LessEq | Infix::GreaterEq => Op::LessEq,
            Infix::Equal => Op::Equal,
            Infix::NotEqual => Op::NotEqual,
            Infix::Plus | Infix::Minus => Op::Add,
            Infix::Times => Op::Mul,
            Infix::Divide => Op::Div,
            Infix::Power => unreachable!("an exponent is no operand"),
        };
        let term = self.apply(op, operands, start)?;
        let is_negated = matches!(infix, Infix::Nor | Infix::Nand | Infix::Nxor | Infix::Iff);
        if is_negated { self.apply(Op::Not, &[term], start) } else { Ok(term) }
    }

    fn warn_of_other_readings(&mut self, infix: Infix, at: usize, left: Spelling, right: Spelling) {
        let edges = [left.last, right.first];
        if infix == Infix::Divide
            && !edges.contains(&OuterToken::Other)
            && edges.contains(&OuterToken::LiteralBesidePower)
        {
            self.warn(|| {
                Fault::new(at, "'^' binds tighter than '/', but iSAT3 0.02 reads this fraction as one number")
                    .suggest("add brackets to say which you mean")
            });
        }
        if infix.level() == Precedence::Comparison && left.form == Written::Comparison {
            self.warn(|| {
                Fault::new(at, "comparisons do not chain: the first one counts as 0 or 1 in the second")
                    .suggest("for a range, write 'a < x and x < b'")
            });
        }
    }

    pub(super) fn apply_call(
        &mut self,
        builtin: &Builtin,
        start: usize,
        arguments: &[Operand],
        scratch: &mut Vec<Term>,
    ) -> Parsed<Term> {
        let (wanted, found) = (builtin.parameters.len(), arguments.len());
        if wanted != found {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("'{}' takes {wanted} argument{plural}, not {found}", builtin.name);
            return Err(Fault::new(start, message).suggest(builtin.usage()));
        }
        match builtin.form {
            CallForm::Numeric(op) => {
                self.convert_all(Self::number, arguments, scratch)?;
                self.apply(op, scratch, start)
            }
            CallForm::Machine(function) => self.machine_call(function, start, arguments),
            CallForm::Power => self.power(arguments[0], arguments[1]),
            CallForm::Root => {
                let degree = self.whole(arguments[1], "degree of a root", 1, "write nrt(x, 2) for a square root")?;
                let radicand = self.number(arguments[0])?;
                self.apply(Op::Root(degree), &[radicand], start)
            }
            CallForm::Choice => {
                let (condition, branches) = (self.formula(arguments[0])?, &arguments[1..]);
                let convert = if branches.iter().all(|&b| self.is_formula(b)) { Self::formula } else { Self::number };
                self.convert_all(convert, branches, scratch)?;
                self.apply(Op::Ite, &[condition, scratch[0], scratch[1]], start)
            }
        }
    }

    fn power(&mut self, base: Operand, exponent: Operand) -> Parsed<Term> {
        let others = "write 1 / x^n for x^-n, nrt(x, n) for a root, or exp(y * log(x)) for x^y";
        let exponent = self.whole(exponent, "exponent", 0, others)?;
        let number = self.number(base)?;
        self.apply(Op::Pow(exponent), &[number], base.start)
    }

    fn whole(&self, operand: Operand, what: &str, least: u32, suggestion: &str) -> Parsed<u32> {
        let Some(value) = self.constant(operand).filter(|&value| value.is_integer() && *value >= least) else {
            let message = format!("the {what} must be a constant integer, at least {least}");
            return Err(Fault::new(operand.start, message).suggest(suggestion));
        };
        value.numer().to_u32().filter(|&value| value <= MAX_EXPONENT).ok_or_else(|| {
            Fault::new(operand.start, format!("the {what} is too large: the limit is {MAX_EXPONENT}"))
                .suggest("for a positive x, write exp(y * log(x)) for x^y")
        })
    }
}
