//! What names stand for. Variables and defines share one namespace, and a name is never rebound.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use isat3_term::{Range, Sort, StateVariable, Term, TermMap, Terms, Variable};
use rustc_hash::FxHashMap;

use crate::constants::Constants;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Meaning {
    /// A position in `Scope::variables`.
    Variable(usize),
    Define {
        term: Term,
        /// Or a part of a flow, which is confined to TRANS in the same way.
        has_prime: bool,
    },
}

/// The variables that stand for `x(time)` and `d.x / d.time` until the flow is put together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    pub moment: Term,
    pub derivative: Term,
}

/// The variables and defines that a text may mention. All their terms belong to one `Terms`.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    names: FxHashMap<Box<str>, Meaning>,
    variables: Vec<StateVariable>,
    pub(crate) constants: Constants,
    /// The values that defines get in place of their own, until they are met.
    pub(crate) overrides: BTreeMap<String, Term>,
    /// By position in `variables`.
    pub(crate) motions: BTreeMap<usize, Motion>,
}

impl Scope {
    /// In declaration order.
    pub fn variables(&self) -> &[StateVariable] {
        &self.variables
    }

    /// Returns false, and changes nothing, if the name is taken. Only a variable with a `next` can be primed.
    #[must_use]
    pub fn add_variable(&mut self, name: &str, variable: StateVariable) -> bool {
        let is_new = self.bind(name, Meaning::Variable(self.variables.len()));
        self.variables.extend(is_new.then_some(variable));
        is_new
    }

    /// Returns false, and changes nothing, if the name is taken.
    #[must_use]
    pub fn add_define(&mut self, name: &str, term: Term) -> bool {
        self.bind(name, Meaning::Define { term, has_prime: false })
    }

    /// Every term that has a name.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let defines = self
            .names
            .values()
            .filter_map(|meaning| if let Meaning::Define { term, .. } = meaning { Some(*term) } else { None });
        let variables = self.variables.iter().flat_map(|variable| [variable.current].into_iter().chain(variable.next));
        variables.chain(defines).chain(self.flow_terms())
    }

    /// The variables that occur only in differential equations and flow invariants.
    pub fn flow_terms(&self) -> impl Iterator<Item = Term> {
        self.motions.values().flat_map(|motion| [motion.moment, motion.derivative])
    }

    /// What stands for the variable at this position during a flow, and for its derivative.
    pub fn flow_variables(&mut self, position: usize, terms: &mut Terms) -> [Term; 2] {
        let motion = self.motion(position, terms);
        [motion.moment, motion.derivative]
    }

    /// Moves the scope to another arena.
    pub fn renumber(&mut self, images: &TermMap<Term>) {
        for variable in &mut self.variables {
            *variable =
                StateVariable { current: images[&variable.current], next: variable.next.map(|next| images[&next]) };
        }
        for meaning in self.names.values_mut() {
            if let Meaning::Define { term, .. } = meaning {
                *term = images[term];
            }
        }
        for motion in self.motions.values_mut() {
            *motion = Motion { moment: images[&motion.moment], derivative: images[&motion.derivative] };
        }
        self.constants = Constants::default();
    }

    pub(crate) fn bind(&mut self, name: &str, meaning: Meaning) -> bool {
        let Entry::Vacant(entry) = self.names.entry(name.into()) else { return false };
        entry.insert(meaning);
        true
    }

    pub(crate) fn meaning(&self, name: &str) -> Option<Meaning> {
        self.names.get(name).copied()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(|name| &**name)
    }

    /// The position of the variable with this name.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        if let Meaning::Variable(position) = self.meaning(name)? { Some(position) } else { None }
    }

    pub(crate) fn motion(&mut self, position: usize, terms: &mut Terms) -> Motion {
        *self.motions.entry(position).or_insert_with(|| {
            let name = terms.as_variable(self.variables[position].current).expect("a variable").name.clone();
            let moment = terms.variable(Variable { name, sort: Sort::Real, range: Range::default() });
            Motion { moment, derivative: terms.copy_variable(moment) }
        })
    }

    /// Gives the variable at `position` its primed copy.
    pub(crate) fn add_successor(&mut self, position: usize, terms: &mut Terms) {
        let variable = &mut self.variables[position];
        variable.next = Some(terms.copy_variable(variable.current));
    }
}
