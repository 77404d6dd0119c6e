//! What has been declared and defined, in scopes that `pop` undoes.

use std::rc::Rc;

use compact_str::CompactString;
use isat3_fold::Folder;
use isat3_term::{Term, TermMap, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::bindings::{Application, Binding, Declared, Label, SortBody, Unspecified};
use crate::dialects::{Annotation, Atom, Dialect, Predicate};
use crate::fault::{Checked, Fault};
use crate::flows::Flows;
use crate::sexp::Sexp;
use crate::sorts::{Type, Typed};

/// Every logic has these. The names of other theories may be taken, since a script need not know of those.
const CORE_SYMBOLS: [&str; 10] = ["true", "false", "not", "=>", "and", "or", "xor", "=", "distinct", "ite"];

struct BindingEntry {
    /// The number of symbols before it.
    age: usize,
    symbol: Binding,
}

struct SortEntry {
    /// The number of symbols before it.
    age: usize,
    parameters: usize,
    body: SortBody,
}

/// What `arcsin` or `arccos` was applied to.
#[derive(Clone, Copy)]
pub struct WaveArgument {
    pub argument: Term,
    /// Whether it is outside the domain.
    pub is_outside: Term,
}

/// The sizes of the elaborator's lists at a `push`.
#[derive(Clone, Copy)]
pub struct ScopeMark {
    symbols: usize,
    sorts: usize,
    declared: usize,
    labels: usize,
}

#[derive(Default)]
pub struct Elaborator {
    pub fold: Folder,
    pub logic: Option<String>,
    pub dialect: Dialect,
    /// Those that the caller has yet to take.
    pub annotations: Vec<Annotation>,
    /// These, the atoms and the constants outlive a pop.
    pub predicates: Vec<Predicate>,
    pub atoms: TermMap<Atom>,
    pub(crate) constants: TermMap<Type>,
    symbols: FxHashMap<String, BindingEntry>,
    /// That of the function whose body is being read.
    pub(crate) horizon: Option<usize>,
    /// Whether that body is read only to check its sorts.
    pub(crate) is_checking: bool,
    sorts: FxHashMap<String, SortEntry>,
    /// The bindings of `let`, of quantifiers and of parameters, innermost last.
    pub(crate) locals: FxHashMap<CompactString, SmallVec<[Typed; 1]>>,
    pub(crate) expansions: FxHashMap<(String, Vec<Typed>), Typed>,
    pub declared: Vec<Declared>,
    pub labels: Vec<Label>,
    /// By the variable for the result. These outlive a pop: only those below an assertion reach the solver.
    pub unspecified: TermMap<Unspecified>,
    pub(crate) results: FxHashMap<Rc<Application>, Term>,
    pub(crate) flows: Flows,
    /// For each formula that stands for an `exists` or a flow, the complaint if it is denied.
    pub(crate) quantifiers: TermMap<Fault>,
    /// Terms, asserted or denied, that are known to deny none of those.
    pub(crate) free_of_denials: FxHashSet<(Term, bool)>,
    /// By the result, and whether that is of `arccos`.
    pub(crate) inverse_waves: FxHashMap<(Term, bool), WaveArgument>,
    /// Part of a command was passed over, so an unknown name may be one of its labels.
    pub has_unread_labels: bool,
    pub(crate) depth: usize,
    /// The calls of defined functions that the current command has expanded.
    pub(crate) calls: usize,
    symbol_names: Vec<String>,
    sort_names: Vec<String>,
}

impl Elaborator {
    /// Renews the limits. Elaboration fails as `Stopped` once `is_due` says so.
    pub fn begin_command(&mut self, is_due: impl Fn() -> bool + Send + Sync + 'static) {
        self.fold.patience.watch(is_due);
        self.calls = 0;
    }

    /// A new one, to which no name is bound.
    pub fn variable(&mut self, name: &str, ty: Type) -> Typed {
        let (sort, range) = ty.representation();
        ty.of(self.fold.terms.variable(Variable { name: name.into(), sort, range }))
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.symbol_names.len()
    }

    pub(crate) fn symbol(&self, name: &str) -> Option<&Binding> {
        self.symbols
            .get(name)
            .filter(|entry| self.horizon.is_none_or(|horizon| entry.age < horizon))
            .map(|entry| &entry.symbol)
    }

    pub(crate) fn sort_body(&self, name: &str, arguments: usize) -> Option<SortBody> {
        let &SortEntry { age, parameters, body } = self.sorts.get(name)?;
        (parameters == arguments && self.horizon.is_none_or(|horizon| age <= horizon)).then_some(body)
    }

    pub(crate) fn bind(&mut self, name: &Sexp, symbol: Binding) -> Checked<()> {
        let text = name.symbol()?;
        if self.symbols.contains_key(text) || CORE_SYMBOLS.contains(&text) {
            return Err(name.fault(format_args!("{name} is already declared")));
        }
        self.symbols.insert(text.into(), BindingEntry { age: self.symbol_count(), symbol });
        self.symbol_names.push(text.into());
        Ok(())
    }

    pub(crate) fn bind_sort(&mut self, name: &Sexp, parameters: usize, meaning: SortBody) -> Checked<()> {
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
        self.sorts.insert(text.into(), SortEntry { age: self.symbol_count(), parameters, body: meaning });
        Ok(())
    }

    pub fn mark(&self) -> ScopeMark {
        let (symbols, sorts) = (self.symbol_names.len(), self.sort_names.len());
        ScopeMark { symbols, sorts, declared: self.declared.len(), labels: self.labels.len() }
    }

    pub fn undo(&mut self, ScopeMark { symbols, sorts, declared, labels }: ScopeMark) {
        for name in self.symbol_names.drain(symbols..) {
            if let Some(BindingEntry { symbol: Binding::Function(_), .. }) = self.symbols.remove(&name) {
                self.expansions = FxHashMap::default();
            }
        }
        self.sort_names.drain(sorts..).for_each(|name| _ = self.sorts.remove(&name));
        self.declared.truncate(declared);
        self.labels.truncate(labels);
    }
}
