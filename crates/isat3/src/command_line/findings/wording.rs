//! The sentences that all forms of output share.

use crate::dead_code::{Block, Call, Cause, Excuse, Status};

use super::{Item, Report};

pub const STATUSES: [&str; 3] = ["dead", "reachable", "undecided"];
pub const ORIGIN: &str = "this is where that code comes from";
pub const IDLE_COMMENT: &str = "this 'isat3-ignore' comment suppresses nothing";

pub fn word(status: &Status) -> &'static str {
    match status {
        Status::Dead => "dead",
        Status::Reachable(_) => "reachable",
        Status::Undecided(_) => "undecided",
    }
}

/// Such as "branch of macro 'CHECK'".
pub fn subject(block: &Block) -> String {
    block.in_macro.as_ref().map_or(block.kind.into(), |name| format!("{} of macro '{name}'", block.kind))
}

/// The level and the first line of the message about a block.
pub fn headline(item: &Item) -> (&'static str, String) {
    let Block { function, status, in_macro, excuse: reason, .. } = &item.block;
    let subject = format!("{} in '{function}'", subject(&item.block));
    match status {
        Status::Dead if matches!(reason, None | Some(Excuse::WithinDeadCode)) => {
            let elsewhere =
                if in_macro.is_some() && reason.is_none() { ", here or in any other expansion" } else { "" };
            ("warning", format!("dead code: this {subject} never runs{elsewhere}"))
        }
        Status::Dead => ("note", format!("dead {subject}")),
        Status::Undecided(reason) => ("note", format!("undecided {subject}: {reason}")),
        Status::Reachable(_) => ("note", format!("reachable {subject}")),
    }
}

/// Why a block has no message: as JSON names it, and in words.
pub fn excuse(item: &Item) -> Option<(&'static str, &'static str)> {
    Some(match item.block.excuse {
        None if item.is_in_baseline => ("baseline", "in the baseline"),
        None => return None,
        Some(Excuse::WithinDeadCode) => ("within_dead_code", "within dead code"),
        Some(Excuse::OtherExpansion) => ("other_expansion", "only in some expansions"),
        Some(Excuse::Comment) => ("comment", "suppressed by a comment"),
        Some(_) => ("same_place", "at the place of another"),
    })
}

pub fn cause(cause: &Cause) -> String {
    format!("to get there, '{}' must be {}", cause.text, cause.holds)
}

/// A line for each run of equal calls, and one for what is made up.
pub fn witness(block: &Block) -> Vec<String> {
    let Status::Reachable(calls) = &block.status else { return Vec::new() };
    let spell = |run: &[Call]| {
        let inputs: Vec<String> = run[0].inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let times = if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
        format!("{}({}){times}", run[0].function, inputs.join(", "))
    };
    let supplied = (!block.supplied.is_empty()).then(|| format!("the witness makes up {}", block.supplied.join(", ")));
    calls.chunk_by(|a, b| a == b).map(spell).chain(supplied).collect()
}

/// In the order of `STATUSES`.
pub fn counts(items: &[&Item]) -> [usize; 3] {
    STATUSES.map(|wanted| items.iter().filter(|item| word(&item.block.status) == wanted).count())
}

/// Says why there are fewer warnings than dead blocks, unless nesting explains it.
pub fn unreported(report: &Report) -> Option<String> {
    let dead = report.items.iter().filter(|item| item.block.status == Status::Dead);
    let mut reasons: Vec<&str> = dead.clone().filter_map(excuse).map(|excuse| excuse.1).collect();
    reasons.sort_unstable();
    let counts: Vec<String> = reasons.chunk_by(|a, b| a == b).map(|run| format!("{} {}", run.len(), run[0])).collect();
    let nested = dead.filter(|item| item.block.excuse == Some(Excuse::WithinDeadCode)).count();
    (reasons.len() > nested).then(|| format!("dead, but not reported: {}", counts.join(", ")))
}
