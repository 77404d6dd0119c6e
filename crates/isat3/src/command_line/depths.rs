//! What is known of a system's depths, in words.

use std::fmt;

use crate::{Outcome, Verdict};

/// More open depths are only counted.
const MAX_LISTED: usize = 20;

#[derive(Default)]
pub struct DepthLog {
    /// The first depth that the search has not left.
    pub current: usize,
    /// The first depth that was not skipped.
    start: usize,
    /// The depths that ended in a candidate.
    candidates: Vec<usize>,
}

impl DepthLog {
    pub fn note(&mut self, depth: usize, verdict: Verdict) {
        self.current = depth + 1;
        match verdict {
            Verdict::Unknown => self.start = depth + 1,
            Verdict::Candidate => self.candidates.push(depth),
            _ => {}
        }
    }

    /// For a run that ends now.
    pub fn open(&self) -> Vec<usize> {
        self.candidates.iter().copied().chain([self.current]).collect()
    }

    /// What the verdict alone would leave unsaid.
    pub fn remark(&self, outcome: &Outcome) -> Option<String> {
        let open = outcome.open_depths();
        let last = (*open.last()?).max(self.current.saturating_sub(1));
        let remain = format!("{} {} open", list(open), if open.len() > 1 { "remain" } else { "remains" });
        match outcome.verdict() {
            Verdict::Candidate | Verdict::Unknown if open == [last] => None,
            Verdict::Candidate | Verdict::Unknown => {
                Some(format!("{remain}; no trace has another depth from {} to {last}", self.start))
            }
            _ => Some(format!("warning: {remain}, so this trace may not be the shortest")),
        }
    }
}

fn list(depths: &[usize]) -> String {
    let mut numbers: Vec<String> = depths.iter().take(MAX_LISTED).map(usize::to_string).collect();
    numbers.extend((depths.len() > MAX_LISTED).then(|| format!("and {} more", depths.len() - MAX_LISTED)));
    format!("{} {}", if depths.len() > 1 { "depths" } else { "depth" }, numbers.join(", "))
}

/// How far a run got that was cut short.
impl fmt::Display for DepthLog {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "at depth {}", self.current)?;
        if self.start < self.current {
            write!(formatter, "; no trace has a depth from {} to {}", self.start, self.current - 1)?;
        }
        if !self.candidates.is_empty() {
            write!(formatter, ", except perhaps {}", list(&self.candidates))?;
        }
        Ok(())
    }
}
