//! The exact range of a real that is converted from or to a float of known rank. Narrowing knows it only to the
//! nearest doubles, which cannot tell a double from the reals that round to it.

use isat3_term::{FloatValue, Format, Rounding};
use rug::Rational;

use crate::exact::Delta;
use crate::literal::NumVar;
use crate::network::{Operation, Primitive};

/// The real, with its upper and lower bound. Each follows from the same bound on the rank.
pub fn real_range(conversion: &Operation, rank: i128) -> (NumVar, [Option<Delta>; 2]) {
    let [result, operand, _] = conversion.slots;
    match conversion.primitive {
        Primitive::RoundReal(format, rounding) => {
            let beyond = |below: Delta| Delta { infinitesimal: &below.infinitesimal + &1.into(), ..below };
            (operand, [highest(format, rounding, rank), highest(format, rounding, rank - 1).map(beyond)])
        }
        // For NaN the result is undefined, and nothing else constrains it.
        Primitive::RealOfFloat(format) => {
            let value = FloatValue { format, rank: Some(rank) }.to_rational().map(|value| Delta::new(value.into(), 0));
            (result, [value.clone(), value])
        }
        _ => (result, [None, None]),
    }
}

/// The highest real that rounds to `rank` or below, if some but not all do.
fn highest(format: Format, rounding: Rounding, rank: i128) -> Option<Delta> {
    if !(!format.infinity()..format.infinity()).contains(&rank) {
        return None;
    }
    // An infinity stands where the next float would be.
    let [own, next] = [rank, rank + 1].map(|rank| {
        let overflow = || Rational::from(if rank < 0 { -1 } else { 1 }) << (format.max_exponent() + 1);
        FloatValue { format, rank: Some(rank) }.to_rational().unwrap_or_else(overflow)
    });
    let at = |quarters: u8| (next.clone() - &own) * quarters / 4u8 + &own;
    // Rounding changes its result only at a float or halfway between two.
    let first_above = (0..=4).find(|&quarters| FloatValue::round(format, &at(quarters), rounding).rank > Some(rank))?;
    // This mode never overflows downward.
    if first_above == 0 && rank == !format.infinity() {
        return None;
    }
    Some(Delta::new(at(first_above & !1).into(), i64::from(first_above & 1) - 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::literal::Lit;

    #[test]
    fn the_range_holds_exactly_the_reals_that_round_to_the_rank() {
        use Rounding::*;
        let format = Format::new(2, 3).unwrap();
        for rounding in [NearestEven, NearestAway, Up, Down, TowardZero] {
            let conversion = Operation {
                primitive: Primitive::RoundReal(format, rounding),
                slots: [NumVar(1); 3],
                guard: Lit::TRUE,
            };
            for real in (-100..=100).map(|sixteenths| Rational::from((sixteenths, 16))) {
                let (rounded, real) =
                    (FloatValue::round(format, &real, rounding).rank.unwrap(), Delta::new(real.into(), 0));
                for rank in 1 - format.infinity()..format.infinity() - 1 {
                    let [upper, lower] = real_range(&conversion, rank).1;
                    assert_eq!(
                        upper.is_none_or(|upper| real <= upper),
                        rounded <= rank,
                        "{rounding:?} {real:?} {rank}"
                    );
                    assert_eq!(
                        lower.is_none_or(|lower| real >= lower),
                        rounded >= rank,
                        "{rounding:?} {real:?} {rank}"
                    );
                }
                for rank in [!format.infinity(), -format.infinity(), format.infinity() - 1, format.infinity()] {
                    let [upper, lower] = real_range(&conversion, rank).1;
                    assert!(rounded > rank || upper.is_none_or(|upper| real <= upper), "{rounding:?} {real:?} {rank}");
                    assert!(rounded < rank || lower.is_none_or(|lower| real >= lower), "{rounding:?} {real:?} {rank}");
                }
            }
        }
    }
}
