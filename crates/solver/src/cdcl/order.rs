//! The decision order: a heap of the Boolean variables that took part in recent conflicts, and their saved phases.
//!
//! Every unassigned variable with a positive activity is in the heap.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Trail;
use crate::literal::{BoolVar, Lit, NumVar};

const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

pub struct Order {
    activity: Vec<f64>,
    phase: Vec<bool>,
    place: Vec<u32>,
    heap: Vec<BoolVar>,
    increment: f64,
    /// For each numeric variable, the last conflict that involved it; 0 for none.
    involvement: Vec<u64>,
    pub conflicts: u64,
    /// Decides the first phases, so that jobs search differently. With 0 they are all false.
    pub phase_seed: u64,
}

impl Order {
    pub fn new() -> Self {
        Order {
            activity: Vec::new(),
            phase: Vec::new(),
            place: Vec::new(),
            heap: Vec::new(),
            increment: 1.0,
            involvement: Vec::new(),
            conflicts: 1,
            phase_seed: 0,
        }
    }

    pub fn grow(&mut self, variables: usize) {
        self.activity.resize(variables, 0.0);
        let first_phase =
            |var: usize| FxBuildHasher.hash_one((var as u64).wrapping_mul(self.phase_seed)).count_ones() % 2 == 1;
        self.phase.extend((self.phase.len()..variables).map(first_phase));
        self.place.resize(variables, ABSENT);
    }

    pub fn activity(&self, var: BoolVar) -> f64 {
        self.activity[var.index()]
    }

    pub fn highest_activity(&self) -> f64 {
        self.activity.iter().copied().fold(0.0, f64::max)
    }

    pub fn saved_phase(&self, var: BoolVar) -> Lit {
        var.lit(self.phase[var.index()])
    }

    pub fn bump(&mut self, var: BoolVar) {
        self.activity[var.index()] += self.increment;
        match self.place[var.index()] {
            ABSENT => self.insert(var),
            place => self.sift_up(place as usize),
        }
    }

    pub fn involve(&mut self, var: NumVar) {
        if self.involvement.len() <= var.index() {
            self.involvement.resize(var.index() + 1, 0);
        }
        self.involvement[var.index()] = self.conflicts;
    }

    pub fn last_conflict_of(&self, var: NumVar) -> Option<u64> {
        self.involvement.get(var.index()).copied().filter(|&conflict| conflict > 0)
    }

    pub fn decay(&mut self, factor: f64) {
        self.conflicts += 1;
        self.increment /= factor;
        if self.increment > RESCALE_ABOVE {
            self.activity.iter_mut().for_each(|activity| *activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    #[inline]
    pub fn unassigned(&mut self, lit: Lit) {
        let var = lit.var();
        self.phase[var.index()] = lit.is_positive();
        if self.place[var.index()] == ABSENT && self.activity(var) > 0.0 {
            self.insert(var);
        }
    }

    pub fn forget(&mut self, variables: &[BoolVar]) {
        variables.iter().for_each(|var| self.activity[var.index()] = 0.0);
        for var in std::mem::take(&mut self.heap) {
            self.place[var.index()] = ABSENT;
            if self.activity(var) > 0.0 {
                self.insert(var);
            }
        }
    }

    pub fn pop_unassigned(&mut self, trail: &Trail) -> Option<BoolVar> {
        while !self.heap.is_empty() {
            let top = self.heap.swap_remove(0);
            self.place[top.index()] = ABSENT;
            self.sift_down_from_top();
            if trail.value(top.lit(true)).is_none() {
                return Some(top);
            }
        }
        None
    }

    fn insert(&mut self, var: BoolVar) {
        self.heap.push(var);
        self.sift_up(self.heap.len() - 1);
    }

    fn put(&mut self, place: usize, var: BoolVar) {
        self.heap[place] = var;
        self.place[var.index()] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let var = self.heap[place];
        while place > 0 && self.activity(self.heap[(place - 1) / 2]) < self.activity(var) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    fn sift_down_from_top(&mut self) {
        let Some(&var) = self.heap.first() else { return };
        let mut place = 0;
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let prefers_right =
                self.heap.get(2 * place + 2).is_some_and(|&right| self.activity(right) > self.activity(left));
            let child = 2 * place + 1 + usize::from(prefers_right);
            if self.activity(self.heap[child]) <= self.activity(var) {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, var);
    }
}
