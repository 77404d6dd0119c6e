//! A `#define` line, as `-dD` prints it.

use super::pieces::split;

pub struct Definition<'a> {
    /// All that follows `#define`.
    pub text: &'a str,
    pub name: &'a str,
    /// Nothing for a macro without brackets.
    pub parameters: Option<Vec<&'a str>>,
    pub is_variadic: bool,
    pub body: Vec<&'a str>,
    pub is_system: bool,
}

pub fn name_of(text: &str) -> &str {
    split(text).next().map_or("", |first| first.1)
}

impl<'a> Definition<'a> {
    pub fn parse(text: &'a str, is_system: bool) -> Self {
        let name = name_of(text);
        let rest = &text.trim_start()[name.len()..];
        let (list, body) = match rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            Some((list, body)) => (Some(list.trim()), body),
            None => (None, rest),
        };
        let parameter = |word: &'a str| match word.trim() {
            "..." => "__VA_ARGS__",
            word => word.trim_end_matches(['.', ' ']),
        };
        Definition {
            text,
            name,
            parameters: list.map(|list| list.split_terminator(',').map(parameter).collect()),
            is_variadic: list.is_some_and(|list| list.ends_with("...")),
            body: split(body).map(|piece| piece.1).collect(),
            is_system,
        }
    }

    pub fn parameter(&self, word: &str) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|&known| known == word)
    }

    /// Whether the code of an argument appears more than once in an expansion.
    pub fn repeats(&self, parameter: &str) -> bool {
        let is_use = |&index: &usize| self.body[index] == parameter && (index == 0 || self.body[index - 1] != "#");
        (0..self.body.len()).filter(is_use).nth(1).is_some()
    }

    /// The index of the bracket that closes the one at `open`.
    pub fn closing(&self, open: usize) -> Option<usize> {
        let mut depth = 0;
        (open..self.body.len()).find(|&index| {
            depth += i32::from(self.body[index] == "(") - i32::from(self.body[index] == ")");
            depth == 0
        })
    }
}
