//! An assertion as a clause. Its denial must be a conjunction, so every way of writing the implication is read alike.

use isat3_fold::Folder;
use isat3_smtlib::{Atom, Checked, Elaborator, Fault, FaultCause, Sexp, Type};
use isat3_term::{Op, Term};
use rustc_hash::FxHashSet;

use crate::open_results::refuse_implicit;

/// For all values of its variables, the body and the constraints imply the head.
#[derive(Clone)]
pub struct Clause {
    pub(super) body: Option<Atom>,
    pub(super) constraints: Vec<Term>,
    /// A query has none.
    pub(super) head: Option<Atom>,
}

impl Clause {
    pub fn read(elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Clause> {
        let refusal = |place, message| Fault::new(place, message).because(FaultCause::Foreign);
        let formula = elaborator.term_of_sort(sexp, Type::Bool)?.term;
        let denial = elaborator.fold.not(formula);
        elaborator.check_quantifiers(denial).map_err(|fault| {
            refusal(fault.place, "a Horn clause may have only forall around it, and exists in its body")
        })?;

        let mut clause = Clause { body: None, constraints: Vec::new(), head: None };
        for literal in literals(&mut elaborator.fold, denial) {
            let denied = elaborator.fold.not(literal);
            let (atom, side, complaint) = match (elaborator.atoms.get(&literal), elaborator.atoms.get(&denied)) {
                (Some(atom), _) => (
                    atom,
                    &mut clause.body,
                    "this is a second predicate in the body; only linear clauses are supported",
                ),
                (_, Some(atom)) => (atom, &mut clause.head, "this is a second head, so it is not a Horn clause"),
                _ => {
                    clause.constraints.push(literal);
                    continue;
                }
            };
            let first = side.get_or_insert_with(|| atom.clone());
            if (first.predicate, &first.arguments) != (atom.predicate, &atom.arguments) {
                return Err(refusal(atom.place, complaint));
            }
        }

        let arguments = clause.body.iter().chain(&clause.head).flat_map(|atom| &atom.arguments);
        let roots: Vec<Term> = arguments.chain(&clause.constraints).copied().collect();
        let mut seen = FxHashSet::default();
        let variables = elaborator.variables_below(&roots, |term| seen.insert(term));
        if let Some(atom) = variables.iter().find_map(|variable| elaborator.atoms.get(variable)) {
            return Err(refusal(atom.place, "a predicate must be the head of its clause, or a conjunct of the body"));
        }
        refuse_implicit(elaborator, &variables, sexp)?;
        Ok(clause)
    }
}

/// The conjuncts in written order, also those of a denied disjunction. `true` is left out.
pub(super) fn literals(fold: &mut Folder, formula: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut literals) = (vec![(formula, true)], FxHashSet::default(), Vec::new());
    while let Some((term, holds)) = pending.pop() {
        let operands = fold.terms.operands(term).iter().rev();
        match (fold.terms.op(term), holds) {
            _ if !seen.insert((term, holds)) => {}
            (Op::Bool(truth), _) if truth == holds => {}
            (Op::Not, _) => pending.extend(operands.map(|&operand| (operand, !holds))),
            (Op::And, true) | (Op::Or, false) => pending.extend(operands.map(|&operand| (operand, holds))),
            (Op::And, false) if operands.len() == 1 => pending.extend(operands.map(|&operand| (operand, holds))),
            (_, true) => literals.push(term),
            (_, false) => literals.push(fold.not(term)),
        }
    }
    literals
}
