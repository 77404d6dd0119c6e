//! The whole solver on random formulas. The oracle is the checker, which shares no code with the search.

mod chains;
mod generator;
mod machine;

use generator::{Arithmetic, Generator};
use isat3_certify::Claim;
use isat3_solver::{Answer, Method, Options, Solver, Stop};
use isat3_term::{Assignment, Op, Range, Sort, Term, Value};

const WORK: Option<u64> = Some(1_000_000);

fn solver_for(generator: &Generator, method: Method) -> Solver {
    let mut solver = Solver::new(Options { method, ..Options::default() });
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
        let mut solver = solver_for(&generator, if seed % 2 == 0 { Method::All } else { Method::Intervals });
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

/// Plants a solution, often on the very boundary of the constraints, and counts how often one is found.
fn planted(arithmetic: Arithmetic, range: &Range, seeds: u64) -> u64 {
    planted_for(Method::All, arithmetic, range, seeds)
}

fn planted_for(method: Method, arithmetic: Arithmetic, range: &Range, seeds: u64) -> u64 {
    let mut found = 0;
    for seed in 0..seeds {
        let sorts = [Sort::Real, Sort::Real, Sort::Real, Sort::Int, Sort::Bool];
        let mut generator = Generator::new(seed, arithmetic, &sorts, range);
        let values = sorts.map(|sort| match sort {
            Sort::Bool => Value::Bool(generator.random.bool()),
            Sort::Int => Value::Number(generator.rational().floor()),
            _ => Value::Number(generator.rational()),
        });
        let point: Assignment = generator.variables.iter().copied().zip(values).collect();
        let mut solver = solver_for(&generator, method);
        for round in 0..14 {
            let formula = generator.formula(round % 3 / 2);
            let negation = generator.terms.not(formula);
            let pinned = pinned_to_its_value(&mut generator, &point, round);
            let true_ones =
                [formula, negation].into_iter().chain(pinned).filter(|&formula| holds(&generator, &[formula], &point));
            true_ones.for_each(|formula| solver.assert(&generator.terms, formula));
        }
        match solver.solve(&generator.terms, &[], &Stop::default(), WORK) {
            Answer::Unsatisfiable => panic!("seed {seed} has a solution"),
            answer => found += u64::from(matches!(answer, Answer::Satisfiable(_))),
        }
    }
    found
}

/// In some rounds, `term <= the same term at the point`.
fn pinned_to_its_value(generator: &mut Generator, point: &Assignment, round: u32) -> Option<Term> {
    let term = generator.number(2);
    let constant = |(&variable, value): (&Term, &Value)| (variable, generator.terms.constant(value));
    let mut images = point.iter().map(constant).collect();
    let at_point = generator.terms.substitute(term, &mut images);
    round
        .is_multiple_of(3)
        .then(|| generator.terms.apply(if round == 0 { Op::Equal } else { Op::LessEq }, &[term, at_point]))
}

#[test]
fn linear_problems_with_a_planted_solution_are_all_solved() {
    assert_eq!(planted(Arithmetic::Linear, &Range::closed(-4, 4), 400), 400);
    assert_eq!(planted(Arithmetic::Linear, &Range::default(), 200), 200);
}

#[test]
fn nonlinear_problems_with_a_planted_solution_are_never_refuted_and_mostly_solved() {
    assert!(planted(Arithmetic::Algebraic, &Range::closed(-4, 4), 300) > 270);
    assert!(planted(Arithmetic::Algebraic, &Range::default(), 100) > 85);
    assert!(planted(Arithmetic::Transcendental, &Range::closed(-4, 4), 200) > 140);
}

#[test]
fn single_engines_never_refute_a_planted_solution() {
    assert!(planted_for(Method::Cord, Arithmetic::Algebraic, &Range::closed(-4, 4), 150) > 25);
    assert!(planted_for(Method::Bits, Arithmetic::Linear, &Range::closed(-4, 4), 150) > 30);
}

/// Jobs exchange what they learn, so one wrong clause would mislead them all.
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
            let mut solver = Solver::new(Options { jobs, ..Options::default() });
            generator.variables.iter().for_each(|&variable| solver.declare(&generator.terms, variable));
            constraints.iter().for_each(|&constraint| solver.assert(&generator.terms, constraint));
            let answer = solver.solve(&generator.terms, &[], &Stop::default(), None);
            imported += solver.statistics().imported_clauses;
            assert!(answer.is_definite());
            matches!(answer, Answer::Unsatisfiable)
        });
        assert_eq!(alone, together, "seed {seed}");
        verdicts[usize::from(alone)] += 1;
    }
    assert!(imported > 0 && !verdicts.contains(&0), "{imported} {verdicts:?}");
}
