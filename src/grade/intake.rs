//! Places each handed-in file with a contestant and a problem, or says why it cannot.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use walkdir::WalkDir;

use super::attempts::{HandedIn, are_one_program};
use super::names::{composed, download, problem_of};
use crate::error::{Blame, Error, Result};
use crate::language::{Language, has_known_ending};
use crate::problem::{self, Problem, is_archive, is_litter};
use crate::report::{Finding, Severity};
use crate::scratch;
use crate::text::suggestion;

/// One attempt of one contestant at one problem.
pub(crate) struct Entry {
    pub contestant: String,
    pub problem: usize,
    pub path: PathBuf,
    pub label: String,
}

#[derive(Default)]
pub(crate) struct Class {
    /// Everyone, including those who handed in nothing usable.
    pub contestants: Vec<String>,
    pub entries: Vec<Entry>,
    /// The files that are in no entry, each with the reason.
    pub unplaced: Vec<Finding>,
    staging: Vec<TempDir>,
}

/// A name, and an id where a course platform gave one.
type Person = (String, String);

struct Intake<'a> {
    problems: &'a [Problem],
    names: Vec<&'a str>,
    /// Every file is for the one problem, whatever its name.
    is_single: bool,
    /// The names of the problems that are not being graded.
    others: &'a [&'a str],
    languages: Option<&'a [Language]>,
    piles: BTreeMap<Person, BTreeMap<usize, Vec<HandedIn>>>,
    class: Class,
}

/// `others` is present if one problem was picked, and names the rest. `languages` is absent if
/// every file is taken to be a source.
pub(crate) fn read_class(
    path: &Path,
    problems: &[Problem],
    others: Option<&[&str]>,
    languages: Option<&[Language]>,
) -> Result<Class> {
    let names = problems.iter().map(Problem::name).collect();
    let mut intake = Intake {
        problems,
        names,
        is_single: others.is_some(),
        others: others.unwrap_or_default(),
        languages,
        piles: BTreeMap::new(),
        class: Class::default(),
    };
    let mut folder = path.to_owned();
    if is_archive(path) {
        let unpacked = problem::unpack(path)?;
        folder = intake.unwrapped(unpacked.path())?;
        intake.class.staging.push(unpacked);
    } else if !path.metadata().in_file(path)?.is_dir() {
        return Err(Error::in_file(
            path,
            "give the folder or the zip that holds the submissions",
        ));
    }
    for entry in children(&folder)? {
        intake.take_top_level(&entry);
    }
    let class = intake.finish()?;
    if class.entries.is_empty() {
        let example = class
            .unplaced
            .first()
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

fn children(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder
        .read_dir()
        .and_then(Iterator::collect::<std::io::Result<Vec<_>>>)
        .in_file(folder)?;
    let mut paths: Vec<PathBuf> = entries
        .iter()
        .filter(|entry| !is_litter(&entry.file_name()))
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    Ok(paths)
}

fn text(part: Option<&std::ffi::OsStr>) -> String {
    composed(&part.unwrap_or_default().to_string_lossy())
}

impl Intake<'_> {
    /// An archive often has one folder around everything, which is not a contestant's.
    fn unwrapped(&self, unpacked: &Path) -> Result<PathBuf> {
        if let [only] = &children(unpacked)?[..]
            && only.is_dir()
            && download(&text(only.file_name())).is_none()
            && (children(only)?.iter())
                .all(|inner| problem_of(&text(inner.file_stem()), &self.names).is_none())
        {
            return Ok(only.clone());
        }
        Ok(unpacked.to_owned())
    }

    fn refuse(&mut self, label: &str, reason: impl std::fmt::Display) {
        let (subject, message) = (label.to_owned(), format!("not graded: {reason}"));
        self.class.unplaced.push(Finding {
            severity: Severity::Error,
            problem: String::new(),
            check: "placement".to_owned(),
            subject,
            message,
            file: None,
        });
    }

    fn take_top_level(&mut self, path: &Path) {
        let label = text(path.file_name());
        let is_bundle = path.is_dir() || is_archive(path);
        let (person, name) = match download(&label) {
            Some(found)
                if self.is_single
                    || is_bundle
                    || problem_of(&text(Path::new(found.file).file_stem()), &self.names)
                        .is_some() =>
            {
                (
                    (found.student.to_owned(), found.id.to_owned()),
                    found.file.to_owned(),
                )
            }
            _ if path.is_dir() => ((label.clone(), String::new()), String::new()),
            _ if is_bundle || self.is_single && self.could_be_a_submission(path) => {
                ((text(path.file_stem()), String::new()), label.clone())
            }
            _ if self.is_single => return self.refuse(&label, "it is not in a known language"),
            _ => return self.refuse(&label, "it is in no contestant's folder"),
        };
        self.piles.entry(person.clone()).or_default();
        self.take(
            &person,
            path,
            Path::new(if is_bundle { "" } else { &name }),
            &label,
            true,
        );
    }

    /// Documents are not, but a source in a language that we lack is.
    fn could_be_a_submission(&self, path: &Path) -> bool {
        const DOCUMENTS: [&str; 12] = [
            "pdf", "doc", "docx", "odt", "md", "html", "csv", "xlsx", "png", "jpg", "json", "toml",
        ];
        let ending = text(path.extension()).to_lowercase();
        !DOCUMENTS.contains(&&*ending)
            && (ending != "txt" || self.languages.is_none() || self.problems[0].output_only)
    }

    /// Takes the file, or all the files, at `path`. `name` is where it is among the person's.
    fn take(&mut self, person: &Person, path: &Path, name: &Path, label: &str, may_unpack: bool) {
        let walk = WalkDir::new(path)
            .follow_root_links(false)
            .sort_by_file_name()
            .into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_litter(entry.file_name()))
        {
            let inner = entry
                .as_ref()
                .map_or_else(|error| error.path().unwrap_or(path), |entry| entry.path());
            let relative = PathBuf::from(text(inner.strip_prefix(path).ok().map(Path::as_os_str)));
            let name: PathBuf = name.iter().chain(&relative).collect();
            let label = Path::new(label)
                .iter()
                .chain(&relative)
                .collect::<PathBuf>()
                .display()
                .to_string();
            match &entry {
                Err(error) => self.take_unreadable(
                    person,
                    HandedIn {
                        name,
                        path: inner.to_owned(),
                        label,
                    },
                    &error.to_string(),
                ),
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if !entry.file_type().is_file() => self.refuse(
                    &label,
                    "it is a link or a special file; put the file itself there",
                ),
                Ok(_) if may_unpack && is_archive(inner) => match problem::unpack(inner) {
                    Ok(unpacked) => {
                        let is_named = problem_of(&text(name.file_stem()), &self.names).is_some();
                        let name = if is_named || self.is_single {
                            name.with_extension("")
                        } else {
                            name.parent().unwrap_or(&name).to_owned()
                        };
                        self.take(person, unpacked.path(), &name, &label, false);
                        self.class.staging.push(unpacked);
                    }
                    Err(error) => self.take_unreadable(
                        person,
                        HandedIn {
                            name,
                            path: inner.to_owned(),
                            label,
                        },
                        &error.to_string(),
                    ),
                },
                Ok(_) => self.place(
                    person,
                    HandedIn {
                        name,
                        path: inner.to_owned(),
                        label,
                    },
                ),
            }
        }
    }

    /// It is placed all the same, so that its problem shows an error rather than "missing".
    fn take_unreadable(&mut self, person: &Person, file: HandedIn, reason: &str) {
        self.refuse(&file.label, reason);
        if self.is_single || self.locate(&file.name, &self.names).is_some() {
            self.place(person, file);
        }
    }

    /// The problem that the first fitting part of `name` stands for.
    fn locate(&self, name: &Path, problems: &[&str]) -> Option<usize> {
        let folders = name.parent().into_iter().flatten();
        folders
            .chain(name.file_stem())
            .find_map(|part| problem_of(&part.to_string_lossy(), problems))
    }

    fn place(&mut self, person: &Person, file: HandedIn) {
        let everyone = [&self.names[..], self.others].concat();
        // In a flat folder the file's name is the contestant's, whatever it looks like.
        let is_flat = self.is_single && !file.label.contains('/');
        let problem = match self.locate(&file.name, &everyone).filter(|_| !is_flat) {
            Some(index) if index < self.names.len() => index,
            Some(index) => {
                self.refuse(&file.label, format!("it is for {}", everyone[index]));
                return self
                    .class
                    .unplaced
                    .last_mut()
                    .into_iter()
                    .for_each(|note| note.severity = Severity::Note);
            }
            None if self.is_single => 0,
            None => {
                let hint = suggestion(&text(file.name.file_stem()), self.names.iter().copied());
                return self.refuse(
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

    fn finish(mut self) -> Result<Class> {
        let piles = std::mem::take(&mut self.piles);
        let people: Vec<Person> = piles.keys().cloned().collect();
        for (index, ((name, id), problems)) in piles.into_iter().enumerate() {
            let mut neighbours = [index.wrapping_sub(1), index + 1]
                .into_iter()
                .filter_map(|other| people.get(other));
            let contestant = if !id.is_empty() && neighbours.any(|other| other.0 == name) {
                format!("{name} ({id})")
            } else {
                name
            };
            for (problem, files) in problems {
                for (path, label) in self.attempts(problem, files)? {
                    self.class.entries.push(Entry {
                        contestant: contestant.clone(),
                        problem,
                        path,
                        label,
                    });
                }
            }
            self.class.contestants.push(contestant);
        }
        Ok(self.class)
    }

    /// Splits one person's files for one problem into attempts: folder by folder, and within a
    /// folder file by file, unless they form one program.
    fn attempts(&mut self, problem: usize, files: Vec<HandedIn>) -> Result<Vec<(PathBuf, String)>> {
        if self.problems[problem].output_only {
            return Ok(vec![self.gather(&files)?]);
        }
        let languages = self.languages;
        let sources_among = |files: &[HandedIn]| -> Vec<HandedIn> {
            files
                .iter()
                .filter(|file| {
                    languages.is_none_or(|languages| has_known_ending(&file.name, languages))
                })
                .cloned()
                .collect()
        };
        let sources = sources_among(&files);
        if sources.is_empty() {
            // Judging it gives the reason, or finds a ready executable.
            return Ok(files
                .into_iter()
                .map(|file| (file.path, file.label))
                .collect());
        }
        let mut names: Vec<_> = sources
            .iter()
            .map(|source| source.name.file_name())
            .collect();
        names.sort();
        let piles = if names.windows(2).all(|pair| pair[0] != pair[1])
            && are_one_program(&files, &sources)
        {
            vec![files]
        } else {
            let mut by_folder: BTreeMap<PathBuf, Vec<HandedIn>> = BTreeMap::new();
            files.into_iter().for_each(|file| {
                by_folder
                    .entry(file.name.parent().unwrap_or(&file.name).to_owned())
                    .or_default()
                    .push(file)
            });
            by_folder.into_values().collect()
        };
        let mut attempts = Vec::new();
        for pile in piles {
            let sources = sources_among(&pile);
            if are_one_program(&pile, &sources) {
                attempts.push(self.gather(&pile)?);
                continue;
            }
            for file in pile
                .iter()
                .filter(|file| sources.iter().all(|source| source.path != file.path))
            {
                self.refuse(
                    &file.label,
                    "it is not in a known language, and a source for this problem was graded",
                );
            }
            attempts.extend(sources.into_iter().map(|file| (file.path, file.label)));
        }
        Ok(attempts)
    }

    /// Copies the files into one folder, under their authors' names.
    fn gather(&mut self, files: &[HandedIn]) -> Result<(PathBuf, String)> {
        let shared = |part: fn(&HandedIn) -> &Path| {
            let mut folders = part(&files[0]).ancestors().skip(1);
            folders
                .find(|folder| files.iter().all(|file| part(file).starts_with(folder)))
                .unwrap_or(Path::new(""))
                .to_owned()
        };
        let (above, label) = (
            shared(|file| &file.name),
            shared(|file| Path::new(&file.label)),
        );
        let folder = scratch::folder()?;
        for file in files {
            let target = folder
                .path()
                .join(file.name.strip_prefix(&above).unwrap_or(&file.name));
            let copied = std::fs::create_dir_all(target.parent().unwrap_or(folder.path()))
                .and_then(|()| std::fs::copy(&file.path, &target));
            if let Err(error) = copied {
                // Without the file the program would be judged as something that it is not.
                self.refuse(&file.label, error);
                return Ok((folder.path().join("unreadable"), file.label.clone()));
            }
        }
        let path = folder.path().to_owned();
        self.class.staging.push(folder);
        Ok((
            path,
            if label.as_os_str().is_empty() {
                files[0].label.clone()
            } else {
                label.display().to_string()
            },
        ))
    }
}
