//! What the search knows of the formula besides its clauses: how each numeric variable and each gate is defined.

mod gates;
mod linear_form;

pub use gates::{Gate, Gates};
pub use linear_form::{LinearForm, NormalForm, Summands};

use isat3_term::Format;
use rustc_hash::FxHashMap;

use crate::cdcl::{Kind, NumVar};
use crate::exact::Fraction;
use crate::icp::{Operation, Rule};

pub enum Definition {
    /// A variable of the problem.
    Free,
    /// The rank of one of the problem's floats.
    Rank(Format),
    /// An integer that only clauses constrain.
    Auxiliary,
    /// 0 or 1, and tied to a literal.
    Indicator,
    Sum(Summands),
    Operation(Operation),
}

#[derive(Default)]
pub struct Network {
    definitions: Vec<Definition>,
    pub gates: Gates,
    /// Whether there are machine integers, or divisions of integers.
    pub has_words: bool,
    pub has_reals: bool,
    /// The integer variables that are not sums, and so are not integral by themselves.
    pub integers: Vec<NumVar>,
    /// The operations that the simplex cannot see.
    pub nonlinear: Vec<Operation>,
    /// The operations of IEEE 754, which it cannot see either.
    pub floats: Vec<Operation>,
    /// Those of them between floats and reals, by the float's rank.
    pub conversions: FxHashMap<NumVar, Vec<Operation>>,
}

impl Network {
    /// Variables are defined in the order of their numbers.
    pub fn define(&mut self, kind: Kind, definition: Definition) {
        self.has_reals |= kind == Kind::Real && matches!(definition, Definition::Free);
        self.has_words |= matches!(definition, Definition::Auxiliary);
        if kind == Kind::Integer && !matches!(definition, Definition::Indicator | Definition::Sum(_)) {
            self.integers.push(NumVar(self.definitions.len() as u32));
        }
        if let Definition::Operation(operation) = &definition
            && !operation.rule.is_piecewise_linear()
        {
            if operation.rule.is_float() { &mut self.floats } else { &mut self.nonlinear }.push(*operation);
        }
        if let Definition::Operation(
            conversion @ (Operation { rule: Rule::RoundReal(..), slots: [rank, ..], .. }
            | Operation { rule: Rule::RealOfFloat(_), slots: [_, rank, _], .. }),
        ) = &definition
        {
            self.conversions.entry(*rank).or_default().push(*conversion);
        }
        self.definitions.push(definition);
    }

    pub fn definition(&self, var: NumVar) -> &Definition {
        &self.definitions[var.index()]
    }

    pub fn variables(&self) -> impl DoubleEndedIterator<Item = NumVar> + use<> {
        (0..self.definitions.len() as u32).map(NumVar)
    }

    pub fn is_declared(&self, var: NumVar) -> bool {
        matches!(self.definition(var), Definition::Free | Definition::Rank(_))
    }

    pub fn is_sum(&self, var: NumVar) -> bool {
        matches!(self.definition(var), Definition::Sum(_))
    }

    /// Empty unless `var` is a sum.
    pub fn form(&self, var: NumVar) -> &[(NumVar, Fraction)] {
        match self.definition(var) {
            Definition::Sum(summands) => summands,
            _ => &[],
        }
    }

    /// Narrowing decides a sum of indicators once the clauses are satisfied, so the simplex need not carry it.
    pub fn counts_booleans(&self, sum: NumVar) -> bool {
        self.form(sum).iter().all(|(var, factor)| {
            matches!(self.definition(*var), Definition::Indicator) && factor.is_integer() && factor.bits() < 64
        })
    }
}
