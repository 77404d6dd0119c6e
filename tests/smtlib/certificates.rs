//! The script for an invariant is unsatisfiable, and no longer so when a part of the proof is spoilt.

use std::fs;

use isat3::smtlib::OnError;
use isat3::{Engine, Model, Outcome, Settings, Solver, Syntax};

use crate::support::Run;

const SWAP: &str = "(declare-const and? Real) (declare-const |a b| Real) (declare-const mod Real)
    (declare-const t.1 Real) (declare-const in Bool)
    (define-fun x () Real (! and? :next |a b|)) (define-fun y () Real (! mod :next t.1))
    (define-fun i () Bool (! (and (= x 0.25) (= y 0)) :init true))
    (define-fun t () Bool (! (and (= |a b| (ite in y 0)) (= t.1 x)) :trans true))
    (define-fun p () Bool (! (< x 0.3) :invar-property 0))";

fn proved(model: Model, seeks_proofs: bool) -> Outcome {
    let mut settings = Settings::default();
    settings.set_short_invariants(true);
    settings.set_proofs(seeks_proofs);
    Solver::new(model, settings).solve(&Default::default(), |_| {})
}

fn hys(text: &str) -> Model {
    Model::read("model", text.as_bytes(), Syntax::Extended).unwrap()
}

/// The function gets another body, and its old one goes to a function that nothing calls.
fn with_body(script: &str, function: &str, body: &str) -> String {
    let header = script.lines().find(|line| line.starts_with(&format!("(define-fun {function} "))).unwrap();
    script.replace(header, &format!("{header} {body})\n{}", header.replacen(function, "unused", 1)))
}

#[test]
fn each_obligation_can_fail() {
    let bounded =
        "DECL static int [1, 2] d; int [0, 9] n; INIT n = 0; TRANS n' = ite(n < 6, n + 4 / (2 * d), 0); TARGET n = 9;";
    let floats = "DECL cl_float [cl_float_poszero, cl_float_constant(8)] f;
        INIT cl_equal(f, cl_float_constant(1));
        TRANS cl_equal(f', cl_mult(f, cl_float_constant(0.5))); TARGET cl_less(cl_float_constant(2), f);";
    let ending = "DECL int [0, 3] n; boole b; INIT n = 0; !b; TRANS n' = n + 1; b' <-> b; TARGET b;";
    let swap = Model::read_vmt("swap", SWAP.as_bytes(), None).unwrap();
    for outcome in
        [proved(hys(bounded), true), proved(hys(floats), true), proved(swap, true), proved(hys(ending), false)]
    {
        let script = outcome.invariant_script().unwrap();
        assert_eq!(crate::answers(&script, OnError::Stop, Engine::All), "unsat\n", "{script}");
        for function in ["init", "trans", "target", "invariant"] {
            let spoilt = with_body(&script, function, "true");
            assert_eq!(crate::answers(&spoilt, OnError::Stop, Engine::All), "sat\n", "{spoilt}");
        }
    }
}

#[test]
fn the_name_of_the_file_chooses_the_language_where_hys_will_do() {
    let folder = tempfile::tempdir().unwrap();
    let decay = "DECL real [-1/2, 9] x; INIT x = 1; TRANS x' = x / 2; TARGET x > 11/10;";
    for (model, language, name, start, is_warned) in [
        (decay, "-I", "a.hys", "-- An invariant", false),
        (decay, "-I", "b.SMT2", "; An invariant", false),
        (SWAP, "--vmt", "c.smt2", "; An invariant", false),
        (SWAP, "--vmt", "d.hys", "; An invariant", true),
    ] {
        let path = folder.path().join(name);
        let run = Run::new(model, &[language, "case.hys", "--invariant", path.to_str().unwrap()]).start().finish();
        let text = fs::read_to_string(path).unwrap();
        assert!(text.starts_with(start) && run.stderr.contains("written in SMT-LIB") == is_warned, "{text}{run:?}");
        assert!(name != "a.hys" || text.contains("real [-0.5, 9] x;") && text.contains("x <= 1.1;"), "{text}");
    }
}
