//! What comes with the verdict SAFE.

use std::fmt;
use std::sync::OnceLock;

use isat3_bmc::{Argument, Caveat, Proof, Task};
use isat3_term::{System, Term};

use crate::model::has_curves;
use crate::{Diagnostic, Model};

/// A proof, which is written out only if someone asks.
pub(crate) struct Invariant {
    system: System,
    proof: Proof,
    formula: OnceLock<Option<String>>,
}

impl fmt::Debug for Invariant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.proof.argument.fmt(formatter)
    }
}

impl Invariant {
    pub fn new(system: &System, proof: Proof) -> Self {
        Invariant { system: system.clone(), proof, formula: OnceLock::new() }
    }

    /// A .hys formula whose solutions include every reachable state, under a comment that says how that is proved.
    pub fn formula(&self) -> Option<&str> {
        self.formula.get_or_init(|| self.write_formula()).as_deref()
    }

    pub fn script(&self) -> String {
        if has_curves(&self.proof.terms, &self.system) {
            return format!(
                "; An invariant that excludes the target.\n; {}\n\
                ; SMT-LIB cannot express the differential equations, so this script defines it and checks nothing.\n{}",
                self.argument(),
                isat3_systems::write_invariant(&self.system, &self.proof)
            );
        }
        format!(
            "; An invariant that excludes the target.\n; {}\n; The answer unsat confirms this.\n{}",
            self.argument(),
            isat3_systems::write_certificate(&self.system, &self.proof)
        )
    }

    fn write_formula(&self) -> Option<String> {
        let (mut terms, mut argument) = (self.proof.terms.clone(), self.argument());
        let variables: Vec<Term> = self.system.variables.iter().map(|variable| variable.current).collect();
        let (mut lemmas, avoids_target) = (terms.conjuncts(self.proof.invariant), terms.not(self.system.target));
        let write = |lemmas: &[Term]| isat3_hys::write_formula(&terms, &variables, lemmas).ok();
        let formula = write(&lemmas).or_else(|| {
            lemmas.retain(|&lemma| lemma != avoids_target && write(&[lemma]).is_some());
            lemmas.insert(0, avoids_target);
            argument = "It holds in every reachable state. Its proof needs lemmas that .hys cannot express, \
                which are left out; the SMT-LIB form has them."
                .into();
            write(&lemmas)
        })?;
        Some(format!(
            "-- An invariant that excludes TARGET.\n-- {argument}\n-- options: --extended-hys-syntax\n\n{formula}"
        ))
    }

    fn argument(&self) -> String {
        match self.proof.argument {
            Argument::Induction(1) => "It follows from INIT, and TRANS preserves it.".into(),
            Argument::Induction(span) => format!(
                "It holds in the first {span} states of every run, and after any {span} consecutive states in which it holds."
            ),
            Argument::MergedRunsEnd(depth) => format!(
                "Once the flows that continue each other are joined, no run has {depth} transitions, and it holds on all shorter runs."
            ),
            Argument::RunsEnd(depth) => format!("No run has {depth} transitions, and it holds on all shorter runs."),
        }
    }
}

/// What may cut a model's runs off against its author's will.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pitfall {
    Ranges,
    /// No ranges are declared, and those of bit-vectors cut no run off.
    Deadlocks,
    /// An automaton's runs end as a matter of course, after its last flow.
    NoStart,
}

impl Pitfall {
    pub fn of(model: &Model) -> Self {
        match (&model.vmt, &model.locations) {
            (Some(_), _) => Pitfall::Deadlocks,
            (_, Some(_)) => Pitfall::NoStart,
            _ => Pitfall::Ranges,
        }
    }
}

pub(crate) fn caveat(task: &Task, proof: &Proof, pitfall: Pitfall) -> Option<Diagnostic> {
    match proof.argument {
        _ if pitfall == Pitfall::Ranges => task.caveat(proof).map(warning),
        Argument::RunsEnd(0) => Some(Diagnostic::new("warning: SAFE holds only because there is no initial state")),
        _ if pitfall == Pitfall::NoStart => None,
        Argument::RunsEnd(depth) => Some(Diagnostic::new(format_args!(
            "warning: SAFE, but no run reaches depth {depth}: each comes to a state without a successor"
        ))),
        Argument::Induction(_) | Argument::MergedRunsEnd(_) => None,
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

#[cfg(test)]
mod tests {
    use isat3_term::{FloatOp, Op, Problem};

    use super::*;
    use crate::Syntax;

    #[test]
    fn a_lemma_that_hys_cannot_express_is_left_out_of_the_formula_only() {
        let text = "DECL cl_float [cl_float_min, cl_float_max] f; INIT true; TRANS true; TARGET cl_isnan(f);";
        let Model { mut terms, problem, .. } = Model::read("model", text.as_bytes(), Syntax::Extended).unwrap();
        let Problem::System(system) = problem else { panic!("a system") };
        let sides = [terms.apply(Op::Float(FloatOp::ToReal), &[system.variables[0].current]), terms.number((5, 2))];
        let invariant = terms.apply(Op::LessEq, &sides);
        let invariant =
            Invariant::new(&system, Proof { trans: system.trans, terms, invariant, argument: Argument::Induction(1) });

        let formula = invariant.formula().unwrap();
        assert!(formula.contains("left out") && formula.ends_with("EXPR\n    !cl_isnan(f);\n"), "{formula}");
        assert!(Model::read("invariant", formula.as_bytes(), Syntax::Extended).is_ok());
        assert!(invariant.script().contains("(<= (fp.to_real f) 2.5)"));
    }
}
