//! Calls: inlined if the function is defined, and else taken to do anything that its arguments allow.

use std::rc::Rc;

use isat3_csyntax::ast::{Expression, Node, Typed};

use super::{Executor, Meaning, ObjectId, Storage, Value};
use crate::survey::BlockKind;
use crate::trust::is_unevaluated_builtin;
use crate::types::{Qualified, Type};

const MAX_CALL_DEPTH: usize = 200;
/// Leaves room on the stack for the deepest function that the parser admits.
const MAX_TREE_DEPTH: usize = 10_000;

/// Gives the value for the parameter with this index, object and declared type.
type Arguments<'f, 'a> = &'f mut dyn FnMut(&mut Executor<'a>, usize, (ObjectId, &Qualified)) -> Option<Value>;

impl<'a> Executor<'a> {
    pub(super) fn call(&mut self, callee: &'a Node<Expression>, arguments: &'a [Node<Expression>]) -> Value {
        let start = self.offset;
        let name = match &callee.node {
            Expression::Name(name) if matches!(self.meaning(name), None | Some(Meaning::Function(_))) => {
                Some(name.as_str())
            }
            _ => None,
        };
        let what = name.map_or("a call through a pointer".into(), |name| format!("the call of '{name}'"));
        let result = self.result_type(callee, name).unwrap_or_else(|| Type::opaque(&what));
        if name.is_some_and(is_unevaluated_builtin) {
            return self.guess(&result, &what);
        }
        let arguments: Vec<Value> = arguments.iter().map(|argument| self.evaluate(argument)).collect();
        self.offset = start;
        if let Some(value) = name.and_then(|name| self.known_call(name, &arguments, &result)) {
            return value;
        }
        arguments.iter().flat_map(|argument| &argument.cells).for_each(|cell| self.leak(cell));
        self.call_unknown(&what);
        if name.is_some_and(|name| self.knowledge.never_returning.contains(name)) {
            self.leave();
            self.departures += 1;
        }
        self.guess(&result, &what)
    }

    /// The compiler may know a function that is not declared, so its result need not be an `int`.
    fn result_type(&mut self, callee: &'a Node<Expression>, name: Option<&str>) -> Option<Type> {
        let function = match name.map(|name| self.meaning(name.trim_start_matches("__builtin_"))) {
            Some(Some(Meaning::Function(ty))) => ty.clone(),
            Some(_) => return None,
            None => match self.evaluate(callee).ty {
                Type::Pointer(target) => target.ty.clone(),
                _ => return None,
            },
        };
        if let Type::Function(result) = function { Some((*result).clone()) } else { None }
    }

    fn known_call(&mut self, name: &'a str, arguments: &[Value], result: &Type) -> Option<Value> {
        let (definition, is_replaceable) = (self.functions.get(name).copied(), self.is_replaceable(name));
        match definition {
            Some((_, span)) if self.is_dead() => {
                self.knowledge.reached_functions.insert(span.start);
                Some(self.guess(result, "a call that is not reached"))
            }
            Some((function, _)) if !is_replaceable && self.can_inline(name) => {
                // Only `va_arg` gets at these.
                let extra = arguments.iter().skip(function.parameters().len());
                extra.flat_map(|argument| &argument.cells).for_each(|cell| self.leak(cell));
                Some(self.inline(name, &mut |_, index, _| arguments.get(index).cloned()))
            }
            _ => {
                self.note_unseen_call(name);
                (definition.is_none() && !is_replaceable).then(|| self.library_call(name, arguments, result))?
            }
        }
    }

    fn can_inline(&self, name: &str) -> bool {
        let is_affordable = self.call_stack.len() < MAX_CALL_DEPTH
            && self.depth < MAX_TREE_DEPTH
            && self.fold.terms.len() < 2 * self.term_limit
            && self.inlined_calls < 200_000;
        let is_followed = !self.survey.obstacles.contains_key(&self.functions[name].1.start);
        is_affordable && is_followed && self.call_stack.iter().all(|call| call.0 != name)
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

    pub(super) fn inline(&mut self, name: &'a str, argument: Arguments<'_, 'a>) -> Value {
        let (function, span) = self.functions[name];
        self.inlined_calls += 1;
        self.knowledge.reached_functions.insert(span.start);
        let (scopes, jumps) = (self.scopes.split_off(1), std::mem::take(&mut self.jumps));
        let (guard, departures, live) =
            (self.state.guard, self.departures, self.state.objects.keys().copied().collect::<Vec<_>>());
        self.scopes.push(Default::default());
        for (index, parameter) in function.parameters().iter().enumerate() {
            self.bind_parameter(parameter, index, argument);
        }
        self.offset = span.start;
        let ty = if let Some(Meaning::Function(Type::Function(result))) = self.scopes[0].get(name) {
            (**result).clone()
        } else {
            Type::opaque("a result")
        };
        let result = self.object_here("the result", &ty.clone().into(), Storage::Local);
        let missing = self.guess(&ty, "a missing return value");
        self.state.objects.insert(result, Rc::new(missing.cells));
        self.call_stack.push((name, result));
        match self.survey.obstacles.get(&span.start).cloned() {
            Some(what) => _ = self.unsupported(span, &what),
            None => self.block(&function.body, BlockKind::Function),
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

    fn bind_parameter(&mut self, parameter: &'a Typed, index: usize, argument: Arguments<'_, 'a>) {
        let Typed { specifiers, declarator } = parameter;
        let base = self.base(specifiers);
        let declared = self.derive(base, specifiers, declarator);
        if declared.ty == Type::Void {
            return;
        }
        let (name, ty) =
            (&declarator.name.clone().unwrap_or_else(|| format!("isat3_unnamed_{index}")), declared.decayed());
        self.offset = declarator.span.start;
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
