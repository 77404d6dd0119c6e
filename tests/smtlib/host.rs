//! A script leaves its caller's floating-point state alone, and is not touched by it.

// The C library is the only way to that state.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io::{self, BufRead, Read, Write};

use isat3::smtlib::{self, OnError};
use isat3::{Model, Syntax};

// SAFETY: these are the signatures of <fenv.h>. The test does no arithmetic on floats itself.
unsafe extern "C" {
    safe fn fegetround() -> c_int;
    safe fn fesetround(direction: c_int) -> c_int;
}

const NEAREST: c_int = 0;
const UPWARD: c_int = if cfg!(target_arch = "aarch64") { 0x40_0000 } else { 0x800 };

/// Each call finds out whether the last one's change has lasted.
struct Meddler<T>(T);

fn meddle() {
    assert_eq!((fegetround(), fesetround(UPWARD)), (NEAREST, 0));
}

impl Read for Meddler<&[u8]> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        meddle();
        self.0.read(buffer)
    }
}

impl BufRead for Meddler<&[u8]> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        meddle();
        Ok(&self.0[..self.0.len().min(7)])
    }

    fn consume(&mut self, count: usize) {
        meddle();
        self.0.consume(count);
    }
}

impl Write for Meddler<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        meddle();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        meddle();
        Ok(())
    }
}

#[test]
fn streams_and_callers_cannot_change_the_rounding() {
    let script = "(declare-const x Real) (assert (= (exp x) 3)) (check-sat) (assert (< x 1)) (check-sat) (exit) rest";
    let model = Model::read("model", &b"DECL real [0, 1] x; EXPR x > 0.1;"[..], Syntax::Extended).unwrap();
    let exported = smtlib::export(&model, 0);
    for direction in [UPWARD, NEAREST] {
        fesetround(direction);
        for is_trusted in [false, true] {
            let (mut input, mut output) = (Meddler(script.as_bytes()), Meddler(Vec::new()));
            let run = if is_trusted { smtlib::run_trusted } else { smtlib::run };
            let errors = run(&mut input, &mut output, OnError::Stop, &Default::default(), &Default::default());
            assert_eq!((errors.unwrap(), &output.0[..], input.0), (0, &b"sat\nunsat\n"[..], &b" rest"[..]));
        }
        assert_eq!(smtlib::export(&model, 0), exported);
        assert_eq!(fegetround(), direction);
    }
}
