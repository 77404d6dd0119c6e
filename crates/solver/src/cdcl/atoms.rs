//! Atoms: Boolean variables that stand for `x <= threshold`, so that clauses can mention bounds.
//!
//! Each variable's atoms are sorted, which makes those that a new bound decides one contiguous run.

use smallvec::SmallVec;

use crate::exact::Delta;
use crate::literal::{BoolVar, Bound, Cell, Lit, NumVar};

/// An atom's exact meaning: `x <= threshold`, where an infinitesimal part of -1 makes it strict.
pub type Threshold = Delta;

#[derive(Clone, Debug)]
pub struct Atom {
    pub var: NumVar,
    /// The highest cell with a value that satisfies the atom.
    pub cell: Cell,
    /// The threshold lies inside `cell`, which therefore holds values on both sides of it.
    pub splits_cell: bool,
    /// Atoms of the formula have one. Those made for learned clauses do not, and are recycled with the clauses.
    pub threshold: Option<Threshold>,
}

impl Atom {
    /// The bound that follows from the atom having this truth value.
    #[inline]
    pub fn consequence(&self, truth: bool) -> Bound {
        if truth {
            Bound { side: self.var.upper(), cell: self.cell }
        } else {
            Bound { side: self.var.lower(), cell: -self.cell - Cell::from(!self.splits_cell) }
        }
    }

    /// The weakest bound that gives the atom this truth value.
    #[inline]
    pub fn condition(&self, truth: bool) -> Bound {
        !self.consequence(!truth)
    }
}

#[derive(Clone, Copy)]
#[repr(Rust, packed(8))]
pub struct Entry {
    cell: Cell,
    splits_cell: bool,
    pub atom: BoolVar,
}

#[derive(Default)]
pub struct Atoms {
    /// Indexed by Boolean variable. Kept apart from `meanings` so that plain Booleans stay in the cache.
    is_atom: Vec<bool>,
    meanings: Vec<Option<Box<Atom>>>,
    sorted: Vec<SmallVec<[Entry; 2]>>,
}

impl Atoms {
    pub fn add_boolean(&mut self) {
        self.is_atom.push(false);
        self.meanings.push(None);
    }

    pub fn add_numeric(&mut self) {
        self.sorted.push(SmallVec::new());
    }

    #[inline]
    pub fn get(&self, var: BoolVar) -> Option<&Atom> {
        if self.is_atom[var.index()] { self.meanings[var.index()].as_deref() } else { None }
    }

    pub fn is_transient(&self, var: BoolVar) -> bool {
        self.get(var).is_some_and(|atom| atom.threshold.is_none())
    }

    /// The variable of an equivalent atom, which gains the threshold, or else the place where `atom` belongs.
    pub fn find(&mut self, atom: &Atom) -> Result<BoolVar, usize> {
        let sorted = &self.sorted[atom.var.index()];
        let place = sorted.binary_search_by(|entry| {
            let by_cell = ({ entry.cell }, !entry.splits_cell).cmp(&(atom.cell, !atom.splits_cell));
            let by_threshold =
                || self.get(entry.atom).and_then(|old| old.threshold.as_ref()).cmp(&atom.threshold.as_ref());
            if atom.splits_cell { by_cell.then_with(by_threshold) } else { by_cell }
        })?;
        let found = sorted[place].atom;
        if let Some(old) = &mut self.meanings[found.index()]
            && old.threshold.is_none()
        {
            old.threshold.clone_from(&atom.threshold);
        }
        Ok(found)
    }

    pub fn insert(&mut self, place: usize, var: BoolVar, atom: Atom) {
        self.sorted[atom.var.index()]
            .insert(place, Entry { cell: atom.cell, splits_cell: atom.splits_cell, atom: var });
        self.is_atom[var.index()] = true;
        self.meanings[var.index()] = Some(Box::new(atom));
    }

    /// Binary clauses that order the atom at `place` against its neighbours in the same cell, as bounds cannot.
    pub fn orderings(&self, var: NumVar, place: usize) -> impl Iterator<Item = [Lit; 2]> {
        let sorted = &self.sorted[var.index()];
        let neighbours = sorted[place.saturating_sub(1)..sorted.len().min(place + 2)].windows(2);
        neighbours
            .filter(|pair| pair[0].splits_cell && pair[1].splits_cell && { pair[0].cell } == { pair[1].cell })
            .map(|pair| [pair[0].atom.lit(false), pair[1].atom.lit(true)])
    }

    /// The atoms that `bound` decides, and `previous`, a weaker bound on the same side, does not.
    #[inline]
    pub fn decided_by(&self, bound: Bound, previous: Cell) -> &[Entry] {
        let sorted = &self.sorted[bound.side.var().index()];
        let upper = bound.side.is_upper();
        let key = |entry: &Entry| entry.cell - Cell::from(upper && entry.splits_cell);
        let (from, to) = if upper { (bound.cell, previous) } else { (-previous, -bound.cell) };
        let run = &sorted[sorted.partition_point(|entry| key(entry) < from)..];
        &run[..run.iter().take_while(|entry| key(entry) < to).count()]
    }

    pub fn remove(&mut self, doomed: &[BoolVar]) {
        let owners = doomed.iter().filter_map(|var| {
            self.is_atom[var.index()] = false;
            self.meanings[var.index()].take().map(|atom| atom.var)
        });
        let mut owners: Vec<NumVar> = owners.collect();
        owners.sort_unstable();
        owners.dedup();
        for owner in owners {
            self.sorted[owner.index()].retain(|entry| self.is_atom[entry.atom.index()]);
        }
    }
}
