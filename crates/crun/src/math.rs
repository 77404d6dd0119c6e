//! The functions of `<math.h>`, as any library may compute them.
//!
//! An approximate one is within `Math::ULPS` of the real function, has its sign, stays within -1 and 1 if that does,
//! and has the special cases of C's Annex F.

use isat3_c::FloatModel;
use isat3_c::ir::Math;
use isat3_term::{FloatOp, Format, Rounding};

use crate::floats::{between, ends, exactly, is_rearranged, is_unreliable, nearest, negate, rearranged, rounded, step};
use crate::value::{Datum, to_float};

/// Floats are twice as dense below a power of two, and our own result is off by up to one.
const STEPS: i128 = 2 * (Math::ULPS as i128 + 1);

fn reference(math: Math, x: f64, y: f64) -> f64 {
    use Math::*;
    match math {
        Abs => x.abs(),
        Sqrt => x.sqrt(),
        Floor => x.floor(),
        Ceil => x.ceil(),
        Trunc => x.trunc(),
        Round => x.round(),
        Rint => x.round_ties_even(),
        Min => x.min(y),
        Max => x.max(y),
        Fmod => x % y,
        Fma | Scale => unreachable!("these are computed exactly"),
        Sin => pxfm::f_sin(x),
        Cos => pxfm::f_cos(x),
        Tan => pxfm::f_tan(x),
        Asin => pxfm::f_asin(x),
        Acos => pxfm::f_acos(x),
        Atan => pxfm::f_atan(x),
        Atan2 => pxfm::f_atan2(x, y),
        Sinh => pxfm::f_sinh(x),
        Cosh => pxfm::f_cosh(x),
        Tanh => pxfm::f_tanh(x),
        Asinh => pxfm::f_asinh(x),
        Acosh => pxfm::f_acosh(x),
        Atanh => pxfm::f_atanh(x),
        Exp => pxfm::f_exp(x),
        Exp2 => pxfm::f_exp2(x),
        Exp10 => pxfm::f_exp10(x),
        Expm1 => pxfm::f_expm1(x),
        Log => pxfm::f_log(x),
        Log2 => pxfm::f_log2(x),
        Log10 => pxfm::f_log10(x),
        Log1p => pxfm::f_log1p(x),
        Pow => pxfm::f_pow(x, y),
        Cbrt => pxfm::f_cbrt(x),
        Hypot => pxfm::f_hypot(x, y),
        Erf => rug::Float::with_val(53, x).erf().to_f64(),
        Erfc => rug::Float::with_val(53, x.clamp(-30.0, 30.0)).erfc().to_f64(),
    }
}

/// The least and the greatest result that a library may give for the real value `value`.
pub fn tolerance(math: Math, format: Format, value: f64) -> [f64; 2] {
    let limit = if matches!(math, Math::Sin | Math::Cos | Math::Tanh | Math::Erf) { 1.0 } else { f64::INFINITY };
    let (least, greatest) = if value.is_sign_negative() { (-limit, -0.0) } else { (0.0, limit) };
    [-STEPS, STEPS].map(|steps| step(value, format, steps).clamp(least, greatest))
}

/// What a library may give for an approximate function at one point of a format of up to 64 bits. NaN is at both ends.
pub fn enclose(math: Math, format: Format, x: f64, y: f64) -> [f64; 2] {
    let value = reference(math, x, y);
    let is_special = |argument: f64| argument == 0.0 || !argument.is_finite();
    let is_at_special = is_special(x) || math.arity() == 2 && is_special(y);
    let is_plain =
        value == 0.0 || value.is_infinite() || value.abs() == 1.0 && !matches!(math, Math::Hypot | Math::Atan2);
    let is_at_one =
        x.abs() == 1.0 && (value == 0.0 && math != Math::Atan2 || value.is_infinite() || math == Math::Pow && x == 1.0);
    let overflows = |scale: f64| {
        let nearer =
            if math == Math::Pow { reference(math, x.abs(), y * scale) } else { reference(math, x * scale, y * scale) };
        to_float(crate::value::to_bits(nearer, format), format).is_infinite()
    };
    match () {
        () if value.is_nan() || is_at_special && is_plain || is_at_one => [value; 2],
        () if value.abs() > 1e38 && overflows(0.999) => [f64::INFINITY.copysign(value); 2],
        () => tolerance(math, format, value),
    }
}

/// For `Scale`, the second argument is an integer.
pub(crate) fn call(model: &FloatModel, math: Math, format: Format, arguments: &[Datum]) -> Datum {
    let exact = |op: &dyn Fn(Rounding) -> FloatOp| exactly(model, op, format, arguments);
    let towards = |rounding| exact(&|_| FloatOp::RoundToIntegral(rounding));
    match (math, arguments) {
        _ if model.is_unruly && math != Math::Abs => {
            with_liberties(model, math, format, arguments).unwrap_or(Datum::Unknown)
        }
        (Math::Abs, &[Datum::Bits(bits)]) => Datum::Bits(bits & !(1 << (format.width() - 1))),
        (Math::Abs, &[Datum::Loose(low, high)]) => between(low.max(-high).max(0.0), high.max(-low), format),
        (Math::Abs, &[wide]) if wide.exact_float(format).is_some_and(|value| value.is_negative()) => {
            negate(wide, format)
        }
        (Math::Fma, _) => exact(&FloatOp::FusedMulAdd),
        (Math::Scale, &[x, Datum::Bits(power)]) if format.width() <= 64 => scale(model, format, x, power as i64),
        (Math::Scale, _) => Datum::Unknown,
        _ if format.width() <= 64 => on_intervals(model, math, format, arguments).unwrap_or(Datum::Unknown),
        (Math::Abs, _) => exact(&|_| FloatOp::Abs),
        (Math::Sqrt, _) => exact(&FloatOp::Sqrt),
        (Math::Rint, _) => exact(&FloatOp::RoundToIntegral),
        (Math::Floor, _) => towards(Rounding::Down),
        (Math::Ceil, _) => towards(Rounding::Up),
        (Math::Trunc, _) => towards(Rounding::TowardZero),
        (Math::Round, _) => towards(Rounding::NearestAway),
        _ => Datum::Unknown,
    }
}

/// The compiler may use a faster form of the function, which is still near it on ordinary numbers.
fn with_liberties(model: &FloatModel, math: Math, format: Format, arguments: &[Datum]) -> Option<Datum> {
    let ordinary = |datum: Datum| ends(datum, format).filter(|&ends| !is_unreliable(model, format, ends));
    let is_followed =
        is_rearranged(model) && format.width() <= 64 && !matches!(math, Math::Fma | Math::Scale | Math::Fmod);
    if !is_followed || !arguments.iter().all(|&argument| ordinary(argument).is_some()) {
        return None;
    }
    let result = on_intervals(&FloatModel::default(), math, format, arguments)?;
    let ends = ordinary(result)?;
    Some(if math.is_approximate() || math == Math::Sqrt { rearranged(format, ends, 0.0) } else { result })
}

fn scale(model: &FloatModel, format: Format, x: Datum, power: i64) -> Datum {
    let scaled = |value: f64| {
        let power = power.clamp(-5000, 5000) as i32;
        let float = isat3_term::FloatValue::from_bits(Format::DOUBLE, value.to_bits().into());
        let exact = float.to_rational().filter(|_| value != 0.0);
        exact.map_or(value, |exact| {
            to_float(
                isat3_term::FloatValue::round(format, &(exact << power), Rounding::NearestEven).to_bits() as u64,
                format,
            )
        })
    };
    match (x, ends(x, format).map(|ends| ends.map(scaled))) {
        (_, None) => Datum::Unknown,
        (Datum::Loose(..), Some(ends)) => rounded(model, format, ends, false, false),
        (_, Some([value, _])) if value.is_nan() || *model == FloatModel::default() => nearest(value, format),
        (_, Some(ends)) => rounded(model, format, ends, (1e-30..1e30).contains(&ends[0].abs()), false),
    }
}

fn on_intervals(model: &FloatModel, math: Math, format: Format, arguments: &[Datum]) -> Option<Datum> {
    use Math::*;
    let (x, y) = (ends(arguments[0], format)?, ends(*arguments.last()?, format)?);
    let are_points = !arguments.iter().any(|argument| matches!(argument, Datum::Loose(..)));
    let has_zero = |[low, high]: [f64; 2]| low <= 0.0 && 0.0 <= high;
    let at = |x: f64, y: f64| match math {
        Rint if model.has_any_rounding => [x.floor(), x.ceil()],
        _ if math.is_approximate() => enclose(math, format, x, y),
        _ => [reference(math, x, y); 2],
    };
    // Nothing bounds the error of a library in another rounding mode.
    if math.is_approximate() && model.has_any_rounding {
        return None;
    }
    if are_points {
        return Some(match at(x[0], y[0]) {
            [value, _] if value.is_nan() => Datum::Nan,
            _ if matches!(math, Min | Max) && x[0] == y[0] && x[0].to_bits() != y[0].to_bits() => {
                Datum::Loose(-0.0, 0.0)
            }
            [root, _] if math == Sqrt && *model != FloatModel::default() => {
                rounded(model, format, [root; 2], x[0] > 1e-280 && root.mul_add(root, -x[0]) == 0.0, false)
            }
            [low, high] if low == high => nearest(low, format),
            [low, high] => between(low, high, format),
        });
    }
    let is_monotonic = match math {
        Cosh => !has_zero(x),
        Hypot => [x, y].iter().all(|&side| side[0] == side[1] || !has_zero(side)),
        Atan2 => !has_zero(x) || y[0] > 0.0,
        Pow => x[0] > 0.0 || y[0] == y[1] && !has_zero(x),
        Fmod => y[0] == y[1] && !has_zero(x) && x[1] - x[0] < y[0].abs() / 2.0 && x[0] % y[0] <= x[1] % y[0],
        Tan => x[1] - x[0] < 1.0 && reference(Tan, x[0], 0.0) <= reference(Tan, x[1], 0.0),
        _ => true,
    };
    let corners = [(0, 0), (1, 1), (0, 1), (1, 0)][..2 * math.arity()]
        .iter()
        .flat_map(|&(i, j)| at(x[i], y[j]))
        .collect::<Vec<_>>();
    let [low, high] = [f64::min, f64::max].map(|extreme| corners.iter().copied().fold(corners[0], extreme));
    (is_monotonic && !corners.iter().any(|corner| corner.is_nan())).then(|| match math {
        // Their slope is at most 1.
        Sin | Cos => between(
            tolerance(math, format, low - (x[1] - x[0]))[0].max(-1.0),
            tolerance(math, format, high + (x[1] - x[0]))[1].min(1.0),
            format,
        ),
        Sqrt => rounded(model, format, [low, high], false, false),
        _ => between(low, high, format),
    })
}
