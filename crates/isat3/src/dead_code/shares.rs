//! An analysis in shares, for the Python package. None of this is stable.

use isat3_deadcode::{Status, Witness};
use isat3_host::with_default_floats;

use super::excuses::Excuses;
use super::{Analysis, Project};
use crate::{Diagnostic, Interrupt, Settings};

#[doc(hidden)]
impl Project {
    /// Entries that share static variables stay in one group.
    pub fn count_groups(&self, interrupt: &Interrupt) -> Result<usize, Diagnostic> {
        let stop = Settings::default().stop_from_now(interrupt);
        with_default_floats(|_| Ok(isat3_deadcode::count_groups(&self.read(&stop)?.0, &stop).unwrap_or(1)))
    }

    /// Where the preprocessor runs, for the files so far that do not say.
    pub fn set_directory(&mut self, directory: &std::path::Path) {
        self.units.iter_mut().for_each(|unit| _ = unit.directory.get_or_insert_with(|| directory.into()));
    }

    /// Analyses only every `count`th group, from the one at `place`. "Dead" then speaks of those groups alone.
    pub fn set_share(&mut self, place: usize, count: usize) {
        self.share = Some([place, count.max(1)]);
    }

    /// An analysis without details, for the excuses. It is told of each block, in their order, whether it is reachable, if that is known.
    pub fn with_statuses(&self, is_reachable: &[Option<bool>], interrupt: &Interrupt) -> Result<Analysis, Diagnostic> {
        let (program, _) = with_default_floats(|_| self.read(&Settings::default().stop_from_now(interrupt)))?;
        let (order, mut statuses) =
            (super::order_of_blocks(&program), vec![Status::Dead(Vec::new()); program.blocks.len()]);
        if order.len() != is_reachable.len() {
            return Err(Diagnostic::new("the files have changed during the analysis, or differ between the machines"));
        }
        for (block, is_reachable) in order.into_iter().zip(is_reachable) {
            match is_reachable {
                Some(true) => statuses[block] = Status::Reachable(Witness::default()),
                Some(false) => {}
                None => statuses[block] = Status::Undecided(String::new()),
            }
        }
        let excuses = Excuses::of(&program, &statuses);
        Ok(Analysis { program, statuses, excuses, ran_out_of_memory: false, proof: None, certification: None })
    }
}
