//! Removes the local variables of a clause that its conjuncts define.

use isat3_fold::Folder;
use isat3_term::{Op, Range, Sort, Term, TermMap, Terms};
use rustc_hash::FxHashSet;

/// The search for cycles can take quadratic time. After so many steps, the other definitions stay constraints.
const MAX_VISITS: usize = 5_000_000;

/// No variable depends on itself.
#[derive(Default)]
pub struct Definitions {
    values: TermMap<Term>,
    visits: usize,
}

impl Definitions {
    /// Defines `variable`, if it is a variable without a value, and can take every value of the term.
    pub fn define(&mut self, terms: &Terms, variable: Term, value: Term) -> bool {
        let Some(declaration) = terms.as_variable(variable) else { return false };
        let has_room = declaration.range == Range::default()
            || terms.as_variable(value).is_some_and(|other| other.range == declaration.range);
        let fits = has_room && (declaration.sort == terms.sort(value) || declaration.sort == Sort::Real);
        let is_new = fits && !self.values.contains_key(&variable) && !self.may_depend(terms, value, variable);
        self.values.extend(is_new.then_some((variable, value)));
        is_new
    }

    /// Whether the conjunct has become the definition of a variable that `is_local`.
    pub fn absorb(&mut self, fold: &mut Folder, conjunct: Term, is_local: impl Fn(Term) -> bool) -> bool {
        let denied = fold.not(conjunct);
        let choices = match (fold.terms.op(conjunct), fold.terms.operands(conjunct), fold.terms.operands(denied)) {
            (Op::Equal, &[a, b], _) => [(a, b), (b, a)],
            (Op::Xor, &[a, b], _) => [(a, fold.not(b)), (b, fold.not(a))],
            (Op::Not, _, &[a, b]) if fold.terms.op(denied) == Op::Xor => [(a, b), (b, a)],
            _ => [(conjunct, fold.yes), (denied, fold.no)],
        };
        choices.into_iter().any(|(variable, value)| is_local(variable) && self.define(&fold.terms, variable, value))
    }

    fn parts<'a>(&'a self, terms: &'a Terms, term: Term) -> &'a [Term] {
        self.values.get(&term).map_or(terms.operands(term), std::slice::from_ref)
    }

    fn may_depend(&mut self, terms: &Terms, value: Term, variable: Term) -> bool {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(term) = pending.pop() {
            self.visits += 1;
            if term == variable || self.visits > MAX_VISITS {
                return true;
            }
            if seen.insert(term) {
                pending.extend(self.parts(terms, term));
            }
        }
        false
    }

    /// The term with values for the defined variables, and constants folded.
    pub fn expand(&self, fold: &mut Folder, root: Term) -> Term {
        let (mut pending, mut images) = (vec![(root, false)], TermMap::<Term>::default());
        while let Some((term, is_ready)) = pending.pop() {
            let parts = self.parts(&fold.terms, term);
            if is_ready {
                let parts: Vec<Term> = parts.iter().map(|part| images[part]).collect();
                let image = match (fold.terms.op(term), &parts[..]) {
                    (_, []) => term,
                    (Op::Variable(_), &[value]) => value,
                    (Op::Not, &[formula]) => fold.not(formula),
                    (Op::Ite, &[choice, yes, no]) => fold.ite(choice, yes, no),
                    (op, _) => fold.apply(op, &parts),
                };
                images.insert(term, image);
            } else if !images.contains_key(&term) {
                pending.push((term, true));
                pending.extend(parts.iter().map(|&part| (part, false)));
            }
        }
        images[&root]
    }
}
