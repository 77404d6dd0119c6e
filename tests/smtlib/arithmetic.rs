//! The theories Core, Ints, Reals and Reals_Ints.

use isat3::Engine;
use rug::Rational;

use crate::table::{Table, integer, pairs, real};

fn comparisons<T: Ord>(table: &mut Table, a: T, b: T, c: T) {
    let relations: [fn(&T, &T) -> bool; 5] = [T::lt, T::le, T::gt, T::ge, T::eq];
    for (name, holds) in ["<", "<=", ">", ">=", "="].into_iter().zip(relations) {
        table.is(format!("({name} a b)"), holds(&a, &b));
        table.is(format!("({name} a b c)"), holds(&a, &b) && holds(&b, &c));
    }
    table.is("(distinct a b c)", a != b && a != c && b != c);
}

/// The one `q` for which `m - n q` lies in `[0, |n|)`.
fn div(m: i64, n: i64) -> i64 {
    (-m.abs()..=m.abs()).find(|q| (0..n.abs()).contains(&(m - n * q))).unwrap()
}

#[test]
fn connectives() {
    let mut table = Table::new(&["Bool"; 3]);
    for [a, b, c] in (0..8).map(|code| [1, 2, 4].map(|bit| code & bit != 0)) {
        table.at(&[&a, &b, &c]);
        for (term, truth) in [
            ("(not a)", !a),
            ("(and a b c)", a && b && c),
            ("(or a b c)", a || b || c),
            ("(xor a b)", a != b),
            ("(xor a b c)", (a != b) != c),
            ("(=> a b)", !a || b),
            ("(=> a b c)", !a || !b || c),
            ("(= a b c)", a == b && b == c),
            ("(distinct a b)", a != b),
            ("(distinct a b c)", false),
            ("(ite a b c)", if a { b } else { c }),
        ] {
            table.is(term, truth);
        }
        table.is("(ite a (ite b 1 0) (ite c 0 1))", u8::from(if a { b } else { !c }));
    }
    table.confirm(&[Engine::Intervals, Engine::Bits]);
}

#[test]
fn integers() {
    let (mut table, values) = (Table::new(&["Int"; 3]), Vec::from_iter(-4..=4));
    for ((a, b), c) in pairs(&pairs(&values, &values), &[-2, 1, 3]) {
        table.at(&[&integer(a), &integer(b), &integer(c)]);
        comparisons(&mut table, a, b, c);
        for (term, value) in [
            ("(- a)", -a),
            ("(- a b c)", a - b - c),
            ("(+ a b c)", a + b + c),
            ("(* a b c)", a * b * c),
            ("(abs a)", a.abs()),
            ("(min a b)", a.min(b)),
            ("(max a b)", a.max(b)),
        ] {
            table.is(term, integer(value));
        }
        table.is("(to_real a)", real(&a.into()));
        (1..=3).for_each(|n| table.is(format!("((_ divisible {n}) a)"), a % n == 0));
        if b == 0 {
            ["(div a b)", "(mod a b)"].into_iter().for_each(|term| table.may_be(term, ["7", "(- 9)"]));
        } else {
            table.is("(div a b)", integer(div(a, b)));
            table.is("(div a b c)", integer(div(div(a, b), c)));
            table.is("(mod a b)", integer(a - b * div(a, b)));
        }
    }
    table.confirm(&[Engine::All]);
}

#[test]
fn integer_powers() {
    let mut table = Table::new(&["Int"; 2]);
    for (m, n) in pairs(&Vec::from_iter(-4..=4i64), &Vec::from_iter(-4..=6i64)) {
        table.at(&[&integer(m), &integer(n)]);
        match (0..n.abs()).map(|_| m).product() {
            power if n >= 0 => table.is("(** a b)", integer(power)),
            0 => {
                table.is("(= (** a b) (div 1 0))", true);
                table.may_be("(** a b)", ["7", "(- 9)"]);
            }
            power => table.is("(** a b)", integer(div(1, power))),
        }
    }
    table.confirm(&[Engine::All]);
}

#[test]
fn reals() {
    let values = [(-2, 1), (-3, 2), (-1, 3), (0, 1), (1, 2), (1, 1), (7, 3)].map(Rational::from);
    let mut table = Table::new(&["Real"; 3]);
    for ((a, b), c) in pairs(&pairs(&values, &values), &[values[1].clone(), values[5].clone()]) {
        table.at(&[&real(&a), &real(&b), &real(&c)]);
        comparisons(&mut table, &a, &b, &c);
        let floor = (-9..9).rfind(|n| a >= *n).unwrap();
        table.is("(to_int a)", integer(floor));
        table.is("(is_int a)", a == floor);
        for (term, value) in [
            ("(- a)", -a.clone()),
            ("(- a b c)", a.clone() - &b - &c),
            ("(+ a b c)", a.clone() + &b + &c),
            ("(* a b c)", a.clone() * &b * &c),
            ("(abs a)", a.clone().abs()),
            ("(^ a 3)", a.clone() * &a * &a),
            ("(^ c (- 2))", (c.clone() * &c).recip()),
        ] {
            table.is(term, real(&value));
        }
        if b == 0 {
            table.may_be("(/ a b)", ["0.5", "(- 9.0)"]);
        } else {
            table.is("(/ a b c)", real(&(a / b / c)));
        }
    }
    table.confirm(&[Engine::All]);
}

/// These are not in the standard, so the C library stands in for a definition. Its NaN and infinities mean "free".
#[test]
fn elementary_functions() {
    type Definition = fn(f64, f64) -> f64;
    let functions: [(&[&str], Definition); 21] = [
        (&["exp a"], |a, _| a.exp()),
        (&["log a", "ln a"], |a, _| a.ln()),
        (&["sqrt a"], |a, _| a.sqrt()),
        (&["sin a"], |a, _| a.sin()),
        (&["cos a"], |a, _| a.cos()),
        (&["tan a"], |a, _| a.tan()),
        (&["cot a"], |a, _| a.tan().recip()),
        (&["sec a"], |a, _| a.cos().recip()),
        (&["csc a"], |a, _| a.sin().recip()),
        (&["sinh a"], |a, _| a.sinh()),
        (&["cosh a"], |a, _| a.cosh()),
        (&["tanh a"], |a, _| a.tanh()),
        (&["arcsin a", "asin a"], |a, _| a.asin()),
        (&["arccos a", "acos a"], |a, _| a.acos()),
        (&["arctan a", "atan a"], |a, _| a.atan()),
        (&["arccsc a"], |a, _| a.recip().asin()),
        (&["arcsec a"], |a, _| a.recip().acos()),
        (&["arccot a"], |a, _| a.recip().atan()),
        (&["sin (* (/ a 3) real.pi)"], |a, _| (a / 3.0 * std::f64::consts::PI).sin()),
        (&["arctan2 a b", "atan2 a b"], f64::atan2),
        (&["^ a b", "pow a b", "** a b"], f64::powf),
    ];
    let (mut table, spell) = (Table::new(&["Real"; 2]), |value| real(&Rational::from_f64(value).unwrap()));
    let values = [-2.0, -1.0, -0.5, 0.0, 0.25, 1.0, 3.0];
    for (a, b) in pairs(&values, &values) {
        table.at(&[&spell(a), &spell(b)]);
        for (term, value) in functions.iter().flat_map(|(terms, f)| terms.iter().map(move |term| (term, f(a, b)))) {
            if value.is_finite() {
                table.is(format!("(< (abs (- ({term}) {})) 0.000001)", spell(value)), true);
            } else {
                table.may_be(format!("({term})"), ["0.5", "(- 9.0)"]);
            }
        }
    }
    table.confirm(&[Engine::All]);
}
