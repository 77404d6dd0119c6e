//! Variables that are asserted to equal a constant or an older variable. Later terms use that instead, so equal
//! operations are shared and products with a known factor stay linear.

use isat3_term::{Op, Sort, Term, TermMap, Terms};

#[derive(Default)]
pub struct Aliases {
    replacements: TermMap<Term>,
    /// From each replaced variable, one asserted equation on the way to what replaces it, with the other side.
    links: TermMap<(Term, Term)>,
}

pub fn is_leaf(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Variable(_) | Op::Number(_) | Op::FloatConstant(_))
}

pub fn equates_leaves(terms: &Terms, formula: Term) -> bool {
    terms.op(formula) == Op::Equal && terms.operands(formula).iter().all(|&side| is_leaf(terms, side))
}

impl Aliases {
    pub fn resolve(&self, mut leaf: Term) -> Term {
        while let Some(&other) = self.replacements.get(&leaf) {
            leaf = other;
        }
        leaf
    }

    pub fn link(&self, variable: Term) -> (Term, Term) {
        self.links[&variable]
    }

    /// The equations must have been encoded already, because they would now become trivial.
    pub fn learn(&mut self, terms: &Terms, equations: impl Iterator<Item = Term>) {
        let mut pairs: Vec<([Term; 2], Term)> =
            equations.map(|equation| ([0, 1].map(|side| terms.operands(equation)[side]), equation)).collect();
        // Oldest first keeps the chains short.
        pairs.sort_unstable_by_key(|&([a, b], _)| a.max(b));
        for (pair, equation) in pairs {
            let mut sides = pair.map(|side| self.resolve(side));
            sides.sort_by_key(|&side| (terms.as_variable(side).is_some(), terms.sort(side) == Sort::Real, side));
            let [kept, replaced] = sides;
            if kept != replaced
                && terms.as_variable(replaced).is_some()
                && (terms.sort(replaced), terms.sort(kept)) != (Sort::Int, Sort::Real)
            {
                let own = usize::from(self.resolve(pair[1]) == replaced);
                // The way from this side to the replaced variable turns round.
                let (mut leaf, mut link) = (pair[own], (pair[1 - own], equation));
                while let Some((next, old)) = self.links.insert(leaf, link) {
                    (leaf, link) = (next, (leaf, old));
                }
                self.replacements.insert(replaced, kept);
            }
        }
    }
}
