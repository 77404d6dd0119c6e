//! Lets a long translation notice that its time is up, without reading the clock at every step.

/// A unit is one small term, or one machine word of a constant.
const EFFORT_BETWEEN_LOOKS: usize = 2048;

#[derive(Default)]
pub struct Patience {
    is_due: Option<Box<dyn Fn() -> bool + Send + Sync>>,
    /// Since the last look that found time left.
    effort: usize,
    has_run_out: bool,
}

impl Patience {
    /// If patience had run out, the next effort asks the new question at once.
    pub fn watch(&mut self, is_due: impl Fn() -> bool + Send + Sync + 'static) {
        self.is_due = Some(Box::new(is_due));
        self.has_run_out = false;
    }

    /// Returns whether to go on.
    pub fn spend(&mut self, effort: usize) -> bool {
        self.effort = self.effort.saturating_add(effort);
        if self.effort >= EFFORT_BETWEEN_LOOKS && !self.has_run_out {
            self.has_run_out = self.is_due.as_ref().is_some_and(|is_due| is_due());
            if !self.has_run_out {
                self.effort = 0;
            }
        }
        !self.has_run_out
    }

    /// Looks now, whatever was spent.
    pub fn lasts(&mut self) -> bool {
        self.spend(EFFORT_BETWEEN_LOOKS)
    }

    pub fn has_run_out(&self) -> bool {
        self.has_run_out
    }
}
