//! A stack of constraints, on which a query costs about what it would cost by itself.
//!
//! Two solvers see each query. The *flat* one is told the live constraints and the assumptions as plain assertions, so it
//! can substitute and narrow for good, but must start again whenever one of them goes. The *guarded* one keeps what it
//! learns: the constraints of a level hold under a switch, which is assumed until the level is popped and denied after
//! that. It goes first, for about as long as building the flat one would take, and then works in that one's pauses.

use isat3_host::Stop;
use isat3_term::{Formula, Range, Sort, Term, TermMap, Terms, Variable};

use crate::answer::Answer;
use crate::control::{Options, Proofs};
use crate::proof::ProofText;
use crate::solver::Solver;
use crate::statistics::Statistics;

#[derive(Default)]
struct Level {
    constraints: Vec<Term>,
    /// How many of them the guarded solver has been given.
    told: usize,
    switch: Option<Term>,
}

struct Flat {
    solver: Solver,
    asserted: Vec<Term>,
}

/// What is known of the last refutation.
#[derive(Default)]
struct Refutation {
    variables: Vec<Term>,
    /// Assumptions that suffice for it.
    core: Vec<Term>,
    /// If the flat solver found it, which names no assumptions: the work that it took.
    flat_work: Option<u64>,
}

pub struct Stack {
    options: Options,
    /// The first level is never popped, and needs no switch.
    levels: Vec<Level>,
    guarded: Solver,
    /// The constraints that the guarded solver was told, and that have been popped since.
    popped: usize,
    flat: Option<Flat>,
    /// The work before the last flat solver's first turn.
    building_work: u64,
    guarded_sixteenths: u64,
    /// Of the solvers that are gone.
    retired: Statistics,
    refutation: Refutation,
}

impl Stack {
    pub fn new(options: Options) -> Self {
        Stack {
            guarded: Solver::new(options.clone()),
            guarded_sixteenths: options.tuning.guarded_least_sixteenths,
            options,
            levels: vec![Level::default()],
            popped: 0,
            flat: None,
            building_work: 0,
            retired: Statistics::default(),
            refutation: Refutation::default(),
        }
    }

    pub fn constraints(&self) -> impl Iterator<Item = Term> {
        self.levels.iter().flat_map(|level| &level.constraints).copied()
    }

    /// Of all queries so far.
    pub fn statistics(&self) -> Statistics {
        let mut total = self.guarded.statistics();
        total.absorb(&self.retired);
        self.flat.iter().for_each(|flat| total.absorb(&flat.solver.statistics()));
        total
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
        level.switch.map(|switch| terms.not(switch)).inspect(|&off| self.guarded.assert(terms, off));
        self.popped += level.told;
        Some(())
    }

    /// Forgets all that was learned, and with it all trace of popped constraints.
    pub fn refresh(&mut self) {
        self.retire_guarded();
        self.retire_flat();
    }

    pub fn renumber(&mut self, images: &TermMap<Term>) {
        self.levels
            .iter_mut()
            .flat_map(|level| &mut level.constraints)
            .for_each(|constraint| *constraint = images[constraint]);
        self.refutation = Refutation::default();
        self.refresh();
    }

    pub fn solve(&mut self, terms: &mut Terms, variables: &[Term], assumptions: &[Term], stop: &Stop) -> Answer {
        let live: Vec<Term> = self.constraints().chain(assumptions.iter().copied()).collect();
        let is_flat_reusable = self.flat.as_ref().is_some_and(|flat| live.starts_with(&flat.asserted));
        // Nothing has been learned before the first query, and nothing lost while constraints are only added.
        // A proof could not name the switches.
        let (answer, flat_work) = if is_flat_reusable || self.building_work == 0 || self.options.proofs != Proofs::Off {
            self.solve_flat(terms, variables, live, None, stop)
        } else {
            self.race(terms, variables, live, assumptions, stop)
        };
        self.refutation = Refutation::default();
        if matches!(answer, Answer::Unsatisfiable) && !assumptions.is_empty() {
            let core = if flat_work.is_some() { assumptions.to_vec() } else { self.guarded_core(assumptions) };
            self.refutation = Refutation { variables: variables.to_vec(), core, flat_work };
        }
        answer
    }

    /// After `Answer::Unsatisfiable`, on the same stack: assumptions that suffice for it, in their order.
    pub fn core(&mut self, terms: &mut Terms, stop: &Stop) -> Vec<Term> {
        let Some(work) = self.refutation.flat_work.take() else { return self.refutation.core.clone() };
        let (variables, all) = (self.refutation.variables.clone(), std::mem::take(&mut self.refutation.core));
        let (assumed, budget) = (
            self.prepare_guarded(terms, &variables, &all),
            self.options.tuning.core_factor * work + self.options.tuning.core_work,
        );
        self.refutation.core = if self.guarded.refutes(terms, &assumed, stop, budget / 2) {
            self.guarded_core(&all)
        } else {
            self.shrink(terms, all, 2 * work + self.options.tuning.guarded_head_start, budget / 2, stop)
        };
        self.refutation.core.clone()
    }

    /// Just after `Answer::Unsatisfiable`, under options that ask for proofs.
    pub fn prove(&self, terms: &Terms, formula: &Formula, stop: &Stop) -> Option<ProofText> {
        Some(self.flat.as_ref()?.solver.prove(terms, formula, stop))
    }

    /// Drops ever smaller runs of assumptions, as far as flat solvers refute the rest.
    fn shrink(&mut self, terms: &mut Terms, mut core: Vec<Term>, each: u64, budget: u64, stop: &Stop) -> Vec<Term> {
        let limit = self.retired.work + budget;
        for length in std::iter::successors(Some(core.len()), |&length| (length > 1).then(|| length.div_ceil(2))) {
            let mut start = 0;
            while start < core.len() && self.retired.work < limit && !stop.is_due() {
                let rest = [&core[..start], &core[core.len().min(start + length)..]].concat();
                let formula = terms.and(&self.constraints().chain(rest.iter().copied()).collect::<Vec<_>>());
                let mut solver = Solver::new(self.options.clone());
                self.refutation.variables.iter().for_each(|&variable| solver.declare(terms, variable));
                solver.assert(terms, formula);
                if solver.refutes(terms, &[], stop, each) {
                    core = rest
                } else {
                    start += length
                }
                self.retired.absorb(&solver.statistics());
            }
        }
        core
    }

    /// The answer and, if the flat solver gave it, that one's work.
    fn race(
        &mut self,
        terms: &mut Terms,
        variables: &[Term],
        live: Vec<Term>,
        assumptions: &[Term],
        stop: &Stop,
    ) -> (Answer, Option<u64>) {
        let assumed = self.prepare_guarded(terms, variables, assumptions);
        let early = self.guarded.solve(
            terms,
            &assumed,
            stop,
            Some(self.options.tuning.guarded_head_start + self.building_work),
        );
        if early.is_definite() {
            return (early, None);
        }
        self.retire_flat();
        let (answer, flat_work) = self.solve_flat(terms, variables, live, Some(&assumed), stop);
        let sixteenths = if flat_work.is_some() { self.guarded_sixteenths / 2 } else { self.guarded_sixteenths * 2 };
        self.guarded_sixteenths =
            sixteenths.clamp(self.options.tuning.guarded_least_sixteenths, self.options.tuning.guarded_most_sixteenths);
        // What was popped may be what held it up. While it often wins, what it has learned is worth more.
        if sixteenths < self.options.tuning.guarded_least_sixteenths && self.popped > 0 {
            self.retire_guarded();
        }
        (answer, flat_work)
    }

    /// With `guarded_assumptions`, the guarded solver works in the pauses.
    fn solve_flat(
        &mut self,
        terms: &mut Terms,
        variables: &[Term],
        live: Vec<Term>,
        mut guarded_assumptions: Option<&[Term]>,
        stop: &Stop,
    ) -> (Answer, Option<u64>) {
        if self.flat.as_ref().is_some_and(|flat| !live.starts_with(&flat.asserted)) {
            self.retire_flat();
        }
        let flat =
            self.flat.get_or_insert_with(|| Flat { solver: Solver::new(self.options.clone()), asserted: Vec::new() });
        variables.iter().for_each(|&variable| flat.solver.declare(terms, variable));
        let news = terms.and(&live[flat.asserted.len()..]);
        flat.solver.assert(terms, news);
        flat.asserted = live;
        let (before, mut building_work) = (flat.solver.statistics().work, None);
        let (mut guarded_work, mut guarded_answer) = (0, None);
        let answer = flat.solver.solve_between(terms, &[], stop, None, &mut |statistics| {
            building_work.get_or_insert(statistics.work - before);
            let allowance = ((statistics.work - before) * self.guarded_sixteenths / 16).saturating_sub(guarded_work);
            // Each call starts the guarded search again from its learned clauses, so the calls grow.
            if let Some(assumed) =
                guarded_assumptions.filter(|_| allowance > self.options.tuning.guarded_head_start.max(guarded_work / 2))
            {
                let start = self.guarded.statistics().work;
                match self.guarded.solve(terms, assumed, stop, Some(allowance)) {
                    Answer::Unknown => guarded_work += allowance.max(self.guarded.statistics().work - start),
                    Answer::Candidate(_) => guarded_assumptions = None,
                    definite => guarded_answer = Some(definite),
                }
            }
            guarded_answer.is_none()
        });
        self.building_work = if before == 0 { 1 } else { self.building_work } + building_work.unwrap_or(0);
        guarded_answer.map_or((answer, Some(flat.solver.statistics().work)), |answer| (answer, None))
    }

    /// Tells the guarded solver what is new, and returns all that it must assume.
    fn prepare_guarded(&mut self, terms: &mut Terms, variables: &[Term], assumptions: &[Term]) -> Vec<Term> {
        variables.iter().for_each(|&variable| self.guarded.declare(terms, variable));
        for (height, level) in
            self.levels.iter_mut().enumerate().filter(|(_, level)| level.told < level.constraints.len())
        {
            let mut news = terms.and(&level.constraints[level.told..]);
            if height > 0 {
                let switch = *level.switch.get_or_insert_with(|| {
                    terms.variable(Variable { name: "level".into(), sort: Sort::Bool, range: Range::default() })
                });
                self.guarded.declare(terms, switch);
                news = terms.implies(switch, news);
            }
            self.guarded.assert(terms, news);
            level.told = level.constraints.len();
        }
        self.levels.iter().filter_map(|level| level.switch).chain(assumptions.iter().copied()).collect()
    }

    fn guarded_core(&self, assumptions: &[Term]) -> Vec<Term> {
        let needed: rustc_hash::FxHashSet<Term> = self.guarded.core().iter().copied().collect();
        assumptions.iter().copied().filter(|assumption| needed.contains(assumption)).collect()
    }

    fn retire_guarded(&mut self) {
        self.retired.absorb(&self.guarded.statistics());
        (self.guarded, self.popped) = (Solver::new(self.options.clone()), 0);
        self.levels.iter_mut().for_each(|level| (level.told, level.switch) = (0, None));
    }

    fn retire_flat(&mut self) {
        self.flat.take().inspect(|flat| self.retired.absorb(&flat.solver.statistics()));
    }
}
