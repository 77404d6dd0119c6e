//! Where each line of preprocessed text comes from.
//!
//! Line markers give the *presumed* place, which `#line` changes. The *physical* line is that of the named file.

use std::path::Path;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Line {
    pub start: usize,
    pub presumed_file: usize,
    pub presumed: usize,
    /// Nothing within an included file.
    pub physical: Option<usize>,
    /// Text of a system header, or from one of its macros.
    pub is_system: bool,
}

pub struct Lines {
    pub list: Vec<Line>,
    /// The first is the named file.
    pub files: Vec<String>,
}

impl Lines {
    /// Until it is corrected, the physical line is the presumed one. `name` is for text without markers.
    pub fn of(text: &str, name: &str) -> Lines {
        let name = text.lines().next().and_then(marker).map_or(name.into(), |first| first.1);
        let (mut lines, mut known) = (Lines { list: Vec::new(), files: vec![name.clone()] }, FxHashMap::default());
        known.insert(name, 0);
        let mut current = Line { start: 0, presumed_file: 0, presumed: 1, physical: Some(1), is_system: false };
        let mut depth = 0usize;
        for line in text.split_inclusive('\n') {
            lines.list.push(current);
            (current.start, current.presumed) = (current.start + line.len(), current.presumed.saturating_add(1));
            if let Some((number, name, flags)) = marker(line) {
                current.presumed_file = *known.entry(name).or_insert_with_key(|name| {
                    lines.files.push(name.clone());
                    lines.files.len() - 1
                });
                depth = (depth + usize::from(flags.contains('1'))).saturating_sub(flags.contains('2').into());
                (current.presumed, current.is_system) = (number, flags.contains('3'));
            }
            current.physical = (depth == 0).then_some(current.presumed);
        }
        lines.list.push(current);
        lines
    }

    /// Names the files as seen from the current folder, though the compiler ran in `directory`.
    pub fn rename(&mut self, first: &str, directory: &Path) {
        let here = std::env::current_dir().unwrap_or_default();
        for name in &mut self.files[1..] {
            if let Ok(path) = directory.join(&name).canonicalize() {
                *name = path.strip_prefix(&here).unwrap_or(&path).to_string_lossy().into();
            }
        }
        self.files[0] = first.into();
    }

    pub fn index(&self, offset: usize) -> usize {
        self.list.partition_point(|line| line.start <= offset) - 1
    }

    pub fn at(&self, offset: usize) -> &Line {
        &self.list[self.index(offset)]
    }

    pub fn correct(&mut self, index: usize, physical: usize) {
        self.list[index].physical.iter_mut().for_each(|line| *line = physical);
    }
}

/// `# 12 "file.c" 3`, or the same with `#line`.
fn marker(line: &str) -> Option<(usize, String, &str)> {
    let (number, rest) = line.strip_prefix('#')?.trim_start_matches("line").split_once('"')?;
    let (name, flags) = rest.rsplit_once('"')?;
    Some((number.trim().parse().ok()?, unescape(name), flags))
}

fn unescape(name: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), name);
    while let Some((before, after)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        let (byte, length) = match (after.get(..3).map(|digits| u8::from_str_radix(digits, 8)), after.bytes().next()) {
            (Some(Ok(byte)), _) => (byte, 3),
            (_, Some(b'n')) => (b'\n', 1),
            (_, Some(byte @ (b'"' | b'\\'))) => (byte, 1),
            _ => (b'\\', 0),
        };
        bytes.push(byte);
        rest = &after[length..];
    }
    bytes.extend(rest.bytes());
    String::from_utf8_lossy(&bytes).into()
}

/// The text with each `#line` made a pragma, so that its line markers are physical. Nothing if it has none.
pub fn without_line_directives(lines: &[String]) -> Option<String> {
    let (mut text, mut has_any) = (String::new(), false);
    for line in lines {
        let directive =
            line.trim_start().strip_prefix('#').or(line.trim_start().strip_prefix("%:")).map(str::trim_start);
        let renumbers =
            |rest: &&str| rest.starts_with("line") || rest.starts_with(|first: char| first.is_ascii_digit());
        if let Some(rest) = directive.filter(renumbers) {
            (text, has_any) = (text + "#pragma isat3 " + rest, true);
        } else {
            text += line;
        }
        text.push('\n');
    }
    has_any.then_some(text)
}
