//! Builds `c_api.c` against today's headers and both libraries, and runs it.

use std::path::Path;
use std::process::Command;

use crate::{here, succeed};

#[test]
fn the_released_c_program_runs() {
    succeed(Command::new(env!("CARGO")).args(["build", "--quiet", "--workspace"]).current_dir(here(".")));
    let (folder, built) = (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_TARGET_TMPDIR")).join("../debug"));
    for library in ["libisat3.a".into(), format!("libisat3{}", std::env::consts::DLL_SUFFIX)] {
        let program = folder.path().join("program");
        let mut compiler = Command::new("cc");
        compiler.args(["-std=c11", "-Wall", "-Wextra", "-Werror", "-I"]).arg(here("../../crates/capi/include"));
        compiler.args([here("c_api.c"), built.join(library)]).arg(format!("-Wl,-rpath,{}", built.display()));
        succeed(compiler.args(["-lm", "-lpthread", "-ldl", "-o"]).arg(&program));
        succeed(Command::new(program).current_dir(&folder));
    }
}
