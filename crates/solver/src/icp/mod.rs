//! Interval constraint propagation: narrowing rules that push bounds onto the trail and explain them on demand.
//!
//! Every rule finds any conflict it can see. Only improvements that are not conflicts may be passed over.

mod explanations;
mod gain_filter;
mod integer_row;
mod operation;
mod real_row;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use isat3_tuning::Tuning;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::cdcl::{Cause, Explain, Trail};
use crate::exact::Fraction;
use crate::inference::{Conflict, Rule};
use crate::literal::{Bound, Kind, Lit, NumVar, Premise, Side};
use crate::network::Operation;

use gain_filter::GainFilter;
use integer_row::IntegerRow;
use real_row::RealRow;

pub use explanations::Explanations;

enum Constraint {
    RealRow(RealRow),
    IntegerRow(IntegerRow),
    Operation(Operation),
}

/// Twice a constraint's index. An equation runs as two inequalities, and its mirrored one has the odd number.
type Task = u32;

/// Where a rule sends what it deduces.
struct Sink<'a> {
    trail: &'a mut Trail,
    gains: &'a mut GainFilter,
    task: Task,
    work: &'a mut u64,
}

impl Sink<'_> {
    /// Fails with the weakest bound that the rule yields and the trail contradicts.
    #[inline]
    fn offer(&mut self, bound: Bound) -> Result<(), Bound> {
        if bound.cell >= self.trail.limit(bound.side).cell {
            return Ok(());
        }
        if self.trail.contradicts(bound) {
            return Err(!self.trail.bound(-bound.side));
        }
        if self.gains.admits(self.trail, bound) {
            *self.work += 4;
            self.trail.tighten(bound, Cause::Constraint(self.task));
        }
        Ok(())
    }
}

pub struct Icp {
    constraints: Vec<Constraint>,
    /// The variable that each of them defines.
    pub defined: Vec<NumVar>,
    readers: Vec<SmallVec<[Task; 4]>>,
    guarded: FxHashMap<Lit, Vec<Task>>,
    queue: VecDeque<Task>,
    is_queued: Vec<bool>,
    events_seen: usize,
    lits_seen: usize,
    pub gains: GainFilter,
    /// Nothing unless a journal wants them.
    pub explanations: Option<Explanations>,
}

impl Icp {
    pub fn new(minimum_progress: f64, tuning: &'static Tuning) -> Self {
        Icp {
            constraints: Vec::new(),
            readers: Vec::new(),
            guarded: FxHashMap::default(),
            queue: VecDeque::new(),
            is_queued: Vec::new(),
            events_seen: 0,
            lits_seen: 0,
            defined: Vec::new(),
            explanations: None,
            gains: GainFilter::new(minimum_progress, tuning),
        }
    }

    pub fn add_variable(&mut self) {
        self.readers.extend([SmallVec::new(), SmallVec::new()]);
        self.gains.add_variable();
    }

    /// Adds `sum = form`, for a new variable `sum`.
    pub fn add_row(&mut self, trail: &Trail, sum: NumVar, form: &[(NumVar, Fraction)]) {
        let summands = form.iter().map(|(var, factor)| (var.side(!factor.is_negative()), factor.abs()));
        let summands: Vec<(Side, Fraction)> = summands.chain([(sum.lower(), Fraction::ONE)]).collect();
        let task = self.next_task();
        for (side, _) in &summands {
            self.readers[side.index()].push(task);
            self.readers[(-*side).index()].push(task + 1);
        }
        self.gains.watch_only_atoms(sum);
        form.iter().for_each(|(var, _)| self.use_as_operand(*var));
        let is_integer = summands.iter().all(|(side, _)| trail.kind(side.var()) == Kind::Integer);
        self.push(
            sum,
            match IntegerRow::new(&summands).filter(|_| is_integer) {
                Some(row) => Constraint::IntegerRow(row),
                None => Constraint::RealRow(RealRow::new(&summands)),
            },
        );
        self.enqueue(task + 1);
    }

    pub fn add_operation(&mut self, operation: Operation) {
        let task = self.next_task();
        for &var in operation.variables() {
            self.use_as_operand(var);
            var.sides().iter().for_each(|side| self.readers[side.index()].push(task));
        }
        if operation.guard != Lit::TRUE {
            self.guarded.entry(operation.guard).or_default().push(task);
        }
        self.push(operation.slots[0], Constraint::Operation(operation));
    }

    fn next_task(&self) -> Task {
        2 * self.constraints.len() as Task
    }

    fn push(&mut self, defined: NumVar, constraint: Constraint) {
        self.defined.push(defined);
        self.is_queued.extend([false; 2]);
        self.enqueue(self.next_task());
        self.constraints.push(constraint);
    }

    fn use_as_operand(&mut self, var: NumVar) {
        self.revisit(var);
        self.gains.watch_everything(var);
    }

    /// Runs the row of a sum again, because bounds on it that were passed over may matter now.
    pub fn revisit(&mut self, var: NumVar) {
        if self.gains.watches_only_atoms(var) {
            var.sides().into_iter().for_each(|side| self.enqueue(self.readers[side.index()][0]));
        }
    }

    #[inline]
    fn enqueue(&mut self, task: Task) {
        if !std::mem::replace(&mut self.is_queued[task as usize], true) {
            self.queue.push_back(task);
        }
    }

    pub fn backtrack(&mut self, trail: &Trail) {
        self.events_seen = self.events_seen.min(trail.events.len());
        self.lits_seen = self.lits_seen.min(trail.lits.len());
        self.queue.drain(..).for_each(|task| self.is_queued[task as usize] = false);
    }

    /// Runs rules until one assigns a literal, which the cheaper clauses should see first, or `work` passes `pause`.
    /// Returns whether nothing is left to run.
    pub fn propagate(&mut self, trail: &mut Trail, work: &mut u64, pause: u64) -> Result<bool, Conflict> {
        self.wake_guarded(trail);
        while self.lits_seen == trail.lits.len() && *work < pause {
            self.wake_readers(trail);
            let Some(task) = self.queue.pop_front() else { return Ok(true) };
            self.is_queued[task as usize] = false;
            let (sink, mirrored) = (&mut Sink { trail, gains: &mut self.gains, task, work }, task & 1 == 1);
            let narrowed = match &self.constraints[task as usize / 2] {
                Constraint::RealRow(row) => row.narrow(mirrored, sink),
                Constraint::IntegerRow(row) => row.narrow(mirrored, sink),
                Constraint::Operation(operation) => operation.narrow(sink),
            };
            if let Err(bound) = narrowed {
                let mut conflict = vec![Premise::Bound(!bound)];
                self.explain(trail, task, bound, trail.events.len() as u32, &mut conflict);
                return Err(trail.conflict(conflict, || self.rule_of(task)));
            }
        }
        Ok(false)
    }

    pub fn rule_of(&self, task: Task) -> Rule {
        Rule::Narrowing(self.defined[task as usize / 2])
    }

    fn wake_guarded(&mut self, trail: &Trail) {
        if !self.guarded.is_empty() {
            for &task in trail.lits[self.lits_seen..].iter().filter_map(|lit| self.guarded.get(lit)).flatten() {
                if !std::mem::replace(&mut self.is_queued[task as usize], true) {
                    self.queue.push_back(task);
                }
            }
        }
        self.lits_seen = trail.lits.len();
    }

    #[inline]
    fn wake_readers(&mut self, trail: &Trail) {
        while let Some(event) = trail.events.get(self.events_seen) {
            self.events_seen += 1;
            // Over the reals a constraint gains nothing from its own deductions; rounding to integers changes that.
            let source = match event.cause {
                Cause::Constraint(task) if trail.limit(event.side).kind == Kind::Real => task / 2,
                _ => Task::MAX,
            };
            for &task in &self.readers[event.side.index()] {
                if task / 2 != source && !std::mem::replace(&mut self.is_queued[task as usize], true) {
                    self.queue.push_back(task);
                }
            }
        }
    }
}

impl Explain for Icp {
    fn explain(&mut self, trail: &Trail, task: Task, bound: Bound, time: u32, premises: &mut Vec<Premise>) {
        let start = premises.len();
        match &self.constraints[task as usize / 2] {
            Constraint::RealRow(row) => row.explain(task & 1 == 1, trail, bound, time, premises),
            Constraint::IntegerRow(row) => row.explain(task & 1 == 1, trail, bound, time, premises),
            Constraint::Operation(operation) => operation.explain(trail, bound, time, premises),
        }
        if let Some(explanations) = &mut self.explanations {
            explanations.note(time, bound.cell, &premises[start..]);
        }
    }
}

#[inline]
fn mirror(side: Side, mirrored: bool) -> Side {
    if mirrored { -side } else { side }
}
