//! Why a lemma or a conflict holds: its rule, with the evidence that the rule needs.
//!
//! Evidence is built only while someone listens; see `Trail::evidence`. A bound of a `Side` below is its exact bound in
//! the simplex at that moment, whose premise is among those of the conflict.

use std::sync::Arc;

use crate::exact::Fraction;
use crate::literal::{NumVar, Premise, Side};
use crate::polynomial::{Polynomial, Symbol};

/// Nothing unless someone listens.
pub type Evidence = Option<Box<Rule>>;

/// Facts that cannot all hold.
#[derive(Debug)]
pub struct Conflict {
    pub premises: Vec<Premise>,
    pub evidence: Evidence,
}

/// An operation is named by the variable of its result.
#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    /// Part of an assertion, or of the definition of a variable or gate.
    Encoding,
    /// The premises falsify a clause.
    Clause,
    /// An atom contradicts a bound on its variable.
    Atom,
    /// Unit propagation and narrowing refute the clause's negation.
    Resolution,
    /// Another job has learned it.
    Imported,
    /// Interval arithmetic on the definition of this variable.
    Narrowing(NumVar),
    /// With these positive multipliers, the sides add up to a constant that exceeds the sum of their bounds, given the
    /// equations of level 0.
    Farkas(Vec<(Side, Fraction)>),
    /// The bounds of a row's other variables keep its integers from making it hold.
    Divisibility(Split),
    /// Gomory's mixed-integer cut.
    GomoryCut(Split),
    /// For a deduced bound, the evaluation is contradictory wherever that bound fails.
    Affine(Arc<Evaluation>),
    /// The sign of `(x - a) * (y - b)` around the point `[a, b]`.
    ProductPlane { operation: NumVar, point: [Fraction; 2] },
    /// The sign of a power.
    PowerSign { operation: NumVar },
    /// A convex or concave piece lies on one side of its tangent.
    Tangent { operation: NumVar, point: Fraction },
    /// It lies on the other side of its chord.
    Chord { operation: NumVar, ends: [Fraction; 2] },
    /// Two parallel lines enclose a function between the ends.
    Band { operation: NumVar, ends: [Fraction; 2] },
    /// Two operations with a common factor or function keep the order of their other operands.
    Order { operations: [NumVar; 2] },
    /// `(x - slope * y)^2 >= 0`, for the operations `x^2`, `x * y` and `y^2`.
    Square { operations: [NumVar; 3], slope: Fraction },
    /// The form is 0 once its terms are multiplied out.
    Identity,
    /// The derivation ends in a constant: one other than 0, or a value of a variable that the bound on this side excludes.
    Ideal(Arc<Derivation>, Option<(Side, Fraction)>),
    /// The fact of this step is about a constant and false, or is an equation that no integers satisfy.
    Positivity(Vec<Step>, StepId),
    /// No residues satisfy the equations among these facts, and the ranges that pairs of the others give.
    Residues { steps: Vec<Step>, facts: Vec<StepId>, modulus: u32 },
    /// A cylindrical algebraic covering refutes these facts, within the bounds among the premises.
    Covering { steps: Vec<Step>, facts: Vec<StepId> },
    /// No trajectory from the box of the premises does that, by validated integration.
    Flowpipe,
    /// Two results of one function are equal if their operands are.
    Congruence([NumVar; 2]),
    /// The value of a sine or cosine at so many sixths of pi, or its sign between two of its zeros near there.
    Wave { operation: NumVar, sixths: i64 },
}

/// A form over integers is at most the limit, or above it, and neither can be.
#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    pub whole: Vec<(NumVar, Fraction)>,
    pub limit: Fraction,
    /// It differs from `whole` by a constant, given the equations of level 0.
    pub rest: Vec<(NumVar, Fraction)>,
    /// For each case, the multiple of `rest` that its bounds keep below a cut's form.
    pub weights: [Fraction; 2],
}

/// With these weights, the variables add up to an affine form that exceeds the sum of their bounds throughout the box.
#[derive(Debug, PartialEq)]
pub struct Evaluation {
    pub steps: Box<[AffineStep]>,
    pub weights: Vec<(NumVar, f64)>,
}

#[derive(Debug, PartialEq)]
pub struct AffineStep {
    pub var: NumVar,
    pub way: Evaluated,
    /// The form's error has become a symbol.
    pub names_error: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evaluated {
    FromBounds,
    AsSum,
    /// It is solved from this fixed sum.
    FromEquation(NumVar),
    /// With the slopes by its operands.
    AlongPlane([f64; 2]),
}

/// A place in a list of steps.
pub type StepId = usize;

/// How the sign of a polynomial follows from earlier ones: that it is 0, not negative, or positive.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// How far the side is below its bound.
    Bound(Side),
    /// The value of a fixed variable, less the variable.
    Fixed(NumVar),
    /// A sum, product or power less its variable, or the operand of a quotient or root less what undoes that.
    Definition(NumVar),
    /// Each variable is replaced by what its equation makes it.
    Substitution {
        fact: StepId,
        equations: Vec<(NumVar, StepId)>,
    },
    /// Divided by the size of a variable, which another fact keeps on one side of 0.
    Cancellation {
        fact: StepId,
        side: StepId,
        quotient: Polynomial,
    },
    /// Scaled so that its varying terms have coprime whole coefficients. Over integers, the constant is then rounded.
    Rounding(StepId),
    /// The monomial or its negation, by even powers and by the sides of its variables.
    Monomial {
        symbols: Vec<Symbol>,
        sides: Vec<(NumVar, StepId)>,
    },
    Product([StepId; 2]),
    Multiple {
        equation: StepId,
        symbols: Vec<Symbol>,
    },
    /// Only equations have negative multipliers.
    Sum(Vec<(StepId, Fraction)>),
}

impl Step {
    pub fn sources(&self) -> Vec<StepId> {
        match self {
            Step::Bound(_) | Step::Fixed(_) | Step::Definition(_) => Vec::new(),
            Step::Substitution { fact, equations } => {
                equations.iter().map(|equation| equation.1).chain([*fact]).collect()
            }
            Step::Cancellation { fact, side, .. } => vec![*fact, *side],
            Step::Rounding(source) | Step::Multiple { equation: source, .. } => vec![*source],
            Step::Monomial { sides, .. } => sides.iter().map(|side| side.1).collect(),
            Step::Product(factors) => factors.to_vec(),
            Step::Sum(summands) => summands.iter().map(|summand| summand.0).collect(),
        }
    }
}

/// How a polynomial follows from the equations of a branch.
#[derive(Debug, PartialEq)]
pub enum Derivation {
    Zero,
    Given(Origin, Polynomial),
    /// `base + factor * symbols * equation`
    Sum {
        base: Arc<Derivation>,
        factor: Fraction,
        symbols: Vec<Symbol>,
        equation: Arc<Derivation>,
    },
    /// An equation, divided by a variable whose bounds exclude 0.
    Quotient {
        equation: Arc<Derivation>,
        /// Its bound is below 0.
        divisor: Side,
        quotient: Polynomial,
    },
}

#[derive(Debug, PartialEq)]
pub enum Origin {
    /// The expansion of a variable, which has its value.
    Expansion(NumVar),
    /// The expansion of a fixed variable, less its value.
    Fixed(NumVar, Fraction),
    /// The equation that defines a quotient or a root.
    Inverse(NumVar),
}

impl Rule {
    pub fn name(&self) -> String {
        format!("{self:?}").chars().take_while(char::is_ascii_alphabetic).collect()
    }
}
