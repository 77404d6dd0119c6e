//! The theory FixedSizeBitVectors, and the abbreviations that the logic QF_BV builds from it.

use std::fmt;

use isat3::Engine;

use crate::table::{Table, bits, integer, pairs};

const ENGINES: [Engine; 2] = [Engine::Intervals, Engine::Bits];

#[derive(Clone, Copy, PartialEq)]
struct Word {
    natural: i64,
    width: u32,
}

impl fmt::Display for Word {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&bits(self.natural, self.width))
    }
}

fn all(width: u32) -> Vec<Word> {
    (0..1 << width).map(|natural| Word { natural, width }).collect()
}

impl Word {
    fn with(self, value: i64) -> Word {
        Word { natural: value.rem_euclid(1 << self.width), ..self }
    }

    fn top(self) -> bool {
        self.natural >> (self.width - 1) == 1
    }

    fn signed(self) -> i64 {
        self.natural - (i64::from(self.top()) << self.width)
    }

    fn not(self) -> Word {
        self.with(!self.natural)
    }

    fn neg(self) -> Word {
        self.with(-self.natural)
    }

    fn neg_if(self, condition: bool) -> Word {
        if condition { self.neg() } else { self }
    }

    fn add(self, t: Word) -> Word {
        self.with(self.natural + t.natural)
    }

    fn udiv(self, t: Word) -> Word {
        self.with(self.natural.checked_div(t.natural).unwrap_or(-1))
    }

    fn urem(self, t: Word) -> Word {
        self.with(self.natural.checked_rem(t.natural).unwrap_or(self.natural))
    }

    fn lshr(self, t: Word) -> Word {
        self.with(self.natural >> t.natural)
    }

    fn concat(self, t: Word) -> Word {
        Word { natural: self.natural << t.width | t.natural, width: self.width + t.width }
    }

    fn extract(self, high: u32, low: u32) -> Word {
        Word { natural: 0, width: high - low + 1 }.with(self.natural >> low)
    }

    fn overflows_signed(self, exact: i64) -> bool {
        exact >= 1 << (self.width - 1) || exact < -1 << (self.width - 1)
    }

    fn is_lowest(self) -> bool {
        self.signed() == -1 << (self.width - 1)
    }
}

fn binary(table: &mut Table, s: Word, t: Word) {
    let (m, n, size_s, size_t) = (s.natural, t.natural, s.neg_if(s.top()), t.neg_if(t.top()));
    let modulo = match (size_s.urem(size_t), s.top(), t.top()) {
        (u @ Word { natural: 0, .. }, ..) | (u, false, false) => u,
        (u, true, false) => u.neg().add(t),
        (u, false, true) => u.add(t),
        (u, true, true) => u.neg(),
    };
    for (name, value) in [
        ("concat", s.concat(t)),
        ("bvand", s.with(m & n)),
        ("bvor", s.with(m | n)),
        ("bvnand", s.with(m & n).not()),
        ("bvnor", s.with(m | n).not()),
        ("bvxor", s.with(m & !n | !m & n)),
        ("bvxnor", s.with(m & n | !m & !n)),
        ("bvcomp", Word { natural: (s == t).into(), width: 1 }),
        ("bvadd", s.add(t)),
        ("bvsub", s.add(t.neg())),
        ("bvmul", s.with(m * n)),
        ("bvudiv", s.udiv(t)),
        ("bvurem", s.urem(t)),
        ("bvsdiv", size_s.udiv(size_t).neg_if(s.top() != t.top())),
        ("bvsrem", size_s.urem(size_t).neg_if(s.top())),
        ("bvsmod", modulo),
        ("bvshl", s.with(m << n)),
        ("bvlshr", s.lshr(t)),
        ("bvashr", if s.top() { s.not().lshr(t).not() } else { s.lshr(t) }),
    ] {
        table.is(format!("({name} a b)"), value);
    }
    let is_less = |s: Word, t: Word| s.top() && !t.top() || s.top() == t.top() && s.natural < t.natural;
    for (name, truth) in [
        ("=", s == t),
        ("bvult", m < n),
        ("bvule", m <= n),
        ("bvugt", n < m),
        ("bvuge", n <= m),
        ("bvslt", is_less(s, t)),
        ("bvsle", is_less(s, t) || s == t),
        ("bvsgt", is_less(t, s)),
        ("bvsge", is_less(t, s) || s == t),
        ("bvuaddo", m + n >= 1 << s.width),
        ("bvumulo", m * n >= 1 << s.width),
        ("bvusubo", m < n),
        ("bvsaddo", s.overflows_signed(s.signed() + t.signed())),
        ("bvsmulo", s.overflows_signed(s.signed() * t.signed())),
        ("bvssubo", if t.is_lowest() { !s.top() } else { s.overflows_signed(s.signed() + t.neg().signed()) }),
        ("bvsdivo", s.is_lowest() && t == t.with(0).not()),
    ] {
        table.is(format!("({name} a b)"), truth);
    }
}

fn unary(table: &mut Table, s: Word) {
    let top = s.width - 1;
    table.is("(bvnot a)", s.not());
    table.is("(bvneg a)", s.neg());
    table.is("(bvnego a)", s.is_lowest());
    table.is("(ubv_to_int a)", s.natural);
    table.is("(bv2nat a)", s.natural);
    table.is("(sbv_to_int a)", integer(s.signed()));
    table.is(format!("(_ bv{} {})", s.natural, s.width), s);
    for (high, low) in (0..=top).flat_map(|high| (0..=high).map(move |low| (high, low))) {
        table.is(format!("((_ extract {high} {low}) a)"), s.extract(high, low));
    }
    let [mut left, mut right, mut zeros, mut signs, mut copies] = [s; 5];
    for i in 0..=6 {
        table.is(format!("((_ rotate_left {i}) a)"), left);
        table.is(format!("((_ rotate_right {i}) a)"), right);
        table.is(format!("((_ zero_extend {i}) a)"), zeros);
        table.is(format!("((_ sign_extend {i}) a)"), signs);
        table.is(format!("((_ repeat {}) a)", i + 1), copies);
        if top > 0 {
            left = left.extract(top - 1, 0).concat(left.extract(top, top));
            right = right.extract(0, 0).concat(right.extract(top, 1));
        }
        (zeros, signs, copies) = (all(1)[0].concat(zeros), s.extract(top, top).concat(signs), s.concat(copies));
    }
}

#[test]
fn operators_of_one_word() {
    for width in 1..=5 {
        let mut table = Table::new(&[&format!("(_ BitVec {width})")]);
        for s in all(width) {
            table.at(&[&s]);
            unary(&mut table, s);
        }
        table.confirm(&ENGINES);
    }
}

#[test]
fn operators_of_two_words() {
    for width in 1..=4 {
        let mut table = Table::new(&[&*format!("(_ BitVec {width})"); 2]);
        for (s, t) in pairs(&all(width), &all(width)) {
            table.at(&[&s, &t]);
            binary(&mut table, s, t);
        }
        table.confirm(&ENGINES);
    }
}

#[test]
fn operators_associate_to_the_left() {
    for width in 1..=2 {
        let mut table = Table::new(&[&*format!("(_ BitVec {width})"); 3]);
        for ((s, t), u) in pairs(&pairs(&all(width), &all(width)), &all(width)) {
            table.at(&[&s, &t, &u]);
            let [a, b, c] = [s, t, u].map(|word| word.natural);
            let values = [a & b & c, a | b | c, a ^ b ^ c, !(!(a ^ b) ^ c), a + b + c, a - b - c, a * b * c];
            for (name, value) in ["and", "or", "xor", "xnor", "add", "sub", "mul"].into_iter().zip(values) {
                table.is(format!("(bv{name} a b c)"), s.with(value));
            }
            table.is("(concat a b c)", s.concat(t).concat(u));
            // Nested wraps are merged.
            table.is("(sbv_to_int (bvneg (bvadd a (bvmul b c))))", integer(s.add(s.with(b * c)).neg().signed()));
            table.is("(sbv_to_int (bvcomp a b))", integer(-i64::from(a == b)));
        }
        table.confirm(&ENGINES);
    }
}

#[test]
fn integers_become_words() {
    let mut table = Table::new(&["Int"]);
    for value in -18..=18 {
        table.at(&[&integer(value)]);
        for (name, width) in pairs(&["int_to_bv", "int2bv"], &[1, 2, 3, 4]) {
            table.is(format!("((_ {name} {width}) a)"), bits(value, width));
        }
    }
    table.confirm(&[Engine::All]);
}
