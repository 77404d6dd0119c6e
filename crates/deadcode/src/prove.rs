//! Proofs that a group of roots cannot reach a block, and the reasons why there is none.

use std::collections::VecDeque;
use std::sync::Mutex;

use isat3_c::ir::ConditionId;
use isat3_cterms::{GuardId, Harness, Probe};
use isat3_term::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::query::{Budget, Finding, Query};

/// Most blocks are dead for a reason nearby, and what lies further off may be hard arithmetic.
const DEPTHS: [Option<u32>; 4] = [Some(5), Some(12), Some(30), None];
const CORE_WORK: u64 = 100_000;
const MOST_REASONS: usize = 3;

/// Tests with the outcomes that lead toward a block.
pub type Tests = Vec<(ConditionId, bool)>;

/// A question that has been refuted, as a proof names it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ground {
    /// How many stages of invariants were known.
    pub stages: usize,
    pub label: String,
    pub work: u64,
}

/// Why a group cannot reach a block, or write out of bounds.
#[derive(Clone, Default)]
pub struct Grounds {
    pub tests: Tests,
    /// The level of the translation.
    pub effort: usize,
    pub questions: Vec<Ground>,
}

#[derive(Clone)]
enum Progress {
    Refuted(Grounds),
    /// It is possible at so many of the depths.
    Open(usize),
}

pub enum Verdict {
    Refuted(Grounds),
    /// More work cannot help.
    Possible(Probe),
    Unknown(Probe),
}

pub struct Prover {
    pub harness: Harness,
    progress: Mutex<FxHashMap<(GuardId, Term), Progress>>,
    /// The term `true`.
    yes: Term,
    pub effort: usize,
    /// How many stages of invariants are among the facts.
    pub stages: usize,
}

impl Prover {
    pub fn new(mut harness: Harness, effort: usize) -> Prover {
        Prover { yes: harness.terms.boolean(true), harness, progress: Mutex::default(), effort, stages: 0 }
    }

    /// After new facts.
    pub fn reopen(&mut self) {
        self.progress
            .get_mut()
            .expect("no job has panicked")
            .retain(|_, progress| matches!(progress, Progress::Refuted(_)));
    }

    pub fn probes(&self, block: usize) -> &[Probe] {
        self.harness.probes.get(&block).map_or(&[], Vec::as_slice)
    }

    pub fn grounds(&self, tests: Tests, question: Option<(String, u64)>) -> Grounds {
        let questions = Vec::from_iter(question.map(|(label, work)| Ground { stages: self.stages, label, work }));
        Grounds { tests, effort: self.effort, questions }
    }

    /// The ways to a block or, with none, to a stray write. Without a budget, it uses only what is known.
    pub fn refute(&self, block: Option<usize>, budget: Option<&Budget>) -> Verdict {
        let mut all = self.grounds(Tests::new(), None);
        for (place, &probe) in
            block.map_or(&self.harness.corruptions[..], |block| self.probes(block)).iter().enumerate()
        {
            match self.refute_one(probe, (block, place), budget) {
                Verdict::Refuted(Grounds { tests, questions, .. }) => {
                    all.tests.extend(tests.into_iter().filter(|test| !all.tests.contains(test)).collect::<Vec<_>>());
                    all.questions.extend(questions);
                }
                other => return other,
            }
        }
        Verdict::Refuted(all)
    }

    fn refute_one(&self, probe: Probe, (block, place): (Option<usize>, usize), budget: Option<&Budget>) -> Verdict {
        let (guards, key) = (&self.harness.guards, (probe.guard, probe.extra));
        let progress = || self.progress.lock().expect("no job has panicked");
        let mut possible = 0;
        let known = progress();
        for place in [key].into_iter().chain(guards.path(probe.guard).map(|guard| (guard, self.yes))) {
            match known.get(&place) {
                Some(Progress::Refuted(grounds)) => return Verdict::Refuted(grounds.clone()),
                Some(&Progress::Open(levels)) if place == key => possible = levels,
                _ => {}
            }
        }
        drop(known);
        let conjuncts = self.harness.conjuncts(probe);
        for (level, budget) in (possible..DEPTHS.len()).filter_map(|level| Some((level, budget?))) {
            let query = Query::new(&self.harness, &conjuncts, DEPTHS[level]);
            match query.ask(budget) {
                Finding::Impossible => {
                    let mut path: Vec<GuardId> = guards.path(probe.guard).collect();
                    path.reverse();
                    let core = if probe.extra == self.yes {
                        query.core(&Budget { work: budget.work.min(CORE_WORK), ..budget.clone() })
                    } else {
                        Vec::new()
                    };
                    let tests: Tests = core.into_iter().flat_map(|place| guards.tests(path[place])).collect();
                    let (block, depth) = (
                        block.map_or("stray".into(), |it| it.to_string()),
                        DEPTHS[level].map_or("whole".into(), |it| it.to_string()),
                    );
                    let grounds = self.grounds(tests, Some((format!("way {block} {place} {depth}"), budget.work)));
                    progress().insert(key, Progress::Refuted(grounds.clone()));
                    return Verdict::Refuted(grounds);
                }
                Finding::Possible(_) => possible = if query.is_whole { DEPTHS.len() } else { level + 1 },
                Finding::Unknown => {}
            }
            if query.is_whole || budget.stop.is_due() {
                break;
            }
        }
        progress().insert(key, Progress::Open(possible));
        if possible == DEPTHS.len() { Verdict::Possible(probe) } else { Verdict::Unknown(probe) }
    }

    /// What the guesses stand for that the probe depends on. Those nearest to its last condition come first.
    pub fn guesses(&self, probe: Probe) -> Vec<&str> {
        let (terms, mut seen, mut reasons) = (&self.harness.terms, FxHashSet::default(), Vec::new());
        for conjunct in self.harness.conjuncts(probe).into_iter().rev().take(20) {
            let mut pending = VecDeque::from([conjunct]);
            while let Some(term) = pending.pop_front().filter(|_| reasons.len() < MOST_REASONS && seen.len() < 5000) {
                if seen.insert(term) {
                    reasons.extend(
                        self.harness.guesses.get(&term).map(String::as_str).filter(|reason| !reasons.contains(reason)),
                    );
                    pending.extend(terms.operands(term).iter().chain(
                        self.harness.facts.get(&term).into_iter().flatten().filter(|&&fact| terms.op(fact) == Op::Or),
                    ));
                }
            }
        }
        reasons
    }
}
