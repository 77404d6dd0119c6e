//! What has been declared and defined, in scopes that `pop` undoes.

use std::rc::Rc;

use isat3_fold::Folder;
use isat3_term::{Term, TermMap, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::fault::{Cause, Checked, Fault};
use crate::functions::Function;
use crate::sexp::Sexp;
use crate::sorts::{Type, Typed};
use crate::unspecified::{Application, Unspecified};

/// Every logic has these. The names of other theories may be taken, since a script need not know of those.
const CORE_SYMBOLS: [&str; 10] = ["true", "false", "not", "=>", "and", "or", "xor", "=", "distinct", "ite"];

#[derive(Clone)]
pub enum Symbol {
    Value(Typed),
    Function(Rc<Function>),
    /// Any use of it fails in this way.
    Unusable(Rc<Fault>),
}

#[derive(Clone, Copy)]
pub enum SortBody {
    Constant(Type),
    Parameter(usize),
    /// With the complaint about a use of it.
    Foreign(&'static str),
}

/// What a model has to define.
pub enum Declared {
    /// With its name as written.
    Constant(String, Typed),
    /// No assertion can use it, so this definition suits every model.
    Unusable(String),
}

/// The sizes of the context's lists at a `push`.
#[derive(Clone, Copy)]
pub struct Mark([usize; 4]);

#[derive(Default)]
pub struct Context {
    pub fold: Folder,
    pub logic: Option<String>,
    /// Each with the number of those before it.
    symbols: FxHashMap<String, (usize, Symbol)>,
    /// That of the function whose body is being read.
    pub horizon: Option<usize>,
    /// Whether that body is read only to check its sorts.
    pub is_checking: bool,
    /// Each with the number of symbols before it, and the number of its parameters.
    sorts: FxHashMap<String, (usize, usize, SortBody)>,
    /// The bindings of `let`, of quantifiers and of parameters, innermost last.
    pub locals: FxHashMap<String, Vec<Typed>>,
    pub expansions: FxHashMap<(String, Vec<Typed>), Typed>,
    pub declared: Vec<Declared>,
    /// The formulas that are `:named`.
    pub labels: Vec<(String, Term)>,
    /// By the variable for the result. These outlive a pop: only those below an assertion reach the solver.
    pub unspecified: TermMap<Unspecified>,
    pub results: FxHashMap<Rc<Application>, Term>,
    /// For each formula that stands for an `exists`, the complaint if it is denied.
    pub quantifiers: TermMap<Fault>,
    /// Terms, asserted or denied, that are known to deny none of those.
    pub free_of_denials: FxHashSet<(Term, bool)>,
    /// For each result of `arcsin`, or of `arccos`: its argument, and whether that is outside the domain.
    pub inverse_waves: FxHashMap<(Term, bool), (Term, Term)>,
    /// Part of a command was passed over, so an unknown name may be one of its labels.
    pub has_unread_labels: bool,
    pub depth: usize,
    /// The calls of defined functions that the current command has expanded.
    pub calls: usize,
    symbol_names: Vec<String>,
    sort_names: Vec<String>,
}

impl Context {
    pub fn variable(&mut self, name: &str, ty: Type) -> Typed {
        let (sort, range) = ty.representation();
        ty.of(self.fold.terms.variable(Variable { name: name.into(), sort, range }))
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

    pub fn sort_body(&self, name: &str, arguments: usize) -> Option<SortBody> {
        let &(age, parameters, body) = self.sorts.get(name)?;
        (parameters == arguments && self.horizon.is_none_or(|horizon| age <= horizon)).then_some(body)
    }

    pub fn bind(&mut self, name: &Sexp, symbol: Symbol) -> Checked<()> {
        let text = name.symbol()?;
        if self.symbols.contains_key(text) || CORE_SYMBOLS.contains(&text) {
            return Err(name.fault(format_args!("{name} is already declared")));
        }
        self.symbols.insert(text.into(), (self.symbol_count(), symbol));
        self.symbol_names.push(text.into());
        Ok(())
    }

    pub fn define_sort(&mut self, name: &Sexp, parameters: &Sexp, body: &Sexp) -> Checked<()> {
        let names: Vec<&str> = parameters.list()?.iter().map(Sexp::symbol).collect::<Checked<_>>()?;
        // No sort of ours has parameters, so the body is either one sort or one of its parameters. Markers tell which.
        let with = |marker: fn(u32) -> Type| {
            self.sort(body, &names.iter().copied().zip((0..).map(marker)).collect::<Vec<_>>())
        };
        let meaning = match (with(|_| Type::Bool), with(Type::BitVec)) {
            (Ok(Type::Bool), Ok(Type::BitVec(place))) => SortBody::Parameter(place as usize),
            (Err(fault), _) if fault.cause == Cause::Foreign => {
                SortBody::Foreign("arrays, strings, sequences and uninterpreted sorts are not supported")
            }
            (ty, _) => SortBody::Constant(ty?),
        };
        self.bind_sort(name, names.len(), meaning)
    }

    pub fn bind_sort(&mut self, name: &Sexp, parameters: usize, meaning: SortBody) -> Checked<()> {
        let text = name.symbol()?;
        let logic_has =
            |parts: &[&str]| self.logic.as_ref().is_none_or(|logic| parts.iter().any(|part| logic.contains(part)));
        let is_taken = match text {
            "Bool" => true,
            "Int" => logic_has(&["ALL", "IA", "IRA", "IDL"]),
            "Real" => logic_has(&["ALL", "RA", "RDL", "FP"]),
            _ => false,
        };
        if is_taken || self.sorts.contains_key(text) {
            return Err(name.fault(format_args!("the sort {name} is already defined")));
        }
        self.sort_names.push(text.into());
        self.sorts.insert(text.into(), (self.symbol_count(), parameters, meaning));
        Ok(())
    }

    pub fn mark(&self) -> Mark {
        Mark([self.symbol_names.len(), self.sort_names.len(), self.declared.len(), self.labels.len()])
    }

    pub fn undo(&mut self, Mark([symbols, sorts, declared, labels]): Mark) {
        for name in self.symbol_names.drain(symbols..) {
            if let Some((_, Symbol::Function(_))) = self.symbols.remove(&name) {
                self.expansions = FxHashMap::default();
            }
        }
        self.sort_names.drain(sorts..).for_each(|name| _ = self.sorts.remove(&name));
        self.declared.truncate(declared);
        self.labels.truncate(labels);
    }
}
