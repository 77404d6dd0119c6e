//! The report as a SARIF 2.1.0 log.

use std::collections::HashMap;

use crate::dead_code::Status;
use serde_json::{Value as Json, json};

use super::wording::{self, IDLE_COMMENT, ORIGIN};
use super::{Item, Report};

/// The identifier, the level, a title, a description and advice.
const RULES: [[&str; 5]; 2] = [
    [
        "dead",
        "warning",
        "Code that is proved never to run",
        "No inputs, and no sequence of calls of the program's entries, make this block run.",
        "Check the conditions that lead to the block: one may be wrong, or an earlier test may already cover its case. \
         If they are as intended, the block can be removed.",
    ],
    [
        "undecided",
        "note",
        "Code that is neither proved dead nor reached",
        "The analysis found no inputs that make this block run, and no proof that there are none.",
        "The message names the cause. If it is a limit, allow more time with --timeout, or choose functions with --entry. \
         If it is a construct that is not followed, the block needs a test or a review.",
    ],
];

/// Only listed where it has results.
const IDLE_RULE: [&str; 5] = [
    "idle-comment",
    "note",
    "A comment that suppresses nothing",
    "No block that would be reported starts at this 'isat3-ignore' comment.",
    "Remove the comment, or move it to the line of the block or of its condition.",
];

pub fn log(report: &Report, has_baseline: bool) -> Json {
    let (mut occurrences, mut results) = (HashMap::new(), Vec::new());
    for item in &report.items {
        let key = (&item.block.file, item.block.fingerprint);
        let occurrence = *occurrences.entry(key).and_modify(|count| *count += 1).or_insert(1);
        results.extend(item.needs_attention().then(|| result(item, occurrence, has_baseline)));
    }
    for file in &report.files {
        results.extend(file.idle_comments.iter().map(|(line, column)| {
            json!({
                "ruleId": IDLE_RULE[0],
                "ruleIndex": RULES.len(),
                "level": IDLE_RULE[1],
                "message": { "text": IDLE_COMMENT },
                "locations": [location(&file.name, json!({ "startLine": line, "startColumn": column }))],
            })
        }));
    }
    let has_idle_comments = report.files.iter().any(|file| !file.idle_comments.is_empty());
    let rules: Json = RULES.into_iter().chain(has_idle_comments.then_some(IDLE_RULE)).map(rule).collect();
    let driver = json!({ "name": "isat3", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results }],
    })
}

fn rule([id, level, title, description, advice]: [&str; 5]) -> Json {
    json!({
        "id": id,
        "shortDescription": { "text": title },
        "fullDescription": { "text": description },
        "help": { "text": advice },
        "defaultConfiguration": { "level": level },
    })
}

fn location(file: &str, region: Json) -> Json {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let escape = |byte: u8| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") };
    let path: String = file.trim_start_matches("./").bytes().map(escape).collect();
    let uri = if file.starts_with('/') { format!("file://{path}") } else { path };
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } })
}

/// In a message, braces make placeholders and square brackets make links.
fn message(text: &str) -> Json {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (") })
}

/// `occurrence` tells blocks with one fingerprint apart.
fn result(item: &Item, occurrence: usize, has_baseline: bool) -> Json {
    let block = &item.block;
    let ((level, text), rule) = (wording::headline(item), wording::word(&block.status));
    let region = json!({
        "startLine": block.line,
        "startColumn": block.column,
        "endLine": block.end_line,
        "endColumn": block.end_column,
    });
    let mut result = json!({
        "ruleId": rule,
        "ruleIndex": RULES.iter().position(|known| known[0] == rule),
        "level": level,
        "message": message(&text),
        "locations": [location(&block.file, region)],
        "partialFingerprints": { "primaryLocationLineHash": format!("{:016x}:{occurrence}", block.fingerprint) },
    });
    let origin = block.presumed.iter().map(|(file, line)| (file, *line, ORIGIN.into()));
    let causes = block.causes.iter().map(|cause| (&cause.file, cause.line, wording::cause(cause)));
    let related = (1..).zip(origin.chain(causes)).map(|(id, (file, line, text))| {
        let mut related = location(file, json!({ "startLine": line.max(1) }));
        (related["id"], related["message"]) = (json!(id), message(&text));
        related
    });
    if block.presumed.is_some() || !block.causes.is_empty() {
        result["relatedLocations"] = related.collect();
    }
    if has_baseline && block.status == Status::Dead {
        result["baselineState"] = if item.is_in_baseline { "unchanged" } else { "new" }.into();
    }
    result
}
