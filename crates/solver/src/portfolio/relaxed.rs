//! A search on a relaxation as an engine of the portfolio. Its solutions are only proposals for the checker.

use isat3_certify::Claim;
use isat3_term::{Assignment, Enclosure, Term, Valuation, Value};

use super::engine::{Engine, Query, Told};
use super::intervals::IntervalEngine;
use crate::control::{Method, Options, Proofs};
use crate::relax::{Relaxation, Scheme};
use crate::search::{Search, Verdict};
use crate::statistics::Statistics;
use crate::technique::Strategy;

pub struct RelaxationEngine {
    scheme: Box<dyn Scheme>,
    relaxation: Relaxation,
    intervals: IntervalEngine,
    translated: Told,
    /// Nothing until the query is translated.
    assumptions: Option<Vec<Term>>,
    /// A solution of the relaxation that is none of the problem counts as a candidate only if no other engine runs.
    gives_candidates: bool,
}

impl RelaxationEngine {
    pub fn new(scheme: impl Scheme + 'static, options: &Options) -> Self {
        RelaxationEngine {
            scheme: Box::new(scheme),
            relaxation: Relaxation { tuning: options.tuning, ..Relaxation::default() },
            intervals: IntervalEngine::new(&Options { proofs: Proofs::Off, ..options.clone() }, Strategy::Split, 0),
            translated: Told::default(),
            assumptions: None,
            gives_candidates: options.method != Method::All,
        }
    }

    fn ask<T>(&mut self, outer: &Query, action: impl FnOnce(&mut IntervalEngine, &Query) -> T) -> T {
        let Relaxation { terms, variables, constraints, .. } = &self.relaxation;
        let claim = Claim {
            terms,
            variables,
            constraints: &[constraints, self.assumptions.as_deref().unwrap_or_default()].concat(),
            stop: outer.claim.stop,
        };
        action(&mut self.intervals, &Query { claim, asserted: constraints.len(), halt: outer.halt, cube: &[] })
    }

    fn catch_up(&mut self, query: &Query, main: Option<&Search>) {
        let all = Told { variables: query.claim.variables.len(), assertions: query.asserted };
        let Told { variables, assertions } = std::mem::replace(&mut self.translated, all);
        let [_, assertions, assumptions] =
            [&query.claim.variables[variables..], &query.assertions()[assertions..], query.assumptions()].map(
                |roots| {
                    roots
                        .iter()
                        .map(|&root| self.relaxation.translate(self.scheme.as_mut(), query.claim.terms, root, main))
                        .collect::<Vec<_>>()
                },
            );
        self.relaxation.constraints.extend(assertions);
        self.assumptions = Some(assumptions);
        self.ask(query, IntervalEngine::start);
    }
}

fn some_point(valuation: &Valuation) -> Assignment {
    let engine = |enclosure: &Enclosure| enclosure.sample().unwrap_or_else(|| Value::Number(0.into()));
    valuation.iter().map(|(&variable, enclosure)| (variable, engine(enclosure))).collect()
}

impl Engine for RelaxationEngine {
    fn start(&mut self, _query: &Query) {
        self.assumptions = None;
    }

    fn run(&mut self, query: &Query, work: u64, main: Option<&Search>) -> Option<Verdict> {
        if self.assumptions.is_none() {
            self.catch_up(query, main);
        }
        let point = match self.ask(query, |intervals, inner| intervals.run(inner, work, None))? {
            Verdict::Solved(witness) => some_point(&witness.valuation),
            Verdict::Candidate(valuation) => some_point(&valuation),
            other => return Some(other),
        };
        let Claim { terms, variables, .. } = query.claim;
        let proposal: Assignment = variables
            .iter()
            .map(|&variable| (variable, self.scheme.value(&self.relaxation, terms, variable, &point)))
            .collect();
        if let Some(witness) =
            query.claim.holds_near(&proposal, &mut self.intervals.search.context.state.statistics.work)
        {
            return Some(Verdict::Solved(witness));
        }
        if self.scheme.refine(&mut self.relaxation, &point) {
            self.ask(query, IntervalEngine::start);
            return None;
        }
        let enclosed = |&variable: &Term| (variable, Enclosure::of_value(&proposal[&variable], terms.sort(variable)));
        Some(if self.gives_candidates {
            Verdict::Candidate(variables.iter().map(enclosed).collect())
        } else {
            Verdict::GaveUp
        })
    }

    fn statistics(&self) -> Statistics {
        self.intervals.statistics()
    }
}
