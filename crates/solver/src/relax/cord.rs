//! The CORD procedure of Ganai and Ivančić: products and quotients as CORDIC steps, decided by the simplex.
//!
//! Each product `p = s * t` becomes a free variable. Once a solution gets it wrong, it gains shift-and-add steps that
//! multiply `s` by a mantissa of `t` to within a sound error, and the solution's exponent of `t` gains a lemma that ties
//! both ends. Clause learning searches over the exponents. Every true product obeys all of this, so refutations hold.

use isat3_term::{Assignment, Op, Sort, Term, Terms, Value};
use rug::Rational;

use super::{Relaxation, Scheme};
use crate::search::Search;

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

pub struct Cord {
    products: Vec<Product>,
    steps: i32,
}

impl Scheme for Cord {
    fn image(&mut self, target: &mut Relaxation, source: &Terms, term: Term, _: Option<&Search>) -> Option<Term> {
        let mut operands = target.operands(source, term);
        match source.op(term) {
            // Integers stay as they are, because the operators above them may need whole operands.
            _ if source.sort(term) == Sort::Int => None,
            op @ (Op::Mul | Op::Div) => {
                operands.sort_by_key(|&operand| op == Op::Mul && target.terms.as_number(operand).is_some());
                operands.into_iter().reduce(|so_far, next| self.relax(target, op, so_far, next))
            }
            Op::Pow(exponent @ 2..) => Some((0..exponent.ilog2()).rev().fold(operands[0], |so_far, place| {
                let square = self.relax(target, Op::Mul, so_far, so_far);
                if exponent >> place & 1 == 1 { self.relax(target, Op::Mul, square, operands[0]) } else { square }
            })),
            _ => None,
        }
    }

    fn refine(&mut self, target: &mut Relaxation, point: &Assignment) -> bool {
        self.products
            .iter_mut()
            .map(|product| product.refine(target, point, self.steps))
            .filter(|&has_grown| has_grown)
            .count()
            > 0
    }
}

impl Cord {
    pub fn new(precision: Option<f64>) -> Self {
        Cord { products: Vec::new(), steps: 2 - precision.unwrap_or(DEFAULT_PRECISION).log2().floor() as i32 }
    }

    /// A variable for `a * b` or `a / b`, defined where that is.
    fn relax(&mut self, target: &mut Relaxation, op: Op, a: Term, b: Term) -> Term {
        if target.terms.as_number(b).is_some() || op == Op::Mul && target.terms.as_number(a).is_some() {
            return target.terms.apply(op, &[a, b]);
        }
        let (result, divisor_is_usable) = (target.fresh_real(), target.with(Op::NotEqual, b, 0));
        let [a_is_defined, b_is_defined] = [a, b].map(|operand| target.terms.apply(Op::Equal, &[operand, operand]));
        let is_defined =
            target.terms.and(&[a_is_defined, if op == Op::Mul { b_is_defined } else { divisor_is_usable }]);
        // Copies keep the lemmas free of undefined terms.
        let [a, b] = [a, b].map(|operand| {
            let copy = target.fresh_real();
            let agrees = target.terms.apply(Op::Equal, &[copy, operand]);
            target.require_if(&[is_defined], &[agrees]);
            copy
        });
        self.products.push(Product {
            parts: if op == Op::Mul { [result, a, b] } else { [a, result, b] },
            mantissas: None,
            exponents: Vec::new(),
        });
        target.only_if(is_defined, result)
    }
}

/// Says that `product` is within `|s| * 2^(1 - steps)` of what the steps make of `s * t`. True if `|t| <= 2`.
fn cordic(target: &mut Relaxation, [product, s, t]: [Term; 3], steps: i32) -> Term {
    let (negated, size, mut rest, mut error) =
        (target.terms.apply(Op::Neg, &[s]), target.terms.apply(Op::Abs, &[s]), t, vec![product]);
    for step in 0..steps {
        let (is_negative, weight) = (target.with(Op::Less, rest, 0), Rational::from(1) >> step);
        let [raised, lowered] = [weight.clone(), -weight.clone()].map(|change| target.with(Op::Add, rest, change));
        rest = target.terms.apply(Op::Ite, &[is_negative, raised, lowered]);
        let summand = target.terms.apply(Op::Ite, &[is_negative, s, negated]);
        error.push(target.with(Op::Mul, summand, weight));
    }
    let (error, bound) = (target.terms.apply(Op::Add, &error), target.with(Op::Mul, size, Rational::from(2) >> steps));
    let distance = target.terms.apply(Op::Abs, &[error]);
    target.terms.apply(Op::LessEq, &[distance, bound])
}

impl Product {
    /// Returns whether there was anything to add for a product that `point` gets wrong.
    fn refine(&mut self, target: &mut Relaxation, point: &Assignment, steps: i32) -> bool {
        let [p, s, t] = self.parts;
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
        if first.clone() * second == *product || !EXPONENTS.contains(&exponent) || self.exponents.contains(&exponent) {
            return false;
        }
        let mantissas = self.mantissas.unwrap_or_else(|| {
            let (scaled_product, mantissa) = (target.fresh_real(), target.fresh_real());
            let law = cordic(target, [scaled_product, s, mantissa], steps);
            let [vanishes, is_zero] = [t, p].map(|part| target.with(Op::Equal, part, 0));
            target.constraints.extend([law, target.terms.implies(vanishes, is_zero)]);
            [scaled_product, mantissa]
        });
        self.mantissas = Some(mantissas);
        self.exponents.push(exponent);
        let (power, size) = (Rational::from(1) << exponent, target.terms.apply(Op::Abs, &[t]));
        let ties = [(p, mantissas[0]), (t, mantissas[1])].map(|(whole, mantissa)| {
            let scaled = target.with(Op::Mul, mantissa, &power);
            target.terms.apply(Op::Equal, &[whole, scaled])
        });
        let is_smaller =
            target.with(Op::Less, size, if exponent == *EXPONENTS.start() { Rational::new() } else { power.clone() });
        let (is_within, tied) = (target.with(Op::Less, size, power * 2), target.terms.and(&ties));
        let is_larger = target.terms.not(is_within);
        target.constraints.push(target.terms.or(&[is_smaller, is_larger, tied]));
        true
    }
}

#[cfg(test)]
mod tests {
    use isat3_certify::Claim;

    use super::*;

    /// Whether the lemmas for these values admit `claimed` as the result.
    fn admits(op: Op, operands: [&Rational; 2], claimed: &Rational, steps: i32) -> bool {
        let (mut relaxation, mut cord) = (Relaxation::default(), Cord::new(None));
        let [a, b] = [(); 2].map(|()| relaxation.fresh_real());
        cord.relax(&mut relaxation, op, a, b);
        let [p, s, t] = cord.products[0].parts;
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
            cord.products[0].refine(
                &mut relaxation,
                &wrong.into_iter().map(|(part, value)| (part, Value::Number(value))).collect(),
                steps,
            );
        }
        let Product { mantissas, exponents, .. } = &cord.products[0];
        point.extend(
            mantissas
                .unwrap()
                .into_iter()
                .zip([values[0], values[2]].map(|whole| Value::Number(whole.clone() >> *exponents.last().unwrap()))),
        );
        Claim {
            terms: &relaxation.terms,
            variables: &relaxation.variables,
            constraints: &relaxation.constraints,
            stop: &Default::default(),
        }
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
