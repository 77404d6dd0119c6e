//! Conflict analysis: resolves a conflict back to its first unique implication point.
//!
//! A bound enters as the oldest event that implies it, with the weakest cell that anyone needs of that event. What
//! is learned about bounds is therefore more general than what happened to be on the trail.

use isat3_tuning::Tuning;

use super::trail::Event;
use super::{Cause, Clauses, Order, Reason, Trail};
use crate::literal::{BoolVar, Bound, Cell, Kind, Lit, Premise};

/// Gives reasons for the deductions of narrowing rules.
pub trait Explain {
    /// Pushes facts that held when there were `time` events, and from which `constraint` yields `bound`.
    fn explain(&mut self, trail: &Trail, constraint: u32, bound: Bound, time: u32, premises: &mut Vec<Premise>);
}

/// Facts that cannot all hold. The first is the only one of the highest level.
pub struct Learned {
    pub premises: Vec<Premise>,
    pub glue: u32,
    pub backjump_level: u32,
}

pub(super) const NOT_NEEDED: Cell = Cell::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Unseen,
    Seen,
    Redundant,
    Irredundant,
}

/// A literal or an event.
#[derive(Clone, Copy)]
pub(super) enum Node {
    Lit(Lit),
    Event(u32),
}

/// Scratch space, which is clean between conflicts.
#[derive(Default)]
pub struct Marks {
    pub(super) booleans: Vec<Mark>,
    pub(super) needed: Vec<Cell>,
    pub(super) irredundant_events: Vec<bool>,
    pub(super) touched_booleans: Vec<BoolVar>,
    pub(super) touched_events: Vec<u32>,
    pub(super) levels: Vec<bool>,
    pub(super) premises: Vec<Premise>,
}

pub struct Analysis<'a> {
    pub(super) trail: &'a Trail,
    pub(super) clauses: &'a mut Clauses,
    pub(super) narrowing: &'a mut dyn Explain,
    pub(super) marks: &'a mut Marks,
    pub(super) tuning: &'a Tuning,
    /// Marked nodes of at least this level are resolved; the others are `kept`.
    floor: u32,
    open: usize,
    pub(super) kept: Vec<Node>,
    lit_cursor: usize,
    event_cursor: usize,
    pub work: u64,
}

impl<'a> Analysis<'a> {
    pub fn new(
        trail: &'a Trail,
        clauses: &'a mut Clauses,
        narrowing: &'a mut dyn Explain,
        marks: &'a mut Marks,
        tuning: &'a Tuning,
    ) -> Self {
        marks.booleans.resize(trail.boolean_count(), Mark::Unseen);
        if marks.needed.len() < trail.events.len() {
            marks.needed.resize(trail.events.len(), NOT_NEEDED);
            marks.irredundant_events.resize(trail.events.len(), false);
        }
        let (lit_cursor, event_cursor) = (trail.lits.len(), trail.events.len());
        let floor = trail.level();
        Analysis {
            trail,
            clauses,
            narrowing,
            marks,
            tuning,
            floor,
            open: 0,
            kept: Vec::new(),
            lit_cursor,
            event_cursor,
            work: 20,
        }
    }

    /// Some premise must be of the current level, which is not 0.
    pub fn learn(&mut self, conflict: &[Premise], order: &mut Order) -> Learned {
        conflict.iter().for_each(|&premise| self.mark(premise));
        let implication_point = loop {
            let node = self.newest_open();
            if self.open == 0 {
                break node;
            }
            self.resolve(node);
        };
        for &var in &self.marks.touched_booleans {
            // Deciding leftover real split points would only cut the box at random.
            if self
                .trail
                .atoms
                .get(var)
                .is_none_or(|atom| atom.threshold.is_some() || self.trail.kind(atom.var) != Kind::Real)
            {
                order.bump(var);
            }
        }
        self.marks.touched_events.iter().for_each(|&index| order.involve(self.event(index).side.var()));
        self.minimize();
        let nodes = std::iter::once(implication_point).chain(self.kept.iter().copied());
        Learned::new(self.trail, nodes.map(|node| self.premise(node)).collect())
    }

    /// The decisions from which the conflict follows.
    pub fn decisions_behind(&mut self, conflict: &[Premise]) -> Vec<Premise> {
        self.floor = 1;
        conflict.iter().for_each(|&premise| self.mark(premise));
        let mut decisions = Vec::new();
        while self.open > 0 {
            let node = self.newest_open();
            if self.is_decision(node) { decisions.push(self.premise(node)) } else { self.resolve(node) }
        }
        decisions
    }

    pub(super) fn is_decision(&self, node: Node) -> bool {
        match node {
            Node::Lit(lit) => self.trail.reason(lit.var()) == Reason::Decision,
            Node::Event(index) => self.event(index).cause == Cause::Decision,
        }
    }

    pub(super) fn event(&self, index: u32) -> &'a Event {
        &self.trail.events[index as usize]
    }

    pub(super) fn premise(&self, node: Node) -> Premise {
        match node {
            Node::Lit(lit) => Premise::Lit(lit),
            Node::Event(index) => {
                Premise::Bound(Bound { side: self.event(index).side, cell: self.marks.needed[index as usize] })
            }
        }
    }

    /// The atom to learn in place of a bound. Real atoms are always preferred: the simplex knows them exactly.
    fn atom_for(&self, event: &Event, needed: Cell) -> Option<Lit> {
        let Cause::Atom(lit) = event.cause else { return None };
        (needed == event.cell || self.trail.limit(event.side).kind == Kind::Real).then_some(lit)
    }

    #[inline]
    fn mark(&mut self, premise: Premise) {
        match premise {
            Premise::Lit(lit) => self.mark_lit(lit),
            Premise::Bound(bound) => self.mark_bound(bound),
        }
    }

    #[inline]
    fn mark_lit(&mut self, lit: Lit) {
        let var = lit.var();
        let level = self.trail.level_of(var);
        if level == 0 || self.marks.booleans[var.index()] != Mark::Unseen {
            return;
        }
        self.marks.booleans[var.index()] = Mark::Seen;
        self.marks.touched_booleans.push(var);
        if level < self.floor {
            self.kept.push(Node::Lit(lit));
        } else if self.trail.reason(var) == Reason::LateAtom {
            self.mark_bound(self.trail.condition_of(lit));
        } else {
            self.open += 1;
        }
    }

    fn mark_bound(&mut self, bound: Bound) {
        self.work += 2;
        let Some(index) = self.trail.event_for(bound) else { return };
        let event = self.event(index);
        if let Some(lit) = self.atom_for(event, bound.cell) {
            return self.mark_lit(lit);
        }
        let needed = &mut self.marks.needed[index as usize];
        if *needed == NOT_NEEDED {
            self.marks.touched_events.push(index);
            if event.level < self.floor { self.kept.push(Node::Event(index)) } else { self.open += 1 }
        }
        *needed = bound.cell.min(*needed);
    }

    /// Walks down both stacks in the order of time.
    fn newest_open(&mut self) -> Node {
        self.open -= 1;
        loop {
            let event = self.event_cursor.checked_sub(1);
            if let Some(index) = event.filter(|&index| self.trail.events[index].lits_before as usize >= self.lit_cursor)
            {
                self.event_cursor = index;
                if self.marks.needed[index] != NOT_NEEDED {
                    return Node::Event(index as u32);
                }
            } else {
                self.lit_cursor -= 1;
                let lit = self.trail.lits[self.lit_cursor];
                if self.marks.booleans[lit.var().index()] != Mark::Unseen {
                    return Node::Lit(lit);
                }
            }
        }
    }

    fn resolve(&mut self, node: Node) {
        if let Node::Lit(lit) = node
            && let Reason::Clause(clause) = self.trail.reason(lit.var())
        {
            self.clauses.mark_used(clause);
            let length = self.clauses.literals(clause).len();
            self.work += 3 + length as u64 / 2;
            // The propagated literal is marked already, so it needs no exception.
            return (0..length).for_each(|place| self.mark_lit(!self.clauses.literals(clause)[place]));
        }
        self.push_antecedents(node, self.premise(node));
        while let Some(premise) = self.marks.premises.pop() {
            self.mark(premise);
        }
    }

    /// Pushes onto the scratch premises why `fact`, which `node` established, holds.
    pub(super) fn push_antecedents(&mut self, node: Node, fact: Premise) {
        let premises = &mut self.marks.premises;
        let before = premises.len();
        match (node, fact) {
            (Node::Event(index), Premise::Bound(bound)) => match self.trail.events[index as usize].cause {
                Cause::Atom(lit) => premises.push(Premise::Lit(lit)),
                Cause::Constraint(constraint) => {
                    self.work += 25;
                    self.narrowing.explain(self.trail, constraint, bound, index, premises);
                }
                Cause::Stored(stored) => premises.extend_from_slice(&self.trail.stored(stored).0),
                Cause::Decision => unreachable!("decisions are not resolved"),
            },
            (Node::Lit(lit), _) => match self.trail.reason(lit.var()) {
                Reason::Clause(clause) => {
                    let others = self.clauses.literals(clause).iter().filter(|&&other| other != lit);
                    premises.extend(others.map(|&other| Premise::Lit(!other)));
                }
                Reason::Bound | Reason::LateAtom => premises.push(Premise::Bound(self.trail.condition_of(lit))),
                Reason::Decision => unreachable!("decisions are not resolved"),
            },
            (Node::Event(_), Premise::Lit(_)) => unreachable!("events establish bounds"),
        }
        self.work += 2 + (premises.len() - before) as u64;
    }
}

impl Drop for Analysis<'_> {
    fn drop(&mut self) {
        let Marks { booleans, needed, irredundant_events, touched_booleans, touched_events, .. } = self.marks;
        touched_booleans.drain(..).for_each(|var| booleans[var.index()] = Mark::Unseen);
        for index in touched_events.drain(..) {
            (needed[index as usize], irredundant_events[index as usize]) = (NOT_NEEDED, false);
        }
    }
}

impl Learned {
    /// The first premise must be the only one of the highest level.
    pub fn new(trail: &Trail, mut premises: Vec<Premise>) -> Learned {
        drop_weaker_bounds(trail, &mut premises);
        let mut levels: Vec<u32> = premises.iter().map(|&premise| trail.premise_level(premise)).collect();
        let second = (1..premises.len()).max_by_key(|&place| levels[place]);
        let backjump_level = second.map_or(0, |place| levels[place]);
        second.inspect(|&place| premises.swap(1, place));
        levels.sort_unstable();
        levels.dedup();
        Learned { premises, glue: levels.len() as u32, backjump_level }
    }
}

/// Removes each premise, other than the first, that a stronger bound on the same side implies.
fn drop_weaker_bounds(trail: &Trail, premises: &mut Vec<Premise>) {
    let meaning = |premise: Premise| match premise {
        Premise::Bound(bound) => Some((bound, bound)),
        Premise::Lit(lit) => {
            let atom = trail.atoms.get(lit.var())?;
            Some((atom.consequence(lit.is_positive()), atom.condition(lit.is_positive())))
        }
    };
    let bounds = premises.iter().enumerate().filter_map(|(place, &premise)| {
        meaning(premise).map(|(given, required)| (given.side, given.cell, place, required.cell))
    });
    let mut bounds: Vec<_> = bounds.collect();
    bounds.sort_unstable();
    let mut implied = Vec::new();
    for run in bounds.chunk_by(|a, b| a.0 == b.0) {
        implied.extend(run[1..].iter().filter(|weaker| weaker.2 != 0 && run[0].1 <= weaker.3).map(|weaker| weaker.2));
    }
    implied.sort_unstable();
    for place in implied.into_iter().rev() {
        premises.swap_remove(place);
    }
}
