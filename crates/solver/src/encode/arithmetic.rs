//! Numeric terms and comparisons. Each number carries the literal under which it is defined; where it is not, its
//! variables take any value.

use isat3_interval::{Binary, Unary};
use isat3_term::Op;

use super::choices::{Choice, Test};
use super::logic::Conjunction;
use super::product::Product;
use super::{Builder, Encoded, array};
use crate::exact::Fraction;
use crate::journal::Because;
use crate::network::Gate;

use crate::literal::{Lit, NumVar};
use crate::network::{Definition, LinearForm, Primitive, Relation};

#[derive(Clone)]
pub enum Shape {
    Sum(LinearForm),
    Product(Product),
    Choice(Choice),
}

#[derive(Clone)]
pub struct Number {
    pub shape: Shape,
    pub defined: Lit,
}

impl From<LinearForm> for Number {
    fn from(form: LinearForm) -> Self {
        Number { shape: Shape::Sum(form), defined: Lit::TRUE }
    }
}

impl Number {
    pub fn new(form: LinearForm, defined: Lit) -> Self {
        Number { shape: Shape::Sum(form), defined }
    }

    pub fn is_variable(&self) -> bool {
        matches!(&self.shape, Shape::Sum(form) if form.len() == 1)
    }
}

impl Builder<'_> {
    pub(super) fn form(&mut self, shape: Shape) -> LinearForm {
        match shape {
            Shape::Sum(form) => form,
            Shape::Product(monomial) => self.multiply_out(monomial),
            Shape::Choice(choice) => self.value_of_choice(choice),
        }
    }

    pub(super) fn shorten(&mut self, mut number: Number) -> Number {
        if let Shape::Sum(form) = &mut number.shape
            && form.tidy().len() > self.state.tuning.longest_shared_sum
        {
            *form = LinearForm::variable(self.variable_for(std::mem::take(form)));
        }
        number
    }

    pub(super) fn comparison(&mut self, op: Op, operands: Vec<Number>) -> Conjunction {
        let mut parts: Vec<Conjunction> =
            operands.iter().filter(|n| n.defined != Lit::TRUE).map(|n| n.defined.into()).collect();
        let mut sides = array(operands).map(|operand| operand.shape);
        let verdict = self.compare_choice(op, &mut sides).map(Conjunction::from).unwrap_or_else(|| {
            let [left, right] = sides.map(|side| self.form(side));
            let difference = left.minus(right);
            match op {
                Op::Less => self.compare(difference, Relation::Below).into(),
                Op::LessEq => self.compare(difference, Relation::AtMost).into(),
                _ => Conjunction::of(self.is_zero(difference).to_vec()).negated_if(op == Op::NotEqual),
            }
        });
        if parts.is_empty() {
            return verdict;
        }
        parts.push(verdict);
        self.conjoin(parts)
    }

    /// Nothing unless one side is a choice and the other a constant.
    pub(super) fn compare_choice(&mut self, op: Op, sides: &mut [Shape; 2]) -> Option<Lit> {
        let (choice, limit, is_mirrored) = match sides {
            [Shape::Choice(choice), Shape::Sum(form)] => (*choice, form.as_constant()?, false),
            [Shape::Sum(form), Shape::Choice(choice)] => (*choice, form.as_constant()?, true),
            _ => return None,
        };
        let (test, is_negated) = match op {
            Op::Less | Op::LessEq => {
                (if (op == Op::Less) != is_mirrored { Test::Below } else { Test::AtMost }, is_mirrored)
            }
            _ => (Test::Equal, op == Op::NotEqual),
        };
        Some(self.test_choice(choice, test, &limit)?.negated_if(is_negated))
    }

    pub(super) fn is_zero(&mut self, form: LinearForm) -> [Lit; 2] {
        self.compare_all(form, [Relation::AtMost, Relation::AtLeast])
    }

    pub(super) fn arithmetic(&mut self, op: Op, operands: Vec<Number>) -> Number {
        let mut conditions: Vec<Lit> =
            operands.iter().map(|operand| operand.defined).filter(|&lit| lit != Lit::TRUE).collect();
        let plain = |operand: Number| match operand.shape {
            Shape::Choice(choice) => Shape::Sum(self.value_of_choice(choice)),
            other => other,
        };
        let shapes: Vec<Shape> = operands.into_iter().map(plain).collect();
        let shape = match op {
            Op::Mul => self.product(shapes),
            Op::Pow(exponent) => self.power(array::<_, 1>(shapes)[0].clone(), exponent),
            _ => {
                let forms = shapes.into_iter().map(|shape| self.form(shape)).collect();
                let (form, condition) = self.apply_to_forms(op, forms);
                conditions.push(condition);
                Shape::Sum(form)
            }
        };
        Number { shape, defined: self.and(conditions) }
    }

    /// The result, and the condition under which the operator itself is defined.
    fn apply_to_forms(&mut self, op: Op, mut forms: Vec<LinearForm>) -> (LinearForm, Lit) {
        let total = match op {
            Op::Add | Op::Root(1) => forms.into_iter().fold(LinearForm::default(), LinearForm::plus),
            Op::Neg => forms.remove(0).negated(),
            Op::Abs => self.extremum(Primitive::Unary(Unary::Abs), [forms[0].clone(), forms.remove(0).negated()]),
            Op::Min => self.extremum(Primitive::Binary(Binary::Min), array(forms)),
            Op::Max => self.extremum(Primitive::Binary(Binary::Max), array(forms)),
            Op::Int(op) => return self.integer_operation(op, forms),
            Op::Div => return self.quotient(array(forms)),
            Op::Root(degree) => return self.function(Unary::Root(degree), forms.remove(0)),
            Op::Apply(function) => return self.function(function.into(), forms.remove(0)),
            _ => unreachable!("not an arithmetic operator"),
        };
        (total, Lit::TRUE)
    }

    fn quotient(&mut self, [dividend, mut divisor]: [LinearForm; 2]) -> (LinearForm, Lit) {
        match divisor.as_constant() {
            Some(constant) if constant.is_zero() => (divisor, Lit::FALSE),
            Some(constant) => (dividend.times(&constant.reciprocal()), Lit::TRUE),
            None => {
                let operands = [dividend, divisor].map(|form| self.variable_for(form));
                let is_zero = self.is_zero(LinearForm::variable(operands[1]));
                // A proof defines the quotient without the facts of level 0.
                let guard = !if self.state.journal.is_some() {
                    self.gate(Gate::And(is_zero.into()))
                } else {
                    self.and(is_zero.to_vec())
                };
                (LinearForm::variable(self.operation(Primitive::Binary(Binary::Div), operands, guard).0), guard)
            }
        }
    }

    fn function(&mut self, rule: Unary, argument: LinearForm) -> (LinearForm, Lit) {
        let guard = match rule {
            Unary::Log | Unary::Log2 | Unary::Log10 => self.compare(argument.clone(), Relation::Above),
            Unary::Root(degree) if degree % 2 == 0 => self.compare(argument.clone(), Relation::AtLeast),
            _ => Lit::TRUE,
        };
        // The argument of an odd or even function gets one sign, so that `sin(-x)` shares `sin(x)`.
        let is_mirrored = matches!(rule, Unary::Sin | Unary::Cos | Unary::Atan)
            && self.normalize(argument.clone()).scale.is_negative();
        let argument = self.variable_for(if is_mirrored { argument.negated() } else { argument });
        let result = LinearForm::variable(self.unary(rule, argument, guard));
        (if is_mirrored && rule != Unary::Cos { result.negated() } else { result }, guard)
    }

    /// Also tells the simplex the function's range, which it would never learn from narrowing.
    pub(super) fn unary(&mut self, rule: Unary, argument: NumVar, guard: Lit) -> NumVar {
        if let Definition::Operation(inner) = self.state.network.definition(argument)
            && let Primitive::Unary(first) = inner.primitive
            && undoes(rule, first)
            && !self.state.stays_checkable
        {
            let original = inner.slots[1];
            self.state.distrust("inverses");
            return original;
        }
        let (result, is_new) = self.operation(Primitive::Unary(rule), [argument; 2], guard);
        let range: &[(Relation, i128)] = match rule {
            _ if !is_new => &[],
            Unary::Pow(even) | Unary::Root(even) if even % 2 == 0 => &[(Relation::AtLeast, 0)],
            Unary::Exp | Unary::Exp2 | Unary::Exp10 => &[(Relation::Above, 0)],
            Unary::Sin | Unary::Cos => &[(Relation::AtLeast, -1), (Relation::AtMost, 1)],
            _ => &[],
        };
        for &(relation, limit) in range {
            let within = self.bound(result, relation, limit.into());
            self.state.require(&[within], |_| Because::of_definition(result));
        }
        result
    }

    /// The larger, or for `Min` the smaller, of two forms.
    pub(super) fn extremum(&mut self, rule: Primitive, [left, right]: [LinearForm; 2]) -> LinearForm {
        let is_min = rule == Primitive::Binary(Binary::Min);
        if let Some(lead) = left.clone().minus(right.clone()).as_constant() {
            return if (lead < Fraction::ZERO) == is_min { left } else { right };
        }
        let first = self.variable_for(left.clone());
        let second = if matches!(rule, Primitive::Unary(_)) { first } else { self.variable_for(right.clone()) };
        let (result, is_new) = self.operation(rule, [first, second], Lit::TRUE);
        if is_new {
            let relations = [Relation::AtLeast, Relation::AtMost].map(|relation| relation.mirrored_if(is_min));
            let leads = [left, right].map(|form| LinearForm::variable(result).minus(form));
            let [[beyond_left, at_left], [beyond_right, at_right]] =
                leads.clone().map(|lead| self.compare_all(lead, relations));
            for (clause, piece) in
                [(&[beyond_left][..], Some(0)), (&[beyond_right], Some(1)), (&[at_left, at_right], None)]
            {
                let compared = (0..2)
                    .filter(|&place| piece.is_none_or(|own| own == place) && self.state.journal.is_some())
                    .collect::<Vec<_>>();
                let relation = relations[usize::from(piece.is_none())];
                let comparisons =
                    compared.into_iter().map(|place| self.described(leads[place].clone(), relation)).collect();
                self.state.require(clause, |_| Because::Piece(result, piece, comparisons));
            }
        }
        LinearForm::variable(result)
    }

    /// A numeric if-then-else.
    pub(super) fn choose(&mut self, operands: Vec<Encoded>) -> Number {
        let [condition, yes, no] = array(operands);
        let (condition, yes, no) = (self.literal(condition.into_formula()), yes.into_number(), no.into_number());
        if let Some(truth) = self.state.consult(condition) {
            return if truth { yes } else { no };
        }
        let defined = self.ite(condition, yes.defined, no.defined);
        let mut shapes = [yes.shape, no.shape];
        if let [Some(yes), Some(no)] = shapes.each_mut().map(|shape| self.as_choice(shape))
            && let Some(choice) = self.fork(condition, [yes, no])
        {
            return Number { shape: Shape::Choice(choice), defined };
        }
        let branches = shapes.map(|shape| self.form(shape));
        Number::new(self.select_multiples(condition, branches), defined)
    }

    fn as_choice(&mut self, shape: &mut Shape) -> Option<Choice> {
        match shape {
            Shape::Choice(choice) => Some(*choice),
            Shape::Sum(form) => Some(self.tables.choices.constant(form.as_constant()?)),
            Shape::Product(_) => None,
        }
    }

    /// Branches over integers that differ by multiples of one number keep their residue, as in a wrap that is written out.
    fn select_multiples(&mut self, condition: Lit, [mut yes, no]: [LinearForm; 2]) -> LinearForm {
        let mut gap = no.clone().minus(yes.clone());
        let step = Fraction::common_measure(gap.tidy().iter().map(|summand| &summand.1));
        let is_whole = |form: &mut LinearForm| {
            form.tidy().iter().all(|(var, factor)| self.is_integer(*var) && factor.is_integer())
        };
        let is_shorter = gap.len() < no.clone().tidy().len() && yes.as_constant().is_none();
        if step > Fraction::ONE && is_shorter && is_whole(&mut yes) && is_whole(&mut gap) {
            let steps = self.select(condition, [LinearForm::default(), gap.times(&step.reciprocal())]);
            return yes.plus(steps.times(&step));
        }
        self.select(condition, [yes, no])
    }

    pub(super) fn select(&mut self, condition: Lit, branches: [LinearForm; 2]) -> LinearForm {
        if let Some(truth) = self.state.consult(condition) {
            return branches[usize::from(!truth)].clone();
        }
        let operands = branches.clone().map(|form| self.variable_for(form));
        if operands[0] == operands[1] {
            return branches[0].clone();
        }
        let (result, is_new) = self.operation(Primitive::Either(condition), operands, Lit::TRUE);
        for (chosen, branch) in [condition, !condition].into_iter().zip(branches).filter(|_| is_new) {
            for half in self.is_zero(LinearForm::variable(result).minus(branch)) {
                self.state.require(&[!chosen, half], |state| state.because_atom_is_constant(half));
            }
        }
        LinearForm::variable(result)
    }
}

/// Wherever both are defined.
fn undoes(second: Unary, first: Unary) -> bool {
    let inverses = [[Unary::Exp, Unary::Log], [Unary::Exp2, Unary::Log2], [Unary::Exp10, Unary::Log10]];
    inverses.contains(&[first, second])
        || inverses.contains(&[second, first])
        || matches!((first, second), (Unary::Root(degree), Unary::Pow(exponent)) if degree == exponent)
}
