//! Affine arithmetic: each value is `center + Σ factor * symbol ± error`, with every symbol between -1 and 1.
//!
//! Forms are computed in doubles, and `error` takes a bound on their rounding.

use rug::Rational;
use rustc_hash::FxHashMap;

use super::planes;
use crate::context::{Context, Definition};
use crate::math::{Polynomial, Span, Var};
use crate::text::{Words, double};
use crate::{Checked, require};

/// The greatest relative error of one rounding.
const UNIT: f64 = f64::EPSILON / 2.0;

/// Covers all underflow in one form.
const TINY: f64 = 1e-305;

#[derive(Default)]
struct Form {
    center: f64,
    /// Those of consecutive symbols.
    factors: Vec<f64>,
    first_symbol: usize,
    /// At least the sum of the factors' magnitudes.
    radius: f64,
    error: f64,
}

impl Form {
    fn range(&self) -> Span {
        let spread = (self.radius + self.error).next_up();
        Span::point(self.center).plus(Span(-spread, spread))
    }
}

/// At least the exact value of a sum of so many non-negative products, which came to `computed`.
fn inflated(computed: f64, count: usize) -> f64 {
    computed * (1.0 + (count + 8) as f64 * f64::EPSILON)
}

struct Forms<'a> {
    context: &'a Context,
    forms: FxHashMap<Var, Form>,
    symbols: usize,
}

pub fn refute(context: &Context, words: &mut Words) -> Checked<()> {
    let mut forms = Forms { context, forms: FxHashMap::default(), symbols: 0 };
    loop {
        let (keyword, word) = (words.next()?, words.next()?);
        if keyword == "total" {
            let total = context.polynomial(word)?;
            let range = forms.linear(&total)?.range().interval();
            return require(!range.meets(&context.evaluate(&total)), "the bounds allow the total");
        }
        let var = context.variable(word)?;
        let mut form = match (keyword, &context.definitions[var]) {
            ("box", _) => forms.combine(Span::of(context.state.range(var)), &[])?,
            ("name", _) => forms.forms.remove(&var).ok_or("that variable has no form")?,
            ("sum", Definition::Polynomial(polynomial)) => forms.linear(polynomial)?,
            ("solve", _) => forms.solve(var, context.variable(words.next()?)?)?,
            ("line", _) => match forms.operation(var, words)? {
                Some(form) => form,
                None => return Ok(()),
            },
            _ => return Err("expected a step of affine arithmetic".into()),
        };
        if matches!(keyword, "box" | "name") {
            forms.name_error(&mut form)?;
        }
        forms.forms.insert(var, form);
    }
}

impl Forms<'_> {
    fn form(&self, var: Var) -> Checked<&Form> {
        self.forms.get(&var).ok_or_else(|| "an operand has no form".into())
    }

    /// Turns the error into a new symbol, so that it can cancel.
    fn name_error(&mut self, form: &mut Form) -> Checked<()> {
        if form.factors.is_empty() {
            form.first_symbol = self.symbols;
        }
        self.context.budget.spend((self.symbols - form.first_symbol) as u64)?;
        form.factors.resize(self.symbols - form.first_symbol, 0.0);
        form.factors.push(form.error);
        (form.radius, form.error, self.symbols) = ((form.radius + form.error).next_up(), 0.0, self.symbols + 1);
        Ok(())
    }

    /// Encloses `offset + Σ weight * form`, even if each weight is off by a unit in its last place.
    fn combine(&self, offset: Span, parts: &[(&Form, f64)]) -> Checked<Form> {
        let varying = || parts.iter().filter(|part| !part.0.factors.is_empty());
        let first_symbol = varying().map(|part| part.0.first_symbol).min().unwrap_or(0);
        let end = varying().map(|(form, _)| form.first_symbol + form.factors.len()).max().unwrap_or(0);
        self.context
            .budget
            .spend((end - first_symbol + varying().map(|it| it.0.factors.len()).sum::<usize>()) as u64)?;
        let mut factors = vec![0.0; end - first_symbol];
        for (form, weight) in varying() {
            let pairs = factors[form.first_symbol - first_symbol..].iter_mut().zip(&form.factors);
            pairs.for_each(|(sum, factor)| *sum += weight * factor);
        }
        let mut center = offset.0 / 2.0 + offset.1 / 2.0;
        let (mut error, mut magnitude) = ((offset.1 - center).max(center - offset.0) + TINY, center.abs());
        for (form, weight) in parts {
            let size = form.center.abs() + form.radius + form.error;
            center += weight * form.center;
            error += weight.abs() * form.error + if weight.abs() < TINY { size * TINY } else { 0.0 };
            magnitude += weight.abs() * size;
        }
        let roundings = if parts.is_empty() { 0 } else { parts.len() + 4 };
        let error = inflated(error + magnitude * UNIT * roundings as f64, 3 * parts.len());
        let radius = inflated(factors.iter().map(|factor| factor.abs()).sum(), factors.len());
        let form = Form { center, factors, first_symbol, radius, error };
        let is_bounded = offset.is_finite() && [center, radius, error].iter().all(|it| it.is_finite());
        require(is_bounded, "a form is unbounded").map(|()| form)
    }

    fn linear(&self, polynomial: &Polynomial) -> Checked<Form> {
        let parts = polynomial.varying_terms().map(|(monomial, coefficient)| match monomial[..] {
            [(var, 1)] => Ok((self.form(var)?, coefficient.to_f64())),
            _ => Err(String::from("expected a linear polynomial")),
        });
        let constant = polynomial.0.first_key_value().filter(|term| term.0.is_empty());
        let offset = constant.map_or(Span::point(0.0), |term| Span::of(&crate::math::Interval::point(term.1)));
        self.combine(offset, &parts.collect::<Checked<Vec<_>>>()?)
    }

    /// From a sum that the state fixes.
    fn solve(&self, var: Var, sum: Var) -> Checked<Form> {
        let (Definition::Polynomial(polynomial), Some(value)) =
            (&self.context.definitions[sum], self.context.state.range(sum).as_point())
        else {
            return Err("expected a fixed sum".into());
        };
        let mut rest = polynomial.clone().minus(&Polynomial::constant(value));
        let slope: Rational = rest.0.remove(&[(var, 1)][..]).ok_or("the variable is not in the sum")?;
        self.linear(&rest.scaled(&-slope.recip()))
    }

    /// Reads a slope for each operand. Nothing if an operand has no value left, which is a contradiction.
    fn operation(&self, var: Var, words: &mut Words) -> Checked<Option<Form>> {
        require(self.context.is_defined(var), "the operation may be undefined")?;
        let (shape, operands) = planes::shape(&self.context.definitions[var]).ok_or("that is no operation")?;
        let (mut parts, mut ranges) = (Vec::new(), Vec::new());
        for &operand in &operands {
            let form = self.form(operand)?;
            parts.push((form, double(words.next()?)?));
            ranges.push(form.range().intersect(Span::of(self.context.state.range(operand))));
        }
        let slopes: Vec<f64> = parts.iter().map(|part| part.1).collect();
        let offset = planes::offset(shape, &slopes, &ranges, self.context.state.range(operands[0]));
        offset.map(|offset| self.combine(offset, &parts)).transpose()
    }
}
