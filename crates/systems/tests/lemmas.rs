//! Which lemmas a shortened proof keeps.

use isat3_bmc::{Argument, Proof, Task};
use isat3_hys::{Dialect, read, read_constraints, write_formula};
use isat3_term::{Problem, Term, Terms};

/// `a` follows `b`, which follows `c`, which stays.
const CHAIN: &str = "DECL real [-9, 9] a, b, c, other; INIT a = 0; b = 0; c = 0; other = 0;
    TRANS a' = b; b' = c; c' = c; other' = other; TARGET a > 5/2;";

fn shortened(lemmas: &str, span: usize) -> String {
    let mut terms = Terms::new();
    let mut model = read(CHAIN, Dialect::default(), &mut terms).unwrap();
    let invariant = read_constraints(lemmas, Dialect::default(), &mut model.scope, &mut terms).unwrap().formula;
    let (Problem::System(system), (depths, options, stop)) = (&model.problem, Default::default()) else { panic!() };
    let task = Task { system, depths, seeks_proofs: true, options: &options, stop: &stop, work_limit: None };
    let mut proof = Proof { trans: system.trans, terms, invariant, argument: Argument::Induction(span) };
    isat3_systems::shorten(&task, &mut proof, 0);
    let variables: Vec<Term> = system.variables.iter().map(|variable| variable.current).collect();
    let text = write_formula(&proof.terms, &variables, &proof.terms.conjuncts(proof.invariant)).unwrap();
    text.split_once("EXPR").unwrap().1.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn only_the_lemmas_that_support_the_claim_stay() {
    let lemmas = "!(a > 5/2); other <= 1; b <= 1; !(c > 1/8); c <= 7; a + b <= 8;";
    assert_eq!(shortened(lemmas, 1), "a <= 2.5; b <= 1; c <= 0.125;");
    let over_two_steps = shortened(lemmas, 2);
    assert!(["a <= 2.5; b <= 1;", "a <= 2.5; c <= 0.125;"].contains(&&*over_two_steps), "{over_two_steps}");
}

#[test]
fn a_shorter_proof_must_pass_the_check() {
    // The step holds, but the base does not.
    assert_eq!(shortened("a <= 1; b <= 1; c <= -1; other <= 1;", 1), "a <= 1; b <= 1; c <= -1; other <= 1;");
}
