//! Other judges' packages, judged as they are by the real binary.

mod common;

use common::{Workspace, column, has};

/// A workspace with the fixture as `p/`, as `flat.zip`, and in one folder of `wrapped.zip`.
fn packaged(fixture: &str) -> Workspace {
    let workspace = Workspace::new();
    let fixture = format!("tests/fixtures/formats/{fixture}");
    workspace.copy(&fixture, "p").copy(&fixture, "outer/inner");
    workspace.zip("p", "flat.zip").zip("outer", "wrapped.zip");
    workspace
}

/// Each submission, a path in the fixture, gets its verdict and score in every packaging.
#[track_caller]
fn assert_judged(fixture: &str, expected: &[(&str, &str, f64)]) {
    if !has("python3") || !has("gcc") {
        return;
    }
    let workspace = packaged(fixture);
    let submissions = String::from_iter(expected.iter().map(|row| format!(" p/{}", row.0)));
    for package in ["p", "flat.zip", "wrapped.zip"] {
        let outcome = workspace.json(&format!("run {package}{submissions}"));
        let report = outcome.report();
        for (place, &(name, verdict, score)) in expected.iter().enumerate() {
            let result = &report["results"][place];
            let got = (result["verdict"].as_str(), result["score"].as_f64());
            assert_eq!(
                got,
                (Some(verdict), Some(score)),
                "{name} on {package}: {result}"
            );
        }
    }
}

#[test]
fn a_legacy_kattis_package_is_scored_by_its_default_grader() {
    assert_judged(
        "kattis-legacy",
        &[
            ("submissions/accepted/near.py", "AC", 100.0),
            ("submissions/partially_accepted/whole.py", "WA", 30.0),
            ("submissions/run_time_error/hog.py", "MLE", 0.0),
        ],
    );
}

#[test]
fn a_scripted_kattis_interactor_with_constants_gives_partial_scores() {
    assert_judged(
        "kattis-interactive",
        &[
            ("submissions/accepted/counting.py", "PA", 70.0),
            ("submissions/wrong_answer/only_high.py", "WA", 0.0),
        ],
    );
}

#[test]
fn a_domjudge_multi_pass_package_runs_the_submission_twice() {
    assert_judged(
        "kattis-multi-pass",
        &[
            ("submissions/accepted/shift.py", "AC", 100.0),
            ("submissions/wrong_answer/forgetful.py", "WA", 0.0),
        ],
    );
}

#[test]
fn a_polygon_group_scores_only_when_complete() {
    assert_judged(
        "polygon",
        &[
            ("solutions/double.py", "AC", 100.0),
            ("solutions/small.py", "WA", 25.0),
        ],
    );
}

#[test]
fn a_cms_grader_uses_named_files_and_its_checker_gives_half_marks() {
    assert_judged(
        "cms-grader",
        &[
            ("sol/solution.c", "AC", 100.0),
            ("sol/negative.c", "PA", 70.0),
        ],
    );
}

#[test]
fn a_cms_manager_talks_to_a_stub() {
    assert_judged(
        "cms-communication",
        &[
            ("sol/solution.py", "AC", 100.0),
            ("sol/small.py", "WA", 50.0),
        ],
    );
}

#[test]
fn a_dmoj_batch_needs_the_batches_that_it_depends_on() {
    assert_judged(
        "dmoj-batches",
        &[("double.py", "AC", 100.0), ("small.py", "WA", 10.0)],
    );
}

#[test]
fn an_unbuffered_dmoj_conversation_needs_no_flush() {
    assert_judged("dmoj-interactive", &[("double.c", "AC", 100.0)]);
}

#[test]
fn every_jury_submission_meets_what_its_package_expects() {
    if !has("python3") || !has("gcc") {
        return;
    }
    for (fixture, verdicts) in [
        ("kattis-legacy", "AC WA MLE"),
        ("kattis-interactive", "PA AC WA"),
        ("kattis-multi-pass", "AC WA"),
        ("cms-grader", "PA AC"),
    ] {
        let outcome = packaged(fixture).json("verify wrapped.zip").exits(0);
        assert_eq!(outcome.verdicts(), verdicts, "{fixture}");
    }
}

#[test]
fn verify_skips_an_unknown_language_and_holds_solutions_to_their_tags() {
    if has("python3") && has("gcc") {
        let workspace = packaged("polygon");
        workspace
            .judge("verify p")
            .exits(0)
            .says("double.a68")
            .says("skipped");
        workspace.write(
            "p/solutions/small.py",
            workspace.read("p/solutions/double.py"),
        );
        workspace.judge("verify p").exits(1).says("small.py");
    }
}

#[test]
fn a_zip_of_our_own_format_is_judged() {
    if has("gcc") {
        let workspace = Workspace::with_sum();
        let result = workspace
            .zip("p", "sum.zip")
            .json("run sum.zip sum.c")
            .exits(0)
            .result();
        assert_eq!(result["problem"], "sum");
        assert_eq!(column(&result["tests"], "name"), "1");
    }
}

#[test]
fn an_unsupported_setting_is_named_and_nothing_is_judged() {
    let workspace = packaged("dmoj-batches");
    workspace
        .write("p/init.yml", "points: 1\ncustom_judge: plugin.py\n")
        .zip("p", "flat.zip");
    for package in ["p", "flat.zip"] {
        let outcome = workspace.judge(&format!("run {package} p/double.py"));
        outcome
            .exits(2)
            .says(&format!("{package}/init.yml:2: `custom_judge`"));
    }
}
