//! Runs the C compiler as a preprocessor, within the limits on time and size.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use isat3_csyntax::IsDue;

use super::Error;
use crate::Unit;

const MAX_BYTES: usize = 64 << 20;
const POLL_PERIOD: Duration = Duration::from_millis(10);

/// These would write files, or change the form of the output.
const DROPPED: [&str; 15] =
    ["-c", "-S", "-E", "-P", "-C", "-CC", "-M", "-MM", "-MD", "-MMD", "-MP", "-MG", "-dM", "-dI", "-save-temps"];
const DROPPED_WITH_VALUE: [&str; 6] = ["-o", "-x", "-MF", "-MJ", "-MT", "-MQ"];

pub struct Preprocessor<'a> {
    /// The compiler, after any launcher such as `ccache`.
    command: Vec<String>,
    /// Where the compiler runs, if not in the current folder.
    pub directory: Option<PathBuf>,
    /// Those in `CC`, then the user's.
    pub flags: Vec<String>,
    pub is_due: IsDue<'a>,
}

impl<'a> Preprocessor<'a> {
    pub fn new(unit: &Unit, is_due: IsDue<'a>) -> Self {
        let compiler = std::env::var("CC").ok().filter(|text| !text.trim().is_empty()).unwrap_or("cc".into());
        let mut command = unit.compiler.clone();
        if command.is_empty() {
            command.extend(compiler.split_whitespace().map(String::from));
        }
        let own = command.split_off(1 + command[1..].iter().take_while(|word| !word.starts_with(['-', '@'])).count());
        let (mut words, mut flags) = (own.iter().chain(&unit.flags), Vec::new());
        while let Some(word) = words.next() {
            if DROPPED_WITH_VALUE.contains(&word.as_str()) {
                words.next();
            } else if !DROPPED.contains(&word.as_str())
                && !DROPPED_WITH_VALUE.iter().chain(&["-Wp,-M", "-save-temps="]).any(|flag| word.starts_with(flag))
            {
                flags.push(word.clone());
            }
        }
        Preprocessor { command, directory: unit.directory.clone(), flags, is_due }
    }

    /// The `#define` lines with which every file starts.
    pub fn macros(&self) -> Result<String, Error> {
        self.run(Path::new("/dev/null"), &["-dM".as_ref(), "-w".as_ref()])
    }

    /// The `#define` and `#undef` lines stay in the text.
    pub fn expand(&self, path: &Path) -> Result<String, Error> {
        self.run(path, &["-dD".as_ref()])
    }

    /// Expands other text as if it stood in the folder of `path`.
    pub fn expand_instead(&self, path: &Path, text: &str) -> Result<String, Error> {
        let failure = |error| Error(format!("cannot write a temporary file: {error}"));
        let folder = tempfile::tempdir().map_err(failure)?;
        let copy = folder.path().join("isat3-lines.c");
        std::fs::write(&copy, text).map_err(failure)?;
        self.run(
            &copy,
            &["-w".as_ref(), "-iquote".as_ref(), &Path::new(".").join(self.name_for_compiler(path)).with_file_name("")],
        )
    }

    fn name_for_compiler(&self, path: &Path) -> PathBuf {
        let looks_like_a_flag = path.as_os_str().len() > 1 && path.to_string_lossy().starts_with(['-', '@']);
        let absolute = self.directory.as_ref().and_then(|_| std::path::absolute(path).ok());
        absolute.unwrap_or_else(|| Path::new(if looks_like_a_flag { "." } else { "" }).join(path))
    }

    fn run(&self, path: &Path, extra: &[&Path]) -> Result<String, Error> {
        let failure = |error: std::io::Error| {
            let compiler = self.command.join(" ");
            let advice = if self.directory.is_some() {
                "install it, or change the compile commands"
            } else {
                "set CC to a C compiler"
            };
            Error(format!("cannot run the preprocessor '{compiler}': {error}\nisat3: {advice}"))
        };
        let mut command = Command::new(&self.command[0]);
        if let Some(directory) = &self.directory {
            command.current_dir(directory);
        }
        let mut child = command
            .args(&self.command[1..])
            .args(["-E", "-x", "c"])
            .args(extra)
            .args(&self.flags)
            .arg(self.name_for_compiler(path))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(failure)?;
        let output = drain(child.stdout.take().expect("it is piped"));
        let complaints = drain(child.stderr.take().expect("it is piped"));
        let texts = self.wait(&output).and_then(|output| Ok((output, self.wait(&complaints)?)));
        if texts.is_err() {
            _ = child.kill();
        }
        let (status, (output, complaints)) = (child.wait().map_err(failure)?, texts?);
        if complaints.contains("null character") {
            return Err(zero_bytes(path));
        }
        if status.success() {
            Ok(output)
        } else {
            Err(Error(format!("the preprocessor failed\n{}", complaints.trim_end())))
        }
    }

    /// The text of a file that needs no preprocessing.
    pub fn read(&self, path: &Path) -> Result<String, Error> {
        let file = std::fs::File::open(path).map_err(|error| unreadable(path, &error))?;
        Some(self.wait(&drain(file))?).filter(|text| !text.contains('\0')).ok_or_else(|| zero_bytes(path))
    }

    fn wait(&self, stream: &Receiver<std::io::Result<Vec<u8>>>) -> Result<String, Error> {
        let message = loop {
            match stream.recv_timeout(POLL_PERIOD) {
                Ok(Ok(bytes)) if bytes.len() <= MAX_BYTES => return Ok(String::from_utf8_lossy(&bytes).into()),
                Ok(Ok(_)) => break format!("the preprocessed file is too large: the limit is {} MB", MAX_BYTES >> 20),
                Ok(Err(error)) => break format!("cannot read the preprocessed file: {error}"),
                Err(RecvTimeoutError::Timeout) if !(self.is_due)() => {}
                Err(RecvTimeoutError::Timeout) => {
                    break "the limit on time or memory was reached during preprocessing".into();
                }
                Err(RecvTimeoutError::Disconnected) => break "cannot start a thread".into(),
            }
        };
        Err(Error(message))
    }
}

/// The thread is never joined: the compiler's own child may hold the pipe open after the compiler has been killed.
fn drain(stream: impl Read + Send + 'static) -> Receiver<std::io::Result<Vec<u8>>> {
    let (sender, receiver) = channel();
    _ = std::thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        _ = sender.send(stream.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes));
    });
    receiver
}

fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    Error(format!("cannot read '{}': {error}", path.display()))
}

fn zero_bytes(path: &Path) -> Error {
    Error(format!("'{}' contains zero bytes; if it is UTF-16, save it as UTF-8", path.display()))
}
