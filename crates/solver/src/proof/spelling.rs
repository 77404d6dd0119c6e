//! Numbers and polynomials as text.

use std::fmt::Write;

use super::section::Writing;
use crate::exact::Fraction;
use crate::journal::{Expression, Line};
use crate::literal::NumVar;
use crate::polynomial::{Polynomial, Symbol};

/// The formatting machinery would take most of the time of writing.
pub fn push_whole(line: &mut String, value: impl Into<i128>) {
    let value = value.into();
    let Ok(mut rest) = u64::try_from(value.unsigned_abs()) else { return line.push_str(&value.to_string()) };
    let (mut digits, mut start) = ([0; 20], 20);
    while rest > 0 || start == 20 {
        start -= 1;
        (digits[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    line.extend((value < 0).then_some('-').into_iter().chain(digits[start..].iter().map(|&digit| char::from(digit))));
}

pub fn push_name(line: &mut String, letter: char, number: u32) {
    line.push(letter);
    push_whole(line, number);
}

pub fn push_fraction(line: &mut String, value: &Fraction) {
    match value {
        &Fraction::Small(numerator, denominator) => {
            push_whole(line, numerator);
            if denominator != 1 {
                line.push('/');
                push_whole(line, denominator);
            }
        }
        Fraction::Big(value) => _ = write!(line, "{value}"),
    }
}

/// Exactly, as a whole number times a power of two.
pub fn push_double(line: &mut String, value: f64) {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return push_whole(line, value as i64);
    }
    let (field, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i32, (value.to_bits() & ((1 << 52) - 1)) as i64);
    let mantissa = if field == 0 { fraction } else { fraction | 1 << 52 };
    push_whole(line, (mantissa >> mantissa.trailing_zeros()) * value.signum() as i64);
    line.push('p');
    push_whole(line, field.max(1) - 1075 + mantissa.trailing_zeros() as i32);
}

/// Names with their exponents.
pub fn push_term(line: &mut String, factor: &Fraction, powers: impl IntoIterator<Item = (u32, u32)>) {
    if !line.ends_with(' ') {
        line.push('+');
    }
    let mut powers = powers.into_iter().peekable();
    if *factor != Fraction::ONE || powers.peek().is_none() {
        push_fraction(line, factor);
    }
    for (name, exponent) in powers {
        if !line.ends_with([' ', '+']) {
            line.push('*');
        }
        push_name(line, 'x', name);
        if exponent > 1 {
            push_name(line, '^', exponent);
        }
    }
}

/// Each of these starts a word.
impl Writing<'_> {
    pub fn push_sum<'a>(&mut self, line: &mut String, summands: impl IntoIterator<Item = &'a (NumVar, Fraction)>) {
        line.push(' ');
        for (var, factor) in summands.into_iter().filter(|summand| !summand.1.is_zero()) {
            let name = (*var != NumVar::ONE).then(|| (self.number(*var), 1));
            push_term(line, factor, name);
        }
        line.extend(line.ends_with(' ').then_some('0'));
    }

    pub fn push_line(&mut self, line: &mut String, Line { scale, variable, constant }: &Line, sign: &Fraction) {
        self.push_sum(line, &[(*variable, scale * sign), (NumVar::ONE, constant * sign)]);
    }

    pub fn push_expression(&mut self, line: &mut String, expression: &Expression) {
        match expression {
            Expression::Sum(summands) => self.push_sum(line, summands),
            Expression::Choice { entry, line: parts, .. } => {
                line.push(' ');
                push_term(line, &parts[0], [(self.name_of(*entry), 1)]);
                (!parts[1].is_zero()).then(|| push_term(line, &parts[1], []));
            }
            Expression::Product(coefficient, powers) => {
                line.push(' ');
                push_term(line, coefficient, powers.iter().map(|&(var, exponent)| (self.number(var), exponent)));
            }
        }
    }

    pub fn push_polynomial(&mut self, line: &mut String, polynomial: &Polynomial) {
        line.push(' ');
        for (monomial, factor) in &polynomial.0 {
            let powers = monomial.symbols.chunk_by(|a, b| a == b).map(|run| match run[0] {
                Symbol::Variable(var) => (self.number(var), run.len() as u32),
                wave => (self.wave(wave), run.len() as u32),
            });
            push_term(line, factor, powers);
        }
        line.extend(line.ends_with(' ').then_some('0'));
    }
}
