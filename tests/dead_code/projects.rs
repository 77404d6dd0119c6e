//! Several files, `compile_commands.json`, and the file of inputs.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::support::Folder;

const MAIN: &str = "#include \"limit.h\"\nint step(int x) {\n  if (limit(x) > TOP) return 1;\n  return 0;\n}\n";
const LIMIT: &str = "int limit(int x) {\n  if (x > 9) return 9;\n  if (x > 10) return 10;\n  return x;\n}\n";

fn project() -> Folder {
    Folder::with(&[
        ("src/main.c", MAIN),
        ("my lib/limit.c", LIMIT),
        ("limit.c", LIMIT),
        ("my lib/limit.h", "int limit(int);\n"),
    ])
}

#[test]
fn several_files_are_one_program() {
    let folder = project();
    folder.write("limit.h", "int limit(int);\n");
    assert!(folder.run("src/main.c -- -I. -DTOP=9").warnings().is_empty());
    assert_eq!(
        folder.run("src/main.c limit.c ./limit.c -- -I. -DTOP=9").warnings(),
        ["src/main.c:3:23", "limit.c:3:15"]
    );
    let blocks = folder.run("src/main.c --json limit.c -- -I. -DTOP=9").blocks();
    assert!(
        blocks.iter().all(|block| block["file"] == if block["function"] == "step" { "src/main.c" } else { "limit.c" })
    );
}

#[test]
fn compile_commands_give_each_file_its_folder_compiler_and_flags() {
    let folder = project();
    folder.write("build/own-cc", "#!/bin/sh\nexec cc -DTOP=BASE+4 \"$@\"\n");
    std::fs::set_permissions(folder.0.path().join("build/own-cc"), PermissionsExt::from_mode(0o755)).unwrap();
    folder.write("build/flags.rsp", "-DBASE=5\r\n");
    let build = folder.0.path().join("build");
    let commands = json!([
        { "directory": build, "file": "../src/main.c",
          "command": "./own-cc \"-I../my lib\" @flags.rsp -MD -MF main.d -o main.o -c ../src/main.c" },
        { "directory": "../my lib", "file": "limit.c", "arguments": ["cc", "limit.c", "other.c", "-o", "limit.o"] },
        { "directory": build, "file": "../my lib/limit.c", "arguments": ["cc", "-Dx=(", "-c", "../my lib/limit.c"] },
        { "directory": build, "file": "a.cpp", "command": "c++ -c a.cpp" },
        { "directory": build, "file": "b.c", "command": "cc -x c++ -c b.c" },
        { "directory": build, "file": "start.S", "command": "cc -c start.S" },
    ]);
    folder.write("build/compile_commands.json", &commands.to_string());
    folder.write("build/COMMANDS.JSON", &commands.to_string());
    let run = |more: &str| folder.run_with("absent-cc", &format!("build/compile_commands.json{more}"));
    assert_eq!(folder.run_with("absent-cc", "build/COMMANDS.JSON").stdout, run("").stdout);
    assert_eq!(run("").warnings(), ["src/main.c:3:23", "my lib/limit.c:3:15"]);
    assert!(run("").stdout.ends_with(" 0 undecided\n") && !run("").stdout.contains("comes from"));
    assert_eq!(run(" -- -UBASE -DBASE=1").warnings(), ["my lib/limit.c:3:15"]);
    for choice in ["src", "./src/main.c"] {
        assert!(run(&format!(" {choice} --json")).blocks().iter().all(|block| block["file"] == "src/main.c"));
    }
    run(" limit.c").assert_refused(&["no C file at 'limit.c'"]);
    assert_eq!(std::fs::read_dir(build).unwrap().count(), 4);
}

#[test]
fn bad_compile_commands_are_refused() {
    let folder = project();
    for (text, message) in [
        ("[\n{", "line 2"),
        ("{}", "not a list"),
        ("[]", "no C files"),
        (r#"[{"directory": ".", "command": "cc"}]"#, "entry 1 of 'a.json'\nisat3: 'file'"),
        (r#"[{"directory": ".", "file": "limit.c", "arguments": []}]"#, "expected 'arguments'"),
        (r#"[{"directory": ".", "file": "limit.c", "command": "cc '"}]"#, "quote"),
        (r#"[{"directory": "gone", "file": "limit.c", "command": "cc"}]"#, "no folder"),
        (r#"[{"directory": ".", "file": "limit.c", "command": "absent-cc limit.c"}]"#, "'absent-cc'"),
    ] {
        folder.write("a.json", text);
        folder.run("a.json").assert_refused(&[message]);
    }
}

const RANGED: &str = "struct gains { double p; };
int read_adc(void);
int f(int speed, struct gains *g) {
  if (speed > 99) return 1;
  if (speed < -16) return 2;
  if (g->p > 0.25) return 3;
  if (g->p == 0.25) return 4;
  if (read_adc() > 4095) return 5;
  return 0;
}
int g(int speed) { return speed > 50 ? 1 : 0; }
int unused(int x) { return x != x ? 1 : 0; }
";

#[test]
fn a_file_names_entries_and_ranges() {
    let inputs = "\u{feff}entries = ['f', 'g']\r\n[ranges]\nspeed = [-16, 1_00]\n'g->p' = [-1e3, +2.5e-1]\n\
                  'read_adc()' = [0, 0xfff]\n[ranges_in.g]\nspeed = [0, 50]\n";
    let folder = Folder::with(&[("a.c", RANGED), ("a.toml", inputs)]);
    assert_eq!(folder.run("a.c").warnings(), ["a.c:12:37"]);
    assert_eq!(folder.run("a.c --inputs a.toml").warnings(), ["a.c:5:20", "a.c:6:20", "a.c:8:26", "a.c:11:40"]);
}

#[test]
fn errors_in_the_file_of_inputs_have_their_place() {
    let folder = Folder::with(&[("a.c", RANGED)]);
    for (text, place, message) in [
        ("[ranges]\nspeed = [0, 1", "2, char 14", "not TOML"),
        ("\nentry = ['f']", "2, char 1", "'entry'"),
        ("entries = 'f'", "1, char 11", "list"),
        ("entries = ['f', 'h']", "1, char 17", "'h'"),
        ("[ranges]\nentries = ['f']", "2, char 1", "before any table"),
        ("[ranges]\nspeed = [2, 1]", "2, char 9", "empty"),
        ("[ranges]\nspeed = [0, inf]", "2, char 13", "finite"),
        ("[ranges]\nspeed = [0, 1, 2]", "2, char 9", "lowest"),
        ("[ranges]\ns.x = [0, 1]", "2, char 1", "quotes"),
        ("[ranges]\nspeed = [0, 1]\nsped = [0, 1]", "3, char 1", "'sped'"),
        ("[ranges_in.h]\nspeed = [0, 1]", "2, char 1", "'h'"),
        ("[ranges]\n'g->p' = [0, 1]\n[ranges_in.g]\n'g->p' = [0, 1]", "4, char 1", "'g->p'"),
    ] {
        folder.write("a.toml", text);
        folder.run("a.c --inputs a.toml").assert_refused(&[&format!("in 'a.toml' around line {place}\n"), message]);
    }
}
