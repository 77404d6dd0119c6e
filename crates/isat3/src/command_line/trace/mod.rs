//! Solutions and traces in forms other than iSAT3's.

mod canvas;
pub mod csv;
pub mod json;
pub mod phase;
pub mod plot;
pub mod table;
mod timeline;

use std::collections::BTreeSet;

use crate::{Entry, Outcome, Sample, Value};

/// An integer with at most this many values, each of them held more than once on average, is drawn as a mode.
const MOST_LANES: usize = 8;
const LONGEST_LANE_NAME: usize = 11;
/// More steps than this are not marked one by one.
const MOST_DOTS: usize = 100;

/// One variable's values, step by step. A static variable repeats.
pub struct Series<'a> {
    pub name: &'a str,
    pub entries: Vec<Entry<'a>>,
}

/// One value of a variable, and at which steps it has it.
struct Lane {
    name: String,
    is_taken: Vec<bool>,
}

impl Series<'_> {
    /// Those of a variable that is best drawn as lanes: numbers from the highest, and locations as they are entered.
    fn lanes(&self) -> Option<Vec<Lane>> {
        let lane = |name: &str, takes: &dyn Fn(&Value) -> bool| Lane {
            name: match name.char_indices().nth(LONGEST_LANE_NAME) {
                Some((cut, _)) => format!("{}…", &name[..cut]),
                None => name.into(),
            },
            is_taken: self.entries.iter().map(|entry| takes(&entry.value)).collect(),
        };
        match self.entries[0].value {
            Value::Bool(_) => Some(vec![lane("true", &|value| *value == Value::Bool(true))]),
            Value::Location(_) => {
                let mut seen = BTreeSet::new();
                let entered = self.entries.iter().filter(|entry| seen.insert(entry.value.to_string()));
                Some(entered.map(|entry| lane(&entry.value.to_string(), &|value| *value == entry.value)).collect())
            }
            _ => {
                let is_mode = |(lo, hi): &(f64, f64)| self.entries[0].is_integer && lo == hi && lo.abs() < 1e9;
                let mode = |entry: &Entry| Some(ends(&entry.value)).filter(is_mode).map(|(value, _)| value as i64);
                let modes: BTreeSet<i64> = self.entries.iter().map(mode).collect::<Option<_>>()?;
                let lanes = modes.iter().rev().map(|&it| lane(&it.to_string(), &|value| ends(value).0 == it as f64));
                (modes.len() <= MOST_LANES && modes.len() < self.entries.len()).then(|| lanes.collect())
            }
        }
    }
}

/// Whether one of the variables jumps to the sample with this index.
fn jumps_to(samples: &[Sample], index: usize, variables: &[usize]) -> bool {
    let differs = |&variable: &usize| samples[index - 1].values[variable] != samples[index].values[variable];
    samples[index].is_jump && variables.iter().any(differs)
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
