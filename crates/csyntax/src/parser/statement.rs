//! Statements, and the items of a file.

use super::{Parsed, Parser};
use crate::Error;
use crate::ast::*;
use crate::lexer::Kind;

impl Parser<'_> {
    pub(super) fn file(&mut self) -> Parsed<Vec<Node<Statement>>> {
        let mut items = Vec::new();
        while self.token(0).kind != Kind::End {
            let (start, after) = (self.offset(), self.after_attributes(0));
            if self.token(after).text == ";" {
                self.attributes()?;
                self.advance();
            } else if !self.static_assertion()? {
                let item = match () {
                    () if self.starts_assembly() => self.assembly()?,
                    () if self.starts_declaration() || after > 0 || self.starts_untyped_function() => {
                        self.declaration()?
                    }
                    () => self.scoped(Self::snippet)?,
                };
                items.push(self.node(start, item));
            }
        }
        Ok(items)
    }

    /// As in `main(argc, argv) char **argv; {`.
    fn starts_untyped_function(&self) -> bool {
        self.is_name(0) && self.token(1).text == "(" && {
            let after = self.after_brackets(1);
            self.token(after).text == "{" || self.starts_type(after)
        }
    }

    /// The rest of the file, as the body of a function.
    fn snippet(&mut self) -> Parsed<Statement> {
        let (start, mut items) = (self.offset(), Vec::new());
        while self.token(0).kind != Kind::End {
            items.push(self.item()?);
        }
        if items.iter().any(|item| matches!(item.node, Statement::Function(_))) {
            return Err(Error::new(start, "this is no declaration, and statements can only end a file"));
        }
        let declarator = Declarator {
            name: Some(SNIPPET.into()),
            derivations: vec![Derivation::Function(Vec::new())],
            ..Declarator::default()
        };
        let specifiers = Specifiers { base: Base::Builtin("void".into()), ..Specifiers::default() };
        let body = self.node(start, Statement::Compound(items));
        Ok(Statement::Function(Function { specifiers, declarator, body }.into()))
    }

    pub(super) fn compound(&mut self) -> Parsed<Node<Statement>> {
        let (start, mut items) = (self.offset(), Vec::new());
        self.expect("{")?;
        self.scoped(|parser| {
            while parser.eat("__label__") {
                let place = parser.offset();
                let names = parser.list(";", Self::name)?;
                parser.scope().labels.extend(names.into_iter().map(|name| (name, place)));
            }
            while !matches!(parser.peek(), "}" | "") {
                items.push(parser.item()?);
            }
            parser.expect("}")
        })?;
        Ok(self.node(start, Statement::Compound(items)))
    }

    pub(super) fn label(&mut self) -> Parsed<String> {
        let name = self.name()?;
        let local = self.scopes.iter().rev().find_map(|scope| scope.labels.get(name));
        Ok(local.map_or(name.into(), |place| format!("{name}#{place}")))
    }

    fn starts_label(&self) -> bool {
        let ahead = self.after_attributes(0);
        self.is_name(ahead) && self.token(ahead + 1).text == ":"
    }

    /// A statement or a declaration.
    fn item(&mut self) -> Parsed<Node<Statement>> {
        self.nested(false, |parser| {
            let start = parser.offset();
            let item = match () {
                () if parser.static_assertion()? => Statement::Empty,
                () if !parser.starts_label() && parser.starts_declaration() => parser.declaration()?,
                () => parser.statement()?,
            };
            Ok(parser.node(start, item))
        })
    }

    fn body(&mut self) -> Parsed<Body> {
        let start = self.offset();
        let statement = self.nested(false, Self::statement)?;
        Ok(self.node(start, statement).into())
    }

    fn test(&mut self) -> Parsed<Operand> {
        self.bracketed(Self::expression).map(Box::new)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        self.attributes()?;
        match self.peek() {
            "{" => return Ok(self.compound()?.node),
            "case" | "default" => return self.labeled(),
            "for" | "while" | "do" => return Ok(Statement::Loop(self.repetition()?.into())),
            _ if self.starts_label() => return self.labeled(),
            _ if self.starts_assembly() => return self.assembly(),
            _ => {}
        }
        let statement = match () {
            () if self.eat("if") => {
                return Ok(Statement::If(
                    self.test()?,
                    self.body()?,
                    self.eat("else").then(|| self.body()).transpose()?,
                ));
            }
            () if self.eat("switch") => return Ok(Statement::Switch(self.test()?, self.body()?)),
            () if self.eat("return") => return self.optional_expression(";").map(Statement::Return),
            () if self.eat("continue") => Statement::Continue,
            () if self.eat("break") => Statement::Break,
            () if self.eat("goto") => match self.eat("*") {
                true => Statement::ComputedGoto(self.expression()?.into()),
                false => Statement::Goto(self.label()?),
            },
            () if self.peek() == ";" => Statement::Empty,
            () => match self.unknown_type() {
                Some(error) => return Err(error),
                None => Statement::Expression(self.expression()?),
            },
        };
        self.expect(";").map(|()| statement)
    }

    fn labeled(&mut self) -> Parsed<Statement> {
        let label = match () {
            () if self.eat("default") => Label::Default,
            () if self.eat("case") => self.range().map(|(first, last)| Label::Case(first, last))?,
            () => Label::Named(self.label()?),
        };
        let colon = self.offset();
        self.expect(":")?;
        if self.token(self.after_attributes(0)).text == "}" {
            self.attributes()?;
            return Ok(Statement::Labeled(label, self.node(colon, Statement::Empty).into()));
        }
        Ok(Statement::Labeled(label, self.item()?.into()))
    }

    fn repetition(&mut self) -> Parsed<Loop> {
        let (mut start, mut test_before, mut step, mut test_after) = (None, None, None, None);
        let body = match self.advance() {
            "while" => {
                test_before = Some(self.test()?);
                self.body()?
            }
            "do" => {
                let body = self.body()?;
                self.expect("while")?;
                test_after = Some(self.test()?);
                self.expect(";").map(|()| body)?
            }
            _ => self.scoped(|parser| {
                parser.expect("(")?;
                let first = parser.item()?;
                if !matches!(first.node, Statement::Empty | Statement::Expression(_) | Statement::Declaration(_)) {
                    return Err(Error::new(first.span.start, "expected an expression or a declaration"));
                }
                start = Some(first.into());
                (test_before, step) = (parser.optional_expression(";")?, parser.optional_expression(")")?);
                parser.body()
            })?,
        };
        Ok(Loop { start, test_before, body, step, test_after })
    }

    fn starts_assembly(&self) -> bool {
        self.peek() == "__asm__" || self.is_unclaimed(0, &["asm"])
    }

    fn assembly(&mut self) -> Parsed<Statement> {
        let (mut operands, mut labels) = (Vec::new(), Vec::new());
        self.advance();
        while self.eat("volatile") || self.eat("inline") || self.eat("goto") {}
        self.expect("(")?;
        self.string()?;
        // Outputs, inputs, clobbers and labels.
        for section in 0..4 {
            let mut goes_on = self.eat(":") && !matches!(self.peek(), ":" | ")");
            while goes_on {
                if self.eat("[") {
                    self.advance();
                    self.expect("]")?;
                }
                match section {
                    3 => labels.push(self.label()?),
                    2 => _ = self.string()?,
                    _ => operands.push(self.string().and_then(|_| self.bracketed(Self::expression))?),
                }
                goes_on = self.eat(",");
            }
        }
        self.expect(")")?;
        self.expect(";").map(|()| Statement::Asm { operands, labels })
    }
}
