//! `check-sat`: solve, and add lemmas until a solution treats unspecified results and powers as it must.

use isat3_solver::{Answer, Limit};
use isat3_term::Term;
use rustc_hash::FxHashSet;

use super::Interpreter;
use super::cores::Refutation;
use crate::fault::{Cause, Checked};
use crate::model::Model;
use crate::sexp::Sexp;

/// Lemmas about powers with unbounded exponents need not come to an end.
const MAX_POWER_ROUNDS: usize = 300;
/// Small exponents are tried first, since the solver would as soon guess one whose power fits no memory.
const FIRST_EXPONENT_LIMIT: u64 = 16;

pub enum Last {
    Nothing,
    Sat(Model),
    Unsat(Refutation),
    /// With the reason, and the values that came nearest to a solution.
    Unknown(&'static str, Option<Model>),
}

impl Interpreter<'_> {
    pub(super) fn check(&mut self, assumptions: &[Sexp]) -> Checked<String> {
        let assumed = assumptions.iter().map(|sexp| Ok((sexp.to_string(), self.context.formula(sexp)?)));
        let last = match assumed.collect::<Checked<Vec<_>>>() {
            Err(fault) if fault.cause != Cause::Stopped => return Err(fault),
            Ok(assumed) if !self.stop.is_due() || self.assertions.loss.is_none() => self.solve(assumed),
            _ => Last::Unknown(self.why_stopped(), None),
        };
        self.last = match (last, self.assertions.loss) {
            (Last::Sat(model), Some(reason)) => Last::Unknown(reason, Some(model)),
            (last, _) => last,
        };
        if self.options.is_on(":verbosity") {
            self.comments.push(self.statistics());
        }
        if matches!(self.last, Last::Unknown("memout", _)) {
            self.comments.push("the memory limit was reached".into());
        }
        Ok(match self.last {
            Last::Sat(_) => "sat",
            Last::Unsat(_) => "unsat",
            _ => "unknown",
        }
        .into())
    }

    pub(super) fn why_stopped(&self) -> &'static str {
        if self.stop.reached() == Some(Limit::Memory) { "memout" } else { "timeout" }
    }

    fn solve(&mut self, assumed: Vec<(String, Term)>) -> Last {
        let (reach, mut assumptions) = (&mut self.assertions.reach, assumed.iter().map(|it| it.1).collect::<Vec<_>>());
        let (mark, asserted_variables) = (reach.mark(), reach.variables.len());
        assumptions.extend(reach.add(&self.context, &assumptions));
        let mut variables = reach.variables.clone();
        reach.undo(mark);
        variables.sort_unstable();
        // Lemmas may be about variables that only this check has, and must then end with it.
        let keeps_lemmas = variables.len() == asserted_variables;
        let (mut assumed_lemmas, mut power_rounds) = (FxHashSet::default(), 0);
        let (mut exponent_limit, mut gamble) = (FIRST_EXPONENT_LIMIT, None);
        loop {
            let supposed = [&assumptions, gamble.as_slice()].concat();
            let stack = &mut self.assertions.stack;
            let model = match stack.solve(&mut self.context.fold.terms, &variables, &supposed, &self.stop) {
                Answer::Satisfiable(witness) => Model::new(&witness.valuation, &variables),
                _ if gamble.take().is_some() => {
                    exponent_limit = exponent_limit.saturating_mul(4);
                    continue;
                }
                Answer::Unsatisfiable => {
                    let lemmas = assumptions.split_off(assumed.len());
                    return Last::Unsat(Refutation::new(assumed, lemmas, variables));
                }
                Answer::Candidate(near) => return Last::Unknown("incomplete", Some(Model::new(&near, &variables))),
                Answer::Unknown if self.stop.is_due() => return Last::Unknown(self.why_stopped(), None),
                Answer::Unknown => return Last::Unknown("incomplete", None),
            };
            let Some(mut lemmas) = self.context.broken_laws(&variables, &model.exact) else {
                return Last::Unknown(self.why_stopped(), None);
            };
            let Some(powers) = self.context.power_lemmas(&variables, &model.exact) else {
                return Last::Unknown("incomplete", Some(model));
            };
            // A law that the solver was told has passed the checker, even where it is about irrational values.
            lemmas.extend(&powers);
            let told = if keeps_lemmas { &mut self.assertions.lemmas } else { &mut assumed_lemmas };
            lemmas.retain(|&lemma| told.insert(lemma));
            power_rounds += usize::from(!powers.is_empty());
            gamble = (power_rounds > 0).then(|| self.context.exponents_at_most(&variables, exponent_limit));
            match (lemmas.is_empty(), powers.is_empty()) {
                (true, true) => return Last::Sat(model),
                (is_stuck, _) if is_stuck || power_rounds > MAX_POWER_ROUNDS => {
                    return Last::Unknown("incomplete", Some(model));
                }
                _ if self.stop.is_due() => return Last::Unknown(self.why_stopped(), None),
                _ if keeps_lemmas => lemmas.into_iter().for_each(|it| self.assertions.assert(&self.context, it, None)),
                _ => assumptions.extend(lemmas),
            }
        }
    }
}
