//! How a driver includes the analysed file, and keeps that file's names apart from the C library's.

use std::fmt::Write;

use isat3_c::Program;
use isat3_c::ir::{Body, Function, Library, Start};

/// The driver, or the C library under it, needs the real ones.
pub const RESERVED: [&str; 13] = [
    "fork", "wait", "alarm", "signal", "exit", "calloc", "printf", "fflush", "malloc", "realloc", "free", "read",
    "write",
];
const ASSEMBLY: [&str; 3] = ["asm", "__asm", "__asm__"];
const QUALIFIERS: [&str; 4] = ["volatile", "__volatile", "__volatile__", "goto"];

/// Whether the program has a meaning of its own for a reserved name, which no other file relies on.
pub fn is_renamed(program: &Program, name: &str) -> bool {
    let is_local = |is_external: bool| !is_external || program.files.len() == 1;
    let is_own = |function: &Function| {
        function.unit.is_some() || matches!(function.body, Body::Undefined) && Library::named(name).is_none()
    };
    RESERVED.contains(&name)
        && (program.functions.iter().any(|it| it.name == name && is_own(it) && is_local(it.is_external))
            || program
                .globals
                .iter()
                .any(|it| it.name == name && (it.is_defined || it.start == Start::Input) && is_local(it.is_external)))
}

/// The name by which the linker knows a variable or function of the program.
pub fn symbol(program: &Program, name: &str) -> String {
    format!("ISAT3_SYMBOL(\"{}{name}\")", if is_renamed(program, name) { "isat3_own_" } else { "" })
}

pub fn preamble(program: &Program, include: &str) -> String {
    let mut text = String::from(
        "/* Replays the witnesses of a dead-code analysis. Compile with -fwrapv -ffp-contract=off, and link with -lm. */\n",
    );
    if program.files.len() > 1 {
        text += "/* Link it with the other files. If one has a main, compile them with -Dmain=isat3_other_main. */\n";
    }
    for name in RESERVED.iter().filter(|name| is_renamed(program, name)) {
        _ = writeln!(text, "#define {name} isat3_own_{name}");
    }
    let mut macros = vec!["main"];
    if program.has_assembly {
        text += "/* No witness that is replayed runs assembly, which may be for another processor. */\n";
        text += "__attribute__((__unused__)) static int isat3_skipped;\n#define isat3_skipped(...)\n";
        ASSEMBLY.iter().for_each(|word| _ = writeln!(text, "#define {word} isat3_skipped"));
        QUALIFIERS.iter().for_each(|word| _ = writeln!(text, "#define {word}(...)"));
        macros.extend(ASSEMBLY.iter().chain(&QUALIFIERS));
    }
    _ = writeln!(text, "#undef main\n#define main isat3_analysed_main\n#include \"{include}\"");
    macros.iter().for_each(|name| _ = writeln!(text, "#undef {name}"));
    text + "\n#define ISAT3_QUOTE(text) #text\n#define ISAT3_PREFIX(text) ISAT3_QUOTE(text)\n\
        #define ISAT3_SYMBOL(name) __asm__(ISAT3_PREFIX(__USER_LABEL_PREFIX__) name)\n"
}
