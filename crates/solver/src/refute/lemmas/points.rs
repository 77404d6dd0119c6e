//! Where to put a lemma. Any point gives a valid one, and simple numbers keep the simplex fast.

use isat3_tuning::Tuning;

use crate::exact::Fraction;

/// Ever better simple approximations, ending in the value itself if that is short.
pub fn approximations(value: Fraction, tuning: &'static Tuning) -> impl Iterator<Item = Fraction> {
    let scale = &value.abs().floor() + &Fraction::ONE;
    (1..=tuning.refinements).map(move |level| {
        let tolerance = &scale * &Fraction::Small(1, 1 << (2 * level));
        let is_last = level == tuning.refinements && value.bits() <= tuning.lemma_point_bits;
        if is_last { value.clone() } else { Fraction::simplest_between(&(&value - &tolerance), &(&value + &tolerance)) }
    })
}

/// The cell around `value` in a grid that gets four times finer with each level.
pub fn dyadic_cell(value: &Fraction, level: i32) -> Option<(Fraction, Fraction)> {
    let magnitude = value.approximate().abs().max(1.0).log2().ceil();
    let width = Fraction::from_double((magnitude - 2.0 * f64::from(level)).exp2())?;
    let start = &(value / &width).floor() * &width;
    Some((start.clone(), &start + &width))
}
