//! Long chains of linear constraints, on which the simplex takes shortcuts. Their answers are known by construction.

use fastrand::Rng;
use isat3_solver::{Answer, Options, Solver, Stop};
use isat3_term::{Op, Range, Sort, Term, Terms, Variable};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    /// `x[i] + 1 < x[i + 1]`
    Chain,
    /// The same, and the last exceeds the first by at most so much more than it must.
    Cycle(i32),
    /// Each exceeds the one before by 1 to 2.
    TwoSided,
    /// `x[i] + u[i] <= x[i + 1]`, with `u[i]` in [1, 2].
    Inputs,
    /// `x[0] - (x[1] - (x[2] - ...)) > 0`
    Nested,
}

/// The answer, and the work that it took.
fn solve(shape: Shape, sort: Sort, range: &Range, length: usize, seed: u64) -> (Answer, u64) {
    let (mut terms, mut solver, mut random) = (
        Terms::new(),
        Solver::new(Options { checking: (length < 1000).then(Default::default), ..Options::default() }),
        Rng::with_seed(seed),
    );
    let mut declare = |terms: &mut Terms, range: Range| {
        let variable = terms.variable(Variable { name: "x".into(), sort, range });
        solver.declare(terms, variable);
        variable
    };
    let mut chain: Vec<Term> = (0..=length).map(|_| declare(&mut terms, range.clone())).collect();
    if seed > 0 {
        random.shuffle(&mut chain);
    }
    let below = |terms: &mut Terms, op, [low, gap, high]: [Term; 3]| {
        let reach = terms.apply(Op::Add, &[low, gap]);
        terms.apply(op, &[reach, high])
    };
    let (one, minus_two, mut constraints) = (terms.number(1), terms.number(-2), Vec::new());
    for pair in chain.windows(2).filter(|_| shape != Shape::Nested) {
        let gap = if shape == Shape::Inputs { declare(&mut terms, Range::closed(1, 2)) } else { one };
        constraints.push(below(
            &mut terms,
            if sort == Sort::Real { Op::Less } else { Op::LessEq },
            [pair[0], gap, pair[1]],
        ));
        if shape == Shape::TwoSided {
            constraints.push(below(&mut terms, Op::LessEq, [pair[1], minus_two, pair[0]]));
        }
    }
    if let Shape::Cycle(slack) = shape {
        let back = terms.number(-(length as i32) - slack);
        constraints.push(below(&mut terms, Op::LessEq, [chain[length], back, chain[0]]));
    } else if shape == Shape::Nested {
        let difference = chain.iter().fold(one, |inner, &outer| {
            let negated = terms.apply(Op::Neg, &[inner]);
            terms.apply(Op::Add, &[outer, negated])
        });
        constraints.push(terms.apply(Op::Less, &[one, difference]));
    }
    if seed > 0 {
        random.shuffle(&mut constraints);
    }
    let formula = terms.and(&constraints);
    solver.assert(&terms, formula);
    (solver.solve(&terms, &[], &Stop::default(), Some(300_000_000)), solver.statistics().work)
}

#[test]
fn chains_get_their_answers_with_work_in_proportion_to_their_length() {
    for shape in [Shape::Chain, Shape::Cycle(1), Shape::Cycle(-1), Shape::TwoSided, Shape::Inputs, Shape::Nested] {
        for (sort, range, seed) in [
            (Sort::Real, Range::default(), 0),
            (Sort::Real, Range::default(), 1),
            (Sort::Real, Range::closed(0, 1_000_000), 2),
            (Sort::Int, Range::default(), 3),
        ] {
            let [short, long] = [500, 4000].map(|length| solve(shape, sort, &range, length, seed));
            for (answer, _) in [&short, &long] {
                assert!(answer.is_definite(), "{shape:?} {seed}");
                assert_eq!(matches!(answer, Answer::Unsatisfiable), shape == Shape::Cycle(-1), "{shape:?} {seed}");
            }
            assert!(long.1 < 20 * short.1, "{shape:?} {seed}: {} and {}", short.1, long.1);
        }
    }
}

#[test]
fn a_chain_fits_its_range_only_with_room_for_its_strict_steps() {
    for seed in 0..4 {
        let answer = |highest: i32| solve(Shape::Chain, Sort::Real, &Range::closed(0, highest), 900, seed).0;
        assert!(matches!((answer(900), answer(901)), (Answer::Unsatisfiable, Answer::Satisfiable(_))), "seed {seed}");
        assert!(matches!(solve(Shape::Cycle(0), Sort::Real, &Range::default(), 900, seed).0, Answer::Unsatisfiable));
    }
}
