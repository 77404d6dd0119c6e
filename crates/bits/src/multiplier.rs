//! The choice of circuits for products.

/// How products become gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Multiplier {
    /// One adder for each bit of a factor, even a constant one.
    ShiftAdd,
    /// The same, but constants use differences and repeated patterns.
    Recoded,
    /// The same, but a product or quotient is built only once a solution gets it wrong.
    OnDemand,
    /// The same, but one evaluation point at a time.
    ToomCook,
    /// `OnDemand` for integers, and `Recoded` for floats.
    #[default]
    Mixed,
}
