//! The assertion stack. The solver sees only what the current assertions depend on: no unused variable, and no condition
//! or lemma about a term that was popped, merely defined, or assumed in an earlier check.

use isat3_smtlib::{AssertedFlow, Checked, Elaborator};
use isat3_solver::{Options, Stack, Statistics};
use isat3_systems::horn::Clause;
use isat3_term::{Term, Terms};
use rustc_hash::FxHashSet;

/// Popped assertions slow the solver down, so it is rebuilt after this many pops, or as many as there are levels.
const POPS_PER_SOLVER: usize = 200;

/// The terms that some formulas depend on.
#[derive(Default)]
pub struct Dependencies {
    is_reached: Vec<bool>,
    terms: Vec<Term>,
    pub variables: Vec<Term>,
}

pub struct DependencyMark {
    terms: usize,
    variables: usize,
}

impl Dependencies {
    /// Returns the conditions on the variables that are new.
    pub fn add(&mut self, elaborator: &Elaborator, formulas: &[Term]) -> Vec<Term> {
        self.is_reached.resize(elaborator.fold.terms.len(), false);
        let variables = elaborator.variables_below(formulas, |term| {
            let is_new = !std::mem::replace(&mut self.is_reached[term.index()], true);
            self.terms.extend(is_new.then_some(term));
            is_new
        });
        self.variables.extend(&variables);
        variables.iter().filter_map(|variable| elaborator.unspecified.get(variable)?.condition).collect()
    }

    pub fn mark(&self) -> DependencyMark {
        DependencyMark { terms: self.terms.len(), variables: self.variables.len() }
    }

    pub fn undo(&mut self, DependencyMark { terms, variables }: DependencyMark) {
        self.terms.drain(terms..).for_each(|term| self.is_reached[term.index()] = false);
        self.variables.truncate(variables);
    }
}

/// The state at a push.
struct PushPoint {
    formulas: usize,
    clauses: usize,
    texts: usize,
    flows: usize,
    dependencies: DependencyMark,
    loss: Option<&'static str>,
}

/// The formula at this place gives the meaning of so many flows.
#[derive(Clone, Copy)]
struct Lowered {
    place: usize,
    flows: usize,
}

pub struct Assertion {
    pub formula: Term,
    /// Conditions and lemmas have none.
    pub label: Option<String>,
    /// It is neither of those.
    pub is_stated: bool,
}

pub struct Assertions {
    pub stack: Stack,
    pub formulas: Vec<Assertion>,
    /// In the logic HORN, these take the place of the formulas.
    pub clauses: Vec<Clause>,
    /// Of the last check of the clauses.
    pub clause_statistics: Option<Statistics>,
    /// The script's own, as written.
    pub texts: Vec<String>,
    pub dependencies: Dependencies,
    /// If an assertion is missing, the reason for `unknown`.
    pub loss: Option<&'static str>,
    /// Lemmas that were asserted since the last pop.
    pub lemmas: FxHashSet<Term>,
    flows: Vec<AssertedFlow>,
    lowered: Option<Lowered>,
    levels: Vec<PushPoint>,
    pops: usize,
}

impl Assertions {
    pub fn new(options: Options) -> Self {
        let (formulas, texts, dependencies, lemmas, levels) = Default::default();
        let (clauses, clause_statistics) = Default::default();
        Assertions {
            stack: Stack::new(options),
            formulas,
            clauses,
            clause_statistics,
            texts,
            dependencies,
            loss: None,
            lemmas,
            flows: Vec::new(),
            lowered: None,
            levels,
            pops: 0,
        }
    }

    pub fn height(&self) -> usize {
        self.levels.len()
    }

    pub fn statistics(&self) -> Statistics {
        self.clause_statistics.clone().unwrap_or_else(|| self.stack.statistics())
    }

    fn assert(&mut self, elaborator: &Elaborator, assertion: Assertion) {
        let conditions = self.dependencies.add(elaborator, &[assertion.formula]).into_iter();
        for assertion in [assertion].into_iter().chain(conditions.map(|formula| Assertion {
            formula,
            label: None,
            is_stated: false,
        })) {
            self.stack.assert(assertion.formula);
            self.formulas.push(assertion);
        }
    }

    pub fn assert_law(&mut self, elaborator: &Elaborator, formula: Term) {
        self.assert(elaborator, Assertion { formula, label: None, is_stated: false });
    }

    /// One of the script's own, which may have flows.
    pub fn assert_stated(&mut self, elaborator: &mut Elaborator, formula: Term, label: Option<String>) {
        let (rest, flows) = elaborator.split_flows(formula, label.is_some());
        self.flows.extend(flows);
        self.assert(elaborator, Assertion { formula: rest, label, is_stated: true });
    }

    /// A trajectory that is stated twice could not be confirmed, so a formula for fewer flows is taken back.
    pub fn lower_flows(&mut self, elaborator: &mut Elaborator, options: &Options) -> Checked<()> {
        if self.lowered.map_or(0, |lowered| lowered.flows) == self.flows.len() {
            return Ok(());
        }
        let formula = elaborator.lower_flows(&self.flows)?;
        if let Some(old) = self.lowered.replace(Lowered { place: self.formulas.len(), flows: self.flows.len() }) {
            self.formulas[old.place].formula = elaborator.fold.yes;
            self.restate(options);
        }
        self.assert(elaborator, Assertion { formula, label: None, is_stated: true });
        Ok(())
    }

    fn restate(&mut self, options: &Options) {
        self.stack = Stack::new(options.clone());
        let mut start = 0;
        for level in &self.levels {
            self.formulas[start..level.formulas].iter().for_each(|it| self.stack.assert(it.formula));
            self.stack.push();
            start = level.formulas;
        }
        self.formulas[start..].iter().for_each(|it| self.stack.assert(it.formula));
    }

    pub fn note_loss(&mut self, reason: &'static str) {
        self.loss.get_or_insert(reason);
    }

    pub fn push(&mut self) {
        let (formulas, clauses, texts) = (self.formulas.len(), self.clauses.len(), self.texts.len());
        self.levels.push(PushPoint {
            formulas,
            clauses,
            texts,
            flows: self.flows.len(),
            dependencies: self.dependencies.mark(),
            loss: self.loss,
        });
        self.stack.push();
    }

    pub fn pop(&mut self, terms: &mut Terms) {
        let Some(level) = self.levels.pop() else { return };
        self.formulas.truncate(level.formulas);
        self.clauses.truncate(level.clauses);
        self.texts.truncate(level.texts);
        self.flows.truncate(level.flows);
        self.lowered.take_if(|lowered| lowered.place >= level.formulas);
        self.dependencies.undo(level.dependencies);
        (self.loss, self.lemmas) = (level.loss, FxHashSet::default());
        self.stack.pop(terms);
        self.pops += 1;
        if self.pops >= POPS_PER_SOLVER.max(self.levels.len()) {
            self.pops = 0;
            self.stack.refresh();
        }
    }
}
