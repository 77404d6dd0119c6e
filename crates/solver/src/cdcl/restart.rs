//! When to restart: after a number of conflicts that follows the Luby sequence.

pub struct Restarts {
    /// Knuth's reluctant doubling: `term` runs through 1, 1, 2, 1, 1, 2, 4, ...
    index: u64,
    term: u64,
    conflicts: u64,
}

impl Restarts {
    pub fn new() -> Self {
        Restarts { index: 1, term: 1, conflicts: 0 }
    }

    pub fn count_conflict(&mut self) {
        self.conflicts += 1;
    }

    /// With so many conflicts to a unit of the sequence.
    pub fn are_due(&self, unit: u64) -> bool {
        self.conflicts >= unit * self.term
    }

    pub fn advance(&mut self) {
        self.conflicts = 0;
        let lowest_bit = self.index & self.index.wrapping_neg();
        (self.index, self.term) =
            if lowest_bit == self.term { (self.index + 1, 1) } else { (self.index, 2 * self.term) };
    }
}
