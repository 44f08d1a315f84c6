//! Puts the files of a reading together, as the engine takes a submission.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::TempDir;

use super::files::HandedIn;
use super::{Languages, Reading};
use crate::error::{Error, Result};
use crate::problem::{Problem, Source};
use crate::scratch;

/// Several files are copied into one folder, under their author's names; so is one whose own name
/// matters.
pub(super) fn stage(
    files: &[&HandedIn],
    problem: &Problem,
    languages: Languages,
    staging: &mut Vec<TempDir>,
) -> Result<Reading> {
    let start = files[0];
    let is_outputs = problem.output_only;
    let mut folders = start.name.ancestors().skip(1);
    // Python may import by the names of the folders around its files, so those are kept.
    let is_top = |folder: &&Path| {
        let is_imported = |name: &std::ffi::OsStr| {
            let name = name.to_string_lossy();
            problem.suite.is_some() || files.iter().any(|file| file.imports_package(&name))
        };
        files.iter().all(|file| file.name.starts_with(folder))
            && (files.len() == 1 || !folder.iter().any(is_imported))
    };
    let top = folders.find(is_top).unwrap_or(Path::new(""));
    let inside = |file: &HandedIn| file.name.strip_prefix(top).unwrap_or(&file.name).to_owned();
    let code = files.iter().filter(|file| file.is_code());
    let mut reading = Reading {
        source: Source {
            language: languages.chosen_for(&start.name),
            ..Source::at(&start.path)
        },
        label: match files.len() {
            1 => start.label.clone(),
            count => format!("{} + {} more", start.label, count - 1),
        },
        code: code
            .map(|file| inside(file).display().to_string())
            .collect(),
    };
    let is_lone = files.len() == 1 && !is_outputs;
    if is_lone && (start.path.file_name() == start.name.file_name() || !start.is_source) {
        return Ok(reading);
    }
    let folder = scratch::folder()?;
    for file in files {
        // Without the file the rest would be judged as something that it is not.
        copy(&file.path, &folder.path().join(inside(file))).map_err(|error| {
            Error::Failed(format!(
                "{} cannot be put with the other files: {error}",
                file.label
            ))
        })?;
    }
    if is_lone {
        reading.source.path = folder.path().join(inside(start));
    } else {
        reading.source.path = folder.path().to_owned();
        reading.source.entry = Some(inside(start).display().to_string());
    }
    staging.push(folder);
    Ok(reading)
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    io::copy(&mut File::open(from)?, &mut File::create_new(to)?).map(drop)
}
