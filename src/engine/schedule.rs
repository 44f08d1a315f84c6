//! Shares jobs among the workers.
//!
//! A worker takes a whole submission, compiles it and runs its tests, so that compiling one
//! overlaps with running another and each program needs one sandbox. Only when no submission is
//! left to take do workers help with each other's tests.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::submission::Submission;
use super::{Engine, Event, Job, Listener, Policy, lock};
use crate::sandbox::Cells;
use crate::verdict::SubmissionResult;

pub(super) struct Schedule<'a> {
    engine: &'a Engine,
    jobs: &'a [Job<'a>],
    policy: Policy,
    listener: Listener<'a>,
    state: Mutex<State<'a>>,
    changed: Condvar,
}

#[derive(Default)]
struct State<'a> {
    next_job: usize,
    /// Jobs that are taken but cannot be helped with yet.
    compiling: usize,
    open: Vec<(usize, Arc<Submission<'a>>)>,
    results: Vec<(usize, SubmissionResult)>,
}

/// Wakes the waiting workers when a compilation ends, even by a panic.
struct Compiling<'q, 'a>(&'q Schedule<'a>);

impl Drop for Compiling<'_, '_> {
    fn drop(&mut self) {
        lock(&self.0.state).compiling -= 1;
        self.0.changed.notify_all();
    }
}

impl<'a> Schedule<'a> {
    pub fn new(
        engine: &'a Engine,
        jobs: &'a [Job<'a>],
        policy: Policy,
        listener: Listener<'a>,
    ) -> Self {
        Self {
            engine,
            jobs,
            policy,
            listener,
            state: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    pub fn work(&self, cells: &mut Cells) {
        loop {
            let mut state = lock(&self.state);
            state
                .open
                .retain(|(_, submission)| submission.has_unclaimed());
            if state.next_job < self.jobs.len() {
                let index = state.next_job;
                state.next_job += 1;
                state.compiling += 1;
                drop(state);
                self.take_on(index, Compiling(self), cells);
            } else if let Some((index, submission)) = state.open.first().cloned() {
                drop(state);
                self.run_tests(index, &submission, self.claim(&submission), cells);
            } else if state.compiling > 0 {
                drop(
                    self.changed
                        .wait(state)
                        .unwrap_or_else(PoisonError::into_inner),
                );
            } else {
                return;
            }
        }
    }

    fn take_on(&self, index: usize, compiling: Compiling, cells: &mut Cells) {
        let job = &self.jobs[index];
        let give_up = |result, passed| {
            (self.listener)(Event::Advanced(job.task.selected() - passed));
            self.deliver(index, result);
        };
        let submission = match Submission::prepare(self.engine, job, self.policy) {
            Ok(submission) => Arc::new(submission),
            Err(error) => return give_up(job.refused(&error), 0),
        };
        // If every result is cached, there is nothing to compile.
        let (first, passed) = submission.claim();
        (self.listener)(Event::Advanced(passed));
        if let Some(result) = first.and_then(|_| submission.build()) {
            return give_up(result, passed);
        }
        lock(&self.state).open.push((index, submission.clone()));
        drop(compiling);
        self.run_tests(index, &submission, first, cells);
    }

    fn claim(&self, submission: &Submission) -> Option<usize> {
        let (test, passed) = submission.claim();
        if passed > 0 {
            (self.listener)(Event::Advanced(passed));
        }
        test
    }

    fn run_tests(
        &self,
        index: usize,
        submission: &Submission,
        mut next: Option<usize>,
        cells: &mut Cells,
    ) {
        while let Some(test) = next {
            submission.run(test, cells);
            (self.listener)(Event::Advanced(1));
            next = self.claim(submission);
        }
        if let Some(result) = submission.finish() {
            self.deliver(index, result);
        }
    }

    fn deliver(&self, index: usize, result: SubmissionResult) {
        (self.listener)(Event::Finished(index, &result));
        lock(&self.state).results.push((index, result));
    }

    pub fn into_results(self) -> Vec<SubmissionResult> {
        let mut results = self
            .state
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .results;
        results.sort_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}
