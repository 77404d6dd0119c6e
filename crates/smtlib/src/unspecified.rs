//! Results that no term computes: those that the standard leaves open, such as `x / 0`, and those that only a condition
//! describes. Each is a variable, yet a function of its arguments.
//!
//! That equal arguments give equal results is asserted only for the pairs on which a solution fails to show it.

use std::rc::Rc;

use isat3_term::{Assignment, Term, Value};
use rustc_hash::FxHashMap;

use crate::context::Context;
use crate::sorts::{Type, Typed};
use crate::theories::integer_power;

pub const BIT_PATTERN: &str = "fp.to_ieee_bv";
pub const POWER: &str = "**";

#[derive(PartialEq, Eq, Hash)]
pub struct Application {
    pub function: &'static str,
    /// Where this is false, the result is unused or follows from the condition.
    applies: Term,
    pub arguments: Vec<Typed>,
    ty: Type,
}

pub struct Unspecified {
    pub application: Rc<Application>,
    /// It holds of some result, whatever the arguments are.
    pub condition: Option<Term>,
}

/// A function at a point.
#[derive(PartialEq, Eq, Hash)]
pub struct Case {
    /// With the sorts of the arguments and of the result.
    function: (&'static str, Vec<Type>),
    /// Constants for the arguments and for whether it applies, as far as those are known exactly.
    point: Vec<Option<Term>>,
}

impl Context {
    /// `usual`, except where `applies`.
    pub fn unspecified_if(
        &mut self,
        applies: Term,
        function: &'static str,
        arguments: &[Typed],
        usual: Typed,
    ) -> Typed {
        if applies == self.fold.no {
            return usual;
        }
        let result = self.implicit(function, applies, arguments, usual.ty, |_, _| None);
        usual.ty.of(self.fold.ite(applies, result, usual.term))
    }

    /// The variable for a result. If it is new, `condition` is asked what holds of it.
    pub fn implicit(
        &mut self,
        function: &'static str,
        applies: Term,
        arguments: &[Typed],
        ty: Type,
        condition: impl FnOnce(&mut Self, Term) -> Option<Term>,
    ) -> Term {
        let application = Rc::new(Application { function, applies, arguments: arguments.to_vec(), ty });
        if let Some(&known) = self.results.get(&application) {
            return known;
        }
        let result = self.variable("unspecified", ty).term;
        let condition = condition(self, result);
        self.results.insert(Rc::clone(&application), result);
        self.unspecified.insert(result, Unspecified { application, condition });
        result
    }

    /// The terms on which this one's value depends directly.
    pub fn parts(&self, term: Term) -> impl Iterator<Item = Term> {
        let operands = self.fold.terms.operands(term);
        let open = operands.is_empty().then(|| self.unspecified.get(&term)).flatten().map(|open| &*open.application);
        let hidden = open.into_iter().flat_map(|open| open.arguments.iter().map(|it| it.term).chain([open.applies]));
        operands.iter().copied().chain(hidden)
    }

    /// The variables that the roots depend on, by way of the terms that are new. Each is new at most once.
    pub fn variables_below(&self, roots: &[Term], mut is_new: impl FnMut(Term) -> bool) -> Vec<Term> {
        let (mut pending, mut variables) = (roots.to_vec(), Vec::new());
        while let Some(term) = pending.pop() {
            if is_new(term) {
                pending.extend(self.parts(term));
                variables.extend(self.fold.terms.as_variable(term).map(|_| term));
            }
        }
        variables
    }

    /// A value for a variable that nothing constrains but its own condition.
    pub fn possible_value(&self, variable: Term, point: &Assignment) -> Option<Value> {
        let function = self.unspecified.get(&variable).map(|open| open.application.function);
        if !matches!(function, Some(BIT_PATTERN | POWER)) {
            return Some(isat3_solver::simulator::value_of(self.fold.terms.sort(variable), 0));
        }
        match &isat3_certify::evaluate(&self.fold.terms, point, &self.parts(variable).collect::<Vec<_>>())[..] {
            [Some(Value::Float(float)), _] => Some(Value::Number(float.to_bits().into())),
            [Some(Value::Number(base)), Some(Value::Number(exponent)), _] => {
                integer_power::exact(base.numer(), exponent.numer()).map(|power| Value::Number(power.into()))
            }
            _ => None,
        }
    }

    /// Those of the variables that are unspecified results and may be in use at `point`.
    pub fn cases(&mut self, variables: &[Term], point: &Assignment) -> Vec<(Term, Case)> {
        let results: Vec<Term> = variables.iter().copied().filter(|it| self.unspecified.contains_key(it)).collect();
        let parts: Vec<Term> = results.iter().flat_map(|&result| self.parts(result)).collect();
        let mut values = isat3_certify::evaluate(&self.fold.terms, point, &parts).into_iter();
        let cases = results.into_iter().filter_map(|result| {
            let Application { function, arguments, ty, .. } = &*self.unspecified[&result].application;
            let values = values.by_ref().take(arguments.len() + 1);
            let point: Vec<_> = values.map(|value| value.map(|value| self.fold.terms.constant(&value))).collect();
            let function = (*function, arguments.iter().map(|argument| argument.ty).chain([*ty]).collect());
            (point[arguments.len()] != Some(self.fold.no)).then_some((result, Case { function, point }))
        });
        cases.collect()
    }

    /// The laws of functions that `point` does not provably obey. Nothing if patience runs out.
    pub fn broken_laws(&mut self, variables: &[Term], point: &Assignment) -> Option<Vec<Term>> {
        let cases = self.cases(variables, point);
        let (mut firsts, mut laws) = (FxHashMap::default(), Vec::new());
        for (result, case) in &cases {
            let partners: Vec<Term> = if case.point.contains(&None) {
                cases.iter().filter(|other| other.1.function == case.function).map(|other| other.0).collect()
            } else {
                vec![*firsts.entry(case).or_insert(*result)]
            };
            self.fold.patience.spend(partners.len()).then_some(())?;
            for partner in partners.into_iter().filter(|partner| partner != result) {
                laws.push(self.law(partner.min(*result), partner.max(*result)));
            }
        }
        let truths = isat3_certify::evaluate(&self.fold.terms, point, &laws);
        let broken = laws.into_iter().zip(truths).filter(|(_, truth)| *truth != Some(Value::Bool(true)));
        Some(broken.map(|(law, _)| law).collect())
    }

    fn law(&mut self, first: Term, second: Term) -> Term {
        let (fold, [a, b]) = (&mut self.fold, [first, second].map(|result| &*self.unspecified[&result].application));
        let mut premises = vec![a.applies, b.applies];
        premises.extend(a.arguments.iter().zip(&b.arguments).map(|(a, b)| fold.equal(a.term, b.term)));
        let (premise, conclusion) = (fold.terms.and(&premises), fold.equal(first, second));
        fold.terms.implies(premise, conclusion)
    }
}
