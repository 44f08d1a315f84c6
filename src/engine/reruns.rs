//! Keeps parallelism and other people's load from changing a verdict.
//!
//! Company can only slow a program down, so a pass stands. A doubtful failure is put aside here,
//! until the schedule lets it run again with nothing else of ours running.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::lock;
use crate::sandbox::is_host_busy;
use crate::verdict::{Attempt, TestResult, Verdict};

/// How often one test is rerun alone.
const MOST_RERUNS: usize = 2;
/// After this many tests have stayed over the limit when alone, the submission is slow.
const MOST_CONFIRMATIONS: usize = 2;

/// A test that waits to be run again.
struct Rerun {
    test: usize,
    last: TestResult,
    attempts: Vec<Attempt>,
}

/// The reruns of one submission.
pub(super) struct Reruns {
    limit: Duration,
    /// With one worker, even a first run is alone.
    has_one_worker: bool,
    confirmed_timeouts: AtomicUsize,
    waiting: Mutex<VecDeque<Rerun>>,
}

fn is_near_miss(result: &TestResult) -> bool {
    result.verdict == Verdict::TimeLimit && !result.stopped
}

impl Reruns {
    pub fn new(limit: Duration, workers: usize) -> Self {
        Self {
            limit,
            has_one_worker: workers == 1,
            confirmed_timeouts: AtomicUsize::new(0),
            waiting: Mutex::default(),
        }
    }

    pub fn are_waiting(&self) -> bool {
        !lock(&self.waiting).is_empty()
    }

    fn needs_rerun(&self, first: &TestResult) -> bool {
        let was_idle = first.stopped && first.cpu() <= self.limit;
        let is_slow = self.confirmed_timeouts.load(Ordering::Relaxed) >= MOST_CONFIRMATIONS;
        first.is_in_doubt || (is_near_miss(first) || was_idle) && !is_slow
    }

    /// Gives the result of a test's first run back if it stands, and otherwise puts it aside.
    pub fn review(&self, test: usize, first: TestResult) -> Option<TestResult> {
        if !self.needs_rerun(&first) {
            return Some(first);
        }
        lock(&self.waiting).push_back(Rerun {
            test,
            attempts: vec![first.as_attempt(self.has_one_worker)],
            last: first,
        });
        None
    }

    /// Runs the test that has waited longest once more. Returns its index and its result, unless
    /// it has been put aside again.
    pub fn run_next(&self, run: impl FnOnce(usize) -> TestResult) -> Option<(usize, TestResult)> {
        let Rerun {
            test,
            last,
            mut attempts,
        } = lock(&self.waiting).pop_front()?;
        // Other tests may have shown the submission to be slow while this one waited.
        if attempts.len() == 1 && !self.needs_rerun(&last) {
            return Some((test, last));
        }
        let mut result = run(test);
        attempts.push(result.as_attempt(true));
        if result.is_in_doubt && is_host_busy() {
            result = withheld(result);
        } else if (result.is_in_doubt || is_near_miss(&result)) && attempts.len() <= MOST_RERUNS {
            lock(&self.waiting).push_front(Rerun {
                test,
                last: result,
                attempts,
            });
            return None;
        } else {
            if result.is_in_doubt {
                result = self_inflicted(result);
            }
            if result.verdict == Verdict::TimeLimit || result.stopped {
                self.confirmed_timeouts.fetch_add(1, Ordering::Relaxed);
            }
        }
        Some((test, TestResult { attempts, ..result }))
    }
}

fn withheld(result: TestResult) -> TestResult {
    if result.verdict == Verdict::JudgeError {
        return result;
    }
    TestResult {
        verdict: Verdict::JudgeError,
        message:
            "the host is too busy: the program may go by the clock, and was kept waiting for a core"
                .to_owned(),
        diff: None,
        credit: None,
        ..result
    }
}

/// It stalled twice with a core to spare, so the stall is its own doing.
fn self_inflicted(mut result: TestResult) -> TestResult {
    if result.verdict == Verdict::JudgeError {
        result.verdict = Verdict::TimeLimit;
        result.message =
            "stopped by the wall time limit, while it neither ran nor slept".to_owned();
    }
    result
}
