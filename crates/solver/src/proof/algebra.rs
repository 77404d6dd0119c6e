//! The rule `algebra`, for the derivations that the search has made step by step.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::section::Writing;
use super::spelling::push_name;
use crate::exact::{Delta, Fraction};
use crate::inference::{Derivation, Origin, Step, StepId};
use crate::literal::{NumVar, Side};
use crate::network::Definition;
use crate::polynomial::{Polynomial, Symbol};

/// The facts of one derivation, which are numbered from 0.
pub struct Facts<'a, 'b> {
    pub writing: &'a mut Writing<'b>,
    pub line: &'a mut String,
    count: usize,
}

impl<'a, 'b> Facts<'a, 'b> {
    pub fn new(writing: &'a mut Writing<'b>, line: &'a mut String) -> Self {
        line.push_str(" by algebra");
        Facts { writing, line, count: 0 }
    }

    /// Begins a fact with earlier ones as its first arguments. Others are pushed after this.
    pub fn add(&mut self, operation: &str, facts: &[usize]) -> usize {
        self.line.extend([if self.count > 0 { " ; " } else { " " }, operation]);
        facts.iter().for_each(|fact| _ = write!(self.line, " {fact}"));
        self.count += 1;
        self.count - 1
    }

    pub fn with(&mut self, operation: &str, facts: &[usize], polynomial: &Polynomial, sign: &str) -> usize {
        let fact = self.add(operation, facts);
        self.writing.push_polynomial(self.line, polynomial);
        self.line.extend([if sign.is_empty() { "" } else { " " }, sign]);
        fact
    }

    pub fn sum(&mut self, summands: impl IntoIterator<Item = (Polynomial, usize)>) -> usize {
        let total = self.add("sum", &[]);
        for (multiplier, fact) in summands {
            self.writing.push_polynomial(self.line, &multiplier);
            _ = write!(self.line, " {fact}");
        }
        total
    }

    /// To the checker, the constant operand of a quotient or root is a variable like any other.
    pub fn definition(&mut self, var: NumVar) -> usize {
        let equation = self.add("definition", &[]);
        self.writing.push_number(self.line, var);
        match self.writing.state.network.definition(var) {
            Definition::Operation(operation) if operation.operands().contains(&NumVar::ONE) => {
                let one = self.definition(NumVar::ONE);
                self.substitute(equation, [(NumVar::ONE, one)])
            }
            _ => equation,
        }
    }

    fn substitute(&mut self, fact: usize, equations: impl IntoIterator<Item = (NumVar, usize)>) -> usize {
        let result = self.add("substitute", &[fact]);
        for (var, equation) in equations {
            self.writing.push_number(self.line, var);
            push_name(self.line, ' ', equation as u32);
        }
        result
    }

    /// How far the side is below the limit.
    fn distance(&mut self, side: Side, limit: &Fraction, sign: &str) -> usize {
        let direction = Fraction::from(if side.is_upper() { 1 } else { -1 });
        let mut distance = Polynomial::constant(limit * &direction);
        distance.add_multiple(&-&direction, &[], &Polynomial::variable(side.var()));
        self.with("range", &[], &distance, sign)
    }

    fn step(&mut self, step: &Step, limits: &FxHashMap<Side, Delta>, fact: &dyn Fn(StepId) -> usize) -> usize {
        match step {
            Step::Bound(side) => {
                let limit = &limits[side];
                self.distance(*side, &limit.real, if limit.infinitesimal.is_zero() { ">=" } else { ">" })
            }
            Step::Fixed(var) => self.distance(var.upper(), &limits[&var.upper()].real, "="),
            Step::Definition(var) => self.definition(*var),
            Step::Substitution { fact: old, equations } => {
                self.substitute(fact(*old), equations.iter().map(|&(var, equation)| (var, fact(equation))))
            }
            Step::Cancellation { fact: old, side, quotient } => {
                let divisor = self.add("drop", &[fact(*side)]);
                self.with("divide", &[fact(*old), divisor], quotient, "")
            }
            Step::Rounding(old) => self.add("round", &[fact(*old)]),
            Step::Monomial { symbols, sides } => {
                let mut factors = Vec::new();
                for run in symbols.chunk_by(|a, b| a == b) {
                    match sides.iter().find(|side| Symbol::Variable(side.0) == run[0]) {
                        Some(&(_, side)) => factors.extend(vec![self.add("drop", &[fact(side)]); run.len()]),
                        None => factors.push(self.with("range", &[], &Polynomial::of(run), ">=")),
                    }
                }
                factors.into_iter().reduce(|a, b| self.add("product", &[a, b])).expect("a monomial has a factor")
            }
            Step::Product(factors) => self.add("product", &factors.map(fact)),
            Step::Multiple { equation, symbols } => self.sum([(Polynomial::of(symbols), fact(*equation))]),
            Step::Sum(summands) => {
                self.sum(summands.iter().map(|(id, it)| (Polynomial::constant(it.clone()), fact(*id))))
            }
        }
    }

    /// An equation from a derivation whose parts have their facts.
    fn equation(&mut self, derivation: &Derivation, fact: &dyn Fn(&Arc<Derivation>) -> usize) -> usize {
        match derivation {
            Derivation::Zero => self.with("range", &[], &Polynomial::default(), "="),
            Derivation::Given(origin, polynomial) => {
                let (given, mut expanded) = (self.origin(origin), polynomial.clone());
                if let Origin::Expansion(var) = origin {
                    expanded.add_multiple(&(-1).into(), &[], &Polynomial::variable(*var));
                }
                self.with("restate", &[given], &expanded, "")
            }
            Derivation::Sum { base, factor, symbols, equation } => {
                let mut multiplier = Polynomial::default();
                multiplier.add_term(symbols.clone(), factor.clone());
                self.sum([(Polynomial::of(&[]), fact(base)), (multiplier, fact(equation))])
            }
            Derivation::Quotient { equation, divisor, quotient } => {
                let size = self.distance(*divisor, &Fraction::ZERO, ">");
                let sign = Polynomial::constant(if divisor.is_upper() { -1 } else { 1 }.into());
                let signed = self.sum([(sign, fact(equation))]);
                self.with("divide", &[signed, size], quotient, "")
            }
        }
    }

    fn origin(&mut self, origin: &Origin) -> usize {
        match origin {
            Origin::Expansion(_) => self.with("range", &[], &Polynomial::default(), "="),
            Origin::Fixed(var, value) => self.distance(var.lower(), value, "="),
            Origin::Inverse(var) => {
                let equation = self.definition(*var);
                self.sum([(Polynomial::constant((-1).into()), equation)])
            }
        }
    }
}

impl Writing<'_> {
    pub fn push_positivity(
        &mut self,
        line: &mut String,
        steps: &[Step],
        last: StepId,
        limits: &FxHashMap<Side, Delta>,
    ) {
        let mut is_used = vec![false; last + 1];
        is_used[last] = true;
        for id in (0..=last).rev() {
            if is_used[id] {
                steps[id].sources().into_iter().for_each(|source| is_used[source] = true);
            }
        }
        let (mut facts, mut numbers) = (Facts::new(self, line), vec![0; last + 1]);
        for id in (0..=last).filter(|&id| is_used[id]) {
            numbers[id] = facts.step(&steps[id], limits, &|source| numbers[source]);
        }
    }

    /// With a side, the derivation gives its variable a value that the side's bound excludes.
    pub fn push_ideal(&mut self, line: &mut String, root: &Arc<Derivation>, excluded: &Option<(Side, Fraction)>) {
        let (mut facts, mut numbers, mut pending) = (Facts::new(self, line), FxHashMap::default(), vec![root]);
        while let Some(&derivation) = pending.last() {
            let parts = match &**derivation {
                Derivation::Sum { base, equation, .. } => vec![base, equation],
                Derivation::Quotient { equation, .. } => vec![equation],
                Derivation::Zero | Derivation::Given(..) => Vec::new(),
            };
            if let Some(missing) = parts.into_iter().find(|part| !numbers.contains_key(&Arc::as_ptr(part))) {
                pending.push(missing);
                continue;
            }
            let fact = facts.equation(derivation, &|part| numbers[&Arc::as_ptr(part)]);
            numbers.insert(Arc::as_ptr(derivation), fact);
            pending.pop();
        }
        if let Some((side, value)) = excluded {
            let (gap, sign) = (facts.distance(*side, value, ">"), if side.is_upper() { -1 } else { 1 });
            facts.sum([(Polynomial::of(&[]), gap), (Polynomial::constant(sign.into()), numbers[&Arc::as_ptr(root)])]);
        }
    }
}
