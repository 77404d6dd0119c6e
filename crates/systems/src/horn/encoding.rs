//! Clauses as a transition system, whose state is one true atom.
//!
//! Facts are the initial states, and queries the target. The variables of a clause that are neither arguments nor
//! defined by it are inputs.

use isat3_smtlib::{Atom, Elaborator, Position};
use isat3_term::{Op, System, Term, TermMap};
use rustc_hash::FxHashSet;

use super::clause::{Clause, literals};
use super::definitions::Definitions;
use super::layout::{Layout, Part, Pool};
use crate::open_results::regardless;

/// The predicate that stands in for the body of a query that has none.
const FAILURE: usize = usize::MAX;

pub struct Encoding {
    pub system: System,
    /// For `check_firmly`, if a clause uses a result that SMT-LIB leaves open. Its traces hold whatever that is.
    pub firm: Option<System>,
    pub(super) layout: Layout,
    /// The inputs that only facts use.
    pub(super) initial_locals: FxHashSet<Term>,
}

impl Encoding {
    pub fn new(elaborator: &mut Elaborator, clauses: &[Clause]) -> Encoding {
        let clauses = with_plain_queries(clauses);
        let layout = Layout::new(elaborator, &clauses);
        let (mut variables, mut initial_locals) = (layout.variables(), FxHashSet::default());
        let state: FxHashSet<Term> = variables.iter().flat_map(|it| it.next.into_iter().chain([it.current])).collect();

        let sections = [("initial", (false, true)), ("input", (true, true)), ("query", (true, false))];
        let [init, trans, target] = sections.map(|(prefix, shape)| {
            let (mut inputs, mut loose, mut firm) = (Pool::default(), Vec::new(), Vec::new());
            for clause in clauses.iter().filter(|it| (it.body.is_some(), it.head.is_some()) == shape) {
                let formula = formula(&layout, elaborator, clause, &state);
                let (sure, terms) = (regardless(elaborator, formula), &mut elaborator.fold.terms);
                let mut locals = terms.variables_in(&[formula]);
                locals.retain(|variable| !state.contains(variable));
                let wanted =
                    locals.iter().filter_map(|&it| terms.as_variable(it)).map(|it| (it.sort, it.range.clone()));
                let wanted = wanted.collect();
                let lent = inputs.lend(terms, prefix, wanted).into_iter().map(|index| inputs.0[index].current);
                let mut images: TermMap<Term> = locals.into_iter().zip(lent).collect();
                loose.push(terms.substitute(formula, &mut images));
                firm.push(terms.substitute(sure, &mut images));
            }
            initial_locals.extend(inputs.0.iter().filter(|_| !shape.0).map(|input| input.current));
            variables.extend(inputs.0);
            [loose, firm].map(|cases| elaborator.fold.terms.or(&cases))
        });
        let system =
            |it: usize| System { variables: variables.clone(), init: init[it], trans: trans[it], target: target[it] };
        let firm = [init, trans, target].iter().any(|[loose, firm]| loose != firm).then(|| system(1));
        Encoding { system: system(0), firm, layout, initial_locals }
    }
}

/// Gives every query a body, and replaces by `false` the predicates without arguments that a query simply denies.
fn with_plain_queries(clauses: &[Clause]) -> Vec<Clause> {
    let denials = clauses.iter().filter(|clause| clause.head.is_none() && clause.constraints.is_empty());
    let denied: FxHashSet<usize> =
        denials.flat_map(|it| &it.body).filter(|atom| atom.arguments.is_empty()).map(|atom| atom.predicate).collect();
    let is_denied = |atom: &Atom| denied.contains(&atom.predicate);
    let failure = Atom { predicate: FAILURE, arguments: Vec::new(), place: Position { line: 1, column: 1 } };
    let mut plain = Vec::new();
    for mut clause in clauses.iter().filter(|clause| !clause.body.as_ref().is_some_and(is_denied)).cloned() {
        clause.head.take_if(|head| is_denied(head));
        if clause.head.is_none() && clause.body.is_none() {
            clause.head = Some(failure.clone());
            plain.push(Clause { body: Some(failure.clone()), constraints: Vec::new(), head: None });
        }
        plain.push(clause);
    }
    plain
}

/// The clause as a condition on a state or a transition. `state` has the variables that are not local.
fn formula(layout: &Layout, elaborator: &mut Elaborator, clause: &Clause, state: &FxHashSet<Term>) -> Term {
    let (fold, open) = (&mut elaborator.fold, &elaborator.unspecified);
    let is_local = |term: Term| !state.contains(&term) && !open.contains_key(&term);
    let (mut definitions, mut conjuncts) = (Definitions::default(), Vec::new());
    for (atom, is_head) in [(&clause.body, false), (&clause.head, true)] {
        let values = atom.as_ref().and_then(|it| layout.state(&mut fold.terms, it.predicate, &it.arguments));
        for Part { variable, value, .. } in values.into_iter().flatten().filter(|part| part.is_used || is_head) {
            let side = variable.next.filter(|_| is_head && clause.body.is_some()).unwrap_or(variable.current);
            if !(is_local(value) && definitions.define(&fold.terms, value, side)) {
                conjuncts.push(if value == fold.no { fold.not(side) } else { fold.equal(side, value) });
            }
        }
    }
    conjuncts.extend(&clause.constraints);
    conjuncts.retain(|&conjunct| !definitions.absorb(fold, conjunct, is_local));
    let whole = fold.terms.apply(Op::And, &conjuncts);
    let expanded = definitions.expand(fold, whole);
    let conjuncts = literals(fold, expanded);
    fold.terms.and(&conjuncts)
}
