//! The incremental search: build, solve, and refine or widen. It can pause anywhere and go on later.

use isat3_term::{Assignment, Term};
use isat3_tuning::Tuning;

use crate::blast::{Blaster, Unsupported, Widths};
use crate::circuit::Bit;
use crate::sat::{Sat, SatTurn};
use crate::{Multiplier, Question};

pub enum Outcome {
    /// With the places of the assumptions that the refutation needs.
    Refuted(Vec<usize>),
    Solution(Assignment),
    GaveUp,
}

pub struct Search {
    multiplier: Multiplier,
    blaster: Blaster,
    sat: Sat,
    scheduled_variables: usize,
    scheduled_assertions: usize,
    /// Conjuncts of the assertions whose bits are not required yet. With narrow variables they stay here and are assumed,
    /// so that a refutation can name them.
    conjuncts: Vec<Term>,
    is_hopeless: bool,
    /// The work in CaDiCaL since the circuit or the question changed.
    effort: u64,
    pub work: u64,
    pub conflicts: u64,
}

impl Search {
    pub fn new(multiplier: Multiplier, tuning: &'static Tuning) -> Self {
        Search {
            multiplier,
            blaster: Blaster::new(multiplier, tuning, Widths::default()),
            sat: Sat::new(),
            scheduled_variables: 0,
            scheduled_assertions: 0,
            conjuncts: Vec::new(),
            is_hopeless: false,
            effort: 0,
            work: 0,
            conflicts: 0,
        }
    }

    /// Whether the circuit so far has all the solutions of its formulas, so that it can refute them.
    pub fn is_exact(&self) -> bool {
        self.blaster.is_exact()
    }

    pub fn start(&mut self, question: &Question) {
        if self.is_hopeless {
            return;
        }
        let conjuncts: Vec<Term> = question.assertions[self.scheduled_assertions..]
            .iter()
            .flat_map(|&assertion| question.terms.conjuncts(assertion))
            .collect();
        conjuncts.iter().for_each(|&conjunct| self.blaster.note_definition(question.terms, conjunct));
        self.blaster
            .schedule(&[&question.variables[self.scheduled_variables..], &conjuncts, question.assumptions].concat());
        self.conjuncts.extend(conjuncts);
        (self.scheduled_variables, self.scheduled_assertions) = (question.variables.len(), question.assertions.len());
        self.effort = 0;
    }

    /// Works until there is an outcome, work reaches `pause`, or `interrupt` says so. Work may overshoot by a fraction
    /// of the work so far, because CaDiCaL loses ground whenever it is stopped.
    pub fn run(
        &mut self,
        question: &Question,
        pause: u64,
        interrupt: impl Fn() -> bool + Clone + 'static,
    ) -> Option<Outcome> {
        while !self.is_hopeless {
            let Ok(assumed) = self.prepare(question, pause) else { break };
            let (formulas, bits): (Vec<Term>, Vec<Bit>) = assumed?.into_iter().unzip();
            let limit = (pause - self.work).max(self.effort / 2).max(2 * self.sat.overhead());
            let SatTurn { answer, work, conflicts } = self.sat.solve(&bits, limit, interrupt.clone());
            (self.work, self.effort, self.conflicts) =
                (self.work + work, self.effort + work, self.conflicts + conflicts);
            if answer? {
                if !self.blaster.circuit.refine(|bit| self.sat.value(bit)) {
                    return Some(Outcome::Solution(
                        self.blaster.assignment(question, |bit| self.sat.value(bit) == Some(true)),
                    ));
                }
                continue;
            }
            let core: Vec<usize> = (0..bits.len()).filter(|&place| self.sat.needs(bits[place])).collect();
            let suspects =
                self.blaster.suspects(question.terms, &core.iter().map(|&place| formulas[place]).collect::<Vec<_>>());
            if suspects.is_empty() {
                return Some(Outcome::Refuted(
                    core.into_iter().filter(|&place| place < question.assumptions.len()).collect(),
                ));
            }
            if !self.blaster.widen(suspects) {
                return Some(Outcome::GaveUp);
            }
            self.clear();
            self.start(question);
        }
        if !std::mem::replace(&mut self.is_hopeless, true) {
            log::debug!("the formula has no circuit");
            self.clear();
        }
        Some(Outcome::GaveUp)
    }

    /// What to assume, once CaDiCaL has the whole circuit.
    fn prepare(&mut self, question: &Question, pause: u64) -> Result<Option<Vec<(Term, Bit)>>, Unsupported> {
        let blaster = &mut self.blaster;
        if !blaster.build(question, &mut self.work, pause)? {
            return Ok(None);
        }
        if blaster.is_exact() {
            let bits: Vec<Bit> = self.conjuncts.drain(..).map(|conjunct| blaster.bit(conjunct)).collect();
            blaster.circuit.required.extend(bits);
        }
        let assumed: Vec<(Term, Bit)> = question
            .assumptions
            .iter()
            .chain(&self.conjuncts)
            .map(|&formula| (formula, blaster.bit(formula)))
            .collect();
        blaster.circuit.observed.extend(assumed.iter().map(|assumption| assumption.1));
        Ok(self.sat.catch_up(&mut blaster.circuit, &mut self.work, pause).then_some(assumed))
    }

    /// Forgets the circuit, but not the widths.
    fn clear(&mut self) {
        self.blaster =
            Blaster::new(self.multiplier, self.blaster.circuit.tuning, std::mem::take(&mut self.blaster.widths));
        (self.sat, self.conjuncts) = (Sat::new(), Vec::new());
        (self.scheduled_variables, self.scheduled_assertions) = (0, 0);
        self.work += 20_000;
    }
}
