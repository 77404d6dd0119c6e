//! Gives a costly technique a share of the counted work that grows with how often it succeeds.

use isat3_tuning::Tuning;

pub struct WorkAccount {
    /// The technique's work for each unit of other work: `floor + gain * success`.
    floor: f64,
    gain: f64,
    /// Whether narrower bounds count as a success, as a conflict does.
    pub rewards_narrowing: bool,
    success: f64,
    credit: f64,
    settled_at: u64,
    tuning: &'static Tuning,
}

/// Rows of the schedule that name the same account share it.
#[derive(Clone, Copy, PartialEq)]
pub enum Account {
    Simplex,
    EarlyAffine,
    Affine,
    Witness,
    RelaxedWitness,
    Algebra,
    Lattices,
    Equalities,
}

impl Account {
    pub const ALL: [Account; 8] = [
        Account::Simplex,
        Account::EarlyAffine,
        Account::Affine,
        Account::Witness,
        Account::RelaxedWitness,
        Account::Algebra,
        Account::Lattices,
        Account::Equalities,
    ];

    pub fn open(self, tuning: &'static Tuning) -> WorkAccount {
        let (floor, gain, credit) = match self {
            Account::Simplex => (tuning.simplex_floor, tuning.simplex_gain, tuning.first_credit),
            Account::EarlyAffine => (tuning.early_affine_floor, tuning.early_affine_gain, 0.0),
            Account::Affine => (tuning.affine_floor, tuning.affine_gain, 10.0 * tuning.first_credit),
            Account::Witness => (tuning.witness_floor, 0.0, tuning.first_credit),
            Account::RelaxedWitness => (tuning.relaxed_witness_floor, 0.0, 0.0),
            Account::Algebra => (tuning.algebra_floor, tuning.algebra_gain, 1.0),
            Account::Lattices => (tuning.lattice_floor, 0.0, tuning.first_credit),
            Account::Equalities => (tuning.congruence_floor, 0.0, tuning.first_credit),
        };
        let rewards_narrowing = self == Account::Affine;
        WorkAccount { floor, gain, rewards_narrowing, success: 0.1, credit, settled_at: 0, tuning }
    }
}

impl WorkAccount {
    /// The work that the technique may spend now.
    pub fn credit(&mut self, work: u64) -> u64 {
        let earned = (work - self.settled_at) as f64 * (self.floor + self.gain * self.success);
        self.credit = (self.credit + earned).min(self.tuning.most_credit);
        self.settled_at = work;
        self.credit as u64
    }

    /// Books the work since the last call of `credit`.
    pub fn charge(&mut self, work: u64, succeeded: bool) {
        let spent = (work - self.settled_at) as f64;
        (self.credit, self.settled_at) = (self.credit - spent, work);
        // A costly run counts as several, or a large problem would pay for its first hopes for seconds.
        let weight = (spent / self.tuning.success_work).min(0.5).max(self.tuning.success_memory.recip());
        self.success += (f64::from(u8::from(succeeded)) - self.success) * weight;
    }

    /// Forgives debt from work that was not optional.
    pub fn forgive(&mut self) {
        self.credit = self.credit.max(0.0);
    }
}
