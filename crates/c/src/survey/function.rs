//! The survey of one function.

use isat3_csyntax::ast::{Expression, Function, Label, Node, Span, Statement};
use isat3_csyntax::visit::{Visit, walk_expression, walk_statement};
use rustc_hash::FxHashMap;

use super::{BlockKind, Draft, Survey};
use crate::source::{Error, Source};
use crate::trust::{NO_RETURN, is_listed, is_unevaluated_builtin, is_unruly_function};

struct Surveyor<'a, 's> {
    source: &'s Source,
    survey: &'s mut Survey<'a>,
    function: (&'a str, usize),
    switches: Vec<usize>,
    named: FxHashMap<&'a str, usize>,
    /// A computed `goto` has no name.
    gotos: Vec<(usize, Option<&'a str>)>,
    /// The labels whose address is taken.
    addressed: Vec<(usize, &'a str)>,
    /// Jumps, loops and calls that do not return, so far.
    interruptions: usize,
    /// What belongs to translation is neither dead nor alive.
    is_muted: bool,
    obstacle: Option<String>,
}

/// Returns what keeps the function from being followed.
pub fn survey<'a>(
    survey: &mut Survey<'a>,
    source: &Source,
    function: &'a Function,
    start: usize,
) -> Result<Option<String>, Error> {
    let mut surveyor = Surveyor {
        source,
        survey,
        function: (function.name(), start),
        switches: Vec::new(),
        named: FxHashMap::default(),
        gotos: Vec::new(),
        addressed: Vec::new(),
        interruptions: 0,
        is_muted: false,
        obstacle: None,
    };
    surveyor.add_statement(BlockKind::Function, function.body.span.end - 1, &function.body);
    surveyor.statement(&function.body);
    let Surveyor { named, gotos, addressed, obstacle, .. } = surveyor;
    let find = |offset: usize, name: &str| {
        let written = name.split('#').next().unwrap_or(name);
        named.get(name).copied().ok_or_else(|| source.error(offset, &format!("there is no label '{written}'")))
    };
    let mut addressed = addressed.iter().map(|&(offset, name)| find(offset, name)).collect::<Result<Vec<_>, _>>()?;
    addressed.sort_unstable();
    addressed.dedup();
    for (goto, name) in gotos {
        let labels = name.map_or_else(|| Ok(addressed.clone()), |name| find(goto, name).map(|label| vec![label]))?;
        survey.last_backward_goto.extend(labels.iter().filter(|&&label| label < goto).map(|&label| (label, goto)));
        survey.destinations.entry(goto).or_default().extend(labels);
    }
    Ok(obstacle)
}

impl<'a> Surveyor<'a, '_> {
    /// `keyword` is where the construct is written. One from a system macro, such as `assert`, is not the user's.
    fn add(&mut self, kind: BlockKind, keyword: usize, opener: usize, span: Span) {
        let is_own = [keyword, span.start].iter().all(|&offset| self.source.is_in_main_file(offset));
        if is_own && !self.is_muted && !self.source.is_system(keyword) && !self.source.is_of_system_macro(keyword) {
            let (function, function_start) = (self.function.0.into(), self.function.1);
            self.survey.drafts.push(Draft { function, function_start, kind, keyword, opener, span });
        }
    }

    /// Braces are left out of the block, unless they are all there is.
    fn add_statement(&mut self, kind: BlockKind, keyword: usize, statement: &Node<Statement>) {
        let items = if let Statement::Compound(items) = &statement.node { &items[..] } else { &[] };
        let inner = items.first().zip(items.last()).map(|(first, last)| Span { end: last.span.end, ..first.span });
        if !items.first().is_some_and(is_labelled) || kind == BlockKind::Function {
            let span = inner.filter(|inner| self.source.is_in_main_file(inner.start)).unwrap_or(statement.span);
            self.add(kind, keyword, statement.span.start, span);
        }
    }

    fn items(&mut self, items: &'a [Node<Statement>], brace: usize) {
        let mut open: Option<(BlockKind, usize)> = None;
        let mut follows_jump = false;
        let close = |surveyor: &mut Self, open: Option<(BlockKind, usize)>, end| {
            open.map(|(kind, start)| surveyor.add(kind, brace, start, Span { start, end }))
        };
        for item in items {
            if is_labelled(item) || follows_jump && !matches!(item.node, Statement::Empty) {
                close(self, open, item.span.start);
                open = Some((if is_labelled(item) { BlockKind::Label } else { BlockKind::AfterJump }, item.span.start));
                follows_jump = false;
            }
            let before = self.interruptions;
            self.statement(item);
            follows_jump |= self.interruptions != before;
        }
        close(self, open, items.last().map_or(0, |last| last.span.end));
    }

    fn label(&mut self, label: &'a Label, start: usize) {
        let switch = self.switches.last().copied().filter(|_| !matches!(label, Label::Named(_)));
        self.survey.labels.insert(start, switch);
        match label {
            Label::Named(name) => _ = self.named.insert(name, start),
            case => self.survey.cases.entry(switch.unwrap_or(0)).or_default().push((start, case)),
        }
    }

    fn obstruct(&mut self, what: &str, offset: usize) {
        self.obstacle.get_or_insert_with(|| self.source.locate(what, offset));
    }
}

fn is_labelled(item: &Node<Statement>) -> bool {
    matches!(item.node, Statement::Labeled(..))
}

fn callee(expression: &Expression) -> Option<&str> {
    let Expression::Call(callee, _) = expression else { return None };
    if let Expression::Name(name) = &callee.node { Some(name) } else { None }
}

/// Clang's preprocessed files do not mark the text of system macros, so `assert` is known by its call.
fn fails_assertion(expression: &Expression) -> bool {
    callee(expression).is_some_and(|name| name.starts_with("__assert"))
}

impl<'a> Visit<'a> for Surveyor<'a, '_> {
    fn statement(&mut self, statement: &'a Node<Statement>) {
        use Statement::*;
        let start = statement.span.start;
        match &statement.node {
            Compound(items) => return self.items(items, start),
            If(_, _, Some(no)) if matches!(&no.node, Expression(call) if fails_assertion(&call.node)) => {}
            If(_, yes, no) => {
                [yes].into_iter().chain(no).for_each(|arm| self.add_statement(BlockKind::Branch, start, arm))
            }
            Loop(parts) => self.add_statement(BlockKind::LoopBody, start, &parts.body),
            Switch(..) => self.switches.push(start),
            Goto(name) => self.gotos.push((start, Some(name))),
            ComputedGoto(_) => self.gotos.push((start, None)),
            Asm { labels, .. } => self.gotos.extend(labels.iter().map(|name| (start, Some(name.as_str())))),
            Function(_) => self.obstruct("the nested function", start),
            Labeled(label, body) => {
                self.label(label, start);
                if is_labelled(body) {
                    self.add_statement(BlockKind::Label, start, body);
                }
            }
            _ => {}
        }
        let may_jump = matches!(&statement.node, Asm { labels, .. } if !labels.is_empty());
        let jumps = matches!(statement.node, Loop(_) | Goto(_) | ComputedGoto(_) | Continue | Break | Return(_));
        self.interruptions += usize::from(jumps || may_jump);
        walk_statement(self, &statement.node);
        if matches!(statement.node, Switch(..)) {
            self.switches.pop();
        }
    }

    fn expression(&mut self, expression: &'a Node<Expression>) {
        let (node, start) = (&expression.node, expression.span.start);
        match node {
            Expression::Name(name) => {
                self.interruptions += usize::from(is_listed(NO_RETURN, name) || name == "__VERIFIER_assume");
                self.obstacle = self.obstacle.take().or_else(|| self.survey.hazards.get(name.as_str()).cloned());
            }
            Expression::LabelAddress(name) => self.addressed.push((start, name)),
            Expression::Choice { mark, yes, no, .. } if !fails_assertion(&no.node) => {
                yes.iter().chain([no]).for_each(|arm| self.add(BlockKind::Choice, *mark, arm.span.start, arm.span))
            }
            _ => {}
        }
        match callee(node) {
            Some(name) if is_unevaluated_builtin(name) => return self.translated(|inner| walk_expression(inner, node)),
            Some(name) if is_unruly_function(name) => self.obstruct(&format!("the call of '{name}'"), start),
            _ => {}
        }
        walk_expression(self, node);
    }

    fn translated(&mut self, walk: impl FnOnce(&mut Self)) {
        let was_muted = std::mem::replace(&mut self.is_muted, true);
        walk(self);
        self.is_muted = was_muted;
    }
}
