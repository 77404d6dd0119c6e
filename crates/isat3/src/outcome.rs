//! The result of one search. It owns its data, and so outlives the solver.

use std::sync::Arc;

use isat3_host::with_default_floats;
use isat3_solver::{Limit, Statistics, Stop};
use isat3_spaceex::Locations;
use isat3_term::Enclosure;

use crate::course::Course;
use crate::proof::Report;
use crate::safety::Invariant;
use crate::{Diagnostic, Irrational, Value, Verdict};

/// A verdict, with the values that go with it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) verdict: Verdict,
    pub(crate) depth: Option<usize>,
    pub(crate) open_depths: Vec<usize>,
    pub(crate) columns: Vec<Column>,
    /// `rows[step][i]` encloses `columns[i]`. A formula's solution is one row.
    pub(crate) rows: Vec<Vec<Enclosure>>,
    /// With a trace or a candidate of a system.
    pub(crate) course: Option<Arc<Course>>,
    pub(crate) statistics: Statistics,
    pub(crate) invariant: Option<Arc<Invariant>>,
    pub(crate) caveat: Option<Diagnostic>,
    pub(crate) ran_out_of_memory: bool,
    pub(crate) proof: Option<Arc<String>>,
    pub(crate) certification: Option<Result<Report, Diagnostic>>,
}

/// A declared variable.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub changes: bool,
    pub is_integer: bool,
    /// If it is an automaton instead. Such columns come last, and read the hidden variables of a row.
    pub locations: Option<Locations>,
}

impl Column {
    pub fn of_locations(locations: &Locations) -> Self {
        let name = format!("loc({})", locations.automaton).replace(char::is_control, "?");
        Column { name, changes: true, is_integer: false, locations: Some(locations.clone()) }
    }

    fn location(&self, row: &[Enclosure]) -> Option<Value> {
        let Locations { names, digits, .. } = self.locations.as_ref()?;
        let digits = row[digits.clone()].iter().rev().map(|digit| matches!(digit, Enclosure::Bool(true)));
        let name = names.get(digits.fold(0, |index, digit| 2 * index + usize::from(digit)));
        Some(Value::Location(name.map_or("?".into(), |name| name.replace(char::is_control, "?"))))
    }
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
    /// The value in one solution, as a whole number or a fraction such as `-1/3`, if it is known and rational.
    pub exact: Option<String>,
    /// The value in that solution, if it is irrational and has a name. See [`Settings::set_names_irrationals`](crate::Settings::set_names_irrationals).
    pub irrational: Option<Irrational>,
    /// Whether the variable's type is an integer.
    pub is_integer: bool,
}

impl Outcome {
    /// What is proved.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// For a system, the number of transitions of the trace or candidate, or else the last depth that was worked on.
    pub fn depth(&self) -> Option<usize> {
        self.depth
    }

    /// The depths that were searched, but neither refuted nor confirmed, in ascending order. `Safe` leaves none.
    /// If a trace comes with one, it may not be the shortest.
    pub fn open_depths(&self) -> &[usize] {
        &self.open_depths
    }

    /// The solution, trace or candidate, if there is one: step by step, in declaration order.
    /// A static variable appears at step 0 only.
    pub fn values(&self) -> impl Iterator<Item = Entry<'_>> {
        let shown = move |step| (0..self.columns.len()).filter(move |&index| step == 0 || self.columns[index].changes);
        (0..self.rows.len()).flat_map(move |step| shown(step).filter_map(move |index| self.value(index, step)))
    }

    /// The value of the variable with this place among the declarations. A formula's solution is step 0.
    pub fn value(&self, variable: usize, step: usize) -> Option<Entry<'_>> {
        let (column, enclosure) = (self.columns.get(variable)?, &self.rows.get(step)?[variable]);
        if let Some(value) = column.location(&self.rows[step]) {
            let (name, step) = (&column.name, Some(step));
            return Some(Entry { name, step, value, exact: None, irrational: None, is_integer: false });
        }
        let exact = match enclosure {
            Enclosure::Number { exact, .. } => exact.as_ref().map(ToString::to_string),
            Enclosure::Float(value) => value.to_rational().map(|exact| exact.to_string()),
            Enclosure::Bool(_) => None,
        };
        Some(Entry {
            name: &column.name,
            step: self.depth.map(|_| step),
            value: Value::new(enclosure),
            exact,
            irrational: Irrational::of(enclosure),
            is_integer: column.is_integer,
        })
    }

    /// With the verdict `Safe`: the invariant that proves it, as a .hys formula.
    /// There is none if .hys cannot express the variables or the target, as with most VMT files.
    pub fn invariant(&self) -> Option<&str> {
        with_default_floats(|_| self.invariant.as_ref()?.formula())
    }

    /// With the verdict `Safe`: an SMT-LIB script that defines the invariant, and is unsatisfiable if the proof holds.
    pub fn invariant_script(&self) -> Option<String> {
        with_default_floats(|_| Some(self.invariant.as_ref()?.script()))
    }

    /// With the verdict `Safe`: a warning if it rests on runs that leave a declared range or have no successor.
    pub fn caveat(&self) -> Option<&Diagnostic> {
        self.caveat.as_ref()
    }

    /// Under [`Settings::set_written_proofs`](crate::Settings::set_written_proofs): the text of a proof file, with the verdicts
    /// `Unsatisfiable` and `Safe`, or when all depths up to a maximum are refuted.
    pub fn proof(&self) -> Option<&str> {
        self.proof.as_deref().map(String::as_str)
    }

    /// Under [`Settings::set_certification`](crate::Settings::set_certification), in the same cases: what the checker found.
    pub fn certification(&self) -> Option<Result<&Report, &Diagnostic>> {
        self.certification.as_ref().map(Result::as_ref)
    }

    /// Whether the verdict is `Unknown` because of [`Settings::set_memory_limit`](crate::Settings::set_memory_limit).
    pub fn ran_out_of_memory(&self) -> bool {
        self.ran_out_of_memory
    }

    pub(crate) fn noting_limit(self, stop: &Stop) -> Outcome {
        Outcome { ran_out_of_memory: self.verdict == Verdict::Unknown && stop.reached() == Some(Limit::Memory), ..self }
    }

    /// The search's counters, by name. Which counters exist may change between versions.
    pub fn statistics(&self) -> impl Iterator<Item = (&str, u64)> {
        self.statistics.entries().into_iter()
    }
}
