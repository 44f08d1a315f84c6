//! What a contest's record holds of one problem. It is stored, so a new field needs a default.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::grade::Scoring;
use crate::hash::Digest;
use crate::serve::clock::Moment;
use crate::units::{Bytes, show_duration};

/// What its files said when they last loaded.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Facts {
    pub title: Option<String>,
    pub scoring: Scoring,
    /// A hash of its groups, with their points and their tests.
    pub scheme: Digest,
    pub tests: usize,
    /// Absent while it is yet to be derived.
    pub time_limit: Option<Duration>,
    pub is_derived: bool,
    pub memory_limit: Option<Bytes>,
    pub output_only: bool,
    pub is_bundled: bool,
    /// Of its tests and its checker. Absent while they are yet to be read.
    pub content: Option<Digest>,
}

/// What has happened to it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct History {
    /// The limit that was last fixed. It comes back with the submissions that were judged under it.
    pub last_fixed_time_limit: Option<Duration>,
    /// When the last edit that bears on its results was loaded.
    pub changed: Option<Moment>,
    /// It was added while the contest was under way.
    pub came_late: bool,
    /// It is broken or gone.
    pub is_away: bool,
}

/// A problem that is in the root now.
pub(crate) struct Found {
    pub name: String,
    /// With when it was loaded, unless it does not load.
    pub loaded: Option<(Facts, Moment)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ProblemRecord {
    pub name: String,
    /// Empty for one that is not listed and whose letter is free again.
    pub label: String,
    pub is_listed: bool,
    /// A derived time limit, from the contest's start on.
    pub fixed_time_limit: Option<Duration>,
    pub facts: Facts,
    pub history: History,
}

impl ProblemRecord {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            label: String::new(),
            is_listed: false,
            fixed_time_limit: None,
            facts: Facts {
                scoring: Scoring::unknown(name),
                ..Facts::default()
            },
            history: History::default(),
        }
    }

    pub fn time_limit(&self) -> Option<Duration> {
        self.fixed_time_limit.or(self.facts.time_limit)
    }

    pub fn heading(&self) -> String {
        format!("{} ({})", self.label, self.name)
    }

    /// What differs from `old` that bears on verdicts or scores.
    pub(super) fn changes_since(&self, old: &Self) -> Vec<String> {
        let mut changes = Vec::new();
        let mut compare = |what: &str, before: Option<String>, after: Option<String>| {
            if let Some((before, after)) = before.zip(after).filter(|both| both.0 != both.1) {
                changes.push(format!("its {what} went from {before} to {after}"));
            }
        };
        let [before, after] = [old, self].map(|one| one.time_limit().map(show_duration));
        compare("time limit", before, after);
        let memory = |one: &Self| one.facts.memory_limit.map(|limit| limit.to_string());
        compare("memory limit", memory(old), memory(self));
        let has_loaded = old.facts.tests > 0;
        let [before, after] = [old, self].map(|one| one.facts.tests);
        if has_loaded && before != after {
            changes.push(format!("its tests went from {before} to {after}"));
        } else if old.facts.content.is_some() && old.facts.content != self.facts.content {
            changes.push("its tests or its checker changed".to_owned());
        }
        if has_loaded && before == after && self.facts.scheme != old.facts.scheme {
            changes.push("its points or its subtasks changed".to_owned());
        }
        changes
    }

    /// What to say if its files have come to give another time limit than the one that is fixed.
    pub(super) fn unheeded_limit(&self, old: &Self) -> Option<String> {
        let (fixed, derived) = self.fixed_time_limit.zip(self.facts.time_limit)?;
        (fixed != derived && self.facts.time_limit != old.facts.time_limit).then(|| {
            format!(
                "its time limit stays {}, though its files now give {}; to change it, state one in the package",
                show_duration(fixed),
                show_duration(derived)
            )
        })
    }
}
