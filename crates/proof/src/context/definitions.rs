//! Numeric variables. Each is a total function of older ones: an operation is 0 where it is undefined.

use isat3_term::{Op, Sort};
use rug::Rational;

use super::{Context, Literal, Meaning};
use crate::claim::Obligations;
use crate::math::{Curve, End, Interval, Polynomial, Var};
use crate::text::Words;
use crate::{Checked, require};

/// A guard holds exactly where the operation is defined.
pub enum Definition {
    /// One of the problem's, or one about which only trusted steps speak.
    Free,
    Polynomial(Polynomial),
    Curve {
        curve: Curve,
        operand: Var,
        guard: Literal,
    },
    Quotient {
        operands: [Var; 2],
        guard: Literal,
    },
    Extremum {
        is_maximum: bool,
        operands: [Var; 2],
    },
    /// The first branch if the condition holds.
    Choice {
        condition: Literal,
        branches: [Polynomial; 2],
    },
    /// The divisor is positive.
    Floor {
        dividend: Polynomial,
        divisor: Rational,
    },
}

impl Context {
    pub(super) fn define(&mut self, definition: Definition) -> Var {
        let is_integer = match &definition {
            Definition::Polynomial(polynomial) => self.state.is_whole(polynomial),
            Definition::Curve { curve: Curve::Abs, operand, .. } => self.state.is_integer(*operand),
            Definition::Extremum { operands, .. } => operands.iter().all(|&var| self.state.is_integer(var)),
            Definition::Choice { branches, .. } => branches.iter().all(|branch| self.state.is_whole(branch)),
            Definition::Floor { .. } => true,
            _ => false,
        };
        self.definitions.push(definition);
        self.state.add_number(is_integer)
    }

    fn free(&mut self, is_integer: bool) -> Var {
        self.definitions.push(Definition::Free);
        self.state.add_number(is_integer)
    }

    fn confine(&mut self, var: Var, Interval(ends): Interval) {
        for (end, is_upper) in ends.into_iter().zip([false, true]) {
            end.into_iter().for_each(|end| self.settle(&Literal::Bound { var, is_upper, end }));
        }
    }

    pub(super) fn add_number(&mut self, words: &mut Words, obligations: &Obligations) -> Checked<()> {
        let var = match words.next()? {
            "variable" => self.declare_number(words, obligations)?,
            "some-integer" => self.free(true),
            "some-real" => self.free(false),
            "polynomial" => {
                let polynomial = self.polynomial(words.next()?)?;
                let (constant, var) = (polynomial.as_constant(), self.define(Definition::Polynomial(polynomial)));
                constant.into_iter().for_each(|constant| self.confine(var, Interval::point(constant)));
                var
            }
            kind @ ("ite" | "choice") => {
                let condition = self.literal(words.next()?)?;
                let branches = [self.polynomial(words.next()?)?, self.polynomial(words.next()?)?];
                if kind == "ite" {
                    self.define(Definition::Choice { condition, branches })
                } else {
                    self.define_choice(condition, branches)?
                }
            }
            "divide" => self.define_division(words)?,
            name => {
                let definition = self.read_operation(name, words)?;
                self.define(definition)
            }
        };
        if let Definition::Curve { curve: Curve::Function(isat3_term::Function::Sin), operand, .. } =
            self.definitions[var]
        {
            self.sines.entry(operand).or_insert(var);
        }
        self.numbers.push(var);
        Ok(())
    }

    fn declare_number(&mut self, words: &mut Words, obligations: &Obligations) -> Checked<Var> {
        let term = self.problem_variable(words, obligations)?;
        let declaration = obligations.terms.as_variable(term).filter(|it| matches!(it.sort, Sort::Int | Sort::Real));
        let declaration = declaration.ok_or("that variable is not a number")?;
        let (var, range) = (self.free(declaration.sort == Sort::Int), &declaration.range);
        let ends = [&range.lower, &range.upper].map(|end| end.as_ref().map(|end| End::new(&end.value, end.strict)));
        self.confine(var, Interval(ends));
        self.declared.insert(term, Meaning::Number(Polynomial::variable(var), Literal::TRUE));
        Ok(var)
    }

    /// The quotient takes this line's name. Returns the remainder, which takes the next.
    fn define_division(&mut self, words: &mut Words) -> Checked<Var> {
        let (dividend, divisor) = (self.polynomial(words.next()?)?, crate::text::number(words.next()?)?);
        require(divisor > 0, "the divisor is not positive")?;
        let quotient = self.define(Definition::Floor { dividend: dividend.clone(), divisor: divisor.clone() });
        let remainder = dividend.minus(&Polynomial::variable(quotient).scaled(&divisor));
        let remainder = self.define(Definition::Polynomial(remainder));
        self.confine(remainder, Interval([Some(End::new(0, false)), Some(End::new(divisor, true))]));
        self.numbers.push(quotient);
        Ok(remainder)
    }

    fn read_operation(&mut self, name: &str, words: &mut Words) -> Checked<Definition> {
        let (op, operand) = (self.operator(name)?.0, self.variable(words.next()?)?);
        if let Some(curve) = curve_of(op) {
            let guard = match curve.domain().end(false) {
                None => Literal::TRUE,
                Some(border) => {
                    let line = self.polynomial(words.next()?)?;
                    self.require_equal(&line, &Polynomial::variable(operand))?;
                    Literal::below_zero(&line, !border.is_open).ok_or("expected a line")?.negated()
                }
            };
            return Ok(Definition::Curve { curve, operand, guard });
        }
        let operands = [operand, self.variable(words.next()?)?];
        match op {
            Op::Min | Op::Max => Ok(Definition::Extremum { is_maximum: op == Op::Max, operands }),
            Op::Div => {
                let mut guard = self.is_zero(&Polynomial::variable(operands[1]))?.negated();
                if let Some(word) = words.optional() {
                    let stated = self.literal(word)?;
                    self.require_equivalent(&guard, &stated)?;
                    guard = stated;
                }
                Ok(Definition::Quotient { operands, guard })
            }
            _ => Err("that is no definition".into()),
        }
    }

    /// Whether the state shows that the variable's operation is defined.
    pub fn is_defined(&self, var: Var) -> bool {
        match &self.definitions[var] {
            Definition::Curve { curve, operand, guard } => {
                self.state.holds(guard) || self.state.range(*operand).is_within(&curve.domain())
            }
            Definition::Quotient { operands: [_, divisor], guard } => {
                self.state.holds(guard) || !self.state.range(*divisor).meets(&Interval::point(0))
            }
            _ => true,
        }
    }

    /// Encloses its values within the ranges of the state.
    pub fn evaluate(&self, polynomial: &Polynomial) -> Interval {
        let power = |&(var, exponent): &(Var, u32)| match self.state.range(var) {
            range if exponent == 1 => range.clone(),
            range if self.budget.spend(100 + range.size()).is_err() => Interval::default(),
            range => Curve::Power(exponent).image(range),
        };
        // Beyond the budget nothing is known, which is sound and quick.
        let charged =
            |values: Interval| if self.budget.spend(values.size()).is_ok() { values } else { Interval::default() };
        let terms = polynomial.0.iter().map(|(monomial, coefficient)| {
            let product = monomial.iter().map(|it| charged(power(it))).reduce(|a, b| charged(a.times(&b)));
            product.map_or_else(|| Interval::point(coefficient), |product| product.scaled(coefficient))
        });
        terms.reduce(|a, b| charged(a.plus(&b))).unwrap_or_else(|| Interval::point(0))
    }

    /// Encloses what the definition gives within the ranges of its operands. Nothing if it is defined nowhere there, and must be.
    pub fn image(&self, var: Var) -> Option<Interval> {
        let range = |var: &Var| self.state.range(*var);
        let where_defined = match &self.definitions[var] {
            Definition::Free | Definition::Floor { .. } => Some(Interval::default()),
            Definition::Polynomial(polynomial) => Some(self.evaluate(polynomial)),
            Definition::Curve { curve, operand, .. } => {
                Some(range(operand).intersect(&curve.domain())).filter(|it| !it.is_empty()).map(|it| curve.image(&it))
            }
            Definition::Quotient { operands: [dividend, divisor], .. } => range(divisor)
                .as_point()
                .is_none_or(|it| *it != 0)
                .then(|| range(dividend).times(&range(divisor).reciprocal())),
            Definition::Extremum { is_maximum: true, operands: [a, b] } => Some(range(a).maximum(range(b))),
            Definition::Extremum { operands: [a, b], .. } => {
                Some(range(a).negated().maximum(&range(b).negated()).negated())
            }
            Definition::Choice { condition, branches: [yes, no] } => Some(match self.state.value(condition) {
                Some(truth) => self.evaluate(if truth { yes } else { no }),
                None => self.evaluate(yes).hull(&self.evaluate(no)),
            }),
        };
        let elsewhere = (!self.is_defined(var)).then(|| Interval::point(0));
        where_defined.into_iter().chain(elsewhere).reduce(|a, b| a.hull(&b))
    }
}

pub(super) fn curve_of(op: Op) -> Option<Curve> {
    match op {
        Op::Abs => Some(Curve::Abs),
        Op::Root(degree @ 2..) => Some(Curve::Root(degree)),
        Op::Apply(function) => Some(Curve::Function(function)),
        _ => None,
    }
}
