//! The options. docs/command-line.md describes them at length.

use std::path::{Path, PathBuf};
use std::process;
use std::time::Duration;

use crate::{Diagnostic, Engine, Model, Multiplier, Settings, Syntax};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, CommandFactory, Parser};

use crate::command_line::numbers;
use crate::command_line::report::Style;

/// By their names in `--engine`.
pub const ENGINES: [(&str, Engine); 6] = [
    ("all", Engine::All),
    ("intervals", Engine::Intervals),
    ("sampling", Engine::Sampling),
    ("bits", Engine::Bits),
    ("reals", Engine::Reals),
    ("cord", Engine::Cord),
];
const MULTIPLIERS: [(&str, Multiplier); 5] = [
    ("mixed", Multiplier::Mixed),
    ("shift-add", Multiplier::ShiftAdd),
    ("recoded", Multiplier::Recoded),
    ("on-demand", Multiplier::OnDemand),
    ("toom-cook", Multiplier::ToomCook),
];

/// Decides Boolean combinations of nonlinear arithmetic constraints, model-checks systems made of them, and finds dead code in C.
#[derive(Parser)]
#[command(name = "isat3", version, args_override_self = true)]
#[command(
    after_help = "Every verdict exits with 0, every error with 1, dead code under --fail-on-dead with 2, and a proof with trusted steps under --check-proof with 3."
)]
pub struct Arguments {
    /// The model, or - for standard input
    #[arg(required_unless_present_any = ["generate", "smt2", "preprocessor_flags"])]
    file: Option<PathBuf>,

    /// Print the manual page, or completions for a shell
    #[arg(long, value_name = "WHAT", value_parser = ["man", "bash", "zsh", "fish"], exclusive = true)]
    generate: Option<String>,

    /// Read FILE as .hys, whatever its name
    #[arg(short = 'I', long, help_heading = "Input")]
    isat_solver: bool,

    /// Allow ite, exp2, exp10, log2, log10, and the cl_ types of C
    #[arg(long, help_heading = "Input")]
    extended_hys_syntax: bool,

    /// Read FILE as SMT-LIB 2, as for a name that ends in .smt2; without FILE, hold a dialogue
    #[arg(long, conflicts_with_all = ["isat_solver", "dead_code"], help_heading = "Input")]
    smt2: bool,

    /// Read FILE as VMT-LIB, as for a name that ends in .vmt
    #[arg(long, conflicts_with_all = ["isat_solver", "smt2", "dead_code"], help_heading = "Input")]
    vmt: bool,

    /// The number of the VMT property to check; implies --vmt [default: the lowest]
    #[arg(long, value_name = "NUMBER", conflicts_with_all = ["isat_solver", "smt2", "dead_code"], help_heading = "Input")]
    property: Option<u32>,

    /// The configuration of a SpaceEx model, which FILE then is [default for a name that ends in .xml: the .cfg beside it]
    #[arg(long, value_name = "CFG", conflicts_with_all = ["isat_solver", "smt2", "vmt", "property", "dead_code"], help_heading = "Input")]
    config: Option<PathBuf>,

    /// Print no warnings about the model's text
    #[arg(short, long, help_heading = "Input")]
    no_parse_warnings: bool,

    /// The first depth to search for a trace
    #[arg(long, value_name = "DEPTH", default_value_t = 0, value_parser = numbers::depth, allow_hyphen_values = true, help_heading = "Search")]
    pub start_depth: usize,

    /// The last depth to search for a trace
    #[arg(long, value_name = "DEPTH", value_parser = numbers::depth, allow_hyphen_values = true, help_heading = "Search")]
    pub max_depth: Option<usize>,

    /// Give up with UNKNOWN after this much wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_hyphen_values = true, help_heading = "Search")]
    pub timeout: Option<Duration>,

    /// Give up with UNKNOWN beyond this much memory: megabytes, or a size such as 4G
    #[arg(long, value_name = "SIZE", value_parser = numbers::bytes, allow_hyphen_values = true, help_heading = "Search")]
    pub max_memory: Option<u64>,

    /// Only search for traces: no k-induction and no IC3
    #[arg(long, help_heading = "Search")]
    no_proofs: bool,

    /// Search on this many threads
    #[arg(short, long, value_name = "N", default_value_t = 1, help_heading = "Search")]
    jobs: usize,

    /// Never split a real interval narrower than this [default: 0.1, tightened as needed]
    #[arg(long, value_name = "WIDTH", value_parser = numbers::real, allow_hyphen_values = true, help_heading = "Search")]
    msw: Option<f64>,

    /// Ignore a deduced real bound that gains less than this [default: chosen by the search]
    #[arg(long, visible_alias = "prabs", value_name = "PROGRESS", value_parser = numbers::real, allow_hyphen_values = true, help_heading = "Search")]
    mpr: Option<f64>,

    /// Report the guards whose two sides can come within this distance
    #[arg(long, value_name = "DELTA", allow_hyphen_values = true, conflicts_with_all = ["smt2", "emit_smt2", "dead_code", "table", "csv", "plot", "invariant"], help_heading = "Search")]
    pub stability: Option<String>,

    /// Print progress and values; twice, each depth; three times, statistics
    #[arg(short, long, action = ArgAction::Count, help_heading = "Output")]
    pub verbose: u8,

    /// Print numbers in hexadecimal
    #[arg(long, help_heading = "Output")]
    print_hex: bool,

    /// Print one JSON document, and nothing else
    #[arg(long, help_heading = "Output")]
    pub json: bool,

    /// Print the values as short rows, rounded outward
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    table: bool,

    /// Write the values as CSV
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub csv: Option<PathBuf>,

    /// Draw the values as SVG
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub plot: Option<PathBuf>,

    /// Make that picture a phase portrait of two variables, with the target
    #[arg(long, value_name = "X,Y", requires = "plot", value_parser = two_names, help_heading = "Output")]
    phase: Option<[String; 2]>,

    /// If the verdict is SAFE, write the invariant that proves it; as a script if FILE ends in .smt2
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub invariant: Option<PathBuf>,

    /// Print the .hys model as SMT-LIB 2, unrolled to --max-depth, and nothing else
    #[arg(long, conflicts_with_all = ["smt2", "dead_code"], help_heading = "Output")]
    pub emit_smt2: bool,

    /// Write a proof of UNSATISFIABLE, of SAFE, of the depths up to --max-depth, or of each dead block
    #[arg(long, value_name = "FILE", help_heading = "Proofs", conflicts_with_all = ["emit_smt2", "stability"])]
    pub proof: Option<PathBuf>,
    /// Solve nothing, but check this proof; exit with 0 if all is checked, with 3 if steps are trusted
    #[arg(long, value_name = "FILE", help_heading = "Proofs", conflicts_with_all = ["proof", "certify", "emit_smt2", "stability", "json", "table", "csv", "plot", "invariant", "sarif", "html", "emit_hys", "emit_tests", "write_baseline"])]
    pub check_proof: Option<PathBuf>,
    /// Check the proof of each refutation at once, and answer UNKNOWN if that fails
    #[arg(long, help_heading = "Proofs", conflicts_with_all = ["emit_smt2", "stability"])]
    certify: bool,
    /// Search in this way only
    #[arg(long, value_parser = one_of(&ENGINES), default_value = "all", help_heading = "Engines")]
    engine: Engine,

    /// How the bit-level engine multiplies
    #[arg(long, value_parser = one_of(&MULTIPLIERS), default_value = "mixed", help_heading = "Engines")]
    multiplier: Multiplier,

    /// The relative error of a product under --engine cord [default: 0.001]
    #[arg(long, value_name = "ERROR", value_parser = numbers::real, allow_hyphen_values = true, help_heading = "Engines")]
    cord_precision: Option<f64>,

    /// Switches for tests and fuzzing, which are not stable
    #[arg(long, hide = true, value_delimiter = ',')]
    testing: Vec<String>,

    /// Read FILE as C, or as compile_commands.json, and report which blocks are dead
    #[arg(long, help_heading = "Dead code", conflicts_with_all = ["isat_solver", "table", "csv", "plot", "invariant"])]
    pub dead_code: bool,

    /// Further C files of the program; after compile_commands.json, the files or folders to take from it
    #[arg(value_name = "MORE", help_heading = "Dead code")]
    pub more_files: Vec<PathBuf>,

    /// Analyse calls of this function only; may be repeated [default: every external function]
    #[arg(long, value_name = "FUNCTION", help_heading = "Dead code", requires = "dead_code")]
    pub entry: Vec<String>,

    /// Read entries and the ranges of inputs from this TOML file
    #[arg(long, value_name = "FILE", help_heading = "Dead code", requires = "dead_code")]
    pub inputs: Option<PathBuf>,

    /// Report only the findings that this baseline lacks
    #[arg(long, value_name = "FILE", help_heading = "Dead code", requires = "dead_code")]
    pub baseline: Option<PathBuf>,

    /// Write all findings as a baseline
    #[arg(long, value_name = "FILE", help_heading = "Dead code", requires = "dead_code")]
    pub write_baseline: Option<PathBuf>,

    /// Write the source, marked by status, as one HTML page
    #[arg(long, value_name = "FILE", help_heading = "Dead code", requires = "dead_code")]
    pub html: Option<PathBuf>,

    /// Print a SARIF 2.1.0 log, and nothing else
    #[arg(long, help_heading = "Dead code", requires = "dead_code", conflicts_with = "json")]
    pub sarif: bool,

    /// Exit with 2 if dead code is reported
    #[arg(long, help_heading = "Dead code", requires = "dead_code")]
    pub fail_on_dead: bool,

    /// Print the translation as a .hys formula, and nothing else
    #[arg(long, help_heading = "Dead code", requires = "dead_code", conflicts_with_all = ["json", "sarif", "emit_tests"])]
    pub emit_hys: bool,

    /// Print a C driver that replays the witnesses, and nothing else
    #[arg(long, help_heading = "Dead code", requires = "dead_code", conflicts_with_all = ["json", "sarif"])]
    pub emit_tests: bool,

    /// Flags for the C preprocessor
    #[arg(last = true, value_name = "FLAGS", help_heading = "Dead code")]
    pub preprocessor_flags: Vec<String>,
}

impl Arguments {
    /// A usage error exits with iSAT3's 1, where clap would use 2.
    pub fn parse_or_exit(arguments: Vec<std::ffi::OsString>) -> Self {
        Self::try_parse_from(arguments).and_then(Self::with_file_after_dashes).unwrap_or_else(|error| {
            // Whoever closed the stream does not want the text.
            let _ = error.print();
            process::exit(error.use_stderr().into())
        })
    }

    /// `--` also serves to end the options, as in `isat3 -- -odd-name.hys`.
    fn with_file_after_dashes(mut self) -> Result<Self, clap::Error> {
        if self.file.is_none() && !self.preprocessor_flags.is_empty() {
            self.file = Some(self.preprocessor_flags.remove(0).into());
        }
        let more_files = self.more_files.iter().map(|path| path.display().to_string());
        match more_files.chain(self.preprocessor_flags.clone()).next().filter(|_| !self.dead_code) {
            Some(extra) => Err(Self::command().error(
                clap::error::ErrorKind::UnknownArgument,
                format!("unexpected argument '{extra}': further files, and flags after '--', need --dead-code"),
            )),
            None => Ok(self),
        }
    }

    pub fn file(&self) -> &Path {
        self.file.as_deref().unwrap_or(Path::new("-"))
    }

    /// The text that `--generate` asks for.
    pub fn generated(&self) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        match self.generate.as_ref()?.parse::<clap_complete::Shell>() {
            Ok(shell) => clap_complete::generate(shell, &mut Self::command(), "isat3", &mut text),
            Err(_) => clap_mangen::Man::new(Self::command()).render(&mut text).ok()?,
        }
        Some(text)
    }

    pub fn is_smtlib(&self) -> bool {
        self.smt2 || self.goes_by_name("smt2")
    }

    pub fn is_vmt(&self) -> bool {
        self.vmt || self.property.is_some() || self.goes_by_name("vmt")
    }

    /// Whether no option sets the language, and the file has this extension.
    fn goes_by_name(&self, extension: &str) -> bool {
        !(self.isat_solver || self.smt2 || self.vmt || self.property.is_some() || self.config.is_some())
            && self.file().extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
    }

    /// Whether an option asks for output that only a .hys model has.
    pub fn needs_hys(&self) -> bool {
        self.json
            || self.table
            || self.emit_smt2
            || self.stability.is_some()
            || self.csv.is_some()
            || self.plot.is_some()
            || self.invariant.is_some()
    }

    pub fn model(&self) -> Result<Model, Diagnostic> {
        let is_piped = self.file().as_os_str() == "-";
        if let Some(config) =
            self.config.clone().or_else(|| self.goes_by_name("xml").then(|| self.file().with_extension("cfg")))
        {
            return Model::open_spaceex(if is_piped { Path::new("/dev/stdin") } else { self.file() }, config);
        }
        match (is_piped, self.is_vmt()) {
            (true, true) => Model::read_vmt("-", std::io::stdin().lock(), self.property),
            (true, false) => Model::read("-", std::io::stdin().lock(), self.syntax()),
            (false, true) => Model::open_vmt(self.file(), self.property),
            (false, false) => Model::open(self.file(), self.syntax()),
        }
    }

    /// The places of the variables that `--phase` names.
    pub fn phase(&self, model: &Model) -> Result<Option<[usize; 2]>, Diagnostic> {
        self.phase.as_ref().map(|[x, y]| Ok([model.axis(x)?, model.axis(y)?])).transpose()
    }

    fn syntax(&self) -> Syntax {
        if self.extended_hys_syntax { Syntax::Extended } else { Syntax::Classical }
    }

    pub fn settings(&self) -> Result<Settings, Diagnostic> {
        let mut settings = Settings::default();
        if let Some(width) = self.msw {
            settings.set_msw(width)?;
        }
        if let Some(progress) = self.mpr {
            settings.set_mpr(progress)?;
        }
        settings.set_depths(self.start_depth, self.max_depth);
        if let Some(error) = self.cord_precision {
            settings.set_cord_precision(error)?;
        }
        settings.set_multiplier(self.multiplier);
        settings.set_engine(self.engine);
        settings.set_jobs(self.jobs)?;
        settings.set_memory_limit(self.max_memory);
        settings.set_proofs(!self.no_proofs);
        settings.set_written_proofs(self.proof.is_some());
        settings.set_certification(self.certify);
        settings.set_short_invariants(self.invariant.is_some());
        settings.set_names_irrationals(self.json);
        self.testing.iter().try_for_each(|item| settings.set_for_testing(item))?;
        Ok(settings)
    }

    pub fn style(&self) -> Style {
        let verbose = if self.json { 0 } else { self.verbose };
        Style {
            json: self.json,
            table: self.table,
            values: verbose >= 1,
            depths: verbose >= 2,
            statistics: verbose >= 3,
            warnings: !self.no_parse_warnings,
            hexadecimal: self.print_hex,
        }
    }
}

fn two_names(text: &str) -> Result<[String; 2], &'static str> {
    let names = text.split_once(',').map(|(x, y)| [x, y].map(|name| name.trim().to_string()));
    names.filter(|[x, y]| x != y).ok_or("expected two different variables, such as x,y")
}

fn one_of<T: Copy + Send + Sync>(table: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.iter().map(|entry| entry.0))
        .map(|name| table.iter().find(|entry| entry.0 == name).expect("clap has checked the name").1)
}
