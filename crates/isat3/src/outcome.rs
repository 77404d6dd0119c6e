//! The result of one search. It owns its data, and so outlives the solver.

use isat3_solver::Statistics;
use isat3_term::Enclosure;

use crate::{Value, Verdict};

/// A verdict, with the values that go with it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) verdict: Verdict,
    pub(crate) depth: Option<usize>,
    pub(crate) columns: Vec<Column>,
    /// `rows[step][i]` encloses `columns[i]`. A formula's solution is one row.
    pub(crate) rows: Vec<Vec<Enclosure>>,
    pub(crate) statistics: Statistics,
}

/// A declared variable.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub changes: bool,
}

/// One variable's value at one step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// The declared name.
    pub name: &'a str,
    /// The step of a trace. A single formula has none.
    pub step: Option<usize>,
    /// Where the value lies. The verdict says what is proved of it.
    pub value: Value,
}

impl Outcome {
    /// What is proved.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// For a system, the last depth that was worked on: a trace has that many transitions.
    pub fn depth(&self) -> Option<usize> {
        self.depth
    }

    /// The solution, trace or candidate, if there is one: step by step, in declaration order.
    /// A static variable appears at step 0 only.
    pub fn values(&self) -> impl Iterator<Item = Entry<'_>> {
        self.rows.iter().enumerate().flat_map(move |(step, row)| {
            let shown = self.columns.iter().zip(row).filter(move |(column, _)| step == 0 || column.changes);
            shown.map(move |(column, enclosure)| Entry {
                name: &column.name,
                step: self.depth.map(|_| step),
                value: Value::new(enclosure),
            })
        })
    }

    /// The search's counters, by name. Which counters exist may change between versions.
    pub fn statistics(&self) -> impl Iterator<Item = (&str, u64)> {
        self.statistics.entries().into_iter()
    }
}
