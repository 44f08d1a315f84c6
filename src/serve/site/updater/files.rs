//! Decides which contests a site has, by their files and by what the store remembers.

use std::collections::BTreeMap;

use tracing::info;

use super::moves::moves;
use crate::error::Result;
use crate::language::Language;
use crate::serve::contest::{ContestFile, ContestId, Phase, Places};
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

impl Census {
    /// A contest whose file has been moved is renamed in the store.
    pub fn take(places: &Places, store: &Store, languages: &[Language]) -> Result<Self> {
        let mut known = store.read_here(contests::all)?;
        let files = places.found.iter().filter_map(|(id, place)| {
            let file = ContestFile::open(id.clone(), Some(place.clone()), None, languages);
            Some((id, file.ok()?.contest))
        });
        let files = BTreeMap::from_iter(files);
        let moved = Vec::from_iter(moves(&known, places, &files).into_iter().map(|one| {
            let text = format!(
                "{} has been moved to {}, with its results",
                one.contest.id, one.to
            );
            info!("{text}");
            (one.contest.number, one.to.clone(), Event::new(text, true))
        }));
        if !moved.is_empty() {
            store.write_here(move |store| {
                moved.iter().try_for_each(|(contest, name, event)| {
                    contests::rename(store, *contest, name)?;
                    audit_log::add(store, *contest, event)
                })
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
