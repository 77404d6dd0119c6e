//! Copies of a system's variables and formulas, one for each step.

use isat3_term::{System, Term, TermMap, Terms};

pub struct Unrolling<'a> {
    system: &'a System,
    /// `frames[step][i]` stands for `system.variables[i]` at that step. Static variables repeat.
    frames: Vec<Vec<Term>>,
}

impl<'a> Unrolling<'a> {
    pub fn new(system: &'a System) -> Self {
        Unrolling { system, frames: vec![system.variables.iter().map(|variable| variable.current).collect()] }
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

    /// A formula over one state, read at `step`.
    pub fn at(&mut self, terms: &mut Terms, formula: Term, step: usize) -> Term {
        let mut images = self.images(terms, step);
        terms.substitute(formula, &mut images)
    }

    /// The transition from `step` to the one after it.
    pub fn transition(&mut self, terms: &mut Terms, step: usize) -> Term {
        let mut images = self.images(terms, step);
        let system = self.system;
        for (variable, &copy) in system.variables.iter().zip(self.frame(terms, step + 1)) {
            images.extend(variable.next.map(|next| (next, copy)));
        }
        terms.substitute(system.trans, &mut images)
    }

    fn images(&mut self, terms: &mut Terms, step: usize) -> TermMap<Term> {
        let originals = self.system.variables.iter().map(|variable| variable.current);
        originals.zip(self.frame(terms, step).iter().copied()).collect()
    }
}
