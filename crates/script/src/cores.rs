//! Unsatisfiable cores. A check pays nothing for them: each is sought when it is asked for.

use isat3_solver::{Answer, Options, Stack, Stop};
use isat3_term::{Term, Terms};
use rustc_hash::FxHashSet;

use crate::assertions::Assertions;

pub struct Assumption {
    /// As written.
    pub text: String,
    pub formula: Term,
}

pub struct UnsatCore {
    /// Once the assumptions were asked for, only those that suffice.
    assumed: Vec<Assumption>,
    /// What the check knew of the variables that only its assumptions have.
    lemmas: Vec<Term>,
    variables: Vec<Term>,
    labels: Option<Vec<String>>,
}

impl UnsatCore {
    pub fn new(assumed: Vec<Assumption>, lemmas: Vec<Term>, variables: Vec<Term>) -> Self {
        UnsatCore { assumed, lemmas, variables, labels: None }
    }

    /// Assumptions that suffice. The stack remembers them, so the answer does not change.
    pub fn assumptions(&mut self, terms: &mut Terms, assertions: &mut Assertions, stop: &Stop) -> Vec<&str> {
        let core: FxHashSet<Term> = assertions.stack.core(terms, stop).into_iter().collect();
        self.assumed.retain(|assumption| core.contains(&assumption.formula));
        self.assumed.iter().map(|assumption| &*assumption.text).collect()
    }

    /// The labels of some assertions that contradict the unlabelled ones and the assumptions that suffice.
    pub fn labels(
        &mut self,
        terms: &mut Terms,
        assertions: &mut Assertions,
        options: &Options,
        stop: &Stop,
    ) -> &[String] {
        self.assumptions(terms, assertions, stop);
        self.labels.get_or_insert_with(|| {
            let (labelled, plain): (Vec<_>, Vec<_>) = assertions.formulas.iter().partition(|it| it.label.is_some());
            let (mut stack, mut core) =
                (Stack::new(options.clone()), Vec::from_iter(labelled.iter().map(|it| it.formula)));
            let given = plain.iter().map(|it| it.formula).chain(self.assumed.iter().map(|it| it.formula));
            given.chain(self.lemmas.iter().copied()).for_each(|formula| stack.assert(formula));
            // All of them together are a core too, if the refutation cannot be repeated within the limits.
            if !core.is_empty() && matches!(stack.solve(terms, &self.variables, &core, stop), Answer::Unsatisfiable) {
                core = stack.core(terms, stop);
            }
            let mut core: FxHashSet<Term> = core.into_iter().collect();
            labelled.iter().filter(|it| core.remove(&it.formula)).filter_map(|it| it.label.clone()).collect()
        })
    }
}
