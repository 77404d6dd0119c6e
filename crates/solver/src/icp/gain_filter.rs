//! Which improvements are worth a place on the trail.
//!
//! The more often a bound has moved since the last decision, the further it must move next time, and in the end it
//! stays put. So bounds that creep around a cycle stop, and splitting or the simplex takes over.

use isat3_tuning::Tuning;

use crate::cdcl::Trail;
use crate::literal::{Bound, Kind, NumVar};

/// The least share of a real bound's scale that counts as progress, by the number of moves so far.
const REAL_GAINS: [f64; 16] =
    [LEAST_GAIN, 0.01, 0.02, 0.05, 0.05, 0.1, 0.1, 0.1, 0.2, 0.2, 0.2, 0.3, 0.3, 0.3, 0.4, 0.4];
pub const LEAST_GAIN: f64 = 0.004;

#[derive(Clone, Copy, Default)]
struct Moves {
    round: u32,
    count: u32,
}

pub struct GainFilter {
    /// The user's floor for real bounds.
    pub minimum: f64,
    pub(super) tuning: &'static Tuning,
    round: u32,
    moves: Vec<Moves>,
    /// Sums that no other constraint reads.
    only_atoms: Vec<bool>,
}

impl GainFilter {
    pub fn new(minimum: f64, tuning: &'static Tuning) -> Self {
        GainFilter { minimum, tuning, round: 0, moves: Vec::new(), only_atoms: Vec::new() }
    }

    pub fn add_variable(&mut self) {
        self.moves.extend([Moves::default(); 2]);
        self.only_atoms.push(false);
    }

    pub fn start_round(&mut self) {
        self.round = self.round.wrapping_add(1);
    }

    pub fn watch_only_atoms(&mut self, var: NumVar) {
        self.only_atoms[var.index()] = true;
    }

    pub fn watch_everything(&mut self, var: NumVar) {
        self.only_atoms[var.index()] = false;
    }

    pub fn watches_only_atoms(&self, var: NumVar) -> bool {
        self.only_atoms[var.index()]
    }

    /// `bound` is a consistent improvement.
    #[inline]
    pub fn admits(&mut self, trail: &Trail, bound: Bound) -> bool {
        let (old, opposite) = (trail.limit(bound.side), trail.limit(-bound.side));
        if self.watches_only_atoms(bound.side.var()) {
            return !trail.atoms.decided_by(bound, old.cell).is_empty();
        }
        let moves = &mut self.moves[bound.side.index()];
        if moves.round != self.round {
            *moves = Moves { round: self.round, count: 0 };
        }
        let admitted = match old.kind {
            _ if old.cell == old.kind.top() => true,
            Kind::Integer => {
                moves.count < self.tuning.free_integer_moves
                    || old.cell.saturating_sub(bound.cell) >= old.cell / 8 + opposite.cell / 8
            }
            Kind::Real => REAL_GAINS.get(moves.count as usize).is_some_and(|share| {
                let (value, _) = Kind::Real.value(bound.cell);
                let scale = (old.value + opposite.value).min(old.value.abs().max(value.abs()));
                old.value - value >= self.minimum.max(share * scale)
            }),
        };
        moves.count += u32::from(admitted);
        admitted
    }
}
