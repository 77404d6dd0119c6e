//! A hash of a problem's structure, which no name enters. It tells a user that a proof is about another problem.
//! Soundness does not rest on it, unless the proof has trusted steps.

use isat3_term::{Op, Problem, Range, Sort, Term, TermMap, Terms};
use rug::Rational;
use rustc_hash::FxHashMap;

use super::spell;

const PRIME: u32 = 4_294_967_291;

fn mix(parts: impl IntoIterator<Item = u64>) -> u64 {
    parts.into_iter().fold(1, |hash, part| (hash ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29))
}

fn of_number(value: &Rational) -> u64 {
    mix([value.numer(), value.denom()].map(|whole| whole.mod_u(PRIME).into()))
}

fn of_declaration(sort: Sort, Range { lower, upper }: &Range) -> u64 {
    let sort = match sort {
        Sort::Bool => 0,
        Sort::Int => 1,
        Sort::Real => 2,
        Sort::Float(format) => mix([format.exponent_bits().into(), format.precision().into()]),
    };
    let ends = [lower, upper].map(|end| end.as_ref().map_or(0, |end| mix([of_number(&end.value), end.strict.into()])));
    mix([sort, ends[0], ends[1]])
}

pub fn digest(terms: &Terms, problem: &Problem) -> u64 {
    match problem {
        Problem::Formula(formula) => of_terms(terms, &formula.variables, &[formula.constraint]),
        Problem::System(system) => {
            let variables = system.variables.iter().flat_map(|it| [it.current, it.next.unwrap_or(it.current)]);
            of_terms(terms, &variables.collect::<Vec<_>>(), &[system.init, system.trans, system.target])
        }
    }
}

fn of_terms(terms: &Terms, variables: &[Term], roots: &[Term]) -> u64 {
    let (mut hashes, mut operators) = (TermMap::default(), FxHashMap::default());
    for (place, &variable) in variables.iter().enumerate() {
        let declared = terms.as_variable(variable).map_or(0, |it| of_declaration(it.sort, &it.range));
        hashes.insert(variable, mix([place as u64, declared]));
    }
    for term in terms.cone_until(roots, |term| hashes.contains_key(&term)) {
        let own = match (terms.op(term), terms.as_number(term), terms.as_float(term)) {
            (_, Some(number), _) => of_number(number),
            (.., Some(float)) => {
                mix([float.format.width().into(), float.to_bits() as u64, (float.to_bits() >> 64) as u64])
            }
            (op, ..) => *operators.entry(op).or_insert_with(|| of_operator(terms, op)),
        };
        hashes.insert(term, mix([own].into_iter().chain(terms.operands(term).iter().map(|operand| hashes[operand]))));
    }
    mix(variables.iter().chain(roots).map(|term| hashes[term]))
}

fn of_operator(terms: &Terms, op: Op) -> u64 {
    let name = mix(spell(op).bytes().map(u64::from));
    let Op::Flow(flow) = op else { return name };
    let dynamics = terms.dynamics(flow.dynamics());
    let variables = dynamics.states.iter().copied().chain(dynamics.parameters.iter().map(|it| it.variable));
    let roots = [&dynamics.rates[..], &[dynamics.invariant]].concat();
    let inputs = mix(dynamics.parameters.iter().map(|it| it.is_input.into()));
    mix([name, inputs, of_terms(&dynamics.terms, &variables.collect::<Vec<_>>(), &roots)])
}
