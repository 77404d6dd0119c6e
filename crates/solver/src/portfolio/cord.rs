//! The CORD procedure of Ganai and Ivančić: products and quotients as CORDIC steps, decided by the simplex.
//!
//! Each product `p = s * t` becomes a free variable. Once a solution gets it wrong, it gains shift-and-add steps that
//! multiply `s` by a mantissa of `t` to within a sound error, and the solution's exponent of `t` gains a lemma that ties
//! both ends. Clause learning searches over the exponents. Every true product obeys all of this, so refutations hold.

use isat3_certify::Claim;
use isat3_term::{Assignment, Enclosure, Op, Range, Sort, Term, TermMap, Terms, Valuation, Value, Variable};
use rug::Rational;

use super::{Member, Query, Searcher};
use crate::search::{Engine, Strategy, Verdict};
use crate::{Options, Statistics};

const DEFAULT_PRECISION: f64 = 0.001;
/// Smaller factors share the lowest exponent, and larger ones are not refined.
const EXPONENTS: std::ops::RangeInclusive<i32> = -64..=256;

struct Product {
    /// `p`, `s` and `t`.
    parts: [Term; 3],
    /// `p` and `t` over the power of two, once they have steps.
    mantissas: Option<[Term; 2]>,
    exponents: Vec<i32>,
}

/// The formula without products, in an arena of its own.
#[derive(Default)]
struct Relaxation {
    terms: Terms,
    images: TermMap<Term>,
    variables: Vec<Term>,
    constraints: Vec<Term>,
    products: Vec<Product>,
}

impl Relaxation {
    fn fresh(&mut self) -> Term {
        let variable = self.terms.variable(Variable { name: "cord".into(), sort: Sort::Real, range: Range::default() });
        self.variables.push(variable);
        variable
    }

    fn with(&mut self, op: Op, term: Term, constant: impl Into<Rational>) -> Term {
        let constant = self.terms.number(constant);
        self.terms.apply(op, &[term, constant])
    }

    /// `term` where `condition` holds, and undefined elsewhere.
    fn only_if(&mut self, condition: Term, term: Term) -> Term {
        let undefined = self.with(Op::Div, term, 0);
        self.terms.apply(Op::Ite, &[condition, term, undefined])
    }

    /// A variable for `a * b` or `a / b`, defined where that is.
    fn relax(&mut self, op: Op, a: Term, b: Term) -> Term {
        if self.terms.as_number(b).is_some() || op == Op::Mul && self.terms.as_number(a).is_some() {
            return self.terms.apply(op, &[a, b]);
        }
        let (result, divisor_is_usable) = (self.fresh(), self.with(Op::NotEqual, b, 0));
        let [a_is_defined, b_is_defined] = [a, b].map(|operand| self.terms.apply(Op::Equal, &[operand, operand]));
        let is_defined = self.terms.and(&[a_is_defined, if op == Op::Mul { b_is_defined } else { divisor_is_usable }]);
        // Copies keep the lemmas free of undefined terms.
        let [a, b] = [a, b].map(|operand| {
            let copy = self.fresh();
            let agrees = self.terms.apply(Op::Equal, &[copy, operand]);
            self.constraints.push(self.terms.implies(is_defined, agrees));
            copy
        });
        self.products.push(Product {
            parts: if op == Op::Mul { [result, a, b] } else { [a, result, b] },
            mantissas: None,
            exponents: Vec::new(),
        });
        self.only_if(is_defined, result)
    }

    fn translate(&mut self, source: &Terms, root: Term) -> Term {
        for term in source.cone_until(&[root], |term| self.images.contains_key(&term)) {
            let (op, mut operands) =
                (source.op(term), source.operands(term).iter().map(|operand| self.images[operand]).collect::<Vec<_>>());
            let image = match op {
                // Integers stay as they are, because the operators above them may need whole operands.
                _ if source.sort(term) == Sort::Int => self.terms.copy_node(source, term, &operands),
                Op::Mul | Op::Div => {
                    operands.sort_by_key(|&operand| op == Op::Mul && self.terms.as_number(operand).is_some());
                    operands[1..].iter().fold(operands[0], |so_far, &next| self.relax(op, so_far, next))
                }
                Op::Pow(exponent @ 2..) => (0..exponent.ilog2()).rev().fold(operands[0], |so_far, place| {
                    let square = self.relax(Op::Mul, so_far, so_far);
                    if exponent >> place & 1 == 1 { self.relax(Op::Mul, square, operands[0]) } else { square }
                }),
                _ => self.terms.copy_node(source, term, &operands),
            };
            self.variables.extend(source.as_variable(term).map(|_| image));
            self.images.insert(term, image);
        }
        self.images[&root]
    }

    /// Says that `product` is within `|s| * 2^(1 - steps)` of what the steps make of `s * t`. True if `|t| <= 2`.
    fn cordic(&mut self, [product, s, t]: [Term; 3], steps: i32) -> Term {
        let (negated, size, mut rest, mut error) =
            (self.terms.apply(Op::Neg, &[s]), self.terms.apply(Op::Abs, &[s]), t, vec![product]);
        for step in 0..steps {
            let (is_negative, weight) = (self.with(Op::Less, rest, 0), Rational::from(1) >> step);
            let [raised, lowered] = [weight.clone(), -weight.clone()].map(|change| self.with(Op::Add, rest, change));
            rest = self.terms.apply(Op::Ite, &[is_negative, raised, lowered]);
            let summand = self.terms.apply(Op::Ite, &[is_negative, s, negated]);
            error.push(self.with(Op::Mul, summand, weight));
        }
        let (error, bound) = (self.terms.apply(Op::Add, &error), self.with(Op::Mul, size, Rational::from(2) >> steps));
        let distance = self.terms.apply(Op::Abs, &[error]);
        self.terms.apply(Op::LessEq, &[distance, bound])
    }

    /// Returns whether there was anything to add for a product that `point` gets wrong.
    fn refine(&mut self, index: usize, point: &Assignment, steps: i32) -> bool {
        let [p, s, t] = self.products[index].parts;
        let [Value::Number(product), Value::Number(first), Value::Number(second)] = [p, s, t].map(|part| &point[&part])
        else {
            return false;
        };
        let rough = second.numer().significant_bits() as i32 - second.denom().significant_bits() as i32;
        let exponent = if second.is_zero() {
            *EXPONENTS.start()
        } else {
            (rough - i32::from((second.clone().abs() >> rough) < 1)).max(*EXPONENTS.start())
        };
        if first.clone() * second == *product
            || !EXPONENTS.contains(&exponent)
            || self.products[index].exponents.contains(&exponent)
        {
            return false;
        }
        let mantissas = self.products[index].mantissas.unwrap_or_else(|| {
            let (scaled_product, mantissa) = (self.fresh(), self.fresh());
            let law = self.cordic([scaled_product, s, mantissa], steps);
            let [vanishes, is_zero] = [t, p].map(|part| self.with(Op::Equal, part, 0));
            self.constraints.extend([law, self.terms.implies(vanishes, is_zero)]);
            [scaled_product, mantissa]
        });
        self.products[index].mantissas = Some(mantissas);
        self.products[index].exponents.push(exponent);
        let (power, size) = (Rational::from(1) << exponent, self.terms.apply(Op::Abs, &[t]));
        let ties = [(p, mantissas[0]), (t, mantissas[1])].map(|(whole, mantissa)| {
            let scaled = self.with(Op::Mul, mantissa, &power);
            self.terms.apply(Op::Equal, &[whole, scaled])
        });
        let is_smaller =
            self.with(Op::Less, size, if exponent == *EXPONENTS.start() { Rational::new() } else { power.clone() });
        let (is_within, tied) = (self.with(Op::Less, size, power * 2), self.terms.and(&ties));
        let is_larger = self.terms.not(is_within);
        self.constraints.push(self.terms.or(&[is_smaller, is_larger, tied]));
        true
    }
}

pub struct Cord {
    relaxation: Relaxation,
    searcher: Searcher,
    /// How many of the problem's assertions are translated.
    asserted: usize,
    assumptions: Vec<Term>,
    steps: i32,
}

impl Cord {
    pub fn new(options: &Options) -> Self {
        let steps = 2 - options.cord_precision.unwrap_or(DEFAULT_PRECISION).log2().floor() as i32;
        Cord {
            relaxation: Relaxation::default(),
            searcher: Searcher::new(options, Strategy::Split, 0),
            asserted: 0,
            assumptions: Vec::new(),
            steps,
        }
    }

    fn ask<T>(&mut self, outer: &Query, action: impl FnOnce(&mut Searcher, &Query) -> T) -> T {
        let Relaxation { terms, variables, constraints, .. } = &self.relaxation;
        let claim = Claim { terms, variables, constraints: &[&constraints[..], &self.assumptions].concat() };
        action(&mut self.searcher, &Query { claim, asserted: constraints.len(), halt: outer.halt })
    }
}

fn some_point(valuation: &Valuation) -> Assignment {
    let member = |enclosure: &Enclosure| match enclosure {
        Enclosure::Bool(truth) => Value::Bool(*truth),
        Enclosure::Float(float) => Value::Float(*float),
        Enclosure::Number { range, exact } => Value::Number(
            exact
                .as_ref()
                .or(range.lower.as_ref().or(range.upper.as_ref()).map(|end| &end.value))
                .cloned()
                .unwrap_or_default(),
        ),
    };
    valuation.iter().map(|(&variable, enclosure)| (variable, member(enclosure))).collect()
}

impl Member for Cord {
    fn start(&mut self, query: &Query) {
        let (relaxation, terms) = (&mut self.relaxation, query.claim.terms);
        query.claim.variables.iter().for_each(|&variable| _ = relaxation.translate(terms, variable));
        for &assertion in &query.assertions()[std::mem::replace(&mut self.asserted, query.asserted)..] {
            let image = relaxation.translate(terms, assertion);
            relaxation.constraints.push(image);
        }
        self.assumptions =
            query.assumptions().iter().map(|&assumption| relaxation.translate(terms, assumption)).collect();
        self.ask(query, Searcher::start);
    }

    fn run(&mut self, query: &Query, work: u64, _: Option<&Engine>) -> Option<Verdict> {
        let valuation = match self.ask(query, |searcher, inner| searcher.run(inner, work, None))? {
            Verdict::Solved(witness) => witness.valuation,
            Verdict::Candidate(valuation) => valuation,
            other => return Some(other),
        };
        let original: Valuation = query
            .claim
            .variables
            .iter()
            .map(|variable| (*variable, valuation[&self.relaxation.images[variable]].clone()))
            .collect();
        let (proposal, point) = (some_point(&original), some_point(&valuation));
        if let Some(witness) = query.claim.holds_near(&proposal, &mut self.searcher.engine.state.statistics.work) {
            return Some(Verdict::Solved(witness));
        }
        if (0..self.relaxation.products.len())
            .filter(|&index| self.relaxation.refine(index, &point, self.steps))
            .count()
            == 0
        {
            return Some(Verdict::Candidate(original));
        }
        self.ask(query, Searcher::start);
        None
    }

    fn statistics(&self) -> Statistics {
        self.searcher.statistics()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the lemmas for these values admit `claimed` as the result.
    fn admits(op: Op, operands: [&Rational; 2], claimed: &Rational, steps: i32) -> bool {
        let mut relaxation = Relaxation::default();
        let [a, b] = [(); 2].map(|()| relaxation.fresh());
        relaxation.relax(op, a, b);
        let [p, s, t] = relaxation.products[0].parts;
        let values =
            if op == Op::Mul { [claimed, operands[0], operands[1]] } else { [operands[0], claimed, operands[1]] };
        let mut point: Assignment = [p, s, t, a, b]
            .into_iter()
            .zip(values.into_iter().chain(operands).map(|value| Value::Number(value.clone())))
            .collect();
        // Lemmas are made only for a wrong product, and those of other exponents must not interfere.
        for scale in [(4, 1), (1, 2), (1, 1)] {
            let factor = values[2].clone() * Rational::from(scale);
            let wrong = [(p, factor.clone() * values[1] + 1), (s, values[1].clone()), (t, factor)];
            relaxation.refine(0, &wrong.into_iter().map(|(part, value)| (part, Value::Number(value))).collect(), steps);
        }
        let Product { mantissas, exponents, .. } = &relaxation.products[0];
        point.extend(
            mantissas
                .unwrap()
                .into_iter()
                .zip([values[0], values[2]].map(|whole| Value::Number(whole.clone() >> *exponents.last().unwrap()))),
        );
        Claim { terms: &relaxation.terms, variables: &relaxation.variables, constraints: &relaxation.constraints }
            .holds_at(&point)
            .is_some()
    }

    #[test]
    fn the_steps_contain_the_exact_result_and_little_else() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let [a, b] =
                [(); 2].map(|()| Rational::from((random.i32(-40..=40), random.u32(1..9))) << random.i32(-80..80));
            let steps = random.i32(3..20);
            for (op, exact) in [(Op::Mul, Some(a.clone() * &b)), (Op::Div, (b != 0).then(|| a.clone() / &b))] {
                let Some(exact) = exact else { continue };
                assert!(admits(op, [&a, &b], &exact, steps), "{a} {op:?} {b}");
                let is_normal = a != 0 && (b.clone().abs() >> *EXPONENTS.start()) >= 1;
                assert!(
                    !is_normal || !admits(op, [&a, &b], &(exact * (1 - (Rational::from(8) >> steps))), steps),
                    "{a} {op:?} {b}"
                );
            }
        }
    }
}
