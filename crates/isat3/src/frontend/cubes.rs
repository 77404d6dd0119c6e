//! One formula, a cube at a time. A cube is a list of splits, each with the side that it takes.
//!
//! A split is text that means the same in every process that has read the same problem.

use std::sync::{Mutex, PoisonError};

use isat3_bmc::Unrolling;
use isat3_host::{Stop, with_default_floats};
use isat3_script::{Examined, Referee};
use isat3_solver::{Answer, ProofText, Solver, Split, Statistics};
use isat3_term::{FloatOp, FloatValue, Formula, Op, Problem, Sort, Term, Terms, Value};

use crate::smtlib::{self, OnError};
use crate::solver::{formula_outcome, trace_outcome};
use crate::{Diagnostic, Interrupt, Model, Outcome, Settings, Verdict};

pub type Cube = Vec<(String, bool)>;

pub enum Attempt {
    Settled(Box<Outcome>),
    /// The time ran out. These cubes, each to be appended to the one that was tried, cover it.
    Divided(Vec<Cube>),
}

pub struct Question {
    model: Model,
    formula: Formula,
    /// Splits name its formulas by their places.
    cone: Vec<Term>,
    /// For a system, the variables of each step.
    frames: Vec<Vec<Term>>,
    /// Each solution of the formula is one of the problem.
    is_exact: bool,
    /// Solvers that are not in use. Cubes are assumptions, so what was learned in one serves the next.
    idle: Mutex<Vec<(Terms, Solver)>>,
}

/// Takes the questions of a script.
#[derive(Default)]
struct Listener(Vec<(isat3_proof::Subject, bool)>);

impl Referee for Listener {
    fn only_examines(&self) -> bool {
        true
    }

    fn examine(&mut self, _: usize, check: &mut Examined) {
        self.0.push(check.with_laws());
    }

    fn receive(
        &mut self,
        _: usize,
        _: ProofText,
        _: &mut dyn FnMut() -> isat3_proof::Subject,
    ) -> Result<Option<String>, String> {
        Ok(None)
    }
}

impl Question {
    /// For a system, whether it has a trace of exactly this depth.
    pub fn of_model(model: &Model, depth: usize) -> Question {
        let (mut model, mut frames) = (model.clone(), Vec::new());
        let formula = match &model.problem {
            Problem::Formula(formula) => formula.clone(),
            Problem::System(system) => {
                let constraints;
                (frames, constraints) = Unrolling::new(system).trace_of_depth(&mut model.terms, depth);
                let variables = std::collections::BTreeSet::from_iter(frames.concat());
                Formula { variables: variables.into_iter().collect(), constraint: model.terms.and(&constraints) }
            }
        };
        let is_exact = model.vmt.as_ref().is_none_or(|vmt| vmt.firm.is_none());
        Question {
            cone: model.terms.cone(&[formula.constraint]),
            model,
            formula,
            frames,
            is_exact,
            idle: Mutex::default(),
        }
    }

    /// The script must have one check, of a formula.
    pub fn of_script(name: &str, text: &[u8]) -> Result<Question, Diagnostic> {
        let (mut listener, mut responses) = (Listener::default(), Vec::new());
        let (settings, interrupt, name) = (Settings::default(), Interrupt::default(), name.escape_debug());
        with_default_floats(|_| {
            smtlib::run_script(text, &mut responses, OnError::Stop, &settings, &interrupt, false, Some(&mut listener))
        })
        .map_err(|error| Diagnostic::new(format_args!("error while reading '{name}': {error}")))?;
        if let Some(error) = String::from_utf8_lossy(&responses).lines().find(|line| line.starts_with("(error")) {
            return Err(Diagnostic::new(format_args!("in '{name}': {error}")));
        }
        match listener.0.pop().filter(|_| listener.0.is_empty()) {
            Some((isat3_proof::Subject { terms, problem: problem @ Problem::Formula(_), .. }, is_exact)) => {
                Ok(Question { is_exact, ..Question::of_model(&Model::new(terms, problem), 0) })
            }
            _ => Err(Diagnostic::new(format_args!("'{name}' must have exactly one check, and no Horn clauses"))),
        }
    }

    /// Searches the cube within the limits of the settings, and then divides it into at most so many.
    /// All calls must have the same settings, but for the limits.
    pub fn attempt(
        &self,
        cube: &Cube,
        ways: usize,
        settings: &Settings,
        interrupt: &Interrupt,
    ) -> Result<Attempt, Diagnostic> {
        with_default_floats(|_| {
            let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
            let (mut terms, mut solver) = idle().pop().unwrap_or_else(|| self.new_solver(settings));
            let assumptions = cube.iter().map(|(split, side)| {
                self.read(&mut terms, split).map(|formula| if *side { formula } else { terms.not(formula) })
            });
            let assumptions: Vec<Term> =
                assumptions.collect::<Option<_>>().ok_or_else(|| Diagnostic::new("a cube does not fit the problem"))?;
            let (stop, before) = (settings.stop_from_now(interrupt), solver.statistics());
            let answer = solver.solve(&terms, &assumptions, &stop, None);
            let attempt = match answer {
                Answer::Unknown if stop.reached() == Some(isat3_host::Limit::Time) => {
                    let may_split = |formula| self.cone.binary_search(&formula).is_ok();
                    let cubes = solver.cubes(&terms, &assumptions, ways, &may_split, &Stop { deadline: None, ..stop });
                    let spell = |cube: Vec<(Split, bool)>| {
                        cube.iter().map(|(split, side)| (self.spell(split), *side)).collect()
                    };
                    Attempt::Divided(cubes.into_iter().map(spell).collect())
                }
                answer => Attempt::Settled(
                    self.outcome(answer, solver.statistics().since(&before)).noting_limit(&stop).into(),
                ),
            };
            if !matches!(&attempt, Attempt::Settled(outcome) if outcome.verdict != Verdict::Unsatisfiable) {
                idle().push((terms, solver));
            }
            Ok(attempt)
        })
    }

    fn new_solver(&self, settings: &Settings) -> (Terms, Solver) {
        let (terms, mut solver) = (self.model.terms.clone(), Solver::new(settings.options.clone()));
        self.formula.variables.iter().for_each(|&variable| solver.declare(&terms, variable));
        solver.assert(&terms, self.formula.constraint);
        (terms, solver)
    }

    fn outcome(&self, answer: Answer, statistics: Statistics) -> Outcome {
        let answer = match answer {
            Answer::Satisfiable(witness) if !self.is_exact => Answer::Candidate(witness.valuation),
            answer => answer,
        };
        let Model { terms, problem, .. } = &self.model;
        let plain = formula_outcome(terms, &self.formula.variables, answer.clone(), statistics);
        let (
            Problem::System(system),
            Answer::Satisfiable(isat3_term::Witness { valuation, .. }) | Answer::Candidate(valuation),
        ) = (problem, answer)
        else {
            return plain;
        };
        let rows = self.frames.iter().map(|frame| frame.iter().map(|copy| valuation[copy].clone()).collect()).collect();
        let verdict = if plain.verdict == Verdict::Candidate { plain.verdict } else { plain.verdict.of_system() };
        trace_outcome(&self.model, system, verdict, rows, plain.statistics)
    }

    /// `fN` is the formula at place N, and `vN<=V` a bound on a variable. That of a float is a rank.
    fn spell(&self, split: &Split) -> String {
        let place = |variable| self.formula.variables.iter().position(|it| it == variable).expect("it is declared");
        match split {
            Split::Formula(formula) => format!("f{}", self.cone.partition_point(|it| it < formula)),
            Split::AtMost(variable, limit) => format!("v{}<={limit}", place(variable)),
        }
    }

    fn read(&self, terms: &mut Terms, split: &str) -> Option<Term> {
        if let Some(place) = split.strip_prefix('f') {
            return self.cone.get(place.parse::<usize>().ok()?).copied().filter(|&it| terms.sort(it) == Sort::Bool);
        }
        let (place, limit) = split.strip_prefix('v')?.split_once("<=")?;
        let variable = *self.formula.variables.get(place.parse::<usize>().ok()?)?;
        let (op, limit) = match terms.sort(variable) {
            Sort::Bool => return None,
            Sort::Int | Sort::Real => (Op::LessEq, Value::Number(limit.parse().ok()?)),
            Sort::Float(format) => {
                let rank =
                    limit.parse().ok().filter(|rank| (-1 - format.infinity()..=format.infinity()).contains(rank))?;
                (Op::Float(FloatOp::LessEq), Value::Float(FloatValue { format, rank: Some(rank) }))
            }
        };
        let limit = terms.constant(&limit);
        Some(terms.apply(op, &[variable, limit]))
    }
}
