//! Nested choices between constants. Comparing one with a constant is a question about its conditions alone, so it gets
//! variables only if something else needs its value.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Builder;
use crate::exact::Fraction;
use crate::journal::{Answer, EntryId, Expression};
use crate::literal::{Lit, NumVar};
use crate::network::LinearForm;

/// A choice between more values gets a variable at once.
const MOST_VALUES: usize = 512;
/// Each comparison may visit every node, so past this many visits the choices get variables.
const MOST_ANSWERS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Choice(pub(super) usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Test {
    Below,
    AtMost,
    Equal,
}

struct Node {
    /// Nothing for a constant.
    fork: Option<(Lit, [Choice; 2])>,
    /// Ascending.
    values: Arc<[Fraction]>,
    form: Option<LinearForm>,
    /// For a fork, if there is a journal.
    entry: Option<EntryId>,
}

#[derive(Default)]
pub struct Choices {
    nodes: Vec<Node>,
    constants: FxHashMap<Fraction, Choice>,
    /// Whether the value is at most the one at this place among the node's own or, with the flag, equal to it.
    answers: FxHashMap<(Choice, usize, bool), (Lit, Option<EntryId>)>,
}

impl Choices {
    fn add(&mut self, node: Node) -> Choice {
        self.nodes.push(node);
        Choice(self.nodes.len() - 1)
    }

    pub fn constant(&mut self, value: Fraction) -> Choice {
        if let Some(&known) = self.constants.get(&value) {
            return known;
        }
        let choice = self.add(Node {
            fork: None,
            values: [value.clone()].into(),
            form: Some(LinearForm::constant(value.clone())),
            entry: None,
        });
        *self.constants.entry(value).or_insert(choice)
    }

    /// Nothing if it has too many values.
    fn fork(&mut self, condition: Lit, mut branches: [Choice; 2]) -> Option<Choice> {
        // Values that cannot be reached would keep later comparisons from folding.
        for (branch, known) in branches.iter_mut().zip([condition, !condition]) {
            while let Some((inner, [yes, no])) = self.nodes[branch.0].fork.filter(|fork| fork.0.var() == known.var()) {
                *branch = if inner == known { yes } else { no };
            }
        }
        if branches[0] == branches[1] {
            return Some(branches[0]);
        }
        let mut sets = branches.map(|branch| &self.nodes[branch.0].values);
        sets.sort_by_key(|set| set.len());
        let [few, many] = sets;
        let mut missing: Vec<Fraction> =
            few.iter().filter(|value| many.binary_search(value).is_err()).cloned().collect();
        let values = if missing.is_empty() {
            many.clone()
        } else {
            missing.extend_from_slice(many);
            missing.sort();
            missing.into()
        };
        (values.len() <= MOST_VALUES)
            .then(|| self.add(Node { fork: Some((condition, branches)), values, form: None, entry: None }))
    }

    /// The choice as a term of a proof.
    pub fn expression(&self, choice: Choice) -> Expression {
        match &self.nodes[choice.0] {
            &Node { entry: Some(entry), .. } => {
                Expression::Choice { node: choice.0, entry, line: [1, 0].map(Fraction::from).into() }
            }
            node => Expression::Sum([(NumVar::ONE, node.values[0].clone())].into()),
        }
    }

    pub fn condition(&self, choice: Choice) -> Option<Lit> {
        self.nodes[choice.0].fork.map(|fork| fork.0)
    }

    pub fn has_variable(&self, choice: Choice) -> bool {
        self.nodes[choice.0].form.is_some()
    }

    /// The answer with its entry, or else its key.
    fn answer(
        &self,
        choice: Choice,
        test: Test,
        limit: &Fraction,
    ) -> Result<(Lit, Option<EntryId>), (Choice, usize, bool)> {
        let values = &self.nodes[choice.0].values;
        let (count, is_found) = match values.binary_search(limit) {
            Ok(place) => (place + usize::from(test != Test::Below), true),
            Err(place) => (place, false),
        };
        let key = match test {
            Test::Equal if !is_found || values.len() == 1 => return Ok((Lit::FALSE.negated_if(is_found), None)),
            Test::Below | Test::AtMost if count == 0 || count == values.len() => {
                return Ok((Lit::FALSE.negated_if(count > 0), None));
            }
            _ => (choice, count - 1, test == Test::Equal),
        };
        self.answers.get(&key).copied().ok_or(key)
    }
}

impl Builder<'_> {
    pub(super) fn fork(&mut self, condition: Lit, branches: [Choice; 2]) -> Option<Choice> {
        let choices = &mut self.tables.choices;
        let choice = choices.fork(condition, branches)?;
        if let (Some(journal), Node { fork: Some((condition, branches)), entry: None, .. }) =
            (&mut self.state.journal, &choices.nodes[choice.0])
        {
            choices.nodes[choice.0].entry =
                Some(journal.define_choice(*condition, branches.map(|branch| choices.expression(branch))));
        }
        Some(choice)
    }

    /// Nothing once too many have been answered.
    pub(super) fn test_choice(&mut self, root: Choice, test: Test, limit: &Fraction) -> Option<Lit> {
        let mut pending = vec![root];
        while let Some(&choice) = pending.last().filter(|_| self.tables.choices.answers.len() < MOST_ANSWERS) {
            let choices = &self.tables.choices;
            let (Err(key), Some((condition, branches))) =
                (choices.answer(choice, test, limit), choices.nodes[choice.0].fork)
            else {
                pending.pop();
                continue;
            };
            self.state.statistics.work += 20;
            let live = self.state.trail.value(condition).map_or(branches, |truth| [branches[usize::from(!truth)]; 2]);
            match live.map(|branch| choices.answer(branch, test, limit)) {
                [Ok(yes), Ok(no)] => {
                    let answer = self.ite(condition, yes.0, no.0);
                    let node = &self.tables.choices.nodes[choice.0];
                    let entry = node.entry.and_then(|entry| {
                        let answer = Answer {
                            choice: entry,
                            limit: node.values[key.1].clone(),
                            is_equality: key.2,
                            lit: answer,
                        };
                        self.state.journal_with(|journal, view, _| journal.answer(view, answer, [yes.1, no.1]))
                    });
                    self.tables.choices.answers.insert(key, (answer, entry));
                }
                _ => pending.extend(live),
            }
        }
        let (answer, entry) = self.tables.choices.answer(root, test, limit).ok()?;
        self.state.journal.iter_mut().for_each(|journal| journal.used.extend(entry));
        Some(answer)
    }

    pub(super) fn value_of_choice(&mut self, root: Choice) -> LinearForm {
        let mut pending = vec![root];
        while let Some(&choice) = pending.last() {
            let nodes = &self.tables.choices.nodes;
            let Node { fork: Some((condition, branches)), form: None, .. } = nodes[choice.0] else {
                pending.pop();
                continue;
            };
            match branches.map(|branch| nodes[branch.0].form.clone()) {
                [Some(yes), Some(no)] => {
                    self.tables.choices.nodes[choice.0].form = Some(self.select(condition, [yes, no]))
                }
                _ => pending.extend(branches),
            }
        }
        self.tables.choices.nodes[root.0].form.clone().expect("it was just made")
    }
}
