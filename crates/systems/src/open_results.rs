//! Results that SMT-LIB leaves open, such as `x / 0`.
//!
//! They are functions of their arguments, which a transition system cannot say. So a reader gives two systems on the
//! same variables. In the *loose* one they are inputs, and its proofs hold. Every trace of the *firm* one is real.

use isat3_bmc::{DepthEvent, Depths, Outcome, Task, TaskReport};
use isat3_smtlib::{Checked, Elaborator, FaultCause, Sexp};
use isat3_solver::{Options, Proofs};
use isat3_term::{Op, System, Term, TermMap, Terms};

/// Checks the loose system of `task`. A trace is only a candidate, unless the `firm` system has one too.
pub fn check_firmly(
    task: &Task,
    firm: Option<&System>,
    terms: &mut Terms,
    observe: &mut dyn FnMut(DepthEvent),
) -> TaskReport {
    let mut report = task.check(terms, observe);
    let (Some(system), Outcome::Unsafe(_, trace)) = (firm, &report.outcome) else { return report };
    let depths = Depths { start: trace.len() - 1, max: task.depths.max };
    let options = &Options { proofs: Proofs::Off, ..task.options.clone() };
    let second = Task { system, depths, options, ..*task }.check(terms, &mut |event| {
        if matches!(event, DepthEvent::Working { .. }) {
            observe(event);
        }
    });
    (report.outcome, report.depth) = match second.outcome {
        Outcome::Unsafe(..) => (second.outcome, second.depth),
        _ => (Outcome::Candidate(trace.clone()), report.depth),
    };
    report
}

/// Refuses the results among `variables` that are not open at all, but described by a condition.
pub fn refuse_implicit(elaborator: &Elaborator, variables: &[Term], place: &Sexp) -> Checked<()> {
    let mut results = variables.iter().filter_map(|variable| elaborator.unspecified.get(variable));
    match results.find(|result| result.condition.is_some()) {
        Some(result) => Err(place
            .fault(format_args!("this use of {} is not supported in a transition system", result.application.function))
            .because(FaultCause::Foreign)),
        None => Ok(()),
    }
}

/// A formula which implies that `formula` holds whatever the open results are.
pub fn regardless(elaborator: &mut Elaborator, formula: Term) -> Term {
    let fold = &mut elaborator.fold;
    // Where a term's value does not depend on an open result.
    let mut settled = TermMap::<Term>::default();
    for term in fold.terms.cone(&[formula]) {
        let operands = fold.terms.operands(term).to_vec();
        let all = operands.iter().fold(fold.yes, |all, operand| fold.and(all, settled[operand]));
        let condition = match (fold.terms.op(term), &operands[..]) {
            _ if elaborator.unspecified.contains_key(&term) => fold.no,
            _ if all == fold.yes => all,
            (Op::Ite, &[choice, yes, no]) => {
                let branch = fold.ite(choice, settled[&yes], settled[&no]);
                fold.and(settled[&choice], branch)
            }
            (op @ (Op::And | Op::Or), _) => operands.iter().fold(all, |so_far, &operand| {
                let decides = if op == Op::Or { operand } else { fold.not(operand) };
                let surely_decides = fold.and(settled[&operand], decides);
                fold.or(so_far, surely_decides)
            }),
            _ => all,
        };
        settled.insert(term, condition);
    }
    fold.and(formula, settled[&formula])
}
