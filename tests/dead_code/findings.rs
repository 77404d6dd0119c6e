//! Suppression by comment, baselines, causes and limits.

use serde_json::json;

use crate::support::Folder;

const COMMENTED: &str = r#"int f(unsigned char x) {
  if (x > 300) return 1; // isat3-ignore
  if (x > 301) return 2;
  /* isat3-ignore: for wider
     characters */
  if (x > 302) {
    return 3;
  }
  if (x < 303) {
    x /= 2;
  } else { // isat3-ignore
    return 4;
  }
  if (x > 304) {
    // isat3-ignore

    if (x > 305) return 5;
  }
  if (x > 7) return 6; // isat3-ignore
  if (x > 306) return sizeof "// isat3-ignore"; // not isat3-ignore
  if (x > 307) return 7; // isat3-ignored
#if 0
  if (x > 308) return 8; // isat3-ignore
#endif
  return 0;
}
int g(int x) {
  return x != x ? 1 : 0; // isat3-ignore
}
"#;

#[test]
fn a_comment_suppresses_its_block_and_no_other() {
    let folder = Folder::with(&[("a.c", COMMENTED)]);
    for arguments in ["a.c", "a.c --entry f"] {
        let ran = folder.run(arguments);
        assert_eq!(ran.warnings(), ["a.c:3:16", "a.c:20:16", "a.c:21:16"]);
        assert_eq!(ran.places("suppresses nothing"), ["a.c:19:24"]);
    }
    let report = folder.run("a.c --json");
    assert_eq!(
        report.blocks().iter().filter(|block| block["excuse"] == "comment" && block["status"] == "dead").count(),
        5
    );
    assert_eq!(report.json()["idle_comments"], json!([{ "file": "a.c", "line": 19, "column": 24 }]));
    let run = &folder.run("a.c --sarif").json()["runs"][0];
    assert_eq!(run["results"].as_array().unwrap().len(), 4);
    assert_eq!(run["results"][3]["ruleId"], run["tool"]["driver"]["rules"][2]["id"].as_str().unwrap());
    assert_eq!(folder.run("a.c --entry g --fail-on-dead").code, 0);
}

#[test]
fn a_baseline_survives_moved_lines_and_lets_new_findings_through() {
    let old = "  if (x > 300) return __LINE__;\n";
    let source = |tests: &str| format!("int f(unsigned char x) {{\n{tests}  return 0;\n}}\n");
    let folder = Folder::with(&[("a.c", &source(old))]);
    assert_eq!(folder.run("./a.c --write-baseline known.json").warnings().len(), 1);
    let check = |tests: &str| {
        folder.write("a.c", &source(tests));
        folder.run("a.c --baseline known.json --fail-on-dead")
    };
    let moved = check("\n  x++;\n\tif (x>300)\n\t\treturn __LINE__; /* moved */\n");
    assert!(moved.code == 0 && moved.warnings().is_empty() && moved.stdout.contains("1 in the baseline"), "{moved:?}");
    assert_eq!(check(&old.replace("300", "400")).code, 2);
    assert_eq!(check(&old.repeat(2)).warnings(), ["a.c:3:16"]);
    assert_eq!(check(&(old.replace("300", "400") + old)).warnings(), ["a.c:2:16"]);

    let results = &folder.run("a.c --baseline known.json --sarif").json()["runs"][0]["results"];
    assert_eq!([0, 1].map(|index| results[index]["baselineState"].as_str().unwrap()), ["new", "unchanged"]);
    folder.write("b.c", &source(old));
    assert_eq!(folder.run("b.c --baseline known.json --fail-on-dead").code, 2);
    folder.run("a.c --baseline known.json --write-baseline known.json");
    assert_eq!(folder.run("a.c --baseline known.json --fail-on-dead").code, 0);
}

#[test]
fn a_bad_baseline_is_refused() {
    let folder = Folder::with(&[("a.c", "void f(void) {}")]);
    folder.run("a.c --baseline known.json").assert_refused(&["cannot read 'known.json'"]);
    for (text, message) in [
        ("{\n,", "line 2"),
        (r#"{"format_version": 2, "findings": []}"#, "format version 2"),
        (r#"{"format_version": 1, "blocks": []}"#, "not a baseline"),
        (r#"{"format_version": 1, "findings": [{"file": "a.c", "fingerprint": "x"}]}"#, "finding 1"),
    ] {
        folder.write("known.json", text);
        folder.run("a.c --baseline known.json").assert_refused(&["known.json", message]);
    }
}

#[test]
fn every_report_says_why_a_block_is_dead() {
    let source =
        "int f(int x, int y) {\n  if (x < 5) return 0;\n  if (y) y++;\n  if (x == 2) return 1;\n  return y;\n}\n";
    let folder = Folder::with(&[("a.c", source)]);
    let ran = folder.run("a.c --html a.html");
    assert_eq!(ran.places("'x < 5' must be false"), ["a.c:2"]);
    assert!(folder.read("a.html").contains("<code>x &lt; 5</code> must be false"));
    let blocks = folder.run("a.c --json").blocks();
    let dead = blocks.iter().find(|block| block["status"] == "dead").unwrap();
    assert_eq!(dead["causes"][0], json!({ "file": "a.c", "line": 2, "text": "x < 5", "holds": false }));
    let related = &folder.run("a.c --sarif").json()["runs"][0]["results"][0]["relatedLocations"][0];
    assert_eq!(related["physicalLocation"]["region"]["startLine"], 2);
}

#[test]
fn a_witness_says_what_it_makes_up() {
    let folder =
        Folder::with(&[("a.c", "int sense(void);\nint f(void) {\n  if (sense() == 77) return 1;\n  return 0;\n}\n")]);
    assert!(folder.run("a.c -v --html a.html").stdout.contains("the witness makes up sense"));
    assert!(folder.read("a.html").contains("the witness makes up sense"));
    assert!(folder.run("a.c --json").blocks().iter().any(|block| block["supplied"] == json!(["sense"])));
}

#[test]
fn the_limit_on_memory_is_named() {
    let folder = Folder::with(&[("a.c", "int f(int x) { return x ? 1 : 2; }")]);
    let (tight, ample) = (folder.run("a.c --max-memory 1"), folder.run("a.c --max-memory 100G"));
    assert!(tight.stderr.contains("memory") && tight.stderr.contains("was reached"), "{tight:?}");
    assert_eq!((ample.code, &*ample.stderr), (0, ""));
}

#[test]
fn a_cause_is_quoted_as_written_unless_a_macro_hides_it() {
    let source = "#define LOW 5\n#define ABOVE(a, b) ((a) > (b))\n#define CHECK(c) if (!(c)) return 0\nint f(int x, int y) {\n\
                  if (x /* low */ <\n LOW) return 0;\nCHECK(y == x);\nif (ABOVE(3, y)) return 1;\nreturn 2;\n}\n";
    let ran = Folder::with(&[("a.c", source)]).run("a.c");
    assert_eq!([ran.places("'x < LOW' must"), ran.places("y == x")], [["a.c:5"], ["a.c:7"]], "{ran:?}");
    assert!(!ran.stdout.contains("CHECK"), "{ran:?}");
}
