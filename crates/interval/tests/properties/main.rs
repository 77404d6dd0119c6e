//! Seeded property tests against MPFR, inari and enumeration.

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
mod against_inari;
mod binary;
mod calculus;
mod integer;
mod oracle;
mod rounding;
mod sample;
mod unary;
