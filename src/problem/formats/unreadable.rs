//! Recognises the packages of systems that have no loader. Their tests would pair up like any
//! bare folder's, and be judged under limits and scoring that are not theirs.

use std::path::{Path, PathBuf};

use super::files::opening;

/// A system, the places of a file that its packages have, and words of which that file has one.
/// With no words, the name says enough. A `*` stands for any name at the top of the package.
const SYSTEMS: [(&str, &str, &[&str]); 27] = [
    (
        "Hydro",
        "config.yaml testdata/config.yaml",
        &["subtasks:", "cases:", "checker_type:", "time:", "memory:"],
    ),
    (
        "Sinol (SIO2)",
        "config.yml",
        &[
            "sinol_",
            "time_limit:",
            "time_limits:",
            "scores:",
            "title_pl:",
        ],
    ),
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
    ("TPS", "problem.json", &["\"time_limit\""]),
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
    let shared = [
        "testdata/config.yaml",
        "testplan/testplan.txt",
        "problem.xml",
    ];
    shared.iter().any(|place| marker.ends_with(place))
}

/// The system whose package `folder` is, and the file that says so. `entries` are the folder's.
pub(super) fn system_of(folder: &Path, entries: &[PathBuf]) -> Option<(&'static str, PathBuf)> {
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
    SYSTEMS.iter().find_map(|(system, places, words)| {
        let says_so = |file: &PathBuf| {
            file.is_file() && {
                let text = opening(file);
                words.is_empty() || words.iter().any(|word| text.contains(word))
            }
        };
        Some((*system, places.split(' ').flat_map(files_at).find(says_so)?))
    })
}
