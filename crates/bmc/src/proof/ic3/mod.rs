//! IC3. In a linear system its cubes are polyhedra, by projection; in others they are bounds and the model's comparisons.
//!
//! A lemma of level `i` excludes a cube that no run reaches within `i` steps. Frame `i` is the lemmas of that level and
//! above, and the negated target; frame 0 is the initial states. An empty level means that its frame is inductive.

mod cube;
mod generalize;
mod implicant;
mod projection;

use std::collections::VecDeque;
use std::rc::Rc;

use isat3_term::{Range, Sort, Term, Terms, Valuation, Variable};
use rustc_hash::FxHashMap;

use super::shape::Shape;
use super::steps::{QueryBudget, Steps, Unsettled};
use super::{Context, Turn};
use cube::{Cube, Literal, Point};

const REMEMBERED_STEPS: usize = 200;
const REMEMBERED_STARTS: usize = 20;
/// The work of holding a solution against one lemma, which the solver does not count.
const LEMMA_COST: u64 = 150;

enum Blocking {
    /// With the part of the cube that is enough for this.
    Blocked(Cube),
    EnteredFrom(Valuation),
}

/// A step that the solver has found. Most queries that have a solution have one of the last few as such.
struct Step {
    from: Point,
    to: Point,
    /// The lowest frame that is known to hold its start.
    frame: std::cell::Cell<usize>,
}

struct Lemma {
    cube: Cube,
    /// What kept it from the next level.
    obstacle: Option<Rc<Step>>,
}

/// A cube that leads to the target, to be blocked at the level.
struct Obligation {
    cube: Cube,
    level: usize,
}

pub struct Ic3 {
    context: Context,
    shape: Rc<Shape>,
    pub terms: Terms,
    steps: Steps,
    transition: Term,
    /// Before and after the step.
    literals: FxHashMap<Literal, [Term; 2]>,
    /// For each level, the Boolean that switches its lemmas on.
    switches: Vec<Term>,
    levels: Vec<Vec<Lemma>>,
    obligations: Vec<Obligation>,
    known_steps: VecDeque<Rc<Step>>,
    known_starts: VecDeque<Point>,
}

impl Ic3 {
    pub(super) fn new(context: &Context) -> Self {
        let (mut terms, shape) = (context.terms.clone(), context.shape.clone());
        let mut steps = Steps::new(&mut terms, &context.system, &context.lemmas, &context.options);
        let (transition, (literals, switches, levels, obligations, known_steps, known_starts)) =
            (steps.unrolling.transition(&mut terms, 0), Default::default());
        let mut ic3 = Ic3 {
            context: context.clone(),
            shape,
            terms,
            steps,
            transition,
            literals,
            switches,
            levels,
            obligations,
            known_steps,
            known_starts,
        };
        ic3.add_level();
        let initial = ic3.terms.implies(ic3.switches[0], context.system.init);
        ic3.steps.stepper.assert(&ic3.terms, initial);
        ic3
    }

    /// Goes on with new solvers and terms, and with whatever lemmas the context has by now.
    pub(super) fn renew(&mut self, context: &Context) {
        let old = std::mem::replace(self, Ic3::new(context));
        if old.context.lemmas.len() == context.lemmas.len() {
            self.known_steps = old.known_steps;
        }
        (self.obligations, self.known_starts) = (old.obligations, old.known_starts);
        for (level, lemmas) in old.levels.into_iter().enumerate().skip(1) {
            self.add_level();
            lemmas.iter().for_each(|lemma| self.exclude(&lemma.cube, level));
            self.levels[level] = lemmas;
        }
        if old.context.lemmas.len() != context.lemmas.len() {
            self.levels.iter_mut().flatten().for_each(|lemma| lemma.obstacle = None);
        }
    }

    fn add_level(&mut self) {
        let switch = self.terms.variable(Variable { name: "level".into(), sort: Sort::Bool, range: Range::default() });
        self.steps.stepper.declare(&self.terms, switch);
        self.switches.push(switch);
        self.levels.push(Vec::new());
    }

    pub(super) fn turn(&mut self, budget: &mut QueryBudget) -> Turn {
        if self.steps.queries > self.context.options.tuning.ic3_queries_per_solver {
            self.renew(&self.context.clone());
        }
        // The lowest level first, and there the latest.
        let next = (0..self.obligations.len()).rev().min_by_key(|&place| self.obligations[place].level);
        let turn = match next {
            Some(place) => self.discharge(budget, place),
            None => self.look_for_danger(budget),
        };
        turn.unwrap_or(Turn::Postpone)
    }

    fn look_for_danger(&mut self, budget: &mut QueryBudget) -> Result<Turn, Unsettled> {
        let (top, target) = (self.levels.len() - 1, self.steps.after(&mut self.terms, self.context.system.target));
        match self.ask(budget, top, &[target])? {
            Some(solution) => Ok(self.oblige(budget, &solution, &[target], top)),
            None => {
                self.add_level();
                log::trace!("IC3 has {:?} lemmas", self.levels.iter().map(Vec::len).collect::<Vec<_>>());
                self.push_lemmas(budget)
            }
        }
    }

    /// A state of frame 0 that leads to the target is a trace, which is not for this search to report.
    fn oblige(&mut self, budget: &mut QueryBudget, solution: &Valuation, goal: &[Term], level: usize) -> Turn {
        let formulas = [goal, &[self.transition]].concat();
        let projected = self
            .shape
            .is_linear
            .then(|| projection::project(&self.shape, &self.terms, &formulas, &self.steps.next, solution))
            .flatten();
        budget.spent += 20 * self.context.terms.len() as u64;
        let is_exact = projected.is_some();
        self.obligations.push(Obligation {
            cube: projected.unwrap_or_else(|| cube::around(&self.shape, &self.terms, solution)),
            level,
        });
        match level {
            0 if is_exact => Turn::Disproved,
            0 => Turn::GiveUp,
            _ => Turn::Continue,
        }
    }

    fn discharge(&mut self, budget: &mut QueryBudget, place: usize) -> Result<Turn, Unsettled> {
        let (cube, mut level) = (self.obligations[place].cube.clone(), self.obligations[place].level);
        let covering = (level..self.levels.len())
            .rfind(|&level| self.levels[level].iter().any(|lemma| cube::contains(&lemma.cube, &cube)));
        if let Some(covering) = covering {
            level = covering;
        } else {
            if self.meets_init(budget, &cube) {
                return Ok(Turn::GiveUp);
            }
            let general = match self.reach(budget, &cube, level)? {
                Blocking::EnteredFrom(solution) => {
                    let goal = self.formulas(&cube, 1);
                    return Ok(self.oblige(budget, &solution, &goal, level - 1));
                }
                Blocking::Blocked(core) => self.generalize(budget, core, level),
            };
            while level + 1 < self.levels.len()
                && !self.is_known_to_be_entered(&general, level + 1)
                && matches!(self.reach(budget, &general, level + 1), Ok(Blocking::Blocked(_)))
            {
                level += 1;
            }
            self.add_lemma(general, level);
        }
        // It will have to be blocked at the next level too.
        if level + 1 < self.levels.len() && self.shape.is_linear {
            self.obligations[place].level = level + 1;
        } else {
            self.obligations.remove(place);
        }
        Ok(Turn::Continue)
    }

    fn add_lemma(&mut self, cube: Cube, level: usize) {
        self.levels[..=level].iter_mut().for_each(|lower| lower.retain(|old| !cube::contains(&cube, &old.cube)));
        let obstacles = self.levels[..=level].iter().flatten().filter_map(|lemma| lemma.obstacle.as_ref());
        for step in
            self.known_steps.iter().chain(obstacles).filter(|step| step.frame.get() <= level && step.from.is_in(&cube))
        {
            step.frame.set(level + 1);
        }
        self.exclude(&cube, level);
        self.levels[level].push(Lemma { cube, obstacle: None });
    }

    fn exclude(&mut self, cube: &[Literal], level: usize) {
        let outside = self.clause(cube);
        let lemma = self.terms.implies(self.switches[level], outside);
        self.steps.stepper.assert(&self.terms, lemma);
    }

    fn push_lemmas(&mut self, budget: &mut QueryBudget) -> Result<Turn, Unsettled> {
        for level in 1..self.levels.len() - 1 {
            for cube in self.levels[level].iter().map(|lemma| lemma.cube.clone()).collect::<Vec<_>>() {
                let is_free = |lemma: &Lemma| {
                    lemma.cube == cube && lemma.obstacle.as_ref().is_none_or(|step| step.frame.get() > level)
                };
                let Some(place) = self.levels[level].iter().position(is_free) else { continue };
                match self.reach(budget, &cube, level + 1)? {
                    Blocking::Blocked(core) => self.add_lemma(core, level + 1),
                    Blocking::EnteredFrom(_) => {
                        self.levels[level][place].obstacle =
                            self.known_steps.front().cloned().filter(|_| self.shape.is_linear)
                    }
                }
            }
            if self.levels[level].is_empty() {
                let cubes: Vec<Cube> = self.levels[level..].iter().flatten().map(|lemma| lemma.cube.clone()).collect();
                return Ok(Turn::Proved { lemmas: cubes.iter().map(|cube| self.clause(cube)).collect(), span: 1 });
            }
        }
        Ok(Turn::Continue)
    }

    /// The literals, before the step or after it.
    fn formulas(&mut self, cube: &[Literal], step: usize) -> Vec<Term> {
        let Ic3 { literals, shape, terms, steps: Steps { unrolling, next, .. }, .. } = self;
        let mut both = |literal: &Literal| {
            [
                literal.term(shape, terms, &shape.variables, |_, formula| formula),
                literal.term(shape, terms, next, |terms, formula| unrolling.at(terms, formula, 1)),
            ]
        };
        cube.iter()
            .map(|literal| {
                literals
                    .get(literal)
                    .copied()
                    .unwrap_or_else(|| *literals.entry(literal.clone()).or_insert(both(literal)))[step]
            })
            .collect()
    }

    fn clause(&mut self, cube: &[Literal]) -> Term {
        let literals = self.formulas(cube, 0);
        let inside = self.terms.and(&literals);
        self.terms.not(inside)
    }

    /// States in the cube that are initial, or follow one of the frame below `level`.
    fn known_entrants<'a>(&'a self, cube: &'a [Literal], level: usize) -> impl Iterator<Item = &'a Point> {
        let successors = self.known_steps.iter().filter(move |step| step.frame.get() < level).map(|step| &step.to);
        self.known_starts.iter().chain(successors).filter(|point| point.is_in(cube))
    }

    fn is_known_to_be_entered(&self, cube: &[Literal], level: usize) -> bool {
        self.known_steps.iter().any(|step| step.frame.get() < level && step.to.is_in(cube) && !step.from.is_in(cube))
    }

    fn meets_init(&mut self, budget: &mut QueryBudget, cube: &[Literal]) -> bool {
        self.known_starts.iter().any(|point| point.is_in(cube)) || self.ask_init(budget, cube)
    }

    fn ask_init(&mut self, budget: &mut QueryBudget, cube: &[Literal]) -> bool {
        let literals = self.formulas(cube, 0);
        let answer = self.steps.start(&self.terms, budget, &literals);
        if let Ok(Some(solution)) = &answer {
            self.known_starts.push_front(Point::new(&self.shape, &self.terms, solution, &self.shape.variables));
            self.known_starts.truncate(REMEMBERED_STARTS);
        }
        !matches!(answer, Ok(None))
    }

    /// Whether a step from the frame below `level`, and from outside the cube, can enter it. It holds no initial state.
    fn reach(&mut self, budget: &mut QueryBudget, cube: &[Literal], level: usize) -> Result<Blocking, Unsettled> {
        let (now, next, outside) = (self.formulas(cube, 0), self.formulas(cube, 1), self.clause(cube));
        if let Some(solution) = self.ask(budget, level - 1, &[&next[..], &[outside]].concat())? {
            return Ok(Blocking::EnteredFrom(solution));
        }
        let mut is_needed: Vec<bool> = next.iter().map(|literal| self.steps.stepper.core().contains(literal)).collect();
        let part = |is_needed: &[bool]| -> Cube {
            cube.iter()
                .zip(is_needed)
                .filter(|(_, is_needed)| **is_needed)
                .map(|(literal, _)| literal.clone())
                .collect()
        };
        if is_needed.contains(&false) && self.meets_init(budget, &part(&is_needed)) {
            let is_apart = !self.ask_init(budget, cube);
            is_needed.iter_mut().zip(&now).for_each(|(is_needed, literal)| {
                *is_needed |= !is_apart || self.steps.starter.core().contains(literal)
            });
        }
        Ok(Blocking::Blocked(part(&is_needed)))
    }

    /// A step from `frame` that meets the assumptions.
    fn ask(
        &mut self,
        budget: &mut QueryBudget,
        frame: usize,
        assumptions: &[Term],
    ) -> Result<Option<Valuation>, Unsettled> {
        let switches: Vec<Term> = self
            .switches
            .iter()
            .enumerate()
            .map(|(level, &switch)| if level >= frame { switch } else { self.terms.not(switch) })
            .collect();
        let all = self.terms.and(&switches);
        let answer = self.steps.step(&self.terms, budget, &[&[all], assumptions].concat())?;
        if let Some(solution) = &answer {
            budget.spent += LEMMA_COST * self.levels.iter().map(Vec::len).sum::<usize>() as u64;
            let [from, to] = [&self.shape.variables, &self.steps.next]
                .map(|variables| Point::new(&self.shape, &self.terms, solution, variables));
            self.known_steps.push_front(Step { from, to, frame: frame.into() }.into());
            self.known_steps.truncate(REMEMBERED_STEPS);
        }
        Ok(answer)
    }
}
