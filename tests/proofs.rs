//! `--proof`, `--check-proof` and `--certify`, for each kind of input.

#[allow(dead_code)]
mod support;

use std::fs;

use support::{Finished, Run};
use tempfile::TempDir;

const FORMULA: &str = "DECL real [-10, 10] x, y; EXPR y = sin(x) * exp(-x^2); y > 0.4;";
const SYSTEM: &str = "DECL real [-99, 99] x, y; INIT x = 0; y = 0; TRANS x' = x + 1; y' = y + x; TARGET y < -0.5;";
const SCRIPT: &str = "(declare-const x Int) (assert (> (mod x 4) 1)) (check-sat) (get-value (x))
    (push) (assert (= x 8)) (check-sat) (pop) (check-sat-assuming ((= x 3))) (check-sat-assuming ((= x 5)))";
const HORN: &str = "(set-logic HORN) (declare-fun P (Int) Bool) (assert (P 0))
    (assert (forall ((n Int)) (=> (P n) (P (+ n 2))))) (assert (forall ((n Int)) (=> (and (P n) (= n 7)) false))) (check-sat)";
const VMT: &str = "(declare-fun n () Int) (declare-fun m () Int) (define-fun s () Int (! n :next m))
    (define-fun i () Bool (! (= n 1) :init true)) (define-fun t () Bool (! (= m (* 3 n)) :trans true))
    (define-fun p () Bool (! (> n 0) :invar-property 0))";
const C: &str = "static int mode;
int f(int x) {
    int k = 0;
    for (int i = 0; i < x; i++) { if (k < 5) k++; }
    if (k > 7) return 1;
    if (x > 3 && x < 2) return 2;
    mode = mode == 0 ? 4 : 0;
    if (mode == 2) return 3;
    return 0;
}";

fn run(input: &str, arguments: &[&str]) -> Finished {
    Run::new(input, &[&["case.hys"], arguments].concat()).start().finish()
}

fn prove(input: &str, arguments: &[&str]) -> String {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("proof");
    let proving = run(input, &[arguments, &["--proof", path.to_str().unwrap()]].concat());
    assert_eq!((proving.code, &proving.stdout), (Some(0), &run(input, arguments).stdout), "{proving:#?}");
    fs::read_to_string(path).unwrap()
}

fn check(input: &str, arguments: &[&str], proof: impl AsRef<[u8]>) -> Finished {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("proof");
    fs::write(&path, proof).unwrap();
    run(input, &[arguments, &["--check-proof", path.to_str().unwrap()]].concat())
}

#[track_caller]
fn assert_rejected(checked: Finished, reason: &str) {
    assert!(checked.code == Some(1) && checked.stdout.is_empty() && checked.stderr.contains(reason), "{checked:#?}");
}

/// An input with its options, what is proved, and a change that makes it another problem.
const KINDS: [(&str, &[&str], &str, [&str; 2]); 7] = [
    (FORMULA, &[], "proved: the formula is unsatisfiable\n", ["0.4", "0.39"]),
    (SYSTEM, &[], "proved: the target is never reachable", ["x + 1", "x - 1"]),
    (
        SYSTEM,
        &["--no-proofs", "--start-depth=2", "--max-depth=9"],
        "proved: no trace has a depth from 2 to 9\n",
        ["-99", "-98"],
    ),
    (SCRIPT, &["--smt2"], "proved: check 2 is unsat\nproved: check 4 is unsat\n", ["x 5", "x 6"]),
    (HORN, &["--smt2"], "proved: the Horn clauses of check 1 are sat\n", ["n 7", "n 8"]),
    (VMT, &["--vmt"], "proved: the target is never reachable, by an inductive invariant\n", ["* 3", "* 0"]),
    (
        C,
        &["--dead-code"],
        "case.hys:5:16 is dead\nproved: the block at case.hys:6:25 is dead\nproved: the block at case.hys:8:20",
        ["k < 5", "k < 9"],
    ),
];

#[test]
fn each_kind_of_refutation_is_proved_and_its_proof_fits_no_other_problem() {
    for (input, arguments, claim, [old, new]) in KINDS {
        let proof = prove(input, arguments);
        let checked = check(input, arguments, &proof);
        assert!(checked.code == Some(0) && checked.stdout.contains(claim), "{checked:#?}");
        assert_eq!(check(input, arguments, format!("\u{feff}{}", proof.replace('\n', "\r\n"))).stdout, checked.stdout);
        assert_rejected(check(&input.replace(old, new), arguments, &proof), "the proof is about another");
        for other in KINDS.iter().filter(|other| other.0 != input) {
            assert_rejected(check(other.0, other.1, &proof), "the proof is rejected at");
        }
    }
}

#[test]
fn a_file_that_is_cut_short_or_lacks_a_refutation_is_rejected() {
    for (input, arguments, ..) in KINDS {
        let proof = prove(input, arguments);
        let ends = proof.match_indices("end\n").map(|(place, _)| place + 4);
        for length in ends.chain([0, 5, 14, proof.len() / 2, proof.len() - 2]) {
            assert_rejected(check(input, arguments, &proof[..length]), "the proof is rejected at");
        }
        let last = proof.rfind("\nrefuted ").unwrap();
        let rest = proof[last + 1..].split_once('\n').unwrap().1;
        assert_rejected(check(input, arguments, format!("{}\n{rest}", &proof[..last])), "the proof is rejected at");
        assert_rejected(check(input, arguments, format!("{proof}more\n")), "there is text after 'done'");
    }
    assert_rejected(check(FORMULA, &[], "isat3-proof 2\n"), "this version of the format is not known");
    assert_rejected(check(FORMULA, &[], [0xff; 500]), "this is not a proof");
    assert_rejected(run(FORMULA, &["--check-proof", "missing"]), "error while opening 'missing'");
}

#[test]
fn a_bounded_proof_answers_only_questions_within_its_depths() {
    let proof = prove(SYSTEM, &["--no-proofs", "--max-depth=5"]);
    assert_eq!(check(SYSTEM, &["--start-depth=1", "--max-depth=4"], &proof).code, Some(0));
    for arguments in [&["--max-depth=6"][..], &[]] {
        assert_rejected(check(SYSTEM, arguments, &proof), "the proof is only about the depths from 0 to 5");
    }
    assert_eq!(check(SYSTEM, &["--max-depth=6"], prove(SYSTEM, &[])).code, Some(0));
}

#[test]
fn a_block_is_dead_only_if_all_its_ways_are_refuted() {
    let proof = prove(C, &["--dead-code"]);
    let start = proof.rfind("proof way").unwrap();
    let without = format!("{}{}", &proof[..start], proof[start..].split_once("end\n").unwrap().1);
    assert_rejected(check(C, &["--dead-code"], without), "do not show that this block is dead");
    assert_rejected(
        check(C, &["--dead-code"], proof.replace("done", "proof dead 0\ndone")),
        "do not show that this block is dead",
    );
}

#[test]
fn a_block_that_no_entry_leads_to_is_not_proved_dead() {
    let source = "int other(int a) { return a; } int f(int a) { return a; }";
    for block in 0..2 {
        let proof = format!("isat3-proof 1\nproof dead {block}\ndone\n");
        assert_rejected(check(source, &["--dead-code", "--entry", "f"], proof), "do not show that this block is dead");
    }
}

#[test]
fn a_clause_that_was_not_understood_voids_a_proof_of_the_others() {
    use isat3::{proof::check_script, smtlib::OnError};
    let proof = prove(HORN, &["--smt2"]);
    let check = |script: &str| {
        check_script(
            script.as_bytes(),
            OnError::Continue,
            "proof",
            proof.as_bytes(),
            &Default::default(),
            &Default::default(),
        )
    };
    assert!(check(HORN).is_ok());
    let nonlinear = "(assert (forall ((x Int) (y Int)) (=> (and (P x) (P y)) (P (- x y 10))))) (check-sat)";
    assert!(
        check(&HORN.replace("(check-sat)", nonlinear)).unwrap_err().to_string().contains("does not get to this check")
    );
}

#[test]
fn trusted_steps_are_counted_by_kind() {
    let floats = "(declare-const x Float32) (assert (fp.lt (fp.add RNE x x) x)) (assert (fp.gt x ((_ to_fp 8 24) RNE 1.0))) (check-sat)";
    let checked = check(floats, &["--smt2"], prove(floats, &["--smt2"]));
    assert!(checked.code == Some(3) && checked.stdout.starts_with("proved, given the trusted steps: "), "{checked:#?}");
    assert!(
        checked.stdout.lines().last().is_some_and(|line| line.starts_with("trusted steps: ") && line.contains(" for "))
    );
    let certified = run(floats, &["--smt2", "--certify"]);
    assert!(
        certified.verdict() == "unsat" && certified.stderr.contains("the proof has trusted steps: "),
        "{certified:#?}"
    );
}

#[test]
fn a_failed_certification_withdraws_the_answer() {
    for (input, arguments, ..) in KINDS {
        let (plain, certified) = (run(input, arguments), run(input, &[arguments, &["--certify"]].concat()));
        assert_eq!((&certified.stdout, &certified.stderr), (&plain.stdout, &plain.stderr));
        let spoiled = run(input, &[arguments, &["--certify", "--testing=spoil-proofs"]].concat());
        assert!(spoiled.code == Some(0) && spoiled.stderr.contains("the answer is withdrawn"), "{spoiled:#?}");
        let is_withdrawn =
            ["UNKNOWN", "unknown", "the checker rejects the proof"].iter().any(|it| spoiled.stdout.contains(it));
        assert!(
            is_withdrawn && !["unsat", "SAFE", "dead code"].iter().any(|it| spoiled.stdout.contains(it)),
            "{spoiled:#?}"
        );
    }
}

#[test]
fn without_a_refutation_no_file_is_written() {
    let unwritten = run(&FORMULA.replace("0.4", "0.3"), &["--proof", "proof"]);
    assert!(unwritten.code == Some(0) && unwritten.stderr.contains("'proof' is not written"), "{unwritten:#?}");
    let unwritable = run(FORMULA, &["--proof", "no/folder"]);
    assert!(unwritable.code == Some(1) && unwritable.verdict() == "UNSATISFIABLE", "{unwritable:#?}");
}

#[test]
fn a_proof_leaves_out_what_it_does_not_use() {
    let padded = FORMULA.replace("EXPR", "real [0, 1] z; EXPR cos(z) > 0.1;");
    assert!(!prove(&padded, &[]).contains("cos"));
}

#[test]
fn the_example_in_the_documentation_is_accepted() {
    let page = include_str!("../docs/proof-format.md");
    let block = |opening: &str| page.split_once(opening).unwrap().1.split_once("```").unwrap().0;
    assert_eq!(check(block("```hys\n"), &[], block("```proof\n")).code, Some(0));
}
