//! Linear lemmas about one to three operations. The denied comparisons, their products and a few facts about the
//! operations go to the simplex, which finds the sum that refutes them.

use std::fmt::Write;

use isat3_interval::{Binary, Unary};
use rustc_hash::FxHashMap;

use super::algebra::Facts;
use super::section::Writing;
use crate::exact::{Delta, Fraction};
use crate::inference::Rule;
use crate::journal::Comparison;
use crate::linear::Program;
use crate::literal::NumVar;
use crate::network::{Definition, Operation, Primitive, Relation};
use crate::polynomial::{HIGHEST_DEGREE, Monomial, Polynomial, Symbol};

#[derive(Clone)]
struct Known {
    polynomial: Polynomial,
    sign: &'static str,
    fact: usize,
}

fn combination(a: &Polynomial, factor: impl Into<Fraction>, b: &Polynomial) -> Polynomial {
    let mut total = a.clone();
    total.add_multiple(&factor.into(), &[], b);
    total
}

fn product(a: &Polynomial, b: &Polynomial) -> Polynomial {
    let mut total = Polynomial::default();
    a.0.iter().for_each(|(monomial, factor)| total.add_multiple(factor, &monomial.symbols, b));
    total
}

fn power(var: NumVar, exponent: u32) -> Polynomial {
    Polynomial::of(&vec![Symbol::Variable(var); exponent as usize])
}

fn replaced(polynomial: &Polynomial, var: NumVar, value: &Polynomial) -> Option<Polynomial> {
    polynomial.substituted(&|own| (own == var).then_some(value), 1 << 20, &mut 0)
}

impl Facts<'_, '_> {
    fn denial(&mut self, Comparison { form, relation, line }: &Comparison, is_equation: bool) -> Known {
        let direction = Fraction::from(if matches!(relation, Relation::Below | Relation::AtMost) { 1 } else { -1 });
        let sign = match relation {
            _ if is_equation => "=",
            Relation::Below | Relation::Above => ">=",
            Relation::AtMost | Relation::AtLeast => ">",
        };
        let fact = self.add("range", &[]);
        self.writing.push_line(self.line, line, &direction);
        self.line.extend([" ", sign]);
        let mut polynomial = Polynomial::default();
        for (var, factor) in form.clone().tidy() {
            polynomial.add_multiple(&(factor * &direction), &[], &Polynomial::variable(*var));
        }
        Known { polynomial, sign, fact }
    }

    /// What follows from the first two of three denials: their product, or the multiples of the equation that they make.
    fn combinations(&mut self, comparisons: &[Comparison], denials: &[Known], operations: &[Operation]) -> Vec<Known> {
        let [a, b, _] = denials else { return Vec::new() };
        if a.sign != ">=" || b.sign != ">=" || !combination(&a.polynomial, 1, &b.polynomial).0.is_empty() {
            let sign = if a.sign == b.sign { a.sign } else { ">=" };
            let fact = self.add("product", &[a.fact, b.fact]);
            return vec![Known { polynomial: product(&a.polynomial, &b.polynomial), sign, fact }];
        }
        let equation = self.denial(&comparisons[0], true);
        let multipliers = operations.iter().flat_map(Operation::variables).map(|&var| Polynomial::variable(var));
        let multiples = multipliers.chain([1, -1].map(|sign| Polynomial::constant(sign.into()))).map(|multiplier| {
            let polynomial = product(&multiplier, &equation.polynomial);
            Known { polynomial, sign: "=", fact: self.sum([(multiplier, equation.fact)]) }
        });
        multiples.collect()
    }

    /// The opposite of the last denial, which is a line against the operation.
    fn curve(&mut self, operation: &Operation, denial: &Known, is_band: bool) -> Option<Known> {
        let ([z, x, _], opposite) = (operation.slots, combination(&Polynomial::default(), -1, &denial.polynomial));
        let polynomial = match operation.primitive {
            Primitive::Unary(Unary::Pow(exponent @ ..=HIGHEST_DEGREE)) => replaced(&opposite, z, &power(x, exponent))?,
            Primitive::Unary(Unary::Pow(_)) => return None,
            // But for a band, the lemma is about the power that undoes the root.
            Primitive::Unary(Unary::Root(degree)) if !is_band => {
                replaced(&opposite, x, &power(z, degree)).filter(|_| x != NumVar::ONE)?
            }
            _ => opposite,
        };
        let sign = if denial.sign == ">" { ">=" } else { ">" };
        Some(Known { fact: self.with("curve", &[], &polynomial, sign), polynomial, sign })
    }

    /// For two results of one function, and a fact about the difference of their arguments.
    fn order(&mut self, pair: [&Operation; 2], step: &Known) -> Option<Known> {
        let gap = |slot: usize| {
            combination(&Polynomial::variable(pair[1].slots[slot]), -1, &Polynomial::variable(pair[0].slots[slot]))
        };
        let Primitive::Unary(function) = pair[0].primitive else { return None };
        let rises = !matches!(function, Unary::Sin | Unary::Cos | Unary::Abs)
            && !matches!(function, Unary::Pow(n) if n % 2 == 0);
        (pair[1].primitive == pair[0].primitive && (rises || step.sign == "=") && step.polynomial == gap(1))
            .then_some(())?;
        let fact = self.add("order", &[]);
        pair.iter().for_each(|operation| self.writing.push_number(self.line, operation.slots[0]));
        _ = write!(self.line, " {}", step.fact);
        Some(Known { polynomial: gap(0), sign: step.sign, fact })
    }
}

impl Writing<'_> {
    pub fn push_piece(
        &mut self,
        line: &mut String,
        operation: NumVar,
        place: Option<usize>,
        comparisons: &[Comparison],
    ) {
        let (mut facts, one) = (Facts::new(self, line), || Polynomial::of(&[]));
        let denials: Vec<usize> = comparisons.iter().map(|it| facts.denial(it, false).fact).collect();
        if let Some(place) = place {
            let piece = facts.add("piece", &[]);
            facts.writing.push_number(facts.line, operation);
            _ = write!(facts.line, " {place}");
            facts.sum([(one(), denials[0]), (one(), piece)]);
        } else {
            let (both, equation) = (facts.add("product", &denials), facts.definition(operation));
            facts.sum([(one(), both), (Polynomial::constant((-1).into()), equation)]);
        }
    }

    /// Nothing if no derivation is found.
    pub fn push_lemma(&mut self, line: &mut String, rule: &Rule, comparisons: &[Comparison]) -> Option<()> {
        let results = match rule {
            Rule::ProductPlane { operation, .. }
            | Rule::PowerSign { operation }
            | Rule::Tangent { operation, .. }
            | Rule::Chord { operation, .. }
            | Rule::Band { operation, .. } => std::slice::from_ref(operation),
            Rule::Order { operations } => operations,
            Rule::Square { operations, .. } => operations,
            _ => &[],
        };
        let (state, mut facts) = (self.state, Facts::new(self, line));
        let definitions = results.iter().map(|&result| state.network.definition(result));
        let operations: Vec<Operation> = definitions
            .filter_map(|it| if let Definition::Operation(operation) = it { Some(*operation) } else { None })
            .collect();
        let mut known: Vec<Known> = comparisons.iter().map(|it| facts.denial(it, false)).collect();
        let more = match (rule, &operations[..]) {
            // The checker multiplies it out.
            (Rule::Identity, _) => return Some(()),
            (Rule::Square { slope, .. }, [first, _, last]) => {
                let base =
                    combination(&Polynomial::variable(first.slots[1]), -slope, &Polynomial::variable(last.slots[1]));
                vec![Known {
                    fact: facts.with("square", &[], &base, ""),
                    polynomial: product(&base, &base),
                    sign: ">=",
                }]
            }
            (Rule::ProductPlane { .. } | Rule::Order { .. }, _) => facts.combinations(comparisons, &known, &operations),
            (_, [operation]) => vec![facts.curve(operation, known.last()?, matches!(rule, Rule::Band { .. }))?],
            _ => return None,
        };
        known.extend(more);
        if let [a, b] = &operations[..] {
            let orders = known.iter().flat_map(|step| [([a, b], step), ([b, a], step)]);
            let orders: Vec<Known> = orders.filter_map(|(pair, step)| facts.order(pair, step)).collect();
            known.extend(orders);
        }
        known.extend(
            operations.iter().filter_map(|it| {
                Some(Known { polynomial: inverse(it)?, sign: "=", fact: facts.definition(it.slots[0]) })
            }),
        );
        let multipliers = refute(state.tuning, &known, operations)?;
        facts.sum(multipliers.into_iter().map(|(place, it)| (Polynomial::constant(it), known[place].fact)));
        Some(())
    }
}

/// The checker's equation for a quotient or a root.
fn inverse(&Operation { primitive, slots: [z, x, y], .. }: &Operation) -> Option<Polynomial> {
    let undone = match primitive {
        Primitive::Binary(Binary::Div) => product(&Polynomial::variable(z), &Polynomial::variable(y)),
        Primitive::Unary(Unary::Root(degree @ ..=HIGHEST_DEGREE)) => power(z, degree),
        _ => return None,
    };
    Some(combination(&Polynomial::variable(x), -1, &undone))
}

/// Multipliers by place, under which the facts contradict each other once products and powers are multiplied out.
fn refute(
    tuning: &'static isat3_tuning::Tuning,
    known: &[Known],
    mut operations: Vec<Operation>,
) -> Option<Vec<(usize, Fraction)>> {
    operations.sort_by_key(|operation| std::cmp::Reverse(operation.slots[0]));
    let (mut program, mut columns, mut rows) = (Program::new(tuning), FxHashMap::default(), Vec::new());
    for (place, Known { polynomial, sign, .. }) in known.iter().enumerate() {
        let mut polynomial =
            operations.iter().try_fold(polynomial.clone(), |so_far, it| match (it.primitive, it.slots) {
                (Primitive::Binary(Binary::Mul), [z, x, y]) => {
                    replaced(&so_far, z, &Polynomial::of(&[x, y].map(Symbol::Variable)))
                }
                (Primitive::Unary(Unary::Pow(exponent @ ..=HIGHEST_DEGREE)), [z, x, _]) => {
                    replaced(&so_far, z, &power(x, exponent))
                }
                _ => Some(so_far),
            })?;
        let constant = polynomial.0.remove(&Monomial::ONE).unwrap_or(Fraction::ZERO);
        let lowest = Delta::new(-&constant, i64::from(*sign == ">"));
        if polynomial.0.is_empty() && (lowest > Delta::ZERO || *sign == "=" && !constant.is_zero()) {
            return Some(vec![(place, Fraction::ONE)]);
        }
        let summands = polynomial
            .0
            .into_iter()
            .map(|(it, factor)| (*columns.entry(it).or_insert_with(|| program.new_variable()), factor));
        let summands: Vec<_> = summands.collect();
        if !summands.is_empty() {
            program.require(summands, lowest, *sign == "=");
            rows.push(place);
        }
    }
    Some(program.solve(&mut 0, u64::MAX).err()?.into_iter().map(|(row, multiplier)| (rows[row], multiplier)).collect())
}
