//! Declarations, declarators, initialisers and function definitions.

use super::{Parsed, Parser};
use crate::Error;
use crate::ast::*;
use crate::lexer::Kind;

#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    Required,
    Optional,
    Absent,
}

impl Parser<'_> {
    pub(super) fn starts_declaration(&self) -> bool {
        let mut ahead = 0;
        while self.token(ahead).text == "__extension__" {
            ahead += 1;
        }
        self.starts_type(self.after_attributes(ahead))
    }

    /// An error, if the next tokens would be a declaration but for a type that is not declared.
    pub(super) fn unknown_type(&self) -> Option<Error> {
        let is_followed = self.is_name(1) || self.token(1).text == "*" || self.starts_type(1);
        let is_declared = self.lookup(self.peek()).is_some();
        let is_operator = matches!(self.peek(), "__extension__" | "__real__" | "__imag__" | "__alignof__");
        (self.is_name(0) && is_followed && !is_declared && !is_operator)
            .then(|| Error::new(self.offset(), format!("the type '{}' is not declared", self.peek())))
    }

    /// Passes over one, if there is one.
    pub(super) fn static_assertion(&mut self) -> Parsed<bool> {
        let ahead = usize::from(self.peek() == "__extension__");
        if self.token(ahead).text != "_Static_assert" && !self.is_unclaimed(ahead, &["static_assert"]) {
            return Ok(false);
        }
        self.position += ahead + 1;
        self.expect("(")?;
        self.list(")", Self::assignment)?;
        self.expect(";").map(|()| true)
    }

    /// A declaration, or the definition of a function.
    pub(super) fn declaration(&mut self) -> Parsed<Statement> {
        let (specifiers, mut items) = (self.specifiers()?, Vec::new());
        if let Some(error) = self.unknown_type().filter(|_| self.is_untyped(&specifiers)) {
            return Err(error);
        }
        while self.peek() != ";" && (items.is_empty() || self.eat(",")) {
            let mut declarator = self.declarator(Naming::Required)?;
            declarator.attributes.extend(self.trailing_attributes()?);
            self.declare(declarator.name.as_deref(), specifiers.storage == Storage::Typedef);
            if let Some(Derivation::Function(parameters)) = declarator.derivations.last().filter(|_| items.is_empty()) {
                let is_old_style = parameters.first().is_some_and(|first| self.is_untyped(&first.specifiers));
                if self.peek() == "{" || is_old_style && self.starts_declaration() {
                    return self.scoped(|parser| parser.definition(specifiers, declarator));
                }
            }
            items.push((declarator, self.eat("=").then(|| self.initializer()).transpose()?));
        }
        self.expect(";")?;
        Ok(Statement::Declaration(Declaration { specifiers, items }.into()))
    }

    fn is_untyped(&self, specifiers: &Specifiers) -> bool {
        matches!(specifiers.base, Base::Unstated) && specifiers.modifiers == Modifiers::default()
    }

    fn definition(&mut self, specifiers: Specifiers, mut declarator: Declarator) -> Parsed<Statement> {
        let Some(Derivation::Function(parameters)) = declarator.derivations.last_mut() else {
            unreachable!("only functions are defined")
        };
        while self.peek() != "{" {
            let specifiers = self.specifiers()?;
            self.list(";", |parser| {
                let declarator = parser.declarator(Naming::Required)?;
                let parameter = parameters.iter_mut().find(|parameter| parameter.declarator.name == declarator.name);
                let parameter =
                    parameter.ok_or_else(|| Error::new(declarator.span.start, "this is not a parameter"))?;
                *parameter = Typed { specifiers: specifiers.clone(), declarator };
                Ok(())
            })?;
        }
        for Typed { specifiers, declarator } in parameters.iter() {
            self.declare(declarator.name.as_deref(), false);
            if let Base::Enum(definition) = &specifiers.base {
                definition.constants.iter().flatten().for_each(|constant| self.declare(Some(&constant.0), false));
            }
        }
        Ok(Statement::Function(Function { specifiers, declarator, body: self.compound()? }.into()))
    }

    pub(super) fn type_name(&mut self) -> Parsed<Typed> {
        if !self.starts_type(0) {
            return Err(self.expected("a type"));
        }
        Ok(Typed { specifiers: self.specifiers()?, declarator: self.declarator(Naming::Absent)? })
    }

    pub(super) fn declarator(&mut self, naming: Naming) -> Parsed<Declarator> {
        self.nested(false, |parser| {
            let start = parser.offset();
            let (mut attributes, mut derivations) = (parser.attributes()?, Vec::new());
            while parser.eat("*") {
                parser.deepen()?;
                derivations.push(Derivation::Pointer(parser.qualifiers(&mut attributes)?));
            }
            let inner = match parser.peek() {
                "(" if parser.opens_declarator(naming) => parser.bracketed(|parser| parser.declarator(naming))?,
                _ if naming == Naming::Required || naming == Naming::Optional && parser.is_name(0) => {
                    Declarator { name: Some(parser.name()?.into()), ..Declarator::default() }
                }
                _ => Declarator::default(),
            };
            let pointers = derivations.len();
            while let Some(suffix) = parser.suffix(&mut attributes)? {
                parser.deepen()?;
                derivations.push(suffix);
            }
            derivations[pointers..].reverse();
            derivations.extend(inner.derivations);
            attributes.extend(inner.attributes);
            Ok(Declarator { name: inner.name, derivations, attributes, span: parser.span_from(start) })
        })
    }

    fn qualifiers(&mut self, attributes: &mut Vec<Attribute>) -> Parsed<Qualifiers> {
        let mut qualifiers = Qualifiers::default();
        loop {
            attributes.extend(self.attributes()?);
            if !self.qualifier(&mut qualifiers) {
                return Ok(qualifiers);
            }
        }
    }

    /// Otherwise the bracket opens the parameters of a function without a name.
    fn opens_declarator(&self, naming: Naming) -> bool {
        let ahead = self.after_attributes(1);
        naming == Naming::Required || !self.starts_type(ahead) && !matches!(self.token(ahead).text, ")" | "...")
    }

    fn suffix(&mut self, attributes: &mut Vec<Attribute>) -> Parsed<Option<Derivation>> {
        attributes.extend(self.attributes()?);
        if self.eat("(") {
            let parameters = self.scoped(|parser| parser.list(")", Self::parameter))?;
            let is_void = |Typed { specifiers, declarator }: &Typed| {
                matches!(&specifiers.base, Base::Builtin(name) if name == "void") && declarator.derivations.is_empty()
            };
            return Ok(Some(Derivation::Function(
                parameters.into_iter().flatten().filter(|one| !is_void(one)).collect(),
            )));
        }
        if !self.eat("[") {
            return Ok(None);
        }
        self.qualifiers(attributes)?;
        if self.eat("static") {
            self.qualifiers(attributes)?;
        }
        if self.token(1).text == "]" {
            self.eat("*");
        }
        let length = self.optional_expression("]")?;
        Ok(Some(Derivation::Array(length)))
    }

    /// Nothing for the ellipsis.
    fn parameter(&mut self) -> Parsed<Option<Typed>> {
        if self.eat("...") {
            return Ok(None);
        }
        let naming = if self.starts_declaration() { Naming::Optional } else { Naming::Required };
        let specifiers = self.specifiers()?;
        if let Some(error) = self.unknown_type().filter(|_| self.is_untyped(&specifiers)) {
            return Err(error);
        }
        let declarator = self.declarator(naming)?;
        self.declare(declarator.name.as_deref(), false);
        Ok(Some(Typed { specifiers, declarator }))
    }

    pub(super) fn initializer(&mut self) -> Parsed<Node<Initializer>> {
        let start = self.offset();
        let initializer = match self.eat("{") {
            true => Initializer::List(self.list("}", |parser| Ok((parser.designation()?, parser.initializer()?)))?),
            false => Initializer::Expression(self.assignment()?),
        };
        Ok(self.node(start, initializer))
    }

    /// GNU also has `member: value` and `[index] value`.
    fn designation(&mut self) -> Parsed<Vec<Designator>> {
        if self.token(0).kind == Kind::Word && self.token(1).text == ":" {
            let member = Designator::Member(self.name()?.into());
            return self.expect(":").map(|()| vec![member]);
        }
        let path = self.designators()?;
        if !path.is_empty() {
            self.eat("=");
        }
        Ok(path)
    }

    pub(super) fn designators(&mut self) -> Parsed<Vec<Designator>> {
        let mut path = Vec::new();
        loop {
            if self.eat(".") {
                path.push(Designator::Member(self.name()?.into()));
            } else if self.eat("[") {
                let (first, last) = self.range()?;
                self.expect("]")?;
                path.push(Designator::Index(first, last));
            } else {
                return Ok(path);
            }
        }
    }

    pub(super) fn range(&mut self) -> Parsed<(Operand, Option<Operand>)> {
        Ok((self.conditional()?.into(), self.eat("...").then(|| self.conditional()).transpose()?.map(Box::new)))
    }
}
