//! Floating-point operations, under whatever liberties the target, the flags and the program allow.
//!
//! Rounding is monotonic, so an operation on intervals takes its extremes at their ends. A result that may keep excess
//! precision, or be rounded otherwise, lies within one step of the nearest.

use isat3_c::FloatModel;
use isat3_c::ir::{Arithmetic, Comparison, Scalar, arithmetic};
use isat3_fold::Folder;
use isat3_term::{FloatOp, FloatValue, Format, Rounding};

use crate::value::{Datum, from_ordinal, to_bits, to_float, to_ordinal};

/// In steps.
pub const WIDE_COST: u64 = 100;
const FAR: u64 = u64::MAX - 2;

/// NaN gives NaN at both ends.
#[inline]
pub fn ends(datum: Datum, format: Format) -> Option<[f64; 2]> {
    match datum {
        Datum::Bits(bits) => Some([to_float(bits, format); 2]),
        Datum::Loose(low, high) => Some([low, high]),
        Datum::Nan => Some([f64::NAN; 2]),
        _ => None,
    }
}

#[inline]
pub fn nearest(value: f64, format: Format) -> Datum {
    if value.is_nan() { Datum::Nan } else { Datum::Bits(to_bits(value, format)) }
}

/// The float so many steps from the nearest.
pub fn step(value: f64, format: Format, steps: i128) -> f64 {
    let scalar = Scalar::Float(format);
    to_float(from_ordinal(to_ordinal(to_bits(value, format), scalar) + steps, scalar), format)
}

pub fn between(low: f64, high: f64, format: Format) -> Datum {
    let [low, high] = [low, high].map(|end| to_float(to_bits(end, format), format));
    match () {
        () if low.is_nan() || high.is_nan() => Datum::Unknown,
        () if low == high && low != 0.0 => nearest(low, format),
        () if low == high => Datum::Loose(-0.0, 0.0),
        () => Datum::Loose(low, high),
    }
}

#[inline]
fn is_sloppy(model: &FloatModel, format: Format) -> bool {
    model.has_any_rounding || model.is_unruly || format.precision() < model.register_precision
}

/// As with `-ffast-math`: the compiler takes liberties, but the processor's precision is the usual one.
pub fn is_rearranged(model: &FloatModel) -> bool {
    model.is_unruly && !model.has_any_rounding
}

/// With room for a reciprocal, and for another order of a sum, whose error grows with its largest term.
pub fn rearranged(format: Format, [low, high]: [f64; 2], largest_term: f64) -> Datum {
    let margin = 2.0 * (step(largest_term, format, 1) - largest_term) * f64::from(largest_term > 0.0);
    let ends = [(low - margin, -4), (high + margin, 4)]
        .map(|(end, steps)| if end == 0.0 { end } else { step(end, format, steps) });
    if ends.iter().all(|end| end.is_finite()) { between(ends[0], ends[1], format) } else { Datum::Unknown }
}

/// The result of an operation that rounds, from the least and greatest that doubles give.
pub fn rounded(
    model: &FloatModel,
    format: Format,
    [low, high]: [f64; 2],
    is_exact: bool,
    may_stay_unrounded: bool,
) -> Datum {
    let is_exact = is_exact && low == high && to_float(to_bits(low, format), format) == low;
    let widened = [step(low, format, -1), step(high, format, 1)];
    match () {
        () if is_exact && low == 0.0 && model.has_any_rounding => Datum::Loose(-0.0, 0.0),
        () if is_exact => nearest(low, format),
        () if !is_sloppy(model, format) && !may_stay_unrounded => between(low, high, format),
        // A register may hold a finite number beyond the format.
        () if widened.iter().any(|end| !end.is_finite()) || model.is_unruly && !is_rearranged(model) => Datum::Unknown,
        () => between(widened[0], widened[1], format),
    }
}

/// Doubles have more than twice the digits of singles, so rounding twice does no harm.
#[inline(always)]
fn apply(operator: Arithmetic, a: f64, b: f64) -> f64 {
    match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        _ => a / b,
    }
}

fn is_exact(operator: Arithmetic, a: f64, b: f64, result: f64) -> bool {
    // Below this, the error of a product may itself underflow.
    const TINY: f64 = 1e-280;
    match operator {
        _ if a == 0.0 || b == 0.0 || a.is_infinite() || b.is_infinite() => true,
        Arithmetic::Add => result - a == b && result - b == a,
        Arithmetic::Subtract => is_exact(Arithmetic::Add, a, -b, result),
        Arithmetic::Multiply => result.abs() > TINY && a.mul_add(b, -result) == 0.0,
        _ => a.abs() > TINY && result.mul_add(b, -a) == 0.0,
    }
}

#[inline(always)]
pub fn compute(model: &FloatModel, operator: Arithmetic, format: Format, a: Datum, b: Datum) -> Datum {
    match (a, b) {
        (Datum::Bits(x), Datum::Bits(y)) if !is_sloppy(model, format) && !model.may_fuse => {
            nearest(apply(operator, to_float(x, format), to_float(y, format)), format)
        }
        _ => compute_loosely(model, operator, format, a, b),
    }
}

fn compute_loosely(model: &FloatModel, operator: Arithmetic, format: Format, a: Datum, b: Datum) -> Datum {
    if format.width() > 64 {
        let op = match operator {
            Arithmetic::Multiply => FloatOp::Mul,
            Arithmetic::Divide => FloatOp::Div,
            _ => FloatOp::Add,
        };
        return exactly(model, &op, format, &[a, if operator == Arithmetic::Subtract { negate(b, format) } else { b }]);
    }
    let (Some(x), Some(y)) = (ends(a, format), ends(b, format)) else { return Datum::Unknown };
    if model.is_unruly && (!is_rearranged(model) || is_unreliable(model, format, x) || is_unreliable(model, format, y))
    {
        return Datum::Unknown;
    }
    let are_points = !matches!(a, Datum::Loose(..)) && !matches!(b, Datum::Loose(..));
    let corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| apply(operator, x[i], y[j]));
    let (has_zero, has_infinity) =
        (|[low, high]: [f64; 2]| low <= 0.0 && 0.0 <= high, |ends: [f64; 2]| ends.iter().any(|end| end.is_infinite()));
    let is_singular = match operator {
        Arithmetic::Multiply => has_zero(x) && has_infinity(y) || has_zero(y) && has_infinity(x),
        Arithmetic::Divide => has_zero(y) && (has_zero(x) || matches!(b, Datum::Loose(..))),
        _ => false,
    };
    match () {
        () if !model.is_unruly && (x[0].is_nan() || y[0].is_nan() || are_points && corners[0].is_nan()) => Datum::Nan,
        () if is_singular || corners.iter().any(|corner| corner.is_nan()) => Datum::Unknown,
        () => {
            let hull = [f64::min, f64::max].map(|extreme| corners.into_iter().fold(corners[0], extreme));
            let is_exact = are_points && is_exact(operator, x[0], y[0], corners[0]);
            let is_sum = matches!(operator, Arithmetic::Add | Arithmetic::Subtract);
            let largest = x.iter().chain(&y).fold(0.0, |most: f64, end| most.max(end.abs()));
            match are_points && !is_sloppy(model, format) && operator != Arithmetic::Multiply {
                _ if model.is_unruly => rearranged(format, hull, if is_sum { largest } else { 0.0 }),
                true => nearest(corners[0], format),
                false => rounded(model, format, hull, is_exact, model.may_fuse && operator == Arithmetic::Multiply),
            }
        }
    }
}

/// By exact arithmetic, for any format. Unknown unless every rounding that may be in force agrees.
pub fn exactly(model: &FloatModel, op: &dyn Fn(Rounding) -> FloatOp, format: Format, operands: &[Datum]) -> Datum {
    let mut fold = Folder::default();
    let terms: Option<Vec<_>> =
        operands.iter().map(|operand| Some(fold.terms.float(operand.exact_float(format)?))).collect();
    terms.map_or(Datum::Unknown, |terms| fold_exactly(model, op, &mut fold, &terms))
}

fn fold_exactly(
    model: &FloatModel,
    op: &dyn Fn(Rounding) -> FloatOp,
    fold: &mut Folder,
    terms: &[isat3_term::Term],
) -> Datum {
    let result = fold.float(op(Rounding::NearestEven), terms);
    let (value, whole) = (fold.terms.as_float(result), fold.as_integer(result));
    let is_open = model.may_fuse || value.is_some_and(|value| is_sloppy(model, value.format));
    match (value, whole) {
        _ if model.is_unruly
            || is_open && fold.float(op(Rounding::Down), terms) != fold.float(op(Rounding::Up), terms) =>
        {
            Datum::Unknown
        }
        (Some(FloatValue { rank: None, .. }), _) => Datum::Nan,
        (Some(value), _) if value.format.width() > 64 => Datum::wide(value),
        (Some(value), _) => Datum::Bits(value.to_bits() as u64),
        (_, whole) => whole.map_or(Datum::Unknown, |whole| Datum::Bits(whole as u64)),
    }
}

pub fn widen(value: f64, format: Format) -> Datum {
    match exactly(
        &FloatModel::default(),
        &|rounding| FloatOp::Convert(format, rounding),
        Format::DOUBLE,
        &[Datum::Bits(value.to_bits())],
    ) {
        Datum::Nan => Datum::wide(FloatValue::nan(format)),
        wide => wide,
    }
}

pub fn negate(datum: Datum, format: Format) -> Datum {
    match datum {
        Datum::Bits(bits) => Datum::Bits(bits ^ 1 << (format.width() - 1)),
        Datum::Wide(low, high) => Datum::Wide(low, high ^ 1 << (format.width() - 65)),
        Datum::Loose(low, high) => Datum::Loose(-high, -low),
        other => other,
    }
}

/// With `-ffast-math`, only zeros and normal numbers behave.
pub fn is_unreliable(model: &FloatModel, format: Format, ends: [f64; 2]) -> bool {
    model.is_unruly
        && ends.iter().any(|&end| {
            end != 0.0 && !if format == Format::SINGLE { (end as f32).is_normal() } else { end.is_normal() }
        })
}

/// The outcome, and how many floats lie between the operands.
#[inline(always)]
pub fn compare(model: &FloatModel, comparison: Comparison, format: Format, a: Datum, b: Datum) -> (Option<bool>, u64) {
    if format.width() > 64 {
        let rank = |datum: Datum| Some(datum.exact_float(format)?.rank.map(|rank| if rank == -1 { 0 } else { rank }));
        return match (rank(a), rank(b)) {
            (Some(Some(x)), Some(Some(y))) if !model.is_unruly => {
                (Some(comparison.holds(x, y)), (x.abs_diff(y) >> (format.width() - 63)) as u64)
            }
            (Some(_), Some(_)) if !model.is_unruly => (Some(comparison == Comparison::NotEqual), FAR),
            _ => (None, FAR),
        };
    }
    let (Some(x), Some(y)) = (ends(a, format), ends(b, format)) else { return (None, FAR) };
    let truth = comparison.holds(x[0], y[1]);
    let is_certain = match comparison {
        _ if is_unreliable(model, format, x) || is_unreliable(model, format, y) => false,
        Comparison::Less | Comparison::LessOrEqual => truth == comparison.holds(x[1], y[0]),
        _ => !(x[0] <= y[1] && y[0] <= x[1]) || x[0] == x[1] && y[0] == y[1],
    };
    let ordinal = |value: f64| to_ordinal(to_bits(value + 0.0, format), Scalar::Float(format));
    (
        is_certain.then_some(truth),
        if x[0].is_nan() || y[0].is_nan() { FAR } else { ordinal(x[0]).abs_diff(ordinal(y[0])) as u64 },
    )
}

/// At least one side is a float.
pub fn convert(model: &FloatModel, from: Scalar, into: Scalar, datum: Datum) -> Datum {
    match (from, into, datum) {
        (Scalar::Int(word), Scalar::Float(format), Datum::Bits(bits)) => {
            let whole = arithmetic::value(bits, word);
            if format.width() > 64 {
                let mut fold = Folder::default();
                let number = fold.number(whole);
                return fold_exactly(model, &|rounding| FloatOp::Convert(format, rounding), &mut fold, &[number]);
            }
            let value = match (i64::try_from(whole), format == Format::SINGLE) {
                (Ok(whole), true) => (whole as f32).into(),
                (Ok(whole), false) => whole as f64,
                (_, true) => (bits as f32).into(),
                (_, false) => bits as f64,
            };
            if is_sloppy(model, format) && value as i128 != whole {
                rounded(model, format, [value; 2], false, false)
            } else {
                nearest(value, format)
            }
        }
        (Scalar::Float(old), Scalar::Float(new), _) if old.width().max(new.width()) > 64 => {
            exactly(model, &|rounding| FloatOp::Convert(new, rounding), old, &[datum])
        }
        (Scalar::Float(old), Scalar::Float(new), _) => {
            match ends(datum, old).filter(|&ends| !is_unreliable(model, old, ends)) {
                None => Datum::Unknown,
                Some([value, _]) if value.is_nan() || !is_sloppy(model, new) && !matches!(datum, Datum::Loose(..)) => {
                    nearest(value, new)
                }
                Some(ends) => rounded(model, new, ends, matches!(datum, Datum::Bits(_)), false),
            }
        }
        (Scalar::Float(format), Scalar::Int(word), _) => {
            let whole = |value: f64| value.is_finite().then_some(value as i128);
            let [low, high] = match format.width() > 64 {
                true => {
                    [datum
                        .exact_float(format)
                        .and_then(FloatValue::to_rational)
                        .and_then(|value| Rounding::TowardZero.to_integer(&value).to_i128()); 2]
                }
                false => ends(datum, format).map_or([None; 2], |ends| ends.map(whole)),
            };
            let fits =
                |&whole: &i128| low == high && arithmetic::value(arithmetic::wrap(whole as u64, word), word) == whole;
            low.filter(fits).map_or(Datum::Unknown, |whole| Datum::Bits(whole as u64))
        }
        _ => Datum::Unknown,
    }
}
