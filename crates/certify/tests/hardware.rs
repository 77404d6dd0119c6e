//! The checker's IEEE 754 arithmetic against the processor's.

use isat3_certify::Claim;
use isat3_term::{Assignment, FloatOp, FloatValue, Format, Op, Rounding, Terms};

#[test]
fn single_precision_agrees_bit_for_bit() {
    let mut random = fastrand::Rng::with_seed(9);
    let specials =
        [0.0, -0.0, 1.0, -2.5, f32::MAX, f32::MIN_POSITIVE, 1e-45, f32::INFINITY, f32::NEG_INFINITY, f32::NAN];
    for _ in 0..4000 {
        let [a, b, c] = [(); 3].map(|()| match random.u8(..3) {
            0 => specials[random.usize(..specials.len())],
            1 => random.i16(..) as f32 / 8.0,
            _ => f32::from_bits(random.u32(..)),
        });
        let nearest = Rounding::NearestEven;
        for (op, arity, wanted) in [
            (FloatOp::Add(nearest), 2, a + b),
            (FloatOp::Mul(nearest), 2, a * b),
            (FloatOp::Div(nearest), 2, a / b),
            (FloatOp::Sqrt(nearest), 1, a.sqrt()),
            (FloatOp::FusedMulAdd(nearest), 3, a.mul_add(b, c)),
            (FloatOp::RoundToIntegral(nearest), 1, a.round_ties_even()),
            (FloatOp::RoundToIntegral(Rounding::NearestAway), 1, a.round()),
            (FloatOp::RoundToIntegral(Rounding::Up), 1, a.ceil()),
            (FloatOp::RoundToIntegral(Rounding::Down), 1, a.floor()),
            (FloatOp::RoundToIntegral(Rounding::TowardZero), 1, a.trunc()),
        ] {
            let mut terms = Terms::new();
            let constants = [a, b, c, wanted]
                .map(|value| terms.float(FloatValue::from_bits(Format::SINGLE, value.to_bits().into())));
            let result = terms.apply(Op::Float(op), &constants[..arity]);
            let constraints = [terms.apply(Op::Equal, &[result, constants[3]])];
            let claim = Claim { terms: &terms, variables: &[], constraints: &constraints, stop: &Default::default() };
            assert!(claim.holds_at(&Assignment::default()).is_some(), "{op:?} of {a:e}, {b:e}, {c:e}");
        }
    }
}
