//! Exact narrowing for `c1*y1 + c2*y2 + ... >= 0` over integers, where each `c` is positive and each `y` is a side.

use super::{Sink, mirror};
use crate::cdcl::Trail;
use crate::exact::Fraction;
use crate::literal::{Bound, Cell, Kind, Premise, Side};

pub struct IntegerRow {
    summands: Box<[(Side, i128)]>,
}

/// An upper bound of `factor * y`; none if `y` is unbounded or the product is out of reach.
#[inline]
fn part(factor: i128, cell: Cell) -> Option<i128> {
    match (i64::try_from(factor), i64::try_from(cell)) {
        (Ok(factor), Ok(cell)) => Some(i128::from(factor) * i128::from(cell)),
        _ if cell >= Kind::Integer.top() => None,
        _ => factor.checked_mul(cell).or((cell < 0).then_some(-Kind::Integer.top())),
    }
}

#[inline]
fn floor_quotient(value: i128, factor: i128) -> Cell {
    let quotient = match (i64::try_from(value), i64::try_from(factor)) {
        _ if factor == 1 => value,
        (Ok(value), Ok(factor)) => value.div_euclid(factor).into(),
        _ => value.div_euclid(factor),
    };
    quotient.max(-Kind::Integer.top())
}

impl IntegerRow {
    pub fn new(summands: &[(Side, Fraction)]) -> Option<Self> {
        let summands = summands.iter().map(|(side, factor)| Some((*side, factor.to_i128()?)));
        Some(IntegerRow { summands: summands.collect::<Option<_>>()? })
    }

    fn summands(&self, mirrored: bool) -> impl Iterator<Item = (Side, i128)> {
        self.summands.iter().map(move |&(side, factor)| (mirror(side, mirrored), factor))
    }

    pub(super) fn narrow(&self, mirrored: bool, sink: &mut Sink) -> Result<(), Bound> {
        *sink.work += 1 + self.summands.len() as u64 * 2 / 3;
        let (mut total, mut unbounded) = (0i128, None);
        for (side, factor) in self.summands(mirrored) {
            match part(factor, sink.trail.limit(side).cell).and_then(|part| total.checked_add(part)) {
                Some(sum) => total = sum,
                None if unbounded.replace((side, factor)).is_some() => return Ok(()),
                None => {}
            }
        }
        if let Some((side, factor)) = unbounded {
            return sink.offer(Bound { side: -side, cell: floor_quotient(total, factor) });
        }
        for (side, factor) in self.summands(mirrored) {
            let others = part(factor, sink.trail.limit(side).cell).and_then(|own| total.checked_sub(own));
            if let Some(others) = others
                && part(factor, sink.trail.limit(-side).cell).is_none_or(|current| others < current)
            {
                sink.offer(Bound { side: -side, cell: floor_quotient(others, factor) })?;
            }
        }
        Ok(())
    }

    /// Whatever room `bound` leaves is spent on older, and then on weaker, premises.
    pub fn explain(&self, mirrored: bool, trail: &Trail, bound: Bound, time: u32, premises: &mut Vec<Premise>) {
        let others = || self.summands(mirrored).filter(|&(side, _)| side != -bound.side);
        let room = || {
            let (_, factor) = self.summands(mirrored).find(|&(side, _)| side == -bound.side)?;
            let allowed = factor.checked_mul(bound.cell + 1)?.checked_sub(1)?;
            others().try_fold(allowed, |room, (side, factor)| {
                room.checked_sub(factor.checked_mul(trail.cell_before(side, time).0)?)
            })
        };
        let mut room = room().unwrap_or(0).max(0);
        let mut newest: Option<(u32, usize, i128)> = None;
        for (side, factor) in others() {
            let (mut cell, mut event) = trail.cell_before(side, time);
            while let Some(setter) = trail.events.get(event as usize) {
                let cost = setter.previous_cell.checked_sub(cell).and_then(|step| step.checked_mul(factor));
                let Some(cost) = cost.filter(|&cost| cost <= room && setter.previous_cell < Kind::Integer.top()) else {
                    newest = newest.max(Some((event, premises.len(), factor)));
                    premises.push(Premise::Bound(Bound { side, cell }));
                    break;
                };
                room -= cost;
                (cell, event) = (setter.previous_cell, setter.previous);
            }
        }
        if let Some((_, place, factor)) = newest
            && let Premise::Bound(premise) = &mut premises[place]
        {
            premise.cell = premise.cell.saturating_add(room / factor).min(Kind::Integer.top() - 1);
        }
    }
}
