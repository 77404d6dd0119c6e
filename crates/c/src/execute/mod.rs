//! Symbolic execution of the syntax tree. Calls are inlined, and paths are merged where they meet.

mod arithmetic;
mod call;
mod declaration;
mod entry;
mod expression;
mod library;
mod literal;
mod loops;
mod memory;
mod state;
mod statement;
mod typing;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use isat3_term::{Term, TermMap};
use lang_c::ast::FunctionDefinition;
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use crate::Cut;
use crate::source::{Error, Source};
use crate::survey::{BlockKind, Survey};
use crate::types::{Qualified, Type};
pub use entry::translate;
use isat3_fold::Folder;
use state::{Cell, State};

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
    leaves: Rc<[typing::Leaf]>,
    /// Nothing for a variable that is only declared.
    initial: Option<Rc<Vec<Cell>>>,
    has_initializer: bool,
    is_system: bool,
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
    functions: BTreeMap<&'a str, &'a Node<FunctionDefinition>>,
    fold: Folder,
    /// Tags share these tables, with a space before their names.
    scopes: Vec<FxHashMap<String, Meaning>>,
    structs: FxHashMap<usize, Rc<[typing::Field]>>,
    objects: Vec<Object>,
    declared_at: FxHashMap<(usize, bool), ObjectId>,
    /// The objects with linkage, which may be declared many times.
    globals: FxHashMap<String, ObjectId>,
    system_functions: BTreeSet<String>,
    /// Labels whose backward jumps are being followed as a loop.
    loop_labels: BTreeSet<usize>,
    inlined_calls: usize,
    knowledge: Knowledge,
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
    /// Where execution is, for messages.
    offset: usize,
    error: Option<Error>,
}

impl Executor<'_> {
    fn is_dead(&self) -> bool {
        self.state.guard == self.fold.no
    }

    fn visit(&mut self, start: usize, kind: BlockKind) {
        if let Some(&block) = self.survey.block_at.get(&(start, kind)).filter(|_| !self.is_dead()) {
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
        self.guess(&Type::Opaque, message)
    }
}
