//! Refutes a branch by its polynomial equations, with a limited run of Buchberger's algorithm: a constraint fails if the
//! equations force its polynomial to a constant outside its bounds. Factors that are known not to be 0 are cancelled.

use std::collections::BTreeMap;
use std::sync::Arc;

use isat3_interval::{Binary, Unary};

use super::expansions::Expansions;
use crate::exact::{Delta, Fraction};
use crate::inference::{Conflict, Derivation, Origin, Rule};
use crate::literal::{NumVar, Premise, Side};
use crate::network::{Operation, Primitive};
use crate::polynomial::{Monomial, Polynomial, Symbol};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, Technique};

/// Where the premises hold, some polynomial equals this one: 0 for an equation.
#[derive(Clone)]
struct Fact {
    polynomial: Polynomial,
    premises: Vec<Premise>,
    /// Nothing unless evidence is wanted.
    derivation: Option<Arc<Derivation>>,
}

impl Fact {
    fn given(state: &State, polynomial: Polynomial, premises: Vec<Premise>, origin: Option<Origin>) -> Fact {
        let derivation =
            || origin.map_or(Derivation::Zero, |origin| Derivation::Given(origin, polynomial.clone())).into();
        Fact { derivation: state.trail.wants_evidence.then(derivation), polynomial, premises }
    }

    fn into_conflict(self, excluded: Option<(Side, Fraction)>) -> Conflict {
        Conflict {
            premises: self.premises,
            evidence: self.derivation.map(|derivation| Rule::Ideal(derivation, excluded).into()),
        }
    }

    fn add_multiple(&mut self, factor: Fraction, symbols: Vec<Symbol>, equation: &Fact) {
        self.polynomial.add_multiple(&factor, &symbols, &equation.polynomial);
        self.rest_on(&equation.premises);
        let both = self.derivation.take().zip(equation.derivation.clone());
        self.derivation = both.map(|(base, equation)| Derivation::Sum { base, factor, symbols, equation }.into());
    }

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
        self.add_multiple(factor, monomial.without(leader).symbols, equation);
        self.polynomial.is_modest().then_some(())
    }
}

struct Basis<'a> {
    state: &'a State,
    equations: Vec<Fact>,
    work: u64,
    limit: u64,
}

#[derive(Default)]
pub struct Groebner {
    expansions: Expansions,
}

impl Technique for Groebner {
    fn run(&mut self, Context { state, .. }: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        self.expansions.catch_up(&state.network, &mut state.statistics.work);
        // A short search is not kept waiting.
        let limit = state.tuning.groebner_work.min(state.tuning.turn + state.statistics.work);
        let work = 2 * state.trail.numeric_count() as u64;
        let mut basis = Basis { state, equations: Vec::new(), work, limit };
        let conflict = basis.search(&self.expansions);
        state.statistics.work += basis.work;
        conflict.map_or(Ok(Effect::Nothing), Err)
    }
}

impl Basis<'_> {
    fn search(&mut self, expansions: &Expansions) -> Option<Conflict> {
        let (network, bounds) = (&self.state.network, &self.state.simplex.bounds);
        let fixed = network.variables().skip(1).filter_map(|var| {
            let (value, mut polynomial) = (bounds.fixed_value(var)?, expansions.get(network, var));
            polynomial.add_term(Vec::new(), -value);
            Some(Fact::given(
                self.state,
                polynomial,
                var.sides().map(|side| bounds.premise(side)).into(),
                Some(Origin::Fixed(var, value.clone())),
            ))
        });
        let inverses = network
            .nonlinear
            .iter()
            .filter(|operation| self.state.trail.holds(operation.guard))
            .filter_map(|operation| inverse(self.state, expansions, operation));
        let given: Vec<Fact> = fixed.chain(inverses).take(self.state.tuning.groebner_equations + 1).collect();
        self.work += 200 * given.len() as u64;
        if given.len() > self.state.tuning.groebner_equations
            || given.iter().all(|fact| fact.leader().is_none_or(|leader| leader.0.symbols.len() < 2))
        {
            return None;
        }
        // Low degrees first.
        let mut pending: BTreeMap<(usize, u64), Fact> =
            (0..).zip(given).map(|(place, fact)| ((0, place), fact)).collect();
        while let Some((_, fact)) = pending
            .pop_first()
            .filter(|_| self.work < self.limit && self.equations.len() < self.state.tuning.groebner_basis)
        {
            let Some(fact) = self.reduce(fact).map(|fact| self.without_nonzero_factors(fact)) else { continue };
            let Some((leader, _)) = fact.leader() else { continue };
            if leader.symbols.is_empty() {
                return Some(fact.into_conflict(None));
            }
            for earlier in &self.equations {
                self.work += 20;
                if let Some((degree, combination)) = combine(self.state, &fact, earlier) {
                    self.work += 40 * combination.polynomial.0.len() as u64;
                    pending.insert((degree, self.work), combination);
                }
            }
            self.equations.push(fact);
        }
        self.limit += self.work;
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

    /// A bound of the variable that excludes the value.
    fn excluder(&self, var: NumVar, value: &Fraction) -> Option<(Side, Premise)> {
        let (bounds, value) = (&self.state.simplex.bounds, Delta::new(value.clone(), 0));
        var.sides().into_iter().find(|&side| bounds.excludes(side, &value)).map(|side| (side, bounds.premise(side)))
    }

    fn without_nonzero_factors(&self, mut fact: Fact) -> Fact {
        for symbol in fact.leader().map(|leader| leader.0.symbols.clone()).unwrap_or_default() {
            let (Symbol::Variable(var), factor) = (symbol, Monomial::new(vec![symbol])) else { continue };
            let premise = self.excluder(var, &Fraction::ZERO);
            if let Some((divisor, premise)) =
                premise.filter(|_| fact.polynomial.0.keys().all(|monomial| factor.divides(monomial)))
            {
                fact.polynomial.0 =
                    fact.polynomial.0.into_iter().map(|(monomial, share)| (monomial.without(&factor), share)).collect();
                fact.rest_on(&[premise]);
                let quotient =
                    |equation| Derivation::Quotient { equation, divisor, quotient: fact.polynomial.clone() }.into();
                fact.derivation = fact.derivation.take().map(quotient);
            }
        }
        fact
    }

    fn contradict(&mut self, var: NumVar, expansions: &Expansions) -> Option<Conflict> {
        self.work += 100;
        let mut fact = self.reduce(Fact::given(
            self.state,
            expansions.get(&self.state.network, var),
            Vec::new(),
            Some(Origin::Expansion(var)),
        ))?;
        let value = fact
            .leader()
            .map_or(Some(Fraction::ZERO), |(monomial, value)| monomial.symbols.is_empty().then(|| value.clone()))?;
        let (side, premise) = self.excluder(var, &value)?;
        fact.rest_on(&[premise]);
        Some(fact.into_conflict(Some((side, value))))
    }
}

/// The equation that defines a quotient or a root.
fn inverse(state: &State, expansions: &Expansions, operation: &Operation) -> Option<Fact> {
    let part = |slot: usize| expansions.get(&state.network, operation.slots[slot]);
    let mut polynomial = match operation.primitive {
        Primitive::Binary(Binary::Div) => part(0).times(&part(2))?,
        Primitive::Unary(Unary::Root(degree)) => part(0).power(degree)?,
        _ => return None,
    };
    polynomial.add_multiple(&-&Fraction::ONE, &[], &part(1));
    Some(Fact::given(state, polynomial, vec![Premise::Lit(operation.guard)], Some(Origin::Inverse(operation.slots[0]))))
}

/// The S-polynomial and the degree that cancels in it, if the leaders have a symbol in common.
fn combine(state: &State, a: &Fact, b: &Fact) -> Option<(usize, Fact)> {
    let (first, second) = (a.leader()?.0, b.leader()?.0);
    let missing = Some(second.without(first)).filter(|missing| missing != second)?;
    let (mut fact, multiple) = (
        Fact::given(state, Polynomial::default(), Vec::new(), None),
        Monomial::new([&first.symbols[..], &missing.symbols].concat()),
    );
    fact.add_multiple(Fraction::ONE, missing.symbols, a);
    fact.cancel(&multiple, b).map(|()| (multiple.symbols.len(), fact))
}
