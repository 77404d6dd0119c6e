//! How conversions between reals and floats relate. Narrowing knows each alone, and only for given ranks.

use isat3_term::Rounding;
use rug::Rational;

use super::Builder;
use super::floats::Float;
use crate::exact::Fraction;
use crate::literal::Lit;
use crate::network::{LinearForm, Relation};

/// Errors are stated no finer than 2 to this power, which keeps the numbers short.
const FINEST_ERROR: i32 = -1100;

#[derive(Clone)]
pub struct Conversion {
    pub real: LinearForm,
    pub float: Float,
    /// Nothing if the real is the float's value.
    pub rounding: Option<Rounding>,
    /// Elsewhere the float has no value.
    pub guard: Lit,
}

impl Builder<'_> {
    pub(super) fn relate_conversion(&mut self, new: Conversion) {
        let peers = || self.tables.conversions.iter().rev().filter(|old| old.float.format == new.float.format);
        let origin = peers().take(64).find(|old| new.rounding.is_none() && old.float.has_rank_of(&new.float)).cloned();
        let neighbours: Vec<Conversion> = peers().take(self.state.tuning.monotony_neighbours + 1).cloned().collect();
        if let Some(Conversion { real, rounding: Some(rounding), .. }) = origin {
            self.bound_rounding_error(&new, real, rounding);
        }
        // Rounding keeps the order, and leaves the value of a float alone.
        for old in neighbours.iter().filter(|old| old.rounding.zip(new.rounding).is_none_or(|(a, b)| a == b)) {
            for (low, high) in [(old, &new), (&new, old)] {
                let are_reals_ordered = self.compare(low.real.clone().minus(high.real.clone()), Relation::AtMost);
                let are_floats_ordered = !self.is_less(&high.float, &low.float);
                self.state.require_unchecked(&[!low.guard, !high.guard, !are_reals_ordered, are_floats_ordered]);
                if low.rounding.or(high.rounding).is_none() {
                    self.state.require_unchecked(&[!low.guard, !high.guard, are_reals_ordered, !are_floats_ordered]);
                }
            }
        }
        self.tables.conversions.push(new);
    }

    /// `value` is that of `original`, rounded.
    fn bound_rounding_error(&mut self, value: &Conversion, original: LinearForm, rounding: Rounding) {
        let (format, is_nearest) =
            (value.float.format, matches!(rounding, Rounding::NearestEven | Rounding::NearestAway));
        let power = |exponent: i32| Fraction::from(Rational::from(1) << exponent);
        let relative = power(i32::from(!is_nearest) - format.precision() as i32);
        let absolute = LinearForm::constant(power(format.least_exponent().max(FINEST_ERROR)));
        for is_negative in [false, true] {
            let signed = |form: &LinearForm| if is_negative { form.clone().negated() } else { form.clone() };
            let (size, outward) = (signed(&value.real), signed(&value.real).minus(signed(&original)));
            let has_sign = self.rank_is(&value.float, Relation::AtLeast, 0).negated_if(is_negative);
            let room = size.times(&relative).plus(absolute.clone());
            let away = if is_negative { Rounding::Down } else { Rounding::Up };
            let [out, back] = [rounding == away, rounding != away].map(|goes| is_nearest || goes);
            let [out, back] = [out, back].map(|goes| if goes { room.clone() } else { LinearForm::default() });
            let is_near_above = self.compare(outward.clone().minus(out), Relation::AtMost);
            self.state.require_unchecked(&[!value.guard, !has_sign, is_near_above]);
            // Directed rounding may stop at the largest float.
            let largest = if is_negative { -format.infinity() } else { format.infinity() - 1 };
            let is_largest = self.rank_is(&value.float, Relation::AtLeast.mirrored_if(is_negative), largest);
            let is_near_below = self.compare(outward.plus(back), Relation::AtLeast);
            let may_stop = if is_nearest || rounding == away { Lit::FALSE } else { is_largest };
            self.state.require_unchecked(&[!value.guard, !has_sign, may_stop, is_near_below]);
        }
    }
}
