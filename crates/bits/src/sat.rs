//! Tells CaDiCaL of the gates that matter, and runs it for a counted amount of work.

use crate::circuit::{Bit, Circuit, Gate};

const WORK_PER_GATE: u64 = 130;
/// A disjunction is flattened into one clause up to this length.
const LONGEST_CLAUSE: usize = 64;

pub type Interrupt = Box<dyn Fn() -> bool + Send>;

/// CaDiCaL does not show its own effort, so that is estimated from its callbacks.
struct Meter {
    work: u64,
    limit: u64,
    per_conflict: u64,
    conflicts: u64,
    interrupt: Interrupt,
}

impl cadical::Callbacks for Meter {
    fn terminate(&mut self) -> bool {
        self.work += 300;
        self.work >= self.limit || (self.interrupt)()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _clause: &[i32]) {
        self.conflicts += 1;
        self.work += self.per_conflict;
    }
}

pub struct Sat {
    solver: cadical::Solver<Meter>,
    /// For each gate, its variable, or 0 while nothing uses it.
    variables: Vec<i32>,
    count: i32,
    /// The gates that have a variable, but no clauses yet.
    undefined: Vec<usize>,
}

impl Sat {
    pub fn new() -> Self {
        let mut solver = cadical::Solver::new();
        solver.add_clause([-1]);
        Sat { solver, variables: vec![1], count: 1, undefined: Vec::new() }
    }

    fn literal(&mut self, bit: Bit) -> i32 {
        self.variables.resize(self.variables.len().max(bit.gate() + 1), 0);
        if self.variables[bit.gate()] == 0 {
            self.count += 1;
            self.variables[bit.gate()] = self.count;
            self.undefined.push(bit.gate());
        }
        self.variables[bit.gate()] * if bit.is_negated() { -1 } else { 1 }
    }

    /// Returns whether it has passed on all that the circuit requires and observes before work reached `pause`.
    pub fn catch_up(&mut self, circuit: &mut Circuit, work: &mut u64, pause: u64) -> bool {
        circuit.observed.drain(..).for_each(|bit| _ = self.literal(bit));
        while *work < pause {
            if let Some(gate) = self.undefined.pop() {
                self.define(self.variables[gate], circuit.gates[gate]);
            } else if let Some(bit) = circuit.required.pop() {
                self.require(circuit, bit);
            } else {
                return true;
            }
            *work += WORK_PER_GATE;
        }
        false
    }

    fn require(&mut self, circuit: &mut Circuit, bit: Bit) {
        let (mut pending, mut clause) = (vec![bit], Vec::new());
        while let Some(bit) = pending.pop() {
            match circuit.gates[bit.gate()] {
                Gate::And(inputs) if bit.is_negated() && pending.len() + clause.len() < LONGEST_CLAUSE => {
                    pending.extend(inputs.map(|input| !input))
                }
                _ => clause.push(self.literal(bit)),
            }
        }
        self.solver.add_clause(clause);
    }

    fn define(&mut self, output: i32, gate: Gate) {
        let mut inputs = [0; 3];
        inputs.iter_mut().zip(gate.inputs()).for_each(|(literal, &bit)| *literal = self.literal(bit));
        let [a, b, c] = inputs;
        let clauses: &[&[i32]] = match gate {
            Gate::Input => &[],
            Gate::And(_) => &[&[-output, a], &[-output, b], &[output, -a, -b]],
            Gate::Xor(_) => &[&[-output, a, b], &[-output, -a, -b], &[output, -a, b], &[output, a, -b]],
            Gate::Ite(_) => &[
                &[-output, -a, b],
                &[-output, a, c],
                &[output, -a, -b],
                &[output, a, -c],
                &[-output, b, c],
                &[output, -b, -c],
            ],
            Gate::Majority(_) => &[
                &[-output, a, b],
                &[-output, a, c],
                &[-output, b, c],
                &[output, -a, -b],
                &[output, -a, -c],
                &[output, -b, -c],
            ],
            Gate::Parity(_) => &[
                &[-output, a, b, c],
                &[-output, a, -b, -c],
                &[-output, -a, b, -c],
                &[-output, -a, -b, c],
                &[output, -a, -b, -c],
                &[output, -a, b, c],
                &[output, a, -b, c],
                &[output, a, b, -c],
            ],
        };
        clauses.iter().for_each(|clause| self.solver.add_clause(clause.iter().copied()));
    }

    /// The work of starting CaDiCaL, which propagates the whole formula a few times.
    pub fn overhead(&self) -> u64 {
        500 + 30 * self.count as u64
    }

    /// The assumptions must have been observed. Returns the answer, if any, and the work and conflicts that it took.
    pub fn solve(&mut self, assumptions: &[Bit], limit: u64, interrupt: Interrupt) -> (Option<bool>, u64, u64) {
        let literals: Vec<i32> = assumptions.iter().map(|&bit| self.literal(bit)).collect();
        self.solver.reserve(self.count);
        let per_conflict = 1000 + 40 * (self.count as u64).isqrt();
        self.solver.set_callbacks(Some(Meter { work: 0, limit, per_conflict, conflicts: 0, interrupt }));
        let answer = self.solver.solve_with(literals);
        let (work, conflicts) = self.solver.get_callbacks().map_or((0, 0), |meter| (meter.work, meter.conflicts));
        (answer, work + self.overhead(), conflicts)
    }

    /// After a solution. Nothing for a bit that nothing uses.
    pub fn value(&self, bit: Bit) -> Option<bool> {
        let variable = self.variables.get(bit.gate()).filter(|&&variable| variable != 0)?;
        Some((self.solver.value(*variable) == Some(true)) != bit.is_negated())
    }

    /// After a refutation: whether it needs this assumption.
    pub fn needs(&mut self, assumption: Bit) -> bool {
        let literal = self.literal(assumption);
        self.solver.failed(literal)
    }
}
