//! Refutes equations and narrow ranges of polynomials over the integers, by trying all residues modulo a small number.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::exact::Fraction;
use crate::facts::{Fact, Sign, TERM_COST};
use crate::inference::{Conflict, Rule, StepId};
use crate::literal::{Kind, NumVar};
use crate::polynomial::{Monomial, Polynomial};
use crate::state::State;
use crate::technique::{Context, Effect, Goal, Technique};

const USUAL_MODULI: [u32; 8] = [2, 3, 4, 5, 7, 8, 9, 16];
/// A coefficient up to this is tried as a modulus too, since that removes its term.
const LARGEST_MODULUS: u32 = 4096;

pub struct Residues;

/// The polynomial lies between 0 and `width`.
struct Band<'a> {
    polynomial: &'a Polynomial,
    width: u32,
    steps: Vec<StepId>,
}

/// A band modulo some number, over variables that are numbered from 0.
struct Congruence {
    terms: Vec<(u64, Vec<usize>)>,
    width: u64,
}

impl Technique for Residues {
    fn applies(&self, context: &Context) -> bool {
        !context.state.network.integers.is_empty() && !context.state.stays_checkable
    }

    fn run(&mut self, context: &mut Context, _: &Goal) -> Result<Effect, Conflict> {
        let (given, mut work) = (context.facts()?, 0);
        let bands = bands(&context.state, &given.facts, &mut work);
        let refutation = refute(&bands, &mut work, context.state.tuning.residue_work);
        context.state.statistics.work += work;
        let Some((modulus, used)) = refutation else { return Ok(Effect::Nothing) };
        Err(given.steps.conflict(&context.state, &used, |steps, facts| Rule::Residues { steps, facts, modulus }))
    }
}

fn small(value: &Fraction) -> Option<u32> {
    u32::try_from(value.to_i128()?).ok().filter(|&value| value <= LARGEST_MODULUS)
}

fn bands<'a>(state: &State, facts: &'a [Fact], work: &mut u64) -> Vec<Band<'a>> {
    let is_whole = |fact: &&Fact| fact.polynomial.variables().iter().all(|&var| state.trail.kind(var) == Kind::Integer);
    let (mut bands, mut opposites) = (Vec::new(), FxHashMap::<Polynomial, &Fact>::default());
    for fact @ Fact { polynomial, sign, step } in facts.iter().filter(is_whole) {
        *work += 2 * TERM_COST * polynomial.0.len() as u64;
        if *sign == Sign::Zero {
            bands.push(Band { polynomial, width: 0, steps: vec![*step] });
            continue;
        }
        let mut varying = polynomial.clone();
        varying.0.remove(&Monomial::ONE);
        if let Some(other) = opposites.get(&varying)
            && let Some(width) = small(&(&fact.constant() + &other.constant()))
        {
            bands.push(Band { polynomial, width, steps: vec![*step, other.step] });
        }
        varying.0.values_mut().for_each(|factor| *factor = -&*factor);
        opposites.insert(varying, fact);
    }
    bands
}

/// Each nonlinear band is tried with those that have no other variables, and then all together.
fn refute(bands: &[Band], work: &mut u64, allowance: u64) -> Option<(u32, Vec<StepId>)> {
    let (limit, variables) = (*work + allowance, Vec::from_iter(bands.iter().map(|band| band.polynomial.variables())));
    let nonlinear = (0..bands.len()).filter(|&place| bands[place].polynomial.degree() > 1);
    let everything = nonlinear.clone().next().map(|_| variables.iter().flatten().copied().collect::<BTreeSet<_>>());
    for scope in nonlinear.map(|place| &variables[place]).chain(&everything) {
        *work += 5 * bands.len() as u64;
        let group: Vec<&Band> =
            bands.iter().zip(&variables).filter(|it| it.1.is_subset(scope)).map(|it| it.0).collect();
        let coefficients = group.iter().flat_map(|band| &band.polynomial.0).filter(|it| *it.0 != Monomial::ONE);
        let moduli: BTreeSet<u32> = coefficients.filter_map(|it| small(&it.1.abs())).chain(USUAL_MODULI).collect();
        for modulus in moduli.into_iter().filter(|&modulus| modulus > 1) {
            if *work >= limit {
                return None;
            }
            let tight: Vec<&Band> = group.iter().copied().filter(|band| band.width + 1 < modulus).collect();
            if has_no_residues(&tight, modulus, work, allowance / 4) {
                return Some((modulus, tight.iter().flat_map(|band| &band.steps).copied().collect()));
            }
        }
    }
    None
}

/// Gives the variables residues in order, and tests each congruence once its last variable has one.
fn has_no_residues(bands: &[&Band], modulus: u32, work: &mut u64, allowance: u64) -> bool {
    let (mut numbers, mut due) = (FxHashMap::<NumVar, usize>::default(), vec![Vec::new()]);
    for band in bands {
        *work += TERM_COST * band.polynomial.0.len() as u64;
        let mut terms = Vec::new();
        for (monomial, factor) in &band.polynomial.0 {
            let residue = u64::from(factor.numerator().to_integer().mod_u(modulus));
            let number = |var| {
                let next = numbers.len();
                *numbers.entry(var).or_insert(next)
            };
            terms.extend((residue != 0).then(|| (residue, monomial.variables().map(number).collect::<Vec<_>>())));
        }
        due.resize_with(numbers.len() + 1, Vec::new);
        let needed = terms.iter().flat_map(|term| &term.1).max().map_or(0, |last| last + 1);
        due[needed].push(Congruence { terms, width: band.width.into() });
    }
    let (modulus, limit, mut residues) = (u64::from(modulus), *work + allowance, Vec::<u64>::new());
    while *work < limit {
        let holds = due[residues.len()].iter().all(|Congruence { terms, width }| {
            *work += 2 * terms.len() as u64;
            let value = |(factor, numbers): &(u64, Vec<usize>)| {
                numbers.iter().fold(*factor, |it, &n| it * residues[n] % modulus)
            };
            terms.iter().map(value).sum::<u64>() % modulus <= *width
        });
        *work += 1;
        if holds && residues.len() == numbers.len() {
            return false;
        } else if holds {
            residues.push(0);
        } else {
            while residues.pop_if(|last| *last + 1 == modulus).is_some() {}
            let Some(last) = residues.last_mut() else { return true };
            *last += 1;
        }
    }
    false
}
