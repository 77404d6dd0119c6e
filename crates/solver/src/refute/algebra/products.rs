//! Multiplies the hypotheses of a branch, takes monomials as variables, and asks the simplex (Handelman).
//!
//! Only products with a leading monomial that has been seen can help to cancel it, so only those are made.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::exact::{Delta, Fraction};
use crate::facts::{Fact, Facts, Sign, Steps, TERM_COST};
use crate::inference::{Conflict, Rule, Step, StepId};
use crate::linear::Program;
use crate::literal::NumVar;
use crate::polynomial::{MAX_MONOMIALS, Monomial, Polynomial};
use crate::technique::{Context, Effect, Goal, Technique};

const ROUNDS: usize = 3;

pub struct Products;

type ByMonomial<T> = IndexMap<Monomial, T, FxBuildHasher>;

struct Relaxation<'a> {
    given: &'a Facts,
    steps: Steps,
    program: Program,
    columns: ByMonomial<NumVar>,
    /// In the order of the program's rows. The given ones come first.
    rows: Vec<Fact>,
    /// The rows that have each monomial among those of their highest degree, shortest first.
    led_by: ByMonomial<Vec<usize>>,
    known: FxHashSet<Polynomial>,
    work: u64,
}

impl Technique for Products {
    fn run(&mut self, context: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        let (given, tuning) = (context.facts()?, context.state.tuning);
        let (columns, rows, led_by, known) = Default::default();
        let (steps, program) = (given.steps.clone(), Program::new(tuning));
        let mut relaxation = Relaxation { given: &given, steps, program, columns, rows, led_by, known, work: 0 };
        let absurdity = relaxation.refute(tuning.product_rows, tuning.product_work);
        context.state.statistics.work += relaxation.work;
        let Some(absurdity) = absurdity else { return Ok(Effect::Nothing) };
        context.state.statistics.product_conflicts += 1;
        Err(relaxation.steps.conflict(&context.state, &[absurdity], |steps, _| Rule::Positivity(steps, absurdity)))
    }
}

impl Relaxation<'_> {
    fn refute(&mut self, most_products: usize, most_work: u64) -> Option<StepId> {
        let mut given = self.given.facts.clone();
        given.sort_by_key(|fact| fact.polynomial.0.len());
        given.into_iter().for_each(|fact| self.add(fact));
        let (mut signed, most_work) = (0, most_work + self.work);
        for round in 0..=ROUNDS {
            let before = self.rows.len();
            if round > 0 {
                self.multiply(before + most_products / ROUNDS, most_work);
            }
            for place in std::mem::replace(&mut signed, self.columns.len())..self.columns.len() {
                let monomial = self.columns.get_index(place)?.0.clone();
                self.signed(&monomial)
                    .filter(|_| monomial.symbols.len() > 1)
                    .into_iter()
                    .for_each(|fact| self.add(fact));
            }
            match self.program.solve(&mut self.work, most_work) {
                Ok(is_solved) if is_solved && (round == 0 || self.rows.len() > before) => {}
                Ok(_) => return None,
                Err(used) => {
                    let summands = used.into_iter().map(|(row, multiplier)| (self.rows[row].step, multiplier));
                    return Some(self.steps.add(Step::Sum(summands.collect())));
                }
            }
        }
        None
    }

    fn add(&mut self, fact: Fact) {
        self.work += 3 * TERM_COST * fact.polynomial.0.len() as u64;
        // A given fact may be the strict or the exact version of another.
        if !self.known.insert(fact.polynomial.clone()) && self.rows.len() >= self.given.facts.len() {
            return;
        }
        let (degree, mut summands) = (fact.polynomial.degree(), Vec::new());
        for (monomial, factor) in fact.polynomial.0.iter().filter(|(monomial, _)| **monomial != Monomial::ONE) {
            let column = self.columns.entry(monomial.clone()).or_insert_with(|| self.program.new_variable());
            summands.push((*column, factor.clone()));
            if monomial.symbols.len() == degree {
                self.led_by.entry(monomial.clone()).or_default().push(self.rows.len());
            }
        }
        let lowest = Delta::new(-&fact.constant(), i64::from(fact.sign == Sign::Positive));
        self.program.require(summands, lowest, fact.sign == Sign::Zero);
        self.rows.push(fact);
    }

    /// The sign of a monomial, if its variables have one or come in pairs.
    fn signed(&mut self, monomial: &Monomial) -> Option<Fact> {
        let (mut is_negative, mut sign, mut sides) = (false, Sign::Positive, Vec::new());
        for run in monomial.variables().collect::<Vec<_>>().chunk_by(|a, b| a == b) {
            let side = self.given.sides.get(&run[0]).filter(|side| side.is_strict || run.len() % 2 == 1);
            is_negative ^= run.len() % 2 == 1 && side?.is_negative;
            sign = if side.is_some_and(|side| side.is_strict) { sign } else { Sign::NonNegative };
            sides.extend(side.map(|side| (run[0], side.step)));
        }
        let polynomial = Polynomial([(monomial.clone(), Fraction::from(if is_negative { -1 } else { 1 }))].into());
        Some(Fact {
            polynomial,
            sign,
            step: self.steps.add(Step::Monomial { symbols: monomial.symbols.clone(), sides }),
        })
    }

    /// For each monomial so far and each given fact whose leader divides it, the products that lead with it.
    fn multiply(&mut self, most_rows: usize, most_work: u64) {
        let (count, mut wishes) = (self.given.facts.len(), Vec::new());
        for target in self.columns.keys().filter(|monomial| monomial.symbols.len() > 1) {
            self.work += self.led_by.len() as u64;
            let divisors = self.led_by.iter().filter(|(leader, _)| *leader != target && leader.divides(target));
            for (leader, rows) in divisors.take_while(|_| self.work < most_work) {
                wishes.extend(rows.iter().take_while(|&&row| row < count).map(|&row| (row, target.without(leader))));
            }
        }
        self.work += TERM_COST * wishes.len() as u64;
        // Monomials with a sign, and short facts, make the plainest products.
        let mut plans = Vec::new();
        for (row, rest) in &wishes {
            let (own, length) = (&self.rows[*row], |row: usize| self.rows[row].polynomial.0.len());
            plans.push((length(*row), *row, None, rest));
            let partners = self.led_by.get(rest).filter(|_| own.sign != Sign::Zero).into_iter().flatten().take(8);
            let partners = partners.filter(|&&other| self.rows[other].sign != Sign::Zero && length(other) > 1);
            plans.extend(partners.map(|&other| (length(*row) * length(other), *row, Some(other), rest)));
        }
        plans.retain(|&(size, ..)| (2..=MAX_MONOMIALS).contains(&size));
        plans.sort_by_key(|&(size, ..)| size);
        for (size, row, partner, rest) in plans {
            if self.rows.len() >= most_rows || self.work >= most_work {
                return;
            }
            self.work += TERM_COST * size as u64;
            self.product(row, partner, rest).into_iter().for_each(|fact| self.add(fact));
        }
    }

    /// Of a row and another, or else of a row and a monomial.
    fn product(&mut self, row: usize, partner: Option<usize>, rest: &Monomial) -> Option<Fact> {
        let mut polynomial = Polynomial::default();
        if let Fact { polynomial: equation, sign: Sign::Zero, step } = &self.rows[row] {
            polynomial.add_multiple(&Fraction::ONE, &rest.symbols, equation);
            let step = self.steps.add(Step::Multiple { equation: *step, symbols: rest.symbols.clone() });
            return Some(Fact { polynomial, sign: Sign::Zero, step });
        }
        let other = partner.map(|other| self.rows[other].clone()).or_else(|| self.signed(rest))?;
        let own = &self.rows[row];
        other
            .polynomial
            .0
            .iter()
            .for_each(|(it, factor)| polynomial.add_multiple(factor, &it.symbols, &own.polynomial));
        let sign = if own.sign == other.sign { own.sign } else { Sign::NonNegative };
        Some(Fact { polynomial, sign, step: self.steps.add(Step::Product([own.step, other.step])) })
    }
}
