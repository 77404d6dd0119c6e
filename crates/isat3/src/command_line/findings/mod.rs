//! `--dead-code`: runs the analysis, and reports it as compiler messages, JSON, SARIF or HTML.

mod baseline;
mod html;
mod json;
mod messages;
mod sarif;
mod wording;

use std::sync::{Mutex, PoisonError};

use crate::dead_code::{Analysis, Block, File, Project, Status};
use crate::{Diagnostic, Interrupt};

use crate::command_line::arguments::Arguments;
use crate::command_line::files;
use crate::command_line::report::complain;
use crate::command_line::status::StatusLine;
use baseline::Baseline;

/// What every form of output is made from.
struct Report {
    files: Vec<File>,
    items: Vec<Item>,
}

struct Item {
    block: Block,
    is_in_baseline: bool,
}

impl Item {
    /// Whether it has a warning or a note, unless the baseline has it.
    fn needs_attention(&self) -> bool {
        !matches!(self.block.status, Status::Reachable(_)) && self.block.excuse.is_none()
    }

    fn is_finding(&self) -> bool {
        self.block.status == Status::Dead && self.needs_attention() && !self.is_in_baseline
    }
}

/// As `--json` prints it.
pub fn document(analysis: &Analysis) -> serde_json::Value {
    let items = analysis.blocks().into_iter().map(|block| Item { is_in_baseline: false, block });
    json::document(&Report { files: analysis.files(), items: items.collect() })
}

/// Returns the exit code.
pub fn run(arguments: &Arguments) -> Result<i32, String> {
    let mut baseline = arguments.baseline.as_deref().map(Baseline::read).transpose()?.unwrap_or_default();
    let analysis = analyse(arguments).map_err(|error| error.to_string())?;
    if analysis.ran_out_of_memory() {
        complain("isat3: warning: the limit of --max-memory was reached, so what was still open is undecided");
    }
    crate::command_line::proofs::complain_of(analysis.certification());
    let items = analysis.blocks().into_iter().map(|block| Item { is_in_baseline: baseline.take(&block), block });
    let report = Report { files: analysis.files(), items: items.collect() };
    let output = match () {
        () if arguments.emit_hys => analysis.to_hys().map_err(|error| error.to_string())?,
        () if arguments.emit_tests => {
            let first = if is_database(arguments) { report.files[0].name.as_ref() } else { arguments.file() };
            let source = std::path::absolute(first).unwrap_or(first.into());
            analysis.to_test_driver(&source.to_string_lossy()).map_err(|error| error.to_string())?
        }
        () if arguments.json => format!("{:#}\n", json::document(&report)),
        () if arguments.sarif => format!("{:#}\n", sarif::log(&report, arguments.baseline.is_some())),
        () => messages::text(&report, arguments.verbose > 0),
    };
    files::print(output.as_bytes())?;
    arguments.proof.iter().try_for_each(|path| crate::command_line::proofs::write(path, analysis.proof()))?;
    if let Some(path) = &arguments.html {
        files::write(path, |out| out.write_all(html::page(&report).as_bytes()))?;
    }
    if let Some(path) = &arguments.write_baseline {
        files::write(path, |out| writeln!(out, "{:#}", baseline::document(&report)))?;
    }
    Ok(if arguments.fail_on_dead && report.items.iter().any(Item::is_finding) { 2 } else { 0 })
}

fn is_database(arguments: &Arguments) -> bool {
    arguments.file().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

pub fn project(arguments: &Arguments) -> Result<Project, Diagnostic> {
    let (mut project, flags) = (Project::default(), &arguments.preprocessor_flags);
    if is_database(arguments) {
        project.add_compile_commands(arguments.file(), &arguments.more_files, flags)?;
    } else {
        project.add_file(arguments.file(), flags);
        arguments.more_files.iter().for_each(|path| project.add_file(path, flags));
    }
    arguments.entry.iter().for_each(|function| project.add_entry(function));
    arguments.inputs.iter().try_for_each(|path| project.add_inputs(path))?;
    Ok(project)
}

fn analyse(arguments: &Arguments) -> Result<Analysis, Diagnostic> {
    let mut settings = arguments.settings()?;
    settings.set_time_limit(arguments.timeout);
    let (project, latest) = (project(arguments)?, Mutex::new(None));
    let lock = || latest.lock().unwrap_or_else(PoisonError::into_inner);
    let describe = || match *lock() {
        Some((decided, total)) => format!("{decided} of {total} blocks decided"),
        None => "reading".into(),
    };
    StatusLine::during(describe, || {
        Analysis::of_project(&project, &settings, &Interrupt::default(), |decided, total| {
            *lock() = Some((decided, total))
        })
    })
}
