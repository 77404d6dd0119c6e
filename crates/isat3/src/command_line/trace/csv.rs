//! The `--csv` file: a row for each step, and the doubles around each number.
//!
//! Differential equations add columns for samples, and rows between the steps that fill only those.

use std::io::{self, Write};

use crate::{Outcome, Sample, Value};

use super::Series;

/// A name as a cell. An apostrophe keeps spreadsheets from taking it for a formula.
fn text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if name.contains([',', '"']) {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    } else {
        format!("{guard}{name}")
    }
}

fn column(series: &Series, suffix: &str) -> String {
    text(&format!("{}.{suffix}", series.name))
}

pub fn write(outcome: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    let (series, samples) = (super::series(outcome), outcome.samples());
    write!(out, "step")?;
    for series in &series {
        match series.entries[0].value {
            Value::Bool(_) | Value::Location(_) => write!(out, ",{}", text(series.name))?,
            _ => write!(out, ",{},{}", column(series, "lower"), column(series, "upper"))?,
        }
    }
    if !samples.is_empty() {
        write!(out, ",flow.time,flow.jump")?;
        series.iter().try_for_each(|series| write!(out, ",{}", column(series, "sample")))?;
    }
    let cells = series
        .iter()
        .map(|series| if matches!(series.entries[0].value, Value::Bool(_) | Value::Location(_)) { "," } else { ",," });
    let (empty_cells, mut samples) = (cells.collect::<String>(), samples.iter().peekable());
    for step in 0..series.first().map_or(0, |series| series.entries.len()) {
        write!(out, "\n{step}")?;
        for entry in series.iter().map(|series| &series.entries[step]) {
            match (&entry.value, super::ends(&entry.value)) {
                (Value::Bool(truth), _) => write!(out, ",{}", u8::from(*truth))?,
                (Value::Location(name), _) => write!(out, ",{}", text(name))?,
                (Value::Interval(interval), _) if entry.is_integer => {
                    write!(out, ",{},{}", interval.lower, interval.upper)?
                }
                (_, (lower, upper)) => write!(out, ",{lower:?},{upper:?}")?,
            }
        }
        while let Some(Sample { is_step, is_jump, time, values, .. }) = samples.next_if(|sample| sample.step == step) {
            if !is_step {
                write!(out, "\n{empty_cells}")?;
            }
            write!(out, ",{time:?},{}", u8::from(*is_jump))?;
            values.iter().try_for_each(|value| write!(out, ",{value:?}"))?;
        }
    }
    writeln!(out)
}
