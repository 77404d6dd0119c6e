//! Expressions, by precedence climbing.

use super::{Parsed, Parser};
use crate::Error;
use crate::ast::Binary::*;
use crate::ast::*;
use crate::lexer::Kind;
use crate::literal::{Number, Text};

const TAKING_TYPES: [&str; 6] = [
    "__builtin_va_arg",
    "__builtin_types_compatible_p",
    "__builtin_convertvector",
    "__builtin_bit_cast",
    "__builtin_classify_type",
    "__builtin_has_attribute",
];

/// The precedence, and the operator unless it is `&&` or `||`.
fn infix(text: &str) -> Option<(u8, Option<Binary>)> {
    let (precedence, operator) = match text {
        "||" => return Some((1, None)),
        "&&" => return Some((2, None)),
        "|" => (3, BitwiseOr),
        "^" => (4, BitwiseXor),
        "&" => (5, BitwiseAnd),
        "==" => (6, Equals),
        "!=" => (6, NotEquals),
        "<" => (7, Less),
        ">" => (7, Greater),
        "<=" => (7, LessOrEqual),
        ">=" => (7, GreaterOrEqual),
        "<<" => (8, ShiftLeft),
        ">>" => (8, ShiftRight),
        "+" => (9, Plus),
        "-" => (9, Minus),
        "*" => (10, Multiply),
        "/" => (10, Divide),
        "%" => (10, Modulo),
        _ => return None,
    };
    Some((precedence, Some(operator)))
}

fn prefix(text: &str) -> Option<Unary> {
    Some(match text {
        "&" => Unary::Address,
        "*" => Unary::Dereference,
        "+" => Unary::Plus,
        "-" => Unary::Minus,
        "~" => Unary::Complement,
        "!" => Unary::Not,
        "__real__" => Unary::Real,
        "__imag__" => Unary::Imaginary,
        _ => return None,
    })
}

type Tree = Parsed<Node<Expression>>;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Tree {
        let (start, mut parts) = (self.offset(), vec![self.assignment()?]);
        while self.eat(",") {
            parts.push(self.assignment()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { self.node(start, Expression::Comma(parts)) })
    }

    pub(super) fn optional_expression(&mut self, closing: &str) -> Parsed<Option<Operand>> {
        let expression = (self.peek() != closing).then(|| self.expression()).transpose()?;
        self.expect(closing).map(|()| expression.map(Box::new))
    }

    pub(super) fn assignment(&mut self) -> Tree {
        self.nested(true, |parser| {
            let (start, left) = (parser.offset(), parser.conditional()?);
            let Some(stem) = parser.peek().strip_suffix('=') else { return Ok(left) };
            parser.operator()?;
            let operator = infix(stem).and_then(|(_, operator)| operator);
            let right = parser.assignment()?;
            Ok(parser.node(start, Expression::Assign(operator, left.into(), right.into())))
        })
    }

    fn operator(&mut self) -> Parsed<()> {
        self.advance();
        self.deepen()
    }

    pub(super) fn conditional(&mut self) -> Tree {
        self.nested(true, |parser| {
            let (start, test, mark) = (parser.offset(), parser.binary(1)?, parser.offset());
            if parser.peek() != "?" {
                return Ok(test);
            }
            parser.operator()?;
            let (yes, no) = (parser.optional_expression(":")?, parser.conditional()?.into());
            Ok(parser.node(start, Expression::Choice { test: test.into(), mark, yes, no }))
        })
    }

    fn binary(&mut self, lowest: u8) -> Tree {
        let (start, mut tree) = (self.offset(), self.unary()?);
        while let Some((precedence, operator)) = infix(self.peek()).filter(|found| found.0 >= lowest) {
            self.operator()?;
            let (left, right) = (tree.into(), self.binary(precedence + 1)?.into());
            let joined = match operator {
                Some(operator) => Expression::Binary(operator, left, right),
                None => Expression::Logical { is_and: precedence == 2, left, right },
            };
            tree = self.node(start, joined);
        }
        Ok(tree)
    }

    fn operand(&mut self) -> Parsed<Operand> {
        self.operator()?;
        self.unary().map(Box::new)
    }

    /// Also a cast.
    fn unary(&mut self) -> Tree {
        let (start, word) = (self.offset(), self.peek());
        let expression = match (word, prefix(word)) {
            (_, Some(operator)) => Expression::Unary(operator, self.operand()?),
            ("__extension__", _) => return self.operand().map(|operand| *operand),
            ("++" | "--", _) => Expression::Step { operand: self.operand()?, by: step(word), is_postfix: false },
            ("&&", _) => Expression::LabelAddress(self.operator().and_then(|()| self.label())?),
            ("sizeof", _) => Expression::SizeOf(self.measured()?),
            _ if matches!(word, "_Alignof" | "__alignof__") || self.is_unclaimed(0, &["alignof"]) => {
                Expression::AlignOf { subject: self.measured()?, is_preferred: word == "__alignof__" }
            }
            ("(", _) if self.starts_cast() => {
                self.deepen()?;
                Expression::Cast(self.bracketed(Self::type_name)?.into(), self.unary()?.into())
            }
            _ => return self.postfix(),
        };
        Ok(self.node(start, expression))
    }

    fn starts_cast(&self) -> bool {
        self.peek() == "(" && self.starts_type(1) && self.token(self.after_brackets(0)).text != "{"
    }

    fn measured(&mut self) -> Parsed<Subject> {
        self.operator()?;
        if self.starts_cast() { self.bracketed(Self::subject) } else { Ok(Subject::Expression(self.unary()?.into())) }
    }

    pub(super) fn subject(&mut self) -> Parsed<Subject> {
        self.subject_by(Self::assignment)
    }

    pub(super) fn subject_by(&mut self, expression: fn(&mut Self) -> Tree) -> Parsed<Subject> {
        Ok(match self.starts_type(0) {
            true => Subject::Type(self.type_name()?.into()),
            false => Subject::Expression(expression(self)?.into()),
        })
    }

    fn postfix(&mut self) -> Tree {
        let (start, mut tree) = (self.offset(), self.primary()?);
        while let word @ ("[" | "(" | "." | "->" | "++" | "--") = self.peek() {
            self.operator()?;
            let operand = Box::new(tree);
            let extended = match word {
                "[" => {
                    let index = self.expression()?;
                    self.expect("]").map(|()| Expression::Index(operand, index.into()))?
                }
                "(" => Expression::Call(operand, self.list(")", Self::assignment)?),
                "." => Expression::Member(operand, self.name()?.into()),
                "->" => {
                    let whole = self.node(start, Expression::Unary(Unary::Dereference, operand));
                    Expression::Member(whole.into(), self.name()?.into())
                }
                _ => Expression::Step { operand, by: step(word), is_postfix: true },
            };
            tree = self.node(start, extended);
        }
        Ok(tree)
    }

    pub(super) fn string(&mut self) -> Parsed<Text> {
        let (start, mut text) = (self.position, Text::default());
        while self.token(0).kind == Kind::String {
            text.append(self.advance());
        }
        if self.position == start { Err(self.expected("a string")) } else { Ok(text) }
    }

    fn primary(&mut self) -> Tree {
        let start = self.offset();
        let expression = match (self.token(0).kind, self.peek()) {
            (Kind::Number, _) => Expression::Number(
                Number::read(self.advance()).ok_or_else(|| Error::new(start, "this is not a valid number"))?,
            ),
            (Kind::Character, _) => {
                let mut text = Text::default();
                text.append(self.advance());
                Expression::Character(text)
            }
            (Kind::String, _) => Expression::String(self.string()?),
            (_, "(") if self.token(1).text == "{" => Expression::Statements(self.bracketed(Self::compound)?.into()),
            (_, "(") if self.starts_type(1) => {
                Expression::CompoundLiteral(self.bracketed(Self::type_name)?.into(), self.initializer()?.into())
            }
            (_, "(") => return self.bracketed(Self::expression),
            (_, word) if ["_Generic", "__builtin_offsetof"].contains(&word) || TAKING_TYPES.contains(&word) => {
                self.operator()?;
                self.expect("(")?;
                self.with_types(word)?
            }
            _ if self.is_name(0) && self.lookup(self.peek()) != Some(true) => Expression::Name(self.advance().into()),
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.node(start, expression))
    }

    /// The arguments and the closing bracket of a construct that looks like a call.
    fn with_types(&mut self, word: &str) -> Parsed<Expression> {
        match word {
            "_Generic" => {
                let control = self.subject()?;
                self.expect(",")?;
                let associations = self.list(")", |parser| {
                    let ty = (!parser.eat("default")).then(|| parser.type_name()).transpose()?;
                    parser.expect(":")?;
                    Ok((ty, parser.assignment()?))
                })?;
                Ok(Expression::Generic(control, associations))
            }
            "__builtin_offsetof" => {
                let ty = self.type_name()?;
                self.expect(",")?;
                let path = [vec![Designator::Member(self.name()?.into())], self.designators()?];
                self.expect(")").map(|()| Expression::OffsetOf(ty.into(), path.into_iter().flatten().collect()))
            }
            "__builtin_has_attribute" => {
                self.position -= 1;
                self.position += self.after_brackets(0);
                Ok(Expression::Builtin(word.into(), Vec::new()))
            }
            _ => Ok(Expression::Builtin(word.into(), self.list(")", Self::subject)?)),
        }
    }
}

fn step(operator: &str) -> Binary {
    if operator == "++" { Plus } else { Minus }
}
