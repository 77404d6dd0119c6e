//! The whole solver on random formulas. The oracle is the checker, which shares no code with the search.

mod generator;
mod machine;

use generator::{Arithmetic, Generator};
use isat3_certify::Claim;
use isat3_solver::{Answer, Options, Solver, Stop};
use isat3_term::{Assignment, Op, Range, Sort, Term, Value};

const WORK: Option<u64> = Some(1_000_000);

fn solver_for(generator: &Generator) -> Solver {
    let mut solver = Solver::new(Options::default());
    generator.variables.iter().for_each(|&variable| solver.declare(&generator.terms, variable));
    solver
}

fn holds(generator: &Generator, constraints: &[Term], point: &Assignment) -> bool {
    Claim { terms: &generator.terms, variables: &generator.variables, constraints }.holds_at(point).is_some()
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
        let mut solver = solver_for(&generator);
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
        let mut solver = solver_for(&generator);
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
