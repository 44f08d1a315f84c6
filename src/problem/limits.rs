//! What a program may use.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Problem;
use crate::finding::Severity;
use crate::units::{Bytes, Size, TimeLimit};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Limits {
    /// CPU time, user plus system.
    pub time: Duration,
    /// Resident memory.
    pub memory: Bytes,
    pub output: Bytes,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        time: Duration::from_secs(2),
        memory: Bytes::mib(256),
        output: Bytes::mib(64),
    };
    pub const JURY: Self = Self {
        time: Duration::from_secs(10),
        memory: Bytes::mib(2048),
        output: Bytes::mib(256),
    };

    /// These limits, but for those that a setting or a flag replaces.
    pub fn with(self, time: Option<TimeLimit>, memory: Option<Size>, output: Option<Size>) -> Self {
        Self {
            time: time.map_or(self.time, |limit| limit.duration),
            memory: memory.map_or(self.memory, |limit| limit.0),
            output: output.map_or(self.output, |limit| limit.0),
        }
    }

    pub fn check(&self) -> Result<(), String> {
        if self.memory < Bytes::mib(1) {
            Err(format!(
                "a memory limit of {} is impossible: give at least 1MiB",
                self.memory
            ))
        } else if self.output == Bytes(0) {
            Err("an output limit of 0 is impossible: give at least 1B".to_owned())
        } else {
            Ok(())
        }
    }
}

/// A test's time and memory limits, as multiples of the problem's, so that a flag scales them all.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct LimitShares {
    usual: Option<Shares>,
    /// These replace the usual ones for submissions in some languages.
    by_language: Vec<(String, Shares)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
struct Shares {
    time: f64,
    memory: f64,
}

impl Shares {
    fn new(own: Limits, whole: Limits) -> Self {
        Self {
            time: own.time.div_duration_f64(whole.time),
            memory: own.memory.0 as f64 / whole.memory.0 as f64,
        }
    }
}

impl LimitShares {
    /// The test's limits for `language`, where the problem's are `whole`.
    pub fn of(&self, whole: Limits, language: &str) -> Limits {
        let own = self.by_language.iter().find(|own| own.0 == language);
        own.map(|own| own.1)
            .or(self.usual)
            .map_or(whole, |shares| Limits {
                time: whole.time.mul_f64(shares.time),
                memory: Bytes((whole.memory.0 as f64 * shares.memory).round() as u64),
                ..whole
            })
    }
}

impl Problem {
    /// Gives each test its own `limits`. The problem's become the highest of them.
    pub(crate) fn limit_each_test(&mut self, limits: &[Limits]) {
        let whole = highest(limits.iter().copied()).unwrap_or(self.limits);
        self.limits = whole;
        for (test, own) in self.tests.iter_mut().zip(limits) {
            test.limit_shares.usual = (*own != whole).then(|| Shares::new(*own, whole));
        }
    }

    /// Gives each test other `limits` for one language. It must follow [`Self::limit_each_test`].
    pub(crate) fn limit_language(&mut self, language: &str, limits: &[Limits]) {
        for (test, own) in self.tests.iter_mut().zip(limits) {
            let shares = (language.to_owned(), Shares::new(*own, self.limits));
            test.limit_shares.by_language.push(shares);
        }
    }

    /// The highest limits that any test has for `language`, where the problem's are `whole`.
    pub(crate) fn limits_for(&self, whole: Limits, language: &str) -> Limits {
        let each = self.tests.iter();
        highest(each.map(|test| test.limit_shares.of(whole, language))).unwrap_or(whole)
    }
}

fn highest(limits: impl Iterator<Item = Limits>) -> Option<Limits> {
    limits.reduce(|one, other| Limits {
        time: one.time.max(other.time),
        memory: one.memory.max(other.memory),
        ..one
    })
}

/// The time limit is the least multiple of `resolution` that is at least `multiplier` times the
/// slowest run of the jury submissions that have `sets_time_limit`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TimeDerivation {
    pub multiplier: f64,
    pub resolution: Duration,
}

/// How much too slow the jury's submissions that `must_clear_margin` have to be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SlowMargin {
    /// Times the time limit.
    pub factor: f64,
    /// Of the finding about one that is not.
    pub severity: Severity,
}

/// How often a problem may have a submission run on one test.
pub(crate) const MOST_PASSES: u32 = 100;
