//! Connectives: loose conjunctions, and the gates that they become.

use isat3_term::Op;
use smallvec::SmallVec;

use super::{Builder, array};
use crate::journal::Because;
use crate::literal::Lit;
use crate::network::Gate;
use crate::state::State;

/// A conjunction of literals or, if `negated`, its negation.
#[derive(Clone)]
pub struct Conjunction {
    lits: SmallVec<[Lit; 4]>,
    negated: bool,
}

impl From<Lit> for Conjunction {
    fn from(lit: Lit) -> Self {
        Conjunction { lits: SmallVec::from_slice(&[lit]), negated: false }
    }
}

impl Conjunction {
    pub fn of(lits: Vec<Lit>) -> Self {
        Conjunction { lits: lits.into(), negated: false }
    }

    pub fn is_literal(&self) -> bool {
        self.lits.len() == 1
    }

    pub fn as_literal(&self) -> Option<Lit> {
        self.is_literal().then(|| self.lits[0].negated_if(self.negated))
    }

    /// Whether the connective takes its literals, and needs no gate for it.
    pub fn merges_into(&self, op: Op) -> bool {
        op == Op::Not || op == if self.negated { Op::Or } else { Op::And }
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Conjunction { negated: self.negated != condition, ..self }
    }

    pub fn require(self, state: &mut State, because: impl Fn(&mut State) -> Because) {
        if self.negated {
            state.require(&self.lits.iter().map(|&lit| !lit).collect::<Vec<_>>(), because);
        } else {
            self.lits.iter().for_each(|&lit| state.require(&[lit], &because));
        }
    }
}

impl Builder<'_> {
    pub(super) fn connective(&mut self, op: Op, operands: Vec<Conjunction>) -> Conjunction {
        match op {
            Op::Bool(truth) => Lit::FALSE.negated_if(truth).into(),
            Op::Not => {
                let [operand] = array(operands);
                operand.negated_if(true)
            }
            Op::And => self.conjoin(operands),
            Op::Or => self.conjoin(operands.into_iter().map(|operand| operand.negated_if(true))).negated_if(true),
            Op::Xor => {
                let [left, right] = array(operands).map(|operand| self.literal(operand));
                let (left, right) = (left.min(right), left.max(right));
                self.ite(left, !right, right).into()
            }
            Op::Ite => {
                let [condition, yes, no] = array(operands).map(|operand| self.literal(operand));
                self.ite(condition, yes, no).into()
            }
            _ => unreachable!("not a connective"),
        }
    }

    pub(super) fn conjoin(&mut self, operands: impl IntoIterator<Item = Conjunction>) -> Conjunction {
        let mut lits = SmallVec::new();
        for mut operand in operands {
            if operand.negated {
                lits.push(self.literal(operand));
            } else {
                if operand.lits.len() > lits.len() {
                    std::mem::swap(&mut lits, &mut operand.lits);
                }
                lits.append(&mut operand.lits);
            }
        }
        Conjunction { lits, negated: false }
    }

    pub(super) fn literal(&mut self, conjunction: Conjunction) -> Lit {
        self.and(conjunction.lits).negated_if(conjunction.negated)
    }

    /// The same without the facts of level 0, so that a gate among the literals stays in sight of the checker.
    pub(super) fn plain_literal(&mut self, conjunction: Conjunction) -> Lit {
        conjunction
            .as_literal()
            .unwrap_or_else(|| self.gate(Gate::And(conjunction.lits[..].into())).negated_if(conjunction.negated))
    }

    pub(super) fn and(&mut self, inputs: impl Into<SmallVec<[Lit; 4]>>) -> Lit {
        let mut inputs = inputs.into();
        if self.state.journal.is_some() {
            inputs.iter().for_each(|&input| _ = self.state.consult(input));
        }
        let trail = &self.state.trail;
        inputs.retain(|&mut lit| !trail.holds(lit));
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            _ if inputs.iter().any(|&lit| trail.holds(!lit)) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) => {
                Lit::FALSE
            }
            [] => Lit::TRUE,
            [only] => only,
            _ => self.gate(Gate::And(inputs[..].into())),
        }
    }

    pub(super) fn ite(&mut self, condition: Lit, yes: Lit, no: Lit) -> Lit {
        if self.state.journal.is_some() {
            [condition, yes, no].into_iter().for_each(|input| _ = self.state.consult(input));
        }
        let value = |lit| self.state.trail.value(lit);
        let given = |lit: Lit, known: Lit| value(lit).or((lit.var() == known.var()).then_some(lit == known));
        match (value(condition), given(yes, condition), given(no, !condition)) {
            (Some(truth), ..) => {
                if truth {
                    yes
                } else {
                    no
                }
            }
            _ if yes == no => yes,
            (_, Some(truth), _) => self.and(vec![!condition, no.negated_if(truth)]).negated_if(truth),
            (.., Some(truth)) => self.and(vec![condition, yes.negated_if(truth)]).negated_if(truth),
            _ if !condition.is_positive() => self.ite(!condition, no, yes),
            _ if !yes.is_positive() => !self.ite(condition, !yes, !no),
            _ => self.gate(Gate::Ite([condition, yes, no])),
        }
    }

    pub(super) fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&known) = self.tables.gates.get(&gate) {
            return known;
        }
        let output = self.state.trail.new_boolean().lit(true);
        let mut add = |clause: &[Lit]| self.state.add_clause(clause, |_| Because::Gate(output.var()));
        match &gate {
            Gate::And(inputs) => {
                inputs.iter().for_each(|&input| add(&[!output, input]));
                add(&inputs.iter().map(|&input| !input).chain([output]).collect::<SmallVec<[Lit; 8]>>());
            }
            &Gate::Ite([condition, yes, no]) => {
                for (output, yes, no) in [(output, yes, no), (!output, !yes, !no)] {
                    add(&[!output, !condition, yes]);
                    add(&[!output, condition, no]);
                    add(&[!output, yes, no]);
                }
            }
        }
        self.state.network.gates.define(output, gate.clone());
        self.tables.gates.insert(gate, output);
        output
    }
}
