//! Short learned clauses, passed between the jobs on one problem.
//!
//! Each job numbers its literals in its own way, so a clause travels only if it speaks of declared variables alone.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use isat3_term::Term;
use rustc_hash::FxHashMap;

use super::Engine;
use crate::cdcl::{BoolVar, Lit, NumVar};
use crate::encode::{Handle, Relation};
use crate::exact::{Delta, Fraction};
use crate::network::LinearForm;

pub const LONGEST_SHARED_CLAUSE: usize = 8;
/// A job that falls further behind misses clauses.
const POOL_SIZE: usize = 5000;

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
    /// How many clauses had ever been in the pool at the last import, and how many restarts there had been.
    seen: (usize, u64),
    declared: usize,
    booleans: FxHashMap<BoolVar, Term>,
    numbers: FxHashMap<NumVar, Term>,
}

impl Exchange {
    pub fn for_job(&self, job: usize) -> Exchange {
        Exchange { pool: Arc::clone(&self.pool), job, ..Exchange::default() }
    }

    /// For a new engine of the same job.
    pub fn afresh(&self) -> Exchange {
        self.for_job(self.job)
    }

    /// Importing loses the trail, so it waits until the engine has just lost it anyway.
    pub fn trade(&mut self, engine: &mut Engine) {
        for (term, handle) in engine.encoder.variables().skip(self.declared) {
            self.declared += 1;
            match handle {
                Handle::Bool(lit) => self.booleans.insert(lit.var(), term),
                Handle::Number(var) => self.numbers.insert(var, term),
                Handle::Float { .. } => None,
            };
        }
        let learned = engine.state.outbox.replace(Vec::new()).unwrap_or_default();
        let portable = learned.iter().filter_map(|clause| {
            clause.iter().map(|&lit| Some((self.fact(engine, lit)?, !lit.is_positive()))).collect()
        });
        let mut pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
        pool.clauses.extend(portable.map(|clause| (self.job, clause)));
        let excess = pool.clauses.len().saturating_sub(POOL_SIZE);
        pool.clauses.drain(..excess);
        pool.dropped += excess;
        if engine.state.statistics.restarts == self.seen.1 {
            return;
        }
        let news: Vec<_> = pool
            .clauses
            .iter()
            .skip(self.seen.0.saturating_sub(pool.dropped))
            .filter(|entry| entry.0 != self.job)
            .cloned()
            .collect();
        self.seen = (pool.dropped + pool.clauses.len(), engine.state.statistics.restarts);
        drop(pool);
        for (_, clause) in news {
            engine.state.backtrack(0);
            if let Some(lits) = clause
                .into_iter()
                .map(|(fact, negated)| Some(literal(engine, fact)?.negated_if(negated)))
                .collect::<Option<Vec<_>>>()
            {
                engine.state.import(&lits);
            }
        }
    }

    fn fact(&self, engine: &Engine, lit: Lit) -> Option<Fact> {
        let Some(atom) = engine.state.trail.atoms.get(lit.var()) else {
            return self.booleans.get(&lit.var()).copied().map(Fact::Boolean);
        };
        let alone = [(atom.var, Fraction::ONE)];
        let form = Some(engine.state.network.form(atom.var)).filter(|form| !form.is_empty()).unwrap_or(&alone);
        let summands = form.iter().map(|(var, factor)| Some((*self.numbers.get(var)?, factor.clone())));
        Some(Fact::Bound(summands.collect::<Option<_>>()?, atom.threshold.clone()?))
    }
}

fn literal(engine: &mut Engine, fact: Fact) -> Option<Lit> {
    match fact {
        Fact::Boolean(variable) => {
            if let Handle::Bool(lit) = engine.encoder.handle(variable)? {
                Some(lit)
            } else {
                None
            }
        }
        Fact::Bound(summands, threshold) => {
            let mut form = LinearForm::constant(-&threshold.real);
            for (variable, factor) in summands {
                let Handle::Number(var) = engine.encoder.handle(variable)? else { return None };
                form.push(var, factor);
            }
            let relation = if threshold.infinitesimal.is_zero() { Relation::AtMost } else { Relation::Below };
            Some(engine.encoder.builder(&mut engine.state).compare(form, relation))
        }
    }
}
