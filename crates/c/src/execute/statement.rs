//! Statements. A jump parks its paths until execution reaches their destination.

use lang_c::ast::{BinaryOperator, BlockItem, Expression, ForInitializer, Label, Statement, SwitchStatement};
use lang_c::span::Node;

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
        if self.is_dead() && !self.survey.has_label_in(statement.span) {
            return;
        }
        self.offset = statement.span.start;
        match &statement.node {
            Statement::Compound(items) => self.scoped(|executor| executor.items(items, statement.span.end)),
            Statement::Expression(expression) => expression.iter().for_each(|expression| _ = self.evaluate(expression)),
            Statement::Labeled(labelled) => {
                self.arrive(statement.span.start);
                self.execute(&labelled.node.statement);
            }
            Statement::If(branch) => {
                let condition = self.condition(&branch.node.condition);
                self.branch(condition, |executor, holds| {
                    let arm =
                        if holds { Some(&branch.node.then_statement) } else { branch.node.else_statement.as_ref() };
                    arm.map(|arm| executor.block(arm, BlockKind::Branch))
                });
            }
            Statement::Switch(switch) => self.switch(&switch.node, statement.span.start),
            Statement::While(repeated) => {
                self.run_loop(Some(&repeated.node.expression), &repeated.node.statement, None, None)
            }
            Statement::DoWhile(repeated) => {
                self.run_loop(None, &repeated.node.statement, None, Some(&repeated.node.expression))
            }
            Statement::For(Node { node: repeated, .. }) => self.scoped(|executor| {
                match &repeated.initializer.node {
                    ForInitializer::Expression(expression) => _ = executor.evaluate(expression),
                    ForInitializer::Declaration(declaration) => executor.declare(&declaration.node),
                    _ => {}
                }
                executor.run_loop(repeated.condition.as_deref(), &repeated.statement, repeated.step.as_deref(), None);
            }),
            Statement::Return(result) => self.give_back(result.as_deref()),
            Statement::Break | Statement::Continue => {
                let paths = self.leave();
                if statement.node == Statement::Break { &mut self.jumps.breaks } else { &mut self.jumps.continues }
                    .push(paths);
            }
            Statement::Goto(_) => {
                let (paths, label) = (self.leave(), self.survey.destinations.get(&statement.span.start).copied());
                self.jumps.to_labels.entry(label.unwrap_or(0)).or_default().push(paths);
                self.departures += 1;
            }
            Statement::Asm(_) => _ = self.unsupported(statement.span, "assembly"),
        }
    }

    /// The rest of a compound statement that ends at `end`. From a label that is jumped back to, it is a loop.
    fn items(&mut self, items: &'a [Node<BlockItem>], end: usize) {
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
            match &item.node {
                BlockItem::Declaration(declaration) => self.declare(&declaration.node),
                BlockItem::Statement(statement) => self.execute(statement),
                BlockItem::StaticAssert(_) => {}
            }
        }
    }

    fn arrive(&mut self, label: usize) {
        if self.survey.last_backward_goto.contains_key(&label) && !self.loop_labels.contains(&label) {
            let what = "a backward goto into a nested block";
            let known = State { guard: std::mem::replace(&mut self.state.guard, self.fold.yes), ..self.state.clone() };
            self.forget(self.fold.yes, what, |_, _| true);
            let any = self.guessed_variable(&Type::Opaque, what);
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

    fn switch(&mut self, switch: &'a SwitchStatement, start: usize) {
        let value = self.evaluate(&switch.expression);
        let ty = value.ty.promoted();
        let value = self.convert(value, &ty);
        self.breakable(|executor| {
            let mut default = None;
            for (label, case) in executor.survey.cases.get(&start).cloned().unwrap_or_default() {
                let condition = match case {
                    Label::Case(constant) => executor.matches(&BinaryOperator::Equals, &value, constant),
                    Label::CaseRange(range) => {
                        let low = executor.matches(&BinaryOperator::GreaterOrEqual, &value, &range.node.low);
                        let high = executor.matches(&BinaryOperator::LessOrEqual, &value, &range.node.high);
                        Condition { holds: executor.fold.and(low.holds, high.holds), ..low }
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
            executor.execute(&switch.statement);
        });
    }

    fn matches(&mut self, operator: &BinaryOperator, value: &Value, constant: &'a Node<Expression>) -> Condition {
        let constant = self.evaluate(constant);
        let constant = self.convert(constant, &value.ty);
        let result = self.binary(operator, value.clone(), constant);
        self.truth(&result)
    }

    /// GNU's `({ ...; value; })`
    pub(super) fn statement_value(&mut self, statement: &'a Node<Statement>) -> Value {
        let items = if let Statement::Compound(items) = &statement.node { &items[..] } else { &[] };
        self.scoped(|executor| match items.split_last() {
            Some((
                last @ Node {
                    node: BlockItem::Statement(Node { node: Statement::Expression(Some(result)), .. }), ..
                },
                leading,
            )) => {
                executor.items(leading, last.span.start);
                executor.visit(last.span.start, BlockKind::AfterJump);
                executor.evaluate(result)
            }
            _ => {
                executor.items(items, statement.span.end);
                executor.integer(Type::Void, 0)
            }
        })
    }
}
