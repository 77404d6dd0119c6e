//! Makes atoms, sums and operations, each only once.

use isat3_interval::{Binary, Unary};
use isat3_term::Division;
use rustc_hash::FxHashMap;

use super::choices::Choices;
use super::flows::Flows;
use super::ring::Ring;
use super::rounding_laws::Conversion;
use crate::exact::{Delta, Fraction};
use crate::journal::{Because, EntryId};
use crate::literal::{Kind, Lit, NumVar};
use crate::network::{Definition, Gate, LinearForm, NormalForm, Operation, Primitive, Relation, Summands};
use crate::state::State;

#[derive(Default)]
pub struct Tables {
    pub(super) gates: FxHashMap<Gate, Lit>,
    sums: FxHashMap<Summands, NumVar>,
    operations: FxHashMap<(Primitive, NumVar, NumVar, Lit), NumVar>,
    indicators: FxHashMap<Lit, NumVar>,
    /// Quotient and remainder, by dividend and divisor.
    pub(super) divisions: FxHashMap<(NumVar, NumVar, Division), [NumVar; 2]>,
    pub(super) bits: FxHashMap<NumVar, Vec<Lit>>,
    pub(super) numbers_of_bits: FxHashMap<Vec<Lit>, NumVar>,
    pub(super) choices: Choices,
    /// For the entry of a choice, the one that gives it a variable.
    pub(super) chosen: FxHashMap<EntryId, EntryId>,
    pub(super) ring: Ring,
    pub(super) flows: Flows,
    pub(super) conversions: Vec<Conversion>,
}

/// Works at level 0 only.
pub struct Builder<'a> {
    pub(super) state: &'a mut State,
    pub(super) tables: &'a mut Tables,
}

impl Builder<'_> {
    pub(super) fn is_integer(&self, var: NumVar) -> bool {
        self.state.trail.kind(var) == Kind::Integer
    }

    pub(super) fn normalize(&self, form: LinearForm) -> NormalForm {
        form.normalize(|var| self.is_integer(var))
    }

    /// The literal for `form relation 0`.
    pub fn compare(&mut self, form: LinearForm, relation: Relation) -> Lit {
        let [lit] = self.compare_all(form, [relation]);
        lit
    }

    pub(super) fn compare_all<const N: usize>(&mut self, form: LinearForm, relations: [Relation; N]) -> [Lit; N] {
        let NormalForm { scale, summands, constant } = self.normalize(form);
        if summands.is_empty() {
            return relations.map(|relation| Lit::FALSE.negated_if(relation.holds(&constant, &Fraction::ZERO)));
        }
        let (var, limit) = (self.sum(summands), -&(&constant / &scale));
        relations.map(|relation| self.bound(var, relation.mirrored_if(scale.is_negative()), limit.clone()))
    }

    /// The literal for `var relation limit`.
    pub(super) fn bound(&mut self, var: NumVar, relation: Relation, limit: Fraction) -> Lit {
        let strict = matches!(relation, Relation::Below | Relation::AtLeast);
        let mut threshold = Delta::new(limit, -i64::from(strict));
        if self.is_integer(var) {
            threshold = Delta::new(threshold.floor(), 0);
        }
        let (lit, orderings) = self.state.trail.exact_atom(var, threshold);
        orderings.iter().for_each(|clause| self.state.add_clause(clause, |_| Because::Hints([].into())));
        self.state.icp.revisit(var);
        lit.negated_if(matches!(relation, Relation::AtLeast | Relation::Above))
    }

    /// The summands must be tidy.
    pub(super) fn sum(&mut self, summands: Vec<(NumVar, Fraction)>) -> NumVar {
        if let [(var, Fraction::Small(1, 1))] = summands[..] {
            return var;
        }
        if let Some(&known) = self.tables.sums.get(&summands[..]) {
            return known;
        }
        let is_integer = summands.iter().all(|(var, factor)| self.is_integer(*var) && factor.is_integer());
        let summands: Summands = summands.into();
        let var = self
            .state
            .new_variable(if is_integer { Kind::Integer } else { Kind::Real }, Definition::Sum(summands.clone()));
        self.tables.sums.insert(summands, var);
        var
    }

    /// A multiple of a form over integers, less its constant, that takes every whole value.
    pub fn whole_sum(&mut self, form: LinearForm) -> NumVar {
        self.sum(self.normalize(form).summands)
    }

    /// A variable equal to `form`. It is built on the shared sum, so that atoms on that sum narrow it.
    pub(super) fn variable_for(&mut self, form: LinearForm) -> NumVar {
        let NormalForm { scale, summands, constant } = self.normalize(form);
        let constant = (!constant.is_zero()).then_some((NumVar::ONE, constant));
        let varying = (!summands.is_empty()).then(|| (self.sum(summands), scale));
        self.sum(constant.into_iter().chain(varying).collect())
    }

    /// The result's variable, and whether it is new.
    pub(super) fn operation(&mut self, rule: Primitive, [left, right]: [NumVar; 2], guard: Lit) -> (NumVar, bool) {
        if let Some(&known) = self.tables.operations.get(&(rule, left, right, guard)) {
            return (known, false);
        }
        let keeps_integers = rule.is_piecewise_linear()
            || matches!(rule, Primitive::Unary(Unary::Pow(_)) | Primitive::Binary(Binary::Mul));
        let kind = if keeps_integers && self.is_integer(left) && self.is_integer(right)
            || matches!(rule, Primitive::Float(_) | Primitive::RoundReal(..))
        {
            Kind::Integer
        } else {
            Kind::Real
        };
        let operation = Operation { primitive: rule, slots: [self.state.next_variable(), left, right], guard };
        let result = self.state.new_variable(kind, Definition::Operation(operation));
        self.tables.operations.insert((rule, left, right, guard), result);
        self.state.require_decided(guard);
        (result, true)
    }

    pub(super) fn indicator(&mut self, lit: Lit) -> LinearForm {
        if let Some(truth) = self.state.consult(lit) {
            return LinearForm::constant(i128::from(truth).into());
        }
        if !lit.is_positive() {
            return LinearForm::constant(Fraction::ONE).minus(self.indicator(!lit));
        }
        if let Some(&known) = self.tables.indicators.get(&lit) {
            return LinearForm::variable(known);
        }
        let var = self.state.new_variable(Kind::Integer, Definition::Indicator(lit));
        let [at_least_zero, is_one] = [0, 1].map(|limit| self.bound(var, Relation::AtLeast, limit.into()));
        let at_most_one = self.bound(var, Relation::AtMost, Fraction::ONE);
        for clause in [&[at_least_zero][..], &[at_most_one], &[!lit, is_one], &[lit, !is_one]] {
            self.state.require(clause, |_| Because::of_definition(var));
        }
        self.tables.indicators.insert(lit, var);
        LinearForm::variable(var)
    }
}
