//! Gaussian elimination on the equations of level 0, as far as sums need it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::exact::Fraction;
use crate::journal::Equation;
use crate::literal::NumVar;
use crate::network::Network;

pub type Summands = Vec<(NumVar, Fraction)>;

/// By the places of rows or equations.
type Multiples = Vec<(usize, Fraction)>;

#[derive(Clone, Copy, PartialEq)]
pub enum Completion {
    Constant,
    Absurd,
}

/// An equation plus multiples of older rows, under its youngest variable. That is no sum, and leads no other row.
struct Row {
    leading: Fraction,
    rest: Summands,
    older: Multiples,
}

#[derive(Default)]
pub struct Equations {
    /// By the place of the equation. Nothing for one that the older ones imply.
    rows: Vec<Option<Row>>,
    led_by: FxHashMap<NumVar, usize>,
}

fn add<K: Copy + Ord>(total: &mut BTreeMap<K, Fraction>, factor: &Fraction, summands: &[(K, Fraction)]) {
    summands.iter().for_each(|(key, share)| *total.entry(*key).or_insert(Fraction::ZERO) += &(factor * share));
}

impl Equations {
    /// Multiples of the known equations that make the sum constant, by their places. With `Absurd` they contradict each other.
    pub fn complete(
        &mut self,
        network: &Network,
        known: &[Equation],
        sum: &[(NumVar, Fraction)],
    ) -> Option<(Completion, Multiples)> {
        let is_constant = |rest: &BTreeMap<NumVar, Fraction>| rest.keys().all(|&var| var == NumVar::ONE);
        if is_constant(&self.reduce(network, sum, 0).0) {
            return Some((Completion::Constant, Vec::new()));
        }
        for (place, Equation { var, value, .. }) in known.iter().enumerate().skip(self.rows.len()) {
            let (mut rest, older) = self.reduce(network, &[(*var, Fraction::ONE), (NumVar::ONE, -value)], place);
            let leader = rest.pop_last().inspect(|(var, _)| _ = self.led_by.entry(*var).or_insert(place));
            self.rows.push(leader.map(|(_, leading)| Row { leading, rest: rest.into_iter().collect(), older }));
        }
        if let Some(&absurd) = self.led_by.get(&NumVar::ONE).filter(|&&place| place < known.len()) {
            return Some((Completion::Absurd, self.in_equations(vec![(absurd, Fraction::ONE)])));
        }
        let (rest, used) = self.reduce(network, sum, known.len());
        is_constant(&rest).then(|| (Completion::Constant, self.in_equations(used)))
    }

    fn in_equations(&self, of_rows: Multiples) -> Multiples {
        let (mut pending, mut multiples) = (BTreeMap::from_iter(of_rows), Vec::new());
        while let Some((place, factor)) = pending.pop_last() {
            if let Some(row) = self.rows[place].as_ref().filter(|_| !factor.is_zero()) {
                add(&mut pending, &factor, &row.older);
                multiples.push((place, factor));
            }
        }
        multiples
    }

    /// Cancels the youngest variable for as long as a sum's definition or one of the first `count` rows can.
    /// Returns what is left, and the multiples of rows that were added.
    fn reduce(
        &self,
        network: &Network,
        sum: &[(NumVar, Fraction)],
        count: usize,
    ) -> (BTreeMap<NumVar, Fraction>, Multiples) {
        let (mut pending, mut used) = (BTreeMap::new(), Vec::new());
        add(&mut pending, &Fraction::ONE, sum);
        while let Some((var, factor)) = pending.pop_last() {
            let row = self.led_by.get(&var).filter(|&&place| place < count && var != NumVar::ONE);
            match row.and_then(|&place| Some((place, self.rows[place].as_ref()?))) {
                _ if factor.is_zero() => {}
                _ if network.is_sum(var) => add(&mut pending, &factor, network.form(var)),
                Some((place, row)) => {
                    let multiple = -&(&factor / &row.leading);
                    add(&mut pending, &multiple, &row.rest);
                    used.push((place, multiple));
                }
                None => {
                    pending.insert(var, factor);
                    break;
                }
            }
        }
        (pending, used)
    }
}
