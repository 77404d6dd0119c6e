//! Which input to change, and to what.

use fastrand::Rng;
use isat3_interval::IntRange;
use isat3_interval::float::value_of_rank;
use isat3_term::{Op, Sort};

use super::evaluate::{Machine, rank_near};
use super::packed::NAN;
use super::program::{Input, Program, Slot};

impl Input {
    fn confine(&self, value: i128) -> i128 {
        if value == NAN && matches!(self.sort, Sort::Float(_)) {
            NAN
        } else {
            value.clamp(self.range.lo, self.range.hi)
        }
    }

    /// Past `to`, by twice the step from `from`.
    pub fn further(&self, from: i128, to: i128) -> i128 {
        if from == NAN || to == NAN {
            to
        } else {
            to.saturating_add(to.saturating_sub(from).saturating_mul(2)).clamp(self.range.lo, self.range.hi)
        }
    }

    fn nearest_to(&self, value: f64) -> i128 {
        self.confine(if let Sort::Float(format) = self.sort { rank_near(format, value) } else { value.round() as i128 })
    }

    fn value(&self, rank: i128) -> f64 {
        number(self.sort, rank)
    }
}

fn number(sort: Sort, value: i128) -> f64 {
    match sort {
        Sort::Float(_) if value == NAN => f64::NAN,
        Sort::Float(format) => value_of_rank(format, value),
        _ => value as f64,
    }
}

pub struct Mover {
    random: Rng,
    /// The numeric constants of the formula.
    constants: Vec<(Sort, i128)>,
}

impl Mover {
    pub fn new(program: &Program, random: Rng) -> Self {
        let constants = program
            .instructions
            .iter()
            .filter(|instruction| matches!(instruction.op, Op::Number(_) | Op::FloatConstant(_)));
        Mover { random, constants: constants.map(|constant| (constant.sort, constant.range.lo)).collect() }
    }

    /// Mostly an input below a goal that fails, found by a random walk down from it.
    pub fn pick(&mut self, program: &Program, machine: &Machine, work: &mut u64) -> usize {
        let start = self.random.usize(..program.goals.len().max(1));
        let goals = program.goals[start..].iter().chain(&program.goals[..start]);
        let failing = goals.inspect(|_| *work += 1).find(|&&goal| machine.goal_cost(program, goal) > 0.0);
        for _ in 0..4 {
            let Some(mut slot) = failing.copied().filter(|_| self.random.u8(..16) != 0) else { break };
            while let Some(&operand) = self.random.choice(&program.instructions[slot as usize].operands) {
                *work += 1;
                let is_constant =
                    matches!(program.instructions[operand as usize].op, Op::Number(_) | Op::FloatConstant(_));
                slot = if is_constant && self.random.u8(..32) != 0 { slot } else { operand };
            }
            if let Ok(index) = program.inputs.binary_search_by_key(&slot, |input| input.slot) {
                return index;
            }
        }
        self.random.usize(..program.inputs.len())
    }

    /// A value for a new round. Rounds take turns in style, so that inputs are often alike.
    pub fn fresh(&mut self, input: &Input, round: u64) -> i128 {
        match round % 6 {
            _ if round < 2 => input.nearest_to(round as f64),
            2 => self.special(input),
            3 => self.small(input),
            4 => self.anywhere(input),
            _ => self.any_style(input),
        }
    }

    pub fn vary(&mut self, input: &Input, value: i128, program: &Program, machine: &Machine) -> i128 {
        let span = 128 - input.range.hi.abs_diff(input.range.lo).leading_zeros();
        // An integer's scale is its own size, but a rank's is not.
        let reach = if input.sort == Sort::Int && self.random.bool() {
            span.min(130 - value.unsigned_abs().leading_zeros())
        } else {
            span
        };
        let step = 1i128 << self.random.u32(..reach.clamp(1, 126));
        input.confine(match self.random.u8(..16) {
            _ if input.sort == Sort::Bool => 1 - value,
            _ if value == NAN => self.any_style(input),
            0..=3 => value.saturating_add(step),
            4..=7 => value.saturating_sub(step),
            8 if input.sort == Sort::Int => value ^ step,
            8 => !value,
            9 | 10 => {
                let other = self.random.usize(..program.instructions.len());
                let (instruction, copied) = (&program.instructions[other], machine.get(other as Slot));
                if instruction.sort == input.sort && copied != NAN {
                    copied + self.random.i128(-1..=1) * i128::from(copied.abs() < 1 << 126)
                } else {
                    self.constant(input)
                }
            }
            _ => self.any_style(input),
        })
    }

    fn any_style(&mut self, input: &Input) -> i128 {
        match self.random.u8(..4) {
            0 => self.special(input),
            1 => self.constant(input),
            2 => self.small(input),
            _ => self.anywhere(input),
        }
    }

    fn special(&mut self, input: &Input) -> i128 {
        let IntRange { lo, hi } = input.range;
        let choices = [lo, hi, lo + 1, hi - 1, 0, -1, 1, input.nearest_to(1.0), input.nearest_to(-1.0), NAN];
        input.confine(choices[self.random.usize(..choices.len())])
    }

    fn constant(&mut self, input: &Input) -> i128 {
        let Some(&(sort, value)) = self.random.choice(&self.constants).filter(|constant| constant.1 != NAN) else {
            return self.special(input);
        };
        let near = if sort == input.sort { value } else { input.nearest_to(number(sort, value)) };
        input.confine(near.saturating_add(self.random.i128(-1..=1)))
    }

    fn small(&mut self, input: &Input) -> i128 {
        let anchor = 0f64.clamp(input.value(input.range.lo), input.value(input.range.hi));
        let reach = f64::from(1 << self.random.u32(..8));
        input.nearest_to(anchor + (2.0 * self.random.f64() - 1.0) * reach)
    }

    /// Uniform in rank or in value.
    fn anywhere(&mut self, input: &Input) -> i128 {
        let (lo, hi) = (input.value(input.range.lo), input.value(input.range.hi));
        if (hi - lo).is_finite() && input.sort != Sort::Bool && self.random.bool() {
            input.nearest_to(lo + self.random.f64() * (hi - lo))
        } else {
            self.random.i128(input.range.lo..=input.range.hi)
        }
    }
}
