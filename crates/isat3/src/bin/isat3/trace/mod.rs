//! Solutions and traces in forms other than iSAT3's.

pub mod csv;
pub mod json;
pub mod plot;
pub mod table;

use isat3::{Entry, Outcome, Value};

/// One variable's values, step by step. A static variable repeats.
pub struct Series<'a> {
    pub name: &'a str,
    pub entries: Vec<Entry<'a>>,
}

pub fn series(outcome: &Outcome) -> Vec<Series<'_>> {
    let steps = 0..=outcome.depth().unwrap_or(0);
    let first = outcome.values().take_while(|entry| entry.step.unwrap_or(0) == 0);
    first
        .enumerate()
        .map(|(index, entry)| Series {
            name: entry.name,
            entries: steps.clone().filter_map(|step| outcome.value(index, step)).collect(),
        })
        .collect()
}

/// The doubles around a value; a Boolean is 0 or 1.
fn ends(value: &Value) -> (f64, f64) {
    match value {
        Value::Bool(truth) => (f64::from(*truth), f64::from(*truth)),
        Value::Interval(interval) => (interval.lower.round_down(), interval.upper.round_up()),
        _ => (f64::NAN, f64::NAN),
    }
}
