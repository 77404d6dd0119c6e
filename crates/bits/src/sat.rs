//! Tells CaDiCaL of the gates that matter, and runs it for a counted amount of work.

use cadical_sys::{CaDiCal, Status, Terminator};

use crate::circuit::{Bit, Circuit, Gate};

const WORK_PER_GATE: u64 = 130;

const WORK_PER_CONFLICT: u64 = 300;

pub struct SatTurn {
    /// Whether there is a solution, if that was settled.
    pub answer: Option<bool>,
    pub work: u64,
    pub conflicts: u64,
}

struct StopCallback<F>(F);

impl<F: Fn() -> bool> Terminator for StopCallback<F> {
    fn terminated(&mut self) -> bool {
        self.0()
    }
}

struct Backend(CaDiCal);

// SAFETY: CaDiCaL keeps no thread-local state, and `Sat` connects a callback only for the length of one call.
#[allow(unsafe_code)]
unsafe impl Send for Backend {}

pub struct Sat {
    solver: Backend,
    /// For each gate, its variable, or 0 while nothing uses it.
    variables: Vec<i32>,
    count: i32,
    /// The gates that have a variable, but no clauses yet.
    undefined: Vec<usize>,
    solution: Vec<bool>,
}

impl Sat {
    pub fn new() -> Self {
        // Its constructor reads options and the names of trace files from the environment.
        let mut solver = isat3_host::hiding_variables("CADICAL", CaDiCal::new);
        solver.set("terminateint", 0);
        solver.clause1(-1);
        Sat { solver: Backend(solver), variables: vec![1], count: 1, undefined: Vec::new(), solution: Vec::new() }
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
                Gate::And(inputs)
                    if bit.is_negated() && pending.len() + clause.len() < circuit.tuning.longest_flat_clause =>
                {
                    pending.extend(inputs.map(|input| !input))
                }
                _ => clause.push(self.literal(bit)),
            }
        }
        self.solver.0.clause6(&clause);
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
        clauses.iter().for_each(|clause| self.solver.0.clause6(clause));
    }

    /// The work of starting CaDiCaL, which propagates the whole formula a few times.
    pub fn overhead(&self) -> u64 {
        500 + 30 * self.count as u64
    }

    /// The assumptions must have been observed.
    pub fn solve(&mut self, assumptions: &[Bit], limit: u64, interrupt: impl Fn() -> bool + 'static) -> SatTurn {
        let (literals, overhead) =
            (assumptions.iter().map(|&bit| self.literal(bit)).collect::<Vec<_>>(), self.overhead());
        let (solver, counters) = (&mut self.solver.0, ["ticks", "conflicts"]);
        // A tick is a cache line that the search touches. In a large formula more of them miss, and inprocessing costs more.
        let per_tick = u64::from(self.count.ilog2()).clamp(11, 16) - 8;
        solver.resize(self.count);
        literals.into_iter().for_each(|literal| solver.assume(literal));
        solver.limit("ticks", (limit / per_tick).try_into().unwrap_or(-1));
        solver.limit("conflicts", (limit / WORK_PER_CONFLICT).try_into().unwrap_or(-1));
        let before = counters.map(|name| solver.get_statistic_value(name));
        solver.connect_terminator(StopCallback(interrupt));
        let answer = match solver.solve() {
            Status::SATISFIABLE => Some(true),
            Status::UNSATISFIABLE => Some(false),
            Status::UNKNOWN => None,
        };
        solver.disconnect_terminator();
        if answer == Some(true) {
            self.solution = (1..=self.count).map(|variable| solver.val(variable) > 0).collect();
        }
        let [ticks, conflicts] =
            [0, 1].map(|place| solver.get_statistic_value(counters[place]).abs_diff(before[place]));
        SatTurn { answer, work: overhead + per_tick * ticks + WORK_PER_CONFLICT * conflicts, conflicts }
    }

    /// After a solution. Nothing for a bit that nothing uses.
    pub fn value(&self, bit: Bit) -> Option<bool> {
        let variable = self.variables.get(bit.gate()).filter(|&&variable| variable != 0)?;
        Some(self.solution[*variable as usize - 1] != bit.is_negated())
    }

    /// After a refutation: whether it needs this assumption.
    pub fn needs(&mut self, assumption: Bit) -> bool {
        let literal = self.literal(assumption);
        self.solver.0.failed(literal)
    }
}
