//! All the contests of a site, as they were at one time.

use std::sync::Arc;

use super::snapshot::Snapshot;
use crate::serve::contest::ContestId;
use crate::text::counted;

#[derive(Clone)]
pub(super) struct Season {
    /// In the order of their starts, with those for practice first.
    pub contests: Vec<Arc<Snapshot>>,
    /// It has the accounts and no problems, for the pages that belong to no contest.
    pub lobby: Arc<Snapshot>,
    /// The site is the contest of `contest.toml`, and no other is to come.
    pub is_lone: bool,
    /// Why a file that should be a contest's gives none.
    pub faults: Vec<String>,
    /// The contests whose files are gone, each with how many submissions the store keeps for it.
    pub withdrawn: Vec<(ContestId, usize)>,
}

impl Season {
    pub fn get(&self, id: &ContestId) -> Option<&Arc<Snapshot>> {
        self.contests.iter().find(|contest| contest.id == *id)
    }

    pub fn numbered(&self, number: i64) -> Option<&Arc<Snapshot>> {
        let mut all = self.contests.iter().chain([&self.lobby]);
        all.find(|contest| contest.number == number)
    }

    /// What the top of the site shows.
    pub fn root(&self) -> &Arc<Snapshot> {
        self.get(&ContestId::Root).unwrap_or(&self.lobby)
    }

    pub fn notes_on_withdrawn(&self) -> impl Iterator<Item = String> {
        self.withdrawn.iter().map(|(id, submissions)| {
            let kept = counted(*submissions, "submission");
            format!("{id} is gone, so its contest is off the site. The store keeps it, with {kept}, until the file is back")
        })
    }

    /// What the term's marks may lack.
    pub fn omissions(&self) -> impl Iterator<Item = String> {
        self.faults.iter().cloned().chain(self.notes_on_withdrawn())
    }

    pub fn takes_registrations(&self) -> bool {
        self.contests.iter().any(|one| one.contest.is_open)
    }
}
