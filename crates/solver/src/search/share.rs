//! Gives a costly technique a share of the counted work that grows with how often it succeeds.

/// Unused credit is capped, so that a quiet spell cannot pay for a long burst later.
const MAX_CREDIT: f64 = 2e6;
const MEMORY: f64 = 64.0;

pub struct Share {
    /// The technique's work for each unit of other work: `floor + gain * success`.
    floor: f64,
    gain: f64,
    success: f64,
    credit: f64,
    settled_at: u64,
}

impl Share {
    pub fn new(floor: f64, gain: f64, credit: f64) -> Self {
        Share { floor, gain, success: 0.1, credit, settled_at: 0 }
    }

    /// The work that the technique may spend now.
    pub fn credit(&mut self, work: u64) -> u64 {
        let earned = (work - self.settled_at) as f64 * (self.floor + self.gain * self.success);
        self.credit = (self.credit + earned).min(MAX_CREDIT);
        self.settled_at = work;
        self.credit as u64
    }

    /// Books the work since the last call of `credit`.
    pub fn charge(&mut self, work: u64, succeeded: bool) {
        self.credit -= (work - self.settled_at) as f64;
        self.settled_at = work;
        self.success += (f64::from(u8::from(succeeded)) - self.success) / MEMORY;
    }

    /// Forgives debt from work that was not optional.
    pub fn forgive(&mut self) {
        self.credit = self.credit.max(0.0);
    }
}
