//! The named file as it is written, and for each preprocessed token, the file's or a macro's token that it copies.

mod align;
mod definition;
mod expand;
mod pieces;
mod suppressions;
#[cfg(test)]
mod tests;

use std::hash::BuildHasher;
use std::ops::Range;

use isat3_csyntax::ast::Span;

use definition::Definition;
use pieces::Pieces;
pub use suppressions::Suppression;

const QUOTED_PIECES: usize = 500;

/// A token in the body of an expanded macro, or else in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub expansion: Option<usize>,
    pub index: usize,
}

/// One use of a macro. It comes after the expansion that holds its name.
pub struct Expansion {
    pub name: String,
    /// The same in each file that has this definition.
    pub definition: u64,
    pub is_system: bool,
    first: Spot,
    last: Spot,
}

impl Expansion {
    fn new(definition: &Definition, first: Spot, last: Spot) -> Self {
        let Definition { name, text, is_system, .. } = *definition;
        Expansion { name: name.into(), definition: rustc_hash::FxBuildHasher.hash_one(text), is_system, first, last }
    }
}

/// A piece of the preprocessed text that comes from the named file.
#[derive(Clone, Copy)]
pub struct Made {
    pub start: usize,
    pub end: usize,
    line: usize,
    pub spot: Option<Spot>,
    /// Part of an argument that a macro uses more than once.
    pub is_repeated: bool,
}

#[derive(Default)]
pub struct Written {
    /// With plain line ends. Empty for a stream.
    pub text: String,
    pieces: Pieces,
    made: Vec<Made>,
    pub expansions: Vec<Expansion>,
}

impl Written {
    pub fn new(text: String) -> Self {
        Written { pieces: Pieces::of(&text), text, ..Written::default() }
    }

    pub fn within(&self, span: Span) -> &[Made] {
        let before = |offset| self.made.partition_point(|made| made.start < offset);
        &self.made[before(span.start)..before(span.end.max(span.start))]
    }

    pub fn before(&self, offset: usize) -> Option<&Made> {
        self.within(Span { start: 0, end: offset }).last()
    }

    pub fn spot(&self, offset: usize) -> Option<Spot> {
        self.within(Span { start: offset, end: offset + 1 }).first()?.spot
    }

    /// The spot, then the name of the macro that holds it, and so on to the file.
    pub fn outward(&self, spot: Spot) -> impl Iterator<Item = Spot> {
        std::iter::successors(Some(spot), |spot| Some(self.expansions[spot.expansion?].first))
    }

    /// The first of `outward(spot)` that lies in one text with `other`, or with a macro around that.
    pub fn beside(&self, mut spot: Spot, mut other: Spot) -> Spot {
        while let Some(later) = spot.expansion.max(other.expansion).filter(|_| spot.expansion != other.expansion) {
            *(if spot.expansion == Some(later) { &mut spot } else { &mut other }) = self.expansions[later].first;
        }
        spot
    }

    /// The pieces of the file that make a token: itself, or the use of a macro.
    pub fn cover(&self, spot: Spot) -> Range<usize> {
        let ends = std::iter::successors(Some(spot), |spot| Some(self.expansions[spot.expansion?].last));
        let [first, last] = [self.outward(spot).last(), ends.last()].map(|end| end.unwrap_or(spot).index);
        first..last.max(first) + 1
    }

    /// The line and the column at which a piece of the file starts.
    pub fn start(&self, piece: usize) -> (usize, usize) {
        (self.pieces.code[piece].line, self.pieces.code[piece].column)
    }

    pub fn end(&self, piece: usize) -> (usize, usize) {
        let (line, column) = self.start(piece);
        let step = |(line, column), letter| if letter == '\n' { (line + 1, 1) } else { (line, column + 1) };
        self.spelling(piece).chars().fold((line, column), step)
    }

    fn spelling(&self, piece: usize) -> &str {
        &self.text[self.pieces.code[piece].start..self.pieces.code[piece].end]
    }

    /// The text that expands to just this span, on one line and without comments.
    pub fn quote(&self, span: Span) -> Option<String> {
        let (made, cover) = (self.within(span), |made: &Made| made.spot.map(|spot| self.cover(spot)));
        let (mut pieces, rest) = (cover(made.first()?)?, made.get(1..).filter(|rest| rest.len() < QUOTED_PIECES)?);
        for next in rest.iter().map(cover) {
            pieces = next.map(|next| pieces.start.min(next.start)..pieces.end.max(next.end))?;
        }
        // A macro's use is only quoted whole.
        let neighbours = [self.before(span.start), self.within(Span { start: span.end, end: usize::MAX }).first()];
        if neighbours.into_iter().flatten().filter_map(cover).any(|other| pieces.contains(&other.start)) {
            return None;
        }
        let is_apart =
            |piece: usize| piece > pieces.start && self.pieces.code[piece - 1].end < self.pieces.code[piece].start;
        Some(pieces.clone().flat_map(|piece| [if is_apart(piece) { " " } else { "" }, self.spelling(piece)]).collect())
    }

    /// The first line of these pieces, without spaces and comments.
    pub fn excerpt(&self, pieces: Range<usize>) -> String {
        let on_first_line = pieces.clone().take_while(|&piece| self.start(piece).0 == self.start(pieces.start).0);
        on_first_line.flat_map(|piece| self.spelling(piece).chars()).take(super::EXCERPT_LETTERS).collect()
    }
}
