//! The state variables: a location for the predicate, and slots for its arguments.
//! Predicates share the slots, and those that a predicate does not use are zero.

use isat3_smtlib::{Elaborator, zero};
use isat3_term::{Range, Sort, StateVariable, Term, Terms, Variable};
use rustc_hash::FxHashMap;

use super::clause::Clause;

/// Which state variables stand for which atoms.
pub struct Layout {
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

/// One variable's value in a state.
pub struct Part {
    pub variable: StateVariable,
    pub value: Term,
    pub is_used: bool,
}

/// Variables that serve several predicates or clauses, no two of which are in use at once.
#[derive(Default)]
pub struct Pool(pub Vec<StateVariable>);

impl Pool {
    /// The indices of distinct variables with the sorts and ranges that are wanted.
    pub fn lend(&mut self, terms: &mut Terms, prefix: &str, wanted: Vec<(Sort, Range)>) -> Vec<usize> {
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

impl Layout {
    pub fn new(elaborator: &mut Elaborator, clauses: &[Clause]) -> Layout {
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

    pub fn variables(&self) -> Vec<StateVariable> {
        self.location.iter().chain(&self.slots).copied().collect()
    }

    /// The state that is this atom.
    pub fn state(&self, terms: &mut Terms, predicate: usize, arguments: &[Term]) -> Option<Vec<Part>> {
        let place = self.places.get(&predicate)?;
        let unused = |&variable: &StateVariable| Part {
            variable,
            value: terms.constant(&zero(terms.sort(variable.current))),
            is_used: false,
        };
        let mut parts: Vec<Part> = self.slots.iter().map(unused).collect();
        for (&index, &value) in place.slots.iter().zip(arguments) {
            parts[index] = Part { variable: self.slots[index], value, is_used: true };
        }
        let location =
            self.location.map(|variable| Part { variable, value: terms.number(place.location), is_used: true });
        Some(location.into_iter().chain(parts).collect())
    }
}
