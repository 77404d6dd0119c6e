//! What a proof claims, what it may assume, and what it must establish.
//!
//! Hypotheses come in *layers*. Layer `n` adds the variables of step `n` and the transition into it. What is proved at a
//! layer holds of all runs that have at least so many transitions.

mod known;

use std::fmt;

use isat3_term::{Formula, Op, Problem, System, Term, TermMap, Terms};
use rustc_hash::FxHashSet;

use crate::text::Words;
use crate::{Checked, require};
use known::Known;

/// The question that a proof must answer.
pub struct Subject {
    pub terms: Terms,
    pub problem: Problem,
    /// For a system, the first and the last depth, unless the question is about all.
    pub depths: Option<[usize; 2]>,
}

/// The conjunction, with its variables in the order in which they are first written.
pub fn formula_of(terms: &mut Terms, formulas: &[Term]) -> Formula {
    let constraint = terms.and(formulas);
    let (mut pending, mut seen, mut variables) = (vec![constraint], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            variables.extend(matches!(terms.op(term), Op::Variable(_)).then_some(term));
            pending.extend(terms.operands(term).iter().rev());
        }
    }
    Formula { variables, constraint }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Unsatisfiable,
    /// No trace has a depth from the first to the last.
    NoTrace([usize; 2]),
    /// No run has so many transitions, and no trace has fewer.
    RunsEnd(usize),
    /// An invariant excludes the target, and holds by induction over so many steps.
    Induction(usize),
}

impl fmt::Display for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Claim::Unsatisfiable => write!(formatter, "claim unsatisfiable"),
            Claim::NoTrace([first, last]) => write!(formatter, "claim no-trace {first} {last}"),
            Claim::RunsEnd(depth) => write!(formatter, "claim runs-end {depth}"),
            Claim::Induction(span) => write!(formatter, "claim induction {span}"),
        }
    }
}

impl Claim {
    pub(crate) fn read(words: &mut Words) -> Checked<Claim> {
        let claim = match (words.next()?, words.next()?) {
            ("claim", "unsatisfiable") => Claim::Unsatisfiable,
            ("claim", "no-trace") => Claim::NoTrace([words.natural()?, words.natural()?]),
            ("claim", "runs-end") => Claim::RunsEnd(words.natural()?),
            ("claim", "induction") => Claim::Induction(words.natural()?),
            _ => return Err("expected a claim".into()),
        };
        words.finish().map(|()| claim)
    }
}

/// The hypotheses of a context.
#[derive(Clone, Copy, PartialEq)]
pub enum Premises {
    /// The formula, or a run from an initial state.
    Run,
    /// A run from anywhere, with the invariant in every state before the induction's last.
    Step,
}

impl Premises {
    pub fn read(words: &mut Words) -> Checked<Premises> {
        match words.next()? {
            "run" => Ok(Premises::Run),
            "step" => Ok(Premises::Step),
            _ => Err("expected 'run' or 'step'".into()),
        }
    }
}

pub struct Obligations {
    pub terms: Terms,
    problem: Problem,
    claim: Claim,
    /// The variables of each step so far.
    frames: Vec<Vec<Term>>,
    invariant: Option<Term>,
    /// By `Premises`.
    known: [Known; 2],
}

impl Obligations {
    pub fn new(Subject { terms, problem, depths }: Subject, claim: Claim) -> Checked<Self> {
        let (variables, answers) = match (&problem, claim) {
            (Problem::Formula(formula), _) => (formula.variables.clone(), claim == Claim::Unsatisfiable),
            (Problem::System(system), _) => {
                let answers = match claim {
                    Claim::Unsatisfiable | Claim::Induction(0) => false,
                    Claim::NoTrace([first, last]) => {
                        let covers = depths.is_some_and(|[from, to]| first <= from && from <= to && to <= last);
                        require(covers, &format!("the proof is only about the depths from {first} to {last}"))?;
                        true
                    }
                    Claim::RunsEnd(_) | Claim::Induction(_) => true,
                };
                (system.variables.iter().map(|variable| variable.current).collect(), answers)
            }
        };
        require(answers, "the claim does not fit the problem")?;
        Ok(Obligations { terms, problem, claim, frames: vec![variables], invariant: None, known: Default::default() })
    }

    /// The layer of that step must be open.
    pub fn variable(&self, place: usize, step: usize) -> Checked<Term> {
        Ok(*self.frames[step].get(place).ok_or("there is no such variable")?)
    }

    /// It is over the variables of step 0.
    pub fn set_invariant(&mut self, invariant: Term) -> Checked<()> {
        require(self.invariant.replace(invariant).is_none(), "there is an invariant already")
    }

    /// Layers are opened in order.
    pub fn open(&mut self, premises: Premises, layer: usize) -> Checked<()> {
        if layer < self.known[premises as usize].layers {
            return Ok(());
        }
        let mut formulas = Vec::new();
        match (self.problem.clone(), premises, layer) {
            (Problem::Formula(formula), Premises::Run, 0) => formulas.push(formula.constraint),
            (Problem::Formula(_), ..) => return Err("a formula has no steps".into()),
            (Problem::System(system), Premises::Run, 0) => formulas.push(system.init),
            (Problem::System(_), Premises::Step, 0) => {}
            (Problem::System(system), ..) => formulas.push(self.at(&system, system.trans, layer - 1, true)),
        }
        if let (Problem::System(system), Premises::Step) = (self.problem.clone(), premises) {
            let (Claim::Induction(span), Some(invariant)) = (self.claim, self.invariant) else {
                return Err("a step needs an induction and its invariant".into());
            };
            formulas.extend((layer < span).then(|| self.at(&system, invariant, layer, false)));
        }
        let known = &mut self.known[premises as usize];
        formulas.into_iter().for_each(|formula| known.learn(&self.terms, formula, true, layer));
        known.layers += 1;
        Ok(())
    }

    pub fn holds(&self, premises: Premises, layer: usize, formula: Term, truth: bool) -> bool {
        self.known[premises as usize].holds(&self.terms, formula, truth, layer)
    }

    /// Without a formula, the hypotheses themselves have been refuted.
    pub fn refute(&mut self, premises: Premises, layer: usize, formula: Option<Term>) {
        let known = &mut self.known[premises as usize];
        match formula {
            Some(formula) => known.learn(&self.terms, formula, false, layer),
            None => known.note_absurdity(layer),
        }
    }

    /// Whether what has been refuted adds up to the claim.
    pub fn discharge(&mut self) -> Checked<()> {
        let (Problem::System(system), run) = (self.problem.clone(), Premises::Run as usize) else {
            return require(self.known[Premises::Run as usize].is_absurd(0), "the formula has not been refuted");
        };
        let avoids_target = self.terms.not(system.target);
        match self.claim {
            Claim::Unsatisfiable => unreachable!("that is no claim about a system"),
            Claim::NoTrace([first, last]) => self.holds_along(&system, avoids_target, first..last.saturating_add(1)),
            Claim::RunsEnd(depth) => {
                require(self.known[run].is_absurd(depth), "it has not been shown that the runs end")?;
                self.holds_along(&system, avoids_target, 0..depth)
            }
            Claim::Induction(span) => {
                let (invariant, mut parts) = (self.invariant.ok_or("there is no invariant")?, Known::default());
                parts.learn(&self.terms, invariant, true, 0);
                require(parts.holds(&self.terms, avoids_target, true, 0), "the invariant does not deny the target")?;
                self.holds_along(&system, invariant, 0..span)?;
                require(span < self.known[Premises::Step as usize].layers, "the step of the induction is missing")?;
                let last = self.at(&system, invariant, span, false);
                require(self.holds(Premises::Step, span, last, true), "the step of the induction is incomplete")
            }
        }
    }

    fn holds_along(&mut self, system: &System, formula: Term, depths: std::ops::Range<usize>) -> Checked<()> {
        for depth in depths {
            let known = &self.known[Premises::Run as usize];
            if known.is_absurd(depth) {
                break;
            }
            let complaint = format!("depth {depth} has not been refuted");
            require(depth < known.layers, &complaint)?;
            let formula = self.at(system, formula, depth, false);
            require(self.holds(Premises::Run, depth, formula, true), &complaint)?;
        }
        Ok(())
    }

    /// The formula with the variables of `step` and, if it `has_primes`, those of the next.
    fn at(&mut self, system: &System, formula: Term, step: usize, has_primes: bool) -> Term {
        while self.frames.len() <= step + usize::from(has_primes) {
            let copies = system.variables.iter().map(|variable| match variable.next {
                Some(_) => self.terms.copy_variable(variable.current),
                None => variable.current,
            });
            self.frames.push(copies.collect());
        }
        let mut images = TermMap::default();
        for (place, variable) in system.variables.iter().enumerate() {
            images.insert(variable.current, self.frames[step][place]);
            images.extend(variable.next.filter(|_| has_primes).map(|next| (next, self.frames[step + 1][place])));
        }
        self.terms.substitute(formula, &mut images)
    }
}
