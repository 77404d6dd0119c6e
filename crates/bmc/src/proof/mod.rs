//! Proofs for all depths. Three searches share the work and their lemmas, and fresh solvers check whatever they find.

mod confirmation;
mod flows;
mod guess;
mod ic3;
mod induction;
mod partner;
mod shape;
mod steps;
mod substitution;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use isat3_solver::{Options, Stop};
use isat3_term::{System, Term, TermMap, Terms};

use crate::{Depths, Task};
pub(crate) use confirmation::{is_inductive, step_holds};
use flows::Laws;
use guess::Guesser;
use ic3::Ic3;
use induction::Induction;
pub(crate) use partner::Partner;
use shape::Shape;
pub(crate) use steps::QueryBudget;

pub(crate) use flows::Merging;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// The invariant holds in the first so many states of every run, and after any so many states in which it holds.
    Induction(usize),
    /// No run has this many transitions, and the invariant holds on all shorter ones.
    RunsEnd(usize),
    /// The same, for the runs in which no two flows in a row make one. Those reach every reachable state.
    MergedRunsEnd(usize),
}

pub struct Proof {
    /// Extends the terms of the system.
    pub terms: Terms,
    /// Holds in every reachable state, and excludes the target.
    pub invariant: Term,
    pub argument: Argument,
    /// The transition with the laws of its flows, which the argument may need.
    pub trans: Term,
}

impl Proof {
    pub(crate) fn new(mut terms: Terms, system: &System, lemmas: &[Term], argument: Argument) -> Proof {
        let avoids_target = terms.not(system.target);
        let invariant = terms.and(&[&[avoids_target], lemmas].concat());
        Proof { terms, invariant, argument, trans: system.trans }
    }
}

/// What one turn of a proof search came to.
enum Turn {
    /// Together with the context's lemmas.
    Proved {
        lemmas: Vec<Term>,
        span: usize,
    },
    /// These hold until a run first reaches the target.
    Learned(Vec<Term>),
    Continue,
    /// A query needs more work than it was allowed.
    Postpone,
    GiveUp,
    /// There is a trace.
    Disproved,
}

/// What the searches share. Each extends a copy of the terms.
#[derive(Clone)]
struct Context {
    terms: Terms,
    system: System,
    shape: Rc<Shape>,
    lemmas: Vec<Term>,
    options: Options,
}

impl Context {
    fn new(mut terms: Terms, system: &System, options: &Options) -> Context {
        Context {
            shape: Shape::of(&mut terms, system).into(),
            terms,
            system: system.clone(),
            lemmas: Vec::new(),
            options: options.clone(),
        }
    }

    /// `source` extends these terms as they are now.
    fn learn(&mut self, source: &Terms, lemmas: &[Term]) {
        let (shared, mut images) = (self.terms.len(), TermMap::<Term>::default());
        for term in source.cone_until(lemmas, |term| term.index() < shared) {
            let operands: Vec<Term> =
                source.operands(term).iter().map(|operand| *images.get(operand).unwrap_or(operand)).collect();
            images.insert(term, self.terms.copy_node(source, term, &operands));
        }
        self.add_lemmas(lemmas.iter().map(|lemma| *images.get(lemma).unwrap_or(lemma)));
    }

    fn add_lemmas(&mut self, lemmas: impl Iterator<Item = Term>) {
        for lemma in lemmas {
            let is_trivial = self.terms.variables_in(&[lemma]).is_empty();
            self.lemmas.extend((!is_trivial && !self.lemmas.contains(&lemma)).then_some(lemma));
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Search {
    Induction,
    Guessing,
    Ic3,
}

#[derive(Clone, Copy, Default)]
struct Effort {
    spent: u64,
    /// The search rests until the allowance reaches this.
    resumes_at: u64,
}

pub struct Prover {
    skips: bool,
    /// The others are left to a partner.
    searches: &'static [Search],
    /// The system has flows, whose derivatives have yet to be looked at.
    lacks_laws: bool,
    laws: Option<Laws>,
    law_work: u64,
    context: Context,
    induction: Option<(Induction, Terms)>,
    guesser: Option<Guesser>,
    ic3: Option<Ic3>,
    /// By `Search`.
    efforts: [Effort; 3],
}

impl Prover {
    pub fn new(terms: Terms, system: &System, options: &Options, skips: bool) -> Self {
        Prover {
            skips,
            searches: &[Search::Induction, Search::Guessing, Search::Ic3],
            lacks_laws: terms.has_flows(&[system.trans]),
            laws: None,
            law_work: 0,
            context: Context::new(terms, system, options),
            induction: None,
            guesser: None,
            ic3: None,
            efforts: Default::default(),
        }
    }

    pub fn work(&self) -> u64 {
        self.law_work + self.search_work()
    }

    fn search_work(&self) -> u64 {
        self.efforts.iter().map(|effort| effort.spent).sum()
    }

    /// Works until the total reaches `allowance`. Induction looks back no further than `depth`, below which
    /// the caller has refuted all, unless it `skips` some.
    pub fn advance(&mut self, mut allowance: u64, depth: usize, stop: &Stop) -> Option<Proof> {
        let tuning = self.context.options.tuning;
        while self.lacks_laws {
            // The laws get as much work as the search for traces, and a little in advance.
            if self.law_work >= allowance.saturating_mul(tuning.proof_divisor).saturating_add(2 * tuning.law_work)
                || stop.is_due()
            {
                return None;
            }
            let mut budget = QueryBudget { stop, limit: tuning.law_work, spent: 0 };
            let laws = self.laws.get_or_insert_with(|| Laws::new(&mut self.context, &mut budget));
            self.lacks_laws = !laws.turn(&mut self.context, &mut budget);
            self.law_work += budget.spent;
            if !self.lacks_laws {
                // Whatever they have cost, they are worth one try.
                (self.laws, allowance) = (None, allowance.max(4 * tuning.law_work));
            }
        }
        while self.search_work() < allowance && !stop.is_due() {
            let is_waiting = self.induction.as_ref().is_some_and(|induction| induction.0.span > depth.max(1));
            let shares = [
                (Search::Induction, tuning.induction_share),
                (Search::Guessing, tuning.guessing_share),
                (Search::Ic3, tuning.ic3_share),
            ];
            let ready = shares.into_iter().skip(is_waiting.into()).filter(|&(search, _)| {
                self.searches.contains(&search) && self.efforts[search as usize].resumes_at <= allowance
            });
            let (search, _) = ready.min_by_key(|&(search, share)| {
                (self.induction.is_some() || search != Search::Induction, self.efforts[search as usize].spent / share)
            })?;
            let mut budget = QueryBudget { stop, limit: tuning.least_query_work.max(allowance / 4), spent: 0 };
            let turn = self.turn(search, &mut budget);
            self.efforts[search as usize].spent += budget.spent.max(1);
            self.efforts[search as usize].resumes_at = match turn {
                Turn::Continue => 0,
                Turn::Postpone => allowance.saturating_mul(2),
                Turn::GiveUp => u64::MAX,
                Turn::Disproved => {
                    self.efforts.iter_mut().for_each(|effort| effort.resumes_at = u64::MAX);
                    u64::MAX
                }
                Turn::Learned(lemmas) => {
                    self.learn(&lemmas);
                    0
                }
                Turn::Proved { lemmas, span } => match self.confirm(search, &lemmas, span, depth, allowance, stop) {
                    Some(proof) => return Some(proof),
                    None => allowance.saturating_mul(4),
                },
            };
        }
        None
    }

    fn turn(&mut self, search: Search, budget: &mut QueryBudget) -> Turn {
        let context = &self.context;
        match search {
            Search::Induction => {
                let (induction, terms) = self.induction.get_or_insert_with(|| {
                    let mut terms = context.terms.clone();
                    (Induction::new(&mut terms, &context.system, &context.lemmas, &context.options), terms)
                });
                induction.turn(terms, budget)
            }
            Search::Guessing => {
                budget.limit = (budget.limit / 8).max(context.options.tuning.least_guess_work);
                self.guesser.get_or_insert_with(|| Guesser::new(context)).turn(context, budget)
            }
            Search::Ic3 => self.ic3.get_or_insert_with(|| Ic3::new(context)).turn(budget),
        }
    }

    fn learn(&mut self, lemmas: &[Term]) {
        let (known, Some(guesser)) = (self.context.lemmas.len(), &mut self.guesser) else { return };
        self.context.learn(&guesser.terms, lemmas);
        guesser.renew(&self.context);
        self.renew_after(known);
    }

    /// If there are more lemmas than were `known`, induction starts again and goes first.
    fn renew_after(&mut self, known: usize) {
        if self.context.lemmas.len() > known {
            self.ic3.iter_mut().for_each(|ic3| ic3.renew(&self.context));
            (self.induction, self.efforts[Search::Induction as usize].resumes_at) = (None, 0);
        }
    }

    fn confirm(
        &self,
        search: Search,
        lemmas: &[Term],
        span: usize,
        depth: usize,
        allowance: u64,
        stop: &Stop,
    ) -> Option<Proof> {
        let Context { terms, system, options, .. } = &self.context;
        let terms = self.ic3.as_ref().filter(|_| search == Search::Ic3).map_or(terms, |ic3| &ic3.terms);
        let lemmas = [&self.context.lemmas, lemmas].concat();
        let mut proof = Proof::new(terms.clone(), system, &lemmas, Argument::Induction(span));
        let work_limit = Some(allowance.saturating_mul(16).saturating_add(100 * options.tuning.least_query_work));
        let task = Task { system, depths: Depths::default(), seeks_proofs: false, options, stop, work_limit };
        log::info!("checking an induction over {span} steps with {} lemmas, from {search:?}", lemmas.len());
        // Without lemmas, the two searches have asked just what the check would.
        let is_checked = search == Search::Induction && lemmas.is_empty() && span <= depth && !self.skips;
        (is_checked || is_inductive(&task, &mut proof.terms, proof.invariant, span)).then_some(proof)
    }
}
