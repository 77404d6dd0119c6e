//! Initialisers. Each expression is evaluated once, even where its place in the object is not followed.

use isat3_csyntax::ast::{Designator, Expression, Initializer, Node};

use super::{Lowerer, Value};
use crate::types::{Length, Type};

/// The most braces that may be left out before one item.
const MAX_LEVELS: usize = 256;
/// A range of designators that makes more items is not followed.
const MAX_SPREAD: usize = 1 << 20;

type Item = (Vec<Designator>, Node<Initializer>);

#[derive(Default)]
pub struct Filling {
    /// In order, over zeros. A part without a value is cleared.
    pub items: Vec<(Part, Option<Value>)>,
    /// It is not known where some item belongs.
    pub is_lost: bool,
}

/// A part of the object. Within a part that is not followed, it has no offset.
#[derive(Clone)]
pub struct Part {
    pub ty: Type,
    pub first_bit: Option<u64>,
    pub is_bit_field: bool,
}

/// The aggregates that the next item lies within, outermost first, each with the index of its current part.
type Cursor = Vec<(Part, usize)>;

impl Filling {
    /// Copies the items from `start` on to as many elements before theirs.
    fn spread(&mut self, start: usize, count: usize, stride: u64) {
        let originals = self.items[start..].to_vec();
        self.is_lost |= count.saturating_mul(originals.len()) > MAX_SPREAD;
        for steps in (1..=count as u64).take_while(|_| !self.is_lost) {
            let moved =
                |part: &Part| Part { first_bit: part.first_bit.map(|bit| bit - 8 * steps * stride), ..part.clone() };
            self.items.extend(originals.iter().map(|(part, value)| (moved(part), value.clone())));
        }
    }
}

impl<'a> Lowerer<'a> {
    /// Also returns the type, with the length of an array completed.
    pub(super) fn filling(&mut self, ty: &Type, initializer: &'a Node<Initializer>) -> (Type, Filling) {
        let (mut filling, whole) =
            (Filling::default(), Part { ty: ty.clone(), first_bit: Some(0), is_bit_field: false });
        let reached = self.fill(&whole, &initializer.node, &mut filling);
        let ty = match ty {
            Type::Array(element, Length::Missing) if !filling.is_lost => {
                Type::Array(element.clone(), Length::Known(reached))
            }
            _ => ty.clone(),
        };
        filling.is_lost |= filling.items.iter().any(|item| item.0.first_bit.is_none());
        (ty, filling)
    }

    /// A later item may change the variable.
    fn item_value(&mut self, expression: &'a Node<Expression>) -> Value {
        let value = self.evaluate(expression);
        self.detached(value)
    }

    /// Returns how many elements it reached.
    fn fill(&mut self, part: &Part, initializer: &'a Initializer, filling: &mut Filling) -> usize {
        if !part.ty.is_scalar() && !filling.items.is_empty() && self.layouts.size(&part.ty).is_some() {
            filling.items.push((part.clone(), None));
        }
        match initializer {
            Initializer::List(items) => match &items[..] {
                [(path, only)] if path.is_empty() && is_string_for(&part.ty, &only.node) => {
                    self.fill(part, &only.node, filling)
                }
                [] if part.ty.is_scalar() => {
                    filling.items.push((part.clone(), Some(self.zero(&part.ty))));
                    0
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
                let value = self.item_value(expression);
                filling.is_lost |= matches!(part.ty, Type::Array(..));
                self.put(part, value, filling);
                0
            }
        }
    }

    fn put(&mut self, part: &Part, value: Value, filling: &mut Filling) {
        filling.items.push((part.clone(), Some(self.convert(value, &part.ty))));
    }

    fn fill_list(&mut self, whole: &Part, items: &'a [Item], filling: &mut Filling) -> usize {
        let (mut cursor, mut reached) = (vec![(whole.clone(), 0)], 0);
        for (path, item) in items {
            let ranges = self.designate(&mut cursor, path);
            filling.is_lost |= ranges.is_none();
            let before = filling.items.len();
            let filled = self.fill_next(&mut cursor, &item.node, filling);
            if let (Some(Some((count, stride))), Some(_), false) = (ranges, filled, filling.is_lost) {
                filling.spread(before, count, stride);
            }
            reached = reached.max(cursor[0].1 + 1);
            cursor.last_mut().into_iter().for_each(|(part, index)| *index = self.successor(part, *index));
        }
        reached
    }

    /// Moves the cursor to the last part that the path names. For a range, returns how many elements come before that
    /// part, and their size.
    fn designate(&mut self, cursor: &mut Cursor, path: &'a [Designator]) -> Option<Option<(usize, u64)>> {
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
                        && range.replace((last.checked_sub(first)?, self.layouts.size(&element.ty)?)).is_some()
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
            Initializer::Expression(expression) => Some(self.item_value(expression)),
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
            } else if self.layouts.size(&part.ty) == Some(0) || self.part(&part, 0).is_none() {
                break None;
            }
            cursor.push((part, 0));
        };
        filling.is_lost |= part.is_none();
        let nowhere = Part { ty: Type::opaque("an initialiser"), first_bit: None, is_bit_field: false };
        match value {
            Some(value) => self.put(part.as_ref().unwrap_or(&nowhere), value, filling),
            None => _ = self.fill(part.as_ref().unwrap_or(&nowhere), item, filling),
        }
        part
    }

    /// An element or a member. A scalar in braces is its own first part.
    fn part(&self, whole: &Part, index: usize) -> Option<Part> {
        let (ty, bits, is_bit_field) = match &whole.ty {
            Type::Array(_, Length::Known(length)) if index >= *length => return None,
            Type::Array(element, _) => (
                element.ty.clone(),
                self.layouts.size(&element.ty).and_then(|size| size.checked_mul(8 * index as u64)),
                false,
            ),
            Type::Record(_) => {
                let record = self.definition(&whole.ty)?;
                let field = record.fields.get(index)?;
                let is_flexible = matches!(field.ty.ty, Type::Array(_, Length::Missing));
                (field.ty.ty.clone(), self.field_offset(&whole.ty, index).filter(|_| !is_flexible), field.is_bit_field)
            }
            Type::Opaque(_) => (self.target.unfollowed_scalar("an initialiser", None), None, false),
            _ => return (index == 0).then(|| whole.clone()),
        };
        Some(Part {
            ty,
            first_bit: whole.first_bit.zip(bits).and_then(|(start, bits)| start.checked_add(bits)),
            is_bit_field,
        })
    }
}

fn is_string_for(ty: &Type, initializer: &Initializer) -> bool {
    matches!(initializer, Initializer::Expression(Node { node: Expression::String(_), .. }))
        && matches!(ty, Type::Array(element, _) if element.ty.word().is_some())
}
