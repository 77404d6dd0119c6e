//! What the reader refuses as too large. `docs/language.md` states the same figures.

use crate::diagnostic::Fault;

pub const MAX_FILE_BYTES: usize = 128 << 20;

/// Brackets, calls and prefix operators that are open at one time.
pub const MAX_NESTING: usize = 250_000;

/// For the numerator and the denominator of a constant, whether written out or computed.
pub const MAX_CONSTANT_BITS: u32 = 1 << 18;

/// For powers and roots.
pub const MAX_EXPONENT: u32 = 1_000_000;

/// Further warnings are only counted.
pub const MAX_WARNINGS: usize = 20;

/// Constants longer than this are costly, and share the allowance `MAX_LONG_CONSTANT_BITS`.
pub(crate) const LONG_CONSTANT_BITS: u32 = 4096;
pub(crate) const MAX_LONG_CONSTANT_BITS: u64 = 1 << 27;

pub(crate) fn check_file_size(bytes: usize) -> Result<(), Fault> {
    if bytes > MAX_FILE_BYTES {
        return Err(Fault::new(0, format!("the file is too large: the limit is {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

/// A limit on constants that has been passed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Excess {
    OneConstant,
    AllConstants,
}

impl Excess {
    pub(crate) fn at(self, offset: usize) -> Fault {
        let message = match self {
            Excess::OneConstant => format!(
                "this constant is too large: the limit is {MAX_CONSTANT_BITS} bits for a numerator or denominator"
            ),
            Excess::AllConstants => format!(
                "too many long constants: the limit is {MAX_LONG_CONSTANT_BITS} bits in all \
                 for those above {LONG_CONSTANT_BITS} bits"
            ),
        };
        Fault::new(offset, message).suggest("constants are kept exactly; round them, or rescale the model")
    }
}

/// The widest cast or bitwise operator, and the longest shift.
pub const MAX_WIDTH: u32 = 4096;
