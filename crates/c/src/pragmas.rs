//! What the pragmas of a file ask for.

use isat3_csyntax::ast::Span;

use crate::source::Source;
use crate::trust::{is_listed, only_sets_level};
use crate::types::Alignment;

/// First words, and second words after `GCC` or `clang`.
const HARMLESS: &str = "once message warning region endregion mark push_macro pop_macro unroll nounroll ident";
const HARMLESS_OF_COMPILERS: &str = "diagnostic system_header visibility poison warning dependency unroll ivdep \
    novector push_options pop_options reset_options assume_nonnull deprecated final";

#[derive(Default)]
pub struct Pragmas {
    /// From each offset on, the limit that `#pragma pack` sets.
    packings: Vec<(usize, Alignment)>,
    /// The names of `#pragma weak`, each with the one that it stands for.
    pub weak: Vec<(String, Option<String>)>,
    pub accesses_environment: bool,
    /// The offsets of those whose effect is not known, with words to blame them by.
    pub unknown: Vec<(usize, String)>,
}

impl Pragmas {
    pub fn of(source: &Source) -> Pragmas {
        let (mut pragmas, mut stack) = (Pragmas::default(), Vec::new());
        for pragma in &source.pragmas {
            let (text, offset) = (&pragma.node, pragma.span.start);
            let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            match words.filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
                [] | ["STDC", "CX_LIMITED_RANGE", _] | ["STDC", _, "OFF" | "DEFAULT"] => {}
                [first, ..] if is_listed(HARMLESS, first) => {}
                ["GCC" | "clang", second, ..] if is_listed(HARMLESS_OF_COMPILERS, second) => {}
                ["GCC", "optimize", ..] if only_sets_level(text) => {}
                ["GCC", "target", ..] | ["clang", "attribute", ..] if source.is_system(offset) => {}
                ["STDC", "FENV_ACCESS", "ON"] => pragmas.accesses_environment = true,
                ["weak", name] => pragmas.weak.push((name.into(), None)),
                ["weak", name, other] => pragmas.weak.push((name.into(), Some(other.into()))),
                ["pack", ref arguments @ ..] => {
                    let limit = pack(arguments, pragmas.limit_at(offset), &mut stack);
                    pragmas.packings.push((offset, limit));
                }
                _ => pragmas.unknown.push((offset, source.locate(&format!("'#pragma {text:.60}'"), offset))),
            }
        }
        pragmas
    }

    fn limit_at(&self, offset: usize) -> Alignment {
        let before = &self.packings[..self.packings.partition_point(|packing| packing.0 < offset)];
        before.last().map_or(Alignment::Natural, |packing| packing.1)
    }

    /// GCC looks at the end of a definition, and Clang at its start.
    pub fn packing(&self, definition: Span) -> Alignment {
        let limit = self.limit_at(definition.start);
        if limit == self.limit_at(definition.end) { limit } else { Alignment::Unknown }
    }
}

/// A name among the arguments may be a macro, which the preprocessor leaves as it is.
fn pack(arguments: &[&str], current: Alignment, stack: &mut Vec<Alignment>) -> Alignment {
    let limit = |word: &str| match word.parse() {
        Ok(0) => Alignment::Natural,
        Ok(bytes @ (1 | 2 | 4 | 8 | 16)) => Alignment::Given(bytes),
        _ => Alignment::Unknown,
    };
    match arguments {
        [] => Alignment::Natural,
        ["show"] => current,
        ["push", rest @ ..] => {
            stack.push(current);
            rest.last().map_or(current, |word| limit(word))
        }
        ["pop"] => stack.pop().unwrap_or(current),
        ["pop", ..] => {
            stack.fill(Alignment::Unknown);
            Alignment::Unknown
        }
        [word, ..] => limit(word),
    }
}
