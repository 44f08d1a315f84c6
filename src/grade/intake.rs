//! Goes through the handed-in files, so that each is either graded or accounted for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use walkdir::WalkDir;

use super::attempts::HandedIn;
use super::names::{is_no_source, text};
use super::owners::Layout;
use super::wrapping::{Signs, unwrap};
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::language::{Language, has_known_ending, without_added_txt};
use crate::paths;
use crate::problem::{self, Problem, Source, is_archive};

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

/// What is known of files from where they were found.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub person: &'a Person,
    /// They are for the one problem that is being graded, whatever their names.
    pub is_for_the_one: bool,
}

pub(super) struct Intake<'a> {
    pub problems: &'a [Problem],
    /// The names of `problems`, then of those that are not being graded.
    pub names: Vec<&'a str>,
    /// Every file is for the one problem, unless it is plainly for another.
    pub is_single: bool,
    pub languages: Languages<'a>,
    pub piles: BTreeMap<Person, BTreeMap<usize, Vec<HandedIn>>>,
    /// For each finding, whose file it concerns.
    pub owners: Vec<Option<Person>>,
    pub class: Class,
}

#[derive(Clone, Copy)]
pub(crate) struct Languages<'a> {
    pub known: &'a [Language],
    /// For every source whose ending is not another language's alone.
    pub chosen: Option<&'a Language>,
}

impl Languages<'_> {
    pub(super) fn is_source(self, name: &Path) -> bool {
        has_known_ending(name, self.known) || self.chosen.is_some() && !is_no_source(name)
    }

    pub(super) fn chosen_for(self, name: &Path) -> Option<String> {
        let fits = |chosen: &&Language| {
            chosen.endings.contains(&paths::ending(name)) || !has_known_ending(name, self.known)
        };
        self.chosen.filter(fits).map(|chosen| chosen.name.clone())
    }
}

/// `others` is present if one problem was picked, and names the rest.
pub(crate) fn read_class(
    path: &Path,
    problems: &[Problem],
    others: Option<&[&str]>,
    languages: Languages,
) -> Result<Class> {
    let names: Vec<&str> = problems
        .iter()
        .map(Problem::name)
        .chain(others.unwrap_or_default().iter().copied())
        .collect();
    let signs = Signs {
        problems: &names,
        languages: languages.known,
    };
    let found = unwrap(path, signs)?;
    let layout = Layout::of(&found, signs, others.is_some());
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
    for entry in &found.top_level {
        intake.take_top_level(entry, "", &layout);
    }
    for (folder, entries) in &found.by_problem {
        entries
            .iter()
            .for_each(|entry| intake.take_top_level(entry, folder, &layout));
    }
    let class = intake.finish()?;
    if class.entries.is_empty() {
        let example = class
            .findings
            .iter()
            .find(|finding| finding.severity == Severity::Error)
            .map(|first| format!(" ({})", first.sentence()))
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

    pub(super) fn has_output_only(&self) -> bool {
        self.problems.iter().any(|problem| problem.output_only)
    }

    /// An output may be named after a test whose own name ends like a source.
    pub(super) fn real_name(&self, name: &Path) -> PathBuf {
        if self.has_output_only() {
            name.to_owned()
        } else {
            without_added_txt(name, self.languages.known)
        }
    }

    /// Takes the file, or all the files, at `path`. `name` is where it is among the person's.
    pub(super) fn take(
        &mut self,
        origin: Origin,
        path: &Path,
        name: &Path,
        label: &str,
        may_unpack: bool,
    ) {
        for entry in paths::walk(WalkDir::new(path).follow_root_links(false)) {
            let inner = entry
                .as_ref()
                .map_or_else(|error| error.path().unwrap_or(path), |entry| entry.path());
            let relative = PathBuf::from(text(inner.strip_prefix(path).ok().map(Path::as_os_str)));
            let under = |above: &Path| above.iter().chain(&relative).collect::<PathBuf>();
            // Beside `util.c`, `util.c.txt` is a copy that was put aside.
            let is_copy = paths::ending(inner) == "txt" && inner.with_extension("").is_file();
            let real = |name: &Path| {
                if is_copy {
                    name.to_owned()
                } else {
                    self.real_name(name)
                }
            };
            let is_source = self.languages.is_source(&real(inner));
            let file = HandedIn {
                name: real(&under(name)),
                path: inner.to_owned(),
                label: under(label.as_ref()).display().to_string(),
                is_source,
            };
            match &entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if !entry.file_type().is_file() => self.refuse(
                    Some(origin.person),
                    &file.label,
                    "it is a link or a special file; put the file itself there",
                ),
                Ok(_) if may_unpack && is_archive(inner) => match problem::unpack(inner) {
                    Ok(unpacked) => {
                        self.take(
                            origin,
                            unpacked.path(),
                            &file.name.with_extension(""),
                            &file.label,
                            false,
                        );
                        self.class.staging.push(unpacked);
                    }
                    Err(error) => self.take_unreadable(origin, file, &error.to_string()),
                },
                Ok(_) => self.place(origin, file),
                Err(error) => self.take_unreadable(origin, file, &error.to_string()),
            }
        }
    }

    /// It is placed all the same, so that its problem shows an error rather than "missing".
    fn take_unreadable(&mut self, origin: Origin, file: HandedIn, reason: &str) {
        self.refuse(Some(origin.person), &file.label, reason);
        if self.is_single || !self.locate(&file).is_empty() {
            self.place(origin, file);
        }
    }
}
