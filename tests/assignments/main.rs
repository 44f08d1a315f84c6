//! Assignments as teachers set them: with prompts, arguments, files and unit tests.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod gradescope;
mod junit;
mod prompts;
mod pytest;

use common::{Outcome, Workspace, column};

/// The levels of the sandbox that this host has.
fn levels(workspace: &Workspace) -> impl Iterator<Item = &'static str> {
    ["namespaces", "landlock"].into_iter().filter(|level| {
        let doctor = workspace.judge(&format!("doctor --lang executable --isolation {level}"));
        doctor.code == Some(0) || common::skipped(&doctor.stderr)
    })
}

/// One field of each test of the first result, separated by spaces.
#[track_caller]
fn of_tests(outcome: &Outcome, field: &str) -> String {
    column(&outcome.result()["tests"], field)
}

#[test]
fn each_kind_of_new_problem_is_a_whole_copy_of_its_example() {
    let workspace = Workspace::new();
    for kind in "contains numbers regex files pytest junit interactive".split(' ') {
        workspace
            .judge(&format!("new made/{kind} --kind {kind}"))
            .exits(0);
        workspace.copy(
            &format!("examples/problems/{kind}"),
            &format!("copied/{kind}"),
        );
    }
    workspace
        .zip("made", "made.zip")
        .zip("copied", "copied.zip");
    assert_eq!(
        workspace.members("made.zip"),
        workspace.members("copied.zip")
    );
}
