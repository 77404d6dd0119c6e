//! What objects hold where the program has not written them: initial values, inputs and guesses.

use isat3_c::ir::{Access, Base, Content, GlobalId, Key, Scalar, Source, Start, Unit};
use isat3_term::{FloatOp, FloatValue, Sort};

use crate::harness::Input;
use crate::memory::{Cells, START, VersionId};
use crate::translator::{Kind, Object, Translator};
use crate::value::{ObjectId, Offset, Value};

/// A read of a table at an unknown index is made at each of at most so many.
const LONGEST_TABLE: usize = 4096;
const LONGEST_INPUT_TABLE: usize = 64;

impl Translator<'_> {
    pub(crate) fn read_initial(&mut self, object: ObjectId, offset: Offset, access: Access) -> Value {
        let Object { kind, source, reason, .. } = self.object(object);
        let reason = match (kind, source.clone()) {
            (_, Some(source)) => return self.read_input(START, object, &source, None, offset, access),
            (&Kind::Known(Base::Global(id)), _) => match self.program.global(id).start {
                Start::Unknown(reason) => self.program.reason(reason).into(),
                _ if self.flow.prepared.contains(&Base::Global(id)) => {
                    format!("what a constructor leaves in '{}'", self.program.global(id).name)
                }
                _ if self.starts_from_image(id)
                    && let Some(value) = self.read_image(object, id, offset, access) =>
                {
                    return value;
                }
                _ => format!("what earlier calls leave in '{}'", self.program.global(id).name),
            },
            (&Kind::Known(Base::Local(id)), _) => {
                format!("'{}', which may have no value,", self.program.locals[id as usize].name)
            }
            _ => reason.clone().unwrap_or_default(),
        };
        self.read_open(START, object, offset, access, &if reason.ends_with(',') { self.here(&reason) } else { reason })
    }

    /// A witness takes it that nothing has changed the variables that are no part of the state.
    fn starts_from_image(&self, id: GlobalId) -> bool {
        self.program.is_snippet
            || self.flow.is_fixed(self.program, id)
            || !self.proves() && !self.cells.iter().any(|cell| cell.global == id)
    }

    /// The scalars of an initialiser, if they do not overlap in part.
    pub(crate) fn image(&mut self, id: GlobalId) -> Option<Cells> {
        let mut cells = Cells::new();
        for piece in &self.program.global(id).image {
            let (start, size) = (
                i128::from(piece.offset),
                if let Content::Value(access, _) = piece.content { access.bytes.into() } else { 0 },
            );
            let end = start
                + i128::from(if let Content::Zeros(size) | Content::Unknown(size, _) = piece.content {
                    size
                } else {
                    size
                });
            let met: Vec<(i128, i128)> = cells
                .range(..end)
                .rev()
                .map(|(&from, cell)| (from, from + i128::from(cell.0.bytes)))
                .take_while(|cell| cell.1 > start)
                .collect();
            for (from, to) in met {
                cells.remove(&from).filter(|_| start <= from && to <= end)?;
            }
            match piece.content {
                Content::Value(access, operand) => {
                    _ = cells.insert(start, (access, self.operand(operand, access.scalar)))
                }
                Content::Zeros(_) => {}
                Content::Unknown(size, reason) => {
                    for byte in (size <= LONGEST_TABLE as u64).then_some(start..end)? {
                        cells
                            .insert(byte, (Access::BYTE, self.guess(Access::BYTE.scalar, self.program.reason(reason))));
                    }
                }
            }
        }
        Some(cells)
    }

    fn read_image(&mut self, object: ObjectId, id: GlobalId, offset: Offset, access: Access) -> Option<Value> {
        if !self.memory.cells.contains_key(&(IMAGE, object)) {
            let image = self.image(id)?;
            self.memory.cells.insert((IMAGE, object), image);
        }
        match (offset.variable, self.table_positions(object, offset, access, LONGEST_TABLE)) {
            _ if self.program.global(id).image.is_empty() => Some(self.zero(access)),
            (None, _) => Some(
                self.read_cells((IMAGE, object), offset.constant, access, &|this, _, access| Some(this.zero(access))),
            ),
            (_, Some(positions)) => Some(self.read_each(START, object, offset, access, &positions)),
            _ => Some(self.guess(access.scalar, &self.here("an element of a long table"))),
        }
    }

    fn table_positions(&self, object: ObjectId, offset: Offset, access: Access, most: usize) -> Option<Vec<i128>> {
        offset.variable?;
        offset.positions(self.object(object).size.map(|size| i128::from(size) - i128::from(access.bytes)), most)
    }

    /// Any value, but the same for each read of this place at this version.
    pub(crate) fn read_open(
        &mut self,
        version: VersionId,
        object: ObjectId,
        offset: Offset,
        access: Access,
        reason: &str,
    ) -> Value {
        let guess = |this: &mut Self, access: Access| {
            let leads_to_exposed = match this.object(object).kind {
                Kind::Known(base) => {
                    this.flow.holds_only_exposed(base)
                        && (this.object(object).is_shared || matches!(base, Base::Global(_)))
                }
                _ => true,
            };
            if access.scalar != Scalar::Pointer || !leads_to_exposed {
                return this.guess(access.scalar, reason);
            }
            let target = this.unknown_object(Kind::Input { is_late: true }, reason);
            this.pointer_to(target, Offset::at(0))
        };
        let is_state =
            matches!(self.object(object).kind, Kind::Known(Base::Global(id)) if self.subject.statics.contains(&id));
        match (offset.variable, self.table_positions(object, offset, access, if is_state { LONGEST_TABLE } else { 0 }))
        {
            (None, _) => self.read_cells((version, object), offset.constant, access, &|this, offset, access| {
                let value = guess(this, access);
                this.memory.cells.entry((version, object)).or_default().insert(offset, (access, value));
                None
            }),
            (_, Some(positions)) => self.read_each(version, object, offset, access, &positions),
            _ => guess(self, access),
        }
    }

    /// `offset` is from the start of the source.
    pub(crate) fn read_input(
        &mut self,
        version: VersionId,
        object: ObjectId,
        source: &Source,
        switch: Option<Key>,
        offset: Offset,
        access: Access,
    ) -> Value {
        let (program, ranges, entry) = (self.program, self.ranges, self.subject.roots[self.root]);
        if offset.variable.is_some() || !(0..1 << 40).contains(&offset.constant) {
            if let Some(positions) =
                self.table_positions(object, offset, access, LONGEST_INPUT_TABLE).filter(|_| switch.is_none())
            {
                return self.read_each(version, object, offset, access, &positions);
            }
            // A range for all elements holds of this one.
            let stride = source
                .shape
                .and_then(|shape| program.shapes.size(shape))
                .filter(|&size| source.is_array && offset.step.is_multiple_of(size));
            let unit = stride.and_then(|stride| {
                source.unit(program, ranges, entry, offset.constant.rem_euclid(stride.into()) as u64, Some(access))
            });
            let name = unit
                .filter(|unit| unit.access == access && access.scalar != Scalar::Pointer)
                .and_then(|unit| source.name_of(program, ranges, entry, unit));
            let name = name
                .zip(source.name.as_ref())
                .and_then(|(name, array)| Some(format!("{array}[*]{}", name.strip_prefix(&format!("{array}[0]"))?)));
            return match name.filter(|name| self.bounds_of(name, access.scalar).is_some()) {
                Some(name) => Value::Number(self.ranged_number(&name, access.scalar)),
                None => self.read_open(
                    version,
                    object,
                    Offset { variable: offset.variable.or(Some(self.fold.yes)), ..offset },
                    access,
                    &self.here("an input at an unknown index"),
                ),
            };
        }
        self.read_cells((version, object), offset.constant, access, &|this, offset, access| {
            let cells = this.memory.cells.entry((version, object)).or_default();
            let is_free = |unit: &Unit| {
                let last = cells.range(..i128::from(unit.offset) + i128::from(unit.access.bytes)).next_back();
                last.is_none_or(|(start, cell)| start + i128::from(cell.0.bytes) <= i128::from(unit.offset))
            };
            let unit = source
                .unit(program, ranges, entry, offset as u64, Some(access))
                .filter(is_free)
                .unwrap_or(Unit { offset: offset as u64, access, shape: None });
            let name = source.name_of(program, ranges, entry, unit).unwrap_or_default();
            let value = this.input(source.key.child(unit.offset), switch, unit, &name);
            this.memory.cells.entry((version, object)).or_default().insert(unit.offset.into(), (unit.access, value));
            None
        })
    }

    fn bounds_of(&self, name: &str, scalar: Scalar) -> Option<(i128, i128)> {
        let entry = self.subject.roots[self.root];
        // A callback's parameters are not those that the user has in mind.
        self.ranges.bounds(entry, name, scalar).filter(|_| name.contains("()") || self.program.entries.contains(&entry))
    }

    fn ranged_number(&mut self, name: &str, scalar: Scalar) -> isat3_term::Term {
        match (scalar, self.bounds_of(name, scalar)) {
            (Scalar::Int(_), bounds @ Some(_)) => self.variable(name, Sort::Int, bounds),
            (Scalar::Float(format), Some((lowest, highest))) => {
                let variable = self.any_number(name, scalar);
                let [lowest, highest] =
                    [lowest, highest].map(|rank| self.fold.terms.float(FloatValue { format, rank: Some(rank) }));
                for operands in [[lowest, variable], [variable, highest]] {
                    let fact = self.fold.float(FloatOp::LessEq, &operands);
                    self.note_fact(variable, fact);
                }
                variable
            }
            _ => self.any_number(name, scalar),
        }
    }

    pub(crate) fn input(&mut self, key: Key, switch: Option<Key>, unit: Unit, name: &str) -> Value {
        if unit.access.scalar == Scalar::Pointer {
            let source = Some(Source::behind(&self.program.shapes, unit.shape, key, Some(name.into())));
            let object = self.new_object(Object {
                kind: Kind::Input { is_late: false },
                size: None,
                is_shared: true,
                source,
                is_null: None,
                reason: None,
            });
            return self.pointer_to(object, Offset::at(0));
        }
        let variable = self.ranged_number(name, unit.access.scalar);
        self.inputs.push(Input { root: self.root, key, variable, switch });
        Value::Number(variable)
    }
}

/// The key of the cells of initialisers.
pub const IMAGE: VersionId = VersionId::MAX;
