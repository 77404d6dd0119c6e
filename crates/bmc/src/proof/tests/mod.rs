//! Traces, k-induction and IC3 against explicit-state reachability. The two provers also run alone, where no fresh
//! solver can hide a wrong claim.

mod explicit;

use std::sync::LazyLock;

use isat3_solver::{Answer, Options, Stop, Tuning};

use super::{Context, Ic3, Induction, QueryBudget, Turn};
use crate::{Argument, DepthEvent, Depths, Outcome, Proof, Task};
use explicit::{Explicit, STATES, StateSet, meet, states_of, values};

static SYSTEMS: LazyLock<Vec<Explicit>> = LazyLock::new(|| (0..200).map(Explicit::random).collect());

fn cases() -> impl Iterator<Item = (u64, &'static Explicit, Options)> {
    (0..).zip(&*SYSTEMS).map(|(seed, explicit)| {
        let varied = || Options {
            tuning: Tuning::random(seed).leak(),
            checking: Some(Default::default()),
            ..Options::default()
        };
        (seed, explicit, if seed % 2 == 0 { Options::default() } else { varied() })
    })
}

fn complement(set: &StateSet) -> StateSet {
    set.iter().map(|member| !member).collect()
}

fn is_valid(explicit: &Explicit, proof: &Proof) -> bool {
    let invariant = states_of(&proof.terms, &explicit.system, proof.invariant);
    let outside = complement(&invariant);
    !meet(&invariant, &explicit.targets)
        && explicit.layers().take(STATES).all(|layer| !meet(&layer, &outside))
        && match proof.argument {
            Argument::Induction(span) => explicit.is_closed(&invariant, span),
            Argument::MergedRunsEnd(_) => panic!("there are no flows"),
            Argument::RunsEnd(depth) => !explicit.layers().nth(depth).unwrap().contains(&true),
        }
}

#[test]
fn traces_are_shortest_runs_and_proofs_are_valid() {
    let (mut deep_traces, mut proofs) = (0, 0);
    for (seed, explicit, options) in cases() {
        let (start, seeks_proofs) = (if seed % 5 == 0 { 2 } else { 0 }, seed % 3 != 0);
        let (depths, stop) = (Depths { start, max: Some(12) }, &Stop::default());
        let task = Task { system: &explicit.system, depths, seeks_proofs, options: &options, stop, work_limit: None };
        let report = task.check(&mut explicit.terms.clone(), &mut |event| {
            if let DepthEvent::Refuted(depth) = event {
                assert_ne!(explicit.first_trace(depth), Some(depth), "seed {seed}");
            }
        });
        let wanted = explicit.first_trace(start).filter(|&depth| depth <= 12);
        match report.outcome {
            Outcome::Unsafe(_, trace) => {
                let state = |step: &Vec<_>| {
                    let found: Vec<_> = step.iter().filter_map(isat3_term::Enclosure::sample).collect();
                    (0..STATES).find(|&state| found == values(state)).unwrap()
                };
                let run: Vec<usize> = trace.iter().map(state).collect();
                assert_eq!((Some(report.depth), run.len()), (wanted, report.depth + 1), "seed {seed}");
                assert!(explicit.initial[run[0]] && explicit.targets[run[report.depth]], "seed {seed}");
                assert!(run.windows(2).all(|step| explicit.successors[step[0]][step[1]]), "seed {seed}");
                deep_traces += usize::from(report.depth >= 3);
            }
            Outcome::Safe(proof) => {
                assert!(is_valid(explicit, &proof), "seed {seed}");
                proofs += 1;
            }
            Outcome::Unknown => assert_eq!((wanted, report.depth), (None, 12), "seed {seed}"),
            Outcome::Candidate(_) => panic!("seed {seed}: a finite system has no candidates"),
        }
    }
    assert!(deep_traces >= 10 && proofs >= 50, "{deep_traces} and {proofs}");
}

#[test]
fn with_a_partner_each_system_is_decided_rightly() {
    let tuning = Tuning { trace_head_start: 0, ..Tuning::DEFAULT }.leak();
    for (seed, explicit, _) in cases().take(100) {
        let (options, stop) = (&Options { jobs: 2, tuning, ..Options::default() }, &Stop::default());
        let task = Task {
            system: &explicit.system,
            depths: Depths::default(),
            seeks_proofs: true,
            options,
            stop,
            work_limit: None,
        };
        let report = task.check(&mut explicit.terms.clone(), &mut |_| {});
        match report.outcome {
            Outcome::Safe(proof) => assert!(is_valid(explicit, &proof), "seed {seed}"),
            Outcome::Unsafe(..) => assert_eq!(Some(report.depth), explicit.first_trace(0), "seed {seed}"),
            _ => panic!("seed {seed}: no verdict"),
        }
    }
}

#[test]
fn the_step_of_induction_holds_exactly_when_it_should() {
    let mut needed_more_than_one = 0;
    for (seed, explicit, options) in cases() {
        let (mut terms, avoiding) = (explicit.terms.clone(), complement(&explicit.targets));
        let mut induction = Induction::new(&mut terms, &explicit.system, &[], &options);
        let mut budget = QueryBudget { stop: &Stop::default(), limit: u64::MAX, spent: 0 };
        for span in 1..=4 {
            let holds = matches!(induction.ask(&mut terms, explicit.system.target, &mut budget), Answer::Unsatisfiable);
            assert_eq!(holds, explicit.is_closed(&avoiding, span), "seed {seed}, span {span}");
            induction.lengthen(&mut terms);
        }
        needed_more_than_one += usize::from(explicit.is_closed(&avoiding, 4) && !explicit.is_closed(&avoiding, 1));
    }
    assert!(needed_more_than_one >= 10, "{needed_more_than_one}");
}

/// It takes for granted that no initial state is a target.
#[test]
fn ic3_proves_each_safe_system_and_gives_up_on_the_others() {
    let (mut with_lemmas, mut unsafe_systems) = (0, 0);
    for (seed, explicit, options) in cases().filter(|case| case.1.first_trace(0) != Some(0)) {
        let mut ic3 = Ic3::new(&Context::new(explicit.terms.clone(), &explicit.system, &options));
        let mut budget = QueryBudget { stop: &Stop::default(), limit: u64::MAX, spent: 0 };
        match (0..10_000).map(|_| ic3.turn(&mut budget)).find(|turn| !matches!(turn, Turn::Continue)) {
            Some(Turn::Proved { lemmas, span }) => {
                let proof = Proof::new(ic3.terms, &explicit.system, &lemmas, Argument::Induction(span));
                assert!(is_valid(explicit, &proof), "seed {seed}");
                with_lemmas += usize::from(!lemmas.is_empty());
            }
            Some(Turn::GiveUp | Turn::Disproved) if explicit.first_trace(0).is_some() => unsafe_systems += 1,
            _ => panic!("seed {seed}: no result"),
        }
    }
    assert!(with_lemmas >= 20 && unsafe_systems >= 20, "{with_lemmas} and {unsafe_systems}");
}
