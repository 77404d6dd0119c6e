//! The linear constraints and truth values by which a solution makes formulas true.

use isat3_term::{Assignment, Op, Sort, Term, TermMap, Terms, Value};
use rug::Rational;
use rustc_hash::FxHashSet;

use crate::algebra::Polynomial;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Equal,
    Less,
    AtMost,
}

/// A sum, compared with 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Constraint {
    pub relation: Relation,
    pub sum: Polynomial,
}

#[derive(Default)]
pub struct Implicant {
    pub truths: Vec<(usize, bool)>,
    pub constraints: Vec<Constraint>,
}

struct Walk<'a> {
    terms: &'a Terms,
    places: &'a TermMap<usize>,
    values: TermMap<Value>,
    sums: TermMap<Polynomial>,
    seen: FxHashSet<Term>,
    pending: Vec<Term>,
    implicant: Implicant,
}

/// Nothing if the point does not make them true. `places` numbers its variables.
pub fn implicant(terms: &Terms, formulas: &[Term], point: &Assignment, places: &TermMap<usize>) -> Option<Implicant> {
    let cone = terms.cone(formulas);
    let values: TermMap<Value> = cone
        .iter()
        .zip(isat3_fold::evaluate(terms, point, &cone))
        .filter_map(|(&term, value)| Some((term, value.ok()?)))
        .collect();
    formulas.iter().all(|formula| values.get(formula) == Some(&Value::Bool(true))).then_some(())?;
    let mut walk = Walk {
        terms,
        places,
        values,
        sums: TermMap::default(),
        seen: FxHashSet::default(),
        pending: Vec::new(),
        implicant: Implicant::default(),
    };
    formulas.iter().for_each(|&formula| walk.require(formula));
    // Choices wait, since what is required anyway may settle them for nothing.
    let mut choices = std::collections::VecDeque::new();
    loop {
        while let Some(formula) = walk.pending.pop() {
            choices.extend(walk.justify(formula)?);
        }
        let Some(choice) = choices.pop_front() else { return Some(walk.implicant) };
        walk.choose(choice)?;
    }
}

impl Walk<'_> {
    fn truth(&self, formula: Term) -> Option<bool> {
        self.values.get(&formula).map(|value| *value == Value::Bool(true))
    }

    fn number(&self, term: Term) -> Option<&Rational> {
        if let Some(Value::Number(number)) = self.values.get(&term) { Some(number) } else { None }
    }

    fn bare(&self, mut formula: Term) -> Term {
        while self.terms.op(formula) == Op::Not {
            formula = self.terms.operands(formula)[0];
        }
        formula
    }

    /// It must keep the value that it has.
    fn require(&mut self, formula: Term) {
        let formula = self.bare(formula);
        self.pending.extend(self.seen.insert(formula).then_some(formula));
    }

    /// Returns the formula if one of its operands has to be chosen.
    fn justify(&mut self, formula: Term) -> Option<Option<Term>> {
        let (truth, operands) = (self.truth(formula)?, self.terms.operands(formula));
        match self.terms.op(formula) {
            Op::Variable(_) => self.implicant.truths.push((self.places[&formula], truth)),
            op @ (Op::And | Op::Or) if truth == (op == Op::Or) => return Some(Some(formula)),
            Op::Ite => [operands[0], operands[if self.truth(operands[0])? { 1 } else { 2 }]]
                .into_iter()
                .for_each(|operand| self.require(operand)),
            _ if operands.iter().all(|&operand| self.terms.sort(operand) == Sort::Bool) => {
                operands.iter().for_each(|&operand| self.require(operand))
            }
            op => {
                let order = self.number(operands[0])?.cmp(self.number(operands[1])?);
                let (relation, is_reversed) = match op {
                    Op::Less | Op::LessEq => {
                        (if (op == Op::Less) == truth { Relation::Less } else { Relation::AtMost }, !truth)
                    }
                    _ => (if order.is_eq() { Relation::Equal } else { Relation::Less }, order.is_gt()),
                };
                self.relate(relation, operands[usize::from(is_reversed)], operands[usize::from(!is_reversed)])?;
            }
        }
        Some(None)
    }

    fn choose(&mut self, junction: Term) -> Option<()> {
        let cost = |&operand: &Term| {
            (!self.seen.contains(&self.bare(operand)), self.terms.as_variable(self.bare(operand)).is_none())
        };
        let decisive = self
            .terms
            .operands(junction)
            .iter()
            .copied()
            .filter(|&operand| self.truth(operand) == self.truth(junction));
        decisive.min_by_key(cost).map(|operand| self.require(operand))
    }

    fn relate(&mut self, relation: Relation, left: Term, right: Term) -> Option<()> {
        let sum = self.sum(left)?.plus(&(-1).into(), &self.sum(right)?);
        self.implicant.constraints.push(Constraint { relation, sum });
        Some(())
    }

    fn sum(&mut self, term: Term) -> Option<Polynomial> {
        if let Some(known) = self.sums.get(&term) {
            return Some(known.clone());
        }
        let (operands, value) = (self.terms.operands(term), self.number(term)?.clone());
        let sum = match self.terms.op(term) {
            Op::Variable(_) => Polynomial::variable(self.places[&term]),
            Op::Add => operands
                .iter()
                .try_fold(Polynomial::default(), |sum, &operand| Some(sum.plus(&1.into(), &self.sum(operand)?)))?,
            Op::Neg => self.sum(operands[0])?.scaled(&(-1).into()),
            Op::Ite => {
                self.require(operands[0]);
                self.sum(operands[if self.truth(operands[0])? { 1 } else { 2 }])?
            }
            Op::Abs => {
                let sum =
                    self.sum(operands[0])?.scaled(&if self.number(operands[0])? == &value { 1 } else { -1 }.into());
                self.implicant
                    .constraints
                    .push(Constraint { relation: Relation::AtMost, sum: sum.scaled(&(-1).into()) });
                sum
            }
            op @ (Op::Min | Op::Max) => {
                let winner = *operands.iter().find(|&&operand| self.number(operand) == Some(&value))?;
                for &other in operands {
                    if op == Op::Min {
                        self.relate(Relation::AtMost, winner, other)
                    } else {
                        self.relate(Relation::AtMost, other, winner)
                    }?;
                }
                self.sum(winner)?
            }
            Op::Mul => operands
                .iter()
                .try_fold(Polynomial::constant(1), |product, &operand| Some(product.times(&self.sum(operand)?)))?,
            Op::Div => self.sum(operands[0])?.scaled(&self.number(operands[1])?.clone().recip()),
            // Anything else keeps its value if its operands do.
            _ => {
                for &operand in operands {
                    match self.number(operand).cloned() {
                        Some(own) => {
                            let sum = self.sum(operand)?.plus(&-own, &Polynomial::constant(1));
                            self.implicant.constraints.push(Constraint { relation: Relation::Equal, sum });
                        }
                        None => self.require(operand),
                    }
                }
                Polynomial::constant(value)
            }
        };
        (sum.degree() <= 1).then(|| self.sums.entry(term).or_insert(sum).clone())
    }
}
