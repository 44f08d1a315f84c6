//! What users stored with a release keeps working. Nothing under `fixtures/stored` is ever edited:
//! a new version of a format gets a new folder.

mod common;

use common::Workspace;
use serde_json::Value;

fn version_1() -> Workspace {
    let workspace = Workspace::new();
    workspace.copy("tests/fixtures/stored/1", "");
    workspace
}

/// Fails unless `new` has every field of `old`, with the same kind of value.
fn assert_keeps(old: &Value, new: &Value, place: &str) {
    assert_eq!(
        std::mem::discriminant(old),
        std::mem::discriminant(new),
        "{place}"
    );
    for (name, field) in old.as_object().into_iter().flatten() {
        assert_keeps(field, &new[name], &format!("{place}.{name}"));
    }
    for (index, item) in old.as_array().into_iter().flatten().enumerate() {
        assert_keeps(item, &new[index], &format!("{place}[{index}]"));
    }
}

#[test]
fn generated_tests_are_still_known_as_ours() {
    let workspace = version_1();
    workspace
        .judge("gen sum")
        .exits(0)
        .says("0 tests written, 2 unchanged");
    let settings = workspace
        .read("problems/sum/problem.toml")
        .replace("5 3", "5 4");
    workspace
        .write("problems/sum/problem.toml", settings)
        .judge("gen sum")
        .exits(0)
        .says("1 test written");
}

#[test]
fn settings_give_the_stored_results_and_reports_keep_their_fields() {
    for (command, stored, code) in [
        ("verify", "verify.json", 0),
        ("grade class", "grade.json", 1),
    ] {
        let workspace = version_1();
        let new = workspace
            .json(&format!("{command} --baseline {stored}"))
            .exits(code)
            .report();
        let mut changes = new["changes"].as_array().unwrap().iter();
        assert!(
            changes.all(|change| change["what"] == "time"),
            "{}",
            new["changes"]
        );
        let old: Value = serde_json::from_str(&workspace.read(stored)).unwrap();
        assert_eq!(old["results"][0]["limits"], new["results"][0]["limits"]);
        assert_keeps(&old, &new, stored);
    }
}

#[test]
fn the_first_assignments_give_the_same_scores() {
    if common::has_unit_test_frameworks() {
        let workspace = Workspace::new();
        workspace.copy("tests/fixtures/stored/assignments-1", "problems");
        let report = workspace.json("verify").exits(0).report();
        assert_eq!(
            common::column(&report["results"], "score"),
            "100.0 0.0 100.0 50.0 100.0 70.0"
        );
    }
}

#[test]
fn a_syntax_table_still_reads_and_a_report_of_copies_keeps_its_fields() {
    let workspace = Workspace::new();
    workspace.copy("tests/fixtures/stored/copies-1", "");
    let old: Value = serde_json::from_str(&workspace.read("copies.json")).unwrap();
    let new = workspace.json("copies class").exits(0).report();
    assert_keeps(&old, &new, "copies.json");
    assert_eq!(new["pairs"][0]["b"], old["pairs"][0]["b"]);
}
