//! Model checking, with a call as a step.

use isat3_bmc::{Depths, Outcome, Task};
use isat3_crun::Steps;
use isat3_cterms::{Harness, Probe, Subject};
use isat3_term::{Op, StateVariable, System, Term, TermMap, Terms, Value};

use crate::find::call_of;
use crate::query::Budget;

pub enum Sequence {
    None,
    Found(Steps),
    Unknown,
}

/// Whether any number of calls from this state lead to one of the probes. It cannot follow calls of roots from within
/// unknown code.
pub fn check(
    harness: &Harness,
    subject: &Subject,
    probes: &[Probe],
    state: &[(Term, Value)],
    seeks_proofs: bool,
    budget: &Budget,
) -> Sequence {
    if budget.stop.is_due() {
        return Sequence::Unknown;
    }
    let mut terms = harness.terms.clone();
    let Some(system) = system(harness, &mut terms, probes, state) else { return Sequence::Unknown };
    let task = Task {
        system: &system,
        depths: Depths::default(),
        seeks_proofs,
        options: budget.options,
        stop: &budget.stop,
        work_limit: Some(budget.work),
    };
    match task.check(&mut terms, &mut |_| {}).outcome {
        Outcome::Safe(_) => Sequence::None,
        Outcome::Unsafe(_, trace) => {
            let places: TermMap<usize> =
                system.variables.iter().enumerate().map(|(place, variable)| (variable.current, place)).collect();
            let calls = trace.iter().map(|step| {
                call_of(harness, subject, None, |variable| places.get(&variable).map(|&place| &step[place]))
            });
            Sequence::Found(calls.map(|call| (call.into(), 1)).collect())
        }
        _ => Sequence::Unknown,
    }
}

/// Only the cells that the target depends on take part.
pub fn system(harness: &Harness, terms: &mut Terms, probes: &[Probe], state: &[(Term, Value)]) -> Option<System> {
    (harness.cuts[0].copies.len() == 1).then_some(())?;
    let ways: Vec<Term> = probes.iter().map(|&probe| terms.and(&harness.conjuncts(probe))).collect();
    let (target, mut cells, mut facts) = (terms.or(&ways), Vec::new(), Vec::new());
    let mut roots: Vec<Term> =
        probes.iter().flat_map(|&probe| harness.conjuncts(probe)).chain([harness.may_return]).collect();
    let used = loop {
        facts.clone_from(&harness.facts_about(&roots));
        let used = terms.variables_in(&[&roots[..], &facts].concat());
        let needed: Vec<_> = harness.state.iter().filter(|cell| used.binary_search(&cell.variable).is_ok()).collect();
        if std::mem::replace(&mut cells, needed).len() == cells.len() {
            break used;
        }
        roots.extend(cells.iter().map(|cell| cell.next));
    };
    let primed: TermMap<Term> = used.iter().map(|&variable| (variable, terms.copy_variable(variable))).collect();
    let mut init = Vec::new();
    for (variable, value) in state.iter().filter(|(variable, _)| primed.contains_key(variable)) {
        let value = terms.constant(value);
        init.push(terms.apply(Op::Equal, &[*variable, value]));
    }
    let updates: Vec<Term> =
        cells.iter().map(|cell| terms.apply(Op::Equal, &[primed[&cell.variable], cell.next])).collect();
    Some(System {
        variables: used.iter().map(|&current| StateVariable { current, next: Some(primed[&current]) }).collect(),
        init: terms.and(&init),
        trans: terms.and(&[&updates[..], &facts, &[harness.may_return]].concat()),
        target: terms.and(&[&[target], &facts[..]].concat()),
    })
}
