use fastrand::Rng;
use isat3_hys::{Dialect, decode, read};
use isat3_term::Terms;

use crate::value;

type Meaning = fn(i128, i128) -> i128;

/// Levels as the manual lists them, weakest first. Below level 4 the operands are formulas.
const OPERATORS: &[(&str, u8, Meaning)] = &[
    ("->", 0, |a, b| (1 - a) | b),
    ("<->", 0, |a, b| 1 - (a ^ b)),
    ("or", 1, |a, b| a | b),
    ("nor", 1, |a, b| 1 - (a | b)),
    ("xor", 2, |a, b| a ^ b),
    ("nxor", 2, |a, b| 1 - (a ^ b)),
    ("and", 3, |a, b| a & b),
    ("nand", 3, |a, b| 1 - (a & b)),
    ("<", 4, |a, b| (a < b).into()),
    ("<=", 4, |a, b| (a <= b).into()),
    (">", 4, |a, b| (a > b).into()),
    (">=", 4, |a, b| (a >= b).into()),
    ("=", 4, |a, b| (a == b).into()),
    ("!=", 4, |a, b| (a != b).into()),
    ("+", 5, |a, b| a + b),
    ("-", 5, |a, b| a - b),
    ("*", 6, |a, b| a * b),
];

/// The text, with as few brackets as a place of level `floor` allows, and the value of a random tree.
fn tree(rng: &mut Rng, depth: u8, is_formula: bool, floor: u8) -> (String, i128) {
    let (text, value, level) = match (depth, rng.u8(..8), is_formula) {
        (0, coin, true) => ((coin < 4).to_string(), (coin < 4).into(), 9),
        (0, digit, false) => (digit.to_string(), digit.into(), 9),
        (_, 0, true) => {
            let (text, value) = tree(rng, depth - 1, true, 9);
            (format!("!{text}"), 1 - value, 9)
        }
        (_, 0, false) => {
            let (text, value) = tree(rng, depth - 1, false, 7);
            (format!("- {text}"), -value, 7)
        }
        (_, 1, false) => {
            let (text, value) = tree(rng, depth - 1, false, 8);
            (format!("{text}^2"), value * value, 8)
        }
        _ => {
            let (symbol, level, meaning) = OPERATORS[if is_formula { rng.usize(..14) } else { rng.usize(12..17) }];
            let (left, a) = tree(rng, depth - 1, level < 4, level);
            let (right, b) = tree(rng, depth - 1, level < 4, level + 1);
            (format!("{left} {symbol} {right}"), meaning(a, b), level)
        }
    };
    (if level < floor { format!("({text})") } else { text }, value)
}

#[test]
fn printed_trees_keep_their_value() {
    let mut rng = Rng::with_seed(1);
    for round in 0..3000 {
        let (text, expected) = tree(&mut rng, 1 + (round % 5) as u8, round % 2 == 0, 0);
        assert_eq!(value(&text), expected, "{text}");
    }
}

const SAMPLE: &str = "DECL define f = 0x1.8p1 / 2; static int (0, 2^3] n; real [-1e3, f] x; boole p; -- é
INIT x = .5; !p; TRANS define s = x' - x; p' <-> not p; p -> {s * 010 = nrt(-x^2, 3)} or [min(n, 0b1) >= 1/2^2];
TARGET ite(p, sin(x), pow(x, 2)) != 3.5 nand true;";

#[test]
fn mutated_files_are_read_or_refused_with_a_place() {
    let mut rng = Rng::with_seed(2);
    let (rounds, mut accepted) = (20_000, 0);
    for _ in 0..rounds {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let (at, from) = (rng.usize(..=bytes.len()), rng.usize(..SAMPLE.len() - 8));
            let inserted = match rng.u8(..4) {
                0 => vec![rng.u8(..)],
                _ => SAMPLE.as_bytes()[from..][..rng.usize(..8)].to_vec(),
            };
            let end = if rng.u8(..20) == 0 { bytes.len() } else { bytes.len().min(at + rng.usize(..4)) };
            bytes.splice(at..end, inserted);
        }
        let dialect = Dialect { extended: rng.u8(..8) > 0 };
        match decode(&bytes).and_then(|text| read(&text, dialect, &mut Terms::new())) {
            Ok(_) => accepted += 1,
            Err(error) => {
                let rendered = error.render("f");
                assert!(rendered.starts_with("isat3: in 'f' around line ") && rendered.ends_with('\n'));
                assert!(rendered.chars().all(|character| character == '\n' || !character.is_control()));
            }
        }
    }
    assert!((100..rounds / 2).contains(&accepted), "{accepted} files were read");
}
