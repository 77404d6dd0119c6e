//! The analysis of one harness, from the cheapest means to the costliest: simulation, single calls, invariants, and
//! model checking over sequences of calls.

use std::ops::Range;

use isat3_bmc::{Depths, Outcome, Task};
use isat3_c::{Harness, Program, TIME_RAN_OUT};
use isat3_solver::simulator::{Packed, pack, value_of};
use isat3_solver::{Answer, Options, Solver, Stop};
use isat3_term::{Enclosure, Op, StateVariable, System, Term, TermMap, Terms, Value};
use rustc_hash::FxHashSet;

use crate::explore::Explorer;
use crate::history::{History, NodeId, START};
use crate::{Status, invariants};

/// For each round: calls to simulate without news, and the work limit of a query about one block.
const ROUNDS: [(u64, u64); 3] = [(1000, 300_000), (4000, 3_000_000), (20_000, 30_000_000)];
const LAST_PATIENCE: u64 = 80_000;
const MODEL_CHECKING_WORK: u64 = 40_000_000;

pub enum Finding {
    Impossible,
    Possible(isat3_term::Valuation),
    Unknown,
}

/// The one incremental solver of a harness. It is told of variables when they first occur.
pub struct Session<'a> {
    pub terms: Terms,
    solver: Solver,
    known: FxHashSet<Term>,
    invariants: Vec<Term>,
    pub stop: &'a Stop,
}

impl Session<'_> {
    fn introduce(&mut self, formulas: &[Term]) {
        for term in self.terms.cone_until(formulas, |term| self.known.contains(&term)) {
            self.known.insert(term);
            if self.terms.as_variable(term).is_some() {
                self.solver.declare(&self.terms, term);
            }
        }
    }

    pub fn assert(&mut self, invariant: Term) {
        self.introduce(&[invariant]);
        self.solver.assert(&self.terms, invariant);
        self.invariants.push(invariant);
    }

    pub fn ask(&mut self, assumptions: &[Term], work: u64) -> Finding {
        if self.stop.is_due() {
            return Finding::Unknown;
        }
        self.introduce(assumptions);
        match self.solver.solve(&self.terms, assumptions, self.stop, Some(work)) {
            Answer::Unsatisfiable => Finding::Impossible,
            Answer::Satisfiable(witness) => Finding::Possible(witness.valuation),
            _ => Finding::Unknown,
        }
    }

    pub fn core(&self) -> &[Term] {
        self.solver.core()
    }
}

struct Analysis<'a> {
    harness: &'a Harness,
    options: &'a Options,
    session: Session<'a>,
    history: History<'a>,
    explorer: Option<Explorer>,
    is_refuted: Vec<bool>,
    /// No call from any state reaches the probe without a guess.
    needs_guess: Vec<bool>,
}

/// The status of the block of each of these probes of a harness.
pub fn analyse(
    program: &Program,
    index: usize,
    probes: Range<usize>,
    options: &Options,
    stop: &Stop,
) -> Vec<(usize, Status)> {
    let original = &program.harnesses[index];
    let mut is_memory_safe = program.terms.op(original.corrupts_memory) == Op::Bool(false);
    let blocks = original.probes[probes.clone()].iter().map(|probe| probe.block);
    let mut statuses: Vec<_> = blocks.map(|block| (block, Status::Undecided(TIME_RAN_OUT.into()))).collect();
    if !stop.is_due() && !statuses.is_empty() {
        let (terms, harness) = original.isolated(&program.terms, probes.clone());
        let mut analysis = Analysis::new(&terms, &harness, options, stop);
        is_memory_safe = analysis.run(is_memory_safe);
        for (probe, (_, status)) in statuses.iter_mut().enumerate() {
            *status = match analysis.history.calls(index, probe) {
                Some(calls) => Status::Reachable(calls),
                None if analysis.is_refuted[probe] => Status::Dead,
                None if stop.is_due() => continue,
                None => Status::Undecided(excuse(
                    program,
                    &original.probes[probes.start + probe],
                    analysis.needs_guess[probe],
                )),
            };
        }
    }
    if !is_memory_safe {
        // After a stray write any code may run, so no block of the functions here is known to be dead.
        let functions: FxHashSet<&str> =
            statuses.iter().map(|status| program.blocks[status.0].function.as_str()).collect();
        let blocks =
            (0..program.blocks.len()).filter(|&block| functions.contains(program.blocks[block].function.as_str()));
        let reason = if stop.is_due() { TIME_RAN_OUT } else { "a write may be out of bounds" };
        statuses.extend(blocks.map(|block| (block, Status::Undecided(reason.into()))));
    }
    statuses
}

impl<'a> Analysis<'a> {
    fn new(terms: &'a Terms, harness: &'a Harness, options: &'a Options, stop: &'a Stop) -> Self {
        let solver = Solver::new(options.clone());
        let session =
            Session { terms: terms.clone(), solver, known: FxHashSet::default(), invariants: Vec::new(), stop };
        let (history, nothing) = (History::new(terms, harness, stop), vec![false; harness.probes.len()]);
        let explorer = (!stop.is_due()).then(|| Explorer::new(terms, &history)).flatten();
        Analysis { harness, options, session, history, explorer, is_refuted: nothing.clone(), needs_guess: nothing }
    }

    /// Returns whether no write leaves its object.
    fn run(&mut self, mut is_memory_safe: bool) -> bool {
        let Harness { probes, corrupts_memory, .. } = self.harness;
        for (round, (patience, work)) in ROUNDS.into_iter().enumerate() {
            self.simulate(patience);
            if round == 1 {
                let goals = self.open().into_iter().map(|probe| probes[probe].possibly);
                let goals: Vec<Term> = goals.chain((!is_memory_safe).then_some(*corrupts_memory)).collect();
                invariants::establish(&mut self.session, &self.history, &goals);
            }
            is_memory_safe =
                is_memory_safe || matches!(self.session.ask(&[*corrupts_memory], work), Finding::Impossible);
            self.open().into_iter().for_each(|probe| self.examine(probe, work));
            log::debug!("round {round} leaves {} blocks open", self.open().len());
        }
        self.simulate(LAST_PATIENCE);
        for probe in self.open() {
            self.starts(probe).into_iter().rev().for_each(|node| self.check_sequences(probe, node));
        }
        is_memory_safe
    }

    fn is_open(&self, probe: usize) -> bool {
        !self.is_refuted[probe] && self.history.witnesses[probe].is_none()
    }

    fn open(&self) -> Vec<usize> {
        (0..self.is_refuted.len()).filter(|&probe| self.is_open(probe)).collect()
    }

    fn simulate(&mut self, patience: u64) {
        let open = self.open().into_iter().filter(|&probe| !self.needs_guess[probe]).collect();
        if let Some(explorer) = &mut self.explorer {
            explorer.explore(&mut self.history, open, patience, self.session.stop);
        }
    }

    fn examine(&mut self, probe: usize, work: u64) {
        let isat3_c::Probe { possibly, surely, .. } = self.harness.probes[probe];
        if !self.is_open(probe) || self.session.stop.is_due() {
            return;
        }
        match self.session.ask(&[possibly], work) {
            Finding::Impossible => return self.is_refuted[probe] = true,
            Finding::Possible(valuation) if self.harness.state.is_empty() => {
                self.try_call(START, |variable| valuation.get(&variable))
            }
            _ => {}
        }
        if self.is_open(probe) && surely != possibly {
            self.needs_guess[probe] |= matches!(self.session.ask(&[surely], work), Finding::Impossible);
        }
        for node in self.starts(probe) {
            if !self.is_open(probe) || self.needs_guess[probe] {
                return;
            }
            let mut assumptions = self.pin_state(node);
            assumptions.push(surely);
            if let Finding::Possible(valuation) = self.session.ask(&assumptions, work) {
                self.try_call(node, |variable| valuation.get(&variable));
            }
        }
    }

    /// The states from which to look for a way to the probe.
    fn starts(&self, probe: usize) -> Vec<NodeId> {
        let closest = self.explorer.as_ref().map(|explorer| explorer.closest_state(probe));
        [START].into_iter().chain(closest.filter(|&node| node != START)).collect()
    }

    fn pin_state(&mut self, node: NodeId) -> Vec<Term> {
        let terms = &mut self.session.terms;
        let pin = |(cell, &value): (&isat3_c::StateCell, &Packed)| {
            let value = terms.constant(&value_of(terms.sort(cell.variable), value));
            terms.apply(Op::Equal, &[cell.variable, value])
        };
        self.harness.state.iter().zip(self.history.state(node)).map(pin).collect()
    }

    fn packed_inputs<'v>(&self, value: impl Fn(Term) -> Option<&'v Enclosure>) -> Vec<Packed> {
        let packed = |enclosure: &Enclosure| match enclosure {
            Enclosure::Bool(truth) => (*truth).into(),
            Enclosure::Float(float) => pack(&Value::Float(*float)),
            Enclosure::Number { exact, .. } => pack(&Value::Number(exact.clone().unwrap_or_default())),
        };
        self.history.inputs.iter().map(|&variable| value(variable).map_or(0, packed)).collect()
    }

    fn try_call<'v>(&mut self, node: NodeId, value: impl Fn(Term) -> Option<&'v Enclosure>) {
        self.history.certify_call(node, &self.packed_inputs(value));
    }

    /// Model checking, with a call as a step. It cannot follow calls of entries from within unknown functions.
    fn check_sequences(&mut self, probe: usize, from: NodeId) {
        let (Harness { state, cuts, .. }, target) = (self.harness, self.harness.probes[probe].possibly);
        if !self.is_open(probe) || state.is_empty() || cuts[0].copies.len() > 1 || self.session.stop.is_due() {
            return;
        }
        let system = self.system(target, from);

        let task = Task {
            system: &system,
            depths: Depths::default(),
            seeks_proofs: from == START,
            options: self.options,
            stop: self.session.stop,
            work_limit: Some(MODEL_CHECKING_WORK / if from == START { 1 } else { 4 }),
        };
        match task.check(&mut self.session.terms.clone(), &mut |_| {}).outcome {
            Outcome::Safe(_) if from == START => self.is_refuted[probe] = true,
            Outcome::Unsafe(_, trace) => {
                let places: TermMap<usize> =
                    system.variables.iter().enumerate().map(|(place, variable)| (variable.current, place)).collect();
                trace.iter().try_fold(from, |node, step| {
                    self.history.certify_call(
                        node,
                        &self.packed_inputs(|variable| places.get(&variable).map(|&place| &step[place])),
                    )
                });
            }
            _ => {}
        }
    }

    /// Only the cells that the target depends on take part.
    fn system(&mut self, target: Term, from: NodeId) -> System {
        let pins = self.pin_state(from);
        let (terms, mut roots, mut cells) =
            (&mut self.session.terms, vec![target, self.harness.may_return], Vec::new());
        loop {
            let used = terms.variables_in(&roots);
            let needed: Vec<_> =
                self.harness.state.iter().filter(|cell| used.binary_search(&cell.variable).is_ok()).collect();
            if std::mem::replace(&mut cells, needed).len() == cells.len() {
                break;
            }
            roots.extend(cells.iter().map(|cell| cell.next));
        }
        let used = terms.variables_in(&roots);
        let invariants = self.session.invariants.iter().filter(|&&invariant| {
            terms.variables_in(&[invariant]).iter().all(|variable| used.binary_search(variable).is_ok())
        });
        let invariants: Vec<Term> = invariants.copied().collect();
        let primed: TermMap<Term> = used.iter().map(|&variable| (variable, terms.copy_variable(variable))).collect();
        let init: Vec<Term> = pins.into_iter().filter(|&pin| primed.contains_key(&terms.operands(pin)[0])).collect();
        let updates: Vec<Term> =
            cells.iter().map(|cell| terms.apply(Op::Equal, &[primed[&cell.variable], cell.next])).collect();
        System {
            variables: used.iter().map(|&current| StateVariable { current, next: Some(primed[&current]) }).collect(),
            init: terms.and(&init),
            trans: terms.and(&[&updates[..], &invariants, &[self.harness.may_return]].concat()),
            target: terms.and(&[&[target], &invariants[..]].concat()),
        }
    }
}

fn excuse(program: &Program, probe: &isat3_c::Probe, needs_guess: bool) -> String {
    let mut guesses: Vec<&str> = Vec::new();
    let variables = program.terms.variables_in(&[probe.possibly, probe.surely]);
    for guess in variables.iter().rev().filter_map(|variable| program.guesses.get(variable)) {
        guesses.extend((!guesses.contains(&guess.as_str()) && guesses.len() < 3).then_some(guess.as_str()));
    }
    match (needs_guess, guesses.is_empty()) {
        (true, true) => {
            "the way here passes an operation that may be undefined, or a construct that is not followed".into()
        }
        (true, false) => format!("it depends on {}", guesses.join(", or ")),
        (false, true) => "the work limit was reached".into(),
        (false, false) => format!("the work limit was reached, and it may depend on {}", guesses.join(", or ")),
    }
}
