//! The `--csv` file: a row for each step, and the doubles around each number.

use std::io::{self, Write};

use isat3::{Outcome, Value};

/// Names consist of letters, digits and underscores, so no cell needs quotes or can start a formula.
pub fn write(outcome: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    let series = super::series(outcome);
    write!(out, "step")?;
    for series in &series {
        match series.entries[0].value {
            Value::Bool(_) => write!(out, ",{}", series.name)?,
            _ => write!(out, ",{0}.lower,{0}.upper", series.name)?,
        }
    }
    for step in 0..series.first().map_or(0, |series| series.entries.len()) {
        write!(out, "\n{step}")?;
        for entry in series.iter().map(|series| &series.entries[step]) {
            match (&entry.value, super::ends(&entry.value)) {
                (Value::Bool(truth), _) => write!(out, ",{}", u8::from(*truth))?,
                (Value::Interval(interval), _) if entry.is_integer => {
                    write!(out, ",{},{}", interval.lower, interval.upper)?
                }
                (_, (lower, upper)) => write!(out, ",{lower:?},{upper:?}")?,
            }
        }
    }
    writeln!(out)
}
