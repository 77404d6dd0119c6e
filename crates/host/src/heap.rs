//! The allocator's free memory, which counts against a memory limit until the system has it back.

use std::sync::OnceLock;

static RELEASE: OnceLock<fn()> = OnceLock::new();

/// For our own program, which brings an allocator and ends after one task.
pub fn own_process(release_free_memory: fn()) {
    _ = RELEASE.set(release_free_memory);
}

pub(crate) fn is_own_process() -> bool {
    RELEASE.get().is_some()
}

/// For what takes long to free, at the end of a task. If no thread starts, it is freed here after all.
pub fn discard(value: impl Send + 'static) {
    if is_own_process() { std::mem::forget(value) } else { _ = std::thread::Builder::new().spawn(move || drop(value)) }
}

/// glibc keeps the free pages in the middle of its heaps. Allocators that we do not know are left to themselves.
#[allow(unsafe_code)]
pub fn release_free_memory() {
    RELEASE.get().inspect(|release| release());
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature. The function takes the allocator's locks, and touches no block in use.
        unsafe extern "C" {
            safe fn malloc_trim(padding: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
