//! The floating-point state of a thread: rounding direction, flushing of subnormals, traps, flags, and MPFR's exponent range.
//!
//! Outward rounding is computed from results that are rounded to nearest, with subnormals. A host may have chosen
//! otherwise, by `fesetround` or merely by linking with `-ffast-math`, so every entry and every thread passes through here.

// No safe interface to these registers exists.
#![allow(unsafe_code)]

use std::hint::black_box;
use std::marker::PhantomData;

use gmp_mpfr_sys::mpfr;

/// Runs `body` in IEEE 754's default state, and then gives the caller's state back, even after a panic.
pub fn with_default_floats<T>(body: impl FnOnce(&HostFloats) -> T) -> T {
    let host = HostFloats { saved: State::current(), _this_thread: PhantomData };
    State::DEFAULT.install();
    call_opaquely(|| body(&host))
}

/// The state that the caller had.
pub struct HostFloats {
    saved: State,
    _this_thread: PhantomData<*const ()>,
}

impl HostFloats {
    /// Runs the host's own code, such as a callback, in the host's state. What it changes there does not last.
    pub fn lend<T>(&self, callback: impl FnOnce() -> T) -> T {
        let _ours = HostFloats { saved: State::current(), _this_thread: PhantomData };
        self.saved.install();
        call_opaquely(callback)
    }
}

impl Drop for HostFloats {
    fn drop(&mut self) {
        self.saved.install();
    }
}

/// The compiler takes the state for constant, and would move arithmetic across a change of it.
#[inline(never)]
fn call_opaquely<T>(body: impl FnOnce() -> T) -> T {
    black_box(black_box(body)())
}

struct State {
    processor: processor::State,
    exponents: [mpfr::exp_t; 2],
    mpfr_flags: mpfr::flags_t,
}

impl State {
    const DEFAULT: State =
        State { processor: processor::DEFAULT, exponents: [1 - (1 << 30), (1 << 30) - 1], mpfr_flags: 0 };

    fn current() -> State {
        // SAFETY: these read thread-local integers.
        let (exponents, mpfr_flags) = unsafe { ([mpfr::get_emin(), mpfr::get_emax()], mpfr::flags_save()) };
        State { processor: processor::current(), exponents, mpfr_flags }
    }

    fn install(&self) {
        processor::install(&self.processor);
        // SAFETY: these write thread-local integers, with values that MPFR gave.
        unsafe {
            mpfr::set_emin(self.exponents[0]);
            mpfr::set_emax(self.exponents[1]);
            mpfr::flags_restore(self.mpfr_flags, mpfr::flags_t::MAX);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod processor {
    use std::arch::asm;

    /// Our arithmetic is all SSE, but the C library reads the rounding direction from the x87 unit.
    pub struct State {
        pub(super) mxcsr: u32,
        pub(super) x87_control: u16,
    }

    pub const DEFAULT: State = State { mxcsr: 0x1f80, x87_control: 0x037f };

    pub fn current() -> State {
        let mut state = DEFAULT;
        // SAFETY: each instruction writes one field, of its size.
        unsafe {
            asm!("stmxcsr [{}]", "fnstcw [{}]", in(reg) &raw mut state.mxcsr, in(reg) &raw mut state.x87_control, options(nostack))
        };
        state
    }

    pub fn install(state: &State) {
        // SAFETY: the values are the defaults or were read from these registers, so no reserved bit is set.
        unsafe {
            asm!("ldmxcsr [{}]", "fldcw [{}]", in(reg) &raw const state.mxcsr, in(reg) &raw const state.x87_control, options(nostack))
        };
    }
}

#[cfg(target_arch = "aarch64")]
mod processor {
    use std::arch::asm;

    pub struct State {
        control: u64,
        status: u64,
    }

    pub const DEFAULT: State = State { control: 0, status: 0 };

    pub fn current() -> State {
        let mut state = DEFAULT;
        // SAFETY: both registers can be read at any privilege level.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) state.control, out(reg) state.status, options(nostack))
        };
        state
    }

    pub fn install(state: &State) {
        // SAFETY: the values are the defaults or were read from these registers.
        unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) state.control, in(reg) state.status, options(nostack)) };
    }
}

/// Through the C library. glibc and musl both spell the default state as the pointer -1.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod processor {
    /// Larger than any `fenv_t`.
    type Environment = [u64; 16];

    unsafe extern "C" {
        fn fegetenv(environment: *mut Environment) -> i32;
        fn fesetenv(environment: *const Environment) -> i32;
    }

    pub type State = Option<Environment>;

    pub const DEFAULT: State = None;

    pub fn current() -> State {
        let mut environment = Environment::default();
        // SAFETY: there is room for a `fenv_t`.
        unsafe { fegetenv(&mut environment) };
        Some(environment)
    }

    pub fn install(state: &State) {
        // SAFETY: the environment is the default, or is from `fegetenv`.
        unsafe { fesetenv(state.as_ref().map_or(std::ptr::without_provenance(usize::MAX), std::ptr::from_ref)) };
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    /// Rounds upward, and flushes subnormals.
    const HOSTILE: State = State {
        processor: processor::State { mxcsr: 0x1f80 | 0x4000 | 0x8040, x87_control: 0x0b7f },
        exponents: [-100, 100],
        mpfr_flags: 0,
    };

    fn is_default() -> [bool; 3] {
        let (one, tiny) = (black_box(1.0), black_box(f64::MIN_POSITIVE));
        [one + tiny == one, (tiny / 2.0).to_bits() != 0, State::current().exponents == State::DEFAULT.exponents]
    }

    #[test]
    fn the_state_changes_hands_at_entries_callbacks_threads_and_panics() {
        HOSTILE.install();
        assert_eq!(is_default(), [false; 3]);
        with_default_floats(|host| {
            assert_eq!((is_default(), host.lend(is_default), is_default()), ([true; 3], [false; 3], [true; 3]));
        });
        assert_eq!(crate::on_large_stack(is_default).unwrap(), [true; 3]);
        assert!(std::panic::catch_unwind(|| with_default_floats(|_| std::panic::resume_unwind(Box::new(())))).is_err());
        assert_eq!((is_default(), processor::current().x87_control), ([false; 3], 0x0b7f));
    }
}
