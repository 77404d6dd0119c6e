//! Loops. The first iterations are unrolled. For a proof, one more from arbitrary values covers all the rest.

use std::collections::{BTreeMap, BTreeSet};

use isat3_c::ir::{Access, Base, Instruction, Label, Register, Scalar};
use isat3_term::Term;

use crate::control::Activation;
use crate::harness::Cut;
use crate::memory::Content;
use crate::translator::{Kind, State, Translator};
use crate::value::{ObjectId, Offset, Target, Value};

/// A loop with a constant bound that may also be left early is unrolled so many times as far as one with none.
const COUNTED_FACTOR: u32 = 20;
const MOST_CELLS_OF_AN_OBJECT: usize = 64;

/// What iterations may change.
#[derive(Clone, Default, PartialEq)]
struct Changes {
    /// With whether a pointer may move to another object.
    registers: BTreeMap<Register, bool>,
    cells: BTreeMap<(ObjectId, i128), Access>,
    objects: BTreeSet<ObjectId>,
    /// All shared objects.
    has_unnamed: bool,
}

impl Translator<'_> {
    pub(crate) fn run_loop(&mut self, activation: &mut Activation, head: Label, end: Label) {
        let limit = self.steps + self.effort.steps.saturating_sub(self.steps) / 2;
        let mut credit = self.effort.iterations * COUNTED_FACTOR;
        loop {
            let before = activation.waiting.remove(&head).and_then(|states| self.join(states));
            activation.waiting.extend(before.clone().map(|state| (head, vec![state])));
            let (logged, objects, settled) = (self.memory.log.len(), self.objects.len(), activation.settled.len());
            self.run_blocks(activation, head, end, true);
            let Some(again) =
                activation.waiting.remove(&head).and_then(|states| self.join(states)).filter(|_| !self.is_given_up)
            else {
                return;
            };
            let is_counted = activation.settled[settled..].iter().any(|(_, spurned)| !(head..=end).contains(spurned));
            activation.settled.truncate(settled);
            credit = credit.saturating_sub(match is_counted {
                true => u32::from(before.as_ref().is_none_or(|before| before.guard != again.guard)),
                false => COUNTED_FACTOR,
            });
            if credit > 0 && self.steps < limit {
                activation.waiting.insert(head, vec![again]);
                continue;
            }
            self.is_cut_short = true;
            if self.proves() {
                let mut changes = Changes::default();
                self.note_changes(&mut changes, before.as_ref().unwrap_or(&again), &again, logged, objects);
                self.summarize(activation, [head, end], again, changes);
            }
            return;
        }
    }

    /// `logged` writes and so many `objects` were there before the iteration.
    fn note_changes(&self, changes: &mut Changes, before: &State, after: &State, logged: usize, objects: usize) {
        for (&register, old) in
            before.registers.iter().filter(|(register, old)| after.registers.get(register) != Some(old))
        {
            let object = |value: &Value| {
                if let Value::Pointer(targets) = value
                    && let [Target { object, is_stray: false, .. }] = targets[..]
                {
                    Some(object)
                } else {
                    None
                }
            };
            let strays = object(old).is_none() || object(old) != after.registers.get(&register).and_then(object);
            *changes.registers.entry(register).or_default() |= strays;
        }
        for write in &self.memory.log[logged..] {
            let is_new = write.object as usize >= objects;
            match (&self.object(write.object).kind, &write.content) {
                (Kind::Known(Base::Local(_)), _) if is_new && !self.object(write.object).is_shared => {}
                (Kind::Lost, _) => changes.has_unnamed = true,
                // The next iteration makes another in its place.
                (Kind::Known(Base::Local(_)) | Kind::Input { is_late: true }, _) if is_new => {
                    changes.has_unnamed = true
                }
                (_, Content::Value(access, _))
                    if write.offset.variable.is_none() && access.scalar != Scalar::Pointer =>
                {
                    let known = *changes.cells.entry((write.object, write.offset.constant)).or_insert(*access);
                    let count = changes
                        .cells
                        .range((write.object, i128::MIN)..=(write.object, i128::MAX))
                        .take(MOST_CELLS_OF_AN_OBJECT + 1)
                        .count();
                    changes.objects.extend(
                        (known != *access || count > MOST_CELLS_OF_AN_OBJECT && !self.is_state(write.object))
                            .then_some(write.object),
                    );
                }
                _ if changes.objects.insert(write.object) => self.note_state_cells(changes, write.object),
                _ => {}
            }
        }
    }

    /// They get values of their own, over the scrambled object, so that invariants can speak of them.
    fn note_state_cells(&self, changes: &mut Changes, object: ObjectId) {
        let Kind::Known(Base::Global(id)) = self.object(object).kind else { return };
        let cells = self.cells.iter().filter(|cell| cell.global == id);
        if cells.clone().count() <= MOST_CELLS_OF_AN_OBJECT {
            changes.cells.retain(|place, _| place.0 != object);
            changes.cells.extend(cells.map(|cell| ((object, cell.offset.into()), cell.access)));
        }
    }

    /// The cells that get values of their own.
    fn varied_cells(&self, changes: &Changes) -> Vec<(ObjectId, i128, Access)> {
        let cells = changes.cells.iter().map(|(&(object, offset), &access)| (object, offset, access));
        cells.filter(|cell| !changes.objects.contains(&cell.0) || self.is_state(cell.0)).collect()
    }

    fn is_state(&self, object: ObjectId) -> bool {
        matches!(self.object(object).kind, Kind::Known(Base::Global(id)) if self.subject.statics.contains(&id))
    }

    /// Starts again whenever the iteration changes something that was taken to be constant.
    fn summarize(&mut self, activation: &mut Activation, [head, end]: [Label; 2], entry: State, mut changes: Changes) {
        let line = activation.code.blocks[head as usize..=end as usize]
            .iter()
            .find_map(|block| block.instructions.first())
            .map_or(0, |step| step.1);
        self.frames.last_mut().expect("a function runs").line = line;
        let (reason, records) = (self.here("the later iterations of the loop"), &self.records);
        let between = &records.between_calls;
        let counts = [
            records.probes.len(),
            records.corruptions.len(),
            records.loop_cuts.len(),
            between.copies.len(),
            between.arrivals.len(),
        ];
        let waiting: BTreeMap<Label, usize> =
            activation.waiting.iter().map(|(&label, states)| (label, states.len())).collect();
        loop {
            let in_use = self.guess_truth(&reason);
            self.state = entry.clone();
            self.state.guard =
                self.guards.child(&mut self.fold, entry.guard, in_use, None).expect("a variable is not false");
            self.vary(&changes, &register_types(activation, &changes), &reason);
            let (start, logged, objects, known) =
                (self.state.clone(), self.memory.log.len(), self.objects.len(), changes.clone());
            activation.waiting.insert(head, vec![start.clone()]);
            self.run_blocks(activation, head, end, true);
            let Some(last) =
                activation.waiting.remove(&head).and_then(|states| self.join(states)).filter(|_| !self.is_given_up)
            else {
                return;
            };
            self.note_changes(&mut changes, &start, &last, logged, objects);
            if changes == known {
                return self.record_cut(&changes, in_use, [entry, start, last]);
            }
            activation
                .waiting
                .retain(|label, states| waiting.get(label).map(|&count| states.truncate(count)).is_some());
            let records = &mut self.records;
            records.probes.truncate(counts[0]);
            records.corruptions.truncate(counts[1]);
            records.loop_cuts.truncate(counts[2]);
            records.between_calls.copies.truncate(counts[3]);
            records.between_calls.arrivals.truncate(counts[4]);
        }
    }

    fn vary(&mut self, changes: &Changes, types: &BTreeMap<Register, Scalar>, reason: &str) {
        for (register, &strays) in &changes.registers {
            let value = match (self.state.registers.remove(register), types.get(register)) {
                (Some(Value::Pointer(ref targets)), _)
                    if let ([target @ Target { is_stray: false, .. }], false) = (&targets[..], strays) =>
                {
                    let variable = self.guess_number(Scalar::Pointer, reason);
                    let offset = self.offset_of(variable);
                    self.pointer_to(target.object, offset)
                }
                (Some(_), Some(&scalar)) => self.guess(scalar, reason),
                (Some(ref old), None) => self.guess_like(old, reason),
                (None, _) => continue,
            };
            self.state.registers.insert(*register, value);
        }
        changes.objects.iter().for_each(|&object| _ = self.scramble(self.fold.yes, object, reason));
        for (object, offset, access) in self.varied_cells(changes) {
            let value = self.guess(access.scalar, reason);
            self.write_value(object, offset, access, value);
        }
        if changes.has_unnamed {
            self.scramble_shared(self.fold.yes, reason);
        }
    }

    fn record_cut(&mut self, changes: &Changes, in_use: Term, states: [State; 3]) {
        let guards = [0, 2].map(|place| self.guards.formula(states[place].guard));
        let rows: [Vec<Option<Term>>; 3] = states.map(|state| {
            self.state = state;
            let mut values: Vec<Option<Value>> =
                changes.registers.keys().map(|register| self.state.registers.get(register).cloned()).collect();
            for (object, offset, access) in self.varied_cells(changes) {
                values.push(Some(self.read_now(object, Offset::at(offset), access)));
            }
            let number = |value: Option<Value>| match value? {
                Value::Number(term) => Some(term),
                Value::Pointer(targets) => (targets.len() == 1).then(|| self.total(targets[0].offset)),
            };
            values.into_iter().map(number).collect()
        });
        let terms = &self.fold.terms;
        let column = |place: usize| {
            Some([rows[0][place]?, rows[1][place]?, rows[2][place]?]).filter(|[first, own, next]| {
                terms.as_variable(*own).is_some()
                    && *own > in_use
                    && terms.sort(*first) == terms.sort(*own)
                    && terms.sort(*next) == terms.sort(*own)
            })
        };
        let columns: Vec<[Term; 3]> = (0..rows[0].len()).filter_map(column).collect();
        let row = |place: usize| columns.iter().map(|column| column[place]).collect();
        self.records
            .loop_cuts
            .push(Cut { copies: vec![(in_use, row(1))], arrivals: vec![(guards[0], row(0)), (guards[1], row(2))] });
    }
}

/// Those of the registers that change, as far as they are variables.
fn register_types(activation: &Activation, changes: &Changes) -> BTreeMap<Register, Scalar> {
    let steps = activation.code.blocks.iter().flat_map(|block| &block.instructions);
    let typed = steps
        .filter_map(|step| if let Instruction::Copy { to, scalar, .. } = step.0 { Some((to, scalar)) } else { None });
    typed.filter(|(register, _)| changes.registers.contains_key(register)).collect()
}
