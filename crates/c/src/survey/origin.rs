//! Who wrote a block, the user or a macro, and where in the file it is shown.

use std::ops::Range;

use isat3_csyntax::ast::Span;

use super::BlockKind;
use crate::source::{Extent, Made, Source, Spot};

/// So many pieces at each end of a block are searched for the use of a macro that they belong to.
const END_PIECES: usize = 64;

/// Blocks with equal origins are expansions of the same text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The name and the definition of the macro that has the block. Without it, origins only compare within one file.
    pub in_macro: Option<(String, u64)>,
    token: usize,
    kind: BlockKind,
    role: Role,
}

/// How a block relates to the token that identifies it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Role {
    FirstArm,
    SecondArm,
    /// The block is an argument that starts with the token.
    Argument,
}

pub struct Placed {
    pub origin: Option<Origin>,
    pub extent: Extent,
    pub head_line: usize,
}

/// `keyword` is where the construct is written, and `opener` is where the block starts, with any brace.
pub fn place(source: &Source, kind: BlockKind, keyword: usize, opener: usize, span: Span) -> Placed {
    let known = || {
        let written = &source.written;
        let previous = written.before(opener)?;
        let is_second = matches!(&source.text[previous.start..previous.end], "else" | ":");
        let (anchor, role, pieces) = owner(source, kind, keyword, previous, is_second, written.within(span))?;
        let head = match kind {
            BlockKind::Branch | BlockKind::LoopBody if !is_second => written.spot(keyword),
            BlockKind::Branch | BlockKind::Function => previous.spot,
            _ => None,
        };
        let head = head.map_or(pieces.start, |head| written.cover(head).start.min(pieces.start));
        let mut extent = source.extent_of(pieces.clone(), span.start);
        // Many blocks are a bare `return`, and only their conditions tell them apart.
        extent.excerpt.insert_str(0, &written.excerpt(head..pieces.start));
        let in_macro = anchor.expansion.map(|index| &written.expansions[index]);
        let in_macro = in_macro.map(|expansion| (expansion.name.clone(), expansion.definition));
        let origin = Origin { in_macro, token: anchor.index, kind, role };
        Some(Placed { origin: Some(origin), extent, head_line: written.start(head).0 })
    };
    known().unwrap_or_else(|| {
        let extent = source.extent(span);
        Placed { origin: None, head_line: extent.line, extent }
    })
}

/// The token that identifies a block, and the pieces of the file that make the block.
fn owner(
    source: &Source,
    kind: BlockKind,
    keyword: usize,
    previous: &Made,
    is_second: bool,
    block: &[Made],
) -> Option<(Spot, Role, Range<usize>)> {
    let written = &source.written;
    let anchor = match kind {
        BlockKind::Label | BlockKind::AfterJump => written.beside(previous.spot?, block.last()?.spot?),
        _ => written.spot(keyword)?,
    };
    let role = if is_second { Role::SecondArm } else { Role::FirstArm };
    if anchor.expansion.is_none() {
        let keyword = (!matches!(kind, BlockKind::Label | BlockKind::AfterJump)).then_some(anchor.index);
        return Some((anchor, role, cover(source, block, keyword)?));
    }
    let is_code = |made: &Made| !matches!(&source.text[made.start..made.end], "(" | ")" | "{" | "}" | ";");
    let is_of_macro =
        |made: &Made| made.spot.is_none_or(|spot| written.outward(spot).any(|spot| spot.expansion == anchor.expansion));
    let first = block.iter().position(is_code).filter(|&first| !block[first].is_repeated);
    let Some(first) = first.filter(|_| !block.iter().any(|made| is_code(made) && is_of_macro(made))) else {
        return Some((anchor, role, written.cover(anchor)));
    };
    let anchor = written.beside(block[first].spot?, anchor);
    let argument = &block
        [block.iter().position(|made| !is_of_macro(made))?..=block.iter().rposition(|made| !is_of_macro(made))?];
    let pieces = if anchor.expansion.is_none() { cover(source, argument, None)? } else { written.cover(anchor) };
    Some((anchor, Role::Argument, pieces))
}

/// An expansion may start or end with an argument, and a macro around the whole construct may add its `;`.
fn cover(source: &Source, block: &[Made], keyword: Option<usize>) -> Option<Range<usize>> {
    block.first()?.spot.and(block.last()?.spot)?;
    let is_within =
        |pieces: &Range<usize>| keyword.is_none_or(|keyword| keyword <= pieces.start || keyword >= pieces.end);
    let cover = |made: &Made| made.spot.map(|spot| source.written.cover(spot)).filter(is_within);
    let start = block.iter().take(END_PIECES).filter_map(cover).map(|pieces| pieces.start).min()?;
    let end = block.iter().rev().take(END_PIECES).filter_map(cover).map(|pieces| pieces.end).max()?;
    Some(start..end.max(start + 1))
}
