//! Decides whose a file or folder at the top of the class is.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::intake::{Intake, Origin, Person};
use super::names::{contestant_and_problem, download, is_document, is_housekeeping, text};
use super::placement::A_DOCUMENT;
use super::wrapping::{Signs, Unwrapped};
use crate::finding::Severity;
use crate::paths;
use crate::problem::is_archive;
use crate::text::without_copy_mark;

/// What the class as a whole says about how to read each name in it.
pub(super) struct Layout {
    /// Each problem has a folder, in which the contestants are.
    is_by_problem: bool,
    /// The name of a loose file holds its problem as well as its author.
    has_problems_in_names: bool,
    /// The names that several students in one problem's folder have.
    namesakes: BTreeSet<String>,
}

impl Layout {
    pub fn of(found: &Unwrapped, signs: Signs, is_single: bool) -> Self {
        // One letter is as likely to be an initial.
        let author = |path: &PathBuf| {
            let parts = contestant_and_problem(&signs.bare_name(path), signs.problems);
            parts
                .filter(|(_, problem)| signs.problems[*problem].len() > 1)
                .map(|(who, _)| who)
        };
        let authors = || -> Option<BTreeSet<String>> {
            signs.substantial(&found.top_level).map(author).collect()
        };
        let mut namesakes = BTreeSet::new();
        for (_, entries) in &found.by_problem {
            let files: Vec<String> = entries.iter().map(|path| text(path.file_name())).collect();
            let mut ids = BTreeMap::new();
            for found in files.iter().filter_map(|file| download(file)) {
                if *ids.entry(found.student).or_insert(found.id) != found.id {
                    namesakes.insert(found.student.to_owned());
                }
            }
        }
        Self {
            is_by_problem: !found.by_problem.is_empty(),
            has_problems_in_names: !is_single || authors().is_some_and(|authors| authors.len() > 1),
            namesakes,
        }
    }
}

/// Somebody's file or folder.
struct Owned {
    person: Person,
    /// Where it is among their files.
    name: String,
    /// Its name says nothing about its problem.
    is_for_any_problem: bool,
}

impl Intake<'_> {
    /// `folder` is the problem's folder that `path` is in, or empty.
    pub(super) fn take_top_level(&mut self, path: &Path, folder: &str, layout: &Layout) {
        let file = text(path.file_name());
        let label = Path::new(folder).join(&file).display().to_string();
        let owned = match self.owner(path, !folder.is_empty(), layout) {
            Ok(owned) => owned,
            Err(reason) => return self.refuse(None, &label, reason),
        };
        if download(&file).is_some_and(|found| found.is_late) {
            let message = "it was handed in late, and is graded all the same".to_owned();
            self.remark(Some(&owned.person), Severity::Note, &label, message);
        }
        self.piles.entry(owned.person.clone()).or_default();
        let name = Path::new(folder).join(if path.is_dir() { "" } else { &owned.name });
        let origin = Origin {
            person: &owned.person,
            is_for_the_one: self.is_single && folder.is_empty() && owned.is_for_any_problem,
        };
        self.take(origin, path, &name, &label, true);
    }

    fn owner(
        &self,
        path: &Path,
        is_in_a_problems_folder: bool,
        layout: &Layout,
    ) -> Result<Owned, &'static str> {
        let file = text(path.file_name());
        let real_name = self.real_name(file.as_ref());
        let stem = text(real_name.file_stem());
        let owned = |who: &str, name: String, is_for_any_problem| {
            let person = (who.to_owned(), String::new());
            Ok(Owned {
                person,
                name,
                is_for_any_problem,
            })
        };
        let could_be_work = !is_housekeeping(path)
            && (!is_document(path)
                || self.languages.is_source(&real_name)
                || paths::ending(path) == "txt" && self.has_output_only());
        let is_astray = layout.is_by_problem && !is_in_a_problems_folder;
        if let Some(found) = download(&file).filter(|_| !is_astray) {
            let needs_id =
                found.keeps_id || !layout.is_by_problem || layout.namesakes.contains(found.student);
            let id = if needs_id { found.id } else { "" };
            let person = (found.student.to_owned(), id.to_owned());
            // A platform's download is for one assignment.
            Ok(Owned {
                person,
                name: found.file.to_owned(),
                is_for_any_problem: true,
            })
        } else if !path.is_dir() && !could_be_work {
            Err(A_DOCUMENT)
        } else if is_astray {
            Err("it is in no problem's folder")
        } else if path.is_dir() {
            owned(&file, String::new(), false)
        } else if is_archive(path) {
            owned(without_copy_mark(&stem), String::new(), false)
        } else if is_in_a_problems_folder || !layout.has_problems_in_names {
            owned(without_copy_mark(&stem), file, true)
        } else {
            let (who, problem) = contestant_and_problem(&stem, &self.names)
                .ok_or("it is in no contestant's folder")?;
            owned(&who, format!("{}/{file}", self.names[problem]), false)
        }
    }
}
