//! Calls.

use std::rc::Rc;

use isat3_csyntax::ast::{Expression, Node};

use super::{Lowerer, Meaning, Value};
use crate::ir::{Base, Call, Instruction, Operand};
use crate::trust::is_unevaluated_builtin;
use crate::types::{FloatKind, Prototype, Type};

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, callee: &'a Node<Expression>, arguments: &'a [Node<Expression>]) -> Value {
        let start = self.offset;
        let name = match &callee.node {
            Expression::Name(name) if matches!(self.meaning(name), None | Some(Meaning::Function(_))) => {
                Some(name.as_str())
            }
            _ => None,
        };
        let what = name.map_or("a call through a pointer".into(), |name| format!("the call of '{name}'"));
        if name.is_some_and(is_unevaluated_builtin) {
            return self.guess(&self.target.unfollowed_scalar(&what, None), &what);
        }
        let pointer = name.is_none().then(|| self.evaluate(callee));
        let values = self.arguments(arguments);
        self.offset = start;
        if let Some(value) =
            name.filter(|name| !self.definitions.contains_key(name)).and_then(|name| self.builtin(name, &values))
        {
            return value;
        }
        let target = match (name, &pointer) {
            (Some(name), _) => self.named_callee(name, arguments, &values),
            (_, Some(Value { ty: Type::Pointer(target), operand })) if let Type::Function(prototype) = &target.ty => {
                Some((*operand, prototype.clone()))
            }
            _ => None,
        };
        let Some((callee, prototype)) = target else {
            values.iter().for_each(|value| self.escape(value));
            let reason = self.reason(&what);
            self.emit(Instruction::Unknown { reason, blocks: Vec::new() });
            return self.guess(&Type::opaque(&what), &what);
        };
        self.emit_call(callee, &prototype, values)
    }

    fn arguments(&mut self, arguments: &'a [Node<Expression>]) -> Vec<Value> {
        if !self.target.reverses_arguments {
            return arguments.iter().map(|argument| self.evaluate(argument)).collect();
        }
        let mut values: Vec<Value> = arguments.iter().rev().map(|argument| self.evaluate(argument)).collect();
        values.reverse();
        values
    }

    fn named_callee(
        &mut self,
        name: &str,
        arguments: &[Node<Expression>],
        values: &[Value],
    ) -> Option<(Operand, Rc<Prototype>)> {
        self.code.environment = self.code.environment.max(crate::trust::effect_on_environment(name));
        let bare = name.trim_start_matches("__builtin_");
        let declared = |name: &str| {
            if let Some(Meaning::Function(Type::Function(prototype))) = self.meaning(name) {
                Some(prototype.clone())
            } else {
                None
            }
        };
        // The compiler may know a function that is not declared, so its result need not be an `int`.
        let (name, prototype) = match (declared(name), declared(bare)) {
            (Some(prototype), _) => (name, prototype),
            (_, Some(prototype)) if !self.definitions.contains_key(bare) => (bare, prototype),
            _ => self.implicit_declaration(name, bare)?,
        };
        let format = ["printf", "fprintf"]
            .iter()
            .position(|known| *known == name)
            .map(|place| arguments.get(place).map(|format| &format.node));
        if format
            .is_some_and(|format| !matches!(format, Some(Expression::String(text)) if !stores_count(&text.plain())))
        {
            values.iter().for_each(|value| self.escape(value));
            return None;
        }
        let id = self.function_id(name, &Type::Function(prototype.clone()));
        Some((Operand::Address(Base::Function(id), 0), prototype))
    }

    pub(super) fn emit_call(&mut self, callee: Operand, prototype: &Prototype, values: Vec<Value>) -> Value {
        let converted = |(place, value): (usize, Value)| {
            let ty = match (prototype.parameters.get(place), &value.ty) {
                (Some(declared), _) => declared.clone(),
                (_, Type::Float(float)) if float.kind == FloatKind::Float => self.target.float(FloatKind::Double),
                (_, ty) if ty.word().is_some() => self.target.promoted(ty),
                (_, ty) => ty.clone(),
            };
            self.convert(value, &ty)
        };
        let values: Vec<Value> = values.into_iter().enumerate().map(converted).collect();
        let (ty, to) = (prototype.result.clone(), self.code.register());
        let signature = self.signature(&ty, values.iter().map(|value| &value.ty));
        let is_in_memory = self.access(&ty).is_none() && ty != Type::Void;
        let destination = if is_in_memory { self.local("a result", &ty) } else { Operand::Address(Base::Null, 0) };
        let arguments = values.into_iter().map(|value| value.operand).collect();
        self.code.calls += 1;
        self.emit(Instruction::Call(Call { callee, signature, arguments, to, destination }.into()));
        Value { ty, operand: if is_in_memory { destination } else { Operand::Register(to) } }
    }
}

/// Whether a format of `printf` has a `%n`.
fn stores_count(format: &str) -> bool {
    let conversion =
        |rest: &str| rest.chars().find(|letter| letter.is_ascii_alphabetic() && !"hlLqjzt".contains(*letter));
    format.split('%').skip(1).any(|rest| conversion(rest) == Some('n'))
}
