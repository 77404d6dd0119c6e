//! Copies of a system's variables and formulas, one for each step.

use isat3_solver::Solver;
use isat3_term::{System, Term, TermMap, Terms};

pub struct Unrolling {
    system: System,
    /// `frames[step][i]` stands for `system.variables[i]` at that step. Static variables repeat.
    frames: Vec<Vec<Term>>,
}

impl Unrolling {
    pub fn new(system: &System) -> Self {
        Unrolling {
            system: system.clone(),
            frames: vec![system.variables.iter().map(|variable| variable.current).collect()],
        }
    }

    pub fn frame(&mut self, terms: &mut Terms, step: usize) -> &[Term] {
        while self.frames.len() <= step {
            let copies = self.system.variables.iter().map(|variable| match variable.next {
                Some(_) => terms.copy_variable(variable.current),
                None => variable.current,
            });
            self.frames.push(copies.collect());
        }
        &self.frames[step]
    }

    /// Tells the solver of the variables of `step`, and of the transition into it.
    pub fn extend(&mut self, terms: &mut Terms, solver: &mut Solver, step: usize) {
        for variable in self.frame(terms, step).to_vec() {
            solver.declare(terms, variable);
        }
        if let Some(previous) = step.checked_sub(1) {
            let transition = self.transition(terms, previous);
            solver.assert(terms, transition);
        }
    }

    /// The variables of each step, and the constraints on a trace of exactly so many transitions.
    pub fn trace_of_depth(&mut self, terms: &mut Terms, depth: usize) -> (Vec<Vec<Term>>, Vec<Term>) {
        let mut constraints = vec![self.system.init];
        constraints.extend((0..depth).map(|step| self.transition(terms, step)));
        constraints.push(self.at(terms, self.system.target, depth));
        (self.frames[..=depth].to_vec(), constraints)
    }

    /// A formula over one state, read at `step`.
    pub fn at(&mut self, terms: &mut Terms, formula: Term, step: usize) -> Term {
        let mut images = self.images(terms, step);
        terms.substitute(formula, &mut images)
    }

    /// The transition from `step` to the one after it.
    pub fn transition(&mut self, terms: &mut Terms, step: usize) -> Term {
        self.during(terms, self.system.trans, step)
    }

    /// A term over a state and the next, read from `step`.
    pub fn during(&mut self, terms: &mut Terms, term: Term, step: usize) -> Term {
        let mut images = self.images(terms, step);
        self.frame(terms, step + 1);
        let system = &self.system;
        for (variable, &copy) in system.variables.iter().zip(&self.frames[step + 1]) {
            images.extend(variable.next.map(|next| (next, copy)));
        }
        terms.substitute(term, &mut images)
    }

    fn images(&mut self, terms: &mut Terms, step: usize) -> TermMap<Term> {
        self.frame(terms, step);
        let originals = self.system.variables.iter().map(|variable| variable.current);
        originals.zip(self.frames[step].iter().copied()).collect()
    }
}
