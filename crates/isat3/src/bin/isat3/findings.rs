//! `--dead-code`: runs the analysis, and prints it as compiler messages, JSON or SARIF.

use std::fmt::Write as _;

use isat3::Interrupt;
use isat3::dead_code::{Analysis, Block, Call, Status};
use serde_json::{Map, Value as Json, json};

use crate::arguments::Arguments;
use crate::files;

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
        "status": word(&block.status),
        "inputs": calls.and_then(|calls| calls.last()).map(inputs),
        "calls": calls.map(|calls| calls.iter().map(|call| json!({ "function": call.function, "inputs": inputs(call) })).collect::<Json>()),
        "reason": if let Status::Undecided(reason) = &block.status { Some(reason) } else { None },
    })
}

fn sarif(blocks: &[Block]) -> Json {
    let result = |block: &Block| {
        let (level, text) = message(block);
        let escape = |byte: u8| {
            if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        };
        let uri = format!(
            "{}{}",
            if block.file.starts_with('/') { "file://" } else { "" },
            block.file.bytes().map(escape).collect::<String>()
        );
        let region = json!({ "startLine": block.line, "startColumn": block.column, "endLine": block.end_line });
        json!({
            "ruleId": word(&block.status),
            "level": level,
            "message": { "text": text },
            "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } }],
        })
    };
    let rules =
        [("dead", "Code that is proved never to run"), ("undecided", "Code that is neither proved dead nor reached")];
    let rules: Json =
        rules.iter().map(|(id, text)| json!({ "id": id, "shortDescription": { "text": text } })).collect();
    let driver = json!({ "name": "isat3", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let results: Json = blocks.iter().filter(|block| needs_attention(block)).map(result).collect();
    json!({ "version": "2.1.0", "runs": [{ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results }] })
}
