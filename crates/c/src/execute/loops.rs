//! Loops. The first iterations are unrolled, and all later ones are covered by one more from arbitrary values.

use std::collections::BTreeSet;
use std::rc::Rc;

use isat3_csyntax::ast::{Expression, Loop, Node};

use super::state::{Cell, State};
use super::{Executor, ObjectId};
use crate::Cut;
use crate::survey::BlockKind;
use crate::types::INDEX;

/// Unrolling ends when these are used up. An iteration costs least if no path left it, and most if its test was open.
const CREDIT: u32 = 20_000;
const COST_WITH_EXIT: u32 = 500;
const COST_WITH_OPEN_TEST: u32 = 2_000;
const TERMS_FOR_ONE_LOOP: usize = 100_000;

/// Runs from the head of the loop to its back edge, and says whether the loop's test was open.
type Iteration<'i, 'a> = &'i mut dyn FnMut(&mut Executor<'a>) -> bool;
type Test<'a> = Option<&'a Node<Expression>>;

impl<'a> Executor<'a> {
    pub(super) fn run_loop(&mut self, parts: &'a Loop) {
        let [before, step, after] = [&parts.test_before, &parts.step, &parts.test_after].map(Option::as_deref);
        let body = &parts.body;
        self.departures += usize::from(
            self.survey
                .labels
                .range(body.span.start..body.span.end)
                .any(|(_, switch)| switch.is_some_and(|switch| switch < body.span.start)),
        );
        self.breakable(|executor| {
            executor.repeat(&mut |executor| {
                let was_open = executor.test(before);
                let outer = std::mem::take(&mut executor.jumps.continues);
                executor.block(body, BlockKind::LoopBody);
                let continues = std::mem::replace(&mut executor.jumps.continues, outer);
                executor.join(continues);
                step.map(|step| executor.evaluate(step));
                executor.test(after) || was_open || before.or(after).is_none()
            });
        });
    }

    fn test(&mut self, test: Test<'a>) -> bool {
        let Some(test) = test else { return false };
        let condition = self.condition(test);
        let leaving = self.split(condition);
        self.jumps.breaks.extend(Some(leaving).filter(|leaving| leaving.guard != self.fold.no));
        !self.fold.is_constant(condition.holds)
            || matches!(test.node, Expression::Number(_))
            || matches!(&test.node, Expression::Name(name) if name == "true")
    }

    /// `rest` runs from the label to the end of its compound statement.
    pub(super) fn goto_loop(&mut self, label: usize, rest: &mut dyn FnMut(&mut Self)) {
        // Parked in `jumps`, so that a summary that starts again takes them back.
        let exit = usize::MAX - label;
        self.repeat(&mut |executor| {
            rest(executor);
            let (finished, again) = (executor.leave(), executor.jumps.to_labels.remove(&label).unwrap_or_default());
            executor.jumps.to_labels.entry(exit).or_default().push(finished);
            executor.join(again);
            true
        });
        let finished = self.jumps.to_labels.remove(&exit).unwrap_or_default();
        self.join(finished);
    }

    fn repeat(&mut self, iteration: Iteration<'_, 'a>) {
        let (start, nesting) = (self.offset, 3u32.saturating_pow(self.loop_depth as u32));
        let (term_limit, mut credit) = (self.term_limit.min(self.fold.terms.len() + TERMS_FOR_ONE_LOOP), CREDIT);
        self.loop_depth += 1;
        let previous = loop {
            let head = self.state.clone();
            let cost = match iteration(self) {
                true => COST_WITH_OPEN_TEST.saturating_mul(nesting),
                false if self.state.guard != head.guard => COST_WITH_EXIT,
                false => nesting,
            };
            credit = credit.saturating_sub(cost);
            if self.must_stop() || self.is_dead() || credit == 0 || self.fold.terms.len() > term_limit {
                break head;
            }
        };
        if !self.is_dead() {
            self.summarize(self.changes(&previous).collect(), start, iteration);
        }
        self.loop_depth -= 1;
    }

    fn changes(&self, before: &State) -> impl Iterator<Item = (ObjectId, usize)> {
        let objects = before.objects.iter().filter(|_| !self.is_dead());
        let now = &self.state.objects;
        objects.flat_map(move |(&id, old)| {
            (0..old.len())
                .filter(move |&index| now.get(&id).and_then(|new| new.get(index)) != Some(&old[index]))
                .map(move |index| (id, index))
        })
    }

    /// Starts again whenever the iteration changes a cell that was taken to be constant.
    fn summarize(&mut self, mut varying: BTreeSet<(ObjectId, usize)>, start: usize, iteration: Iteration<'_, 'a>) {
        let (entry, jumps, records) = (self.state.clone(), self.jumps.clone(), self.records.clone());
        let mut strays = BTreeSet::new();
        self.departures += 1;
        loop {
            self.offset = start;
            varying.retain(|(id, index)| entry.objects.get(id).is_some_and(|cells| *index < cells.len()));
            let in_use = self.guessed_truth("the later iterations of the loop");
            (self.state.guard, self.state.doubt) = (self.fold.and(entry.guard, in_use), self.fold.yes);
            varying.iter().for_each(|&(id, index)| self.vary(id, index, strays.contains(&(id, index))));
            let head = self.state.clone();
            iteration(self);
            let object_at = |state: &State, &(id, index): &(ObjectId, usize)| {
                Some(state.objects.get(&id)?.get(index)?.pointee.as_ref()?.object)
            };
            let known = varying.len() + strays.len();
            varying.extend(self.changes(&head));
            strays.extend(
                varying.iter().filter(|cell| !self.is_dead() && object_at(&head, cell) != object_at(&self.state, cell)),
            );
            if self.is_late {
                return;
            } else if varying.len() + strays.len() == known {
                let last = self.leave();
                return self.record_cut(&varying, in_use, [&entry, &head, &last]);
            }
            for (id, index) in &strays {
                [&entry, &self.state.clone()]
                    .iter()
                    .filter_map(|state| state.objects.get(id)?.get(*index))
                    .for_each(|cell| self.leak(cell));
            }
            (self.state, self.jumps, self.records) = (entry.clone(), jumps.clone(), records.clone());
        }
    }

    /// A pointer stays within its object unless it `strays`.
    fn vary(&mut self, id: ObjectId, index: usize, strays: bool) {
        let (ty, old, what) = (
            self.objects[id].leaves[index].ty.ty.clone(),
            self.state.objects[&id][index].clone(),
            "the later iterations of the loop",
        );
        let cell = if old.pointee.is_some() && !strays {
            Cell { pointee: old.pointee, ..self.guess_cell(&INDEX, what) }
        } else {
            self.guess_cell(&ty, what)
        };
        self.state.objects.entry(id).and_modify(|cells| Rc::make_mut(cells)[index] = cell);
    }

    fn record_cut(
        &mut self,
        varying: &BTreeSet<(ObjectId, usize)>,
        in_use: isat3_term::Term,
        [entry, head, last]: [&State; 3],
    ) {
        let term = |state: &State, &(id, index): &(ObjectId, usize)| Some(state.objects.get(&id)?.get(index)?.term);
        let is_numeric = |cell: &&(ObjectId, usize)| {
            term(head, cell).is_some_and(|variable| self.fold.terms.as_variable(variable).is_some())
                && term(last, cell).is_some()
        };
        let values = |state: &State| varying.iter().filter(is_numeric).filter_map(|cell| term(state, cell)).collect();
        let cut = Cut {
            copies: vec![(in_use, values(head))],
            arrivals: vec![(entry.guard, values(entry)), (last.guard, values(last))],
        };
        self.records.cuts.push(cut);
    }
}
