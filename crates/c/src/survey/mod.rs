//! What can be read off the syntax: the blocks to report, where jumps go, and which functions cannot be followed.

mod function;
mod origin;

use std::collections::BTreeMap;

use isat3_csyntax::IsDue;
use isat3_csyntax::ast::{Attribute, Label, Span, Statement, Storage, Unit};
use rustc_hash::FxHashMap;

use crate::pragmas::Pragmas;
use crate::source::{Error, Extent, Source};
use crate::trust::unknown_attribute;
pub use origin::Origin;
use origin::Placed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockKind {
    Function,
    Branch,
    /// An arm of `?:`.
    Choice,
    LoopBody,
    /// From a `case`, `default` or other label on.
    Label,
    AfterJump,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// The place of its file among the program's.
    pub unit: usize,
    pub function: String,
    pub kind: BlockKind,
    pub extent: Extent,
    /// The line of its `if`, `else` or loop, or else its first.
    pub head_line: usize,
    /// Nothing where the expansion of macros could not be retraced.
    pub origin: Option<Origin>,
    /// The innermost block around this one.
    pub parent: Option<usize>,
    /// Why nothing can be said of it.
    pub obstacle: Option<String>,
}

/// A block before its end and its parent are known.
struct Draft {
    function: String,
    function_start: usize,
    kind: BlockKind,
    keyword: usize,
    opener: usize,
    span: Span,
}

#[derive(Default)]
pub struct Survey<'a> {
    pub blocks: Vec<Block>,
    pub pragmas: Pragmas,
    /// By the start of the node that opens the block.
    pub block_at: BTreeMap<usize, Vec<(BlockKind, usize)>>,
    /// Every label, with the start of the `switch` that it belongs to.
    pub labels: BTreeMap<usize, Option<usize>>,
    pub cases: FxHashMap<usize, Vec<(usize, &'a Label)>>,
    /// The labels that each `goto` or assembly statement may lead to.
    pub destinations: FxHashMap<usize, Vec<usize>>,
    /// For a label that is jumped back to, the last such `goto`.
    pub last_backward_goto: FxHashMap<usize, usize>,
    /// By the start of a function, what keeps it from being followed.
    pub obstacles: FxHashMap<usize, String>,
    /// What keeps the whole file from being followed.
    pub obstacle: Option<String>,
    /// The variables and functions that have an unknown attribute, which is named.
    hazards: FxHashMap<&'a str, String>,
    drafts: Vec<Draft>,
}

pub fn not_followed(what: &str) -> String {
    format!("it depends on {what}, which is not followed")
}

fn in_time(is_due: IsDue) -> Result<(), Error> {
    if is_due() { Err(Error(isat3_csyntax::OVERDUE.into())) } else { Ok(()) }
}

fn attributes_in(unit: &Unit, span: Span) -> &[Attribute] {
    let before = |offset| unit.attributes.partition_point(|attribute| attribute.span.start < offset);
    &unit.attributes[before(span.start)..before(span.end)]
}

impl<'a> Survey<'a> {
    pub fn of(source: &Source, unit: &'a Unit, is_due: IsDue) -> Result<Self, Error> {
        let (mut survey, pragmas) = (Survey::default(), Pragmas::of(source));
        unit.items.iter().for_each(|item| survey.note_hazards(source, unit, &item.node, item.span));
        let mut unknown = pragmas.unknown.iter().peekable();
        for item in &unit.items {
            let Statement::Function(function) = &item.node else { continue };
            in_time(is_due)?;
            let mut obstacle = unknown_attribute(source, attributes_in(unit, item.span));
            while let Some((offset, what)) = unknown.next_if(|pragma| pragma.0 < item.span.end) {
                if *offset < item.span.start { &mut survey.obstacle } else { &mut obstacle }
                    .get_or_insert(what.clone());
            }
            let within = function::survey(&mut survey, source, function, item.span.start)?;
            let obstacle = obstacle.or(within).or_else(|| survey.hazards.get(function.name()).cloned());
            survey.obstacles.extend(obstacle.map(|what| (item.span.start, what)));
        }
        survey.obstacle = survey.obstacle.take().or(unknown.next().map(|pragma| pragma.1.clone()));
        survey.finish_blocks(source, is_due)?;
        Ok(Survey { pragmas, ..survey })
    }

    fn note_hazards(&mut self, source: &Source, unit: &Unit, item: &'a Statement, span: Span) {
        let mut note = |name: Option<&'a str>, parts: &[Span]| {
            let what = parts.iter().find_map(|&part| unknown_attribute(source, attributes_in(unit, part)));
            self.hazards.extend(name.zip(what));
        };
        match item {
            Statement::Function(function) => {
                note(Some(function.name()), &[Span { end: function.body.span.start, ..span }])
            }
            Statement::Declaration(declaration) if declaration.specifiers.storage != Storage::Typedef => {
                for (declarator, _) in &declaration.items {
                    let end = declarator.attributes.iter().fold(declarator.span.end, |end, one| end.max(one.span.end));
                    note(declarator.name.as_deref(), &[declaration.specifiers.span, Span { end, ..declarator.span }]);
                }
            }
            _ => {}
        }
    }

    /// A block ends before a label that can be entered from outside it.
    fn finish_blocks(&mut self, source: &Source, is_due: IsDue) -> Result<(), Error> {
        let mut drafts = std::mem::take(&mut self.drafts);
        drafts.sort_by_key(|draft| (draft.span.start, std::cmp::Reverse(draft.span.end)));
        let mut around: Vec<(usize, usize)> = Vec::new();
        for (index, Draft { function, function_start, kind, keyword, opener, span }) in drafts.into_iter().enumerate() {
            in_time(is_due)?;
            let Span { start, end } = span;
            let is_way_in = |(_, switch): &(&usize, &Option<usize>)| switch.is_none_or(|switch| switch < start);
            let mut inside =
                self.labels.range(start + 1..end.max(start + 1)).take_while(|_| kind != BlockKind::Function);
            let end = inside.find(is_way_in).map_or(end, |(&label, _)| label);
            while around.pop_if(|outer| outer.1 <= start).is_some() {}
            let Placed { origin, extent, head_line } =
                origin::place(source, kind, keyword, opener, Span { start, end });
            self.blocks.push(Block {
                unit: 0,
                function,
                kind,
                extent,
                head_line,
                origin,
                parent: around.last().map(|outer| outer.0),
                obstacle: self.obstacles.get(&function_start).map(|what| not_followed(what)),
            });
            self.block_at.entry(opener).or_default().push((kind, index));
            around.push((index, end));
        }
        Ok(())
    }
}
