//! Proofs written out by the line. Each valid one comes with the smallest changes that must make it invalid.

use isat3_proof::text::{HEADER, digest};
use isat3_proof::{ProofFile, Report, Subject};
use isat3_term::Terms;

/// Lines are separated by `|`.
fn check(model: &str, claim: &str, lines: &str) -> Result<Report, String> {
    let mut terms = Terms::new();
    let problem = isat3_hys::read(model, isat3_hys::Dialect { extended: true }, &mut terms).unwrap().problem;
    let lines = lines.replace(" | ", "\n");
    let text = format!(
        "{HEADER}\nproof model\nproblem {:016x}\nclaim {claim}\ncontext 0 run\n{lines}\nend\n",
        digest(&terms, &problem)
    );
    let mut file = ProofFile::open(text.as_bytes()).unwrap();
    file.next_label().unwrap();
    file.check(Subject { terms, problem, depths: Some([0, 1]) }, &|| false).map_err(|error| error.message)
}

/// Each change replaces the first occurrence of a text in the last line.
#[track_caller]
fn step(lines: &str, changes: &[(&str, &str)]) {
    let model = "DECL real [-9, 9] x, y; int [-9, 9] n; boole b; EXPR b;";
    let start = "x0 variable 0 0 | x1 variable 1 0 | x2 variable 2 0 | b0 variable 3 0 | \
                 t0 variable 0 0 | t1 variable 1 0 | t2 variable 2 0 | t3 variable 3 0";
    let is_valid = |lines: &str| match check(model, "unsatisfiable", &format!("{start} | {lines}")) {
        Err(message) if message == "the formula has not been refuted" => Ok(()),
        other => Err(format!("{other:?}")),
    };
    assert_eq!(is_valid(lines), Ok(()), "{lines}");
    let (earlier, last) = lines.split_at(lines.rfind(" | ").unwrap_or(0));
    for (old, new) in changes {
        assert!(last.contains(old), "{old}");
        assert!(is_valid(&format!("{earlier}{}", last.replacen(old, new, 1))).is_err(), "{old} as {new} in {last}");
    }
}

#[test]
fn bounds_and_clauses() {
    step("c0 x0<=1 x0>=1 by resolve", &[("<=1 x0>=", "<1 x0>"), ("x0>=1", "x0>=2"), ("x0>=1", "x1>=1"), ("c0", "c1")]);
    step("c0 x2<=1 x2>=2 by resolve", &[("x2<=1 x2", "x0<=1 x0"), (">=2", ">2")]);
    step("c0 x0<=9 by resolve", &[("<=", "<"), ("9", "17/2")]);
    step(
        "b1 and b0 x0<1 | c0 !b1 x0<1 by gate b1 | c1 !b1 x0<2 by resolve c0",
        &[("x0<2", "x0<1/2"), ("!b1", "b1"), (" c0", ""), ("c0", "c1")],
    );
    step("b1 ite b0 x0<1 x1<1 | c0 !b1 x0<1 x1<1 by gate b1", &[(" x1<1", ""), ("!b1", "b1")]);
    step("c0 b0 by given t3", &[("b0", "!b0"), ("b0 by given t3", "!b0 by given !t3"), ("t3", "t0")]);
}

#[test]
fn narrowing() {
    step(
        "x3 polynomial x0^2 | c0 x3<4 x0<=-2 x0>=2 by resolve x3",
        &[("x3<4", "x3<3"), ("<=-2 x0>=", "<-2 x0>"), (" x0<=-2", "")],
    );
    step("x3 polynomial x2^3 | c0 x3<=8 x3>=27 by resolve x3", &[("<=8", "<8"), (">=27", ">27")]);
    step("x3 sin x0 | c0 x0<=0 x0>=3 x3>0 by resolve x3", &[("<=0", "<0"), (">=3", ">=16/5"), (">0", ">1/1000")]);
    step("x3 log x0 x0 | c0 x0<=0 x0>=1 x3<0 by resolve x3", &[("x0<=0 ", ""), (">=1", ">1")]);
    step("x3 div x0 x1 | c0 x0<1 x1<=0 x3>=1/9 by resolve x3", &[("<=0", "<0"), (">=1/9", ">1/9")]);
    step(
        "x3 polynomial x0+x1 | x4 exp x3 | c0 x0>1 x1>-1 x4<=1 by resolve x3:x3<=0 x4",
        &[("<=0", "<0"), ("<=0", "<=1"), ("x3:", "x4:"), (" x3:x3<=0", "")],
    );
    step("x3 divide x0 2 | c0 x4<2 by resolve", &[("x4<2", "x4<=1"), ("x4<2", "x4>0")]);
    step("x3 divide x0 2", &[(" 2", " 0"), (" 2", " -2")]);
    step("x3 log x0 x0", &[("x0 x0", "x0 x1"), ("x0 x0", "x0 x0+1")]);
    step("b1 and x1<=0 x1>=0 | x3 div x0 x1 !b1", &[("!b1", "b1"), ("!b1", "true"), ("x1 ", "x0 ")]);
}

#[test]
fn sums() {
    let sums = "x3 polynomial x0+-1*x1 | x4 polynomial x0+x1";
    step(
        &format!("{sums} | c0 x3>0 x4>0 x0<=0 by sum x3+x4+-2*x0"),
        &[("x0<=0", "x0<0"), ("-2*", "-1*"), ("x3>0", "x3<0"), (" x4>0", "")],
    );
    step(
        "x3 ite b0 x0 x1 | x4 polynomial x3+-1*x0 | c0 !b0 x4<=0 by sum x4",
        &[("!b0", "b0"), ("!b0 ", ""), ("<=", "<")],
    );
}

#[test]
fn algebra() {
    step(
        "x3 polynomial x0*x1 | c0 x0<=0 x1<=0 x3>0 by algebra range x0 > ; range x1 > ; product 0 1 ; range -1*x3 >= ; sum 1 2 1 3",
        &[
            ("x0<=0", "x0<0"),
            ("range x0 >", "range x0 >="),
            ("1 2 1 3", "1 2 -1 3"),
            ("1 2 1 3", "1 2 2 3"),
            ("1 2 1 3", "x0 2 x0 3"),
            ("0 1", "0 2"),
        ],
    );
    step(
        "x3 polynomial x0^2+-2*x0+1 | c0 x3>=0 by algebra range -1*x3 > ; square x0+-1 ; sum 1 0 1 1",
        &[(">=0", ">0"), ("+-1", "+1")],
    );
    step(
        "x3 div x0 x1 | x4 polynomial x3*x1+-1*x0 | c0 x1<=0 x4<=0 by algebra range x4 > ; definition x3 ; sum 1 0 1 1",
        &[("x1<=0", "x1<0"), ("1 1", "-1 1")],
    );
    step("x3 polynomial 2*x2 | c0 x3<1 x3>1 by resolve x3", &[("<1 x3>1", "<2 x3>2")]);
    step(
        "x3 polynomial 3*x2 | c0 x3<1 x3>1 by algebra range x3+-1 = ; restate 0 3*x2+-1 ; round 1",
        &[("3*x2", "3*x0"), ("round 1", "round 0")],
    );
    step(
        "x3 polynomial 3*x0 | c0 x3<=1 x0>1/3 by algebra range x3+-1 > ; restate 0 3*x0+-1 ; round 1 ; range -1*x0+1/3 >= ; sum 1 2 1 3",
        &[("x0>1/3", "x0>=1")],
    );
    step(
        "x3 polynomial x0*x1 | c0 x0<1 x3<=0 x1>0 by algebra range x0+-1 >= ; drop 0 ; range x3 > ; divide 2 1 x1 ; range -1*x1 >= ; sum 1 3 1 4",
        &[
            ("x0<1 x3<=0 x1>0 by algebra range x0+-1", "x0<-1 x3<=0 x1>0 by algebra range x0+1"),
            ("x0<1 x3<=0 x1>0 by algebra range x0+-1", "x0<0 x3<=0 x1>0 by algebra range x0"),
            ("2 1 x1", "2 1 x0"),
        ],
    );
    step(
        "x3 polynomial x0^2 | c0 x0<2 x0>2 x3<=4 by algebra range x0+-2 = ; range x3+-4 > ; restate 1 x0^2+-4 ; substitute 2 x0 0",
        &[(" x0>2 x3<=4 by algebra range x0+-2 =", " x3<=4 by algebra range x0+-2 >="), ("x0 0", "x1 0")],
    );
    step(
        "x3 max x0 x1 | x4 polynomial x3+-1*x1 | c0 x4>=0 by algebra range -1*x4 > ; piece x3 1 ; sum 1 0 1 1",
        &[("x3 1", "x3 0"), ("x3 1", "x4 1")],
    );
    step(
        "x3 sin x0 | x4 cos x0 | x5 cos x1 | x6 polynomial x3^2+x4^2 | x7 polynomial x3^2+x5^2 | c0 x6<=1 by algebra range x6+-1 >",
        &[("x6<=1 by algebra range x6", "x7<=1 by algebra range x7")],
    );
}

#[test]
fn functions() {
    step(
        "x3 exp x0 | x4 polynomial x3+-1*x0 | c0 x0<=0 x4>1 by algebra range -1*x4+1 >= ; curve x3+-1*x0+-1 > ; sum 1 0 1 1",
        &[("x0<=0", "x0<0"), ("x0<=0 ", ""), ("curve x3+-1*x0", "curve x3+-1*x1")],
    );
    let both = "x3 atan x0 | x4 atan x1 | x5 sin x0 | x6 sin x1 | x7 polynomial x1+-1*x0 | x8 polynomial x4+-1*x3 | x9 polynomial x6+-1*x5";
    step(
        &format!("{both} | c0 x7<=0 x8>0 x9>0 by algebra range x7 > ; order x3 x4 0 ; range -1*x8 >= ; sum 1 1 1 2"),
        &[("x3 x4", "x4 x3"), ("x3 x4", "x3 x6"), ("order x3 x4 0 ; range -1*x8", "order x5 x6 0 ; range -1*x9")],
    );
}

#[test]
fn affine_forms() {
    // Interval arithmetic gives only -0.24 for x^2 - x here, and the least value is -0.25.
    let parts = "x3 polynomial x0^2 | x4 polynomial x3+-1*x0";
    step(
        &format!("{parts} | c0 x0<2/5 x0>3/5 x4>-251/1000 by affine box x0 line x3 1 sum x4 total x4"),
        &[
            ("-251/1000", "-1/4"),
            ("line x3 1", "line x3 0"),
            ("box x0 ", ""),
            ("total x4", "total x3"),
            ("x3 1 ", "x3 inf "),
        ],
    );
    step(
        "x3 polynomial x1+-2*x0 | x4 polynomial x0*x1 | c0 x3<0 x3>0 x0<1 x0>2 x4>1/2 by affine box x0 solve x1 x3 line x4 1.5 3 total x4",
        &[("x3<0 ", ""), ("x4>1/2", "x4>2"), ("solve x1 x3", "solve x1 x4")],
    );
}

#[test]
fn meanings() {
    step(
        "x3 polynomial x0+-1*x1 | t4 < t0 t1 = x3",
        &[("= x3", "= -1*x3"), ("= x3", "= x3+1"), ("= x3", "= x0+-1*x1"), ("t0 t1", "t0"), ("t0", "t9")],
    );
    step("x3 polynomial x0+-1*x1 | t4 < t0 t1 = x3 | t5 same t4 x3<0", &[("<0", "<=0"), ("x3<0", "true")]);
    step("t4 add t0 t1 | t5 mul t4 t4 | t6 same t5 x0^2+2*x0*x1+x1^2", &[("2*x0", "x0"), ("x1^2", "x1^2 b0")]);
    step("x3 log x0 x0 | t4 log t0 = x3 | t5 same t4 x3 x0>0", &[(" x0>0", ""), (">0", ">=0")]);
    step(
        "t4 neg t0 | x3 sin x0 | x4 cos x0 | x5 exp x0 | t5 sin t4 = -1*x3",
        &[("-1*", ""), ("x3", "x4"), ("sin t4 = -1*x3", "cos t4 = -1*x4"), ("sin t4 = -1*x3", "exp t4 = x5")],
    );
    step("x3 max x0 x1 | t4 max t0 t1 = x3", &[("max", "min"), ("t1", "t2"), ("x3", "x0")]);
    step("x3 ite b0 x0 x1 | t4 ite t3 t0 t1 = x3", &[("t0 t1", "t1 t0"), ("t1", "t0")]);
    step(
        "t4 number 3 | x3 divide x2 3 | t5 remainder t2 t4 = x4",
        &[("x4", "x3"), ("x4", "x4+3"), ("remainder", "c-remainder"), ("t2", "t4")],
    );
    step("t4 number 3 | x3 divide x2 3 | t5 quotient t2 t4 = x3", &[("x3", "x3+1"), ("x3", "0"), ("t4", "t2")]);
    step("t4 wrap:5:1 t2 = x2", &[("5:1", "4:1"), ("5:1", "5:0"), ("x2", "x2+1")]);
    let choice = "x3 choice b0 1 2 | t4 number 1 | t5 number 2 | t6 ite t3 t4 t5 = x3";
    step(&format!("{choice} | answer x3 <= 1 b0"), &[("b0", "!b0"), ("<= 1", "== 2"), ("x3", "x0")]);
    step(&format!("{choice} | answer x3 <= 1 b0 | t7 < t4 t6 = -1*x3+1 | t8 same t7 !b0"), &[("!b0", "b0")]);
    step("t4 == t0 t1 | t5 variable 0 0", &[("variable 0 0", "alias t4 t0"), ("0 0", "0 1"), ("0 0", "4 0")]);
}

const COUNTER: &str = "DECL int [-9, 9] n; INIT n = 0; TRANS n' = n; TARGET n < 0;";

/// `n = 0` at step 0, and the target there.
const START: &str = "x0 variable 0 0 | t0 variable 0 0 | t1 number 0 | t2 == t0 t1 = x0 | t3 < t0 t1 = x0";

/// The transition, and the target after it.
const STEP: &str = "layer | x1 variable 0 1 | t4 variable 0 1 | x2 polynomial x1+-1*x0 | t5 == t4 t0 = x2 | t6 < t4 t1 = x1 | \
                    c1 x2>=0 by given t5 | refuted t6 by resolve x2";

#[test]
fn a_bounded_claim_needs_each_depth_from_its_own_layers() {
    let proof = format!("{START} | c0 x0>=0 by given t2 | refuted t3 by resolve | {STEP}");
    assert!(check(COUNTER, "no-trace 0 1", &proof).is_ok_and(|report| report.trusted.is_empty()));
    let complaint = |claim, proof: &str| check(COUNTER, claim, proof).unwrap_err();
    assert_eq!(complaint("no-trace 0 2", &proof), "depth 2 has not been refuted");
    assert_eq!(complaint("no-trace 1 1", &proof), "the proof is only about the depths from 1 to 1");
    assert_eq!(complaint("runs-end 1", &proof), "it has not been shown that the runs end");
    assert_eq!(complaint("unsatisfiable", &proof), "the claim does not fit the problem");
    // A run may end before its next step, so what that step implies says nothing of depth 0.
    let late = format!("{START} | c0 x0>=0 by given t2 | {STEP} | refuted t3 by resolve");
    assert_eq!(complaint("no-trace 0 1", &late), "depth 0 has not been refuted");
    assert_eq!(complaint("no-trace 0 1", &proof.replace("layer | ", "")), "the layer of that step is not open");
}

#[test]
fn an_induction_needs_its_base_its_step_and_the_target() {
    let base = format!("{START} | t4 not t3 | invariant t4 | c0 x0>=0 by given t2 | refuted t3 by resolve");
    let step = format!("context 1 step | {START} | c0 x0>=0 by given !t3 | {STEP}");
    let proof = format!("{base} | {step}");
    assert!(check(COUNTER, "induction 1", &proof).is_ok());
    let complaint = |proof: &str| check(COUNTER, "induction 1", proof).unwrap_err();
    assert_eq!(complaint(&base), "the step of the induction is missing");
    assert_eq!(complaint(&proof.replace(" | refuted t3 by resolve", "")), "depth 0 has not been refuted");
    assert_eq!(complaint(&proof.replace(" | refuted t6 by resolve x2", "")), "the step of the induction is incomplete");
    // The step may use neither the initial states nor the invariant in its last state.
    assert_eq!(complaint(&proof.replace("given !t3", "given t2")), "that is not among the hypotheses");
    assert_eq!(complaint(&proof.replace("by resolve x2", "by given !t6")), "that is not among the hypotheses");
    assert_eq!(complaint(&format!("{START} | t4 true | invariant t4")), "the invariant does not deny the target");
    let trusting = check(COUNTER, "induction 1", &proof.replace("by resolve x2", "by trusted luck")).unwrap();
    assert_eq!(Vec::from_iter(trusting.trusted), [("luck".into(), 1)]);
}

#[test]
fn a_step_that_would_take_forever_is_rejected() {
    let model = "DECL real [-9, 9] x, y; EXPR x < y;";
    let start = "x0 variable 0 0 | x1 variable 1 0 | x2 polynomial x0+x1+3";
    let squarings =
        (1..50).step_by(2).map(|it| format!("t{} div t0 t{it} | t{} div t{it} t{}", it + 1, it + 2, it + 1));
    let squarings = format!("t0 number 1 | t1 number 1p1100 | {}", Vec::from_iter(squarings).join(" | "));
    let copies = format!("t0 number 2 | t1 pow:1000000 t0 | t2 add {}", "t1 ".repeat(2000));
    for huge in ["c0 by sum x2^4000000000", "t0 number 3 | t1 pow:4000000000 t0", &squarings, &copies] {
        let error = check(model, "unsatisfiable", &format!("{start} | {huge}")).unwrap_err();
        assert!(error.contains("too large"), "{error}");
    }
    assert!(check(model, "unsatisfiable", &format!("{start} | c0 by algebra range x0^4000000000 =")).is_err());
}
