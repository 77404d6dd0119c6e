//! Walks over the tree in the order of the text.

use crate::ast::*;

/// An implementation calls `walk_statement` and `walk_expression` to go further down.
pub trait Visit<'a>: Sized {
    fn statement(&mut self, statement: &'a Node<Statement>);
    fn expression(&mut self, expression: &'a Node<Expression>);
    /// Surrounds the parts that belong to translation rather than to the run: types, constants, static initialisers,
    /// the operands of `sizeof` and the like, and the associations of `_Generic`.
    fn translated(&mut self, walk: impl FnOnce(&mut Self));
}

pub fn walk_statement<'a>(visitor: &mut impl Visit<'a>, statement: &'a Statement) {
    match statement {
        Statement::Empty | Statement::Goto(_) | Statement::Continue | Statement::Break => {}
        Statement::Expression(expression) => visitor.expression(expression),
        Statement::Declaration(declaration) => {
            specifiers(visitor, &declaration.specifiers);
            for (item, value) in &declaration.items {
                declarator(visitor, item);
                match (value, declaration.specifiers.storage) {
                    (Some(value), Storage::Static) => visitor.translated(|visitor| initializer(visitor, &value.node)),
                    (Some(value), _) => initializer(visitor, &value.node),
                    (None, _) => {}
                }
            }
        }
        Statement::Function(function) => {
            function.parameters().iter().for_each(|parameter| typed(visitor, parameter));
            visitor.statement(&function.body);
        }
        Statement::Compound(items) => items.iter().for_each(|item| visitor.statement(item)),
        Statement::Labeled(label, body) => {
            if let Label::Case(first, last) = label {
                constants(visitor, [first].into_iter().chain(last));
            }
            visitor.statement(body);
        }
        Statement::If(test, yes, no) => {
            visitor.expression(test);
            [yes].into_iter().chain(no).for_each(|arm| visitor.statement(arm));
        }
        Statement::Switch(value, body) => {
            visitor.expression(value);
            visitor.statement(body);
        }
        Statement::Loop(parts) => {
            parts.start.iter().for_each(|start| visitor.statement(start));
            operands(visitor, parts.test_before.iter().chain(&parts.step));
            visitor.statement(&parts.body);
            operands(visitor, &parts.test_after);
        }
        Statement::ComputedGoto(target) => visitor.expression(target),
        Statement::Return(value) => operands(visitor, value),
        Statement::Asm { operands, .. } => operands.iter().for_each(|operand| visitor.expression(operand)),
    }
}

pub fn walk_expression<'a>(visitor: &mut impl Visit<'a>, expression: &'a Expression) {
    use Expression::*;
    match expression {
        Name(_) | Number(_) | Character(_) | String(_) | LabelAddress(_) => {}
        Member(operand, _) | Unary(_, operand) | Step { operand, .. } => visitor.expression(operand),
        Index(left, right) | Binary(_, left, right) | Logical { left, right, .. } | Assign(_, left, right) => {
            operands(visitor, [left, right])
        }
        Call(callee, arguments) => [&**callee].into_iter().chain(arguments).for_each(|part| visitor.expression(part)),
        Choice { test, yes, no, .. } => operands(visitor, [test].into_iter().chain(yes).chain([no])),
        Comma(parts) => parts.iter().for_each(|part| visitor.expression(part)),
        Cast(ty, operand) => {
            typed(visitor, ty);
            visitor.expression(operand);
        }
        CompoundLiteral(ty, value) => {
            typed(visitor, ty);
            initializer(visitor, &value.node);
        }
        SizeOf(operand) | AlignOf { subject: operand, .. } => subject(visitor, operand),
        OffsetOf(ty, path) => {
            typed(visitor, ty);
            designators(visitor, path);
        }
        Statements(body) => visitor.statement(body),
        Generic(control, associations) => {
            subject(visitor, control);
            for (ty, value) in associations {
                ty.iter().for_each(|ty| typed(visitor, ty));
                visitor.translated(|visitor| visitor.expression(value));
            }
        }
        Builtin(_, arguments) => arguments.iter().for_each(|argument| subject(visitor, argument)),
    }
}

fn operands<'a>(visitor: &mut impl Visit<'a>, operands: impl IntoIterator<Item = &'a Operand>) {
    operands.into_iter().for_each(|operand| visitor.expression(operand));
}

fn constants<'a>(visitor: &mut impl Visit<'a>, constants: impl IntoIterator<Item = &'a Operand>) {
    visitor.translated(|visitor| operands(visitor, constants));
}

fn subject<'a>(visitor: &mut impl Visit<'a>, subject: &'a Subject) {
    match subject {
        Subject::Type(ty) => typed(visitor, ty),
        Subject::Expression(operand) => constants(visitor, [operand]),
    }
}

fn typed<'a>(visitor: &mut impl Visit<'a>, ty: &'a Typed) {
    specifiers(visitor, &ty.specifiers);
    declarator(visitor, &ty.declarator);
}

fn specifiers<'a>(visitor: &mut impl Visit<'a>, list: &'a Specifiers) {
    match &list.base {
        Base::BitInt(width) => constants(visitor, [width]),
        Base::TypeOf { subject: operand, .. } => subject(visitor, operand),
        Base::Enum(definition) => {
            constants(visitor, definition.constants.iter().flatten().filter_map(|constant| constant.1.as_ref()))
        }
        Base::Record(record) => record.node.members.iter().flatten().for_each(|members| {
            specifiers(visitor, &members.specifiers);
            for (item, width) in &members.items {
                declarator(visitor, item);
                constants(visitor, width);
            }
        }),
        _ => {}
    }
}

fn declarator<'a>(visitor: &mut impl Visit<'a>, declarator: &'a Declarator) {
    for derivation in &declarator.derivations {
        if let Derivation::Array(length) = derivation {
            constants(visitor, length);
        }
    }
}

fn designators<'a>(visitor: &mut impl Visit<'a>, path: &'a [Designator]) {
    for designator in path {
        if let Designator::Index(first, last) = designator {
            constants(visitor, [first].into_iter().chain(last));
        }
    }
}

fn initializer<'a>(visitor: &mut impl Visit<'a>, value: &'a Initializer) {
    match value {
        Initializer::Expression(expression) => visitor.expression(expression),
        Initializer::List(items) => items.iter().for_each(|(path, item)| {
            designators(visitor, path);
            initializer(visitor, &item.node);
        }),
    }
}
