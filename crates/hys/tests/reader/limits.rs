use isat3_hys::{MAX_CONSTANT_BITS, MAX_EXPONENT, MAX_FILE_BYTES, MAX_NESTING, MAX_WARNINGS, decode};
use isat3_term::Op;

use crate::{HEADER, accept, constraint, refuse, value};

fn assert_over_limit(body: &str) {
    let message = refuse(&format!("{HEADER}{body}")).message;
    assert!(message.contains("the limit is"), "{message}");
}

#[test]
fn long_chains_become_one_term() {
    for (link, end, op) in
        [("x - ", "x", Op::Add), ("x * ", "x", Op::Mul), ("a and ", "a", Op::And), ("a or ", "a", Op::Or)]
    {
        let (terms, comparison) = constraint(&format!("0 < ({}{end});", link.repeat(99_999)));
        let chain = terms.cone(&[comparison]).into_iter().find(|&term| terms.op(term) == op).unwrap();
        assert_eq!(terms.operands(chain).len(), 100_000);
    }
}

#[test]
fn nesting_up_to_the_limit_needs_no_stack() {
    let nested = |depth: usize| format!("{}x{} > 0;", "abs(".repeat(depth), ")".repeat(depth));
    let reader = std::thread::Builder::new().stack_size(128 << 10).spawn(move || {
        let (terms, term) = constraint(&nested(MAX_NESTING));
        assert_eq!(terms.cone(&[term]).len(), MAX_NESTING + 3);
        assert_over_limit(&nested(MAX_NESTING + 1));
    });
    reader.unwrap().join().unwrap();
}

#[test]
fn constants_are_limited_however_they_are_built() {
    let chain = |first: &str, step: &str| {
        let steps = (0..40).map(|i| format!("define k{} = {};", i + 1, step.replace('k', &format!("k{i}"))));
        format!("define k0 = {first}; {}", steps.collect::<String>())
    };
    for body in [
        "x < 9^999999999^999999999;".into(),
        "x < 9^9999^9999;".into(),
        "x < 1e999999;".into(),
        "x < 1e-99999999999999999999;".into(),
        "x < 0x1p-300000;".into(),
        "(1e9 * x)^99999 < 1;".into(),
        format!("x < {};", "9".repeat(100_000)),
        format!("x < 2^{MAX_CONSTANT_BITS};"),
        format!("x^{} < 1;", MAX_EXPONENT + 1),
        format!("{}1 < x;", "1e9999 * ".repeat(10_000)),
        format!("{}x < 1;", "1e9999 * ".repeat(10_000)),
        (0..1000).map(|i| format!("x < 2^200000 + {i};")).collect(),
        chain("3", "k * k"),
        chain("3", "k + 1 / k"),
        chain("3 * x", "k^2"),
    ] {
        assert_over_limit(&body);
    }
    assert_eq!(value(&format!("2^{}", MAX_CONSTANT_BITS - 1)).numer().significant_bits(), MAX_CONSTANT_BITS);
    assert_eq!(value(&format!("(-1)^{MAX_EXPONENT}")), 1);
}

#[test]
fn a_huge_file_is_refused() {
    assert!(decode(&vec![0; MAX_FILE_BYTES + 1]).unwrap_err().message.contains("the limit is 128 MiB"));
}

#[test]
fn surplus_warnings_are_counted() {
    let warnings = accept(&format!("{HEADER}{}", "x < 010;".repeat(MAX_WARNINGS + 7))).1.warnings;
    assert_eq!(warnings.len(), MAX_WARNINGS);
    assert!(warnings[MAX_WARNINGS - 1].message.ends_with("not shown: 7)"));
}
