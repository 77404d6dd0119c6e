//! Expressions. The operands of an operator are evaluated from left to right.

use isat3_csyntax::ast::{Binary, Expression, Node, Span, Unary};

use super::place::{Location, Place};
use super::{Lowerer, Value};
use crate::ir::{Arithmetic, Base, Comparison, Condition, ConditionId, Instruction, Label, Operand, Terminator};
use crate::survey::BlockKind;
use crate::types::Type;

const LONGEST_CONDITION: usize = 120;

/// An expression before any conversion.
pub enum Lowered {
    Place(Place),
    Value(Value),
}

type Tree<'a> = &'a Node<Expression>;

impl<'a> Lowerer<'a> {
    pub(super) fn evaluate(&mut self, expression: Tree<'a>) -> Value {
        let operand = self.operand(expression);
        self.value_of(operand)
    }

    pub(super) fn value_of(&mut self, operand: Lowered) -> Value {
        match operand {
            Lowered::Value(value) => value,
            Lowered::Place(place) => self.value_at(&place),
        }
    }

    pub(super) fn operand(&mut self, Node { node, span }: Tree<'a>) -> Lowered {
        self.offset = span.start;
        Lowered::Value(match node {
            Expression::Name(name) => return self.named(name),
            Expression::Number(number) => self.number(number),
            Expression::Character(text) => self.character(text).unwrap_or_else(|| self.unfollowed_constant()),
            Expression::String(text) => return Lowered::Place(self.string(Some(text))),
            Expression::Member(whole, name) => {
                let whole = self.place(whole);
                return Lowered::Place(self.member(whole, name));
            }
            Expression::Index(array, index) => return Lowered::Place(self.element(array, index, true)),
            Expression::Call(callee, arguments) => match &callee.node {
                Expression::Name(name) if name == "__builtin_choose_expr" => {
                    return self.choose_expression(*span, arguments);
                }
                _ => self.call(callee, arguments),
            },
            Expression::Unary(operator, operand) => return self.unary(*operator, operand),
            Expression::Step { operand, by, is_postfix } => {
                let place = self.place(operand);
                let old = self.value_at(&place);
                let old = if *is_postfix { self.detached(old) } else { old };
                let new = self.binary(*by, old.clone(), self.int(1));
                let new = self.assign(&place, new);
                if *is_postfix { old } else { new }
            }
            Expression::Binary(operator, left, right) => {
                let [left, right] = self.operands(left, right);
                self.binary(*operator, left, right)
            }
            Expression::Logical { is_and, left, right } => self.logical(*is_and, left, right),
            Expression::Assign(operator, left, right) => {
                let (place, mut value) = (self.place(left), self.evaluate(right));
                if let Some(operator) = operator {
                    let old = self.value_at(&place);
                    value = self.binary(*operator, old, value);
                }
                self.assign(&place, value)
            }
            Expression::Choice { test, yes, no, .. } => self.choice(test, yes.as_deref(), no),
            Expression::Comma(parts) => {
                parts.iter().map(|part| self.evaluate(part)).last().expect("a comma has operands")
            }
            Expression::Cast(ty, operand) => {
                let (ty, value) = (self.type_named(ty), self.evaluate(operand));
                self.convert(value, &ty.ty)
            }
            Expression::CompoundLiteral(ty, items) => return Lowered::Place(self.compound_literal(ty, items)),
            Expression::SizeOf(subject) => self.size_of(subject),
            Expression::AlignOf { subject, is_preferred } => self.alignment_of(subject, *is_preferred),
            Expression::OffsetOf(ty, path) => self.offset_of(ty, path),
            Expression::Statements(body) => self.statement_value(body),
            Expression::LabelAddress(name) => {
                Value { ty: Type::pointer(Type::Void), operand: self.label_address(name) }
            }
            Expression::Generic(control, arms) => return self.generic(*span, control, arms),
            Expression::Builtin(name, arguments) => self.builtin_with_types(name, arguments),
        })
    }

    /// Compilers may read a variable on the left after a call on the right, which may have changed it.
    fn operands(&mut self, left: Tree<'a>, right: Tree<'a>) -> [Value; 2] {
        let left = self.operand(left);
        let variable = match &left {
            Lowered::Place(place @ Place { location: Location::Memory(Operand::Address(..)), ty }) if !ty.volatile => {
                self.access(&ty.ty).map(|access| (place.clone(), access.scalar))
            }
            _ => None,
        };
        let (mut early, calls) = (self.value_of(left), self.code.calls);
        let right = self.evaluate(right);
        if let Some((place, scalar)) = variable.filter(|_| self.code.calls > calls) {
            let operands = [early.operand, self.value_at(&place).operand];
            early.operand = self.produce(|to| Instruction::Either { to, scalar, operands });
        }
        [early, right]
    }

    /// The same value, in a register that no assignment changes.
    pub(super) fn detached(&mut self, value: Value) -> Value {
        let (Some(access), Operand::Register(_)) = (self.access(&value.ty), value.operand) else { return value };
        Value {
            operand: self.produce(|to| Instruction::Copy { to, scalar: access.scalar, value: value.operand }),
            ..value
        }
    }

    fn unary(&mut self, operator: Unary, operand: Tree<'a>) -> Lowered {
        if matches!(operator, Unary::Address | Unary::Real | Unary::Imaginary) {
            let place = match (operator, &operand.node) {
                (Unary::Address, Expression::Index(array, index)) => self.element(array, index, false),
                _ => self.place(operand),
            };
            return match operator {
                Unary::Address => Lowered::Value(Value { operand: self.address(&place), ty: Type::pointer(place.ty) }),
                Unary::Real if place.ty.ty.is_number() => Lowered::Place(place),
                _ => Lowered::Place(self.unknown_part(place)),
            };
        }
        let value = self.evaluate(operand);
        Lowered::Value(match (operator, &value.ty) {
            (Unary::Dereference, _) => return Lowered::Place(self.dereference(value)),
            (Unary::Not, ty) if ty.is_scalar() => {
                let zero = self.zero(ty);
                self.compare(Comparison::Equal, value, zero)
            }
            (Unary::Not, _) => self.truth(value),
            (Unary::Minus, Type::Float(_)) => self.negate(value),
            (Unary::Plus, ty) => self.convert(value.clone(), &self.target.promoted(ty)),
            (_, Type::Float(_) | Type::Pointer(_)) => self.reject("this operator needs an integer"),
            (_, ty) => {
                let ty = Some(self.target.promoted(ty)).filter(Type::is_number).unwrap_or(self.target.int());
                self.compute(
                    Arithmetic::Subtract,
                    self.integer(ty, if operator == Unary::Minus { 0 } else { -1 }),
                    value,
                )
            }
        })
    }

    fn assign(&mut self, place: &Place, value: Value) -> Value {
        let value = self.convert(value, &place.ty.ty);
        self.store(place, &value);
        value
    }

    pub(super) fn condition(&mut self, text: String, offset: usize) -> ConditionId {
        let mut shown: String = text.chars().take(LONGEST_CONDITION).collect();
        shown.extend((shown.len() < text.len()).then_some('…'));
        let conditions = &mut self.linker.program.conditions;
        // A line of an included file would mean nothing in the report.
        let line =
            if self.unit.is_some() && self.source.is_in_main_file(offset) { self.source.line(offset) } else { 0 };
        conditions.push(Condition { unit: self.unit.unwrap_or(0), line, text: shown });
        conditions.len() as ConditionId - 1
    }

    pub(super) fn condition_at(&mut self, span: Span) -> ConditionId {
        self.condition(self.source.quote(span), span.start)
    }

    /// Closes the current block. The first label is for 0. Returns the outcome if it is a constant.
    pub(super) fn branch_on(&mut self, truth: Value, labels: [Label; 2], condition: ConditionId) -> Option<bool> {
        let outcome = truth.as_integer().map(|truth| truth != 0);
        self.code.close(match truth.operand {
            Operand::Register(test) => Terminator::Branch { test, labels, condition },
            _ => Terminator::Jump(labels[usize::from(outcome == Some(true))]),
        });
        outcome
    }

    /// The same for an expression, whose `&&`, `||` and `!` become jumps.
    pub(super) fn test(&mut self, expression: Tree<'a>, [no, yes]: [Label; 2]) -> Option<bool> {
        match &expression.node {
            Expression::Unary(Unary::Not, inner) => self.test(inner, [yes, no]).map(|outcome| !outcome),
            Expression::Logical { is_and, left, right } => {
                let second = self.code.label();
                let first = self.test(left, if *is_and { [no, second] } else { [second, yes] });
                self.code.place(second);
                let last = self.test(right, [no, yes]);
                first.and_then(|first| if first == *is_and { last } else { Some(first) })
            }
            node => {
                let value = self.evaluate(expression);
                use Binary::*;
                let is_truth = matches!(
                    node,
                    Expression::Binary(Less | Greater | LessOrEqual | GreaterOrEqual | Equals | NotEquals, ..)
                );
                let truth = if is_truth && value.ty.is_number() { value } else { self.truth(value) };
                let condition = self.condition_at(expression.span);
                self.branch_on(truth, [no, yes], condition)
            }
        }
    }

    fn logical(&mut self, is_and: bool, left: Tree<'a>, right: Tree<'a>) -> Value {
        let ([no, yes, second, end], to) = ([(); 4].map(|()| self.code.label()), self.code.register());
        let first = self.test(left, if is_and { [no, second] } else { [second, yes] });
        self.code.place(second);
        let last = self.test(right, [no, yes]);
        let scalar = self.access(&self.target.int()).expect("int is a scalar").scalar;
        for (label, truth) in [(yes, 1), (no, 0)] {
            self.code.place(label);
            self.emit(Instruction::Copy { to, scalar, value: Operand::Bits(truth) });
            self.code.close(Terminator::Jump(end));
        }
        self.code.place(end);
        let constant = first.and_then(|first| if first == is_and { last } else { Some(first) });
        constant.map_or(Value { ty: self.target.int(), operand: Operand::Register(to) }, |truth| self.int(truth.into()))
    }

    fn choice(&mut self, test: Tree<'a>, yes: Option<Tree<'a>>, no: Tree<'a>) -> Value {
        let ([otherwise, then, end], gate) = ([(); 3].map(|()| self.code.label()), self.condition_at(test.span));
        let tested = yes.is_none().then(|| self.evaluate(test));
        let outcome = match tested.clone() {
            Some(value) => {
                let truth = self.truth(value);
                self.branch_on(truth, [otherwise, then], gate)
            }
            None => self.test(test, [otherwise, then]),
        };
        // The type is known only after both arms, so each is left open until then.
        let arms = [(then, yes, true), (otherwise, Some(no), false)].map(|(label, arm, holds)| {
            self.code.place(label);
            arm.inspect(|arm| self.visit(arm.span.start, BlockKind::Choice, Some((gate, holds))));
            (
                arm.map(|arm| self.evaluate(arm)).or(tested.clone()).expect("the test stands in for a missing arm"),
                self.code.current,
            )
        });
        let (ty, to) = (self.common_type(&arms[0].0, &arms[1].0), self.code.register());
        let results = arms.map(|(value, label)| {
            self.code.current = label;
            let value = self.convert(value, &ty);
            if ty != Type::Void {
                let scalar = self.access(&ty).map_or(crate::ir::Scalar::Pointer, |access| access.scalar);
                self.emit(Instruction::Copy { to, scalar, value: value.operand });
            }
            self.code.close(Terminator::Jump(end));
            value
        });
        self.code.place(end);
        outcome.map_or(Value { ty, operand: Operand::Register(to) }, |holds| results[usize::from(!holds)].clone())
    }

    fn common_type(&self, first: &Value, second: &Value) -> Type {
        let is_null = |arm: &Value| arm.operand == Operand::Address(Base::Null, 0);
        match (&first.ty, &second.ty) {
            (Type::Pointer(a), Type::Pointer(b)) => {
                let takes_second =
                    if a.ty == Type::Void { is_null(first) } else { b.ty == Type::Void && !is_null(second) };
                Type::pointer(if takes_second { b.within(a) } else { a.within(b) })
            }
            (other @ (Type::Pointer(_) | Type::Record(_) | Type::Void), _)
            | (_, other @ (Type::Pointer(_) | Type::Void)) => other.clone(),
            (first, second) => self.target.common(first, second),
        }
    }
}
