//! `--dead-code`, against marked programs and against the C compiler.

mod drivers;
mod findings;
mod macros;
mod page;
mod places;
mod projects;
mod random;
mod ranges;
mod support;
mod targets;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn isat3(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_isat3"))
        .args(["--dead-code", "case.c"])
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap()
}

fn blocks(folder: &Path, source: &str) -> Vec<Value> {
    analyse(folder, source, &[])
}

fn analyse(folder: &Path, source: &str, flags: &[&str]) -> Vec<Value> {
    fs::write(folder.join("case.c"), source).unwrap();
    let output = isat3(folder, &[&["--json", "--"], flags].concat());
    assert!(output.status.success(), "{output:?}\n{source}");
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["blocks"].as_array().unwrap().clone()
}

fn status_at(blocks: &[Value], line: u64) -> &str {
    let span = |block: &Value| ["line", "end_line"].map(|key| block[key].as_u64().unwrap());
    let around = blocks.iter().filter(|block| (span(block)[0]..=span(block)[1]).contains(&line));
    around
        .min_by_key(|block| span(block)[1] - span(block)[0])
        .map_or("no block", |block| block["status"].as_str().unwrap())
}

/// Compiles a file and returns what it prints.
fn compile_and_run(folder: &Path, file: &str, flags: &[&str]) -> String {
    let compiled = Command::new("cc")
        .args([file, "-w", "-fwrapv", "-ffp-contract=off", "-o", "program", "-lm"])
        .args(flags)
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let output = Command::new(folder.join("program")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn replay(folder: &Path, flags: &[&str]) -> String {
    fs::write(folder.join("driver.c"), isat3(folder, &["--emit-tests"]).stdout).unwrap();
    compile_and_run(folder, "driver.c", flags)
}

/// A mark with a `?` lets undecided pass.
fn check_marks(name: &str, source: &str, blocks: &[Value]) {
    for (line, text) in (1..).zip(source.lines()) {
        let Some((_, mark)) = text.strip_suffix(" */").and_then(|text| text.rsplit_once("/* ")) else { continue };
        if ["dead", "reachable", "undecided"].contains(&mark.trim_end_matches('?')) {
            let status = status_at(blocks, line);
            assert!(
                status == mark.trim_end_matches('?') || mark.ends_with('?') && status == "undecided",
                "{name}, line {line}: {status}"
            );
        }
    }
}

#[test]
fn marked_blocks_get_their_status() {
    let folder = tempfile::tempdir().unwrap();
    for (name, case) in include_str!("marked.toml").parse::<toml::Table>().unwrap() {
        let source = case["input"].as_str().unwrap();
        check_marks(&name, source, &blocks(folder.path(), source));
    }
}

#[test]
fn real_constructs_get_their_status() {
    let folder = tempfile::tempdir().unwrap();
    for (name, case) in include_str!("real.toml").parse::<toml::Table>().unwrap() {
        let source = case["input"].as_str().unwrap();
        fs::write(folder.path().join("case.c"), source).unwrap();
        let limit = case.get("timeout").and_then(toml::Value::as_str).unwrap_or("60");
        let report: Value =
            serde_json::from_slice(&isat3(folder.path(), &["--json", "--timeout", limit]).stdout).unwrap();
        check_marks(&name, source, report["blocks"].as_array().unwrap());
    }
}

#[test]
fn the_example_is_settled_and_its_exports_work() {
    let (folder, source) = (tempfile::tempdir().unwrap(), include_str!("../../examples/c/pump-controller.c"));
    let blocks = blocks(folder.path(), source);
    check_marks("the example", source, &blocks);
    let count = |status: &str| blocks.iter().filter(|block| block["status"] == status).count();
    assert_eq!((count("dead"), count("undecided")), (source.matches("/* dead */").count(), 0));
    let output = isat3(folder.path(), &["--sarif", "--fail-on-dead"]);
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["runs"][0]["results"].as_array().unwrap().len(),
        count("dead")
    );
    assert_eq!(replay(folder.path(), &[]).matches("replayed").count(), count("reachable"));
    let model = String::from_utf8(isat3(folder.path(), &["--emit-hys"]).stdout).unwrap() + "block_113_9;";
    let model = isat3::Model::read("model.hys", model.as_bytes(), isat3::Syntax::Extended).unwrap();
    assert_eq!(
        isat3::Solver::new(model, Default::default()).solve(&Default::default(), |_| {}).verdict(),
        isat3::Verdict::Unsatisfiable
    );
}

#[test]
fn independent_branches_get_their_own_witnesses() {
    let tests: String = (0..300).map(|i| format!("if (k == {i} && x > {i} && k % 7) r = {i};\n")).collect();
    let blocks = blocks(tempfile::tempdir().unwrap().path(), &format!("void f(float x, int k) {{ int r;\n{tests}}}"));
    for (i, block) in blocks[1..].iter().enumerate() {
        assert!(
            if i % 7 == 0 { block["status"] == "dead" } else { block["inputs"]["k"].as_str() == Some(&i.to_string()) },
            "{block}"
        );
    }
    assert_eq!(blocks.len(), 301);
}

#[test]
fn a_witness_may_end_in_a_failed_assertion() {
    let folder = tempfile::tempdir().unwrap();
    blocks(
        folder.path(),
        "#include <assert.h>\nint f(int x) {\n  if (x == 3) {\n    assert(x < 0);\n  }\n  return x;\n}\n",
    );
    assert!(replay(folder.path(), &[]).contains("line 4: replayed"));
}

#[test]
fn bad_files_get_errors_with_their_place() {
    let folder = tempfile::tempdir().unwrap();
    let deep = format!("int f(void) {{\n return {}1{}; }}", "(".repeat(5000), ")".repeat(5000));
    for source in
        ["int f(int n) {\n return n +; }", "int f(void) {\n return m; }", "void f(void) {\n goto out; }", &deep]
    {
        fs::write(folder.path().join("case.c"), source).unwrap();
        let output = isat3(folder.path(), &[]);
        assert_eq!(output.status.code(), Some(1));
        assert!(output.stderr.starts_with(b"isat3: in 'case.c' around line 2,"), "{output:?}");
    }
}
