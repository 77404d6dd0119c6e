//! The provers, and the work that they are granted beside the search for traces.

use isat3_solver::Options;
use isat3_term::Terms;

use crate::proof::{Partner, Proof, Prover};
use crate::task::Task;

pub struct ProofShare {
    /// Until they start, if they are wanted.
    terms: Option<Terms>,
    prover: Option<Prover>,
    /// Without a maximum depth proofs are most of the work, so they get one of several jobs.
    pub wants_thread: bool,
    partner: Option<Partner>,
    /// One depth may then take long, and says nothing by that.
    pub has_flows: bool,
    granted: u64,
    /// The work of the search for traces that has been paid for.
    counted: u64,
}

impl ProofShare {
    pub fn new(task: &Task, terms: &Terms) -> Self {
        ProofShare {
            terms: task.seeks_proofs.then(|| terms.clone()),
            prover: None,
            wants_thread: task.seeks_proofs && task.options.jobs > 1 && task.depths.max.is_none(),
            partner: None,
            has_flows: terms.has_flows(&[task.system.trans]),
            granted: 0,
            counted: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.prover.as_ref().map_or(0, Prover::work) + self.partner.as_ref().map_or(0, Partner::work)
    }

    fn advance(&mut self, task: &Task, allowance: u64, depth: usize) -> Option<Proof> {
        if let Some(terms) = self.terms.take_if(|_| allowance > 0) {
            let options =
                Options { jobs: if self.wants_thread { 1 } else { task.options.jobs }, ..task.options.clone() };
            let mut prover = Prover::new(terms, task.system, &options, task.depths.start > 0);
            self.partner = self.wants_thread.then(|| Partner::start(&mut prover, task.stop)).flatten();
            self.prover = Some(prover);
        }
        let prover = self.prover.as_mut()?;
        prover.advance(allowance, depth, task.stop).or_else(|| self.partner.as_mut()?.confer(prover, depth))
    }

    /// The last chance, which a partner gets in full too.
    pub fn finish(&mut self, task: &Task, allowance: u64, depth: usize) -> Option<Proof> {
        self.advance(task, allowance, depth).or_else(|| self.partner.as_mut()?.wait(allowance / 2, task.stop))
    }

    /// Most traces are short and found soon, so the share grows while there is none. With a maximum depth, a proof is only a bonus.
    pub fn keep_pace(&mut self, task: &Task, work: u64, depth: usize) -> Option<Proof> {
        let tuning = task.options.tuning;
        let doublings = if task.depths.max.is_some() {
            0
        } else {
            u64::from(!self.has_flows) * work / tuning.proof_doubling_work
                + (depth / tuning.proof_doubling_depths) as u64
        };
        let most = tuning.proof_doublings.saturating_sub(self.partner.is_some().into());
        let work = work.saturating_sub(tuning.trace_head_start);
        self.granted +=
            ((work - std::mem::replace(&mut self.counted, work)) << doublings.min(most.into())) / tuning.proof_divisor;
        self.advance(task, self.granted, depth)
    }
}
