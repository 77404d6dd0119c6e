//! Columns in an original line. The preprocessor changes spacing, so only other characters are compared.

/// In a longer line, each search would cost too much.
const MAX_BYTES: usize = 2000;
/// Beside a macro, a place is recognised by so many characters next to it.
const CONTEXTS: [usize; 3] = [32, 12, 6];

/// A place in a line of preprocessed text, and the line that it was made from.
pub struct Position<'a> {
    pub before: &'a str,
    pub after: &'a str,
    pub original: &'a str,
}

fn letters(text: &str) -> Vec<char> {
    text.chars().filter(|letter| !letter.is_whitespace()).collect()
}

/// The index of the only occurrence.
fn find(text: &[char], part: &[char]) -> Option<usize> {
    let mut found = text.windows(part.len().max(1)).enumerate().filter(|(_, window)| *window == part);
    found.next().filter(|_| found.next().is_none()).map(|(index, _)| index)
}

impl Position<'_> {
    fn is_searchable(&self) -> bool {
        !self.original.is_empty() && self.original.len().max(self.before.len() + self.after.len()) <= MAX_BYTES
    }

    fn column(&self, letter: usize) -> Option<usize> {
        (1..).zip(self.original.chars()).filter(|pair| !pair.1.is_whitespace()).nth(letter).map(|pair| pair.0)
    }

    /// Of the character after the place. Within a macro, it is where the two lines first differ.
    pub fn start(&self) -> usize {
        let search = || {
            let [before, after, original] = [self.before, self.after, self.original].map(letters);
            let common = before.iter().zip(&original).take_while(|(a, b)| a == b).count();
            let is_exact = common == before.len() && original[common..].starts_with(&after[..after.len().min(4)]);
            let by_context = |length: usize| find(&original, &after[..length.min(after.len())]);
            self.column(CONTEXTS.into_iter().filter(|_| !is_exact).find_map(by_context).unwrap_or(common))
        };
        self.is_searchable().then(search).flatten().unwrap_or(self.before.len() + 1)
    }

    /// Just after the character before the place. Within a macro, it is the end of the line.
    pub fn end(&self) -> usize {
        let search = || {
            let [before, original] = [self.before, self.original].map(letters);
            let by_context = |length: usize| {
                let part = &before[before.len().saturating_sub(length)..];
                find(&original, part).map(|index| index + part.len())
            };
            let exact = original.starts_with(&before).then_some(before.len());
            let count = exact.or_else(|| CONTEXTS.into_iter().find_map(by_context)).unwrap_or(original.len());
            self.column(count.checked_sub(1)?)
        };
        self.is_searchable().then(search).flatten().unwrap_or(self.before.len()) + 1
    }
}

#[cfg(test)]
mod tests {
    use super::Position;

    #[test]
    fn places_are_found_beside_macros_and_comments() {
        let original = "\tif (x > LIMIT) /* é */ y  = MAX(y, 1);  z++;";
        let at = |before, after| Position { before, after, original };
        assert_eq!(at(" if (", "x > 8) y = (y > 1 ? y : 1); z++;").start(), 6);
        assert_eq!(at(" if (x > 8) y = (y > 1 ? y : 1); ", "z++;").start(), 42);
        assert_eq!(at(" if (x > 8) y = (y > 1 ? ", "y : 1); z++;").start(), 10);
        assert_eq!(at(" if (x", " > 8)").end(), 7);
        assert_eq!(at(" if (x > 8) y = (y > 1 ? y", " : 1); z++;").end(), 46);
    }
}
