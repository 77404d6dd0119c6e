//! Recursive descent without backtracking. Scopes tell the names of types from other names.
//!
//! A word that only some dialects reserve, such as `bool` or `asm`, is a keyword unless the program declares it.

mod attribute;
mod declaration;
mod expression;
mod specifier;
mod statement;

use rustc_hash::FxHashMap;

use crate::ast::{Attribute, Node, Span, Unit};
use crate::lexer::{Kind, Token, Tokens};
use crate::{Error, IsDue};

/// Each operator of an expression counts as a level of the tree, as does each statement within another.
const MAX_DEPTH: usize = 100_000;

type Parsed<T> = Result<T, Error>;

#[derive(Default)]
struct Scope<'a> {
    /// Whether each name is that of a type.
    names: FxHashMap<String, bool>,
    /// Those of `__label__`, by their place.
    labels: FxHashMap<&'a str, usize>,
}

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    position: usize,
    scopes: Vec<Scope<'a>>,
    attributes: Vec<Attribute>,
    depth: usize,
    is_in_expression: bool,
    steps: usize,
    is_due: IsDue<'a>,
}

/// Needs a stack of `STACK_BYTES`.
pub fn parse(tokens: &Tokens, is_due: IsDue) -> Result<Unit, Error> {
    let mut parser = Parser {
        tokens: &tokens.list,
        position: 0,
        scopes: vec![Scope::default()],
        attributes: Vec::new(),
        depth: 0,
        is_in_expression: false,
        steps: 0,
        is_due,
    };
    let items = parser.file()?;
    parser.attributes.sort_by_key(|attribute| attribute.span.start);
    Ok(Unit { items, attributes: parser.attributes })
}

fn is_keyword(word: &str) -> bool {
    specifier::is_specifier(word)
        || matches!(
            word,
            "if" | "else" | "switch" | "case" | "default" | "while" | "do" | "for" | "goto" | "continue" | "break"
        )
        || matches!(word, "return" | "sizeof" | "_Alignof" | "_Generic" | "_Static_assert" | "__asm__" | "__label__")
}

impl<'a> Parser<'a> {
    fn token(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &'a str {
        self.token(0).text
    }

    fn offset(&self) -> usize {
        self.token(0).span.start
    }

    fn advance(&mut self) -> &'a str {
        let text = self.peek();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        text
    }

    fn eat(&mut self, text: &str) -> bool {
        self.peek() == text && !self.advance().is_empty()
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("'{text}'"))) }
    }

    fn expected(&self, what: &str) -> Error {
        let message = match self.token(0) {
            Token { kind: Kind::End, .. } => format!("expected {what} before the end of the file"),
            Token { text, .. } => format!("expected {what} before '{}'", text.chars().take(40).collect::<String>()),
        };
        Error::new(self.offset(), message)
    }

    fn is_name(&self, ahead: usize) -> bool {
        self.token(ahead).kind == Kind::Word && !is_keyword(self.token(ahead).text)
    }

    fn name(&mut self) -> Parsed<&'a str> {
        if self.is_name(0) { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// From `start` to the last token read.
    fn span_from(&self, start: usize) -> Span {
        Span { start, end: self.tokens[self.position.saturating_sub(1)].span.end.max(start) }
    }

    fn node<T>(&self, start: usize, node: T) -> Node<T> {
        Node { node, span: self.span_from(start) }
    }

    fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let result = inside(self)?;
        self.expect(")").map(|()| result)
    }

    /// Items between commas, and then `closing`.
    fn list<T>(&mut self, closing: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        // Only a list in braces may end in a comma.
        while self.peek() != closing || closing != "}" && !items.is_empty() {
            items.push(item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(closing).map(|()| items)
    }

    /// How far ahead the token is that follows the brackets which open at `ahead`.
    fn after_brackets(&self, mut ahead: usize) -> usize {
        let mut depth = 0;
        loop {
            match self.token(ahead).text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                "" => return ahead,
                _ => {}
            }
            ahead += 1;
            if depth <= 0 {
                return ahead;
            }
        }
    }

    /// Whether the name is that of a type; nothing if it is not declared.
    fn lookup(&self, name: &str) -> Option<bool> {
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name).copied())
    }

    fn is_unclaimed(&self, ahead: usize, words: &[&str]) -> bool {
        words.contains(&self.token(ahead).text) && self.lookup(self.token(ahead).text).is_none()
    }

    fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("the file's scope stays")
    }

    fn declare(&mut self, name: Option<&str>, is_type: bool) {
        self.scope().names.extend(name.map(|name| (name.into(), is_type)));
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.scopes.push(Scope::default());
        let result = inside(self);
        self.scopes.pop();
        result
    }

    fn deepen(&mut self) -> Parsed<()> {
        (self.depth, self.steps) = (self.depth + 1, self.steps + 1);
        if self.depth > MAX_DEPTH {
            let message = format!("the limit is {MAX_DEPTH} operators in an expression, or statements in each other");
            return Err(Error::new(self.offset(), message));
        }
        if self.steps.is_multiple_of(1024) && (self.is_due)() { Err(Error::overdue(self.offset())) } else { Ok(()) }
    }

    /// A chain of operators grows above its first operand, so an expression gives no depth back until it ends.
    fn nested<T>(&mut self, is_expression: bool, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (depth, was_in_expression) = (self.depth, self.is_in_expression);
        self.is_in_expression |= is_expression;
        if !(is_expression && was_in_expression) {
            self.deepen()?;
        }
        let result = inside(self);
        if !was_in_expression {
            (self.depth, self.is_in_expression) = (depth, false);
        }
        result
    }
}
