//! Walks through a file and its preprocessed text side by side.

use isat3_csyntax::IsDue;

use super::expand::{ANY, Expander, Token};
use super::pieces::split;
use super::{Made, Spot, Written};
use crate::source::lines::Lines;

/// Macros that expand to nothing could take any time, so the work is tied to the size of the result.
const FUEL_PER_PIECE: usize = 100;
const LEAST_FUEL: usize = 1_000_000;

impl Written {
    /// A line whose expansion differs from the compiler's, as with a directive among arguments, gets no spots.
    pub fn align(&mut self, preprocessed: &str, lines: &Lines, has_macros: bool, is_due: IsDue) {
        let mut directives = Vec::new();
        for (line, text) in lines.list.iter().zip(preprocessed.split('\n')) {
            if text.trim_start().starts_with('#') {
                directives.extend(has_macros.then_some((line, text)));
            } else if let Some(physical) = line.physical {
                self.made.extend(split(text).map(|(offset, piece)| Made {
                    start: line.start + offset,
                    end: line.start + offset + piece.len(),
                    line: physical,
                    spot: None,
                    is_repeated: false,
                }));
            }
        }
        let Written { text, pieces, made, .. } = self;
        let (mut expander, mut directives) = (Expander::default(), directives.into_iter().peekable());
        expander.fuel = LEAST_FUEL + FUEL_PER_PIECE * made.len();
        let first_on = |line: usize| pieces.code.partition_point(|piece| piece.line < line);
        let (mut read, mut done) = (0, 0);
        while done < made.len() && !(read % 1024 == 0 && is_due()) {
            let Made { start, line, .. } = made[done];
            while let Some((line, text)) = directives.next_if(|directive| directive.0.start < start) {
                expander.obey(text, line.is_system);
            }
            // What is left before the last directive made nothing, so it may be hidden by an `#if`.
            let before = &pieces.directives[..pieces.directives.partition_point(|&directive| directive < line)];
            read = read.max(before.last().map_or(0, |&directive| first_on(directive)));
            let token = |index: usize| {
                let piece = pieces.code[index];
                Token::new(&text[piece.start..piece.end], Spot { expansion: None, index })
            };
            if read < pieces.code.len() && token(read).text == "_Pragma" {
                read += 4;
                continue;
            }
            let expanded = expander.first((read..pieces.code.len()).map(token));
            let agrees = |(tokens, _): &(Vec<Token>, usize)| {
                let same = |(token, made): (&Token, &Made)| {
                    token.text == ANY || token.text.starts_with('"') || token.text == preprocessed[made.start..made.end]
                };
                tokens.len() <= made.len() - done && tokens.iter().zip(&made[done..]).all(same)
            };
            if let Some((tokens, taken)) =
                expanded.map(|(tokens, taken)| (without_pragmas(tokens), taken)).filter(agrees)
            {
                for (token, made) in tokens.iter().zip(&mut made[done..]) {
                    (made.spot, made.is_repeated) = (Some(token.spot), token.is_repeated);
                }
                (read, done) = (read + taken, done + tokens.len());
            } else {
                done += made[done..].iter().take_while(|made| made.line <= line).count();
                read = made.get(done).map_or(read, |next| first_on(next.line));
            }
        }
        self.expansions = expander.expansions;
    }
}

/// The compiler moves each `_Pragma("...")` to a line of its own.
fn without_pragmas(mut tokens: Vec<Token>) -> Vec<Token> {
    let mut left = 0usize;
    tokens.retain(|token| {
        left = if token.text == "_Pragma" { 4 } else { left.saturating_sub(1) };
        left == 0
    });
    tokens
}
