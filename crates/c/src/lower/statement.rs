//! Statements.

use isat3_csyntax::ast::{self, Expression, Loop, Node, Statement};

use super::{Lowerer, Value};
use crate::ir::{Comparison, ConditionId, Label, Operand, Terminator};
use crate::survey::BlockKind;
use crate::types::Type;

impl<'a> Lowerer<'a> {
    pub(super) fn block(&mut self, statement: &'a Node<Statement>, kind: BlockKind, gate: Option<(ConditionId, bool)>) {
        self.visit(statement.span.start, kind, gate);
        self.statement(statement);
    }

    fn statement(&mut self, Node { node, span }: &'a Node<Statement>) {
        if self.error.is_some() || (self.is_due)() {
            self.error.get_or_insert(crate::Error(isat3_csyntax::OVERDUE.into()));
            return;
        }
        self.offset = span.start;
        match node {
            // A function with a nested one is not lowered.
            Statement::Empty | Statement::Function(_) => {}
            Statement::Declaration(declaration) => self.declare(declaration),
            Statement::Compound(items) => self.scoped(|lowerer| lowerer.items(items)),
            Statement::Expression(expression) => _ = self.evaluate(expression),
            Statement::Labeled(_, body) => {
                let label = self.code.label_at(span.start);
                self.code.fall_into(label);
                let gate =
                    self.block_at(span.start, BlockKind::Label).and_then(|block| self.linker.program.gates[block]);
                self.visit(span.start, BlockKind::Label, gate);
                self.statement(body);
            }
            Statement::If(test, yes, no) => {
                let ([otherwise, then, end], gate) =
                    ([(); 3].map(|()| self.code.label()), self.condition_at(test.span));
                self.test(test, [otherwise, then]);
                for (label, arm, holds) in [(then, Some(yes), true), (otherwise, no.as_ref(), false)] {
                    self.code.place(label);
                    arm.inspect(|arm| self.block(arm, BlockKind::Branch, Some((gate, holds))));
                    self.code.close(Terminator::Jump(end));
                }
                self.code.place(end);
            }
            Statement::Switch(value, body) => self.switch(value, body, span.start),
            Statement::Loop(parts) => self.scoped(|lowerer| lowerer.repeat(parts)),
            Statement::Return(result) => {
                let value = result.as_ref().map(|result| self.evaluate(result));
                let value = value.map(|value| self.convert(value, &self.code.result.clone()));
                self.code
                    .leave(Terminator::Return(value.filter(|value| value.ty != Type::Void).map(|value| value.operand)));
            }
            Statement::Break | Statement::Continue => {
                match if matches!(node, Statement::Break) { self.code.breaks } else { self.code.continues } {
                    Some(label) => self.code.leave(Terminator::Jump(label)),
                    None => _ = self.obstruct("a jump that leaves no loop"),
                }
            }
            Statement::Goto(_) => self
                .destinations(span.start)
                .into_iter()
                .for_each(|(_, label)| self.code.leave(Terminator::Jump(label))),
            Statement::ComputedGoto(target) => {
                let target = self.evaluate(target);
                for (start, label) in self.destinations(span.start) {
                    let address = Value { ty: Type::pointer(Type::Void), operand: self.address_of_label(start) };
                    let is_it = self.compare(Comparison::Equal, target.clone(), address);
                    self.jump_if(is_it, label, "a computed goto".into());
                }
                self.code.leave(Terminator::Stop);
            }
            Statement::Asm { operands, .. } => {
                self.assembly(*span, operands);
                for (_, label) in self.destinations(span.start) {
                    let choice = self.guess(&Type::Bool, "a jump from assembly");
                    let jumps = self.truth(choice);
                    self.jump_if(jumps, label, "a jump from assembly".into());
                }
            }
        }
    }

    fn items(&mut self, items: &'a [Node<Statement>]) {
        items.iter().for_each(|item| self.block(item, BlockKind::AfterJump, None));
    }

    /// Where the jump at this offset may lead: the start of each labelled statement, with its label.
    fn destinations(&mut self, jump: usize) -> Vec<(usize, Label)> {
        let starts = self.survey.destinations.get(&jump).cloned().unwrap_or_default();
        starts.into_iter().map(|start| (start, self.code.label_at(start))).collect()
    }

    pub(super) fn label_address(&mut self, name: &str) -> Operand {
        match self.symbols.named_labels.get(name) {
            Some(&start) => self.address_of_label(start),
            None => self.obstruct("the address of a label"),
        }
    }

    fn address_of_label(&mut self, start: usize) -> Operand {
        let base = self.symbols.label_addresses.get(&start).copied().unwrap_or_else(|| self.marker());
        Operand::Address(*self.symbols.label_addresses.entry(start).or_insert(base), 0)
    }

    fn jump_if(&mut self, truth: Value, label: Label, text: String) -> ConditionId {
        let (next, condition) = (self.code.label(), self.condition(text, self.offset));
        self.branch_on(truth, [next, label], condition);
        self.code.place(next);
        condition
    }

    fn repeat(&mut self, Loop { start, test_before, body, step, test_after }: &'a Loop) {
        start.iter().for_each(|start| self.statement(start));
        let [head, inside, next, end] = [(); 4].map(|()| self.code.label());
        self.code.fall_into(head);
        match test_before {
            Some(test) => _ = self.test(test, [end, inside]),
            None => self.code.close(Terminator::Jump(inside)),
        }
        self.code.place(inside);
        let (outer, gate) = ((self.code.breaks.replace(end), self.code.continues.replace(next)), test_before.as_ref());
        let gate = gate.map(|test| (self.condition_at(test.span), true));
        self.block(body, BlockKind::LoopBody, gate);
        (self.code.breaks, self.code.continues) = outer;
        self.code.fall_into(next);
        step.iter().for_each(|step| _ = self.evaluate(step));
        match test_after {
            Some(test) => _ = self.test(test, [end, head]),
            None => self.code.close(Terminator::Jump(head)),
        }
        self.code.place(end);
    }

    fn switch(&mut self, subject: &'a Node<Expression>, body: &'a Node<Statement>, start: usize) {
        let value = self.evaluate(subject);
        let value = self.convert(value.clone(), &self.target.promoted(&value.ty));
        let (end, text) = (self.code.label(), self.source.spelling(subject.span));
        let mut default = end;
        for (place, case) in self.survey.cases.get(&start).cloned().unwrap_or_default() {
            let (label, next) = (self.code.label_at(place), self.code.label());
            let ast::Label::Case(first, last) = case else {
                default = label;
                continue;
            };
            if let Some(last) = last {
                let is_below = self.compare_with_case(Comparison::LessOrEqual, &value, last);
                let (within, condition) = (self.code.label(), self.condition_at(last.span));
                self.branch_on(is_below, [next, within], condition);
                self.code.place(within);
            }
            let (comparison, symbol) = if last.is_some() { (Comparison::Less, "<") } else { (Comparison::Equal, "==") };
            let truth = self.compare_with_case(comparison, &value, first);
            let condition = self.condition(format!("{text} {symbol} {}", self.source.spelling(first.span)), place);
            self.branch_on(truth, if last.is_some() { [label, next] } else { [next, label] }, condition);
            self.code.place(next);
            self.block_at(place, BlockKind::Label)
                .into_iter()
                .for_each(|block| self.linker.program.gates[block] = Some((condition, last.is_none())));
        }
        self.code.leave(Terminator::Jump(default));
        let outer = self.code.breaks.replace(end);
        self.statement(body);
        self.code.breaks = outer;
        self.code.fall_into(end);
    }

    fn compare_with_case(&mut self, comparison: Comparison, value: &Value, case: &'a Node<Expression>) -> Value {
        let constant = match self.constant(case) {
            Some(constant) if value.ty.word().is_some() => self.integer(value.ty.clone(), constant),
            _ => self.guess(&value.ty, "a case that is not known"),
        };
        let truth = self.compare(comparison, value.clone(), constant);
        if truth.ty.is_number() { truth } else { self.truth(truth) }
    }

    /// GNU's `({ ...; value; })`
    pub(super) fn statement_value(&mut self, statement: &'a Node<Statement>) -> Value {
        let items = if let Statement::Compound(items) = &statement.node { &items[..] } else { &[] };
        self.scoped(|lowerer| match items.split_last() {
            Some((last @ Node { node: Statement::Expression(result), .. }, leading)) => {
                lowerer.items(leading);
                lowerer.visit(last.span.start, BlockKind::AfterJump, None);
                let value = lowerer.evaluate(result);
                lowerer.detached(value)
            }
            _ => {
                lowerer.items(items);
                match items.last().map(|last| &last.node) {
                    Some(Statement::Labeled(..)) => {
                        lowerer.guess(&Type::opaque("a value after a label"), "a value after a label")
                    }
                    _ => lowerer.integer(Type::Void, 0),
                }
            }
        })
    }
}
