//! Reading without a solver, as the reader of a dialect does it.

use std::io::{self, BufReader, Read};
use std::time::{Duration, Instant};

use isat3_fold::evaluate;
use isat3_smtlib::{
    Checked, Declared, Elaborator, FaultCause, Position, Reader, Sexp, Type, Typed, spell, write_script,
};
use isat3_term::{Assignment, Op, Range, Sort, Term, Terms, Value, Variable};

fn sexps(text: &str) -> Checked<Vec<Sexp>> {
    // A buffer of one byte cuts every token.
    let mut input = BufReader::with_capacity(1, text.as_bytes());
    let mut reader = Reader::new(&mut input);
    std::iter::from_fn(|| reader.read(|_| false).transpose()).collect()
}

/// The text is declarations, and then one term.
fn elaborate(text: &str) -> Checked<(Elaborator, Typed)> {
    let (mut elaborator, mut commands) = (Elaborator::default(), sexps(text)?);
    let last = commands.pop().unwrap();
    for command in &commands {
        assert!(elaborator.declare(command)?, "{command}");
    }
    elaborator.term(&last).map(|value| (elaborator, value))
}

fn constants(elaborator: &Elaborator) -> Vec<Term> {
    let constant = |declared: &Declared| if let Declared::Constant(_, it) = declared { Some(it.term) } else { None };
    elaborator.declared.iter().filter_map(constant).collect()
}

#[test]
fn s_expressions_keep_their_text_and_places() {
    let read = sexps("; (\r\n(a |b ) é|  \"c\"\"d\" ())\n  e").unwrap();
    assert_eq!(read.iter().map(Sexp::to_string).collect::<Vec<_>>(), ["(a |b ) é| \"c\"\"d\" ())", "e"]);
    assert_eq!(read[0].list().unwrap()[2].place, Position { line: 2, column: 13 });
    assert_eq!(read[1].place, Position { line: 3, column: 3 });
}

#[test]
fn faults_have_a_place_and_a_cause() {
    for (text, cause, start) in [
        ("(+ 1\n x)", FaultCause::Mistake, "line 2 column 2: x is not declared"),
        ("(declare-const a Int) (declare-const a Int) a", FaultCause::Mistake, "line 1 column 38"),
        ("(declare-fun f (Int) Int) (f 1)", FaultCause::Foreign, "line 1 column 28: uninterpreted functions"),
        ("(declare-const a (_ BitVec 0)) a", FaultCause::Beyond, "line 1 column 18"),
        (" (not true", FaultCause::Unreadable, "line 1 column 2"),
    ] {
        let fault = elaborate(text).err().unwrap();
        assert!(fault.cause == cause && fault.to_string().starts_with(start), "{text}: {fault:?}");
    }
}

#[test]
fn constant_terms_of_each_theory_have_their_values() {
    for (text, wanted) in [
        ("(let ((a 7) (b (- 2))) (let ((a b) (b a)) (div b a)))", "(- 3)"),
        ("(define-fun half ((x Real)) Real (/ x 2)) (half (half 1))", "(/ 1.0 4.0)"),
        ("(define-sort W () (_ BitVec 4)) (define-const w W #xe) (bvmul w (bvashr w #x1))", "#b0010"),
        ("((_ to_fp 3 3) RTZ 1.9)", "(fp #b0 #b011 #b11)"),
        ("(fp.div RNE (_ +zero 3 3) (_ -zero 3 3))", "(_ NaN 3 3)"),
        ("(** 3 4)", "81"),
        ("(=> false false false)", "true"),
    ] {
        let (elaborator, value) = elaborate(text).unwrap();
        let result = evaluate(&elaborator.fold.terms, &Assignment::default(), &[value.term]).remove(0).unwrap();
        assert_eq!(spell(&result, value.ty), wanted, "{text}");
    }
}

#[test]
fn an_unspecified_result_is_one_variable_for_each_application() {
    let (elaborator, sum) = elaborate("(declare-const x Real) (+ (/ x 0) (/ x 0) (/ 1 0))").unwrap();
    let variables = elaborator.fold.terms.variables_in(&[sum.term]);
    assert_eq!(variables.iter().filter(|it| elaborator.unspecified.contains_key(it)).count(), 2);
}

#[test]
fn a_caller_binds_its_own_variables_and_undoes_declarations() {
    let (mut elaborator, text) = (Elaborator::default(), "(declare-const y Int) (! (< x y) :trans true) (query y)");
    let [declaration, body, query] = &sexps(text).unwrap()[..] else { panic!() };
    let (mark, x) = (elaborator.mark(), elaborator.variable("x", Type::Int));
    assert!(elaborator.declare(declaration).unwrap() && !elaborator.declare(query).unwrap());
    let formula = elaborator.with_locals(&[("x", x)], |it| it.formula(body)).unwrap();
    assert_eq!(elaborator.fold.terms.operands(formula), [x.term, constants(&elaborator)[0]]);
    elaborator.undo(mark);
    assert!(elaborator.with_locals(&[("x", x)], |it| it.formula(body)).is_err());
}

#[test]
fn what_is_written_means_the_same_when_it_is_read() {
    let mut terms = Terms::new();
    let x = terms.variable(Variable { name: "x".into(), sort: Sort::Int, range: Range::closed(-3, 4) });
    let (one, cube) = (terms.number(1), terms.apply(Op::Pow(3), &[x]));
    let ratio = terms.apply(Op::Div, &[one, x]);
    let least = terms.apply(Op::Min, &[cube, ratio]);
    let formula = terms.apply(Op::Less, &[least, one]);
    let (mut elaborator, mut asserted) = (Elaborator::default(), Vec::new());
    for command in sexps(&write_script(&terms, &[("x".into(), x)], &[formula])).unwrap() {
        if let (false, [_, body]) = (elaborator.declare(&command).unwrap(), command.list().unwrap()) {
            asserted.push(elaborator.formula(body).unwrap());
        }
    }
    let all = elaborator.fold.terms.and(&asserted);
    let solutions = (-5..=6).filter(|&value| {
        let point = Assignment::from_iter([(constants(&elaborator)[0], Value::Number(value.into()))]);
        evaluate(&elaborator.fold.terms, &point, &[all]) == [Ok(Value::Bool(true))]
    });
    assert_eq!(solutions.collect::<Vec<i32>>(), [-3, -2, -1, 2, 3, 4]);
}

/// A command's time counts from `start`. A slow machine can only move that further.
#[test]
fn waiting_for_input_moves_the_start_of_a_command() {
    const PAUSE: Duration = Duration::from_millis(5);
    struct Slow(&'static [u8]);
    impl Read for Slow {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            std::thread::sleep(PAUSE);
            self.0.read(&mut buffer[..1])
        }
    }
    let text = b" ;c\n(ab \"c\" |d|)";
    let (mut input, before) = (BufReader::new(Slow(text)), Instant::now());
    let mut reader = Reader::new(&mut input);
    assert!(reader.read(|_| false).unwrap().is_some());
    assert!(reader.start >= before + PAUSE * text.len() as u32);
}
