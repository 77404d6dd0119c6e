//! One question to a solver of its own, which sees only the terms that matter.

use std::collections::VecDeque;

use isat3_cterms::Harness;
use isat3_solver::{Answer, Options, Solver, Stop};
use isat3_term::{Enclosure, Op, Range, Sort, Term, TermMap, Terms, Variable};

/// What one question may cost.
#[derive(Clone)]
pub struct Budget<'a> {
    pub options: &'a Options,
    pub work: u64,
    pub stop: Stop,
}

pub enum Finding {
    Impossible,
    /// With the values of the harness's variables.
    Possible(TermMap<Enclosure>),
    Unknown,
}

/// Conjuncts of a harness, copied down to some depth. What lies below is free, so a refutation holds of the whole.
pub struct Query {
    terms: Terms,
    images: TermMap<Term>,
    /// With their places among those that were given.
    conjuncts: Vec<(usize, Term)>,
    facts: Vec<Term>,
    /// Nothing was left out.
    pub is_whole: bool,
}

impl Query {
    /// With a depth, only the conjuncts that share a term with the last, however indirectly, are kept.
    pub fn new(harness: &Harness, conjuncts: &[Term], depth: Option<u32>) -> Query {
        let source = &harness.terms;
        let is_constant = |term: Term| source.operands(term).is_empty() && source.as_variable(term).is_none();
        let (mut depths, mut pending) =
            (TermMap::default(), conjuncts.iter().map(|&term| (term, 0)).collect::<VecDeque<_>>());
        while let Some((term, own)) = pending.pop_front() {
            if depths.contains_key(&term) {
                continue;
            }
            depths.insert(term, own);
            if depth.is_none_or(|depth| own < depth) {
                pending.extend(source.operands(term).iter().map(|&operand| (operand, own + 1)));
            }
        }
        let is_open = |term: Term| depths.get(&term).is_none_or(|&own| depth.is_none_or(|depth| own < depth));
        let below = |term: Term| {
            source
                .operands(term)
                .iter()
                .filter(move |_| is_open(term))
                .chain(harness.facts.get(&term).into_iter().flatten())
                .copied()
        };
        // A fact is taken whole, as far as it is not about terms that have been cut.
        let (mut neighbours, mut pending) = (TermMap::<Vec<Term>>::default(), conjuncts.to_vec());
        let mut seen: rustc_hash::FxHashSet<Term> = pending.iter().copied().collect();
        while let Some(term) = pending.pop().filter(|_| depth.is_some()) {
            for operand in below(term).filter(|&operand| !is_constant(operand)) {
                neighbours.entry(operand).or_default().push(term);
                neighbours.entry(term).or_default().push(operand);
                pending.extend(seen.insert(operand).then_some(operand));
            }
        }
        let (mut linked, mut pending) =
            (rustc_hash::FxHashSet::default(), conjuncts.last().into_iter().copied().collect::<Vec<_>>());
        while let Some(term) = pending.pop() {
            pending.extend(neighbours.get(&term).filter(|_| linked.insert(term)).into_iter().flatten());
        }
        let is_kept =
            |&(place, term): &(usize, Term)| depth.is_none() || place + 1 == conjuncts.len() || linked.contains(&term);
        let kept: Vec<(usize, Term)> = conjuncts.iter().copied().enumerate().filter(is_kept).collect();
        let (mut needed, mut pending) =
            (std::collections::BTreeSet::new(), kept.iter().map(|kept| kept.1).collect::<Vec<_>>());
        while let Some(term) = pending.pop() {
            if needed.insert(term) {
                pending.extend(below(term));
            }
        }
        let (mut terms, mut images, mut is_whole) = (Terms::new(), TermMap::default(), kept.len() == conjuncts.len());
        for &term in &needed {
            let image = if is_open(term) || source.operands(term).is_empty() {
                let operands: Vec<Term> = source.operands(term).iter().map(|operand| images[operand]).collect();
                terms.copy_node(source, term, &operands)
            } else {
                is_whole = false;
                let range = harness
                    .bounds
                    .get(&term)
                    .filter(|bounds| bounds.0 > i128::MIN)
                    .map(|&(lowest, highest)| Range::closed(lowest, highest));
                terms.variable(Variable {
                    name: "cut".into(),
                    sort: source.sort(term),
                    range: range.unwrap_or_default(),
                })
            };
            images.insert(term, image);
        }
        let facts =
            needed.iter().filter_map(|term| harness.facts.get(term)).flatten().map(|fact| images[fact]).collect();
        Query {
            conjuncts: kept.into_iter().map(|(place, term)| (place, images[&term])).collect(),
            terms,
            images,
            facts,
            is_whole,
        }
    }

    /// Gives a variable of the harness a constant value, if it occurs.
    pub fn pin(&mut self, variable: Term, value: &isat3_term::Value) {
        if let Some(&image) = self.images.get(&variable) {
            let constant = self.terms.constant(value);
            self.facts.push(match self.terms.sort(image) {
                Sort::Bool => self.terms.iff(image, constant),
                _ => self.terms.apply(Op::Equal, &[image, constant]),
            });
        }
    }

    /// All that it asserts.
    pub fn into_formulas(self) -> (Terms, Vec<Term>) {
        (self.terms, self.facts.into_iter().chain(self.conjuncts.into_iter().map(|it| it.1)).collect())
    }

    pub fn mentions(&self, variable: Term) -> bool {
        self.images.contains_key(&variable)
    }

    fn solver(&self, asserted: &[Term], assumed: &[Term], budget: &Budget) -> (Solver, Answer) {
        let mut solver = Solver::new(budget.options.clone());
        let formulas = [&self.facts, asserted, assumed].concat();
        self.terms.variables_in(&formulas).into_iter().for_each(|variable| solver.declare(&self.terms, variable));
        self.facts.iter().chain(asserted).for_each(|&formula| solver.assert(&self.terms, formula));
        let answer = solver.solve(&self.terms, assumed, &budget.stop, Some(budget.work));
        (solver, answer)
    }

    pub fn ask(&self, budget: &Budget) -> Finding {
        let asserted: Vec<Term> = self.conjuncts.iter().map(|conjunct| conjunct.1).collect();
        match (!budget.stop.is_due()).then(|| self.solver(&asserted, &[], budget).1) {
            Some(Answer::Unsatisfiable) => Finding::Impossible,
            Some(Answer::Satisfiable(witness)) => Finding::Possible(
                self.images
                    .iter()
                    .filter_map(|(&term, image)| Some((term, witness.valuation.get(image)?.clone())))
                    .collect(),
            ),
            _ => Finding::Unknown,
        }
    }

    /// The places of conjuncts that are impossible together, given that all are. They are as few as the budget shows.
    pub fn core(&self, budget: &Budget) -> Vec<usize> {
        const MOST_TRIED: usize = 6;
        let (mut core, formulas) = (self.conjuncts.clone(), |some: &[(usize, Term)]| {
            some.iter().map(|conjunct| conjunct.1).collect::<Vec<_>>()
        });
        if core.len() > 2
            && let (solver, Answer::Unsatisfiable) = self.solver(&[], &formulas(&core), budget)
        {
            core.retain(|conjunct| solver.core().contains(&conjunct.1));
        }
        // The last is what leads to the block.
        for place in (0..core.len().saturating_sub(1)).rev().take(MOST_TRIED) {
            let mut fewer = core.clone();
            fewer.remove(place);
            if !budget.stop.is_due() && matches!(self.solver(&formulas(&fewer), &[], budget).1, Answer::Unsatisfiable) {
                core = fewer;
            }
        }
        core.into_iter().map(|conjunct| conjunct.0).collect()
    }
}
