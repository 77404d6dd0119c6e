//! What the text of a system says of its variables, and the comparisons that it makes.

use std::collections::BTreeSet;

use isat3_term::{
    Assignment, Enclosure, FloatOp, IntOp, Op, Range, Sort, System, Term, TermMap, Terms, Valuation, Value,
};
use rug::Rational;

use crate::algebra::Polynomial;

/// An integer with at most so many values counts as part of the control location.
const MOST_CONTROL_VALUES: u32 = 12;
const MOST_PREDICATES: usize = 150;
/// Projection recurses through numeric terms.
const DEEPEST_PROJECTED: u32 = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Nothing constrains it but the step that reads it.
    Input,
    Control,
    Data,
}

/// A comparison over one state.
pub struct Predicate {
    pub formula: Term,
    /// The left side less the right.
    pub difference: Option<Polynomial>,
    pub is_in_target: bool,
}

pub struct Shape {
    /// The current copies. Other fields name a variable by its place here.
    pub variables: Vec<Term>,
    pub sorts: Vec<Sort>,
    pub ranges: Vec<Range>,
    pub roles: Vec<Role>,
    pub predicates: Vec<Predicate>,
    /// The equations in the transition, which tell its branches apart.
    pub equations: Vec<Term>,
    /// Every number in the system.
    pub constants: BTreeSet<Rational>,
    pub float_constants: Vec<Term>,
    /// Its arithmetic is linear, but for a few operations on integers.
    pub is_linear: bool,
}

/// The values of the variables, from a solution.
#[derive(Clone, Debug)]
pub struct State {
    pub values: Vec<Value>,
    /// Truth values are 0 and 1. A float that is not finite has none.
    pub numbers: Vec<Option<Rational>>,
    pub is_exact: bool,
}

impl State {
    pub fn of(valuation: &Valuation, variables: &[Term]) -> State {
        let is_exact =
            variables.iter().all(|variable| !matches!(valuation[variable], Enclosure::Number { exact: None, .. }));
        State::new(
            variables.iter().map(|variable| valuation[variable].sample().unwrap_or(Value::Number(0.into()))).collect(),
            is_exact,
        )
    }

    pub fn new(values: Vec<Value>, is_exact: bool) -> State {
        let number = |value: &Value| match value {
            Value::Bool(truth) => Some(u8::from(*truth).into()),
            Value::Number(number) => Some(number.clone()),
            Value::Float(float) => float.to_rational(),
        };
        State { numbers: values.iter().map(number).collect(), values, is_exact }
    }
}

fn is_comparison(op: Op) -> bool {
    matches!(
        op,
        Op::Less
            | Op::LessEq
            | Op::Equal
            | Op::NotEqual
            | Op::Float(FloatOp::Less | FloatOp::LessEq | FloatOp::Equal | FloatOp::IsNan)
    )
}

impl Shape {
    pub fn of(terms: &mut Terms, system: &System) -> Shape {
        let variables: Vec<Term> = system.variables.iter().map(|variable| variable.current).collect();
        let (count, cone) = (variables.len(), terms.cone(&[system.init, system.trans, system.target]));
        let next =
            system.variables.iter().enumerate().filter_map(|(place, variable)| Some((variable.next?, count + place)));
        let places: TermMap<usize> = variables.iter().copied().zip(0..).chain(next).collect();
        let (in_init, in_trans, polynomials) = (
            terms.variables_in(&[system.init]),
            terms.cone(&[system.trans]),
            Polynomial::of_terms(terms, &cone, &places),
        );
        let difference = |terms: &Terms, atom: Term| match terms.operands(atom) {
            [left, right] => Some(polynomials.get(left)?.clone().plus(&(-1).into(), polynomials.get(right)?)),
            _ => None,
        };
        // Integers that are only copied, and tested for constants.
        let mut is_label = vec![true; count];
        for &atom in cone.iter().filter(|&&term| is_comparison(terms.op(term))) {
            let is_plain = matches!(terms.op(atom), Op::Equal | Op::NotEqual)
                && difference(terms, atom).is_some_and(|sum| {
                    let own: Vec<usize> = sum.variables().collect();
                    sum.degree() == 1
                        && (own.len() == 1
                            || own == [own[0], own[0] + count]
                                && sum.0.len() == 2
                                && sum.0.values().sum::<Rational>().is_zero())
                });
            let numeric = terms.cone_until(terms.operands(atom), |term| is_plain || terms.sort(term) == Sort::Bool);
            numeric.iter().filter_map(|term| places.get(term)).for_each(|place| is_label[place % count] = false);
        }
        let sorts: Vec<Sort> = variables.iter().map(|&variable| terms.sort(variable)).collect();
        let ranges: Vec<Range> = variables
            .iter()
            .map(|&variable| terms.as_variable(variable).map(|declared| declared.range.clone()).unwrap_or_default())
            .collect();
        let is_used: rustc_hash::FxHashSet<Term> = in_trans.iter().copied().collect();
        let role = |(place, variable): (usize, &isat3_term::StateVariable)| match (sorts[place], &ranges[place]) {
            _ if variable.next.is_some_and(|next| !is_used.contains(&next))
                && in_init.binary_search(&variable.current).is_err() =>
            {
                Role::Input
            }
            (Sort::Bool, _) => Role::Control,
            (Sort::Int, Range { lower: Some(lower), upper: Some(upper) })
                if upper.value.clone() - &lower.value < MOST_CONTROL_VALUES =>
            {
                Role::Control
            }
            (Sort::Int, _) if is_label[place] => Role::Control,
            _ => Role::Data,
        };
        let roles: Vec<Role> = system.variables.iter().enumerate().map(role).collect();

        // For each term, whether it has current variables, next ones, and inputs.
        let (mut uses, mut depths, mut is_linear) = (TermMap::<[bool; 3]>::default(), TermMap::<u32>::default(), true);
        for &term in &cone {
            let own = places
                .get(&term)
                .map_or([false; 3], |&place| [place < count, place >= count, roles[place % count] == Role::Input]);
            let (operands, is_number) = (terms.operands(term), terms.sort(term) != Sort::Bool);
            let varying = operands.iter().filter(|operand| uses[operand] != [false; 3]).count();
            is_linear &= match terms.op(term) {
                Op::Mul => varying <= 1,
                Op::Div | Op::Int(IntOp::Quotient(_) | IntOp::Remainder(_)) => uses[&operands[1]] == [false; 3],
                Op::Pow(_) | Op::Root(_) | Op::Apply(_) | Op::Float(_) | Op::Int(_) => varying == 0,
                _ => !matches!(terms.sort(term), Sort::Float(_)),
            };
            uses.insert(
                term,
                operands.iter().fold(own, |all, operand| std::array::from_fn(|kind| all[kind] || uses[operand][kind])),
            );
            depths.insert(
                term,
                if is_number { 1 + operands.iter().map(|operand| depths[operand]).max().unwrap_or(0) } else { 0 },
            );
            is_linear &= depths[&term] < DEEPEST_PROJECTED;
        }
        let mut unprimed: TermMap<Term> =
            system.variables.iter().filter_map(|variable| Some((variable.next?, variable.current))).collect();
        let (mut predicates, in_target) = (Vec::<Predicate>::new(), terms.cone(&[system.target]));
        for (place, &atom) in in_target.iter().chain(&cone).enumerate() {
            if is_comparison(terms.op(atom))
                && matches!(uses[&atom], [true, false, false] | [false, true, false])
                && predicates.len() < MOST_PREDICATES
            {
                let (difference, formula) = (
                    difference(terms, atom).map(|sum| sum.renamed(|place| place % count)),
                    terms.substitute(atom, &mut unprimed),
                );
                if !predicates.iter().any(|known| known.formula == formula) {
                    predicates.push(Predicate { formula, difference, is_in_target: place < in_target.len() });
                }
            }
        }
        Shape {
            equations: in_trans.into_iter().filter(|&term| terms.op(term) == Op::Equal).collect(),
            constants: cone
                .iter()
                .filter_map(|term| polynomials.get(term))
                .filter(|sum| sum.degree() == 0)
                .map(Polynomial::offset)
                .collect(),
            float_constants: cone.into_iter().filter(|&term| terms.as_float(term).is_some()).collect(),
            variables,
            sorts,
            ranges,
            roles,
            predicates,
            is_linear,
        }
    }

    pub fn with_role(&self, role: Role) -> Vec<usize> {
        (0..self.roles.len()).filter(|&place| self.roles[place] == role).collect()
    }

    /// All but the inputs.
    pub fn kept(&self) -> Vec<usize> {
        (0..self.roles.len()).filter(|&place| self.roles[place] != Role::Input).collect()
    }

    pub fn is_whole(&self, form: &Polynomial) -> bool {
        form.variables().all(|place| self.sorts[place] == Sort::Int)
    }

    /// Those of the predicates, where they are known.
    pub fn truths(&self, terms: &Terms, state: &State) -> Vec<Option<bool>> {
        let point: Assignment = self.variables.iter().copied().zip(state.values.iter().cloned()).collect();
        let formulas: Vec<Term> = self.predicates.iter().map(|predicate| predicate.formula).collect();
        isat3_fold::evaluate(terms, &point, &formulas)
            .into_iter()
            .map(|value| value.ok().map(|value| value == Value::Bool(true)))
            .collect()
    }

    /// That the variable at this place has this value.
    pub fn pin(&self, terms: &mut Terms, place: usize, value: &Value) -> Term {
        match (value, self.variables[place]) {
            (Value::Bool(true), variable) => variable,
            (Value::Bool(false), variable) => terms.not(variable),
            (_, variable) => {
                let constant = terms.constant(value);
                terms.apply(Op::Equal, &[variable, constant])
            }
        }
    }
}
