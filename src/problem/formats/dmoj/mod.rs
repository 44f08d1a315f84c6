//! DMOJ problems, described by `init.yml`.

mod cases;
mod checkers;
mod matching;
mod programs;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use super::document::{Node, yaml};
use super::files;
use crate::error::Result;
use crate::problem::{NamedFiles, Problem, Surroundings, unpack};
use crate::units::Bytes;

pub(super) const SETTINGS: &str = "init.yml";

const PROBLEM_KEYS: &str = "archive test_cases pretest_test_cases interactive signature_grader \
    validator output_limit_length wall_time_factor binary_data unbuffered hints file_io";
/// A case takes these from its batch, and a batch from the problem.
const INHERITED_KEYS: &str = "in out points checker output_prefix_length";
const OUTPUT_LIMIT: Bytes = Bytes::mib(24);
const WALL_TIME_FACTOR: f64 = 3.0;

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let mut problem = Problem::new(name, "dmoj", folder.to_owned(), surroundings.limits);
    let root = yaml::read(&problem.settings_file(SETTINGS))?.reviewed(&mut problem);
    review_keys(&root, PROBLEM_KEYS)?;
    let output_limit = root.read("output_limit_length", |limit| limit.size(Bytes(1)))?;
    problem.limits.output = output_limit.unwrap_or(OUTPUT_LIMIT);
    problem.binary = root.read("binary_data", Node::flag)?.unwrap_or(false);
    if let Some(factor) = root.get("wall_time_factor")
        && factor.number()? != WALL_TIME_FACTOR
    {
        return Err(factor.unsupported("a problem's own wall time", "remove it"));
    }
    for hint in root.get("hints").map_or(&[][..], Node::items) {
        hint.choice(&[("unicode", ())])?;
    }
    if let Some(names) = root.get("file_io") {
        names.allow_keys(&["input output"])?;
        // VNOJ finds these in any letter case, so a solution must be able to fall back on the streams.
        problem.named_files = NamedFiles {
            input: names.read("input", files::stream_name)?.flatten(),
            output: names.read("output", files::stream_name)?.flatten(),
            ..NamedFiles::default()
        };
    }
    let mut data = Data {
        folder,
        archive: None,
    };
    if let Some(setting) = root.get("archive") {
        let archive = files::named_by(folder, setting)?;
        let unpacked = unpack(&archive)?;
        crate::alias::register(unpacked.path(), &archive);
        problem.consulted.push(archive);
        problem.unpacked_tests = Some(unpacked.path().to_owned());
        data.archive = Some(unpacked.path().to_owned());
        problem.staging.push(unpacked.into());
    }
    programs::apply(&root, &data, &mut problem)?;
    cases::apply(&root, &data, &mut problem)?;
    Ok(problem)
}

/// Refuses, in a problem, a batch or a case, what runs inside DMOJ or means nothing to it.
fn review_keys(map: &Node, own_keys: &str) -> Result<()> {
    for entry in map.entries()? {
        let (what, fix) = match entry.key() {
            "custom_judge" => ("a Python grader", "use `interactive` or a bridged checker"),
            "generator" | "generator_args" | "generator_in" => (
                "generating tests while judging",
                "store them as `in` and `out` files",
            ),
            "symlinks" => ("linking files into the working folder", "remove it"),
            key if key.ends_with('+') => ("Python in a setting", "write the value out"),
            _ => continue,
        };
        return Err(entry.unsupported(what, fix));
    }
    map.allow_keys(&[own_keys, INHERITED_KEYS])
}

/// Where the files that the settings name are.
struct Data<'a> {
    folder: &'a Path,
    /// The unpacked `archive`.
    archive: Option<PathBuf>,
}

impl Data<'_> {
    /// The file that `setting` names. One in the folder wins over one in the archive.
    fn file(&self, setting: &Node) -> Result<PathBuf> {
        match files::find(self.folder, setting.text()?, setting)? {
            Some(path) => Ok(path),
            None => files::named_by(self.archive.as_deref().unwrap_or(self.folder), setting),
        }
    }
}
