//! Bounded model checking: one solver, one more step at a time, the target under an assumption.

use isat3_solver::{Answer, Options, Solver, Statistics, Stop};
use isat3_term::{Enclosure, Strength, System, Terms, Valuation};

use crate::unrolling::Unrolling;

#[derive(Clone, Copy, Debug, Default)]
pub struct Depths {
    pub start: usize,
    /// Inclusive.
    pub max: Option<usize>,
}

/// `trace[step][i]` encloses `system.variables[i]`. Static variables repeat at every step.
pub type Trace = Vec<Vec<Enclosure>>;

#[derive(Clone, Debug)]
pub enum Outcome {
    Safe,
    Unsafe(Strength, Trace),
    Candidate(Trace),
    Unknown,
}

/// What became of one depth that did not end the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Skipped,
    Refuted,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub outcome: Outcome,
    /// The last depth that was worked on.
    pub depth: usize,
    pub statistics: Statistics,
}

/// The work, beyond a share of the search so far, for asking whether any run is this long.
const DEAD_END_WORK: u64 = 100_000;

pub fn check(
    terms: &mut Terms,
    system: &System,
    depths: Depths,
    options: &Options,
    stop: &Stop,
    observe: &mut dyn FnMut(usize, Step),
) -> Report {
    let mut solver = Solver::new(options.clone());
    let mut unrolling = Unrolling::new(system);
    let mut depth = 0;
    let outcome = loop {
        for variable in unrolling.frame(terms, depth).to_vec() {
            solver.declare(terms, variable);
        }
        let arrival = if depth == 0 { system.init } else { unrolling.transition(terms, depth - 1) };
        solver.assert(terms, arrival);
        let is_last = depths.max == Some(depth);
        if depth < depths.start {
            observe(depth, Step::Skipped);
        } else {
            let target = unrolling.at(terms, system.target, depth);
            let mut trace = |terms: &mut Terms, valuation: Valuation| -> Trace {
                let values = |step| unrolling.frame(terms, step).iter().map(|copy| valuation[copy].clone()).collect();
                (0..=depth).map(values).collect()
            };
            match solver.solve(terms, &[target], stop, None) {
                Answer::Unsatisfiable => observe(depth, Step::Refuted),
                Answer::Satisfiable(witness) => {
                    break Outcome::Unsafe(witness.strength, trace(terms, witness.valuation));
                }
                Answer::Candidate(valuation) => break Outcome::Candidate(trace(terms, valuation)),
                Answer::Unknown => break Outcome::Unknown,
            }
            // Asking whether any run is this long costs as much as the run, so it is done ever more rarely.
            let work = DEAD_END_WORK + solver.statistics().work / 16;
            if solver.core().is_empty()
                || (is_last || depth.is_power_of_two()) && solver.refutes(terms, &[], stop, work)
            {
                break outcome_without_longer_runs(terms, system, depths, options, stop);
            }
        }
        if is_last || stop.is_due() {
            break Outcome::Unknown;
        }
        depth += 1;
    };
    Report { outcome, depth, statistics: solver.statistics() }
}

/// No run is longer than those searched, so the system is safe unless a skipped depth has a trace.
fn outcome_without_longer_runs(
    terms: &mut Terms,
    system: &System,
    depths: Depths,
    options: &Options,
    stop: &Stop,
) -> Outcome {
    let Some(last_skipped) = depths.start.checked_sub(1) else { return Outcome::Safe };
    let mut refuted = 0;
    let skipped = Depths { start: 0, max: Some(last_skipped) };
    let report = check(terms, system, skipped, options, stop, &mut |_, _| refuted += 1);
    if matches!(report.outcome, Outcome::Safe) || refuted == depths.start { Outcome::Safe } else { Outcome::Unknown }
}
