//! The explanations that one analysis has asked for. They depend on the bound that is asked about, so a proof must use the same.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::literal::{Cell, Premise};

/// The bound that was explained, and the places of its premises.
type Explained = (Cell, Range<usize>);

#[derive(Default)]
pub struct Explanations {
    by_event: FxHashMap<u32, SmallVec<[Explained; 1]>>,
    premises: Vec<Premise>,
}

impl Explanations {
    pub fn clear(&mut self) {
        self.by_event.clear();
        self.premises.clear();
    }

    pub(super) fn note(&mut self, event: u32, cell: Cell, premises: &[Premise]) {
        self.by_event.entry(event).or_default().push((cell, self.premises.len()..self.premises.len() + premises.len()));
        self.premises.extend_from_slice(premises);
    }

    /// Among those of the event that give at least the `needed` bound.
    pub fn weakest_for(&self, event: u32, needed: Cell) -> Option<(Cell, &[Premise])> {
        let (cell, places) = self.by_event.get(&event)?.iter().filter(|it| it.0 <= needed).max_by_key(|it| it.0)?;
        Some((*cell, &self.premises[places.clone()]))
    }
}
