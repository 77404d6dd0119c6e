//! The hints for a learned clause: the way from its denial to the conflict, retraced along the trail.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Because, Content, EntryId, Hint, Journal, Refutation, View, key, lasting};
use crate::cdcl::{Cause, Reason};
use crate::icp::Explanations;
use crate::inference::{Conflict, Rule};
use crate::literal::{Bound, Cell, Lit, NumVar, Premise, Side};
use crate::network::Definition;

enum Task {
    Derive(Premise),
    /// All that it rests on has been derived.
    Emit(Hint),
}

#[derive(Default)]
pub(super) struct Scratch {
    /// The last hint of the current conflict, and what that needs.
    clash: (Option<Hint>, Vec<EntryId>),
    /// The lemmas behind the events on the trail that techniques have stored.
    lemmas: Vec<Option<EntryId>>,
    tasks: Vec<Task>,
    lits: FxHashSet<Lit>,
    assumed: FxHashMap<Side, Cell>,
    derived: FxHashMap<u32, Cell>,
}

impl Journal {
    pub fn backtrack(&mut self, events: usize) {
        self.scratch.lemmas.truncate(events);
    }

    /// Comes before the trail changes.
    pub fn note_conflict(&mut self, view: View, Conflict { premises, evidence }: &Conflict) {
        self.catch_up(view);
        let mut needs = Vec::new();
        let hint = match evidence.as_deref().expect("evidence is wanted") {
            Rule::Atom => None,
            Rule::Clause => {
                let lits = premises.iter().filter_map(|&it| if let Premise::Lit(lit) = it { Some(!lit) } else { None });
                Some(Hint::Clause(self.stored_clauses[&key(lits)]))
            }
            &Rule::Narrowing(var) => {
                let Premise::Bound(denied) = premises[0] else {
                    unreachable!("the bound that it contradicts is first")
                };
                Some(match self.narrowing(view, var, !denied, &premises[1..], &mut needs) {
                    Hint::Narrowing(..) => Hint::Narrowing(var, None),
                    trusted => trusted,
                })
            }
            rule => {
                let because = self.occasion(view, rule.clone(), Vec::new());
                Some(Hint::Clause(self.add_lemma(view, premises, None, because)))
            }
        };
        self.scratch.clash = (hint, needs);
    }

    fn narrowing(
        &mut self,
        view: View,
        var: NumVar,
        bound: Bound,
        premises: &[Premise],
        needs: &mut Vec<EntryId>,
    ) -> Hint {
        self.push_narrowing_needs(view, var, bound.side, premises, needs);
        match view.network.definition(var) {
            Definition::Operation(operation) if operation.primitive.is_float() => {
                Hint::Clause(self.add_lemma(view, premises, Some(!bound), Because::Trusted("floats")))
            }
            _ => Hint::Narrowing(var, Some(bound)),
        }
    }

    /// The conflict that was noted last holds at level 0.
    pub fn refute_assertions(&mut self, view: View, conflict: &[Premise]) {
        let id = self.learn(view, &Explanations::default(), conflict, &[]);
        self.note_absurdity(id);
    }

    /// The `failed` assumption is false, given the other ones in the core. Each comes with the entry of its formula.
    pub fn refute_assumptions(
        &mut self,
        view: View,
        explanations: &Explanations,
        failed: Lit,
        core: Vec<(EntryId, Lit)>,
    ) {
        self.catch_up(view);
        self.scratch.clash = Default::default();
        let assumed: Vec<Premise> = core.iter().map(|&(_, lit)| Premise::Lit(lit)).collect();
        let clause = self.learn(view, explanations, &[Premise::Lit(!failed)], &assumed);
        self.refutation = Some(Refutation { clause, assumptions: core });
    }

    /// The entry of the clause that denies the `assumed` facts, which lead to the conflict that was noted last.
    pub fn learn(
        &mut self,
        view: View,
        explanations: &Explanations,
        conflict: &[Premise],
        assumed: &[Premise],
    ) -> EntryId {
        let Scratch { clash, tasks, lits, assumed: bounds, derived, .. } = &mut self.scratch;
        let (last, mut needs) = std::mem::take(clash);
        lits.clear();
        bounds.clear();
        derived.clear();
        tasks.clear();
        for &fact in assumed {
            let bound = match fact {
                Premise::Bound(bound) => Some(bound),
                Premise::Lit(lit) => {
                    lits.insert(lit);
                    view.trail.atoms.get(lit.var()).map(|atom| atom.consequence(lit.is_positive()))
                }
            };
            bound.inspect(|it| {
                _ = bounds.entry(it.side).and_modify(|cell| *cell = it.cell.min(*cell)).or_insert(it.cell)
            });
        }
        tasks.extend(last.map(Task::Emit).into_iter().chain(conflict.iter().map(|&fact| Task::Derive(fact))));
        let hints = self.retrace(view, explanations, &mut needs);
        debug_assert!(hints.is_some(), "a learned clause follows from the explanations of its analysis");
        let because = hints.map_or(Because::Trusted("resolution"), |hints| Because::Hints(hints.into()));
        self.add(Content::Clause(assumed.iter().map(|&fact| lasting(view.trail, fact)).collect(), because), needs)
    }

    /// Nothing if it comes to a decision that is not assumed.
    fn retrace(&mut self, view: View, explanations: &Explanations, needs: &mut Vec<EntryId>) -> Option<Vec<Hint>> {
        let mut hints = Vec::new();
        while let Some(task) = self.scratch.tasks.pop() {
            match task {
                Task::Emit(hint) => hints.push(hint),
                Task::Derive(Premise::Lit(lit)) => self.derive_literal(view, lit, needs)?,
                Task::Derive(Premise::Bound(bound)) => self.derive_bound(view, explanations, bound, needs)?,
            }
        }
        Some(hints)
    }

    fn is_assumed(&self, bound: Bound) -> bool {
        self.scratch.assumed.get(&bound.side).is_some_and(|&cell| cell <= bound.cell)
    }

    fn derive_literal(&mut self, view: View, lit: Lit, needs: &mut Vec<EntryId>) -> Option<()> {
        let trail = view.trail;
        if trail.level_of(lit.var()) == 0 {
            needs.extend(self.root.entry_of(trail, Premise::Lit(lit)));
            return Some(());
        }
        let condition = trail.atoms.get(lit.var()).map(|atom| atom.condition(lit.is_positive()));
        if !self.scratch.lits.insert(lit) || condition.is_some_and(|bound| self.is_assumed(bound)) {
            return Some(());
        }
        let tasks = &mut self.scratch.tasks;
        match trail.reason(lit.var()) {
            Reason::Decision => return None,
            Reason::Bound | Reason::LateAtom => tasks.push(Task::Derive(Premise::Bound(condition?))),
            Reason::Clause(clause) => {
                let literals = view.clauses.literals(clause);
                tasks.push(Task::Emit(Hint::Clause(self.stored_clauses[&key(literals.iter().copied())])));
                tasks.extend(
                    literals.iter().filter(|&&other| other != lit).map(|&other| Task::Derive(Premise::Lit(!other))),
                );
            }
        }
        Some(())
    }

    fn derive_bound(
        &mut self,
        view: View,
        explanations: &Explanations,
        bound: Bound,
        needs: &mut Vec<EntryId>,
    ) -> Option<()> {
        let Some(time) = view.trail.event_for(bound) else {
            needs.extend(self.root.bound(bound.side));
            return Some(());
        };
        if self.is_assumed(bound) || self.scratch.derived.get(&time).is_some_and(|&cell| cell <= bound.cell) {
            return Some(());
        }
        let event = &view.trail.events[time as usize];
        let (hint, cell, premises) = match event.cause {
            Cause::Decision => return None,
            Cause::Atom(lit) => return self.derive_literal(view, lit, needs),
            Cause::Constraint(task) => {
                let (cell, premises) = explanations.weakest_for(time, bound.cell)?;
                let var = view.defined[task as usize / 2];
                (self.narrowing(view, var, Bound { cell, ..bound }, premises, needs), cell, premises)
            }
            Cause::Stored(index) => {
                let known = self.scratch.lemmas.get(time as usize).copied().flatten();
                let id = known.unwrap_or_else(|| self.add_stored(view, index, Bound { cell: event.cell, ..bound }));
                self.scratch.lemmas.resize(self.scratch.lemmas.len().max(time as usize + 1), None);
                self.scratch.lemmas[time as usize] = Some(id);
                (Hint::Clause(id), event.cell, &view.trail.stored(index).0[..])
            }
        };
        self.scratch.derived.insert(time, cell);
        self.scratch.tasks.push(Task::Emit(hint));
        self.scratch.tasks.extend(premises.iter().map(|&fact| Task::Derive(fact)));
        Some(())
    }
}
