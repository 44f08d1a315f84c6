//! Warns where what was taken for one contestant may be several.

use std::collections::{BTreeMap, BTreeSet};

use super::attempts::HandedIn;
use super::intake::Person;
use super::names::{Fit, is_impersonal, problem_of, text};

const MOST_NAMED: usize = 3;

/// The folders of `person` that look like other people's: several that hold the same problem,
/// or one that is named after another contestant.
pub(super) fn strangers(
    person: &Person,
    pile: &BTreeMap<usize, Vec<HandedIn>>,
    problems: &[&str],
    is_contestant: impl Fn(&str) -> bool,
) -> Option<String> {
    let could_be_a_name =
        |name: &String| !is_impersonal(name) && problem_of(name, problems, Fit::Loose).is_none();
    let mut found = BTreeSet::new();
    // A platform knows whose its files are.
    for files in pile.values().filter(|_| person.1.is_empty()) {
        let sources = files.iter().filter(|file| file.is_source);
        let folders = sources.filter_map(|file| file.name.parent()?.iter().next());
        let folders = folders
            .map(|folder| text(Some(folder)))
            .filter(could_be_a_name);
        let folders: BTreeSet<String> = folders.collect();
        let are_several = folders.len() > 1;
        let is_suspect = |name: &String| are_several || *name != person.0 && is_contestant(name);
        found.extend(folders.into_iter().filter(is_suspect));
    }
    let more = if found.len() > MOST_NAMED {
        ", …"
    } else {
        ""
    };
    let named: Vec<String> = found.into_iter().take(MOST_NAMED).collect();
    (!named.is_empty()).then(|| {
        format!(
            "graded as one contestant, with all that is in {}{more}; if those are other people's folders, move them beside this one",
            named.join(", ")
        )
    })
}
