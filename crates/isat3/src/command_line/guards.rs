//! `--stability`: runs the check, and prints it as compiler messages or JSON.

use std::io::{self, Write};

use crate::Interrupt;
use crate::stability::{self, Guard, Status};
use serde_json::{Value as Json, json};

use crate::command_line::arguments::Arguments;
use crate::command_line::{files, report, trace};

/// Returns the exit code.
pub fn run(arguments: &Arguments, distance: &str) -> Result<i32, String> {
    let check = || {
        let (mut settings, model) = (arguments.settings()?, arguments.model()?);
        settings.set_time_limit(arguments.timeout);
        model.warnings().iter().filter(|_| arguments.style().warnings).for_each(report::complain);
        stability::check(&model, distance, &settings, &Interrupt::default())
    };
    let (guards, mut output) = (check().map_err(|error| error.to_string())?, Vec::new());
    let written = if arguments.json {
        writeln!(
            output,
            "{:#}",
            json!({ "format_version": 1, "delta": distance, "guards": guards.iter().map(guard_json).collect::<Json>() })
        )
    } else {
        messages(&guards, arguments, &mut output)
    };
    written.map_err(|error| error.to_string()).and_then(|()| files::print(&output)).map(|()| 0)
}

fn word(status: &Status) -> &'static str {
    match status {
        Status::Unstable(_) => "unstable",
        Status::Stable => "stable",
        Status::Undecided(_) => "undecided",
    }
}

fn guard_json(Guard { line, column, text, status, .. }: &Guard) -> Json {
    let mut entry = json!({ "line": line, "column": column, "text": text, "status": word(status) });
    match status {
        Status::Unstable(witness) => {
            entry["witness"] = json!({ "depth": witness.depth(), "steps": trace::json::document(witness)["steps"] })
        }
        Status::Undecided(reason) => entry["reason"] = reason.as_str().into(),
        Status::Stable => {}
    }
    entry
}

fn messages(guards: &[Guard], arguments: &Arguments, out: &mut Vec<u8>) -> io::Result<()> {
    for Guard { line, column, text, status, .. } in guards {
        write!(out, "{}:{line}:{column}: {}: {text}", arguments.file().display(), word(status))?;
        match status {
            Status::Unstable(witness) => {
                writeln!(out, "{}", witness.depth().map(|depth| format!(" (at depth {depth})")).unwrap_or_default())?;
                let mut table = Vec::new();
                trace::table::write(witness, &mut table)?;
                let rows: Vec<_> = table.split_inclusive(|&byte| byte == b'\n').collect();
                // The heading, and the last transition.
                let shown = rows
                    .iter()
                    .enumerate()
                    .filter(|&(place, _)| arguments.verbose > 0 || place == 0 || place + 2 >= rows.len());
                shown.for_each(|(_, row)| out.extend(b"    ".iter().chain(*row)));
            }
            Status::Undecided(reason) => writeln!(out, " ({reason})")?,
            Status::Stable => writeln!(out)?,
        }
    }
    let count = |name: &str| format!("{} {name}", guards.iter().filter(|guard| word(&guard.status) == name).count());
    writeln!(out, "{}", ["unstable", "stable", "undecided"].map(count).join(", "))
}
