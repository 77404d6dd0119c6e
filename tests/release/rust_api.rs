//! Calls every released function and reads every released field. Types are written out, so that they cannot drift.

use std::time::Duration;

use isat3::smtlib::{self, OnError};
use isat3::*;

use crate::here;

type Fallible<T = ()> = Result<T, Diagnostic>;

fn model(name: &str) -> Fallible<Model> {
    Model::open(here("files").join(name), Syntax::Classical)
}

fn solve(model: Model, settings: Settings) -> Outcome {
    Solver::new(model, settings).solve(&Interrupt::default(), |_: Progress| {})
}

#[test]
fn traces() -> Fallible {
    let (model, mut settings, mut depths) = (model("counter.hys")?, Settings::default(), Vec::new());
    assert!(model.is_system() && <[Diagnostic]>::is_empty(model.warnings()));
    let () = settings.set_depths(1usize, Some(9usize));
    let () = settings.set_proofs(false);
    let () = settings.set_time_limit(Some(Duration::from_secs(600)));
    let outcome = Solver::new(model, settings).solve(&Interrupt::default(), |progress| match progress {
        Progress::Depth { .. } => depths.push(progress),
        Progress::Working { conflicts, .. } => assert!(conflicts < u64::MAX),
        other => assert_eq!((other, depths.len()), (Progress::Started, 0)),
    });
    let verdicts = [Verdict::Unknown, Verdict::Unsatisfiable, Verdict::Unsatisfiable, Verdict::SatisfiableWithAll];
    assert!(depths.into_iter().eq((0usize..).zip(verdicts).map(|(depth, verdict)| Progress::Depth { depth, verdict })));
    assert_eq!(
        (outcome.verdict(), outcome.depth(), outcome.values().count()),
        (Verdict::UnsafeWithAll, Some(3usize), 13)
    );
    let Entry { name, step, value, exact, is_integer, .. } = outcome.value(1usize, 3usize).unwrap();
    let fields: (&str, Option<usize>, Option<String>, bool) = (name, step, exact, is_integer);
    assert_eq!(fields, ("x", Some(3), Some("3/8".into()), false));
    assert_eq!(value.to_string(), "[0.375, 0.375] -- point interval");
    assert_eq!(format!("{value:x}"), "[0x1.8000000000000p-2, 0x1.8000000000000p-2] -- point interval");
    assert_eq!(outcome.value(2, 3).unwrap().value, Value::Bool(true));
    assert!(outcome.statistics().any(|(name, count): (&str, u64)| !name.is_empty() && count > 0));
    Ok(())
}

#[test]
fn intervals_and_numbers() -> Fallible {
    let value = solve(model("third.hys")?, Settings::default()).values().next().unwrap().value;
    let Value::Interval(Interval { lower, lower_is_strict: true, upper, upper_is_strict: true, .. }) = value else {
        panic!("{value:?}")
    };
    let (lower, upper): (Number, Number) = (lower, upper);
    assert_eq!((lower.round_down(), upper.round_up()), (1.0 / 3.0, (1.0f64 / 3.0).next_up()));
    let digits: [String; 3] = [lower.to_digits_down(3usize), upper.to_digits_up(3usize), format!("{lower:x}")];
    assert_eq!(digits, ["0.333", "0.334", "0x1.5555555555555p-2"]);
    assert_eq!(lower.to_string(), "0.333333333333333314829616256247390992939472198486328125");
    Ok(())
}

#[test]
fn proofs_errors_and_interrupts() -> Fallible {
    let outcome = solve(model("safe.hys")?, Settings::default());
    let (invariant, caveat): (Option<&str>, Option<&Diagnostic>) = (outcome.invariant(), outcome.caveat());
    assert!(outcome.verdict() == Verdict::Safe && caveat.is_none());
    assert!(!Model::read("invariant", invariant.unwrap().as_bytes(), Syntax::Extended)?.is_system());
    let error = Model::read("text", &b"DECL\nEXPR y;"[..], Syntax::Classical).err().unwrap();
    assert!(error.to_string().starts_with("isat3: in 'text' around line 2, char 6\nisat3: "), "{error}");
    let interrupt = Interrupt::default();
    let () = interrupt.clone().trigger();
    assert_eq!(
        Solver::new(model("endless.hys")?, Settings::default()).solve(&interrupt, drop).verdict(),
        Verdict::Unknown
    );
    Ok(())
}

#[test]
fn settings() -> Fallible {
    let mut settings = Settings::default();
    let setters: [fn(&mut Settings, f64) -> Fallible; 3] =
        [Settings::set_msw, Settings::set_mpr, Settings::set_cord_precision];
    for set in setters {
        set(&mut settings, 0.001)?;
        assert!(set(&mut settings, -1.0).is_err());
    }
    assert!(settings.set_jobs(0usize).is_err());
    settings.set_jobs(2)?;
    let () = settings.set_engine(Engine::Intervals);
    let () = settings.set_multiplier(Multiplier::ToomCook);
    assert_eq!(solve(model("none.hys")?, settings).verdict(), Verdict::Unsatisfiable);
    Ok(())
}

#[test]
fn sessions() -> Fallible {
    let (mut session, interrupt) = (Session::new(Settings::default()), Interrupt::default());
    let () = session.set_time_limit(None::<Duration>);
    let types = [Type::Int(0i64, 9i64), Type::Real(0f64, 1f64), Type::Bool, Type::Float, Type::Double];
    let variables = ["n", "x", "p", "f", "d"].into_iter().zip(types).map(|(name, ty)| session.declare(name, ty));
    let variables: Vec<Expr> = variables.collect::<Fallible<_>>()?;
    let (n, place): (&Expr, usize) = (&variables[0], session.place_of(&variables[4])?);
    assert_eq!((session.name_of(n)?, place), ("n", 4));
    let _: Expr = session.define("m", n)?;
    let (start, no) = (session.parse("m = 7; cl_isnan(d);")?, session.boolean(false));
    let () = session.assert(&start)?;
    let () = session.push();
    session.assert(&no)?;
    assert_eq!(session.solve(&[], &interrupt)?.verdict(), Verdict::Unsatisfiable);
    let () = session.pop()?;
    assert!(session.pop().is_err());
    assert_eq!(session.solve(std::slice::from_ref(&no), &interrupt)?.verdict(), Verdict::Unsatisfiable);
    assert_eq!(session.solve(&[], &interrupt)?.value(place, 0).unwrap().value, Value::Nan);
    assert_eq!(solve(session.formula(&no)?, Settings::default()).verdict(), Verdict::Unsatisfiable);
    let next = session.apply(Operator::Prime, std::slice::from_ref(n))?;
    let (trans, target) = (session.apply(Operator::Less, &[next, n.clone()])?, session.parse("n = 0;")?);
    assert_eq!(solve(session.system(&start, &trans, &target)?, Settings::default()).depth(), Some(1));
    Ok(())
}

#[test]
fn operators() -> Fallible {
    use Operator::*;
    let mut session = Session::new(Settings::default());
    let (truths, numbers) = ([true, false].map(|it| session.boolean(it)), [session.real(8f64)?, session.integer(3i64)]);
    let (x, small) = (8f64, session.real(0.001)?);
    let groups: [(&[Expr], &[Operator], &[f64]); 6] = [
        (&truths[..1], &[Not], &[0.0]),
        (&truths, &[And, Nand, Or, Nor, Xor, Xnor, Implies], &[0.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0]),
        (&numbers, &[Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual], &[0.0, 0.0, 1.0, 1.0, 0.0, 1.0]),
        (&numbers, &[Add, Sub, Mul, Div, Min, Max, Power, Root], &[11.0, 5.0, 24.0, x / 3.0, 3.0, x, 512.0, 2.0]),
        (&numbers[..1], &[Minus, Abs, Sin, Cos, Exp], &[-x, x, x.sin(), x.cos(), x.exp()]),
        (&numbers[..1], &[Exp2, Exp10, Log, Log2, Log10], &[256.0, 1e8, x.ln(), 3.0, x.log10()]),
    ];
    for (operands, operators, values) in groups {
        for (&operator, &value) in operators.iter().zip(values) {
            let sides = [session.apply(operator, operands)?, session.real(value)?];
            let error = session.apply(Sub, &sides).and_then(|gap| session.apply(Abs, &[gap]))?;
            let is_far = session.apply(Greater, &[error, small.clone()])?;
            assert_eq!(
                session.solve(&[is_far], &Interrupt::default())?.verdict(),
                Verdict::Unsatisfiable,
                "{operator:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn scripts() -> Fallible {
    let script: String = smtlib::export(&model("counter.hys")?, 3usize) + "(pop) (get-value (|n@2|))";
    for on_error in [OnError::Stop, OnError::Continue] {
        let mut output = Vec::new();
        let errors: std::io::Result<usize> =
            smtlib::run(script.as_bytes(), &mut output, on_error, &Settings::default(), &Interrupt::default());
        let output = String::from_utf8(output).unwrap();
        let end = match on_error {
            OnError::Stop => "\")\n",
            OnError::Continue => "((|n@2| 4))\n",
        };
        assert!(errors.unwrap() == 1 && output.starts_with("sat\n(error \"") && output.ends_with(end), "{output}");
    }
    Ok(())
}

#[test]
fn guards() -> Fallible {
    use stability::{Guard, Status};
    let guards: Vec<Guard> =
        stability::check(&model("guards.hys")?, "0.25", &Settings::default(), &Interrupt::default())?;
    let describe = |Guard { line, column, text, status, .. }: Guard| -> (usize, usize, String, String) {
        let status = match status {
            Status::Unstable(outcome) => Box::<Outcome>::as_ref(&outcome).value(0, 0).unwrap().exact.unwrap(),
            Status::Stable => "stable".into(),
            Status::Undecided(reason) => reason,
        };
        (line, column, text, status)
    };
    let expected = [(2, 17, "x > 2.25".into(), "2".into()), (2, 32, "x > 8".into(), "stable".into())];
    assert_eq!(guards.into_iter().map(describe).collect::<Vec<_>>(), expected);
    Ok(())
}

#[test]
fn dead_blocks() -> Fallible {
    use dead_code::{Analysis, Block, Call, Status};
    let (flags, entries): (&[String], &[String]) = (&["-DLIMIT=9".into()], &["pick".into()]);
    let analysis =
        Analysis::of_file(here("files/branches.c"), flags, entries, &Settings::default(), &Interrupt::default())?;
    type Inputs = Vec<(String, String)>;
    let describe = |block: Block| -> (&'static str, [usize; 3], Option<Inputs>) {
        let Block { function, kind, file, line, column, end_line, status, is_within_dead_code, .. } = block;
        let (function, file): (String, String) = (function, file);
        assert!(function == "pick" && file.ends_with("branches.c") && !is_within_dead_code);
        let inputs = match status {
            Status::Dead => None,
            Status::Reachable(calls) => {
                Vec::into_iter(calls).next_back().map(|Call { function: called, inputs, .. }| {
                    assert_eq!(called, function);
                    inputs
                })
            }
            Status::Undecided(reason) => panic!("{}", String::as_str(&reason)),
        };
        (kind, [line, column, end_line], inputs)
    };
    let blocks: Vec<_> = Vec::into_iter(analysis.blocks()).map(describe).collect();
    assert_eq!(
        blocks[1..3],
        [("branch", [3, 9, 6], Some(vec![("k".into(), "7".into())])), ("branch", [4, 13, 4], None)]
    );
    let (formula, driver): (String, String) = (analysis.to_hys()?, analysis.to_test_driver("branches.c")?);
    assert!(
        Model::read("formula", formula.as_bytes(), Syntax::Extended).is_ok()
            && driver.contains("#include \"branches.c\"")
    );
    Ok(())
}
