//! The trail with everything that follows it, and the steps that move them together.

mod audited;
mod journaled;
mod open_clauses;

use isat3_tuning::Tuning;

use smallvec::SmallVec;

use crate::audit::Audit;
use crate::cdcl::{Analysis, Cause, Clauses, Learned, Marks, Order, Reason, Trail};
use crate::control::{Options, Proofs};
use crate::icp::Icp;
use crate::inference::{Conflict, Evidence, Rule};
use crate::journal::{Because, Comparison, EntryId, Journal};
use crate::linear::Simplex;
use crate::literal::{Bound, Kind, Lit, NumVar, Premise};
use crate::network::{Boolean, Definition, Network};
use crate::statistics::Statistics;

use open_clauses::OpenClauses;

pub struct State {
    pub tuning: &'static Tuning,
    pub audit: Option<Box<Audit>>,
    pub journal: Option<Box<Journal>>,
    /// Nothing is done that would need a trusted step, and can be done without.
    pub stays_checkable: bool,
    pub trail: Trail,
    pub clauses: Clauses,
    pub order: Order,
    pub icp: Icp,
    pub simplex: Simplex,
    pub network: Network,
    pub open_clauses: OpenClauses,
    pub statistics: Statistics,
    /// The ends of trajectories are taken as free.
    pub ignores_flows: bool,
    /// The assertions alone have no solution.
    pub is_refuted: bool,
    /// Short learned clauses for other jobs, if there are any.
    pub outbox: Option<Vec<Vec<Lit>>>,
    marks: Marks,
}

impl State {
    pub fn new(options: &Options) -> Self {
        let tuning = options.tuning;
        let mut state = State {
            tuning,
            audit: options.checking.clone().map(Audit::new).map(Box::new),
            journal: (options.proofs != Proofs::Off).then(|| Journal::new().into()),
            stays_checkable: options.proofs == Proofs::Checkable,
            trail: Trail::new(),
            clauses: Clauses::default(),
            order: Order::new(),
            icp: Icp::new(options.mpr.unwrap_or(0.0), tuning),
            simplex: Simplex::new(tuning),
            network: Network::default(),
            open_clauses: OpenClauses::default(),
            statistics: Statistics::default(),
            is_refuted: false,
            ignores_flows: false,
            outbox: None,
            marks: Marks::default(),
        };
        state.trail.wants_evidence = state.audit.is_some() || state.journal.is_some();
        state.icp.explanations = state.journal.as_ref().map(|_| Default::default());
        let one = state.new_variable(Kind::Integer, Definition::Indicator(Lit::TRUE));
        state.trail.tighten(Bound { side: one.upper(), cell: 1 }, Cause::Decision);
        state.trail.tighten(Bound { side: one.lower(), cell: -1 }, Cause::Decision);
        state
    }

    /// `definition` may mention the variable itself as `next_variable`.
    pub fn new_variable(&mut self, kind: Kind, definition: Definition) -> NumVar {
        debug_assert_eq!(self.trail.level(), 0);
        let var = self.trail.new_numeric(kind);
        self.icp.add_variable();
        match &definition {
            Definition::Sum(form) => self.icp.add_row(&self.trail, var, form),
            Definition::Operation(operation) => self.icp.add_operation(*operation),
            _ => {}
        }
        self.network.define(kind, definition);
        var
    }

    pub fn new_boolean(&mut self, meaning: Boolean) -> Lit {
        let var = self.trail.new_boolean();
        self.network.booleans.insert(var, meaning);
        var.lit(true)
    }

    pub fn next_variable(&self) -> NumVar {
        NumVar(self.trail.numeric_count() as u32)
    }

    /// Adds a clause that every solution must be seen to satisfy.
    pub fn require(&mut self, lits: &[Lit], because: impl FnOnce(&mut State) -> Because) {
        self.audit_clause(lits, Some(&Rule::Encoding));
        self.add_requirement(lits, because);
    }

    /// The same, where a proof must trust the clause.
    pub fn require_unchecked(&mut self, lits: &[Lit]) {
        self.require(lits, State::unchecked);
    }

    fn add_requirement(&mut self, lits: &[Lit], because: impl FnOnce(&mut State) -> Because) {
        let Some(open) = self.open_literals(lits) else { return };
        self.journal_clause(lits, &open, because);
        self.network.gates.want(&open);
        self.attach(&open, None);
        if open.len() > 1 {
            self.network.gates.requirements.push(open[..].into());
        }
    }

    /// Like `require`, for a lemma that the simplex's solution violates although narrowing may already know it to hold.
    pub fn require_of_simplex(&mut self, lits: &[Lit], evidence: Evidence, comparisons: Vec<Comparison>) {
        self.audit_clause(lits, evidence.as_deref());
        self.simplex.bounds.catch_up(&self.trail, &self.network, &mut self.statistics.work);
        for &lit in lits.iter().filter(|&&lit| self.trail.holds(lit)) {
            self.network.gates.want(&[lit]);
            self.simplex.bounds.read_atom(&self.trail, &self.network, lit);
        }
        self.add_requirement(lits, |state| {
            let rule = *evidence.expect("evidence is wanted");
            state
                .journal_with(|journal, view, _| journal.occasion(view, rule, comparisons))
                .expect("there is a journal")
        });
    }

    /// Makes the search give `lit` a value before it looks for a solution.
    pub fn require_decided(&mut self, lit: Lit) {
        if self.trail.value(lit).is_none() {
            self.network.gates.want(&[lit, !lit]);
            self.network.gates.requirements.push([lit, !lit].into());
        }
    }

    /// Replaces the network's directions, at level 0.
    pub fn follow_directions(&mut self, directions: Vec<NumVar>) {
        self.simplex.bounds.catch_up(&self.trail, &self.network, &mut self.statistics.work);
        let known = directions.iter().flat_map(|var| var.sides()).map(|side| self.trail.bound(side));
        known
            .filter(|bound| bound.cell < Kind::Integer.top())
            .for_each(|bound| self.simplex.bounds.read_integer(bound, 0));
        self.network.directions = directions;
    }

    /// Adds a clause that only serves propagation.
    pub fn add_clause(&mut self, lits: &[Lit], because: impl FnOnce(&mut State) -> Because) {
        self.audit_clause(lits, Some(&Rule::Encoding));
        if let Some(open) = self.open_literals(lits) {
            self.journal_clause(lits, &open, because);
            self.attach(&open, None);
        }
    }

    pub fn add_unchecked_clause(&mut self, lits: &[Lit]) {
        self.add_clause(lits, State::unchecked);
    }

    /// Adds a clause that another job has learned.
    pub fn import(&mut self, lits: &[Lit]) {
        self.audit_clause(lits, Some(&Rule::Imported));
        if let Some(open) = self.open_literals(lits) {
            self.statistics.imported_clauses += 1;
            self.attach(&open, Some(open.len() as u32));
        }
        self.backtrack(0);
    }

    /// The distinct unassigned literals; nothing if the clause holds anyway.
    fn open_literals(&self, lits: &[Lit]) -> Option<SmallVec<[Lit; 8]>> {
        debug_assert_eq!(self.trail.level(), 0);
        let mut open: SmallVec<[Lit; 8]> = lits.iter().copied().filter(|&lit| !self.trail.holds(!lit)).collect();
        open.sort_unstable();
        open.dedup();
        let holds = open.iter().any(|&lit| self.trail.holds(lit)) || open.windows(2).any(|pair| pair[0] == !pair[1]);
        (!holds).then_some(open)
    }

    fn attach(&mut self, open: &[Lit], glue: Option<u32>) {
        match open {
            [] => self.is_refuted = true,
            [unit] => self.trail.assign(*unit, Reason::Decision),
            _ => _ = self.clauses.add(open, glue),
        }
    }

    /// Returns whether propagation is complete, rather than paused because work reached `pause`.
    pub fn propagate(&mut self, pause: u64) -> Result<bool, Conflict> {
        let Statistics { work, propagations, deduced_bounds, .. } = &mut self.statistics;
        let (lits, events) = (self.trail.lits.len(), self.trail.events.len());
        let mut run = || loop {
            self.clauses.propagate(&mut self.trail, work)?;
            let is_complete = self.icp.propagate(&mut self.trail, work, pause)?;
            if is_complete || *work >= pause {
                return Ok(is_complete);
            }
        };
        let outcome = run();
        *propagations += (self.trail.lits.len() - lits) as u64;
        *deduced_bounds += (self.trail.events.len() - events) as u64;
        self.audit_deductions(events);
        outcome.inspect_err(|conflict| self.audit_conflict(conflict))
    }

    /// Brings the bounds at level 0 up to date, while encoding.
    pub fn propagate_at_root(&mut self) {
        self.icp.gains.start_round();
        if !self.is_refuted
            && let Err(conflict) = self.propagate(u64::MAX)
        {
            self.journal_with(|journal, view, _| {
                journal.note_conflict(view, &conflict);
                journal.refute_assertions(view, &conflict.premises);
            });
            self.is_refuted = true;
        }
    }

    pub fn check_linear(&mut self, pause: u64) -> Result<bool, Conflict> {
        self.simplex.check(&self.trail, &self.network, &mut self.statistics, pause)
    }

    pub fn decide(&mut self, decision: Premise) {
        self.statistics.work += 10;
        match decision {
            Premise::Lit(_) => self.statistics.decisions += 1,
            Premise::Bound(_) => self.statistics.splits += 1,
        }
        self.open_clauses.open_level();
        self.icp.gains.start_round();
        self.trail.decide(decision);
    }

    pub fn backtrack(&mut self, level: u32) {
        self.order.grow(self.trail.boolean_count());
        self.icp.gains.start_round();
        if level < self.trail.level() {
            self.trail.backtrack(level, |lit| self.order.unassigned(lit));
            self.clauses.backtrack(&self.trail);
            self.icp.backtrack(&self.trail);
            self.simplex.bounds.backtrack(&self.trail);
            self.open_clauses.backtrack(level);
            self.journal.iter_mut().for_each(|journal| journal.backtrack(self.trail.events.len()));
        }
    }

    pub fn reduce_clauses(&mut self) {
        self.journal_with(|journal, view, _| journal.catch_up(view));
        self.clauses.reduce(&mut self.trail, &mut self.order, self.tuning);
        self.statistics.reductions += 1;
    }

    pub fn decisions_behind(&mut self, conflict: &[Premise]) -> Vec<Premise> {
        self.icp.explanations.iter_mut().for_each(|it| it.clear());
        let mut analysis = Analysis::new(&self.trail, &mut self.clauses, &mut self.icp, &mut self.marks, self.tuning);
        let decisions = analysis.decisions_behind(conflict);
        self.statistics.work += analysis.work;
        decisions
    }

    pub fn real_splits(&self) -> usize {
        self.trail.decisions().filter(|&decision| self.is_real_bound(decision)).count()
    }

    fn is_real_bound(&self, premise: Premise) -> bool {
        matches!(premise, Premise::Bound(bound) if self.trail.limit(bound.side).kind == Kind::Real)
    }

    /// Learns from a conflict and jumps back, or finds that the assertions are refuted.
    pub fn resolve(&mut self, conflict: &Conflict) {
        self.journal_with(|journal, view, _| journal.note_conflict(view, conflict));
        let conflict = &conflict.premises[..];
        self.statistics.conflicts += 1;
        // The simplex does not run at every level, so its conflicts can be older than the current one.
        let level = conflict.iter().map(|&premise| self.trail.premise_level(premise)).max().unwrap_or(0);
        self.backtrack(level);
        if level == 0 {
            self.journal_with(|journal, view, _| journal.refute_assertions(view, conflict));
            self.is_refuted = true;
            return;
        }
        self.icp.explanations.iter_mut().for_each(|it| it.clear());
        let mut analysis = Analysis::new(&self.trail, &mut self.clauses, &mut self.icp, &mut self.marks, self.tuning);
        let mut learned = analysis.learn(conflict, &mut self.order);
        self.statistics.work += analysis.work;
        drop(analysis);
        // Many deduced real bounds describe one small box at great length, and the splits describe it better.
        let real_bounds = learned.premises.iter().filter(|&&premise| self.is_real_bound(premise)).count();
        if real_bounds > self.tuning.most_learned_real_bounds && (1..real_bounds).contains(&self.real_splits()) {
            let decisions = self.decisions_behind(conflict);
            learned = Learned::new(&self.trail, decisions);
        }
        self.order.decay(self.tuning.activity_decay);
        let entry = self
            .journal_with(|journal, view, explanations| journal.learn(view, explanations, conflict, &learned.premises));
        self.backtrack(learned.backjump_level);
        self.assert_learned(&learned, entry);
    }

    fn assert_learned(&mut self, learned: &Learned, entry: Option<EntryId>) {
        let clause: Vec<Lit> = learned.premises.iter().map(|&premise| !self.literal_for(premise)).collect();
        self.audit_clause(&clause, Some(&Rule::Resolution));
        self.journal.iter_mut().zip(entry).for_each(|(journal, entry)| journal.attach(&clause, entry));
        self.statistics.work += 30 + 4 * clause.len() as u64;
        self.order.grow(self.trail.boolean_count());
        let reason = if clause.len() == 1 {
            Reason::Decision
        } else {
            Reason::Clause(self.clauses.add(&clause, Some(learned.glue)))
        };
        self.trail.assign(clause[0], reason);
        // A transient atom may mean something else by the time the clause is read.
        let is_lasting = || {
            clause.len() <= self.tuning.longest_shared_clause
                && !clause.iter().any(|lit| self.trail.atoms.is_transient(lit.var()))
        };
        if let Some(outbox) = self.outbox.as_mut().filter(|_| is_lasting()) {
            outbox.push(clause);
        }
    }

    pub fn literal_for(&mut self, premise: Premise) -> Lit {
        match premise {
            Premise::Lit(lit) => lit,
            Premise::Bound(bound) => self.trail.literal_for(bound),
        }
    }
}
