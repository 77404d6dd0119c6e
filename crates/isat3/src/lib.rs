//! An open, iSAT3-compatible solver and model checker.
