//! The two questions that users ask.

use crate::Term;

#[derive(Clone, Debug)]
pub enum Problem {
    Formula(Formula),
    System(System),
}

/// Is there a value for each variable, within its range, that makes the constraint true?
#[derive(Clone, Debug)]
pub struct Formula {
    /// Every declared variable, used or not, in declaration order.
    pub variables: Vec<Term>,
    pub constraint: Term,
}

/// Does a run from `init` through `trans` reach `target`?
#[derive(Clone, Debug)]
pub struct System {
    /// Every declared variable, used or not, in declaration order.
    pub variables: Vec<StateVariable>,
    pub init: Term,
    /// The only part that may mention `next` variables.
    pub trans: Term,
    pub target: Term,
}

#[derive(Clone, Copy, Debug)]
pub struct StateVariable {
    pub current: Term,
    /// The primed copy. A static variable has none: it keeps one value through a run.
    pub next: Option<Term>,
}
