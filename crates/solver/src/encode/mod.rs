//! Terms to clauses, sums and operations.
//!
//! Rewriting happens on the way. A term that is used once stays a loose conjunction, sum or product, which its user
//! absorbs; what is built in the end is shared with everything equal.

mod aliases;
mod arithmetic;
mod builder;
mod choices;
mod conversions;
mod floats;
mod flows;
mod logic;
mod product;
mod pruning;
mod ring;
mod rounding_laws;
mod statements;
mod words;

use indexmap::IndexMap;
use isat3_term::{Format, Op, Range, Sort, Term, TermMap, Terms};
use rustc_hash::FxBuildHasher;

use crate::control::{Halt, Halted};
use crate::journal::Because;
use crate::literal::{Kind, Lit, NumVar};
use crate::network::{Boolean, Definition, LinearForm, Relation};
use crate::proof::signed_conjuncts;
use crate::state::State;

use arithmetic::{Number, Shape};
pub use builder::Builder;
use floats::Float;
use logic::Conjunction;
pub use words::root_span;

const TERMS_BETWEEN_LOOKS: usize = 16;

/// What stands for a declared variable.
#[derive(Clone, Copy)]
pub enum Handle {
    Bool(Lit),
    Number(NumVar),
    Float { format: Format, nan: Lit, rank: NumVar },
}

#[derive(Clone)]
enum Encoded {
    Formula(Conjunction),
    Number(Number),
    Float(Float),
}

#[derive(Default)]
pub struct Encoder {
    variables: IndexMap<Term, Handle, FxBuildHasher>,
    encoded: TermMap<Encoded>,
    tables: builder::Tables,
    aliases: aliases::Aliases,
    statements: statements::Statements,
    /// Assertions that cost much and rarely matter, with their signs.
    deferred: Vec<(Term, bool)>,
}

impl Encoder {
    pub fn builder<'a>(&'a mut self, state: &'a mut State) -> Builder<'a> {
        Builder { state, tables: &mut self.tables }
    }

    pub fn variables(&self) -> impl Iterator<Item = (Term, Handle)> {
        self.variables.iter().map(|(&term, &handle)| (term, handle))
    }

    /// The Boolean variables and the shared formulas, each with its literal.
    pub fn formulas(&self) -> impl Iterator<Item = (Term, Lit)> {
        let declared = self
            .variables()
            .filter_map(|(term, handle)| if let Handle::Bool(lit) = handle { Some((term, lit)) } else { None });
        let shared = self.encoded.iter().filter_map(|(&term, value)| {
            if let Encoded::Formula(formula) = value { Some((term, formula.as_literal()?)) } else { None }
        });
        declared.chain(shared)
    }

    pub fn handle(&self, variable: Term) -> Option<Handle> {
        self.variables.get(&variable).copied()
    }

    /// The literal for NaN and the rank, if the term has been encoded.
    pub fn float(&self, term: Term) -> Option<(Lit, LinearForm)> {
        match (self.handle(term), self.encoded.get(&term)) {
            (Some(Handle::Float { nan, rank, .. }), _) => Some((nan, LinearForm::variable(rank))),
            (_, Some(Encoded::Float(float))) => Some((float.nan, float.rank.clone())),
            _ => None,
        }
    }

    pub fn declare(&mut self, state: &mut State, terms: &Terms, variable: Term) {
        let declaration = terms.as_variable(variable).expect("only variables are declared");
        let handle = match declaration.sort {
            Sort::Bool => Handle::Bool(state.new_boolean(Boolean::Free(variable))),
            Sort::Int => {
                Handle::Number(self.new_number(state, Kind::Integer, Definition::Free(variable), &declaration.range))
            }
            Sort::Float(format) => {
                state.distrust("floats");
                let rank =
                    self.new_number(state, Kind::Integer, Definition::Rank(variable, format), &declaration.range);
                self.builder(state).confine(rank, floats::ranks(format));
                let nan = state.new_boolean(Boolean::IsNan(variable));
                Handle::Float { format, nan, rank }
            }
            Sort::Real => {
                Handle::Number(self.new_number(state, Kind::Real, Definition::Free(variable), &declaration.range))
            }
        };
        self.variables.insert(variable, handle);
    }

    fn new_number(&mut self, state: &mut State, kind: Kind, definition: Definition, range: &Range) -> NumVar {
        let var = state.new_variable(kind, definition);
        let ends =
            [(&range.lower, Relation::Above, Relation::AtLeast), (&range.upper, Relation::Below, Relation::AtMost)];
        for (end, open, closed) in ends {
            let Some(end) = end else { continue };
            let within =
                self.builder(state).bound(var, if end.strict { open } else { closed }, end.value.clone().into());
            state.require(&[within], |state| match state.network.definition(var) {
                Definition::Free(_) => Because::Hints([].into()),
                _ => Because::Trusted("floats"),
            });
        }
        var
    }

    /// What a halted call has built only defines new variables, so the call can be repeated.
    pub fn assert(&mut self, state: &mut State, terms: &Terms, formula: Term, halt: &Halt) -> Result<(), Halted> {
        // Facts about single variables go first, since they simplify the rest.
        let (facts, mut others): (Vec<_>, Vec<_>) =
            signed_conjuncts(terms, formula, true).into_iter().partition(|&(part, positive)| {
                aliases::is_leaf(terms, part) || positive && aliases::equates_leaves(terms, part)
            });
        self.require_all(state, terms, &facts, halt)?;
        self.aliases.learn(terms, facts.iter().map(|fact| fact.0).filter(|&fact| !aliases::is_leaf(terms, fact)));
        // A long `distinct` has a sum for each pair, and every bound of a variable would wake all of its own.
        let separates_leaves = |&(part, positive): &(Term, bool)| {
            terms.op(part) == (if positive { Op::NotEqual } else { Op::Equal })
                && terms.operands(part).iter().all(|&side| terms.as_variable(side).is_some())
        };

        let defers = others.iter().filter(|part| separates_leaves(part)).count() > state.tuning.eager_disequalities;
        let deferred: Vec<_> = others.extract_if(.., |part| defers && separates_leaves(part)).collect();
        self.require_all(state, terms, &others, halt).map(|()| self.deferred.extend(deferred))
    }

    pub fn has_deferred(&self) -> bool {
        !self.deferred.is_empty()
    }

    pub fn assert_deferred(&mut self, state: &mut State, terms: &Terms, halt: &Halt) -> Result<(), Halted> {
        self.require_all(state, terms, &self.deferred.clone(), halt).map(|()| self.deferred.clear())
    }

    fn require_all(
        &mut self,
        state: &mut State,
        terms: &Terms,
        parts: &[(Term, bool)],
        halt: &Halt,
    ) -> Result<(), Halted> {
        let roots: Vec<Term> = parts.iter().map(|part| part.0).collect();
        let needs = self.needs(state, terms, &roots);
        let truth_of = |part: Term| needs[needs.binary_search_by_key(&part, |it| it.0).ok()?].1.truth;
        if parts.iter().any(|&(part, positive)| truth_of(part) == Some(!positive)) {
            state.require_unchecked(&[]);
            return Ok(());
        }
        for (conjunction, &(part, positive)) in self.encode(state, terms, needs, &roots, halt)?.into_iter().zip(parts) {
            let given = self.statement(state, terms, part);
            conjunction
                .negated_if(!positive)
                .require(state, |_| Because::Given(given.expect("there is a journal"), positive));
        }
        Ok(())
    }

    pub fn literal(&mut self, state: &mut State, terms: &Terms, formula: Term, halt: &Halt) -> Result<Lit, Halted> {
        let needs = self.needs(state, terms, &[formula]);
        let conjunction = self.encode(state, terms, needs, &[formula], halt)?.remove(0);
        let lit = self.builder(state).literal(conjunction);
        self.state_settled(state, terms, formula, &Encoded::Formula(lit.into()));
        self.encoded.insert(formula, Encoded::Formula(lit.into()));
        Ok(lit)
    }

    fn encode(
        &mut self,
        state: &mut State,
        terms: &Terms,
        needs: Vec<(Term, pruning::Need)>,
        roots: &[Term],
        halt: &Halt,
    ) -> Result<Vec<Conjunction>, Halted> {
        let mut loose = TermMap::default();
        for (place, (term, need)) in needs.into_iter().enumerate() {
            if place.is_multiple_of(TERMS_BETWEEN_LOOKS) && halt.is_due() {
                return Err(Halted);
            }
            if let Some(truth) = need.truth {
                self.encoded.insert(term, Encoded::Formula(Lit::FALSE.negated_if(truth).into()));
                continue;
            }
            let operands = terms.operands(term).iter().map(|&operand| self.fetch(terms, operand, &mut loose)).collect();
            let value = match state.journal {
                None => self.builder(state).encode_term(terms, term, operands),
                Some(_) => self.apply_stated(state, terms, term, operands),
            };
            if need.uses > 1
                || value.is_atomic()
                || terms.op(term) != Op::Add && value.summands() > state.tuning.longest_scaled_sum
            {
                let shared = self.builder(state).settle(value);
                self.state_settled(state, terms, term, &shared);
                self.encoded.insert(term, shared);
            } else {
                loose.insert(term, value);
            }
        }
        Ok(roots.iter().map(|&root| self.fetch(terms, root, &mut loose).into_formula()).collect())
    }

    fn fetch(&self, terms: &Terms, term: Term, loose: &mut TermMap<Encoded>) -> Encoded {
        let term = self.aliases.resolve(term);
        self.leaf(terms, term).or_else(|| loose.remove(&term)).unwrap_or_else(|| self.encoded[&term].clone())
    }

    #[inline]
    fn leaf(&self, terms: &Terms, term: Term) -> Option<Encoded> {
        Some(match terms.op(term) {
            Op::Variable(_) => match self.variables[&term] {
                Handle::Bool(lit) => Encoded::Formula(lit.into()),
                Handle::Float { format, nan, rank } => {
                    Encoded::Float(Float { format, nan, rank: LinearForm::variable(rank), defined: Lit::TRUE })
                }
                Handle::Number(var) => Encoded::Number(LinearForm::variable(var).into()),
            },
            Op::FloatConstant(_) => Encoded::Float(terms.as_float(term)?.into()),
            _ => Encoded::Number(LinearForm::constant(terms.as_number(term)?.clone().into()).into()),
        })
    }
}

impl Encoded {
    fn into_formula(self) -> Conjunction {
        let Encoded::Formula(formula) = self else { unreachable!("terms are well sorted") };
        formula
    }

    fn into_number(self) -> Number {
        let Encoded::Number(number) = self else { unreachable!("terms are well sorted") };
        number
    }

    fn into_float(self) -> Float {
        let Encoded::Float(float) = self else { unreachable!("terms are well sorted") };
        float
    }

    fn summands(&self) -> usize {
        if let Encoded::Number(Number { shape: Shape::Sum(form), .. }) = self { form.len() } else { 1 }
    }

    /// Whether keeping it costs nothing that its user could have saved.
    fn is_atomic(&self) -> bool {
        match self {
            Encoded::Formula(formula) => formula.is_literal(),
            Encoded::Number(number) => number.is_variable() || matches!(number.shape, Shape::Choice(_)),
            Encoded::Float(_) => true,
        }
    }
}

impl Builder<'_> {
    fn encode_term(&mut self, terms: &Terms, term: Term, operands: Vec<Encoded>) -> Encoded {
        let op = terms.op(term);
        match op {
            Op::Flow(op) => self.flow(terms, term, op, operands),
            Op::Float(op) => self.float_operation(op, operands),
            Op::Ite if matches!(operands[1], Encoded::Float(_)) => {
                let [condition, yes, no] = array(operands);
                let condition = self.literal(condition.into_formula());
                Encoded::Float(self.choose_float(condition, yes.into_float(), no.into_float()))
            }
            Op::Equal | Op::NotEqual if matches!(operands[0], Encoded::Float(_)) => {
                let [left, right] = array(operands).map(Encoded::into_float);
                Encoded::Formula(self.are_identical(&left, &right, op == Op::Equal))
            }
            Op::Ite if matches!(operands[1], Encoded::Number(_)) => Encoded::Number(self.choose(operands)),
            Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Xor | Op::Ite => {
                Encoded::Formula(self.connective(op, operands.into_iter().map(Encoded::into_formula).collect()))
            }
            Op::Less | Op::LessEq | Op::Equal | Op::NotEqual => {
                Encoded::Formula(self.comparison(op, numbers(operands)))
            }
            Op::Indicator => {
                let [formula] = array(operands);
                let lit = self.literal(formula.into_formula());
                Encoded::Number(self.indicator(lit).into())
            }
            _ => Encoded::Number(self.arithmetic(op, numbers(operands))),
        }
    }

    /// Makes a value cheap to copy.
    fn settle(&mut self, value: Encoded) -> Encoded {
        match value {
            Encoded::Formula(formula) => Encoded::Formula(self.literal(formula).into()),
            Encoded::Number(number) => Encoded::Number(self.shorten(number)),
            float @ Encoded::Float(_) => float,
        }
    }
}

fn numbers(operands: Vec<Encoded>) -> Vec<Number> {
    operands.into_iter().map(Encoded::into_number).collect()
}

fn array<T, const N: usize>(operands: Vec<T>) -> [T; N] {
    operands.try_into().unwrap_or_else(|_| unreachable!("terms have the right number of operands"))
}
