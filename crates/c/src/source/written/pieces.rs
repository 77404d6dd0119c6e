//! Cuts C text into pieces as the preprocessor sees it. Any text is accepted, since `#if 0` may hide anything.

/// A token, except that each character of an operator is a piece of its own.
#[derive(Clone, Copy)]
pub struct Piece {
    pub start: usize,
    pub end: usize,
    pub line: usize,
    pub column: usize,
}

#[derive(Default)]
pub struct Pieces {
    /// Without those of directives.
    pub code: Vec<Piece>,
    pub comments: Vec<Piece>,
    /// The lines on which they start.
    pub directives: Vec<usize>,
}

impl Pieces {
    pub fn of(text: &str) -> Pieces {
        let (mut pieces, mut here) = (Pieces::default(), Piece { start: 0, end: 0, line: 1, column: 1 });
        let (mut starts_line, mut in_directive) = (true, false);
        while here.start < text.len() {
            let spelling = first_piece(&text[here.start..]);
            here.end = here.start + spelling.len();
            match spelling {
                "\n" => (starts_line, in_directive) = (true, false),
                _ if is_blank(spelling) => {}
                _ if is_comment(spelling) => pieces.comments.push(here),
                _ if in_directive => {}
                "#" if starts_line => {
                    pieces.directives.push(here.line);
                    in_directive = true;
                }
                _ => {
                    pieces.code.push(here);
                    starts_line = false;
                }
            }
            for letter in spelling.chars() {
                (here.line, here.column) =
                    if letter == '\n' { (here.line + 1, 1) } else { (here.line, here.column + 1) };
            }
            here.start = here.end;
        }
        pieces
    }
}

/// The pieces of one line, each with its offset.
pub fn split(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    let all = std::iter::from_fn(move || {
        let (start, piece) = (end, first_piece(line.get(end..).filter(|rest| !rest.is_empty())?));
        end += piece.len();
        Some((start, piece))
    });
    all.filter(|(_, piece)| !is_blank(piece) && !is_comment(piece))
}

fn is_blank(piece: &str) -> bool {
    piece.trim_start_matches('\\').trim().is_empty()
}

fn is_comment(piece: &str) -> bool {
    piece.starts_with("//") || piece.starts_with("/*")
}

fn first_piece(text: &str) -> &str {
    let at = |index: usize| text.as_bytes().get(index).copied().unwrap_or(b'\n');
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    let mut length = 1;
    match (at(0), at(1)) {
        (b'\\', b'\n') | (b'#', b'#') => length = 2,
        (b'/', b'*') => length = text[2..].find("*/").map_or(text.len(), |end| end + 4),
        (b'/', b'/') => {
            while at(length) != b'\n' {
                length += if (at(length), at(length + 1)) == (b'\\', b'\n') { 2 } else { 1 };
            }
        }
        (quote @ (b'"' | b'\''), _) => {
            while at(length) != b'\n' && at(length) != quote {
                length += if at(length) == b'\\' { 2 } else { 1 };
            }
            length += usize::from(at(length) == quote);
        }
        (b'0'..=b'9', _) | (b'.', b'0'..=b'9') => loop {
            length += match (at(length), at(length + 1)) {
                (b'e' | b'E' | b'p' | b'P', b'+' | b'-') => 2,
                (b'\'', next) if next.is_ascii_alphanumeric() => 1,
                (byte, _) if byte == b'.' || is_in_word(byte) => 1,
                _ => break,
            };
        },
        (first, _) if is_in_word(first) => length = text.bytes().take_while(|&byte| is_in_word(byte)).count(),
        _ => {}
    }
    &text[..length.min(text.len())]
}
