//! Quantifiers that only ask for a witness: an `exists` that is asserted, and a `forall` that is denied.
//!
//! The bound variables become fresh constants. `let`, definitions and labels can carry a formula to any position, so the
//! position is checked on the finished term. There an `exists` is a conjunction of one operand, which nothing folds away.

use isat3_term::{Op, Sort, Term};
use rustc_hash::FxHashSet;

use crate::elaborator::Elaborator;
use crate::fault::{Checked, FaultCause};
use crate::sexp::Sexp;
use crate::sorts::{Type, Typed};

const COMPLAINT: &str = "quantifiers are not supported, except an asserted exists and a denied forall";

impl Elaborator {
    pub(crate) fn quantified(
        &mut self,
        sexp: &Sexp,
        is_universal: bool,
        variables: &[Sexp],
        body: &Sexp,
    ) -> Checked<Typed> {
        let bindings = variables.iter().map(|variable| {
            let (name, sort) = variable.pair()?;
            Ok((name, self.variable(name, self.sort(sort, &[])?)))
        });
        let bindings: Vec<_> = bindings.collect::<Checked<_>>()?;
        let body = self.with_locals(&bindings, |elaborator| elaborator.term_of_sort(body, Type::Bool))?.term;
        let wanted = if is_universal { self.fold.not(body) } else { body };
        let exists = self.fold.terms.apply(Op::And, &[wanted]);
        if !self.is_checking {
            self.quantifiers.insert(exists, sexp.fault(COMPLAINT).because(FaultCause::Foreign));
        }
        Ok(Type::Bool.of(if is_universal { self.fold.not(exists) } else { exists }))
    }

    /// Fails unless a false `exists` can only make the formula less true.
    pub fn check_quantifiers(&mut self, formula: Term) -> Checked<()> {
        self.find_denied(vec![(formula, true)])
    }

    /// Fails if there is any, since a model does not show whether it holds.
    pub fn check_no_quantifiers(&mut self, roots: &[Term]) -> Checked<()> {
        self.find_denied(roots.iter().flat_map(|&root| [(root, true), (root, false)]).collect())
    }

    /// Each term comes with whether it is asserted, or else denied.
    fn find_denied(&mut self, mut pending: Vec<(Term, bool)>) -> Checked<()> {
        let (terms, mut seen) = (&self.fold.terms, FxHashSet::default());
        while let Some((term, is_asserted)) = pending.pop().filter(|_| !self.quantifiers.is_empty()) {
            if let Some(complaint) = self.quantifiers.get(&term).filter(|_| !is_asserted) {
                return Err(complaint.clone());
            }
            if self.free_of_denials.contains(&(term, is_asserted)) || !seen.insert((term, is_asserted)) {
                continue;
            }
            for (place, part) in self.parts(term).enumerate() {
                match terms.op(term) {
                    Op::Not => pending.push((part, !is_asserted)),
                    Op::And | Op::Or => pending.push((part, is_asserted)),
                    Op::Ite if place > 0 && terms.sort(term) == Sort::Bool => pending.push((part, is_asserted)),
                    _ => pending.extend([(part, true), (part, false)]),
                }
            }
        }
        self.free_of_denials.extend(seen);
        Ok(())
    }
}
