//! No mark is silently wrong: every file of a problem and of a class is accounted for.

#[path = "../common/mod.rs"]
mod common;
mod disorder;
mod layouts;
mod problems;
mod projects;
mod review;
mod rosters;

use common::{SUM_C, Workspace, sum_if};

/// With the problem `suma`, and these files under `class/`. One whose name has `Beto` or `beto`
/// passes two of the three tests; the others are right.
fn class_of(files: &[&str]) -> Workspace {
    let workspace = Workspace::new();
    workspace.add_sum("suma");
    for file in files {
        workspace.write(format!("class/{file}"), source_of(file));
    }
    workspace
}

fn source_of(file: &str) -> String {
    if file.to_lowercase().contains("beto") {
        sum_if("a < 3")
    } else {
        SUM_C.to_owned()
    }
}
