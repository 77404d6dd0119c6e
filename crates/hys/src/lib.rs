//! Reads the .hys language.
