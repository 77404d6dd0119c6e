//! Where responses and diagnostics go.

use std::fs::File;
use std::io::{self, Write};

pub enum Channel {
    /// The stream that the caller gave for the script's output.
    Output,
    StandardError,
    File(File),
}

impl Channel {
    pub fn open(name: &str) -> io::Result<Self> {
        Ok(match name {
            "stdout" => Channel::Output,
            "stderr" => Channel::StandardError,
            _ => Channel::File(File::options().append(true).create(true).open(name)?),
        })
    }

    pub fn write_line(&mut self, text: &str, output: &mut dyn Write) -> io::Result<()> {
        let stream: &mut dyn Write = match self {
            Channel::Output => output,
            Channel::StandardError => &mut io::stderr(),
            Channel::File(file) => file,
        };
        writeln!(stream, "{text}")?;
        stream.flush()
    }
}
