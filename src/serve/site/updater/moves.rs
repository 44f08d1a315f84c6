//! Tells which contests' files have been renamed, by what the files say.
//!
//! Where two contests could be meant, neither moves: results under the wrong name are worse than a
//! contest that is reported as gone.

use std::collections::BTreeMap;

use crate::serve::contest::{Contest, ContestId, Places};
use crate::serve::store::contests::Known;

#[derive(Clone, Copy)]
pub(super) struct Move<'a> {
    pub contest: &'a Known,
    pub to: &'a ContestId,
    /// The file says just what the store has, down to the title.
    is_exact: bool,
}

/// Whether `file` has the settings of `known`. A title or a list of problems may have been added, as
/// when a contest joins others.
fn describes(file: &Contest, known: &Known) -> bool {
    let Some(mut settings) = known.settings.clone() else {
        return false;
    };
    let is_timed = settings.schedule.is_some();
    if settings.title == Contest::usual_title(known.id.name(), is_timed) {
        settings.title.clone_from(&file.title);
    }
    if settings.problems.is_none() && is_timed {
        settings.problems.clone_from(&file.problems);
    }
    settings == *file
}

/// Whether a contest may move to `file`, whose name `holder` has in the store.
fn may_displace(holder: &Known, file: &Contest, planned: Move) -> bool {
    match &holder.settings {
        None => !holder.is_used,
        // The file was copied before its original was removed, and nothing has happened in the copy.
        Some(_) if describes(file, holder) => {
            planned.is_exact && !holder.is_used && planned.contest.is_used
        }
        Some(own) => {
            let has_other_title = own.title != file.title && planned.is_exact;
            own.start() != file.start() || own.problems != file.problems || has_other_title
        }
    }
}

/// `files` has the settings of each of `places` that can be read.
pub(super) fn moves<'a>(
    known: &'a [Known],
    places: &Places,
    files: &BTreeMap<&'a ContestId, Contest>,
) -> Vec<Move<'a>> {
    let mut possible = Vec::new();
    for contest in known {
        if files
            .get(&contest.id)
            .is_some_and(|own| describes(own, contest))
        {
            continue;
        }
        for (&to, file) in files.iter().filter(|(_, file)| describes(file, contest)) {
            let planned = Move {
                contest,
                to,
                is_exact: contest.settings.as_ref() == Some(file),
            };
            let holder = known.iter().find(|holder| holder.id == *to);
            possible.extend(
                holder
                    .is_none_or(|holder| may_displace(holder, file, planned))
                    .then_some(planned),
            );
        }
    }
    let claim = |one: &Move| (one.is_exact, one.contest.is_used);
    let has_no_rival = |own: &Move| {
        let meets =
            |other: &&Move| other.contest.number == own.contest.number || other.to == own.to;
        possible
            .iter()
            .filter(meets)
            .filter(|other| claim(other) >= claim(own))
            .count()
            == 1
    };
    let mut moves = Vec::from_iter(possible.iter().copied().filter(has_no_rival));
    // A contest whose own file is still there has only been edited, unless another moves into that.
    loop {
        let has_left = |own: &Move| {
            !places.found.contains_key(&own.contest.id)
                || moves.iter().any(|other| *other.to == own.contest.id)
        };
        match moves.iter().position(|own| !has_left(own)) {
            Some(index) => _ = moves.remove(index),
            None => return moves,
        }
    }
}
