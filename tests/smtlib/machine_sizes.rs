//! The operators at the sizes of a machine, against Rust's own arithmetic.

use isat3::Engine;
use isat3::smtlib::OnError;

use crate::answers;

/// The operands are variables, so that the engines have to compute the result.
fn confirm(sort: &str, operands: [String; 2], results: &[(String, String)]) {
    let [a, b] = operands;
    let checks: String = results
        .iter()
        .map(|(term, value)| format!("(check-sat-assuming ((= a {a}) (= b {b}) (distinct {term} {value})))"))
        .collect();
    for engine in [Engine::Intervals, Engine::Bits] {
        let output =
            answers(&format!("(declare-const a {sort}) (declare-const b {sort}) {checks}"), OnError::Stop, engine);
        assert_eq!(output.lines().count(), results.len(), "{output}");
        output
            .lines()
            .zip(results)
            .for_each(|(answer, result)| assert_eq!(answer, "unsat", "{result:?} of {a} and {b} by {engine:?}"));
    }
}

#[test]
fn bit_vector_operators_agree_with_bytes() {
    let (mut random, byte) = (fastrand::Rng::with_seed(0), |value: u8| format!("#x{value:02x}"));
    for _ in 0..60 {
        let [a, b] = [(); 2]
            .map(|()| [0, 1, 3, 8, 127, 128, 255, random.u8(..), random.u8(..), random.u8(..)][random.usize(..10)]);
        let (x, y) = (a as i8, b as i8);
        let remainder = if y == 0 { x } else { x.wrapping_rem(y) };
        let binary = [
            ("bvadd", a.wrapping_add(b)),
            ("bvsub", a.wrapping_sub(b)),
            ("bvmul", a.wrapping_mul(b)),
            ("bvand", a & b),
            ("bvor", a | b),
            ("bvxor", a ^ b),
            ("bvnand", !(a & b)),
            ("bvnor", !(a | b)),
            ("bvxnor", !(a ^ b)),
            ("bvudiv", a.checked_div(b).unwrap_or(255)),
            ("bvurem", a.checked_rem(b).unwrap_or(a)),
            ("bvsdiv", if y == 0 { if x < 0 { 1 } else { 255 } } else { x.wrapping_div(y) as u8 }),
            ("bvsrem", remainder as u8),
            (
                "bvsmod",
                if remainder != 0 && (remainder < 0) != (y < 0) { remainder.wrapping_add(y) } else { remainder } as u8,
            ),
            ("bvshl", a.checked_shl(b.into()).unwrap_or(0)),
            ("bvlshr", a.checked_shr(b.into()).unwrap_or(0)),
            ("bvashr", (x >> b.min(7)) as u8),
        ];
        let tests = [
            ("bvult", a < b),
            ("bvuge", a >= b),
            ("bvsle", x <= y),
            ("bvsgt", x > y),
            ("bvsdivo", x == -128 && y == -1),
            ("bvuaddo", a.checked_add(b).is_none()),
            ("bvsmulo", x.checked_mul(y).is_none()),
            ("bvssubo", x.checked_sub(y).is_none()),
        ];
        let others = [
            ("(bvnot a)", !a),
            ("(bvxnor a b a)", !(!(a ^ b) ^ a)),
            ("(bvneg a)", a.wrapping_neg()),
            ("((_ rotate_left 11) a)", a.rotate_left(11)),
            ("((_ rotate_right 3) a)", a.rotate_right(3)),
            ("((_ extract 10 3) (concat a b))", (u16::from_be_bytes([a, b]) >> 3) as u8),
            ("((_ extract 12 5) ((_ sign_extend 8) a))", (x >> 5) as u8),
            ("((_ repeat 2) ((_ extract 3 0) a))", (a & 15) * 17),
        ];
        let mut results: Vec<_> = binary.map(|(name, value)| (format!("({name} a b)"), byte(value))).into();
        results.extend(tests.map(|(name, truth)| (format!("({name} a b)"), truth.to_string())));
        results.extend(others.map(|(term, value)| (term.into(), byte(value))));
        confirm("(_ BitVec 8)", [a, b].map(byte), &results);
    }
}

#[test]
fn fixed_point_operators_round_and_then_fit() {
    let (mut random, literal) =
        (fastrand::Rng::with_seed(0), |value: i32| format!("((_ sfxp 3) #x{:02x})", value as u8));
    for _ in 0..60 {
        let ([a, b], mut results) = ([(); 2].map(|()| random.i32(-128..128) >> random.u32(..6)), Vec::new());
        for (overflow, fit) in
            [("saturation", (|value| value.clamp(-128, 127)) as fn(i32) -> i32), ("wrapAround", |value| value)]
        {
            results.extend(
                [("add", a + b), ("sub", a - b)]
                    .map(|(name, exact)| (format!("(sfxp.{name} {overflow} a b)"), literal(fit(exact)))),
            );
            for (mode, round) in [("roundUp", f64::ceil as fn(f64) -> f64), ("roundDown", f64::floor)] {
                let exact = [("mul", f64::from(a * b) / 8.0), ("div", f64::from(a * 8) / f64::from(b))]
                    .into_iter()
                    .filter(|(_, exact)| exact.is_finite());
                results.extend(exact.map(|(name, exact)| {
                    (format!("(sfxp.{name} {overflow} {mode} a b)"), literal(fit(round(exact) as i32)))
                }));
            }
        }
        confirm("(_ SFXP 8 3)", [a, b].map(literal), &results);
    }
}

#[test]
fn float_operators_agree_with_the_hardware() {
    let (mut random, literal) =
        (fastrand::Rng::with_seed(0), |value: f32| format!("((_ to_fp 8 24) #x{:08x})", value.to_bits()));
    for _ in 0..12 {
        let [a, b] = [(); 2].map(|()| {
            [
                -0.0,
                f32::INFINITY,
                f32::NAN,
                1e-40,
                f32::from_bits(random.u32(..)),
                random.f32() * 9.0,
                random.f32() - 0.5,
            ][random.usize(..7)]
        });
        let values = [
            ("(fp.sub RNE a b)", a - b),
            ("(fp.mul RNE a b)", a * b),
            ("(fp.div RNE a b)", a / b),
            ("(fp.sqrt RNE a)", a.sqrt()),
            ("(fp.roundToIntegral RNA a)", a.round()),
        ];
        let tests = [
            ("(fp.isNormal a)", a.is_normal()),
            ("(fp.isSubnormal a)", a.is_subnormal()),
            ("(fp.isNegative a)", a.is_sign_negative() && !a.is_nan()),
            ("(fp.geq a b)", a >= b),
            ("(fp.eq a b)", a == b),
        ];
        let results: Vec<_> = values
            .map(|(term, value)| (term.into(), literal(value)))
            .into_iter()
            .chain(tests.map(|(term, truth)| (term.into(), truth.to_string())))
            .collect();
        confirm("Float32", [a, b].map(literal), &results);
    }
}

/// Rust's `%` is exact, however far apart the exponents are.
#[test]
fn remainders_of_doubles_agree_with_the_hardware() {
    let (mut random, literal) =
        (fastrand::Rng::with_seed(0), |value: f64| format!("((_ to_fp 11 53) #x{:016x})", value.to_bits()));
    let mut script = String::from("(declare-const a Float64) (declare-const b Float64)");
    for shift in [0, 0, 0, 3, 8, 12] {
        let (a, b) = (f64::from_bits(random.u64(1 << 61..0x7fe << 52)), f64::from_bits(random.u64(..1 << 62) >> shift));
        let nearest = if 2.0 * (a % b) > b { a % b - b } else { a % b };
        let [a, b, nearest] = [-a, b, -nearest].map(literal);
        script += &format!("(check-sat-assuming ((= a {a}) (= b {b}) (distinct (fp.rem a b) {nearest})))");
    }
    assert_eq!(answers(&script, OnError::Stop, Engine::Bits), "unsat\n".repeat(6));
}
