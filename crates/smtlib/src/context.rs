//! What has been declared and defined, in scopes that `pop` undoes.

use std::rc::Rc;

use isat3_fold::Folder;
use isat3_term::{Term, Variable};
use rustc_hash::FxHashMap;

use crate::reader::{Checked, Sexp};
use crate::sorts::{Type, Typed};
use crate::unspecified::Unspecified;

pub struct Function {
    pub parameters: Vec<(String, Type)>,
    pub result: Type,
    pub body: Sexp,
    /// How many symbols there were at its definition. The body sees no others.
    pub horizon: usize,
}

#[derive(Clone)]
pub enum Symbol {
    Value(Typed),
    Function(Rc<Function>),
}

#[derive(Clone, Copy)]
pub enum SortBody {
    Constant(Type),
    Parameter(usize),
}

/// The sizes of the context's lists at a `push`.
#[derive(Clone, Copy)]
pub struct Mark([usize; 5]);

#[derive(Default)]
pub struct Context {
    pub fold: Folder,
    /// Each with the number of those before it.
    symbols: FxHashMap<String, (usize, Symbol)>,
    /// That of the function whose body is being read.
    pub horizon: Option<usize>,
    /// With the number of parameters.
    pub sorts: FxHashMap<String, (usize, SortBody)>,
    /// The bindings of `let` and of parameters, innermost last.
    pub locals: FxHashMap<String, Vec<Typed>>,
    pub expansions: FxHashMap<(String, Vec<Typed>), Typed>,
    pub variables: Vec<Term>,
    /// The user's constants, with their names as written.
    pub declared: Vec<(String, Typed)>,
    pub unspecified: Vec<Unspecified>,
    /// For each result of `arcsin`, or of `arccos`: its argument, and whether that is outside the domain.
    pub inverse_waves: FxHashMap<(Term, bool), (Term, Term)>,
    pub depth: usize,
    /// The calls of defined functions that the current command has expanded.
    pub calls: usize,
    symbol_names: Vec<String>,
    sort_names: Vec<String>,
}

impl Context {
    pub fn variable(&mut self, name: &str, ty: Type) -> Typed {
        let (sort, range) = ty.representation();
        let term = self.fold.terms.variable(Variable { name: name.into(), sort, range });
        self.variables.push(term);
        ty.of(term)
    }

    pub fn symbol_count(&self) -> usize {
        self.symbol_names.len()
    }

    pub fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbols
            .get(name)
            .filter(|entry| self.horizon.is_none_or(|horizon| entry.0 < horizon))
            .map(|entry| &entry.1)
    }

    pub fn bind(&mut self, name: &Sexp, symbol: Symbol) -> Checked<()> {
        if self.symbols.contains_key(name.symbol()?) {
            return Err(name.fault(format_args!("{name} is already declared")));
        }
        self.symbols.insert(name.symbol()?.into(), (self.symbol_count(), symbol));
        self.symbol_names.push(name.symbol()?.into());
        Ok(())
    }

    pub fn define_sort(&mut self, name: &Sexp, parameters: &Sexp, body: &Sexp) -> Checked<()> {
        let names: Vec<&str> = parameters.list()?.iter().map(Sexp::symbol).collect::<Checked<_>>()?;
        // No sort of ours has parameters, so the body is either one sort or one of its parameters. Markers tell which.
        let with = |marker: fn(u32) -> Type| {
            self.sort(body, &names.iter().copied().zip((0..).map(marker)).collect::<Vec<_>>())
        };
        let meaning = match (with(|_| Type::Bool)?, with(Type::BitVec)?) {
            (Type::Bool, Type::BitVec(place)) => SortBody::Parameter(place as usize),
            (ty, _) => SortBody::Constant(ty),
        };
        if self.sorts.contains_key(name.symbol()?) || self.sort(name, &[]).is_ok() {
            return Err(name.fault(format_args!("the sort {name} is already defined")));
        }
        self.sort_names.push(name.symbol()?.into());
        self.sorts.insert(name.symbol()?.into(), (names.len(), meaning));
        Ok(())
    }

    pub fn mark(&self) -> Mark {
        Mark([
            self.symbol_names.len(),
            self.sort_names.len(),
            self.variables.len(),
            self.declared.len(),
            self.unspecified.len(),
        ])
    }

    pub fn undo(&mut self, Mark([symbols, sorts, variables, declared, unspecified]): Mark) {
        self.symbol_names.drain(symbols..).for_each(|name| _ = self.symbols.remove(&name));
        self.sort_names.drain(sorts..).for_each(|name| _ = self.sorts.remove(&name));
        self.variables.truncate(variables);
        self.declared.truncate(declared);
        self.unspecified.truncate(unspecified);
        self.expansions.clear();
    }
}
