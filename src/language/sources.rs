//! Reads a program's files, and tells their language.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Language;
use super::code::declares_encoding;
use super::definition::{EXECUTABLE, SCRIPTS};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::paths::{self, ending};
use crate::problem::Grader;
use crate::text::{clean, is_elf, suggestion, utf8_or_western};
use crate::units::Bytes;

const LARGEST_PROGRAM: Bytes = Bytes::mib(64);
const MOST_FILES: usize = 1000;

pub(crate) type Files = BTreeMap<String, Vec<u8>>;

/// Whose program it is, which decides what is compiled along with it.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Submission(&'a [Grader]),
    Jury,
}

impl<'a> Purpose<'a> {
    pub(super) fn grader_for(self, language: &Language) -> Option<&'a Grader> {
        let Self::Submission(graders) = self else {
            return None;
        };
        let serving = |name| {
            graders
                .iter()
                .find(|grader| grader.language.as_ref() == name)
        };
        serving(Some(&language.name)).or_else(|| serving(None))
    }
}

/// Whether some language claims the ending of `path`.
pub(crate) fn has_known_ending(path: &Path, languages: &[Language]) -> bool {
    by_ending(&ending(path), languages).is_some()
}

/// `name` without the `.txt` that Notepad adds to `sum.py`.
pub(crate) fn without_added_txt(name: &Path, languages: &[Language]) -> PathBuf {
    let shorter = name.with_extension("");
    if ending(name) == "txt" && has_known_ending(&shorter, languages) {
        shorter
    } else {
        name.to_owned()
    }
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
    for entry in paths::walk(WalkDir::new(path)) {
        let entry = entry.in_file(path)?;
        let file = entry.path();
        let leaves = || {
            !file
                .canonicalize()
                .is_ok_and(|target| target.starts_with(&real))
        };
        if entry.path_is_symlink() && !matches!(purpose, Purpose::Jury) && leaves() {
            return Err(Error::unfit(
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
            return Err(Error::unfit(
                path,
                format!("a program may have at most {LARGEST_PROGRAM} in {MOST_FILES} files"),
            ));
        }
        opened
            .take(size.0)
            .read_to_end(&mut content)
            .in_file(file)?;
        room = room - size;
        files.insert(paths::within(&entry, path).display().to_string(), content);
    }
    if files.is_empty() {
        return Err(Error::in_file(
            path,
            "a program must be a regular file, or a folder with files in it",
        ));
    }
    Ok(files)
}

pub(crate) fn language_named<'a>(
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
    path: &Path,
    files: &Files,
    purpose: Purpose,
    languages: &'a [Language],
) -> Result<&'a Language> {
    let is_scripted =
        files.get("run").is_some_and(|run| !is_elf(run)) || files.contains_key("build");
    if is_scripted && matches!(purpose, Purpose::Jury) {
        return language_named(SCRIPTS, languages).in_file(path);
    }
    let mut found: Vec<&Language> = files
        .iter()
        .filter_map(|(name, content)| {
            // Among several files, a `.txt` is more likely a copy that was put aside.
            let name = match files.len() {
                1 => without_added_txt(name.as_ref(), languages),
                _ => name.into(),
            };
            language_of(&name.to_string_lossy(), content, languages)
        })
        .collect();
    found.sort_by_key(|language| &language.name);
    found.dedup_by_key(|language| &language.name);
    let is_ready = |(name, content): (&String, &Vec<u8>)| {
        is_elf(content) || content.starts_with(b"#!") && ending(name).is_empty()
    };
    match found[..] {
        [only] => Ok(only),
        [] if files.len() == 1 && files.iter().all(is_ready) => {
            language_named(EXECUTABLE, languages).in_file(path)
        }
        [] => {
            let endings: Vec<String> = languages
                .iter()
                .rev()
                .filter_map(|language| Some(format!(".{}", language.endings.first()?)))
                .collect();
            Err(Error::in_file(
                path,
                format!(
                    "its language cannot be told: end the name in one of {}, or give --lang",
                    endings.join(" ")
                ),
            ))
        }
        _ => {
            let names: Vec<&str> = found.iter().map(|language| &*language.name).collect();
            Err(Error::unfit(
                path,
                format!("it mixes languages ({}); give --lang", names.join(", ")),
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

/// The hash of a submission as it was handed in: of the file itself, if it is one file.
pub(super) fn digest(files: &Files) -> Digest {
    match files.values().next() {
        Some(only) if files.len() == 1 => Digest::of_bytes(only),
        _ => Digest::of(files),
    }
}

/// Makes a source read the same however it was saved.
pub(super) fn tidy(content: &[u8], language: &Language) -> Vec<u8> {
    let mut text = clean(content);
    // DOS editors end a file with Ctrl-Z.
    if text.ends_with(b"\x1a\n") {
        text.remove(text.len() - 2);
    }
    if language.utf8 && str::from_utf8(&text).is_err() && !declares_encoding(&text) {
        // Which code page it was matters only outside comments, where `grade` warns of it.
        return utf8_or_western(text).into_bytes();
    }
    text
}
