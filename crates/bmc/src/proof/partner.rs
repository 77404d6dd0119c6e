//! Induction and IC3 on a thread of their own. The prover that stays behind guesses, and sends its lemmas over.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use isat3_solver::Stop;
use isat3_term::{Term, TermMap, Terms};

use super::{Proof, Prover, Search};

#[derive(Default)]
struct Progress {
    /// All depths below it are refuted.
    depth: AtomicUsize,
    work: AtomicU64,
    /// The work at which `wait` has asked it to end, or 0.
    last_work: AtomicU64,
}

pub struct Partner {
    thread: Option<JoinHandle<Option<Proof>>>,
    progress: Arc<Progress>,
    stop: Stop,
    lemmas: mpsc::Sender<(Terms, Vec<Term>)>,
    sent: usize,
}

impl Partner {
    /// The prover must be new. If no thread starts, it keeps all its searches.
    pub fn start(prover: &mut Prover, stop: &Stop) -> Option<Partner> {
        let (progress, (lemmas, news)) = (Arc::<Progress>::default(), mpsc::channel());
        let stop = Stop { interrupt: Arc::default(), ..stop.clone() };
        let (context, skips, shared) = (&prover.context, prover.skips, (progress.clone(), stop.clone()));
        let (terms, system, options) = (context.terms.clone(), context.system.clone(), context.options.clone());
        let work = move || run(Prover::new(terms, &system, &options, skips), &shared.0, &news, &shared.1);
        let thread = thread::Builder::new().spawn(|| isat3_host::with_default_floats(|_| work())).ok()?;
        prover.searches = &[Search::Guessing];
        Some(Partner { thread: Some(thread), progress, stop, lemmas, sent: 0 })
    }

    pub fn work(&self) -> u64 {
        self.progress.work.load(Relaxed)
    }

    /// Tells it what is new, and takes its proof if it has one.
    pub fn confer(&mut self, prover: &Prover, depth: usize) -> Option<Proof> {
        let context = &prover.context;
        self.progress.depth.store(depth, Relaxed);
        if self.sent < context.lemmas.len() {
            _ = self.lemmas.send((context.terms.clone(), context.lemmas[self.sent..].to_vec()));
            self.sent = context.lemmas.len();
        }
        self.finished_proof()
    }

    /// Lets it do so much more.
    pub fn wait(&mut self, work: u64, stop: &Stop) -> Option<Proof> {
        self.progress.last_work.store(self.work().saturating_add(work).max(1), Relaxed);
        while !self.thread.as_ref()?.is_finished() {
            stop.is_due().then(|| self.stop.interrupt.store(true, Relaxed));
            thread::sleep(Duration::from_millis(1));
        }
        self.finished_proof()
    }

    fn finished_proof(&mut self) -> Option<Proof> {
        let thread = self.thread.take_if(|thread| thread.is_finished())?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Partner {
    fn drop(&mut self) {
        self.stop.interrupt.store(true, Relaxed);
    }
}

fn run(
    mut prover: Prover,
    progress: &Progress,
    news: &mpsc::Receiver<(Terms, Vec<Term>)>,
    stop: &Stop,
) -> Option<Proof> {
    prover.searches = &[Search::Induction, Search::Ic3];
    let (turn, mut allowance) = (prover.context.options.tuning.turn, 0u64);
    while !stop.is_due() {
        let (last_work, before) = (progress.last_work.load(Relaxed), prover.work());
        news.try_iter().for_each(|(terms, lemmas)| prover.adopt(&terms, &lemmas));
        // A search that has been put off comes back once the allowance has grown, so that grows while nothing is done.
        allowance = allowance.max(before).saturating_add(turn + allowance / 64);
        if let Some(proof) = prover.advance(allowance, progress.depth.load(Relaxed), stop) {
            return Some(proof);
        }
        progress.work.store(prover.work(), Relaxed);
        if last_work > 0 && allowance >= last_work {
            break;
        }
        if prover.work() == before {
            thread::sleep(Duration::from_micros(200));
        }
    }
    None
}

impl Prover {
    /// The two arenas agree on the system's variables. A lemma about others is of no use here.
    fn adopt(&mut self, source: &Terms, lemmas: &[Term]) {
        let mut images: TermMap<Term> =
            self.context.system.variables.iter().map(|it| (it.current, it.current)).collect();
        let is_shared =
            |lemma: &Term| source.variables_in(&[*lemma]).iter().all(|variable| images.contains_key(variable));
        let lemmas: Vec<Term> = lemmas.iter().copied().filter(is_shared).collect();
        self.context.terms.copy_cone(source, &lemmas, &mut images);
        let known = self.context.lemmas.len();
        self.context.add_lemmas(lemmas.iter().map(|lemma| images[lemma]));
        self.renew_after(known);
    }
}
