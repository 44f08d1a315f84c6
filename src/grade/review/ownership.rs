//! Doubts about whether a mark comes from its owner's work.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Cell, Judged, Review, Scope, warning};
use crate::finding::Finding;
use crate::grade::Class;
use crate::hash::Digest;
use crate::text::some_of;

/// The fingerprints that all of `people` have, or at least three who are most of them.
fn common<'a>(held: impl Iterator<Item = (Digest, &'a str)>, people: usize) -> HashSet<Digest> {
    let mut holders: HashMap<Digest, HashSet<&str>> = HashMap::new();
    for (fingerprint, holder) in held {
        holders.entry(fingerprint).or_default().insert(holder);
    }
    let is_common = |count: usize| count > 1 && count == people || count > 2 && count * 2 > people;
    holders.retain(|_, holders| is_common(holders.len()));
    holders.into_keys().collect()
}

fn common_attempts(cells: &[Cell]) -> HashSet<Digest> {
    let attempts = cells.iter().flat_map(|cell| &cell.attempts);
    common(
        attempts.map(|judged| (judged.entry.fingerprint, &*judged.entry.contestant)),
        cells.len(),
    )
}

/// Warns if a program that nearly everybody has does better than somebody's own, or earns part
/// of the points. Right programs for an easy problem may well be the same.
pub(super) fn marks_from_common_files(problem: &str, cells: &[Cell]) -> Option<Finding> {
    let common = common_attempts(cells);
    let is_common = |judged: &Judged| common.contains(&judged.entry.fingerprint);
    let owes_its_mark = |cell: &&Cell| {
        let mut as_good = cell
            .attempts
            .iter()
            .filter(|judged| judged.result.score >= cell.best.result.score);
        cell.best.scores() && as_good.all(is_common)
    };
    let favoured = Vec::from_iter(cells.iter().filter(owes_its_mark));
    let example = favoured
        .iter()
        .find(|cell| !cell.attempts.iter().all(is_common) || !cell.best.is_accepted())?;
    let message = format!(
        "nearly everybody has this same program, and it gives the mark of {}; if it was handed out, name the folder of what was handed out with --starter",
        some_of(favoured.iter().map(|cell| cell.contestant))
    );
    Some(warning(problem, &example.best.result.submission, message))
}

/// Withholds each mark below the highest for which the real work may have been passed over.
pub(super) fn check_passed_over(
    class: &Class,
    scope: &Scope,
    cells: &BTreeMap<usize, Vec<Cell>>,
    review: &mut Review,
) {
    let owners = class.passed_over.iter().map(|(owner, _)| &**owner);
    let people = HashSet::<&str>::from_iter(
        owners.chain(class.entries.iter().map(|entry| &*entry.contestant)),
    )
    .len();
    let common_files = common(
        class
            .passed_over
            .iter()
            .map(|(owner, file)| (file.fingerprint, &**owner)),
        people,
    );
    let common_attempts: HashMap<usize, _> = cells
        .iter()
        .map(|(&problem, cells)| (problem, common_attempts(cells)))
        .collect();
    let all_cells = cells.iter().flat_map(|(&problem, cells)| {
        cells
            .iter()
            .map(move |cell| ((problem, cell.contestant), cell))
    });
    let by_owner: HashMap<(usize, &str), &Cell> = all_cells.collect();
    for (owner, file) in &class.passed_over {
        let may_be_the_work = match by_owner.get(&(file.problem, owner)) {
            Some(cell) if cell.best.is_accepted() => false,
            Some(cell) => {
                let has_nothing_own = cell.attempts.iter().all(|judged| {
                    common_attempts[&file.problem].contains(&judged.entry.fingerprint)
                });
                file.is_named_after_it || has_nothing_own || file.is_closed && !cell.best.scores()
            }
            // What could not be opened has its error already, and leaves no mark.
            None => !file.is_closed && file.is_beside_starter,
        };
        if may_be_the_work && !common_files.contains(&file.fingerprint) {
            let message = "this looks like the work, but it could not be graded, so there is no mark; save it as a source with its language's ending, or remove it";
            review.findings.push(Finding {
                contestant: Some(owner.clone()),
                ..warning(&scope.names[file.problem], &file.label, message)
            });
            review
                .withheld
                .entry(owner.clone())
                .or_default()
                .push(file.problem);
        }
    }
}
