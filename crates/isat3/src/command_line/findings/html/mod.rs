//! The report as one page that needs no script and no other file.

mod listing;

use crate::dead_code::{Block, Status};

use super::wording::{self, STATUSES};
use super::{Item, Report};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">"#;

pub fn page(report: &Report) -> String {
    let title = match &report.files[..] {
        [only] => format!("Dead code in {}", escape(&only.name)),
        files => format!("Dead code in {} files", files.len()),
    };
    let all: Vec<&Item> = report.items.iter().collect();
    let of_file = |name: &String| all.iter().copied().filter(|item| item.block.file == *name).collect();
    let by_file: Vec<Vec<&Item>> = report.files.iter().map(|file| of_file(&file.name)).collect();
    let legend = wording::counts(&all).into_iter().zip(STATUSES);
    let legend: String =
        legend.map(|(count, word)| format!(" <span class=\"{word}\">{} {count} {word}</span>", sign(word))).collect();
    let mut parts = vec![
        format!("{HEAD}\n<title>{title}</title>\n<style>\n{}</style>", include_str!("style.css")),
        format!("<h1>{title}</h1>\n<p class=\"legend\">{} blocks:{legend}</p>", all.len()),
    ];
    parts.extend(wording::unreported(report).map(|text| format!("<p class=\"aside\">{text}</p>")));
    parts.push(format!("<div class=\"overview\">\n{}\n{}\n</div>", functions(report, &by_file), findings(report)));
    parts.extend(by_file.iter().enumerate().map(|(index, items)| listing::section(report, index, items)));
    parts.join("\n") + "\n</html>\n"
}

/// Tells statuses apart without colour.
fn sign(status: &str) -> char {
    match status {
        "dead" => '✗',
        "reachable" => '✓',
        _ => '?',
    }
}

/// Control characters could hide or reorder text, so they are shown as replacements.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' => escaped.push(letter),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(if letter.is_control() { char::REPLACEMENT_CHARACTER } else { letter }),
        }
    }
    escaped
}

/// Plain text if the page does not show that file.
fn link(report: &Report, file: &str, line: usize, text: &str) -> String {
    match report.files.iter().position(|known| known.name == file) {
        Some(index) => format!("<a href=\"#f{index}-{line}\">{}</a>", escape(text)),
        None => escape(text),
    }
}

fn place(report: &Report, file: &str, line: usize) -> String {
    let is_obvious = matches!(&report.files[..], [only] if only.name == file);
    link(report, file, line, &if is_obvious { format!("line {line}") } else { format!("{file}:{line}") })
}

fn findings(report: &Report) -> String {
    let entry = |Item { block, .. }: &Item| {
        let (subject, function) = (escape(&wording::subject(block)), escape(&block.function));
        format!("<li>{}: {subject} in <code>{function}</code></li>\n", place(report, &block.file, block.line))
    };
    let entries: String = report.items.iter().filter(|item| item.is_finding()).map(entry).collect();
    let is_open = |item: &Item| matches!(item.block.status, Status::Undecided(_));
    let list = match () {
        () if !entries.is_empty() => format!("<ol>\n{entries}</ol>"),
        () if report.items.iter().any(is_open) => "<p>None, but some blocks are undecided.</p>".into(),
        () => "<p>None.</p>".into(),
    };
    format!("<section>\n<h2>Findings</h2>\n{list}\n</section>")
}

fn functions(report: &Report, by_file: &[Vec<&Item>]) -> String {
    let mut rows = String::new();
    for (file, items) in report.files.iter().zip(by_file) {
        if report.files.len() > 1 {
            rows += &format!("<tr><th colspan=\"4\">{}</th></tr>\n", link(report, &file.name, 1, &file.name));
        }
        let mut items = items.clone();
        items.sort_by_key(|item| &item.block.function);
        let mut functions: Vec<_> = items.chunk_by(|a, b| a.block.function == b.block.function).collect();
        functions.sort_by_key(|items| items[0].block.line);
        for items in functions {
            let Block { function, line, .. } = &items[0].block;
            rows += &format!("<tr><td><code>{}</code></td>", link(report, &file.name, *line, function));
            rows.extend(wording::counts(items).iter().zip(STATUSES).map(|(count, word)| match count {
                0 => "<td class=\"aside\">0</td>".into(),
                _ => format!("<td class=\"is-{word}\">{count}</td>"),
            }));
            rows += "</tr>\n";
        }
    }
    let headings = STATUSES.map(|word| format!("<th>{} {word}</th>", sign(word))).concat();
    format!("<section>\n<h2>Functions</h2>\n<table>\n<tr><th>name</th>{headings}</tr>\n{rows}</table>\n</section>")
}
