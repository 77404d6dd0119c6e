//! iSAT3's ten verdicts. Clients match their text, so it never changes.

use std::fmt;

/// What is proved of a model. It displays as iSAT3's verdict line, and its discriminant is iSAT3's result code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// A limit or an interrupt ended the search.
    Unknown = 1,
    /// The formula has no solution.
    Unsatisfiable,
    /// The values, all Boolean, are a solution.
    Satisfiable,
    /// Every choice of values from the intervals is a solution.
    SatisfiableWithAll,
    /// The intervals hold a solution.
    SatisfiableWithSome,
    /// The intervals were neither refuted nor proved to hold a solution.
    Candidate,
    /// No run of any length reaches the target.
    Safe,
    /// The values, all Boolean, are a run to the target.
    Unsafe,
    /// Every choice of values from the intervals is a run to the target.
    UnsafeWithAll,
    /// The intervals hold a run to the target.
    UnsafeWithSome,
}

impl Verdict {
    /// What the verdict on one depth's formula means for the system, where it ends the search.
    pub(crate) fn of_system(self) -> Self {
        match self {
            Verdict::Satisfiable => Verdict::Unsafe,
            Verdict::SatisfiableWithAll => Verdict::UnsafeWithAll,
            Verdict::SatisfiableWithSome => Verdict::UnsafeWithSome,
            other => other,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Verdict::Unknown => "UNKNOWN",
            Verdict::Unsatisfiable => "UNSATISFIABLE",
            Verdict::Satisfiable => "SATISFIABLE",
            Verdict::SatisfiableWithAll => "SATISFIABLE [satisfiable with all values in the given intervals]",
            Verdict::SatisfiableWithSome => "SATISFIABLE [satisfiable with some values in the given intervals]",
            Verdict::Candidate => "CANDIDATE SOLUTION [given intervals may or may not contain a solution]",
            Verdict::Safe => "SAFE [target is never reachable]",
            Verdict::Unsafe => "UNSAFE [target is reachable]",
            Verdict::UnsafeWithAll => "UNSAFE [target is reachable with all values in the given intervals]",
            Verdict::UnsafeWithSome => "UNSAFE [target is reachable with some values in the given intervals]",
        })
    }
}
