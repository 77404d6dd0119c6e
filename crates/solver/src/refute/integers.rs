//! Excludes a solution of the simplex that gives an integer a fractional value, by divisibility or by a cut.

use crate::exact::{Delta, Fraction, Whole};
use crate::inference::{Conflict, Rule, Split};
use crate::linear::{Row, Simplex};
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

/// `shares` has each variable of the row with the part of its factor that goes into the integer, and the rest.
fn split(
    simplex: &Simplex,
    basic: (NumVar, Fraction),
    shares: Vec<(NumVar, [Fraction; 2])>,
    weights: [Fraction; 2],
    top: &Delta,
) -> Split {
    let (mut whole, mut rest, mut limit) = (vec![basic], Vec::new(), top.floor());
    for (var, [integral, other]) in shares {
        limit = &limit - &(&integral * &simplex.attached_value(var).real);
        whole.push((var, -&integral));
        rest.push((var, other));
    }
    Split { whole, limit, rest, weights }
}

fn stays_whole(State { simplex, trail, .. }: &State, var: NumVar) -> bool {
    trail.kind(var) == Kind::Integer && simplex.attached_value(var).is_integer()
}

/// The row's integers move the basic one only in multiples of one fraction. Its other variables, if they are bounded,
/// may be unable to make up the difference to a whole value.
fn divisibility_conflict(state @ State { simplex, trail, .. }: &State, row: &Row) -> Option<Conflict> {
    let is_free_integer = |var: NumVar| simplex.bounds.fixed_value(var).is_none() && stays_whole(state, var);
    let (mut premises, mut step) = (Vec::new(), row.scale.clone());
    // The lowest and the highest value of `scale * basic` while the integers stand still.
    let mut reach = [(); 2].map(|()| simplex.attached_value(row.basic).times(&Fraction::from(&row.scale)));
    for (var, factor) in &row.entries {
        let value = simplex.attached_value(*var);
        if is_free_integer(*var) {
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
    let rule = || {
        let shares = row.entries.iter().map(|(var, factor)| {
            let share = Fraction::ratio(factor, &step);
            (*var, if is_free_integer(*var) { [share, Fraction::ZERO] } else { [Fraction::ZERO, share] })
        });
        let basic = (row.basic, Fraction::ratio(&row.scale, &step));
        Rule::Divisibility(split(simplex, basic, shares.collect(), [-1, 1].map(Fraction::from), &highest))
    };
    (Delta::new(highest.floor(), 0) < lowest).then(|| trail.conflict(premises, rule))
}

/// Gomory's mixed-integer cut, over the distances of the row's variables from the bounds that they rest on.
fn gomory_cut(state @ State { simplex, trail, tuning, .. }: &State, row: &Row) -> Option<Lemma> {
    let fractional_part = |value: &Fraction| value - &value.floor();
    let value = simplex.attached_value(row.basic);
    let below = Some(fractional_part(&value.real)).filter(|_| value.infinitesimal.is_zero())?;
    let above = &Fraction::ONE - &below;
    let (mut premises, mut cut) = (Vec::new(), LinearForm::constant(-&Fraction::ONE));
    let mut shares = Vec::new();
    for (var, factor) in &row.entries {
        let value = simplex.attached_value(*var);
        let rate = Fraction::ratio(factor, &row.scale);
        let is_integer = stays_whole(state, *var);
        if is_integer && rate.is_integer() {
            shares.extend(trail.wants_evidence.then_some((*var, [rate, Fraction::ZERO])));
            continue;
        }
        let side = var.sides().into_iter().find(|&side| simplex.bounds.value(side) == Some(value))?;
        let direction = Fraction::from(&if side.is_upper() { -Whole::ONE } else { Whole::ONE });
        let rise = &rate * &direction;
        // An integer's rise counts only up to a whole number, which is chosen to make the weight small.
        let rest = match fractional_part(&rise) {
            part if is_integer && part <= above => part,
            part if is_integer => &part - &Fraction::ONE,
            _ => rise,
        };
        let weight = if rest.is_negative() { &-&rest / &below } else { &rest / &above };
        if weight.bits() > tuning.cut_bits || !value.infinitesimal.is_zero() {
            return None;
        }
        shares.extend(trail.wants_evidence.then(|| (*var, [&rate - &(&rest * &direction), &rest * &direction])));
        let slope = &weight * &direction;
        cut.push(NumVar::ONE, -&(&slope * &value.real));
        cut.push(*var, slope);
        premises.push(simplex.bounds.get(side)?.premise);
    }
    let weights = || [-&below.reciprocal(), above.reciprocal()];
    let evidence =
        trail.evidence(|| Rule::GomoryCut(split(simplex, (row.basic, Fraction::ONE), shares, weights(), value)));
    Some(Lemma { premises, comparisons: vec![(cut, Relation::AtLeast)], evidence })
}
