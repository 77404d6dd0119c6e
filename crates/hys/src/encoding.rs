//! Bytes to text. No code page is guessed: a byte that is not UTF-8 becomes U+FFFD, which only a comment may hold.

use crate::diagnostic::{Diagnostic, Fault};
use crate::limits::check_file_size;

/// Decodes UTF-8 with or without a byte-order mark, and UTF-16 with one. Line ends stay as they are.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let text = check_file_size(bytes.len()).and_then(|()| match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(unreadable("the file is in UTF-32")),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, ..] | [_, 0, ..] => Err(unreadable("the file is binary, or in UTF-16 without a byte-order mark")),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => Ok(String::from_utf8_lossy(rest).into_owned()),
    });
    let mut text = text.map_err(|fault| fault.into_error(""))?;
    // DOS tools end a file with Ctrl-Z.
    if text.ends_with('\x1a') {
        text.pop();
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Fault> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err(unreadable("the file is marked as UTF-16, but has an odd number of bytes"));
    };
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    Ok(characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

fn unreadable(message: &str) -> Fault {
    Fault::new(0, message).suggest("save it as UTF-8 text")
}
