//! The state of a translation, and its variables.

use std::collections::{BTreeMap, BTreeSet};

use isat3_c::FloatModel;
use isat3_c::flow::Flow;
use isat3_c::ir::{Access, Base, FunctionId, Key, Program, Ranges, Register, Scalar, Source};
use isat3_fold::Folder;
use isat3_host::Stop;
use isat3_term::{Range, Sort, Term, TermMap, Variable};
use rustc_hash::FxHashMap;

use crate::guards::{ALWAYS, GuardId, Guards};
use crate::harness::{Cut, Effort, Input, Probe, Purpose, StateCell, Subject};
use crate::memory::{Memory, VersionId};
use crate::value::{ObjectId, Offset, Value};

/// How many times its budget a root may take before the translation is given up.
const OVERDRAFT: u64 = 30;

#[derive(Clone)]
pub struct State {
    pub guard: GuardId,
    /// Only for witnesses: nothing undefined has happened.
    pub is_valid: Term,
    /// One that is missing has any value.
    pub registers: FxHashMap<Register, Value>,
    /// The latest version of each private object that has been written, and of all the shared ones.
    pub memory: BTreeMap<ObjectId, VersionId>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// `NULL` and `DEVICE`.
    Nowhere,
    Known(Base),
    /// What an entry's argument, or some exposed memory, leads to. It may be any exposed object. If it is late, it
    /// was made during the call, and may also be a local variable.
    Input {
        is_late: bool,
    },
    /// Any object that `Flow` allows.
    Lost,
}

pub struct Object {
    pub kind: Kind,
    pub size: Option<u64>,
    /// Other code, or another pointer, may get at it.
    pub is_shared: bool,
    /// If it starts full of inputs.
    pub source: Option<Source>,
    /// Made when a pointer to it is first tested. What a null pointer leads to is memory like any other.
    pub is_null: Option<Term>,
    /// What it stands for, if it is not known.
    pub reason: Option<String>,
}

pub struct Frame {
    pub function: FunctionId,
    pub model: FloatModel,
    /// The key of the call's site.
    pub context: Key,
    pub locals: FxHashMap<u32, ObjectId>,
    pub line: u32,
}

/// What a loop takes back when it starts its summary again.
#[derive(Default)]
pub struct Records {
    pub probes: Vec<(usize, Probe)>,
    pub corruptions: Vec<Probe>,
    pub stray_writes: TermMap<String>,
    pub loop_cuts: Vec<Cut>,
    pub between_calls: Cut,
}

/// The path has ended, or the translation is given up.
pub struct Ended;

pub struct Translator<'a> {
    pub program: &'a Program,
    pub flow: &'a Flow,
    pub ranges: &'a Ranges,
    pub subject: &'a Subject,
    pub effort: Effort,
    pub stop: &'a Stop,
    pub fold: Folder,
    pub guards: Guards,
    pub state: State,
    pub frames: Vec<Frame>,
    /// A place among the subject's.
    pub root: usize,
    pub objects: Vec<Object>,
    pub known_objects: FxHashMap<Base, ObjectId>,
    pub memory: Memory,
    pub cells: Vec<StateCell>,
    pub inputs: Vec<Input>,
    pub records: Records,
    pub facts: TermMap<Vec<Term>>,
    pub guesses: TermMap<String>,
    pub bounds: TermMap<(i128, i128)>,
    pub float_bits: TermMap<Term>,
    pub looseness: TermMap<Term>,
    pub occurrences: FxHashMap<Key, u64>,
    pub layouts: FxHashMap<FunctionId, std::rc::Rc<crate::control::Layout>>,
    /// Those that were called but not inlined.
    pub summarized: BTreeSet<FunctionId>,
    pub steps: u64,
    pub next_look: u64,
    pub is_cut_short: bool,
    pub is_given_up: bool,
}

impl<'a> Translator<'a> {
    pub fn new(
        program: &'a Program,
        flow: &'a Flow,
        ranges: &'a Ranges,
        subject: &'a Subject,
        effort: Effort,
        stop: &'a Stop,
    ) -> Self {
        let fold = Folder::default();
        let (frames, known_objects, memory, cells, inputs, records, facts, guesses, bounds) = Default::default();
        let (float_bits, looseness, occurrences, layouts, summarized) = Default::default();
        let nowhere =
            || Object { kind: Kind::Nowhere, size: None, is_shared: false, source: None, is_null: None, reason: None };
        Translator {
            guards: Guards::new(fold.yes),
            state: State::new(ALWAYS, fold.yes),
            objects: vec![nowhere(), nowhere()],
            program,
            flow,
            ranges,
            subject,
            effort,
            stop,
            fold,
            frames,
            root: 0,
            known_objects,
            memory,
            cells,
            inputs,
            records,
            facts,
            guesses,
            bounds,
            float_bits,
            looseness,
            occurrences,
            layouts,
            summarized,
            steps: 0,
            next_look: 0,
            is_cut_short: false,
            is_given_up: false,
        }
    }

    pub fn proves(&self) -> bool {
        self.effort.purpose == Purpose::Proof
    }

    pub fn is_over_budget(&self) -> bool {
        self.steps > self.effort.steps
    }

    /// Returns whether to go on.
    pub fn spend(&mut self, steps: u64) -> bool {
        self.steps += steps;
        if self.steps >= self.next_look {
            self.next_look = self.steps + 500;
            self.is_given_up |= self.stop.is_due() || self.steps > OVERDRAFT * self.effort.steps;
        }
        !self.is_given_up
    }

    pub fn model(&self) -> FloatModel {
        self.frames.last().map(|frame| frame.model).unwrap_or_default()
    }

    /// With the current line.
    pub fn here(&self, what: &str) -> String {
        self.frames.last().map_or(what.into(), |frame| self.program.locate(what, frame.function, frame.line))
    }

    pub fn variable(&mut self, name: &str, sort: Sort, bounds: Option<(i128, i128)>) -> Term {
        let range = bounds.map(|(lowest, highest)| Range::closed(lowest, highest)).unwrap_or_default();
        let variable = self.fold.terms.variable(Variable { name: name.into(), sort, range });
        self.bounds.extend(bounds.map(|bounds| (variable, bounds)));
        variable
    }

    /// A pointer gives an offset.
    pub fn any_number(&mut self, name: &str, scalar: Scalar) -> Term {
        match scalar {
            Scalar::Int(word) => self.variable(name, Sort::Int, Some(crate::integers::ends(word))),
            Scalar::Float(format) => self.variable(name, Sort::Float(format), None),
            Scalar::Pointer => self.variable(name, Sort::Int, Some((i64::MIN.into(), i64::MAX.into()))),
        }
    }

    pub fn guess_number(&mut self, scalar: Scalar, reason: &str) -> Term {
        let variable = self.any_number("guess", scalar);
        self.guesses.insert(variable, reason.into());
        variable
    }

    pub fn guess_truth(&mut self, reason: &str) -> Term {
        let variable = self.variable("guess", Sort::Bool, None);
        self.guesses.insert(variable, reason.into());
        variable
    }

    pub fn guess(&mut self, scalar: Scalar, reason: &str) -> Value {
        match scalar {
            Scalar::Pointer => {
                let object = self.unknown_object(Kind::Lost, reason);
                self.pointer_to(object, Offset::at(0))
            }
            _ => Value::Number(self.guess_number(scalar, reason)),
        }
    }

    /// For a value whose type is not at hand.
    pub fn guess_like(&mut self, value: &Value, reason: &str) -> Value {
        match value {
            Value::Pointer(_) => self.guess(Scalar::Pointer, reason),
            &Value::Number(term) if let Sort::Float(format) = self.fold.terms.sort(term) => {
                self.guess(Scalar::Float(format), reason)
            }
            Value::Number(_) => {
                let variable = self.variable("guess", Sort::Int, Some((i64::MIN.into(), u64::MAX.into())));
                self.guesses.insert(variable, reason.into());
                Value::Number(variable)
            }
        }
    }

    /// `value`, unless the operation `is_undefined`.
    pub fn unless(&mut self, is_undefined: Term, scalar: Scalar, what: &str, value: Term) -> Term {
        if is_undefined == self.fold.no || !self.proves() {
            self.forbid(is_undefined);
            return value;
        }
        let guess = self.guess_number(scalar, &self.here(what));
        self.fold.ite(is_undefined, guess, value)
    }

    /// A witness must avoid this.
    pub fn forbid(&mut self, condition: Term) {
        if !self.proves() {
            self.state.is_valid = self.fold.and_not(self.state.is_valid, condition);
        }
    }

    pub fn note_fact(&mut self, variable: Term, fact: Term) {
        if fact != self.fold.yes {
            self.facts.entry(variable).or_default().push(fact);
        }
    }

    pub fn new_object(&mut self, object: Object) -> ObjectId {
        self.objects.push(object);
        self.objects.len() as ObjectId - 1
    }

    pub fn unknown_object(&mut self, kind: Kind, reason: &str) -> ObjectId {
        self.new_object(Object {
            kind,
            size: None,
            is_shared: true,
            source: None,
            is_null: None,
            reason: Some(reason.into()),
        })
    }

    pub fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id as usize]
    }

    /// A local is that of the innermost call.
    pub fn object_of(&mut self, base: Base) -> ObjectId {
        let known = match (base, self.frames.last()) {
            (Base::Local(id), Some(frame)) => frame.locals.get(&id),
            _ => self.known_objects.get(&base),
        };
        if let Some(&id) = known {
            return id;
        }
        let (size, is_shared) = match base {
            Base::Global(id) => (
                self.program.global(id).size,
                self.flow.exposed.contains(&base) && !self.program.global(id).is_constant,
            ),
            Base::Local(id) => (
                self.program.locals[id as usize].size,
                self.flow.exposed.contains(&base) || self.flow.lent.contains(&base),
            ),
            _ => (None, false),
        };
        let source = if let Base::Global(id) = base { Some((id, self.program.global(id))) } else { None };
        let source =
            source.filter(|(_, global)| global.start == isat3_c::ir::Start::Input).map(|(id, global)| Source {
                key: Key::default().variable(id),
                shape: Some(global.shape),
                is_array: false,
                name: Some(global.name.as_str().into()),
            });
        let object =
            self.new_object(Object { kind: Kind::Known(base), size, is_shared, source, is_null: None, reason: None });
        match (base, self.frames.last_mut()) {
            (Base::Local(id), Some(frame)) => frame.locals.insert(id, object),
            _ => self.known_objects.insert(base, object),
        };
        object
    }

    /// The value as a number of this type. A register that a jump has passed over may hold anything.
    pub fn number(&mut self, value: Value, scalar: Scalar) -> Term {
        let sort = if let Scalar::Float(format) = scalar { Sort::Float(format) } else { Sort::Int };
        match value {
            Value::Number(term) if self.fold.terms.sort(term) == sort => term,
            _ => self.guess_number(scalar, &self.here("a value of another type")),
        }
    }

    pub fn zero(&mut self, access: Access) -> Value {
        match access.scalar {
            Scalar::Int(_) => Value::Number(self.fold.number(0)),
            Scalar::Float(format) => Value::Number(self.fold.terms.float(isat3_term::FloatValue::zero(format, false))),
            Scalar::Pointer => self.pointer_to(crate::value::NULL, Offset::at(0)),
        }
    }
}

impl State {
    pub fn new(guard: GuardId, is_valid: Term) -> State {
        State { guard, is_valid, registers: FxHashMap::default(), memory: BTreeMap::new() }
    }
}
