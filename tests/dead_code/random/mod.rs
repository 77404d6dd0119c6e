//! Random programs, compiled and fuzzed: no block that runs is dead, and each witness reaches its block.

mod writer;

use std::fs;

use serde_json::Value;

use crate::{compile_and_run, isat3};

/// The witnesses write the line of their block if they have passed it.
const RECORDING: [&str; 3] = [
    "-DHIT=do { extern char hit[]; hit[__LINE__] = 1; } while (0)",
    "-DISAT3_AFTER(line)=printf(\"<%d>\\n\", hit[line] * line)",
    "-includehit.h",
];

/// `SEEDS=100..200` picks other programs, and `FLAGS=-m32` another target.
#[test]
fn random_programs_agree_with_the_compiler() {
    let setting = |name, usual: &str| std::env::var(name).unwrap_or(usual.into());
    let (seeds, flags) = (setting("SEEDS", "0..16"), setting("FLAGS", ""));
    let ((first, end), flags) = (seeds.split_once("..").unwrap(), flags.split_whitespace().collect::<Vec<_>>());
    let (folder, mut counts, mut faults) = (tempfile::tempdir().unwrap(), [0; 3], Vec::new());
    let write = |name: &str, text: &[u8]| fs::write(folder.path().join(name), text).unwrap();
    write("fuzzer.c", include_bytes!("fuzzer.c"));
    write("hit.h", b"char hit[4096];\n");
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let (source, limit) = (writer::program(seed), ["--timeout", "1"]);
        write("case.c", source.as_bytes());
        let run = |form| isat3(folder.path(), &[&[form], &limit[..], &["--"], &flags].concat());
        let (report, driver) = (run("--json"), run("--emit-tests"));
        assert!(report.status.success() && driver.status.success(), "seed {seed}: {report:?}\n{source}");
        let report: Value = serde_json::from_slice(&report.stdout).unwrap();
        write("driver.c", &driver.stdout);
        let by_chance = compile_and_run(folder.path(), "fuzzer.c", &flags);
        let by_witness = compile_and_run(folder.path(), "driver.c", &[&RECORDING[..], &flags].concat());
        let known = faults.len();
        for (line, text) in (1..).zip(source.lines()).filter(|(_, text)| text.contains("HIT;")) {
            // A statement after a jump may start another block earlier in the line.
            let own: Vec<_> = report["blocks"].as_array().unwrap().iter().filter(|it| it["line"] == line).collect();
            let status = &own.iter().max_by_key(|block| block["column"].as_u64()).expect(text)["status"];
            let mark = format!("<{line}>");
            if status == "dead" && (by_chance.contains(&mark) || by_witness.contains(&mark)) {
                faults.push(format!("seed {seed}: line {line} runs"));
            }
            // The two runs may get differently far, so the driver says which blocks it has witnesses for.
            if by_witness.matches(&format!("line {line}: replayed")).count() == own.len() && !by_witness.contains(&mark)
            {
                faults.push(format!("seed {seed}: line {line} is missed"));
            }
            counts[["dead", "reachable", "undecided"].iter().position(|known| status == known).unwrap()] += 1;
        }
        if faults.len() > known {
            println!("seed {seed}:\n{source}");
        }
    }
    println!("dead, reachable and undecided: {counts:?}");
    assert!(faults.is_empty() && counts[0] > 20 && counts[1] > 20, "{faults:#?} {counts:?}");
}
