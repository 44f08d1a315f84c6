//! Decides which contests a site has, by their files and by what the store remembers.

use std::collections::{BTreeMap, HashSet};

use tracing::info;

use crate::error::Result;
use crate::language::Language;
use crate::serve::clock::Moment;
use crate::serve::contest::{Contest, ContestFile, ContestId, Places};
use crate::serve::store::Store;
use crate::serve::store::audit_log::{self, Event};
use crate::serve::store::contests::{self, Known};

/// The problems that a contest without a list of its own must leave to others.
#[derive(Default)]
pub(super) struct Reserved {
    names: HashSet<String>,
    /// The files that cannot be followed, and so may list any problem.
    unclear: Vec<ContestId>,
}

impl Reserved {
    pub fn new<'f>(files: impl Iterator<Item = &'f ContestFile>, census: &Census) -> Self {
        let mut reserved = Self {
            names: HashSet::new(),
            unclear: census.unread.keys().cloned().collect(),
        };
        let mut add = |contest: &Contest| {
            reserved
                .names
                .extend(contest.problems.iter().flatten().cloned())
        };
        let withdrawn = census.withdrawn.iter().flat_map(|known| &known.settings);
        withdrawn
            .filter(|contest| contest.is_ahead())
            .for_each(&mut add);
        for file in files {
            add(&file.contest);
            reserved
                .unclear
                .extend(file.is_unheeded.then(|| file.id.clone()));
        }
        reserved
    }

    pub fn keeps_from(&self, contest: &ContestId, problem: &str, has_it_already: bool) -> bool {
        self.names.contains(problem)
            || !has_it_already && self.unclear.iter().any(|id| id != contest)
    }
}

/// Which contests there are to be.
#[derive(Default)]
pub(super) struct Census {
    /// Each with what the store has of it.
    pub wanted: BTreeMap<ContestId, Option<Known>>,
    /// Those that the store has, and that are off the site because their files are gone.
    pub withdrawn: Vec<Known>,
    /// The wanted ones whose files have never been sound, each with its fault.
    pub unread: BTreeMap<ContestId, String>,
    /// The store has no contest to go on with.
    pub is_first: bool,
}

/// A file that is lost, or that an editor is saving, must not end a contest under its contestants.
fn is_in_play(known: &Known) -> bool {
    let time = known
        .settings
        .as_ref()
        .and_then(|settings| settings.whole_time(0));
    known.submissions > 0 && time.is_some_and(|time| time.phase_at(Moment::now()).is_open())
}

/// A contest whose file is gone, and the file that it has been moved to.
fn find_move(known: &[Known], places: &Places, languages: &[Language]) -> Option<[ContestId; 2]> {
    let mut gone = known
        .iter()
        .filter(|old| !places.found.contains_key(&old.id));
    gone.find_map(|old| {
        let settings = old.settings.as_ref()?;
        let has_less_history = |id: &ContestId| {
            let own = known.iter().find(|own| own.id == *id);
            own.is_none_or(|own| {
                own.submissions == 0 && (own.settings.is_none() || old.submissions > 0)
            })
        };
        let mut candidates = places.found.iter().filter(|(id, _)| has_less_history(id));
        let (new, _) = candidates.find(|&(id, place)| {
            let file = ContestFile::open(id.clone(), Some(place.clone()), None, languages);
            file.is_ok_and(|file| settings.is_continued_by(&file.contest))
        })?;
        Some([old.id.clone(), new.clone()])
    })
}

impl Census {
    /// A contest whose file has been moved is renamed in the store.
    pub fn take(places: &Places, store: &Store, languages: &[Language]) -> Result<Self> {
        let mut known = store.read_here(contests::all)?;
        while let Some([old, new]) = find_move(&known, places, languages) {
            let event = Event::new(format!("{old} has been moved to {new}"), false);
            info!("{}", event.text);
            store.write_here(move |store| {
                contests::rename(store, &old, &new)?;
                audit_log::add(store, contests::SITE, &event)
            })?;
            known = store.read_here(contests::all)?;
        }
        let mut census = Self {
            wanted: places.found.keys().map(|id| (id.clone(), None)).collect(),
            is_first: known.iter().all(|known| known.settings.is_none()),
            ..Self::default()
        };
        // Once a site has had several contests, losing their files must not open all its problems.
        let is_named = |known: &Known| known.id != ContestId::Root && known.settings.is_some();
        if !places.has_named() && !known.iter().any(is_named) {
            census.wanted.insert(ContestId::Root, None);
        }
        for known in known {
            if census.wanted.contains_key(&known.id) || is_in_play(&known) {
                census.wanted.insert(known.id.clone(), Some(known));
            } else {
                census.withdrawn.push(known);
            }
        }
        Ok(census)
    }

    pub fn stored(&self, id: &ContestId) -> Option<&Known> {
        self.wanted.get(id)?.as_ref()
    }
}
