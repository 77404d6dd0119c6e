//! Tables of what terms over `a`, `b`, `c` and `d` must be at each choice of those operands.
//!
//! The checker sees only lowered terms, so it cannot notice a wrong lowering. These tables can.

use std::collections::BTreeMap;
use std::fmt::Write;

use isat3::Engine;
use isat3::smtlib::OnError;

use crate::answers;

const NAMES: [&str; 4] = ["a", "b", "c", "d"];
/// The cost of a refutation grows faster than its table.
const ROWS_AT_ONCE: usize = 256;

struct Row {
    operands: Vec<String>,
    /// Each term with its value, spelled as a model spells it.
    values: Vec<(String, String)>,
}

pub struct Table {
    declarations: String,
    rows: Vec<Row>,
    /// Formulas that must each have a solution.
    possible: Vec<String>,
}

impl Row {
    fn equations(&self) -> String {
        NAMES.iter().zip(&self.operands).map(|(name, value)| format!("(= {name} {value})")).collect()
    }
}

impl Table {
    pub fn new(sorts: &[&str]) -> Self {
        let declarations =
            NAMES.iter().zip(sorts).map(|(name, sort)| format!("(declare-const {name} {sort})")).collect();
        Table { declarations, rows: Vec::new(), possible: Vec::new() }
    }

    /// Starts a row.
    pub fn at(&mut self, operands: &[&dyn ToString]) {
        self.rows.push(Row { operands: operands.iter().map(|it| it.to_string()).collect(), values: Vec::new() });
    }

    pub fn is(&mut self, term: impl ToString, value: impl ToString) {
        self.rows.last_mut().unwrap().values.push((term.to_string(), value.to_string()));
    }

    /// For a result that the standard leaves open.
    pub fn may_be(&mut self, term: impl ToString, values: [impl ToString; 2]) {
        let (equations, term) = (self.rows.last().unwrap().equations(), term.to_string());
        self.possible.extend(values.map(|value| format!("(and {equations} (= {term} {}))", value.to_string())));
    }

    /// Each engine must refute that any term has another value.
    pub fn confirm(&self, engines: &[Engine]) {
        self.confirm_values();
        self.rows.chunks(ROWS_AT_ONCE).for_each(|rows| self.refute_deviations(rows, engines));
        self.possible.iter().for_each(|formula| self.expect(formula, Engine::All, "sat\n", formula));
    }

    fn refute_deviations(&self, rows: &[Row], engines: &[Engine]) {
        let mut deviations: BTreeMap<&str, String> = BTreeMap::new();
        for row in rows {
            let equations = row.equations();
            for (term, value) in &row.values {
                _ = write!(deviations.entry(term).or_default(), "(and {equations} (distinct {term} {value}))");
            }
        }
        for (term, deviations) in &deviations {
            engines.iter().for_each(|&engine| self.expect(&format!("(or {deviations})"), engine, "unsat\n", term));
        }
    }

    fn expect(&self, formula: &str, engine: Engine, expected: &str, subject: &str) {
        let answer = answers(&format!("{} (assert {formula}) (check-sat)", self.declarations), OnError::Stop, engine);
        assert_eq!(answer, expected, "{subject} by {engine:?} after {}", self.declarations);
    }

    /// With constants, which are folded; with variables; and with one variable among constants.
    fn confirm_values(&self) {
        for row in &self.rows {
            let all = (1u32 << row.operands.len()) - 1;
            let mut script = format!("{} (assert (and {})) (check-sat)", self.declarations, row.equations());
            let mut expected = Vec::new();
            for variables in (0..=all).filter(|mask| mask.count_ones() <= 1 || *mask == all) {
                let constants = NAMES.iter().zip(&row.operands).enumerate().filter(|(n, _)| variables >> n & 1 == 0);
                let bindings: String = constants.map(|(_, (name, value))| format!("({name} {value})")).collect();
                for (term, value) in &row.values {
                    _ = write!(script, "(get-value ((let ({bindings} (unused 0)) {term})))");
                    expected.push(value);
                }
            }
            let output = answers(&script, OnError::Stop, Engine::All);
            assert_eq!(output.lines().count(), 1 + expected.len(), "{output}");
            for (line, value) in output.lines().skip(1).zip(expected) {
                assert!(line.ends_with(&format!(" {value}))")), "{line} is not {value} at {:?}", row.operands);
            }
        }
    }
}

pub fn pairs<A: Clone, B: Clone>(first: &[A], second: &[B]) -> Vec<(A, B)> {
    first.iter().flat_map(|a| second.iter().map(|b| (a.clone(), b.clone()))).collect()
}

pub fn integer(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

pub fn real(value: &rug::Rational) -> String {
    match value {
        _ if value.is_negative() => format!("(- {})", real(&-value.clone())),
        _ if value.is_integer() => format!("{value}.0"),
        _ => format!("(/ {}.0 {}.0)", value.numer(), value.denom()),
    }
}

/// The value modulo `2^width`.
pub fn bits(value: i64, width: u32) -> String {
    format!("#b{:01$b}", value.rem_euclid(1 << width), width as usize)
}
