//! An exact simplex that follows the trail (Dutertre and de Moura).

mod bounds;
mod conversions;
mod shortcut;
mod simplex;
mod tableau;

pub use bounds::Bounds;
pub use simplex::Simplex;
pub use tableau::Row;
