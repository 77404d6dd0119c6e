//! The strongest facts of a language that hold by induction. Each counterexample weakens them, until there is none.

use std::collections::BTreeMap;

use isat3_term::{Term, Terms, Valuation};
use rug::Rational;

use super::region::{Fact, Region};
use super::templates::Language;
use crate::proof::shape::{Shape, State};
use crate::proof::steps::{QueryBudget, Steps, Unsettled};
use crate::proof::substitution::stuttering;

const MOST_LOCATIONS: usize = 48;
/// So few forms are asked about one by one, and each may take up to so many times the usual work.
const FEW_TEMPLATES: usize = 4;
const MOST_PATIENCE: u64 = 36;

type Key = Vec<Option<Rational>>;

struct Location {
    condition: Term,
    region: Region,
    facts: Vec<(Fact, Term)>,
}

pub enum Progress {
    Continue,
    Done(Vec<Term>),
    /// There are too many locations.
    Abandoned,
}

pub struct Fixpoint {
    language: Language,
    locations: BTreeMap<Key, Location>,
    holds_initially: bool,
    /// How many facts in a row have been shown by themselves, if they are too hard together.
    singly: Option<usize>,
    /// The factor on the work of a query.
    patience: u64,
    /// A fact has been given up for lack of work.
    pub was_cut_short: bool,
}

impl Fixpoint {
    pub fn new(language: Language, shape: &Shape, terms: &mut Terms, reached: &[State]) -> Fixpoint {
        let mut fixpoint = Fixpoint {
            language,
            locations: BTreeMap::new(),
            holds_initially: false,
            singly: None,
            patience: 1,
            was_cut_short: false,
        };
        reached.iter().for_each(|state| _ = fixpoint.admit(shape, terms, state, true));
        fixpoint
    }

    /// Returns whether the state was outside.
    fn admit(&mut self, shape: &Shape, terms: &mut Terms, state: &State, is_reached: bool) -> bool {
        let (language, mut is_new) = (&self.language, false);
        let truths = if language.has_predicates { shape.truths(terms, state) } else { Vec::new() };
        let location = self
            .locations
            .entry(language.control.iter().map(|&place| state.numbers[place].clone()).collect())
            .or_insert_with(|| {
                let pins: Vec<Term> =
                    language.control.iter().map(|&place| shape.pin(terms, place, &state.values[place])).collect();
                is_new = true;
                Location {
                    condition: terms.and(&pins),
                    region: Region::new(language, state, &truths),
                    facts: Vec::new(),
                }
            });
        let has_grown = location.region.admit(language, state, &truths, is_reached) || is_new;
        if has_grown {
            location.facts = location.region.facts(language, shape, terms);
        }
        has_grown
    }

    /// The first says that there are no other locations.
    fn lemmas(&self, terms: &mut Terms) -> Vec<(Option<(&Key, Fact)>, Term)> {
        let conditions: Vec<Term> = self.locations.values().map(|location| location.condition).collect();
        let mut lemmas = vec![(None, terms.or(&conditions))];
        for (key, location) in &self.locations {
            lemmas.extend(location.facts.iter().map(|&(fact, formula)| {
                (Some((key, fact)), if key.is_empty() { formula } else { terms.implies(location.condition, formula) })
            }));
        }
        lemmas
    }

    fn whole(&self, terms: &mut Terms) -> Term {
        let case = |location: &Location| {
            terms.and(
                &[location.condition].into_iter().chain(location.facts.iter().map(|fact| fact.1)).collect::<Vec<_>>(),
            )
        };
        let cases: Vec<Term> = self.locations.values().map(case).collect();
        terms.or(&cases)
    }

    /// A solution in which the claim fails, initially or after a step.
    fn refute(
        &self,
        terms: &mut Terms,
        steps: &mut Steps,
        budget: &mut QueryBudget,
        claim: Term,
    ) -> Result<Option<Valuation>, Unsettled> {
        let fails = terms.not(claim);
        if self.holds_initially {
            let stuttering = stuttering(terms, claim, &mut |terms, term| steps.after(terms, term));
            let assumptions = [self.whole(terms), stuttering, steps.after(terms, fails)];
            if self.patience > 1 {
                steps.step_afresh(terms, budget, &assumptions)
            } else {
                steps.step(terms, budget, &assumptions)
            }
        } else {
            steps.start(terms, budget, &[fails])
        }
    }

    /// One query.
    pub fn turn(&mut self, shape: &Shape, terms: &mut Terms, steps: &mut Steps, budget: &mut QueryBudget) -> Progress {
        let is_small = self.language.templates.len() <= FEW_TEMPLATES && self.locations.len() == 1;
        (self.singly, budget.limit) =
            (self.singly.or(is_small.then_some(0)), budget.limit.saturating_mul(self.patience));
        let single = self.singly.map(|shown| {
            self.lemmas(terms).get(shown).map(|(fact, formula)| (fact.map(|(key, fact)| (key.clone(), fact)), *formula))
        });
        let answer = match &single {
            Some(None) => Ok(None),
            Some(Some((_, claim))) => self.refute(terms, steps, budget, *claim),
            None => {
                let claim = self.whole(terms);
                self.refute(terms, steps, budget, claim)
            }
        };
        log::trace!("{:?} for {:?} after {}", answer.as_ref().map(Option::is_some).ok(), self.singly, budget.spent);
        // A long list of guesses takes many queries, so it must not hold up the other searches.
        budget.spent += budget.spent * self.language.templates.len() as u64 / 64;
        let variables = if self.holds_initially { &steps.next } else { &shape.variables };
        match (answer, single) {
            (Ok(None), Some(Some(_))) => self.singly = self.singly.map(|shown| shown + 1),
            (Ok(None), _) if self.holds_initially => {
                return Progress::Done(self.lemmas(terms).into_iter().map(|lemma| lemma.1).collect());
            }
            (Ok(None), _) => {
                (self.holds_initially, self.singly) = (true, None);
                self.locations.values_mut().for_each(|location| location.region.renew_patience());
            }
            (Ok(Some(solution)), _) if self.admit(shape, terms, &State::of(&solution, variables), false) => {
                self.singly = None
            }
            (_, None) => self.singly = Some(0),
            (Err(_), _) if is_small && self.patience < MOST_PATIENCE => self.patience *= 6,
            (answer, Some(Some((Some((key, fact)), _)))) => {
                let location = self.locations.get_mut(&key).expect("it has the fact");
                location.region.loosen(&self.language, fact);
                location.facts = location.region.facts(&self.language, shape, terms);
                self.was_cut_short |= answer.is_err();
                self.singly = if self.holds_initially { Some(0) } else { self.singly };
            }
            _ => return Progress::Abandoned,
        }
        if self.locations.len() > MOST_LOCATIONS { Progress::Abandoned } else { Progress::Continue }
    }
}
