//! Gates, with constants folded and equal gates shared.

use std::ops::Not;

use isat3_tuning::Tuning;
use rustc_hash::FxHashMap;

use super::abstraction::{AbstractDivision, AbstractProduct};
use crate::Multiplier;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const FALSE: Bit = Bit(0);
    pub const TRUE: Bit = Bit(1);

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.gate() == 0
    }

    pub fn negated_if(self, condition: bool) -> Bit {
        Bit(self.0 ^ u32::from(condition))
    }
}

impl From<bool> for Bit {
    fn from(truth: bool) -> Bit {
        Bit::FALSE.negated_if(truth)
    }
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Input,
    And([Bit; 2]),
    Xor([Bit; 2]),
    Ite([Bit; 3]),
    Majority([Bit; 3]),
    Parity([Bit; 3]),
}

impl Gate {
    pub fn inputs(&self) -> &[Bit] {
        match self {
            Gate::Input => &[],
            Gate::And(inputs) | Gate::Xor(inputs) => inputs,
            Gate::Ite(inputs) | Gate::Majority(inputs) | Gate::Parity(inputs) => inputs,
        }
    }
}

pub struct Circuit {
    /// The first stands for the constants.
    pub gates: Vec<Gate>,
    known: FxHashMap<Gate, Bit>,
    /// Bits that must be true, and of which the SAT solver has not been told yet.
    pub required: Vec<Bit>,
    /// Bits whose values will be read, and of which it has not been told yet.
    pub observed: Vec<Bit>,
    pub tuning: &'static Tuning,
    pub(super) multiplier: Multiplier,
    pub(super) abstract_products: Vec<AbstractProduct>,
    pub(super) abstract_divisions: Vec<AbstractDivision>,
}

impl Circuit {
    pub fn new(multiplier: Multiplier, tuning: &'static Tuning) -> Self {
        Circuit {
            gates: vec![Gate::Input],
            known: FxHashMap::default(),
            required: Vec::new(),
            observed: Vec::new(),
            tuning,
            multiplier,
            abstract_products: Vec::new(),
            abstract_divisions: Vec::new(),
        }
    }

    pub fn input(&mut self) -> Bit {
        self.gates.push(Gate::Input);
        Bit(2 * (self.gates.len() as u32 - 1))
    }

    fn gate(&mut self, gate: Gate) -> Bit {
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Bit(2 * (self.gates.len() as u32 - 1))
        })
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (Bit::TRUE, other) => other,
            (a, b) if a == Bit::FALSE || a == !b => Bit::FALSE,
            (a, b) if a == b => a,
            (a, b) => self.gate(Gate::And([a, b])),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::TRUE, |so_far, bit| self.and(so_far, bit))
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(Bit::not))
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        self.parity([a, b, Bit::FALSE])
    }

    pub fn parity(&mut self, bits: [Bit; 3]) -> Bit {
        let mut plain = bits.map(|bit| bit.negated_if(bit.is_negated()));
        plain.sort_unstable();
        let output = match plain {
            [a, b, other] | [other, a, b] if a == b => other,
            [Bit::FALSE, a, b] => self.gate(Gate::Xor([a, b])),
            _ => self.gate(Gate::Parity(plain)),
        };
        bits.iter().fold(output, |output, bit| output.negated_if(bit.is_negated()))
    }

    pub fn majority(&mut self, mut bits: [Bit; 3]) -> Bit {
        bits.sort_unstable();
        match bits {
            [a, b, other] | [other, a, b] if a.gate() == b.gate() => {
                if a == b {
                    a
                } else {
                    other
                }
            }
            [Bit::FALSE, a, b] => self.and(a, b),
            [Bit::TRUE, a, b] => self.or(a, b),
            [first, ..] => self
                .gate(Gate::Majority(bits.map(|bit| bit.negated_if(first.is_negated()))))
                .negated_if(first.is_negated()),
        }
    }

    pub fn ite(&mut self, condition: Bit, yes: Bit, no: Bit) -> Bit {
        match () {
            () if condition.is_negated() => self.ite(!condition, no, yes),
            () if condition == Bit::FALSE || yes == no => no,
            () if yes == !no => self.xor(condition, no),
            () if yes == Bit::TRUE || yes == condition => self.or(condition, no),
            () if yes == Bit::FALSE || yes == !condition => self.and(!condition, no),
            () if no == Bit::FALSE || no == condition => self.and(condition, yes),
            () if no == Bit::TRUE || no == !condition => self.or(!condition, yes),
            () if yes.is_negated() => !self.gate(Gate::Ite([condition, !yes, !no])),
            () => self.gate(Gate::Ite([condition, yes, no])),
        }
    }

    /// `ite` for each place of two rows of one length.
    pub fn choose_bits(&mut self, condition: Bit, yes: &[Bit], no: &[Bit]) -> Vec<Bit> {
        yes.iter().zip(no).map(|(&yes, &no)| self.ite(condition, yes, no)).collect()
    }
}
