//! Repeats the runs of `runs.toml`, each in a copy of `files`, and compares what is promised of them.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::process::Command;

use regex::Regex;
use serde::Deserialize;
use serde_json::Value;

use crate::support::{Finished, Run};
use crate::{here, succeed};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Recorded {
    command: String,
    code: i32,
    stdout: Option<String>,
    /// For output that may grow or be reworded.
    #[serde(default)]
    mentions: Vec<String>,
    /// How standard error begins, or that it is empty.
    stderr: Option<String>,
    #[serde(default)]
    files: BTreeMap<String, String>,
}

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in fs::read_dir(here("files")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    folder
}

/// The command may end in `< FILE`.
fn run(folder: &tempfile::TempDir, command: &str) -> Finished {
    let (arguments, input) = command.split_once(" < ").map_or((command, None), |(left, right)| (left, Some(right)));
    let mut run = Run::new("", &arguments.split_whitespace().collect::<Vec<_>>());
    run.command.current_dir(folder);
    input.inspect(|name| _ = run.command.stdin(File::open(folder.path().join(name)).unwrap()));
    run.start().finish()
}

/// Without times and the causes of dead code, and with one word for all counters.
fn steady(text: &str) -> String {
    let text = Regex::new(r"user time \d+\.\d{6} seconds").unwrap().replace_all(text, "user time");
    let text = Regex::new(r".*: note: to get there, .*\n").unwrap().replace_all(&text, "");
    Regex::new(r"(statistic \w+ = \d+\n)+").unwrap().replace_all(&text, "statistics\n").into()
}

/// Keys may be added. Counters, the tool's version and the choice of a witness may change.
fn extends(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => old.iter().all(|(key, old)| {
            new.get(key).is_some_and(|new| match &**key {
                "statistics" | "inputs" => std::mem::discriminant(new) == std::mem::discriminant(old),
                "version" if old != "2.1.0" => new.is_string(),
                _ => extends(new, old),
            })
        }),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|it| extends(it.0, it.1))
        }
        _ => new == old,
    }
}

#[test]
fn recorded_runs_repeat() {
    let mut runs: BTreeMap<String, Vec<Recorded>> = toml::from_str(include_str!("runs.toml")).unwrap();
    for Recorded { command, code, stdout, mentions, stderr, files } in runs.remove("run").unwrap() {
        let folder = folder();
        let now = run(&folder, &command);
        assert_eq!(now.code, Some(code), "{command}: {now:#?}");
        match stdout {
            Some(old) if old.starts_with('{') => {
                let [new, old] = [&now.stdout, &old].map(|text| serde_json::from_str(text).unwrap());
                assert!(extends(&new, &old), "{command}: {new:#} lacks part of {old:#}");
            }
            Some(old) => assert_eq!(steady(&now.stdout), steady(&old), "{command}"),
            None => assert!(!mentions.is_empty(), "{command} promises nothing"),
        }
        mentions.iter().for_each(|word| assert!(now.stdout.contains(word), "{command} does not mention {word}"));
        let begins_alike = |old: String| now.stderr.starts_with(&old) && now.stderr.is_empty() == old.is_empty();
        assert!(stderr.is_none_or(begins_alike), "{command}: {}", now.stderr);
        for (name, old) in files {
            assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), old, "{command}");
        }
    }
}

/// Their text may change, so the released file and a new one are put to the same use.
#[test]
fn exported_files_keep_their_meaning() {
    let folder = folder();
    let path = |name: &str| folder.path().join(name);
    assert_eq!(run(&folder, "--invariant new-invariant.hys --plot new.svg safe.hys").code, Some(0));
    assert!(fs::read_to_string(path("new.svg")).unwrap().contains("<svg "));
    for (command, name) in [
        ("--emit-smt2 --max-depth 3 counter.hys", "new-export.smt2"),
        ("--dead-code --emit-hys --entry pick branches.c -- -DLIMIT=9", "new-blocks.hys"),
        ("--dead-code --emit-tests branches.c -- -DLIMIT=9", "driver.c"),
    ] {
        fs::write(path(name), run(&folder, command).stdout).unwrap();
    }
    for age in ["released", "new"] {
        let with = |name: &str, more: &str| {
            fs::write(path(name), fs::read_to_string(path(&format!("{age}-{name}"))).unwrap() + more).unwrap();
            run(&folder, &format!("--extended-hys-syntax {name}")).stdout
        };
        assert!(
            fs::read_to_string(path(&format!("{age}-invariant.hys")))
                .unwrap()
                .starts_with("-- An invariant that excludes TARGET.\n")
        );
        assert!(with("invariant.hys", "x = 1.5; y = 1;").starts_with("SATISFIABLE"), "{age}");
        assert_eq!(with("invariant.hys", "y > 3;"), "UNSATISFIABLE\n", "{age}");
        assert_eq!(
            with("export.smt2", "(get-value (|x@3| |step@0|))"),
            "sat\n((|x@3| (/ 3.0 8.0)) (|step@0| 2))\n",
            "{age}"
        );
        assert!(with("blocks.hys", "block_3_9;").starts_with("SATISFIABLE"), "{age}");
        assert_eq!(with("blocks.hys", "block_4_13;"), "UNSATISFIABLE\n", "{age}");
    }
    succeed(
        Command::new("cc")
            .args(["-DLIMIT=9", "-DISAT3_AFTER(line)=", "driver.c", "-lm", "-o", "driver"])
            .current_dir(&folder),
    );
    succeed(&mut Command::new(path("driver")));
}
