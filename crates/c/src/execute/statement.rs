//! Statements. A jump parks its paths until execution reaches their destination.

use isat3_csyntax::ast::{Binary, Expression, Label, Node, Statement};

use super::state::{Condition, State};
use super::{Executor, Value};
use crate::survey::BlockKind;
use crate::types::Type;

impl<'a> Executor<'a> {
    pub(super) fn block(&mut self, statement: &'a Node<Statement>, kind: BlockKind) {
        self.visit(statement.span.start, kind);
        self.execute(statement);
    }

    fn execute(&mut self, statement: &'a Node<Statement>) {
        // A declaration that is jumped over still declares its names.
        let matters = matches!(statement.node, Statement::Declaration(_)) || self.survey.has_label_in(statement.span);
        if self.must_stop() || self.is_dead() && !matters {
            return;
        }
        let Node { node, span } = statement;
        (self.offset, self.depth) = (span.start, self.depth + 1);
        match node {
            // A function with a nested one is not executed.
            Statement::Empty | Statement::Function(_) => {}
            Statement::Declaration(declaration) => self.declare(declaration),
            Statement::Compound(items) => self.scoped(|executor| executor.items(items, span.end)),
            Statement::Expression(expression) => _ = self.evaluate(expression),
            Statement::Labeled(_, body) => {
                self.arrive(span.start);
                self.execute(body);
            }
            Statement::If(test, yes, no) => {
                let condition = self.condition(test);
                self.branch(condition, |executor, holds| {
                    (if holds { Some(yes) } else { no.as_ref() }).map(|arm| executor.block(arm, BlockKind::Branch))
                });
            }
            Statement::Switch(value, body) => self.switch(value, body, span.start),
            Statement::Loop(parts) => self.scoped(|executor| {
                parts.start.iter().for_each(|start| executor.execute(start));
                executor.run_loop(parts);
            }),
            Statement::Return(result) => self.give_back(result.as_deref()),
            Statement::Break | Statement::Continue => {
                let paths = self.leave();
                if matches!(node, Statement::Break) { &mut self.jumps.breaks } else { &mut self.jumps.continues }
                    .push(paths);
            }
            Statement::Goto(_) => self.jump(span.start, None),
            Statement::ComputedGoto(target) => {
                self.evaluate(target);
                self.jump(span.start, Some("a computed goto"));
                self.leave();
            }
            Statement::Asm { labels, .. } => {
                self.unsupported(*span, "assembly");
                if !labels.is_empty() {
                    self.jump(span.start, Some("a jump from assembly"));
                }
            }
        }
        self.depth -= 1;
    }

    /// Parks the paths at their label. If that is a `guess`, some go to each label, and the rest stay.
    fn jump(&mut self, start: usize, guess: Option<&str>) {
        for label in self.survey.destinations.get(&start).cloned().unwrap_or_default() {
            let holds = guess.map_or(self.fold.yes, |what| self.guessed_truth(what));
            let others =
                self.split(Condition { holds, taint: if guess.is_some() { self.fold.yes } else { self.fold.no } });
            self.jumps.to_labels.entry(label).or_default().push(std::mem::replace(&mut self.state, others));
        }
        self.departures += 1;
    }

    /// The rest of a compound statement that ends at `end`. From a label that is jumped back to, it is a loop.
    fn items(&mut self, items: &'a [Node<Statement>], end: usize) {
        for (index, item) in items.iter().enumerate() {
            let start = item.span.start;
            if self.survey.last_backward_goto.get(&start).is_some_and(|&goto| goto < end)
                && self.loop_labels.insert(start)
            {
                self.goto_loop(start, &mut |executor| executor.items(&items[index..], end));
                self.loop_labels.remove(&start);
                return;
            }
            self.visit(start, BlockKind::AfterJump);
            self.execute(item);
        }
    }

    fn arrive(&mut self, label: usize) {
        if self.survey.last_backward_goto.contains_key(&label) && !self.loop_labels.contains(&label) {
            let what = "a backward goto into a nested block";
            let known = State { guard: std::mem::replace(&mut self.state.guard, self.fold.yes), ..self.state.clone() };
            self.forget(self.fold.yes, what, |_, _| true);
            let any = self.guessed_truth(what);
            // Any state can be here. The known paths stay as the other choice, for witnesses.
            (self.state.guard, self.state.doubt) = (any, self.fold.yes);
            let known = State { guard: self.fold.and_not(known.guard, any), ..known };
            self.join([known]);
            self.departures += 1;
        }
        let waiting = self.jumps.to_labels.remove(&label).unwrap_or_default();
        self.departures += usize::from(self.survey.labels.get(&label) == Some(&None));
        self.join(waiting);
        self.visit(label, BlockKind::Label);
    }

    /// Runs a construct that `break` leaves. If every path that entered comes out, the guard is as it was.
    pub(super) fn breakable(&mut self, body: impl FnOnce(&mut Self)) {
        let counts =
            |executor: &Self| (executor.departures, executor.jumps.continues.len(), executor.jumps.returns.len());
        let (guard, before, outer) = (self.state.guard, counts(self), std::mem::take(&mut self.jumps.breaks));
        body(self);
        let breaks = std::mem::replace(&mut self.jumps.breaks, outer);
        self.join(breaks);
        if counts(self) == before && !self.is_dead() {
            self.state.guard = guard;
        }
    }

    fn switch(&mut self, value: &'a Node<Expression>, body: &'a Node<Statement>, start: usize) {
        let value = self.evaluate(value);
        let ty = self.target.promoted(&value.ty);
        let value = self.convert(value, &ty);
        self.breakable(|executor| {
            let mut default = None;
            for (label, case) in executor.survey.cases.get(&start).cloned().unwrap_or_default() {
                let condition = match case {
                    Label::Case(constant, None) => executor.matches(Binary::Equals, &value, constant),
                    Label::Case(low, Some(high)) => {
                        let low = executor.matches(Binary::GreaterOrEqual, &value, low);
                        let high = executor.matches(Binary::LessOrEqual, &value, high);
                        Condition {
                            holds: executor.fold.and(low.holds, high.holds),
                            taint: executor.fold.or(low.taint, high.taint),
                        }
                    }
                    _ => {
                        default = Some(label);
                        continue;
                    }
                };
                let others = executor.split(condition);
                executor.jumps.to_labels.insert(label, vec![std::mem::replace(&mut executor.state, others)]);
            }
            let unmatched = executor.leave();
            default
                .map_or(&mut executor.jumps.breaks, |label| executor.jumps.to_labels.entry(label).or_default())
                .push(unmatched);
            executor.execute(body);
        });
    }

    fn matches(&mut self, operator: Binary, value: &Value, constant: &'a Node<Expression>) -> Condition {
        let constant = self.evaluate(constant);
        let constant = self.convert(constant, &value.ty);
        let result = self.binary(operator, value.clone(), constant);
        self.truth(&result)
    }

    /// GNU's `({ ...; value; })`
    pub(super) fn statement_value(&mut self, statement: &'a Node<Statement>) -> Value {
        let items = if let Statement::Compound(items) = &statement.node { &items[..] } else { &[] };
        self.scoped(|executor| match items.split_last() {
            Some((last @ Node { node: Statement::Expression(result), .. }, leading)) => {
                executor.items(leading, last.span.start);
                executor.visit(last.span.start, BlockKind::AfterJump);
                executor.evaluate(result)
            }
            _ => {
                executor.items(items, statement.span.end);
                match items.last().map(|last| &last.node) {
                    Some(Statement::Labeled(..)) => executor.unsupported(statement.span, "a value after a label"),
                    _ => executor.integer(Type::Void, 0),
                }
            }
        })
    }
}
