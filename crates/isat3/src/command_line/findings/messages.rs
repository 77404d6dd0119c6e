//! The report in the style of a compiler.

use crate::dead_code::{Block, Excuse};

use super::wording::{self, IDLE_COMMENT, ORIGIN, STATUSES};
use super::{Item, Report};

pub fn text(report: &Report, verbose: bool) -> String {
    let shown = report.items.iter().filter(|item| verbose || item.needs_attention() && !item.is_in_baseline);
    let mut lines: Vec<String> = shown.flat_map(message).collect();
    for file in &report.files {
        lines.extend(
            file.idle_comments
                .iter()
                .map(|(line, column)| format!("{}:{line}:{column}: note: {IDLE_COMMENT}", file.name)),
        );
    }
    lines.extend(wording::unreported(report));
    let counts = wording::counts(&report.items.iter().collect::<Vec<_>>());
    let counts: Vec<String> = counts.iter().zip(STATUSES).map(|(count, word)| format!("{count} {word}")).collect();
    lines.push(format!("{} blocks: {}\n", report.items.len(), counts.join(", ")));
    lines.join("\n")
}

fn message(item: &Item) -> Vec<String> {
    let Block { file, line, column, presumed, causes, .. } = &item.block;
    let (level, headline) = wording::headline(item);
    let mut lines = vec![match wording::excuse(item).filter(|_| item.block.excuse != Some(Excuse::WithinDeadCode)) {
        Some((_, excuse)) => format!("{file}:{line}:{column}: note: {headline} ({excuse})"),
        None => format!("{file}:{line}:{column}: {level}: {headline}"),
    }];
    lines.extend(wording::witness(&item.block).iter().map(|line| format!("    {line}")));
    lines.extend(presumed.iter().map(|(file, line)| format!("{file}:{line}: note: {ORIGIN}")));
    lines.extend(causes.iter().map(|cause| format!("{}:{}: note: {}", cause.file, cause.line, wording::cause(cause))));
    lines
}
