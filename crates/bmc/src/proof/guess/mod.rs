//! Guess and check: lemmas from ever richer languages. Those of each hold by induction, and help all later searches.

mod clouds;
mod fits;
mod fixpoint;
mod region;
mod samples;
mod templates;

use std::collections::BTreeMap;

use isat3_term::{Sort, System, Term, Terms};

use super::shape::{Role, Shape, State};
use super::steps::{QueryBudget, Steps};
use super::{Context, Turn};
use crate::algebra::Polynomial;
use fixpoint::{Fixpoint, Progress};
use samples::{Sampler, Samples};
use templates::{Ladder, Language, Template};

/// Polynomials are fitted to a system with at most so many numbers.
const MOST_FITTED: usize = 8;
const MOST_IN_QUADRATICS: usize = 6;
const MOST_IN_POLYGONS: usize = 3;
const QUERIES_PER_SOLVER: u32 = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Everywhere,
    ByLocation,
    /// With congruences.
    Conserved,
    Quadratic,
    /// The first ellipsoid, or the second.
    Ellipsoid(usize),
    /// The rest start from long runs, and widen slowly.
    Box,
    Cloud,
    Polygon,
}

const STAGES: [Stage; 9] = [
    Stage::Everywhere,
    Stage::ByLocation,
    Stage::Conserved,
    Stage::Quadratic,
    Stage::Ellipsoid(0),
    Stage::Box,
    Stage::Ellipsoid(1),
    Stage::Cloud,
    Stage::Polygon,
];

pub struct Guesser {
    pub terms: Terms,
    steps: Steps,
    stage: usize,
    /// For the forms of this stage.
    tautologies: Vec<Term>,
    fixpoint: Option<Fixpoint>,
    /// Empty if there are too many locations.
    control: Vec<usize>,
    samples: Option<Samples>,
    long_runs: Option<Vec<State>>,
    was_cut_short: bool,
}

impl Guesser {
    pub(super) fn new(context: &Context) -> Guesser {
        let mut terms = context.terms.clone();
        let steps = Steps::new(&mut terms, &context.system, &context.lemmas, &context.options);
        Guesser {
            terms,
            steps,
            stage: 0,
            tautologies: Vec::new(),
            fixpoint: None,
            control: context.shape.with_role(Role::Control),
            samples: None,
            long_runs: None,
            was_cut_short: false,
        }
    }

    /// Between stages, once the context has the lemmas of the last.
    pub(super) fn renew(&mut self, context: &Context) {
        self.terms = context.terms.clone();
        self.renew_solvers(context);
    }

    fn renew_solvers(&mut self, context: &Context) {
        let trans = self.terms.and(&[&self.tautologies[..], &[context.system.trans]].concat());
        self.steps =
            Steps::new(&mut self.terms, &System { trans, ..context.system.clone() }, &context.lemmas, &context.options);
    }

    pub(super) fn turn(&mut self, context: &Context, budget: &mut QueryBudget) -> Turn {
        if self.steps.queries > QUERIES_PER_SOLVER {
            self.renew_solvers(context);
        }
        let Some(&stage) = STAGES.get(self.stage) else {
            self.stage = 0;
            return if std::mem::take(&mut self.was_cut_short) { Turn::Postpone } else { Turn::GiveUp };
        };
        let Some(fixpoint) = &mut self.fixpoint else {
            let language = self.language(context, stage, budget);
            log::debug!(
                "guessing {stage:?}, with {:?} forms",
                language.as_ref().map(|language| language.templates.len())
            );
            language
                .iter()
                .flat_map(|language| &language.templates)
                .for_each(|template| log::trace!("{:?}", template.form));
            if let (Some(language), Stage::Quadratic) = (&language, stage) {
                let forms: Vec<Term> = language
                    .templates
                    .iter()
                    .map(|template| template.form.term(&mut self.terms, &context.shape.variables))
                    .collect();
                self.tautologies = super::substitution::tautologies(&mut self.terms, &context.system, &forms)
                    .iter()
                    .map(|tautology| tautology.formula)
                    .collect();
                self.renew_solvers(context);
            }
            let reached = match stage {
                Stage::Box | Stage::Cloud | Stage::Polygon => self.long_runs.as_deref(),
                _ => self.samples.as_ref().map(|samples| &samples.states[..]),
            };
            self.fixpoint = language
                .map(|language| Fixpoint::new(language, &context.shape, &mut self.terms, reached.unwrap_or_default()));
            self.stage += usize::from(self.fixpoint.is_none());
            return Turn::Continue;
        };
        let turn = match fixpoint.turn(&context.shape, &mut self.terms, &mut self.steps, budget) {
            Progress::Continue => return Turn::Continue,
            Progress::Done(lemmas) => {
                log::debug!("guessing {stage:?} gives {} lemmas", lemmas.len());
                Turn::Learned(lemmas)
            }
            Progress::Abandoned => {
                self.control.clear();
                Turn::Continue
            }
        };
        self.was_cut_short |= fixpoint.was_cut_short;
        (self.fixpoint, self.stage, self.tautologies) = (None, self.stage + 1, Vec::new());
        turn
    }

    /// Nothing if the stage has no guesses of its own.
    fn language(&mut self, context: &Context, stage: Stage, budget: &mut QueryBudget) -> Option<Language> {
        let (shape, data) = (&*context.shape, context.shape.with_role(Role::Data));
        match stage {
            Stage::Everywhere => return Some(Language::plain(shape, Vec::new())),
            Stage::ByLocation => {
                return (!self.control.is_empty()).then(|| Language::plain(shape, self.control.clone()));
            }
            _ => (1..=MOST_FITTED).contains(&data.len()).then_some(())?,
        }
        let degree = if data.len() <= MOST_IN_QUADRATICS { 2 } else { 1 };
        let mut sampler = Sampler {
            shape,
            terms: &mut self.terms,
            steps: &mut self.steps,
            budget,
            random: fastrand::Rng::with_seed(1),
        };
        let samples = &*self
            .samples
            .get_or_insert_with(|| sampler.sample(&context.system, fits::monomials(&data, degree).len() + 4));
        let mut language = Language { control: self.control.clone(), ..Language::default() };
        match stage {
            Stage::Conserved => {
                language.integers =
                    data.iter().copied().filter(|&place| has_stride(shape, &samples.steps, place)).collect();
                language.add_both(shape, fits::conserved(shape, samples, &data, 1), Ladder::Conserved);
            }
            Stage::Quadratic if degree == 2 => {
                let mut locations = BTreeMap::<Vec<_>, Vec<&State>>::new();
                samples.states.iter().for_each(|state| {
                    locations
                        .entry(self.control.iter().map(|&place| &state.numbers[place]).collect())
                        .or_default()
                        .push(state)
                });
                let equations = locations.values().flat_map(|states| fits::vanishing(states, &data));
                // In a linear system, they are mostly products of what is known.
                let is_new = |form: &Polynomial| {
                    !shape.is_linear || fits::conserved(shape, samples, &data, 1).is_empty() || form.0.len() == 2
                };
                language.add_both(
                    shape,
                    fits::conserved(shape, samples, &data, 2).into_iter().chain(equations).filter(is_new),
                    Ladder::Conserved,
                );
            }
            Stage::Ellipsoid(place) if degree == 2 => {
                let steps: Vec<&[State; 2]> =
                    samples.steps.iter().chain(samples.modes.values().flatten().filter(|_| shape.is_linear)).collect();
                let (form, level) = clouds::ellipsoids(shape, &steps, &data)?.into_iter().nth(place)?;
                language.templates.push(Template { least: level, ..Template::new(shape, form, Ladder::Fine) });
            }
            Stage::Box | Stage::Cloud | Stage::Polygon if data.iter().any(|&place| shape.sorts[place] != Sort::Int) => {
                let states = self.long_runs.get_or_insert_with(|| sampler.long_runs());
                let axes = data.iter().map(|&place| Polynomial::variable(place));
                match stage {
                    Stage::Box => language.add_both(shape, axes, Ladder::Fine),
                    _ if data.len() > MOST_IN_POLYGONS => {}
                    Stage::Cloud => {
                        language.templates.push(Template::new(shape, clouds::around(states, &data)?, Ladder::Fine))
                    }
                    _ => language.add_both(shape, axes.chain(clouds::slants(states, &data)), Ladder::Fine),
                }
                for template in &mut language.templates {
                    template.scale = states
                        .iter()
                        .filter_map(|state| template.form.at(&state.numbers))
                        .map(rug::Rational::abs)
                        .max()
                        .unwrap_or_default();
                }
            }
            _ => {}
        }
        (!language.templates.is_empty() || !language.integers.is_empty()).then_some(language)
    }
}

/// Whether all changes of an integer have a common factor.
fn has_stride(shape: &Shape, steps: &[[State; 2]], place: usize) -> bool {
    let changes = steps
        .iter()
        .filter_map(|[before, after]| Some(after.numbers[place].clone()? - before.numbers[place].as_ref()?));
    shape.sorts[place] == Sort::Int
        && changes.fold(rug::Integer::new(), |divisor, change| divisor.gcd(change.numer())) > 1
}
