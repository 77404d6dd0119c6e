//! Declarations, constants and operators.

use isat3_host::with_default_floats;
use isat3_term::{Format, Function, Op, Range, Sort, StateVariable, Term, Variable};
use rug::Rational;

use super::{Expr, Session};
use crate::Diagnostic;

/// The type of a variable. Ranges include both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Type {
    /// `boole`
    Bool,
    /// `int`
    Int(i64, i64),
    /// `real`
    Real(f64, f64),
    /// `cl_float`, with all its values.
    Float,
    /// `cl_double`, with all its values.
    Double,
}

/// The operators of the classical .hys language. `And` to `Xnor`, `Add` and `Mul` take two operands or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Operator {
    /// A variable's value at the next step.
    Prime,
    Not,
    And,
    Nand,
    Or,
    Nor,
    Xor,
    Xnor,
    Implies,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    Minus,
    Add,
    Sub,
    Mul,
    Div,
    Abs,
    Min,
    Max,
    /// The second operand is an integer constant, as it is for `Root`.
    Power,
    Root,
    Sin,
    Cos,
    Exp,
    Exp2,
    Exp10,
    Log,
    Log2,
    Log10,
}

fn exact(value: f64) -> Result<Rational, Diagnostic> {
    with_default_floats(|_| Rational::from_f64(value))
        .ok_or_else(|| Diagnostic::new(format_args!("expected a finite number, not {value}")))
}

impl Session {
    /// A new variable. Its name must be new too.
    pub fn declare(&mut self, name: &str, ty: Type) -> Result<Expr, Diagnostic> {
        let (sort, range) = match ty {
            Type::Bool => (Sort::Bool, Range::default()),
            Type::Int(lowest, highest) => (Sort::Int, Range::closed(lowest, highest)),
            Type::Real(lowest, highest) => (Sort::Real, Range::closed(exact(lowest)?, exact(highest)?)),
            Type::Float => (Sort::Float(Format::SINGLE), Range::default()),
            Type::Double => (Sort::Float(Format::DOUBLE), Range::default()),
        };
        self.add_variable(name, sort, range, false)
    }

    pub(super) fn add_variable(
        &mut self,
        name: &str,
        sort: Sort,
        range: Range,
        is_static: bool,
    ) -> Result<Expr, Diagnostic> {
        if range.lower.as_ref().is_some_and(|lower| !range.contains(&lower.value)) {
            return Err(Diagnostic::new(format_args!("the range of '{name}' is empty")));
        }
        let current = self.terms.variable(Variable { name: name.into(), sort, range });
        let is_new = self.scope.add_variable(
            name,
            StateVariable { current, next: (!is_static).then(|| self.terms.copy_variable(current)) },
        );
        self.named(is_new, name, current)
    }

    /// Gives an expression a name, for use in [`parse`](Self::parse).
    pub fn define(&mut self, name: &str, value: &Expr) -> Result<Expr, Diagnostic> {
        let term = self.term(value)?;
        let is_new = self.scope.add_define(name, term);
        self.named(is_new, name, term)
    }

    fn named(&mut self, is_new: bool, name: &str, term: Term) -> Result<Expr, Diagnostic> {
        if is_new { Ok(self.expr(term)) } else { Err(Diagnostic::new(format_args!("'{name}' is already declared"))) }
    }

    /// The constant `true` or `false`.
    pub fn boolean(&mut self, value: bool) -> Expr {
        let term = self.terms.boolean(value);
        self.expr(term)
    }

    /// An integer constant.
    pub fn integer(&mut self, value: i64) -> Expr {
        let term = self.terms.number(value);
        self.expr(term)
    }

    /// The exact value of a finite double. For one tenth, divide or [`parse`](Self::parse).
    pub fn real(&mut self, value: f64) -> Result<Expr, Diagnostic> {
        let term = self.terms.number(exact(value)?);
        Ok(self.expr(term))
    }

    /// In arithmetic a formula counts as 0 or 1.
    pub fn apply(&mut self, operator: Operator, operands: &[Expr]) -> Result<Expr, Diagnostic> {
        use Operator::*;
        let counts = match operator {
            And | Nand | Or | Nor | Xor | Xnor | Add | Mul => 2..=usize::MAX,
            Prime | Not | Minus | Abs | Sin | Cos | Exp | Exp2 | Exp10 | Log | Log2 | Log10 => 1..=1,
            _ => 2..=2,
        };
        if !counts.contains(&operands.len()) {
            return Err(Diagnostic::new(format_args!("{operator:?} does not take {} operands", operands.len())));
        }
        let term = match operator {
            Prime => {
                let variable = self.scope.variables()[self.place_of(&operands[0])?];
                variable.next.unwrap_or(variable.current)
            }
            Not | And | Nand | Or | Nor | Xor | Xnor | Implies => {
                let formulas: Vec<Term> =
                    operands.iter().map(|operand| self.formula_term(operand)).collect::<Result<_, _>>()?;
                self.connective(operator, &formulas)
            }
            _ => {
                let numbers: Vec<Term> =
                    operands.iter().map(|operand| self.number(operand)).collect::<Result<_, _>>()?;
                self.arithmetic(operator, numbers)?
            }
        };
        Ok(self.expr(term))
    }

    pub(super) fn number(&mut self, operand: &Expr) -> Result<Term, Diagnostic> {
        let term = self.term(operand)?;
        match self.terms.sort(term) {
            Sort::Bool => Ok(self.terms.apply(Op::Indicator, &[term])),
            Sort::Float(_) => Err(Diagnostic::new("floats have their own operators, which are written as text")),
            _ => Ok(term),
        }
    }

    fn connective(&mut self, operator: Operator, formulas: &[Term]) -> Term {
        use Operator::*;
        let positive = match operator {
            Implies => self.terms.implies(formulas[0], formulas[1]),
            Or | Nor => self.terms.or(formulas),
            Xor | Xnor => {
                formulas[1..].iter().fold(formulas[0], |parity, &formula| self.terms.apply(Op::Xor, &[parity, formula]))
            }
            _ => self.terms.and(formulas),
        };
        if matches!(operator, Not | Nand | Nor | Xnor) { self.terms.not(positive) } else { positive }
    }

    fn arithmetic(&mut self, operator: Operator, mut numbers: Vec<Term>) -> Result<Term, Diagnostic> {
        use Operator::*;
        let mut degree = 0;
        match operator {
            Greater | GreaterEqual => numbers.reverse(),
            Sub => numbers[1] = self.terms.apply(Op::Neg, &numbers[1..]),
            Power | Root => {
                let allowed = u32::from(operator == Root)..=isat3_hys::MAX_EXPONENT;
                let constant =
                    numbers.pop().and_then(|last| self.terms.as_number(last)).filter(|value| value.is_integer());
                let complaint = || {
                    Diagnostic::new(format_args!(
                        "the second operand of {operator:?} must be an integer constant in {allowed:?}"
                    ))
                };
                degree = constant
                    .and_then(|value| value.numer().to_u32())
                    .filter(|degree| allowed.contains(degree))
                    .ok_or_else(complaint)?;
            }
            _ => {}
        }
        let op = match operator {
            Less | Greater => Op::Less,
            LessEqual | GreaterEqual => Op::LessEq,
            Equal => Op::Equal,
            NotEqual => Op::NotEqual,
            Minus => Op::Neg,
            Add | Sub => Op::Add,
            Mul => Op::Mul,
            Div => Op::Div,
            Abs => Op::Abs,
            Min => Op::Min,
            Max => Op::Max,
            Power => Op::Pow(degree),
            Root => Op::Root(degree),
            Sin => Op::Apply(Function::Sin),
            Cos => Op::Apply(Function::Cos),
            Exp => Op::Apply(Function::Exp),
            Exp2 => Op::Apply(Function::Exp2),
            Exp10 => Op::Apply(Function::Exp10),
            Log => Op::Apply(Function::Log),
            Log2 => Op::Apply(Function::Log2),
            Log10 => Op::Apply(Function::Log10),
            Prime | Not | And | Nand | Or | Nor | Xor | Xnor | Implies => unreachable!("not arithmetic"),
        };
        Ok(self.terms.apply(op, &numbers))
    }
}
