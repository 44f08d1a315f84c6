//! Hands a job to the schedule, and tells its owner how it goes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::schedule::{Step, Steps};
use super::submission::Submission;
use super::{Engine, Job, Policy, Task, Turn, lock};
use crate::error::{Error, Result};
use crate::sandbox::Cells;
use crate::verdict::{SubmissionResult, Verdict};

/// How one job goes.
pub(crate) enum News {
    Begun(Arc<Task>),
    /// The selected test of this index has its last verdict. These come in test order.
    Settled(usize, Verdict),
    /// Comes exactly once, and last, whatever becomes of the job.
    Finished(Result<Box<SubmissionResult>>),
}

/// Dropping it cancels the job, after any test that is running.
#[must_use]
pub(crate) struct Ticket(Arc<AtomicBool>);

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The way back to a job's owner.
struct Owner {
    hear: Box<dyn Fn(News) + Send + Sync>,
    has_cancelled: Arc<AtomicBool>,
    has_result: AtomicBool,
}

impl Owner {
    fn deliver(&self, result: Result<SubmissionResult>) {
        self.has_result.store(true, Ordering::Relaxed);
        (self.hear)(News::Finished(result.map(Box::new)));
    }

    fn is_waiting(&self) -> bool {
        !self.has_cancelled.load(Ordering::Relaxed)
    }

    fn tell_of(&self, test: usize, verdict: Verdict) {
        (self.hear)(News::Settled(test, verdict));
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        if !self.has_result.load(Ordering::Relaxed) {
            self.deliver(Err(Error::Failed("judging was broken off".to_owned())));
        }
    }
}

struct Assignment {
    submission: Submission,
    /// Claimed before compiling, to learn whether that was needed.
    first: Mutex<Option<usize>>,
    owner: Owner,
}

impl Engine {
    /// The job is made when its turn comes, so that one that waits takes no room.
    /// `hear` is called on the workers' threads, so it must not wait.
    pub fn submit(
        &self,
        make: impl FnOnce() -> Result<Job> + Send + 'static,
        policy: Policy,
        turn: Turn,
        hear: impl Fn(News) + Send + Sync + 'static,
    ) -> Ticket {
        let owner = Owner {
            hear: Box::new(hear),
            has_cancelled: Arc::default(),
            has_result: AtomicBool::new(false),
        };
        let ticket = Ticket(owner.has_cancelled.clone());
        let compiler = self.compiler.clone();
        let workers = self.workers();
        let begin = move |_: &mut Cells| {
            let job = owner
                .is_waiting()
                .then(make)?
                .map_err(|error| owner.deliver(Err(error)))
                .ok()?;
            (owner.hear)(News::Begun(job.task.clone()));
            let prepared = Submission::prepare(compiler, workers, job.clone(), policy);
            let submission = prepared
                .map_err(|error| owner.deliver(Ok(job.refused(&error))))
                .ok()?;
            let first = submission.claim(&|test, verdict| owner.tell_of(test, verdict));
            if let Some(result) = first.and_then(|_| submission.build()) {
                owner.deliver(Ok(result));
                return None;
            }
            Some(Arc::new(Assignment {
                submission,
                first: Mutex::new(first),
                owner,
            }) as Arc<dyn Steps>)
        };
        self.schedule.add(turn, Box::new(begin));
        ticket
    }
}

impl Assignment {
    fn deliver_if_finished(&self) {
        if let Some(result) = self.submission.finish() {
            self.owner.deliver(Ok(result));
        }
    }
}

impl Steps for Assignment {
    fn step(&self, cells: &mut Cells) -> Step {
        // A rerun may show that the later tests are not needed, so they wait for it.
        if !self.owner.is_waiting() || self.submission.awaits_rerun() {
            return Step::NoneLeft;
        }
        let tell = |test, verdict| self.owner.tell_of(test, verdict);
        let first = lock(&self.first).take();
        let step = match first.or_else(|| self.submission.claim(&tell)) {
            Some(test) => self.submission.run(test, cells, &tell),
            None => Step::NoneLeft,
        };
        self.deliver_if_finished();
        step
    }

    fn rerun(&self, cells: &mut Cells) -> Step {
        if !self.owner.is_waiting() {
            return Step::NoneLeft;
        }
        let tell = |test, verdict| self.owner.tell_of(test, verdict);
        let step = self.submission.rerun(cells, &tell);
        self.deliver_if_finished();
        step
    }
}
