//! Divides a problem that has outlasted its budget, where the search so far suggests. Any division is valid.

use isat3_term::{Term, Terms};
use rug::Rational;

use super::Search;
use crate::branch::best_split;
use crate::control::{Halt, Halted};
use crate::encode::{Encoder, Handle};
use crate::literal::{Bound, Kind, Lit, NumVar, Premise};
use crate::network::{LinearForm, Relation};
use crate::state::State;

#[derive(Clone, Debug, PartialEq)]
pub enum Split {
    Formula(Term),
    /// A declared variable. For a float, the limit is a rank.
    AtMost(Term, Rational),
}

pub type Cube = Vec<(Split, bool)>;

impl Split {
    pub(super) fn literal(
        &self,
        state: &mut State,
        encoder: &mut Encoder,
        terms: &Terms,
        halt: &Halt,
    ) -> Result<Lit, Halted> {
        let (variable, limit) = match self {
            Split::Formula(formula) => return encoder.literal(state, terms, *formula, halt),
            Split::AtMost(variable, limit) => (*variable, limit),
        };
        let Some(Handle::Number(var) | Handle::Float { rank: var, .. }) = encoder.handle(variable) else {
            unreachable!("bounds are on declared numbers")
        };
        let excess = LinearForm::variable(var).minus(LinearForm::constant(limit.clone().into()));
        Ok(encoder.builder(state).compare(excess, Relation::AtMost))
    }
}

struct Divider<'a> {
    search: &'a mut Search,
    /// The most active first.
    formulas: Vec<(Term, Lit)>,
    /// Those that conflicts have involved, if there are any.
    numbers: Vec<(Term, NumVar)>,
    is_stopped: &'a dyn Fn() -> bool,
}

impl Search {
    /// At most so many cubes, which cover everything and do not overlap. They are chosen under the assumptions.
    /// Only formulas that `may_split` are split on.
    pub fn cubes(&mut self, ways: usize, may_split: &dyn Fn(Term) -> bool, is_stopped: &dyn Fn() -> bool) -> Vec<Cube> {
        let (state, encoder) = (&mut self.context.state, &self.context.encoder);
        state.backtrack(0);
        state.propagate_at_root();
        let activity = |lit: Lit| state.order.activity(lit.var());
        let mut formulas: Vec<(Term, Lit)> = encoder.formulas().filter(|it| may_split(it.0)).collect();
        formulas.sort_by(|a, b| activity(b.1).total_cmp(&activity(a.1)).then(a.0.cmp(&b.0)));
        let mut numbers: Vec<(Term, NumVar)> = encoder
            .variables()
            .filter_map(|(term, handle)| match handle {
                Handle::Number(var) | Handle::Float { rank: var, .. } => Some((term, var)),
                Handle::Bool(_) => None,
            })
            .collect();
        if numbers.iter().any(|it| state.order.last_conflict_of(it.1).is_some()) {
            numbers.retain(|it| state.order.last_conflict_of(it.1).is_some());
        }
        let mut cubes = Vec::new();
        let ways = if state.is_refuted { 1 } else { ways };
        let assumptions = self.assumptions.clone();
        let mut divider = Divider { search: self, formulas, numbers, is_stopped };
        let is_open = ways > 1
            && assumptions.into_iter().all(|lit| {
                divider.search.context.state.trail.value(lit).unwrap_or_else(|| divider.enter(Premise::Lit(lit)))
            });
        divider.divide(&mut Vec::new(), if is_open { ways } else { 1 }, &mut cubes);
        self.context.state.backtrack(0);
        cubes
    }
}

impl Divider<'_> {
    fn divide(&mut self, cube: &mut Cube, ways: usize, cubes: &mut Vec<Cube>) {
        let chosen = (ways > 1 && !(self.is_stopped)()).then(|| self.choose()).flatten();
        let Some((split, sides)) = chosen else { return cubes.push(cube.clone()) };
        let gains = sides.map(|side| self.probe(side));
        // A side that fails at once needs no further division, and leaves its share to the other.
        let first = match gains {
            [None, _] => 1,
            [_, None] => ways - 1,
            _ => ways / 2,
        };
        for (place, ways) in [first, ways - first].into_iter().enumerate() {
            let level = self.search.context.state.trail.level();
            cube.push((split.clone(), place == 0));
            let ways = if self.enter(sides[place]) { ways } else { 1 };
            self.divide(cube, ways, cubes);
            cube.pop();
            self.search.context.state.backtrack(level);
        }
    }

    /// Whether propagation finds no conflict.
    fn enter(&mut self, side: Premise) -> bool {
        let state = &mut self.search.context.state;
        state.decide(side);
        state.propagate(state.statistics.work + state.tuning.turn).is_ok()
    }

    /// How much follows from a side. Nothing if it fails.
    fn probe(&mut self, side: Premise) -> Option<usize> {
        let trail = &self.search.context.state.trail;
        let (level, before) = (trail.level(), trail.lits.len() + trail.events.len());
        let holds = self.enter(side);
        let state = &mut self.search.context.state;
        let gain = state.trail.lits.len() + state.trail.events.len() - before;
        state.backtrack(level);
        holds.then_some(gain)
    }

    /// A formula while the search's conflicts are about formulas, and else the bound that it would split at.
    fn choose(&mut self) -> Option<(Split, [Premise; 2])> {
        let state = &self.search.context.state;
        let open = self.formulas.iter().copied().filter(|it| state.trail.value(it.1).is_none());
        let open: Vec<(Term, Lit)> = open.take(state.tuning.probed_formulas).collect();
        let least = state.order.highest_activity() * state.tuning.least_split_activity;
        let active: Vec<_> = open.iter().copied().filter(|it| state.order.activity(it.1.var()) > least).collect();
        self.best_formula(&active).or_else(|| self.best_bound()).or_else(|| self.best_formula(&open))
    }

    /// The one from which most follows on both sides.
    fn best_formula(&mut self, formulas: &[(Term, Lit)]) -> Option<(Split, [Premise; 2])> {
        let scored = formulas.iter().rev().filter_map(|&(formula, lit)| {
            let sides = [lit, !lit].map(Premise::Lit);
            Some((self.probe(sides[0])? * self.probe(sides[1])?, formula, sides))
        });
        scored.max_by_key(|it| it.0).map(|(_, formula, sides)| (Split::Formula(formula), sides))
    }

    fn best_bound(&mut self) -> Option<(Split, [Premise; 2])> {
        let bound = best_split(&mut self.search.context, self.numbers.iter().map(|it| it.1))?;
        let Bound { side, cell } = if bound.side.is_upper() { bound } else { !bound };
        let limit = match self.search.context.state.trail.kind(side.var()) {
            Kind::Integer => cell.into(),
            Kind::Real => Rational::from_f64(Kind::Real.value(cell).0)?,
        };
        let (variable, below) = (self.numbers.iter().find(|it| it.1 == side.var())?.0, Bound { side, cell });
        Some((Split::AtMost(variable, limit), [below, !below].map(Premise::Bound)))
    }
}
