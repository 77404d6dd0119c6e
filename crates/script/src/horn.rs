//! `check-sat` in the logic HORN, which is a question for the model checker.

use isat3_bmc::{Outcome, Task};
use isat3_systems::check_firmly;
use isat3_systems::horn::Encoding;

use crate::interpreter::{Interpreter, LastCheck};

impl Interpreter<'_> {
    pub fn solve_clauses(&mut self) -> LastCheck {
        let encoding = Encoding::new(&mut self.elaborator, &self.assertions.clauses);
        let task = Task {
            system: &encoding.system,
            depths: self.script.depths,
            seeks_proofs: self.script.seeks_proofs,
            options: &self.script.options,
            stop: &self.stop,
            work_limit: None,
        };
        // The unrolling is of no use to later commands.
        let mut terms = self.elaborator.fold.terms.clone();
        let report = check_firmly(&task, encoding.firm.as_ref(), &mut terms, &mut |_| {});
        self.assertions.clause_statistics = Some(report.statistics);
        match (report.outcome, self.assertions.loss) {
            (Outcome::Safe(_), Some(reason)) => LastCheck::Unknown(reason, None),
            (Outcome::Safe(proof), None) => LastCheck::Invariant(Box::new(encoding), proof),
            (Outcome::Unsafe(..), _) => LastCheck::Derivation,
            _ if self.stop.is_due() => LastCheck::Unknown(self.why_stopped(), None),
            _ => LastCheck::Unknown("incomplete", None),
        }
    }
}
