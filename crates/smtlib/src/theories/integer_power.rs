//! `**` on integers. With an unknown exponent the power is a variable: a condition settles its sign and the bases 0, 1
//! and -1, and lemmas are added wherever a solution gets the rest wrong.

use isat3_fold::Folder;
use isat3_term::{Division, IntOp, Op, Term, Terms, Value};
use rug::ops::Pow;
use rug::{Float, Integer};

use super::transcendental::MAX_EXPONENT;
use crate::elaborator::Elaborator;
use crate::sorts::Type;
use crate::unspecified::POWER;

const MAX_POWER_BITS: u64 = 1 << 22;
/// Up to this exponent, a lemma gives the power of any base as a polynomial.
const MAX_DEGREE: u32 = 64;
const MODULO: Op = Op::Int(IntOp::Remainder(Division::Euclidean));

/// Nothing if it is too large. The exponent is not negative.
pub fn exact(base: &Integer, exponent: &Integer) -> Option<Integer> {
    if base.significant_bits() <= 1 {
        return Some(base.clone().pow(if exponent.is_zero() { 0 } else { 2 - u32::from(exponent.is_odd()) }));
    }
    let exponent = exponent.to_u32()?;
    (u64::from(base.significant_bits() - 1) * u64::from(exponent) <= MAX_POWER_BITS).then(|| base.clone().pow(exponent))
}

fn at_least(fold: &mut Folder, term: Term, least: impl Into<rug::Rational>) -> Term {
    let least = fold.number(least);
    fold.apply(Op::LessEq, &[least, term])
}

fn rule(fold: &mut Folder, premises: [Term; 2], conclusion: Term) -> Term {
    let premise = fold.and(premises[0], premises[1]);
    let is_void = fold.not(premise);
    fold.or(is_void, conclusion)
}

impl Elaborator {
    /// For a negative exponent the standard has `(div 1 (** base (- exponent)))`. There only its parity matters.
    pub(super) fn integer_power(&mut self, base: Term, exponent: Term) -> Term {
        let fold = &mut self.fold;
        let (is_negative, parity) = (fold.with_number(Op::Less, exponent, 0), fold.with_number(MODULO, exponent, 2));
        let (natural, [zero, one]) = (fold.ite(is_negative, parity, exponent), [0, 1].map(|value| fold.number(value)));
        let power = self.natural_power(base, natural);
        if is_negative == self.fold.no {
            return power;
        }
        let by_zero = self.total("div", Op::Int(IntOp::Quotient(Division::Euclidean)), Type::Int.of(one), zero);
        let fold = &mut self.fold;
        let size = fold.apply(Op::Abs, &[base]);
        let (is_zero, is_large) = (fold.equal(base, zero), at_least(fold, size, 2));
        let unless_zero = fold.ite(is_large, zero, power);
        let reciprocal = fold.ite(is_zero, by_zero, unless_zero);
        fold.ite(is_negative, reciprocal, power)
    }

    fn natural_power(&mut self, base: Term, exponent: Term) -> Term {
        let [known_base, known_exponent] = [base, exponent].map(|term| self.fold.terms.as_number(term));
        if let Some(power) = known_base.zip(known_exponent).and_then(|(base, n)| exact(base.numer(), n.numer())) {
            let power = self.fold.number(power);
            self.fold.patience.spend(self.fold.words(power));
            return power;
        }
        if let Some(degree) = known_exponent.and_then(|n| n.numer().to_u32()).filter(|&n| n <= MAX_EXPONENT) {
            return self.fold.apply(Op::Pow(degree), &[base]);
        }
        let arguments = [base, exponent].map(|term| Type::Int.of(term));
        self.implicit(POWER, self.fold.yes, &arguments, Type::Int, |elaborator, power| {
            Some(condition(&mut elaborator.fold, base, exponent, power))
        })
    }

    /// Those among the variables, each after its base and its exponent.
    pub fn powers(&self, variables: &[Term]) -> Vec<[Term; 3]> {
        let operation = |&power: &Term| {
            let application = Some(&self.unspecified.get(&power)?.application).filter(|it| it.function == POWER)?;
            Some([application.arguments[0].term, application.arguments[1].term, power])
        };
        variables.iter().filter_map(operation).collect()
    }

    /// That no power among the variables has a greater exponent.
    pub fn exponents_at_most(&mut self, variables: &[Term], limit: u64) -> Term {
        let bounds = self.powers(variables).into_iter().map(|it| self.fold.with_number(Op::LessEq, it[1], limit));
        let bounds: Vec<Term> = bounds.collect();
        self.fold.terms.and(&bounds)
    }

    /// Lemmas that exclude the point at which `values` evaluates, or none if it has all powers right.
    /// Nothing if that cannot be told.
    pub fn power_lemmas(
        &mut self,
        variables: &[Term],
        values: impl FnOnce(&Terms, &[Term]) -> Vec<Option<Value>>,
    ) -> Option<Vec<Term>> {
        let operations = self.powers(variables).concat();
        let values = values(&self.fold.terms, &operations).into_iter().map(|value| match value {
            Some(Value::Number(number)) => Some(number.into_numer_denom().0),
            _ => None,
        });
        let (values, mut found): (Vec<Integer>, _) = (values.collect::<Option<_>>()?, Vec::new());
        for (terms, values) in operations.as_chunks().0.iter().zip(values.as_chunks().0) {
            found.extend(lemmas(&mut self.fold, *terms, values)?);
        }
        Some(found)
    }
}

fn condition(fold: &mut Folder, base: Term, exponent: Term, power: Term) -> Term {
    let [base_size, size] = [base, power].map(|term| fold.apply(Op::Abs, &[term]));
    let (is_proper, is_large) = (at_least(fold, exponent, 1), at_least(fold, base_size, 2));
    let (is_empty, is_small, yes) = (fold.not(is_proper), fold.not(is_large), fold.yes);
    let (is_one, keeps_size) = (fold.with_number(Op::Equal, power, 1), fold.equal(size, base_size));
    let (grows, passes_exponent) =
        (fold.apply(Op::LessEq, &[base_size, size]), fold.apply(Op::Less, &[exponent, size]));
    let [is_negative, has_negative_base] = [power, base].map(|term| fold.with_number(Op::Less, term, 0));
    let parity = fold.with_number(MODULO, exponent, 2);
    let is_odd = fold.is_nonzero(parity);
    let must_be_negative = fold.and(has_negative_base, is_odd);
    let mut facts = vec![
        rule(fold, [is_empty, yes], is_one),
        rule(fold, [is_proper, is_small], keeps_size),
        rule(fold, [is_proper, yes], grows),
        rule(fold, [is_large, yes], passes_exponent),
        fold.equal(is_negative, must_be_negative),
    ];
    if fold.is_constant(base) && is_large == yes {
        let rest = fold.apply(MODULO, &[power, base]);
        let is_multiple = fold.with_number(Op::Equal, rest, 0);
        facts.push(rule(fold, [is_proper, yes], is_multiple));
    }
    fold.terms.and(&facts)
}

/// The size of a power rises with its exponent and with the size of its base. That is stated at the exponent that was
/// found, or on the way to it, and at the two exponents around the power that was found.
fn lemmas(fold: &mut Folder, [base, exponent, power]: [Term; 3], [b, n, p]: &[Integer; 3]) -> Option<Vec<Term>> {
    let (b_size, p_size) = (b.clone().abs(), p.clone().abs());
    if b_size < 2 {
        return Some(Vec::new());
    }
    let log = |value: &Integer| Float::with_val(53, value).log2().to_f64();
    let below = (log(&p_size) / log(&b_size)) as u32;
    let step = n.to_u32().unwrap_or(u32::MAX).min(below.saturating_mul(2).saturating_add(4));
    if step == *n && exact(b, n)? == *p {
        return Some(Vec::new());
    }
    let ([base_size, size], mut lemmas) = ([base, power].map(|term| fold.apply(Op::Abs, &[term])), Vec::new());
    for anchor in [step, below, below + 1] {
        let value = exact(&b_size, &anchor.into())?;
        let limits = [(base_size, b_size.clone()), (exponent, anchor.into()), (size, value)];
        let [wide, long, large] = limits.clone().map(|(term, limit)| at_least(fold, term, limit));
        let [narrow, short, small] = limits.map(|(term, limit)| fold.with_number(Op::LessEq, term, limit));
        lemmas.extend([rule(fold, [wide, long], large), rule(fold, [narrow, short], small)]);
    }
    if step == *n && step <= MAX_DEGREE && !fold.is_constant(base) {
        let (is_here, polynomial) = (fold.with_number(Op::Equal, exponent, step), fold.apply(Op::Pow(step), &[base]));
        let agrees = fold.equal(power, polynomial);
        lemmas.push(rule(fold, [is_here, fold.yes], agrees));
    }
    Some(lemmas)
}
