//! A folder of files, and runs in it.

use std::fs;
use std::process::Command;

use serde_json::Value;

pub struct Folder(pub tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.run_with("cc", arguments)
    }

    pub fn run_with(&self, compiler: &str, arguments: &str) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isat3"));
        command.arg("--dead-code").args(arguments.split(' ')).env("CC", compiler).current_dir(&self.0);
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: output.status.code().unwrap(), stdout, stderr }
    }
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:?}"))
    }

    pub fn blocks(&self) -> Vec<Value> {
        self.json()["blocks"].as_array().unwrap().clone()
    }

    /// The places of the messages that contain `text`.
    pub fn places(&self, text: &str) -> Vec<&str> {
        assert_ne!(self.code, 1, "{self:?}");
        self.stdout.lines().filter(|line| line.contains(text)).map(|line| line.split(": ").next().unwrap()).collect()
    }

    pub fn warnings(&self) -> Vec<&str> {
        self.places(": warning: ")
    }

    #[track_caller]
    pub fn assert_refused(&self, parts: &[&str]) {
        assert!(self.code == 1 && parts.iter().all(|part| self.stderr.contains(part)), "{parts:?}: {self:?}");
    }
}
