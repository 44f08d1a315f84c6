//! Keeps a worker and its helper on one core while they take turns.
//!
//! The kernel wakes each on whichever core is idle, where its caches are cold. For a run of under
//! a millisecond, that costs more than their own work. So each keeps to the same core while it
//! waits for the other. The program is never bound, and neither is the helper while it watches one.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

use super::cores::set_of;

/// After a longer run, the gain would not show.
pub(super) const SHORT_RUN: Duration = Duration::from_millis(2);

/// How many of this process's threads are waiting for a run.
static WAITING: AtomicUsize = AtomicUsize::new(0);

/// A worker's wait for one run.
pub(super) struct Handoff {
    /// The core that it keeps to, and those that it had before.
    bound: Option<(usize, CpuSet)>,
}

impl Handoff {
    /// `last` is the time of the cell's last run. With no core to spare, the kernel chooses better.
    pub fn begin(last: Option<Duration>) -> Self {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        let waiting = WAITING.fetch_add(1, Ordering::Relaxed) + 1;
        let bind = || {
            let before = sched_getaffinity(None).ok()?;
            let core = sched_getcpu();
            (core < CpuSet::MAX_CPU).then_some(())?;
            sched_setaffinity(None, &set_of(&[core])).ok()?;
            Some((core, before))
        };
        let pays = last.is_some_and(|time| time < SHORT_RUN) && waiting < *CORES;
        Self {
            bound: pays.then(bind).flatten(),
        }
    }

    /// The core on which the helper is to wait for its next order.
    pub fn core(&self) -> Option<usize> {
        self.bound.map(|bound| bound.0)
    }
}

impl Drop for Handoff {
    fn drop(&mut self) {
        WAITING.fetch_sub(1, Ordering::Relaxed);
        if let Some((_, before)) = &self.bound {
            let _ = sched_setaffinity(None, before);
        }
    }
}
