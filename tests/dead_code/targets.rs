//! Dialects, targets, and the constructs that could make live code look dead.

use std::fs;

use crate::{analyse, check_marks, compile_and_run, status_at};

#[test]
fn values_are_those_of_the_compiled_program() {
    let (folder, template) = (tempfile::tempdir().unwrap(), include_str!("values.c"));
    let flags =
        ["-O0", "-funsigned-char -fshort-enums -fshort-wchar", "-fpack-struct -DPACKS_ALL -funsigned-bitfields"];
    for flags in
        flags.into_iter().chain(["-fsingle-precision-constant"]).map(|text| text.split(' ').collect::<Vec<_>>())
    {
        let printer = "#define V(...) __builtin_printf(\"%d %lld\\n\", __LINE__ - 1, (long long)(__VA_ARGS__));";
        fs::write(
            folder.path().join("print.c"),
            template.replace("VALUES", &format!("{printer}\nint main(void) {{")) + "}",
        )
        .unwrap();
        let printed = compile_and_run(folder.path(), "print.c", &flags);
        let values: Vec<(usize, &str)> = printed
            .lines()
            .filter_map(|line| line.split_once(' '))
            .map(|(line, value)| (line.parse().unwrap(), value))
            .collect();
        let mut lines: Vec<String> =
            template.replace("VALUES", "#define V(...) (long long)(__VA_ARGS__)").lines().map(String::from).collect();
        for &(line, value) in &values {
            lines[line - 1] = format!("void f{line}(void) {{ if ({} != {value}LL) return; }}", lines[line - 1]);
        }
        let blocks = analyse(folder.path(), &lines.join("\n"), &flags);
        assert!(values.len() > 30);
        for (line, value) in values {
            let branch = blocks.iter().rfind(|block| block["line"] == line && block["kind"] == "branch");
            assert_eq!(branch.unwrap()["status"], "dead", "{flags:?}: {value} in {}", lines[line - 1]);
        }
    }
}

/// Each case of the table may have `flags`, and a `reason` that one of its undecided blocks must name.
#[test]
fn nothing_that_may_run_is_called_dead() {
    let folder = tempfile::tempdir().unwrap();
    for (name, case) in include_str!("hazards.toml").parse::<toml::Table>().unwrap() {
        let text = |key| case.get(key).and_then(toml::Value::as_str).unwrap_or_default();
        if case.get("x86").is_none() || cfg!(target_arch = "x86_64") {
            let blocks = analyse(folder.path(), text("input"), &text("flags").split_whitespace().collect::<Vec<_>>());
            check_marks(&name, text("input"), &blocks);
            let mut reasons = blocks.iter().map(|block| block["reason"].as_str().unwrap_or_default());
            assert!(reasons.any(|reason| reason.contains(text("reason"))), "{name}: {blocks:#?}");
        }
    }
}

/// The host's preprocessor stands in for that of a small target, with its macros.
#[test]
fn the_data_model_follows_the_macros() {
    let macros = "__SIZEOF_INT__=2 __SIZEOF_LONG__=4 __SIZEOF_POINTER__=2 __SIZEOF_DOUBLE__=4 __DBL_MANT_DIG__=24 __DBL_MAX_EXP__=128";
    let flags: Vec<String> = macros.split(' ').map(|definition| format!("-D{definition}")).collect();
    let source = "int f(unsigned short n, double x) {
        if (n + 1 == 0)\n return 1;
        if (x == 16777216.0 && x + 1.0 == x)\n return 2;
        if (sizeof 40000 != 4 || sizeof &n != 2 || 0.1 != 0.1f)\n return 3;\n}";
    let blocks =
        analyse(tempfile::tempdir().unwrap().path(), source, &flags.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!([3, 5, 7].map(|line| status_at(&blocks, line)), ["reachable", "reachable", "dead"]);
}
