//! The techniques that look for witnesses. Nothing here is trusted: whatever they find goes to the checker.

mod linear_point;
mod newton;
pub mod sampler;

pub use linear_point::LinearPoint;
pub use newton::Newton;
