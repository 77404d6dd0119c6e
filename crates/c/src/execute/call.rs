//! Calls: inlined if the function is defined, and else taken to do anything that its arguments allow.

use std::rc::Rc;

use lang_c::ast::{
    CallExpression, Declarator, DeclaratorKind, DerivedDeclarator, Expression, FunctionDefinition, ParameterDeclaration,
};
use lang_c::span::Node;

use super::{Executor, Meaning, ObjectId, Storage, Value};
use crate::survey::BlockKind;
use crate::types::{INT, Qualified, Type, declared_name};

const MAX_CALL_DEPTH: usize = 200;

/// Gives the value for the parameter with this index, object and declared type.
type Arguments<'f, 'a> = &'f mut dyn FnMut(&mut Executor<'a>, usize, (ObjectId, &Qualified)) -> Option<Value>;

/// Nothing for a definition in the old style, with its parameters declared after the brackets.
pub fn parameters(declarator: &Declarator) -> Option<&[Node<ParameterDeclaration>]> {
    let own = declarator.derived.iter().find_map(|derived| match &derived.node {
        DerivedDeclarator::Function(function) => Some(Some(&function.node.parameters[..])),
        DerivedDeclarator::KRFunction(names) => Some(names.is_empty().then_some(&[][..])),
        _ => None,
    });
    match &declarator.kind.node {
        DeclaratorKind::Declarator(inner) if own.is_none() || !inner.node.derived.is_empty() => parameters(&inner.node),
        _ => own.flatten(),
    }
}

impl<'a> Executor<'a> {
    pub(super) fn call(&mut self, call: &'a CallExpression) -> Value {
        let start = self.offset;
        let name = match &call.callee.node {
            Expression::Identifier(name)
                if matches!(self.meaning(&name.node.name), None | Some(Meaning::Function(_))) =>
            {
                Some(name.node.name.as_str())
            }
            _ => None,
        };
        let callee = match name.map(|name| self.meaning(name).cloned()) {
            Some(Some(Meaning::Function(ty))) => ty,
            Some(_) => Type::Function(Rc::new(if name.is_some_and(|name| name.starts_with("__builtin")) {
                Type::Opaque
            } else {
                INT
            })),
            None => {
                if let Type::Pointer(target) = self.evaluate(&call.callee).ty {
                    target.ty.clone()
                } else {
                    Type::Opaque
                }
            }
        };
        let result = if let Type::Function(result) = callee { (*result).clone() } else { Type::Opaque };
        let arguments: Vec<Value> = call.arguments.iter().map(|argument| self.evaluate(argument)).collect();
        self.offset = start;
        let what = name.map_or("a call through a pointer".into(), |name| format!("the call of '{name}'"));
        match name.map(|name| (name, self.functions.get(name).copied())) {
            Some((_, Some(function))) if self.is_dead() => {
                self.knowledge.reached_functions.insert(function.span.start);
                return self.guess(&result, &what);
            }
            Some((name, Some(function))) if self.can_inline(name, function) => {
                return self.inline(name, function, &mut |_, index, _| arguments.get(index).cloned());
            }
            Some((name, Some(_))) => _ = self.knowledge.callbacks.insert(name.into()),
            Some((name, None)) => {
                if !self.system_functions.contains(name) && !name.starts_with("__builtin") {
                    self.knowledge.called_elsewhere.insert(name.into());
                }
                if let Some(value) = self.library_call(name, &arguments, &result) {
                    return value;
                }
            }
            None => {}
        }
        arguments.iter().flat_map(|argument| &argument.cells).for_each(|cell| self.leak(cell));
        self.call_unknown(&what);
        self.guess(&result, &what)
    }

    fn can_inline(&self, name: &str, function: &Node<FunctionDefinition>) -> bool {
        let is_affordable = self.call_stack.len() < MAX_CALL_DEPTH
            && self.fold.terms.len() < 2 * self.term_limit
            && self.inlined_calls < 200_000;
        is_affordable
            && self.call_stack.iter().all(|call| call.0 != name)
            && parameters(&function.node.declarator.node).is_some()
    }

    /// Unknown code may change what is exposed, and may call entries, which change the static state as they always do.
    pub(super) fn call_unknown(&mut self, what: &str) {
        if self.is_dead() || self.call_stack.is_empty() {
            return;
        }
        self.forget(self.fold.yes, what, Self::is_exposed);
        let (guard, values) = (self.state.guard, self.state_values());
        self.forget(self.fold.yes, what, |executor, id| {
            executor.objects[id].storage == Storage::Static && !executor.is_exposed(id)
        });
        if !values.is_empty() {
            let variables = self.state_values();
            self.records.cuts[0].arrivals.push((guard, values));
            self.records.cuts[0].copies.push((self.fold.yes, variables));
        }
    }

    pub(super) fn state_values(&mut self) -> Vec<isat3_term::Term> {
        let value = |&(id, index): &(ObjectId, usize)| self.state.objects.get(&id).map(|cells| cells[index].term);
        self.state_cells.iter().filter_map(value).collect()
    }

    pub(super) fn inline(
        &mut self,
        name: &'a str,
        function: &'a Node<FunctionDefinition>,
        argument: Arguments<'_, 'a>,
    ) -> Value {
        self.inlined_calls += 1;
        self.knowledge.reached_functions.insert(function.span.start);
        let (scopes, jumps) = (self.scopes.split_off(1), std::mem::take(&mut self.jumps));
        let (guard, departures, live) =
            (self.state.guard, self.departures, self.state.objects.keys().copied().collect::<Vec<_>>());
        self.scopes.push(Default::default());
        for (index, parameter) in parameters(&function.node.declarator.node).unwrap_or_default().iter().enumerate() {
            self.bind_parameter(parameter, index, argument);
        }
        self.offset = function.span.start;
        let ty = if let Some(Meaning::Function(Type::Function(result))) = self.scopes[0].get(name) {
            (**result).clone()
        } else {
            Type::Opaque
        };
        let result = self.object_here("the result", &ty.clone().into(), Storage::Local);
        let missing = self.guess(&ty, "a missing return value");
        self.state.objects.insert(result, Rc::new(missing.cells));
        self.call_stack.push((name, result));
        if parameters(&function.node.declarator.node).is_some() {
            self.block(&function.node.statement, BlockKind::Function);
        } else {
            self.unsupported(function.span, "a definition in the old style");
        }
        let returns = std::mem::replace(&mut self.jumps, jumps).returns;
        self.join(returns);
        if departures == self.departures && !self.is_dead() {
            self.state.guard = guard;
        }
        let place = self.place_of(result);
        let value = self.load(&place);
        self.call_stack.pop();
        self.scopes.splice(1.., scopes);
        self.state
            .objects
            .retain(|id, _| self.objects[*id].storage != Storage::Local || live.binary_search(id).is_ok());
        value
    }

    fn bind_parameter(&mut self, parameter: &'a Node<ParameterDeclaration>, index: usize, argument: Arguments<'_, 'a>) {
        let Some(name) = parameter.node.declarator.as_ref().and_then(|declarator| declared_name(&declarator.node))
        else {
            return;
        };
        let base = self.declared_base(&parameter.node.specifiers);
        let declared = self.derive(base, parameter.node.declarator.as_ref());
        let ty = match &declared.ty {
            Type::Array(element, _) => Type::Pointer(element.within(&declared).into()).into(),
            Type::Function(_) => Type::Pointer(declared.clone().into()).into(),
            _ => declared.clone(),
        };
        self.offset = parameter.span.start;
        let id = self.object_here(name, &ty, Storage::Local);
        self.bind(name, Meaning::Object(id));
        let value = argument(self, index, (id, &declared))
            .unwrap_or_else(|| self.guess(&ty.ty, "an argument that is not known"));
        let cells = self.convert(value, &ty.ty).cells;
        self.state.objects.insert(id, Rc::new(cells));
    }

    pub(super) fn give_back(&mut self, result: Option<&'a Node<Expression>>) {
        if let (Some(value), Some(&(_, id))) = (result.map(|result| self.evaluate(result)), self.call_stack.last()) {
            let cells = self.convert(value, &self.objects[id].ty.ty.clone()).cells;
            self.state.objects.insert(id, Rc::new(cells));
        }
        let paths = self.leave();
        self.jumps.returns.push(paths);
    }
}
