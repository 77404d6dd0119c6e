//! Problems that are built piece by piece, and solved incrementally.

mod build;
mod exact;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use isat3_host::with_default_floats;
use isat3_hys::{Dialect, Scope};
use isat3_solver::Stack;
use isat3_term::{Formula, Problem, Sort, System, Term, TermMap, Terms};

use crate::solver::formula_outcome;
use crate::{Diagnostic, Interrupt, Model, Outcome, Settings};
pub use build::{Operator, Type};
pub use exact::Construct;
pub(crate) use exact::fraction;

/// Unused terms are collected once there are this many more terms than twice the last survivors.
const GARBAGE_ALLOWANCE: usize = 2000;

/// A formula or a number, which belongs to one [`Session`].
#[derive(Clone, Debug)]
pub struct Expr {
    session: u64,
    /// The session renumbers its terms when it collects garbage.
    term: Arc<Mutex<Term>>,
}

/// Variables, a stack of constraints, and a solver that keeps what it learns.
///
/// ```
/// use isat3::{Interrupt, Operator, Session, Settings, Type, Verdict};
///
/// let mut session = Session::new(Settings::default());
/// let n = session.declare("n", Type::Int(0, 99))?;
/// let is_square = session.parse("n * n = 49;")?;
/// session.assert(&is_square)?;
///
/// session.push();
/// let five = session.integer(5);
/// let is_small = session.apply(Operator::Less, &[n.clone(), five])?;
/// session.assert(&is_small)?;
/// assert_eq!(session.solve(&[], &Interrupt::default())?.verdict(), Verdict::Unsatisfiable);
/// session.pop()?;
///
/// let outcome = session.solve(&[], &Interrupt::default())?;
/// assert_eq!(outcome.value(session.place_of(&n)?, 0).unwrap().exact.as_deref(), Some("7"));
/// assert_eq!(session.solve(&[is_small], &Interrupt::default())?.verdict(), Verdict::Unsatisfiable);
/// # Ok::<(), isat3::Diagnostic>(())
/// ```
pub struct Session {
    id: u64,
    terms: Terms,
    scope: Scope,
    handles: Vec<Weak<Mutex<Term>>>,
    stack: Stack,
    collects_at: usize,
    settings: Settings,
}

impl Session {
    /// A session without variables or constraints.
    pub fn new(settings: Settings) -> Self {
        static SESSIONS: AtomicU64 = AtomicU64::new(0);
        let (id, stack) = (SESSIONS.fetch_add(1, Ordering::Relaxed), Stack::new(settings.options.clone()));
        Session {
            id,
            terms: Terms::new(),
            scope: Scope::default(),
            handles: Vec::new(),
            stack,
            collects_at: GARBAGE_ALLOWANCE,
            settings,
        }
    }

    /// Limits the wall-clock time of each later call of [`solve`](Self::solve).
    pub fn set_time_limit(&mut self, limit: Option<std::time::Duration>) {
        self.settings.set_time_limit(limit);
    }

    /// The conjunction of `;`-terminated constraints in the extended .hys syntax. Primes and `define` are allowed.
    /// So are differential equations: those of all the texts in one transition relation form one system.
    pub fn parse(&mut self, text: &str) -> Result<Expr, Diagnostic> {
        let parsed = with_default_floats(|_| {
            isat3_hys::read_constraints(text, Dialect { extended: true }, &mut self.scope, &mut self.terms)
        });
        Ok(self.expr(parsed.map_err(|error| Diagnostic::in_file("string", &error))?.formula))
    }

    /// Adds a constraint, which stays until the latest [`push`](Self::push) is undone.
    pub fn assert(&mut self, constraint: &Expr) -> Result<(), Diagnostic> {
        let formula = self.state_formula(constraint)?;
        self.stack.assert(formula);
        Ok(())
    }

    /// Sets a backtrack point.
    pub fn push(&mut self) {
        self.stack.push();
    }

    /// Removes the latest backtrack point, and the constraints added since. Variables and defines stay.
    pub fn pop(&mut self) -> Result<(), Diagnostic> {
        self.stack.pop(&mut self.terms).ok_or_else(|| Diagnostic::new("there is no backtrack point to pop"))
    }

    /// Decides the constraints, together with assumptions that hold for this call only.
    pub fn solve(&mut self, assumptions: &[Expr], interrupt: &Interrupt) -> Result<Outcome, Diagnostic> {
        let stop = self.settings.stop_from_now(interrupt);
        self.collect_garbage();
        let assumptions: Vec<Term> =
            assumptions.iter().map(|assumption| self.state_formula(assumption)).collect::<Result<_, _>>()?;
        let variables = self.variables();
        let answer = with_default_floats(|_| self.stack.solve(&mut self.terms, &variables, &assumptions, &stop));
        Ok(formula_outcome(&self.terms, &variables, answer, self.stack.statistics()).noting_limit(&stop))
    }

    /// The problem of one formula over the session's variables, without the session's constraints.
    pub fn formula(&mut self, constraint: &Expr) -> Result<Model, Diagnostic> {
        self.collect_garbage();
        let formula = Formula { variables: self.variables(), constraint: self.state_formula(constraint)? };
        Ok(Model::new(self.terms.clone(), Problem::Formula(formula)))
    }

    /// A transition system over the session's variables, without the session's constraints.
    ///
    /// ```
    /// use isat3::{Interrupt, Session, Settings, Solver, Type, Verdict};
    ///
    /// let mut session = Session::new(Settings::default());
    /// session.declare("x", Type::Real(0.0, 100.0))?;
    /// let [init, trans, target] = ["x = 0;", "x' = x / 2 + 1;", "x > 2;"].map(|text| session.parse(text).unwrap());
    /// let mut solver = Solver::new(session.system(&init, &trans, &target)?, Settings::default());
    /// assert_eq!(solver.solve(&Interrupt::default(), |_| {}).verdict(), Verdict::Safe);
    ///
    /// let interrupt = Interrupt::default();
    /// let handle = interrupt.clone();
    /// std::thread::spawn(move || handle.trigger()).join().unwrap();
    /// assert_eq!(solver.solve(&interrupt, |_| {}).verdict(), Verdict::Unknown);
    /// # Ok::<(), isat3::Diagnostic>(())
    /// ```
    pub fn system(&mut self, init: &Expr, trans: &Expr, target: &Expr) -> Result<Model, Diagnostic> {
        self.collect_garbage();
        let (init, trans, target) = (self.state_formula(init)?, self.formula_term(trans)?, self.state_formula(target)?);
        let mut system = System { variables: self.scope.variables().to_vec(), init, trans, target };
        let mut terms = self.terms.clone();
        let flows = isat3_hys::lower_flows(&mut system, &self.scope, &mut terms).map_err(Diagnostic::new)?;
        Ok(Model::new(terms, Problem::System(system)).with_flows(flows))
    }

    /// A variable's place among the declarations, for [`Outcome::value`].
    pub fn place_of(&self, variable: &Expr) -> Result<usize, Diagnostic> {
        let term = self.term(variable)?;
        self.scope
            .variables()
            .binary_search_by_key(&term, |variable| variable.current)
            .map_err(|_| Diagnostic::new("expected a variable without a prime"))
    }

    /// A variable's name.
    pub fn name_of(&self, variable: &Expr) -> Result<&str, Diagnostic> {
        self.terms
            .as_variable(self.term(variable)?)
            .map(|declaration| declaration.name.as_str())
            .ok_or_else(|| Diagnostic::new("expected a variable"))
    }

    fn variables(&self) -> Vec<Term> {
        self.scope.variables().iter().map(|variable| variable.current).collect()
    }

    fn expr(&mut self, term: Term) -> Expr {
        if self.handles.len() == self.handles.capacity() {
            self.handles.retain(|handle| handle.strong_count() > 0);
            self.handles.reserve(self.handles.len());
        }
        let term = Arc::new(Mutex::new(term));
        self.handles.push(Arc::downgrade(&term));
        Expr { session: self.id, term }
    }

    fn term(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        let term = *expr.term.lock().unwrap_or_else(PoisonError::into_inner);
        if expr.session == self.id {
            Ok(term)
        } else {
            Err(Diagnostic::new("the expression belongs to another session"))
        }
    }

    fn formula_term(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        Some(self.term(expr)?)
            .filter(|&term| self.terms.sort(term) == Sort::Bool)
            .ok_or_else(|| Diagnostic::new("expected a formula, but this is a number"))
    }

    fn state_formula(&self, expr: &Expr) -> Result<Term, Diagnostic> {
        let formula = self.formula_term(expr)?;
        let is_primed = |variable: &Term| {
            self.scope.variables().binary_search_by_key(variable, |variable| variable.current).is_err()
        };
        let variables = self.terms.variables_in(&[formula]);
        if self.scope.flow_terms().any(|term| variables.binary_search(&term).is_ok()) {
            Err(Diagnostic::new("differential equations and flow invariants are allowed only in a transition relation"))
        } else if variables.iter().any(is_primed) {
            Err(Diagnostic::new("primes are allowed only in a transition relation"))
        } else {
            Ok(formula)
        }
    }

    /// Popped constraints leave terms and clauses behind. Copying what is alive keeps memory and cost per call flat.
    fn collect_garbage(&mut self) {
        if self.terms.len() < self.collects_at {
            return;
        }
        let handles: Vec<_> = self.handles.iter().filter_map(Weak::upgrade).collect();
        let mut held: Vec<_> =
            handles.iter().map(|handle| handle.lock().unwrap_or_else(PoisonError::into_inner)).collect();
        let roots: Vec<Term> =
            held.iter().map(|term| **term).chain(self.scope.terms()).chain(self.stack.constraints()).collect();
        let (terms, images): (Terms, TermMap<Term>) = self.terms.extract(&roots);
        self.collects_at = 2 * terms.len() + GARBAGE_ALLOWANCE;
        // While most terms are alive, what the solver has learned is worth more than the memory.
        if 2 * terms.len() < self.terms.len() {
            held.iter_mut().for_each(|term| **term = images[term]);
            self.scope.renumber(&images);
            self.stack.renumber(&images);
            self.terms = terms;
        }
    }
}
