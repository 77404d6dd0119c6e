//! Results that the standard leaves open, such as `x / 0`. Each is a free variable, yet a function of its arguments.
//!
//! That equal arguments give equal results is asserted only for the pairs on which a solution fails to show it.

use isat3_term::{Assignment, Term, Value};

use crate::context::Context;
use crate::sorts::Typed;

pub struct Unspecified {
    function: &'static str,
    applies: Term,
    arguments: Vec<Typed>,
    result: Typed,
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
        let is_same = |known: &&Unspecified| {
            (known.function, known.applies, known.result.ty) == (function, applies, usual.ty)
                && known.arguments == arguments
        };
        let result =
            self.unspecified.iter().rev().take(1000).find(is_same).map(|known| known.result).unwrap_or_else(|| {
                let result = self.variable("unspecified", usual.ty);
                self.unspecified.push(Unspecified { function, applies, arguments: arguments.to_vec(), result });
                result
            });
        usual.ty.of(self.fold.ite(applies, result.term, usual.term))
    }

    /// If `variable` is an unspecified result: the value that `point` gives the same function at the same arguments.
    pub fn earlier_result(&self, variable: Term, point: &Assignment) -> Option<Value> {
        let case = |open: &Unspecified| {
            let terms: Vec<Term> = open.arguments.iter().map(|argument| argument.term).chain([open.applies]).collect();
            (open.function, open.result.ty, isat3_certify::evaluate(&self.fold.terms, point, &terms))
        };
        let wanted = case(self.unspecified.iter().find(|open| open.result.term == variable)?);
        self.unspecified
            .iter()
            .filter(|open| case(open) == wanted)
            .find_map(|open| point.get(&open.result.term).cloned())
    }

    /// The laws of functions that `point` does not provably obey.
    pub fn broken_laws(&mut self, point: &Assignment) -> Vec<Term> {
        let conditions: Vec<Term> = self.unspecified.iter().map(|open| open.applies).collect();
        let truths = isat3_certify::evaluate(&self.fold.terms, point, &conditions);
        let used: Vec<&Unspecified> = self
            .unspecified
            .iter()
            .zip(truths)
            .filter(|(_, truth)| *truth != Some(Value::Bool(false)))
            .map(|(open, _)| open)
            .collect();
        let (fold, mut laws) = (&mut self.fold, Vec::new());
        let sorts =
            |open: &Unspecified| open.arguments.iter().chain([&open.result]).map(|value| value.ty).collect::<Vec<_>>();
        for (index, first) in used.iter().enumerate() {
            for second in
                used[..index].iter().filter(|second| second.function == first.function && sorts(first) == sorts(second))
            {
                let mut premises = vec![first.applies, second.applies];
                premises.extend(first.arguments.iter().zip(&second.arguments).map(|(a, b)| fold.equal(a.term, b.term)));
                let (premise, conclusion) =
                    (fold.terms.and(&premises), fold.equal(first.result.term, second.result.term));
                laws.push(fold.terms.implies(premise, conclusion));
            }
        }
        let truths = isat3_certify::evaluate(&fold.terms, point, &laws);
        let broken =
            laws.into_iter().zip(truths).filter(|(_, truth)| *truth != Some(Value::Bool(true))).map(|(law, _)| law);
        broken.collect()
    }
}
