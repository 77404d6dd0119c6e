//! The facts of level 0. The search keeps no reasons for them, so they are entered in their order before those are lost.

use rustc_hash::FxHashMap;

use super::{Because, Content, EntryId, Hint, Journal, View, key, lasting};
use crate::cdcl::{Cause, Event, Reason, Trail};
use crate::exact::{Delta, Fraction};
use crate::literal::{BoolVar, Bound, Lit, NumVar, Premise, Side};
use crate::network::Definition;

/// A variable that the simplex knows to be fixed for good, and so leaves out of its explanations.
pub struct Equation {
    pub var: NumVar,
    pub value: Fraction,
    pub needs: [Option<EntryId>; 2],
}

#[derive(Default)]
pub(super) struct RootFacts {
    units: FxHashMap<BoolVar, EntryId>,
    /// The tightest bound on each side.
    bounds: Vec<Option<EntryId>>,
    exact_bounds: FxHashMap<Side, (Delta, Option<EntryId>)>,
    pub equations: Vec<Equation>,
    pub absurdity: Option<EntryId>,
    lits_seen: usize,
    events_seen: usize,
    exact_bounds_seen: usize,
}

impl RootFacts {
    pub fn note_unit(&mut self, lit: Lit, id: EntryId) {
        self.units.insert(lit.var(), id);
    }

    pub fn bound(&self, side: Side) -> Option<EntryId> {
        *self.bounds.get(side.index())?
    }

    /// The fact holds at level 0. Nothing if it needs no proof.
    pub fn entry_of(&self, trail: &Trail, fact: Premise) -> Option<EntryId> {
        match fact {
            Premise::Bound(bound) => self.bound(bound.side),
            Premise::Lit(lit) => match trail.reason(lit.var()) {
                Reason::Bound | Reason::LateAtom => self.bound(trail.condition_of(lit).side),
                Reason::Decision | Reason::Clause(_) => self.units.get(&lit.var()).copied(),
            },
        }
    }
}

impl Journal {
    pub fn catch_up(&mut self, view: View) {
        let trail = view.trail;
        loop {
            let (lit, event) = (trail.lits.get(self.root.lits_seen), trail.events.get(self.root.events_seen));
            if let Some(event) = event.filter(|it| it.level == 0 && it.lits_before as usize <= self.root.lits_seen) {
                self.root.events_seen += 1;
                self.enter_event(view, event);
            } else if let Some(&lit) = lit.filter(|lit| trail.level_of(lit.var()) == 0) {
                self.root.lits_seen += 1;
                self.enter_literal(view, lit);
            } else {
                break;
            }
        }
        while let Some((side, bound)) = view.bounds.nth(self.root.exact_bounds_seen).filter(|it| it.1.level == 0) {
            self.root.exact_bounds_seen += 1;
            let (own, root) = (self.root.entry_of(trail, bound.premise), &mut self.root);
            if let Some((_, other)) = root.exact_bounds.get(&-side).filter(|other| other.0 == bound.value) {
                root.equations.push(Equation {
                    var: side.var(),
                    value: bound.value.real.clone(),
                    needs: [own, *other],
                });
            }
            root.exact_bounds.insert(side, (bound.value.clone(), own));
        }
    }

    fn enter_literal(&mut self, view: View, lit: Lit) {
        let Reason::Clause(clause) = view.trail.reason(lit.var()) else { return };
        let literals = view.clauses.literals(clause);
        let others = literals.iter().filter(|&&other| other != lit);
        let needs = others.filter_map(|&other| self.root.entry_of(view.trail, Premise::Lit(!other))).collect();
        let because = Because::Hints([Hint::Clause(self.stored_clauses[&key(literals.iter().copied())])].into());
        let id = self.add(Content::Clause([lasting(view.trail, Premise::Lit(!lit))].into(), because), needs);
        self.root.note_unit(lit, id);
    }

    fn enter_event(&mut self, view: View, event: &Event) {
        let bound = Bound { side: event.side, cell: event.cell };
        let id = match event.cause {
            Cause::Decision => None,
            Cause::Atom(lit) => self.root.entry_of(view.trail, Premise::Lit(lit)),
            Cause::Stored(index) => Some(self.add_stored(view, index, bound)),
            Cause::Constraint(task) => {
                let (var, mut needs) = (view.defined[task as usize / 2], Vec::new());
                self.push_narrowing_needs(view, var, bound.side, &[], &mut needs);
                let because = match view.network.definition(var) {
                    Definition::Operation(operation) if operation.primitive.is_float() => Because::Trusted("floats"),
                    _ => Because::of_definition(var),
                };
                Some(self.add(Content::Clause([Premise::Bound(!bound)].into(), because), needs))
            }
        };
        self.root.bounds.resize(2 * view.trail.numeric_count(), None);
        self.root.bounds[bound.side.index()] = id;
    }

    /// The lemma by which a technique has put this bound on the trail.
    pub(super) fn add_stored(&mut self, view: View, index: u32, bound: Bound) -> EntryId {
        let (premises, evidence) = view.trail.stored(index);
        let because = self.occasion(view, evidence.as_deref().expect("evidence is wanted").clone(), Vec::new());
        self.add_lemma(view, premises, Some(!bound), because)
    }

    /// The facts of level 0 that the rule for `var` may use beside its premises, when it bounds the side `narrowed`.
    pub(super) fn push_narrowing_needs(
        &self,
        view: View,
        var: NumVar,
        narrowed: Side,
        premises: &[Premise],
        needs: &mut Vec<EntryId>,
    ) {
        let Definition::Operation(operation) = view.network.definition(var) else {
            let summands = view.network.form(var).iter().map(|(var, factor)| var.side(!factor.is_negative()));
            let sides = summands.chain([var.lower()]);
            let is_mirrored = sides.clone().any(|side| side == narrowed);
            // Premises come in the order of the row.
            let mut stated = premises.iter().peekable();
            for side in sides.filter(|side| side.var() != narrowed.var()).map(|it| if is_mirrored { -it } else { it }) {
                let is_stated = |premise: &&Premise| matches!(premise, Premise::Bound(bound) if bound.side == side);
                needs.extend(stated.next_if(is_stated).map_or(self.root.bound(side), |_| None));
            }
            return;
        };
        needs.extend(operation.variables().iter().flat_map(|var| var.sides()).filter_map(|side| self.root.bound(side)));
        let is_settled = view.trail.level_of(operation.guard.var()) == 0;
        needs.extend(self.root.entry_of(view.trail, Premise::Lit(operation.guard)).filter(|_| is_settled));
    }
}
