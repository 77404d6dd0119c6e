//! The terms that an encoding needs. What the facts of level 0 decide is a constant, and nothing below it is built.

use isat3_term::{Op, Term, TermMap, Terms};
use rustc_hash::FxBuildHasher;

use super::{Encoded, Encoder, Handle, aliases};
use crate::state::State;

#[derive(Clone, Copy, Default)]
pub(super) struct Need {
    /// By the roots and by the terms that are built.
    pub uses: u32,
    pub truth: Option<bool>,
}

impl Encoder {
    /// The new terms below the roots that are used, operands first.
    pub(super) fn needs(&self, state: &mut State, terms: &Terms, roots: &[Term]) -> Vec<(Term, Need)> {
        let cone = terms.cone_until(roots, |term| aliases::is_leaf(terms, term) || self.encoded.contains_key(&term));
        let mut needs = TermMap::<Need>::with_capacity_and_hasher(cone.len(), FxBuildHasher);
        for &term in &cone {
            let of_operand = |operand| {
                needs.get(&operand).map_or_else(|| self.known_truth(state, terms, operand), |need: &Need| need.truth)
            };
            // A proof gives each operand a meaning.
            let truth = state.journal.is_none().then(|| self.truth(terms, term, of_operand)).flatten();
            needs.insert(term, Need { uses: 0, truth });
        }
        let count = |needs: &mut TermMap<Need>, used: &[Term]| {
            used.iter().for_each(|it| _ = needs.get_mut(it).map(|need| need.uses += 1))
        };
        count(&mut needs, roots);
        let mut used = Vec::new();
        for &term in cone.iter().rev() {
            let need = needs[&term];
            if need.uses > 0 {
                used.push((term, need));
                count(&mut needs, if need.truth.is_none() { terms.operands(term) } else { &[] });
            }
        }
        used.reverse();
        state.statistics.work += (8 * cone.len() + 32 * used.len()) as u64;
        used
    }

    /// Of a formula that has its literal.
    fn known_truth(&self, state: &State, terms: &Terms, formula: Term) -> Option<bool> {
        match (terms.op(formula), self.encoded.get(&formula)) {
            (_, Some(Encoded::Formula(conjunction))) => state.trail.value(conjunction.as_literal()?),
            (Op::Variable(_), _) if let Some(Handle::Bool(lit)) = self.handle(formula) => state.trail.value(lit),
            _ => None,
        }
    }

    fn truth(&self, terms: &Terms, term: Term, of: impl Fn(Term) -> Option<bool>) -> Option<bool> {
        match (terms.op(term), terms.operands(term)) {
            (Op::Bool(truth), _) => Some(truth),
            (Op::Not, &[operand]) => Some(!of(operand)?),
            (op @ (Op::And | Op::Or), operands) => {
                let (decisive, mut all) = (op == Op::Or, Some(op == Op::And));
                for &operand in operands {
                    match of(operand) {
                        Some(truth) if truth == decisive => return Some(truth),
                        Some(_) => {}
                        None => all = None,
                    }
                }
                all
            }
            (Op::Xor, &[left, right]) => Some(of(left)? != of(right)?),
            (Op::Ite, &[condition, yes, no]) => of(if of(condition)? { yes } else { no }),
            (op @ (Op::Less | Op::LessEq | Op::Equal | Op::NotEqual), &[left, right]) => {
                let constant = |side| terms.as_number(self.aliases.resolve(side));
                let order = constant(left)?.cmp(constant(right)?);
                Some(match op {
                    Op::Less => order.is_lt(),
                    Op::LessEq => order.is_le(),
                    _ => order.is_eq() == (op == Op::Equal),
                })
            }
            _ => None,
        }
    }
}
