//! Each technique alone, on random branches. What it deduces must hold at every point of a grid, by the checker's arithmetic.
//!
//! The constraints are decided rather than asserted, so every point within the ranges is a solution of the assertions.

mod algebra;

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use isat3_certify::Claim;
use isat3_host::Stop;
use isat3_term::{Assignment, Problem, Sort, Term, Terms, Value};
use isat3_tuning::Tuning;
use rug::Rational;

use super::{AffineContraction, Groebner, Identities, IntegerCuts, LinearLemmas, SimplexCheck};
use crate::audit::{Checking, Scene, Solution};
use crate::cdcl::Cause;
use crate::control::{Halt, Options};

use crate::inference::{Conflict, Rule};
use crate::literal::{Bound, Premise};

use crate::state::State;
use crate::technique::{Context, Effect, Goal, Strategy, Technique};

struct Branch {
    terms: Terms,
    variables: Vec<Term>,
    constraints: Vec<Term>,
    context: Context,
}

/// Facts that a technique says cannot all hold.
type Excluded = (Vec<Premise>, Rule);

impl Branch {
    /// Nothing if propagation refutes the constraints.
    fn new(declarations: &str, constraints: &str) -> Option<Branch> {
        let mut terms = Terms::new();
        let text = format!("DECL {declarations} EXPR {constraints}");
        let model = isat3_hys::read(&text, isat3_hys::Dialect { extended: true }, &mut terms).unwrap();
        let Problem::Formula(formula) = model.problem else { unreachable!() };
        let tuning = Tuning { cut_period: 1, ..Tuning::DEFAULT }.leak();
        // A large minimum progress keeps narrowing from doing the techniques' work.
        let options =
            Options { tuning, mpr: Some(1e3), checking: Some(Arc::new(Checking::default())), ..Options::default() };
        let mut context = Context::new(&options, Strategy::Linearize, 0);
        let (Context { state, encoder, .. }, halt) = (&mut context, Halt::new(&Stop::default()));
        formula.variables.iter().for_each(|&variable| encoder.declare(state, &terms, variable));
        let constraints = terms.conjuncts(formula.constraint);
        let lits: Vec<_> =
            constraints.iter().map(|&part| encoder.literal(state, &terms, part, &halt).ok().unwrap()).collect();
        state.network.gates.want(&lits);
        state.backtrack(0);
        for lit in lits {
            state.propagate(u64::MAX).ok().filter(|_| !state.trail.holds(!lit))?;
            state.decide(Premise::Lit(lit));
        }
        state.propagate(u64::MAX).ok()?;
        Some(Branch { terms, variables: formula.variables, constraints, context })
    }

    fn run(&mut self, technique: &mut dyn Technique) -> Result<Effect, Conflict> {
        let claim = Claim {
            terms: &self.terms,
            variables: &self.variables,
            constraints: &self.constraints,
            stop: &Stop::default(),
        };
        let outcome = technique.run(&mut self.context, &Goal { claim: &claim, turn_ends: u64::MAX, credit_ends: None });
        outcome.inspect_err(|conflict| self.context.state.audit_conflict(conflict))
    }

    fn deductions(&mut self, technique: &mut dyn Technique) -> Vec<Excluded> {
        let (events, outcome) = (self.context.state.trail.events.len(), self.run(technique));
        let Context { state, encoder, .. } = &mut self.context;
        match outcome {
            Err(conflict) => vec![(conflict.premises, *conflict.evidence.unwrap())],
            Ok(Effect::Lemmas(lemmas)) => {
                state.backtrack(0);
                let mut builder = encoder.builder(state);
                let excluded = lemmas.into_iter().map(|lemma| {
                    let denied = lemma
                        .comparisons
                        .into_iter()
                        .map(|(form, relation)| Premise::Lit(!builder.compare(form, relation)));
                    (denied.chain(lemma.premises).collect(), *lemma.evidence.unwrap())
                });
                excluded.collect()
            }
            Ok(_) => (state.trail.events[events..].iter())
                .map(|event| {
                    let Cause::Stored(index) = event.cause else { unreachable!() };
                    let (premises, evidence) = state.trail.stored(index).clone();
                    let denied = Premise::Bound(!Bound { side: event.side, cell: event.cell });
                    ([premises, vec![denied]].concat(), *evidence.unwrap())
                })
                .collect(),
        }
    }

    /// Integers take each value from -3 to 3, and reals the multiples of `1 / fineness` between.
    fn assert_valid(&self, excluded: &[Excluded], fineness: i32, counts: &mut BTreeMap<String, u32>) {
        let grid = self.variables.iter().fold(vec![Assignment::default()], |points, &variable| {
            let steps = if self.terms.sort(variable) == Sort::Int { 1 } else { fineness };
            let values = (-3 * steps..=3 * steps).map(|value| Value::Number(Rational::from((value, steps))));
            let extend = |value: Value| {
                points.iter().map(move |point| point.clone().into_iter().chain([(variable, value.clone())]).collect())
            };
            values.flat_map(extend).collect()
        });
        let State { trail, network, simplex, .. } = &self.context.state;
        for point in grid.into_iter().filter(|_| !excluded.is_empty()) {
            let mut solution = Solution::new(point.clone());
            for (facts, rule) in excluded {
                let scene = Scene { trail, network, bounds: &simplex.bounds };
                assert!(!solution.satisfies_all(&scene, facts), "{rule:?} excludes {point:?}");
            }
        }
        for (_, rule) in excluded {
            *counts.entry(rule.name()).or_default() += 1;
        }
    }
}

/// The template, with a small constant for each `#`, a comparison for each `~`, and one of `parts` for each `@`.
fn fill(template: &str, parts: &[&str], random: &mut Rng) -> String {
    let replace = |symbol| match symbol {
        '#' => format!("({})", random.i32(-5..=5)),
        '~' => random.choice(["<", "<=", "=", ">=", ">"]).unwrap().into(),
        '@' => random.choice(parts).unwrap().to_string(),
        other => other.to_string(),
    };
    template.chars().map(replace).collect()
}

#[track_caller]
fn assert_covers(counts: &BTreeMap<String, u32>, rules: &[&str], least: u32) {
    assert!(rules.iter().all(|&rule| counts.get(rule).is_some_and(|&count| count >= least)), "{counts:?}");
}

#[test]
fn cuts_and_divisibility_conflicts_exclude_no_whole_point() {
    let (mut random, mut counts) = (Rng::with_seed(1), BTreeMap::new());
    for _ in 0..900 {
        let template = "# * a + # * b + # * @ ~ #; # * a + # * @ ~ #; 4 * @ ~ #; # * b + # * @ ~ # / 2;";
        let constraints = fill(template, &["c", "x", "x"], &mut random);
        let Some(mut branch) = Branch::new("int [-3, 3] a, b, c; real [-3, 3] x;", &constraints) else { continue };
        if branch.run(&mut SimplexCheck).is_ok() {
            let excluded = branch.deductions(&mut IntegerCuts::default());
            branch.assert_valid(&excluded, if constraints.contains('c') { 1 } else { 4 }, &mut counts);
        }
    }
    for _ in 0..150 {
        let constraints = fill(
            "x = # * a + # / 4; x > # * b + # / 4; x ~ # * b + # / 4; 3 * x - # * a - 6 * b = #;",
            &[],
            &mut random,
        );
        let thin = fill("x = 2 * a + # / 4; x - 2 * b > 0; x - 2 * b ~ # / 4;", &[], &mut random);
        for mut branch in
            [constraints, thin].iter().filter_map(|text| Branch::new("int [-99, 99] a, b; real [-99, 99] x;", text))
        {
            if branch.run(&mut SimplexCheck).is_ok() {
                let excluded = branch.deductions(&mut IntegerCuts::default());
                branch.assert_valid(&excluded, 4, &mut counts);
            }
        }
    }
    assert_covers(&counts, &["GomoryCut", "Divisibility"], 5);
}

#[test]
fn linear_lemmas_and_identities_hold_everywhere() {
    let (mut random, mut counts) = (Rng::with_seed(2), BTreeMap::new());
    let parts = [
        "x * y",
        "x^2",
        "y^2",
        "x^3",
        "y^4",
        "(x + y)^2",
        "x / y",
        "nrt(x, 2)",
        "nrt(y, 3)",
        "exp(x)",
        "exp(y)",
        "log(x)",
        "sin(y)",
        "cos(x)",
    ];
    for round in 0..160 {
        let parts = if round % 3 == 0 { &parts[..3] } else { &parts };
        let constraints = fill("@ + # * @ ~ #; @ - # * x ~ # * @; 2 * x + y ~ # / 3;", parts, &mut random);
        let constraints =
            if round % 16 == 1 { constraints + "(x - y)^2 + x * y < 99 + x^2 + y^2;" } else { constraints };
        let Some(mut branch) = Branch::new("real [-3, 3] x, y;", &constraints) else { continue };
        if branch.run(&mut SimplexCheck).is_ok() {
            let mut excluded = branch.deductions(&mut LinearLemmas);
            excluded.extend(branch.deductions(&mut Identities::default()));
            branch.assert_valid(&excluded, 2, &mut counts);
        }
    }
    assert_covers(
        &counts,
        &["ProductPlane", "PowerSign", "Tangent", "Chord", "Band", "Order", "Square", "Identity"],
        3,
    );
}

#[test]
fn groebner_conflicts_exclude_no_point() {
    let (mut random, mut counts) = (Rng::with_seed(3), BTreeMap::new());
    let parts = ["x * y", "y * z", "x * z", "x * y * z", "x^2", "x", "y", "z", "1"];
    for _ in 0..500 {
        let constraints = fill("@ = @; @ = @ - @; @ + @ = @; x ~ 0; @ - @ ~ 0;", &parts, &mut random);
        let Some(mut branch) = Branch::new("real [-99, 99] x, y, z;", &constraints) else { continue };
        _ = branch.run(&mut SimplexCheck);
        let excluded = branch.deductions(&mut Groebner::default());
        branch.assert_valid(&excluded, 1, &mut counts);
    }
    assert_covers(&counts, &["Ideal"], 30);
}

#[test]
fn affine_conflicts_and_bounds_follow_from_their_premises_alone() {
    let (mut random, mut counts) = (Rng::with_seed(4), BTreeMap::new());
    let parts = [
        "x * y",
        "x^2",
        "y^3",
        "(x - y)^2",
        "x / y",
        "exp(x)",
        "log(y)",
        "sin(x + y)",
        "abs(x - y)",
        "max(x, y)",
        "x",
        "y",
    ];
    for _ in 0..500 {
        let [x, y] = [(); 2].map(|()| random.i32(-6..5));
        let boxed = format!("2 * x >= {x}; 2 * x <= {}; 2 * y >= {y}; 2 * y <= {};", x + 2, y + 2);
        let constraints = boxed + &fill("@ - @ + x ~ # / 2; @ + # * y < # * x;", &parts, &mut random);
        let Some(mut branch) = Branch::new("real [-3, 3] x, y;", &constraints) else { continue };
        branch.context.state.icp.gains.minimum = 0.0;
        let excluded = branch.deductions(&mut AffineContraction::default());
        branch.assert_valid(&excluded, 4, &mut counts);
    }
    assert_covers(&counts, &["Affine"], 30);
}

/// Undoing a guard need not change any exact bound.
#[test]
fn a_plan_computes_an_operation_only_while_its_guard_holds() {
    let mut branch = Branch::new("real [-3, 3] x; int [-3, 3] n;", "x >= -3 or log(x) > n;").unwrap();
    let Context { state, plan, .. } = &mut branch.context;
    state.backtrack(0);
    let logarithm = state.network.nonlinear[0];
    // A guard that no clause wants is no bound of the simplex.
    state.network.gates = Default::default();
    state.decide(Premise::Bound(Bound { side: logarithm.slots[0].upper(), cell: 0 }));
    let mut computes = |state: &mut State| {
        plan.update(state);
        plan.steps.iter().any(|step| matches!(step.formula, crate::plan::Formula::Operation(..)))
    };
    assert!(!computes(state));
    state.decide(Premise::Lit(logarithm.guard));
    assert!(plan.update(state));
    state.backtrack(1);
    assert!(plan.update(state) && !plan.update(state));
}
