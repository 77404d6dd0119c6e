//! Nested choices between constants. Comparing one with a constant is a question about its conditions alone, which the
//! proof answers with a literal.

use std::rc::Rc;

use rug::Rational;
use rustc_hash::FxHashMap;

use super::{Context, Definition, Literal};
use crate::math::{End, Polynomial, Var};
use crate::text::{Words, number};
use crate::{Checked, require};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Test {
    Below,
    AtMost,
    Equal,
}

type Values = Rc<[Rc<Rational>]>;

/// Whether the variable is at most the value at this place among its own or, with the flag, equal to it.
type Question = (Var, usize, bool);

#[derive(Default)]
pub struct Choices {
    /// Ascending.
    values: FxHashMap<Var, Values>,
    answers: FxHashMap<Question, Literal>,
}

impl Choices {
    fn values_of(&self, branch: &Polynomial) -> Checked<Values> {
        let known = branch.as_variable().and_then(|var| self.values.get(&var).cloned());
        known.or_else(|| Some([branch.as_constant()?.into()].into())).ok_or("expected a constant or a choice".into())
    }

    /// The question, unless the values alone give the answer.
    fn question(&self, choice: &Polynomial, test: Test, limit: &Rational) -> Checked<Result<Question, bool>> {
        let values = self.values_of(choice)?;
        let place = values.binary_search_by(|value| (**value).cmp(limit));
        let count = place.map_or_else(|place| place, |place| place + usize::from(test != Test::Below));
        Ok(match (test, choice.as_variable()) {
            (Test::Equal, Some(var)) if place.is_ok() && values.len() > 1 => Ok((var, count - 1, true)),
            (Test::Equal, _) => Err(place.is_ok()),
            (_, Some(var)) if (1..values.len()).contains(&count) => Ok((var, count - 1, false)),
            _ => Err(count > 0),
        })
    }

    fn answer(&self, choice: &Polynomial, test: Test, limit: &Rational) -> Checked<Literal> {
        match self.question(choice, test, limit)? {
            Ok(question) => {
                self.answers.get(&question).cloned().ok_or("a question about a choice has no answer".into())
            }
            Err(truth) => Ok(Literal::TRUE.signed(truth)),
        }
    }

    /// That the line is below 0, at most 0, or 0. Nothing unless it is over a choice.
    pub fn compare(&self, line: &Polynomial, test: Test) -> Option<Checked<Literal>> {
        let Literal::Bound { var, is_upper, end: End { value, .. } } = Literal::below_zero(line, false)? else {
            return None;
        };
        let (choice, _) = (Polynomial::variable(var), self.values.get(&var)?);
        Some(match test {
            Test::Below if !is_upper => self.answer(&choice, Test::AtMost, &value).map(|it| it.negated()),
            Test::AtMost if !is_upper => self.answer(&choice, Test::Below, &value).map(|it| it.negated()),
            _ => self.answer(&choice, test, &value),
        })
    }
}

impl Context {
    pub(super) fn define_choice(&mut self, condition: Literal, branches: [Polynomial; 2]) -> Checked<Var> {
        let mut sets = [self.choices.values_of(&branches[0])?, self.choices.values_of(&branches[1])?];
        sets.sort_by_key(|set| set.len());
        let [few, mut values] = sets;
        let mut missing = Vec::from_iter(few.iter().filter(|value| values.binary_search(value).is_err()).cloned());
        if !missing.is_empty() {
            missing.extend_from_slice(&values);
            missing.sort();
            values = missing.into();
        }
        require(values.len() <= 1 << 12, "a choice has too many values")?;
        let var = self.define(Definition::Choice { condition, branches });
        self.choices.values.insert(var, values);
        Ok(var)
    }

    pub(super) fn add_answer(&mut self, words: &mut Words) -> Checked<()> {
        let var = self.variable(words.next()?)?;
        let test = match words.next()? {
            "<=" => Test::AtMost,
            "==" => Test::Equal,
            _ => return Err("expected '<=' or '=='".into()),
        };
        let (limit, stated) = (number(words.next()?)?, self.literal(words.next()?)?);
        let (Ok(question), Definition::Choice { condition, branches }) =
            (self.choices.question(&Polynomial::variable(var), test, &limit)?, &self.definitions[var])
        else {
            return Err("that is no open question about a choice".into());
        };
        let places = self.state.value(condition).map_or([0, 1], |truth| [usize::from(!truth); 2]);
        let [yes, no] = places.map(|place| self.choices.answer(&branches[place], test, &limit));
        let own = self.ite([condition.clone(), yes?, no?]);
        self.require_equivalent(&own, &stated)?;
        self.choices.answers.insert(question, stated);
        Ok(())
    }
}
