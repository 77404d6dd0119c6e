//! The range of a variable against what interval arithmetic makes of its definition.
//!
//! That is exact but for gaps: those of a quotient around a zero divisor, and those between products of integers.

use rug::Rational;

use crate::context::{Context, Definition, Literal};
use crate::math::{End, Interval, Var};
use crate::{Checked, require};

const DEEPEST_BISECTION: u32 = 300;

fn is_refuted(context: &Context, var: Var) -> bool {
    context.image(var).is_none_or(|image| !image.meets(context.state.range(var)))
}

pub fn refute(context: &mut Context, var: Var) -> Checked<()> {
    let is_curve = matches!(context.definitions[var], Definition::Curve { .. });
    context.budget.spend(if is_curve { 500 } else { 20 })?;
    if is_refuted(context, var) {
        return Ok(());
    }
    let factors: Vec<Var> = match &context.definitions[var] {
        Definition::Polynomial(product) if product.0.len() == 1 => product.variables().take(2).collect(),
        Definition::Quotient { operands, .. } => operands.to_vec(),
        _ => Vec::new(),
    };
    let straddles = |range: &Interval| range.meets(&Interval::point(0)) && range.as_point().is_none();
    if let Some(&factor) = factors.iter().find(|&&factor| straddles(context.state.range(factor))) {
        let [below, above] =
            [true, false].map(|is_upper| Literal::Bound { var: factor, is_upper, end: End::new(0, true) });
        let cases = [vec![below.negated(), above.negated()], vec![below], vec![above]];
        return cases.iter().try_for_each(|case| context.assuming(case, |context| refute(context, var)));
    }
    let mut integers = factors.into_iter().filter(|&it| context.state.is_integer(it)).collect::<Vec<_>>().into_iter();
    require(
        integers.any(|factor| bisect(context, var, factor, DEEPEST_BISECTION).is_ok()),
        "the definition gives no contradiction",
    )
}

/// The factor has one sign. Only the half with the gap in it may survive.
fn bisect(context: &mut Context, var: Var, factor: Var, depth: u32) -> Checked<()> {
    context.budget.spend(1 << 12)?;
    if is_refuted(context, var) {
        return Ok(());
    }
    let range = context.state.range(factor);
    require(depth > 0 && range.as_point().is_none(), "there is no gap")?;
    let middle = match range.0.each_ref().map(|end| end.as_ref().map(|end| &*end.value)) {
        [Some(lower), Some(upper)] => Rational::from(lower + upper) / 2,
        [lower, upper] => lower.or(upper).cloned().unwrap_or_default() * 2,
    };
    let below = Literal::Bound { var: factor, is_upper: true, end: End::new(middle, false) };
    [below.negated(), below]
        .into_iter()
        .try_for_each(|half| context.assuming(&[half], |it| bisect(it, var, factor, depth - 1)))
}
