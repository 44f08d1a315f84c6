//! Gradescope's report, and the points that its libraries put on cases.

use serde_json::Value;

use crate::common::{Workspace, column, has_unit_test_frameworks};

fn results(workspace: &Workspace, arguments: &str) -> Value {
    workspace.judge(&format!(
        "run {arguments} --gradescope results/results.json"
    ));
    serde_json::from_str(&workspace.read("results/results.json")).unwrap()
}

fn problem() -> Workspace {
    let workspace = Workspace::new();
    for (name, input) in [("sample/1", "<b>"), ("1", "a"), ("2", "hidden")] {
        workspace
            .write(format!("p/{name}.in"), input)
            .write(format!("p/{name}.ans"), "a");
    }
    workspace.write("work/echo.sh", "cat");
    workspace
}

#[test]
fn points_go_to_tests_or_to_groups_and_only_a_sample_has_details() {
    let workspace = problem();
    let report = results(&workspace, "p work");
    assert_eq!(report["score"], 50.0);
    assert_eq!(column(&report["tests"], "status"), "failed passed failed");
    assert_eq!(column(&report["tests"], "score"), "null 50.0 0.0");
    assert_eq!(report["test_output_format"], "text");
    let outputs = column(&report["tests"], "output");
    assert!(
        outputs.contains("<b>") && !outputs.contains("hidden"),
        "{outputs}"
    );

    workspace.write(
        "p/problem.toml",
        "[[groups]]\nname = 'all'\npoints = 8\ntests = '?'",
    );
    let report = results(&workspace, "p work");
    assert_eq!(column(&report["tests"], "name"), "Group all sample/1 1 2");
    assert_eq!(column(&report["tests"], "max_score"), "8.0 null null null");
}

#[test]
fn an_unfit_upload_scores_nothing_and_a_judge_error_has_no_score() {
    let workspace = problem();
    workspace.write("mixed/a.c", "").write("mixed/a.py", "");
    let report = results(&workspace, "p mixed");
    assert_eq!(report["score"], 0.0);
    assert!(report["output"].to_string().contains("it mixes languages"));
    let report = results(workspace.write("essay/a.pdf", "%PDF"), "p essay");
    assert_eq!(report["score"], 0.0);

    workspace
        .write("p/problem.toml", "checker = 'check.sh'")
        .write("p/check.sh", "exit 99");
    let report = results(&workspace, "p work");
    assert!(
        report["score"].is_null() && report["tests"].is_null(),
        "{report}"
    );
}

#[test]
fn weights_on_cases_are_their_points() {
    if !has_unit_test_frameworks() {
        return;
    }
    let python = "def test_whole(): pass\ntest_whole.__weight__ = 3
def test_part(): test_part.__score__ = 0.5\ntest_part.__weight__ = 2\ndef test_plain(): pass";
    let java = "import java.lang.annotation.*;
@Retention(RetentionPolicy.RUNTIME) @interface GradedTest { double max_score(); }
public class ATest {
    @org.junit.Test @GradedTest(max_score = 3.5) public void whole() { }
    @org.junit.Test @GradedTest(max_score = 1.5) public void failed() { assert A.isRight; }
}";
    let workspace = Workspace::new();
    for (framework, cases, code, reference, right, wrong) in [
        ("pytest", "test_a.py", python, "a.py", "", "#"),
        (
            "junit",
            "ATest.java",
            java,
            "A.java",
            "class A { static boolean isRight = true; }",
            "class A { static boolean isRight; }",
        ),
    ] {
        let settings = format!(
            "reference = '{reference}'\nunit_tests = {{ framework = '{framework}', files = '{cases}' }}"
        );
        workspace
            .write(format!("{framework}/problem.toml"), settings)
            .write(format!("{framework}/{cases}"), code)
            .write(format!("{framework}/{reference}"), right)
            .write(reference, wrong);
        let report = results(&workspace, &format!("{framework} {reference}"));
        assert_eq!(report["score"], 3.5);
        assert!(report["output"].to_string().contains("3.5/5"), "{report}");
    }
}
