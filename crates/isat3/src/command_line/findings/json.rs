//! The report as `--json` prints it.

use crate::dead_code::{Call, Cause, File, Status};
use serde_json::{Value as Json, json};

use super::{Item, Report, wording};

pub fn document(report: &Report) -> Json {
    let idle = |file: &File| {
        let place = |(line, column): &(usize, usize)| json!({ "file": file.name, "line": line, "column": column });
        file.idle_comments.iter().map(place).collect::<Vec<_>>()
    };
    json!({
        "format_version": 1,
        "blocks": report.items.iter().map(block).collect::<Json>(),
        "idle_comments": report.files.iter().flat_map(idle).collect::<Json>(),
    })
}

fn block(item: &Item) -> Json {
    let block = &item.block;
    let inputs = |call: &Call| call.inputs.iter().cloned().collect::<Json>();
    let call = |call: &Call| json!({ "function": call.function, "inputs": inputs(call) });
    let cause =
        |cause: &Cause| json!({ "file": cause.file, "line": cause.line, "text": cause.text, "holds": cause.holds });
    let calls = if let Status::Reachable(calls) = &block.status { Some(calls) } else { None };
    json!({
        "function": block.function,
        "kind": block.kind,
        "file": block.file,
        "line": block.line,
        "column": block.column,
        "end_line": block.end_line,
        "end_column": block.end_column,
        "presumed": block.presumed.as_ref().map(|(file, line)| json!({ "file": file, "line": line })),
        "macro": block.in_macro,
        "fingerprint": format!("{:016x}", block.fingerprint),
        "status": wording::word(&block.status),
        "finding": item.is_finding(),
        "excuse": wording::excuse(item).map(|excuse| excuse.0),
        "causes": block.causes.iter().map(cause).collect::<Json>(),
        "inputs": calls.and_then(|calls| calls.last()).map(inputs),
        "calls": calls.map(|calls| calls.iter().map(call).collect::<Json>()),
        "supplied": block.supplied,
        "reason": if let Status::Undecided(reason) = &block.status { Some(reason) } else { None },
    })
}
