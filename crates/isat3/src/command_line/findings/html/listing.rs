//! One file's source, marked by status, with what is known of each block at its line.

use std::cmp::Reverse;

use crate::dead_code::{Block, Excuse, Status};

use super::{escape, place, sign};
use crate::command_line::findings::wording::{self, IDLE_COMMENT};
use crate::command_line::findings::{Item, Report};

#[derive(Default)]
struct Line<'a> {
    /// Each with the status of the innermost block around it.
    letters: Vec<(char, Option<&'static str>)>,
    starting: Vec<&'a Item>,
    has_idle_comment: bool,
}

pub fn section(report: &Report, index: usize, items: &[&Item]) -> String {
    let file = &report.files[index];
    let plain = |text: &str| Line { letters: text.chars().map(|letter| (letter, None)).collect(), ..Line::default() };
    let mut lines: Vec<Line> = file.text.lines().map(plain).collect();
    // A stream has no text, and its blocks still need their lines.
    let mut last = lines.len();
    for &item in items {
        last += usize::from(!(1..=lines.len()).contains(&item.block.line));
        if last > lines.len() {
            lines.resize_with(last, Line::default);
        }
        lines[item.block.line.clamp(1, last) - 1].starting.push(item);
    }
    file.idle_comments.iter().for_each(|&(line, _)| lines[line - 1].has_idle_comment = true);
    paint(&mut lines, items);
    let rows: String = (1..).zip(&lines).map(|(number, line)| row(report, index, number, line)).collect();
    format!("<section>\n<h2>{}</h2>\n<div class=\"listing\">\n{rows}</div>\n</section>", escape(&file.name))
}

/// Of the blocks at one place, the gravest shows. A macro's use is not marked for a block that others need.
fn paint(lines: &mut [Line], items: &[&Item]) {
    let mut blocks: Vec<&Block> = items.iter().map(|item| &item.block).collect();
    blocks.retain(|block| block.excuse != Some(Excuse::OtherExpansion));
    blocks.sort_by_key(|block| (block.line, block.column, Reverse((block.end_line, block.end_column)), gravity(block)));
    for block in blocks {
        for (number, line) in (1..=block.end_line).zip(&mut *lines).skip(block.line.saturating_sub(1)) {
            let indent = || line.letters.iter().take_while(|letter| letter.0.is_whitespace()).count();
            let start = if number == block.line { block.column - 1 } else { indent() };
            let end = if number == block.end_line { block.end_column - 1 } else { usize::MAX };
            line.letters
                .iter_mut()
                .take(end)
                .skip(start)
                .for_each(|letter| letter.1 = Some(wording::word(&block.status)));
        }
    }
}

fn gravity(block: &Block) -> u8 {
    match block.status {
        Status::Reachable(_) => 0,
        Status::Undecided(_) => 1,
        Status::Dead => 2,
    }
}

fn row(report: &Report, file: usize, number: usize, line: &Line) -> String {
    let run = |letters: &[(char, Option<&str>)]| {
        let text = escape(&letters.iter().map(|letter| letter.0).collect::<String>());
        letters[0].1.map_or(text.clone(), |status| format!("<span class=\"{status}\">{text}</span>"))
    };
    let code: String = line.letters.chunk_by(|a, b| a.1 == b.1).map(run).collect();
    let has = |status: &&str| line.letters.iter().any(|letter| letter.1 == Some(status));
    let mark = ["dead", "undecided"]
        .into_iter()
        .find(has)
        .map(|status| format!("<b class=\"is-{status}\">{}</b> ", sign(status)));
    let mut notes: String = line.starting.iter().map(|item| note(report, item)).collect();
    if line.has_idle_comment {
        notes += &format!("<div>{IDLE_COMMENT}</div>");
    }
    format!(
        "<div id=\"f{file}-{number}\"><a href=\"#f{file}-{number}\">{}{number}</a><code>{code}</code><aside>{notes}</aside></div>\n",
        mark.unwrap_or_default()
    )
}

/// What needs attention is unfolded.
fn note(report: &Report, item: &Item) -> String {
    let (block, status) = (&item.block, wording::word(&item.block.status));
    let mut title =
        format!("<b class=\"is-{status}\">{} {status}</b> {}", sign(status), escape(&wording::subject(block)));
    title.extend(wording::excuse(item).map(|(_, excuse)| format!(" ({excuse})")));
    let witness = wording::witness(block);
    let mut details: Vec<String> = witness.iter().map(|line| format!("<code>{}</code>", escape(line))).collect();
    title.extend(details.last().map(|last| format!(" <span>{last}</span>")));
    if let Status::Undecided(reason) = &block.status {
        details.push(escape(reason));
    }
    details.extend(block.causes.iter().map(|cause| {
        format!(
            "{}: <code>{}</code> must be {}",
            place(report, &cause.file, cause.line),
            escape(&cause.text),
            cause.holds
        )
    }));
    details.extend(block.presumed.iter().map(|(file, line)| format!("from {}:{line}", escape(file))));
    if details.is_empty() {
        return format!("<div>{title}</div>");
    }
    let open = if item.needs_attention() && !item.is_in_baseline { " open" } else { "" };
    format!("<details{open}><summary>{title}</summary><p>{}</p></details>", details.join("</p><p>"))
}
