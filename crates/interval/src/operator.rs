//! The operators. Each domain's folder gives them their narrowing rules.

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Abs,
    /// `Pow(0)` is 1 everywhere.
    Pow(u32),
    /// An even root is undefined below 0, an odd root keeps the sign, and `Root(0)` is defined nowhere.
    Root(u32),
    Exp,
    Exp2,
    Exp10,
    Log,
    Log2,
    Log10,
    Sin,
    Cos,
    Atan,
}

/// A function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Mul,
    /// Undefined for a zero divisor.
    Div,
    Min,
    Max,
}
