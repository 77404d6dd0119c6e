//! Narrowing for `c1*y1 + c2*y2 + ... >= 0` in doubles, where each `c` is positive and each `y` is a side.
//!
//! The others' upper bounds give each summand a lower bound: `-y1 <= (c2*ub(y2) + ...) / c1`.

use isat3_interval::round;

use super::gain_filter::LEAST_GAIN;
use super::{Sink, mirror};
use crate::cdcl::{Cause, Trail};
use crate::exact::Fraction;
use crate::literal::{Bound, Kind, Premise, Side};

/// The coefficient equals both `lo` and `hi`, or lies strictly between them.
#[derive(Clone, Copy)]
struct Summand {
    side: Side,
    lo: f64,
    hi: f64,
}

/// An upper bound, and whether it is strict.
type Upper = (f64, bool);

impl Summand {
    #[inline]
    fn times(self, (value, strict): Upper) -> Upper {
        if self.lo == 1.0 && self.hi == 1.0 || value == 0.0 {
            return (value, strict);
        }
        let (product, exact) = round::mul_up_exact(if value > 0.0 { self.hi } else { self.lo }, value);
        (product, strict || !exact || self.lo != self.hi)
    }

    #[inline]
    fn dividing(self, (value, strict): Upper) -> Upper {
        if self.lo == 1.0 && self.hi == 1.0 || value == 0.0 {
            return (value, strict);
        }
        let divisor = if value > 0.0 { self.lo } else { self.hi };
        if divisor == 0.0 || divisor == f64::INFINITY {
            return (if value > 0.0 { f64::INFINITY } else { 0.0 }, true);
        }
        let (quotient, exact) = round::div_up_exact(value, divisor);
        (quotient, strict || !exact || self.lo != self.hi)
    }
}

#[inline]
fn plus(a: Upper, b: Upper) -> Upper {
    let (sum, exact) = round::add_up_exact(a.0, b.0);
    (sum, a.1 || b.1 || !exact)
}

pub struct RealRow {
    summands: Box<[Summand]>,
}

impl RealRow {
    pub fn new(summands: &[(Side, Fraction)]) -> Self {
        let enclose = |(side, factor): &(Side, Fraction)| {
            let around = factor.enclosure();
            Summand { side: *side, lo: around.lo, hi: around.hi }
        };
        RealRow { summands: summands.iter().map(enclose).collect() }
    }

    pub(super) fn narrow(&self, mirrored: bool, sink: &mut Sink) -> Result<(), Bound> {
        *sink.work += 1 + self.summands.len() as u64 / 2;
        // A rough pass in plain doubles picks the summands that deserve a rigorous one.
        let (mut total, mut magnitude, mut unbounded) = (0.0, 0.0, None);
        for (place, summand) in self.summands.iter().enumerate() {
            let value = sink.trail.limit(mirror(summand.side, mirrored)).value;
            if value < f64::INFINITY {
                total += summand.hi * value;
                magnitude += (summand.hi * value).abs();
            } else if unbounded.replace(place).is_some() {
                return Ok(());
            }
        }
        if let Some(place) = unbounded {
            return self.deduce(place, self.sum(mirrored, sink.trail, Some(place)), mirrored, sink);
        }
        let room = total - magnitude * f64::EPSILON * (self.summands.len() + 4) as f64;
        let mut rigorous_total = None;
        for (place, summand) in self.summands.iter().enumerate() {
            let side = mirror(summand.side, mirrored);
            let (own, target) = (sink.trail.limit(side), sink.trail.limit(-side));
            let width = own.value + target.value;
            let gain = if target.kind == Kind::Real { LEAST_GAIN * width.min(target.value.abs()) } else { 0.0 };
            // Overflow makes one side NaN, and the comparison false.
            if room > summand.hi * (width - gain) {
                continue;
            }
            let others = if self.summands.len() <= sink.gains.tuning.short_row {
                self.sum(mirrored, sink.trail, Some(place))
            } else {
                let own = summand.times((own.value, false)).0;
                let total: Upper = *rigorous_total.get_or_insert_with(|| self.sum(mirrored, sink.trail, None));
                if total.0 < f64::INFINITY { (round::sub_up(total.0, own), false) } else { total }
            };
            self.deduce(place, others, mirrored, sink)?;
        }
        Ok(())
    }

    #[inline]
    fn sum(&self, mirrored: bool, trail: &Trail, except: Option<usize>) -> Upper {
        let summands = self.summands.iter().enumerate().filter(|&(place, _)| Some(place) != except);
        summands.fold((0.0, false), |sum, (_, summand)| {
            let limit = trail.limit(mirror(summand.side, mirrored));
            plus(sum, summand.times((limit.value, limit.strict)))
        })
    }

    #[inline]
    fn deduce(&self, place: usize, others: Upper, mirrored: bool, sink: &mut Sink) -> Result<(), Bound> {
        *sink.work += 2;
        let side = -mirror(self.summands[place].side, mirrored);
        let (value, strict) = self.summands[place].dividing(others);
        sink.offer(Bound { side, cell: sink.trail.limit(side).kind.cell(value, strict) })
    }

    /// Whatever room `bound` leaves is spent on older, and then on weaker, premises.
    pub fn explain(&self, mirrored: bool, trail: &Trail, bound: Bound, time: u32, premises: &mut Vec<Premise>) {
        let is_target = |summand: &&Summand| summand.side.var() == bound.side.var();
        let target = self.summands.iter().find(is_target).expect("a row bounds its own variables");
        let others = || {
            let others = self.summands.iter().filter(|summand| !is_target(summand));
            others.map(|summand| (summand, mirror(summand.side, mirrored)))
        };
        let part = |summand: &Summand, side: Side, cell| summand.times(trail.limit(side).kind.value(cell)).0;
        let allowed = match trail.limit(bound.side).kind {
            Kind::Real => Kind::Real.value(bound.cell).0,
            Kind::Integer => -Kind::Integer.value(-bound.cell).0,
        };
        let total = others().map(|(summand, side)| part(summand, side, trail.cell_before(side, time).0));
        let total = total.fold(0.0, round::add_up).min(f64::MAX);
        // While `room` stays positive the premises give a strict bound, whatever their own strictness.
        let mut room = if total < f64::MAX { round::sub_down(-target.times((-allowed, false)).0, total) } else { 0.0 };
        let mut newest: Option<(u32, usize, &Summand)> = None;
        for (summand, side) in others() {
            let (mut cell, mut event) = trail.cell_before(side, time);
            while let Some(setter) = trail.events.get(event as usize) {
                let cost = round::sub_up(part(summand, side, setter.previous_cell), part(summand, side, cell));
                if cost >= room {
                    let is_weakenable = !matches!(setter.cause, Cause::Atom(_)) && trail.limit(side).kind == Kind::Real;
                    if is_weakenable && newest.is_none_or(|(other, ..)| other < event) {
                        newest = Some((event, premises.len(), summand));
                    }
                    premises.push(Premise::Bound(Bound { side, cell }));
                    break;
                }
                room = round::sub_down(room, cost);
                (cell, event) = (setter.previous_cell, setter.previous);
            }
        }
        if let Some((_, place, summand)) = newest
            && let Premise::Bound(premise) = &mut premises[place]
            && room > 0.0
        {
            let budget = round::add_down(part(summand, premise.side, premise.cell), room);
            let weakest = -summand.dividing((-budget, false)).0;
            premise.cell = premise.cell.max(Kind::Real.cell(weakest, true));
        }
    }
}
