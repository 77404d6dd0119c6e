//! Operations through pointers, and on them.

use std::rc::Rc;

use isat3_c::ir::{Access, Base, Comparison, OFFSET, Operand, Scalar};
use isat3_term::{Sort, Term};

use crate::harness::{Input, Probe};
use crate::memory::{Content, Write};
use crate::translator::{Kind, Translator};
use crate::value::{DEVICE, NULL, ObjectId, Offset, Target, Value};

impl Translator<'_> {
    pub(crate) fn targets(&mut self, operand: Operand) -> Rc<[Target]> {
        match self.operand(operand, Scalar::Pointer) {
            Value::Pointer(targets) => targets,
            Value::Number(_) => {
                let object = self.unknown_object(Kind::Lost, &self.here("a value of another type"));
                [Target { when: self.fold.yes, object, offset: Offset::at(0), is_stray: false }].into()
            }
        }
    }

    pub(crate) fn index(&mut self, base: Operand, index: Term, stride: i64, length: Option<u64>) -> Value {
        let (mut index, mut is_valid, mut targets) = (self.offset_of(index), self.fold.yes, Vec::<Target>::new());
        if let Some(last) = length.map(|length| i128::from(length) - 1) {
            is_valid = self.is_within(index, 0, last);
            (index.lowest, index.highest) = (index.lowest.max(0), index.highest.min(last));
        }
        for target in self.targets(base).iter() {
            let offset = self.add_offsets(target.offset, stride, index);
            let valid = Target { when: self.fold.and(target.when, is_valid), offset, ..*target };
            let stray = Target {
                when: self.fold.and_not(target.when, is_valid),
                offset: Offset::at(0),
                is_stray: true,
                ..*target
            };
            for new in [valid, stray].into_iter().filter(|new| new.when != self.fold.no).collect::<Vec<_>>() {
                match targets.iter_mut().find(|known| (known.object, known.is_stray) == (new.object, new.is_stray)) {
                    Some(known) => known.when = self.fold.or(known.when, new.when),
                    None => targets.push(new),
                }
            }
        }
        Value::Pointer(targets.into())
    }

    /// The condition that an access of this size leaves the object.
    fn is_outside(&mut self, target: &Target, size: Offset) -> Term {
        match self.object(target.object).size {
            _ if target.is_stray => self.fold.yes,
            None => self.fold.no,
            Some(limit) => {
                let end = self.add_offsets(target.offset, 1, size);
                let ends = [self.is_within(target.offset, 0, i128::MAX), self.is_within(end, i128::MIN, limit.into())];
                let is_inside = self.fold.and(ends[0], ends[1]);
                self.fold.not(is_inside)
            }
        }
    }

    fn forbid_fault(&mut self, target: &Target, is_outside: Term) {
        let is_null = if target.object == NULL {
            self.fold.yes
        } else {
            self.object(target.object).is_null.unwrap_or(self.fold.no)
        };
        let is_fault = self.fold.or(is_null, is_outside);
        let faults = self.fold.and(target.when, is_fault);
        self.forbid(faults);
    }

    /// Why this object's bytes cannot be followed, if so.
    fn unreadable(&self, object: ObjectId) -> Option<String> {
        let contested = &self.flow.contested;
        let is_contested = match self.object(object).kind {
            Kind::Nowhere | Kind::Known(Base::Function(_)) => return Some(self.here("a read at a fixed address")),
            Kind::Lost => return self.object(object).reason.clone(),
            Kind::Known(base) => {
                contested.contains(&base) || self.object(object).is_shared && contested.contains(&Base::Null)
            }
            Kind::Input { .. } => contested.iter().any(|base| *base == Base::Null || self.flow.exposed.contains(base)),
        };
        (is_contested && self.proves()).then(|| self.here("a variable that an interrupt shares,"))
    }

    pub(crate) fn load(&mut self, address: Operand, access: Access, is_volatile: bool) -> Value {
        if is_volatile && self.proves() {
            return self.guess(access.scalar, &self.here("a volatile read"));
        }
        let mut total = None;
        for target in self.targets(address).iter() {
            let is_outside = self.is_outside(target, Offset::at(access.bytes));
            self.forbid_fault(target, is_outside);
            let mut value = match self.unreadable(target.object) {
                Some(reason) => Some(self.guess(access.scalar, &reason)),
                None => (is_outside != self.fold.yes).then(|| self.read_now(target.object, target.offset, access)),
            };
            if is_outside != self.fold.no && self.proves() {
                let guess = self.guess(access.scalar, &self.here("a read that may be out of bounds"));
                value = Some(value.map_or(guess.clone(), |value| self.choose(is_outside, guess, value)));
            }
            total =
                [total, value].into_iter().flatten().reduce(|others, value| self.choose(target.when, value, others));
        }
        total.unwrap_or_else(|| self.zero(access))
    }

    /// Without a size, all of the object is written. `when` is a further condition.
    pub(crate) fn store(&mut self, address: Operand, when: Term, size: Option<Offset>, content: &Content) {
        for target in self.targets(address).iter() {
            let target = Target { when: self.fold.and(when, target.when), ..*target };
            let is_outside = self.is_outside(&target, size.unwrap_or(Offset::at(0)));
            self.forbid_fault(&target, is_outside);
            let Target { when, object, offset, is_stray } = target;
            match self.object(object).kind {
                _ if when == self.fold.no || object == NULL && offset.variable.is_none() => {}
                Kind::Nowhere | Kind::Lost => self.store_anywhere(address, when),
                // An input is as long as the program needs it to be.
                Kind::Input { .. } if is_stray && self.proves() => {
                    _ = self.scramble(when, object, &self.here("a write at an index that may be too large"))
                }
                _ => {
                    let extra = self.fold.and(when, is_outside);
                    if extra != self.fold.no && self.proves() {
                        let place = self.here("a write");
                        self.records.corruptions.push(Probe { guard: self.state.guard, extra });
                        self.records.stray_writes.entry(extra).or_insert(place);
                    }
                    if !is_stray {
                        self.write(Write { when, object, offset, size, content: content.clone() });
                    }
                }
            }
        }
    }

    fn store_anywhere(&mut self, address: Operand, when: Term) {
        let Some(frame) = self.frames.last().filter(|_| self.proves()) else { return };
        let (bases, reason) = (
            self.flow.targets(self.program, frame.function, address),
            self.here("a write through a pointer that is not followed"),
        );
        self.scramble_all(&bases, when, &reason);
    }

    /// As `Flow` names them.
    pub(crate) fn scramble_all(&mut self, bases: &isat3_c::flow::Targets, when: Term, reason: &str) {
        if bases.contains(&Base::Null) {
            self.scramble_shared(when, reason);
        }
        for &base in bases {
            let objects = match base {
                Base::Global(id) if !self.program.global(id).is_constant => vec![self.object_of(base)],
                Base::Local(id) => self.frames.iter().filter_map(|frame| frame.locals.get(&id)).copied().collect(),
                _ => Vec::new(),
            };
            // An outer call's variable that is not ours to name may lie behind an input.
            if objects.is_empty() && self.flow.exposed.contains(&base) && matches!(base, Base::Local(_)) {
                self.scramble_shared(when, reason);
            }
            objects.into_iter().for_each(|object| _ = self.scramble(when, object, reason));
        }
    }

    pub(crate) fn copy(&mut self, to: Operand, from: Operand, size: Offset) {
        let mut parts = Vec::new();
        for source in self.targets(from).iter() {
            let is_outside = self.is_outside(source, size);
            self.forbid_fault(source, is_outside);
            let content = match self.unreadable(source.object) {
                Some(reason) => Content::Guesses(reason.into()),
                None => {
                    Content::Copy { object: source.object, version: self.version(source.object), offset: source.offset }
                }
            };
            parts.push((self.fold.and_not(source.when, is_outside), content));
            parts.push((
                self.fold.and(source.when, is_outside),
                Content::Guesses(self.here("a read that may be out of bounds").into()),
            ));
        }
        parts.into_iter().for_each(|(when, content)| self.store(to, when, Some(size), &content));
    }

    fn is_null(&mut self, id: ObjectId) -> Term {
        let object = self.object(id);
        let is_null = match (&object.kind, object.is_null, object.source.as_ref().map(|source| source.key)) {
            (Kind::Known(_), ..) => self.fold.no,
            (_, Some(known), _) => known,
            (_, _, Some(key)) => {
                let variable = self.variable("is_null", Sort::Bool, None);
                self.inputs.push(Input { root: self.root, key, variable, switch: None });
                variable
            }
            _ => self.guess_truth(&object.reason.clone().unwrap_or_default()),
        };
        *self.objects[id as usize].is_null.insert(is_null)
    }

    pub(crate) fn compare_pointers(&mut self, comparison: Comparison, [left, right]: [Operand; 2]) -> Term {
        if comparison == Comparison::NotEqual {
            let are_equal = self.compare_pointers(Comparison::Equal, [left, right]);
            return self.fold.not(are_equal);
        }
        let (left, right, mut any) = (self.targets(left), self.targets(right), self.fold.no);
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let holds = self
                .compare_targets(comparison, a, b)
                .unwrap_or_else(|| self.guess_truth(&self.here("a comparison of pointers to different objects")));
            let both = self.fold.and(a.when, b.when);
            let case = self.fold.and(both, holds);
            any = self.fold.or(any, case);
        }
        any
    }

    fn compare_targets(&mut self, comparison: Comparison, a: &Target, b: &Target) -> Option<Term> {
        let (is_absolute, is_zero) = (
            |target: &Target| matches!(target.object, NULL | DEVICE),
            |target: &Target| target.offset == Offset::at(0),
        );
        // Addresses wrap.
        let is_plain = |target: &Target| {
            is_absolute(target)
                && target.offset.lowest >= 0
                && target.offset.highest >> (8 * self.program.pointer_bytes) == 0
        };
        if a.is_stray || b.is_stray {
            return None;
        } else if a.object == b.object && !is_absolute(a) || is_plain(a) && is_plain(b) {
            let distance = self.add_offsets(a.offset, -1, b.offset);
            let (lowest, highest) = if comparison == Comparison::Equal {
                (0, 0)
            } else {
                (i128::MIN, -i128::from(comparison == Comparison::Less))
            };
            return Some(self.is_within(distance, lowest, highest));
        }
        // The end of one object may be the start of another, and literals may share their bytes.
        let is_inside = |target: &Target| match self.object(target.object) {
            object if matches!(object.kind, Kind::Known(Base::Function(_))) => is_zero(target),
            object => {
                object.size.is_some_and(|size| target.offset.lowest >= 0 && target.offset.highest < i128::from(size))
            }
        };
        let is_literal = |target: &Target| matches!(self.object(target.object).kind, Kind::Known(Base::Global(id)) if self.program.global(id).is_literal);
        let is_known = |target: &Target| matches!(self.object(target.object).kind, Kind::Known(_));
        let (null, other) = if a.object == NULL { (a, b) } else { (b, a) };
        match () {
            () if comparison != Comparison::Equal => None,
            () if null.object == NULL
                && is_zero(null)
                && !is_absolute(other)
                && (is_zero(other) || is_known(other)) =>
            {
                Some(self.is_null(other.object))
            }
            () if !self.proves() || is_inside(a) && is_inside(b) && !(is_literal(a) && is_literal(b)) => {
                Some(self.fold.no)
            }
            () => None,
        }
    }

    pub(crate) fn distance(&mut self, [left, right]: [Operand; 2]) -> Term {
        match (&self.targets(left)[..], &self.targets(right)[..]) {
            ([a], [b]) if a.object == b.object && !a.is_stray && !b.is_stray => {
                let distance = self.add_offsets(a.offset, -1, b.offset);
                let total = self.total(distance);
                self.wrap(total, OFFSET)
            }
            _ => self.guess_number(Scalar::Int(OFFSET), &self.here("a difference of pointers")),
        }
    }
}
