//! One call of any of a set of entries, from any static state, as terms.

use std::ops::Range;

use isat3_term::{Term, Terms};

pub struct Harness {
    pub entries: Vec<Entry>,
    /// An integer that picks the entry.
    pub selector: Term,
    pub state: Vec<StateCell>,
    pub inputs: Vec<Input>,
    pub probes: Vec<Probe>,
    /// The call may return.
    pub may_return: Term,
    /// The call returns, and neither its path nor the next state rests on a guess.
    pub surely_returns: Term,
    /// A write may leave its object, after which nothing is known.
    pub corrupts_memory: Term,
    /// The first cut is that between calls, with the state's variables as its first copy.
    pub cuts: Vec<Cut>,
}

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    /// As written.
    pub declaration: String,
    /// For a pointer that needs memory: the number of elements.
    pub elements: Option<usize>,
}

#[derive(Clone)]
pub struct StateCell {
    pub variable: Term,
    /// A constant.
    pub initial: Term,
    pub next: Term,
}

#[derive(Clone)]
pub struct Input {
    pub variable: Term,
    /// As C spells it, such as `s[0].gain`. A Boolean variable says that this pointer is null.
    pub lvalue: String,
    /// The entry whose argument it is; nothing for an external variable.
    pub entry: Option<usize>,
}

#[derive(Clone)]
pub struct Probe {
    pub block: usize,
    /// Holds whenever the block runs.
    pub possibly: Term,
    /// The block runs, whatever the guesses are.
    pub surely: Term,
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
    /// The size of the part that decides these probes.
    pub fn size(&self, terms: &Terms, probes: Range<usize>) -> usize {
        terms.cone(&self.part(probes).roots()).len()
    }

    /// That part, over an arena that holds its own terms only, in their old order.
    pub fn isolated(&self, terms: &Terms, probes: Range<usize>) -> (Terms, Harness) {
        let mut copy = self.part(probes);
        let (terms, images) = terms.extract(&copy.roots());
        copy.for_each_term(|term| *term = images[term]);
        (terms, copy)
    }

    fn part(&self, probes: Range<usize>) -> Harness {
        let Harness { entries, state, inputs, cuts, .. } = self;
        let (entries, state, inputs, cuts) = (entries.clone(), state.clone(), inputs.clone(), cuts.clone());
        Harness { entries, state, inputs, cuts, probes: self.probes[probes].to_vec(), ..*self }
    }

    fn roots(&mut self) -> Vec<Term> {
        let mut roots = Vec::new();
        self.for_each_term(|term| roots.push(*term));
        roots
    }

    fn for_each_term(&mut self, mut action: impl FnMut(&mut Term)) {
        let rows = self.cuts.iter_mut().flat_map(|cut| cut.copies.iter_mut().chain(&mut cut.arrivals));
        [&mut self.selector, &mut self.may_return, &mut self.surely_returns, &mut self.corrupts_memory]
            .into_iter()
            .chain(self.state.iter_mut().flat_map(|cell| [&mut cell.variable, &mut cell.initial, &mut cell.next]))
            .chain(self.inputs.iter_mut().map(|input| &mut input.variable))
            .chain(self.probes.iter_mut().flat_map(|probe| [&mut probe.possibly, &mut probe.surely]))
            .chain(rows.flat_map(|(condition, values)| values.iter_mut().chain([condition])))
            .for_each(&mut action);
    }
}
