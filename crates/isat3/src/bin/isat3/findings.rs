//! `--dead-code`: runs the analysis, and prints it as compiler messages, JSON or SARIF.

use std::collections::HashMap;
use std::fmt::Write as _;

use isat3::Interrupt;
use isat3::dead_code::{Analysis, Block, Call, Status};
use serde_json::{Map, Value as Json, json};

use crate::arguments::Arguments;
use crate::files;

const ORIGIN: &str = "this is where that code comes from";

/// The identifier, the level, a title, a description and advice.
const RULES: [[&str; 5]; 2] = [
    [
        "dead",
        "warning",
        "Code that is proved never to run",
        "No inputs, and no sequence of calls of the file's entries, make this block run.",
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

/// Returns the exit code.
pub fn run(arguments: &Arguments) -> Result<i32, String> {
    let mut settings = arguments.settings().map_err(|error| error.to_string())?;
    settings.set_time_limit(arguments.timeout);
    let analysis = Analysis::of_file(
        arguments.file(),
        &arguments.preprocessor_flags,
        &arguments.entry,
        &settings,
        &Interrupt::default(),
    )
    .map_err(|error| error.to_string())?;
    let blocks = analysis.blocks();
    let source = std::path::absolute(arguments.file()).unwrap_or(arguments.file().into());
    let output = match () {
        () if arguments.emit_hys => analysis.to_hys().map_err(|error| error.to_string())?,
        () if arguments.emit_tests => {
            analysis.to_test_driver(&source.to_string_lossy()).map_err(|error| error.to_string())?
        }
        () if arguments.json => {
            format!("{:#}\n", json!({ "format_version": 1, "blocks": blocks.iter().map(block_json).collect::<Json>() }))
        }
        () if arguments.sarif => format!("{:#}\n", sarif(&blocks)),
        () => messages(&blocks, arguments.verbose > 0),
    };
    files::print(output.as_bytes())?;
    Ok(if arguments.fail_on_dead && blocks.iter().any(|block| block.status == Status::Dead) { 2 } else { 0 })
}

fn word(status: &Status) -> &'static str {
    match status {
        Status::Dead => "dead",
        Status::Reachable(_) => "reachable",
        Status::Undecided(_) => "undecided",
    }
}

/// The level and the text of the message about a block.
fn message(block: &Block) -> (&'static str, String) {
    let Block { kind, function, .. } = block;
    match &block.status {
        Status::Dead => ("warning", format!("dead code: this {kind} in '{function}' never runs")),
        Status::Undecided(reason) => ("note", format!("undecided {kind} in '{function}': {reason}")),
        Status::Reachable(calls) => {
            let spell = |run: &[Call]| {
                let inputs: Vec<String> =
                    run[0].inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                format!(
                    "\n    {}({}){}",
                    run[0].function,
                    inputs.join(", "),
                    if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() }
                )
            };
            (
                "note",
                format!(
                    "reachable {kind} in '{function}'{}",
                    calls.chunk_by(|a, b| a == b).map(spell).collect::<String>()
                ),
            )
        }
    }
}

fn needs_attention(block: &Block) -> bool {
    !(matches!(block.status, Status::Reachable(_)) || block.status == Status::Dead && block.is_within_dead_code)
}

fn messages(blocks: &[Block], verbose: bool) -> String {
    let mut text = String::new();
    for block in blocks.iter().filter(|block| verbose || needs_attention(block)) {
        let (level, message) = message(block);
        _ = writeln!(text, "{}:{}:{}: {level}: {message}", block.file, block.line, block.column);
        if let Some((file, line)) = &block.presumed {
            _ = writeln!(text, "{file}:{line}: note: {ORIGIN}");
        }
    }
    let counts = ["dead", "reachable", "undecided"]
        .map(|wanted| format!("{} {wanted}", blocks.iter().filter(|block| word(&block.status) == wanted).count()));
    format!("{text}{} blocks: {}\n", blocks.len(), counts.join(", "))
}

fn block_json(block: &Block) -> Json {
    let inputs = |call: &Call| {
        Json::Object(
            call.inputs.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect::<Map<_, _>>(),
        )
    };
    let calls = if let Status::Reachable(calls) = &block.status { Some(calls) } else { None };
    json!({
        "function": block.function,
        "kind": block.kind,
        "line": block.line,
        "column": block.column,
        "end_line": block.end_line,
        "end_column": block.end_column,
        "presumed": block.presumed.as_ref().map(|(file, line)| json!({ "file": file, "line": line })),
        "status": word(&block.status),
        "inputs": calls.and_then(|calls| calls.last()).map(inputs),
        "calls": calls.map(|calls| calls.iter().map(|call| json!({ "function": call.function, "inputs": inputs(call) })).collect::<Json>()),
        "reason": if let Status::Undecided(reason) = &block.status { Some(reason) } else { None },
    })
}

fn sarif_location(file: &str, region: Json) -> Json {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let escape = |byte: u8| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") };
    let path: String = file.trim_start_matches("./").bytes().map(escape).collect();
    let uri = if file.starts_with('/') { format!("file://{path}") } else { path };
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } })
}

/// `occurrence` tells blocks with one fingerprint apart.
fn sarif_result(block: &Block, occurrence: usize) -> Json {
    let ((level, text), rule) = (message(block), word(&block.status));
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
        "message": { "text": text },
        "locations": [sarif_location(&block.file, region)],
        "partialFingerprints": { "primaryLocationLineHash": format!("{:016x}:{occurrence}", block.fingerprint) },
    });
    if let Some((file, line)) = &block.presumed {
        let mut origin = sarif_location(file, json!({ "startLine": line.max(&1) }));
        (origin["id"], origin["message"]) = (1.into(), json!({ "text": ORIGIN }));
        result["relatedLocations"] = json!([origin]);
    }
    result
}

fn sarif(blocks: &[Block]) -> Json {
    let rule = |[id, level, title, description, advice]: [&str; 5]| {
        json!({
            "id": id,
            "shortDescription": { "text": title },
            "fullDescription": { "text": description },
            "help": { "text": advice },
            "defaultConfiguration": { "level": level },
        })
    };
    let (mut occurrences, mut results) = (HashMap::new(), Vec::new());
    for block in blocks {
        let occurrence = *occurrences.entry(block.fingerprint).and_modify(|count| *count += 1).or_insert(1);
        results.extend(needs_attention(block).then(|| sarif_result(block, occurrence)));
    }
    let driver = json!({ "name": "isat3", "version": env!("CARGO_PKG_VERSION"), "rules": RULES.map(rule) });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results }],
    })
}
