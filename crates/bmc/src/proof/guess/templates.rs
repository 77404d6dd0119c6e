//! The facts that are guessed: equations, congruences, the model's comparisons, and upper bounds of some polynomials.

use std::collections::BTreeSet;

use isat3_term::Sort;
use rug::{Rational, ops::Pow};

use crate::algebra::rounding::up_to_digits;
use crate::algebra::{Monomial, Polynomial};
use crate::proof::shape::{Role, Shape};

const MOST_IN_EQUATIONS: usize = 40;
const MOST_IN_OCTAGONS: usize = 8;
const MOST_TEMPLATES: usize = 250;

/// How a bound that fails gives way.
#[derive(Clone, Copy, PartialEq)]
pub enum Ladder {
    Whole,
    Coarse,
    /// For a form that is worth finding the least level of.
    Fine,
    /// For one that some steps conserve: any level serves that the others keep.
    Conserved,
}

pub struct Template {
    pub form: Polynomial,
    /// Values that the model suggests as limits.
    pub thresholds: BTreeSet<Rational>,
    pub ladder: Ladder,
    /// No lower limit is likely to hold.
    pub least: Option<Rational>,
    /// The size of its values in runs, if known. A limit near 0 grows by parts of this.
    pub scale: Rational,
}

#[derive(Default)]
pub struct Language {
    /// The variables that make up the location.
    pub control: Vec<usize>,
    /// Equations are over these.
    pub monomials: Vec<Monomial>,
    /// The variables that may have a congruence.
    pub integers: Vec<usize>,
    pub templates: Vec<Template>,
    pub has_predicates: bool,
}

impl Template {
    /// The thresholds are the limits that the model puts on the form, and its values where one variable is at such a limit.
    pub fn new(shape: &Shape, form: Polynomial, ladder: Ladder) -> Template {
        let (mut thresholds, negated) = (BTreeSet::from([Rational::new(), form.offset()]), form.scaled(&(-1).into()));
        let is_related =
            |sum: &&Polynomial| sum.variables().next().is_some_and(|place| form.variables().any(|own| own == place));
        for (own, limit) in shape
            .predicates
            .iter()
            .filter_map(|predicate| predicate.difference.as_ref())
            .filter(is_related)
            .map(Polynomial::as_bound)
        {
            thresholds.extend(
                (own == form).then(|| limit.clone()).into_iter().chain((own == negated).then(|| -limit.clone())),
            );
            if let ([place], Some(factor)) = (&own.variables().collect::<Vec<_>>()[..], own.0.values().next()) {
                let (value, on_axis) =
                    (limit * factor, form.0.iter().filter(|(monomial, _)| monomial.iter().all(|own| own == place)));
                thresholds
                    .insert(on_axis.map(|(monomial, factor)| value.clone().pow(monomial.len() as u32) * factor).sum());
            }
        }
        let ladder = if shape.is_whole(&form) { Ladder::Whole } else { ladder };
        if ladder == Ladder::Whole {
            thresholds = thresholds
                .into_iter()
                .flat_map(|threshold| [-1, 0, 1].map(|step| threshold.clone().floor() + step))
                .collect();
        }
        Template { form, thresholds, ladder, least: None, scale: Rational::new() }
    }

    fn limit_above(&self, value: &Rational, fallback: Option<Rational>) -> Option<Rational> {
        self.thresholds.range(value.clone()..).next().cloned().into_iter().chain(fallback).min()
    }

    pub fn first_limit(&self, value: &Rational) -> Rational {
        let simple =
            if self.ladder == Ladder::Whole || value.is_zero() { value.clone() } else { up_to_digits(value, 5) };
        self.limit_above(value, Some(simple)).max(self.least.clone()).unwrap_or_default()
    }

    /// After a state with this value, and so many before it. Nothing if the bound is given up.
    pub fn raised_limit(&self, value: &Rational, raises: u32) -> Option<Rational> {
        let grown = |percent: u32| {
            Some(up_to_digits(&(value.clone().abs().max(self.scale.clone()) * percent / 100u32 + value), 2))
        };
        match (self.ladder, raises) {
            (Ladder::Whole, 0..2) | (Ladder::Coarse, 0) => Some(self.first_limit(value)),
            (Ladder::Whole, 2..5) | (Ladder::Coarse, 8..11) => self.limit_above(value, None),
            (Ladder::Coarse, 1..8) => {
                self.limit_above(value, grown(if *value < 0 { 90 } else { 12 * raises * raises }))
            }
            (Ladder::Conserved, 0..2) => self.limit_above(value, grown(1)),
            (Ladder::Conserved, 2..8) => {
                self.limit_above(value, None).or(grown(10 * raises * raises).filter(|_| raises < 5))
            }
            (Ladder::Fine, 0..24) => self.limit_above(value, grown(2 + raises / 2 + raises.pow(3) / 150)),
            (Ladder::Fine, 24..28) => self.limit_above(value, None),
            _ => None,
        }
    }

    pub fn loosened_limit(&self, limit: &Rational, raises: u32) -> Option<Rational> {
        self.raised_limit(&(limit.clone().abs() / 1000u32 + limit), raises + 1).filter(|raised| raised > limit)
    }
}

impl Language {
    /// Without `control`, small integers count as numbers.
    pub fn plain(shape: &Shape, control: Vec<usize>) -> Language {
        let is_number = |&place: &usize| {
            shape.sorts[place] != Sort::Bool && shape.roles[place] != Role::Input && !control.contains(&place)
        };
        let numbers: Vec<usize> = (0..shape.variables.len()).filter(is_number).collect();
        let data: Vec<usize> = numbers
            .iter()
            .copied()
            .filter(|&place| shape.roles[place] == Role::Data && !matches!(shape.sorts[place], Sort::Float(_)))
            .collect();
        let compared = shape
            .predicates
            .iter()
            .filter_map(|predicate| predicate.difference.as_ref())
            .filter(|sum| sum.degree() == 1 && sum.variables().all(|place| data.contains(&place)));
        let pairs = data.iter().filter(|_| data.len() <= MOST_IN_OCTAGONS).flat_map(|&second| {
            data.iter().take_while(move |&&first| first < second).map(move |&first| (first, second))
        });
        let octagons = pairs.flat_map(|(first, second)| {
            [-1, 1].map(|sign| Polynomial::variable(first).plus(&sign.into(), &Polynomial::variable(second)))
        });
        let mut language = Language { has_predicates: true, ..Language::default() };
        language.add_both(
            shape,
            numbers.iter().map(|&place| Polynomial::variable(place)).chain(compared.cloned()).chain(octagons),
            Ladder::Coarse,
        );
        let exact = numbers.iter().filter(|&&place| !matches!(shape.sorts[place], Sort::Float(_)));
        language.monomials =
            [Vec::new()].into_iter().chain(exact.take(MOST_IN_EQUATIONS).map(|&place| vec![place])).collect();
        Language { control, ..language }
    }

    /// Bounds from above and from below.
    pub fn add_both(&mut self, shape: &Shape, forms: impl IntoIterator<Item = Polynomial>, ladder: Ladder) {
        for form in forms.into_iter().flat_map(|sum| [sum.as_bound().0, sum.as_bound().0.scaled(&(-1).into())]) {
            if self.templates.len() < MOST_TEMPLATES
                && form.degree() > 0
                && !self.templates.iter().any(|known| known.form == form)
            {
                self.templates.push(Template::new(shape, form, ladder));
            }
        }
    }
}
