//! Machine integers: wrapping, division and bitwise operators, as linear constraints over auxiliary variables.
//!
//! An operand of a bitwise operator is tied to its bits by one sum. So known bits narrow its bounds, bounds fix its
//! bits, and clauses learn about both.

use isat3_interval::IntRange;
use isat3_term::{Bitwise, Division, IntOp, Word};
use rug::Integer;

use super::arithmetic::Shape;
use super::{Builder, array};
use crate::cdcl::Trail;
use crate::exact::Fraction;
use crate::journal::Because;
use crate::literal::{Kind, Lit, NumVar, Premise, int_range};
use crate::network::{Auxiliary, Boolean, Definition, LinearForm, Relation};
use crate::state::State;

/// The lowest and the highest value, where known.
type Span = [Option<Fraction>; 2];

fn power_of_two(exponent: u32) -> Fraction {
    rug::Rational::from(Integer::from(1) << exponent).into()
}

fn parts_of_division((dividend, divisor, division): (NumVar, NumVar, Division)) -> [Auxiliary; 2] {
    [IntOp::Quotient(division), IntOp::Remainder(division)].map(|op| Auxiliary::Division(op, [dividend, divisor]))
}

/// What is known for good of a form over integers.
pub fn root_span(trail: &Trail, form: &mut LinearForm) -> Span {
    let mut span = [Some(Fraction::ZERO), Some(Fraction::ZERO)];
    for (var, factor) in form.tidy() {
        let IntRange { lo, hi } = int_range(trail.root_domain(*var));
        let is_known = |end: i128| trail.kind(*var) == Kind::Integer && end.abs() < Kind::Integer.top();
        for (total, end) in span.iter_mut().zip(if factor.is_negative() { [hi, lo] } else { [lo, hi] }) {
            *total = total.take().filter(|_| is_known(end)).map(|total| &total + &(factor * &end.into()));
        }
    }
    span
}

impl Builder<'_> {
    /// The result, and the condition under which it is defined.
    pub(super) fn integer_operation(&mut self, op: IntOp, mut forms: Vec<LinearForm>) -> (LinearForm, Lit) {
        match op {
            IntOp::Wrap(word) => (self.wrap(forms.remove(0), word), Lit::TRUE),
            IntOp::Floor => (self.floor(forms.remove(0)), Lit::TRUE),
            IntOp::Bitwise(kind, width) => (self.bitwise(kind, width, array(forms)), Lit::TRUE),
            IntOp::Quotient(division) | IntOp::Remainder(division) => {
                let [dividend, mut divisor] = array(forms);
                if let Some(modulus) =
                    divisor.as_constant().filter(|it| op == IntOp::Remainder(Division::Euclidean) && !it.is_zero())
                {
                    return (self.remainder(dividend, &modulus.abs()), Lit::TRUE);
                }
                let is_zero = self.is_zero(divisor.clone());
                let defined = !self.and(is_zero.to_vec());
                let [quotient, remainder] = self.divide(division, dividend, divisor, defined);
                (if matches!(op, IntOp::Quotient(_)) { quotient } else { remainder }, defined)
            }
        }
    }

    /// What the assertions so far allow for a form over integers.
    pub(super) fn span(&mut self, form: &mut LinearForm) -> Span {
        self.state.propagate_at_root();
        if let Some(journal) = &mut self.state.journal {
            journal.consulted.extend(
                form.tidy().iter().flat_map(|it| it.0.sides()).map(|side| Premise::Bound(self.state.trail.bound(side))),
            );
        }
        root_span(&self.state.trail, form)
    }

    pub(super) fn auxiliary_integer(&mut self, meaning: Auxiliary, span: Span) -> NumVar {
        let var = self.state.new_variable(Kind::Integer, Definition::Auxiliary(meaning));
        self.confine(var, span);
        var
    }

    pub(super) fn confine(&mut self, var: NumVar, span: Span) {
        self.confine_because(var, span, State::unchecked);
    }

    fn confine_because(&mut self, var: NumVar, [lowest, highest]: Span, because: impl Fn(&mut State) -> Because) {
        for (end, relation) in [(lowest, Relation::AtLeast), (highest, Relation::AtMost)] {
            if let Some(end) = end {
                let within = self.bound(var, relation, end);
                self.state.require(&[within], &because);
            }
        }
    }

    /// Requires `form relation 0` wherever all the conditions hold.
    fn require_if(&mut self, conditions: &[Lit], form: LinearForm, relation: Relation) {
        let consequence = self.compare(form, relation);
        self.state.require_unchecked(
            &conditions.iter().map(|&condition| !condition).chain([consequence]).collect::<Vec<_>>(),
        );
    }

    pub(super) fn wrap(&mut self, form: LinearForm, word: Word) -> LinearForm {
        let lowest = LinearForm::constant(rug::Rational::from(word.ends().0).into());
        self.remainder(form.minus(lowest.clone()), &power_of_two(word.width)).plus(lowest)
    }

    fn quotients(&mut self, dividend: &mut LinearForm, divisor: &Fraction) -> Span {
        self.span(dividend).map(|end| end.map(|end| (&end / divisor).floor()))
    }

    /// Like `divide_by_constant`, if the quotient is a constant.
    pub(super) fn divide_within_one_period(
        &mut self,
        dividend: &mut LinearForm,
        divisor: &Fraction,
    ) -> Option<[LinearForm; 2]> {
        let [lowest, highest] = self.quotients(dividend, divisor);
        let quotient = lowest.filter(|lowest| Some(lowest) == highest.as_ref())?;
        let remainder = dividend.clone().minus(LinearForm::constant(&quotient * divisor));
        Some([LinearForm::constant(quotient), remainder])
    }

    /// The quotient rounded down and the remainder, for a positive divisor.
    pub(super) fn divide_by_constant(&mut self, mut dividend: LinearForm, divisor: &Fraction) -> [LinearForm; 2] {
        if let Some(parts) = self.divide_within_one_period(&mut dividend, divisor) {
            return parts;
        }
        let quotients = self.quotients(&mut dividend, divisor);
        let key = (
            self.variable_for(dividend.clone()),
            self.variable_for(LinearForm::constant(divisor.clone())),
            Division::Euclidean,
        );
        if !self.tables.divisions.contains_key(&key) {
            let [as_quotient, as_remainder] = parts_of_division(key);
            let remainder = self.auxiliary_integer(as_remainder, [None, None]);
            // To the checker, the remainder of what it does not know to be whole has no greatest value.
            let reason = if self.is_integer(key.0) { Because::Hints([].into()) } else { Because::Trusted("division") };
            self.confine_because(remainder, [Some(Fraction::ZERO), Some(divisor - &Fraction::ONE)], |_| reason.clone());
            let quotient = self.auxiliary_integer(as_quotient, [None, None]);
            let excess =
                dividend.minus(LinearForm::multiple(quotient, divisor.clone())).minus(LinearForm::variable(remainder));
            self.confine_because(quotient, quotients, |_| Because::Constant(excess.clone().tidy().into()));
            for half in self.is_zero(excess) {
                self.state.require(&[half], |state| state.because_atom_is_constant(half));
            }
            self.tables.divisions.insert(key, [quotient, remainder]);
        }
        self.tables.divisions[&key].map(LinearForm::variable)
    }

    fn divide(
        &mut self,
        division: Division,
        mut dividend: LinearForm,
        mut divisor: LinearForm,
        defined: Lit,
    ) -> [LinearForm; 2] {
        let (dividends, divisors) = (self.span(&mut dividend), self.span(&mut divisor));
        let is_natural = |span: &Span| span[0].as_ref().is_some_and(|lowest| !lowest.is_negative());
        if let Some(constant) = divisor.as_constant().filter(|constant| *constant > Fraction::ZERO)
            && (division == Division::Euclidean || is_natural(&dividends))
        {
            return self.divide_by_constant(dividend, &constant);
        }
        self.state.distrust("division");
        let key = (self.variable_for(dividend.clone()), self.variable_for(divisor.clone()), division);
        if let Some(known) = self.tables.divisions.get(&key) {
            return known.map(LinearForm::variable);
        }
        let around_zero = |span: &Span, is_natural: bool| {
            let reach = span[0].as_ref().zip(span[1].as_ref()).map(|(lowest, highest)| lowest.abs().max(highest.abs()));
            [if is_natural { Some(Fraction::ZERO) } else { reach.as_ref().map(|reach| -reach) }, reach]
        };
        let [as_quotient, as_remainder] = parts_of_division(key);
        let remainder = self.auxiliary_integer(
            as_remainder,
            around_zero(&divisors, division == Division::Euclidean || is_natural(&dividends)),
        );
        let quotient = self
            .auxiliary_integer(as_quotient, around_zero(&dividends, is_natural(&dividends) && is_natural(&divisors)));
        self.tables.divisions.insert(key, [quotient, remainder]);
        let [quotient, remainder] = [quotient, remainder].map(LinearForm::variable);
        let product = self.product(vec![Shape::Sum(quotient.clone()), Shape::Sum(divisor.clone())]);
        let excess = dividend.clone().minus(self.form(product)).minus(remainder.clone());
        self.is_zero(excess).into_iter().for_each(|half| self.state.require_unchecked(&[!defined, half]));
        self.state.require_decided(defined);
        for negative in [false, true] {
            let signed = |form: &LinearForm| if negative { form.clone().negated() } else { form.clone() };
            let divisor_has_sign = self.compare(signed(&divisor), Relation::Above);
            self.require_if(&[divisor_has_sign], signed(&divisor).minus(remainder.clone()), Relation::Above);
            if division == Division::Truncated {
                self.require_if(&[divisor_has_sign], signed(&divisor).plus(remainder.clone()), Relation::Above);
                let dividend_has_sign = self.compare(signed(&dividend), Relation::AtLeast);
                self.require_if(&[dividend_has_sign], signed(&remainder), Relation::AtLeast);
            }
        }
        [quotient, remainder]
    }

    fn floor(&mut self, mut form: LinearForm) -> LinearForm {
        if let Some(constant) = form.as_constant() {
            return LinearForm::constant(constant.floor());
        }
        let floor = self.auxiliary_integer(Auxiliary::Floor(form.tidy().into()), [None, None]);
        let fraction = form.minus(LinearForm::variable(floor));
        let line = self.line(fraction.clone());
        for (form, relation) in [
            (fraction.clone(), Relation::AtLeast),
            (fraction.minus(LinearForm::constant(Fraction::ONE)), Relation::Below),
        ] {
            let within = self.compare(form, relation);
            self.state.require(&[within], |_| Because::Fraction(floor, line.clone().into()));
        }
        LinearForm::variable(floor)
    }

    fn bitwise(&mut self, kind: Bitwise, width: u32, operands: [LinearForm; 2]) -> LinearForm {
        let operands = operands.map(|operand| self.wrap(operand, Word { width, signed: false }));
        let [left, right] = operands.clone().map(|operand| self.bits(operand, width));
        let both: Vec<Lit> = left.iter().zip(&right).map(|(&a, &b)| self.and(vec![a, b])).collect();
        let common = LinearForm::variable(self.number_of_bits(both.clone()));
        for operand in &operands {
            self.require_if(&[], operand.clone().minus(common.clone()), Relation::AtLeast);
        }
        let (overlap, bits) = match kind {
            Bitwise::And => return common,
            Bitwise::Or => (1, left.iter().zip(&right).map(|(&a, &b)| !self.and(vec![!a, !b])).collect()),
            Bitwise::Xor => (2, left.iter().zip(&right).map(|(&a, &b)| self.ite(a, !b, b)).collect()),
        };
        // Arithmetic can use that a + b = (a | b) + (a & b) = (a ^ b) + 2 * (a & b).
        let result = LinearForm::variable(self.number_of_bits(bits));
        let [left, right] = operands;
        let excess = left.plus(right).minus(common.times(&overlap.into())).minus(result.clone());
        self.is_zero(excess).into_iter().for_each(|half| self.state.require_unchecked(&[half]));
        result
    }

    /// The bits of a form that lies in `[0, 2^width)`, lowest first.
    pub(super) fn bits(&mut self, mut form: LinearForm, width: u32) -> Vec<Lit> {
        if let Some(constant) = form.as_constant() {
            let whole = constant.numerator().to_integer();
            return (0..width).map(|place| Lit::FALSE.negated_if(whole.get_bit(place))).collect();
        }
        let var = self.variable_for(form.clone());
        if !self.tables.bits.contains_key(&var) {
            let length = self.span(&mut form)[1].as_ref().map_or(width, |highest| highest.bits().min(width));
            let bits: Vec<Lit> =
                (0..length).map(|place| self.state.new_boolean(Boolean::Bit { number: var, place })).collect();
            self.tie_to_bits(var, bits);
        }
        let known = &self.tables.bits[&var];
        (0..width as usize).map(|place| known.get(place).copied().unwrap_or(Lit::FALSE)).collect()
    }

    fn number_of_bits(&mut self, bits: Vec<Lit>) -> NumVar {
        if let Some(&known) = self.tables.numbers_of_bits.get(&bits) {
            return known;
        }
        let var = self.auxiliary_integer(
            Auxiliary::Bits(bits.clone()),
            [Some(Fraction::ZERO), Some(&power_of_two(bits.len() as u32) - &Fraction::ONE)],
        );
        self.tables.numbers_of_bits.insert(bits.clone(), var);
        self.tie_to_bits(var, bits);
        var
    }

    fn tie_to_bits(&mut self, var: NumVar, bits: Vec<Lit>) {
        let mut excess = LinearForm::variable(var);
        // Highest first, so that the search settles magnitudes before details.
        for (place, &bit) in bits.iter().enumerate().rev() {
            excess = excess.minus(self.indicator(bit).times(&power_of_two(place as u32)));
        }
        self.is_zero(excess).into_iter().for_each(|half| self.state.require_unchecked(&[half]));
        self.tables.bits.insert(var, bits);
    }
}
