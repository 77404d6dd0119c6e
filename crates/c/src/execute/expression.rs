//! Expressions, evaluated from left to right.

use isat3_csyntax::ast::{Binary, Expression, Initializer, Node, Span, Storage, Typed, Unary};
use isat3_term::FloatOp;

use super::memory::Place;
use super::state::{Cell, Condition};
use super::{Executor, NULL, UNKNOWN, Value};
use crate::survey::BlockKind;
use crate::types::{Qualified, Type};

/// An expression before any conversion.
pub enum Operand {
    Place(Place),
    Value(Value),
}

type Tree<'a> = &'a Node<Expression>;

impl<'a> Executor<'a> {
    pub(super) fn evaluate(&mut self, expression: Tree<'a>) -> Value {
        let operand = self.operand(expression);
        self.value_of(operand)
    }

    pub(super) fn value_of(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Value(value) => value,
            Operand::Place(place) => self.value_at(&place),
        }
    }

    pub(super) fn condition(&mut self, expression: Tree<'a>) -> Condition {
        let value = self.evaluate(expression);
        self.truth(&value)
    }

    pub(super) fn operand(&mut self, expression: Tree<'a>) -> Operand {
        if self.must_stop() {
            return Operand::Value(self.int(0));
        }
        (self.offset, self.depth) = (expression.span.start, self.depth + 1);
        let operand = self.dispatch(expression);
        self.depth -= 1;
        operand
    }

    fn dispatch(&mut self, Node { node, span }: Tree<'a>) -> Operand {
        Operand::Value(match node {
            Expression::Name(name) => return self.named(name),
            Expression::Number(number) => self.number(number),
            Expression::Character(text) => self.character(text).unwrap_or_else(|| self.unfollowed_constant()),
            Expression::String(text) => return Operand::Place(self.string(Some(text))),
            Expression::Member(whole, name) => {
                let whole = self.place(whole);
                return Operand::Place(self.member(whole, name));
            }
            Expression::Index(array, index) => return Operand::Place(self.element(array, index)),
            Expression::Call(callee, arguments) => match &callee.node {
                Expression::Name(name) if name == "__builtin_choose_expr" => {
                    return self.choose_expression(*span, arguments);
                }
                _ => self.call(callee, arguments),
            },
            Expression::Unary(operator, operand) => return self.unary(*operator, operand),
            Expression::Step { operand, by, is_postfix } => {
                let (place, one) = (self.place(operand), self.int(1));
                let old = self.load(&place);
                let new = self.binary(*by, old.clone(), one);
                let new = self.assign(&place, new);
                if *is_postfix { old } else { new }
            }
            Expression::Binary(operator, left, right) => {
                let (left, right) = (self.evaluate(left), self.evaluate(right));
                self.binary(*operator, left, right)
            }
            Expression::Logical { is_and, left, right } => self.logical(*is_and, left, right),
            Expression::Assign(operator, left, right) => {
                let (place, mut value) = (self.place(left), self.evaluate(right));
                if let Some(operator) = operator {
                    let old = self.load(&place);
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
            Expression::CompoundLiteral(ty, items) => return Operand::Place(self.compound_literal(*span, ty, items)),
            Expression::SizeOf(subject) => self.size_of(subject),
            Expression::AlignOf { subject, is_preferred } => self.alignment_of(subject, *is_preferred),
            Expression::OffsetOf(ty, path) => self.offset_of(ty, path),
            Expression::Statements(body) => self.statement_value(body),
            Expression::LabelAddress(_) => {
                Value { ty: Type::pointer(Type::Void), cells: vec![self.pointer_to(UNKNOWN)] }
            }
            Expression::Generic(control, arms) => return self.generic(*span, control, arms),
            Expression::Builtin(name, arguments) => self.builtin_with_types(name, arguments),
        })
    }

    fn compound_literal(&mut self, span: Span, name: &'a Typed, items: &'a Node<Initializer>) -> Place {
        let ty = self.type_named(name);
        let value = self.initial_value(&ty.ty, Some(items));
        // A static one keeps what earlier calls wrote.
        let volatile = ty.volatile || name.specifiers.storage == Storage::Static;
        self.temporary(span, Qualified { ty: value.ty.clone(), volatile, ..ty }, value)
    }

    fn unary(&mut self, operator: Unary, operand: Tree<'a>) -> Operand {
        if matches!(operator, Unary::Address | Unary::Real | Unary::Imaginary) {
            let place = self.place(operand);
            return match operator {
                Unary::Address => {
                    Operand::Value(Value { cells: vec![self.address(&place)], ty: Type::pointer(place.ty) })
                }
                Unary::Real if place.ty.ty.is_number() => Operand::Place(place),
                _ => Operand::Place(self.unknown_part(place)),
            };
        }
        let mut value = self.evaluate(operand);
        Operand::Value(match (operator, &value.ty) {
            (Unary::Dereference, _) => return Operand::Place(self.dereference(value)),
            (Unary::Not, _) => self.logical_not(&value),
            (Unary::Minus, Type::Float(_)) => {
                value.cells[0].term = self.fold.float(FloatOp::Neg, &[value.cells[0].term]);
                value
            }
            (Unary::Plus, ty) => self.convert(value.clone(), &self.target.promoted(ty)),
            (_, Type::Float(_) | Type::Pointer(_)) => self.reject("this operator needs an integer"),
            (_, ty) => {
                let minuend = self.int(if operator == Unary::Minus { 0 } else { -1 });
                let ty = self.target.promoted(ty);
                let minuend = if ty.is_number() { self.convert(minuend, &ty) } else { minuend };
                self.binary(Binary::Minus, minuend, value)
            }
        })
    }

    fn assign(&mut self, place: &Place, value: Value) -> Value {
        let value = self.convert(value, &place.ty.ty);
        self.store(place, &value);
        value
    }

    fn logical(&mut self, is_and: bool, left: Tree<'a>, right: Tree<'a>) -> Value {
        let first = self.condition(left);
        let seconds = self.branch(first, |executor, holds| (holds == is_and).then(|| executor.condition(right)));
        let second = seconds[0].or(seconds[1]).expect("one arm evaluates it");
        let (holds, matters) = if is_and {
            (self.fold.and(first.holds, second.holds), first.holds)
        } else {
            (self.fold.or(first.holds, second.holds), self.fold.not(first.holds))
        };
        let later_taint = self.fold.and(matters, second.taint);
        let taint = self.fold.or(first.taint, later_taint);
        self.flag(Condition { holds, taint })
    }

    fn choice(&mut self, test: Tree<'a>, yes: Option<Tree<'a>>, no: Tree<'a>) -> Value {
        let tested = self.evaluate(test);
        let condition = self.truth(&tested);
        let arms = self.branch(condition, |executor, holds| {
            let Some(arm) = (if holds { yes } else { Some(no) }) else { return tested.clone() };
            executor.visit(arm.span.start, BlockKind::Choice);
            executor.evaluate(arm)
        });
        let is_null =
            |arm: &Value| arm.cells.iter().flat_map(|cell| &cell.pointee).all(|to| *to.targets == [NULL].into());
        let ty = match (&arms[0].ty, &arms[1].ty) {
            (Type::Pointer(a), Type::Pointer(b)) => {
                let takes_second =
                    if a.ty == Type::Void { is_null(&arms[0]) } else { b.ty == Type::Void && !is_null(&arms[1]) };
                Type::pointer(if takes_second { b.within(a) } else { a.within(b) })
            }
            (other @ (Type::Pointer(_) | Type::Record(_) | Type::Void), _)
            | (_, other @ (Type::Pointer(_) | Type::Void)) => other.clone(),
            (first, second) => self.target.common(first, second),
        };
        let [yes, no] = arms.map(|arm| self.convert(arm, &ty).cells);
        let mut cells: Vec<Cell> = yes.iter().zip(&no).map(|(yes, no)| self.choose(condition.holds, yes, no)).collect();
        cells.iter_mut().for_each(|cell| cell.taint = self.fold.or(cell.taint, condition.taint));
        Value { ty, cells }
    }
}
