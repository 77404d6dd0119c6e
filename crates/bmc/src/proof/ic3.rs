//! IC3 over interval bounds.
//!
//! A lemma of level `i` excludes a cube that no run reaches within `i` steps. Frame `i` is the lemmas of that level and
//! above, and the negated target; frame 0 is the initial states. An empty level means that its frame is inductive.

use isat3_solver::{Answer, Options, Solver};
use isat3_term::{Op, Range, Sort, System, Term, TermMap, Terms, Valuation, Variable};

use super::cube::{self, Cube, CubeLiteral};
use super::{QueryBudget, Turn, one_step};
use crate::Unrolling;

/// A query that ran out of work.
struct Unsettled;

enum Blocking {
    /// With the part of the cube that is enough for this.
    Blocked(Cube),
    EnteredFrom(Valuation),
}

struct FrameLevel {
    /// The Boolean that switches its lemmas on.
    switch: Term,
    cubes: Vec<Cube>,
}

/// A cube that leads to the target, to be blocked at the level.
#[derive(Clone)]
struct Obligation {
    cube: Cube,
    level: usize,
}

pub struct Ic3 {
    /// The terms that are older than this search.
    base: Terms,
    system: System,
    options: Options,
    unrolling: Unrolling,
    stepper: Solver,
    starter: Solver,
    queries: u32,
    levels: Vec<FrameLevel>,
    /// Each leads to the one before it.
    obligations: Vec<Obligation>,
    landmarks: Vec<Term>,
}

impl Ic3 {
    pub fn new(terms: &mut Terms, system: &System, options: &Options) -> Self {
        let mut landmarks = terms.cone(&[system.init, system.trans, system.target]);
        landmarks.retain(|&term| matches!(terms.op(term), Op::Number(_) | Op::FloatConstant(_)));
        let [stepper, starter] = [(); 2].map(|()| Solver::new(options.clone()));
        let (system, options, unrolling) = (system.clone(), options.clone(), Unrolling::new(system));
        let mut ic3 = Ic3 {
            base: terms.clone(),
            system,
            options,
            unrolling,
            stepper,
            starter,
            queries: 0,
            levels: Vec::new(),
            obligations: Vec::new(),
            landmarks,
        };
        ic3.add_level(terms);
        ic3.renew_solvers(terms);
        ic3
    }

    fn add_level(&mut self, terms: &mut Terms) {
        let switch = terms.variable(Variable { name: "level".into(), sort: Sort::Bool, range: Range::default() });
        self.stepper.declare(terms, switch);
        self.levels.push(FrameLevel { switch, cubes: Vec::new() });
    }

    /// The solvers must be renewed next.
    fn collect_garbage(&mut self, terms: &mut Terms) {
        let (old, base) = (std::mem::replace(terms, self.base.clone()), self.base.len());
        let (mut images, switches) =
            (TermMap::default(), self.levels.iter().map(|level| level.switch).collect::<Vec<_>>());
        let cubes = self
            .levels
            .iter_mut()
            .flat_map(|level| &mut level.cubes)
            .chain(self.obligations.iter_mut().map(|obligation| &mut obligation.cube));
        let mut carry = |root: Term| {
            for term in old.cone_until(&[root], |term| term.index() < base || images.contains_key(&term)) {
                let operands: Vec<Term> =
                    old.operands(term).iter().map(|operand| *images.get(operand).unwrap_or(operand)).collect();
                images.insert(term, terms.copy_node(&old, term, &operands));
            }
            *images.get(&root).unwrap_or(&root)
        };
        for literal in cubes.flatten() {
            if let CubeLiteral::Formula(formula) = literal {
                *formula = carry(*formula);
            }
        }
        self.levels.iter_mut().zip(switches).for_each(|(level, switch)| level.switch = carry(switch));
        self.unrolling = Unrolling::new(&self.system);
    }

    fn renew_solvers(&mut self, terms: &mut Terms) {
        self.queries = 0;
        self.starter = Solver::new(self.options.clone());
        self.unrolling.extend(terms, &mut self.starter, 0);
        self.starter.assert(terms, self.system.init);
        self.stepper = one_step(terms, &mut self.unrolling, &self.options);
        for formula in [terms.not(self.system.target), terms.implies(self.levels[0].switch, self.system.init)] {
            self.stepper.assert(terms, formula);
        }
        for FrameLevel { switch, cubes } in &self.levels {
            self.stepper.declare(terms, *switch);
            cubes.iter().for_each(|cube| exclude(&mut self.stepper, terms, *switch, cube));
        }
    }

    pub(super) fn turn(&mut self, terms: &mut Terms, budget: &mut QueryBudget) -> Turn {
        if self.queries > self.options.tuning.ic3_queries_per_solver {
            if terms.len() > 2 * self.base.len() + self.options.tuning.ic3_spare_terms {
                self.collect_garbage(terms);
            }
            self.renew_solvers(terms);
        }
        let turn = match self.obligations.last().cloned() {
            Some(Obligation { cube, level }) => self.discharge(terms, budget, cube, level),
            None => self.look_for_danger(terms, budget),
        };
        turn.unwrap_or(Turn::Postpone)
    }

    fn look_for_danger(&mut self, terms: &mut Terms, budget: &mut QueryBudget) -> Result<Turn, Unsettled> {
        let (top, target) = (self.levels.len() - 1, self.unrolling.at(terms, self.system.target, 1));
        match self.ask(terms, budget, top, &[target])? {
            Some(state) => Ok(self.oblige(terms, &state, top)),
            None => {
                self.add_level(terms);
                self.push_lemmas(terms, budget)
            }
        }
    }

    /// A state of frame 0 that leads to the target is a trace, which is not for this search to report.
    fn oblige(&mut self, terms: &mut Terms, state: &Valuation, level: usize) -> Turn {
        let mut cube = cube::around(state, &self.system.variables, terms);
        cube.extend(cube::orderings(&cube, terms));
        self.obligations.push(Obligation { cube, level });
        if level == 0 { Turn::GiveUp } else { Turn::Continue }
    }

    fn discharge(
        &mut self,
        terms: &mut Terms,
        budget: &mut QueryBudget,
        cube: Cube,
        level: usize,
    ) -> Result<Turn, Unsettled> {
        if self.meets_init(terms, budget, &cube) {
            return Ok(Turn::GiveUp);
        }
        let cube = match self.reach(terms, budget, &cube, level)? {
            Blocking::EnteredFrom(state) => return Ok(self.oblige(terms, &state, level - 1)),
            Blocking::Blocked(core) => self.generalize(terms, budget, core, level),
        };
        let mut level = level;
        while level + 1 < self.levels.len()
            && matches!(self.reach(terms, budget, &cube, level + 1), Ok(Blocking::Blocked(_)))
        {
            level += 1;
        }
        self.add_lemma(terms, cube, level);
        self.obligations.pop();
        Ok(Turn::Continue)
    }

    fn add_lemma(&mut self, terms: &mut Terms, cube: Cube, level: usize) {
        self.levels[..=level].iter_mut().for_each(|lower| lower.cubes.retain(|old| !cube::contains(&cube, old)));
        exclude(&mut self.stepper, terms, self.levels[level].switch, &cube);
        self.levels[level].cubes.push(cube);
    }

    fn push_lemmas(&mut self, terms: &mut Terms, budget: &mut QueryBudget) -> Result<Turn, Unsettled> {
        for level in 1..self.levels.len() - 1 {
            for cube in self.levels[level].cubes.clone() {
                if self.levels[level].cubes.contains(&cube)
                    && matches!(self.reach(terms, budget, &cube, level + 1)?, Blocking::Blocked(_))
                {
                    self.add_lemma(terms, cube, level + 1);
                }
            }
            if self.levels[level].cubes.is_empty() {
                let cubes = self.levels[level..].iter().flat_map(|level| &level.cubes);
                return Ok(Turn::Proved { lemmas: cubes.map(|cube| clause(cube, terms)).collect(), span: 1 });
            }
        }
        Ok(Turn::Continue)
    }

    /// Drops literals, and then moves each bound outward by bisection, as far as the cube stays blocked.
    fn generalize(&mut self, terms: &mut Terms, budget: &mut QueryBudget, mut cube: Cube, level: usize) -> Cube {
        for literal in cube.clone() {
            if cube.contains(&literal) {
                let without: Cube = cube.iter().filter(|&other| *other != literal).cloned().collect();
                cube = self.blocked_part(terms, budget, &without, level).unwrap_or(cube);
            }
        }
        for place in 0..cube.len() {
            let weakenings = cube[place].weakenings(terms, &self.landmarks);
            let holds = weakenings.partition_point(|weaker| {
                let mut wider = cube.clone();
                wider[place] = weaker.clone();
                self.blocked_part(terms, budget, &wider, level).is_some()
            });
            // The bisection has tried this very one, so it is right even if blocking is not monotone.
            holds.checked_sub(1).inspect(|&last| cube[place] = weakenings[last].clone());
        }
        cube
    }

    fn blocked_part(
        &mut self,
        terms: &mut Terms,
        budget: &mut QueryBudget,
        cube: &[CubeLiteral],
        level: usize,
    ) -> Option<Cube> {
        if self.meets_init(terms, budget, cube) {
            return None;
        }
        if let Ok(Blocking::Blocked(core)) = self.reach(terms, budget, cube, level) { Some(core) } else { None }
    }

    fn meets_init(&mut self, terms: &mut Terms, budget: &mut QueryBudget, cube: &[CubeLiteral]) -> bool {
        let literals: Vec<Term> = cube.iter().map(|literal| literal.term(terms)).collect();
        !matches!(budget.solve(&mut self.starter, terms, &literals), Answer::Unsatisfiable)
    }

    /// Whether a step from the frame below `level`, and from outside the cube, can enter it. It holds no initial state.
    fn reach(
        &mut self,
        terms: &mut Terms,
        budget: &mut QueryBudget,
        cube: &[CubeLiteral],
        level: usize,
    ) -> Result<Blocking, Unsettled> {
        let now: Vec<Term> = cube.iter().map(|literal| literal.term(terms)).collect();
        let next: Vec<Term> = now.iter().map(|&literal| self.unrolling.at(terms, literal, 1)).collect();
        let outside = clause(cube, terms);
        if let Some(state) = self.ask(terms, budget, level - 1, &[&[outside], &next[..]].concat())? {
            return Ok(Blocking::EnteredFrom(state));
        }
        let mut is_needed: Vec<bool> = next.iter().map(|literal| self.stepper.core().contains(literal)).collect();
        let part = |is_needed: &[bool]| -> Cube {
            cube.iter()
                .zip(is_needed)
                .filter(|(_, is_needed)| **is_needed)
                .map(|(literal, _)| literal.clone())
                .collect()
        };
        if is_needed.contains(&false) && self.meets_init(terms, budget, &part(&is_needed)) {
            let is_apart = !self.meets_init(terms, budget, cube);
            is_needed
                .iter_mut()
                .zip(&now)
                .for_each(|(is_needed, literal)| *is_needed |= !is_apart || self.starter.core().contains(literal));
        }
        Ok(Blocking::Blocked(part(&is_needed)))
    }

    /// A state of `frame` with a step that meets the assumptions. A candidate will do, since proofs are checked later.
    fn ask(
        &mut self,
        terms: &mut Terms,
        budget: &mut QueryBudget,
        frame: usize,
        assumptions: &[Term],
    ) -> Result<Option<Valuation>, Unsettled> {
        self.queries += 1;
        let switches: Vec<Term> = self
            .levels
            .iter()
            .enumerate()
            .map(|(level, FrameLevel { switch, .. })| if level >= frame { *switch } else { terms.not(*switch) })
            .collect();
        let all = terms.and(&switches);
        match budget.solve(&mut self.stepper, terms, &[&[all], assumptions].concat()) {
            Answer::Unsatisfiable => Ok(None),
            Answer::Satisfiable(witness) => Ok(Some(witness.valuation)),
            Answer::Candidate(valuation) => Ok(Some(valuation)),
            Answer::Unknown => Err(Unsettled),
        }
    }
}

fn clause(cube: &[CubeLiteral], terms: &mut Terms) -> Term {
    let inside = cube::conjunction(cube, terms);
    terms.not(inside)
}

fn exclude(solver: &mut Solver, terms: &mut Terms, switch: Term, cube: &[CubeLiteral]) {
    let outside = clause(cube, terms);
    let lemma = terms.implies(switch, outside);
    solver.assert(terms, lemma);
}
