//! Gathers a program's files, tells their language, and names them so that any name works.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use walkdir::WalkDir;

use super::definition::{EXECUTABLE, SCRIPTS};
use super::{Language, java};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::problem::{Grader, Source, is_litter};
use crate::text::{clean, suggestion};
use crate::units::Bytes;

const LARGEST_PROGRAM: Bytes = Bytes::mib(64);
const MOST_FILES: usize = 1000;
const DEFAULT_STEM: &str = "solution";
const ENTRY_STEMS: [&str; 3] = ["__main__", "main", DEFAULT_STEM];
const HEADER_ENDINGS: [&str; 4] = ["h", "hpp", "hh", "inc"];

pub(crate) type Files = BTreeMap<String, Vec<u8>>;

/// Whose program it is, which decides what is compiled along with it.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Submission(&'a [Grader]),
    Jury,
}

/// A program as the compiler is to see it.
#[derive(Debug, Clone, Default, Serialize)]
pub(super) struct Layout {
    pub files: Files,
    /// The files in the program's own language, in a form that cannot be taken for an option.
    pub sources: Vec<String>,
    pub main: String,
    pub entry: String,
    /// Why it cannot be compiled, if that is plain already.
    pub defect: Option<String>,
}

fn ending(name: &str) -> String {
    Path::new(name)
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn stem(name: &str) -> &str {
    Path::new(name)
        .file_stem()
        .and_then(|stem| stem.to_str())
        .unwrap_or_default()
}

fn is_elf(content: &[u8]) -> bool {
    content.starts_with(b"\x7fELF")
}

/// Whether some language claims the ending of `path`.
pub(crate) fn has_known_ending(path: &Path, languages: &[Language]) -> bool {
    by_ending(&ending(&path.to_string_lossy()), languages).is_some()
}

/// The language whose first ending it is, or else any that has it.
fn by_ending<'a>(ending: &str, languages: &'a [Language]) -> Option<&'a Language> {
    let rank = |language: &Language| {
        language
            .endings
            .iter()
            .position(|known| known == ending)
            .map(|rank| rank.min(1))
    };
    languages
        .iter()
        .filter(|language| rank(language).is_some())
        .min_by_key(|language| rank(language))
}

/// The file at `path` under its name, or the files in the folder under their relative paths.
/// Links inside a folder must stay inside it, unless the folder is the jury's.
pub(crate) fn read_files(path: &Path, purpose: Purpose) -> Result<Files> {
    let mut files = Files::new();
    let mut room = LARGEST_PROGRAM;
    let real = path.canonicalize().in_file(path)?;
    let walk = WalkDir::new(path)
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !is_litter(entry.file_name()));
    for entry in walk {
        let entry = entry.in_file(path)?;
        let file = entry.path();
        let leaves = || {
            !file
                .canonicalize()
                .is_ok_and(|target| target.starts_with(&real))
        };
        if entry.path_is_symlink() && !matches!(purpose, Purpose::Jury) && leaves() {
            return Err(Error::in_file(
                file,
                "this link leaves the submission; put the file itself there",
            ));
        }
        if !file.is_file() {
            continue;
        }
        let mut content = Vec::new();
        let opened = File::open(file).in_file(file)?;
        let size = Bytes(opened.metadata().in_file(file)?.len());
        if size > room || files.len() == MOST_FILES {
            return Err(Error::in_file(
                path,
                format!("a program may have at most {LARGEST_PROGRAM} in {MOST_FILES} files"),
            ));
        }
        opened
            .take(size.0)
            .read_to_end(&mut content)
            .in_file(file)?;
        room = room - size;
        let name = if entry.depth() == 0 {
            entry.file_name().as_ref()
        } else {
            file.strip_prefix(path).unwrap_or(file)
        };
        files.insert(name.to_string_lossy().into_owned(), content);
    }
    if files.is_empty() {
        return Err(Error::in_file(
            path,
            "a program must be a regular file, or a folder with files in it",
        ));
    }
    Ok(files)
}

pub(super) fn language_named<'a>(
    name: &str,
    languages: &'a [Language],
) -> Result<&'a Language, String> {
    let lower = name.to_lowercase();
    let named = languages
        .iter()
        .find(|language| language.name.eq_ignore_ascii_case(name));
    named
        .or_else(|| by_ending(&lower, languages))
        .ok_or_else(|| {
            let hint = suggestion(name, languages.iter().map(|language| &*language.name));
            format!("unknown language `{name}` (judge.toml can add one); {hint}")
        })
}

pub(super) fn detect<'a>(
    files: &Files,
    purpose: Purpose,
    languages: &'a [Language],
) -> Result<&'a Language, String> {
    let is_scripted =
        files.get("run").is_some_and(|run| !is_elf(run)) || files.contains_key("build");
    if is_scripted && matches!(purpose, Purpose::Jury) {
        return language_named(SCRIPTS, languages);
    }
    let mut found: Vec<&Language> = files
        .iter()
        .filter_map(|(name, content)| language_of(name, content, languages))
        .collect();
    found.sort_by_key(|language| &language.name);
    found.dedup_by_key(|language| &language.name);
    let is_ready = |(name, content): (&String, &Vec<u8>)| {
        is_elf(content) || content.starts_with(b"#!") && ending(name).is_empty()
    };
    match found[..] {
        [only] => Ok(only),
        [] if files.len() == 1 && files.iter().all(is_ready) => {
            language_named(EXECUTABLE, languages)
        }
        [] => {
            let endings: Vec<String> = languages
                .iter()
                .rev()
                .filter_map(|language| Some(format!(".{}", language.endings.first()?)))
                .collect();
            Err(format!(
                "its language cannot be told: end the name in one of {}, or give --lang",
                endings.join(" ")
            ))
        }
        _ => {
            let names: Vec<&str> = found.iter().map(|language| &*language.name).collect();
            Err(format!(
                "it mixes languages ({}); give --lang",
                names.join(", ")
            ))
        }
    }
}

fn language_of<'a>(name: &str, content: &[u8], languages: &'a [Language]) -> Option<&'a Language> {
    if is_elf(content) {
        return None;
    }
    // `.C` is C++ by an old convention, and C on a system that writes names in capitals.
    let marks: [&[u8]; 6] = [
        b"std::",
        b"namespace",
        b"<iostream>",
        b"<bits/",
        b"<cstdio>",
        b"<vector>",
    ];
    let is_cpp = name.ends_with(".C")
        && marks
            .iter()
            .any(|mark| memchr::memmem::find(&clean(content), mark).is_some());
    by_ending(
        &if is_cpp {
            "cpp".to_owned()
        } else {
            ending(name)
        },
        languages,
    )
}

/// Makes a source read the same however it was saved.
fn tidy(content: &[u8], language: &Language) -> Vec<u8> {
    let mut text = clean(content);
    // DOS editors end a file with Ctrl-Z.
    if text.ends_with(b"\x1a\n") {
        text.remove(text.len() - 2);
    }
    let declares_encoding = || {
        let start = text
            .split(|&byte| byte == b'\n')
            .take(2)
            .map(|line| String::from_utf8_lossy(line).to_lowercase());
        start.into_iter().any(|line| {
            line.starts_with('#')
                && (line.contains("coding:") || line.contains("coding="))
                && !line.contains("utf")
        })
    };
    if language.utf8 && str::from_utf8(&text).is_err() && !declares_encoding() {
        // Which code page it was matters only outside comments, and ASCII is the same in all.
        return encoding_rs::WINDOWS_1252
            .decode_without_bom_handling(&text)
            .0
            .into_owned()
            .into_bytes();
    }
    text
}

/// The headers directly in these folders.
pub(crate) fn headers_in(folders: &[PathBuf]) -> Vec<PathBuf> {
    let entries = folders
        .iter()
        .flat_map(|folder| folder.read_dir().into_iter().flatten().flatten());
    entries
        .map(|entry| entry.path())
        .filter(|path| HEADER_ENDINGS.contains(&&*ending(&path.to_string_lossy())))
        .collect()
}

/// The hash of a submission as it was handed in: of the file itself, if it is one file.
pub(super) fn digest(files: &Files) -> Digest {
    match files.values().next() {
        Some(only) if files.len() == 1 => Digest::of_bytes(only),
        _ => Digest::of(files),
    }
}

impl Layout {
    pub fn new(
        own: Files,
        source: &Source,
        companions: &[PathBuf],
        language: &Language,
        purpose: Purpose,
    ) -> Result<Self> {
        let grader = match purpose {
            Purpose::Submission(graders) => {
                let specific = graders
                    .iter()
                    .find(|grader| grader.language.as_ref() == Some(&language.name));
                specific.or_else(|| graders.iter().find(|grader| grader.language.is_none()))
            }
            Purpose::Jury => None,
        };
        let mut added = Files::new();
        for path in grader.iter().flat_map(|grader| &grader.files) {
            added.extend(read_files(path, Purpose::Jury)?);
        }
        let mut layout = Self::default();
        for path in companions {
            for (name, content) in read_files(path, Purpose::Jury)? {
                layout.files.entry(name).or_insert(content);
            }
        }
        let is_source = |name: &str| {
            language.endings.contains(&ending(name))
                || name.ends_with(".C") && language.name == "cpp"
        };
        let is_single = own.len() == 1 && language.name != SCRIPTS;
        let mut own_sources = Vec::new();
        let mut entry = source.entry.clone();
        for (name, mut content) in own {
            if !is_single && !is_source(&name) || language.name == EXECUTABLE && is_elf(&content) {
                let name = if is_single {
                    DEFAULT_STEM.to_owned()
                } else {
                    name
                };
                let is_header = HEADER_ENDINGS.contains(&&*ending(&name));
                layout.files.insert(
                    name.clone(),
                    if is_header {
                        tidy(&content, language)
                    } else {
                        content
                    },
                );
                own_sources.extend(is_single.then_some(name));
                continue;
            }
            content = tidy(&content, language);
            if language.name == EXECUTABLE && !content.starts_with(b"#!") {
                layout.defect = Some("this is not a Linux executable".to_owned());
            }
            let stored = stored_name(&name, &content, is_single, grader, &added, language);
            if entry.as_ref() == Some(&name) {
                entry = Some(stored.clone());
            }
            content.splice(..0, grader.iter().flat_map(|grader| grader.prelude.bytes()));
            layout.files.insert(stored.clone(), content);
            own_sources.push(stored);
        }
        let added_sources: Vec<String> = added
            .keys()
            .filter(|name| is_source(name))
            .cloned()
            .collect();
        for (name, content) in added {
            let content = if is_source(&name) {
                tidy(&content, language)
            } else {
                content
            };
            layout.files.insert(name, content);
        }
        let entry = grader.and_then(|grader| grader.entry.clone()).or(entry);
        layout.choose_start(entry, &own_sources, &added_sources, language);
        let sources = layout
            .files
            .keys()
            .filter(|name| own_sources.contains(name) || added_sources.contains(name));
        layout.sources = sources.map(|name| as_argument(name)).collect();
        Ok(layout)
    }

    fn choose_start(
        &mut self,
        entry: Option<String>,
        own: &[String],
        added: &[String],
        language: &Language,
    ) {
        let all = || added.iter().chain(own);
        let stated = entry
            .as_ref()
            .and_then(|entry| all().find(|name| *name == entry || stem(name) == entry));
        let conventional = ENTRY_STEMS
            .iter()
            .find_map(|wanted| all().find(|name| stem(name).eq_ignore_ascii_case(wanted)));
        let main = stated.or(conventional).or(own.first());
        self.main = main.map(|name| as_argument(name)).unwrap_or_default();
        let starts_in_one_file = [&language.compile, &language.run]
            .into_iter()
            .flatten()
            .any(|word| word.contains("{main}"));
        if language.name == SCRIPTS {
            return;
        } else if main.is_none() {
            self.defect = Some(format!("there is no {} source in it", language.name));
        } else if starts_in_one_file && stated.or(conventional).is_none() && own.len() > 1 {
            self.defect = Some(
                "it has several files, and none is named main; rename the one in which it starts"
                    .to_owned(),
            );
        }
        self.entry = main.map(|name| stem(name).to_owned()).unwrap_or_default();
        if language.java_classes {
            let classes = |name: &String| {
                java::outline(&String::from_utf8_lossy(&self.files[name])).main_classes
            };
            let found = stated
                .into_iter()
                .chain(added)
                .chain(main)
                .chain(own)
                .flat_map(classes)
                .next();
            let stated_class = entry.filter(|_| stated.is_none());
            // With no classic `main`, a newer JVM may still find one; if not, it says so itself.
            self.entry = stated_class.or(found).unwrap_or_else(|| self.entry.clone());
        }
    }
}

fn as_argument(name: &str) -> String {
    if name.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
        name.to_owned()
    } else {
        format!("./{name}")
    }
}

/// A lone file gets a name of ours, so that its own cannot pass for an option or hide a module.
fn stored_name(
    name: &str,
    content: &[u8],
    is_single: bool,
    grader: Option<&Grader>,
    added: &Files,
    language: &Language,
) -> String {
    let own_ending = ending(name);
    let known_ending = language
        .endings
        .iter()
        .find(|known| **known == own_ending && !["pypy", "py3"].contains(&known.as_str()));
    let new_ending = known_ending.or(language.endings.iter().find(|known| *known != "pypy"));
    let public_class = language
        .java_classes
        .then(|| java::outline(&String::from_utf8_lossy(content)).public_class)
        .flatten();
    let new_stem = match (&public_class, grader) {
        (Some(class), _) if class.len() < 200 => class,
        (
            _,
            Some(Grader {
                submission_stem: Some(stem),
                ..
            }),
        ) if is_single => stem,
        // The jury's files import the submission by its own name, or replace it.
        _ if is_single && !added.contains_key(name) && !is_imported(stem(name), added) => {
            DEFAULT_STEM
        }
        _ => stem(name),
    };
    let folder = Path::new(name)
        .parent()
        .filter(|_| !is_single)
        .unwrap_or(Path::new(""));
    let file = new_ending.map_or(new_stem.to_owned(), |ending| format!("{new_stem}.{ending}"));
    folder.join(file).to_string_lossy().into_owned()
}

/// Whether the jury's files mention a module of this name, and none named as ours is.
fn is_imported(stem: &str, added: &Files) -> bool {
    let mentions = |word: &str| {
        let words = added.values().flat_map(|content| {
            content.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')
        });
        words.into_iter().any(|found| found == word.as_bytes())
    };
    mentions(stem) && !mentions(DEFAULT_STEM)
}
