//! Why a block is undecided. `limit` says which of the user's limits was reached, if one was.

use isat3_c::Program;
use isat3_crun::End;

use super::campaign::Campaign;
use crate::find::depends_on_state;
use crate::prove::Verdict;

const WORK_LIMIT: &str = "the work limit was reached";

/// For a block that would be dead if no write left its object.
pub(super) fn stray_write(campaign: &Campaign, limit: Option<&str>) -> String {
    let ran_out = limit.unwrap_or(WORK_LIMIT);
    let Some(prover) = &campaign.prover else { return ran_out.into() };
    let place = |probe: isat3_cterms::Probe| &prover.harness.stray_writes[&probe.extra];
    match prover.refute(None, None) {
        Verdict::Possible(probe) => format!("{} may be out of bounds", place(probe)),
        Verdict::Unknown(probe) => format!("{ran_out}, and {} may be out of bounds", place(probe)),
        Verdict::Refuted(_) => ran_out.into(),
    }
}

pub(super) fn excuse(program: &Program, campaign: &Campaign, block: usize, limit: Option<&str>) -> String {
    let Some(prover) = &campaign.prover else {
        return limit.map_or(format!("{WORK_LIMIT}, as the function is too large"), String::from);
    };
    let ran_out = limit.unwrap_or(WORK_LIMIT);
    let (probe, is_possible) = match prover.refute(Some(block), None) {
        Verdict::Possible(probe) => (probe, true),
        Verdict::Unknown(probe) => (probe, false),
        Verdict::Refuted(_) => return ran_out.into(),
    };
    let guesses = prover.guesses(probe).join(", or ");
    match dead_end(program, campaign, block) {
        _ if is_possible && !guesses.is_empty() => format!("it depends on {guesses}"),
        _ if !guesses.is_empty() => format!("{ran_out}, and it may depend on {guesses}"),
        Some(step) if is_possible => format!("the runs that were tried stop at {step}"),
        _ if is_possible && depends_on_state(&prover.harness, probe) => {
            format!("{ran_out}, and it depends on what earlier calls have left")
        }
        _ if is_possible && limit.is_none() => {
            "the way here passes an operation that may be undefined, or a construct that is not followed".into()
        }
        _ => ran_out.into(),
    }
}

/// Where the best run into the innermost block around this one stops.
fn dead_end(program: &Program, campaign: &Campaign, block: usize) -> Option<String> {
    let mut around = std::iter::successors(program.blocks[block].parent, |&outer| program.blocks[outer].parent);
    let search = campaign.search();
    let (end, function, line) = around.find_map(|outer| search.dead_end(outer))?;
    let what = match end {
        End::Fault => "an undefined operation",
        End::Doubt => "a step that depends on an unknown value",
        _ => return None,
    };
    Some(program.locate(what, function, line))
}
