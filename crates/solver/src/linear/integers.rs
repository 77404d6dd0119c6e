//! What to do when the simplex gives an integer a fractional value: refute by divisibility, cut, or branch.

use super::Simplex;
use super::tableau::Row;
use crate::cdcl::{Conflict, Kind, NumVar, Premise, Trail};
use crate::exact::{Delta, Fraction, Whole};
use crate::network::{LinearForm, Network};

/// Cuts with longer numbers slow the simplex down more than they help.
const CUT_BITS: u32 = 40;

pub enum IntegerStep {
    Conflict(Conflict),
    /// Where the premises hold, the form is at least 0. The current values violate that.
    Cut(Vec<Premise>, LinearForm),
    /// The variable is at most this number, or above it.
    Branch(NumVar, Fraction),
}

impl Simplex {
    /// After a successful check. Nothing means that all integers have whole values.
    pub fn integer_step(&self, trail: &Trail, network: &Network, may_cut: bool, work: &mut u64) -> Option<IntegerStep> {
        *work += network.integers.len() as u64;
        let fractional = network.integers.iter().filter(|var| !self.values[var.index()].is_integer());
        let fractional: Vec<NumVar> = fractional.copied().collect();
        for row in fractional.iter().filter_map(|&var| self.tableau.row_of(var)).map(|id| self.tableau.row(id)) {
            *work += 5 * row.entries.len() as u64;
            let cut = || if may_cut { self.gomory_cut(trail, row) } else { None };
            if let Some(step) = self.divisibility_conflict(trail, row).or_else(cut) {
                return Some(step);
            }
        }
        // A narrow range is soon exhausted; an unbounded one can be branched on forever.
        let var =
            fractional.into_iter().min_by(|&a, &b| trail.interval(a).width().total_cmp(&trail.interval(b).width()))?;
        Some(IntegerStep::Branch(var, self.values[var.index()].floor()))
    }

    /// The row's integers move the basic one only in multiples of one fraction. Its other variables, if they are bounded,
    /// may be unable to make up the difference to a whole value.
    fn divisibility_conflict(&self, trail: &Trail, row: &Row) -> Option<IntegerStep> {
        let (mut premises, mut step) = (Vec::new(), row.scale.clone());
        // The lowest and the highest value of `scale * basic` while the integers stand still.
        let mut reach = [(); 2].map(|()| self.values[row.basic.index()].times(&Fraction::from(&row.scale)));
        for (var, factor) in &row.entries {
            let value = &self.values[var.index()];
            if self.bounds.fixed_value(*var).is_none() && trail.kind(*var) == Kind::Integer && value.is_integer() {
                step = step.gcd(factor);
                continue;
            }
            for (end, is_highest) in reach.iter_mut().zip([false, true]) {
                let bound = self.bounds.get(var.side(is_highest != factor.is_negative()))?;
                end.add_multiple(&Fraction::from(factor), &bound.value.minus(value));
                premises.push(bound.premise);
            }
        }
        let [lowest, highest] = reach.map(|end| end.times(&Fraction::ratio(&Whole::ONE, &step)));
        (Delta::new(highest.floor(), 0) < lowest).then_some(IntegerStep::Conflict(premises))
    }

    /// Gomory's mixed-integer cut, over the distances of the row's variables from the bounds that they rest on.
    fn gomory_cut(&self, trail: &Trail, row: &Row) -> Option<IntegerStep> {
        let fractional_part = |value: &Fraction| value - &value.floor();
        let value = &self.values[row.basic.index()];
        let below = Some(fractional_part(&value.real)).filter(|_| value.infinitesimal.is_zero())?;
        let above = &Fraction::ONE - &below;
        let (mut premises, mut cut) = (Vec::new(), LinearForm::constant(-&Fraction::ONE));
        for (var, factor) in &row.entries {
            let value = &self.values[var.index()];
            let rate = Fraction::ratio(factor, &row.scale);
            let is_integer = trail.kind(*var) == Kind::Integer && value.is_integer();
            if is_integer && rate.is_integer() {
                continue;
            }
            let side = var.sides().into_iter().find(|&side| self.bounds.value(side) == Some(value))?;
            let direction = Fraction::from(&if side.is_upper() { -Whole::ONE } else { Whole::ONE });
            let rise = &rate * &direction;
            let weight = match fractional_part(&rise) {
                part if is_integer => (&part / &above).min(&(&Fraction::ONE - &part) / &below),
                _ if rise.is_negative() => &-&rise / &below,
                _ => &rise / &above,
            };
            if weight.bits() > CUT_BITS || !value.infinitesimal.is_zero() {
                return None;
            }
            let slope = &weight * &direction;
            cut.push(NumVar::ONE, -&(&slope * &value.real));
            cut.push(*var, slope);
            premises.push(self.bounds.get(side)?.premise);
        }
        Some(IntegerStep::Cut(premises, cut))
    }
}
