use rug::Rational;

use crate::{HEADER, accept, constraint, show, value};

#[test]
fn terms_stay_as_written() {
    for (text, expected) in [
        ("", "true"),
        ("a; b; 1; 0;", "And[a b true false]"),
        ("a -> b impl c;", "Or[Not[Or[Not[a] b]] c]"),
        ("a or b <-> c;", "Not[Xor[Or[a b] c]]"),
        ("a or b nxor c;", "Or[a Not[Xor[b c]]]"),
        ("a nand b nand c;", "Not[And[Not[And[a b]] c]]"),
        ("a or b nor c || a;", "Or[Not[Or[Or[a b] c]] a]"),
        ("not a and b && c xor a;", "Xor[And[Not[a] b c] a]"),
        ("x > y; x >= y;", "And[Less[y x] LessEq[y x]]"),
        ("!a != b;", "NotEqual[Indicator[Not[a]] Indicator[b]]"),
        ("1 < x <= 2;", "LessEq[Indicator[Less[1 x]] 2]"),
        ("x - y + z - 1 = -1;", "Equal[Add[x Neg[y] z Neg[1]] -1]"),
        ("x - (y - z) = -(1);", "Equal[Add[x Neg[Add[y Neg[z]]]] Neg[1]]"),
        ("x * y * 2 / z * -3 = 1 / 0;", "Equal[Mul[Div[Mul[x y 2] z] -3] Div[1 0]]"),
        ("-x^2 = -2^+2^3;", "Equal[Neg[Pow(2)[x]] Neg[Pow(3)[Pow(2)[2]]]]"),
        ("define n = 1 + 2; pow(x, n) = nrt(y, n - 1);", "Equal[Pow(3)[x] Root(2)[y]]"),
        ("[min(a, {x})] < abs(+y);", "Less[Min[Indicator[a] x] Abs[y]]"),
        ("ite(a, b, c); ite(a, b, x) < 1;", "And[Ite[a b c] Less[Ite[a Indicator[b] x] 1]]"),
        ("sin(cos(x)) < exp(log(y));", "Less[Apply(Sin)[Apply(Cos)[x]] Apply(Exp)[Apply(Log)[y]]]"),
        ("exp2(exp10(x)) < log2(log10(y));", "Less[Apply(Exp2)[Apply(Exp10)[x]] Apply(Log2)[Apply(Log10)[y]]]"),
        ("x<-1; x = 2--3;\n;", "And[Less[x -1] Equal[x 2]]"),
        ("define log = x; log = 0;", "Equal[x 0]"),
    ] {
        let (terms, term) = constraint(text);
        assert_eq!(show(&terms, term), expected, "{text}");
    }
}

#[test]
fn constants_are_exact() {
    for (text, expected) in [
        ("0.1 + 0.2", "3/10"),
        ("1.5E+2", "150"),
        ("1.50e-3", "3/2000"),
        ("100.00", "100"),
        (".5 + 5.", "11/2"),
        ("0x1e", "30"),
        ("0X1.8p1", "3"),
        ("0x.10P-2", "1/64"),
        ("0b11", "3"),
        ("010", "8"),
        ("010.5 + 010e1", "221/2"),
        ("0e99999999999999999999", "0"),
        ("9007199254740993", "9007199254740993"),
        ("0^0", "1"),
        ("nrt(-8 / 27, 3)", "-2/3"),
        ("exp2(-2) * exp10(3)", "250"),
        ("ite(1 > 2, 3, max(abs(-4), min(1, 2)))", "4"),
    ] {
        assert_eq!(value(text), expected.parse::<Rational>().unwrap(), "{text}");
    }
}

#[test]
fn warnings_mark_only_what_reads_two_ways() {
    let warnings = |body: &str| accept(&format!("{HEADER}{body};")).1.warnings;
    for (text, column, word) in [
        ("x = 010", 5, "octal"),
        ("x = -y^2", 5, "(-x)^n"),
        ("x = -y^2^3", 5, "(-x)^n"),
        ("x = y * 1/2^3", 10, "fraction"),
        ("x = y^4/2", 8, "fraction"),
        ("1 < x < 2", 7, "chain"),
    ] {
        let [warning] = &warnings(text)[..] else { panic!("one warning for {text}") };
        assert_eq!((warning.line, warning.column), (2, column), "{text}");
        assert!(warning.message.contains(word) && warning.render("f").contains("\nisat3: warning: "), "{text}");
    }
    for text in ["x = 00 + 07", "x = -y^3", "x = -(y^2)", "x = z - y^2", "x = (1/2)^3 + y/2^3 + 1/2", "(1 < x) < 2"] {
        assert_eq!(warnings(text), [], "{text}");
    }
}
