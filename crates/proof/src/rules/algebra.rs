//! A derivation of signs of polynomials, of which the last is false once its definitions are multiplied out.

use rug::{Integer, Rational};

use crate::context::{Context, Definition};
use crate::math::{Curve, Interval, Monomial, Polynomial, Var};
use crate::text::{Words, natural};
use crate::{Checked, require};

/// In this order, a product has the least sign of its factors, and a sum the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Zero,
    NonNegative,
    Positive,
}

impl Sign {
    fn read(word: &str) -> Checked<Sign> {
        match word {
            "=" => Ok(Sign::Zero),
            ">=" => Ok(Sign::NonNegative),
            ">" => Ok(Sign::Positive),
            _ => Err("expected a sign".into()),
        }
    }

    fn admits(self, values: &Interval) -> bool {
        values.is_within(&if self == Sign::Zero {
            Interval::point(0)
        } else {
            Interval::from_zero(self == Sign::Positive)
        })
    }
}

type Fact = (Polynomial, Sign);

struct Derivation<'a> {
    context: &'a Context,
    facts: Vec<Fact>,
}

pub fn refute(context: &Context, words: &mut Words) -> Checked<()> {
    let mut derivation = Derivation { context, facts: Vec::new() };
    loop {
        let place = derivation.facts.len();
        let fact = derivation.derive(words).map_err(|message| format!("fact {place}: {message}"))?;
        context.budget.spend(fact.0.size())?;
        match words.optional() {
            Some(";") => derivation.facts.push(fact),
            Some(_) => return Err("expected ';'".into()),
            None => {
                let value = context.constant(fact.0)?.ok_or("the last fact is not about a constant")?;
                return require(!fact.1.admits(&Interval::point(value)), "the last fact is true");
            }
        }
    }
}

impl Derivation<'_> {
    fn fact(&self, word: &str) -> Checked<&Fact> {
        let fact = self.facts.get(natural(word)?).ok_or("expected an earlier fact")?;
        self.context.budget.spend(fact.0.size() / 4).map(|()| fact)
    }

    fn derive(&self, words: &mut Words) -> Checked<Fact> {
        let (context, budget) = (self.context, &self.context.budget);
        match words.next()? {
            kind @ ("range" | "curve") => {
                let (polynomial, sign) = (context.polynomial(words.next()?)?, Sign::read(words.next()?)?);
                let values =
                    if kind == "range" { context.evaluate(&polynomial) } else { self.along_curve(&polynomial)? };
                require(sign.admits(&values), "the ranges do not give that sign").map(|()| (polynomial, sign))
            }
            "square" => Ok((context.polynomial(words.next()?)?.power(2, budget)?, Sign::NonNegative)),
            "definition" => Ok((self.equation(context.variable(words.next()?)?)?, Sign::Zero)),
            "piece" => {
                let var = context.variable(words.next()?)?;
                let (pieces, is_greater) = context.pieces(var).ok_or("that variable has no pieces")?;
                let lead = Polynomial::variable(var).minus(pieces.get(words.natural()?).ok_or("expected 0 or 1")?);
                Ok((lead.scaled(&if is_greater { 1 } else { -1 }.into()), Sign::NonNegative))
            }
            "sum" => self.sum(words),
            "product" => {
                let (left, right) = (self.fact(words.next()?)?, self.fact(words.next()?)?);
                Ok((left.0.times(&right.0, budget)?, left.1.min(right.1)))
            }
            "divide" => {
                let (dividend, divisor) = (self.fact(words.next()?)?, self.fact(words.next()?)?);
                let quotient = context.polynomial(words.next()?)?;
                require(divisor.1 == Sign::Positive, "the divisor is not positive")?;
                context
                    .require_equal(&quotient.times(&divisor.0, budget)?, &dividend.0)
                    .map(|()| (quotient, dividend.1))
            }
            "restate" => {
                let (old, new) = (self.fact(words.next()?)?, context.polynomial(words.next()?)?);
                context.require_equal(&old.0, &new).map(|()| (new, old.1))
            }
            "drop" => {
                let (polynomial, sign) = self.fact(words.next()?)?.clone();
                let constant = polynomial.constant_part();
                require(constant <= 0, "the constant is positive")?;
                let sign = if constant < 0 { Sign::Positive } else { sign };
                Ok((polynomial.minus(&Polynomial::constant(constant)), sign))
            }
            "substitute" => {
                let (mut polynomial, sign) = self.fact(words.next()?)?.clone();
                while let Some(name) = words.before(";") {
                    polynomial = self.substitute(polynomial, context.variable(name)?, self.fact(words.next()?)?)?;
                }
                Ok((polynomial, sign))
            }
            "round" => {
                let fact = self.fact(words.next()?)?;
                budget.spend(fact.0.size() / 20 * fact.0.0.len() as u64).map(|()| self.round(fact.clone()))
            }
            "order" => self.order([context.variable(words.next()?)?, context.variable(words.next()?)?], words.next()?),
            _ => Err("there is no such operation".into()),
        }
    }

    fn sum(&self, words: &mut Words) -> Checked<Fact> {
        let (mut total, mut sign) = Fact::from((Polynomial::default(), Sign::Zero));
        while let Some(word) = words.before(";") {
            let (multiplier, summand) = (self.context.polynomial(word)?, self.fact(words.next()?)?);
            let is_positive = multiplier.as_constant().is_some_and(|constant| constant > 0);
            require(is_positive || summand.1 == Sign::Zero, "the multiplier of an inequality is not positive")?;
            multiplier.0.iter().try_for_each(|term| total.add_multiple(term, &summand.0, &self.context.budget))?;
            sign = sign.max(summand.1);
        }
        Ok((total, sign))
    }

    /// A polynomial that the definition makes 0.
    fn equation(&self, var: Var) -> Checked<Polynomial> {
        let (result, budget) = (Polynomial::variable(var), &self.context.budget);
        require(self.context.is_defined(var), "the operation may be undefined")?;
        if let Some((pieces, _)) = self.context.pieces(var) {
            return result.clone().minus(&pieces[0]).times(&result.minus(&pieces[1]), budget);
        }
        match &self.context.definitions[var] {
            Definition::Polynomial(polynomial) => Ok(polynomial.clone().minus(&result)),
            &Definition::Quotient { operands: [dividend, divisor], .. } => {
                Ok(Polynomial::variable(dividend).minus(&result.times(&Polynomial::variable(divisor), budget)?))
            }
            &Definition::Curve { curve: Curve::Root(degree), operand, .. } => {
                Ok(Polynomial::variable(operand).minus(&result.power(degree, budget)?))
            }
            _ => Err("that variable has no equation".into()),
        }
    }

    fn substitute(&self, polynomial: Polynomial, var: Var, (equation, sign): &Fact) -> Checked<Polynomial> {
        require(*sign == Sign::Zero, "expected an equation")?;
        let (mut rest, budget) = (equation.clone(), &self.context.budget);
        let slope = rest.0.remove(&Monomial::from_elem((var, 1), 1)).ok_or("the variable does not stand alone")?;
        let (value, mut total) = (rest.scaled(&-slope.recip()), Polynomial::default());
        for (mut monomial, coefficient) in polynomial.0 {
            budget.spend(4)?;
            match monomial.iter().position(|power| power.0 == var).map(|place| monomial.remove(place).1) {
                Some(exponent) => {
                    total.add_multiple((&monomial, &coefficient), &value.power(exponent, budget)?, budget)?
                }
                None => total.add_term(monomial, coefficient),
            }
        }
        Ok(total)
    }

    /// Scales the varying terms to coprime whole coefficients. Over integers, the constant is then rounded.
    fn round(&self, (polynomial, sign): Fact) -> Fact {
        let coefficients = polynomial.varying_terms().map(|term| term.1);
        let common = coefficients.clone().fold(Integer::new(), |gcd, it| gcd.gcd(it.numer()));
        let multiple = coefficients.fold(Integer::from(1), |lcm, it| lcm.lcm(it.denom()));
        if common == 0 {
            return (polynomial, sign);
        }
        let polynomial = polynomial.scaled(&Rational::from((multiple, common)));
        let constant = polynomial.constant_part();
        let rounded = match sign {
            _ if !polynomial.variables().all(|var| self.context.state.is_integer(var)) => return (polynomial, sign),
            Sign::Zero if constant.is_integer() => return (polynomial, sign),
            Sign::Zero => return (Polynomial::constant(1), sign),
            Sign::NonNegative => constant.clone().floor(),
            Sign::Positive => constant.clone().ceil() - 1,
        };
        (polynomial.plus(&Polynomial::constant(rounded - constant)), Sign::NonNegative)
    }

    /// The function and its argument, if the monomial is a power of a variable, or a variable that is a defined function.
    fn as_curve(&self, monomial: &[(Var, u32)]) -> Option<(Curve, Var)> {
        match *monomial {
            [(var, 1)] => match self.context.definitions[var] {
                Definition::Curve { curve, operand, .. } if self.context.is_defined(var) => Some((curve, operand)),
                _ => None,
            },
            [(var, exponent)] => Some((Curve::Power(exponent), var)),
            _ => None,
        }
    }

    /// Encloses `a * f(x) + b * x + c`.
    fn along_curve(&self, polynomial: &Polynomial) -> Checked<Interval> {
        let mut rest = polynomial.clone();
        let (leader, weight) = rest.0.pop_last().ok_or("expected a curve")?;
        let (curve, operand) = self.as_curve(&leader).ok_or("expected a curve")?;
        let slope = -rest.0.remove(&Monomial::from_elem((operand, 1), 1)).unwrap_or_default() / &weight;
        let (constant, range) = (rest.as_constant(), self.context.state.range(operand).intersect(&curve.domain()));
        let constant = Interval::point(constant.ok_or("expected a curve and a line")?);
        require(!range.is_empty(), "the function is undefined")?;
        self.context.budget.spend(2000 + range.size())?;
        Ok(curve.deviation(&slope, &range).scaled(&weight).plus(&constant))
    }

    /// From the sign of `y - x` to that of `f(y) - f(x)`, for a function that rises, or for an equation.
    fn order(&self, results: [Var; 2], word: &str) -> Checked<Fact> {
        let [low, high] = results.map(|var| match &self.context.definitions[var] {
            Definition::Polynomial(power) if power.0.len() == 1 => {
                let (monomial, _) =
                    power.0.first_key_value().filter(|it| *it.1 == 1 && it.0.iter().all(|it| it.1 > 1))?;
                self.as_curve(monomial)
            }
            _ => self.as_curve(&[(var, 1)]),
        });
        let (((curve, x), (other, y)), (step, sign)) = (low.zip(high).ok_or("expected functions")?, self.fact(word)?);
        require(curve == other && (curve.is_rising() || *sign == Sign::Zero), "expected one rising function")?;
        self.context.require_equal(step, &Polynomial::variable(y).minus(&Polynomial::variable(x)))?;
        Ok((Polynomial::variable(results[1]).minus(&Polynomial::variable(results[0])), *sign))
    }
}
