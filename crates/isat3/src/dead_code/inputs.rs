//! The TOML file that names entries and gives the ranges of inputs.

use std::path::Path;

use isat3_deadcode::InputRange;
use rug::ops::Pow;
use rug::{Integer, Rational};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::project::read_text;

/// Beyond that of any C type.
const MAX_EXPONENT: i32 = 5000;

/// Each with its place.
#[derive(Default)]
pub struct Inputs {
    pub entries: Vec<(String, String)>,
    pub ranges: Vec<(InputRange, String)>,
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    inputs: Inputs,
}

pub fn read(path: &Path) -> Result<Inputs, String> {
    let text = read_text(path)?;
    let mut reader = Reader { path, text: &text, inputs: Inputs::default() };
    let document = DeTable::parse(&text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        format!("{}\nisat3: this is not TOML: {}", reader.place(offset), error.message())
    })?;
    for (key, value) in document.get_ref() {
        match &**key.get_ref() {
            "entries" => reader.entries(value)?,
            "ranges" => reader.ranges(None, value)?,
            "ranges_in" => {
                for (entry, ranges) in reader.table(value, "a table for each entry, such as [ranges_in.step]")? {
                    reader.ranges(Some(entry.get_ref().to_string()), ranges)?;
                }
            }
            other => {
                return Err(reader.error(key, &format!("'{other}' is not one of entries, ranges and ranges_in")));
            }
        }
    }
    Ok(reader.inputs)
}

impl Reader<'_> {
    fn place(&self, offset: usize) -> String {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let column = 1 + before.chars().rev().take_while(|&letter| letter != '\n').count();
        format!("in '{}' around line {}, char {column}", self.path.display(), 1 + before.matches('\n').count())
    }

    fn error<T>(&self, at: &Spanned<T>, message: &str) -> String {
        format!("{}\nisat3: {message}", self.place(at.span().start))
    }

    fn table<'v>(&self, value: &'v Spanned<DeValue>, wanted: &str) -> Result<&'v DeTable<'v>, String> {
        value.get_ref().as_table().ok_or_else(|| self.error(value, &format!("expected {wanted}")))
    }

    fn entries(&mut self, value: &Spanned<DeValue>) -> Result<(), String> {
        const WANTED: &str = "expected a list of functions, such as entries = [\"init\", \"step\"]";
        let list = value.get_ref().as_array().filter(|list| !list.is_empty());
        for item in list.ok_or_else(|| self.error(value, WANTED))? {
            let entry = item.get_ref().as_str().ok_or_else(|| self.error(item, WANTED))?;
            self.inputs.entries.push((entry.into(), self.place(item.span().start)));
        }
        Ok(())
    }

    fn ranges(&mut self, entry: Option<String>, value: &Spanned<DeValue>) -> Result<(), String> {
        for (input, range) in self.table(value, "a table of ranges, such as speed = [0, 100]")? {
            let [lowest, highest] = match range.get_ref() {
                DeValue::Array(ends) if ends.len() == 2 => [self.number(&ends[0])?, self.number(&ends[1])?],
                DeValue::Table(_) => return Err(self.error(input, "a name with a '.' needs quotes around it")),
                _ if input.get_ref() == "entries" => {
                    return Err(self.error(input, "entries must come before any table"));
                }
                _ => return Err(self.error(range, "expected the lowest and the highest value, such as [0, 100]")),
            };
            if lowest > highest {
                return Err(self.error(range, "this range is empty: the lowest value must come first"));
            }
            let (place, input) = (self.place(input.span().start), input.get_ref().to_string());
            self.inputs.ranges.push((InputRange { entry: entry.clone(), input, lowest, highest }, place));
        }
        Ok(())
    }

    fn number(&self, value: &Spanned<DeValue>) -> Result<Rational, String> {
        let number = match value.get_ref() {
            DeValue::Integer(whole) => {
                Integer::from_str_radix(whole.as_str(), whole.radix() as i32).ok().map(Into::into)
            }
            DeValue::Float(number) => decimal(number.as_str()),
            _ => None,
        };
        number.ok_or_else(|| self.error(value, "expected a finite number"))
    }
}

fn decimal(text: &str) -> Option<Rational> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse().ok().filter(|exponent| (-MAX_EXPONENT..=MAX_EXPONENT).contains(exponent))?;
    let scale = Rational::from(10).pow(i32::checked_sub(exponent, fraction.len().try_into().ok()?)?);
    Some(scale * format!("{whole}{fraction}").parse::<Integer>().ok()?)
}
