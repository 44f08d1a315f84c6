//! Decides which contests a site has, by their files and by what the store remembers.

use std::collections::BTreeMap;

use tracing::info;

use crate::error::Result;
use crate::language::Language;
use crate::serve::contest::{Contest, ContestFile, ContestId, Phase, Places};
use crate::serve::store::Store;
use crate::serve::store::audit_log::{self, Event};
use crate::serve::store::contests::{self, Known};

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

/// A file that is lost must not end a contest under its contestants.
fn is_in_play(known: &Known) -> bool {
    known.submissions > 0 && known.phase().is_some_and(Phase::is_open)
}

/// The old and the new name of a contest whose file has been renamed. Where two contests could be
/// meant, there is none, since results under the wrong name are worse than a contest that is missed.
fn find_move(
    known: &[Known],
    places: &Places,
    files: &BTreeMap<&ContestId, Contest>,
) -> Option<[ContestId; 2]> {
    let mut pairs = Vec::new();
    for old in known {
        let Some(settings) = &old.settings else {
            continue;
        };
        // Weeks may have been renumbered, so that its name is now another's.
        let is_replaced = files
            .get(&old.id)
            .is_some_and(|file| file.start() != settings.start());
        if places.found.contains_key(&old.id) && !is_replaced {
            continue;
        }
        for (&new, file) in files
            .iter()
            .filter(|(_, file)| settings.is_continued_by(file))
        {
            let is_alike = file == settings;
            // A file may have been copied first, and so have a contest of its own in which nothing has happened.
            let is_free =
                |own: &Known| !own.is_used && (own.settings.is_none() || is_alike && old.is_used);
            if known.iter().find(|own| own.id == *new).is_none_or(is_free) {
                pairs.push((is_alike, [&old.id, new]));
            }
        }
    }
    pairs.sort_by_key(|pair| !pair.0);
    let is_best = |&(is_alike, [old, new]): &(bool, [&ContestId; 2])| {
        let rivals = pairs
            .iter()
            .filter(|other| other.0 >= is_alike && (other.1[0] == old || other.1[1] == new));
        rivals.count() == 1
    };
    pairs
        .iter()
        .find(|pair| is_best(pair))
        .map(|pair| pair.1.map(ContestId::clone))
}

impl Census {
    /// A contest whose file has been moved is renamed in the store.
    pub fn take(places: &Places, store: &Store, languages: &[Language]) -> Result<Self> {
        let mut known = store.read_here(contests::all)?;
        let files = places.found.iter().filter_map(|(id, place)| {
            let file = ContestFile::open(id.clone(), Some(place.clone()), None, languages);
            Some((id, file.ok()?.contest))
        });
        let files = BTreeMap::from_iter(files);
        while let Some([old, new]) = find_move(&known, places, &files) {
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
