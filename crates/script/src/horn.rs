//! `check-sat` and `get-model` in the logic HORN, which are questions for the model checker.

use isat3_bmc::{Outcome, Task};
use isat3_smtlib::Declared;
use isat3_solver::Stop;
use isat3_systems::horn::Encoding;
use isat3_systems::{check_firmly, shorten};

use isat3_term::Problem;

use crate::Script;
use crate::interpreter::{Interpreter, LastCheck};

fn task<'a>(script: &'a Script, encoding: &'a Encoding, stop: &'a Stop) -> Task<'a> {
    let Script { depths, seeks_proofs, ref options, .. } = *script;
    Task { system: &encoding.system, depths, seeks_proofs, options, stop, work_limit: None }
}

impl Interpreter<'_> {
    /// The response to `get-model`, if the last check found the clauses satisfiable.
    pub fn clause_model(&mut self) -> Option<String> {
        let LastCheck::Invariant(encoding, proof) = &mut self.last else { return None };
        shorten(&task(self.script, encoding, &self.stop), proof, self.assertions.statistics().proof_work);
        let predicates = self.elaborator.declared.iter().filter_map(|declared| match *declared {
            Declared::Predicate(index) => Some((index, &self.elaborator.predicates[index])),
            _ => None,
        });
        let lines: String = encoding.model(proof, predicates).iter().map(|line| format!("  {line}\n")).collect();
        Some(format!("(\n{lines})"))
    }

    pub fn solve_clauses(&mut self) -> LastCheck {
        let encoding = Encoding::new(&mut self.elaborator, &self.assertions.clauses);
        let task = task(self.script, &encoding, &self.stop);
        // The unrolling is of no use to later commands.
        let mut terms = self.elaborator.fold.terms.clone();
        let report = check_firmly(&task, encoding.firm.as_ref(), &mut terms, &mut |_| {});
        self.assertions.clause_statistics = Some(report.statistics);
        match (report.outcome, self.assertions.loss) {
            (Outcome::Safe(_), Some(reason)) => LastCheck::Unknown(reason, None),
            (Outcome::Safe(proof), None) => {
                let problem = Problem::System(encoding.system.clone());
                self.submit(LastCheck::Invariant(Box::new(encoding), proof), problem, report.proof)
            }
            (Outcome::Unsafe(..), _) => LastCheck::Derivation,
            _ if self.stop.is_due() => LastCheck::Unknown(self.why_stopped(), None),
            _ => LastCheck::Unknown("incomplete", None),
        }
    }
}
