//! From a label to its question. Each is taken as answered at once, since a file with one wrong proof is rejected whole.

use isat3_crun::{Machine, World};
use isat3_cterms::{GuardId, Harness, Probe, Purpose, translate};
use isat3_proof::{Subject, formula_of};
use isat3_solver::Stop;
use isat3_term::{Op, Problem, Term};
use rustc_hash::FxHashSet;

use crate::bound::Bound;
use crate::group::{Group, groups};
use crate::query::Query;
use crate::schedule::effort;
use crate::{find, sequences};

const MISMATCH: &str = "the proof is about another program";

struct Translation {
    group: usize,
    harness: Harness,
    /// The ways that cannot be taken. Without a further condition, nor can any that goes on from there.
    refuted: FxHashSet<(GuardId, Option<Term>)>,
    /// The blocks that no sequence of calls reaches.
    silent: FxHashSet<usize>,
}

pub struct Questions<'a> {
    world: &'a World<'a>,
    stop: &'a Stop,
    groups: Vec<Group>,
    translation: Option<Translation>,
    /// For each block, the groups that may still reach it.
    unrefuted: Vec<Vec<usize>>,
    /// For each group, whether its writes are known to stay within their objects.
    is_within_bounds: Vec<bool>,
    pub dead: Vec<usize>,
}

impl Translation {
    fn key(&self, probe: Probe) -> (GuardId, Option<Term>) {
        (probe.guard, Some(probe.extra).filter(|&extra| self.harness.terms.op(extra) != Op::Bool(true)))
    }

    fn is_refuted(&self, &probe: &Probe) -> bool {
        self.refuted.contains(&self.key(probe))
            || self.harness.guards.path(probe.guard).any(|guard| self.refuted.contains(&(guard, None)))
    }

    /// Those of a block or, with none, of stray writes.
    fn probes(&self, block: Option<usize>) -> &[Probe] {
        block.map_or(&self.harness.corruptions, |block| self.harness.probes.get(&block).map_or(&[], Vec::as_slice))
    }
}

fn formula(query: Query) -> Subject {
    let (mut terms, formulas) = query.into_formulas();
    let problem = Problem::Formula(formula_of(&mut terms, &formulas));
    Subject { terms, problem, depths: None }
}

impl<'a> Questions<'a> {
    pub fn new(world: &'a World<'a>, stop: &'a Stop) -> Self {
        let (groups, mut unrefuted) = (groups(world.program, world.flow), vec![Vec::new(); world.program.blocks.len()]);
        groups
            .iter()
            .enumerate()
            .for_each(|(place, group)| group.blocks.iter().for_each(|&block| unrefuted[block].push(place)));
        Questions {
            world,
            stop,
            is_within_bounds: vec![false; groups.len()],
            groups,
            translation: None,
            unrefuted,
            dead: Vec::new(),
        }
    }

    /// Nothing for a label that needs no proof of its own.
    pub fn pose(&mut self, label: &str) -> Result<Option<Subject>, &'static str> {
        let words: Vec<&str> = label.split_ascii_whitespace().collect();
        let number = |word: &str| word.parse::<usize>().or(Err(MISMATCH));
        match words[..] {
            ["translation", group, level] => self.translate(number(group)?, number(level)?).map(|()| None),
            ["dead", block] => self.conclude(number(block)?).map(|()| None),
            ["invariants", ref bounds @ ..] => self.invariants(bounds).map(Some).ok_or(MISMATCH),
            ["calls", block] => self.calls(number(block)?).map(Some).ok_or(MISMATCH),
            ["way", block, probe, depth] => {
                let block = (block != "stray").then(|| number(block)).transpose()?;
                let depth = (depth != "whole").then(|| depth.parse().or(Err(MISMATCH))).transpose()?;
                self.way(block, number(probe)?, depth).map(Some).ok_or(MISMATCH)
            }
            _ => Err(MISMATCH),
        }
    }

    fn translate(&mut self, group: usize, level: usize) -> Result<(), &'static str> {
        self.close_translation();
        let (World { program, flow, ranges, .. }, subject) =
            (self.world, &self.groups.get(group).ok_or(MISMATCH)?.subject);
        let harness =
            translate(program, flow, ranges, subject, effort(level, Purpose::Proof).ok_or(MISMATCH)?, self.stop);
        let (harness, (refuted, silent)) =
            (harness.ok_or("the program could not be translated in time")?, Default::default());
        self.translation = Some(Translation { group, harness, refuted, silent });
        Ok(())
    }

    fn close_translation(&mut self) {
        let Some(translation) = self.translation.take() else { return };
        let is_refuted = |block| translation.probes(block).iter().all(|probe| translation.is_refuted(probe));
        self.is_within_bounds[translation.group] |= is_refuted(None);
        for &block in &self.groups[translation.group].blocks {
            if translation.silent.contains(&block) || is_refuted(Some(block)) {
                self.unrefuted[block].retain(|&group| group != translation.group);
            }
        }
    }

    fn conclude(&mut self, block: usize) -> Result<(), &'static str> {
        self.close_translation();
        let program = self.world.program;
        let is_plain = program.blocks.get(block).ok_or(MISMATCH)?.obstacle.is_none() && program.is_analysed[block];
        // After a stray write any code may run.
        let mut groups = self.groups.iter().zip(&self.is_within_bounds);
        let may_stray = groups.any(|(group, is_within)| !is_within && group.blocks.binary_search(&block).is_ok());
        if !is_plain || may_stray || !self.unrefuted[block].is_empty() {
            return Err("the proofs so far do not show that this block is dead");
        }
        self.dead.push(block);
        Ok(())
    }

    /// Can one fail of an arrival, while all hold of the copies?
    ///
    /// The state before the first call rests on no copy. Without that base, bounds that contradict each other would pass.
    fn invariants(&mut self, words: &[&str]) -> Option<Subject> {
        let harness = &mut self.translation.as_mut()?.harness;
        let bounds: Vec<Bound> = words.iter().map(|word| Bound::read(word, harness)).collect::<Option<_>>()?;
        let Harness { terms, cuts, .. } = harness;
        let kept: Vec<Term> = bounds.iter().map(|bound| bound.holds_of_all(terms, &cuts[bound.cut].arrivals)).collect();
        let assumed: Vec<Term> =
            bounds.iter().map(|bound| bound.holds_of_all(terms, &cuts[bound.cut].copies)).collect();
        let between_calls = bounds.iter().filter(|bound| bound.cut == 0);
        let base: Vec<Term> = between_calls.map(|bound| bound.holds_of_all(terms, &cuts[0].arrivals[..1])).collect();
        let [base, assumed, kept] = [base, assumed, kept].map(|formulas| terms.and(&formulas));
        let conjuncts = [terms.implies(base, assumed), terms.not(kept)];
        let subject = formula(Query::new(harness, &conjuncts, None));
        bounds.iter().for_each(|bound| _ = bound.note(&mut harness.terms, &mut harness.facts, &harness.cuts));
        Some(subject)
    }

    fn way(&mut self, block: Option<usize>, place: usize, depth: Option<u32>) -> Option<Subject> {
        let translation = self.translation.as_mut()?;
        let probe = *translation.probes(block).get(place)?;
        translation.refuted.insert(translation.key(probe));
        Some(formula(Query::new(&translation.harness, &translation.harness.conjuncts(probe), depth)))
    }

    fn calls(&mut self, block: usize) -> Option<Subject> {
        let translation = self.translation.as_mut()?;
        translation.silent.insert(block);
        let (harness, probes) = (&translation.harness, translation.probes(Some(block)));
        let (state, mut terms) =
            (find::state_after(&mut Machine::new(self.world), harness, None)?, harness.terms.clone());
        let problem = Problem::System(sequences::system(harness, &mut terms, probes, &state)?);
        Some(Subject { terms, problem, depths: None })
    }
}

#[cfg(test)]
mod tests {
    use isat3_solver::{Answer, Options, Solver};

    use super::*;

    #[test]
    fn invariants_must_hold_of_the_initial_state() {
        let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
        std::fs::write(&file, "static int g = 0; int f(void) { if (g == 5) return 7; g = 5; return 0; }").unwrap();
        let unit = isat3_c::Unit { path: file.path().into(), ..Default::default() };
        let program = isat3_c::read(&[unit], &[], &|| false).unwrap();
        let (flow, ranges, stop) =
            (isat3_c::flow::Flow::of(&program, &|| false).unwrap(), Default::default(), Stop::default());
        let world = World::new(&program, &flow, &ranges);
        for (bounds, are_invariant) in [
            ("0:0:at-least:0 0:0:at-most:5", true),
            ("0:0:at-most:0 0:0:at-least:1", false),
            ("0:0:at-least:9999999999", false),
            ("0:0:at-least:5", false),
        ] {
            let mut questions = Questions::new(&world, &stop);
            questions.pose("translation 0 0").unwrap();
            let Ok(Some(Subject { terms, problem: Problem::Formula(formula), .. })) =
                questions.pose(&format!("invariants {bounds}"))
            else {
                panic!("{bounds}")
            };
            let mut solver = Solver::new(Options::default());
            formula.variables.iter().for_each(|&variable| solver.declare(&terms, variable));
            solver.assert(&terms, formula.constraint);
            assert_eq!(
                matches!(solver.solve(&terms, &[], &stop, None), Answer::Unsatisfiable),
                are_invariant,
                "{bounds}"
            );
        }
    }
}
