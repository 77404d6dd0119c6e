//! The theory of fixed-point arithmetic: the exact result is rounded, and then saturated or wrapped.

use isat3::Engine;
use rug::Rational;

use crate::table::{Table, bits, integer, pairs, real};

const OVERFLOWS: [&str; 2] = ["saturation", "wrapAround"];
const ROUNDINGS: [&str; 2] = ["roundUp", "roundDown"];

#[derive(Clone, Copy)]
struct Format {
    /// `s` or `u`
    sign: char,
    width: u32,
    fraction: u32,
}

fn formats() -> impl Iterator<Item = Format> {
    let sizes = [(1, 0), (1, 1), (2, 1), (3, 0), (3, 2), (3, 3)];
    pairs(&['s', 'u'], &sizes).into_iter().map(|(sign, (width, fraction))| Format { sign, width, fraction })
}

impl Format {
    fn sort(self) -> String {
        format!("(_ {}FXP {} {})", self.sign.to_ascii_uppercase(), self.width, self.fraction)
    }

    /// The lowest and the highest value, in units of the last place.
    fn ends(self) -> (i64, i64) {
        let lowest = if self.sign == 's' { -1 << (self.width - 1) } else { 0 };
        (lowest, lowest + (1 << self.width) - 1)
    }

    fn all(self) -> Vec<Rational> {
        (self.ends().0..=self.ends().1).map(|units| (units, 1 << self.fraction).into()).collect()
    }

    fn fit(self, overflow: &str, rounding: &str, exact: &Rational) -> String {
        let scaled = exact.clone() << self.fraction;
        let units = if rounding == "roundUp" { scaled.ceil() } else { scaled.floor() }.numer().to_i64().unwrap();
        let units = if overflow == "saturation" { units.clamp(self.ends().0, self.ends().1) } else { units };
        format!("((_ {}fxp {}) {})", self.sign, self.fraction, bits(units, self.width))
    }

    fn literal(self, value: &Rational) -> String {
        self.fit(OVERFLOWS[0], ROUNDINGS[0], value)
    }
}

#[test]
fn operators() {
    for format @ Format { sign, .. } in formats() {
        let mut table = Table::new(&[&format.sort(), &format.sort(), "OverflowMode", "RoundingMode"]);
        for ((a, b), (overflow, rounding)) in
            pairs(&pairs(&format.all(), &format.all()), &pairs(&OVERFLOWS, &ROUNDINGS))
        {
            table.at(&[&format.literal(&a), &format.literal(&b), &overflow, &rounding]);
            let results = [
                ("neg c a", -a.clone()),
                ("add c a b", a.clone() + &b),
                ("sub c a b", a.clone() - &b),
                ("mul c d a b", a.clone() * &b),
            ];
            for (term, exact) in results.into_iter().chain((b != 0).then(|| ("div c d a b", a.clone() / &b))) {
                table.is(format!("({sign}fxp.{term})"), format.fit(overflow, rounding, &exact));
            }
            if b == 0 {
                table.may_be(
                    format!("({sign}fxp.div c d a b)"),
                    [0, 1].map(|place| format.literal(&format.all()[place])),
                );
            }
            for (name, truth) in [("lt", a < b), ("leq", a <= b), ("gt", a > b), ("geq", a >= b)] {
                table.is(format!("({sign}fxp.{name} a b)"), truth);
            }
            table.is(format!("({sign}fxp.to_real a)"), real(&a));
        }
        table.confirm(&[Engine::Intervals, Engine::Bits]);
    }
}

#[test]
fn conversions() {
    let twelfths = (-30..=30).map(|count| Rational::from((count, 12))).map(|value| (real(&value), value)).collect();
    let sources = [Format { sign: 's', width: 3, fraction: 1 }, Format { sign: 'u', width: 3, fraction: 3 }];
    let sources =
        sources.map(|from| (from.sort(), Vec::from_iter(from.all().into_iter().map(|it| (from.literal(&it), it)))));
    let wholes = (-9..=9).map(|count| (integer(count), count.into())).collect();
    for (sort, values) in sources.into_iter().chain([("Real".into(), twelfths), ("Int".into(), wholes)]) {
        let mut table = Table::new(&[&sort, "OverflowMode", "RoundingMode"]);
        for ((literal, value), (overflow, rounding)) in pairs(&values, &pairs(&OVERFLOWS, &ROUNDINGS)) {
            table.at(&[&literal, &overflow, &rounding]);
            for to @ Format { sign, width, fraction } in formats() {
                table.is(format!("((_ to_{sign}fxp {width} {fraction}) b c a)"), to.fit(overflow, rounding, &value));
            }
        }
        table.confirm(&[Engine::All]);
    }
}
