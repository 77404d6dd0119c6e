//! Puts the arguments into a macro's body.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{ANY, Expander, Input, Pending, Token};
use crate::source::written::Spot;
use crate::source::written::definition::Definition;
use crate::source::written::pieces::split;

struct Call<'a, 'd> {
    definition: &'d Definition<'a>,
    expansion: usize,
    arguments: Vec<Vec<Token<'a>>>,
    /// Each argument is expanded once, when it is first needed.
    expanded: FxHashMap<usize, Vec<Token<'a>>>,
}

impl<'a> Expander<'a> {
    pub(super) fn replacement(
        &mut self,
        definition: &Definition<'a>,
        expansion: usize,
        arguments: Vec<Vec<Token<'a>>>,
    ) -> Option<Vec<Token<'a>>> {
        self.replace(
            &mut Call { definition, expansion, arguments, expanded: FxHashMap::default() },
            0..definition.body.len(),
        )
    }

    fn expanded(&mut self, call: &mut Call<'a, '_>, parameter: usize) -> Option<Vec<Token<'a>>> {
        if let Some(known) = call.expanded.get(&parameter) {
            return Some(known.clone());
        }
        let pending = call.arguments[parameter].iter().rev().cloned().map(Pending::Token).collect();
        let (mut input, mut output) = (Input { pending, rest: &mut std::iter::empty(), ahead: None }, Vec::new());
        while self.has_pending(&mut input) {
            self.step(&mut input, &mut output)?;
        }
        let is_repeated = call.definition.repeats(call.definition.parameters.as_ref()?[parameter]);
        output.iter_mut().for_each(|token| token.is_repeated |= is_repeated);
        call.expanded.insert(parameter, output.clone());
        Some(output)
    }

    /// A part of the macro's body, with the arguments put in.
    fn replace(&mut self, call: &mut Call<'a, '_>, mut part: Range<usize>) -> Option<Vec<Token<'a>>> {
        let (definition, mut output) = (call.definition, Vec::<Token>::new());
        let rest = call.arguments.len().checked_sub(1).filter(|_| definition.is_variadic);
        // Where the operand before a `##` starts.
        let (mut operand, mut pastes) = (0, false);
        while let Some(index) = part.next() {
            let (word, spot) = (definition.body[index], Spot { expansion: Some(call.expansion), index });
            let parameter = definition.parameter(word);
            let mut tokens = match (word, parameter, rest) {
                ("##", ..) => {
                    pastes = true;
                    continue;
                }
                ("#", ..) if definition.parameters.is_some() => part.next().map(|_| vec![Token::new(ANY, spot)])?,
                ("__VA_OPT__", _, Some(rest)) => {
                    part.start = definition.closing(index + 1)? + 1;
                    let is_wanted = !self.expanded(call, rest)?.is_empty();
                    if is_wanted { self.replace(call, index + 2..part.start - 1)? } else { Vec::new() }
                }
                (_, Some(parameter), _) if pastes || definition.body.get(index + 1) == Some(&"##") => {
                    call.arguments[parameter].clone()
                }
                (_, Some(parameter), _) => self.expanded(call, parameter)?,
                _ => vec![Token::new(word, spot)],
            };
            self.fuel = self.fuel.checked_sub(1 + tokens.len())?;
            if !std::mem::take(&mut pastes) {
                operand = output.len();
            } else if rest.is_some()
                && parameter == rest
                && output[operand..].last().is_some_and(|last| last.text == ",")
            {
                // GNU C's `, ## __VA_ARGS__`.
                output.pop_if(|_| tokens.is_empty());
            } else if output.len() > operand && !tokens.is_empty() {
                let joined = format!("{}{}", output.pop()?.text, tokens.remove(0).text);
                let joined = if joined.contains(ANY) { ANY } else { &joined };
                output.extend(
                    split(joined).map(|(_, text)| Token { text: text.to_owned().into(), ..Token::new("", spot) }),
                );
            }
            output.append(&mut tokens);
        }
        Some(output)
    }
}
