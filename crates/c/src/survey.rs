//! What can be read off the syntax: the blocks to report, and where jumps go.

use std::collections::BTreeMap;

use lang_c::ast::{BlockItem, ConditionalExpression, Expression, FunctionDefinition, Label, Statement};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};
use rustc_hash::FxHashMap;

use crate::source::{Place, Source};
use crate::types::declared_name;

pub const NO_RETURN: [&str; 7] =
    ["abort", "exit", "_Exit", "__assert_fail", "__builtin_trap", "__builtin_abort", "__VERIFIER_error"];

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
    pub function: String,
    pub kind: BlockKind,
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    /// The innermost block around this one.
    pub parent: Option<usize>,
    pub(crate) span: Span,
    pub(crate) function_start: usize,
}

#[derive(Default)]
pub struct Survey<'a> {
    pub blocks: Vec<Block>,
    /// By the start of the node that opens the block.
    pub block_at: FxHashMap<(usize, BlockKind), usize>,
    /// Every label, with the start of the `switch` that it belongs to.
    pub labels: BTreeMap<usize, Option<usize>>,
    pub cases: FxHashMap<usize, Vec<(usize, &'a Label)>>,
    /// The label of each `goto`.
    pub destinations: FxHashMap<usize, usize>,
    /// For a label that is jumped back to, the last such `goto`.
    pub last_backward_goto: FxHashMap<usize, usize>,
}

struct Surveyor<'a, 's> {
    source: &'s Source,
    survey: Survey<'a>,
    function: (String, usize),
    switches: Vec<usize>,
    named: FxHashMap<&'a str, usize>,
    gotos: Vec<(usize, &'a str)>,
    /// Jumps, loops and calls that do not return, so far.
    interruptions: usize,
}

impl<'a> Survey<'a> {
    pub fn of(source: &Source, functions: &[&'a Node<FunctionDefinition>]) -> Result<Self, crate::Error> {
        let mut survey = Survey::default();
        for function in functions {
            let name = declared_name(&function.node.declarator.node).unwrap_or_default().to_owned();
            let mut surveyor = Surveyor {
                source,
                survey,
                function: (name, function.span.start),
                switches: Vec::new(),
                named: FxHashMap::default(),
                gotos: Vec::new(),
                interruptions: 0,
            };
            let body = &function.node.statement;
            surveyor.add_statement(BlockKind::Function, source.last_token(body.span), body);
            surveyor.visit_statement(&body.node, &body.span);
            survey = surveyor.survey;
            for (goto, name) in surveyor.gotos {
                let label = *surveyor
                    .named
                    .get(name)
                    .ok_or_else(|| source.error(goto, &format!("there is no label '{name}'")))?;
                survey.destinations.insert(goto, label);
                survey.last_backward_goto.extend((label < goto).then_some((label, goto)));
            }
        }
        survey.finish_blocks(source);
        Ok(survey)
    }

    pub fn has_label_in(&self, span: Span) -> bool {
        self.labels.range(span.start..span.end.max(span.start)).next().is_some()
    }

    /// A block ends before a label that can be entered from outside it.
    fn finish_blocks(&mut self, source: &Source) {
        let mut order: Vec<usize> = (0..self.blocks.len()).collect();
        order.sort_by_key(|&index| {
            (self.blocks[index].span.start, std::cmp::Reverse(self.blocks[index].span.end), index)
        });
        let mut around: Vec<(usize, usize)> = Vec::new();
        for index in order {
            let block = &mut self.blocks[index];
            let Span { start, end } = block.span;
            let is_way_in = |(_, switch): &(&usize, &Option<usize>)| {
                block.kind != BlockKind::Function && switch.is_none_or(|switch| switch < start)
            };
            let end = self.labels.range(start + 1..end.max(start + 1)).find(is_way_in).map_or(end, |(&label, _)| label);
            block.end_line = source.place(source.last_token(Span::span(start, end))).line.max(block.line);
            around.retain(|&(_, end)| end > start);
            block.parent = around.last().map(|outer| outer.0);
            around.push((index, end));
        }
    }
}

impl<'a> Surveyor<'a, '_> {
    /// `keyword` is where the construct is written. One from a system macro, such as `assert`, is not the user's.
    fn add(&mut self, kind: BlockKind, keyword: usize, opener: usize, span: Span) {
        if self.source.is_in_main_file(keyword) && !self.source.is_system(keyword) {
            let (Place { file, line, column }, (function, function_start)) =
                (self.source.place(span.start), self.function.clone());
            self.survey.block_at.insert((opener, kind), self.survey.blocks.len());
            self.survey.blocks.push(Block {
                function,
                kind,
                file: file.into(),
                line,
                column,
                end_line: line,
                parent: None,
                span,
                function_start,
            });
        }
    }

    /// Braces are left out of the block, unless they are all there is.
    fn add_statement(&mut self, kind: BlockKind, keyword: usize, statement: &Node<Statement>) {
        let items = if let Statement::Compound(items) = &statement.node { &items[..] } else { &[] };
        let inner = items.first().zip(items.last()).map(|(first, last)| Span::span(first.span.start, last.span.end));
        let starts_with_label = items.first().is_some_and(is_labelled);
        if !starts_with_label || kind == BlockKind::Function {
            self.add(kind, keyword, statement.span.start, inner.unwrap_or(statement.span));
        }
    }

    fn visit_items(&mut self, items: &'a [Node<BlockItem>], brace: usize) {
        let mut open: Option<(BlockKind, usize)> = None;
        let mut follows_jump = false;
        let close = |surveyor: &mut Self, open: Option<(BlockKind, usize)>, end| {
            open.map(|(kind, start)| surveyor.add(kind, brace, start, Span::span(start, end)))
        };
        for item in items {
            let is_empty = matches!(&item.node, BlockItem::Statement(statement) if matches!(statement.node, Statement::Expression(None)));
            if is_labelled(item) || follows_jump && !is_empty {
                close(self, open, item.span.start);
                open = Some((if is_labelled(item) { BlockKind::Label } else { BlockKind::AfterJump }, item.span.start));
                follows_jump = false;
            }
            let before = self.interruptions;
            self.visit_block_item(&item.node, &item.span);
            follows_jump |= self.interruptions != before;
        }
        close(self, open, items.last().map_or(0, |last| last.span.end));
    }
}

fn is_labelled(item: &Node<BlockItem>) -> bool {
    matches!(&item.node, BlockItem::Statement(statement) if matches!(statement.node, Statement::Labeled(_)))
}

impl<'a> Visit<'a> for Surveyor<'a, '_> {
    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        let start = span.start;
        match statement {
            Statement::Compound(items) => return self.visit_items(items, start),
            Statement::If(branch) => {
                [&branch.node.then_statement]
                    .into_iter()
                    .chain(&branch.node.else_statement)
                    .for_each(|arm| self.add_statement(BlockKind::Branch, start, arm));
            }
            Statement::While(repeated) => self.add_statement(BlockKind::LoopBody, start, &repeated.node.statement),
            Statement::DoWhile(repeated) => self.add_statement(BlockKind::LoopBody, start, &repeated.node.statement),
            Statement::For(repeated) => self.add_statement(BlockKind::LoopBody, start, &repeated.node.statement),
            Statement::Switch(_) => self.switches.push(start),
            Statement::Goto(name) => self.gotos.push((start, &name.node.name)),
            Statement::Labeled(labelled) => {
                let switch =
                    self.switches.last().copied().filter(|_| !matches!(labelled.node.label.node, Label::Identifier(_)));
                self.survey.labels.insert(start, switch);
                match &labelled.node.label.node {
                    Label::Identifier(name) => _ = self.named.insert(&name.node.name, start),
                    case => self.survey.cases.entry(switch.unwrap_or(0)).or_default().push((start, case)),
                }
                if matches!(labelled.node.statement.node, Statement::Labeled(_)) {
                    self.add_statement(BlockKind::Label, start, &labelled.node.statement);
                }
            }
            _ => {}
        }
        let is_loop = matches!(statement, Statement::While(_) | Statement::DoWhile(_) | Statement::For(_));
        self.interruptions += usize::from(
            is_loop
                || matches!(
                    statement,
                    Statement::Goto(_) | Statement::Continue | Statement::Break | Statement::Return(_)
                ),
        );
        visit::visit_statement(self, statement, span);
        if matches!(statement, Statement::Switch(_)) {
            self.switches.pop();
        }
    }

    fn visit_conditional_expression(&mut self, choice: &'a ConditionalExpression, span: &'a Span) {
        let question_mark = self.source.text[..choice.then_expression.span.start].rfind('?').unwrap_or(span.start);
        for arm in [&choice.then_expression, &choice.else_expression] {
            self.add(BlockKind::Choice, question_mark, arm.span.start, arm.span);
        }
        visit::visit_conditional_expression(self, choice, span);
    }

    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        match expression {
            // Never evaluated, and so neither dead nor alive.
            Expression::SizeOfVal(_) | Expression::SizeOfTy(_) => return,
            Expression::Identifier(name) => {
                self.interruptions +=
                    usize::from(NO_RETURN.contains(&&*name.node.name) || name.node.name == "__VERIFIER_assume")
            }
            _ => {}
        }
        visit::visit_expression(self, expression, span);
    }
}
