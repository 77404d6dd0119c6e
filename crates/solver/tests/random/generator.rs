//! Seeded random terms.

use fastrand::Rng;
use isat3_term::{Function, Op, Range, Sort, Term, Terms, Variable};
use rug::Rational;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Arithmetic {
    Linear,
    Algebraic,
    Transcendental,
}

pub struct Generator {
    pub terms: Terms,
    pub random: Rng,
    pub variables: Vec<Term>,
    arithmetic: Arithmetic,
}

impl Generator {
    pub fn new(seed: u64, arithmetic: Arithmetic, sorts: &[Sort], range: &Range) -> Self {
        let mut terms = Terms::new();
        let declare = |(index, &sort)| {
            let range = if sort == Sort::Bool { Range::default() } else { range.clone() };
            terms.variable(Variable { name: format!("v{index}"), sort, range })
        };
        let variables = sorts.iter().enumerate().map(declare).collect();
        Generator { terms, random: Rng::with_seed(seed), variables, arithmetic }
    }

    pub fn rational(&mut self) -> Rational {
        let denominator = [1, 1, 1, 2, 3, 10][self.random.usize(..6)];
        Rational::from((self.random.i32(-3 * denominator..=3 * denominator), denominator))
    }

    fn constant(&mut self) -> Term {
        let value = self.rational();
        self.terms.number(value)
    }

    fn variable(&mut self) -> Term {
        self.variables[self.random.usize(..self.variables.len())]
    }

    pub fn number(&mut self, depth: u32) -> Term {
        if depth == 0 {
            let leaf = if self.random.u8(..4) == 0 { self.constant() } else { self.variable() };
            return if self.terms.sort(leaf) == Sort::Bool { self.terms.apply(Op::Indicator, &[leaf]) } else { leaf };
        }
        let (a, b) = (self.number(depth - 1), self.number(depth - 1));
        let choices = [9, 16, 20][self.arithmetic as usize];
        let (op, operands) = match self.random.u8(..choices) {
            0..=2 => (Op::Add, vec![a, b]),
            3 => (Op::Neg, vec![a]),
            4 | 5 => (Op::Mul, vec![self.constant(), a]),
            6 => (Op::Abs, vec![a]),
            7 => (if self.random.bool() { Op::Min } else { Op::Max }, vec![a, b]),
            8 => (Op::Ite, vec![self.formula(0), a, b]),
            9..=12 => (Op::Mul, vec![a, b]),
            13 | 14 => (Op::Pow(self.random.u32(..5)), vec![a]),
            15 => (Op::Div, vec![a, b]),
            16 => (Op::Root(self.random.u32(1..4)), vec![a]),
            _ => (
                Op::Apply([Function::Exp, Function::Log, Function::Sin, Function::Cos][self.random.usize(..4)]),
                vec![a],
            ),
        };
        self.terms.apply(op, &operands)
    }

    pub fn formula(&mut self, depth: u32) -> Term {
        if depth == 0 {
            let (left_depth, right_depth) = (self.random.u32(..3), self.random.u32(..2));
            let operands = [self.number(left_depth), self.number(right_depth)];
            return self
                .terms
                .apply([Op::Less, Op::LessEq, Op::Equal, Op::NotEqual][self.random.usize(..4)], &operands);
        }
        let (op, count) = [(Op::Not, 1), (Op::And, 2), (Op::Or, 3), (Op::Xor, 2), (Op::Ite, 3)][self.random.usize(..5)];
        let operands: Vec<Term> = (0..count).map(|_| self.formula(depth - 1)).collect();
        self.terms.apply(op, &operands)
    }
}
