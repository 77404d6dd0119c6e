//! Tautologies that show the solver a polynomial of the next state in terms of this one.
//!
//! It multiplies out `(x + y)^2`, but not the square of a variable that some branch equates with `x + y`. Without that it
//! cannot show that a step conserves a quantity exactly. A proof uses them only once the solver has confirmed their algebra.

use std::collections::BTreeSet;

use isat3_term::{FloatOp, Op, Sort, System, Term, TermMap, Terms};

use crate::algebra::Polynomial;

const MOST_BRANCHES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tautology {
    /// Over the current and next variables of the system.
    pub formula: Term,
    /// The equation of polynomials that it rests on. The rest replaces equals by equals.
    pub identity: Term,
}

/// `formulas` are over the current variables.
pub fn tautologies(terms: &mut Terms, system: &System, formulas: &[Term]) -> Vec<Tautology> {
    let products: Vec<Term> = terms
        .cone(formulas)
        .into_iter()
        .filter(|&term| is_product(terms, term) && is_polynomial(terms, term, false))
        .collect();
    if products.is_empty() {
        return Vec::new();
    }
    let mut primed: TermMap<Term> =
        system.variables.iter().filter_map(|variable| Some((variable.current, variable.next?))).collect();
    let products: Vec<Term> = products.into_iter().map(|product| terms.substitute(product, &mut primed)).collect();
    let (definitions, mut tautologies) = (definitions(terms, system), BTreeSet::new());
    for branch in branches(terms, system.trans, &definitions) {
        for &product in &products {
            let (mut image, mut premises) = (product, Vec::new());
            // A definition may use another, or go round in a circle.
            for _ in 0..2 * branch.len() {
                let used = terms.variables_in(&[image]);
                let Some((variable, value)) = branch
                    .iter()
                    .map(|equation| definitions[equation])
                    .filter(|(variable, _)| used.contains(variable))
                    .max()
                else {
                    break;
                };
                image = terms.substitute(image, &mut [(variable, value)].into_iter().collect());
                premises.push(terms.apply(Op::Equal, &[variable, value]));
            }
            let substituted = image;
            let (cone, variables) = (terms.cone(&[image]), terms.variables_in(&[image]));
            if let Some(expanded) = Polynomial::of_terms(terms, &cone, &variables.iter().copied().zip(0..).collect())
                .get(&image)
                .filter(|_| image != product)
            {
                image = expanded.term(terms, &variables);
            }
            let (premise, conclusion) = (terms.and(&premises), terms.apply(Op::Equal, &[product, image]));
            let (formula, identity) =
                (terms.implies(premise, conclusion), terms.apply(Op::Equal, &[substituted, image]));
            tautologies.extend((image != product).then_some(Tautology { formula, identity }));
        }
    }
    tautologies.into_iter().collect()
}

/// That each nonlinear comparison in the formula keeps its value if its variables do. `after` reads a term after the step.
pub fn stuttering(terms: &mut Terms, formula: Term, after: &mut dyn FnMut(&mut Terms, Term) -> Term) -> Term {
    let is_nonlinear = |&atom: &Term| {
        matches!(terms.op(atom), Op::Less | Op::LessEq)
            && terms.operands(atom).iter().all(|&side| is_polynomial(terms, side, true))
            && terms.cone(&[atom]).into_iter().any(|term| is_product(terms, term))
    };
    let mut tautologies = Vec::new();
    for atom in terms.cone(&[formula]).into_iter().filter(is_nonlinear).collect::<Vec<_>>() {
        let mut premises = Vec::new();
        for variable in terms.variables_in(&[atom]) {
            let (op, next) = (
                if matches!(terms.sort(variable), Sort::Float(_)) { Op::Float(FloatOp::Equal) } else { Op::Equal },
                after(terms, variable),
            );
            premises.extend((next != variable).then(|| terms.apply(op, &[next, variable])));
        }
        let (premise, later) = (terms.and(&premises), after(terms, atom));
        let conclusion = terms.iff(atom, later);
        tautologies.push(terms.implies(premise, conclusion));
    }
    terms.and(&tautologies)
}

fn is_product(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Mul => terms.operands(term).iter().filter(|&&factor| terms.as_number(factor).is_none()).count() > 1,
        op => matches!(op, Op::Pow(2..)),
    }
}

/// A float variable that is taken as a real may leave it undefined.
fn is_polynomial(terms: &Terms, term: Term, may_have_floats: bool) -> bool {
    terms.cone(&[term]).into_iter().all(|part| match terms.op(part) {
        Op::Float(FloatOp::ToReal) => may_have_floats,
        op => matches!(op, Op::Number(_) | Op::Variable(_) | Op::Add | Op::Neg | Op::Mul | Op::Pow(_)),
    })
}

/// The equations of the transition that give a next variable as a polynomial, or any variable as a constant.
fn definitions(terms: &mut Terms, system: &System) -> TermMap<(Term, Term)> {
    let current = system.variables.iter().map(|variable| variable.current);
    let variables: Vec<Term> = current.chain(system.variables.iter().filter_map(|variable| variable.next)).collect();
    let is_number = |place: &(Term, usize)| matches!(terms.sort(place.0), Sort::Int | Sort::Real);
    let (cone, places) = (terms.cone(&[system.trans]), variables.iter().copied().zip(0..).filter(is_number).collect());
    let polynomials = Polynomial::of_terms(terms, &cone, &places);
    let definition = |equation: Term| {
        let (Op::Equal, [left, right]) = (terms.op(equation), terms.operands(equation)) else { return None };
        let sum = polynomials.get(left)?.clone().plus(&(-1).into(), polynomials.get(right)?);
        let is_alone = |&place: &usize| {
            sum.coefficient(place).is_some() && sum.variables().filter(|&other| other == place).count() == 1
        };
        let place = sum
            .variables()
            .filter(is_alone)
            .max()
            .filter(|&place| place >= system.variables.len() || sum.variables().count() == 1)?;
        let value = Polynomial::variable(place).plus(&-sum.coefficient(place)?.clone().recip(), &sum);
        Some((equation, (variables[place], value.term(terms, &variables))))
    };
    cone.into_iter().filter_map(definition).collect()
}

/// Sets of these equations that hold together on one way of making the formula true.
fn branches(terms: &Terms, formula: Term, definitions: &TermMap<(Term, Term)>) -> Vec<BTreeSet<Term>> {
    // For the term's being false, and true.
    let mut known = TermMap::<[Vec<BTreeSet<Term>>; 2]>::default();
    for term in terms.cone_until(&[formula], |term| terms.sort(term) != Sort::Bool) {
        let side = |truth: bool| {
            let mut ways = match terms.op(term) {
                Op::Not => known[&terms.operands(term)[0]][usize::from(!truth)].clone(),
                op @ (Op::And | Op::Or) => {
                    let parts = terms.operands(term).iter().map(|operand| &known[operand][usize::from(truth)]);
                    let define_apart = |a: &BTreeSet<Term>, b: &BTreeSet<Term>| {
                        a.difference(b).all(|x| b.iter().all(|y| definitions[x].0 != definitions[y].0))
                    };
                    let product = |ways: Vec<BTreeSet<Term>>, part: &Vec<BTreeSet<Term>>| {
                        greatest(
                            ways.iter()
                                .flat_map(|a| {
                                    part.iter().flat_map(move |b| {
                                        if define_apart(a, b) { vec![a | b] } else { vec![a.clone(), b.clone()] }
                                    })
                                })
                                .collect(),
                        )
                    };
                    if (op == Op::And) == truth {
                        parts.fold(vec![BTreeSet::new()], product)
                    } else {
                        greatest(parts.flatten().cloned().collect())
                    }
                }
                _ => vec![(truth && definitions.contains_key(&term)).then_some(term).into_iter().collect()],
            };
            ways.resize(ways.len().max(1), BTreeSet::new());
            ways
        };
        let sides = [false, true].map(side);
        known.insert(term, sides);
    }
    known.remove(&formula).map(|[_, ways]| ways).unwrap_or_default()
}

fn greatest(mut ways: Vec<BTreeSet<Term>>) -> Vec<BTreeSet<Term>> {
    ways.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
    ways.dedup();
    ways.truncate(MOST_BRANCHES);
    ways
}
