//! Errors, as C sees them.

use std::cell::RefCell;
use std::error::Error;
use std::ffi::CString;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

thread_local! {
    /// The last error that had no instance to keep it.
    pub static STRAY_ERROR: RefCell<CString> = RefCell::default();
}

pub fn message(error: &dyn Error) -> CString {
    CString::new(error.to_string().replace('\0', " ")).unwrap_or_default()
}

pub fn report_stray(error: &dyn Error) {
    STRAY_ERROR.set(message(error));
}
