//! Terms of the problem, and what they mean in the variables of the proof. This is where the encoder is checked.

use isat3_term::{FloatValue, Format, Function, Op, Term, Terms};

use super::choices::Test;
use super::definitions::curve_of;
use super::{Context, Definition, Literal, Trust, trusted_kind};
use crate::claim::Obligations;
use crate::math::{Curve, Polynomial, Var};
use crate::text::{Words, number, operator};
use crate::{Checked, require};

#[derive(Clone)]
pub enum Meaning {
    Unknown,
    Formula(Literal),
    /// The term is defined exactly where the literal holds, and there it equals the polynomial.
    Number(Polynomial, Literal),
}

impl Meaning {
    pub fn formula(&self) -> Checked<&Literal> {
        if let Meaning::Formula(literal) = self { Ok(literal) } else { Err("expected a formula with a meaning".into()) }
    }
}

fn negated(polynomial: &Polynomial) -> Polynomial {
    Polynomial::default().minus(polynomial)
}

impl Context {
    pub(super) fn operator(&mut self, name: &str) -> Checked<(Op, [usize; 2])> {
        if let Some(&known) = self.operators.get(name) {
            return Ok(known);
        }
        let found = operator(name).ok_or("there is no such operator")?;
        Ok(*self.operators.entry(name.into()).or_insert(found))
    }

    pub(super) fn add_term<'a>(&mut self, words: &mut Words<'a>, obligations: &mut Obligations) -> Checked<Trust<'a>> {
        let mut trust = None;
        let entry = match words.next()? {
            "variable" => {
                let term = self.problem_variable(words, obligations)?;
                (term, self.declared.get(&term).cloned().unwrap_or(Meaning::Unknown))
            }
            "number" => {
                let value = number(words.next()?)?;
                (obligations.terms.number(&value), Meaning::Number(Polynomial::constant(value), Literal::TRUE))
            }
            "float" => (read_float(words, &mut obligations.terms)?, Meaning::Unknown),
            "same" => {
                let (term, old) = self.term(words.next()?)?.clone();
                let new = self.read_meaning(words, &obligations.terms, term)?;
                self.require_same(&old, &new).map(|()| (term, new))?
            }
            "trusted" => {
                trust = Some(trusted_kind(words)?);
                let term = self.term(words.next()?)?.0;
                (term, self.read_meaning(words, &obligations.terms, term)?)
            }
            "alias" => self.read_alias(words, obligations)?,
            name => self.read_application(name, words, &mut obligations.terms)?,
        };
        if let Meaning::Number(value, _) = &entry.1 {
            self.budget.spend(value.size())?;
        }
        self.terms.push(entry);
        Ok(trust)
    }

    fn read_meaning(&self, words: &mut Words, terms: &Terms, term: Term) -> Checked<Meaning> {
        if terms.sort(term) == isat3_term::Sort::Bool {
            return self.literal(words.next()?).map(Meaning::Formula);
        }
        let value = self.polynomial(words.next()?)?;
        Ok(Meaning::Number(value, words.optional().map_or(Ok(Literal::TRUE), |word| self.literal(word))?))
    }

    fn require_same(&mut self, old: &Meaning, new: &Meaning) -> Checked<()> {
        match (old, new) {
            _ if self.is_absurd => Ok(()),
            (Meaning::Formula(old), Meaning::Formula(new)) => self.require_equivalent(old, new),
            (Meaning::Number(old, was_defined), Meaning::Number(new, is_defined)) => {
                self.require_equivalent(was_defined, is_defined)?;
                self.require_equal(old, new)
            }
            _ => Err("that term has no meaning".into()),
        }
    }

    /// One side of an equation among the hypotheses takes the meaning of the other.
    fn read_alias(&self, words: &mut Words, obligations: &Obligations) -> Checked<(Term, Meaning)> {
        let (equation, (side, meaning)) = (self.term(words.next()?)?.0, self.term(words.next()?)?);
        require(obligations.holds(self.premises, self.layer, equation, true), "that is not among the hypotheses")?;
        match (obligations.terms.op(equation), obligations.terms.operands(equation)) {
            (Op::Equal, &[own, other]) | (Op::Equal, &[other, own]) if own == *side => Ok((other, meaning.clone())),
            _ => Err("that is no equation about the term".into()),
        }
    }

    fn read_application(&mut self, name: &str, words: &mut Words, terms: &mut Terms) -> Checked<(Term, Meaning)> {
        let (op, [least, most]) = self.operator(name)?;
        let (mut operands, mut formulas, mut values, mut conditions) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        while let Some(word) = words.before("=") {
            let (term, meaning) = self.term(word)?;
            operands.push(*term);
            match meaning {
                Meaning::Unknown => {}
                Meaning::Formula(literal) => formulas.push(literal.clone()),
                Meaning::Number(value, is_defined) => {
                    self.budget.spend(value.size())?;
                    values.push(value.clone());
                    conditions.push(is_defined.clone());
                }
            }
        }
        require((least..=most).contains(&operands.len()), "the number of operands is wrong")?;
        let term = terms.apply(op, &operands);
        let witness = words.optional().map(|_| self.polynomial(words.next()?)).transpose()?;
        let meaning = match (op, witness) {
            _ if self.is_absurd || formulas.len() + values.len() < operands.len() => None,
            (Op::Ite | Op::Indicator, Some(witness)) => Some(self.choice(op, &formulas, values, conditions, witness)?),
            _ if values.is_empty() => self.connective(op, formulas).map(Meaning::Formula),
            _ if !formulas.is_empty() => None,
            (_, None) => self.arithmetic(op, values, conditions)?,
            (Op::Less | Op::LessEq | Op::Equal | Op::NotEqual, Some(line)) => {
                self.require_equal(&values[0].clone().minus(&values[1]), &line)?;
                conditions.push(self.comparison(op, &line)?);
                Some(Meaning::Formula(self.and(conditions)))
            }
            (_, Some(witness)) => {
                conditions.push(self.operation(op, &values, &witness)?);
                Some(Meaning::Number(witness, self.and(conditions)))
            }
        };
        Ok((term, meaning.unwrap_or(Meaning::Unknown)))
    }

    fn comparison(&mut self, op: Op, line: &Polynomial) -> Checked<Literal> {
        let test = match op {
            Op::Less => Test::Below,
            Op::LessEq => Test::AtMost,
            _ => Test::Equal,
        };
        let holds = match self.choices.compare(line, test) {
            Some(answer) => answer?,
            None if test == Test::Equal => self.is_zero(line)?,
            None => Literal::below_zero(line, test == Test::Below).ok_or("expected a line")?,
        };
        Ok(holds.signed(op != Op::NotEqual))
    }

    fn connective(&mut self, op: Op, operands: Vec<Literal>) -> Option<Literal> {
        Some(match (op, &operands[..]) {
            (Op::Bool(truth), _) => Literal::TRUE.signed(truth),
            (Op::Not, [operand]) => operand.negated(),
            (Op::And, _) => self.and(operands),
            (Op::Or, _) => self.and(operands.iter().map(Literal::negated).collect()).negated(),
            (Op::Xor, [left, right]) => self.ite([left.clone(), right.negated(), right.clone()]),
            (Op::Ite, _) => self.ite(operands.try_into().ok()?),
            _ => return None,
        })
    }

    /// The operators that are polynomials. A long result gets a variable, so that no user copies it.
    fn arithmetic(
        &mut self,
        op: Op,
        mut values: Vec<Polynomial>,
        mut conditions: Vec<Literal>,
    ) -> Checked<Option<Meaning>> {
        let (first, budget) = (values.swap_remove(0), &self.budget);
        let mut value = match op {
            Op::Add | Op::Root(1) => values.iter().fold(first, Polynomial::plus),
            Op::Neg => negated(&first),
            Op::Mul => values.iter().try_fold(first, |product, factor| product.times(factor, budget))?,
            Op::Pow(exponent) => first.power(exponent, budget)?,
            Op::Div => match self.constant(values.remove(0))? {
                Some(divisor) if divisor != 0 => first.scaled(&divisor.recip()),
                Some(zero) => {
                    conditions.push(Literal::FALSE);
                    Polynomial::constant(zero)
                }
                None => return Ok(None),
            },
            _ => return Ok(None),
        };
        if value.0.len() > 4 {
            value = Polynomial::variable(self.define(Definition::Polynomial(value)));
        }
        Ok(Some(Meaning::Number(value, self.and(conditions))))
    }

    fn choice(
        &mut self,
        op: Op,
        formulas: &[Literal],
        mut branches: Vec<Polynomial>,
        mut conditions: Vec<Literal>,
        witness: Polynomial,
    ) -> Checked<Meaning> {
        if op == Op::Indicator {
            (branches, conditions) = ([1, 0].map(Polynomial::constant).into(), vec![Literal::TRUE; 2]);
        }
        let ([condition], [yes, no]) = (formulas, &conditions[..]) else {
            return Err("the operands do not fit".into());
        };
        for (branch, truth) in branches.iter().zip([true, false]) {
            self.assuming(&[condition.signed(truth)], |context| context.require_equal(branch, &witness))?;
        }
        Ok(Meaning::Number(witness, self.ite([condition.clone(), yes.clone(), no.clone()])))
    }

    /// Checks that the witness is the result, and returns where the operator is defined.
    fn operation(&self, op: Op, values: &[Polynomial], witness: &Polynomial) -> Checked<Literal> {
        if let Op::Int(op) = op {
            return self.require_integer_result(op, values, witness).map(|()| Literal::TRUE);
        }
        let are_operands = |variables: &[Var], values: &[Polynomial]| -> Checked<bool> {
            let mut pairs = variables.iter().zip(values);
            pairs.try_fold(true, |all, (&var, value)| Ok(all && self.are_equal(&Polynomial::variable(var), value)?))
        };
        let result = witness.as_line().filter(|_| witness.0.len() == 1);
        match result.map(|(var, sign)| (&self.definitions[var], sign)) {
            Some((Definition::Curve { curve, operand, guard }, sign)) if curve_of(op) == Some(*curve) => {
                let parity = match curve {
                    Curve::Function(Function::Sin | Function::Atan) => Some(-1),
                    Curve::Function(Function::Cos) => Some(1),
                    _ => None,
                };
                if *sign == 1 && are_operands(&[*operand], values)?
                    || parity.is_some_and(|it| *sign == it) && are_operands(&[*operand], &[negated(&values[0])])?
                {
                    return Ok(guard.clone());
                }
            }
            Some((Definition::Quotient { operands, guard }, sign)) if op == Op::Div && *sign == 1 => {
                return require(are_operands(operands, values)?, "the operands differ").map(|()| guard.clone());
            }
            Some((Definition::Extremum { is_maximum, operands }, sign))
                if op == if *is_maximum { Op::Max } else { Op::Min }
                    && *sign == 1
                    && are_operands(operands, values)? =>
            {
                return Ok(Literal::TRUE);
            }
            _ => {}
        }
        let pair = match op {
            Op::Abs => [values[0].clone(), negated(&values[0])],
            Op::Min | Op::Max => [values[0].clone(), values[1].clone()],
            _ => return Err("that is not the result of the operator".into()),
        };
        let lead = self.constant(pair[0].clone().minus(&pair[1]))?.ok_or("that is not the result of the operator")?;
        self.require_equal(&pair[usize::from((lead < 0) != (op == Op::Min))], witness).map(|()| Literal::TRUE)
    }
}

/// Reads the two widths of a format, and the bits of a value in decimal.
fn read_float(words: &mut Words, terms: &mut Terms) -> Checked<Term> {
    let mut width = || u32::try_from(words.natural()?).or(Err(String::from("expected a width")));
    let format = Format::new(width()?, width()?).ok_or("there is no such format")?;
    let bits: u128 = words.next()?.parse().or(Err("expected the bits of a float"))?;
    require(bits.checked_shr(format.width()).is_none_or(|rest| rest == 0), "the float has too many bits")?;
    Ok(terms.float(FloatValue::from_bits(format, bits)))
}
