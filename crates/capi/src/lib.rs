//! The C API of iSAT3. `include/isat3.h` documents it.
//!
//! # Safety
//!
//! Pointers arrive as `Option<&mut _>` or `Text`, so the caller promises that each is null or valid, and that one
//! instance is used by one thread at a time. Nodes are numbers that are looked up, so any value is safe for them.

mod errors;
mod instance;
mod last_run;
mod nodes;
mod settings;
mod solving;
mod values;

use std::ffi::{CStr, c_char};

/// A C string, or null.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    const NULL: Text = Text(std::ptr::null());

    /// The result must not outlive the call that the text was passed to.
    fn read(self) -> Result<String, String> {
        if self.0.is_null() {
            return Err("expected a string, not NULL".into());
        }
        // SAFETY: the caller passes a terminated string.
        Ok(unsafe { CStr::from_ptr(self.0) }.to_string_lossy().into_owned())
    }
}

impl From<&CStr> for Text {
    fn from(text: &CStr) -> Self {
        Text(text.as_ptr())
    }
}

/// The part of a C struct that the caller sees, which may live in the caller's memory, at any alignment.
#[repr(C, packed)]
pub struct Shell<T> {
    inner: *mut T,
    is_allocated: bool,
}

impl<T> Shell<T> {
    fn create(memory: *mut Self, inner: T) -> *mut Self {
        let shell = Shell { inner: Box::into_raw(Box::new(inner)), is_allocated: memory.is_null() };
        if memory.is_null() {
            return Box::into_raw(Box::new(shell));
        }
        // SAFETY: the caller's memory has the size that the library reported, and a packed struct needs no alignment.
        unsafe { memory.write(shell) };
        memory
    }

    fn get(&mut self) -> Option<&mut T> {
        // SAFETY: `inner` is from `create`, or null after `destroy`.
        unsafe { self.inner.as_mut() }
    }

    fn destroy(shell: *mut Self) {
        // SAFETY: a shell that is not null is from `create`, which boxed `inner` and, if so marked, the shell itself.
        unsafe {
            let Some(Shell { inner, is_allocated }) = shell
                .as_mut()
                .map(|shell| std::mem::replace(shell, Shell { inner: std::ptr::null_mut(), is_allocated: false }))
            else {
                return;
            };
            drop((!inner.is_null()).then(|| Box::from_raw(inner)));
            drop(is_allocated.then(|| Box::from_raw(shell)));
        }
    }
}

/// There is no global state to set up.
#[unsafe(no_mangle)]
pub extern "C" fn isat3_setup() {}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_cleanup() {}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_version_string() -> Text {
    Text(concat!("isat3 ", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast())
}
