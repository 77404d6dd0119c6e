//! Runs the binary. Output goes to files, so a run never blocks on a reader.

use std::fs::{self, File};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Only a hang takes this long: no test judges speed.
const PATIENCE: Duration = Duration::from_secs(180);

/// A command that has a folder of its own.
pub struct Run {
    pub command: Command,
    folder: TempDir,
}

/// A process that is killed if its test ends first.
pub struct Running {
    pub child: Child,
    folder: TempDir,
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// The model is in the working folder, as `case.hys`.
    pub fn new(model: impl AsRef<[u8]>, arguments: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("case.hys"), model).unwrap();
        let capture = |name| File::create(folder.path().join(name)).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_isat3"));
        command.args(arguments).current_dir(folder.path()).env_remove("RUST_LOG");
        command.stdin(Stdio::null()).stdout(capture("stdout")).stderr(capture("stderr"));
        Run { command, folder }
    }

    pub fn start(mut self) -> Running {
        Running { child: self.command.spawn().unwrap(), folder: self.folder }
    }
}

impl Running {
    /// What `stdout` or `stderr` holds so far.
    pub fn captured(&self, stream: &str) -> String {
        fs::read_to_string(self.folder.path().join(stream)).unwrap()
    }

    pub fn finish(mut self) -> Finished {
        let code = wait_for(|| self.child.try_wait().unwrap()).code();
        Finished { code, stdout: self.captured("stdout"), stderr: self.captured("stderr") }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Finished {
    pub fn verdict(&self) -> &str {
        self.stdout.lines().last().unwrap_or_default()
    }
}

pub fn wait_for<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(result) = poll() {
            return result;
        }
        assert!(start.elapsed() < PATIENCE, "isat3 hangs");
        thread::sleep(Duration::from_millis(2));
    }
}
