//! Small packages for the loaders' tests.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::error::{Error, Result};
use crate::problem::{Group, Member, Problem, Surroundings};

/// Paths and their contents. A path may be several, separated by spaces.
pub type Files<'a> = &'a [(&'a str, &'a str)];

pub fn folder(files: Files) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (names, contents) in files {
        for name in names.split(' ') {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, contents).unwrap();
        }
    }
    folder
}

/// An archive of `files`. Contents of the form `-> target` make a link, and `#!` a program.
pub fn zipped(files: Files) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (names, contents) in files {
        let mode = if contents.starts_with("#!") {
            0o755
        } else {
            0o644
        };
        let options = SimpleFileOptions::default().unix_permissions(mode);
        for name in names.split(' ') {
            if let Some(target) = contents.strip_prefix("-> ") {
                zip.add_symlink(name, target, options).unwrap();
            } else {
                zip.start_file(name, options).unwrap();
                zip.write_all(contents.as_bytes()).unwrap();
            }
        }
    }
    zip.finish().unwrap().into_inner()
}

pub fn load_path(path: &Path) -> Result<Problem> {
    crate::problem::load(path, Surroundings::NONE)
}

/// Loads `base` with `changes` written over it.
pub fn load(base: Files, changes: Files) -> Result<Problem> {
    let folder = folder(&[base, changes].concat());
    let mut problem = load_path(folder.path())?;
    problem.staging.push(folder.into());
    Ok(problem)
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T>, expected: &str) {
    match result {
        Err(Error::Invalid(fault)) if fault.contains(expected) => {}
        other => panic!("expected a refusal with {expected:?}, got {other:?}"),
    }
}

/// A group on one line: its members as `test:points` or `#group`, and what it depends on.
pub fn outline(group: &Group) -> String {
    let members = group.members.iter().map(|member| match member {
        Member::Test { index, points } => format!(" {index}:{points}"),
        Member::Group(index) => format!(" #{index}"),
    });
    let needs = group
        .depends_on
        .iter()
        .map(|index| format!(" after #{index}"));
    format!(
        "{} {:?}{}",
        group.name,
        group.aggregation,
        String::from_iter(members.chain(needs))
    )
}

pub fn outlines(problem: &Problem) -> Vec<String> {
    problem.scheme.groups.iter().map(outline).collect()
}
