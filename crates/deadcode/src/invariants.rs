//! Bounds on the variables of each cut that hold by induction.
//!
//! All candidates are assumed at once. One that an arrival can violate gives way to a weaker one, until none does.

use isat3_cterms::{Cut, Harness};
use isat3_solver::packed::{Packed, pack, value_of};
use isat3_solver::{Answer, Solver, Stop};
use isat3_term::{FloatValue, Rounding, Sort, Term, TermMap, Terms, Value};
use rustc_hash::FxHashSet;

use crate::bound::{Bound, Shape, is_steady};
use crate::query::Budget;

/// An incremental solver. It is told of variables, and their facts, when they first occur.
struct Session<'a> {
    terms: &'a mut Terms,
    facts: &'a mut TermMap<Vec<Term>>,
    solver: Solver,
    known: FxHashSet<Term>,
    work: u64,
    stop: &'a Stop,
}

impl Session<'_> {
    fn introduce(&mut self, formulas: &[Term]) {
        let (mut pending, mut facts) = (formulas.to_vec(), Vec::new());
        while !pending.is_empty() {
            let cone = self.terms.cone_until(&pending, |term| self.known.contains(&term));
            cone.iter()
                .filter(|&&term| self.terms.as_variable(term).is_some())
                .for_each(|&variable| self.solver.declare(self.terms, variable));
            pending = cone.iter().filter_map(|term| self.facts.get(term)).flatten().copied().collect();
            self.known.extend(cone);
            facts.extend(&pending);
        }
        facts.into_iter().for_each(|fact| self.solver.assert(self.terms, fact));
    }

    fn note(&mut self, bound: &Bound, cuts: &[Cut]) {
        for fact in bound.note(self.terms, self.facts, cuts) {
            self.introduce(&[fact]);
            self.solver.assert(self.terms, fact);
        }
    }

    fn refutes(&mut self, assumptions: &[Term]) -> bool {
        self.introduce(assumptions);
        matches!(self.solver.solve(self.terms, assumptions, self.stop, Some(self.work)), Answer::Unsatisfiable)
    }
}

/// The candidates of one shape for one variable, strongest last.
struct Ladder {
    cut: usize,
    place: usize,
    shape: Shape,
    bounds: Vec<Term>,
    /// Doubles with each failure, so that a ladder that will not hold is soon used up.
    stride: usize,
    /// Those that the last stride passed over untried.
    skipped: Vec<Term>,
}

impl Ladder {
    fn strongest(&self) -> Option<Bound> {
        Some(Bound { cut: self.cut, place: self.place, shape: self.shape, limit: *self.bounds.last()? })
    }

    fn holds_of_all(&self, terms: &mut Terms, rows: &[(Term, Vec<Term>)]) -> Option<Term> {
        Some(self.strongest()?.holds_of_all(terms, rows))
    }
}

/// Adds to the harness's facts the invariants that can matter to `goals`. `observed` has values that each cell of the
/// state is known to take. Returns them in stages, each of which is inductive given the earlier ones.
pub fn establish(harness: &mut Harness, observed: &[Vec<Packed>], goals: &[Term], budget: &Budget) -> Vec<Vec<Bound>> {
    let places = relevant(harness, goals, &budget.stop);
    let Harness { terms, facts, cuts, .. } = harness;
    let solver = Solver::new(budget.options.clone());
    let session =
        &mut Session { terms, facts, solver, known: FxHashSet::default(), work: budget.work, stop: &budget.stop };
    let mut ladders: Vec<Ladder> = places
        .into_iter()
        .take_while(|_| !session.stop.is_due())
        .flat_map(|(cut, place)| ladders(session.terms, cuts, observed, cut, place))
        .collect();
    let mut stages = Vec::new();
    while !ladders.is_empty() && !session.stop.is_due() {
        stages.extend(Some(descend(session, cuts, &mut ladders)).filter(|stage| !stage.is_empty()));
        ladders.retain(|ladder| !ladder.skipped.is_empty());
        ladders.iter_mut().for_each(|ladder| (ladder.bounds, ladder.stride) = (std::mem::take(&mut ladder.skipped), 1));
    }
    stages
}

/// Weakens the ladders until all hold together, and notes them.
fn descend(session: &mut Session, cuts: &[Cut], ladders: &mut [Ladder]) -> Vec<Bound> {
    let assumed = |ladders: &[Ladder], terms: &mut Terms| -> Vec<Term> {
        ladders.iter().filter_map(|ladder| ladder.holds_of_all(terms, &cuts[ladder.cut].copies)).collect()
    };
    // For each ladder that has been proved, the assumptions that the proof used.
    let mut supports: Vec<Option<Vec<Term>>> = vec![None; ladders.len()];
    while let Some(index) =
        (0..ladders.len()).find(|&index| supports[index].is_none() && !ladders[index].bounds.is_empty())
    {
        if session.stop.is_due() {
            return Vec::new();
        }
        let (mut assumptions, cut) = (assumed(ladders, session.terms), &cuts[ladders[index].cut]);
        let ladder = &mut ladders[index];
        assumptions.extend(ladder.holds_of_all(session.terms, &cut.arrivals).map(|holds| session.terms.not(holds)));
        if session.refutes(&assumptions) {
            supports[index] = Some(session.solver.core().to_vec());
            continue;
        }
        let withdrawn = ladder.holds_of_all(session.terms, &cut.copies);
        supports.iter_mut().for_each(|support| {
            _ = support.take_if(|used| withdrawn.is_some_and(|withdrawn| used.contains(&withdrawn)))
        });
        // The weakest bound always gets its turn.
        ladder.skipped = ladder
            .bounds
            .split_off(ladder.bounds.len().saturating_sub(ladder.stride).max(usize::from(ladder.bounds.len() > 1)));
        ladder.skipped.pop();
        ladder.stride *= 2;
    }
    let proved: Vec<Bound> = ladders.iter().filter_map(Ladder::strongest).collect();
    proved.iter().for_each(|bound| session.note(bound, cuts));
    proved
}

/// The cuts and places of the variables that the goals depend on, also through earlier calls and iterations.
fn relevant(harness: &Harness, goals: &[Term], stop: &Stop) -> Vec<(usize, usize)> {
    let (mut roots, mut found) = (goals.to_vec(), Vec::new());
    loop {
        let (used, before) =
            (harness.terms.variables_in(&[&roots[..], &harness.facts_about(&roots)].concat()), found.len());
        for (index, cut) in harness.cuts.iter().enumerate() {
            for place in 0..cut.copies[0].1.len() {
                if !found.contains(&(index, place))
                    && cut.copies.iter().any(|copy| used.binary_search(&copy.1[place]).is_ok())
                {
                    found.push((index, place));
                    roots.extend(cut.arrivals.iter().map(|arrival| arrival.1[place]));
                }
            }
        }
        if found.len() == before || stop.is_due() {
            return found;
        }
    }
}

fn ladders(terms: &mut Terms, cuts: &[Cut], observed: &[Vec<Packed>], cut: usize, place: usize) -> Vec<Ladder> {
    let Cut { copies, arrivals } = &cuts[cut];
    let (variable, first) = (copies[0].1[place], arrivals[0].1[place]);
    let sort = terms.sort(variable);
    let cone = terms.cone(&arrivals[1..].iter().flat_map(|arrival| [arrival.0, arrival.1[place]]).collect::<Vec<_>>());
    let start = terms
        .as_float(first)
        .map(Value::Float)
        .or_else(|| terms.as_number(first).cloned().map(Value::Number))
        .map(|value| pack(&value));
    let observed: Vec<Packed> =
        if cut == 0 { observed[place].iter().copied().chain(start).collect() } else { start.into_iter().collect() };
    let numbers = || {
        observed
            .iter()
            .copied()
            .filter(|&value| value_of(sort, value) != Value::Float(FloatValue::nan(format_of(sort))))
    };
    let mut landmarks: Vec<Packed> = cone
        .iter()
        .filter_map(|&term| landmark(terms, term, sort))
        .flatten()
        .chain(numbers().min())
        .chain(numbers().max())
        .collect();
    landmarks.sort_unstable();
    landmarks.dedup();
    let ladder = |shape, bounds| Ladder { cut, place, shape, bounds, stride: 1, skipped: Vec::new() };
    let mut constants =
        |values: Vec<Packed>| values.into_iter().map(|value| terms.constant(&value_of(sort, value))).collect();
    let mut ladders = vec![
        ladder(
            Shape::AtMost,
            constants(landmarks.iter().rev().copied().filter(|&value| Some(value) >= numbers().max()).collect()),
        ),
        ladder(
            Shape::AtLeast,
            constants(
                landmarks
                    .iter()
                    .copied()
                    .filter(|&value| numbers().min().is_none_or(|lowest| value <= lowest))
                    .collect(),
            ),
        ),
    ];
    if sort != Sort::Int && numbers().count() == observed.len() {
        ladders.push(ladder(Shape::IsNumber, vec![first]));
    }
    // In a loop, a variable may also stay on one side of where it began, or of a value that it is compared with.
    let compared = cone
        .iter()
        .filter(|&&term| terms.sort(term) == Sort::Bool && terms.operands(term).contains(&variable))
        .flat_map(|&term| terms.operands(term));
    for bound in compared.copied().chain([first]).filter(|&bound| is_steady(terms, cuts, (cut, place), bound)) {
        ladders.extend([Shape::AtMost, Shape::AtLeast].map(|shape| ladder(shape, vec![bound])));
    }
    ladders
}

fn format_of(sort: Sort) -> isat3_term::Format {
    if let Sort::Float(format) = sort { format } else { isat3_term::Format::SINGLE }
}

/// Bounds that a constant of the program suggests: itself, and what rounding or one more step may make of it.
fn landmark(terms: &Terms, constant: Term, sort: Sort) -> Option<[Packed; 3]> {
    let value = terms.as_number(constant).cloned().or_else(|| terms.as_float(constant)?.to_rational())?;
    match sort {
        Sort::Float(format) if terms.sort(constant) != Sort::Int => {
            let rank = |value| FloatValue::round(format, &value, Rounding::NearestEven).rank;
            Some([rank(value.clone())?, rank(-value.clone())?, rank(value * 2)?])
        }
        Sort::Int if terms.sort(constant) == Sort::Int => {
            value.numer().to_i128().filter(|value| value.abs() < 1 << 64).map(|value| [value - 1, value, value + 1])
        }
        _ => None,
    }
}
