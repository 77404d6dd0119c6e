//! Techniques for the nonlinear terms of a branch whose Boolean structure is settled.

mod affine;
mod affine_form;
mod farkas;
mod float_split;
pub mod groebner;
mod identities;
mod influence;
mod least_squares;
pub mod linearize;
mod newton;
mod plan;
mod polynomial;
mod relate;
mod rounding;
mod simulation;
mod split;

pub use affine::Affine;
pub use float_split::FloatSplitter;
pub use identities::Identities;
pub use newton::seek_witness;
pub use plan::Plan;
pub use split::{Split, Splitter};
