//! What comes with the verdict SAFE.

use isat3_bmc::{Argument, Caveat, Proof, Task};
use isat3_term::{System, Term};

use crate::Diagnostic;

/// A .hys formula whose solutions include every reachable state, under a comment that says how that is proved.
pub(crate) fn invariant_text(system: &System, proof: &Proof) -> Option<String> {
    let variables: Vec<Term> = system.variables.iter().map(|variable| variable.current).collect();
    let formula = isat3_hys::write_formula(&proof.terms, &variables, &proof.terms.conjuncts(proof.invariant)).ok()?;
    let argument = match proof.argument {
        Argument::Induction(1) => "It follows from INIT, and TRANS preserves it.".into(),
        Argument::Induction(span) => format!(
            "It holds in the first {span} states of every run, and after any {span} consecutive states in which it holds."
        ),
        Argument::RunsEnd(depth) => format!("No run has {depth} transitions, and it holds on all shorter runs."),
    };
    Some(format!(
        "-- An invariant that excludes TARGET.\n-- {argument}\n-- options: --extended-hys-syntax\n\n{formula}"
    ))
}

/// Where no ranges are declared, those of bit-vectors cut no run off.
pub(crate) fn caveat(task: &Task, proof: &Proof, declares_ranges: bool) -> Option<Diagnostic> {
    match proof.argument {
        _ if declares_ranges => task.caveat(proof).map(warning),
        Argument::RunsEnd(0) => Some(Diagnostic::new("warning: SAFE holds only because there is no initial state")),
        Argument::RunsEnd(depth) => Some(Diagnostic::new(format_args!(
            "warning: SAFE, but no run reaches depth {depth}: each comes to a state without a successor"
        ))),
        Argument::Induction(_) => None,
    }
}

fn warning(caveat: Caveat) -> Diagnostic {
    Diagnostic::new(match caveat {
        Caveat::RunsEnd(0) => {
            "warning: SAFE holds only because no state satisfies INIT within the declared ranges".into()
        }
        Caveat::RunsEnd(depth) => {
            format!("warning: SAFE, but no run reaches depth {depth}: each leaves a declared range or has no successor")
        }
        Caveat::RangesHideTrace(depth) => format!(
            "warning: SAFE holds only because runs leave a declared range; without the ranges there is a trace of depth {depth}"
        ),
        Caveat::ProofNeedsRanges => {
            "warning: the proof of SAFE uses the declared ranges, and a run that would leave one is not considered"
                .into()
        }
    })
}
