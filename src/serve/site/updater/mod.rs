//! Makes each season from the one before. All of it blocks.

mod contest;
mod files;
mod moves;
mod reserved;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use contest::{ContestUpdater, News, Surroundings};
use files::Census;
use reserved::Reserved;
use tracing::warn;

use super::proceedings::Proceedings;
use super::season::Season;
use super::snapshot::Snapshot;
use crate::error::Result;
use crate::serve::catalogue::Listing;
use crate::serve::contest::{Contest, ContestFile, ContestId, Places, Probe, folders_of};
use crate::serve::desk::Desk;
use crate::serve::store::audit_log;
use crate::serve::store::contests::{self, SITE};
use crate::serve::store::entries::Reader;
use crate::serve::store::people::{self, People};
use crate::settings::Settings;
use crate::text::natural_order;

/// An editor may remove a file while it saves it, so one that is gone is looked for once more.
const TIME_TO_SAVE: Duration = Duration::from_millis(200);

/// What has happened since the last update.
#[derive(Default)]
pub(super) struct Changes {
    /// The accounts or the sessions have been written to.
    pub people: bool,
    /// The contests whose proceedings have been written to.
    pub proceedings: BTreeSet<i64>,
    /// For each contest to thaw, the account of the jury's that does it.
    pub thaws: BTreeMap<i64, i64>,
}

pub(super) struct Updater {
    desk: Arc<Desk>,
    /// The root's.
    settings: Settings,
    folders: Vec<PathBuf>,
    places: Places,
    census: Census,
    reserved: Reserved,
    listing: Arc<Listing>,
    people: Arc<People>,
    reader: Reader,
    contests: BTreeMap<ContestId, ContestUpdater>,
}

impl Updater {
    /// Fails if a contest's file is wrong, and the store has no contest to go on with.
    pub fn new(desk: Arc<Desk>, root: &Path) -> Result<Self> {
        let settings = Settings::for_path(root)?;
        let mut updater = Self {
            folders: folders_of(root, &settings),
            places: Places::default(),
            census: Census::default(),
            reserved: Reserved::default(),
            listing: desk.catalogue.listing(),
            people: desk.store.read_here(people::read)?.into(),
            reader: desk.store.read_here(Reader::from_now_on)?,
            contests: BTreeMap::new(),
            settings,
            desk,
        };
        updater.follow_files(true)?;
        Ok(updater)
    }

    pub fn probe(&self) -> &Probe {
        &self.places.probe
    }

    fn has_another_listing(&self) -> bool {
        !Arc::ptr_eq(&self.listing, &self.desk.catalogue.listing())
    }

    pub fn is_stale(&self) -> bool {
        !self.probe().is_current()
            || self.has_another_listing()
            || self.contests.values().any(ContestUpdater::is_stale)
    }

    /// Reads the files that have changed, and opens and withdraws contests by them. Returns whether
    /// any had changed.
    fn follow_files(&mut self, is_starting: bool) -> Result<bool> {
        let mut places = Places::in_folders(&self.folders);
        if self
            .places
            .found
            .keys()
            .any(|id| !places.found.contains_key(id))
        {
            std::thread::sleep(TIME_TO_SAVE);
            places = Places::in_folders(&self.folders);
        }
        if !is_starting && places.found == self.places.found && places.strays == self.places.strays
        {
            self.places = places;
            return Ok(false);
        }
        let languages = &self.settings.compiler.languages;
        let old_faults = self.faults();
        let mut census = Census::take(&places, &self.desk.store, languages)?;
        self.contests.retain(|id, updater| {
            census
                .stored(id)
                .is_some_and(|known| known.number == updater.snapshot.number)
        });
        let mut arrivals = Vec::new();
        let is_fatal = is_starting && census.is_first;
        for id in Vec::from_iter(census.wanted.keys().cloned()) {
            let place = places.found.get(&id);
            let stored = census.stored(&id);
            let file = match (self.contests.get_mut(&id), place) {
                (Some(updater), _) => {
                    updater.file.renew(place, languages);
                    continue;
                }
                (None, Some(place)) if !is_starting => {
                    ContestFile::arrived(id.clone(), place.clone(), stored, languages)
                }
                (None, _) => ContestFile::open(id.clone(), place.cloned(), stored, languages),
            };
            match file {
                Ok(file) => arrivals.push(file),
                Err(error) if is_fatal => return Err(error),
                Err(error) => _ = census.unread.insert(id, error.to_string()),
            }
        }
        let files = self.contests.values().map(|updater| &updater.file);
        self.reserved = Reserved::new(files.chain(&arrivals), &census, &self.listing);
        self.places = places;
        self.census = census;
        for file in arrivals {
            let id = file.id.clone();
            match self.open(file, is_fatal) {
                Ok(updater) => _ = self.contests.insert(id, updater),
                Err(error) if is_fatal => return Err(error),
                Err(error) => _ = self.census.unread.insert(id, error.to_string()),
            }
        }
        for fault in self
            .faults()
            .iter()
            .filter(|fault| !old_faults.contains(fault))
        {
            warn!("{fault}");
        }
        Ok(true)
    }

    fn open(&mut self, file: ContestFile, is_first_start: bool) -> Result<ContestUpdater> {
        let store = &self.desk.store;
        let id = file.id.clone();
        // A term's files may be written before its problems are.
        let is_strict = is_first_start && id == ContestId::Root;
        let number = match self.census.stored(&id) {
            Some(known) => known.number,
            None => store.write_here(move |store| contests::add(store, &id))?,
        };
        let around = Surroundings {
            store,
            settings: &self.settings,
            listing: &self.listing,
            reserved: &self.reserved,
            people: &self.people,
        };
        ContestUpdater::open(number, file, &mut self.reader, &around, is_strict)
    }

    /// Returns whether there is a new season. After an error, the `changes` are still to be taken in.
    pub fn update(&mut self, changes: &Changes) -> Result<bool> {
        let mut has_edits = self.has_another_listing();
        self.listing = self.desk.catalogue.listing();
        let mut news = HashMap::<i64, News>::new();
        let people = self.desk.store.read_here(|store| {
            let people = changes.people.then(|| people::read(store)).transpose()?;
            for &contest in &changes.proceedings {
                let read = (
                    Proceedings::read(store, contest)?,
                    audit_log::alerts(store, contest)?,
                );
                news.entry(contest).or_default().proceedings = Some(read);
            }
            for entry in self.reader.changed(store)? {
                news.entry(entry.contest).or_default().entries.push(entry);
            }
            Ok(people)
        })?;
        let accounts = people
            .as_ref()
            .map(|new| changed_accounts(&self.people, new))
            .unwrap_or_default();
        self.people = people.map_or(self.people.clone(), Arc::new);
        // The entries are read only once, so a fault in the files must not keep them from the contests.
        if !self.probe().is_current() {
            has_edits |= self.follow_files(false).unwrap_or_else(|error| {
                warn!("{error}");
                false
            });
        }
        if has_edits {
            let files = self.contests.values().map(|updater| &updater.file);
            self.reserved = Reserved::new(files, &self.census, &self.listing);
        }
        let around = Surroundings {
            store: &self.desk.store,
            settings: &self.settings,
            listing: &self.listing,
            reserved: &self.reserved,
            people: &self.people,
        };
        let mut is_new = has_edits || changes.people;
        for updater in self.contests.values_mut() {
            let number = updater.snapshot.number;
            let news = News {
                has_edits,
                accounts: accounts.clone(),
                thawed_by: changes.thaws.get(&number).copied(),
                ..news.remove(&number).unwrap_or_default()
            };
            is_new |= updater.update(news, &around);
        }
        Ok(is_new)
    }

    fn faults(&self) -> Vec<String> {
        let unread = self
            .census
            .unread
            .values()
            .map(|fault| format!("A contest is left out: {fault}"));
        unread.chain(self.places.strays.iter().cloned()).collect()
    }

    pub fn season(&self) -> Season {
        let mut contests = Vec::from_iter(
            self.contests
                .values()
                .map(|updater| updater.snapshot.clone()),
        );
        contests.sort_by(|a, b| {
            let [one, other] = [a, b].map(|contest| contest.id.name().unwrap_or_default());
            a.contest
                .start()
                .cmp(&b.contest.start())
                .then(natural_order(one, other))
        });
        let kept = self
            .census
            .withdrawn
            .iter()
            .filter(|known| known.submissions > 0);
        Season {
            contests,
            lobby: Snapshot::new(
                SITE,
                ContestId::Root,
                Contest::none("Contests"),
                self.people.clone(),
            )
            .into(),
            is_lone: self.census.wanted.keys().eq([&ContestId::Root])
                && !self.census.withdrawn.iter().any(|known| known.is_ahead()),
            faults: self.faults(),
            withdrawn: kept
                .map(|known| (known.id.clone(), known.submissions))
                .collect(),
        }
    }
}

/// The accounts whose rows may look different.
fn changed_accounts(old: &People, new: &People) -> BTreeSet<i64> {
    let changed = new.accounts.values().filter(|account| {
        let before = old.accounts.get(&account.number);
        before.is_none_or(|before| before.profile != account.profile)
    });
    changed.map(|account| account.number).collect()
}
