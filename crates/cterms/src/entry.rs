//! The calls from outside, and the static state between them.

use isat3_c::flow::Flow;
use isat3_c::ir::{Access, Base, Class, FunctionId, GlobalId, Key, Program, Ranges, Scalar, Source, Start, Unit};
use isat3_host::Stop;
use isat3_term::{Op, Sort, Term};
use rustc_hash::FxHashMap;

use crate::guards::ALWAYS;
use crate::harness::{Effort, Harness, StateCell, Subject};
use crate::initial::IMAGE;
use crate::memory::{START, VersionId};
use crate::translator::{Kind, Object, State, Translator};
use crate::value::{Offset, Value};

/// The values of a larger variable are guesses.
const MOST_CELLS_OF_A_VARIABLE: usize = 4096;

/// Nothing if it is stopped, or grows far beyond its budget.
pub fn translate(
    program: &Program,
    flow: &Flow,
    ranges: &Ranges,
    subject: &Subject,
    effort: Effort,
    stop: &Stop,
) -> Option<Harness> {
    isat3_host::on_large_stack(|| Translator::new(program, flow, ranges, subject, effort, stop).run()).ok()?
}

impl Translator<'_> {
    fn run(mut self) -> Option<Harness> {
        let subject = self.subject;
        subject.statics.iter().for_each(|&id| self.add_cells(id));
        let (variables, initial): (Vec<Term>, Vec<Term>) =
            self.cells.iter().map(|cell| (cell.variable, cell.initial)).unzip();
        self.set_state(&mut |_, _| START, &variables);
        self.records.between_calls.copies.push((self.fold.yes, variables));
        self.records.between_calls.arrivals.push((self.fold.yes, initial));
        let (selector, mut ends) =
            (self.variable("entry", Sort::Int, Some((0, subject.roots.len() as i128 - 1))), Vec::new());
        let mut rest = ALWAYS;
        for (place, &root) in subject.roots.iter().enumerate() {
            let is_it = if place + 1 == subject.roots.len() {
                self.fold.yes
            } else {
                self.fold.with_number(Op::Equal, selector, place)
            };
            let (is_not, guard) = (self.fold.not(is_it), self.guards.child(&mut self.fold, rest, is_it, None)?);
            rest = self.guards.child(&mut self.fold, rest, is_not, None).unwrap_or(rest);
            (self.root, self.state) = (place, State::new(guard, self.fold.yes));
            self.start_afresh();
            let arguments = self.arguments(root);
            if self.activate(root, Key::default(), arguments, &mut |_, _| {}).is_ok() {
                self.state
                    .memory
                    .retain(|&object, _| matches!(self.objects[object as usize].kind, Kind::Known(Base::Global(_))));
                ends.push(self.state.clone());
            }
        }
        let mut may_return = self.fold.no;
        if let Some(end) = self.join(ends) {
            (may_return, self.state) = (self.fold.and(self.guards.formula(end.guard), end.is_valid), end);
            let next = self.state_values();
            self.cells.iter_mut().zip(&next).for_each(|(cell, &next)| cell.next = next);
            self.records.between_calls.arrivals.push((may_return, next));
        }
        let mut done = Vec::new();
        while let Some(function) = self.summarized.iter().copied().find(|function| !done.contains(function)) {
            done.push(function);
            self.run_from_any_state(function);
        }
        self.finish(selector, may_return)
    }

    /// Inputs and their ranges belong to one root.
    fn start_afresh(&mut self) {
        let objects = &self.objects;
        self.memory.cells.retain(|&(version, object), _| version != START || objects[object as usize].source.is_none());
        self.memory.reads.clear();
        self.occurrences.clear();
        (self.steps, self.next_look) = (0, 0);
    }

    fn arguments(&mut self, root: FunctionId) -> Vec<Value> {
        let (program, mut arguments) = (self.program, Vec::new());
        let parameters = program
            .code(root)
            .iter()
            .flat_map(|code| &code.parameters)
            .zip(&program.signature(program.function(root).signature).parameters)
            .collect::<Vec<_>>();
        for (place, (parameter, passing)) in parameters.into_iter().enumerate() {
            let key = Key::parameter(place);
            arguments.push(match passing.class {
                Class::Scalar(access) => {
                    self.input(key, None, Unit { offset: 0, access, shape: Some(passing.shape) }, &parameter.name)
                }
                _ => {
                    let source = Some(Source {
                        key,
                        shape: Some(passing.shape),
                        is_array: false,
                        name: Some(parameter.name.as_str().into()),
                    });
                    let object = self.new_object(Object {
                        kind: Kind::Input { is_late: false },
                        size: None,
                        is_shared: false,
                        source,
                        is_null: None,
                        reason: None,
                    });
                    self.pointer_to(object, Offset::at(0))
                }
            });
        }
        arguments
    }

    fn run_from_any_state(&mut self, function: FunctionId) {
        let reason = format!(
            "the calls of '{}', which are recursive or too large to follow",
            self.program.function(function).name
        );
        self.state = State::new(ALWAYS, self.fold.yes);
        self.start_afresh();
        // They share one budget.
        self.steps = self.effort.steps - self.effort.steps / self.summarized.len() as u64;
        self.scramble_shared(self.fold.yes, &reason);
        let written: Vec<Base> = self.flow.closure(function).reads.intersection(&self.flow.written).copied().collect();
        let statics = self.subject.statics.iter().map(|&id| Base::Global(id));
        self.scramble_all(&statics.chain(written).collect(), self.fold.yes, &reason);
        let parameters = &self.program.signature(self.program.function(function).signature).parameters;
        let arguments = parameters.iter().map(|passing| self.guess(passing.class.scalar(), &reason)).collect();
        _ = self.activate(function, Key::default(), arguments, &mut |_, _| {});
    }

    fn add_cells(&mut self, id: GlobalId) {
        let (global, base) = (self.program.global(id), Base::Global(id));
        let is_followed = global.start == Start::Image
            && !self.flow.prepared.contains(&base)
            && !self.flow.contested.contains(&base)
            && !self.program.is_snippet;
        let Some(size) = global.size.filter(|&size| is_followed && size <= 8 * MOST_CELLS_OF_A_VARIABLE as u64) else {
            return;
        };
        let (leaves, object) = (self.program.shapes.leaves(global.shape, 0..size), self.object_of(base));
        let Some(image) = self.image(id).filter(|_| leaves.len() <= MOST_CELLS_OF_A_VARIABLE) else { return };
        self.memory.cells.insert((IMAGE, object), image);
        let parts = leaves.iter().flat_map(|leaf| match leaf.is_bit_field {
            true => leaf.bytes().map(|offset| (offset, Access::BYTE, &leaf.path)).collect(),
            false => vec![(leaf.first_bit / 8, leaf.access, &leaf.path)],
        });
        let mut end = 0;
        // Of a union, the first member.
        for (offset, access, path) in parts.filter(|part| part.1.scalar != Scalar::Pointer) {
            if let (true, Value::Number(initial)) = (
                offset >= end,
                self.read_cells((IMAGE, object), offset.into(), access, &|this, _, access| Some(this.zero(access))),
            ) && self.fold.is_constant(initial)
            {
                let variable = self.any_number(&format!("{}{path}", global.name), access.scalar);
                self.cells.push(StateCell { global: id, offset, access, variable, initial, next: variable });
                end = offset + u64::from(access.bytes);
            }
        }
    }

    /// Gives the cells these values, in the version that `version_of` makes for each variable.
    fn set_state(
        &mut self,
        version_of: &mut dyn FnMut(&mut Self, crate::value::ObjectId) -> VersionId,
        values: &[Term],
    ) {
        let mut keys = FxHashMap::default();
        for &id in &self.subject.statics {
            let object = self.object_of(Base::Global(id));
            keys.insert(id, (version_of(self, object), object));
        }
        for (cell, &value) in self.cells.iter().zip(values) {
            self.memory
                .cells
                .entry(keys[&cell.global])
                .or_default()
                .insert(cell.offset.into(), (cell.access, Value::Number(value)));
        }
    }

    fn state_values(&mut self) -> Vec<Term> {
        let cells = self.cells.clone();
        let read = |cell: StateCell| {
            let object = self.object_of(Base::Global(cell.global));
            let value = self.read_now(object, Offset::at(cell.offset), cell.access);
            self.number(value, cell.access.scalar)
        };
        cells.into_iter().map(read).collect()
    }

    /// It may change whatever is shared, and call the roots.
    pub(crate) fn run_unknown_code(&mut self, reason: &str) {
        if !self.proves() {
            return;
        }
        self.scramble_shared(self.fold.yes, reason);
        if self.subject.statics.is_empty() || self.program.is_snippet && self.flow.roots.len() == 1 {
            return;
        }
        self.spend(self.cells.len() as u64);
        let arrival = (self.guards.formula(self.state.guard), self.state_values());
        let values: Vec<Term> =
            self.cells.clone().iter().map(|cell| self.guess_number(cell.access.scalar, reason)).collect();
        self.set_state(&mut |this, object| this.scramble(this.fold.yes, object, reason), &values);
        self.records.between_calls.arrivals.push(arrival);
        self.records.between_calls.copies.push((self.fold.yes, values));
    }

    fn finish(mut self, selector: Term, may_return: Term) -> Option<Harness> {
        if self.is_given_up {
            return None;
        }
        let mut probes = FxHashMap::<usize, Vec<_>>::default();
        self.records.probes.iter().for_each(|&(block, probe)| probes.entry(block).or_default().push(probe));
        let facts = self.facts.values().flatten().copied();
        let roots: Vec<Term> = self
            .records
            .probes
            .iter()
            .map(|probe| probe.1)
            .chain(self.records.corruptions.clone())
            .flat_map(|probe| [self.guards.formula(probe.guard), probe.extra])
            .chain(facts)
            .collect();
        for term in self.fold.terms.cone(&roots) {
            if self.fold.terms.sort(term) == Sort::Int {
                self.bounds(term);
            }
        }
        let Translator { fold, guards, cells, inputs, records, facts, guesses, bounds, is_cut_short, .. } = self;
        let cuts = [records.between_calls].into_iter().chain(records.loop_cuts).collect();
        Some(Harness {
            terms: fold.terms,
            guards,
            selector,
            state: cells,
            inputs,
            probes,
            may_return,
            corruptions: records.corruptions,
            stray_writes: records.stray_writes,
            cuts,
            facts,
            guesses,
            bounds,
            is_cut_short,
        })
    }
}
