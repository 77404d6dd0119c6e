//! Coverage-guided search. For each outcome of each comparison it keeps the case that came nearest, and works on those.

mod case;
mod hints;
mod moves;
mod polish;
mod trial;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use isat3_c::ir::{Base, Content, FunctionId, Operand, Role};
use isat3_host::Stop;
use rustc_hash::FxHashMap;

use crate::coverage::{Distances, Goal};
use crate::inputs::{Call, Read};
use crate::machine::{End, Machine, World};
pub use case::{Case, Steps};
use hints::Hints;
use trial::{Outcome, Trial};

const LONGEST_SEQUENCE: u32 = 5000;
const STEPS_BETWEEN_LOOKS: u64 = 50_000;

/// Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    is_unclean: bool,
    has_obstacle: bool,
    end: End,
    blemishes: u32,
}

#[derive(Clone)]
struct Found {
    case: Arc<Case>,
    cost: Cost,
    /// Of its last call.
    steps: u64,
    stopped_at: Option<(FunctionId, u32)>,
    is_polished: bool,
    attempts: u32,
}

#[derive(Clone)]
struct Target {
    root: FunctionId,
    goal: Goal,
    case: Arc<Case>,
    /// Since it last came nearer.
    attempts: u32,
}

/// For roots that share static variables.
#[derive(Clone)]
pub struct Search {
    roots: Vec<FunctionId>,
    /// Those that outside code can call before it has been handed anything.
    first_roots: Vec<FunctionId>,
    has_state: bool,
    hints: Hints,
    /// For each root, the blocks of the functions that it may call.
    scopes: FxHashMap<FunctionId, Vec<usize>>,
    random: fastrand::Rng,
    distances: FxHashMap<FunctionId, Distances>,
    targets: Vec<Target>,
    places: FxHashMap<(FunctionId, Goal), usize>,
    found: BTreeMap<usize, Found>,
    /// Those of the focus of the last trial.
    reads: Vec<Read>,
    cursor: usize,
    sweeps: u32,
    /// The work at which to pause.
    limit: u64,
    next_look: u64,
    stop: Stop,
}

impl World<'_> {
    /// The entries, the interrupt handlers, and the functions in constant tables that other files can name.
    pub fn callable(&self) -> BTreeSet<FunctionId> {
        let program = self.program;
        let is_visible = |id: &u32| program.has_all_entries && program.global(*id).is_external;
        let (mut pending, mut seen) = (
            (0..program.globals.len() as u32).filter(is_visible).map(Base::Global).collect::<Vec<_>>(),
            BTreeSet::new(),
        );
        while let Some(base) = pending.pop() {
            if let (true, Base::Global(id)) = (seen.insert(base), base) {
                let held = program.global(id).image.iter().filter_map(|piece| {
                    if let Content::Value(_, Operand::Address(base, _)) = piece.content { Some(base) } else { None }
                });
                pending.extend(held);
            }
        }
        let is_callable =
            |&id: &FunctionId| seen.contains(&Base::Function(id)) || program.function(id).role == Role::Interrupt;
        self.flow.roots.iter().copied().filter(is_callable).chain(program.entries.iter().copied()).collect()
    }
}

impl Search {
    pub fn new(world: &World, roots: &[FunctionId], callable: &BTreeSet<FunctionId>, has_state: bool) -> Search {
        let roots: Vec<FunctionId> = roots.iter().copied().filter(|&root| world.program.code(root).is_some()).collect();
        let closures: Vec<BTreeSet<FunctionId>> = roots.iter().map(|&root| world.flow.closure(root).calls).collect();
        let blocks = |functions: &BTreeSet<FunctionId>| {
            functions.iter().flat_map(|&id| world.program.function(id).blocks.clone()).collect()
        };
        let (distances, targets, places, found, reads, stop) = Default::default();
        Search {
            first_roots: roots.iter().copied().filter(|root| callable.contains(root)).collect(),
            has_state: !world.program.is_snippet && (has_state || roots.iter().any(|root| !callable.contains(root))),
            hints: Hints::of(world.program, closures.iter().flatten().copied().collect::<BTreeSet<_>>().into_iter()),
            scopes: roots.iter().copied().zip(closures.iter().map(blocks)).collect(),
            random: fastrand::Rng::with_seed(1),
            roots,
            distances,
            targets,
            places,
            found,
            reads,
            cursor: 0,
            sweeps: 0,
            limit: 0,
            next_look: 0,
            stop,
        }
    }

    /// The blocks that have been reached, each with the best case so far and a rank, which is less for a better one.
    pub fn witnesses(&self) -> impl Iterator<Item = (usize, &Arc<Case>, impl Ord + Copy + use<>)> {
        self.found.iter().map(|(&block, found)| (block, &found.case, (found.cost, found.case.length)))
    }

    /// Whether the block has a witness that ends cleanly.
    pub fn has_clean(&self, block: usize) -> bool {
        self.found.get(&block).is_some_and(|found| !found.cost.is_unclean)
    }

    /// How and where the best run through the block stops, if it does not end cleanly.
    pub fn dead_end(&self, block: usize) -> Option<(End, FunctionId, u32)> {
        let found = self.found.get(&block).filter(|found| found.cost.is_unclean)?;
        found.stopped_at.map(|(function, line)| (found.cost.end, function, line))
    }

    /// A copy that makes other random choices, for another job.
    pub fn fork(&mut self) -> Search {
        Search { random: self.random.fork(), ..self.clone() }
    }

    /// Takes over the cases of a fork that reach new blocks.
    pub fn adopt_fork(&mut self, machine: &mut Machine, fork: &Search, stop: &Stop) {
        for (block, found) in &fork.found {
            if !self.found.contains_key(block) {
                self.offer(machine, found.case.before.clone(), vec![(found.case.call.clone(), 1)], stop);
            }
        }
    }

    /// Cases that came near to the block.
    pub fn near(&self, block: usize) -> impl Iterator<Item = &Arc<Case>> {
        let leads_there =
            move |target: &&Target| self.hints.blocks.get(&target.goal).is_some_and(|blocks| blocks.contains(&block));
        self.targets.iter().rev().filter(leads_there).map(|target| &target.case)
    }

    /// Cases that cover different things.
    pub fn cases(&self) -> impl Iterator<Item = &Arc<Case>> {
        self.targets.iter().map(|target| &target.case)
    }

    /// Tries calls that were found by other means.
    pub fn offer(&mut self, machine: &mut Machine, start: Option<Arc<Case>>, steps: Steps, stop: &Stop) {
        (self.limit, self.next_look, self.stop) = (u64::MAX, 0, stop.clone());
        self.evaluate(machine, &Trial { start, focus: 0, steps }, None);
    }

    /// Goes on for about so many steps, or while any block is `wanted`.
    pub fn explore(&mut self, machine: &mut Machine, wanted: &dyn Fn(usize) -> bool, budget: u64, stop: &Stop) {
        (self.limit, self.next_look, self.stop) = (machine.work.saturating_add(budget), 0, stop.clone());
        while !self.is_spent(machine) {
            let is_open = |search: &Search, block: usize| wanted(block) && !search.has_clean(block);
            let busy: BTreeSet<FunctionId> = self
                .roots
                .iter()
                .copied()
                .filter(|root| self.scopes[root].iter().any(|&block| is_open(self, block)))
                .collect();
            if busy.is_empty() || self.first_roots.is_empty() {
                return;
            }
            if self.cursor == 0 {
                self.start_afresh(machine, &busy);
                self.repair(machine, wanted);
            }
            while self.cursor < self.targets.len() {
                let &Target { root, goal, attempts, .. } = &self.targets[self.cursor];
                let is_direct =
                    self.hints.blocks.get(&goal).is_some_and(|blocks| blocks.iter().any(|&block| is_open(self, block)));
                let is_missed = self.distances[&root].get(goal) > 0;
                let odds = match (is_direct, is_missed) {
                    _ if !busy.contains(&root) && !self.has_state => 0,
                    (true, true) => 1 + attempts / 24,
                    (true, false) => 2 + attempts / 4,
                    (false, true) => 3 + 2 * attempts,
                    (false, false) => 30,
                };
                if odds > 0 && (self.sweeps > 0 || is_direct && is_missed) && self.random.u32(..odds) == 0 {
                    self.targets[self.cursor].attempts += 1;
                    self.attempt(machine, self.cursor);
                }
                self.cursor += 1;
                machine.work += 4;
                if self.is_spent(machine) {
                    return;
                }
            }
            (self.cursor, self.sweeps) = (0, self.sweeps + 1);
        }
    }

    fn is_spent(&mut self, machine: &Machine) -> bool {
        if machine.work >= self.next_look {
            self.next_look = machine.work + STEPS_BETWEEN_LOOKS;
            self.limit = if self.stop.is_due() { 0 } else { self.limit };
        }
        machine.work >= self.limit
    }

    fn start_afresh(&mut self, machine: &mut Machine, busy: &BTreeSet<FunctionId>) {
        for root in self.roots.iter().copied().filter(|root| self.has_state || busy.contains(root)).collect::<Vec<_>>()
        {
            for turn in 0..if self.sweeps == 0 { 7 } else { 4 } {
                let seed = if self.sweeps == 0 { turn } else { self.random.u64(1..) };
                let is_first = self.first_roots.contains(&root) && (!self.has_state || self.sweeps == 0 || turn == 0);
                let start = if is_first { None } else { self.any_case().filter(|case| case.length < LONGEST_SEQUENCE) };
                if !self.is_spent(machine) {
                    self.evaluate(
                        machine,
                        &Trial { start, steps: vec![(Call::new(root, seed).into(), 1)], focus: 0 },
                        None,
                    );
                }
            }
        }
    }

    fn any_case(&mut self) -> Option<Arc<Case>> {
        self.random.choice(&self.targets).map(|target| target.case.clone())
    }
}
