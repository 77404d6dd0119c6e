//! Checks a Farkas sum from the definitions of its variables, without the tableau.

use std::collections::BTreeMap;

use super::solution::Scene;
use crate::exact::Fraction;
use crate::literal::{NumVar, Premise, Side};
use crate::network::Network;

/// Over variables that are no sums. The constant part belongs to `NumVar::ONE`, and no factor is 0.
#[derive(Clone, Default)]
struct Form(BTreeMap<NumVar, Fraction>);

impl Form {
    fn add(&mut self, network: &Network, var: NumVar, factor: &Fraction) {
        if network.is_sum(var) {
            return network.form(var).iter().for_each(|(inner, share)| self.add(network, *inner, &(factor * share)));
        }
        let sum = self.0.remove(&var).map_or(factor.clone(), |old| &old + factor);
        self.0.extend((!sum.is_zero()).then_some((var, sum)));
    }

    /// Subtracts equations, each of which is listed under its youngest variable, for as long as one fits.
    fn reduce(&mut self, network: &Network, equations: &BTreeMap<NumVar, Form>) {
        while let Some((var, equation)) = self.0.keys().rev().find_map(|var| equations.get_key_value(var)) {
            let factor = -&(&self.0[var] / &equation.0[var]);
            equation.0.iter().for_each(|(inner, share)| self.add(network, *inner, &(&factor * share)));
        }
    }
}

pub fn adds_up(scene: &Scene, multipliers: &[(Side, Fraction)], premises: &[Premise]) -> bool {
    let Scene { network, bounds, .. } = scene;
    // The total is at most 0, and below it if a bound is strict.
    let (mut total, mut is_strict) = (Form::default(), false);
    for (side, multiplier) in multipliers {
        let Some(bound) = bounds.get(*side).filter(|bound| premises.contains(&bound.premise)) else { return false };
        if *multiplier <= Fraction::ZERO {
            return false;
        }
        let signed = if side.is_upper() { multiplier.clone() } else { -multiplier };
        total.add(network, side.var(), &signed);
        total.add(network, NumVar::ONE, &-&(&signed * &bound.value.real));
        is_strict |= !bound.value.infinitesimal.is_zero();
    }
    let mut equations = BTreeMap::new();
    for var in network.variables().skip(1).filter(|&var| bounds.is_fixed_for_good(var)) {
        let mut equation = Form::default();
        equation.add(network, var, &Fraction::ONE);
        equation.add(network, NumVar::ONE, &-bounds.fixed_value(var).expect("it is fixed"));
        equation.reduce(network, &equations);
        match equation.0.last_key_value() {
            None => {}
            // The equations contradict each other already.
            Some((&NumVar::ONE, _)) => return true,
            Some((&youngest, _)) => _ = equations.insert(youngest, equation),
        }
    }
    total.reduce(network, &equations);
    total.0.last_key_value().map_or(is_strict, |(&var, constant)| var == NumVar::ONE && !constant.is_negative())
}
