//! Places each handed-in file with a contestant and a problem, or says why it cannot.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use walkdir::WalkDir;

use super::attempts::HandedIn;
use super::names::{Fit, download, is_document, problem_of, text};
use super::wrapping::unwrap;
use crate::error::{Error, Result};
use crate::finding::Finding;
use crate::finding::Severity;
use crate::language::{Language, has_known_ending};
use crate::paths;
use crate::problem::{self, Problem, Source, is_archive};
use crate::text::{suggestion, without_copy_mark};

/// One attempt of one contestant at one problem.
pub(crate) struct Entry {
    pub contestant: String,
    pub problem: usize,
    pub source: Source,
    pub label: String,
}

#[derive(Default)]
pub(crate) struct Class {
    /// Everyone, including those who handed in nothing usable.
    pub contestants: Vec<String>,
    pub entries: Vec<Entry>,
    /// An error for each file that is in no entry, and notes on how the layout was read.
    pub findings: Vec<Finding>,
    pub(super) staging: Vec<TempDir>,
}

/// A name, and an id where a course platform gave one.
pub(super) type Person = (String, String);

pub(super) struct Intake<'a> {
    pub problems: &'a [Problem],
    /// The names of `problems`, then of those that are not being graded.
    names: Vec<&'a str>,
    /// Every file is for the one problem, unless it is plainly for another.
    is_single: bool,
    languages: Option<&'a [Language]>,
    pub piles: BTreeMap<Person, BTreeMap<usize, Vec<HandedIn>>>,
    /// For each finding, whose file it concerns.
    pub owners: Vec<Option<Person>>,
    pub class: Class,
}

/// `others` is present if one problem was picked, and names the rest. `languages` is absent if
/// every file is taken to be a source.
pub(crate) fn read_class(
    path: &Path,
    problems: &[Problem],
    others: Option<&[&str]>,
    languages: Option<&[Language]>,
) -> Result<Class> {
    let names: Vec<&str> = problems
        .iter()
        .map(Problem::name)
        .chain(others.unwrap_or_default().iter().copied())
        .collect();
    let found = unwrap(path, &names)?;
    let class = Class {
        staging: found.staging,
        ..Class::default()
    };
    let mut intake = Intake {
        problems,
        names,
        is_single: others.is_some(),
        languages,
        piles: BTreeMap::new(),
        owners: Vec::new(),
        class,
    };
    if !found.wrappers.is_empty() {
        intake.remark(
            None,
            Severity::Note,
            &found.wrappers.join("/"),
            "taken for the folder that holds the contestants, not for one of them".to_owned(),
        );
    }
    found
        .left_outside
        .iter()
        .for_each(|name| intake.refuse(None, name, "it is in no contestant's folder"));
    found
        .top_level
        .iter()
        .for_each(|entry| intake.take_top_level(entry));
    let class = intake.finish()?;
    if class.entries.is_empty() {
        let example = class
            .findings
            .last()
            .map(|last| format!(" ({})", last.sentence()))
            .unwrap_or_default();
        let layouts = "lay them out as CONTESTANT/PROBLEM.ext, or give --problem NAME for a flat folder or a download from Moodle or Canvas";
        return Err(Error::in_file(
            path,
            format!("there is no submission to grade{example}; {layouts}"),
        ));
    }
    Ok(class)
}

impl Intake<'_> {
    pub(super) fn remark(
        &mut self,
        owner: Option<&Person>,
        severity: Severity,
        label: &str,
        message: String,
    ) {
        self.owners.push(owner.cloned());
        self.class
            .findings
            .push(Finding::new("", severity, "placement", label, message));
    }

    pub(super) fn refuse(
        &mut self,
        owner: Option<&Person>,
        label: &str,
        reason: impl std::fmt::Display,
    ) {
        self.remark(
            owner,
            Severity::Error,
            label,
            format!("not graded: {reason}"),
        );
    }

    fn take_top_level(&mut self, path: &Path) {
        let label = text(path.file_name());
        let named = |name: &str| (without_copy_mark(name).to_owned(), String::new());
        let is_text = paths::ending(path) == "txt";
        let could_be_work = !is_document(path)
            || is_text && (self.languages.is_none() || self.problems[0].output_only);
        let (person, name) = match download(&label) {
            Some(found) => ((found.student.to_owned(), found.id.to_owned()), found.file),
            None if path.is_dir() => ((label.clone(), String::new()), ""),
            None if is_archive(path) => (named(&text(path.file_stem())), ""),
            None if self.is_single && could_be_work => (named(&text(path.file_stem())), &*label),
            None if self.is_single => {
                return self.refuse(None, &label, "it is not in a known language");
            }
            None => return self.refuse(None, &label, "it is in no contestant's folder"),
        };
        self.piles.entry(person.clone()).or_default();
        self.take(
            &person,
            path,
            Path::new(if path.is_dir() { "" } else { name }),
            &label,
            true,
        );
    }

    /// Takes the file, or all the files, at `path`. `name` is where it is among the person's.
    fn take(&mut self, person: &Person, path: &Path, name: &Path, label: &str, may_unpack: bool) {
        for entry in paths::walk(WalkDir::new(path).follow_root_links(false)) {
            let inner = entry
                .as_ref()
                .map_or_else(|error| error.path().unwrap_or(path), |entry| entry.path());
            let relative = PathBuf::from(text(inner.strip_prefix(path).ok().map(Path::as_os_str)));
            let under = |above: &Path| above.iter().chain(&relative).collect::<PathBuf>();
            let is_source = self.languages.map_or(
                paths::ending(inner) == "txt" || !is_document(inner),
                |known| has_known_ending(inner, known),
            );
            let file = HandedIn {
                name: under(name),
                path: inner.to_owned(),
                label: under(label.as_ref()).display().to_string(),
                is_source,
            };
            match &entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if !entry.file_type().is_file() => self.refuse(
                    Some(person),
                    &file.label,
                    "it is a link or a special file; put the file itself there",
                ),
                Ok(_) if may_unpack && is_archive(inner) => match problem::unpack(inner) {
                    Ok(unpacked) => {
                        self.take(
                            person,
                            unpacked.path(),
                            &file.name.with_extension(""),
                            &file.label,
                            false,
                        );
                        self.class.staging.push(unpacked);
                    }
                    Err(error) => self.take_unreadable(person, file, &error.to_string()),
                },
                Ok(_) => self.place(person, file),
                Err(error) => self.take_unreadable(person, file, &error.to_string()),
            }
        }
    }

    /// It is placed all the same, so that its problem shows an error rather than "missing".
    fn take_unreadable(&mut self, person: &Person, file: HandedIn, reason: &str) {
        self.refuse(Some(person), &file.label, reason);
        if self.is_single || self.locate(&file.name).is_some() {
            self.place(person, file);
        }
    }

    /// The problem that a part of `name` stands for. An exact name counts before a loose one.
    fn locate(&self, name: &Path) -> Option<usize> {
        let folders = || name.parent().into_iter().flatten();
        let find = |fit| {
            move |part: &std::ffi::OsStr| problem_of(&part.to_string_lossy(), &self.names, fit)
        };
        let loosely = || {
            name.file_stem()
                .into_iter()
                .chain(folders())
                .find_map(find(Fit::Loose))
                .filter(|_| !self.is_single)
        };
        folders()
            .chain(name.file_stem())
            .find_map(find(Fit::Exact))
            .or_else(loosely)
    }

    fn place(&mut self, person: &Person, file: HandedIn) {
        // A platform's download is for one assignment, and in a flat folder a name is a person's.
        let is_for_the_one = self.is_single && (!person.1.is_empty() || !file.label.contains('/'));
        let problem = match self.locate(&file.name).filter(|_| !is_for_the_one) {
            Some(index) if index < self.problems.len() => index,
            Some(index) => {
                return self.remark(
                    Some(person),
                    Severity::Note,
                    &file.label,
                    format!("not graded: it is for {}", self.names[index]),
                );
            }
            None if self.is_single => 0,
            None => {
                let hint = suggestion(&text(file.name.file_stem()), self.names.iter().copied());
                return self.refuse(
                    Some(person),
                    &file.label,
                    format!("its name is that of no problem; {hint}"),
                );
            }
        };
        self.piles
            .entry(person.clone())
            .or_default()
            .entry(problem)
            .or_default()
            .push(file);
    }
}
