//! Linear equations between nonlinear terms that hold by algebra, such as `(x + y)^2 = x^2 + 2*x*y + y^2`.
//!
//! Each term is multiplied out, and Gaussian elimination finds the combinations in which all monomials cancel.

use rustc_hash::FxHashMap;

use super::polynomial::{Expansions, MAX_BITS, MAX_MONOMIALS, Monomial, Polynomial, Symbol};
use crate::cdcl::NumVar;
use crate::exact::Fraction;
use crate::network::{LinearForm, Network};

#[derive(Default)]
pub struct Identities {
    pub expansions: Expansions,
    /// Polynomials that equal 0, each under its highest monomial, which is no variable.
    rows: FxHashMap<Monomial, Polynomial>,
}

impl Identities {
    /// The forms that are always 0 by the operations since the last call.
    pub fn find(&mut self, network: &Network, work: &mut u64) -> Vec<LinearForm> {
        let fresh = network.variables().skip(self.expansions.0.len());
        fresh
            .filter_map(|var| {
                let expansion = self.expansions.extend(network, var)?.clone();
                *work += 60 * expansion.0.len() as u64;
                self.eliminate(var, expansion, work)
            })
            .collect()
    }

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
