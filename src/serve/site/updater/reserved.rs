//! The problems that a contest without a list of its own must leave to others.

use std::collections::HashSet;

use super::files::Census;
use crate::serve::catalogue::Listing;
use crate::serve::contest::{Contest, ContestFile, ContestId};

#[derive(Default)]
pub(super) struct Reserved {
    names: HashSet<String>,
    /// The files that cannot be followed or that list an unknown problem, and so may mean any.
    unclear: Vec<ContestId>,
    /// A contest with times and no list, which so has every problem that is not listed.
    takes_the_rest: Option<ContestId>,
}

impl Reserved {
    pub fn new<'f>(
        files: impl Iterator<Item = &'f ContestFile>,
        census: &Census,
        listing: &Listing,
    ) -> Self {
        let mut reserved = Self {
            unclear: census.unread.keys().cloned().collect(),
            ..Self::default()
        };
        for known in census.withdrawn.iter().filter(|known| known.is_ahead()) {
            if let Some(contest) = &known.settings {
                reserved.add(&known.id, contest, listing);
            }
        }
        for file in files {
            reserved.add(&file.id, &file.contest, listing);
            reserved
                .unclear
                .extend(file.is_unheeded.then(|| file.id.clone()));
        }
        reserved
    }

    fn add(&mut self, id: &ContestId, contest: &Contest, listing: &Listing) {
        let mut names = contest.problems.iter().flatten();
        if contest.is_ahead() && names.any(|name| listing.get(name).is_none()) {
            self.unclear.push(id.clone());
        }
        match &contest.problems {
            Some(names) => self.names.extend(names.iter().cloned()),
            None if contest.schedule.is_some() => self.takes_the_rest = Some(id.clone()),
            None => {}
        }
    }

    fn rival_of(&self, file: &ContestFile) -> Option<&ContestId> {
        self.takes_the_rest
            .as_ref()
            .filter(|_| file.contest.schedule.is_none())
    }

    fn unclear_beside(&self, file: &ContestFile) -> Option<&ContestId> {
        self.unclear.iter().find(|id| **id != file.id)
    }

    pub fn keeps_from(&self, file: &ContestFile, problem: &str, has_it_already: bool) -> bool {
        self.names.contains(problem)
            || self.rival_of(file).is_some()
            || !has_it_already && self.unclear_beside(file).is_some()
    }

    /// Why the contest of `file` may lack problems that no other lists.
    pub fn fault_of(&self, file: &ContestFile) -> Option<String> {
        let why = match (self.rival_of(file), self.unclear_beside(file)) {
            (Some(rival), _) => format!(
                "gets no problem, because {rival} has no `problems` either and so has them all"
            ),
            (None, unclear) => format!(
                "takes in no new problem while {} is broken or lists one that does not exist",
                unclear?
            ),
        };
        file.contest
            .problems
            .is_none()
            .then(|| format!("{} has no `problems`, and {why}", file.id))
    }
}
