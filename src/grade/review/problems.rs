//! Doubts about which problems were set.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{Cell, Scope, warning};
use crate::finding::Finding;
use crate::grade::Class;
use crate::text::some_of;

/// Warns of the problems in a total that most of those who handed in anything for it did not try.
pub(super) fn seldom_handed_in(class: &Class, scope: &Scope) -> Vec<Finding> {
    const CURE: &str =
        "name each problem that was set with --problem, or take the others out of problems/";
    let mut authors: HashMap<usize, HashSet<&str>> = HashMap::new();
    for entry in &class.entries {
        authors
            .entry(entry.problem)
            .or_default()
            .insert(&entry.contestant);
    }
    let mut findings = Vec::new();
    for total in scope.totals.iter().filter(|total| total.len() > 1) {
        let of_any = total
            .iter()
            .filter_map(|problem| authors.get(problem))
            .flatten();
        let active = HashSet::<&&str>::from_iter(of_any).len();
        let mut by_count: BTreeMap<usize, Vec<&String>> = BTreeMap::new();
        for problem in total {
            let count = authors.get(problem).map_or(0, HashSet::len);
            if count * 2 < active {
                by_count
                    .entry(count)
                    .or_default()
                    .push(&scope.names[*problem]);
            }
        }
        findings.extend(by_count.into_iter().map(|(count, names)| {
            let message = match count {
                0 => format!("nobody handed this in, yet it counts 0 in every total; {CURE}"),
                _ => format!(
                    "only {count} of {active} handed this in, yet it counts in every total; {CURE}"
                ),
            };
            warning("", &some_of(names), message)
        }));
    }
    findings
}

/// Warns where a download's name and its files name different problems, unless most people score
/// on the download's.
pub(super) fn disputed(
    class: &Class,
    scope: &Scope,
    cells: &BTreeMap<usize, Vec<Cell>>,
) -> Vec<Finding> {
    let is_borne_out = |problem: usize| {
        cells.get(&problem).is_some_and(|cells| {
            cells.iter().filter(|cell| cell.best.scores()).count() * 2 > cells.len()
        })
    };
    let open = class
        .disputes
        .iter()
        .filter(|dispute| !is_borne_out(dispute.by_download));
    let pairs = BTreeSet::from_iter(open.map(|dispute| (dispute.by_download, dispute.by_files)));
    let finding = |(by_download, by_files): (usize, usize)| {
        let message = format!(
            "the download is named after it, but most files in it are named after {}; say which was set with --problem",
            scope.names[by_files]
        );
        warning("", &scope.names[by_download], message)
    };
    pairs.into_iter().map(finding).collect()
}
