//! The comments that ask for a block not to be reported.

use super::Written;
use super::pieces::Piece;

const MARK: &str = "isat3-ignore";

#[derive(Clone, Debug)]
pub struct Suppression {
    pub line: usize,
    pub column: usize,
    /// Its own line if it follows code, or else the line of the next code.
    pub target: usize,
}

impl Written {
    /// Without those in text that an `#if` hides.
    pub fn suppressions(&self) -> Vec<Suppression> {
        let suppression = |comment: &Piece| {
            let words = self.text[comment.start..comment.end].trim_start_matches(['/', '*', '!', '<', ' ', '\t', '\n']);
            let rest = words.strip_prefix(MARK)?;
            if rest.starts_with(|next: char| next.is_alphanumeric() || matches!(next, '-' | '_')) {
                return None;
            }
            let code = &self.pieces.code;
            let next = code.get(code.partition_point(|piece| piece.line < comment.line));
            let target = next.map_or(comment.line, |piece| piece.line);
            self.is_compiled(target).then_some(Suppression { line: comment.line, column: comment.column, target })
        };
        self.pieces.comments.iter().filter_map(suppression).collect()
    }

    /// Whether anything comes of the text between the directives around this line.
    fn is_compiled(&self, line: usize) -> bool {
        let (before, after) = self.pieces.directives.split_at(self.pieces.directives.partition_point(|&at| at < line));
        let first = self.made.get(self.made.partition_point(|made| Some(&made.line) < before.last()));
        first.is_some_and(|made| after.first().is_none_or(|&directive| made.line < directive))
    }
}
