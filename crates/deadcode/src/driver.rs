//! A C program that replays the witnesses, each in a process of its own so that static state starts afresh.

use std::fmt::Write;

use isat3_c::{Parameter, Program};
use isat3_term::{FloatValue, Format, Value};

use crate::{Call, Status};

const PRELUDE: &str = "
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Runs after each witness, with the first line of the block that it reaches. */
#ifndef ISAT3_AFTER
#define ISAT3_AFTER(line) ((void)0)
#endif
";

const MAIN: &str = "
static int isat3_line;

/* A witness may end in abort(), as after a failed assert. */
static void isat3_finish(int signal_number) {
    (void)signal_number;
    signal(SIGABRT, SIG_DFL);
    ISAT3_AFTER(isat3_line);
    exit(0);
}

int main(void) {
    int failures = 0;
    for (int i = 0; isat3_witnesses[i].replay; i++) {
        int status = -1;
        fflush(NULL);
        pid_t child = fork();
        if (child == 0) {
            alarm(10);
            isat3_line = isat3_witnesses[i].line;
            signal(SIGABRT, isat3_finish);
            isat3_witnesses[i].replay();
            isat3_finish(0);
        }
        waitpid(child, &status, 0);
        failures += status != 0;
        printf(\"line %d: %s\\n\", isat3_witnesses[i].line, status == 0 ? \"replayed\" : \"did not return normally\");
    }
    return failures != 0;
}
";

/// A value as a C constant. Floats are decimals that read back exactly.
pub fn spell(value: &Value) -> String {
    match value {
        Value::Bool(_) => "NULL".into(),
        Value::Number(number) if *number == i64::MIN => format!("({} - 1)", i64::MIN + 1),
        Value::Number(number) => format!("{number}{}", if *number > i64::MAX { "u" } else { "" }),
        Value::Float(FloatValue { rank: None, .. }) => "NAN".into(),
        Value::Float(float) => match (float.format, float.to_rational()) {
            (_, None) => format!("{}INFINITY", if float.is_negative() { "-" } else { "" }),
            (Format::SINGLE, _) => format!("{:?}f", f32::from_bits(float.to_bits() as u32)),
            (Format::DOUBLE, _) => format!("{:?}", f64::from_bits(float.to_bits() as u64)),
            (_, Some(exact)) => {
                let zeros = exact.numer().find_one(0).unwrap_or(0);
                format!(
                    "{}0x{:x}p{}L",
                    if float.is_negative() { "-" } else { "" },
                    exact.numer().clone().abs() >> zeros,
                    i64::from(zeros) + 1 - i64::from(exact.denom().significant_bits())
                )
            }
        },
    }
}

/// `include` is the analysed file as the driver should name it.
pub fn test_driver(program: &Program, statuses: &[Status], include: &str) -> String {
    let mut text = format!(
        "/* Replays the witnesses of a dead-code analysis. Compile with -fwrapv -ffp-contract=off, and link with -lm. */\n#define main isat3_analysed_main\n#include \"{include}\"\n#undef main\n{PRELUDE}\n"
    );
    program
        .undefined_variables
        .iter()
        .for_each(|name| _ = writeln!(text, "__attribute__((weak)) __typeof__({name}) {name};"));
    for name in &program.undefined_functions {
        _ = writeln!(
            text,
            "__attribute__((weak)) long isat3_stub_{name}(void) __asm__(\"{name}\");\nlong isat3_stub_{name}(void) {{ return 0; }}"
        );
    }
    let mut table = String::new();
    for (index, (block, status)) in program.blocks.iter().zip(statuses).enumerate() {
        let Status::Reachable(calls) = status else { continue };
        _ = writeln!(text, "\nstatic void isat3_witness_{index}(void) {{");
        calls.chunk_by(|a, b| a == b).for_each(|run| write_call(&mut text, program, &run[0], run.len()));
        text += "}\n";
        _ = writeln!(table, "    {{{}, isat3_witness_{index}}},", block.extent.line);
    }
    format!(
        "{text}\nstatic const struct {{ int line; void (*replay)(void); }} isat3_witnesses[] = {{\n{table}    {{0, NULL}},\n}};\n{MAIN}"
    )
}

fn write_call(text: &mut String, program: &Program, call: &Call, repeats: usize) {
    let harness = &program.harnesses[call.harness];
    let entry = &harness.entries[call.entry];
    let assignments = |text: &mut String, are_arguments: bool| {
        for (input, value) in call
            .inputs
            .iter()
            .map(|(place, value)| (&harness.inputs[*place], value))
            .filter(|(input, _)| input.entry.is_some() == are_arguments)
        {
            let constant = spell(value).replace("NAN", "__builtin_nan(\"\")").replace("INFINITY", "__builtin_inf()");
            _ = writeln!(
                text,
                "        {}{} = {constant};",
                if are_arguments { "isat3_argument_" } else { "" },
                input.lvalue
            );
        }
    };
    _ = writeln!(text, "    for (int isat3_repeat = 0; isat3_repeat < {repeats}; isat3_repeat++) {{");
    assignments(text, false);
    for Parameter { name, declaration, elements } in &entry.parameters {
        let (variable, is_word) =
            (format!("isat3_argument_{name}"), |letter: char| letter.is_alphanumeric() || letter == '_');
        let respell = |piece: &str| match piece.trim_end_matches(|letter| !is_word(letter)) {
            "const" | "register" => piece.trim_start_matches(is_word).to_owned(),
            word if word == name => piece.replacen(name, &variable, 1),
            _ => piece.to_owned(),
        };
        let declaration: String = declaration.split_inclusive(|letter| !is_word(letter)).map(respell).collect();
        let initial = elements.map_or("{0}".into(), |count| format!("calloc({count}, sizeof *{variable})"));
        _ = writeln!(
            text,
            "        {} = {initial};",
            pointer_declaration(declaration.trim(), &variable, elements.is_some())
        );
    }
    assignments(text, true);
    let arguments: Vec<String> =
        entry.parameters.iter().map(|parameter| format!("isat3_argument_{}", parameter.name)).collect();
    _ = writeln!(
        text,
        "        {}({});\n    }}",
        if entry.name == "main" { "isat3_analysed_main" } else { &entry.name },
        arguments.join(", ")
    );
}

/// A parameter written as an array is a pointer.
fn pointer_declaration(declaration: &str, variable: &str, is_pointer: bool) -> String {
    match declaration.split_once(variable).map(|(before, after)| (before, after.trim_start())) {
        Some((before, after)) if is_pointer && after.starts_with('[') => {
            format!("{before}(*{variable}){}", after.split_once(']').map_or("", |parts| parts.1))
        }
        _ => declaration.into(),
    }
}
