//! Written proofs of what the model checker finds.
//!
//! A search up to a maximum depth records as it goes. For SAFE, the argument is refuted once more afterwards, since
//! nearly all of the search for it is of no use to the proof.

use isat3_proof::Claim;
use isat3_solver::{Options, Premises, ProofText, ProofWriter, Proofs};
use isat3_term::{Problem, System, Terms};

use crate::bounded::{DepthEvent, Outcome, TaskReport};
use crate::proof::{Argument, Proof, step_holds};
use crate::task::Task;
use crate::unrolling::Unrolling;

pub(crate) struct Recording {
    pub writer: ProofWriter,
    /// For the solvers whose refutations are written.
    pub options: Options,
    pub has_flows: bool,
}

impl Task<'_> {
    pub fn check(&self, terms: &mut Terms, observe: &mut dyn FnMut(DepthEvent)) -> TaskReport {
        if self.options.proofs == Proofs::Off {
            return self.search(terms, observe, None);
        }
        let task = Task { options: &Options { proofs: Proofs::Off, ..self.options.clone() }, ..*self };
        let (mut report, first) = task.search_recording(terms, observe, self.options.clone());
        let work = report.statistics.work + report.statistics.proof_work;
        let safety = if let Outcome::Safe(proof) = &report.outcome { Some(proof) } else { None };
        let allowance = work.saturating_mul(2).saturating_add(10 * self.options.tuning.checkable_work);
        let first = safety.map_or(first, |proof| {
            let written = Task { work_limit: Some(allowance), ..task }.write_safety(proof, self.options.clone());
            Some(written.unwrap_or_else(|| task.trust_safety(proof)))
        });
        let System { init, trans, target, .. } = *self.system;
        let second =
            first.as_ref().and_then(|first| first.second_search(work, terms, &[init, trans, target], self.options));
        let second = second.and_then(|(options, work)| {
            let again = Task { seeks_proofs: false, work_limit: Some(work), ..task };
            match safety {
                Some(proof) => again.write_safety(proof, options),
                None => again.search_recording(terms, &mut |_| {}, options).1,
            }
        });
        report.proof = first.map(|first| first.or_better(second));
        report
    }

    fn recording(&self, terms: &Terms, options: Options) -> Recording {
        let has_flows = terms.has_flows(&[self.system.trans]);
        Recording { writer: ProofWriter::new(if has_flows { "flows" } else { "tautologies" }), options, has_flows }
    }

    /// With a proof if all depths up to the maximum are refuted.
    fn search_recording(
        &self,
        terms: &mut Terms,
        observe: &mut dyn FnMut(DepthEvent),
        options: Options,
    ) -> (TaskReport, Option<ProofText>) {
        let Some(last) = self.depths.max else { return (self.search(terms, observe, None), None) };
        let (mut recording, mut refuted, first) = (self.recording(terms, options), 0, self.depths.start);
        let mut count = |event| {
            refuted += usize::from(matches!(event, DepthEvent::Refuted(_)));
            observe(event);
        };
        let report = self.search(terms, &mut count, Some(&mut recording));
        let is_complete =
            matches!(report.outcome, Outcome::Unknown) && last.checked_sub(first).is_some_and(|more| refuted > more);
        let problem = Problem::System(self.system.clone());
        (report, is_complete.then(|| recording.writer.finish(terms, &problem, Claim::NoTrace([first, last]))))
    }

    fn write_safety(&self, proof: &Proof, options: Options) -> Option<ProofText> {
        let terms = &mut proof.terms.clone();
        let mut recording = self.recording(terms, options);
        let claim = match proof.argument {
            Argument::RunsEnd(depth) | Argument::MergedRunsEnd(depth) => {
                self.record_depths_below(terms, depth, true, &mut recording).then_some(Claim::RunsEnd(depth))?
            }
            Argument::Induction(span) => {
                recording.writer.open(0, Unrolling::new(self.system).frame(terms, 0));
                recording.writer.state_invariant(terms, proof.invariant);
                let base = System { target: terms.not(proof.invariant), ..self.system.clone() };
                Task { system: &base, ..*self }.record_depths_below(terms, span, false, &mut recording).then_some(())?;
                let lawful = Task { system: &System { trans: proof.trans, ..base }, ..*self };
                let recording = Some((&mut recording, self.system.trans));
                step_holds(&lawful, terms, proof.invariant, span, recording).then_some(Claim::Induction(span))?
            }
        };
        Some(recording.writer.finish(terms, &Problem::System(self.system.clone()), claim))
    }

    /// For when the second refutation runs out of work or time.
    fn trust_safety(&self, proof: &Proof) -> ProofText {
        let (terms, mut writer) = (&mut proof.terms.clone(), ProofWriter::default());
        let (mut unrolling, fails) = (Unrolling::new(self.system), terms.not(proof.invariant));
        let (Argument::Induction(count) | Argument::RunsEnd(count) | Argument::MergedRunsEnd(count)) = proof.argument;
        let is_induction = matches!(proof.argument, Argument::Induction(_));
        writer.open(0, unrolling.frame(terms, 0));
        writer.state_invariant(terms, proof.invariant);
        for depth in 0..=count {
            if is_induction && depth == count {
                writer.turn_to(Premises::Step);
            }
            writer.open(depth, unrolling.frame(terms, depth));
            let goal = (is_induction || depth < count).then(|| unrolling.at(terms, fails, depth));
            writer.trust(terms, goal, "unfinished");
        }
        let claim = if is_induction { Claim::Induction(count) } else { Claim::RunsEnd(count) };
        writer.finish(terms, &Problem::System(self.system.clone()), claim)
    }
}

#[cfg(test)]
mod tests {
    use isat3_proof::{ProofFile, Subject, text::HEADER};

    use super::*;

    #[test]
    fn an_argument_that_is_not_repeated_is_trusted_part_by_part() {
        for (trans, parts) in [("n' = n", 2), ("n' = n + 4", 4)] {
            let (mut terms, text) =
                (Terms::new(), format!("DECL int [0, 9] n; INIT n = 0; TRANS {trans}; TARGET n = 3;"));
            let problem = isat3_hys::read(&text, Default::default(), &mut terms).unwrap().problem;
            let (Problem::System(system), options, stop) = (&problem, Options::default(), Default::default()) else {
                panic!()
            };
            let task = Task {
                system,
                depths: Default::default(),
                seeks_proofs: true,
                options: &options,
                stop: &stop,
                work_limit: None,
            };
            let argument = if parts == 2 { Argument::Induction(1) } else { Argument::RunsEnd(3) };
            let proof = task.trust_safety(&Proof::new(terms.clone(), system, &[], argument));
            let text = format!("{HEADER}\nproof model\n{}", proof.text);
            let mut file = ProofFile::open(text.as_bytes()).unwrap();
            file.next_label().unwrap();
            let report = file.check(Subject { terms, problem, depths: None }, &|| false).unwrap();
            assert_eq!(Vec::from_iter(report.trusted), [("unfinished".into(), parts)]);
        }
    }
}
