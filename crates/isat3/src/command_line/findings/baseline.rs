//! The findings that are known already. They are told by file and fingerprint, so their lines may move.

use std::collections::HashMap;
use std::path::Path;

use crate::dead_code::{Block, Status};
use serde_json::{Value as Json, json};

use super::Report;

const VERSION: u64 = 1;

/// How many findings each file has with each fingerprint.
#[derive(Default)]
pub struct Baseline(HashMap<(String, u64), usize>);

impl Baseline {
    pub fn read(path: &Path) -> Result<Self, String> {
        let name = path.display();
        let bytes = std::fs::read(path).map_err(|error| format!("isat3: cannot read '{name}': {error}"))?;
        let document: Json = serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))
            .map_err(|error| format!("isat3: '{name}' is not JSON in UTF-8: {error}"))?;
        let version = &document["format_version"];
        if version.is_number() && version != VERSION {
            return Err(format!("isat3: '{name}' has format version {version}, and only {VERSION} can be read"));
        }
        let findings = document["findings"].as_array().filter(|_| version == VERSION);
        let findings =
            findings.ok_or_else(|| format!("isat3: '{name}' is not a baseline; --write-baseline makes one"))?;
        let mut baseline = Baseline::default();
        for (number, finding) in (1..).zip(findings) {
            let fingerprint = finding["fingerprint"].as_str().and_then(|digits| u64::from_str_radix(digits, 16).ok());
            let key = finding["file"].as_str().map(portable).zip(fingerprint).ok_or_else(|| {
                format!(
                    "isat3: in finding {number} of '{name}'\nisat3: expected a 'file' and a hexadecimal 'fingerprint'"
                )
            })?;
            *baseline.0.entry(key).or_default() += 1;
        }
        Ok(baseline)
    }

    /// Whether the block is a known finding. Each entry stands for one block, so a further copy is new.
    pub fn take(&mut self, block: &Block) -> bool {
        let left = belongs(block).then(|| self.0.get_mut(&(portable(&block.file), block.fingerprint))).flatten();
        left.filter(|left| **left > 0).map(|left| *left -= 1).is_some()
    }
}

fn belongs(block: &Block) -> bool {
    block.status == Status::Dead && block.excuse.is_none()
}

/// Relative to the current folder if it lies below, so that the baseline holds in any checkout.
fn portable(file: &str) -> String {
    let below = || Some(std::path::absolute(file).ok()?.strip_prefix(std::env::current_dir().ok()?).ok()?.to_owned());
    below().map_or(file.into(), |path| path.to_string_lossy().into())
}

/// Sorted and without lines, so that it only changes when the findings do.
pub fn document(report: &Report) -> Json {
    let blocks = report.items.iter().map(|item| &item.block).filter(|block| belongs(block));
    let mut findings: Vec<_> =
        blocks.map(|block| (portable(&block.file), &block.function, block.kind, block.fingerprint)).collect();
    findings.sort_unstable();
    let findings = findings.iter().map(|(file, function, kind, fingerprint)| {
        json!({ "file": file, "function": function, "kind": kind, "fingerprint": format!("{fingerprint:016x}") })
    });
    json!({ "format_version": VERSION, "findings": findings.collect::<Json>() })
}
