//! The parser on every dialect, on the system's headers, and on damaged text.

use std::io::Write;
use std::process::{Command, Stdio};

use isat3_csyntax::ast::{Derivation, Expression, Initializer, Statement, Unit};
use isat3_csyntax::{Error, STACK_BYTES, parse, tokenize};

const DIALECTS: &str = include_str!("dialects.c");

fn read(text: &str) -> Result<Unit, Error> {
    parse(&tokenize(text, &|| false)?, &|| false)
}

#[test]
fn every_dialect_is_read() {
    let unit = read(DIALECTS).unwrap();
    let functions = unit.items.iter().filter_map(|item| match &item.node {
        Statement::Function(function) => Some((function.name(), function.parameters().len())),
        _ => None,
    });
    assert_eq!(functions.collect::<Vec<_>>(), [("old", 3), ("unnamed", 2), ("body", 1)]);
}

#[test]
fn declarators_and_operators_group_as_in_c() {
    fn grouped(expression: &Expression) -> String {
        use Expression::*;
        match expression {
            Name(name) => name.clone(),
            Unary(_, a) | Cast(_, a) | Step { operand: a, .. } => format!("({})", grouped(&a.node)),
            Binary(_, a, b) | Assign(_, a, b) | Logical { left: a, right: b, .. } | Choice { test: a, no: b, .. } => {
                format!("({} {})", grouped(&a.node), grouped(&b.node))
            }
            other => panic!("{other:?}"),
        }
    }
    let unit = read("typedef int T; int *(*x[2])(int) = a = b || c && d - e - (T) * f << (g) * h ? i : j;").unwrap();
    let Statement::Declaration(declaration) = &unit.items[1].node else { panic!() };
    let (declarator, Some(initializer)) = &declaration.items[0] else { panic!() };
    use Derivation::*;
    assert!(matches!(declarator.derivations[..], [Pointer(_), Function(_), Pointer(_), Array(_)]));
    let Initializer::Expression(value) = &initializer.node else { panic!() };
    assert_eq!(grouped(&value.node), "(a ((b (c (((d e) ((f))) (g h)))) j))");
}

#[test]
fn the_system_headers_are_read() {
    let headers = "assert complex ctype dirent errno fcntl fenv float inttypes limits locale math netinet/in pthread \
        setjmp signal stdarg stdatomic stdbool stddef stdio stdlib string sys/socket sys/stat tgmath time unistd wchar";
    let mut text: String = headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    text += "#ifdef __x86_64__\n#include <immintrin.h>\n#endif\n";
    text += "double last(atomic_int *n) { assert(n); return sin(atomic_load(n)) + creal(I) + isnan(1.0f); }";
    for flags in [&["-std=c11"][..], &["-std=gnu2x", "-O2", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2"]] {
        let mut command = Command::new(std::env::var("CC").unwrap_or("cc".into()));
        command.args(flags).args(["-E", "-xc", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        let unit = read(&output).unwrap_or_else(|error| panic!("{error:?}: {:.80}", &output[error.offset..]));
        assert!(matches!(&unit.items.last().unwrap().node, Statement::Function(function) if function.name() == "last"));
    }
}

#[test]
fn errors_name_their_place_and_cause() {
    for (text, message) in [
        ("int f(void) { return 1 @}", "expected ';'"),
        ("int f(@real x);", "the type 'real' is not declared"),
        ("static @real *x;", "the type 'real' is not declared"),
        ("struct s { int a; } @int b;", "a second type"),
        ("int x = @09;", "not a valid number"),
        ("char *s = @\"abc;\n", "closing quote"),
        ("int f(void) { g(1,@); }", "expected an expression"),
        ("@MACRO(a); int f(void) {}", "statements can only end a file"),
        ("int f(void) @{", "the end of the file"),
        ("@#include <a.h>", "preprocessed text"),
    ] {
        let error = read(&text.replace('@', "")).unwrap_err();
        assert!(Some(error.offset) == text.find('@') && error.message.contains(message), "{text}: {error:?}");
    }
}

#[test]
fn damaged_text_never_panics() {
    for cut in 0..DIALECTS.len() {
        let (before, after) = DIALECTS.split_at(cut);
        for text in [before.to_owned(), format!("{before}{}", &after[1..]), format!("{before}\\é{after}")] {
            assert!(read(&text).err().is_none_or(|error| text.is_char_boundary(error.offset)));
        }
    }
}

#[test]
fn depth_and_time_are_limited() {
    let check = || {
        for link in ["(", "- ", "1+", "(int)", "x=", "x?1:", "if(1)", "a:", "if(1);else ", "x[0]."] {
            let error = read(&format!("void f(void) {{ {} x; }}", link.repeat(150_000))).unwrap_err();
            assert!(error.message.starts_with("the limit is"), "{link}: {error:?}");
        }
        let long = format!("int x[] = {{ {} }};", "-1,".repeat(150_000));
        assert!(read(&long).is_ok() && tokenize(&long, &|| true).is_err());
        assert!(parse(&tokenize(&long, &|| false).unwrap(), &|| true).is_err());
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(check).unwrap().join().unwrap();
}
