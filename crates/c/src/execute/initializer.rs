//! Initialisers. Each expression is evaluated once, even where its place in the object is not followed.

use std::collections::BTreeMap;

use isat3_csyntax::ast::{Designator, Expression, Initializer, Node};

use super::cells::MAX_CELLS;
use super::state::Cell;
use super::{Executor, Value};
use crate::types::{Length, Qualified, Type};

/// The most braces that may be left out before one item.
const MAX_LEVELS: usize = 256;

type Item = (Vec<Designator>, Node<Initializer>);

#[derive(Default)]
struct Filling {
    /// The cells that the initialiser names, by offset.
    cells: BTreeMap<usize, Cell>,
    /// It is not known where some item belongs.
    is_lost: bool,
}

/// A part of the object. Within a part that is not followed, it has no offset.
#[derive(Clone)]
struct Part {
    ty: Type,
    offset: Option<usize>,
}

/// The aggregates that the next item lies within, outermost first, each with the index of its current part.
type Cursor = Vec<(Part, usize)>;

impl<'a> Executor<'a> {
    /// Also completes the length of an array.
    pub(super) fn initial_value(&mut self, ty: &Type, initializer: Option<&'a Node<Initializer>>) -> Value {
        let (mut filling, whole) = (Filling::default(), Part { ty: ty.clone(), offset: Some(0) });
        let reached = initializer.map_or(0, |initializer| self.fill(&whole, &initializer.node, &mut filling));
        let ty = match ty {
            Type::Array(element, Length::Missing) if reached > 0 && !filling.is_lost => {
                Type::Array(element.clone(), Length::Known(reached))
            }
            _ => ty.clone(),
        };
        if filling.is_lost || matches!(ty, Type::Array(..)) && self.inner_cells(&ty).is_none() {
            filling.cells.values().for_each(|cell| self.leak(cell));
            return self.guess(&ty, "an initialiser that is not followed");
        }
        // What an initialiser leaves out is zero.
        let leaves = self.leaves(&Qualified::from(ty.clone())).into_iter().enumerate();
        let cells =
            leaves.map(|(offset, leaf)| filling.cells.remove(&offset).unwrap_or_else(|| self.zero(&leaf.ty.ty)));
        Value { cells: cells.collect(), ty }
    }

    /// Returns how many elements it reached.
    fn fill(&mut self, part: &Part, initializer: &'a Initializer, filling: &mut Filling) -> usize {
        if let Some(offset) = part.offset {
            filling.cells.extract_if(offset..offset + self.cell_count(&part.ty), |_, _| true).count();
        }
        match initializer {
            Initializer::List(items) => match &items[..] {
                [(path, only)] if path.is_empty() && is_string_for(&part.ty, &only.node) => {
                    self.fill(part, &only.node, filling)
                }
                _ => self.fill_list(part, items, filling),
            },
            Initializer::Expression(Node { node: Expression::String(text), .. })
                if is_string_for(&part.ty, initializer) =>
            {
                let units = self.code_units(text);
                filling.is_lost |= units.is_none();
                let units = units.unwrap_or_default();
                let length = units.len();
                for (index, unit) in units.into_iter().enumerate() {
                    self.part(part, index).inspect(|element| self.put(element, unit, filling));
                }
                length + 1
            }
            Initializer::Expression(expression) => {
                let value = self.evaluate(expression);
                filling.is_lost |= matches!(part.ty, Type::Array(..));
                self.put(part, value, filling);
                0
            }
        }
    }

    fn put(&mut self, part: &Part, value: Value, filling: &mut Filling) {
        let cells = self.convert(value, &part.ty).cells;
        match part.offset {
            Some(offset) => filling.cells.extend((offset..).zip(cells)),
            None => cells.iter().for_each(|cell| self.leak(cell)),
        }
    }

    fn fill_list(&mut self, whole: &Part, items: &'a [Item], filling: &mut Filling) -> usize {
        let (mut cursor, mut reached) = (vec![(whole.clone(), 0)], 0);
        for (path, item) in items {
            if self.must_stop() {
                break;
            }
            let ranges = self.designate(&mut cursor, path);
            filling.is_lost |= ranges.is_none();
            let filled = self.fill_next(&mut cursor, &item.node, filling);
            if let (Some(Some((count, stride))), Some(part), false) = (ranges, filled, filling.is_lost) {
                self.spread(&part, count, stride, filling);
            }
            reached = reached.max(cursor[0].1 + 1);
            cursor.last_mut().into_iter().for_each(|(part, index)| *index = self.successor(part, *index));
        }
        reached
    }

    /// Moves the cursor to the last part that the path names. For a range, returns how many elements come before that
    /// part, and their size.
    fn designate(&mut self, cursor: &mut Cursor, path: &'a [Designator]) -> Option<Option<(usize, usize)>> {
        let mut range = None;
        for (step, designator) in path.iter().enumerate() {
            if step == 0 {
                cursor.truncate(1);
            } else {
                self.descend(cursor)?;
            }
            let whole = cursor.last()?.0.clone();
            let indices = match (designator, &whole.ty) {
                (Designator::Member(name), _) => self.member_path(&whole.ty, name)?,
                (Designator::Index(first, last), Type::Array(element, _)) => {
                    let first = u32::try_from(self.constant(first)?).ok()? as usize;
                    let last = last
                        .as_ref()
                        .map_or(Some(first), |last| Some(u32::try_from(self.constant(last)?).ok()? as usize))?;
                    // A range within a range is not followed.
                    if last != first
                        && range.replace((last.checked_sub(first)?, self.cell_count(&element.ty))).is_some()
                    {
                        return None;
                    }
                    self.part(&whole, last).map(|_| vec![last])?
                }
                _ => return None,
            };
            for (depth, index) in indices.into_iter().enumerate() {
                if depth > 0 {
                    self.descend(cursor)?;
                }
                cursor.last_mut()?.1 = index;
            }
        }
        Some(range)
    }

    /// Copies a part to as many elements before it.
    fn spread(&mut self, part: &Part, count: usize, stride: usize, filling: &mut Filling) {
        let Some(offset) = part.offset.filter(|_| stride > 0) else { return };
        for (cell, copy) in (0..self.cell_count(&part.ty)).flat_map(|cell| (1..=count).map(move |copy| (cell, copy))) {
            match filling.cells.get(&(offset + cell)).cloned() {
                Some(value) => filling.cells.insert(offset + cell - copy * stride, value),
                None => filling.cells.remove(&(offset + cell - copy * stride)),
            };
        }
    }

    fn descend(&self, cursor: &mut Cursor) -> Option<()> {
        let (whole, index) = cursor.last()?;
        let part = self.part(whole, *index).filter(|part| matches!(part.ty, Type::Array(..) | Type::Record(_)))?;
        cursor.push((part, 0));
        Some(())
    }

    /// The part at the cursor, once it has left the aggregates that are full.
    fn current(&self, cursor: &mut Cursor) -> Option<Part> {
        loop {
            let (whole, index) = cursor.last_mut()?;
            let fields = self.definition(&whole.ty);
            *index += fields
                .iter()
                .flat_map(|record| record.fields.iter().skip(*index))
                .take_while(|field| field.is_padding())
                .count();
            let part = self.part(whole, *index);
            if part.is_some() || cursor.len() == 1 {
                return part;
            }
            cursor.pop();
            let (whole, index) = cursor.last_mut()?;
            *index = self.successor(whole, *index);
        }
    }

    /// A union takes one item only.
    fn successor(&self, whole: &Part, index: usize) -> usize {
        self.definition(&whole.ty).filter(|record| record.is_union).map_or(index + 1, |record| record.fields.len())
    }

    /// Fills the part at the cursor, or its first part if its braces are left out, and returns it.
    fn fill_next(&mut self, cursor: &mut Cursor, item: &'a Initializer, filling: &mut Filling) -> Option<Part> {
        let value = match item {
            Initializer::Expression(Node { node: Expression::String(_), .. }) | Initializer::List(_) => None,
            Initializer::Expression(expression) => Some(self.evaluate(expression)),
        };
        let mut levels = 0..MAX_LEVELS;
        let part = loop {
            let Some(part) = levels.next().and_then(|_| self.current(cursor)) else { break None };
            let takes_item = match (&part.ty, &value) {
                _ if matches!(item, Initializer::List(_)) || is_string_for(&part.ty, item) => true,
                (Type::Record(_), Some(Value { ty: Type::Opaque(opaque), .. })) if !opaque.is_scalar => break None,
                (Type::Record(_) | Type::Array(..), _) => value.as_ref().is_some_and(|value| value.ty == part.ty),
                (Type::Opaque(opaque), _) if !opaque.is_scalar => break None,
                _ => true,
            };
            if takes_item {
                break Some(part);
            } else if self.inner_cells(&part.ty) == Some(0) || self.part(&part, 0).is_none() {
                break None;
            }
            cursor.push((part, 0));
        };
        filling.is_lost |= part.is_none();
        let nowhere = Part { ty: Type::opaque("an initialiser"), offset: None };
        match value {
            Some(value) => self.put(part.as_ref().unwrap_or(&nowhere), value, filling),
            None => _ = self.fill(part.as_ref().unwrap_or(&nowhere), item, filling),
        }
        part
    }

    /// An element or a member. A scalar in braces is its own first part.
    fn part(&self, whole: &Part, index: usize) -> Option<Part> {
        let is_followed = self.inner_cells(&whole.ty).is_some();
        let (ty, cells) = match &whole.ty {
            Type::Array(_, Length::Known(length)) if index >= *length => return None,
            Type::Array(element, length) => {
                // The initialiser gives the length.
                let may_be_followed = *length == Length::Missing && index < MAX_CELLS;
                (element.ty.clone(), (is_followed || may_be_followed).then(|| index * self.cell_count(&element.ty)))
            }
            Type::Record(_) => {
                let record = self.definition(&whole.ty)?;
                let field = record.fields.get(index)?;
                let is_flexible = matches!(field.ty.ty, Type::Array(_, Length::Missing));
                (field.ty.ty.clone(), (is_followed && !is_flexible).then_some(field.cell))
            }
            Type::Opaque(_) => (self.target.unfollowed_scalar("an initialiser", None), None),
            _ => return (index == 0).then(|| whole.clone()),
        };
        Some(Part { ty, offset: whole.offset.zip(cells).map(|(start, cells)| start + cells) })
    }
}

fn is_string_for(ty: &Type, initializer: &Initializer) -> bool {
    matches!(initializer, Initializer::Expression(Node { node: Expression::String(_), .. }))
        && matches!(ty, Type::Array(element, _) if element.ty.word().is_some())
}
