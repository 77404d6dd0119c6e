//! The declarations and operators that only the Python package offers. None of this is stable.

use isat3_term::{Division, End, Function, IntOp, Op, Range, Sort, Term};
use rug::Rational;

use super::{Expr, Session};
use crate::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Construct {
    IfThenElse,
    Atan,
    Floor,
    /// These two are SMT-LIB's `div` and `mod`.
    Quotient,
    Remainder,
    /// A variable's rate, and its value at each moment of a flow.
    Derivative,
    Moment,
}

pub(crate) fn fraction(text: &str) -> Result<Rational, Diagnostic> {
    text.parse().map_err(|_| Diagnostic::new(format_args!("expected a fraction, not '{}'", text.escape_debug())))
}

#[doc(hidden)]
impl Session {
    /// The ends are fractions, and a missing one is unbounded.
    pub fn declare_number(
        &mut self,
        name: &str,
        is_integer: bool,
        ends: [Option<&str>; 2],
        is_static: bool,
    ) -> Result<Expr, Diagnostic> {
        let [lower, upper] = ends.map(|end| end.map(|text| fraction(text).map(End::closed)).transpose());
        let sort = if is_integer { Sort::Int } else { Sort::Real };
        self.add_variable(name, sort, Range { lower: lower?, upper: upper? }, is_static)
    }

    pub fn declare_boolean(&mut self, name: &str, is_static: bool) -> Result<Expr, Diagnostic> {
        self.add_variable(name, Sort::Bool, Range::default(), is_static)
    }

    pub fn fraction(&mut self, text: &str) -> Result<Expr, Diagnostic> {
        let term = self.terms.number(fraction(text)?);
        Ok(self.expr(term))
    }

    pub fn construct(&mut self, construct: Construct, operands: &[Expr]) -> Result<Expr, Diagnostic> {
        let term = match (construct, operands) {
            (Construct::IfThenElse, [condition, yes, no]) => {
                let condition = self.formula_term(condition)?;
                let branches = match (self.formula_term(yes), self.formula_term(no)) {
                    (Ok(yes), Ok(no)) => [yes, no],
                    _ => [self.number(yes)?, self.number(no)?],
                };
                self.terms.apply(Op::Ite, &[condition, branches[0], branches[1]])
            }
            (Construct::Atan | Construct::Floor, [operand]) => {
                let op = if construct == Construct::Atan { Op::Apply(Function::Atan) } else { Op::Int(IntOp::Floor) };
                let operand = self.number(operand)?;
                self.terms.apply(op, &[operand])
            }
            (Construct::Quotient | Construct::Remainder, [dividend, divisor]) => {
                let op = if construct == Construct::Quotient { IntOp::Quotient } else { IntOp::Remainder };
                let operands = [self.whole(dividend)?, self.whole(divisor)?];
                self.terms.apply(Op::Int(op(Division::Euclidean)), &operands)
            }
            (Construct::Derivative | Construct::Moment, [variable]) => {
                let [moment, derivative] = self.scope.flow_variables(self.place_of(variable)?, &mut self.terms);
                if construct == Construct::Moment { moment } else { derivative }
            }
            _ => return Err(Diagnostic::new(format_args!("{construct:?} does not take {} operands", operands.len()))),
        };
        Ok(self.expr(term))
    }

    fn whole(&mut self, operand: &Expr) -> Result<Term, Diagnostic> {
        let term = self.number(operand)?;
        if self.terms.sort(term) == Sort::Int {
            Ok(term)
        } else {
            Err(Diagnostic::new("only integers have a remainder"))
        }
    }
}
