//! Makes each snapshot of one contest from the one before, and amends its stored record on the way.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use tracing::{info, warn};

use super::reserved::Reserved;
use crate::error::{Error, Result};
use crate::serve::catalogue::Listing;
use crate::serve::clock::Moment;
use crate::serve::contest::{ContestFile, Present, Record};
use crate::serve::site::lineup::found_in;
use crate::serve::site::proceedings::Proceedings;
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::standings::{Audience, Standings};
use crate::serve::store::audit_log::{self, Event, Logged};
use crate::serve::store::entries::{Entry, Reader};
use crate::serve::store::people::People;
use crate::serve::store::{Store, contests};
use crate::settings::Settings;
use crate::text::{counted, some_of};

/// What all contests are updated by.
pub(super) struct Surroundings<'a> {
    pub store: &'a Store,
    /// The root's.
    pub settings: &'a Settings,
    pub listing: &'a Listing,
    pub reserved: &'a Reserved,
    pub people: &'a Arc<People>,
}

/// What has changed for one contest.
#[derive(Default)]
pub(super) struct News {
    /// Its file, another contest's or the root's problems.
    pub has_edits: bool,
    pub proceedings: Option<(Proceedings, Vec<Logged>)>,
    pub entries: Vec<Arc<Entry>>,
    /// The accounts that are new, or have another profile.
    pub accounts: BTreeSet<i64>,
    /// The account of the jury's that thaws the scoreboard.
    pub thawed_by: Option<i64>,
}

pub(super) struct ContestUpdater {
    pub file: ContestFile,
    record: Record,
    /// The next time at which the record changes by itself: the start, or the freeze.
    next_milestone: Option<Moment>,
    /// Present while the store lacks the record, with the events that go with it.
    unsaved: Option<Vec<Event>>,
    pub snapshot: Arc<Snapshot>,
}

/// Calls `amend` with the files and the submissions as they are now. `snapshot` has the settings of
/// the file, and `record` is what is to be amended, if there is one yet.
fn with_present<T>(
    snapshot: &Snapshot,
    file: &ContestFile,
    record: Option<&Record>,
    around: &Surroundings,
    in_force_until: Option<Moment>,
    amend: impl FnOnce(&Present) -> T,
) -> T {
    let in_time = || {
        snapshot
            .entries
            .all()
            .filter(|entry| snapshot.is_in_time(entry))
    };
    let submitted_to =
        LazyCell::new(|| HashSet::<&str>::from_iter(in_time().map(|entry| &*entry.problem)));
    let submitted_before = |name: &str, time: Moment| {
        let meant = in_time().filter(|entry| *entry.problem == *name && entry.received < time);
        meant.map(|entry| entry.number).collect()
    };
    let listed = record.into_iter().flat_map(Record::listed);
    let listed = HashSet::<&str>::from_iter(listed.map(|problem| &*problem.name));
    let now = Moment::now();
    amend(&Present {
        settings: &snapshot.contest,
        found: &found_in(around.listing),
        is_reserved: &|name| {
            around
                .reserved
                .keeps_from(file, name, listed.contains(name))
        },
        has_submissions: &|name| submitted_to.contains(name),
        submitted_before: &submitted_before,
        last_end: snapshot.last_end(),
        now,
        in_force_until: in_force_until.unwrap_or(now),
    })
}

impl ContestUpdater {
    /// With `is_strict`, a problem that the file lists and the root lacks is an error, unless the
    /// store has the contest already.
    pub fn open(
        number: i64,
        file: ContestFile,
        reader: &mut Reader,
        around: &Surroundings,
        is_strict: bool,
    ) -> Result<Self> {
        let mut snapshot = Snapshot::new(
            number,
            file.id.clone(),
            file.contest.clone(),
            around.people.clone(),
        );
        let stored = around.store.read_here(|store| {
            for entry in reader.all_of(store, number)? {
                snapshot.entries.put(&entry);
            }
            snapshot.proceedings = Proceedings::read(store, number)?.into();
            snapshot.alerts = audit_log::alerts(store, number)?.into();
            contests::read(store, number)
        })?;
        snapshot.longest_time = file
            .contest
            .whole_time(snapshot.proceedings.most_extra_minutes());
        let unsaved = stored.is_none().then(Vec::new);
        let record = match stored {
            Some(record) => record,
            None => first_record(&snapshot, &file, around)?,
        };
        let is_unknown = |name: &&String| record.listed().all(|problem| problem.name != **name);
        let mut wanted = file.contest.problems.iter().flatten();
        if let Some(name) = wanted
            .find(is_unknown)
            .filter(|_| is_strict && unsaved.is_some())
        {
            return Err(Error::in_file(&file.path(), around.listing.unknown(name)));
        }
        snapshot.contest = record.settings.clone().into();
        let mut updater = Self {
            snapshot: snapshot.clone().into(),
            file,
            record,
            next_milestone: None,
            unsaved,
        };
        // Nothing says when the last server stopped, but it ran until its last submission.
        let last_received = snapshot.entries.all().map(|entry| entry.received).max();
        updater.amend(
            &mut snapshot,
            around,
            Some(last_received.unwrap_or_default()),
        );
        updater.publish(snapshot, None, around.store);
        Ok(updater)
    }

    fn has_news_for_the_record(&self) -> bool {
        self.next_milestone
            .is_some_and(|time| time <= Moment::now())
            || self.snapshot.problems.has_news()
    }

    pub fn is_stale(&self) -> bool {
        self.unsaved.is_some() || self.has_news_for_the_record()
    }

    /// Returns whether there is a new snapshot.
    pub fn update(&mut self, news: News, around: &Surroundings) -> bool {
        let old = self.snapshot.clone();
        if !news.has_edits
            && news.proceedings.is_none()
            && news.entries.is_empty()
            && news.thawed_by.is_none()
            && Arc::ptr_eq(&old.people, around.people)
            && !self.is_stale()
        {
            return false;
        }
        let mut new = Snapshot::clone(&old);
        new.people = around.people.clone();
        let mut changed = news.accounts;
        for entry in &news.entries {
            new.entries.put(entry);
            changed.insert(entry.account);
        }
        if let Some((proceedings, alerts)) = news.proceedings {
            changed.extend(proceedings.changed_since(&old.proceedings));
            new.proceedings = proceedings.into();
            new.alerts = alerts.into();
        }
        if let Some(account) = news.thawed_by {
            self.thaw(account);
        }
        let extra = |of: &Snapshot, account| of.proceedings.participant(account).extra_minutes;
        let has_other_ends = changed
            .iter()
            .any(|&account| extra(&old, account) != extra(&new, account));
        if news.has_edits
            || has_other_ends
            || news.thawed_by.is_some()
            || self.has_news_for_the_record()
        {
            self.amend(&mut new, around, None);
        }
        let ranks_alike = old.contest == new.contest
            && old.freeze == new.freeze
            && old.problems.scorings == new.problems.scorings;
        self.publish(new, ranks_alike.then_some(&changed), around.store);
        true
    }

    fn thaw(&mut self, account: i64) {
        let now = Moment::now();
        self.record.freeze.thaw(now);
        let text = match self.snapshot.last_end().is_some_and(|end| now < end) {
            true => "Thawed the earlier freeze",
            false => "Thawed the scoreboard",
        };
        self.add_event(Event {
            account: Some(account),
            ..Event::new(text.to_owned(), false)
        });
    }

    fn add_event(&mut self, event: Event) {
        let contest = self.file.id.name();
        match event.is_alert {
            true => warn!(contest, "{}", event.text),
            false => info!(contest, "{}", event.text),
        }
        self.unsaved.get_or_insert_default().push(event);
    }

    /// Takes the files into the record, and the record into `snapshot`.
    fn amend(
        &mut self,
        snapshot: &mut Snapshot,
        around: &Surroundings,
        in_force_until: Option<Moment>,
    ) {
        let settings = &self.file.contest;
        snapshot.contest = settings.clone().into();
        snapshot.longest_time = settings.whole_time(snapshot.proceedings.most_extra_minutes());
        let amend = |present: &Present| (self.record.amended(present), present.now);
        let ((record, mut events), now) = with_present(
            snapshot,
            &self.file,
            Some(&self.record),
            around,
            in_force_until,
            amend,
        );
        let problems = &snapshot.problems;
        snapshot.problems = problems
            .renewed(&snapshot.id, &record, around.listing, around.settings)
            .into();
        snapshot.freeze = record.freeze.clone();
        let old_faults = std::mem::replace(&mut snapshot.file_faults, self.file.faults.clone());
        snapshot
            .file_faults
            .extend(around.reserved.fault_of(&self.file));
        for fault in snapshot
            .file_faults
            .iter()
            .filter(|fault| !old_faults.contains(fault))
        {
            // It is no alert, because the Jury page shows it for as long as it lasts.
            warn!("{fault}");
            self.unsaved
                .get_or_insert_default()
                .push(Event::new(fault.clone(), false));
        }
        events.extend(changes_in_counting(&self.record, &self.snapshot, snapshot));
        let schedule = record.settings.schedule;
        let milestones = schedule
            .into_iter()
            .flat_map(|schedule| [Some(schedule.start), schedule.freeze]);
        self.next_milestone = milestones.flatten().find(|time| *time > now);
        if record != self.record {
            self.record = record;
            self.unsaved.get_or_insert_default();
        }
        events.into_iter().for_each(|event| self.add_event(event));
    }

    /// If the store cannot be written to, the change holds all the same, and is saved later.
    fn save(&mut self, snapshot: &mut Snapshot, store: &Store) {
        let Some(events) = self.unsaved.clone() else {
            return;
        };
        let record = self.record.clone();
        let number = snapshot.number;
        let saved = store.write_here(move |store| {
            contests::write(store, number, &record)?;
            let add = |event| audit_log::add(store, number, event);
            events.iter().try_for_each(add)?;
            audit_log::alerts(store, number)
        });
        if let Ok(alerts) = saved {
            snapshot.alerts = alerts.into();
            self.unsaved = None;
        }
    }

    /// Only the `changed` accounts' rows are made anew, or else all.
    fn publish(&mut self, mut snapshot: Snapshot, changed: Option<&BTreeSet<i64>>, store: &Store) {
        self.save(&mut snapshot, store);
        let renewed = |old: &Arc<Standings>, audience| match changed {
            Some(changed) if changed.is_empty() => old.clone(),
            Some(changed) => old.updated(&snapshot, audience, changed).into(),
            None => Standings::of(&snapshot, audience).into(),
        };
        let for_the_jury = renewed(&snapshot.jury_standings, Audience::Jury);
        snapshot.public_standings = match snapshot.freeze.may_hide(snapshot.contest.schedule) {
            true => renewed(&snapshot.public_standings, Audience::Public),
            false => for_the_jury.clone(),
        };
        snapshot.jury_standings = for_the_jury;
        self.snapshot = snapshot.into();
    }
}

/// The record of a contest that the store does not have yet, though it may have its submissions.
fn first_record(snapshot: &Snapshot, file: &ContestFile, around: &Surroundings) -> Result<Record> {
    let by_start = |start| {
        around
            .store
            .read_here(|store| contests::freeze_by_start(store, start))
    };
    let start = snapshot.contest.start();
    let freeze = start.map(by_start).transpose()?.unwrap_or_default();
    Ok(with_present(
        snapshot,
        file,
        None,
        around,
        None,
        |present| Record::new(freeze, present),
    ))
}

/// Tells of the submissions that an edit or extra time has moved in or out of the contest, or across
/// its deadline. `record` and `old` are from before that.
fn changes_in_counting(record: &Record, old: &Snapshot, new: &Snapshot) -> Vec<Event> {
    const CHANGES: [&str; 4] = [
        "stopped counting",
        "began counting",
        "became late",
        "stopped being late",
    ];
    let listed = HashSet::<&str>::from_iter(record.listed().map(|problem| &*problem.name));
    let mut moved = CHANGES.map(|_| Vec::new());
    for entry in old.entries.all() {
        let counted_before = old.is_in_time(entry) && listed.contains(&*entry.problem);
        let counts = new.is_in_time(entry) && new.problem(&entry.problem).is_some();
        if counted_before != counts {
            moved[usize::from(counts)].push(entry);
        } else if counts && old.is_late(entry) != new.is_late(entry) {
            moved[2 + usize::from(old.is_late(entry))].push(entry);
        }
    }
    let event = |(entries, how): (Vec<&Entry>, &str)| {
        let text = format!(
            "{} {how} (contestants: {}; problems: {})",
            counted(entries.len(), "submission"),
            some_of(BTreeSet::from_iter(
                entries
                    .iter()
                    .map(|entry| new.people.name_of(entry.account))
            )),
            some_of(BTreeSet::from_iter(
                entries.iter().map(|entry| &entry.problem)
            ))
        );
        (!entries.is_empty()).then(|| Event {
            entries: entries.iter().map(|entry| entry.number).collect(),
            ..Event::new(text, true)
        })
    };
    moved.into_iter().zip(CHANGES).filter_map(event).collect()
}
