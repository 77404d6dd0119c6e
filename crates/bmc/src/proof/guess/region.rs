//! What may still hold at one control location. Each state that shows up weakens it, and it cannot weaken for ever.

use isat3_term::{Division, FloatOp, FloatValue, IntOp, Op, Rounding, Sort, Term, Terms};
use rug::{Integer, Rational};

use super::templates::{Language, Template};
use crate::algebra::{Polynomial, Subspace};
use crate::proof::shape::{Shape, State};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fact {
    Equation(usize),
    Congruence(usize),
    Bound(usize),
    Predicate(usize),
}

#[derive(Clone)]
struct Bound {
    limit: Rational,
    raises: u32,
}

pub struct Region {
    equations: Subspace,
    /// For each of the language's integers, one value and the gcd of the differences from it.
    congruences: Vec<(Integer, Integer)>,
    bounds: Vec<Option<Bound>>,
    truths: Vec<Option<bool>>,
}

impl Region {
    pub fn new(language: &Language, state: &State, truths: &[Option<bool>]) -> Region {
        let bound = |template: &Template| {
            Some(Bound { limit: template.first_limit(&template.form.at(&state.numbers)?), raises: 0 })
        };
        let mut region = Region {
            equations: Subspace::spanned_by(language.monomials.iter().cloned()),
            congruences: language
                .integers
                .iter()
                .map(|&place| (state.numbers[place].clone().unwrap_or_default().numer().clone(), 0.into()))
                .collect(),
            bounds: language.templates.iter().map(bound).collect(),
            truths: if language.has_predicates { truths.to_vec() } else { Vec::new() },
        };
        region.admit(language, state, truths, false);
        region
    }

    /// Returns whether the state was outside. One that `is_reached` does not use up the patience with a bound.
    pub fn admit(&mut self, language: &Language, state: &State, truths: &[Option<bool>], is_reached: bool) -> bool {
        let mut has_grown = self.equations.restrict(|member| member.at(&state.numbers));
        for ((base, modulus), &place) in self.congruences.iter_mut().zip(&language.integers) {
            let divisor =
                state.numbers[place].as_ref().map_or(1.into(), |value| (value.numer().clone() - &*base).gcd(modulus));
            has_grown |= std::mem::replace(modulus, divisor) != *modulus;
        }
        for (bound, template) in self.bounds.iter_mut().zip(&language.templates) {
            let Some(Bound { limit, raises }) = bound else { continue };
            match template.form.at(&state.numbers) {
                Some(value) if value <= *limit => continue,
                Some(value) if is_reached => *limit = template.first_limit(&value),
                value => {
                    *bound = value
                        .and_then(|value| template.raised_limit(&value, *raises))
                        .map(|limit| Bound { limit, raises: *raises + 1 })
                }
            }
            has_grown = true;
        }
        for (known, truth) in self.truths.iter_mut().zip(truths) {
            has_grown |= known.take_if(|known| Some(*known) != *truth).is_some();
        }
        has_grown
    }

    pub fn renew_patience(&mut self) {
        self.bounds.iter_mut().flatten().for_each(|bound| bound.raises = 0);
    }

    /// For a fact that can be neither proved nor refuted.
    pub fn loosen(&mut self, language: &Language, fact: Fact) {
        match fact {
            Fact::Equation(place) => _ = self.equations.basis.remove(place),
            Fact::Congruence(place) => self.congruences[place].1 = 1.into(),
            Fact::Bound(place) => {
                let raised = |Bound { limit, raises }| {
                    Some(Bound { limit: language.templates[place].loosened_limit(&limit, raises)?, raises: raises + 4 })
                };
                self.bounds[place] = self.bounds[place].take().and_then(raised);
            }
            Fact::Predicate(place) => self.truths[place] = None,
        }
    }

    /// Without those that plainly follow from the bounds of single variables.
    pub fn facts(&self, language: &Language, shape: &Shape, terms: &mut Terms) -> Vec<(Fact, Term)> {
        let bounds = || {
            self.bounds
                .iter()
                .zip(&language.templates)
                .enumerate()
                .filter_map(|(place, (bound, template))| Some((place, &template.form, &bound.as_ref()?.limit)))
        };
        // For each variable, the most that it and its negation may be.
        let mut most: Vec<[Option<Rational>; 2]> = shape
            .ranges
            .iter()
            .map(|range| {
                [range.upper.as_ref().map(|end| end.value.clone()), range.lower.as_ref().map(|end| -end.value.clone())]
            })
            .collect();
        let implied = |most: &[[Option<Rational>; 2]], form: &Polynomial| {
            let part = |(monomial, factor): (&Vec<usize>, &Rational)| {
                Some(
                    most[*monomial.first().filter(|_| monomial.len() == 1)?][usize::from(*factor < 0)].clone()?
                        * &*factor.as_abs(),
                )
            };
            form.0.iter().map(part).sum::<Option<Rational>>()
        };
        let mut facts = Vec::new();
        for (place, equation) in self.equations.basis.iter().enumerate() {
            let (form, value) = equation.as_bound();
            if let ([variable], Some(factor)) = (&form.variables().collect::<Vec<_>>()[..], form.0.values().next()) {
                most[*variable] = [Some(value.clone() * factor), Some(-value.clone() * factor)];
            }
            let sides = [form.term(terms, &shape.variables), terms.number(value)];
            facts.push((Fact::Equation(place), terms.apply(Op::Equal, &sides)));
        }
        for (place, form, limit) in bounds() {
            if implied(&most, form).is_none_or(|known| known > *limit) {
                if let ([variable], Some(factor)) = (&form.variables().collect::<Vec<_>>()[..], form.0.values().next())
                {
                    most[*variable][usize::from(*factor < 0)] = Some(limit.clone() / &*factor.as_abs());
                }
                facts.push((Fact::Bound(place), bound_formula(shape, terms, form, limit)));
            }
        }
        for (place, (base, modulus)) in self.congruences.iter().enumerate().filter(|(_, (_, modulus))| *modulus != 1) {
            let (variable, divisor) = (shape.variables[language.integers[place]], terms.number(modulus));
            let sides = match modulus.is_zero() {
                true => [variable, terms.number(base)],
                false => [
                    terms.apply(Op::Int(IntOp::Remainder(Division::Euclidean)), &[variable, divisor]),
                    terms.number(base.clone().modulo(modulus)),
                ],
            };
            facts.push((Fact::Congruence(place), terms.apply(Op::Equal, &sides)));
        }
        for (place, truth) in self.truths.iter().enumerate().filter_map(|(place, truth)| Some((place, (*truth)?))) {
            let predicate = &shape.predicates[place];
            let is_exact = predicate
                .difference
                .as_ref()
                .filter(|sum| sum.variables().all(|place| !matches!(shape.sorts[place], Sort::Float(_))));
            let is_negative = |sum: Polynomial| {
                let (form, limit) = sum.as_bound();
                implied(&most, &form).is_some_and(|known| known < limit)
            };
            if !is_exact.is_some_and(|sum| is_negative(sum.clone()) || is_negative(sum.scaled(&(-1).into()))) {
                facts.push((
                    Fact::Predicate(place),
                    if truth { predicate.formula } else { terms.not(predicate.formula) },
                ));
            }
        }
        facts
    }
}

/// Narrowing gets no bounds out of a quadratic form, and the error of a float is known only within bounds.
fn bound_formula(shape: &Shape, terms: &mut Terms, form: &Polynomial, limit: &Rational) -> Term {
    let mut parts = vec![form.bound_term(terms, &shape.variables, limit, false)];
    for (place, ends) in super::clouds::envelope(form, limit).filter(|_| form.degree() == 2).into_iter().flatten() {
        if let (Sort::Float(format), [Some(low), Some(high)]) = (shape.sorts[place], ends.map(Rational::from_f64)) {
            let [low, high] =
                [low, high].map(|end| terms.float(FloatValue::round(format, &end, Rounding::NearestEven)));
            parts.extend(
                [[low, shape.variables[place]], [shape.variables[place], high]]
                    .map(|pair| terms.apply(Op::Float(FloatOp::LessEq), &pair)),
            );
        }
    }
    terms.and(&parts)
}
