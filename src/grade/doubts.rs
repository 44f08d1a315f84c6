//! Warns where one contestant may be several people, or several contestants one person.
//!
//! These warnings name other contestants, so they are for the jury and have no owner.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::layouts::Platform;
use super::names::{
    SEPARATORS, folded, is_attempt_mark, is_descriptive, is_section_name, is_weekday, names_nobody,
    numbers, squeezed, text,
};
use super::people::Person;
use super::{Course, remark};
use crate::finding::{Finding, Severity};
use crate::text::{is_number, some_of};

/// A folder whose name `is_trusted` is not suspected of holding several people.
pub(super) fn about(
    people: &[Person],
    course: &Course,
    is_trusted: impl Fn(&str) -> bool,
) -> Vec<Finding> {
    let mut known: HashMap<String, &String> = HashMap::new();
    for person in people {
        let name = &person.contestant.name;
        known.entry(squeezed(name)).or_insert(name);
    }
    let doubt = |person: &Person| {
        let name = &person.contestant.name;
        let other = |alike: &str| known.get(&squeezed(alike)).filter(|other| **other != name);
        let is_listed = !person.contestant.listed.is_empty();
        // A platform knows whose its files are.
        let own = &person
            .whos()
            .find(|who| who.platform == Platform::None)?
            .name;
        let doubt = if course.names.exactly(own).is_some() {
            "graded as a contestant, though it has a problem's name".to_owned()
        } else if let Some(alike) = shortenings(own, course)
            .find_map(other)
            .filter(|_| !is_listed && own == name)
        {
            format!("graded apart from {alike}; if they are one person, give them one name")
        } else if is_trusted(own) {
            return None;
        } else {
            let is_alone = people.len() == 1;
            several_people(person, own, is_alone, course, |name| other(name).is_some())?
        };
        Some(remark(Severity::Warning, name, doubt))
    };
    people.iter().filter_map(doubt).collect()
}

/// `name` itself, and what is left without an ending like `_v2` or `_maze`.
fn shortenings<'n>(name: &'n str, course: &Course) -> impl Iterator<Item = &'n str> {
    let parts = name
        .match_indices(SEPARATORS)
        .map(|(place, _)| name.split_at(place));
    let is_mark = |rest: &str| is_attempt_mark(rest) || course.names.exactly(&rest[1..]).is_some();
    [name].into_iter().chain(
        parts
            .filter(move |(_, rest)| is_mark(rest))
            .map(|(start, _)| start),
    )
}

/// Whether a name is like `2`, `003` or `try 12`. A student's number is larger.
fn is_count(name: &str) -> bool {
    names_nobody(&folded(name))
        && numbers(name).all(|number| number.trim_start_matches('0').len() <= 2)
}

/// The parts of a source's path that may be people's names, as a path.
fn names_within(path: &Path, course: &Course) -> Option<String> {
    let folders = path.parent()?.iter().map(|part| text(Some(part)));
    let person = |name: String| match course.names.contestant_and_problem(&name) {
        Some((who, _)) => Some(who),
        None => course.names.loosely(&name).is_none().then_some(name),
    };
    let parts = folders.chain([text(path.file_stem())]).filter_map(person);
    let names: Vec<String> = parts
        .filter(|name| !is_descriptive(name) && !is_count(name))
        .collect();
    (!names.is_empty()).then(|| names.join("/"))
}

/// The folders that may be different people's: several with names, whatever the problem, or
/// several with numbers for one problem. Small numbers count attempts, unless they lie in a section.
fn inner_folders(
    starts: &BTreeMap<usize, BTreeSet<&Path>>,
    may_be_a_section: bool,
    course: &Course,
) -> impl Iterator<Item = String> {
    let outermost = |path: &&Path| Some(text(Some(path.parent()?.iter().next()?)));
    let is_a_name = |name: &String| names_within(&Path::new(name).join("main"), course).is_some();
    let named = starts
        .values()
        .flatten()
        .filter_map(outermost)
        .filter(is_a_name)
        .collect();
    let numbered = starts.values().map(|paths| {
        paths
            .iter()
            .filter_map(outermost)
            .filter(|name| is_number(name) && (may_be_a_section || !is_count(name)))
            .collect()
    });
    let sets: Vec<BTreeSet<String>> = numbered.chain([named]).collect();
    sets.into_iter().filter(|set| set.len() > 1).flatten()
}

/// Several names among the attempts at one problem, or the name of another contestant.
fn several_people(
    person: &Person,
    own: &str,
    is_alone: bool,
    course: &Course,
    is_another: impl Fn(&str) -> bool,
) -> Option<String> {
    let works = person
        .works
        .iter()
        .filter(|work| work.hand_in.who.platform == Platform::None && !work.hand_in.is_one_persons);
    let mut starts: BTreeMap<usize, BTreeSet<&Path>> = BTreeMap::new();
    let mut folder = None;
    for work in works {
        let mut nodes = work.hand_in.items.iter().map(|item| item.node);
        folder = folder.or(nodes.find(|node| node.holds_files()));
        for attempt in work
            .attempts
            .iter()
            .filter(|attempt| !course.problems[attempt.problem].output_only)
        {
            starts
                .entry(attempt.problem)
                .or_default()
                .insert(&work.files[attempt.start()].name);
        }
    }
    let is_listed = !person.contestant.listed.is_empty();
    let is_suspect = !is_listed && is_section_name(own);
    let is_own =
        |name: &str| shortenings(name, course).any(|short| squeezed(short) == squeezed(own));
    let mut found = BTreeSet::new();
    for paths in starts.values() {
        let names = paths.iter().filter_map(|path| names_within(path, course));
        let names: BTreeSet<String> = names.filter(|name| !name.split('/').all(is_own)).collect();
        let are_several = is_suspect || !is_listed && names.len() > 1;
        found.extend(
            names
                .into_iter()
                .filter(|name| are_several || name.split('/').any(&is_another)),
        );
    }
    if !is_listed {
        let inner = inner_folders(&starts, is_suspect || is_weekday(own), course);
        found.extend(inner.filter(|name| !name.split('/').all(is_own)));
    }
    let most_attempts = starts.values().map(BTreeSet::len).max()?;
    let reading = if !found.is_empty() {
        format!("graded as one contestant, together with {}", some_of(found))
    } else if most_attempts > 1 && (is_suspect || is_alone && !is_listed) {
        format!("graded as one contestant, with {most_attempts} attempts at one problem")
    } else {
        return None;
    };
    // Apart from the flag's own `=`, a name that begins with a hyphen would be taken for a flag.
    let folder = shlex::try_quote(&folder?.label).ok()?;
    Some(format!(
        "{reading}; if those are different people, add --section={folder}, and if not, --one-person={folder}"
    ))
}
