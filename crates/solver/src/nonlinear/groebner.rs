//! Refutes a branch by its polynomial equations, with a limited run of Buchberger's algorithm: a constraint fails if the
//! equations force its polynomial to a constant outside its bounds. Factors that are known not to be 0 are cancelled.

use std::collections::BTreeMap;

use isat3_interval::{Binary, Unary};

use super::polynomial::{Expansions, Monomial, Polynomial, Symbol};
use crate::cdcl::{Conflict, NumVar, Premise, Side};
use crate::exact::{Delta, Fraction};
use crate::icp::{Operation, Rule};
use crate::search::State;

const MAX_EQUATIONS: usize = 40;
const MAX_BASIS: usize = 120;
const MAX_WORK: u64 = 2_000_000;

/// Where the premises hold, some polynomial equals this one: 0 for an equation.
#[derive(Clone)]
struct Fact {
    polynomial: Polynomial,
    premises: Vec<Premise>,
}

impl Fact {
    fn leader(&self) -> Option<(&Monomial, &Fraction)> {
        self.polynomial.0.last_key_value()
    }

    fn rest_on(&mut self, premises: &[Premise]) {
        let missing: Vec<Premise> =
            premises.iter().copied().filter(|premise| !self.premises.contains(premise)).collect();
        self.premises.extend(missing);
    }

    /// Cancels a term that the equation's leader divides.
    fn cancel(&mut self, monomial: &Monomial, equation: &Fact) -> Option<()> {
        let (leader, share) = equation.leader()?;
        let factor = -&(self.polynomial.0.get(monomial)? / share);
        self.polynomial.add_multiple(&factor, &monomial.without(leader).symbols, &equation.polynomial);
        self.rest_on(&equation.premises);
        self.polynomial.is_modest().then_some(())
    }
}

struct Basis<'a> {
    state: &'a State,
    equations: Vec<Fact>,
    work: u64,
    limit: u64,
}

pub fn refute(state: &mut State, expansions: &Expansions) -> Result<(), Conflict> {
    let mut basis =
        Basis { state, equations: Vec::new(), work: 2 * state.trail.numeric_count() as u64, limit: MAX_WORK };
    let conflict = basis.search(expansions);
    state.statistics.work += basis.work;
    conflict.map_or(Ok(()), Err)
}

impl Basis<'_> {
    fn search(&mut self, expansions: &Expansions) -> Option<Conflict> {
        let (network, bounds) = (&self.state.network, &self.state.simplex.bounds);
        let fixed = network.variables().skip(1).filter_map(|var| {
            let (value, mut polynomial) = (bounds.fixed_value(var)?, expansions.get(network, var));
            polynomial.add_term(Vec::new(), -value);
            Some(Fact {
                polynomial,
                premises: var.sides().iter().filter_map(|&side| Some(bounds.get(side)?.premise)).collect(),
            })
        });
        let inverses = network
            .nonlinear
            .iter()
            .filter(|operation| self.state.trail.holds(operation.guard))
            .filter_map(|operation| inverse(self.state, expansions, operation));
        let given: Vec<Fact> = fixed.chain(inverses).take(MAX_EQUATIONS + 1).collect();
        self.work += 200 * given.len() as u64;
        if given.len() > MAX_EQUATIONS
            || given.iter().all(|fact| fact.leader().is_none_or(|leader| leader.0.symbols.len() < 2))
        {
            return None;
        }
        // Low degrees first.
        let mut pending: BTreeMap<(usize, u64), Fact> =
            (0..).zip(given).map(|(place, fact)| ((0, place), fact)).collect();
        while let Some((_, fact)) =
            pending.pop_first().filter(|_| self.work < self.limit && self.equations.len() < MAX_BASIS)
        {
            let Some(fact) = self.reduce(fact).map(|fact| self.without_nonzero_factors(fact)) else { continue };
            let Some((leader, _)) = fact.leader() else { continue };
            if leader.symbols.is_empty() {
                return Some(fact.premises);
            }
            for earlier in &self.equations {
                self.work += 20;
                if let Some((degree, combination)) = combine(&fact, earlier) {
                    self.work += 40 * combination.polynomial.0.len() as u64;
                    pending.insert((degree, self.work), combination);
                }
            }
            self.equations.push(fact);
        }
        self.limit = self.work + MAX_WORK;
        network
            .variables()
            .filter(|&var| !bounds.is_free(var) && bounds.fixed_value(var).is_none())
            .find_map(|var| self.contradict(var, expansions))
    }

    /// Nothing if it grows too large.
    fn reduce(&mut self, mut fact: Fact) -> Option<Fact> {
        while self.work < self.limit {
            let reducer = |monomial: &Monomial| {
                self.equations
                    .iter()
                    .find(|equation| equation.leader().is_some_and(|leader| leader.0.divides(monomial)))
            };
            let step = fact
                .polynomial
                .0
                .keys()
                .rev()
                .inspect(|_| self.work += 2 * self.equations.len() as u64)
                .find_map(|monomial| Some((monomial.clone(), reducer(monomial)?)));
            let Some((monomial, equation)) = step else { return Some(fact) };
            self.work += 40 * equation.polynomial.0.len() as u64;
            fact.cancel(&monomial, equation)?;
        }
        None
    }

    /// The bound on `side`, if it excludes the value.
    fn excluder(&self, side: Side, value: &Fraction) -> Option<Premise> {
        let bounds = &self.state.simplex.bounds;
        bounds.get(side).filter(|_| bounds.excludes(side, &Delta::new(value.clone(), 0))).map(|bound| bound.premise)
    }

    fn without_nonzero_factors(&self, mut fact: Fact) -> Fact {
        for symbol in fact.leader().map(|leader| leader.0.symbols.clone()).unwrap_or_default() {
            let (Symbol::Variable(var), factor) = (symbol, Monomial::new(vec![symbol])) else { continue };
            let premise = var.sides().into_iter().find_map(|side| self.excluder(side, &Fraction::ZERO));
            if let Some(premise) = premise.filter(|_| fact.polynomial.0.keys().all(|monomial| factor.divides(monomial)))
            {
                fact.polynomial.0 =
                    fact.polynomial.0.into_iter().map(|(monomial, share)| (monomial.without(&factor), share)).collect();
                fact.rest_on(&[premise]);
            }
        }
        fact
    }

    fn contradict(&mut self, var: NumVar, expansions: &Expansions) -> Option<Conflict> {
        self.work += 100;
        let mut fact =
            self.reduce(Fact { polynomial: expansions.get(&self.state.network, var), premises: Vec::new() })?;
        let value = fact
            .leader()
            .map_or(Some(Fraction::ZERO), |(monomial, value)| monomial.symbols.is_empty().then(|| value.clone()))?;
        fact.rest_on(&[var.sides().into_iter().find_map(|side| self.excluder(side, &value))?]);
        Some(fact.premises)
    }
}

/// The equation that defines a quotient or a root.
fn inverse(state: &State, expansions: &Expansions, operation: &Operation) -> Option<Fact> {
    let part = |slot: usize| expansions.get(&state.network, operation.slots[slot]);
    let mut polynomial = match operation.rule {
        Rule::Binary(Binary::Div) => part(0).times(&part(2))?,
        Rule::Unary(Unary::Root(degree)) => part(0).power(degree)?,
        _ => return None,
    };
    polynomial.add_multiple(&-&Fraction::ONE, &[], &part(1));
    Some(Fact { polynomial, premises: vec![Premise::Lit(operation.guard)] })
}

/// The S-polynomial and the degree that cancels in it, if the leaders have a symbol in common.
fn combine(a: &Fact, b: &Fact) -> Option<(usize, Fact)> {
    let (first, second) = (a.leader()?.0, b.leader()?.0);
    let missing = Some(second.without(first)).filter(|missing| missing != second)?;
    let (mut fact, multiple) = (
        Fact { polynomial: Polynomial::default(), premises: a.premises.clone() },
        Monomial::new([&first.symbols[..], &missing.symbols].concat()),
    );
    fact.polynomial.add_multiple(&Fraction::ONE, &missing.symbols, &a.polynomial);
    fact.cancel(&multiple, b).map(|()| (multiple.symbols.len(), fact))
}
