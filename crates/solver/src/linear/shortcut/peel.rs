//! Repairs a nearly triangular system by substitution.
//!
//! A variable can answer for all its rows if it is in only one, or if one direction helps them all. Peeling those rows
//! off frees further variables. In the reverse order, each then moves without disturbing the rows that are settled.

use std::collections::BinaryHeap;

use super::system::System;
use crate::exact::{Delta, Fraction};
use crate::literal::{Kind, NumVar};

#[derive(Clone, Default)]
struct Column {
    /// The places of its rows, with its factors there.
    entries: Vec<(usize, Fraction)>,
    /// Of the rows that remain: how many there are, and how many a move down, or up, could violate.
    height: u32,
    locks: [u32; 2],
    is_peeled: bool,
}

/// With a `bounded_direction`, true for up, a variable is relied on that way even where a bound may stop it.
pub fn repair(system: &System, mut point: Vec<Delta>, bounded_direction: Option<bool>) -> Vec<Delta> {
    for (var, entries) in peel(system, point.len(), bounded_direction).into_iter().rev() {
        // Starting at the far end leaves the most room for the variables that follow.
        if let Some(end) = bounded_direction.and_then(|up| system.bounds.value(var.side(!up))) {
            point[var.index()].clone_from(end);
        }
        for (place, factor) in entries {
            let row = &system.rows[place];
            let Some(excess) = system.excess(row.sum, &row.value(&point)) else { continue };
            let mut step = excess.times(&-&factor.reciprocal());
            if system.trail.kind(var) == Kind::Integer && step > Delta::ZERO && !step.is_integer() {
                step.real += &Fraction::ONE;
            }
            step.add_multiple(&Fraction::ONE, &point[var.index()]);
            point[var.index()] = system.admissible(var, &step);
        }
    }
    point
}

/// The variables in the order of peeling, each with the rows that it answers for.
fn peel(system: &System, count: usize, bounded_direction: Option<bool>) -> Vec<(NumVar, Vec<(usize, Fraction)>)> {
    let is_bounded = |var: NumVar, up: bool| system.bounds.get(var.side(up)).is_some();
    let locks = |place: usize, factor: &Fraction| {
        [false, true].map(|up| u32::from(is_bounded(system.rows[place].sum, up != factor.is_negative())))
    };
    let mut columns = vec![Column::default(); count];
    for (place, row) in system.rows.iter().enumerate() {
        for (var, factor) in row.summands.iter().filter(|(var, _)| system.bounds.fixed_value(*var).is_none()) {
            let (column, [down, up]) = (&mut columns[var.index()], locks(place, factor));
            (column.height, column.locks) = (column.height + 1, [column.locks[0] + down, column.locks[1] + up]);
            column.entries.push((place, factor.clone()));
        }
    }
    // A wide range is the least likely to stop a move.
    let candidate = |var: NumVar, column: &Column| {
        let can_go =
            |up: bool| column.locks[usize::from(up)] == 0 && (!is_bounded(var, up) || bounded_direction == Some(up));
        let is_alone = column.height == 1 && (bounded_direction.is_some() || system.bounds.is_free(var));
        (can_go(true) || can_go(false) || is_alone).then(|| (system.trail.interval(var).width().to_bits(), var))
    };
    let used = (0..).map(NumVar).zip(&columns).filter(|(_, column)| column.height > 0);
    let mut ready: BinaryHeap<_> = used.filter_map(|(var, column)| candidate(var, column)).collect();
    let (mut order, mut is_gone) = (Vec::new(), vec![false; system.rows.len()]);
    while let Some((_, var)) = ready.pop() {
        if std::mem::replace(&mut columns[var.index()].is_peeled, true) {
            continue;
        }
        let mut entries = std::mem::take(&mut columns[var.index()].entries);
        entries.retain(|&(place, _)| !std::mem::replace(&mut is_gone[place], true));
        for &(place, _) in &entries {
            for (other, factor) in &system.rows[place].summands {
                let (column, [down, up]) = (&mut columns[other.index()], locks(place, factor));
                if !column.entries.is_empty() {
                    (column.height, column.locks) = (column.height - 1, [column.locks[0] - down, column.locks[1] - up]);
                    ready.extend(candidate(*other, column));
                }
            }
        }
        order.push((var, entries));
    }
    order
}
