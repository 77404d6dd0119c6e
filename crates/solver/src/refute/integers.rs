//! Excludes a solution of the simplex that gives an integer a fractional value, by divisibility or by a cut.

use crate::exact::{Delta, Fraction, Whole};
use crate::inference::{Conflict, Rule};
use crate::linear::Row;
use crate::literal::{Kind, NumVar};
use crate::network::{LinearForm, Relation};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, Lemma, Technique};

#[derive(Default)]
pub struct IntegerCuts {
    runs: u64,
}

impl Technique for IntegerCuts {
    fn applies(&self, context: &Context) -> bool {
        !context.state.network.integers.is_empty()
    }

    fn run(&mut self, Context { state, .. }: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        self.runs += 1;
        state.statistics.work += state.network.integers.len() as u64;
        for row in state.simplex.fractional(&state.network).filter_map(|var| state.simplex.row_of(var)) {
            state.statistics.work += 5 * row.entries.len() as u64;
            divisibility_conflict(state, row).map_or(Ok(()), Err)?;
            if self.runs.is_multiple_of(state.tuning.cut_period)
                && let Some(cut) = gomory_cut(state, row)
            {
                state.statistics.cuts += 1;
                return Ok(Effect::Lemmas(vec![cut]));
            }
        }
        Ok(Effect::Nothing)
    }
}

fn constant_form(row: &Row) -> Vec<(NumVar, Fraction)> {
    let others = row.entries.iter().map(|(var, factor)| (*var, -&Fraction::from(factor)));
    [(row.basic, Fraction::from(&row.scale))].into_iter().chain(others).collect()
}

/// The row's integers move the basic one only in multiples of one fraction. Its other variables, if they are bounded,
/// may be unable to make up the difference to a whole value.
fn divisibility_conflict(State { simplex, trail, .. }: &State, row: &Row) -> Option<Conflict> {
    let (mut premises, mut step) = (Vec::new(), row.scale.clone());
    // The lowest and the highest value of `scale * basic` while the integers stand still.
    let mut reach = [(); 2].map(|()| simplex.attached_value(row.basic).times(&Fraction::from(&row.scale)));
    for (var, factor) in &row.entries {
        let value = simplex.attached_value(*var);
        if simplex.bounds.fixed_value(*var).is_none() && trail.kind(*var) == Kind::Integer && value.is_integer() {
            step = step.gcd(factor);
            continue;
        }
        for (end, is_highest) in reach.iter_mut().zip([false, true]) {
            let bound = simplex.bounds.get(var.side(is_highest != factor.is_negative()))?;
            end.add_multiple(&Fraction::from(factor), &bound.value.minus(value));
            premises.push(bound.premise);
        }
    }
    let [lowest, highest] = reach.map(|end| end.times(&Fraction::ratio(&Whole::ONE, &step)));
    (Delta::new(highest.floor(), 0) < lowest)
        .then(|| trail.conflict(premises, || Rule::Divisibility(constant_form(row))))
}

/// Gomory's mixed-integer cut, over the distances of the row's variables from the bounds that they rest on.
fn gomory_cut(State { simplex, trail, tuning, .. }: &State, row: &Row) -> Option<Lemma> {
    let fractional_part = |value: &Fraction| value - &value.floor();
    let value = simplex.attached_value(row.basic);
    let below = Some(fractional_part(&value.real)).filter(|_| value.infinitesimal.is_zero())?;
    let above = &Fraction::ONE - &below;
    let (mut premises, mut cut) = (Vec::new(), LinearForm::constant(-&Fraction::ONE));
    for (var, factor) in &row.entries {
        let value = simplex.attached_value(*var);
        let rate = Fraction::ratio(factor, &row.scale);
        let is_integer = trail.kind(*var) == Kind::Integer && value.is_integer();
        if is_integer && rate.is_integer() {
            continue;
        }
        let side = var.sides().into_iter().find(|&side| simplex.bounds.value(side) == Some(value))?;
        let direction = Fraction::from(&if side.is_upper() { -Whole::ONE } else { Whole::ONE });
        let rise = &rate * &direction;
        let weight = match fractional_part(&rise) {
            part if is_integer => (&part / &above).min(&(&Fraction::ONE - &part) / &below),
            _ if rise.is_negative() => &-&rise / &below,
            _ => &rise / &above,
        };
        if weight.bits() > tuning.cut_bits || !value.infinitesimal.is_zero() {
            return None;
        }
        let slope = &weight * &direction;
        cut.push(NumVar::ONE, -&(&slope * &value.real));
        cut.push(*var, slope);
        premises.push(simplex.bounds.get(side)?.premise);
    }
    let evidence = trail.evidence(|| Rule::GomoryCut(constant_form(row)));
    Some(Lemma { premises, comparisons: vec![(cut, Relation::AtLeast)], evidence })
}
