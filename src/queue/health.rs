//! The languages for which a worker takes no jobs for now, and why.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

struct Pause {
    length: Duration,
    until: Instant,
    /// What is wrong with this worker, until its language has been tried again.
    fault: Option<String>,
}

#[derive(Default)]
pub(super) struct Health(RefCell<HashMap<String, Pause>>);

impl Health {
    /// Returns for how long. Each pause in a row is twice the last.
    pub fn pause(&self, language: &str, fault: Option<String>) -> Duration {
        let mut pauses = self.0.borrow_mut();
        let length = pauses
            .get(language)
            .map_or(FIRST_PAUSE, |last| (last.length * 2).min(LONGEST_PAUSE));
        pauses.insert(
            language.to_owned(),
            Pause {
                length,
                until: Instant::now() + length,
                fault,
            },
        );
        length
    }

    pub fn takes(&self, language: &str) -> bool {
        let pauses = self.0.borrow();
        pauses
            .get(language)
            .is_none_or(|pause| pause.fault.is_none() && pause.until <= Instant::now())
    }

    /// A faulty language whose pause is over. Whoever gets it is to try it, and report.
    pub fn claim_trial(&self) -> Option<String> {
        let mut pauses = self.0.borrow_mut();
        let (language, pause) = pauses
            .iter_mut()
            .find(|(_, pause)| pause.fault.is_some() && pause.until <= Instant::now())?;
        pause.until = Instant::now() + LONGEST_PAUSE;
        Some(language.clone())
    }

    /// Only a job that goes well makes the next pause short again.
    pub fn resume(&self, language: &str) {
        if let Some(pause) = self.0.borrow_mut().get_mut(language) {
            (pause.fault, pause.until) = (None, Instant::now());
        }
    }

    pub fn note_success(&self, language: &str) {
        self.0
            .borrow_mut()
            .retain(|paused, pause| paused != language || pause.fault.is_some());
    }

    pub fn faults(&self) -> BTreeMap<String, String> {
        let pauses = self.0.borrow();
        pauses
            .iter()
            .filter_map(|(language, pause)| Some((language.clone(), pause.fault.clone()?)))
            .collect()
    }
}
