//! Outside reasons to give up. Whatever can take long asks `Stop::is_due`, about every millisecond.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Asking the system for the size of the process takes some microseconds.
const MICROSECONDS_BETWEEN_LOOKS: u64 = 2000;

/// Clones share the interrupt flag, and the finding that memory ran out.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    pub deadline: Option<Instant>,
    pub interrupt: Arc<AtomicBool>,
    pub memory: Option<Arc<MemoryWatch>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Interrupt,
    Time,
    Memory,
}

impl Stop {
    /// Once true, it stays so.
    pub fn is_due(&self) -> bool {
        self.reached().is_some()
    }

    pub fn reached(&self) -> Option<Limit> {
        if self.memory.as_ref().is_some_and(|watch| watch.is_exceeded()) {
            Some(Limit::Memory)
        } else if self.interrupt.load(Ordering::Relaxed) {
            Some(Limit::Interrupt)
        } else {
            self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Limit::Time)
        }
    }

    /// `bytes` limits the resident memory of the whole process.
    pub fn with_memory_limit(self, bytes: Option<u64>) -> Stop {
        let watch =
            |limit| MemoryWatch { limit, started: Instant::now(), next_look: 0.into(), was_exceeded: false.into() };
        Stop { memory: bytes.map(watch).map(Arc::new), ..self }
    }

    /// For a further call: the time starts now, and memory is judged afresh.
    pub fn renewed(&self, time_limit: Option<Duration>) -> Stop {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Stop { deadline, ..self.clone() }.with_memory_limit(self.memory.as_ref().map(|watch| watch.limit))
    }
}

#[derive(Debug)]
pub struct MemoryWatch {
    limit: u64,
    started: Instant,
    /// In microseconds since `started`.
    next_look: AtomicU64,
    /// Giving up frees memory, which must not look like a reason to go on.
    was_exceeded: AtomicBool,
}

impl MemoryWatch {
    fn is_exceeded(&self) -> bool {
        let now = self.started.elapsed().as_micros() as u64;
        if now >= self.next_look.load(Ordering::Relaxed) {
            self.next_look.store(now + MICROSECONDS_BETWEEN_LOOKS, Ordering::Relaxed);
            self.was_exceeded.fetch_or(resident_bytes().is_some_and(|bytes| bytes > self.limit), Ordering::Relaxed);
        }
        self.was_exceeded.load(Ordering::Relaxed)
    }
}

/// Nothing on a system that does not tell.
pub fn resident_bytes() -> Option<u64> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_is_named() {
        let roomy = Stop::default().with_memory_limit(Some(1 << 50));
        assert_eq!(roomy.reached(), None);
        assert_eq!(roomy.renewed(Some(Duration::ZERO)).reached(), Some(Limit::Time));
        assert_eq!(Stop::default().with_memory_limit(Some(1)).renewed(None).reached(), Some(Limit::Memory));
        roomy.renewed(None).interrupt.store(true, Ordering::Relaxed);
        assert_eq!(roomy.reached(), Some(Limit::Interrupt));
    }
}
