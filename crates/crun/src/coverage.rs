//! What a run shows: the blocks that it visits, and how near it comes to each outcome of each comparison.

use isat3_c::ir::{Program, Scalar};

use crate::value::Value;

/// Twice the site of a comparison, and 1 for its being true.
pub type Goal = u32;

const PAGE: usize = 128;
const NEVER: u64 = u64::MAX;

/// The least distance so far to each goal. One root meets few of a program's comparisons, so it is paged.
#[derive(Clone, Default)]
pub struct Distances(Vec<Option<Box<[u64; PAGE]>>>);

impl Distances {
    pub fn get(&self, goal: Goal) -> u64 {
        self.0.get(goal as usize / PAGE).and_then(Option::as_ref).map_or(NEVER, |page| page[goal as usize % PAGE])
    }

    /// Those of both outcomes.
    #[inline(always)]
    fn of_site(&mut self, site: u32) -> &mut [u64] {
        let (page, place) = (2 * site as usize / PAGE, 2 * site as usize % PAGE);
        if page >= self.0.len() {
            self.0.resize(page + 1, None);
        }
        &mut self.0[page].get_or_insert_with(|| Box::new([NEVER; PAGE]))[place..place + 2]
    }
}

/// The nearest miss of one goal.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub distance: u64,
    pub scalar: Scalar,
    pub operands: [Value; 2],
}

#[derive(Default)]
pub struct Observer {
    pub visited: Vec<usize>,
    is_visited: Vec<bool>,
    /// Those of the root that runs, if they are being improved.
    pub distances: Option<Distances>,
    /// The goals that this run has come nearer to.
    pub news: Vec<Goal>,
    pub watched: Option<Goal>,
    pub sample: Option<Sample>,
}

impl Observer {
    pub fn new(program: &Program) -> Self {
        Observer { is_visited: vec![false; program.blocks.len()], ..Observer::default() }
    }

    pub fn start(&mut self) {
        self.visited.drain(..).for_each(|block| self.is_visited[block] = false);
        self.news.clear();
        self.sample = None;
    }

    pub fn has_visited(&self, block: usize) -> bool {
        self.is_visited[block]
    }

    #[inline(always)]
    pub fn visit(&mut self, block: usize) {
        if !std::mem::replace(&mut self.is_visited[block], true) {
            self.visited.push(block);
        }
    }

    /// `gap` is how far apart the operands are.
    #[inline(always)]
    pub fn compared(&mut self, site: u32, truth: Option<bool>, gap: u64, scalar: Scalar, operands: [Value; 2]) {
        let Some(distances) = &mut self.distances else { return };
        // An outcome that is open is worse than any that is certain, so the search moves away from it.
        let miss = if truth.is_some() { gap.min(NEVER - 3) + 1 } else { NEVER - 1 };
        let own = [false, true].map(|outcome| if truth == Some(outcome) { 0 } else { miss });
        for (outcome, best) in distances.of_site(site).iter_mut().enumerate() {
            if own[outcome] < *best {
                *best = own[outcome];
                let goal = 2 * site + outcome as Goal;
                if !self.news.iter().rev().take(16).any(|&known| known == goal) {
                    self.news.push(goal);
                }
            }
        }
        if let Some(goal) = self.watched.filter(|goal| goal / 2 == site) {
            let distance = own[goal as usize % 2];
            if self.sample.is_none_or(|best| distance < best.distance) {
                self.sample = Some(Sample { distance, scalar, operands });
            }
        }
    }
}
