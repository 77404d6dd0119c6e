//! Boolean variables, and a small search that refutes a state by the definitions of a few of them.

use isat3_term::Sort;
use rustc_hash::FxHashSet;

use super::{Context, Literal, Meaning, State};
use crate::claim::Obligations;
use crate::math::Polynomial;
use crate::text::Words;
use crate::{Checked, require};

const DEEPEST_SPLIT: u32 = 40;

/// The checker's own gates stand for terms, and have no names.
pub enum Gate {
    Free,
    And {
        inputs: Vec<Literal>,
        is_own: bool,
    },
    /// Condition, then, else.
    Ite {
        inputs: Box<[Literal; 3]>,
        is_own: bool,
    },
}

impl Gate {
    fn parts(&self) -> (&[Literal], bool) {
        match self {
            Gate::Free => (&[], false),
            Gate::And { inputs, is_own } => (inputs, *is_own),
            Gate::Ite { inputs, is_own } => (&inputs[..], *is_own),
        }
    }

    /// Assumes what the gate forces. Returns false on a contradiction.
    fn propagate(&self, output: &Literal, state: &mut State) -> bool {
        match self {
            Gate::Free => true,
            Gate::And { inputs, .. } if state.holds(output) => inputs.iter().all(|input| state.assume(input)),
            Gate::And { inputs, .. } if inputs.iter().any(|input| state.value(input) == Some(false)) => {
                state.assume(&output.negated())
            }
            Gate::And { inputs, .. } => {
                let mut open = inputs.iter().filter(|input| !state.holds(input));
                match (open.next(), open.next(), state.value(output)) {
                    (None, ..) => state.assume(output),
                    (Some(last), None, Some(false)) => state.assume(&last.negated()),
                    _ => true,
                }
            }
            Gate::Ite { inputs, .. } => {
                let Some(branch) = state.value(&inputs[0]).map(|truth| &inputs[2 - usize::from(truth)]) else {
                    return true;
                };
                match (state.value(output), state.value(branch)) {
                    (Some(truth), _) => state.assume(&branch.signed(truth)),
                    (_, Some(truth)) => state.assume(&output.signed(truth)),
                    _ => true,
                }
            }
        }
    }
}

fn index_of(literal: &Literal) -> Option<usize> {
    if let Literal::Boolean { index, .. } = literal { Some(*index) } else { None }
}

impl Context {
    fn gate(&mut self, gate: Gate) -> Literal {
        self.gates.push(gate);
        self.state.add_boolean()
    }

    pub(super) fn add_boolean(&mut self, words: &mut Words, obligations: &Obligations) -> Checked<()> {
        let literal = match words.next()? {
            "variable" => {
                let term = self.problem_variable(words, obligations)?;
                require(obligations.terms.sort(term) == Sort::Bool, "that variable is not a Boolean")?;
                let literal = self.gate(Gate::Free);
                self.declared.insert(term, Meaning::Formula(literal.clone()));
                literal
            }
            "some-boolean" => self.gate(Gate::Free),
            kind => {
                let inputs = std::iter::from_fn(|| words.optional()).map(|word| self.literal(word));
                let inputs = inputs.collect::<Checked<Vec<_>>>()?;
                self.gate(match kind {
                    "and" => Gate::And { inputs, is_own: false },
                    "ite" => Gate::Ite { inputs: inputs.try_into().or(Err("expected three literals"))?, is_own: false },
                    _ => return Err("that is no definition".into()),
                })
            }
        };
        self.booleans.push(literal);
        Ok(())
    }

    /// Nothing may be assumed at the moment, here and in `ite`.
    pub(super) fn and(&mut self, mut inputs: Vec<Literal>) -> Literal {
        inputs.retain(|input| !self.state.holds(input));
        if inputs.len() < 2 {
            inputs.pop().unwrap_or(Literal::TRUE)
        } else {
            self.gate(Gate::And { inputs, is_own: true })
        }
    }

    pub(super) fn ite(&mut self, inputs: [Literal; 3]) -> Literal {
        match self.state.value(&inputs[0]) {
            Some(truth) => inputs[2 - usize::from(truth)].clone(),
            None if inputs[1..].iter().all(|branch| self.state.holds(branch)) => Literal::TRUE,
            None => self.gate(Gate::Ite { inputs: inputs.into(), is_own: true }),
        }
    }

    pub(super) fn is_zero(&mut self, line: &Polynomial) -> Checked<Literal> {
        let [at_most, below] = [false, true].map(|is_open| Literal::below_zero(line, is_open).ok_or("expected a line"));
        Ok(self.and(vec![at_most?, below?.negated()]))
    }

    /// The checker's own gates from `own` down, and then the named ones from `stated` down to where those two meet.
    pub(super) fn gates_behind(&self, own: &Literal, stated: &Literal) -> Vec<usize> {
        let (mut gates, mut seen) = (Vec::new(), FxHashSet::default());
        for (root, follows_all) in [(own, false), (stated, true)] {
            let mut pending = Vec::from_iter(index_of(root));
            while let Some(index) = pending.pop() {
                let (inputs, is_own) = self.gates[index].parts();
                if seen.insert(index) && (is_own || follows_all) {
                    gates.push(index);
                    pending.extend(inputs.iter().filter_map(index_of));
                }
            }
        }
        gates.sort_unstable();
        gates
    }

    pub(super) fn require_equivalent(&mut self, own: &Literal, stated: &Literal) -> Checked<()> {
        let gates = self.gates_behind(own, stated);
        [true, false].into_iter().try_for_each(|truth| {
            self.assuming(&[own.signed(truth), stated.signed(!truth)], |context| context.refute_gates(&gates))
        })
    }

    pub fn refute_gate(&mut self, word: &str) -> Checked<()> {
        let gate = Vec::from_iter(index_of(&self.literal(word)?));
        self.refute_gates(&gate)
    }

    /// The gates are in ascending order.
    pub(super) fn refute_gates(&mut self, gates: &[usize]) -> Checked<()> {
        self.search(gates, DEEPEST_SPLIT)
    }

    fn search(&mut self, gates: &[usize], depth: u32) -> Checked<()> {
        loop {
            let mark = self.state.mark();
            for &index in gates.iter().rev().chain(gates) {
                self.budget.spend(4 + self.gates[index].parts().0.len() as u64)?;
                if !self.gates[index].propagate(&Literal::Boolean { index, truth: true }, &mut self.state) {
                    return Ok(());
                }
            }
            if self.state.mark() == mark {
                break;
            }
        }
        let mut inputs = gates.iter().rev().flat_map(|&index| self.gates[index].parts().0);
        let open = inputs.find(|input| self.state.value(input).is_none()).filter(|_| depth > 0);
        let open = open.ok_or("the gates give no contradiction")?.clone();
        [true, false]
            .into_iter()
            .try_for_each(|truth| self.assuming(&[open.signed(truth)], |it| it.search(gates, depth - 1)))
    }
}
