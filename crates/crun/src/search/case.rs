//! Sequences of calls. They share their beginnings, and the state after each is kept once it has been needed.

use std::sync::{Arc, OnceLock};

use crate::inputs::Call;
use crate::machine::{End, Machine};
use crate::snapshot::Snapshot;

/// Calls, each with the number of times that it is made.
pub type Steps = Vec<(Arc<Call>, u32)>;

/// All calls but the very last return.
pub struct Case {
    pub(crate) before: Option<Arc<Case>>,
    pub(crate) call: Arc<Call>,
    pub(crate) repeats: u32,
    pub(crate) length: u32,
    after: OnceLock<Option<Snapshot>>,
}

impl Case {
    pub(crate) fn new(before: Option<Arc<Case>>, call: Arc<Call>, repeats: u32) -> Arc<Case> {
        let length = before.as_ref().map_or(0, |before| before.length) + repeats;
        Arc::new(Case { before, call, repeats, length, after: OnceLock::new() })
    }

    /// All but the last call, which a case of the search makes only once.
    pub fn before(&self) -> Option<&Arc<Case>> {
        self.before.as_ref()
    }

    pub fn last_call(&self) -> &Call {
        &self.call
    }

    /// In calls.
    pub fn length(&self) -> u32 {
        self.length
    }

    pub fn steps(&self) -> Steps {
        self.split(usize::MAX).1
    }

    /// The last so many steps, and what comes before them.
    pub(crate) fn split(&self, count: usize) -> (Option<Arc<Case>>, Steps) {
        let (mut start, mut steps) = (self.before.clone(), vec![(self.call.clone(), self.repeats)]);
        while let Some(case) = start.take_if(|_| steps.len() < count) {
            steps.push((case.call.clone(), case.repeats));
            start = case.before.clone();
        }
        steps.reverse();
        (start, steps)
    }

    /// The state after it, if its last call returns.
    pub fn after(&self, machine: &mut Machine) -> Option<&Snapshot> {
        let compute = || {
            let (mut pending, fresh) = (vec![self], Snapshot::default());
            let start = loop {
                match pending[pending.len() - 1].before.as_deref() {
                    None => break &fresh,
                    Some(before) if let Some(known) = before.after.get() => break known.as_ref()?,
                    Some(before) => pending.push(before),
                }
            };
            machine.restore(start);
            machine.tracks_origins = false;
            let returns =
                pending.iter().rev().all(|case| (0..case.repeats).all(|_| machine.run(&case.call) == End::Return));
            returns.then(|| machine.snapshot())
        };
        self.after.get_or_init(compute).as_ref()
    }
}

/// A long chain would overflow the stack.
impl Drop for Case {
    fn drop(&mut self) {
        let mut next = self.before.take();
        while let Some(mut case) = next.and_then(Arc::into_inner) {
            next = case.before.take();
        }
    }
}
