//! One journal's context in a proof: which entries a refutation needs, and what has been written of them.

use std::collections::BinaryHeap;
use std::fmt::Write;

use isat3_term::{Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use super::Page;
use super::equations::{Completion, Equations, Summands};
use super::names::Names;
use crate::journal::{Because, Content, EntryId, Hint, Journal, StatementForm};
use crate::state::State;

#[derive(Default)]
pub struct Section {
    /// Nothing until the context is written.
    pub number: Option<usize>,
    pub layer: usize,
    pub names: Names,
    /// The number of each written entry among those of its kind.
    pub written: Vec<Option<u32>>,
    pub clauses: u32,
    pub terms: u32,
    /// The terms that are stated without a meaning.
    pub stated: TermMap<u32>,
    pub equations: Equations,
    /// For each selected Farkas sum, the equations of level 0 that complete it.
    pub completions: FxHashMap<EntryId, (Completion, Summands)>,
}

pub struct Writing<'a> {
    pub section: &'a mut Section,
    pub(super) page: &'a mut Page,
    pub terms: &'a Terms,
    pub state: &'a State,
    pub journal: &'a Journal,
}

#[derive(Default)]
pub struct Selection {
    /// Newest first.
    entries: Vec<EntryId>,
    pub unproved: Vec<(Term, bool)>,
}

impl Writing<'_> {
    pub fn is_hypothesis(&self, formula: EntryId, truth: bool) -> bool {
        self.page.hypotheses.contains(&(self.journal.statement(formula).term, truth))
    }

    pub fn name_of(&self, entry: EntryId) -> u32 {
        self.section.written[entry as usize].expect("entries are written after those that they use")
    }

    /// The entries that the last refutation rests on, and that have yet to be written.
    pub fn select(&mut self, goal: Option<EntryId>) -> Selection {
        let (journal, mut selection) = (self.journal, Selection::default());
        let refutation = journal.refutation.as_ref().expect("the search has refuted");
        self.section.written.resize(journal.entries.len(), None);
        let mut pending: BinaryHeap<EntryId> = goal.into_iter().chain([refutation.clause]).collect();
        let mut uses = Vec::new();
        let mut is_seen = rustc_hash::FxHashSet::from_iter(pending.iter().copied());
        while let Some(id) = pending.pop() {
            if self.section.written[id as usize].is_none() {
                selection.entries.push(id);
                self.push_uses(id, &mut uses, &mut selection.unproved);
                pending.extend(
                    uses.drain(..).filter(|&it| self.section.written[it as usize].is_none() && is_seen.insert(it)),
                );
            }
        }
        selection
    }

    fn push_uses(&mut self, id: EntryId, uses: &mut Vec<EntryId>, unproved: &mut Vec<(Term, bool)>) {
        let entry = &self.journal.entries[id as usize];
        uses.extend(&entry.needs);
        match &entry.content {
            Content::Clause(_, Because::Hints(hints)) => {
                uses.extend(hints.iter().filter_map(|hint| if let Hint::Clause(id) = hint { Some(id) } else { None }));
            }
            &Content::Clause(_, Because::Given(formula, truth)) if self.is_hypothesis(formula, truth) => {
                uses.push(formula)
            }
            &Content::Clause(_, Because::Given(formula, truth)) => {
                unproved.push((self.journal.statement(formula).term, truth))
            }
            Content::Clause(_, Because::Rule(occasion)) => self.complete(id, occasion, uses),
            Content::Clause(..) | Content::Choice(..) | Content::Answer(_) => {}
            Content::Term(statement) => match &statement.form {
                StatementForm::Leaf(_) => {}
                StatementForm::Application(operands, _) => uses.extend(operands),
                StatementForm::Same(old, _) | StatementForm::Trusted(old, ..) => uses.push(*old),
                StatementForm::Alias(parts, _) => {
                    uses.extend(parts.iter().filter(|_| self.is_hypothesis(parts[0], true)))
                }
            },
        }
    }

    pub fn write_refutation(&mut self, goal: Option<Term>) {
        let journal = self.journal;
        let refutation = journal.refutation.as_ref().expect("the search has refuted");
        let is_goal = |&(formula, _): &(EntryId, _)| Some(journal.statement(formula).term) == goal;
        let used_goal = refutation.assumptions.iter().copied().find(is_goal);
        for id in self.select(used_goal.map(|it| it.0)).entries.into_iter().rev() {
            let name = match &journal.entries[id as usize].content {
                Content::Clause(facts, because) => self.write_clause(id, facts, because),
                Content::Term(statement) => self.write_statement(statement),
                Content::Choice(condition, branches) => self.write_choice(*condition, branches),
                Content::Answer(answer) => self.write_answer(answer),
            };
            self.section.written[id as usize] = Some(name);
        }
        for &(_, lit) in refutation.assumptions.iter().filter(|it| Some(it.1) != used_goal.map(|goal| goal.1)) {
            let mut line = String::new();
            self.push_literal(&mut line, lit);
            self.push_trust(&mut line, self.page.excuse);
            self.finish_clause(&line);
        }
        let (goal, clause) = (used_goal.map(|it| format!("t{} ", self.name_of(it.0))), self.name_of(refutation.clause));
        _ = writeln!(self.page.text, "refuted {}by resolve c{clause}", goal.unwrap_or_default());
    }
}
