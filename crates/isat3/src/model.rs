//! Loading a problem. No more than the size limit is ever read, so endless input is refused like a large file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use isat3_host::with_default_floats;
use isat3_hys::{Dialect, Flows, Guard, MAX_FILE_BYTES, Steering};
use isat3_spaceex::Locations;
use isat3_term::{Problem, System, Term, Terms};

use crate::Diagnostic;

/// The language of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// The .hys language.
    Classical,
    /// The .hys language with the operators of `--extended-hys-syntax`.
    Extended,
}

/// A single formula, or a transition system with a target.
#[derive(Clone)]
pub struct Model {
    pub(crate) terms: Terms,
    pub(crate) problem: Problem,
    warnings: Vec<Diagnostic>,
    /// The text that the model was read from, if any.
    source: Arc<SourceText>,
    pub(crate) vmt: Option<VmtParts>,
    /// Only in a SpaceEx model.
    pub(crate) locations: Option<Vec<Locations>>,
    /// So many of a system's variables, at the end of its list, are not the model's own. Traces leave them out.
    pub(crate) hidden: usize,
    /// With differential equations: the variable, without a prime, that is time.
    pub(crate) clock: Option<Term>,
}

/// What a VMT file has beyond its system.
#[derive(Clone)]
pub(crate) struct VmtParts {
    pub firm: Option<System>,
}

#[derive(Default)]
struct SourceText {
    text: String,
    steering: Steering,
}

impl Model {
    pub(crate) fn new(terms: Terms, problem: Problem) -> Self {
        Model {
            terms,
            problem,
            warnings: Vec::new(),
            source: Arc::default(),
            vmt: None,
            locations: None,
            hidden: 0,
            clock: None,
        }
    }

    pub(crate) fn with_flows(self, Flows { clock, hidden }: Flows) -> Self {
        Model { clock, hidden, ..self }
    }

    /// Reads a model from a file.
    pub fn open(path: impl AsRef<Path>, syntax: Syntax) -> Result<Self, Diagnostic> {
        Self::read(&path.as_ref().to_string_lossy(), open_file(path.as_ref())?, syntax)
    }

    /// Reads a model from `source`, which diagnostics call `name`.
    pub fn read(name: &str, source: impl Read, syntax: Syntax) -> Result<Self, Diagnostic> {
        Self::read_with(name, source, syntax, &[])
    }

    /// With fractions in place of some defines. It is no public API.
    #[doc(hidden)]
    pub fn read_with(
        name: &str,
        source: impl Read,
        syntax: Syntax,
        parameters: &[(String, String)],
    ) -> Result<Self, Diagnostic> {
        let text = read_text(name, source)?;
        let parameters = parameters.iter().map(|(name, value)| Ok((name.clone(), crate::session::fraction(value)?)));
        let parameters = parameters.collect::<Result<Vec<_>, Diagnostic>>()?;
        let mut terms = Terms::new();
        let dialect = Dialect { extended: syntax == Syntax::Extended };
        let parsed = with_default_floats(|_| isat3_hys::read_with(&text, dialect, &parameters, &mut terms))
            .map_err(|error| Diagnostic::in_file(name, &error))?;
        log::debug!("read {} bytes into {} terms", text.len(), terms.len());
        let warnings = parsed.warnings.iter().map(|warning| Diagnostic::in_file(name, warning)).collect();
        let source = Arc::new(SourceText { text, steering: parsed.steering });
        Ok(Model { warnings, source, ..Model::new(terms, parsed.problem) }.with_flows(parsed.flows))
    }

    /// Reads a transition system from a VMT-LIB file, as [`read_vmt`](Self::read_vmt) does.
    pub fn open_vmt(path: impl AsRef<Path>, property: Option<u32>) -> Result<Self, Diagnostic> {
        Self::read_vmt(&path.as_ref().to_string_lossy(), open_file(path.as_ref())?, property)
    }

    /// Reads a transition system in VMT-LIB. Its target is that the `:invar-property` with this number fails,
    /// by default the one with the lowest.
    pub fn read_vmt(name: &str, source: impl Read, property: Option<u32>) -> Result<Self, Diagnostic> {
        let text = read_text(name, source)?;
        let isat3_systems::vmt::Model { terms, system, firm, declared, warnings } =
            with_default_floats(|_| isat3_systems::vmt::read(&text, property))
                .map_err(|fault| Diagnostic::in_vmt(name, &fault))?;
        Ok(Model {
            warnings: warnings.iter().map(|fault| Diagnostic::in_vmt(name, fault)).collect(),
            vmt: Some(VmtParts { firm }),
            hidden: system.variables.len() - declared,
            ..Model::new(terms, Problem::System(system))
        })
    }

    /// Reads a SpaceEx model, as [`read_spaceex`](Self::read_spaceex) does.
    pub fn open_spaceex(path: impl AsRef<Path>, config: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let [name, config_name] = [path.as_ref(), config.as_ref()].map(Path::to_string_lossy);
        Self::read_spaceex(&name, open_file(path.as_ref())?, &config_name, open_file(config.as_ref())?)
    }

    /// Reads a network of hybrid automata in SpaceEx's XML, with its configuration. The target is `forbidden`.
    pub fn read_spaceex(
        name: &str,
        source: impl Read,
        config_name: &str,
        config: impl Read,
    ) -> Result<Self, Diagnostic> {
        let (text, config) = (read_text(name, source)?, read_text(config_name, config)?);
        let isat3_spaceex::Model { terms, system, clock, hidden, locations } =
            with_default_floats(|_| isat3_spaceex::read(&text, &config)).map_err(|error| {
                let name = if error.file == isat3_spaceex::File::Model { name } else { config_name };
                Diagnostic::in_file(name, &isat3_hys::Diagnostic::at(error.line, error.column, &error.message))
            })?;
        let model = Model { locations: Some(locations), ..Model::new(terms, Problem::System(system)) };
        Ok(model.with_flows(Flows { clock: Some(clock), hidden }))
    }

    /// Places where the text is valid but may not mean what its author thinks.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn guards(&self) -> Vec<Guard> {
        let sections = match &self.problem {
            Problem::Formula(formula) => vec![formula.constraint],
            Problem::System(system) => vec![system.init, system.trans, system.target],
        };
        self.source.steering.guards(&self.source.text, &self.terms, &sections)
    }

    /// Whether this is a transition system, and so has depths and steps.
    pub fn is_system(&self) -> bool {
        matches!(self.problem, Problem::System(_))
    }

    /// Whether it has differential equations beyond constant rates. Standard SMT-LIB cannot express those.
    pub fn needs_integration(&self) -> bool {
        matches!(&self.problem, Problem::System(system) if has_curves(&self.terms, system))
    }
}

pub(crate) fn has_curves(terms: &Terms, system: &System) -> bool {
    terms.has_flows(&[system.trans])
}

fn open_file(path: &Path) -> Result<File, Diagnostic> {
    File::open(path).map_err(|error| io_failure("opening", &path.to_string_lossy(), &error))
}

fn read_text(name: &str, source: impl Read) -> Result<String, Diagnostic> {
    let mut bytes = Vec::new();
    // One byte past the limit is enough for the decoder to refuse the input.
    let mut limited = source.take(MAX_FILE_BYTES as u64 + 1);
    limited.read_to_end(&mut bytes).map_err(|error| io_failure("reading", name, &error))?;
    isat3_hys::decode(&bytes).map_err(|error| Diagnostic::in_file(name, &error))
}

fn io_failure(action: &str, name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format_args!("error while {action} '{name}'\nisat3: {error}"))
}
