//! Linear equations between nonlinear terms that hold by algebra, such as `(x + y)^2 = x^2 + 2*x*y + y^2`.
//!
//! Each term is multiplied out, and Gaussian elimination finds the combinations in which all monomials cancel.

use rustc_hash::FxHashMap;

use super::expansions::Expansions;
use crate::exact::Fraction;
use crate::inference::{Conflict, Rule};
use crate::literal::NumVar;
use crate::network::{LinearForm, Relation};
use crate::polynomial::{MAX_BITS, MAX_MONOMIALS};
use crate::polynomial::{Monomial, Polynomial, Symbol};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, Lemma, Strategy, Technique};

#[derive(Default)]
pub struct Identities {
    expansions: Expansions,
    /// Polynomials that equal 0, each under its highest monomial, which is no variable.
    rows: FxHashMap<Monomial, Polynomial>,
}

impl Technique for Identities {
    fn applies(&self, context: &Context) -> bool {
        context.strategy == Strategy::Linearize
    }

    /// Finds the forms that are always 0 by the operations since the last run.
    fn run(&mut self, Context { state, .. }: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        let State { network, trail, statistics, .. } = state;
        let fresh = self.expansions.catch_up(network, &mut statistics.work).into_iter();
        let forms =
            fresh.filter_map(|var| self.eliminate(var, self.expansions.get(network, var), &mut statistics.work));
        let halves = forms.flat_map(|form| [(form.clone(), Relation::AtMost), (form, Relation::AtLeast)]);
        let lemma =
            |half| Lemma { premises: Vec::new(), comparisons: vec![half], evidence: trail.evidence(|| Rule::Identity) };
        Ok(Effect::of_lemmas(halves.map(lemma).collect()))
    }
}

impl Identities {
    /// Reduces `row - var` by the earlier rows. What remains is linear, or a new row.
    fn eliminate(&mut self, var: NumVar, mut row: Polynomial, work: &mut u64) -> Option<LinearForm> {
        row.add_term(vec![Symbol::Variable(var)], -&Fraction::ONE);
        while let Some((monomial, factor)) =
            row.0.last_key_value().filter(|(monomial, _)| monomial.as_variable().is_none())
        {
            let Some(earlier) = self.rows.get(monomial) else {
                self.rows.insert(monomial.clone(), row);
                return None;
            };
            let factor = -&(factor / &earlier.0[monomial]);
            *work += 40 * earlier.0.len() as u64;
            row.add_multiple(&factor, &[], earlier);
            if row.0.len() > 4 * MAX_MONOMIALS || factor.bits() > MAX_BITS {
                return None;
            }
        }
        row.0.into_iter().try_fold(LinearForm::default(), |form, (monomial, factor)| {
            Some(form.plus(LinearForm::multiple(monomial.as_variable()?, factor)))
        })
    }
}
