//! From syntax trees to instructions. Types, layouts and constants are settled here, once.

mod builder;
mod builtins;
mod call;
mod convert;
mod declaration;
mod expression;
mod file;
mod function;
mod globals;
mod initializer;
mod link;
mod literal;
mod operators;
mod place;
mod records;
mod shapes;
mod statement;
mod symbols;
mod tags;
mod translation;
mod typing;

use std::collections::BTreeMap;
use std::rc::Rc;

use isat3_csyntax::IsDue;
use isat3_csyntax::ast::{self, Span};
use isat3_fold::Folder;
use rustc_hash::FxHashMap;

use crate::Target;
use crate::ir::{Base, FunctionId, GlobalId, Operand, ReasonId};
use crate::layout::Layouts;
use crate::source::{Error, Source};
use crate::survey::Survey;
use crate::types::{Qualified, Type};
use builder::Builder;
pub use link::Linker;
use place::Place;

pub struct ParsedUnit {
    pub source: Source,
    pub tree: ast::Unit,
    pub target: Target,
}

#[derive(Clone)]
enum Meaning {
    Variable(Place),
    Global(GlobalId),
    Type(Qualified),
    Enumerator(Value),
    Function(Type),
}

/// A struct, a union or a value that is not followed is given by its address.
#[derive(Clone)]
struct Value {
    ty: Type,
    operand: Operand,
}

/// Lowers one unit into the linker's program.
struct Lowerer<'a> {
    source: &'a Source,
    survey: Survey<'a>,
    target: &'a Target,
    layouts: Layouts<'a>,
    linker: &'a mut Linker,
    /// Nothing for our own library, whose blocks are not reported.
    unit: Option<usize>,
    /// The number of this unit's first block in the program.
    first_block: usize,
    definitions: BTreeMap<&'a str, (&'a ast::Function, Span)>,
    symbols: symbols::Symbols,
    /// Functions that have been named, and whose bodies are yet to be lowered.
    pending: Vec<(&'a str, FunctionId)>,
    /// Tags share these tables, with a space before their names.
    scopes: Vec<FxHashMap<String, Meaning>>,
    structs: FxHashMap<usize, Rc<records::Struct>>,
    shapes: shapes::Table,
    global_types: FxHashMap<GlobalId, Qualified>,
    /// For arithmetic on float constants.
    fold: Folder,
    code: Builder<'a>,
    /// The compiler evaluates this code, so the state of the processor does not matter.
    is_translating: bool,
    is_due: IsDue<'a>,
    /// Where lowering is, for messages.
    offset: usize,
    error: Option<Error>,
}

impl Lowerer<'_> {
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

    fn reason(&mut self, what: &str) -> ReasonId {
        self.linker.reason(self.source.locate(what, self.offset))
    }

    /// The first error is reported. Lowering goes on with a guess, which keeps its callers simple.
    fn reject(&mut self, message: &str) -> Value {
        self.error.get_or_insert_with(|| self.source.error(self.offset, message));
        self.guess(&Type::opaque(message), message)
    }

    /// The current function cannot be followed. Returns an address to go on with.
    fn obstruct(&mut self, what: &str) -> Operand {
        self.code.obstacle.get_or_insert_with(|| self.source.locate(what, self.offset));
        Operand::Address(Base::Null, 0)
    }
}
