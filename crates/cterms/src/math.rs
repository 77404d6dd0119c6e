//! The functions of `<math.h>`. An approximate one gives a guess, with bounds on each of some pieces of its domain.

use std::f64::consts::{FRAC_PI_2, PI};

use isat3_c::ir::{Instruction, Math, Operand, Scalar};
use isat3_crun::math::{enclose, tolerance};
use isat3_term::{FloatOp, FloatValue, Format, Op, Rounding, Term};

use crate::translator::Translator;

/// Pieces end at these, at the constants that the function around the call compares with, and at their negations.
const LANDMARKS: [f64; 6] = [0.0, 0.5, 1.0, 2.0, 80.0, f64::INFINITY];
const TURNING_POINTS: [f64; 4] = [FRAC_PI_2 - 1e-3, FRAC_PI_2 + 4e-6, PI - 2e-3, PI + 8e-6];
const MOST_CONSTANTS: usize = 10;

impl Translator<'_> {
    pub(crate) fn math(&mut self, math: Math, name: &str, format: Format, arguments: &[Term]) -> Term {
        let (scalar, x) = (Scalar::Float(format), arguments[0]);
        let to_whole = FloatOp::RoundToIntegral;
        let result = match math {
            Math::Sqrt => return self.rounded(format, &FloatOp::Sqrt, arguments),
            Math::Rint => return self.rounded(format, &to_whole, arguments),
            Math::Fma => return self.rounded(format, &FloatOp::FusedMulAdd, arguments),
            Math::Scale
                if let Some(power) = self
                    .fold
                    .as_integer(arguments[1])
                    .filter(|power| power.abs() < i128::from(format.max_exponent())) =>
            {
                let factor = self.fold.terms.float(FloatValue::round(
                    format,
                    &(rug::Rational::from(1) << power as i32),
                    Rounding::NearestEven,
                ));
                return self.rounded(format, &FloatOp::Mul, &[x, factor]);
            }
            Math::Abs => self.fold.float(FloatOp::Abs, &[x]),
            Math::Floor => self.fold.float(to_whole(Rounding::Down), &[x]),
            Math::Ceil => self.fold.float(to_whole(Rounding::Up), &[x]),
            Math::Trunc => self.fold.float(to_whole(Rounding::TowardZero), &[x]),
            Math::Round => self.fold.float(to_whole(Rounding::NearestAway), &[x]),
            Math::Min | Math::Max => self.extremum(x, arguments[1], math == Math::Min),
            _ => {
                let result = self.guess_number(scalar, &self.here(&format!("the result of '{name}'")));
                let facts = match *arguments {
                    [x, y] if math == Math::Fmod => self.fmod_facts(format, x, y, result),
                    // Nothing bounds the error of a library in another rounding mode.
                    _ if math == Math::Scale
                        || format.width() > 64
                        || self.model().has_any_rounding
                        || self.model().is_unruly =>
                    {
                        Vec::new()
                    }
                    [x, y] => self.binary_facts(math, format, x, y, result),
                    _ => self.unary_facts(math, format, x, result),
                };
                facts.into_iter().for_each(|(premise, conclusion)| {
                    let denied = self.fold.not(premise);
                    let fact = self.fold.or(denied, conclusion);
                    self.note_fact(result, fact);
                });
                result
            }
        };
        self.unrounded(scalar, result, arguments)
    }

    /// NaN loses. Between zeros of opposite sign either may win.
    fn extremum(&mut self, a: Term, b: Term, is_minimum: bool) -> Term {
        let either = self.guess_truth(&self.here("the sign of a zero from fmin or fmax"));
        let fold = &mut self.fold;
        let (is_better, is_nan) =
            (fold.float(FloatOp::Less, &if is_minimum { [b, a] } else { [a, b] }), fold.float(FloatOp::IsNan, &[a]));
        let are_equal = fold.float(FloatOp::Equal, &[a, b]);
        let (takes_second, by_chance) = (fold.or(is_better, is_nan), fold.and(are_equal, either));
        let takes_second = fold.or(takes_second, by_chance);
        fold.ite(takes_second, b, a)
    }

    fn float_constant(&mut self, format: Format, value: f64) -> Term {
        let double = self.fold.terms.float(FloatValue::from_bits(Format::DOUBLE, value.to_bits().into()));
        self.fold.float(FloatOp::Convert(format, Rounding::NearestEven), &[double])
    }

    /// With NaN at the ends, that it is NaN.
    fn lies_within(&mut self, format: Format, term: Term, [low, high]: [f64; 2]) -> Term {
        if low.is_nan() || high.is_nan() {
            return self.fold.float(FloatOp::IsNan, &[term]);
        }
        let [low, high] = [low, high].map(|end| self.float_constant(format, end));
        let sides = [self.fold.float(FloatOp::LessEq, &[low, term]), self.fold.float(FloatOp::LessEq, &[term, high])];
        self.fold.and(sides[0], sides[1])
    }

    fn compared_constants(&self) -> Vec<f64> {
        let code = self.frames.last().and_then(|frame| self.program.code(frame.function));
        let steps = code.iter().flat_map(|code| &code.blocks).flat_map(|block| &block.instructions);
        let constants = steps.filter_map(|(instruction, line)| match *instruction {
            Instruction::Compare {
                scalar: Scalar::Float(format),
                operands: [Operand::Bits(bits), _] | [_, Operand::Bits(bits)],
                ..
            } => Some((
                line.abs_diff(self.frames.last()?.line),
                if format == Format::SINGLE { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) },
            )),
            _ => None,
        });
        let mut constants: Vec<(u32, f64)> = constants.collect();
        constants.sort_by_key(|constant| constant.0);
        constants.into_iter().take(MOST_CONSTANTS).map(|constant| constant.1).collect()
    }

    /// Premises with their conclusions.
    fn unary_facts(&mut self, math: Math, format: Format, x: Term, result: Term) -> Vec<(Term, Term)> {
        let (is_single, is_periodic) = (format == Format::SINGLE, matches!(math, Math::Sin | Math::Cos | Math::Tan));
        let known = self.fold.terms.as_float(x).and_then(FloatValue::to_rational).map(|value| value.to_f64());
        let sizes = LANDMARKS
            .into_iter()
            .chain(TURNING_POINTS.into_iter().filter(|_| is_periodic))
            .chain(known)
            .chain(self.compared_constants());
        let mut points: Vec<f64> = sizes
            .filter(|size| !size.is_nan())
            .flat_map(|size| [size + 0.0, 0.0 - size])
            .map(|point| if is_single { f64::from(point as f32) } else { point })
            .collect();
        points.sort_by(f64::total_cmp);
        points.dedup();
        let mut pieces: Vec<([f64; 2], [f64; 2])> =
            points.iter().chain(&[f64::NAN]).map(|&point| ([point; 2], enclose(math, format, point, point))).collect();
        for pair in points.windows(2) {
            let [first, last] = if is_single {
                [(pair[0] as f32).next_up(), (pair[1] as f32).next_down()].map(f64::from)
            } else {
                [pair[0].next_up(), pair[1].next_down()]
            };
            let [a, b] = [first, last].map(|end| enclose(math, format, end, end));
            let quarter = |end: f64, margin: f64| (end / FRAC_PI_2 + margin * end.abs().min(1.0)).floor();
            let is_monotonic =
                !is_periodic || first.abs().max(last.abs()) < 100.0 && quarter(first, -1e-9) == quarter(last, 1e-9);
            let limit = if math == Math::Tan { f64::INFINITY } else { 1.0 };
            // Domains end only at -1, 0 and 1, so a piece is NaN throughout or nowhere.
            pieces.push(([first, last], if is_monotonic { [a[0].min(b[0]), a[1].max(b[1])] } else { [-limit, limit] }));
        }
        let mut facts = Vec::new();
        for (domain, range) in pieces {
            facts.push((self.lies_within(format, x, domain), self.lies_within(format, result, range)));
        }
        facts
    }

    fn binary_facts(&mut self, math: Math, format: Format, x: Term, y: Term, result: Term) -> Vec<(Term, Term)> {
        const ALL: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        const LARGE: [f64; 2] = [1.0, f64::INFINITY];
        const SMALL: [f64; 2] = [0.0, 1.0];
        let least = if format == Format::SINGLE { f32::from_bits(1).into() } else { f64::from_bits(1) };
        let (positive, negative) = ([least, f64::INFINITY], [f64::NEG_INFINITY, -least]);
        let ([nearly_one, over_one], half_turn) = (tolerance(math, format, 1.0), tolerance(math, format, PI)[1]);
        let quarter_turn = tolerance(math, format, FRAC_PI_2)[1];
        let rows: Vec<[[f64; 2]; 3]> = match math {
            Math::Atan2 => vec![
                [ALL, ALL, [-half_turn, half_turn]],
                [positive, ALL, [0.0, half_turn]],
                [negative, ALL, [-half_turn, 0.0]],
                [ALL, positive, [-quarter_turn, quarter_turn]],
            ],
            Math::Hypot => vec![[ALL, ALL, [0.0, f64::INFINITY]]],
            _ => vec![
                [positive, ALL, [0.0, f64::INFINITY]],
                [ALL, [0.0; 2], [1.0; 2]],
                [ALL, [2.0; 2], [0.0, f64::INFINITY]],
                [LARGE, positive, [nearly_one, f64::INFINITY]],
                [LARGE, negative, [0.0, over_one]],
                [SMALL, positive, [0.0, over_one]],
            ],
        };
        let mut facts = Vec::new();
        for [first, second, range] in rows {
            let premises = [self.lies_within(format, x, first), self.lies_within(format, y, second)];
            facts.push((self.fold.and(premises[0], premises[1]), self.lies_within(format, result, range)));
        }
        // At 0 the sign of the result is open.
        let (is_zero, is_negative) =
            (self.lies_within(format, x, [0.0; 2]), self.lies_within(format, result, negative));
        let is_positive = self.lies_within(format, y, positive);
        if math == Math::Hypot || math == Math::Pow {
            let premise = if math == Math::Pow { self.fold.and(is_zero, is_positive) } else { self.fold.yes };
            facts.push((premise, self.fold.not(is_negative)));
        }
        facts
    }

    fn fmod_facts(&mut self, format: Format, x: Term, y: Term, result: Term) -> Vec<(Term, Term)> {
        let [zero, infinity] = [0.0, f64::INFINITY].map(|value| self.float_constant(format, value));
        let fold = &mut self.fold;
        let [a, b, r] = [x, y, result].map(|term| fold.float(FloatOp::Abs, &[term]));
        let mut less = |left, right| fold.float(FloatOp::Less, &[left, right]);
        let (is_finite, is_divisor, is_smaller, is_below, is_above) =
            (less(a, infinity), less(zero, b), less(a, b), less(r, b), less(a, r));
        let (signs, opposites) = ([less(x, zero), less(zero, x)], [less(zero, result), less(result, zero)]);
        let is_defined = fold.and(is_finite, is_divisor);
        vec![
            (is_defined, fold.and_not(is_below, is_above)),
            (fold.not(is_defined), fold.float(FloatOp::IsNan, &[result])),
            (is_smaller, fold.apply(Op::Equal, &[result, x])),
            (signs[0], fold.not(opposites[0])),
            (signs[1], fold.not(opposites[1])),
        ]
    }
}
