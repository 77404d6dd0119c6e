//! One call of any of a set of roots, from any static state, as terms.

use isat3_c::ir::{Access, FunctionId, GlobalId, Key};
use isat3_term::{Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use crate::guards::{GuardId, Guards};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Every run is a solution.
    Proof,
    /// Solutions are likely to be runs: pointers do not overlap, nothing is undefined, and loops end soon.
    Witness,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort {
    pub purpose: Purpose,
    /// How often to unroll a loop whose count is not known.
    pub iterations: u32,
    /// After so many instructions in one root, loops are no longer unrolled, nor calls inlined.
    pub steps: u64,
}

/// Functions that outside code may call, with the static variables that they write and it cannot get at.
#[derive(Clone, Debug, Default)]
pub struct Subject {
    pub roots: Vec<FunctionId>,
    pub statics: Vec<GlobalId>,
}

pub struct Harness {
    pub terms: Terms,
    pub guards: Guards,
    /// An integer that picks the root.
    pub selector: Term,
    pub state: Vec<StateCell>,
    /// Of two with one key, the later says more.
    pub inputs: Vec<Input>,
    /// By block, one for each way of calling its function and each unrolled iteration.
    pub probes: FxHashMap<usize, Vec<Probe>>,
    pub may_return: Term,
    /// Where a write may leave its object, after which nothing is known.
    pub corruptions: Vec<Probe>,
    /// What the first write is that has each further condition, with its place.
    pub stray_writes: TermMap<String>,
    /// The first cut is that between calls, with the state's variables as its first copy.
    pub cuts: Vec<Cut>,
    /// What holds of a variable. It has a value that satisfies these, whatever the older variables are.
    pub facts: TermMap<Vec<Term>>,
    /// What the variables stand for that are no inputs.
    pub guesses: TermMap<String>,
    /// Of every integer.
    pub bounds: TermMap<(i128, i128)>,
    /// More effort would give other terms.
    pub is_cut_short: bool,
}

#[derive(Clone)]
pub struct StateCell {
    pub global: GlobalId,
    pub offset: u64,
    pub access: Access,
    pub variable: Term,
    /// A constant.
    pub initial: Term,
    pub next: Term,
}

#[derive(Clone, Copy)]
pub struct Input {
    /// Its place among the roots.
    pub root: usize,
    pub key: Key,
    /// A number, or the condition that a pointer is null.
    pub variable: Term,
    /// A choice of the witness that must be made for it to have an effect.
    pub switch: Option<Key>,
}

#[derive(Clone, Copy)]
pub struct Probe {
    pub guard: GuardId,
    /// A further condition.
    pub extra: Term,
}

/// A point where values were replaced by variables: between calls, or at the head of a loop. Whatever holds of the
/// values at every arrival may be assumed of every copy.
#[derive(Clone, Default)]
pub struct Cut {
    /// Variables, with the condition under which they are in use.
    pub copies: Vec<(Term, Vec<Term>)>,
    /// Values, with the condition under which they arrive. The first arrival does not depend on the copies.
    pub arrivals: Vec<(Term, Vec<Term>)>,
}

impl Harness {
    /// The outermost first.
    pub fn conjuncts(&self, probe: Probe) -> Vec<Term> {
        let mut all: Vec<Term> = self.guards.path(probe.guard).map(|guard| self.guards.literal(guard)).collect();
        all.reverse();
        all.extend(Some(probe.extra).filter(|&extra| self.terms.op(extra) != isat3_term::Op::Bool(true)));
        all
    }

    /// The facts about the variables in these terms, and in those facts.
    pub fn facts_about(&self, roots: &[Term]) -> Vec<Term> {
        let (mut seen, mut facts, mut pending) = (rustc_hash::FxHashSet::default(), Vec::new(), roots.to_vec());
        while !pending.is_empty() {
            let cone = self.terms.cone_until(&pending, |term| seen.contains(&term));
            pending = cone.iter().filter_map(|term| self.facts.get(term)).flatten().copied().collect();
            seen.extend(cone);
            facts.extend(&pending);
        }
        facts
    }
}
