//! A contest's problems: which they are, their letters, and their limits.

use std::collections::{HashMap, HashSet};

use super::facts::{Facts, Found, ProblemRecord};
use super::{Present, Record};
use crate::serve::store::audit_log::Event;
use crate::text::{counted, natural_order, some_of};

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
    found: HashMap<&'a str, &'a Found>,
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
                .map(|one| (&*one.name, one))
                .collect(),
            has_begun: begun(present.settings).is_some(),
            is_under_way: both.is_some_and(|(old, new)| new.start < old.end),
        }
    }

    fn is_bundled(&self, name: &str) -> bool {
        let loaded = self.found.get(name).and_then(|found| found.loaded.as_ref());
        let facts = loaded
            .map(|(facts, _)| facts)
            .or_else(|| Some(&self.known.get(name)?.facts));
        facts.is_some_and(|facts| facts.is_bundled)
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
            match self.found.get(name).map(|found| &found.loaded) {
                Some(Some(_)) => true,
                Some(None) => was_listed || has_submissions(name),
                // The bundled ones give way to the first problem of one's own, unless they are in play.
                None if known.is_some_and(|known| known.facts.is_bundled) => {
                    self.has_begun && has_submissions(name)
                }
                // One that came and went, as a folder does that was renamed by mistake, leaves no column.
                None if known.is_some_and(|known| known.history.came_late) => has_submissions(name),
                None => was_listed && self.is_under_way || has_submissions(name),
            }
        };
        let all = HashSet::<&str>::from_iter(self.found.keys().chain(self.known.keys()).copied());
        let mut names = Vec::from_iter(all.into_iter().filter(belongs));
        let is_in_play = |name: &str| {
            let known = self.known.get(name).filter(|_| self.is_under_way);
            let has_marks = self.present.settings.schedule.is_some() && has_submissions(name);
            known.is_some_and(|known| known.is_listed && !known.history.came_late) || has_marks
        };
        names.retain(|name| !(self.present.is_reserved)(name) || is_in_play(name));
        // The bundled ones do not come in when a contest's own are away for a moment.
        if !names.iter().all(|name| self.is_bundled(name)) {
            names.retain(|name| !self.is_bundled(name) || self.has_begun && has_submissions(name));
        }
        names.sort_by(|a, b| natural_order(a, b).then(a.cmp(b)));
        names
    }

    /// Those with a letter come first, in its order.
    fn lettered(&self, wanted: &[&'a str]) -> Vec<ProblemRecord> {
        let is_wanted = HashSet::<&str>::from_iter(wanted.iter().copied());
        let is_the_same = self.old.settings.problems == self.present.settings.problems
            && is_wanted == self.old.listed().map(|one| &*one.name).collect();
        // A mistyped date that is put right looks like a new round, but for its submissions.
        let is_resumed =
            || self.has_begun && wanted.iter().copied().any(self.present.has_submissions);
        let keeps_letters = self.is_under_way || is_the_same || is_resumed();
        let keeps_letter = |one: &&ProblemRecord| keeps_letters && !one.label.is_empty();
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
        let name = &*problem.name;
        let loaded = self.found.get(name).and_then(|found| found.loaded.as_ref());
        let old = &problem.facts;
        if let Some((facts, _)) = loaded {
            problem.facts = Facts {
                scoring: facts.scoring.after(&old.scoring),
                time_limit: facts.time_limit.or(old.time_limit),
                // Another number of tests has been told of already.
                content: facts
                    .content
                    .or(old.content.filter(|_| old.tests == facts.tests)),
                ..facts.clone()
            };
        }
        let history = &mut problem.history;
        history.is_away = loaded.is_none();
        let known = self.known.get(name);
        let joins_others =
            known.is_none_or(|known| known.label.is_empty()) && !self.old.problems.is_empty();
        history.came_late = self.is_under_way && (history.came_late || joins_others);
        // An earlier limit counts only if somebody has been judged under it.
        let as_judged = || {
            let earlier = history.last_fixed_time_limit.or(problem.facts.time_limit);
            earlier.filter(|_| (self.present.has_submissions)(name))
        };
        let fixed = problem.fixed_time_limit.filter(|_| self.is_under_way);
        problem.fixed_time_limit = match self.has_begun && problem.facts.is_derived {
            true => fixed.or_else(as_judged).or_else(|| loaded?.0.time_limit),
            false => None,
        };
        let last_fixed = problem.fixed_time_limit.or(history.last_fixed_time_limit);
        history.last_fixed_time_limit = last_fixed.filter(|_| problem.facts.is_derived);
    }

    /// Tells of what has become of a problem that stays, and notes when that was.
    fn tell_of(&self, problem: &mut ProblemRecord, old: &ProblemRecord, events: &mut Vec<Event>) {
        let heading = problem.heading();
        let found = self.found.get(&*problem.name);
        if problem.history.is_away != old.history.is_away {
            let state = match found {
                None => "is gone",
                Some(_) if problem.history.is_away => "no longer loads",
                Some(_) => "loads again",
            };
            events.push(Event::new(format!("Problem {heading} {state}"), false));
        }
        if problem.label != old.label {
            let text = format!("Problem {} is now {}", old.heading(), problem.label);
            events.push(Event::new(text, self.has_begun));
        }
        if let Some(text) = problem.unheeded_limit(old) {
            events.push(Event::new(format!("Problem {heading}: {text}"), true));
        }
        let changes = problem.changes_since(old);
        if changes.is_empty() {
            return;
        }
        let loaded = found.and_then(|found| found.loaded.as_ref());
        let changed = loaded.map_or(self.present.now, |(_, time)| *time);
        problem.history.changed = Some(changed);
        // Those from before an earlier edit count too, since they may have been rejudged since.
        let entries = (self.present.submitted_before)(&problem.name, changed);
        let mut text = format!("Problem {heading}: {}", changes.join("; "));
        if !entries.is_empty() {
            let count = counted(entries.len(), "submission");
            text += &format!(". Sent under the old files: {count}");
        }
        let is_in_use = self.has_begun || self.present.settings.schedule.is_none();
        events.push(Event {
            entries,
            ..Event::new(text, is_in_use)
        });
    }

    fn tell(&self, problems: &mut [ProblemRecord], wanted: &[&str], events: &mut Vec<Event>) {
        let mut added = Vec::new();
        let mut removed = Vec::new();
        for problem in &mut *problems {
            match self.known.get(&*problem.name).filter(|old| old.is_listed) {
                Some(old) if problem.is_listed => self.tell_of(problem, old, events),
                Some(old) => removed.push(old.heading()),
                None => added.extend(problem.is_listed.then(|| problem.heading())),
            }
        }
        for (headings, how) in [(added, "Problems added"), (removed, "Problems taken out")] {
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
            events.push(Event::new(text.to_owned(), false));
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
    amendment.tell(&mut problems, &wanted, events);
    problems
}
