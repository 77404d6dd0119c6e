//! Expands macros a second time, to learn who wrote each token: compilers do not say.
//!
//! The result is only used where it equals the compiler's, and never decides what the program means.

mod replace;

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{Definition, name_of};
use super::{Expansion, Spot};

/// Stands for a token whose text only the compiler knows.
pub const ANY: &str = "\0";
const BUILT_IN: [&str; 9] = [
    "__LINE__",
    "__FILE__",
    "__FILE_NAME__",
    "__BASE_FILE__",
    "__COUNTER__",
    "__DATE__",
    "__TIME__",
    "__TIMESTAMP__",
    "__INCLUDE_LEVEL__",
];

#[derive(Clone)]
pub struct Token<'a> {
    pub text: Cow<'a, str>,
    pub spot: Spot,
    /// Part of an argument that a macro uses more than once.
    pub is_repeated: bool,
    /// A macro's name, met within its own expansion.
    is_inert: bool,
}

impl<'a> Token<'a> {
    pub fn new(text: &'a str, spot: Spot) -> Self {
        Token { text: text.into(), spot, is_repeated: false, is_inert: false }
    }
}

enum Pending<'a> {
    Token(Token<'a>),
    EndOf(&'a str),
}

struct Input<'a, 'i> {
    /// In reverse, and before `rest`.
    pending: Vec<Pending<'a>>,
    rest: &'i mut dyn Iterator<Item = Token<'a>>,
    /// A token of `rest` that was only looked at.
    ahead: Option<Token<'a>>,
}

#[derive(Default)]
pub struct Expander<'a> {
    /// The text of each definition in force, and whether a system header has it. Most are never needed.
    texts: FxHashMap<&'a str, (&'a str, bool)>,
    parsed: FxHashMap<&'a str, Rc<Definition<'a>>>,
    active: FxHashSet<&'a str>,
    pub expansions: Vec<Expansion>,
    /// How many more tokens may be made or read.
    pub fuel: usize,
}

impl<'a> Expander<'a> {
    /// Takes note of a `#define` or an `#undef`.
    pub fn obey(&mut self, directive: &'a str, is_system: bool) {
        if let Some(text) = directive.strip_prefix("#define ") {
            self.parsed.remove(name_of(text));
            self.texts.insert(name_of(text), (text, is_system));
        } else if let Some(text) = directive.strip_prefix("#undef ") {
            self.texts.remove(name_of(text));
        }
    }

    /// Expands the first token of `rest`, with any arguments. Also returns how many tokens that takes.
    pub fn first(&mut self, rest: impl Iterator<Item = Token<'a>>) -> Option<(Vec<Token<'a>>, usize)> {
        let (mut taken, mut output) = (0, Vec::new());
        let mut input = Input { pending: Vec::new(), rest: &mut rest.inspect(|_| taken += 1), ahead: None };
        self.active.clear();
        self.step(&mut input, &mut output)?;
        while self.has_pending(&mut input) {
            self.step(&mut input, &mut output)?;
        }
        let unused = usize::from(input.ahead.is_some());
        Some((output, taken - unused))
    }

    fn has_pending(&mut self, input: &mut Input<'a, '_>) -> bool {
        while let Some(Pending::EndOf(name)) = input.pending.pop_if(|last| matches!(last, Pending::EndOf(_))) {
            self.active.remove(name);
        }
        !input.pending.is_empty()
    }

    fn next(&mut self, input: &mut Input<'a, '_>) -> Option<Token<'a>> {
        self.fuel = self.fuel.checked_sub(1)?;
        self.has_pending(input);
        let mut token = match input.pending.pop() {
            Some(Pending::Token(token)) => token,
            _ => input.ahead.take().or_else(|| input.rest.next())?,
        };
        token.is_inert |= self.active.contains(&*token.text);
        Some(token)
    }

    fn is_before_bracket(&mut self, input: &mut Input<'a, '_>) -> bool {
        if self.has_pending(input) {
            return matches!(input.pending.last(), Some(Pending::Token(token)) if token.text == "(");
        }
        input.ahead = input.ahead.take().or_else(|| input.rest.next());
        input.ahead.as_ref().is_some_and(|token| token.text == "(")
    }

    fn definition(&mut self, name: &str) -> Option<Rc<Definition<'a>>> {
        let (&name, &(text, is_system)) = self.texts.get_key_value(name)?;
        Some(self.parsed.entry(name).or_insert_with(|| Rc::new(Definition::parse(text, is_system))).clone())
    }

    fn step(&mut self, input: &mut Input<'a, '_>, output: &mut Vec<Token<'a>>) -> Option<()> {
        let token = self.next(input)?;
        let definition = self.definition(&token.text).filter(|_| !token.is_inert);
        let Some(definition) = definition.filter(|found| found.parameters.is_none() || self.is_before_bracket(input))
        else {
            output.push(if BUILT_IN.contains(&&*token.text) { Token { text: ANY.into(), ..token } } else { token });
            return Some(());
        };
        let (arguments, last) = match &definition.parameters {
            Some(parameters) => self.arguments(input, parameters.len(), definition.is_variadic)?,
            None => (Vec::new(), token.spot),
        };
        self.expansions.push(Expansion::new(&definition, token.spot, last));
        let replacement = self.replacement(&definition, self.expansions.len() - 1, arguments)?;
        self.active.insert(definition.name);
        input.pending.push(Pending::EndOf(definition.name));
        input.pending.extend(replacement.into_iter().rev().map(Pending::Token));
        Some(())
    }

    /// With the spot of the closing bracket.
    fn arguments(
        &mut self,
        input: &mut Input<'a, '_>,
        count: usize,
        is_variadic: bool,
    ) -> Option<(Vec<Vec<Token<'a>>>, Spot)> {
        self.next(input)?;
        let (mut arguments, mut depth) = (vec![Vec::new()], 0);
        loop {
            let token = self.next(input)?;
            match &*token.text {
                ")" if depth == 0 => {
                    arguments.resize(count, Vec::new());
                    return Some((arguments, token.spot));
                }
                "," if depth == 0 && !(is_variadic && arguments.len() == count) => arguments.push(Vec::new()),
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    arguments.last_mut()?.push(token);
                }
            }
        }
    }
}
