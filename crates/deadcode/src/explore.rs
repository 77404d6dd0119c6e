//! Coverage by simulation. It follows up calls that came closer to an open block, or gave the state a new value.

use fastrand::Rng;
use isat3_solver::Stop;
use isat3_solver::simulator::{Packed, Simulator};
use isat3_term::{Sort, Term, Terms};
use rustc_hash::FxHashSet;

use crate::history::{History, NodeId, START};

const MAX_CALLS_IN_A_ROW: usize = 3000;
const MAX_WORK: u64 = 800_000_000;
const MAX_NODES: usize = 100_000;

/// The call that came closest to a probe.
#[derive(Clone)]
struct Attempt {
    distance: f32,
    before: NodeId,
    inputs: Vec<Packed>,
}

pub struct Explorer {
    simulator: Simulator,
    random: Rng,
    closest: Vec<Attempt>,
    /// For each state cell, how many low bits do not count when values are compared for novelty.
    coarseness: Vec<Option<u32>>,
    seen: FxHashSet<(usize, Packed)>,
    rounds: u64,
}

impl Explorer {
    pub fn new(terms: &Terms, history: &History) -> Option<Self> {
        let state = history.harness.state.iter().map(|cell| cell.variable);
        let variables: Vec<Term> = history.inputs.iter().copied().chain(state.clone()).collect();
        let start = Attempt { distance: f32::INFINITY, before: START, inputs: vec![0; history.inputs.len()] };
        Some(Explorer {
            simulator: Simulator::new(terms, &variables, &history.outputs)?,
            random: Rng::with_seed(0),
            closest: vec![start; history.witnesses.len()],
            coarseness: state
                .map(
                    |variable| {
                        if let Sort::Float(format) = terms.sort(variable) { Some(format.precision() + 3) } else { None }
                    },
                )
                .collect(),
            seen: FxHashSet::default(),
            rounds: 0,
        })
    }

    /// The state from which a call came closest to the probe.
    pub fn closest_state(&self, probe: usize) -> NodeId {
        self.closest[probe].before
    }

    /// Goes on until `patience` calls in a row have reached none of the `open` probes.
    pub fn explore(&mut self, history: &mut History, mut open: Vec<usize>, patience: u64, stop: &Stop) {
        let (mut idle, deadline) = (0, self.simulator.work + MAX_WORK.min(40_000 * patience));
        while !open.is_empty()
            && idle < patience
            && self.simulator.work < deadline
            && history.len() < MAX_NODES
            && !stop.is_due()
        {
            let (mut node, mut inputs) = self.propose(history, &open);
            // Inputs are held for as long as that brings something new, which is how timers run out.
            // Some are held a little longer, for delay lines to fill.
            let mut grace = if self.random.u8(..4) == 0 { self.random.u8(..12) } else { 0 };
            while history.depth(node) < MAX_CALLS_IN_A_ROW && !stop.is_due() {
                let (before, after) = (open.len(), self.call(history, node, &inputs, &open, grace > 0));
                grace = grace.saturating_sub(1);
                open.retain(|&probe| history.witnesses[probe].is_none());
                idle = if open.len() < before { 0 } else { idle + 1 };
                let Some(after) = after else { break };
                node = after;
                if self.random.u8(..16) == 0 {
                    self.mutate(&mut inputs);
                }
            }
        }
    }

    fn propose(&mut self, history: &History, open: &[usize]) -> (NodeId, Vec<Packed>) {
        self.rounds += 1;
        let any = if self.random.bool() { self.random.usize(..history.len()) } else { START };
        let (node, mut inputs) = match self.random.u8(..8) {
            0..=4 if self.rounds > 12 => {
                let Attempt { before, inputs, .. } = &self.closest[open[self.random.usize(..open.len())]];
                (if self.random.u8(..8) == 0 { any } else { *before }, inputs.clone())
            }
            5 | 6 if any != START => (any, history.inputs_before(any).to_vec()),
            _ => {
                return (
                    any,
                    (0..history.inputs.len()).map(|input| self.simulator.fresh(input, self.rounds - 1)).collect(),
                );
            }
        };
        self.mutate(&mut inputs);
        (node, inputs)
    }

    fn mutate(&mut self, inputs: &mut [Packed]) {
        for _ in 0..1 + self.random.usize(..2 + inputs.len() / 6) {
            let input = self.random.usize(..inputs.len());
            inputs[input] = self.simulator.vary(input, inputs[input]);
        }
    }

    /// Returns the node after the call, if that is worth keeping.
    fn call(
        &mut self,
        history: &mut History,
        node: NodeId,
        inputs: &[Packed],
        open: &[usize],
        is_kept: bool,
    ) -> Option<NodeId> {
        self.simulator.run(inputs.iter().chain(history.state(node)).copied());
        let cells = self.coarseness.len();
        let (mut is_progress, mut reaches_one) = (is_kept, false);
        for &probe in open {
            let (distance, closest) = (self.simulator.distance(1 + cells + probe), &mut self.closest[probe]);
            reaches_one |= distance == 0.0 && closest.distance > 0.0;
            is_progress |= distance < closest.distance;
            if distance < closest.distance
                || distance == closest.distance && history.depth(node) <= history.depth(closest.before)
            {
                *closest = Attempt { distance, before: node, inputs: inputs.to_vec() };
            }
        }
        if reaches_one {
            return history.certify_call(node, inputs);
        }
        let state: Vec<Packed> = (0..cells).map(|cell| self.simulator.output(1 + cell)).collect();
        if self.simulator.output(0) == 0 || state == history.state(node) {
            return None;
        }
        for (cell, (&value, coarseness)) in state.iter().zip(&self.coarseness).enumerate() {
            let size = || 256 + Packed::from(value.unsigned_abs().ilog2()) * value.signum();
            is_progress |= self.seen.insert((
                cell,
                coarseness
                    .map_or_else(|| if value.unsigned_abs() < 128 { value } else { size() }, |bits| value >> bits),
            ));
        }
        is_progress.then(|| history.add(node, inputs.to_vec(), state))
    }
}
