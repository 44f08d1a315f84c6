//! Warns where one contestant may be several people, or several contestants one person.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::attempts::Work;
use super::intake::{Intake, Person};
use super::names::{Fit, SEPARATORS, is_attempt_mark, is_impersonal, problem_of, squeezed, text};
use crate::finding::Severity;

const MOST_NAMED: usize = 3;

pub(super) type Pile = BTreeMap<usize, Work>;

impl Intake<'_> {
    /// These warnings name other contestants, so they are for the jury and have no owner.
    pub(super) fn doubt(
        &mut self,
        piles: &BTreeMap<Person, Pile>,
        names: &BTreeMap<Person, String>,
    ) {
        let mut known: HashMap<String, &Person> = HashMap::new();
        for person in piles.keys() {
            known.entry(squeezed(&person.0)).or_insert(person);
        }
        for (person, pile) in piles {
            let other = |name: &str| {
                known
                    .get(&squeezed(name))
                    .copied()
                    .filter(|other| *other != person)
            };
            let doubt = if problem_of(&person.0, &self.names, Fit::Exact).is_some() {
                Some("graded as a contestant, though it has a problem's name".to_owned())
            } else if !person.1.is_empty() {
                // A platform knows whose its files are.
                None
            } else if let Some(alike) = self.shortenings(&person.0).find_map(other) {
                Some(format!(
                    "graded apart from {}; if they are one person, give them one name",
                    names[alike]
                ))
            } else {
                self.strangers(&person.0, pile, |name| other(name).is_some())
            };
            if let Some(doubt) = doubt {
                self.remark(None, Severity::Warning, &names[person], doubt);
            }
        }
    }

    /// `name` itself, and what is left without an ending like `_v2` or `_maze`.
    fn shortenings<'n>(&self, name: &'n str) -> impl Iterator<Item = &'n str> {
        let parts = name
            .match_indices(SEPARATORS)
            .map(|(place, _)| name.split_at(place));
        let is_mark = |rest: &str| {
            is_attempt_mark(rest) || problem_of(&rest[1..], &self.names, Fit::Exact).is_some()
        };
        [name].into_iter().chain(
            parts
                .filter(move |(_, rest)| is_mark(rest))
                .map(|(start, _)| start),
        )
    }

    /// The first part of a source's path that may be a person's name. A file's own name is taken
    /// for one only in a problem's folder.
    fn name_within(&self, path: &Path) -> Option<String> {
        let is_problem = |name: &String| problem_of(name, &self.names, Fit::Loose).is_some();
        let mut parts: Vec<String> = path.parent()?.iter().map(|part| text(Some(part))).collect();
        if parts.iter().any(is_problem) {
            parts.push(text(path.file_stem()));
        }
        parts
            .into_iter()
            .find(|name| !is_problem(name) && !is_impersonal(name) && !is_attempt_mark(name))
    }

    /// Several names among the attempts at one problem, or the name of another contestant.
    fn strangers(
        &self,
        own: &str,
        pile: &Pile,
        is_another: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let mut found = BTreeSet::new();
        for Work { files, programs } in pile.values() {
            let starts = programs.iter().filter_map(|members| members.first());
            let names = starts.filter_map(|&start| self.name_within(&files[start].name));
            let names: BTreeSet<String> = names
                .filter(|name| {
                    self.shortenings(name)
                        .all(|short| squeezed(short) != squeezed(own))
                })
                .collect();
            let are_several = names.len() > 1;
            found.extend(
                names
                    .into_iter()
                    .filter(|name| are_several || is_another(name)),
            );
        }
        let more = if found.len() > MOST_NAMED {
            ", …"
        } else {
            ""
        };
        let named: Vec<String> = found.into_iter().take(MOST_NAMED).collect();
        (!named.is_empty()).then(|| {
            format!(
                "graded as one contestant, together with {}{more}; if those are other people, move their work beside this folder",
                named.join(", ")
            )
        })
    }
}
