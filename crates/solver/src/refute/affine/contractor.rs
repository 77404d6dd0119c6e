//! The first-order contractor. It runs the plan in affine arithmetic, which tracks how every value depends on the
//! roots, so that overestimation shrinks with the square of the box's width and not with its width.
//!
//! Each constraint then is a linear inequality in the symbols. These refute the box, alone or combined, or cut it.

use isat3_interval::{Interval, round};

use super::enclosure::linear_enclosure;
use super::flows::{FlowNotes, Integration};
use super::form::{Form, Forms};
use crate::cdcl::Trail;
use crate::hint::farkas;
use crate::inference::Conflict;
use crate::literal::{Bound, Premise};
use crate::plan::{Formula, Place, Plan, RequiredBound, Step};
use crate::state::State;

#[derive(Clone, Copy)]
pub struct Node {
    pub form: Form,
    /// The form's range, clipped by the trail on the sides in `clipped`.
    pub range: Interval,
    pub(super) clipped: [bool; 2],
    /// The form was made from the trail's bounds, not from the step's formula.
    pub is_independent: bool,
    /// For an operation: the slopes by its operands, and the radius of what they leave out.
    pub slopes: [f64; 2],
    pub remainder: f64,
    pub(super) names_error: bool,
}

/// `sign * form <= limit`, which some values of the symbols violate.
#[derive(Clone, Copy)]
pub struct Row {
    pub place: Place,
    pub sign: f64,
    limit: RequiredBound,
    /// How far the limit is above the form's lowest value, rounded up.
    room: f64,
    /// The share of the form's range that satisfies the row.
    pub tightness: f64,
}

#[derive(Default)]
pub struct Affine {
    pub forms: Forms,
    /// Nothing for an unbounded step.
    pub nodes: Vec<Option<Node>>,
    pub rows: Vec<Row>,
    /// The roots that have a symbol, with it.
    pub root_symbols: Vec<(Place, usize)>,
    pub flows: FlowNotes,
    parts: Vec<(Form, f64)>,
}

impl Affine {
    /// Returns whether a root was cut, and whether the flows narrowed anything.
    pub fn contract(
        &mut self,
        state: &mut State,
        plan: &Plan,
        integration: Integration,
    ) -> Result<[bool; 2], Conflict> {
        self.refute(state, plan, integration)?;
        Ok([self.cut_roots(state, plan), self.narrow_by_flows(state)])
    }

    pub fn refute(&mut self, state: &mut State, plan: &Plan, mut integration: Integration) -> Result<(), Conflict> {
        self.forms.clear();
        self.nodes.clear();
        self.rows.clear();
        self.root_symbols.clear();
        self.flows = FlowNotes::default();
        let outcome = (0..plan.steps.len()).try_for_each(|place| match plan.steps[place].formula {
            Formula::FlowEnd { flow, state: 0 } => self.integrate(state, plan, &plan.flows[flow], &mut integration),
            Formula::FlowEnd { .. } => Ok(()),
            _ => self.evaluate(state, plan, place),
        });
        state.statistics.work += 6 * self.nodes.len() as u64 + self.forms.stored() as u64 / 8;
        outcome?;
        self.rows.sort_by(|a, b| a.tightness.total_cmp(&b.tightness));
        self.refute_by_combination(state, plan)
    }

    fn evaluate(&mut self, state: &State, plan: &Plan, place: Place) -> Result<(), Conflict> {
        let (step, trail) = (&plan.steps[place], &state.trail);
        let known = trail.interval(step.var);
        let Some(mut node) = self.compute(step).filter(|node| node.remainder <= known.width()) else {
            let symbol = self.forms.symbols;
            let form = self.forms.independent(known);
            if matches!(step.formula, Formula::Root) && self.forms.symbols > symbol {
                self.root_symbols.push((place, symbol));
            }
            self.nodes.push(form.map(|form| Node { range: known, is_independent: true, ..Node::new(form) }));
            return Ok(());
        };
        if step.uses > 1 && node.form.error > 1e-9 * node.form.radius {
            self.forms.name_error(&mut node.form);
            node.names_error = true;
        }
        let (range, margin) = (node.range, state.tuning.worthwhile_clip * node.range.width());
        node.clipped = [known.hi < range.hi - margin, known.lo > range.lo + margin];
        node.range.hi = if node.clipped[0] { known.hi } else { range.hi };
        node.range.lo = if node.clipped[1] { known.lo } else { range.lo };
        self.nodes.push(Some(node));
        self.constrain(state, plan, place)?;
        self.cross(state, plan, place)
    }

    /// Holds a form against the bounds of its variable.
    pub(super) fn constrain(&mut self, state: &State, plan: &Plan, place: Place) -> Result<(), Conflict> {
        let (step, trail, Some(range)) =
            (&plan.steps[place], &state.trail, self.nodes[place].map(|node| node.form.range()))
        else {
            return Ok(());
        };
        for ((side, limit), sign) in step.var.sides().into_iter().zip(step.limits).zip([1.0, -1.0]) {
            let (lowest, highest) = if side.is_upper() { (range.lo, range.hi) } else { (-range.hi, -range.lo) };
            if let Some(limit) = limit.filter(|limit| limit.value < highest) {
                let room = round::sub_up(limit.value, lowest);
                if room < 0.0 {
                    let premises = self.explain(state, plan, &[(place, limit.premise)]);
                    return Err(trail.conflict(premises, || self.rule(plan, &[(place, sign)])));
                }
                self.rows.push(Row { place, sign, limit, room, tightness: room / range.width() });
            }
            if trail.limit(side).value < lowest {
                let premises = self.explain(state, plan, &[(place, Premise::Bound(trail.bound(side)))]);
                return Err(trail.conflict(premises, || self.rule(plan, &[(place, sign)])));
            }
        }
        Ok(())
    }

    fn compute(&mut self, step: &Step) -> Option<Node> {
        self.parts.clear();
        match &step.formula {
            Formula::Root | Formula::FlowEnd { .. } => None,
            Formula::Linear { constant, summands, .. } => {
                for &(place, factor) in summands {
                    self.parts.push((self.nodes[place].as_ref()?.form, factor));
                }
                self.forms
                    .combine(Interval::point(Some(*constant).filter(|value| value.is_finite())?), &self.parts)
                    .map(Node::new)
            }
            Formula::Operation(operation, places) => {
                let (left, right) = (self.nodes[places[0]]?, self.nodes[places[1]]?);
                let (slopes, offset) = linear_enclosure(operation.primitive, left.range, right.range)?;
                let parts = [(left.form, slopes[0]), (right.form, slopes[1])];
                let form = self.forms.combine(offset, &parts[..operation.operands().len()])?;
                Some(Node { slopes, remainder: offset.width() / 2.0, ..Node::new(form) })
            }
        }
    }

    pub fn form(&self, place: Place) -> Form {
        self.nodes[place].expect("rows and their operands are bounded").form
    }

    /// Looks in doubles for a combination of rows that has no solution, and then checks it rigorously.
    fn refute_by_combination(&mut self, state: &mut State, plan: &Plan) -> Result<(), Conflict> {
        let symbols = self.forms.symbols;
        let rows = &self.rows
            [..self.rows.len().min(state.tuning.combined_rows).min(state.tuning.combined_entries / symbols.max(1))];
        if rows.len() < 2 || symbols == 0 {
            return Ok(());
        }
        let (mut matrix, mut limits) = (vec![0.0; rows.len() * symbols], Vec::new());
        for (row, line) in rows.iter().zip(matrix.chunks_mut(symbols)) {
            let form = self.form(row.place);
            let entries = line[form.first_symbol..].iter_mut().zip(self.forms.factors(&form));
            entries.for_each(|(entry, factor)| *entry = row.sign * factor / form.spread());
            limits.push((row.limit.value - row.sign * form.center + form.error) / form.spread());
        }
        let Some(weights) = farkas::multipliers(matrix, &limits, &mut state.statistics.work) else { return Ok(()) };
        let (mut parts, mut used, mut total_limit) = (Vec::new(), Vec::new(), 0.0);
        for (row, weight) in rows.iter().zip(weights).filter(|(_, weight)| *weight > 0.0) {
            let form = self.form(row.place);
            let weight = (weight / form.spread()).min(f64::MAX);
            total_limit = round::add_up(total_limit, round::mul_up(weight, row.limit.value));
            parts.push((form, row.sign * weight));
            used.push((row.place, row.limit.premise));
        }
        match self.forms.combine(Interval::point(0.0), &parts) {
            Some(total) if total.range().lo > total_limit => {
                let weighted = used.iter().zip(&parts).map(|(&(place, _), &(_, weight))| (place, weight));
                Err(state
                    .trail
                    .conflict(self.explain(state, plan, &used), || self.rule(plan, &weighted.collect::<Vec<_>>())))
            }
            _ => Ok(()),
        }
    }

    /// In the tightest row, a symbol can rise from its best value only as far as the row has room.
    fn cut_roots(&mut self, state: &mut State, plan: &Plan) -> bool {
        let Some(&row) = self.rows.first() else { return false };
        let mut cause = None;
        for &(place, symbol) in &self.root_symbols {
            let factor = row.sign * self.forms.factor(&self.form(row.place), symbol);
            if row.room >= 2.0 * state.tuning.worthwhile_remainder * factor.abs() {
                continue;
            }
            let (root, side) = (self.form(place), plan.steps[place].var.side(factor > 0.0));
            let reach = round::mul_up(round::sub_up(round::div_up(row.room, factor.abs()), 1.0), root.radius);
            let value = round::add_up(factor.signum() * root.center, reach);
            let bound = Bound { side, cell: state.trail.kind(side.var()).cell(value, false) };
            if state.trail.contradicts(bound)
                || bound.cell >= state.trail.limit(side).cell
                || !state.icp.gains.admits(&state.trail, bound)
            {
                continue;
            }
            let cause = *cause.get_or_insert_with(|| {
                let premises = self.explain(state, plan, &[(row.place, row.limit.premise)]);
                let evidence = state.trail.evidence(|| self.rule(plan, &[(row.place, row.sign)]));
                state.trail.store(premises, evidence)
            });
            state.trail.tighten(bound, cause);
        }
        cause.is_some()
    }

    /// The given premises, and all that the forms at the given places rest on.
    pub(super) fn explain(&self, state: &State, plan: &Plan, uses: &[(Place, Premise)]) -> Vec<Premise> {
        let mut is_needed = vec![false; self.nodes.len()];
        uses.iter().for_each(|&(place, _)| is_needed[place] = true);
        let mut premises = self.flows.premises.clone();
        premises.extend(uses.iter().map(|&(_, premise)| premise));
        for (place, step) in plan.steps[..self.nodes.len()].iter().enumerate().rev() {
            let Some(node) = self.nodes[place].as_ref().filter(|_| is_needed[place]) else { continue };
            if node.is_independent {
                push_bounds(&state.trail, step, [true; 2], &mut premises);
                continue;
            }
            step.operands().for_each(|operand| is_needed[operand] = true);
            match &step.formula {
                Formula::Linear { equation: Some(fixed), .. } => {
                    premises.extend(
                        fixed
                            .sides()
                            .iter()
                            .filter_map(|&side| state.simplex.bounds.get(side))
                            .map(|bound| bound.premise),
                    );
                }
                Formula::Operation(operation, _) => {
                    premises.push(Premise::Lit(operation.guard));
                    for operand in step.operands() {
                        let clipped = self.nodes[operand].map_or([false; 2], |node| node.clipped);
                        push_bounds(&state.trail, &plan.steps[operand], clipped, &mut premises);
                    }
                }
                _ => {}
            }
        }
        premises
    }
}

impl Node {
    pub(super) fn new(form: Form) -> Node {
        Node {
            form,
            range: form.range(),
            clipped: [false; 2],
            is_independent: false,
            slopes: [0.0; 2],
            remainder: 0.0,
            names_error: false,
        }
    }
}

pub(super) fn push_bounds(trail: &Trail, step: &Step, which: [bool; 2], premises: &mut Vec<Premise>) {
    let sides = step.var.sides().into_iter().zip(which).filter(|&(_, wanted)| wanted);
    premises.extend(sides.map(|(side, _)| Premise::Bound(trail.bound(side))));
}
