//! Recognises another format's package that lacks the file by which its loader knows it.
//!
//! Such a folder is judged as a bare folder of tests, which is not how it scores at home.

use std::path::Path;

use super::sinol;
use crate::paths;

/// A format, the paths of which its packages have one from each list, and what is missing.
const SHAPES: [(&str, &[&str], &str); 4] = [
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
];

/// The format that `folder` has the shape of, and what that format's loader would need.
pub(in crate::problem) fn format_of(folder: &Path) -> Option<(&'static str, String)> {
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
