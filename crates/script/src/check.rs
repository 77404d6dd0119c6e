//! `check-sat`: solve, and add lemmas until a solution treats unspecified results and powers as it must.

use isat3_smtlib::{Checked, Dialect, FaultCause, Sexp};
use isat3_solver::{Answer, Limit};
use isat3_term::Problem;
use rustc_hash::FxHashSet;

use crate::cores::{Assumption, UnsatCore};
use crate::interpreter::{Interpreter, LastCheck};
use crate::laws::broken_laws;
use crate::model::ScriptModel;

/// Lemmas about powers with unbounded exponents need not come to an end.
const MAX_POWER_ROUNDS: usize = 300;
/// Small exponents are tried first, since the solver would as soon guess one whose power fits no memory.
const FIRST_EXPONENT_LIMIT: u64 = 16;

impl Interpreter<'_> {
    pub fn check(&mut self, assumptions: &[Sexp]) -> Checked<String> {
        self.checks += 1;
        self.assertions.lower_flows(&mut self.elaborator, &self.script.options)?;
        let assumed = assumptions.iter().map(|sexp| {
            let formula = self.elaborator.formula(sexp)?;
            if !self.elaborator.split_flows(formula, false).1.is_empty() {
                return Err(sexp.fault("a flow cannot be assumed; assert that a Boolean implies it, and assume that"));
            }
            Ok(Assumption { text: sexp.to_string(), formula })
        });
        let last = match assumed.collect::<Checked<Vec<_>>>() {
            Err(fault) if fault.cause != FaultCause::Stopped => return Err(fault),
            Ok(assumed) if self.examine_instead(&Vec::from_iter(assumed.iter().map(|it| it.formula))) => {
                LastCheck::Nothing
            }
            Ok(_) if self.elaborator.dialect == Dialect::Horn => self.solve_clauses(),
            Ok(assumed) if !self.stop.is_due() || self.assertions.loss.is_none() => self.solve(assumed),
            _ => LastCheck::Unknown(self.why_stopped(), None),
        };
        self.last = match (last, self.assertions.loss) {
            (LastCheck::Sat(model), Some(reason)) => LastCheck::Unknown(reason, Some(model)),
            (last, _) => last,
        };
        if self.options.is_on(":verbosity") {
            self.comments.push(self.statistics());
        }
        if let LastCheck::Unknown(reason, _) = &mut self.last
            && (*reason == "memout" || self.stop.reached() == Some(Limit::Memory))
        {
            *reason = "memout";
            // Otherwise every later check would start above the limit.
            self.assertions.stack.refresh();
            isat3_host::release_free_memory();
            self.comments.push("the memory limit was reached".into());
        }
        Ok(match self.last {
            LastCheck::Sat(_) | LastCheck::Invariant(..) => "sat",
            LastCheck::Unsat(_) | LastCheck::Derivation => "unsat",
            _ => "unknown",
        }
        .into())
    }

    pub fn why_stopped(&self) -> &'static str {
        if self.stop.reached() == Some(Limit::Memory) { "memout" } else { "timeout" }
    }

    fn solve(&mut self, assumed: Vec<Assumption>) -> LastCheck {
        let (dependencies, mut assumptions) =
            (&mut self.assertions.dependencies, assumed.iter().map(|it| it.formula).collect::<Vec<_>>());
        let (mark, asserted_variables) = (dependencies.mark(), dependencies.variables.len());
        assumptions.extend(dependencies.add(&self.elaborator, &assumptions));
        let mut variables = dependencies.variables.clone();
        dependencies.undo(mark);
        variables.sort_unstable();
        // Lemmas may be about variables that only this check has, and must then end with it.
        let keeps_lemmas = variables.len() == asserted_variables;
        let (mut assumed_lemmas, mut power_rounds) = (FxHashSet::default(), 0);
        let (mut exponent_limit, mut gamble) = (FIRST_EXPONENT_LIMIT, None);
        loop {
            let supposed = [&assumptions, gamble.as_slice()].concat();
            let stack = &mut self.assertions.stack;
            let model = match stack.solve(&mut self.elaborator.fold.terms, &variables, &supposed, &self.stop) {
                Answer::Satisfiable(witness) => {
                    let formulas = || self.assertions.formulas.iter().map(|it| it.formula).chain(supposed).collect();
                    ScriptModel::of_solution(witness.valuation, &variables, formulas)
                }
                _ if gamble.take().is_some() => {
                    exponent_limit = exponent_limit.saturating_mul(4);
                    continue;
                }
                Answer::Unsatisfiable => {
                    let lemmas = assumptions.split_off(assumed.len());
                    let answer = LastCheck::Unsat(UnsatCore::new(assumed, lemmas, variables));
                    if self.referee.is_none() {
                        return answer;
                    }
                    let formula = self.stated_formula(&assumptions);
                    let proof = self.assertions.stack.prove(&self.elaborator.fold.terms, &formula, &self.stop);
                    return self.submit(answer, Problem::Formula(formula), proof);
                }
                Answer::Candidate(near) => {
                    return LastCheck::Unknown("incomplete", Some(ScriptModel::new(&near, &variables)));
                }
                Answer::Unknown if self.stop.is_due() => return LastCheck::Unknown(self.why_stopped(), None),
                Answer::Unknown => return LastCheck::Unknown("incomplete", None),
            };
            let Some(mut lemmas) = broken_laws(&mut self.elaborator, &variables, &model.exact) else {
                return LastCheck::Unknown(self.why_stopped(), None);
            };
            let values = |terms: &_, roots: &_| isat3_certify::evaluate(terms, &model.exact, roots);
            let Some(powers) = self.elaborator.power_lemmas(&variables, values) else {
                return LastCheck::Unknown("incomplete", Some(model));
            };
            // A law that the solver was told has passed the checker, even where it is about irrational values.
            lemmas.extend(&powers);
            let told = if keeps_lemmas { &mut self.assertions.lemmas } else { &mut assumed_lemmas };
            lemmas.retain(|&lemma| told.insert(lemma));
            power_rounds += usize::from(!powers.is_empty());
            gamble = (power_rounds > 0).then(|| self.elaborator.exponents_at_most(&variables, exponent_limit));
            match (lemmas.is_empty(), powers.is_empty()) {
                (true, true) => return LastCheck::Sat(model),
                (is_stuck, _) if is_stuck || power_rounds > MAX_POWER_ROUNDS => {
                    return LastCheck::Unknown("incomplete", Some(model));
                }
                _ if self.stop.is_due() => return LastCheck::Unknown(self.why_stopped(), None),
                _ if keeps_lemmas => lemmas.into_iter().for_each(|it| self.assertions.assert_law(&self.elaborator, it)),
                _ => assumptions.extend(lemmas),
            }
        }
    }
}
