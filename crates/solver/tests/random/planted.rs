//! Plants a solution, often on the very boundary of the constraints. The audit stops at the first inference that excludes it.

use std::collections::BTreeMap;

use isat3_solver::{Answer, Method, Options, Statistics, Stop, Tuning};
use isat3_term::{Assignment, Op, Range, Sort, Term, Value};
use rug::Rational;

use crate::generator::{Arithmetic, Generator};
use crate::{WORK, checking, holds, options, solver_for};

const MIXED: [Sort; 5] = [Sort::Real, Sort::Real, Sort::Real, Sort::Int, Sort::Bool];

#[derive(Clone)]
struct Series {
    method: Method,
    arithmetic: Arithmetic,
    sorts: Vec<Sort>,
    range: Range,
    /// Values go beyond the doubles at both ends, and around the limits of integers.
    is_extreme: bool,
    /// In place of the default and random ones.
    tuning: Option<&'static Tuning>,
}

#[derive(Debug, Default)]
struct Tally {
    found: u64,
    judged: BTreeMap<String, u64>,
    statistics: Statistics,
}

impl Series {
    fn new(arithmetic: Arithmetic) -> Self {
        let range = Range::closed(-4, 4);
        Series { method: Method::All, arithmetic, sorts: MIXED.into(), range, is_extreme: false, tuning: None }
    }

    fn unbounded(self) -> Self {
        Series { range: Range::default(), ..self }
    }

    fn value(&self, generator: &mut Generator, sort: Sort) -> Value {
        let (small, random) = (generator.rational(), &mut generator.random);
        let number = match random.u8(..if self.is_extreme { 5 } else { 1 }) {
            0 => small,
            1 => small << random.i32(-1080..=1030),
            2 => small << random.choice([-1080, -1075, -1074, -1023, 1022, 1023, 1024, 1030]).unwrap(),
            _ => {
                (Rational::from(random.choice([-1, 1]).unwrap())
                    << random.choice([53, 63, 125, 126, 126, 127]).unwrap())
                    + small
            }
        };
        match sort {
            Sort::Bool => Value::Bool(random.bool()),
            Sort::Int => Value::Number(number.floor()),
            _ => Value::Number(number),
        }
    }

    fn run(&self, seeds: u64) -> Tally {
        let mut tally = Tally::default();
        for seed in 0..seeds {
            let mut generator = Generator::new(seed, self.arithmetic, &self.sorts, &self.range);
            let values: Vec<Value> = self.sorts.iter().map(|&sort| self.value(&mut generator, sort)).collect();
            let point: Assignment = generator.variables.iter().copied().zip(values).collect();
            let checking = checking(&generator, Some(&point));
            let options = options(seed, self.method, checking.clone());
            let mut solver =
                solver_for(&generator, Options { tuning: self.tuning.unwrap_or(options.tuning), ..options });
            for round in 0..14 {
                let formula = generator.formula(round % 3 / 2);
                let negation = generator.terms.not(formula);
                let pinned = pinned_to_its_value(&mut generator, &point, round);
                let candidates = [formula, negation].into_iter().chain(pinned);
                candidates
                    .filter(|&formula| holds(&generator, &[formula], &point))
                    .for_each(|formula| solver.assert(&generator.terms, formula));
            }
            // Printed if the audit panics.
            println!("seed {seed}");
            // All linear problems must be solved, and under random parameters one guess can take several times the usual work.
            let work = WORK.map(|work| {
                if matches!(self.arithmetic, Arithmetic::Linear) && !self.is_extreme { 20 * work } else { work }
            });
            match solver.solve(&generator.terms, &[], &Stop::default(), work) {
                Answer::Unsatisfiable => panic!("seed {seed} has a solution"),
                answer => tally.found += u64::from(matches!(answer, Answer::Satisfiable(_))),
            }
            tally.statistics.absorb(&solver.statistics());
            checking.judged().into_iter().for_each(|(rule, count)| *tally.judged.entry(rule).or_default() += count);
        }
        tally
    }
}

impl Tally {
    #[track_caller]
    fn expect(&self, least_found: u64, rules: &[&str]) {
        assert!(self.found >= least_found && rules.iter().all(|&rule| self.judged.contains_key(rule)), "{self:?}");
    }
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
fn linear_problems_are_all_solved() {
    Series::new(Arithmetic::Linear).run(400).expect(400, &["Encoding", "Narrowing", "Resolution", "Farkas"]);
    Series::new(Arithmetic::Linear).unbounded().run(200).expect(200, &["Farkas"]);
}

#[test]
fn nonlinear_problems_are_mostly_solved() {
    Series::new(Arithmetic::Algebraic).run(300).expect(270, &["Affine", "ProductPlane", "Tangent"]);
    Series::new(Arithmetic::Algebraic).unbounded().run(100).expect(85, &["Affine"]);
    Series::new(Arithmetic::Transcendental).run(200).expect(140, &["Band"]);
}

#[test]
fn algebra_alone_solves_polynomial_problems() {
    let series = Series { method: Method::Algebra, ..Series::new(Arithmetic::Algebraic) };
    series.run(300).expect(270, &["Positivity", "Covering"]);
    series.unbounded().run(200).expect(180, &["Positivity", "Covering"]);
}

#[test]
fn values_beyond_the_doubles_and_the_integer_cells_are_never_excluded() {
    for (arithmetic, seeds, least_found) in
        [(Arithmetic::Linear, 300, 280), (Arithmetic::Algebraic, 120, 40), (Arithmetic::Transcendental, 60, 15)]
    {
        Series { is_extreme: true, ..Series::new(arithmetic).unbounded() }
            .run(seeds)
            .expect(least_found, &["Narrowing"]);
    }
    let integers =
        Series { is_extreme: true, sorts: vec![Sort::Int; 4], ..Series::new(Arithmetic::Linear).unbounded() };
    integers.run(200).expect(150, &["Narrowing"]);
}

#[test]
fn low_parameters_make_tiny_problems_restart_reduce_cut_and_rebuild() {
    let tuning = Tuning {
        restart_unit: 1,
        first_reduction: 2.0,
        cut_period: 1,
        lemmas_per_search: 40,
        pivots_before_shortcut: 0,
        ..Tuning::DEFAULT
    };
    let sorts = [[Sort::Int; 4], [Sort::Real; 4]].concat();
    let series = Series {
        method: Method::Intervals,
        tuning: Some(tuning.leak()),
        sorts,
        ..Series::new(Arithmetic::Algebraic).unbounded()
    };
    let tally = series.run(80);
    tally.expect(50, &["GomoryCut"]);
    let Statistics { restarts, reductions, rebuilds, .. } = tally.statistics;
    assert!(restarts > 0 && reductions > 0 && rebuilds > 0, "{tally:?}");
}

#[test]
fn single_engines_never_refute_it() {
    Series { method: Method::Cord, ..Series::new(Arithmetic::Algebraic) }.run(150).expect(25, &[]);
    Series { method: Method::Bits, ..Series::new(Arithmetic::Linear) }.run(150).expect(30, &[]);
}
