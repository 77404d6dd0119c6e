//! Holds the product to the promise of its release, commit 73c4386. Nothing here changes with the product: an edit that
//! this folder needs is a break. `runs.toml` and `files/released*` are what that release printed.

mod c_api;
mod command_line;
mod rust_api;
mod rust_types;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;

fn here(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/release").join(name)
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
}
