//! Keeps parallelism from changing a verdict.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::Engine;
use crate::verdict::{TestResult, Verdict};

/// How often one test is rerun alone.
const MOST_RERUNS: usize = 2;
/// After this many tests have stayed over the limit when alone, the submission is slow.
const MOST_CONFIRMATIONS: usize = 2;

/// The reruns of one submission.
pub(super) struct Reruns {
    limit: Duration,
    confirmed_timeouts: AtomicUsize,
}

impl Reruns {
    pub fn new(limit: Duration) -> Self {
        Self {
            limit,
            confirmed_timeouts: AtomicUsize::new(0),
        }
    }

    /// Company can only slow a program down, so a pass stands; a doubtful timeout is tried again
    /// with nothing else running.
    pub fn settle(&self, engine: &Engine, mut attempt: impl FnMut() -> TestResult) -> TestResult {
        let is_near_miss =
            |result: &TestResult| result.verdict == Verdict::TimeLimit && !result.stopped;
        let was_idle = |result: &TestResult| result.stopped && result.cpu() <= self.limit;
        let mut result = engine.sharing_cores(&mut attempt);
        let reruns = if is_near_miss(&result) {
            MOST_RERUNS
        } else {
            usize::from(was_idle(&result))
        };
        let is_slow = || self.confirmed_timeouts.load(Ordering::Relaxed) >= MOST_CONFIRMATIONS;
        if reruns == 0 || is_slow() {
            return result;
        }
        engine.alone(|| {
            // Another test may have used up the reruns while this one waited.
            if is_slow() {
                return result;
            }
            let mut attempts = vec![result.as_attempt(engine.workers() == 1)];
            while attempts.len() <= reruns && (attempts.len() == 1 || is_near_miss(&result)) {
                result = attempt();
                attempts.push(result.as_attempt(true));
            }
            if result.verdict == Verdict::TimeLimit || result.stopped {
                self.confirmed_timeouts.fetch_add(1, Ordering::Relaxed);
            }
            TestResult { attempts, ..result }
        })
    }
}
