//! The normal form of one fact.

use super::{Fact, Facts, Side, Sign, TERM_COST};
use crate::exact::{Delta, Fraction};
use crate::inference::{Step, StepId};
use crate::literal::{Kind, NumVar};
use crate::polynomial::{Monomial, Polynomial, Symbol};
use crate::state::State;

impl Facts {
    /// Nothing if it always holds, and an error if it never does.
    pub(super) fn normalize(&mut self, state: &State, mut fact: Fact, work: &mut u64) -> Result<Option<Fact>, StepId> {
        *work += TERM_COST * fact.polynomial.0.len() as u64;
        self.cancel_factors(&mut fact);
        if fact.polynomial.degree() == 0 {
            return if fact.sign.admits(fact.constant().cmp(&Fraction::ZERO)) { Ok(None) } else { Err(fact.step) };
        }
        let varying = fact.polynomial.0.iter().filter(|(monomial, _)| **monomial != Monomial::ONE);
        let content = Fraction::common_measure(varying.map(|(_, factor)| factor));
        let mut has_changed = content != Fraction::ONE;
        if has_changed {
            fact.polynomial.0.values_mut().for_each(|factor| *factor = &*factor / &content);
        }
        let constant = fact.constant();
        let is_loose = !constant.is_integer() || fact.sign == Sign::Positive;
        if is_loose && fact.polynomial.variables().iter().all(|&var| state.trail.kind(var) == Kind::Integer) {
            if fact.sign == Sign::Zero {
                return Err(self.steps.add(Step::Rounding(fact.step)));
            }
            let whole = Delta::new(constant.clone(), -i64::from(fact.sign == Sign::Positive)).floor();
            fact.polynomial.add_term(Vec::new(), &whole - &constant);
            (fact.sign, has_changed) = (Sign::NonNegative, true);
        }
        if has_changed {
            fact.step = self.steps.add(Step::Rounding(fact.step));
        }
        self.note_side(&fact);
        Ok(Some(fact))
    }

    /// Divides by the variables that every term has, and that are not 0. A linear fact stays, since it may be what says so.
    fn cancel_factors(&mut self, fact: &mut Fact) {
        let lowest = fact.polynomial.0.keys().next().cloned().unwrap_or(Monomial::ONE);
        for variable in lowest.variables() {
            let divisor = Monomial::new(vec![Symbol::Variable(variable)]);
            let Some(side) = self.sides.get(&variable).filter(|side| side.is_strict) else { continue };
            if fact.polynomial.degree() > 1 && fact.polynomial.0.keys().all(|monomial| divisor.divides(monomial)) {
                let signed = |factor: &Fraction| if side.is_negative { -factor } else { factor.clone() };
                let terms =
                    fact.polynomial.0.iter().map(|(monomial, factor)| (monomial.without(&divisor), signed(factor)));
                fact.polynomial = Polynomial(terms.collect());
                fact.step = self.steps.add(Step::Cancellation {
                    fact: fact.step,
                    side: side.step,
                    quotient: fact.polynomial.clone(),
                });
            }
        }
    }

    fn note_side(&mut self, fact: &Fact) {
        let Some((variable, factor)) = lone_variable(fact).filter(|_| fact.sign != Sign::Zero) else { return };
        let constant = fact.constant();
        let is_strict = constant.is_negative() || fact.sign == Sign::Positive;
        if constant <= Fraction::ZERO && self.sides.get(&variable).is_none_or(|old| is_strict && !old.is_strict) {
            self.sides.insert(variable, Side { is_negative: factor.is_negative(), is_strict, step: fact.step });
        }
    }
}

/// For a linear fact about one variable.
fn lone_variable(fact: &Fact) -> Option<(NumVar, &Fraction)> {
    let (leader, factor) = fact.polynomial.0.last_key_value()?;
    let count = 1 + usize::from(!fact.constant().is_zero());
    Some((leader.as_variable().filter(|_| fact.polynomial.0.len() == count)?, factor))
}
