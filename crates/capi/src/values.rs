//! The values of the last result.

use api::{Outcome, Type, Value};

use crate::errors::Fallible;
use crate::instance::{Handle, Instance, call};
use crate::nodes::Node;

const TRUTH_UNDEFINED: u32 = 2;

/// A Boolean is the point 0 or 1, or both. NaN has no ends.
struct Ends {
    lower: f64,
    upper: f64,
    is_strict: [bool; 2],
}

impl Ends {
    fn closed(lower: f64, upper: f64) -> Ends {
        Ends { lower, upper, is_strict: [false; 2] }
    }

    fn in_outcome(outcome: &Outcome, place: usize, step: usize) -> Option<Ends> {
        Some(match outcome.value(place, step)?.value {
            Value::Interval(interval) => Ends {
                lower: interval.lower.round_down(),
                upper: interval.upper.round_up(),
                is_strict: [interval.lower_is_strict, interval.upper_is_strict],
            },
            Value::Bool(truth) => Ends::closed(truth.into(), truth.into()),
            _ => Ends::closed(f64::NAN, f64::NAN),
        })
    }

    fn declared(ty: Type) -> Ends {
        match ty {
            Type::Bool => Ends::closed(0.0, 1.0),
            Type::Int(lowest, highest) => Ends::closed(lowest as f64, highest as f64),
            Type::Real(lowest, highest) => Ends::closed(lowest, highest),
            _ => Ends::closed(f64::NEG_INFINITY, f64::INFINITY),
        }
    }
}

fn ends(instance: &mut Instance, variable: Node, step: i32) -> Fallible<(Type, Ends)> {
    let place = instance.session.place_of(&instance.expr(variable)?)?;
    let (ty, frame) = (instance.types[place], usize::try_from(step).ok());
    let ends = if let Some(last_run) = &mut instance.last_run {
        let in_run = |frame| Ends::in_outcome(last_run.find()?, place, frame);
        frame.map(in_run).map(|ends| ends.unwrap_or(Ends::declared(ty)))
    } else {
        let outcome = instance.outcome.as_ref().filter(|outcome| outcome.values().next().is_some());
        let outcome = outcome.ok_or("the last result has no values")?;
        frame.and_then(|frame| Ends::in_outcome(outcome, place, frame))
    };
    Ok((ty, ends.ok_or_else(|| format!("the last result has no value for this variable at time frame {step}"))?))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_lower_bound(handle: Handle, variable: Node, step: i32) -> f64 {
    call(handle, f64::NAN, |instance| Ok(ends(instance, variable, step)?.1.lower))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_upper_bound(handle: Handle, variable: Node, step: i32) -> f64 {
    call(handle, f64::NAN, |instance| Ok(ends(instance, variable, step)?.1.upper))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_is_lower_bound_strict(handle: Handle, variable: Node, step: i32) -> u32 {
    call(handle, 0, |instance| Ok(ends(instance, variable, step)?.1.is_strict[0].into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_is_upper_bound_strict(handle: Handle, variable: Node, step: i32) -> u32 {
    call(handle, 0, |instance| Ok(ends(instance, variable, step)?.1.is_strict[1].into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_truth_value(handle: Handle, variable: Node, step: i32) -> u32 {
    call(handle, TRUTH_UNDEFINED, |instance| match ends(instance, variable, step)? {
        (Type::Bool, Ends { lower, upper, .. }) => Ok(if lower == upper { lower as u32 } else { TRUTH_UNDEFINED }),
        _ => Err("the variable is not Boolean".into()),
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_tframe(handle: Handle) -> i32 {
    call(handle, -1, |instance| {
        Ok(instance.outcome.as_ref().ok_or("nothing has been solved")?.depth().unwrap_or(0).try_into()?)
    })
}
