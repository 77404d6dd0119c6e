//! What a library owes the process that it runs in: it trusts none of that process's state, leaves it as it was, and
//! stays within the limits that it is given.

mod environment;
mod floats;
mod heap;
mod stop;
mod streams;
mod threads;

pub use environment::hiding_variables;
pub use floats::{HostFloats, with_default_floats};
pub use heap::{discard, own_process, release_free_memory};
pub use stop::{Limit, Stop, resident_bytes};
pub use streams::{IsolatedReader, IsolatedWriter};
pub use threads::{join, on_large_stack, spawn_scoped};
