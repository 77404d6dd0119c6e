//! A C program that replays the witnesses, each in a process of its own so that static state starts afresh.

mod preamble;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use isat3_c::Program;
use isat3_c::ir::{Body, Class, FunctionId, GlobalId, Library, Scalar, SignatureId, Start};
use isat3_crun::{LONGEST_INPUT, ObjectId, function_object};
use rustc_hash::FxHashMap;

use crate::Status;
use crate::witness::Script;
use preamble::{RESERVED, is_renamed, preamble, symbol};

const SUPPORT: &str = include_str!("driver/support.c");
const MAIN: &str = include_str!("driver/main.c");

pub(crate) fn variable(id: GlobalId) -> String {
    format!("isat3_variable_{id}")
}

/// A declarator with parameters `isat3_1` and so on, if C has names for the types.
pub(crate) fn prototype(program: &Program, signature: SignatureId, name: &str) -> Option<String> {
    let signature = program.signature(signature);
    let parameters = (1..)
        .zip(&signature.parameters)
        .map(|(place, passing)| Some(format!("{} isat3_{place}", program.shapes.spelling(passing.shape)?)));
    let parameters = parameters.collect::<Option<Vec<_>>>()?.join(", ");
    Some(format!(
        "{} {name}({})",
        program.shapes.spelling(signature.result.shape)?,
        if parameters.is_empty() { "void" } else { &parameters }
    ))
}

/// The types of other files are not at hand.
fn has_only_scalars(program: &Program, id: FunctionId) -> bool {
    let signature = program.signature(program.function(id).signature);
    !signature.parameters.iter().chain([&signature.result]).any(|passing| matches!(passing.class, Class::Memory(_)))
}

fn gets_stub(program: &Program, id: FunctionId) -> bool {
    let function = program.function(id);
    matches!(function.body, Body::Undefined)
        && !function.is_replaceable
        && Library::named(&function.name).is_none()
        && (!RESERVED.contains(&function.name.as_str()) || is_renamed(program, &function.name))
}

pub(crate) fn can_supply(program: &Program, id: FunctionId) -> bool {
    gets_stub(program, id)
        && prototype(program, program.function(id).signature, "").is_some()
        && (program.files.len() == 1 || has_only_scalars(program, id))
}

/// The driver's name for a root.
pub(crate) fn callee(program: &Program, id: FunctionId) -> Option<String> {
    let function = program.function(id);
    let are_spelled = program
        .signature(function.signature)
        .parameters
        .iter()
        .all(|passing| program.shapes.spelling(passing.shape).is_some());
    match (function.unit, function.name.as_str()) {
        (Some(0), "main") => Some("isat3_analysed_main".into()),
        (Some(0), name) => Some(name.into()).filter(|_| are_spelled),
        (_, name) => (function.is_external && name != "main" && has_only_scalars(program, id))
            .then(|| format!("isat3_entry_{name}")),
    }
}

/// `include` is the first file as the driver should name it. The others must be linked with the driver.
pub fn test_driver(program: &Program, statuses: &[Status], include: &str) -> String {
    let mut text = preamble(program, include);
    let (mut scripts, mut numbers, mut table) = (Vec::<&Script>::new(), FxHashMap::default(), String::new());
    for (block, status) in program.blocks.iter().zip(statuses) {
        let Status::Reachable(witness) = status else { continue };
        let entry = witness.script.obstacle.map(|obstacle| format!("0, \"{obstacle}\"")).unwrap_or_else(|| {
            let number = *numbers.entry(Arc::as_ptr(&witness.script)).or_insert_with(|| {
                scripts.push(&witness.script);
                scripts.len()
            });
            format!("isat3_witness_{number}, 0")
        });
        _ = writeln!(table, "    {{{}, {entry}}},", block.extent.line);
    }
    write_names(&mut text, program, &scripts);
    let objects = scripts
        .iter()
        .flat_map(|script| &script.calls)
        .flat_map(|call| &call.0.objects)
        .map(|object| object.0 as usize);
    let count = 1 + objects
        .chain([function_object(program, program.functions.len() as FunctionId) as usize])
        .max()
        .unwrap_or(0);
    _ = write!(text, "\nenum {{ ISAT3_OBJECTS = {count} }};\n{SUPPORT}");
    write_stubs(&mut text, program, &scripts);
    (1..).zip(&scripts).for_each(|(number, script)| write_witness(&mut text, program, number, script));
    format!("{text}\nstatic const struct isat3_witness isat3_witnesses[] = {{\n{table}    {{0, 0, 0}},\n}};\n\n{MAIN}")
}

/// Comes before any header, whose macros could hide the file's names.
fn write_names(text: &mut String, program: &Program, scripts: &[&Script]) {
    for (id, global) in (0..).zip(&program.globals).filter(|(_, global)| global.start == Start::Input) {
        let (name, own, size) = (&global.name, variable(id), global.size.unwrap_or(LONGEST_INPUT).max(1));
        let symbol = symbol(program, name);
        _ = match global.is_defined {
            true if program.files.len() == 1 => writeln!(
                text,
                "#define {own} isat3_address_{id}()\nstatic __inline__ void *isat3_address_{id}(void) {{ return (void *)&{name}; }}"
            ),
            true => writeln!(text, "extern char {own}[] {symbol};"),
            false => writeln!(text, "__attribute__((__weak__, __aligned__(16))) char {own}[{size}] {symbol} = {{0}};"),
        };
    }
    // This makes the definition of an `inline` function an external one.
    for function in program.functions.iter().filter(|function| {
        function.unit == Some(0) && function.is_external && function.name != "main" && !function.blocks.is_empty()
    }) {
        _ = writeln!(text, "extern __typeof__({0}) ({0});", function.name);
    }
    let roots = scripts.iter().flat_map(|script| script.calls.iter().map(|call| &call.0.root).chain(&script.handlers));
    for &root in roots.collect::<BTreeSet<_>>() {
        let (function, name) = (program.function(root), callee(program, root).unwrap_or_default());
        if function.unit != Some(0) {
            _ = writeln!(
                text,
                "{} ISAT3_SYMBOL(\"{}\");",
                prototype(program, function.signature, &name).unwrap_or_default(),
                function.name
            );
        }
        // The compiler must not take it for the library function of that name.
        _ = writeln!(text, "static __typeof__({name}) *volatile isat3_call_{} = {name};", function.name);
    }
}

fn callback(script: &Script, object: ObjectId) -> (Option<SignatureId>, String) {
    let signature = script.signatures.get(&object).copied();
    (
        signature,
        signature.map_or(format!("isat3_unused_{object}"), |signature| format!("isat3_callback_{object}_{signature}")),
    )
}

fn write_stubs(text: &mut String, program: &Program, scripts: &[&Script]) {
    let definition = |signature: Option<SignatureId>, name: &str, object: usize, end: &str| {
        let Some((head, signature)) =
            signature.and_then(|id| Some((prototype(program, id, name)?, program.signature(id))))
        else {
            return (format!("void {name}(void)"), format!("{{ isat3_take_turn({object}, 0); }}"));
        };
        let pointers = (1..).zip(&signature.parameters).map(|(place, passing)| match passing.class {
            Class::Scalar(access) if access.scalar == Scalar::Pointer => format!(", isat3_{place}"),
            _ => ", 0".into(),
        });
        let has_result = signature.result.class != Class::Nothing;
        let ty = program.shapes.spelling(signature.result.shape).filter(|_| has_result).unwrap_or("int".into());
        let body = format!(
            "{{\n    {ty} isat3_result = {{0}};\n    void *isat3_at[] = {{(void *)&isat3_result{}}};\n    isat3_take_turn({object}, isat3_at);\n{end}{}}}",
            pointers.collect::<String>(),
            if has_result { "    return isat3_result;\n" } else { "" }
        );
        (head, body)
    };
    for (id, function) in (0..).zip(&program.functions).filter(|(id, _)| gets_stub(program, *id)) {
        let (object, end) =
            (function_object(program, id) as usize, if function.never_returns { "    isat3_finish(0);\n" } else { "" });
        let (head, body) = definition(
            Some(function.signature).filter(|_| can_supply(program, id)),
            &format!("isat3_stub_{}", function.name),
            object,
            end,
        );
        _ = writeln!(text, "\n__attribute__((__weak__)) {head} {};\n{head} {body}", symbol(program, &function.name));
    }
    let mut callbacks = BTreeSet::new();
    for script in scripts {
        callbacks.extend(
            script
                .calls
                .iter()
                .flat_map(|call| &call.0.objects)
                .filter(|object| object.1)
                .map(|object| (object.0, callback(script, object.0))),
        );
    }
    for (object, (signature, name)) in callbacks {
        let (head, body) = definition(signature, &name, object as usize, "");
        _ = writeln!(text, "\nstatic {head} {body}");
    }
}

fn write_witness(text: &mut String, program: &Program, number: usize, script: &Script) {
    let mut body =
        String::from(if script.calls.iter().any(|call| call.1 > 1) { "    int isat3_repeat;\n" } else { "" });
    for (place, (setup, repeats)) in script.calls.iter().enumerate() {
        let mut supplier = "0".to_owned();
        if !setup.turns.is_empty() {
            supplier = format!("isat3_supply_{number}_{place}");
            _ = writeln!(text, "\nstatic void {supplier}(int isat3_stub, int isat3_turn, void **isat3_at) {{");
            for ((stub, turn), statements) in &setup.turns {
                _ = writeln!(text, "    if (isat3_stub == {stub} && isat3_turn == {turn}) {{\n{statements}    }}");
            }
            *text += "}\n";
        }
        _ = match repeats {
            1 => writeln!(body, "    {{"),
            _ => writeln!(body, "    for (isat3_repeat = 0; isat3_repeat < {repeats}; isat3_repeat++) {{"),
        };
        _ = writeln!(body, "        isat3_begin({supplier});");
        for &(object, is_callback) in &setup.objects {
            let value = if is_callback {
                format!("(void *){}", callback(script, object).1)
            } else {
                format!("isat3_calloc({}, 1)", script.sizes.get(&object).map_or(1, |&size| size.max(1)))
            };
            _ = writeln!(body, "        isat3_objects[{object}] = {value};");
        }
        _ = writeln!(
            body,
            "{}        isat3_call_{}({});\n    }}",
            setup.statements,
            program.function(setup.root).name,
            setup.arguments.join(", ")
        );
    }
    _ = writeln!(text, "\nstatic void isat3_witness_{number}(void) {{\n{body}}}");
}
