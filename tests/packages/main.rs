//! Other judges' packages as they lie in git: with generators for tests, and links for copies.

mod accounting;
mod building;
#[path = "../common/mod.rs"]
mod common;
mod kattis;
mod links;
mod pipes;
mod planners;
mod scores;
mod systems;

use common::{Outcome, Workspace};

/// Prints twice the number that it reads.
const DOUBLE: &str = "print(2 * int(input()))";
/// Is right only below 10.
const SMALL: &str = "print(2 * (int(input()) % 10))";
/// Prints its first argument.
const ECHO: &str = "import sys\nprint(sys.argv[1])";

/// A workspace of `files`, with `double.py` and `small.py`. A path may be several, separated by
/// spaces, and contents of the form `-> target` make a link.
fn with(files: &[(&str, &str)]) -> Workspace {
    let workspace = Workspace::new();
    workspace
        .write("double.py", DOUBLE)
        .write("small.py", SMALL);
    for (paths, content) in files {
        for path in paths.split(' ') {
            workspace.write(path, content);
            if let Some(target) = content.strip_prefix("-> ") {
                std::fs::remove_file(workspace.path(path)).unwrap();
                std::os::unix::fs::symlink(target, workspace.path(path)).unwrap();
            }
        }
    }
    workspace
}

/// The verdict and the score of each result.
#[track_caller]
fn marks(outcome: Outcome) -> String {
    let report = outcome.report();
    let mark = |result: &serde_json::Value| {
        format!(
            "{} {}",
            result["verdict"].as_str().unwrap(),
            result["score"].as_f64().unwrap()
        )
    };
    Vec::from_iter(report["results"].as_array().unwrap().iter().map(mark)).join(", ")
}
