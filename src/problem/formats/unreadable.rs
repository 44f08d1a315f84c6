//! Recognises the packages of systems that have no loader. Their tests would pair up like any
//! bare folder's, and be judged under limits and scoring that are not theirs.

use std::path::{Path, PathBuf};

use super::files::opening;

/// A system, the places of a file that its packages have, and words of which that file has one.
/// With no words, the name says enough. A `*` stands for any name at the top of the package.
const SYSTEMS: [(&str, &str, &[&str]); 25] = [
    ("Luogu", "config.yml", &["timeLimit:", "subtaskId:"]),
    (
        "SYZOJ",
        "data.yml testdata/data.yml problem.yml",
        &["inputFile:", "subtasks:", "cases-global:"],
    ),
    (
        "UOJ",
        "problem.conf data/problem.conf",
        &["use_builtin_", "n_tests"],
    ),
    ("QDUOJ", "problem.json", &["\"test_case_score\""]),
    ("QDUOJ", "info", &["\"test_cases\""]),
    ("Terry", "managers/generator.py", &[]),
    (
        "omegaUp",
        "settings.json",
        &["\"TimeLimit\"", "\"Validator\""],
    ),
    ("omegaUp", "testplan", &[]),
    ("Ocimatic", "testplan/testplan.txt", &[]),
    ("Library Checker", "info.toml", &["timelimit"]),
    ("BOCA", "description/problem.info", &[]),
    (
        "ejudge",
        "problem.cfg",
        &["short_name", "time_limit", "test_sfx", "[problem]"],
    ),
    ("ejudge", "statement.xml", &["<problem"]),
    ("pisek", "config", &["[task]"]),
    ("Jutge.org", "handler.yml", &[]),
    ("Moodle's VPL", "vpl_evaluate.cases", &[]),
    ("Mooshak", "Content.xml", &["mooshak"]),
    ("Mooshak", ".data.tcl", &[]),
    ("Rime", "PROBLEM", &["problem("]),
    ("rbx", "problem.rbx.yml", &[]),
    ("Themis", "Settings.cfg", &[COMPRESSED]),
    ("tuack", "conf.json", &["\"folder\""]),
    ("Lemon", "*.cdf", &["contestTitle"]),
    ("CATS", "*.xml", &["<CATS"]),
    ("HUSTOJ (FPS)", "*.xml", &["<fps"]),
];
/// The start of a zlib stream, as [`opening`] reads it.
const COMPRESSED: &str = "x\u{fffd}";

/// Whether the system's packages also have a file by which a loader knows its own.
pub(super) fn outranks_a_loader(marker: &Path) -> bool {
    let shared = ["managers/generator.py", "testplan/testplan.txt"];
    shared.iter().any(|place| marker.ends_with(place))
}

/// The system whose package `folder` is, and the file that says so. `entries` are the folder's.
pub(super) fn system_of(folder: &Path, entries: &[PathBuf]) -> Option<(&'static str, PathBuf)> {
    SYSTEMS.iter().find_map(|(system, places, words)| {
        Some((*system, file_with(folder, entries, places, words)?))
    })
}

/// The first file at one of `places` that has one of `words`, as in [`SYSTEMS`].
pub(super) fn file_with(
    folder: &Path,
    entries: &[PathBuf],
    places: &str,
    words: &[&str],
) -> Option<PathBuf> {
    let files_at = |place: &str| match place.strip_prefix('*') {
        Some(end) => {
            let fits = |path: &&PathBuf| {
                path.as_os_str()
                    .as_encoded_bytes()
                    .ends_with(end.as_bytes())
            };
            entries.iter().filter(fits).cloned().collect()
        }
        None => vec![folder.join(place)],
    };
    let says_so = |file: &PathBuf| {
        file.is_file() && {
            let text = format!("\n{}", opening(file));
            words.is_empty() || words.iter().any(|word| text.contains(word))
        }
    };
    places.split(' ').flat_map(files_at).find(says_so)
}
