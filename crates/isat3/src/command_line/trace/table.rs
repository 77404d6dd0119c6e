//! The `--table` rows. Every cell still contains the value that it stands for.

use std::io::{self, Write};

use crate::{Entry, Outcome, Value};

const DIGITS: usize = 6;

pub fn write(outcome: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    let series = super::series(outcome);
    let Some(steps) = series.first().map(|series| series.entries.len()) else { return Ok(()) };
    let mut columns: Vec<Vec<String>> = series
        .iter()
        .map(|series| [series.name.into()].into_iter().chain(series.entries.iter().map(cell)).collect())
        .collect();
    if outcome.depth().is_some() {
        columns.insert(0, ["step".into()].into_iter().chain((0..steps).map(|step| step.to_string())).collect());
    }
    let widths: Vec<usize> = columns.iter().map(|column| column.iter().map(String::len).max().unwrap_or(0)).collect();
    (0..=steps).try_for_each(|row| {
        let cells: Vec<String> = columns
            .iter()
            .zip(&widths)
            .map(|(column, width)| format!("{}{}", " ".repeat(width - column[row].len()), column[row]))
            .collect();
        writeln!(out, "{}", cells.join("  "))
    })
}

fn cell(entry: &Entry) -> String {
    let Value::Interval(interval) = &entry.value else { return entry.value.to_string() };
    let (lower, upper) = if entry.is_integer {
        (interval.lower.to_string(), interval.upper.to_string())
    } else {
        (interval.lower.to_digits_down(DIGITS), interval.upper.to_digits_up(DIGITS))
    };
    if lower == upper { lower } else { format!("[{lower}, {upper}]") }
}
