//! Recognises another format's package that no loader takes, mostly for lack of its settings.
//!
//! Such a folder is judged as a bare folder of tests, which is not how it scores at home.

use std::path::Path;

use super::{native, sinol, unreadable};
use crate::paths;

/// A format, the paths of which its packages have one from each list, and what is missing.
const SHAPES: [(&str, &[&str], &str); 5] = [
    ("Kattis", &["data/secret"], "problem.yaml"),
    (
        "CMS",
        &[
            "input/input0.txt gen/GEN gen/cases.gen",
            "sol cor check testo att gen/GEN",
        ],
        "task.yaml",
    ),
    (
        "Polygon",
        &[
            "tests/01.a",
            "files solutions statements problem.xml.polygon",
        ],
        "problem.xml",
    ),
    (
        "TPS",
        &["tests/mapping gen/data subtasks.json"],
        "problem.json",
    ),
    (
        "Hydro",
        &[
            "testdata",
            "problem_zh.md problem_en.md additional_file testdata/config.yaml",
        ],
        "`time` in testdata/config.yaml",
    ),
];

/// Systems without a loader, each known by a file with one of some words. Their packages are not
/// refused like those of [`unreadable`], because users may have stored them as bare folders.
const WITHOUT_A_LOADER: [(&str, &str, &[&str]); 2] = [
    (
        "Vijos",
        "config.ini Config.ini testdata/config.ini",
        &[".in|", ".txt|"],
    ),
    ("tcframe", "spec.cpp", &["tcframe/"]),
];

/// The warning for a bare `folder` that has the shape of another format.
pub(in crate::problem) fn doubt_about(folder: &Path) -> Option<String> {
    let ours = native::SETTINGS;
    if paths::settings_in(folder, ours).exists() {
        return None;
    }
    let (format, cure) = match with_a_loader(folder) {
        Some((format, lack)) => (format, format!("add its {lack}, or a {ours} to settle it")),
        None => (
            without_a_loader(folder)?,
            format!("state its limits and scoring in a {ours}"),
        ),
    };
    Some(format!(
        "this is shaped like a {format} package, but is scored as a bare folder of tests; {cure}"
    ))
}

fn without_a_loader(folder: &Path) -> Option<&'static str> {
    WITHOUT_A_LOADER.iter().find_map(|(system, places, words)| {
        unreadable::file_with(folder, &[], places, words).map(|_| *system)
    })
}

/// The format that `folder` has the shape of, and what that format's loader would need.
fn with_a_loader(folder: &Path) -> Option<(&'static str, String)> {
    let name = paths::name(&folder.canonicalize().ok()?);
    let has_one_of = |places: &&str| places.split(' ').any(|place| folder.join(place).exists());
    let known = SHAPES.iter().find(|shape| shape.1.iter().all(has_one_of));
    // CMS still reads a task's settings from beside its folder.
    if has_one_of(&"input/input0.txt") && folder.join(format!("../{name}.yaml")).is_file() {
        return Some(("CMS", format!("../{name}.yaml as task.yaml")));
    }
    known
        .map(|shape| (shape.0, shape.2.to_owned()))
        .or_else(|| sinol::has_grouped_tests(folder).then(|| ("sinol", sinol::SETTINGS.to_owned())))
}
