//! Symbolic execution of the syntax tree. Calls are inlined, and paths are merged where they meet.

mod arithmetic;
mod call;
mod cells;
mod declaration;
mod entry;
mod expression;
mod file;
mod floats;
mod initializer;
mod library;
mod literal;
mod loops;
mod memory;
mod place;
mod pointers;
mod state;
mod statement;
mod symbols;
mod tags;
mod translation;
mod typing;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use isat3_csyntax::IsDue;
use isat3_csyntax::ast::{Function, Span};
use isat3_term::{Term, TermMap};
use rustc_hash::FxHashMap;

use crate::layout::Layouts;
use crate::source::{Error, Source};
use crate::survey::{BlockKind, Survey};
use crate::trust::Environment;
use crate::types::{Qualified, Type};
use crate::{Cut, Target};
pub use file::translate;
use isat3_fold::Folder;
use state::{Cell, State};

const STEPS_BETWEEN_POLLS: usize = 16;

/// An index into `Executor::objects`. The first two stand for no object and for an unknown one.
type ObjectId = usize;
const NULL: ObjectId = 0;
const UNKNOWN: ObjectId = 1;

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Local,
    Static,
    /// With external linkage, so that other files can change it.
    External,
    /// What a pointer argument of an entry points to.
    Argument,
}

/// There is no recursion, so each declaration has at most one live object.
struct Object {
    name: String,
    ty: Qualified,
    storage: Storage,
    leaves: Rc<[cells::Leaf]>,
    /// Nothing for a variable that is only declared.
    initial: Option<Rc<Vec<Cell>>>,
    /// For a local variable, one that is the same in every call.
    has_initializer: bool,
    is_system: bool,
}

impl Object {
    fn new(name: String, ty: Qualified, storage: Storage) -> Self {
        Object { name, ty, storage, leaves: Rc::new([]), initial: None, has_initializer: false, is_system: true }
    }
}

#[derive(Clone)]
enum Meaning {
    Object(ObjectId),
    Type(Qualified),
    Enumerator(Value),
    Function(Type),
}

#[derive(Clone)]
struct Value {
    ty: Type,
    cells: Vec<Cell>,
}

/// Facts about the whole file that execution both discovers and relies on. It repeats until they stop growing.
#[derive(Clone, Default, PartialEq)]
struct Knowledge {
    /// The lasting objects that each entry uses.
    used: BTreeMap<String, BTreeSet<ObjectId>>,
    written: BTreeSet<ObjectId>,
    /// Objects that code which is not followed may have a pointer to.
    leaked: BTreeSet<ObjectId>,
    /// Functions that such code may call.
    callbacks: BTreeSet<String>,
    /// Those that have been entered or named, by their start.
    reached_functions: BTreeSet<usize>,
    called_elsewhere: BTreeSet<String>,
    never_returning: BTreeSet<String>,
    /// Another file may define these otherwise, or none may.
    weak: BTreeSet<String>,
    /// These have a second name, or an attribute that might give them one.
    aliased: BTreeSet<String>,
    constructors: BTreeSet<String>,
    interrupts: BTreeSet<String>,
    /// Objects that need not start from their initialisers.
    overwritten: BTreeSet<ObjectId>,
    /// Objects that an interrupt shares with other code, so that they may change at any moment.
    contested: BTreeSet<ObjectId>,
    environment: Environment,
}

/// Paths that wait for their destination, within one call.
#[derive(Clone, Default)]
struct Jumps {
    breaks: Vec<State>,
    continues: Vec<State>,
    returns: Vec<State>,
    to_labels: BTreeMap<usize, Vec<State>>,
}

/// What a harness collects.
#[derive(Clone, Default)]
struct Records {
    /// A block, with the guard and the doubt of one visit.
    visits: Vec<(usize, Term, Term)>,
    wild_writes: Vec<Term>,
    cuts: Vec<Cut>,
}

struct Executor<'a> {
    source: &'a Source,
    survey: Survey<'a>,
    target: &'a Target,
    layouts: Layouts<'a>,
    functions: BTreeMap<&'a str, (&'a Function, Span)>,
    fold: Folder,
    /// Tags share these tables, with a space before their names.
    scopes: Vec<FxHashMap<String, Meaning>>,
    structs: FxHashMap<usize, Rc<cells::Struct>>,
    objects: Vec<Object>,
    declared_at: FxHashMap<(usize, bool), ObjectId>,
    /// The objects with linkage, which may be declared many times.
    globals: FxHashMap<String, ObjectId>,
    system_functions: BTreeSet<String>,
    /// Labels whose backward jumps are being followed as a loop.
    loop_labels: BTreeSet<usize>,
    inlined_calls: usize,
    knowledge: Knowledge,
    /// Whether the file defines any of the known callbacks.
    has_callbacks: bool,
    /// Until all code has been seen once, any static may be written.
    trusts_written: bool,
    state: State,
    jumps: Jumps,
    records: Records,
    guesses: TermMap<String>,
    /// The static cells that are the state between calls.
    state_cells: Vec<(ObjectId, usize)>,

    inputs: Vec<crate::Input>,
    entry: String,
    /// The functions being executed, each with the object for its result.
    call_stack: Vec<(&'a str, ObjectId)>,
    /// A guess: the pointer arguments of the entry overlap something.
    aliasing: Term,
    /// Counts paths that ended or jumped far. While it stands still, all that enters a construct also leaves it.
    departures: usize,
    loop_depth: usize,
    /// The number of terms beyond which loops are no longer unrolled, nor calls inlined.
    term_limit: usize,
    /// Counts the reads of objects whose value may differ between calls.
    variable_reads: usize,
    /// The compiler evaluates this code, so the state of the processor does not matter.
    is_translating: bool,
    /// The statements and expressions around the current one, through all calls.
    depth: usize,
    is_due: IsDue<'a>,
    steps: usize,
    is_late: bool,
    /// Where execution is, for messages.
    offset: usize,
    error: Option<Error>,
}

impl Executor<'_> {
    fn is_dead(&self) -> bool {
        self.state.guard == self.fold.no
    }

    /// Once the limit is reached all paths end, and nothing that was collected is used.
    fn must_stop(&mut self) -> bool {
        self.is_late = self.is_late || self.steps.is_multiple_of(STEPS_BETWEEN_POLLS) && (self.is_due)();
        self.steps += 1;
        if self.is_late {
            self.state.guard = self.fold.no;
        }
        self.is_late
    }

    fn visit(&mut self, start: usize, kind: BlockKind) {
        let mut opened = self.survey.block_at.get(&start).into_iter().flatten();
        if let Some(&(_, block)) = opened.find(|opened| opened.0 == kind).filter(|_| !self.is_dead()) {
            self.records.visits.push((block, self.state.guard, self.state.doubt));
        }
    }

    fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    fn bind(&mut self, name: &str, meaning: Meaning) {
        self.scopes.last_mut().expect("the file's scope stays").insert(name.into(), meaning);
    }

    fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(FxHashMap::default());
        let result = body(self);
        self.scopes.pop();
        result
    }

    /// The first error is reported. Execution goes on with a guess, which keeps its callers simple.
    fn reject(&mut self, message: &str) -> Value {
        self.error.get_or_insert_with(|| self.source.error(self.offset, message));
        self.guess(&Type::opaque(message), message)
    }
}
