//! A caller's reader or writer is foreign code. Whatever it does to the floating-point state ends with each call.

use std::io::{self, BufRead, Read, Write};

use crate::with_default_floats;

const COPY_BYTES: usize = 1 << 16;

/// Works on a copy of the stream's buffer, since saving the state for each token would be slow. The stream loses only
/// what was consumed here.
pub struct IsolatedReader<R: BufRead> {
    stream: R,
    copy: Vec<u8>,
    /// Of the copy. The stream is yet to be told.
    consumed: usize,
}

impl<R: BufRead> IsolatedReader<R> {
    pub fn new(stream: R) -> Self {
        IsolatedReader { stream, copy: Vec::new(), consumed: 0 }
    }

    fn discard_copy(&mut self) {
        let consumed = std::mem::take(&mut self.consumed);
        self.copy.clear();
        with_default_floats(|_| self.stream.consume(consumed));
    }
}

impl<R: BufRead> BufRead for IsolatedReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.copy.len() {
            self.discard_copy();
            let bytes = with_default_floats(|_| self.stream.fill_buf())?;
            self.copy.extend_from_slice(&bytes[..bytes.len().min(COPY_BYTES)]);
        }
        Ok(&self.copy[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl<R: BufRead> Read for IsolatedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&count| self.consume(count))
    }
}

impl<R: BufRead> Drop for IsolatedReader<R> {
    fn drop(&mut self) {
        self.discard_copy();
    }
}

pub struct IsolatedWriter<W>(pub W);

impl<W: Write> Write for IsolatedWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        with_default_floats(|_| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        with_default_floats(|_| self.0.flush())
    }
}
