//! The analysis of one harness, from the cheapest means to the costliest: simulation, single calls, invariants, and
//! model checking over sequences of calls.

use isat3_bmc::{Depths, Outcome, Task};
use isat3_c::{Harness, Program};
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
    stop: &'a Stop,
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
    program: &'a Program,
    harness: &'a Harness,
    options: &'a Options,
    session: Session<'a>,
    history: History<'a>,
    explorer: Option<Explorer>,
    is_refuted: Vec<bool>,
    /// No call from any state reaches the probe without a guess.
    needs_guess: Vec<bool>,
}

/// The status of each block that the harness probes.
pub fn analyse(program: &Program, index: usize, options: &Options, stop: &Stop) -> Vec<(usize, Status)> {
    let harness = &program.harnesses[index];
    let session = Session {
        terms: program.terms.clone(),
        solver: Solver::new(options.clone()),
        known: FxHashSet::default(),
        invariants: Vec::new(),
        stop,
    };
    let (history, nothing) = (History::new(&program.terms, harness), vec![false; harness.probes.len()]);
    let explorer = Explorer::new(&program.terms, &history);
    let mut analysis = Analysis {
        program,
        harness,
        options,
        session,
        history,
        explorer,
        is_refuted: nothing.clone(),
        needs_guess: nothing,
    };
    let mut is_memory_safe = false;
    for (round, (patience, work)) in ROUNDS.into_iter().enumerate() {
        analysis.simulate(patience);
        if round == 1 {
            let goals = analysis
                .open()
                .into_iter()
                .map(|probe| harness.probes[probe].possibly)
                .chain((!is_memory_safe).then_some(harness.corrupts_memory));
            invariants::establish(&mut analysis.session, &analysis.history, &goals.collect::<Vec<_>>());
        }
        analysis.open().into_iter().for_each(|probe| analysis.examine(probe, work));
        is_memory_safe =
            is_memory_safe || matches!(analysis.session.ask(&[harness.corrupts_memory], work), Finding::Impossible);
        log::debug!("round {round} leaves {} blocks open", analysis.open().len());
    }
    analysis.simulate(LAST_PATIENCE);
    for probe in analysis.open() {
        analysis.starts(probe).into_iter().rev().for_each(|node| analysis.check_sequences(probe, node));
    }
    let status = |probe: usize| match analysis.history.calls(index, probe) {
        Some(calls) => Status::Reachable(calls),
        None if analysis.is_refuted[probe] => Status::Dead,
        None => Status::Undecided(analysis.excuse(probe)),
    };
    let mut statuses: Vec<_> =
        (0..harness.probes.len()).map(|probe| (harness.probes[probe].block, status(probe))).collect();
    if !is_memory_safe {
        // After a stray write any code may run, so no block of the functions here is known to be dead.
        let functions: FxHashSet<&str> =
            harness.probes.iter().map(|probe| program.blocks[probe.block].function.as_str()).collect();
        let blocks =
            (0..program.blocks.len()).filter(|&block| functions.contains(program.blocks[block].function.as_str()));
        statuses.extend(blocks.map(|block| (block, Status::Undecided("a write may be out of bounds".into()))));
    }
    statuses
}

impl Analysis<'_> {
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
        if !self.is_open(probe) {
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
        if !self.is_open(probe) || state.is_empty() || cuts[0].copies.len() > 1 {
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

    fn excuse(&self, probe: usize) -> String {
        let isat3_c::Probe { possibly, surely, .. } = self.harness.probes[probe];
        let mut guesses: Vec<&str> = Vec::new();
        for guess in self
            .program
            .terms
            .variables_in(&[possibly, surely])
            .iter()
            .rev()
            .filter_map(|variable| self.harness.guesses.get(variable))
        {
            guesses.extend((!guesses.contains(&guess.as_str()) && guesses.len() < 3).then_some(guess.as_str()));
        }
        match (self.needs_guess[probe], guesses.is_empty()) {
            _ if self.session.stop.is_due() => "the time ran out".into(),
            (true, true) => {
                "the way here passes an operation that may be undefined, or a construct that is not followed".into()
            }
            (true, false) => format!("it depends on {}", guesses.join(", or ")),
            (false, true) => "the work limit was reached".into(),
            (false, false) => format!("the work limit was reached, and it may depend on {}", guesses.join(", or ")),
        }
    }
}
