//! Test drivers build, and replay their witnesses cleanly.

use std::fs;

use crate::{blocks, check_marks, compile_and_run, isat3, replay};

#[test]
fn drivers_build_and_run_under_any_flags() {
    let folder = tempfile::tempdir().unwrap();
    for (name, case) in include_str!("memory.toml").parse::<toml::Table>().unwrap() {
        let source = case["input"].as_str().unwrap();
        check_marks(&name, source, &blocks(folder.path(), source));
        let printed = replay(folder.path(), &["-fpermissive", "-std=c89", "-D_ISOC99_SOURCE"]);
        assert!(printed.contains("replayed"), "{name}: {printed}");
        assert_eq!(compile_and_run(folder.path(), "driver.c", &["-fpermissive", "-std=c99", "-O2"]), printed, "{name}");
    }
}

#[test]
fn a_driver_links_with_the_other_files() {
    let (folder, header) = (tempfile::tempdir().unwrap(), "struct pair { int a, b; }; int helper(struct pair, int);\n");
    let first = "extern int counter; int top(int k) {
        if (helper((struct pair){1, 2}, k) == 8 && counter == 4) return 1;
        return 0; }";
    let second = "int counter, ask(int *); extern int nowhere;
        int helper(struct pair pair, int k) { int v; return ask(&v) && v == pair.b && nowhere ? 8 : k & 7; }
        int main(int count, char **words) { return count > 1 && words[1][0] == '-'; }";
    for (name, text) in [("case.c", first), ("other.c", second)] {
        fs::write(folder.path().join(name), [header, text].concat()).unwrap();
    }
    fs::write(folder.path().join("driver.c"), isat3(folder.path(), &["other.c", "--emit-tests"]).stdout).unwrap();
    let printed = compile_and_run(folder.path(), "driver.c", &["other.c", "-Dmain=isat3_other_main"]);
    assert!(printed.contains("line 4: replayed") && printed.matches("line 3: replayed").count() >= 2, "{printed}");
}
