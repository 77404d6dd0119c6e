//! Which blocks in and around macros are findings.

use std::process::Command;

use serde_json::json;

use crate::support::Folder;

const SOURCE: &str = include_str!("macros.c");

/// Clang is used where it is installed.
fn compilers() -> impl Iterator<Item = &'static str> {
    ["cc", "clang"].into_iter().filter(|name| *name == "cc" || Command::new(name).arg("--version").output().is_ok())
}

#[test]
fn a_block_of_a_macro_is_a_finding_only_if_it_is_dead_in_every_expansion() {
    let mark = |(line, text): (usize, &'static str)| Some((line, text.strip_suffix(" */")?.rsplit_once(" /* ")?.1));
    let marks: Vec<_> = (1..).zip(SOURCE.lines()).filter_map(mark).collect();
    for (compiler, line_end) in compilers().flat_map(|compiler| [(compiler, "\n"), (compiler, "\r\n")]) {
        let folder = Folder::with(&[("a.c", &SOURCE.replace('\n', line_end))]);
        let blocks = folder.run_with(compiler, "a.c --json").blocks();
        let findings = blocks.iter().filter(|block| block["finding"] == true);
        let findings: Vec<_> =
            findings.map(|block| json!([block["line"], block["macro"].as_str().unwrap_or("own")])).collect();
        assert_eq!(json!(findings), json!(marks), "{compiler}");
        for name in ["CHECK", "REQUIRE", "LARGER", "NOTE", "OPTION", "QUIET", "LEAVE"] {
            let is_excused =
                |block: &serde_json::Value| block["status"] == "dead" && block["excuse"] == "other_expansion";
            assert!(blocks.iter().any(|block| block["macro"] == name && is_excused(block)), "{compiler}: {name}");
        }
        assert!(blocks.iter().all(|block| block["macro"] != "MIN"), "{compiler}");
    }
}

#[test]
fn messages_and_sarif_have_just_the_findings() {
    let folder = Folder::with(&[("a.c", SOURCE)]);
    let (messages, count) = (folder.run("a.c"), SOURCE.lines().skip(1).filter(|line| line.ends_with(" */")).count());
    assert_eq!(messages.warnings().len(), count, "{}", messages.stdout);
    assert_eq!(messages.places("of macro 'NEVER' in 'checks' never runs"), ["a.c:40:5"]);
    assert_eq!(folder.run("a.c --sarif").json()["runs"][0]["results"].as_array().unwrap().len(), count);
}

#[test]
fn expansions_in_all_files_count() {
    let folder = Folder::with(&[
        ("check.h", "#define CHECK(c) if (!(c)) return -1\n"),
        ("a.c", "#include \"check.h\"\nint f(unsigned char x) { CHECK(x < 256); return 0; }\n"),
        ("b/b.c", "#include \"../check.h\"\nint g(int x) { CHECK(x < 256); return 0; }\n"),
    ]);
    for compiler in compilers() {
        let (alone, together) =
            (folder.run_with(compiler, "--fail-on-dead a.c"), folder.run_with(compiler, "--fail-on-dead a.c b/b.c"));
        assert_eq!((alone.code, alone.warnings()), (2, vec!["a.c:2:26"]));
        assert!(together.code == 0 && together.stdout.contains("1 only in some expansions"), "{together:?}");
    }
}

#[test]
fn a_use_that_cannot_be_retraced_is_reported_and_spoils_no_other() {
    let source = "#define CHECK(c) if (!(c)) return -1\nint f(int x) {\n  CHECK(x > 1);\n  CHECK(x\n#if 1\n  > 0\n#else\n  < 0\n\
                  #endif\n  );\n  CHECK(x > 0);\n  return 0;\n}\n";
    for compiler in compilers() {
        let ran = Folder::with(&[("a.c", source)]).run_with(compiler, "a.c");
        assert!(matches!(ran.warnings()[..], [only] if only.starts_with("a.c:4:")), "{ran:?}");
    }
}
