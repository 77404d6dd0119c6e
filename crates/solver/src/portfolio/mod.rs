//! Several engines on one problem, on one thread or more.

mod bits;
mod conquest;
mod engine;
mod intervals;
mod jobs;
mod relaxed;
mod sampling;
mod turns;

pub use engine::Query;
pub use jobs::Jobs;
