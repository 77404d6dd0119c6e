//! What each command answers, and what an error leaves behind.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::Duration;

use isat3::smtlib::{self, OnError};
use isat3::{Engine, Interrupt, Settings};
use regex::Regex;

use crate::answers;
use crate::support::Run;

/// On one line, and without the text of errors.
fn brief(output: &str) -> String {
    Regex::new(r#"\(error ".*"\)"#)
        .unwrap()
        .replace_all(output, "error")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
fn dialogue(script: &str, expected: &str) {
    let output = answers(script, OnError::Continue, Engine::All);
    assert_eq!(brief(&output), expected, "{script:.300}\n{output:.1000}");
}

#[test]
fn a_mistake_changes_nothing() {
    for mistake in [
        ")",
        "stray",
        "()",
        "(pop 1)",
        "(push 4000000000)",
        "(frobnicate)",
        "(assert)",
        "(assert 1)",
        "(assert (> y 0))",
        "(assert (and (! false :named p) 1))",
        "(declare-const x Real)",
        "(declare-const true Bool)",
        "(define-fun f () Int true)",
        "(check-sat-assuming (x))",
        "(set-option :print-success 1)",
        "(get-value ((! x :named p) y))",
    ] {
        let after = "(get-value (x)) (declare-const p Bool) (assert p) (check-sat) (get-model)";
        dialogue(
            &format!("(declare-const x Int) (assert (= x 3)) (check-sat) {mistake} {after}"),
            "sat error ((x 3)) sat ( (define-fun x () Int 3) (define-fun p () Bool true) )",
        );
    }
}

#[test]
fn a_lost_assertion_withholds_sat_until_it_is_popped() {
    let deep = format!("(assert {} \")\" ; )\n |)| {})", "(not ".repeat(200_001), ")".repeat(200_001));
    for (refused, errors) in [
        ("(assert (forall ((x Int)) false))", "error"),
        ("(declare-fun f (Int) Int) (assert (< (f 0) (f 0)))", "error"),
        ("(declare-sort U 0) (declare-const u U) (assert (distinct u u))", "error"),
        ("(define-fun-rec f ((p Bool)) Bool (not (f p)))", "error"),
        ("(declare-datatype T ((a) (b))) (assert (= a b))", "error error"),
        (&deep, "error"),
    ] {
        dialogue(
            &format!(
                "(push) {refused} (check-sat) (get-info :reason-unknown) (assert false) (check-sat) (pop) (check-sat)"
            ),
            &format!("{errors} unknown (:reason-unknown incomplete) unsat sat"),
        );
    }
}

#[test]
fn a_file_ends_as_it_was_told() {
    let file = |script| brief(&answers(script, OnError::Stop, Engine::All));
    assert_eq!(file("(get-model) (check-sat) (pop) (check-sat)"), "error sat error");
    assert_eq!(file("(get-info :error-behavior) (get-model) (check-sat)"), "(:error-behavior immediate-exit) error");
}

#[test]
fn global_declarations_outlive_their_level() {
    let script = "(push) (define-sort N () Int) (declare-const k N) (define-fun f ((n N)) N (div n 0))
        (assert (! (> (f k) 0) :named p)) (pop) (assert (not p)) (check-sat)
        (reset-assertions) (assert (and p (= k 1) (< (f 1) 0))) (check-sat) (reset) (assert p)";
    dialogue(&format!("(set-option :global-declarations true) {script}"), "sat unsat error");
    dialogue(script, "error sat error sat error");
}

#[test]
fn options_have_their_defaults_until_set_and_after_reset() {
    for (option, default, other) in [
        ("global-declarations", "false", "true"),
        ("interactive-mode", "false", "true"),
        ("produce-assertions", "false", "true"),
        ("produce-assignments", "false", "true"),
        ("produce-models", "false", "true"),
        ("produce-unsat-assumptions", "false", "true"),
        ("produce-unsat-cores", "false", "true"),
        ("random-seed", "0", "12"),
        ("verbosity", "0", "2"),
        ("diagnostic-output-channel", "\"stderr\"", "\"stdout\""),
    ] {
        let get = format!("(get-option :{option})");
        dialogue(
            &format!("{get} (set-option :{option} {other}) (reset-assertions) {get} (reset) {get}"),
            &format!("{default} {other} {default}"),
        );
    }
    dialogue(
        "(set-option :produce-proofs false) (set-option :produce-proofs true) (get-option :produce-proofs)
        (get-option :reproducible-resource-limit) (get-option :colour)",
        "unsupported false 0 unsupported",
    );
}

#[test]
fn channels_append_to_files_only_on_the_command_line() {
    let folder = tempfile::tempdir().unwrap();
    let [regular, diagnostic] = ["regular", "diagnostic"].map(|name| folder.path().join(name));
    std::fs::write(&regular, "before\n").unwrap();
    let script = format!(
        r#"(set-option :regular-output-channel {regular:?}) (set-option :diagnostic-output-channel {diagnostic:?})
        (check-sat) (set-option :regular-output-channel "stderr") (echo "aside")
        (set-option :regular-output-channel "stdout") (echo "back")"#
    );
    dialogue(&script, r#"unsupported unsupported sat unsupported "aside" "back""#);
    assert!(!diagnostic.exists());

    let run = Run::new(format!("(set-option :verbosity 1) {script}"), &["--smt2", "case.hys"]).start().finish();
    assert_eq!((run.code, &*run.stdout, &*run.stderr), (Some(0), "\"back\"\n", "\"aside\"\n"));
    assert_eq!(std::fs::read_to_string(regular).unwrap(), "before\nsat\n");
    assert!(std::fs::read_to_string(diagnostic).unwrap().starts_with("; (:work "));
}

#[test]
fn assertions_and_labels_are_those_of_the_open_levels() {
    dialogue(
        "(declare-const p Bool) (assert (or (! p :named a :named |b c|) (! (< (! 1 :named n) 0) :named d)))
        (push) (assert (! (exists ((q Bool)) q) :named e)) (check-sat) (get-assignment) (pop) (get-assertions)",
        "sat ((a true) (|b c| true) (d false)) ((or (! p :named a :named |b c|) (! (< (! 1 :named n) 0) :named d)))",
    );
}

#[test]
fn cores_can_be_enabled_at_any_time() {
    let steps = [
        "(declare-const x Real) (declare-const y Real) (assert (! (> x 1) :named big))",
        "(assert (! (> y 1) :named other)) (push) (assert (! (< x 1) :named popped)) (pop)",
        "(assert (! (< x y 0) :named small)) (check-sat-assuming ((< y 2)))",
    ];
    for place in 0..=steps.len() {
        let (before, after) = (steps[..place].concat(), steps[place..].concat());
        let script = format!("{before} (set-option :produce-unsat-cores true) {after} (get-unsat-core)");
        let output = brief(&answers(&script, OnError::Stop, Engine::All));
        assert!(["unsat (big small)", "unsat (other small)"].contains(&&*output), "{output}");
    }
}

#[test]
fn only_quantifiers_that_ask_for_a_witness_are_accepted() {
    let start =
        "(declare-const k Int) (assert (= k 6)) (define-fun even ((n Int)) Bool (exists ((k Int)) (= n (* 2 k))))";
    for (formula, answer) in [
        ("(even k)", "sat"),
        ("(and (even k) (even (+ k 2)))", "sat"),
        ("(or (even 1) (even (+ k 1)))", "unsat"),
        ("(not (forall ((n Int) (p Bool)) (or p (distinct n k))))", "sat"),
        ("(=> (forall ((n Int)) (>= (* n n) 0)) (< k 0))", "unsat"),
        ("(ite (> k 0) (exists ((n Int)) (and (> n k) (even n))) false)", "sat"),
        ("(not (even k))", "error unknown"),
        ("(let ((p (even k))) (=> p false))", "error unknown"),
        ("(and (! (even k) :named p) (not p))", "error unknown"),
        ("(= (even k) false)", "error unknown"),
        ("(ite (even k) (< k 0) (> k 0))", "error unknown"),
        ("(distinct (div (ite (even k) 1 2) 0) (div 1 0))", "error unknown"),
        ("(exists ((n Int)) (forall ((m Int)) (<= m n)))", "error unknown"),
    ] {
        dialogue(&format!("{start} (assert {formula}) (check-sat)"), answer);
    }
    dialogue(&format!("{start} (check-sat) (get-value ((even k)))"), "sat error");
}

#[test]
fn unused_declarations_are_in_the_model() {
    dialogue(
        "(declare-sort U 0) (define-sort Table () (Array U Int)) (declare-const u U) (declare-fun f (Table Int) Real)
        (define-fun g ((n Int)) Real (f u n)) (check-sat) (get-model) (get-value ((g 1)))",
        "sat ( (define-fun u () U (as @any U)) (define-fun f ((x!0 Table) (x!1 Int)) Real 0.0) ) error",
    );
}

#[test]
fn a_model_extends_to_terms_that_no_assertion_has() {
    dialogue(
        "(declare-const n Int) (declare-const x Float16) (assert (and (= n 5) (= (div n 0) 7) (= x (_ -oo 5 11))))
        (push) (assert (= (div 6 0) 8)) (check-sat) (pop) (assert (= (div (+ n 1) 0) 9)) (check-sat)
        (get-value ((div 5 0) (div 6 0) (** 3 n) (fp.to_ieee_bv x)))",
        "sat sat (((div 5 0) 7) ((div 6 0) 9) ((** 3 n) 243) ((fp.to_ieee_bv x) #b1111110000000000))",
    );
}

/// Each script would take minutes or gigabytes to elaborate.
#[test]
fn elaboration_ends_in_unknown_at_a_limit() {
    let each = |count, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    let scripts = [
        each(40_000, |n| format!("(declare-const x{n} Int)"))
            + "(assert (distinct "
            + &each(40_000, |n| format!("x{n} "))
            + "))",
        format!("(assert (! (> (+ {}) 0) :named p)) (assert p)", each(20_000, |n| format!("(/ 1 (+ {n} 1e100000))"))),
        format!("(define-fun n () Int {}) (assert (> n 0))", "7".repeat(20_000_000)),
        format!("(assert (and (! true :named p) {})) (assert p)", "(> 1e100000 0)".repeat(100_000)),
    ];
    let (mut hasty, interrupt) = (Settings::default(), Interrupt::default());
    hasty.set_time_limit(Some(Duration::from_millis(1)));
    interrupt.trigger();
    for script in scripts.map(|script| script + "(check-sat) (get-info :reason-unknown)") {
        for (settings, interrupt) in [(&hasty, &Interrupt::default()), (&Settings::default(), &interrupt)] {
            let mut output = Vec::new();
            let errors = smtlib::run(script.as_bytes(), &mut output, OnError::Stop, settings, interrupt).unwrap();
            assert_eq!((errors, &*String::from_utf8_lossy(&output)), (0, "unknown\n(:reason-unknown timeout)\n"));
        }
    }
}

#[test]
fn the_memory_limit_is_named() {
    let script = format!("(assert (and {})) (check-sat) (get-info :reason-unknown)", "true ".repeat(100_000));
    let run = Run::new(script, &["--smt2", "--max-memory", "1", "case.hys"]).start().finish();
    assert_eq!((run.code, &*run.stdout), (Some(0), "unknown\n(:reason-unknown memout)\n"));
    assert_eq!(run.stderr, "; the memory limit was reached\n");
}

/// The circuit for the products takes hundreds of megabytes. Only glibc can be told to give freed memory back.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_dialogue_goes_on_after_the_memory_limit() {
    let script = "(declare-const a (_ BitVec 300)) (declare-const b (_ BitVec 300)) (declare-const c (_ BitVec 300))
        (declare-const n Int) (assert (= (* n n) 49))
        (push) (assert (distinct (bvmul a (bvor b c)) (bvmul (bvxor a c) b) (bvmul (bvand a b) c)))
        (check-sat) (get-info :reason-unknown) (pop)
        (assert (< n 0)) (check-sat) (get-value (n))";
    let arguments = ["--smt2", "--max-memory", "60", "--engine", "bits", "--multiplier", "shift-add", "case.hys"];
    let run = Run::new(script, &arguments).start().finish();
    assert_eq!((run.code, &*brief(&run.stdout)), (Some(0), "unknown (:reason-unknown memout) sat ((n (- 7)))"));
    assert_eq!(run.stderr, "; the memory limit was reached\n");
}

#[test]
fn each_command_of_a_dialogue_is_answered_before_the_next_is_read() {
    let mut run = Run::new("", &["--smt2"]);
    run.command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut running = run.start();
    let (mut input, mut output) =
        (running.child.stdin.take().unwrap(), BufReader::new(running.child.stdout.take().unwrap()).lines());
    for (command, answer) in [
        ("(set-option :print-success true)", "success"),
        ("(declare-const n Int)", "success"),
        ("(assert (= (* n n n) (- 27)))", "success"),
        ("(check-sat)", "sat"),
        ("(get-value (n))", "((n (- 3)))"),
        ("(exit)", "success"),
    ] {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), answer);
    }
    assert_eq!(running.finish().code, Some(0));
}
