//! The body of one function.

use isat3_csyntax::ast::{Expression, Function, Label, Node, SNIPPET, Span, Statement, Unary};
use isat3_csyntax::visit::{Visit, walk_expression, walk_statement};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::{Lowerer, Meaning, Value};
use crate::ir::{Body, Code, FunctionId, Operand, Parameter, Terminator};
use crate::survey::{BlockKind, not_followed};
use crate::trust::Environment;
use crate::types::Type;

/// What lowering must know before it meets a declaration or a label.
#[derive(Default)]
struct Preview<'a> {
    addressed: FxHashSet<&'a str>,
    labels: FxHashMap<String, usize>,
    /// Within an operand of `&` or of assembly, other than below a pointer.
    takes_addresses: bool,
}

impl<'a> Visit<'a> for Preview<'a> {
    fn statement(&mut self, statement: &'a Node<Statement>) {
        if let Statement::Labeled(Label::Named(name), _) = &statement.node {
            self.labels.insert(name.clone(), statement.span.start);
        }
        let outer = self.takes_addresses;
        self.takes_addresses |= matches!(statement.node, Statement::Asm { .. });
        walk_statement(self, &statement.node);
        self.takes_addresses = outer;
    }

    fn expression(&mut self, expression: &'a Node<Expression>) {
        let outer = self.takes_addresses;
        match &expression.node {
            Expression::Name(name) if outer => _ = self.addressed.insert(name),
            Expression::Unary(Unary::Address | Unary::Imaginary, operand) => {
                self.takes_addresses |= !matches!(
                    operand.node,
                    Expression::Member(..) | Expression::Index(..) | Expression::Unary(Unary::Dereference, _)
                );
            }
            _ => {}
        }
        walk_expression(self, &expression.node);
        self.takes_addresses = outer;
    }

    fn translated(&mut self, walk: impl FnOnce(&mut Self)) {
        walk(self);
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn define_function(&mut self, name: &'a str, id: FunctionId) {
        let (function, span) = self.definitions[name];
        self.code = Builder::new();
        self.code.obstacle = self.survey.obstacles.get(&span.start).cloned();
        let code = if self.code.obstacle.is_none() { self.scoped(|lowerer| lowerer.body(function, id)) } else { None };
        let blocks = self.blocks_within(span);
        let body = match code.filter(|_| self.code.obstacle.is_none()) {
            Some(code) => Body::Code(code.into()),
            None => {
                let what = self
                    .code
                    .obstacle
                    .take()
                    .unwrap_or_else(|| self.source.locate("a jump into an expression", span.start));
                blocks.iter().for_each(|&block| {
                    _ = self.linker.program.blocks[block].obstacle.get_or_insert(not_followed(&what))
                });
                let addresses = self.names_in(function.body.span).into_iter();
                let named = addresses
                    .filter_map(|address| if let Operand::Address(base, _) = address { Some(base) } else { None });
                Body::Opaque { named: named.collect(), reason: self.linker.reason(what) }
            }
        };
        let accesses =
            if self.survey.pragmas.accesses_environment { Environment::AnyRounding } else { Environment::Untouched };
        let own = &mut self.linker.program.functions[id as usize];
        (own.body, own.unit, own.blocks, own.environment) =
            (body, self.unit, blocks, self.code.environment.max(accesses));
    }

    pub(super) fn blocks_within(&self, span: Span) -> Vec<usize> {
        let inside = self.survey.block_at.range(span.start..span.end).flat_map(|(_, blocks)| blocks);
        inside.filter(|_| self.unit.is_some()).map(|&(_, block)| self.first_block + block).collect()
    }

    fn body(&mut self, function: &'a Function, id: FunctionId) -> Option<Code> {
        let mut preview = Preview::default();
        preview.statement(&function.body);
        (self.code.addressed, self.symbols.named_labels) = (preview.addressed, preview.labels);
        self.symbols.is_in_snippet = function.name() == SNIPPET;
        if let Some(Meaning::Function(Type::Function(prototype))) = self.scopes[0].get(function.name()) {
            self.code.result = prototype.result.clone();
        }
        let (first_local, mut types, mut parameters) =
            (self.linker.program.locals.len() as u32, Vec::new(), Vec::new());
        for (index, parameter) in function.parameters().iter().enumerate() {
            let (ty, register) = (self.parameter_type(parameter), self.code.register());
            if ty.ty != Type::Void {
                let name = parameter.declarator.name.clone().unwrap_or_else(|| format!("isat3_unnamed_{index}"));
                self.offset = parameter.declarator.span.start;
                let place = self.local_variable(&name, ty.clone());
                self.store(&place, &Value { ty: ty.ty.clone(), operand: Operand::Register(register) });
                parameters.push(Parameter { name, register });
                types.push(ty.ty);
            }
        }
        self.linker.program.functions[id as usize].signature = self.signature(&self.code.result.clone(), &types);
        self.block(&function.body, BlockKind::Function, None);
        self.code.close(Terminator::Return(None));
        Some(Code {
            parameters,
            blocks: self.code.finish()?,
            registers: self.code.registers,
            variables: std::mem::take(&mut self.code.variables),
            locals: first_local..self.linker.program.locals.len() as u32,
            float_model: self.target.float_model,
            is_included: self.unit.is_none() || !self.source.is_in_main_file(function.body.span.start),
        })
    }
}
