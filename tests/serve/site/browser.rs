//! Whole contests, in headless Chromium.

use std::path::Path;
use std::process::Command;

use super::problems;
use crate::clients::has_module;
use crate::common::{JUDGE, Outcome, has, repository, skipped};

fn play(script: &str, args: &[&Path]) {
    if has("chromium") && has_module("playwright") {
        let workspace = problems();
        let mut python = Command::new("python3");
        python
            .arg("-B")
            .arg(repository(&format!("tests/serve/{script}")))
            .arg(JUDGE)
            .args(args)
            .current_dir(workspace.path(""));
        Outcome::of(python.env("JUDGE_CACHE_DIR", workspace.cache.path()))
            .exits(0)
            .says("all as expected");
    }
}

#[test]
fn a_contest_is_played_through_a_kill() {
    play("play_a_contest.py", &[]);
}

#[test]
fn a_course_and_two_rounds_give_the_marks_that_were_worked_out() {
    let axe = repository(".ci/web/node_modules/axe-core/axe.min.js");
    if axe.exists() || skipped("axe-core is not installed; run .ci/web/lint") {
        play("play_a_season.py", &[&axe]);
    }
}
