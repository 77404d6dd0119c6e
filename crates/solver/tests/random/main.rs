//! The whole solver on random formulas. The oracle is the checker, which shares no code with the search.

mod chains;
mod flows;
mod generator;
mod integers;
mod machine;
mod planted;
mod proofs;

use std::sync::Arc;

use generator::{Arithmetic, Generator};
use isat3_certify::Claim;
use isat3_solver::{Answer, Checking, Method, Options, Solver, Stop, Tuning};
use isat3_term::{Assignment, Op, Range, Sort, Term, Value};

const WORK: Option<u64> = Some(1_000_000);

/// Every other seed has random parameters. All inferences are audited.
fn options(seed: u64, method: Method, checking: Arc<Checking>) -> Options {
    let tuning = if seed.is_multiple_of(2) { Tuning::DEFAULT } else { Tuning::random(seed) }.leak();
    Options { method, tuning, checking: Some(checking), ..Options::default() }
}

/// The audit's view of a point.
fn checking(generator: &Generator, point: Option<&Assignment>) -> Arc<Checking> {
    let named = |(&variable, value): (&Term, &Value)| {
        (generator.terms.as_variable(variable).unwrap().name.clone(), value.clone())
    };
    Arc::new(Checking::with_solution(point.into_iter().flatten().map(named).collect()))
}

fn solver_for(generator: &Generator, options: Options) -> Solver {
    let mut solver = Solver::new(options);
    generator.variables.iter().for_each(|&variable| solver.declare(&generator.terms, variable));
    solver
}

fn holds(generator: &Generator, constraints: &[Term], point: &Assignment) -> bool {
    Claim { terms: &generator.terms, variables: &generator.variables, constraints, stop: &Stop::default() }
        .holds_at(point)
        .is_some()
}

#[test]
fn finite_problems_agree_with_enumeration_through_a_sequence_of_calls() {
    let mut verdicts = [0; 2];
    for seed in 0..300 {
        let mut generator = Generator::new(seed, Arithmetic::Algebraic, &[Sort::Int; 3], &Range::closed(-2, 2));
        let point = |code: i32| {
            let values = [code % 5, code / 5 % 5, code / 25].map(|digit| Value::Number((digit - 2).into()));
            generator.variables.iter().copied().zip(values).collect()
        };
        let mut points: Vec<Assignment> = (0..125).map(point).collect();
        let mut solver = solver_for(
            &generator,
            options(
                seed,
                [Method::All, Method::Intervals][seed as usize / 2 % 2],
                checking(&generator, points.get(seed as usize % 125)),
            ),
        );
        for _ in 0..4 {
            let (asserted, assumed) = (generator.formula(2), [generator.formula(1), generator.formula(0)]);
            solver.assert(&generator.terms, asserted);
            points.retain(|point| holds(&generator, &[asserted], point));
            let has_solution = |constraints: &[Term]| points.iter().any(|point| holds(&generator, constraints, point));
            match solver.solve(&generator.terms, &assumed, &Stop::default(), None) {
                Answer::Satisfiable(_) => assert!(has_solution(&assumed), "seed {seed}"),
                Answer::Unsatisfiable => assert!(!has_solution(solver.core()), "seed {seed}"),
                other => panic!("seed {seed}: {other:?}"),
            }
            verdicts[usize::from(has_solution(&assumed))] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

/// Jobs exchange what they learn, so one wrong clause would mislead them all. And one lost cube could hold the only solution.
#[test]
fn several_jobs_agree_with_one_on_hard_schedules() {
    let (mut verdicts, mut imported) = ([0; 2], 0);
    for seed in 0..12 {
        let mut generator =
            Generator::new(seed, Arithmetic::Linear, &[Sort::Real; 7], &Range::closed(0, 14 + seed % 3));
        let mut constraints = Vec::new();
        for (index, &first) in generator.variables.iter().enumerate() {
            for &second in &generator.variables[..index] {
                let orders = [[first, second], [second, first]].map(|[early, late]| {
                    let gap = generator.terms.number((generator.random.i32(7..11), 3));
                    let end = generator.terms.apply(Op::Add, &[early, gap]);
                    generator.terms.apply(if seed % 2 == 0 { Op::Less } else { Op::LessEq }, &[end, late])
                });
                constraints.push(generator.terms.or(&orders));
            }
        }
        let [alone, together] = [1, 3].map(|jobs| {
            // With short turns, the jobs soon divide the query.
            let tuning = Tuning { turn: 3000, turns_before_cubes: 2 + seed % 3 * 500, ..Tuning::DEFAULT }.leak();
            let mut solver = Solver::new(Options { jobs, tuning, ..Options::default() });
            generator.variables.iter().for_each(|&variable| solver.declare(&generator.terms, variable));
            let (assumed, asserted) = constraints.split_at(5);
            asserted.iter().for_each(|&constraint| solver.assert(&generator.terms, constraint));
            let answer = solver.solve(&generator.terms, assumed, &Stop::default(), None);
            imported += solver.statistics().imported_clauses;
            assert!(answer.is_definite());
            // Without any one of them, two tasks could overlap and all would fit.
            assert!(!matches!(answer, Answer::Unsatisfiable) || solver.core() == assumed, "seed {seed}");
            matches!(answer, Answer::Unsatisfiable)
        });
        assert_eq!(alone, together, "seed {seed}");
        verdicts[usize::from(alone)] += 1;
    }
    assert!(imported > 0 && !verdicts.contains(&0), "{imported} {verdicts:?}");
}
