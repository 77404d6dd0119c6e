//! Inputs from the solver. They are only suggestions, which the interpreter tries.

use std::sync::Arc;

use isat3_crun::{Call, Case, Datum, FRESH, Machine, Snapshot, World};
use isat3_cterms::{Harness, Probe, StateCell, Subject};
use isat3_term::{Enclosure, FloatValue, Format, Rounding, Term, Value};

use crate::query::{Budget, Finding, Query};

pub fn cell_value(world: &World, snapshot: &Snapshot, cell: &StateCell) -> Option<Value> {
    match (world.inspect(snapshot, cell.global, cell.offset, cell.access), cell.access.scalar) {
        (Datum::Bits(bits), isat3_c::ir::Scalar::Int(word)) => {
            Some(Value::Number(isat3_c::ir::arithmetic::value(bits, word).into()))
        }
        (Datum::Loose(low, _), isat3_c::ir::Scalar::Float(format)) => {
            Some(Value::Float(FloatValue::round(format, &rug::Rational::from_f64(low)?, Rounding::NearestEven)))
        }
        (datum, isat3_c::ir::Scalar::Float(format)) => datum.exact_float(format).map(Value::Float),
        _ => None,
    }
}

/// The variables of the state, with their values after a case, or at the start.
pub fn state_after(machine: &mut Machine, harness: &Harness, start: Option<&Arc<Case>>) -> Option<Vec<(Term, Value)>> {
    let fresh = Snapshot::default();
    let snapshot = start.map_or(Some(&fresh), |case| case.after(machine))?;
    Some(
        harness
            .state
            .iter()
            .filter_map(|cell| Some((cell.variable, cell_value(machine.world, snapshot, cell)?)))
            .collect(),
    )
}

fn input_bits(value: &Enclosure) -> u64 {
    match value {
        Enclosure::Bool(is_null) => {
            if *is_null {
                0
            } else {
                FRESH
            }
        }
        Enclosure::Float(float) if float.format.width() <= 64 => float.to_bits() as u64,
        Enclosure::Float(float) => match float.to_rational() {
            Some(exact) => FloatValue::round(Format::DOUBLE, &exact, Rounding::NearestEven).to_bits() as u64,
            None if float.rank.is_none() => f64::NAN.to_bits(),
            None => FloatValue::infinity(Format::DOUBLE, float.is_negative()).to_bits() as u64,
        },
        Enclosure::Number { exact, .. } => exact.as_ref().map_or(0, |number| number.numer().to_u64_wrapping()),
    }
}

/// The call that a solution describes. The inputs that it leaves open are those of `near`, if that has the same root.
pub fn call_of<'v>(
    harness: &Harness,
    subject: &Subject,
    near: Option<&Call>,
    value: impl Fn(Term) -> Option<&'v Enclosure>,
) -> Call {
    let place = value(harness.selector).map_or(0, input_bits) as usize % subject.roots.len();
    let mut call = near
        .filter(|near| near.root == subject.roots[place])
        .cloned()
        .unwrap_or_else(|| Call::new(subject.roots[place], 0));
    for input in harness.inputs.iter().filter(|input| input.root == place) {
        if let Some(value) = value(input.variable) {
            call.values.insert(input.key, input_bits(value));
            call.values.extend(input.switch.map(|switch| (switch, 1)));
        }
    }
    call.fuel = call.fuel.max(1 << 20);
    call
}

/// A solution for one call from this state.
pub fn solve(harness: &Harness, probe: Probe, state: &[(Term, Value)], budget: &Budget) -> Finding {
    let mut query = Query::new(harness, &harness.conjuncts(probe), None);
    state.iter().for_each(|(variable, value)| query.pin(*variable, value));
    query.ask(budget)
}

/// Whether another state could make a difference.
pub fn depends_on_state(harness: &Harness, probe: Probe) -> bool {
    !harness.state.is_empty() && {
        let query = Query::new(harness, &harness.conjuncts(probe), None);
        harness.state.iter().any(|cell| query.mentions(cell.variable))
    }
}
