//! Clauses as a transition system, whose state is one true atom: a location for the predicate, and its arguments.
//!
//! Facts are the initial states, and queries the target. Predicates share the variables for their arguments, and those
//! that a predicate does not need are zero. The other variables of a clause are inputs.

use isat3_smtlib::{Atom, Elaborator, Position, zero};
use isat3_term::{Op, Range, Sort, StateVariable, System, Term, TermMap, Terms, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, literals};
use super::definitions::Definitions;
use crate::open_results::regardless;

/// The predicate that stands in for the body of a query that has none.
const FAILURE: usize = usize::MAX;

pub struct Encoding {
    pub system: System,
    /// For `check_firmly`, if a clause uses a result that SMT-LIB leaves open. Its traces hold whatever that is.
    pub firm: Option<System>,
}

/// Which state variables stand for which atoms.
pub(super) struct Layout {
    /// A single predicate needs none.
    location: Option<StateVariable>,
    slots: Vec<StateVariable>,
    /// By predicate. One that has no place is false.
    places: FxHashMap<usize, Place>,
}

struct Place {
    location: usize,
    /// For each argument, its index in `Layout::slots`.
    slots: Vec<usize>,
}

/// Variables that serve several predicates or clauses, no two of which are in use at once.
#[derive(Default)]
struct Pool(Vec<StateVariable>);

impl Pool {
    /// The indices of distinct variables with the sorts and ranges that are wanted.
    fn lend(&mut self, terms: &mut Terms, prefix: &str, wanted: Vec<(Sort, Range)>) -> Vec<usize> {
        let mut free: Vec<usize> = (0..self.0.len()).collect();
        let lend_one = |(sort, range): (Sort, Range)| {
            let suits = |it: &Variable| it.sort == sort && it.range == range;
            if let Some(place) = free.iter().position(|&it| terms.as_variable(self.0[it].current).is_some_and(suits)) {
                return free.remove(place);
            }
            self.0.push(state_variable(terms, Variable { name: format!("{prefix}{}", self.0.len()), sort, range }));
            self.0.len() - 1
        };
        wanted.into_iter().map(lend_one).collect()
    }
}

fn state_variable(terms: &mut Terms, declaration: Variable) -> StateVariable {
    let current = terms.variable(declaration);
    StateVariable { current, next: Some(terms.copy_variable(current)) }
}

impl Encoding {
    pub fn new(elaborator: &mut Elaborator, clauses: &[Clause]) -> Encoding {
        let clauses = with_plain_queries(clauses);
        let layout = Layout::new(elaborator, &clauses);
        let mut variables: Vec<StateVariable> = layout.location.iter().chain(&layout.slots).copied().collect();
        let state: FxHashSet<Term> = variables.iter().flat_map(|it| it.next.into_iter().chain([it.current])).collect();

        let sections = [("initial", (false, true)), ("input", (true, true)), ("query", (true, false))];
        let [init, trans, target] = sections.map(|(prefix, shape)| {
            let (mut inputs, mut loose, mut firm) = (Pool::default(), Vec::new(), Vec::new());
            for clause in clauses.iter().filter(|it| (it.body.is_some(), it.head.is_some()) == shape) {
                let formula = layout.formula(elaborator, clause, &state);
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
            variables.extend(inputs.0);
            [loose, firm].map(|cases| elaborator.fold.terms.or(&cases))
        });
        let system =
            |it: usize| System { variables: variables.clone(), init: init[it], trans: trans[it], target: target[it] };
        let firm = [init, trans, target].iter().any(|[loose, firm]| loose != firm).then(|| system(1));
        Encoding { system: system(0), firm }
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

impl Layout {
    fn new(elaborator: &mut Elaborator, clauses: &[Clause]) -> Layout {
        let (terms, mut slots, mut places) = (&mut elaborator.fold.terms, Pool::default(), FxHashMap::default());
        for atom in clauses.iter().flat_map(|clause| clause.body.iter().chain(&clause.head)) {
            let location = places.len();
            places.entry(atom.predicate).or_insert_with(|| {
                let parameters = elaborator.predicates.get(atom.predicate).into_iter().flat_map(|it| &it.parameters);
                Place { location, slots: slots.lend(terms, "x", parameters.map(|ty| ty.representation()).collect()) }
            });
        }
        let location = (places.len() > 1).then(|| {
            let range = Range::closed(0, places.len() - 1);
            state_variable(terms, Variable { name: "location".into(), sort: Sort::Int, range })
        });
        Layout { location, slots: slots.0, places }
    }

    /// The values of the location and of the slots in the state that is this atom.
    pub(super) fn state(
        &self,
        terms: &mut Terms,
        predicate: usize,
        arguments: &[Term],
    ) -> Option<Vec<(StateVariable, Term, bool)>> {
        let place = self.places.get(&predicate)?;
        let mut slots: Vec<_> =
            self.slots.iter().map(|&slot| (slot, terms.constant(&zero(terms.sort(slot.current))), false)).collect();
        place.slots.iter().zip(arguments).for_each(|(&index, &value)| slots[index] = (self.slots[index], value, true));
        Some(self.location.map(|it| (it, terms.number(place.location), true)).into_iter().chain(slots).collect())
    }

    /// The clause as a condition on a state or a transition. `state` has the variables that are not local.
    fn formula(&self, elaborator: &mut Elaborator, clause: &Clause, state: &FxHashSet<Term>) -> Term {
        let (fold, open) = (&mut elaborator.fold, &elaborator.unspecified);
        let is_local = |term: Term| !state.contains(&term) && !open.contains_key(&term);
        let (mut definitions, mut conjuncts) = (Definitions::default(), Vec::new());
        for (atom, is_head) in [(&clause.body, false), (&clause.head, true)] {
            let values = atom.as_ref().and_then(|it| self.state(&mut fold.terms, it.predicate, &it.arguments));
            for (variable, value, _) in values.into_iter().flatten().filter(|&(.., matters)| matters || is_head) {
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
}
