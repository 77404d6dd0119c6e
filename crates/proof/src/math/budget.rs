//! The work that one step may take, so that a wrong proof cannot hang the checker.

use std::cell::Cell;

use rug::Rational;

use crate::Checked;

const ALLOWANCE: u64 = 1 << 28;

#[derive(Default)]
pub struct Budget(Cell<u64>);

impl Budget {
    pub fn renew(&self) {
        self.0.set(0);
    }

    pub fn spent(&self) -> u64 {
        self.0.get()
    }

    /// After one failure, all further work fails.
    pub fn spend(&self, work: u64) -> Checked<()> {
        self.0.set(self.0.get().saturating_add(work));
        crate::require(self.0.get() <= ALLOWANCE, "the step is too large to check")
    }
}

/// The work of one operation on a number. Reducing a fraction takes more than linear time, so no number passes 2^24 bits.
pub fn length(value: &Rational) -> u64 {
    let pieces = (u64::from(value.numer().significant_bits()) + u64::from(value.denom().significant_bits())) / 16;
    if pieces < 16 { pieces } else { pieces * pieces.isqrt() / 4 }
}
