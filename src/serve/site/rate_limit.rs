//! How often each thing may be done. Most go by account, since a class shares an address.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use axum::http::StatusCode;

use crate::engine::lock;
use crate::serve::desk::tag_of;
use crate::serve::http::Refusal;

/// Past this many, those that are at rest are forgotten.
const MOST_REMEMBERED: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Rate {
    what: &'static str,
    at_once: u32,
    then_every: Duration,
}

const fn rate(what: &'static str, at_once: u32, seconds: u64) -> Rate {
    Rate {
        what,
        at_once,
        then_every: Duration::from_secs(seconds),
    }
}

pub(super) const FAILURES_FOR_A_NAME: Rate = rate("wrong tries to sign in", 10, 10);
pub(super) const FAILURES_FROM_AN_ADDRESS: Rate =
    rate("wrong tries to sign in from this address", 100, 3);
/// What is left to each name at an address that has used up its own allowance.
pub(super) const FAILURES_IN_A_CROWD: Rate = rate("wrong tries for this name", 3, 300);
/// A flood of tries shows in the log, and does not fill it.
pub(super) const LOGGED_REFUSALS: Rate = rate("lines in the log", 1, 60);
pub(super) const SUBMISSIONS: Rate = rate("submissions", 20, 15);
pub(super) const TRIALS: Rate = rate("trial runs", 30, 3);
pub(super) const QUESTIONS: Rate = rate("questions", 10, 60);
/// By address, as there is no account yet.
pub(super) const REGISTRATIONS: Rate = rate("new accounts", 500, 10);

/// For each rate and whom it is of, when its allowance will be whole again.
#[derive(Default)]
pub(super) struct Rates(Mutex<HashMap<u64, Instant>>);

/// One use of an allowance.
pub(super) struct Spent {
    key: u64,
    cost: Duration,
}

impl Rates {
    pub fn spend(&self, rate: Rate, who: impl serde::Serialize) -> Result<Spent, Refusal> {
        let (mut all, now) = (lock(&self.0), Instant::now());
        if all.len() > MOST_REMEMBERED && all.len().is_multiple_of(1024) {
            all.retain(|_, whole| *whole > now);
        }
        let key = tag_of(&(rate.what, who));
        let whole = all.entry(key).or_insert(now);
        let wait = whole
            .duration_since(now)
            .saturating_sub(rate.then_every * (rate.at_once - 1));
        if !wait.is_zero() {
            return Err(Refusal::new(
                StatusCode::TOO_MANY_REQUESTS,
                format!(
                    "too many {}; try again in {} s",
                    rate.what,
                    wait.as_secs() + 1
                ),
            ));
        }
        *whole = now.max(*whole) + rate.then_every;
        Ok(Spent {
            key,
            cost: rate.then_every,
        })
    }

    pub fn refund(&self, spent: Spent) {
        if let Some(whole) = lock(&self.0).get_mut(&spent.key) {
            *whole = whole.checked_sub(spent.cost).unwrap_or(*whole);
        }
    }
}
