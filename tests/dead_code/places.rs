//! Places after `#line` and in preprocessed files, SARIF, and the time limit.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::{blocks, isat3};

const GENERATED: &str = r#"#include "limit.h"
#if 0
#line 7 "skipped.y"
#endif
#line 100 "model.y"
int f(int x) {
  if (x > LIMIT && x < 3)
    return   4;
# 2 "other.y"
  if (__LINE__ != 2)
    return 5;
  return 0;
}
"#;

fn dead_places(blocks: &[Value]) -> Vec<Value> {
    let dead = blocks.iter().filter(|block| block["status"] == "dead");
    dead.map(|block| json!([block["line"], block["presumed"]["file"], block["presumed"]["line"]])).collect()
}

fn sarif(folder: &Path, source: &str) -> Value {
    fs::write(folder.join("case.c"), source).unwrap();
    serde_json::from_slice(&isat3(folder, &["--sarif"]).stdout).unwrap()
}

#[test]
fn renumbered_code_is_reported_at_both_places() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("limit.h"), "#define LIMIT 8\nstatic int unused(void) { return 1; }\n").unwrap();
    for text in [GENERATED.into(), GENERATED.replace('\n', "\r\n")] {
        assert_eq!(dead_places(&blocks(folder.path(), &text)), [json!([8, "model.y", 102]), json!([11, "other.y", 3])]);
    }
    let output = isat3(folder.path(), &["--fail-on-dead", "--", "-P"]);
    let messages = String::from_utf8(output.stdout).unwrap();
    assert!(messages.starts_with("case.c:8:5: warning") && messages.contains("\nmodel.y:102: note"), "{messages}");
    assert_eq!(output.status.code(), Some(2));

    assert!(Command::new("cc").args(["-E", "case.c", "-o", "case.i"]).current_dir(&folder).status().unwrap().success());
    let mut command = Command::new(env!("CARGO_BIN_EXE_isat3"));
    let output = command.args(["--dead-code", "--json", "case.i"]).current_dir(&folder).output().unwrap();
    let text = fs::read_to_string(folder.path().join("case.i")).unwrap();
    let line = |wanted| 1 + text.lines().position(|line| line.contains(wanted)).unwrap();
    assert_eq!(
        dead_places(serde_json::from_slice::<Value>(&output.stdout).unwrap()["blocks"].as_array().unwrap()),
        [json!([line("return 4"), "model.y", 102]), json!([line("return 5"), "other.y", 3])]
    );
}

#[test]
fn sarif_has_what_code_scanning_requires() {
    let (folder, source) = (tempfile::tempdir().unwrap(), GENERATED.replace("#include \"limit.h\"", "#define LIMIT 8"));
    let log = sarif(folder.path(), &source);
    assert!(log["$schema"].as_str().unwrap().ends_with("sarif-2.1.0.json"));
    let (rules, result) = (&log["runs"][0]["tool"]["driver"]["rules"], &log["runs"][0]["results"][0]);
    assert_eq!(rules[result["ruleIndex"].as_u64().unwrap() as usize]["id"], result["ruleId"]);
    for rule in rules.as_array().unwrap() {
        assert!(["shortDescription", "fullDescription", "help"].iter().all(|key| rule[key]["text"].is_string()));
    }
    let region = json!({ "startLine": 8, "startColumn": 5, "endLine": 8, "endColumn": 16 });
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({ "artifactLocation": { "uri": "case.c" }, "region": region })
    );
    assert_eq!(result["relatedLocations"][0]["physicalLocation"]["artifactLocation"]["uri"], "model.y");

    let fingerprints = |source: &str| {
        let log = sarif(folder.path(), &source.replace("return 5", "return 4"));
        [0, 1]
            .map(|index| log["runs"][0]["results"][index]["partialFingerprints"]["primaryLocationLineHash"].to_string())
    };
    let before = fingerprints(&source);
    assert_ne!(before[0], before[1]);
    assert_eq!(before, fingerprints(&format!("int added;\n\n{source}")));
}

#[test]
fn a_limit_ends_symbolic_execution_and_preprocessing() {
    let folder = tempfile::tempdir().unwrap();
    // The loop's summary needs a pass for each of the cells, and the calls multiply that.
    let mut source =
        String::from("static int a[4000];\nstatic void f0(int n) { while (n--) a[n & 2047] += a[n & 1023]; }\n");
    source.extend((1..30).map(|level| format!("void f{level}(int n) {{ f{0}(n); f{0}(n + 1); }}\n", level - 1)));
    source += "int g(unsigned long n) { f29(n); if (a[7] == 1 && n * n * n % 1000003 == 1) return 1; }\n";
    fs::write(folder.path().join("case.c"), source).unwrap();
    let output = isat3(folder.path(), &["--json", "--timeout", "0.2"]);
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report.to_string().contains("the time ran out"), "{report}");

    // Nothing ever writes to this pipe while the run lasts.
    let pipe = folder.path().join("never.h");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let _writer = fs::OpenOptions::new().read(true).write(true).open(&pipe).unwrap();
    fs::write(folder.path().join("case.c"), "#include \"never.h\"\n").unwrap();
    let output = isat3(folder.path(), &["--timeout", "0.1"]);
    assert!(String::from_utf8_lossy(&output.stderr).contains("during preprocessing"), "{output:?}");
}
