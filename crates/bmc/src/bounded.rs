//! Bounded model checking: one solver, one more step at a time, the target under an assumption.

use isat3_solver::{Answer, ProofText, Solver, Statistics};
use isat3_term::{Enclosure, Range, Sort, Strength, Term, Terms, Valuation, Variable};

use crate::pacing::ProofShare;
use crate::proof::{Argument, Merging, Proof, QueryBudget};
use crate::recording::Recording;
use crate::task::{Depths, Task};
use crate::unrolling::Unrolling;

const DEEP: usize = 200;

/// `trace[step][i]` encloses `system.variables[i]`. Static variables repeat at every step.
pub type Trace = Vec<Vec<Enclosure>>;

pub enum Outcome {
    Safe(Box<Proof>),
    Unsafe(Strength, Trace),
    Candidate(Trace),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthEvent {
    Skipped(usize),
    Refuted(usize),
    /// It was neither refuted nor confirmed, and the search goes on.
    Candidate(usize),
    /// Comes every few milliseconds.
    Working {
        conflicts: u64,
    },
}

pub struct TaskReport {
    pub outcome: Outcome,
    /// The last depth that was worked on.
    pub depth: usize,
    pub statistics: Statistics,
    /// If the options ask for one, with `Safe`, or when all depths up to a maximum are refuted.
    pub proof: Option<ProofText>,
}

impl Task<'_> {
    /// With a recording, each refuted depth is written to it.
    pub(crate) fn search(
        &self,
        terms: &mut Terms,
        observe: &mut dyn FnMut(DepthEvent),
        recording: Option<&mut Recording>,
    ) -> TaskReport {
        let mut search = TraceSearch::new(self, terms, recording);
        let tuning = self.options.tuning;
        let outcome = loop {
            let is_last = |search: &TraceSearch| {
                search.candidate_depth().is_some_and(|first| search.depth >= first + tuning.depths_after_candidate)
            };
            match search.examine_depth(terms, observe) {
                Some(outcome) => break outcome,
                None if self.depths.max == Some(search.depth) => {
                    let proof = search.prover.finish(self, tuning.least_proof_work, search.refuted_below());
                    break proof.map_or(Outcome::Unknown, |proof| Outcome::Safe(proof.into()));
                }
                None if self.stop.is_due() || search.work_left() == 0 || is_last(&search) => break Outcome::Unknown,
                None => search.depth += 1,
            }
        };
        let refuted_below = search.refuted_below();
        let outcome = match (outcome, search.first_candidate.take()) {
            (Outcome::Unknown, Some(trace)) => {
                let proof = search.prover.finish(self, search.work_limit, refuted_below);
                proof.map_or(Outcome::Candidate(trace), |proof| Outcome::Safe(proof.into()))
            }
            (outcome, _) => outcome,
        };
        let mut statistics = search.solver.statistics();
        statistics.proof_work = search.prover.work();
        if self.stop.is_due() && search.depth > DEEP {
            // Freeing a deep unrolling would overrun the time limit.
            isat3_host::discard((search.solver, search.unrolling));
        }
        TaskReport { outcome, depth: search.depth, statistics, proof: None }
    }

    /// Whether a fresh search finds that no trace has fewer than `count` transitions.
    pub(crate) fn refutes_depths_below(&self, terms: &mut Terms, count: usize) -> bool {
        let Some(last) = count.checked_sub(1) else { return true };
        let mut refuted = 0;
        let task = Task { depths: Depths { start: 0, max: Some(last) }, seeks_proofs: false, ..*self };
        let report =
            task.search(terms, &mut |event| refuted += usize::from(matches!(event, DepthEvent::Refuted(_))), None);
        refuted == count || matches!(report.outcome, Outcome::Safe(_))
    }

    /// Refutes the depths below `count` and, if the runs `must_end`, that any is so long. Returns whether all is recorded.
    pub(crate) fn record_depths_below(
        &self,
        terms: &mut Terms,
        count: usize,
        must_end: bool,
        recording: &mut Recording,
    ) -> bool {
        let task = Task { depths: Depths::default(), seeks_proofs: false, ..*self };
        let mut search = TraceSearch::new(&task, terms, Some(recording));
        while search.depth < count {
            match search.examine_depth(terms, &mut |_| {}) {
                None if search.first_candidate.is_none() => search.depth += 1,
                outcome => return matches!(outcome, Some(Outcome::Safe(_))),
            }
        }
        !must_end || {
            search.unroll(terms);
            let is_shortest = search.forbid_merges(terms);
            search.refutes_runs(terms, is_shortest, search.work_left())
        }
    }
}

struct TraceSearch<'a> {
    task: &'a Task<'a>,
    solver: Solver,
    unrolling: Unrolling,
    prover: ProofShare,
    depth: usize,
    work_limit: u64,
    first_candidate: Option<Trace>,
    /// With the assumption that no two steps are one. That loses no trace while all lesser depths are refuted.
    merging: Option<(Merging, Term)>,
    recording: Option<&'a mut Recording>,
}

impl<'a> TraceSearch<'a> {
    fn new(task: &'a Task<'a>, terms: &Terms, recording: Option<&'a mut Recording>) -> Self {
        let (prover, mut options) =
            (ProofShare::new(task, terms), recording.as_ref().map_or(task.options, |it| &it.options).clone());
        options.jobs -= usize::from(prover.wants_thread);
        TraceSearch {
            task,
            solver: Solver::new(options),
            unrolling: Unrolling::new(task.system),
            prover,
            depth: 0,
            work_limit: task.work_limit.unwrap_or(u64::MAX),
            first_candidate: None,
            merging: None,
            recording,
        }
    }

    fn unroll(&mut self, terms: &mut Terms) {
        self.unrolling.extend(terms, &mut self.solver, self.depth);
        if self.depth == 0 {
            self.solver.assert(terms, self.task.system.init);
        }
        if let (Some(Recording { writer, .. }), Some(&newest)) = (&mut self.recording, self.solver.assertions().last())
        {
            writer.open(self.depth, self.unrolling.frame(terms, self.depth));
            writer.assume(terms, newest);
        }
    }

    fn record(&mut self, terms: &Terms, goal: Option<Term>) {
        self.recording.iter_mut().for_each(|it| self.solver.write_refutation(terms, goal, &mut it.writer));
    }

    fn refutes_runs(&mut self, terms: &Terms, is_shortest: Option<Term>, work: u64) -> bool {
        self.solver
            .refutes(terms, is_shortest.as_slice(), self.task.stop, work)
            .then(|| self.record(terms, None))
            .is_some()
    }

    fn candidate_depth(&self) -> Option<usize> {
        self.first_candidate.as_ref().map(|trace| trace.len() - 1)
    }

    /// The provers take these depths for the base of an induction, so a candidate's must not be among them.
    fn refuted_below(&self) -> usize {
        self.candidate_depth().unwrap_or(self.depth)
    }

    fn work_left(&self) -> u64 {
        self.work_limit.saturating_sub(self.solver.statistics().work)
    }

    fn examine_depth(&mut self, terms: &mut Terms, observe: &mut dyn FnMut(DepthEvent)) -> Option<Outcome> {
        let (Task { system, depths, stop, .. }, depth) = (self.task, self.depth);
        self.unroll(terms);
        if depth < depths.start {
            observe(DepthEvent::Skipped(depth));
            return None;
        }
        let is_shortest = self.forbid_merges(terms);
        let (target, work_left) = (self.unrolling.at(terms, system.target, depth), self.work_left());
        let refuted_below = self.refuted_below();
        let (mut proof, assumptions) = (None, Vec::from_iter([target].into_iter().chain(is_shortest)));
        let answer = self.solver.solve_between(terms, &assumptions, stop, Some(work_left), &mut |statistics| {
            observe(DepthEvent::Working { conflicts: statistics.conflicts });
            proof = self.prover.keep_pace(self.task, statistics.work, refuted_below);
            proof.is_none()
        });
        match answer {
            Answer::Unsatisfiable => {
                self.record(terms, Some(target));
                observe(DepthEvent::Refuted(depth));
            }
            Answer::Satisfiable(witness) => {
                let witness = self.solver.name_irrationals(terms, &[target], witness, stop, self.task.options);
                return Some(Outcome::Unsafe(witness.strength, self.trace(terms, &witness.valuation)));
            }
            Answer::Candidate(valuation) => {
                if self.first_candidate.is_none() {
                    let further =
                        self.task.options.tuning.work_after_candidate_depth + 2 * self.solver.statistics().work;
                    (self.first_candidate, self.work_limit) =
                        (Some(self.trace(terms, &valuation)), self.work_limit.min(further));
                }

                observe(DepthEvent::Candidate(depth));
                return None;
            }
            Answer::Unknown => return Some(proof.map_or(Outcome::Unknown, |proof| Outcome::Safe(proof.into()))),
        }
        (self.first_candidate.is_none() && self.has_no_run(terms, is_shortest, target)).then(|| {
            let is_plain = is_shortest.is_none() || self.solver.core().is_empty();
            let argument = if is_plain { Argument::RunsEnd(depth) } else { Argument::MergedRunsEnd(depth) };
            let is_safe = self.task.refutes_depths_below(terms, depths.start);
            let proof = || Proof::new(terms.clone(), system, &[], argument);
            if is_safe { Outcome::Safe(proof().into()) } else { Outcome::Unknown }
        })
    }

    /// The assumption under which the steps so far have no pair that is one step.
    fn forbid_merges(&mut self, terms: &mut Terms) -> Option<Term> {
        let Task { system, options, stop, depths, .. } = self.task;
        let first = self
            .depth
            .checked_sub(2)
            .filter(|_| self.prover.has_flows && depths.start == 0 && self.first_candidate.is_none())?;
        if first == 0 {
            let budget = &mut QueryBudget { stop, limit: options.tuning.law_work, spent: 0 };
            let merging = Merging::find(terms, system, options, budget)?;
            let assumption =
                terms.variable(Variable { name: "shortest".into(), sort: Sort::Bool, range: Range::default() });
            self.solver.declare(terms, assumption);
            self.merging = Some((merging, assumption));
        }
        let (merging, assumption) = self.merging.as_ref()?;
        let joins = merging.joins(terms, &mut self.unrolling, first);
        let both = terms.and(&[*assumption, joins]);
        let forbidden = terms.not(both);
        self.solver.assert(terms, forbidden);
        Some(*assumption)
    }

    /// Asking whether any run is this long costs as much as the run, so it is done ever more rarely.
    fn has_no_run(&mut self, terms: &Terms, is_shortest: Option<Term>, target: Term) -> bool {
        let is_due = self.depth.is_power_of_two() || self.task.depths.max == Some(self.depth);
        let work = self.task.options.tuning.dead_end_work
            + self.solver.statistics().work / self.task.options.tuning.dead_end_divisor;
        !self.solver.core().contains(&target) || is_due && self.refutes_runs(terms, is_shortest, work)
    }

    fn trace(&mut self, terms: &mut Terms, valuation: &Valuation) -> Trace {
        (0..=self.depth)
            .map(|step| self.unrolling.frame(terms, step).iter().map(|copy| valuation[copy].clone()).collect())
            .collect()
    }
}
