//! Fresh solvers confirm an induction, and can write down how.

use isat3_solver::{Answer, Method, Options, Premises, Proofs, Solver, Tuning};
use isat3_term::{System, Term, TermMap, Terms};
use rustc_hash::FxHashSet;

use super::induction::Induction;
use super::{QueryBudget, substitution};
use crate::recording::Recording;
use crate::task::Task;

/// Whether both halves of an induction over `span` steps hold. `task.system.target` is not used.
pub fn is_inductive(task: &Task, terms: &mut Terms, invariant: Term, span: usize) -> bool {
    let system = System { target: terms.not(invariant), ..task.system.clone() };
    step_holds(task, terms, invariant, span, None)
        && Task { system: &system, ..*task }.refutes_depths_below(terms, span)
}

/// A recording comes with the transition as the user gave it.
pub fn step_holds(
    task: &Task,
    terms: &mut Terms,
    invariant: Term,
    span: usize,
    mut recording: Option<(&mut Recording, Term)>,
) -> bool {
    let (lemmas, helped) = (terms.conjuncts(invariant), with_tautologies(task, terms, invariant));
    let mut step = Induction::new(terms, &helped, &[], recording.as_ref().map_or(task.options, |it| &it.0.options));
    (1..span).for_each(|_| step.lengthen(terms));
    if let Some((Recording { writer, .. }, trans)) = &mut recording {
        writer.turn_to(Premises::Step);
        (0..=span).for_each(|layer| writer.open(layer, step.unrolling.frame(terms, layer)));
        for layer in 0..span {
            let given = [step.unrolling.at(terms, invariant, layer), step.unrolling.during(terms, *trans, layer)];
            given.into_iter().for_each(|formula| writer.assume(terms, formula));
        }
    }
    let mut budget = QueryBudget { stop: task.stop, limit: task.work_limit.unwrap_or(u64::MAX), spent: 0 };
    // One by one, each lemma is a question like those that found it. The property comes last, since they imply it.
    let holds = |lemma: Term| {
        let fails = terms.not(lemma);
        let holds = matches!(step.ask(terms, fails, &mut budget), Answer::Unsatisfiable);
        if let Some((recording, _)) = recording.as_mut().filter(|_| holds) {
            let goal = step.unrolling.at(terms, fails, span);
            record(task, terms, &step.solver, goal, recording);
        }
        holds.then(|| step.assume(terms, lemma)).is_some()
    };
    let (property, rest) = lemmas.split_at(lemmas.len().min(1));
    rest.iter().chain(property).copied().all(holds)
}

/// The system whose target is that the invariant fails, with tautologies that help the solver in its transition.
fn with_tautologies(task: &Task, terms: &mut Terms, invariant: Term) -> System {
    let (system, lemmas) = (System { target: terms.not(invariant), ..task.system.clone() }, terms.conjuncts(invariant));
    let mut tautologies = substitution::tautologies(terms, &system, lemmas.get(1..).unwrap_or_default());
    tautologies.retain(|tautology| {
        let fails = terms.not(tautology.identity);
        refuter(task, terms, fails, Solver::new(task.options.clone()), 1).is_some()
    });
    let mut primed: TermMap<Term> =
        system.variables.iter().filter_map(|variable| Some((variable.current, variable.next?))).collect();
    let stuttering = substitution::stuttering(terms, invariant, &mut |terms, term| terms.substitute(term, &mut primed));
    let helped: Vec<Term> =
        tautologies.iter().map(|tautology| tautology.formula).chain([stuttering, system.trans]).collect();
    System { trans: terms.and(&helped), ..system }
}

/// The new solver, if it refutes the formula by itself with so many times the work of a guess.
fn refuter(task: &Task, terms: &Terms, formula: Term, mut solver: Solver, effort: u64) -> Option<Solver> {
    terms.variables_in(&[formula]).into_iter().for_each(|variable| solver.declare(terms, variable));
    solver.refutes(terms, &[formula], task.stop, effort * task.options.tuning.least_guess_work).then_some(solver)
}

/// A tautology is proved by putting equals for equals, however large the result.
fn substituting() -> Options {
    static TUNING: Tuning =
        Tuning { elimination_degree: 64, expansion_terms: 2000, elimination_work: 10_000_000, ..Tuning::DEFAULT };
    Options { method: Method::Algebra, proofs: Proofs::Checkable, tuning: &TUNING, ..Options::default() }
}

/// Writes the refutation, after proofs of the tautologies that it uses. The laws of flows remain trusted.
fn record(task: &Task, terms: &mut Terms, solver: &Solver, goal: Term, recording: &mut Recording) {
    let mut tried = FxHashSet::default();
    // The encoding of one may rest on another.
    while !recording.has_flows {
        let mut unproved = solver.unproved_premises(terms, &mut recording.writer);
        unproved.retain(|&premise| tried.insert(premise));
        if unproved.is_empty() {
            break;
        }
        for (formula, truth) in unproved {
            let fails = if truth { terms.not(formula) } else { formula };
            let helper = refuter(task, terms, fails, Solver::new(substituting()), 100);
            helper.inspect(|helper| helper.write_refutation(terms, Some(fails), &mut recording.writer));
        }
    }
    solver.write_refutation(terms, Some(goal), &mut recording.writer);
}
