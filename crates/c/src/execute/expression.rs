//! Expressions, evaluated from left to right.

use std::rc::Rc;

use isat3_term::{FloatOp, Op};
use lang_c::ast::BinaryOperator::*;
use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, ConditionalExpression, Expression, MemberOperator, UnaryOperator,
    UnaryOperatorExpression,
};
use lang_c::span::{Node, Span};

use super::memory::Place;
use super::state::{Cell, Condition};
use super::{Executor, Meaning, Storage, UNKNOWN, Value};
use crate::survey::BlockKind;
use crate::types::{INT, LONG, Qualified, SIZE, Type};

/// An expression before any conversion.
enum Operand {
    Place(Place),
    Value(Value),
}

impl<'a> Executor<'a> {
    pub(super) fn evaluate(&mut self, expression: &'a Node<Expression>) -> Value {
        match self.operand(expression) {
            Operand::Value(value) => value,
            Operand::Place(place) => self.value_at(&place),
        }
    }

    pub(super) fn condition(&mut self, expression: &'a Node<Expression>) -> Condition {
        let value = self.evaluate(expression);
        self.truth(&value)
    }

    pub(super) fn type_of(&mut self, expression: &'a Node<Expression>) -> Qualified {
        let state = self.leave();
        let ty = match self.operand(expression) {
            Operand::Place(place) => place.ty,
            Operand::Value(_) if matches!(expression.node, Expression::StringLiteral(_)) => Type::Opaque.into(),
            Operand::Value(value) => value.ty.into(),
        };
        self.state = state;
        ty
    }

    fn value_at(&mut self, place: &Place) -> Value {
        let target = match &place.ty.ty {
            Type::Array(element, _) => element.within(&place.ty),
            Type::Function(_) => place.ty.clone(),
            _ => return self.load(place),
        };
        self.address(place, target)
    }

    fn address(&mut self, place: &Place, target: Qualified) -> Value {
        Value { ty: Type::Pointer(target.into()), cells: vec![place.address.clone()] }
    }

    /// A value that is used as an object gets a temporary one.
    fn place(&mut self, expression: &'a Node<Expression>) -> Place {
        match self.operand(expression) {
            Operand::Place(place) => place,
            Operand::Value(value) => self.temporary(expression.span, value),
        }
    }

    fn temporary(&mut self, span: Span, value: Value) -> Place {
        let (offset, ty) = (std::mem::replace(&mut self.offset, span.end - 1), value.ty.into());
        let id = self.object_here("a temporary", &ty, Storage::Local);
        self.offset = offset;
        self.state.objects.insert(id, Rc::new(value.cells));
        if self.objects[id].ty == ty { self.place_of(id) } else { self.somewhere(ty) }
    }

    fn somewhere(&mut self, ty: Qualified) -> Place {
        Place { address: self.pointer_to(UNKNOWN), ty, is_wild: self.fold.no }
    }

    fn dereference(&mut self, pointer: Value) -> Place {
        match &pointer.ty {
            Type::Pointer(target) => {
                Place { address: pointer.cells[0].clone(), ty: (**target).clone(), is_wild: self.fold.no }
            }
            _ => self.somewhere(Type::Opaque.into()),
        }
    }

    fn operand(&mut self, expression: &'a Node<Expression>) -> Operand {
        self.offset = expression.span.start;
        Operand::Value(match &expression.node {
            Expression::Identifier(name) => return self.named(&name.node.name),
            Expression::Constant(constant) => self.literal(&constant.node),
            Expression::StringLiteral(_) => self.text(),
            Expression::Member(member) => {
                let whole = if member.node.operator.node == MemberOperator::Direct {
                    self.place(&member.node.expression)
                } else {
                    let pointer = self.evaluate(&member.node.expression);
                    self.dereference(pointer)
                };
                return Operand::Place(self.member_place(whole, &member.node.identifier.node.name));
            }
            Expression::Call(call) => self.call(&call.node),
            Expression::SizeOfTy(operand) => {
                let ty = self.type_named(&operand.node.0.node);
                self.size_of(&ty.ty)
            }
            Expression::SizeOfVal(operand) => {
                let ty = self.type_of(&operand.node.0);
                self.size_of(&ty.ty)
            }
            Expression::AlignOf(_) | Expression::OffsetOf(_) => self.guess(&SIZE, "an alignment or an offset"),
            Expression::UnaryOperator(unary) => return self.unary(&unary.node),
            Expression::Cast(cast) => {
                let (ty, value) = (self.type_named(&cast.node.type_name.node), self.evaluate(&cast.node.expression));
                self.convert(value, &ty.ty)
            }
            Expression::BinaryOperator(binary) if binary.node.operator.node == Index => {
                return Operand::Place(self.element(&binary.node));
            }
            Expression::BinaryOperator(binary) => self.infix(&binary.node),
            Expression::Conditional(choice) => self.choice(&choice.node),
            Expression::Comma(parts) => {
                parts.iter().map(|part| self.evaluate(part)).last().expect("a comma has operands")
            }
            Expression::Statement(statement) => self.statement_value(statement),
            Expression::CompoundLiteral(literal) => {
                let (ty, mut filling) = (self.type_named(&literal.node.type_name.node), Default::default());
                let is_followed = !self.call_stack.is_empty()
                    && self.cell_count(&ty.ty) > 0
                    && self.fill_list(&ty, 0, &literal.node.initializer_list, &mut filling).is_some();
                let value = if is_followed {
                    Value { cells: self.complete(&ty, filling), ty: ty.ty }
                } else {
                    self.unsupported(expression.span, "a compound literal")
                };
                return Operand::Place(self.temporary(expression.span, value));
            }
            Expression::GenericSelection(_) => self.unsupported(expression.span, "_Generic"),
            Expression::VaArg(_) => self.unsupported(expression.span, "va_arg"),
        })
    }

    fn text(&mut self) -> Value {
        let letter = Qualified::from(Type::Int(isat3_term::Word { width: 8, signed: true }));
        Value { ty: Type::Pointer(letter.into()), cells: vec![self.pointer_to(UNKNOWN)] }
    }

    fn size_of(&mut self, ty: &Type) -> Value {
        match self.layout(ty) {
            Some((size, _)) => self.integer(SIZE, size as i128),
            None => self.guess(&SIZE, "a size that is not known"),
        }
    }

    fn named(&mut self, name: &str) -> Operand {
        match self.meaning(name).cloned() {
            Some(Meaning::Object(id)) => Operand::Place(self.place_of(id)),
            Some(Meaning::Enumerator(value)) => Operand::Value(value),
            Some(Meaning::Function(ty)) => {
                self.knowledge.callbacks.insert(name.into());
                Operand::Place(self.somewhere(ty.into()))
            }
            _ if ["__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"].contains(&name) => Operand::Value(self.text()),
            _ => Operand::Value(self.reject(&format!("'{name}' is not declared"))),
        }
    }

    fn member_place(&mut self, whole: Place, name: &str) -> Place {
        match self.member(&whole.ty, name) {
            Some((offset, ty)) => Place {
                address: Cell { term: self.fold.with_number(Op::Add, whole.address.term, offset), ..whole.address },
                ty,
                ..whole
            },
            None if whole.ty.ty == Type::Opaque => whole,
            None => {
                // Perhaps the member of an anonymous union.
                self.leak(&whole.address);
                self.somewhere(Type::Opaque.into())
            }
        }
    }

    fn element(&mut self, indexing: &'a BinaryOperatorExpression) -> Place {
        let (base, length, was_wild) = match self.operand(&indexing.lhs) {
            Operand::Place(place) => (
                self.value_at(&place),
                if let Type::Array(_, length @ 1..) = place.ty.ty { Some(length) } else { None },
                place.is_wild,
            ),
            Operand::Value(value) => (value, None, self.fold.no),
        };
        let index = self.evaluate(&indexing.rhs);
        let position = self.convert(index.clone(), &if length.is_some() { LONG } else { Type::Void }).cells[0].term;
        let is_inside = length.map_or(self.fold.yes, |length| self.fold.is_index(position, length));
        let (pointer, is_outside) = (self.binary(&Plus, base, index), self.fold.not(is_inside));
        Place { is_wild: self.fold.or(was_wild, is_outside), ..self.dereference(pointer) }
    }

    fn unary(&mut self, unary: &'a UnaryOperatorExpression) -> Operand {
        let operator = &unary.operator.node;
        Operand::Value(match operator {
            UnaryOperator::Address => {
                let place = self.place(&unary.operand);
                self.address(&place, place.ty.clone())
            }
            UnaryOperator::Indirection => {
                let pointer = self.evaluate(&unary.operand);
                return Operand::Place(self.dereference(pointer));
            }
            UnaryOperator::Plus | UnaryOperator::Minus | UnaryOperator::Complement | UnaryOperator::Negate => {
                let value = self.evaluate(&unary.operand);
                self.prefix(operator, value)
            }
            _ => {
                let (place, one) = (self.place(&unary.operand), self.integer(INT, 1));
                let old = self.load(&place);
                let rises = matches!(operator, UnaryOperator::PreIncrement | UnaryOperator::PostIncrement);
                let new = self.binary(if rises { &Plus } else { &Minus }, old.clone(), one);
                let new = self.assign(&place, new);
                if matches!(operator, UnaryOperator::PreIncrement | UnaryOperator::PreDecrement) { new } else { old }
            }
        })
    }

    fn prefix(&mut self, operator: &UnaryOperator, mut value: Value) -> Value {
        match (operator, &value.ty) {
            (UnaryOperator::Negate, _) => self.logical_not(&value),
            (UnaryOperator::Plus, ty) => self.convert(value.clone(), &ty.promoted()),
            (_, Type::Float(_)) => {
                value.cells[0].term = self.fold.float(FloatOp::Neg, &[value.cells[0].term]);
                value
            }
            _ => {
                let minuend = self.integer(INT, if *operator == UnaryOperator::Minus { 0 } else { -1 });
                self.binary(&Minus, minuend, value)
            }
        }
    }

    fn assign(&mut self, place: &Place, value: Value) -> Value {
        let value = self.convert(value, &place.ty.ty);
        self.store(place, &value);
        value
    }

    fn infix(&mut self, infix: &'a BinaryOperatorExpression) -> Value {
        let operator = &infix.operator.node;
        if matches!(operator, LogicalAnd | LogicalOr) {
            let (first, needs_second) = (self.condition(&infix.lhs), *operator == LogicalAnd);
            let seconds =
                self.branch(first, |executor, holds| (holds == needs_second).then(|| executor.condition(&infix.rhs)));
            let second = seconds[0].or(seconds[1]).expect("one arm evaluates it");
            let (holds, matters) = if needs_second {
                (self.fold.and(first.holds, second.holds), first.holds)
            } else {
                (self.fold.or(first.holds, second.holds), self.fold.not(first.holds))
            };
            let later_taint = self.fold.and(matters, second.taint);
            let taint = self.fold.or(first.taint, later_taint);
            return self.flag(Condition { holds, taint });
        }
        let combined = combining_operator(operator);
        if *operator != Assign && combined.is_none() {
            let (left, right) = (self.evaluate(&infix.lhs), self.evaluate(&infix.rhs));
            return self.binary(operator, left, right);
        }
        let (place, mut value) = (self.place(&infix.lhs), self.evaluate(&infix.rhs));
        if let Some(operator) = combined {
            let old = self.load(&place);
            value = self.binary(&operator, old, value);
        }
        self.assign(&place, value)
    }

    fn choice(&mut self, choice: &'a ConditionalExpression) -> Value {
        let condition = self.condition(&choice.condition);
        let arms = self.branch(condition, |executor, holds| {
            let arm = if holds { &choice.then_expression } else { &choice.else_expression };
            executor.visit(arm.span.start, BlockKind::Choice);
            executor.evaluate(arm)
        });
        let ty = match (&arms[0].ty, &arms[1].ty) {
            (Type::Pointer(target), pointer @ Type::Pointer(_)) if target.ty == Type::Void => pointer.clone(),
            (other @ (Type::Pointer(_) | Type::Struct(_) | Type::Void), _) | (_, other @ Type::Pointer(_)) => {
                other.clone()
            }
            (first, second) => first.common(second),
        };
        let [yes, no] = arms.map(|arm| self.convert(arm, &ty).cells);
        let mut cells: Vec<Cell> = yes.iter().zip(&no).map(|(yes, no)| self.choose(condition.holds, yes, no)).collect();
        cells.iter_mut().for_each(|cell| cell.taint = self.fold.or(cell.taint, condition.taint));
        Value { ty, cells }
    }

    pub(super) fn unsupported(&mut self, span: Span, what: &str) -> Value {
        self.skip(span, true);
        self.guess(&Type::Opaque, what)
    }

    /// Passes over text without following it: its blocks may run, and whatever it names may be called or changed.
    pub(super) fn skip(&mut self, span: Span, has_effects: bool) {
        for word in
            self.source.text[span.start..span.end].split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        {
            match self.meaning(word) {
                Some(Meaning::Function(_)) => _ = self.knowledge.callbacks.insert(word.into()),
                Some(&Meaning::Object(id)) => {
                    let pointer = self.pointer_to(id);
                    self.leak(&pointer);
                }
                _ => {}
            }
        }
        let inside = self
            .survey
            .blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| block.span.start > span.start && block.span.start < span.end);
        self.records.visits.extend(inside.map(|(block, _)| (block, self.state.guard, self.fold.yes)));
        if has_effects {
            self.call_unknown("a construct that is not followed");
        }
    }
}

fn combining_operator(assignment: &BinaryOperator) -> Option<BinaryOperator> {
    Some(match assignment {
        AssignMultiply => Multiply,
        AssignDivide => Divide,
        AssignModulo => Modulo,
        AssignPlus => Plus,
        AssignMinus => Minus,
        AssignShiftLeft => ShiftLeft,
        AssignShiftRight => ShiftRight,
        AssignBitwiseAnd => BitwiseAnd,
        AssignBitwiseXor => BitwiseXor,
        AssignBitwiseOr => BitwiseOr,
        _ => return None,
    })
}
