//! A contest as a stored record.
//!
//! The files say what the jury wants now, and the record holds what has happened: which problems
//! have which letters, the limits that were derived, and what a freeze has hidden. An edit or a
//! restart amends the record, and never replaces it. Only [`places`] and [`file`] touch the disk.

mod check;
mod facts;
mod file;
mod freeze;
mod places;
mod problems;
mod settings;
mod timing;
mod written;

use std::path::{Path, PathBuf};

pub(crate) use check::check_contests;
pub(super) use facts::{Facts, Found, ProblemRecord};
pub(super) use file::ContestFile;
pub(super) use freeze::Freeze;
pub(crate) use places::served_folder_of;
pub(super) use places::{ContestId, Places, Probe};
pub(super) use settings::{Contest, Feedback, Readers, Schedule};
pub(super) use timing::{OwnTime, Phase};

use super::clock::Moment;
use super::store::audit_log::Event;
use crate::settings::Settings;

/// Where the files of a server in `root` may be: there, and beside its `judge.toml`.
pub(super) fn folders_of(root: &Path, settings: &Settings) -> Vec<PathBuf> {
    [root.to_owned()]
        .into_iter()
        .chain(settings.root.clone())
        .collect()
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Record {
    pub settings: Contest,
    pub problems: Vec<ProblemRecord>,
    pub freeze: Freeze,
}

/// What a record is amended by.
pub(super) struct Present<'a> {
    pub settings: &'a Contest,
    /// The root's problems.
    pub found: &'a [Found],
    /// Whether the problem of this name is, or may be, meant for another contest.
    pub is_reserved: &'a dyn Fn(&str) -> bool,
    /// Whether a submission to the problem of this name would count under `settings`.
    pub has_submissions: &'a dyn Fn(&str) -> bool,
    /// The numbers of the contestants' submissions to a problem that came in before a time.
    pub submitted_before: &'a dyn Fn(&str, Moment) -> Vec<i64>,
    /// When the last contestant's time is over, late work included.
    pub last_end: Option<Moment>,
    pub now: Moment,
    /// The last time at which the record as it stands is known to have been in force.
    pub in_force_until: Moment,
}

impl Record {
    /// Of a contest that has no history but its `freeze`.
    pub fn new(freeze: Freeze, present: &Present) -> Self {
        let empty = Self {
            settings: present.settings.clone(),
            problems: Vec::new(),
            freeze,
        };
        empty.amended(present).0
    }

    pub fn listed(&self) -> impl Iterator<Item = &ProblemRecord> {
        self.problems.iter().filter(|problem| problem.is_listed)
    }

    /// Also returns what the jury is to be told of the change.
    pub fn amended(&self, present: &Present) -> (Self, Vec<Event>) {
        let settings = present.settings;
        let mut events = Vec::new();
        if let Some(differences) = settings.differences_from(&self.settings) {
            let text = format!("The settings changed {differences}");
            events.push(Event::new(text, settings.opens_up(&self.settings)));
        }
        let mut freeze = self.freeze.clone();
        freeze.note_if_begun(self.settings.schedule, present.in_force_until);
        let was_as_planned = freeze.is_as_planned(self.settings.schedule);
        let hid_from = freeze.hides_from(self.settings.schedule);
        let public_until = hid_from.map_or(present.now, |from| from.min(present.now));
        freeze.follow(settings.schedule, present.last_end, present.now);
        let hides_from = freeze.hides_from(settings.schedule);
        let has_new_times = settings.schedule != self.settings.schedule;
        if has_new_times && hides_from.is_some_and(|from| from < public_until) {
            let text = "By the new settings the freeze began in the past, so it hides any results since then that were public";
            events.push(Event::new(text.to_owned(), true));
        }
        if was_as_planned && !freeze.is_as_planned(settings.schedule) {
            let text = "By the earlier settings a freeze had begun. What it has hidden stays hidden until you thaw it on the Jury page";
            events.push(Event::new(text.to_owned(), true));
        }
        let amended = Self {
            settings: settings.clone(),
            problems: problems::amended(self, present, &mut events),
            freeze,
        };
        (amended, events)
    }
}
