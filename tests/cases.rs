//! One test for each table of `cases/*.toml`, and one for each example. README.md gives the formats.

mod support;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use regex::Regex;
use rug::Rational;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Table;

use support::{Finished, Run};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    input: String,
    expect: String,
    encoding: Option<String>,
    kind: Option<String>,
    #[serde(default)]
    args: Vec<String>,
    verbosity: Option<usize>,
    #[serde(default)]
    values: BTreeMap<String, String>,
    stdout: Option<String>,
    stderr: Option<String>,
    #[serde(rename = "partial")]
    _partial: Option<IgnoredAny>,
}

/// The first word of each verdict line, by its name in a case.
const VERDICTS: [(&str, &str); 5] = [
    ("sat", "SATISFIABLE"),
    ("unsat", "UNSATISFIABLE"),
    ("safe", "SAFE"),
    ("unsafe", "UNSAFE"),
    ("unknown", "UNKNOWN"),
];

fn main() -> ExitCode {
    let tables = files("tests/cases", "toml").into_iter().flat_map(|path| cases(&path));
    let examples = files("examples/hys", "hys").into_iter().map(|path| example(&path));
    let scripts = files("examples/smt2", "smt2").into_iter().map(|path| script(&path));
    let trials = tables.chain(examples).chain(scripts).map(|(name, case)| {
        Trial::test(name, move || {
            case.check();
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    assert!(!paths.is_empty(), "nothing to test in {folder}");
    paths.sort();
    paths
}

fn cases(path: &Path) -> Vec<(String, Case)> {
    let mut tables: BTreeMap<String, Table> = toml::from_str(&fs::read_to_string(path).unwrap()).unwrap();
    let defaults = tables.remove("defaults").unwrap_or_default();
    let named = tables.into_iter().map(|(name, table)| {
        let name = format!("{}/{name}", path.file_stem().unwrap().display());
        let merged: Table = defaults.clone().into_iter().chain(table).collect();
        let case = merged.try_into().unwrap_or_else(|error| panic!("{name}: {error}"));
        (name, case)
    });
    named.collect()
}

fn example(path: &Path) -> (String, Case) {
    let name = format!("examples/{}", path.file_stem().unwrap().display());
    let input = fs::read_to_string(path).unwrap();
    let header = |key: &str| input.lines().find_map(|line| line.strip_prefix(key));
    let stated = header("-- verdict: ").unwrap_or_else(|| panic!("{name} states no verdict"));
    let (word, depth) = stated.split_once(" at depth ").unwrap_or((stated, ""));
    let (short, _) = VERDICTS.iter().find(|(_, long)| *long == word).expect("a known verdict");
    let expect = format!("{short} {depth}");
    let args = header("-- options:").unwrap_or_default().split_whitespace().map(String::from).collect();
    (name, Case { input, expect, args, ..Case::default() })
}

fn script(path: &Path) -> (String, Case) {
    let input = fs::read_to_string(path).unwrap();
    let expect = input.lines().find_map(|line| line.strip_prefix("; answers: ")).expect("stated answers").into();
    (
        format!("examples/{}", path.file_stem().unwrap().display()),
        Case { input, expect, kind: Some("smt2".into()), ..Case::default() },
    )
}

impl Case {
    /// A refutation must also survive the check of its proof.
    fn check(&self) {
        self.check_with(&[]);
        let is_refuted = self.expect.split(' ').any(|word| ["unsat", "safe", "unknown"].contains(&word));
        if is_refuted && !self.args.iter().any(|it| ["--emit-smt2", "--stability"].contains(&it.as_str())) {
            self.check_with(&["--certify"]);
        }
    }

    fn check_with(&self, more: &[&str]) {
        let is_script = self.kind.as_deref() == Some("smt2");
        let language = self.kind.as_ref().map_or("-I".into(), |kind| format!("--{kind}"));
        let mut arguments = vec![&*language, "case.hys"];
        arguments.extend(vec!["-v"; self.verbosity.unwrap_or(2)]);
        arguments.extend(self.args.iter().map(String::as_str).chain(more.iter().copied()));
        let run = Run::new(self.bytes(), &arguments).start().finish();

        let is_error = self.expect == "error";
        assert!(run.code == Some(is_error.into()) && !run.stderr.contains("withdrawn"), "{run:#?}");
        if is_script {
            let answers: Vec<&str> =
                run.stdout.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line)).collect();
            assert!(
                if is_error { run.stdout.contains("(error \"") } else { answers.join(" ") == self.expect },
                "{run:#?}"
            );
        } else if !is_error {
            self.check_answer(&run);
        }
        for (pattern, text) in
            [(&self.stdout, &run.stdout), (&self.stderr, &run.stderr)].into_iter().filter(|_| more.is_empty())
        {
            let Some(pattern) = pattern else { continue };
            assert!(Regex::new(&pattern.replace(r"\Z", r"\z")).unwrap().is_match(text), "no {pattern} in:\n{text}");
        }
    }

    fn check_answer(&self, run: &Finished) {
        let mut words = self.expect.split_whitespace();
        let (word, depth) = (words.next().unwrap(), words.next().map(|depth| depth.parse::<usize>().unwrap()));
        let (_, wanted) = VERDICTS.iter().find(|(short, _)| *short == word.trim_end_matches('?')).expect("a verdict");
        let got = run.verdict().split(' ').next().unwrap();
        let reached = run.stdout.lines().rev().find_map(|line| line.strip_prefix("depth ")?.split(' ').next());
        let reached = reached.map(|depth| depth.parse::<usize>().unwrap());

        if word.ends_with('?') && got == "CANDIDATE" || word == "safe?" && got == "UNKNOWN" {
            let candidate = |line: &str| line.strip_prefix("depth ")?.split_once(" is CANDIDATE")?.0.parse().ok();
            let reached = run.stdout.lines().find_map(candidate).or(reached);
            assert!(depth.is_none() || reached <= depth, "the trace was missed:\n{}", run.stdout);
            return;
        }
        assert_eq!(got, *wanted, "\n{}", run.stdout);
        assert!(depth.is_none() || reached == depth, "expected depth {depth:?}:\n{}", run.stdout);
        for (name, value) in &self.values {
            let printed = run.stdout.lines().skip_while(|line| line.strip_suffix(':') != Some(name)).nth(1);
            assert!(printed.is_some_and(|line| encloses(line.trim(), value)), "{name} is {printed:?}, not {value}");
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let marked = format!("\u{feff}{}", self.input);
        match self.encoding.as_deref().unwrap_or("utf-8") {
            "utf-8" => self.input.clone().into_bytes(),
            "utf-8-sig" => marked.into_bytes(),
            "utf-16" => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "cp1252" => self.input.chars().map(|letter| u8::try_from(letter).expect("a Latin-1 letter")).collect(),
            other => panic!("unknown encoding {other}"),
        }
    }
}

fn encloses(printed: &str, wanted: &str) -> bool {
    let interval = Regex::new(r"^([\[(])(\S+), (\S+)([\])]) -- (?:point interval|interval width \S+)$").unwrap();
    let Some(parts) = interval.captures(printed) else { return printed == wanted };
    let (lower, value, upper) = (exact(&parts[2]), exact(wanted), exact(&parts[3]));
    (lower < value || lower == value && &parts[1] == "[") && (value < upper || value == upper && &parts[4] == "]")
}

/// Reads `-12.5` or `1/3`.
fn exact(number: &str) -> Rational {
    match number.split_once('.') {
        Some((whole, fraction)) => format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse().unwrap(),
        None => number.parse().unwrap(),
    }
}
