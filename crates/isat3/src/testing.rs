//! Switches for our own tests and the fuzzer. They are no public API, and may change in any release.

use std::collections::BTreeMap;
use std::sync::Arc;

use isat3_solver::{Checking, Tuning};
use isat3_term::Value;

use crate::{Diagnostic, Settings};

impl Settings {
    /// Takes one of `tuning=SEED`, `PARAMETER=VALUE`, `audit` and `plant:VARIABLE=VALUE`; see tests/README.md.
    #[doc(hidden)]
    pub fn set_for_testing(&mut self, item: &str) -> Result<(), Diagnostic> {
        self.apply_for_testing(item).map_err(|reason| Diagnostic::new(format_args!("in '{item}': {reason}")))
    }

    fn apply_for_testing(&mut self, item: &str) -> Result<(), Box<dyn std::error::Error>> {
        let options = &mut self.options;
        let mut planted = options.checking.as_ref().map_or(BTreeMap::new(), |checking| checking.planted.clone());
        match item.split_once('=').unwrap_or((item, "")) {
            ("audit", "") => options.checking = Some(Arc::new(Checking::with_solution(planted))),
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
