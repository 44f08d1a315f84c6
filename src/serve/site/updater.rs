//! Makes each snapshot from the one before, and amends the stored record on the way. All of it
//! blocks.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::Arc;

use tokio::sync::watch;
use tracing::{info, warn};

use super::entry_index::EntryIndex;
use super::lineup::found_in;
use super::snapshot::{Snapshot, is_in_time};
use super::standings::{Audience, Standings};
use crate::error::{Error, Result};
use crate::serve::catalogue::Listing;
use crate::serve::clock::Moment;
use crate::serve::contest::{ContestFile, FILE, Freeze, Present, Record};
use crate::serve::desk::Desk;
use crate::serve::store::audit_log::{self, Event};
use crate::serve::store::contests;
use crate::serve::store::entries::{self, Entry};
use crate::serve::store::people::{self, People};
use crate::settings::Settings;
use crate::text::{counted, some_of};

pub(super) struct Updater {
    desk: Arc<Desk>,
    /// The root's.
    settings: Settings,
    pub file: ContestFile,
    listing: Arc<Listing>,
    record: Record,
    /// The next time at which the record changes by itself: the start, or the freeze.
    next_milestone: Option<Moment>,
    /// Present while the store lacks the record, with the events that go with it.
    unsaved: Option<Vec<Event>>,
    reader: entries::Reader,
    pub snapshots: watch::Sender<Arc<Snapshot>>,
}

/// Calls `amend` with the files and the submissions as they are now.
fn with_present<T>(
    snapshot: &Snapshot,
    file: &ContestFile,
    listing: &Listing,
    in_force_until: Option<Moment>,
    amend: impl FnOnce(&Present) -> T,
) -> T {
    let schedule = file.contest.schedule;
    let people = &snapshot.people;
    let submitted_to = LazyCell::new(|| {
        let entries = snapshot.entries.all();
        let counting = entries.filter(|entry| is_in_time(entry, schedule, people));
        HashSet::<&str>::from_iter(counting.map(|entry| &*entry.problem))
    });
    let submitted_before = |name: &str, time: Moment| {
        let is_meant = |entry: &&Entry| {
            *entry.problem == *name && entry.received < time && is_in_time(entry, schedule, people)
        };
        snapshot
            .entries
            .all()
            .filter(is_meant)
            .map(|entry| entry.number)
            .collect()
    };
    let now = Moment::now();
    amend(&Present {
        settings: &file.contest,
        found: &found_in(listing),
        has_submissions: &|name| submitted_to.contains(name),
        submitted_before: &submitted_before,
        last_end: schedule.map(|schedule| schedule.end_with(people.most_extra_minutes())),
        now,
        in_force_until: in_force_until.unwrap_or(now),
    })
}

impl Updater {
    pub fn new(desk: Arc<Desk>, root: &Path) -> Result<Self> {
        let settings = Settings::for_path(root)?;
        let store = &desk.store;
        let number = store.read_here(|store| contests::number_of(store, FILE))?;
        let stored = store.read_here(|store| contests::read(store, number))?;
        let folders = [root.to_owned()].into_iter().chain(settings.root.clone());
        let file = ContestFile::open(folders.collect(), stored.as_ref().map(|old| &old.settings))?;
        let mut reader = entries::Reader::default();
        let mut entries = EntryIndex::default();
        for entry in store.read_here(|store| reader.changed(store, number))? {
            entries.put(&entry);
        }
        let mut snapshot = Snapshot {
            number,
            contest: file.contest.clone().into(),
            freeze: Freeze::default(),
            problems: Arc::default(),
            file_fault: None,
            alerts: store
                .read_here(|store| audit_log::alerts(store, number))?
                .into(),
            people: store.read_here(|store| people::read(store, number))?.into(),
            entries,
            public_standings: Arc::default(),
            jury_standings: Arc::default(),
            last_end: None,
        };
        let listing = desk.catalogue.listing();
        let unsaved = stored.is_none().then(Vec::new);
        let record = match stored {
            Some(record) => record,
            None => first_record(&desk, &snapshot, &file, &listing)?,
        };
        let mut updater = Self {
            snapshots: watch::Sender::new(snapshot.clone().into()),
            desk,
            settings,
            file,
            listing,
            record,
            next_milestone: None,
            unsaved,
            reader,
        };
        // Nothing says when the last server stopped, but it ran until its last submission.
        let last_received = snapshot.entries.all().map(|entry| entry.received).max();
        let people = snapshot.people.clone();
        updater.amend(
            &mut snapshot,
            &people,
            Some(last_received.unwrap_or_default()),
        );
        updater.publish(snapshot, None);
        Ok(updater)
    }

    fn has_news_for_the_record(&self) -> bool {
        !Arc::ptr_eq(&self.listing, &self.desk.catalogue.listing())
            || self
                .next_milestone
                .is_some_and(|time| time <= Moment::now())
            || self.snapshots.borrow().problems.has_news()
    }

    pub fn is_stale(&self) -> bool {
        self.unsaved.is_some() || !self.file.probe.is_current() || self.has_news_for_the_record()
    }

    pub fn update(&mut self, has_people: bool, thawed_by: Option<i64>) -> Result<()> {
        let old = self.snapshots.borrow().clone();
        let mut new = Snapshot::clone(&old);
        let entries = self.desk.store.read_here(|store| {
            if has_people {
                new.people = people::read(store, old.number)?.into();
                new.alerts = audit_log::alerts(store, old.number)?.into();
            }
            self.reader.changed(store, old.number)
        })?;
        entries.iter().for_each(|entry| new.entries.put(entry));
        let (mut changed, has_other_ends) = changed_accounts(&old.people, &new.people);
        changed.extend(entries.iter().map(|entry| entry.account));
        if let Some(account) = thawed_by {
            let now = Moment::now();
            self.record.freeze.thaw(now);
            let text = match old.last_end.is_some_and(|end| now < end) {
                true => "Thawed the earlier freeze",
                false => "Thawed the scoreboard",
            };
            self.add_event(Event {
                account: Some(account),
                ..Event::new(text.to_owned(), false)
            });
        }
        let amends = self.file.renew()
            || self.has_news_for_the_record()
            || has_other_ends
            || thawed_by.is_some();
        if amends {
            self.amend(&mut new, &old.people, None);
        }
        if amends || has_people || !changed.is_empty() || self.unsaved.is_some() {
            let ranks_alike = old.contest == new.contest
                && old.freeze == new.freeze
                && old.problems.scorings == new.problems.scorings;
            self.publish(new, ranks_alike.then_some(&changed));
        }
        Ok(())
    }

    fn add_event(&mut self, event: Event) {
        match event.is_alert {
            true => warn!("{}", event.text),
            false => info!("{}", event.text),
        }
        self.unsaved.get_or_insert_default().push(event);
    }

    /// Takes the files into the record, and the record into `snapshot`. `old_people` are those
    /// under whose extra time the record last stood.
    fn amend(
        &mut self,
        snapshot: &mut Snapshot,
        old_people: &People,
        in_force_until: Option<Moment>,
    ) {
        self.listing = self.desk.catalogue.listing();
        let amend = |present: &Present| {
            let (record, events) = self.record.amended(present);
            (record, events, present.last_end, present.now)
        };
        let (record, mut events, last_end, now) =
            with_present(snapshot, &self.file, &self.listing, in_force_until, amend);
        let problems = snapshot
            .problems
            .renewed(&record, &self.listing, &self.settings);
        snapshot.problems = problems.into();
        snapshot.contest = record.settings.clone().into();
        snapshot.freeze = record.freeze.clone();
        let old_fault = std::mem::replace(&mut snapshot.file_fault, self.file.fault.clone());
        if let Some(fault) = &self.file.fault
            && old_fault != self.file.fault
        {
            // It is no alert, because the Jury page shows it for as long as it lasts.
            warn!("{fault}");
            self.unsaved
                .get_or_insert_default()
                .push(Event::new(fault.clone(), false));
        }
        snapshot.last_end = last_end;
        events.extend(changes_in_counting(&self.record, old_people, snapshot));
        let milestones = record
            .settings
            .schedule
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
    fn save(&mut self, snapshot: &mut Snapshot) {
        let Some(events) = self.unsaved.clone() else {
            return;
        };
        let record = self.record.clone();
        let number = snapshot.number;
        let saved = self.desk.store.write_here(move |store| {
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
    fn publish(&mut self, mut snapshot: Snapshot, changed: Option<&BTreeSet<i64>>) {
        self.save(&mut snapshot);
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
        self.snapshots.send_replace(snapshot.into());
    }
}

/// The record of a contest that the store does not have yet, though it may have its submissions.
fn first_record(
    desk: &Desk,
    snapshot: &Snapshot,
    file: &ContestFile,
    listing: &Listing,
) -> Result<Record> {
    let by_start = |start| {
        desk.store
            .read_here(|store| contests::freeze_by_start(store, start))
    };
    let start = file.contest.schedule.map(|schedule| schedule.start);
    let freeze = start.map(by_start).transpose()?.unwrap_or_default();
    let record = with_present(snapshot, file, listing, None, |present| {
        Record::new(freeze, present)
    });
    let is_unknown = |name: &&String| record.listed().all(|problem| problem.name != **name);
    match file.contest.problems.iter().flatten().find(is_unknown) {
        Some(name) => Err(Error::in_file(file.path(), listing.unknown(name))),
        None => Ok(record),
    }
}

/// The accounts whose rows may look different, and whether anybody's time has changed.
fn changed_accounts(old: &People, new: &People) -> (BTreeSet<i64>, bool) {
    let mut changed = BTreeSet::new();
    let mut has_other_ends = false;
    for account in new.accounts.values() {
        let before = old.accounts.get(&account.number);
        let has_other_end =
            before.map_or(0, |before| before.extra_minutes) != account.extra_minutes;
        if has_other_end || before.is_none_or(|before| before.name != account.name) {
            changed.insert(account.number);
        }
        has_other_ends |= has_other_end;
    }
    (changed, has_other_ends)
}

/// Tells of the submissions that counted under `old` and do not in `snapshot`, and the reverse.
fn changes_in_counting(old: &Record, old_people: &People, snapshot: &Snapshot) -> Vec<Event> {
    let listed = HashSet::<&str>::from_iter(old.listed().map(|problem| &*problem.name));
    let counted_before = |entry: &Entry| {
        is_in_time(entry, old.settings.schedule, old_people) && listed.contains(&*entry.problem)
    };
    let changed = snapshot
        .entries
        .all()
        .filter(|entry| counted_before(entry) != snapshot.counts(entry));
    let (stopped, began): (Vec<&Entry>, Vec<&Entry>) =
        changed.partition(|entry| counted_before(entry));
    let event = |(entries, how): (Vec<&Entry>, &str)| {
        let accounts = entries
            .iter()
            .filter_map(|entry| snapshot.people.accounts.get(&entry.account));
        let text = format!(
            "{} {how} counting (contestants: {}; problems: {})",
            counted(entries.len(), "submission"),
            some_of(BTreeSet::from_iter(accounts.map(|account| &account.name))),
            some_of(BTreeSet::from_iter(
                entries.iter().map(|entry| &entry.problem)
            ))
        );
        (!entries.is_empty()).then(|| Event {
            entries: entries.iter().map(|entry| entry.number).collect(),
            ..Event::new(text, true)
        })
    };
    [(stopped, "stopped"), (began, "began")]
        .into_iter()
        .filter_map(event)
        .collect()
}
