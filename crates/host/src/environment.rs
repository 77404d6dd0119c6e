//! Keeps environment variables from a foreign library that would obey them.

// `std::env::remove_var` may move the whole environment while a thread of the host reads it.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::{Mutex, PoisonError};

type EntryPointer = AtomicPtr<c_char>;

/// Runs `body` while no variable whose name starts with `prefix` can be seen.
///
/// Each such entry is swapped for a dummy and back, by one store of a pointer, so other threads can go on reading. As for
/// any `getenv`, none may change the environment meanwhile.
pub fn hiding_variables<T>(prefix: &str, body: impl FnOnce() -> T) -> T {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _lock = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: an entry is a terminated string.
    let matches = |slot: &&EntryPointer| {
        unsafe { CStr::from_ptr(slot.load(Ordering::Relaxed)) }.to_bytes().starts_with(prefix.as_bytes())
    };
    let hide = |slot: &'static EntryPointer| Hidden {
        slot,
        entry: slot.swap(c"ISAT3_HIDDEN=".as_ptr().cast_mut(), Ordering::Relaxed),
    };
    let _hidden: Vec<Hidden> = slots().filter(matches).map(hide).collect();
    body()
}

struct Hidden {
    slot: &'static EntryPointer,
    entry: *mut c_char,
}

impl Drop for Hidden {
    fn drop(&mut self) {
        self.slot.store(self.entry, Ordering::Relaxed);
    }
}

fn slots() -> impl Iterator<Item = &'static EntryPointer> {
    let first = environment();
    // SAFETY: unless it is null, the environment is a writable array of pointers that ends in a null one.
    let all = (0..)
        .take_while(move |_| !first.is_null())
        .map(move |place| unsafe { EntryPointer::from_ptr(first.add(place)) });
    all.take_while(|slot| !slot.load(Ordering::Relaxed).is_null())
}

#[cfg(not(target_vendor = "apple"))]
fn environment() -> *mut *mut c_char {
    unsafe extern "C" {
        static mut environ: *mut *mut c_char;
    }
    // SAFETY: nothing changes the environment meanwhile.
    unsafe { environ }
}

#[cfg(target_vendor = "apple")]
fn environment() -> *mut *mut c_char {
    unsafe extern "C" {
        fn _NSGetEnviron() -> *mut *mut *mut c_char;
    }
    // SAFETY: the result is never null, and nothing changes the environment meanwhile.
    unsafe { *_NSGetEnviron() }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_matching_variables_are_hidden_and_they_come_back() {
        let visible = || ["CARGO_PKG_NAME", "CARGO_MANIFEST_DIR"].map(|name| std::env::var_os(name).is_some());
        assert_eq!(super::hiding_variables("CARGO_PKG", visible), [false, true]);
        assert_eq!(visible(), [true, true]);
    }
}
