//! A stack of constraints on one solver.
//!
//! The constraints of a level hold under a switch, which is assumed until the level is popped and denied after that. So
//! exactly the learned clauses that depend on a popped constraint become satisfied, and are dropped.

use isat3_term::{Range, Sort, Term, TermMap, Terms, Variable};

use crate::{Answer, Options, Solver, Stop};

#[derive(Default)]
struct Level {
    constraints: Vec<Term>,
    /// How many of them the solver has been given.
    told: usize,
    switch: Option<Term>,
}

pub struct Stack {
    options: Options,
    pub solver: Solver,
    /// The first level is never popped, and needs no switch.
    levels: Vec<Level>,
}

impl Stack {
    pub fn new(options: Options) -> Self {
        Stack { solver: Solver::new(options.clone()), options, levels: vec![Level::default()] }
    }

    pub fn constraints(&self) -> impl Iterator<Item = Term> {
        self.levels.iter().flat_map(|level| &level.constraints).copied()
    }

    pub fn assert(&mut self, constraint: Term) {
        self.levels.last_mut().expect("the first level stays").constraints.push(constraint);
    }

    pub fn push(&mut self) {
        self.levels.push(Level::default());
    }

    /// Nothing if only the first level is left.
    pub fn pop(&mut self, terms: &mut Terms) -> Option<()> {
        let level = (self.levels.len() > 1).then(|| self.levels.pop())??;
        level.switch.map(|switch| terms.not(switch)).inspect(|&off| self.solver.assert(terms, off));
        Some(())
    }

    /// Starts again with a fresh solver, which knows nothing of popped constraints.
    pub fn refresh(&mut self) {
        self.solver = Solver::new(self.options.clone());
        self.levels.iter_mut().for_each(|level| (level.told, level.switch) = (0, None));
    }

    pub fn renumber(&mut self, images: &TermMap<Term>) {
        self.levels
            .iter_mut()
            .flat_map(|level| &mut level.constraints)
            .for_each(|constraint| *constraint = images[constraint]);
        self.refresh();
    }

    pub fn solve(&mut self, terms: &mut Terms, variables: &[Term], assumptions: &[Term], stop: &Stop) -> Answer {
        variables.iter().for_each(|&variable| self.solver.declare(terms, variable));
        for (height, level) in
            self.levels.iter_mut().enumerate().filter(|(_, level)| level.told < level.constraints.len())
        {
            let mut news = terms.and(&level.constraints[level.told..]);
            if height > 0 {
                let switch = *level.switch.get_or_insert_with(|| {
                    terms.variable(Variable { name: "level".into(), sort: Sort::Bool, range: Range::default() })
                });
                self.solver.declare(terms, switch);
                news = terms.implies(switch, news);
            }
            self.solver.assert(terms, news);
            level.told = level.constraints.len();
        }
        let switches = self.levels.iter().filter_map(|level| level.switch);
        self.solver.solve(terms, &switches.chain(assumptions.iter().copied()).collect::<Vec<_>>(), stop, None)
    }
}
