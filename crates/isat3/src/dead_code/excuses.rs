//! Which dead and undecided blocks deserve a message.

use std::collections::{HashMap, HashSet};
use std::mem::discriminant;

use isat3_c::{Origin, Program};
use isat3_deadcode::Status;

use super::Excuse;

pub struct Excuses {
    pub of_block: Vec<Option<Excuse>>,
    /// For each file, the places of the comments that suppress nothing.
    pub idle_comments: Vec<Vec<(usize, usize)>>,
}

/// What is known of some text, over all its expansions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Life {
    Dead,
    Undecided,
    Reachable,
}

fn life(status: &Status) -> Life {
    match status {
        Status::Dead(_) => Life::Dead,
        Status::Undecided(_) => Life::Undecided,
        Status::Reachable(_) => Life::Reachable,
    }
}

fn identity(block: &isat3_c::Block) -> Option<(&Origin, Option<usize>)> {
    block.origin.as_ref().map(|origin| (origin, origin.in_macro.is_none().then_some(block.unit)))
}

fn lives_of_texts(program: &Program, statuses: &[Status]) -> Vec<Life> {
    let (blocks, mut greatest) = (program.blocks.iter().zip(statuses), HashMap::new());
    for ((block, status), _) in blocks.clone().zip(&program.is_analysed).filter(|pair| *pair.1) {
        if let Some(identity) = identity(block) {
            let known = greatest.entry(identity).or_insert(Life::Dead);
            *known = life(status).max(*known);
        }
    }
    let of_text = |block| identity(block).and_then(|identity| greatest.get(&identity).copied());
    blocks.map(|(block, status)| of_text(block).unwrap_or(life(status))).collect()
}

impl Excuses {
    pub fn of(program: &Program, statuses: &[Status]) -> Self {
        let lives = lives_of_texts(program, statuses);
        let targets = |listing: &isat3_c::Listing| listing.suppressions.iter().map(|comment| comment.target).collect();
        let targets: Vec<Vec<usize>> = program.listings.iter().map(targets).collect();
        let (mut of_block, mut is_covered, mut places, mut used) =
            (Vec::new(), Vec::new(), HashSet::new(), HashSet::new());
        for (index, (block, status)) in program.blocks.iter().zip(statuses).enumerate() {
            // A block comes after its parent.
            is_covered.push(block.parent.is_some_and(|parent| is_covered[parent] || lives[parent] == Life::Dead));
            let isat3_c::Block { unit, head_line, extent, .. } = block;
            let before = |line| targets[*unit].partition_point(|&target| target < line);
            let mut comments = before(*head_line)..before(extent.line + 1);
            if !program.is_analysed[index] {
                // Nothing is known of these comments.
                comments.end = before(extent.end_line + 1);
            }
            // A comment is not idle just because a limit cut the analysis of another expansion short.
            if !program.is_analysed[index] || lives[index] != Life::Reachable && !is_covered[index] {
                used.extend(comments.clone().map(|comment| (*unit, comment)));
            }
            of_block.push(match life(status) {
                _ if !program.is_analysed[index] => None,
                Life::Reachable => None,
                Life::Dead if is_covered[index] => Some(Excuse::WithinDeadCode),
                own if own != lives[index] => Some(Excuse::OtherExpansion),
                _ if !places.insert((*unit, extent.line, extent.column, discriminant(status))) => {
                    Some(Excuse::SamePlace)
                }
                _ => (!comments.is_empty()).then_some(Excuse::Comment),
            });
        }
        let idle = |(unit, listing): (usize, &isat3_c::Listing)| {
            let comments = listing.suppressions.iter().enumerate().filter(|(index, _)| !used.contains(&(unit, *index)));
            comments.map(|(_, comment)| (comment.line, comment.column)).collect()
        };
        Excuses { of_block, idle_comments: program.listings.iter().enumerate().map(idle).collect() }
    }
}
