//! Threads that compute. A new thread inherits floating-point state on some systems, so each sets its own.

use std::io;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use crate::heap::is_own_process;
use crate::with_default_floats;

/// Only the pages in use take memory.
const LARGE_STACK_BYTES: usize = 1 << 30;

pub fn spawn_scoped<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    task: impl FnOnce() -> T + Send + 'scope,
) -> io::Result<ScopedJoinHandle<'scope, T>> {
    Builder::new().spawn_scoped(scope, || with_default_floats(|_| task()))
}

/// The thread's result. Its panic goes on in the caller.
pub fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// For readers that recurse, up to a nesting limit of their own.
///
/// A thread gets a heap of its own, which costs a short run a millisecond. So our own program only switches stacks.
pub fn on_large_stack<T: Send>(task: impl FnOnce() -> T + Send) -> io::Result<T> {
    if is_own_process() {
        // `grow` panics where there is no room.
        memmap2::MmapMut::map_anon(LARGE_STACK_BYTES)?;
        return Ok(stacker::grow(LARGE_STACK_BYTES, || with_default_floats(|_| task())));
    }
    let builder = Builder::new().stack_size(LARGE_STACK_BYTES);
    std::thread::scope(|scope| builder.spawn_scoped(scope, || with_default_floats(|_| task())).map(join))
}
