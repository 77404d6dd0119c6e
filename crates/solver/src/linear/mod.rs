//! An exact simplex that follows the trail (Dutertre and de Moura), with branching and cuts for integers.

mod bounds;
mod conversions;
mod integers;
mod shortcut;
mod simplex;
mod tableau;

pub use bounds::Bounds;
pub use integers::IntegerStep;
pub use simplex::Simplex;
