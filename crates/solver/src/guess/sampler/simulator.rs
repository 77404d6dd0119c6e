//! The sampler's evaluation and moves, for callers that run their own search. Nothing here is exact enough to trust.

use fastrand::Rng;
use isat3_term::{Term, TermMap, Terms};

use super::evaluate::Machine;
use super::moves::Mover;
pub use super::packed::{Packed, pack, value_of};
use super::program::{Program, Slot};

pub struct Simulator {
    program: Program,
    machine: Machine,
    mover: Mover,
    pub work: u64,
}

impl Simulator {
    /// Variables are named by their place in `variables`, and outputs by theirs. Other variables stay at 0.
    pub fn new(terms: &Terms, variables: &[Term], outputs: &[Term]) -> Option<Self> {
        let program = Program::with_definitions(terms, variables, outputs, &TermMap::default(), |_| None)?;
        let (mut machine, mover) = (Machine::new(&program), Mover::new(&program, Rng::with_seed(0)));
        program.inputs.iter().for_each(|input| machine.set(input.slot, 0));
        Some(Simulator { program, machine, mover, work: 0 })
    }

    pub fn run(&mut self, values: impl Iterator<Item = Packed>) {
        values.enumerate().for_each(|(slot, value)| self.machine.set(slot as Slot, value));
        self.machine.run(&self.program, &mut self.work);
    }

    pub fn output(&self, place: usize) -> Packed {
        self.machine.get(self.program.goals[place])
    }

    /// How far a formula seemed from being true; 0 if it was.
    pub fn distance(&self, place: usize) -> f32 {
        self.machine.goal_cost(&self.program, self.program.goals[place])
    }

    /// Rounds differ in style: zeros, special values, small ones, any.
    pub fn fresh(&mut self, variable: usize, round: u64) -> Packed {
        self.mover.fresh(&self.program.inputs[variable], round)
    }

    pub fn vary(&mut self, variable: usize, value: Packed) -> Packed {
        self.mover.vary(&self.program.inputs[variable], value, &self.program, &self.machine)
    }
}
