//! Compiles C and C++ programs against the headers and the libraries, and runs them.

use std::path::{Path, PathBuf};
use std::process::Command;

fn run(command: &mut Command) -> String {
    let output = command.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Cargo builds a library for tests only if Rust can link it.
fn libraries() -> PathBuf {
    run(Command::new(env!("CARGO")).args(["build", "--quiet", "--workspace"]));
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("../debug")
}

fn compile(compiler: &[&str], source: &str, library: &str, program: &Path) {
    let folder = libraries();
    let flags = ["-Wall", "-Wextra", "-Werror", "-Iinclude", source, "-x", "none"];
    let rpath = format!("-Wl,-rpath,{}", folder.display());
    run(Command::new(compiler[0])
        .args(&compiler[1..])
        .args(flags)
        .arg(folder.join(library))
        .args([&rpath, "-lm", "-lpthread", "-ldl", "-o"])
        .arg(program));
}

#[test]
fn programs_run_statically_shared_as_cpp_and_under_valgrind() {
    let folder = tempfile::tempdir().unwrap();
    let (program, shared) = (folder.path().join("program"), format!("libisat3{}", std::env::consts::DLL_SUFFIX));
    for (compiler, library) in [(&["c++", "-x", "c++"][..], "libisat3.a"), (&["cc", "-std=c99"], &shared)] {
        compile(compiler, "../../examples/library/example.c", library, &program);
        let output = run(&mut Command::new(&program));
        for wanted in [
            "x@0 in [1.41421, 1.41421]",
            "level@2 in [6, 6]\nUNSATISFIABLE\nSATISFIABLE",
            "n@0 in [7, 7]",
            "'m' is not declared",
        ] {
            assert!(output.contains(wanted), "{output}");
        }
    }
    if cfg!(target_os = "linux") {
        run(Command::new("valgrind")
            .args(["--error-exitcode=1", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect"])
            .arg(&program));
    }
    for source in ["tests/misuse.c", "tests/host.c"] {
        compile(&["cc"], source, &shared, &program);
        run(&mut Command::new(&program));
    }
}
