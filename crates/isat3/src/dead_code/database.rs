//! `compile_commands.json`, as Clang's tools define it.

use std::path::{Path, PathBuf};

use isat3_c::Unit;
use serde_json::Value;

use super::project::read_text;

/// Of the other files that one command may compile or link.
const INPUT_ENDINGS: [&str; 9] = ["c", "i", "s", "S", "cc", "cpp", "o", "a", "so"];
/// The word after one of these is its value, whatever it looks like.
const NAMING_FILES: [&str; 9] = ["-o", "-MF", "-MT", "-MQ", "-include", "-imacros", "-D", "-I", "-isystem"];

/// The C files, or those in `chosen`. A file below the current folder gets a relative path.
pub fn read(path: &Path, chosen: &[PathBuf]) -> Result<Vec<Unit>, String> {
    let name = path.display();
    let document: Value =
        serde_json::from_str(&read_text(path)?).map_err(|error| format!("'{name}' is not JSON: {error}"))?;
    let entries = document.as_array().ok_or_else(|| format!("'{name}' is not a list of compile commands"))?;
    let (chosen, here): (Vec<_>, _) = (chosen.iter().map(|path| (path, real(path))).collect(), real(Path::new(".")));
    let (mut units, mut is_found) = (Vec::new(), vec![false; chosen.len()]);
    for (number, entry) in (1..).zip(entries) {
        let in_entry = |message: String| format!("in entry {number} of '{name}'\nisat3: {message}");
        let text = |key: &str| entry[key].as_str().ok_or_else(|| in_entry(format!("'{key}' must be a string")));
        let directory = real(&path.with_file_name("").join(text("directory")?));
        let file = real(&directory.join(text("file")?));
        if !chosen.is_empty() && !chosen.iter().any(|choice| file.starts_with(&choice.1)) {
            continue;
        }
        if let Some(unit) = unit(words(entry).map_err(in_entry)?, &file, directory).map_err(in_entry)? {
            is_found.iter_mut().zip(&chosen).for_each(|(is_found, choice)| *is_found |= file.starts_with(&choice.1));
            units.push(Unit { path: file.strip_prefix(&here).unwrap_or(&file).into(), ..unit });
        }
    }
    match is_found.iter().position(|is_found| !is_found) {
        Some(missing) => Err(format!("'{name}' has no C file at '{}'", chosen[missing].0.display())),
        None if units.is_empty() => Err(format!("'{name}' has no C files")),
        None => Ok(units),
    }
}

/// Without `..` and linked folders. The file's own name stays, since its includes are sought beside that.
fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or(path.into());
    let resolved = match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if !path.is_dir() => folder.canonicalize().map(|folder| folder.join(name)),
        _ => path.canonicalize(),
    };
    resolved.unwrap_or(path)
}

fn words(entry: &Value) -> Result<Vec<String>, String> {
    let words = match (&entry["arguments"], &entry["command"]) {
        (Value::Array(words), _) => words.iter().map(|word| word.as_str().map(String::from)).collect(),
        (Value::Null, Value::String(command)) => {
            Some(shlex::split(command).ok_or("a quote in 'command' does not end")?)
        }
        _ => None,
    };
    let words = words.filter(|words| !words.is_empty());
    words.ok_or("expected 'arguments', a list of strings, or 'command', a string".into())
}

/// Nothing unless the command compiles C.
fn unit(mut compiler: Vec<String>, file: &Path, directory: PathBuf) -> Result<Option<Unit>, String> {
    let is_input = |word: &str| {
        let has_ending = word.rsplit_once('.').is_some_and(|(_, ending)| INPUT_ENDINGS.contains(&ending));
        !word.starts_with(['-', '@']) && (has_ending || real(&directory.join(word)) == file)
    };
    let names = compiler[1..].iter().take_while(|word| !word.starts_with(['-', '@']) && !is_input(word)).count();
    let words = compiler.split_off(1 + names);
    let last_x = words.iter().rposition(|word| word.starts_with("-x"));
    let language = last_x
        .and_then(|at| if words[at] == "-x" { words.get(at + 1).map(|word| &**word) } else { words[at].get(2..) });
    let is_c = match language.filter(|&language| language != "none") {
        Some(language) => language == "c",
        None => {
            let is_for_cpp =
                Path::new(&compiler[names]).file_name().is_some_and(|name| name.to_string_lossy().contains("++"));
            file.extension().is_some_and(|ending| ending == "c" || ending == "i") && !is_for_cpp
        }
    };
    if !is_c {
        return Ok(None);
    }
    if !directory.is_dir() {
        return Err(format!("there is no folder '{}'", directory.display()));
    }
    let mut flags: Vec<String> = Vec::new();
    for word in words {
        for word in
            word.strip_prefix('@').map_or(Ok(vec![word.clone()]), |name| response_file(&directory.join(name)))?
        {
            if flags.last().is_some_and(|flag| NAMING_FILES.contains(&&**flag)) || word != "--" && !is_input(&word) {
                flags.push(word);
            }
        }
    }
    if compiler[0].contains('/') {
        compiler[0] = directory.join(&compiler[0]).to_string_lossy().into();
    }
    Ok(Some(Unit { path: file.into(), flags, compiler, directory: Some(directory) }))
}

fn response_file(path: &Path) -> Result<Vec<String>, String> {
    shlex::split(&read_text(path)?.replace('\r', " "))
        .ok_or_else(|| format!("a quote in '{}' does not end", path.display()))
}
