//! A contest's problems: which they are, their letters, and their limits.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Present, Record};
use crate::grade::Scoring;
use crate::serve::store::audit_log::Event;
use crate::text::{natural_order, some_of};
use crate::units::{Bytes, show_duration};

/// What is known of a problem, and outlasts its files. It is stored, so its fields stay as they are.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Facts {
    pub title: Option<String>,
    pub scoring: Scoring,
    pub tests: usize,
    /// Absent while it is yet to be derived.
    pub time_limit: Option<Duration>,
    pub is_derived: bool,
    pub memory_limit: Option<Bytes>,
    pub output_only: bool,
    pub is_bundled: bool,
}

/// A problem that is in the root now.
pub(crate) struct Found {
    pub name: String,
    /// Absent if it does not load.
    pub facts: Option<Facts>,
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
}

impl ProblemRecord {
    fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            label: String::new(),
            is_listed: false,
            fixed_time_limit: None,
            facts: Facts {
                scoring: Scoring::unknown(name),
                ..Facts::default()
            },
        }
    }

    pub fn time_limit(&self) -> Option<Duration> {
        self.fixed_time_limit.or(self.facts.time_limit)
    }

    fn heading(&self) -> String {
        format!("{} ({})", self.label, self.name)
    }

    /// What differs from `old` that bears on verdicts or scores.
    fn changes_since(&self, old: &Self) -> Vec<String> {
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
        if has_loaded && old.facts.tests != self.facts.tests {
            let (before, after) = (old.facts.tests, self.facts.tests);
            changes.push(format!("its tests went from {before} to {after}"));
        }
        if has_loaded && !self.facts.scoring.is_like(&old.facts.scoring) {
            changes.push("its points or its subtasks changed".to_owned());
        }
        if let Some((fixed, derived)) = self.fixed_time_limit.zip(self.facts.time_limit)
            && fixed != derived
            && self.facts.time_limit != old.facts.time_limit
        {
            changes.push(format!(
                "its time limit stays {}, though its files now give {}; to change it, state one in the package",
                show_duration(fixed),
                show_duration(derived)
            ));
        }
        changes
    }
}

/// A, B, and after Z, AA.
fn label(index: usize) -> String {
    let before = if index < 26 {
        String::new()
    } else {
        label(index / 26 - 1)
    };
    format!("{before}{}", char::from(b'A' + (index % 26) as u8))
}

struct Amendment<'a> {
    old: &'a Record,
    present: &'a Present<'a>,
    known: HashMap<&'a str, &'a ProblemRecord>,
    found: HashMap<&'a str, Option<&'a Facts>>,
    has_begun: bool,
    /// It had begun before this edit too, and the new start is not that of a later round.
    is_under_way: bool,
}

impl<'a> Amendment<'a> {
    fn new(old: &'a Record, present: &'a Present<'a>) -> Self {
        let begun = |settings: &super::Contest| {
            let schedule = settings.schedule;
            schedule.filter(|schedule| schedule.start <= present.now)
        };
        let both = begun(&old.settings).zip(begun(present.settings));
        Self {
            old,
            present,
            known: old.problems.iter().map(|one| (&*one.name, one)).collect(),
            found: (present.found.iter())
                .map(|one| (&*one.name, one.facts.as_ref()))
                .collect(),
            has_begun: begun(present.settings).is_some(),
            is_under_way: both.is_some_and(|(old, new)| new.start < old.end),
        }
    }

    /// The names of the problems that the contest is to have, in the order that the files give.
    fn wanted(&self) -> Vec<&'a str> {
        let has_submissions = self.present.has_submissions;
        if let Some(names) = &self.present.settings.problems {
            let is_real = |name: &&str| {
                self.found.contains_key(name)
                    || self.known.contains_key(name)
                    || has_submissions(name)
            };
            return names.iter().map(String::as_str).filter(is_real).collect();
        }
        let belongs = |name: &&str| {
            let known = self.known.get(name);
            let was_listed = known.is_some_and(|known| known.is_listed);
            match self.found.get(name) {
                Some(Some(_)) => true,
                Some(None) => was_listed || has_submissions(name),
                // The bundled ones give way to the first problem of one's own.
                None if known.is_some_and(|known| known.facts.is_bundled) => false,
                None => was_listed && self.is_under_way || has_submissions(name),
            }
        };
        let all = HashSet::<&str>::from_iter(self.found.keys().chain(self.known.keys()).copied());
        let mut names = Vec::from_iter(all.into_iter().filter(belongs));
        names.sort_by(|a, b| natural_order(a, b).then(a.cmp(b)));
        names
    }

    /// Those with a letter come first, in its order.
    fn lettered(&self, wanted: &[&'a str]) -> Vec<ProblemRecord> {
        let is_wanted = HashSet::<&str>::from_iter(wanted.iter().copied());
        let is_the_same = self.old.settings.problems == self.present.settings.problems
            && is_wanted == self.old.listed().map(|one| &*one.name).collect();
        let keeps_letter =
            |one: &&ProblemRecord| (self.is_under_way || is_the_same) && !one.label.is_empty();
        let kept = self.old.problems.iter().filter(keeps_letter);
        let mut names = Vec::from_iter(kept.map(|one| &*one.name));
        let mut seen = HashSet::<&str>::from_iter(names.iter().copied());
        names.extend(wanted.iter().filter(|name| seen.insert(name)));
        let letters = names.len();
        let others = self.old.problems.iter().map(|one| &*one.name);
        names.extend(others.filter(|name| seen.insert(name)));
        let record = |(index, name): (usize, &str)| ProblemRecord {
            label: if index < letters {
                label(index)
            } else {
                String::new()
            },
            is_listed: is_wanted.contains(name),
            ..(self.known.get(name))
                .map_or_else(|| ProblemRecord::new(name), |&known| known.clone())
        };
        names.into_iter().enumerate().map(record).collect()
    }

    fn take_in_files(&self, problem: &mut ProblemRecord) {
        let found = self.found.get(&*problem.name).copied().flatten();
        if let Some(facts) = found {
            problem.facts = Facts {
                time_limit: facts.time_limit.or(problem.facts.time_limit),
                ..facts.clone()
            };
        }
        // An earlier derivation counts only if somebody has been judged under it.
        let is_settled = || {
            found.is_some_and(|facts| facts.time_limit.is_some())
                || (self.present.has_submissions)(&problem.name)
        };
        let fixed = problem.fixed_time_limit.filter(|_| self.is_under_way);
        problem.fixed_time_limit = match self.has_begun && problem.facts.is_derived {
            true => fixed.or_else(|| problem.facts.time_limit.filter(|_| is_settled())),
            false => None,
        };
    }

    fn tell(&self, problems: &[ProblemRecord], wanted: &[&str], events: &mut Vec<Event>) {
        let is_in_use = self.has_begun || self.present.settings.schedule.is_none();
        let mut added = Vec::new();
        let mut removed = Vec::new();
        for problem in problems {
            match self.known.get(&*problem.name).filter(|old| old.is_listed) {
                Some(old) if problem.is_listed => {
                    let changes = problem.changes_since(old);
                    if !changes.is_empty() {
                        let text = format!("Problem {}: {}", problem.heading(), changes.join("; "));
                        events.push(Event::new(text, is_in_use));
                    }
                }
                Some(old) => removed.push(old.heading()),
                None => added.extend(problem.is_listed.then(|| problem.heading())),
            }
        }
        for (headings, how) in [(added, "Added"), (removed, "Taken out")] {
            if !headings.is_empty() {
                let text = format!("{how}: {}", some_of(headings));
                events.push(Event::new(text, self.is_under_way));
            }
        }
        let listed = problems.iter().filter(|one| one.is_listed);
        if self.old.settings.problems != self.present.settings.problems
            && self.present.settings.problems.is_some()
            && !listed.map(|one| &*one.name).eq(wanted.iter().copied())
        {
            let text = "The contest has begun, so the problems keep their letters and their order";
            events.push(Event::new(text.to_owned(), true));
        }
    }
}

/// The problems of `old`, as they are to be from now on. What has changed is added to `events`.
pub(super) fn amended(
    old: &Record,
    present: &Present,
    events: &mut Vec<Event>,
) -> Vec<ProblemRecord> {
    let amendment = Amendment::new(old, present);
    let wanted = amendment.wanted();
    let mut problems = amendment.lettered(&wanted);
    for problem in problems.iter_mut().filter(|problem| problem.is_listed) {
        amendment.take_in_files(problem);
    }
    amendment.tell(&problems, &wanted, events);
    problems
}
