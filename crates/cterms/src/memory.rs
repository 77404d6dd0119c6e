//! Memory as a history of writes. Joining two paths costs nothing, and a read looks back for the writes that it meets.
//!
//! Each private object has a history of its own. The shared ones have one together, since they may overlap.

use std::collections::BTreeMap;
use std::rc::Rc;

use isat3_c::ir::{Access, Base, Source};
use isat3_term::Term;
use rustc_hash::FxHashMap;

use crate::translator::{Kind, Translator};
use crate::value::{NULL, ObjectId, Offset, Value, gcd};

pub type VersionId = u32;
/// At the start of the call.
pub const START: VersionId = 0;
/// The key of the shared objects' history.
pub const SHARED: ObjectId = NULL;

/// A read at one of so few offsets is made at each of them.
const FEW_POSITIONS: usize = 16;

#[derive(Clone)]
pub enum Content {
    Value(Access, Value),
    /// One byte throughout.
    Fill(Term),
    Copy {
        object: ObjectId,
        version: VersionId,
        offset: Offset,
    },
    /// Any values, for this reason.
    Guesses(Rc<str>),
    /// What a supplied function writes.
    Inputs(Source, isat3_c::ir::Key),
}

#[derive(Clone)]
pub struct Write {
    pub when: Term,
    pub object: ObjectId,
    pub offset: Offset,
    /// Without one, the whole object is written.
    pub size: Option<Offset>,
    pub content: Content,
}

#[derive(Clone)]
enum Version {
    Write(Rc<Write>, VersionId),
    Choice(Term, VersionId, VersionId),
}

/// Scalars that do not overlap, by offset.
pub type Cells = BTreeMap<i128, (Access, Value)>;

#[derive(Default)]
pub struct Memory {
    /// From 1 on.
    versions: Vec<Version>,
    /// The values that have been made up for an object that a version leaves open.
    pub cells: FxHashMap<(VersionId, ObjectId), Cells>,
    pub reads: FxHashMap<(VersionId, ObjectId, Offset, Access), Value>,
    /// Every write so far, for loops to see what they change.
    pub log: Vec<Rc<Write>>,
}

impl Memory {
    fn add(&mut self, version: Version) -> VersionId {
        self.versions.push(version);
        self.versions.len() as VersionId
    }

    pub fn choice(&mut self, condition: Term, yes: VersionId, no: VersionId) -> VersionId {
        if yes == no { yes } else { self.add(Version::Choice(condition, yes, no)) }
    }
}

impl Translator<'_> {
    fn space(&self, object: ObjectId) -> ObjectId {
        if self.object(object).is_shared { SHARED } else { object }
    }

    pub(crate) fn version(&self, object: ObjectId) -> VersionId {
        self.state.memory.get(&self.space(object)).copied().unwrap_or(START)
    }

    pub(crate) fn write(&mut self, write: Write) -> VersionId {
        let (write, object) = (Rc::new(write.clone()), write.object);
        self.memory.log.push(write.clone());
        let version = self.memory.add(Version::Write(write, self.version(object)));
        self.state.memory.insert(self.space(object), version);
        version
    }

    pub(crate) fn write_value(&mut self, object: ObjectId, offset: i128, access: Access, value: Value) {
        self.write(Write {
            when: self.fold.yes,
            object,
            offset: Offset::at(offset),
            size: Some(Offset::at(access.bytes)),
            content: Content::Value(access, value),
        });
    }

    /// The whole object gets any values.
    pub(crate) fn scramble(&mut self, when: Term, object: ObjectId, reason: &str) -> VersionId {
        self.write(Write { when, object, offset: Offset::at(0), size: None, content: Content::Guesses(reason.into()) })
    }

    /// Every shared object does.
    pub(crate) fn scramble_shared(&mut self, when: Term, reason: &str) {
        let anywhere = self.unknown_object(Kind::Lost, reason);
        self.scramble(when, anywhere, reason);
    }

    /// For two shared objects.
    pub(crate) fn may_overlap(&self, first: ObjectId, second: ObjectId) -> bool {
        match (&self.object(first).kind, &self.object(second).kind) {
            (Kind::Known(_), Kind::Known(_)) => false,
            (Kind::Known(Base::Local(_)), Kind::Input { is_late })
            | (Kind::Input { is_late }, Kind::Known(Base::Local(_))) => *is_late,
            _ => true,
        }
    }

    pub(crate) fn read_now(&mut self, object: ObjectId, offset: Offset, access: Access) -> Value {
        let (version, last) =
            (self.version(object), self.object(object).size.map(|size| i128::from(size) - i128::from(access.bytes)));
        match offset.variable.and_then(|_| offset.positions(last, FEW_POSITIONS)) {
            Some(positions) => self.read_each(version, object, offset, access, &positions),
            None => self.read(version, object, offset, access),
        }
    }

    /// The offset is one of these.
    pub(crate) fn read_each(
        &mut self,
        version: VersionId,
        object: ObjectId,
        offset: Offset,
        access: Access,
        positions: &[i128],
    ) -> Value {
        let (low, high) = match positions {
            [only] => return self.read(version, object, Offset::at(*only), access),
            _ => positions.split_at(positions.len() / 2),
        };
        let (below, above) = (
            self.read_each(version, object, offset, access, low),
            self.read_each(version, object, offset, access, high),
        );
        let is_below = self.is_within(offset, i128::MIN, high[0] - 1);
        self.choose(is_below, below, above)
    }

    pub(crate) fn read(&mut self, mut version: VersionId, object: ObjectId, offset: Offset, access: Access) -> Value {
        let mut passed = 0;
        while let Some(Version::Write(write, below)) = self.memory.versions.get((version as usize).wrapping_sub(1)) {
            let is_apart = match write.size {
                _ if write.object != object => !(self.proves() && self.may_overlap(write.object, object)),
                Some(size) => {
                    offset.highest.saturating_add(access.bytes.into()) <= write.offset.lowest
                        || write.offset.highest.saturating_add(size.highest) <= offset.lowest
                }
                None => false,
            };
            if !is_apart {
                break;
            }
            (version, passed) = (*below, passed + 1);
        }
        let key = (version, object, offset, access);
        if let Some(known) = self.memory.reads.get(&key) {
            return known.clone();
        } else if !self.spend(passed / 32 + u64::from(version.is_multiple_of(4))) {
            return self.zero(access);
        }
        let value = match self.memory.versions.get((version as usize).wrapping_sub(1)).cloned() {
            None => self.read_initial(object, offset, access),
            Some(Version::Choice(condition, yes, no)) => {
                let (yes, no) = (self.read(yes, object, offset, access), self.read(no, object, offset, access));
                self.choose(condition, yes, no)
            }
            Some(Version::Write(write, below)) => self.read_past(&write, [version, below], object, offset, access),
        };
        self.memory.reads.insert(key, value.clone());
        value
    }

    /// A read that may meet this write, which leads to the first of the versions from the second.
    fn read_past(
        &mut self,
        write: &Write,
        [version, below]: [VersionId; 2],
        object: ObjectId,
        offset: Offset,
        access: Access,
    ) -> Value {
        let (bytes, distance) = (i128::from(access.bytes), self.add_offsets(offset, -1, write.offset));
        let (mut is_inside, mut is_partial) = (self.fold.yes, self.fold.no);
        if let Some(size) = write.size.filter(|_| write.object == object) {
            let beyond = self.add_offsets(distance, -1, size);
            if distance.variable.is_none() && size.variable.is_none() {
                let cut = [-distance.constant, -beyond.constant].into_iter().find(|cut| (1..bytes).contains(cut));
                if let Some(cut) = cut {
                    return self.in_parts(access, cut as u8, |this, start, part| {
                        this.read(version, object, offset.moved(start.into()), part)
                    });
                }
            }
            let (starts_inside, ends_inside) =
                (self.is_within(distance, 0, i128::MAX), self.is_within(beyond, i128::MIN, -bytes));
            is_inside = self.fold.and(starts_inside, ends_inside);
            // Where both ends of the write are at multiples of the size of the read from it, nothing is cut.
            let is_aligned = |gap: Offset| {
                gap.variable.is_none() && !(1 - bytes..0).contains(&gap.constant)
                    || gcd(gap.step, access.bytes.into()) == bytes as u64 && gap.constant % bytes == 0
            };
            let is_one_value = matches!(write.content, Content::Value(own, _) if own.bytes != access.bytes)
                && distance.variable.is_some();
            if is_one_value || !is_aligned(distance) || !is_aligned(beyond) {
                let (ends_after, starts_before) =
                    (self.is_within(distance, 1 - bytes, i128::MAX), self.is_within(beyond, i128::MIN, -1));
                is_partial = self.fold.and(ends_after, starts_before);
                is_inside = if is_one_value { self.fold.no } else { is_inside };
            } else if distance.variable.is_some() && size == Offset::at(bytes) {
                is_inside = self.is_within(distance, 0, 0);
            }
        }
        let (is_inside, is_partial) = (self.fold.and(write.when, is_inside), self.fold.and(write.when, is_partial));
        let mut value = (is_inside != self.fold.yes).then(|| self.read(below, object, offset, access));
        if is_partial != self.fold.no {
            let guess = self.guess(access.scalar, &self.here("a read that may meet part of a write"));
            value = value.map(|old| self.choose(is_partial, guess, old));
        }
        if is_inside == self.fold.no {
            return value.expect("the write does not cover it");
        }
        let written = match &write.content {
            _ if write.object != object && !matches!(self.object(write.object).kind, Kind::Lost) => {
                self.read_open(version, object, offset, access, &self.here("pointers that may overlap, at the read"))
            }
            Content::Guesses(reason) => self.read_open(version, object, offset, access, reason),
            Content::Value(own, value) => {
                self.part(value, *own, if distance.variable.is_none() { distance.constant as u8 } else { 0 }, access)
            }
            &Content::Fill(byte) => self.repeated(byte, access),
            &Content::Copy { object, version, offset } => {
                let from = self.add_offsets(offset, 1, distance);
                self.read(version, object, from, access)
            }
            Content::Inputs(source, switch) => {
                self.read_input(version, object, source, Some(*switch), distance, access)
            }
        };
        value.map_or(written.clone(), |old| self.choose(is_inside, written, old))
    }

    /// Reads from the cells of an object at a version. `make` gives the value where there is none, or adds a cell.
    pub(crate) fn read_cells(
        &mut self,
        key: (VersionId, ObjectId),
        offset: i128,
        access: Access,
        make: &dyn Fn(&mut Self, i128, Access) -> Option<Value>,
    ) -> Value {
        let (cells, end) = (self.memory.cells.entry(key).or_default(), offset + i128::from(access.bytes));
        let last = cells.range(..end).next_back().filter(|(start, cell)| *start + i128::from(cell.0.bytes) > offset);
        match last.map(|(&start, cell)| (start, start + i128::from(cell.0.bytes), cell.clone())) {
            Some((start, stop, (whole, value))) if start <= offset && end <= stop => {
                self.part(&value, whole, (offset - start) as u8, access)
            }
            Some((start, stop, _)) => {
                let cut = if start > offset { start } else { stop } - offset;
                self.in_parts(access, cut as u8, |this, start, part| {
                    this.read_cells(key, offset + i128::from(start), part, make)
                })
            }
            None => make(self, offset, access).unwrap_or_else(|| self.read_cells(key, offset, access, make)),
        }
    }
}
