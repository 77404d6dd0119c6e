//! Asks the questions that have settled the dead blocks once more, and writes their refutations.

use std::collections::{BTreeMap, BTreeSet};

use isat3_bmc::{Depths, Task};
use isat3_crun::World;
use isat3_proof::Subject;
use isat3_solver::{Options, ProofText, Proofs, Solver, Stop};
use isat3_term::Problem;

use super::questions::Questions;
use crate::prove::{Ground, Grounds};

/// Starts the label of a question that is taken as answered.
pub const UNFINISHED: &str = "unfinished ";

/// The second search may be less lucky, and ask about several invariants at once.
const WORK_FACTOR: u64 = 20;

/// For one group: the grounds of its dead blocks, and the label of each stage of invariants by effort.
pub type Evidence<'a> = (Vec<Grounds>, &'a [Vec<(String, u64)>]);

/// The labels in order, each with its proof if it has one.
pub fn write(
    world: &World,
    groups: &[Evidence],
    dead: &[usize],
    options: &Options,
    stop: &Stop,
) -> Vec<(String, String)> {
    let mut labels: Vec<(String, u64)> = Vec::new();
    for (group, (grounds, invariants)) in groups.iter().enumerate() {
        let mut by_effort = BTreeMap::<usize, BTreeSet<&Ground>>::new();
        grounds.iter().for_each(|it| by_effort.entry(it.effort).or_default().extend(&it.questions));
        for (effort, questions) in by_effort {
            labels.push((format!("translation {group} {effort}"), 0));
            let mut stated = 0;
            for Ground { stages, label, work } in questions {
                labels.extend_from_slice(&invariants[effort][std::mem::replace(&mut stated, *stages)..*stages]);
                labels.push((label.clone(), *work));
            }
        }
    }
    labels.extend(dead.iter().map(|block| (format!("dead {block}"), 0)));
    // Translations are not limited, or the file would lack them.
    let (unlimited, options) =
        (Stop { deadline: None, ..stop.clone() }, Options { proofs: Proofs::On, ..options.clone() });
    let mut questions = Questions::new(world, &unlimited);
    let answer = |(label, work): (String, u64)| match questions.pose(&label) {
        Ok(Some(subject)) => match refute(subject, &options, stop, WORK_FACTOR * work) {
            Some(proof) => (label, proof.text),
            None => (format!("{UNFINISHED}{label}"), String::new()),
        },
        // The checker will say what is wrong.
        Ok(None) | Err(_) => (label, String::new()),
    };
    labels.into_iter().map(answer).collect()
}

fn refute(Subject { mut terms, problem, .. }: Subject, options: &Options, stop: &Stop, work: u64) -> Option<ProofText> {
    match problem {
        Problem::Formula(formula) => {
            let mut solver = Solver::new(options.clone());
            formula.variables.iter().for_each(|&variable| solver.declare(&terms, variable));
            solver.assert(&terms, formula.constraint);
            solver.refutes(&terms, &[], stop, work).then(|| solver.prove(&terms, &formula, stop))
        }
        Problem::System(system) => {
            let task = Task {
                system: &system,
                depths: Depths::default(),
                seeks_proofs: true,
                options,
                stop,
                work_limit: Some(work),
            };
            task.check(&mut terms, &mut |_| {}).proof
        }
    }
}
