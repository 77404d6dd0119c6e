//! The tree of call sequences tried so far, and their exact replay.

use isat3_c::Harness;
use isat3_solver::Stop;
use isat3_solver::simulator::{Packed, pack, value_of};
use isat3_term::{Assignment, Sort, Term, Terms, Value};
use rustc_hash::FxHashSet;

use crate::Call;

pub type NodeId = usize;
/// Before any call.
pub const START: NodeId = 0;

/// The state after a call.
struct Node {
    parent: NodeId,
    inputs: Vec<Packed>,
    state: Vec<Packed>,
    depth: usize,
    /// Whether the checker agrees with all calls up to this one, once it has been asked.
    is_confirmed: Option<bool>,
}

pub struct History<'a> {
    terms: &'a Terms,
    pub harness: &'a Harness,
    /// The selector, then the inputs that anything depends on. Nodes give their values in this order.
    pub inputs: Vec<Term>,
    /// Whether the call returns, the next state, and whether each probe is reached.
    pub outputs: Vec<Term>,
    /// For each of those after the selector, its place among the harness's inputs.
    places: Vec<usize>,
    guesses: Vec<Term>,
    stop: &'a Stop,
    nodes: Vec<Node>,
    /// For each probe, the node before the call that reaches it and the inputs of that call.
    pub witnesses: Vec<Option<(NodeId, Vec<Packed>)>>,
}

pub fn constant_value(terms: &Terms, constant: Term) -> Option<Value> {
    terms.as_float(constant).map(Value::Float).or_else(|| terms.as_number(constant).cloned().map(Value::Number))
}

impl<'a> History<'a> {
    pub fn new(terms: &'a Terms, harness: &'a Harness, stop: &'a Stop) -> Self {
        let (next, probes) =
            (harness.state.iter().map(|cell| cell.next), harness.probes.iter().map(|probe| probe.surely));
        let outputs: Vec<Term> = [harness.surely_returns].into_iter().chain(next).chain(probes).collect();
        let used = terms.variables_in(&outputs);
        let is_used = |&place: &usize| used.binary_search(&harness.inputs[place].variable).is_ok();
        let places: Vec<usize> = (0..harness.inputs.len()).filter(is_used).collect();
        let inputs: Vec<Term> =
            [harness.selector].into_iter().chain(places.iter().map(|&place| harness.inputs[place].variable)).collect();
        let given: FxHashSet<Term> =
            inputs.iter().copied().chain(harness.state.iter().map(|cell| cell.variable)).collect();
        let state = harness
            .state
            .iter()
            .filter_map(|cell| constant_value(terms, cell.initial))
            .map(|value| pack(&value))
            .collect();
        History {
            terms,
            harness,
            inputs,
            places,
            guesses: used.iter().copied().filter(|variable| !given.contains(variable)).collect(),
            stop,
            outputs,
            nodes: vec![Node { parent: START, inputs: Vec::new(), state, depth: 0, is_confirmed: Some(true) }],
            witnesses: vec![None; harness.probes.len()],
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn state(&self, node: NodeId) -> &[Packed] {
        &self.nodes[node].state
    }

    pub fn inputs_before(&self, node: NodeId) -> &[Packed] {
        &self.nodes[node].inputs
    }

    pub fn depth(&self, node: NodeId) -> usize {
        self.nodes[node].depth
    }

    pub fn add(&mut self, parent: NodeId, inputs: Vec<Packed>, state: Vec<Packed>) -> NodeId {
        self.nodes.push(Node { parent, inputs, state, depth: self.depth(parent) + 1, is_confirmed: None });
        self.nodes.len() - 1
    }

    /// The first so many outputs of a call after `node`, exactly.
    fn evaluate(&self, node: NodeId, inputs: &[Packed], count: usize) -> Vec<Option<Packed>> {
        let state = self.harness.state.iter().map(|cell| &cell.variable).zip(self.state(node));
        let values = state.chain(self.inputs.iter().zip(inputs)).chain(self.guesses.iter().map(|guess| (guess, &0)));
        let point: Assignment =
            values.map(|(&variable, &value)| (variable, value_of(self.terms.sort(variable), value))).collect();
        isat3_certify::evaluate(self.terms, &point, &self.outputs[..count])
            .iter()
            .map(|value| value.as_ref().map(pack))
            .collect()
    }

    fn path(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent)).take_while(|&node| node != START)
    }

    fn confirm(&mut self, node: NodeId) -> bool {
        let open: Vec<NodeId> = self.path(node).take_while(|&node| self.nodes[node].is_confirmed.is_none()).collect();
        for &id in open.iter().rev().take_while(|_| !self.stop.is_due()) {
            let Node { parent, inputs, state, .. } = &self.nodes[id];
            let expected = || [&1].into_iter().chain(state).map(|&value| Some(value));
            let agrees = self.nodes[*parent].is_confirmed == Some(true)
                && self.evaluate(*parent, inputs, 1 + state.len()).into_iter().eq(expected());
            self.nodes[id].is_confirmed = Some(agrees);
        }
        self.nodes[node].is_confirmed == Some(true)
    }

    /// Makes a call exactly. It becomes the witness of every open probe that it reaches. Returns the node after it.
    pub fn certify_call(&mut self, node: NodeId, inputs: &[Packed]) -> Option<NodeId> {
        let outputs =
            (self.confirm(node) && !self.stop.is_due()).then(|| self.evaluate(node, inputs, self.outputs.len()))?;
        let (state, probes) = outputs[1..].split_at(self.harness.state.len());
        for (witness, _) in self.witnesses.iter_mut().zip(probes).filter(|(_, reached)| **reached == Some(1)) {
            witness.get_or_insert_with(|| (node, inputs.to_vec()));
        }
        let state = state.iter().copied().collect::<Option<_>>().filter(|_| outputs[0] == Some(1))?;
        let after = self.add(node, inputs.to_vec(), state);
        self.nodes[after].is_confirmed = Some(true);
        Some(after)
    }

    pub fn calls(&self, harness: usize, probe: usize) -> Option<Vec<Call>> {
        let (node, last) = self.witnesses[probe].as_ref()?;
        let call = |values: &Vec<Packed>| {
            let entry = values[0] as usize;
            let own = self
                .places
                .iter()
                .zip(&values[1..])
                .filter(|(place, _)| self.harness.inputs[**place].entry.is_none_or(|owner| owner == entry));
            let inputs = own
                .map(|(&place, &value)| (place, value_of(self.terms.sort(self.harness.inputs[place].variable), value)));
            let mut inputs: Vec<(usize, Value)> = inputs.filter(|(_, value)| *value != Value::Bool(false)).collect();
            let nulls: Vec<String> = inputs
                .iter()
                .map(|input| &self.harness.inputs[input.0])
                .filter(|input| self.terms.sort(input.variable) == Sort::Bool)
                .map(|input| format!("{}[", input.lvalue))
                .collect();
            inputs.retain(|input| !nulls.iter().any(|null| self.harness.inputs[input.0].lvalue.starts_with(null)));
            Call { harness, entry, inputs }
        };
        let mut calls: Vec<Call> =
            [last].into_iter().chain(self.path(*node).map(|node| &self.nodes[node].inputs)).map(call).collect();
        calls.reverse();
        Some(calls)
    }
}
