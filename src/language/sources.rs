//! Reads a program's files.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use walkdir::WalkDir;

use super::Language;
use super::code::declares_encoding;
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::paths;
use crate::problem::{Grader, Habit, Problem};
use crate::text::{clean, utf8_or_western};
use crate::units::Bytes;

pub(super) const LARGEST_PROGRAM: Bytes = Bytes::mib(64);
const MOST_FILES: usize = 1000;

pub(crate) type Files = BTreeMap<String, Vec<u8>>;

/// Whose program it is, which decides what is compiled along with it.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Submission(&'a Problem),
    Jury,
    /// It belongs to no problem, and is built as its author would: under its own name, with its
    /// own flags, and mostly with no check beforehand in a language that needs no compiler. It may
    /// start processes, and has Judge0's locale.
    Plain,
}

impl<'a> Purpose<'a> {
    pub(super) fn problem(self) -> Option<&'a Problem> {
        match self {
            Self::Submission(problem) => Some(problem),
            Self::Jury | Self::Plain => None,
        }
    }

    pub(super) fn habit_for(self, language: &Language) -> Option<&'a Habit> {
        self.problem()?
            .habits
            .iter()
            .find(|habit| habit.language == language.name)
    }

    pub(super) fn grader_for(self, language: &Language) -> Option<&'a Grader> {
        let graders = &self.problem()?.graders;
        let serving = |name| {
            graders
                .iter()
                .find(|grader| grader.language.as_ref() == name)
        };
        serving(Some(&language.name)).or_else(|| serving(None))
    }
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
    if declares_encoding(&text) {
        return text;
    }
    if language.utf8 && str::from_utf8(&text).is_err() {
        // Which code page it was matters only outside comments, where `grade` warns of it.
        text = utf8_or_western(text).into_bytes();
    }
    if language.byte_order_mark && !text.is_ascii() {
        text.splice(..0, "\u{feff}".bytes());
    }
    text
}
