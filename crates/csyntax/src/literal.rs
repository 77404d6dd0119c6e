//! Numbers, characters and strings, decoded as far as that does not depend on the target.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    /// All digits, with the point left out.
    pub digits: String,
    pub radix: u32,
    /// For a floating constant: the digits after the point, and the power of 10, or of 2 if it is hexadecimal.
    pub scale: Option<(usize, i64)>,
    /// In lower case.
    pub suffix: String,
}

impl Number {
    pub(crate) fn read(spelling: &str) -> Option<Number> {
        let text = spelling.replace('\'', "").to_ascii_lowercase();
        let (radix, text) = match text.split_at_checked(2) {
            Some(("0x", rest)) => (16, rest),
            Some(("0b", rest)) => (2, rest),
            Some(("0o", rest)) => (8, rest),
            _ => (10, &text[..]),
        };
        let (whole, rest) = leading_digits(text, radix);
        let point = rest.strip_prefix('.').map(|rest| leading_digits(rest, radix));
        let (fraction, mut suffix) = point.unwrap_or(("", rest));
        let mut scale = point.map(|_| (fraction.len(), 0));
        if let Some(signed) = suffix.strip_prefix(if radix == 16 { 'p' } else { 'e' }) {
            let size;
            (size, suffix) = leading_digits(signed.strip_prefix(['+', '-']).unwrap_or(signed), 10);
            let size = (!size.is_empty()).then(|| size.parse().unwrap_or(i64::MAX))?;
            scale = Some((fraction.len(), if signed.starts_with('-') { -size } else { size }));
        }
        let radix = if radix == 10 && scale.is_none() && whole.starts_with('0') { 8 } else { radix };
        let digits = format!("{whole}{fraction}");
        let known = match scale {
            None => " u l ul lu ll ull llu wb uwb wbu",
            Some(_) if radix < 10 => return None,
            Some(_) => " f l d w q f16 f32 f64 f128 f32x f64x f128x bf16 df dd dl",
        };
        let is_fixed_point = suffix.ends_with(['k', 'r']) && suffix.chars().all(|letter| "uhlkr".contains(letter));
        let is_known = is_fixed_point || known.split(' ').any(|known| known == suffix.replacen(['i', 'j'], "", 1));
        let is_valid = is_known && !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
        is_valid.then(|| Number { digits, radix, scale, suffix: suffix.into() })
    }
}

fn leading_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|letter: char| !letter.is_digit(radix)).unwrap_or(text.len()))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Plain,
    Utf8,
    Utf16,
    Utf32,
    Wide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Letter {
    Character(char),
    /// A numeric escape, which is one code unit in any encoding.
    Unit(u32),
}

/// The content of a character constant, or of adjacent string literals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text {
    pub encoding: Encoding,
    letters: Vec<Letter>,
}

impl Text {
    pub(crate) fn append(&mut self, spelling: &str) {
        let (prefix, quoted) = spelling.split_at(spelling.find(['"', '\'']).expect("a literal has quotes"));
        self.encoding = match prefix.trim_end_matches('R') {
            "u8" => Encoding::Utf8,
            "u" => Encoding::Utf16,
            "U" => Encoding::Utf32,
            "L" => Encoding::Wide,
            _ => self.encoding,
        };
        let mut rest = &quoted[1..quoted.len() - 1];
        if prefix.ends_with('R') {
            let (delimiter, raw) = rest.split_once('(').unwrap_or_default();
            let raw = raw.get(..raw.len().saturating_sub(delimiter.len() + 1)).unwrap_or_default();
            return self.letters.extend(raw.chars().map(Letter::Character));
        }
        while let Some(first) = rest.chars().next() {
            let letter;
            (letter, rest) =
                if first == '\\' { escape(&rest[1..]) } else { (Letter::Character(first), &rest[first.len_utf8()..]) };
            self.letters.push(letter);
        }
    }

    /// The code units of this width, without a terminator. Nothing if a character was lost in decoding the file.
    pub fn units(&self, width: u32) -> Option<Vec<u32>> {
        let mut units = Vec::new();
        for &letter in &self.letters {
            match (letter, width) {
                (Letter::Character(char::REPLACEMENT_CHARACTER), _) => return None,
                (Letter::Character(letter), 8) => units.extend(letter.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
                (Letter::Character(letter), 16) => {
                    units.extend(letter.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)))
                }
                (Letter::Character(letter), _) => units.push(letter.into()),
                (Letter::Unit(unit), _) => units.push(unit & (u32::MAX >> 32u32.saturating_sub(width))),
            }
        }
        Some(units)
    }

    pub fn plain(&self) -> String {
        self.units(32).into_iter().flatten().filter_map(char::from_u32).collect()
    }
}

/// What follows a backslash, and the text after it.
fn escape(text: &str) -> (Letter, &str) {
    let lost = Letter::Character(char::REPLACEMENT_CHARACTER);
    let Some(first) = text.chars().next() else { return (lost, text) };
    let after = &text[first.len_utf8()..];
    let (text, radix, longest) = match first {
        '0'..='7' => (text, 8, 3),
        'x' => (after, 16, usize::MAX),
        'u' => (after, 16, 4),
        'U' => (after, 16, 8),
        'o' | 'N' => return (lost, after),
        'e' | 'E' => return (Letter::Unit(27), after),
        _ => return ("abtnvfr".find(first).map_or(Letter::Character(first), |at| Letter::Unit(7 + at as u32)), after),
    };
    let (digits, rest) = text.split_at(leading_digits(text, radix).0.len().min(longest));
    let value = u32::from_str_radix(digits, radix).ok();
    let letter = if matches!(first, 'u' | 'U') {
        value.and_then(char::from_u32).map(Letter::Character)
    } else {
        value.map(Letter::Unit)
    };
    (letter.unwrap_or(lost), rest)
}
