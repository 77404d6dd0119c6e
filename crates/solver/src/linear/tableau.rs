//! Sparse rows with integer coefficients, and pivoting on them.
//!
//! A row says how its basic variable *moves* when non-basic ones do; the values are kept elsewhere. So a variable
//! that can never move again is simply left out.

use crate::exact::{Fraction, Whole};
use crate::literal::NumVar;

pub type RowId = u32;

/// `scale * Δbasic = Σ factor * Δvar`, with a positive scale and entries sorted by variable.
pub struct Row {
    pub basic: NumVar,
    pub scale: Whole,
    pub entries: Vec<(NumVar, Whole)>,
}

impl Row {
    /// The row for `basic = form`, where `form` is sorted.
    pub fn from_form(basic: NumVar, form: &[(NumVar, Fraction)]) -> Row {
        let scale = form.iter().fold(Whole::ONE, |multiple, (_, factor)| {
            let mut missing = factor.denominator();
            missing.divide_exactly(&missing.gcd(&multiple));
            &multiple * &missing
        });
        let common = Fraction::from(&scale);
        Row { basic, scale, entries: form.iter().map(|(var, factor)| (*var, (factor * &common).numerator())).collect() }
    }

    #[inline]
    pub fn factor(&self, var: NumVar) -> Option<&Whole> {
        self.entries.binary_search_by_key(&var, |entry| entry.0).ok().map(|place| &self.entries[place].1)
    }

    /// Replaces `source.basic` by its row. Reports each variable that appears (true) or cancels (false).
    fn substitute(
        &mut self,
        source: &Row,
        spare: &mut Vec<(NumVar, Whole)>,
        mut report: impl FnMut(NumVar, bool),
    ) -> u64 {
        let Ok(place) = self.entries.binary_search_by_key(&source.basic, |entry| entry.0) else { return 0 };
        let (mut own, mut other) = (source.scale.clone(), self.entries.remove(place).1);
        let shared = own.gcd(&other);
        own.divide_exactly(&shared);
        other.divide_exactly(&shared);
        let scaled = |(var, factor): (NumVar, Whole)| (var, if own.is_one() { factor } else { &factor * &own });
        let mut old = self.entries.drain(..).peekable();
        for (var, factor) in &source.entries {
            while let Some(entry) = old.next_if(|entry| entry.0 < *var) {
                spare.push(scaled(entry));
            }
            match old.next_if(|entry| entry.0 == *var).map(|entry| Whole::combine(&own, &entry.1, &other, factor)) {
                Some(sum) if sum.is_zero() => report(*var, false),
                Some(sum) => spare.push((*var, sum)),
                None => {
                    spare.push((*var, &other * factor));
                    report(*var, true);
                }
            }
        }
        spare.extend(old.map(scaled));
        std::mem::swap(&mut self.entries, spare);
        self.scale = &self.scale * &own;
        let work = 8 + self.entries.iter().map(|entry| entry.1.cost()).sum::<u64>();
        self.cancel_common_factor();
        work
    }

    fn cancel_common_factor(&mut self) {
        let mut common = self.scale.clone();
        for (_, factor) in &self.entries {
            if common.is_one() {
                return;
            }
            common = common.gcd(factor);
        }
        self.scale.divide_exactly(&common);
        self.entries.iter_mut().for_each(|entry| entry.1.divide_exactly(&common));
    }
}

#[derive(Clone, Default)]
struct Column {
    /// Every row with an entry for the variable, and possibly stale or repeated ones.
    rows: Vec<RowId>,
    height: u32,
    basic_in: Option<RowId>,
}

#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    vacant: Vec<RowId>,
    columns: Vec<Column>,
    spare: Vec<(NumVar, Whole)>,
}

impl Tableau {
    pub fn grow(&mut self, variables: usize) {
        self.columns.resize(variables, Column::default());
    }

    pub fn row(&self, id: RowId) -> &Row {
        &self.rows[id as usize]
    }

    pub fn row_of(&self, basic: NumVar) -> Option<RowId> {
        self.columns[basic.index()].basic_in
    }

    pub fn height(&self, var: NumVar) -> u32 {
        self.columns[var.index()].height
    }

    /// The rows with an entry for `var`, each once.
    pub fn rows_with(&mut self, var: NumVar, found: &mut Vec<RowId>) {
        let column = &mut self.columns[var.index()];
        if column.rows.len() != column.height as usize {
            column.tidy(var, &self.rows);
        }
        found.clone_from(&column.rows);
    }

    /// Adds a row for a variable that is in no other. Its entries may mention basic variables.
    pub fn add(&mut self, mut row: Row, work: &mut u64) {
        let sources: Vec<RowId> = row.entries.iter().filter_map(|entry| self.row_of(entry.0)).collect();
        for source in sources {
            *work += row.substitute(&self.rows[source as usize], &mut self.spare, |_, _| {});
        }
        let id = self.vacant.pop().unwrap_or(self.rows.len() as RowId);
        self.columns[row.basic.index()].basic_in = Some(id);
        for (var, _) in &row.entries {
            self.columns[var.index()].enter(id);
        }
        if id as usize == self.rows.len() { self.rows.push(row) } else { self.rows[id as usize] = row }
    }

    pub fn remove(&mut self, id: RowId) {
        let row = &mut self.rows[id as usize];
        self.columns[row.basic.index()].basic_in = None;
        row.entries.drain(..).for_each(|(var, _)| self.columns[var.index()].height -= 1);
        self.vacant.push(id);
    }

    /// Makes `entering` basic in row `id`. `others` are the other rows that mention it.
    pub fn pivot(&mut self, id: RowId, entering: NumVar, others: &[RowId], leaving_can_move: bool, work: &mut u64) {
        let vacancy = Row { basic: entering, scale: Whole::ONE, entries: Vec::new() };
        let Row { basic: leaving, scale, mut entries } = std::mem::replace(&mut self.rows[id as usize], vacancy);
        let factor = entries.remove(entries.partition_point(|entry| entry.0 < entering)).1;
        if leaving_can_move {
            entries.insert(entries.partition_point(|entry| entry.0 < leaving), (leaving, -scale));
            self.columns[leaving.index()].enter(id);
        }
        let source = if factor.is_negative() {
            Row { basic: entering, scale: -factor, entries }
        } else {
            Row {
                basic: entering,
                scale: factor,
                entries: entries.into_iter().map(|(var, factor)| (var, -factor)).collect(),
            }
        };
        self.columns[leaving.index()].basic_in = None;
        self.columns[entering.index()] = Column { rows: Vec::new(), height: 0, basic_in: Some(id) };
        for &other in others {
            *work += self.rows[other as usize].substitute(&source, &mut self.spare, |var, appears| {
                let column = &mut self.columns[var.index()];
                if appears { column.enter(other) } else { column.height -= 1 }
            });
        }
        self.rows[id as usize] = source;
        for (var, _) in &self.rows[id as usize].entries {
            let column = &mut self.columns[var.index()];
            if column.rows.len() > 4 * column.height as usize + 16 {
                column.tidy(*var, &self.rows);
            }
        }
    }
}

impl Column {
    fn enter(&mut self, row: RowId) {
        self.rows.push(row);
        self.height += 1;
    }

    fn tidy(&mut self, var: NumVar, rows: &[Row]) {
        self.rows.sort_unstable();
        self.rows.dedup();
        self.rows.retain(|&row| rows[row as usize].factor(var).is_some());
    }
}
