//! The binary as a process: streams, signals, exit codes and large input.

mod support;

use std::io::{self, Write};
use std::process::Stdio;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use support::{Finished, Run, Running, wait_for};

const THREE: &str = "DECL int [0, 9] n; EXPR n = 3;";
const SHORT_RUN: &str = "DECL int [0, 9] n; static boole p; INIT n = 0; p; TRANS n' = n + 1; TARGET n = 1;";
/// The target is reachable, so nothing can prove this safe, and too deep for any search to get there.
const ENDLESS: &str = "DECL int [0, 1000000000000] n; INIT n = 0; TRANS n' = n + 1; TARGET n = 1000000000000;";

fn run(model: &str, arguments: &[&str]) -> Finished {
    Run::new(model, arguments).start().finish()
}

/// A run that waits for its model on standard input.
fn start_reading(arguments: &[&str]) -> Running {
    let mut run = Run::new("", arguments);
    run.command.stdin(Stdio::piped());
    run.start()
}

fn interrupt_after(running: Running, text: &str) -> Finished {
    wait_for(|| running.captured("stdout").contains(text).then_some(()));
    kill(Pid::from_raw(running.child.id() as i32), Signal::SIGINT).unwrap();
    running.finish()
}

#[track_caller]
fn assert_gave_up(run: &Finished, note: &str) {
    assert_eq!((run.code, run.verdict()), (Some(0), "UNKNOWN"), "{}", run.stderr);
    assert!(run.stderr.starts_with(note), "{}", run.stderr);
}

#[track_caller]
fn assert_refused(run: &Finished, reason: &str) {
    assert_eq!((run.code, run.stdout.as_str()), (Some(1), ""), "{run:?}");
    assert!(run.stderr.contains(reason), "{run:?}");
}

fn values(run: &Finished) -> Vec<&str> {
    run.stdout.lines().filter(|line| line.ends_with(':') || line.starts_with("    ")).map(str::trim).collect()
}

#[test]
fn a_dash_reads_standard_input() {
    let mut running = start_reading(&["-I", "-", "-v"]);
    running.child.stdin.take().unwrap().write_all(THREE.as_bytes()).unwrap();
    assert_eq!(values(&running.finish()), ["n:", "[3, 3] -- point interval"]);
}

#[test]
fn endless_input_is_refused_at_the_size_limit() {
    let mut running = start_reading(&["-"]);
    let mut stdin = running.child.stdin.take().unwrap();
    let block = vec![b' '; 1 << 20];
    assert!((0..4096).any(|_| stdin.write_all(&block).is_err()), "4 GiB were accepted");
    assert_refused(&running.finish(), "limit");
}

#[test]
fn help_and_version_succeed() {
    for (option, text) in [("-h", "--max-depth"), ("--help", "--timeout"), ("-V", "isat3 "), ("--version", "isat3 ")] {
        let run = run("", &[option]);
        assert!(run.code == Some(0) && run.stdout.contains(text), "{run:?}");
    }
}

#[test]
fn usage_errors_and_unreadable_files_exit_with_one() {
    assert_refused(&run(THREE, &[]), "<FILE>");
    assert_refused(&run(THREE, &["case.hys", "--max-dept", "3"]), "--max-depth");
    assert_refused(&run(THREE, &["case.hys", "second.hys"]), "second.hys");
    assert_refused(&run(THREE, &["missing.hys"]), "error while opening 'missing.hys'");
    assert_refused(&run(THREE, &["."]), "error while reading '.'");
}

#[test]
fn bad_numbers_are_refused() {
    for option in ["--msw", "--mpr", "--timeout", "--start-depth", "--max-depth"] {
        for value in ["-1", "-1e-3", "nan", "inf", "1e999", "ten", ""] {
            assert_refused(&run(THREE, &["case.hys", option, value]), &option[2..]);
        }
    }
    assert_refused(&run(THREE, &["case.hys", "--max-depth", "1.5"]), "whole number");
    assert_refused(&run(THREE, &["case.hys", "--timeout", "0"]), "above 0");
}

#[test]
fn extreme_and_repeated_options_are_accepted() {
    let run = run(THREE, &["-I", "-I", "--msw=1", "--msw=0", "--mpr", "0", "--timeout", "1e300", "case.hys"]);
    assert!(run.verdict().starts_with("SATISFIABLE") && run.stderr.is_empty(), "{run:?}");
}

#[test]
fn an_empty_range_of_depths_is_unknown_with_a_warning() {
    assert_gave_up(&run(SHORT_RUN, &["case.hys", "--start-depth=3", "--max-depth=2"]), "isat3: warning");
}

#[test]
fn a_trace_goes_step_by_step_and_shows_a_static_variable_once() {
    let expected = ["n@0:", "[0, 0] -- point interval", "p@0:", "true", "n@1:", "[1, 1] -- point interval"];
    assert_eq!(values(&run(SHORT_RUN, &["-v", "case.hys"])), expected);
}

#[test]
fn verdicts_are_plain_without_numeric_variables() {
    assert_eq!(run("DECL EXPR 1 < 2;", &["case.hys"]).stdout, "SATISFIABLE\n");
    let toggle = run("DECL boole a; INIT !a; TRANS a' <-> !a; TARGET a;", &["-vv", "case.hys"]);
    assert!(toggle.stdout.contains("\ndepth 1 is SATISFIABLE (user time "), "{toggle:?}");
    assert_eq!(toggle.verdict(), "UNSAFE [target is reachable]");
}

#[test]
fn each_verbosity_adds_its_lines_and_keeps_the_verdict_last() {
    let parts = ["starting to solve", "depth 0 is UNSATISFIABLE", "statistic conflicts = "];
    for level in 0..=3 {
        let run = run(SHORT_RUN, &[vec!["case.hys"], vec!["-v"; level]].concat());
        assert_eq!(parts.map(|part| run.stdout.contains(part)), [level >= 1, level >= 2, level >= 3], "{run:?}");
        assert!(run.verdict().starts_with("UNSAFE"), "{run:?}");
    }
}

#[test]
fn logs_go_to_standard_error() {
    let mut run = Run::new(THREE, &["case.hys"]);
    run.command.env("RUST_LOG", "debug");
    let run = run.start().finish();
    assert!(run.stdout.lines().count() == 1 && run.stderr.contains("DEBUG"), "{run:?}");
}

#[test]
fn a_closed_pipe_ends_the_search_quietly() {
    let mut run = Run::new(ENDLESS, &["-vv", "case.hys"]);
    run.command.stdout(Stdio::piped());
    let mut running = run.start();
    let mut start = io::Read::take(running.child.stdout.take().unwrap(), 1000);
    assert_eq!(io::copy(&mut start, &mut io::sink()).unwrap(), 1000);
    drop(start);
    let run = running.finish();
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let mut run = Run::new(THREE, &["case.hys"]);
    run.command.stdout(std::fs::File::options().write(true).open("/dev/full").unwrap());
    assert_refused(&run.start().finish(), "error while writing");
}

#[test]
fn a_timeout_ends_a_search() {
    assert_gave_up(&run(ENDLESS, &["--timeout", "0.2", "case.hys"]), "isat3: timeout ");
}

#[test]
fn a_timeout_ends_a_wait_for_input() {
    assert_gave_up(&start_reading(&["--timeout", "0.05", "-"]).finish(), "isat3: timeout while reading");
}

#[test]
fn ctrl_c_says_how_deep_the_search_got() {
    let run = interrupt_after(Run::new(ENDLESS, &["-vv", "--start-depth=2", "case.hys"]).start(), "depth 3 is");
    let settled = run.stdout.lines().filter(|line| line.starts_with("depth ")).count();
    let note = format!("isat3: interrupted at depth {settled}; no trace has a depth from 2 to {}\n", settled - 1);
    assert_gave_up(&run, &note);
}

#[test]
fn ctrl_c_ends_a_wait_for_input() {
    assert_gave_up(&interrupt_after(start_reading(&["-v", "-"]), "opening"), "isat3: interrupted while reading");
}

#[test]
fn deep_nesting_is_ordinary() {
    for (opening, value) in [("(", 5000), ("abs(", 5000), ("(1 + ", 0)] {
        let model = format!("DECL int [0, 9999] n; EXPR {}n{} = 5000;", opening.repeat(5000), ")".repeat(5000));
        let run = run(&model, &["-v", "case.hys"]);
        assert_eq!(values(&run), ["n:", &format!("[{value}, {value}] -- point interval")], "{}", run.stderr);
    }
}

#[test]
fn absurd_nesting_is_refused() {
    let model = format!("DECL boole a; EXPR {}a{};", "(".repeat(3_000_000), ")".repeat(3_000_000));
    assert_refused(&run(&model, &["case.hys"]), "limit");
}

#[test]
fn a_long_sum_is_ordinary() {
    let model = format!("DECL int [0, 9] n; EXPR n{} = 700000;", " + n".repeat(99_999));
    assert_eq!(values(&run(&model, &["-v", "case.hys"])), ["n:", "[7, 7] -- point interval"]);
}

#[test]
fn a_memory_limit_ends_the_run_in_unknown() {
    let arguments = ["case.hys", "--no-proofs", "--max-memory", "40M"];
    assert_gave_up(&run(ENDLESS, &arguments), "isat3: the memory limit was reached at depth");
    assert!(run(THREE, &["case.hys", "--max-memory", "0.5G"]).verdict().starts_with("SATISFIABLE"));
    assert_refused(&run(THREE, &["case.hys", "--max-memory", "4T"]), "megabytes");
}

#[test]
fn options_may_be_hexadecimal_and_may_end_with_two_dashes() {
    let counter = "DECL int [0, 99] n; INIT n = 0; TRANS n' = n + 1; TARGET n = 16;";
    let verdict =
        |depth| run(counter, &["--mpr", "0x.8p-3", "--max-depth", depth, "--", "case.hys"]).verdict().to_owned();
    assert!(verdict("0xF") == "UNKNOWN" && verdict("0x10").starts_with("UNSAFE"));
    assert_refused(&run(THREE, &["case.hys", "--", "-DX"]), "--dead-code");
    assert_refused(&run(THREE, &["case.hys", "--msw", "0x1p"]), "expected a number");
}

#[test]
fn the_environment_does_not_reach_the_sat_solver() {
    let factors = "DECL int [2, 999] a, b; EXPR a * b = 249001 + 2 * 499;";
    let [plain, disturbed] = [false, true].map(|is_disturbed| {
        let mut run = Run::new(factors, &["case.hys", "-vvv", "--engine", "bits"]);
        let variables = [("CADICAL_LIDRUP_TRACE", "/dev/stdout"), ("CADICAL_PHASE", "0"), ("CADICAL_LUCKY", "0")];
        run.command.envs(variables.into_iter().filter(|_| is_disturbed));
        let stdout = run.start().finish().stdout;
        stdout.lines().filter(|line| !line.contains("user time")).map(String::from).collect::<Vec<_>>()
    });
    assert!(plain.last().unwrap().starts_with("SATISFIABLE") && plain == disturbed, "{plain:?} {disturbed:?}");
}
