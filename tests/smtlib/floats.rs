//! The theory FloatingPoint. Rounding is a search through all values of the format.

use std::cmp::Ordering;
use std::fmt;

use isat3::Engine;
use rug::Rational;

use crate::table::{Table, bits, integer, pairs, real};

const MODES: [&str; 5] = ["RNE", "RNA", "RTP", "RTN", "RTZ"];
const ENGINES: [Engine; 2] = [Engine::All, Engine::Bits];

/// The bits of the exponent, and of the significand with its hidden one.
#[derive(Clone, Copy, PartialEq)]
struct Format(u32, u32);

#[derive(Clone, Copy, PartialEq)]
struct Float {
    format: Format,
    negative: bool,
    /// The exponent and fraction bits. There is one NaN, just above +infinity.
    size: i64,
}

/// Whether a size between two neighbours goes to the greater.
fn goes_outward(mode: &str, negative: bool, against_middle: Ordering, lesser: i64) -> bool {
    match mode {
        "RNE" => against_middle.then(if lesser % 2 == 1 { Ordering::Greater } else { Ordering::Less }).is_gt(),
        "RNA" => against_middle.is_ge(),
        _ => mode == if negative { "RTN" } else { "RTP" },
    }
}

fn to_integer(mode: &str, value: &Rational) -> i64 {
    let size = value.clone().abs();
    let lesser = size.clone().floor().numer().to_i64().unwrap();
    let outward = goes_outward(mode, *value < 0, size.cmp(&(2 * lesser + 1, 2).into()), lesser);
    (lesser + i64::from(size != lesser && outward)) * if *value < 0 { -1 } else { 1 }
}

impl Format {
    fn sort(self) -> String {
        format!("(_ FloatingPoint {} {})", self.0, self.1)
    }

    fn top(self) -> i64 {
        ((1 << self.0) - 1) << (self.1 - 1)
    }

    fn float(self, negative: bool, size: i64) -> Float {
        Float { format: self, negative: negative && size <= self.top(), size: size.min(self.top() + 1) }
    }

    fn nan(self) -> Float {
        self.float(false, self.top() + 1)
    }

    fn all(self) -> Vec<Float> {
        (0..=self.top()).flat_map(|size| [false, true].map(|sign| self.float(sign, size))).chain([self.nan()]).collect()
    }

    /// Infinity counts as the power of two that would come next.
    fn measure(self, size: i64) -> Rational {
        let (exponent, fraction) =
            (size as i32 >> (self.1 - 1), Rational::from((size % (1 << (self.1 - 1)), 1 << (self.1 - 1))));
        (fraction + i32::from(exponent > 0)) << (exponent.max(1) - ((1 << (self.0 - 1)) - 1))
    }

    /// `compare` orders the exact size against a number.
    fn round_by(self, mode: &str, negative: bool, compare: impl Fn(Rational) -> Ordering) -> Float {
        let lesser = (0..self.top()).rfind(|&size| compare(self.measure(size)).is_ge()).unwrap();
        let against_middle = compare((self.measure(lesser) + self.measure(lesser + 1)) / 2);
        let outward = compare(self.measure(lesser)).is_ne() && goes_outward(mode, negative, against_middle, lesser);
        self.float(negative, lesser + i64::from(outward))
    }

    fn round(self, mode: &str, value: &Rational, negative_if_zero: bool) -> Float {
        let size = value.clone().abs();
        self.round_by(mode, *value < 0 || *value == 0 && negative_if_zero, |other| size.cmp(&other))
    }

    /// Doubles give the infinities, NaN and the sign of zero, and `exact` is asked for any other result.
    fn result(self, mode: &str, double: f64, exact: impl FnOnce() -> Rational) -> Float {
        match double {
            _ if double.is_nan() => self.nan(),
            _ if double.is_infinite() => self.float(double < 0.0, self.top()),
            0.0 => self.float(double.is_sign_negative(), 0),
            _ => self.round(mode, &exact(), false),
        }
    }

    /// These doubles are short, so their sum is exact.
    fn sum(self, mode: &str, x: f64, y: f64) -> Float {
        let sum = if mode == "RTN" { -(-x - y) } else { x + y };
        self.result(mode, sum, || Rational::from_f64(sum).unwrap())
    }
}

impl Float {
    fn exact(self) -> Rational {
        self.format.measure(self.size) * if self.negative { -1 } else { 1 }
    }

    fn double(self) -> f64 {
        let size = match self.size.cmp(&self.format.top()) {
            Ordering::Less => self.format.measure(self.size).to_f64(),
            Ordering::Equal => f64::INFINITY,
            Ordering::Greater => f64::NAN,
        };
        if self.negative { -size } else { size }
    }
}

impl fmt::Display for Float {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Format(exponent, precision) = self.format;
        if self.double().is_nan() {
            return write!(formatter, "(_ NaN {exponent} {precision})");
        }
        let fields = [(self.negative.into(), 1), (self.size >> (precision - 1), exponent), (self.size, precision - 1)];
        write!(formatter, "(fp {})", fields.map(|(value, width)| bits(value, width)).join(" "))
    }
}

fn unrounded(table: &mut Table, a: Float) {
    let (format @ Format(e, p), x) = (a.format, a.double());
    table.is("(fp.abs a)", format.float(false, a.size));
    table.is("(fp.neg a)", format.float(!a.negative, a.size));
    for (class, truth) in [
        ("Normal", x.is_finite() && a.size >> (p - 1) > 0),
        ("Subnormal", x != 0.0 && a.size >> (p - 1) == 0),
        ("Zero", x == 0.0),
        ("Infinite", x.is_infinite()),
        ("NaN", x.is_nan()),
        ("Negative", a.negative),
        ("Positive", !a.negative && !x.is_nan()),
    ] {
        table.is(format!("(fp.is{class} a)"), truth);
    }
    for (name, negative, size) in
        [("+zero", false, 0), ("-zero", true, 0), ("+oo", false, format.top()), ("-oo", true, format.top())]
    {
        table.is(format!("(= a (_ {name} {e} {p}))"), a == format.float(negative, size));
    }
    if x.is_finite() {
        table.is("(fp.to_real a)", real(&a.exact()));
    } else {
        table.may_be("(fp.to_real a)", ["0.25", "(- 99.0)"]);
    }
    let pattern = |negative: bool| bits(i64::from(negative) << (e + p - 1) | a.size, e + p);
    if x.is_nan() {
        table.may_be("(fp.to_ieee_bv a)", [false, true].map(pattern));
    } else {
        table.is("(fp.to_ieee_bv a)", pattern(a.negative));
    }
    table.is(format!("((_ to_fp {e} {p}) (fp.to_ieee_bv a))"), a);
    table.is("(= (fp.to_ieee_bv a) (fp.to_ieee_bv (fp.neg a)))", x.is_nan());
}

fn rounded(table: &mut Table, a: Float, mode: &str) {
    let (format, x) = (a.format, a.double());
    let root = || format.round_by(mode, false, |other| a.exact().cmp(&other.square()));
    table.is(
        "(fp.sqrt b a)",
        if x > 0.0 && x.is_finite() { root() } else { format.result(mode, x.sqrt(), || a.exact()) },
    );
    let whole = x.is_finite().then(|| to_integer(mode, &a.exact()));
    table.is("(fp.roundToIntegral b a)", whole.map_or(a, |whole| format.round(mode, &whole.into(), a.negative)));
    for target @ Format(e, p) in [Format(2, 2), Format(2, 5), Format(4, 2), Format(4, 4)] {
        table.is(format!("((_ to_fp {e} {p}) b a)"), target.result(mode, x, || a.exact()));
    }
    for width in [1, 2, 4] {
        for (name, range) in [("ubv", 0..1 << width), ("sbv", -1 << (width - 1)..1 << (width - 1))] {
            let term = format!("((_ fp.to_{name} {width}) b a)");
            match whole.filter(|whole| range.contains(whole)) {
                Some(whole) => table.is(term, bits(whole, width)),
                None => table.may_be(term, [0, -1].map(|value| bits(value, width))),
            }
        }
    }
}

#[test]
fn operators_of_one_float() {
    for format in [Format(2, 2), Format(2, 4), Format(3, 2), Format(3, 3)] {
        let (mut plain, mut with_mode) = (Table::new(&[&format.sort()]), Table::new(&[&format.sort(), "RoundingMode"]));
        for a in format.all() {
            plain.at(&[&a]);
            unrounded(&mut plain, a);
            for mode in MODES {
                with_mode.at(&[&a, &mode]);
                rounded(&mut with_mode, a, mode);
            }
        }
        plain.confirm(&[Engine::All]);
        with_mode.confirm(&ENGINES);
    }
}

#[test]
fn exact_operators_of_two_floats() {
    for format in [Format(2, 2), Format(2, 3), Format(3, 2)] {
        let mut table = Table::new(&[&*format.sort(); 2]);
        for (a, b) in pairs(&format.all(), &format.all()) {
            table.at(&[&a, &b]);
            let (x, y) = (a.double(), b.double());
            table.is("(= a b)", a == b);
            for (name, truth) in [("eq", x == y), ("lt", x < y), ("leq", x <= y), ("gt", x > y), ("geq", x >= y)] {
                table.is(format!("(fp.{name} a b)"), truth);
            }
            for (term, extreme) in [("(fp.min a b)", x.min(y)), ("(fp.max a b)", x.max(y))] {
                if x == y && a != b {
                    table.may_be(term, [a, b]);
                } else {
                    table.is(term, if extreme == x { a } else { b });
                }
            }
            let remainder = || a.exact() - b.exact() * to_integer("RNE", &(a.exact() / b.exact()));
            table.is(
                "(fp.rem a b)",
                if y.is_infinite() && x.is_finite() { a } else { format.result("RNE", x % y, remainder) },
            );
        }
        table.confirm(&ENGINES);
    }
}

#[test]
fn rounded_operators_of_two_floats() {
    for (format, modes) in [(Format(2, 2), &MODES[..]), (Format(2, 3), &MODES[..2]), (Format(3, 2), &MODES[2..4])] {
        let mut table = Table::new(&[&format.sort(), &format.sort(), "RoundingMode"]);
        for ((a, b), mode) in pairs(&pairs(&format.all(), &format.all()), modes) {
            table.at(&[&a, &b, &mode]);
            let (x, y) = (a.double(), b.double());
            table.is("(fp.add c a b)", format.sum(mode, x, y));
            table.is("(fp.sub c a b)", format.sum(mode, x, -y));
            table.is("(fp.mul c a b)", format.result(mode, x * y, || a.exact() * b.exact()));
            table.is("(fp.div c a b)", format.result(mode, x / y, || a.exact() / b.exact()));
        }
        table.confirm(&[Engine::Bits]);
    }
}

#[test]
fn operators_of_three_floats() {
    let format = Format(2, 2);
    let mut table = Table::new(&[&*format.sort(); 3]);
    for ((a, b), c) in pairs(&pairs(&format.all(), &format.all()), &format.all()) {
        table.at(&[&a, &b, &c]);
        let [x, y, z] = [a, b, c].map(Float::double);
        MODES.iter().for_each(|mode| table.is(format!("(fp.fma {mode} a b c)"), format.sum(mode, x * y, z)));
        let relations: [fn(&f64, &f64) -> bool; 5] = [f64::eq, f64::lt, f64::le, f64::gt, f64::ge];
        for (name, holds) in ["eq", "lt", "leq", "gt", "geq"].into_iter().zip(relations) {
            table.is(format!("(fp.{name} a b c)"), holds(&x, &y) && holds(&y, &z));
        }
    }
    table.confirm(&[Engine::Bits]);
}

#[test]
fn words_and_numbers_become_floats() {
    let formats = [Format(2, 2), Format(2, 3), Format(3, 2)];
    for width in [1, 2, 5] {
        let mut table = Table::new(&[&format!("(_ BitVec {width})"), "RoundingMode"]);
        for (natural, mode) in pairs(&Vec::from_iter(0..1i64 << width), &MODES) {
            table.at(&[&bits(natural, width), &mode]);
            let (sign, low) = (natural >> (width - 1), natural % (1 << (width - 1)));
            for format @ Format(e, p) in formats {
                table.is(format!("((_ to_fp_unsigned {e} {p}) b a)"), format.round(mode, &natural.into(), false));
                table.is(
                    format!("((_ to_fp {e} {p}) b a)"),
                    format.round(mode, &(natural - (sign << width)).into(), false),
                );
                if e + p == width {
                    table.is(format!("((_ to_fp {e} {p}) a)"), format.float(sign == 1, low));
                    let fields = format!("((_ extract 4 4) a) ((_ extract 3 {}) a) ((_ extract {} 0) a)", p - 1, p - 2);
                    table.is(format!("(fp {fields})"), format.float(sign == 1, low));
                }
            }
        }
        table.confirm(&ENGINES);
    }
    let mut table = Table::new(&["Real", "Int", "RoundingMode"]);
    for (count, mode) in pairs(&Vec::from_iter(-36..=36i64), &MODES) {
        let eighths = Rational::from((count, 8));
        table.at(&[&real(&eighths), &integer(count), &mode]);
        for format @ Format(e, p) in formats {
            table.is(format!("((_ to_fp {e} {p}) c a)"), format.round(mode, &eighths, false));
            table.is(format!("((_ to_fp {e} {p}) c b)"), format.round(mode, &count.into(), false));
        }
    }
    table.confirm(&[Engine::All]);
}

#[test]
fn rounding_modes_have_long_names() {
    let mut table = Table::new(&["RoundingMode"]);
    let names = ["NearestTiesToEven", "NearestTiesToAway", "TowardPositive", "TowardNegative", "TowardZero"];
    for mode in MODES {
        table.at(&[&mode]);
        MODES.iter().zip(names).for_each(|(short, long)| table.is(format!("(= a round{long})"), *short == mode));
    }
    table.confirm(&ENGINES);
}
