//! Switches for our own tests and the fuzzer. They are no public API, and may change in any release.

use std::collections::BTreeMap;
use std::sync::Arc;

use isat3_solver::{Checking, Tuning};
use isat3_term::Value;

use crate::{Diagnostic, Settings};

impl Settings {
    /// Takes one of `tuning=SEED`, `PARAMETER=VALUE`, `audit`, `spoil-proofs` and `plant:VARIABLE=VALUE`; see docs/testing.md.
    #[doc(hidden)]
    pub fn set_for_testing(&mut self, item: &str) -> Result<(), Diagnostic> {
        self.apply_for_testing(item).map_err(|reason| Diagnostic::new(format_args!("in '{item}': {reason}")))
    }

    /// Takes the last refutation out of a proof, so that tests see what a failed certification does.
    pub(crate) fn spoil_for_testing(&self, proof: &mut String) {
        if let Some(start) = proof.rfind("\nrefuted ").filter(|_| self.spoils_proofs) {
            proof.replace_range(start.., "\nend\ndone\n");
        }
    }

    fn apply_for_testing(&mut self, item: &str) -> Result<(), Box<dyn std::error::Error>> {
        let options = &mut self.options;
        let mut planted = options.checking.as_ref().map_or(BTreeMap::new(), |checking| checking.planted.clone());
        match item.split_once('=').unwrap_or((item, "")) {
            ("audit", "") => options.checking = Some(Arc::new(Checking::with_solution(planted))),
            ("spoil-proofs", "") => self.spoils_proofs = true,
            ("tuning", seed) => options.tuning = Tuning::random(seed.parse()?).leak(),
            (name, value) if let Some(variable) = name.strip_prefix("plant:") => {
                planted.insert(
                    variable.into(),
                    value.parse().map(Value::Bool).or_else(|_| value.parse().map(Value::Number))?,
                );
                options.checking = Some(Arc::new(Checking::with_solution(planted)));
            }
            (name, value) => {
                let mut tuning = options.tuning.clone();
                tuning.set(name, value.parse()?)?;
                options.tuning = tuning.leak();
            }
        }
        Ok(())
    }
}
