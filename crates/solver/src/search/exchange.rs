//! Short learned clauses, passed between the jobs on one problem.
//!
//! Each job numbers its literals in its own way, so a clause travels only if it speaks of declared variables alone.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use isat3_term::Term;
use rustc_hash::FxHashMap;

use super::Search;
use crate::encode::Handle;
use crate::exact::{Delta, Fraction};
use crate::literal::{BoolVar, Lit, NumVar};
use crate::network::{LinearForm, Relation};

#[derive(Clone)]
enum Fact {
    Boolean(Term),
    /// The sum is at most the threshold.
    Bound(Vec<(Term, Fraction)>, Delta),
}

#[derive(Default)]
struct Pool {
    /// Each with its job. The flag says that a fact is negated.
    clauses: VecDeque<(usize, Vec<(Fact, bool)>)>,
    dropped: usize,
}

#[derive(Default)]
pub struct Exchange {
    pool: Arc<Mutex<Pool>>,
    job: usize,
    /// How many clauses had ever been in the pool at the last import.
    clauses_seen: usize,
    restarts_seen: u64,
    declared: usize,
    booleans: FxHashMap<BoolVar, Term>,
    numbers: FxHashMap<NumVar, Term>,
}

impl Exchange {
    pub fn for_job(&self, job: usize) -> Exchange {
        Exchange { pool: Arc::clone(&self.pool), job, ..Exchange::default() }
    }

    /// For a new search of the same job.
    pub fn afresh(&self) -> Exchange {
        self.for_job(self.job)
    }

    /// Importing loses the trail, so it waits until the search has just lost it anyway.
    pub fn trade(&mut self, search: &mut Search) {
        for (term, handle) in search.context.encoder.variables().skip(self.declared) {
            self.declared += 1;
            match handle {
                Handle::Bool(lit) => self.booleans.insert(lit.var(), term),
                Handle::Number(var) => self.numbers.insert(var, term),
                Handle::Float { .. } => None,
            };
        }
        let learned = search.context.state.outbox.replace(Vec::new()).unwrap_or_default();
        let portable = learned.iter().filter_map(|clause| {
            clause.iter().map(|&lit| Some((self.fact(search, lit)?, !lit.is_positive()))).collect()
        });
        let mut pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
        pool.clauses.extend(portable.map(|clause| (self.job, clause)));
        let excess = pool.clauses.len().saturating_sub(search.context.state.tuning.shared_clauses);
        pool.clauses.drain(..excess);
        pool.dropped += excess;
        if search.context.state.statistics.restarts == self.restarts_seen {
            return;
        }
        let news: Vec<_> = pool
            .clauses
            .iter()
            .skip(self.clauses_seen.saturating_sub(pool.dropped))
            .filter(|entry| entry.0 != self.job)
            .cloned()
            .collect();
        (self.clauses_seen, self.restarts_seen) =
            (pool.dropped + pool.clauses.len(), search.context.state.statistics.restarts);
        drop(pool);
        for (_, clause) in news {
            search.context.state.backtrack(0);
            if let Some(lits) = clause
                .into_iter()
                .map(|(fact, negated)| Some(literal(search, fact)?.negated_if(negated)))
                .collect::<Option<Vec<_>>>()
            {
                search.context.state.import(&lits);
            }
        }
    }

    fn fact(&self, search: &Search, lit: Lit) -> Option<Fact> {
        let Some(atom) = search.context.state.trail.atoms.get(lit.var()) else {
            return self.booleans.get(&lit.var()).copied().map(Fact::Boolean);
        };
        let alone = [(atom.var, Fraction::ONE)];
        let form = Some(search.context.state.network.form(atom.var)).filter(|form| !form.is_empty()).unwrap_or(&alone);
        let summands = form.iter().map(|(var, factor)| Some((*self.numbers.get(var)?, factor.clone())));
        Some(Fact::Bound(summands.collect::<Option<_>>()?, atom.threshold.clone()?))
    }
}

fn literal(search: &mut Search, fact: Fact) -> Option<Lit> {
    match fact {
        Fact::Boolean(variable) => {
            if let Handle::Bool(lit) = search.context.encoder.handle(variable)? {
                Some(lit)
            } else {
                None
            }
        }
        Fact::Bound(summands, threshold) => {
            let mut form = LinearForm::constant(-&threshold.real);
            for (variable, factor) in summands {
                let Handle::Number(var) = search.context.encoder.handle(variable)? else { return None };
                form.push(var, factor);
            }
            let relation = if threshold.infinitesimal.is_zero() { Relation::AtMost } else { Relation::Below };
            Some(search.context.encoder.builder(&mut search.context.state).compare(form, relation))
        }
    }
}
