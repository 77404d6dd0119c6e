//! From a model to an outcome. Verdicts are only renamed here, never strengthened.

use std::collections::BTreeSet;

use isat3_bmc::{DepthEvent, Task};
use isat3_host::with_default_floats;
use isat3_solver::{Answer, ProofText, Proofs, Statistics, Stop};
use isat3_term::{Enclosure, Formula, Problem, Sort, Strength, System, Term, Terms, Valuation, Variable};

use crate::course::Course;
use crate::outcome::Column;
use crate::proof;
use crate::{Interrupt, Model, Outcome, Settings, Verdict, safety};

/// What a search tells its observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// The search begins. This comes first, and once.
    Started,
    /// The search has left one depth of a system. One that it gave up on without a candidate is not reported.
    Depth {
        /// The number of transitions.
        depth: usize,
        /// The verdict on that depth's formula; `Unknown` below the start depth.
        verdict: Verdict,
    },
    /// The search goes on. This comes every few milliseconds.
    #[non_exhaustive]
    Working {
        /// The conflicts so far.
        conflicts: u64,
    },
}

/// A model, and the state of the search on it.
pub struct Solver {
    model: Model,
    settings: Settings,
    /// The encoded formula, with what has been learned about it.
    search: Option<isat3_solver::Solver>,
}

impl Solver {
    /// No work is done until [`solve`](Self::solve).
    pub fn new(model: Model, settings: Settings) -> Self {
        Solver { model, settings, search: None }
    }

    /// Searches until there is a verdict, a limit is reached or `interrupt` is triggered.
    pub fn solve(&mut self, interrupt: &Interrupt, mut observe: impl FnMut(Progress)) -> Outcome {
        let stop = self.settings.stop_from_now(interrupt);
        // The checker gets the terms as they were read.
        let subject = self.settings.certifies.then(|| proof::subject(&self.model, &self.settings));
        let outcome = with_default_floats(|host| {
            let mut observe = |progress| host.lend(|| observe(progress));
            let (outcome, text) = match self.model.problem.clone() {
                Problem::Formula(formula) => self.solve_formula(&formula, &stop, &mut observe),
                Problem::System(system) => self.check_system(&system, &stop, &mut observe),
            };
            let Some(text) = text else { return outcome };
            proof::attach(outcome, text, subject, &self.settings, &stop)
        });
        log::info!("{} after {} units of work", outcome.verdict, outcome.statistics.work);
        outcome.noting_limit(&stop)
    }

    fn solve_formula(
        &mut self,
        formula: &Formula,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> (Outcome, Option<ProofText>) {
        let (terms, variables) = (&self.model.terms, &formula.variables);
        let search = self.search.get_or_insert_with(|| {
            let mut search = isat3_solver::Solver::new(self.settings.proving_options());
            for &variable in variables {
                search.declare(terms, variable);
            }
            search.assert(terms, formula.constraint);
            search
        });
        observe(Progress::Started);
        let mut pause = |statistics: &Statistics| {
            observe(Progress::Working { conflicts: statistics.conflicts });
            true
        };
        let answer = match search.solve_between(terms, &[], stop, self.settings.work_limit, &mut pause) {
            Answer::Satisfiable(witness) => {
                Answer::Satisfiable(search.name_irrationals(terms, &[], witness, stop, &self.settings.options))
            }
            other => other,
        };
        let is_proved = matches!(answer, Answer::Unsatisfiable) && search.options().proofs != Proofs::Off;
        (
            formula_outcome(terms, variables, answer, search.statistics()),
            is_proved.then(|| search.prove(terms, formula, stop)),
        )
    }

    fn check_system(
        &mut self,
        system: &System,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> (Outcome, Option<ProofText>) {
        let pitfall = safety::Pitfall::of(&self.model);
        let (terms, Settings { options, depths, .. }) = (&mut self.model.terms, &self.settings);
        observe(Progress::Started);
        let task = Task {
            system,
            depths: *depths,
            seeks_proofs: !self.settings.skips_proofs,
            options,
            stop,
            work_limit: self.settings.work_limit,
        };
        let vmt = self.model.vmt.as_ref();
        let shown = &system.variables[..system.variables.len() - self.model.hidden];
        let (mut closed, mut last_reported) = (BTreeSet::new(), None);
        let report = isat3_systems::check_firmly(
            &Task { options: &self.settings.proving_options(), ..task },
            vmt.and_then(|vmt| vmt.firm.as_ref()),
            terms,
            &mut |event| {
                if let DepthEvent::Refuted(depth) = event {
                    closed.insert(depth);
                }
                let progress = match event {
                    DepthEvent::Skipped(depth) => Progress::Depth { depth, verdict: Verdict::Unknown },
                    DepthEvent::Refuted(depth) => Progress::Depth { depth, verdict: Verdict::Unsatisfiable },
                    DepthEvent::Candidate(depth) => Progress::Depth { depth, verdict: Verdict::Candidate },
                    DepthEvent::Working { conflicts } => Progress::Working { conflicts },
                };
                if let Progress::Depth { depth, .. } = progress {
                    last_reported = Some(depth);
                }
                observe(progress)
            },
        );
        let (mut invariant, mut caveat) = (None, None);
        let (verdict, rows) = match report.outcome {
            isat3_bmc::Outcome::Safe(mut proof) => {
                caveat = safety::caveat(&task, &proof, pitfall);
                if self.settings.shortens_invariants {
                    isat3_systems::shorten(&task, &mut proof, report.statistics.proof_work);
                }
                invariant = Some(safety::Invariant::new(system, *proof).into());
                (Verdict::Safe, Vec::new())
            }
            isat3_bmc::Outcome::Unsafe(strength, trace) => {
                (satisfiable(terms, shown.iter().map(|variable| variable.current), strength), trace)
            }
            isat3_bmc::Outcome::Candidate(trace) => (Verdict::Candidate, trace),
            isat3_bmc::Outcome::Unknown => (Verdict::Unknown, Vec::new()),
        };
        let trace_depth = rows.len().checked_sub(1);
        if let Some(depth) = trace_depth.filter(|_| trace_depth > last_reported) {
            observe(Progress::Depth { depth, verdict });
        }
        closed.extend(trace_depth.filter(|_| verdict != Verdict::Candidate));
        let is_open = |depth: &usize| verdict != Verdict::Safe && !closed.contains(depth);
        let open_depths = (depths.start..=report.depth).filter(is_open).collect();
        let depth = trace_depth.or(Some(report.depth));
        let outcome = trace_outcome(&self.model, system, verdict.of_system(), rows, report.statistics);
        (Outcome { depth, open_depths, invariant, caveat, ..outcome }, report.proof)
    }
}

/// Without rows there is no trace, and no depth.
pub(crate) fn trace_outcome(
    model: &Model,
    system: &System,
    verdict: Verdict,
    rows: Vec<Vec<Enclosure>>,
    statistics: Statistics,
) -> Outcome {
    let (shown, depth) = (&system.variables[..system.variables.len() - model.hidden], rows.len().checked_sub(1));
    let columns = shown.iter().map(|state| column(&model.terms, state.current, state.next.is_some()));
    let columns = columns.chain(model.locations.iter().flatten().map(Column::of_locations)).collect();
    let course = depth.map(|_| Course::new(&model.terms, system, model.clock).into());
    Outcome { verdict, depth, columns, course, rows, ..formula_outcome(&model.terms, &[], Answer::Unknown, statistics) }
}

pub(crate) fn formula_outcome(terms: &Terms, variables: &[Term], answer: Answer, statistics: Statistics) -> Outcome {
    let row = |valuation: Valuation| variables.iter().map(|variable| valuation[variable].clone()).collect();
    let (verdict, rows): (_, Vec<Vec<Enclosure>>) = match answer {
        Answer::Unsatisfiable => (Verdict::Unsatisfiable, Vec::new()),
        Answer::Satisfiable(witness) => {
            (satisfiable(terms, variables.iter().copied(), witness.strength), vec![row(witness.valuation)])
        }
        Answer::Candidate(valuation) => (Verdict::Candidate, vec![row(valuation)]),
        Answer::Unknown => (Verdict::Unknown, Vec::new()),
    };
    let columns = variables.iter().map(|&variable| column(terms, variable, false)).collect();
    Outcome {
        verdict,
        depth: None,
        open_depths: Vec::new(),
        columns,
        rows,
        course: None,
        statistics,
        invariant: None,
        caveat: None,
        ran_out_of_memory: false,
        proof: None,
        certification: None,
    }
}

/// Without numeric variables there are no intervals for the verdict to speak of.
fn satisfiable(terms: &Terms, mut variables: impl Iterator<Item = Term>, strength: Strength) -> Verdict {
    match strength {
        _ if variables.all(|variable| terms.sort(variable) == Sort::Bool) => Verdict::Satisfiable,
        Strength::AllValues => Verdict::SatisfiableWithAll,
        Strength::SomeValues => Verdict::SatisfiableWithSome,
    }
}

fn column(terms: &Terms, variable: Term, changes: bool) -> Column {
    let Variable { name, sort, .. } = terms.as_variable(variable).expect("a problem declares only variables");
    Column { name: name.replace(char::is_control, "?"), changes, is_integer: *sort == Sort::Int, locations: None }
}
