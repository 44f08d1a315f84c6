//! What problemtools, BAPCtools and DOMjudge accept, and what they check.

use std::process::Command;

use crate::common::{Workspace, has, skipped};
use crate::{DOUBLE, marks, with};

fn package(settings: &str, changes: &[(&str, &str)]) -> Workspace {
    let settings = format!("limits: {{time_limit: 5}}\n{settings}");
    let files = [
        ("p/problem.yaml", &*settings),
        ("p/data/secret/g/1.in", "1\n"),
        ("p/data/secret/g/1.ans", "2\n"),
        ("p/data/secret/g/2.in", "21\n"),
        ("p/data/secret/g/2.ans", "42\n"),
        ("p/submissions/accepted/a.py", DOUBLE),
    ];
    with(&[&files, changes].concat())
}

/// Gives 7 points, whether it accepts or not.
const SCORER: &str = "import sys\nopen(sys.argv[3] + 'score.txt', 'w').write('7')\n\
    sys.exit(42 if sys.stdin.read().split() == open(sys.argv[2]).read().split() else 43)";

#[test]
fn an_undeclared_validator_is_used_and_its_score_of_a_rejection_is_passed_over() {
    if !has("python3") {
        return;
    }
    let outcome = package("type: scoring", &[("p/output_validators/v.py", SCORER)])
        .json("run p double.py small.py");
    assert!(
        outcome
            .findings("warning")
            .contains("`validation: custom` is missing")
    );
    assert_eq!(marks(outcome), "AC 14, WA 0");
    let current = package(
        "problem_format_version: 2025-09\ntype: scoring",
        &[("p/output_validator/v.py", SCORER)],
    );
    assert_eq!(current.json("run p small.py").verdicts(), "JE");
}

#[test]
fn an_accepted_submission_that_its_grader_lets_pass_gets_a_warning() {
    if has("python3") {
        let small = ("p/submissions/accepted/b.py", crate::SMALL);
        let lenient = ("p/data/testdata.yaml", "grader_flags: always_accept");
        package("type: scoring", &[small, lenient])
            .judge("verify p")
            .exits(0)
            .says("warning: accepted/b.py: expected AC");
        package("type: scoring", &[small])
            .judge("verify p")
            .exits(1);
    }
}

#[test]
fn a_key_given_twice_and_a_result_to_check_by_hand_are_accepted() {
    let by_hand = (
        "p/submissions/other/a.py",
        "# @EXPECTED_RESULTS@: CHECK-MANUALLY",
    );
    let outcome = package("name: First\nname: Last", &[by_hand])
        .json("list p")
        .exits(0)
        .says("line 3: `name`: this key is given twice");
    assert_eq!(outcome.report()["problems"][0]["title"], "Last");
}

#[test]
fn a_custom_grader_scores_its_group_and_its_failure_is_no_mark() {
    if !has("python3") {
        return;
    }
    let group = (
        "p/data/secret/g/testdata.yaml",
        "grading: custom\ngrader_flags: 30\non_reject: continue\nrange: 0 60",
    );
    let grader = "import sys\nprint('AC', int(sys.argv[1]) * sys.stdin.read().split().count('AC'))";
    let workspace = package(
        "type: scoring",
        &[
            group,
            ("p/graders/count.py", grader),
            ("class/ana.py", "n = int(input())\nprint(2 * n * (n > 1))"),
        ],
    );
    assert_eq!(
        marks(workspace.json("run p double.py small.py")),
        "AC 60, WA 30"
    );
    assert_eq!(workspace.json("grade class --problem p").totals(), "ana=30");
    workspace.write("p/graders/count.py", "print('maybe')");
    workspace
        .judge("run p double.py")
        .exits(3)
        .says("the grader graders/count.py printed");
    package("type: scoring", &[group])
        .judge("list p")
        .exits(2)
        .says("needs one program here");
}

#[test]
fn validators_and_the_checker_are_tried_on_the_cases_kept_for_that() {
    if !has("python3") || !has("bash") {
        return;
    }
    let cases = [
        (
            "p/input_validators/v.sh",
            "read -r n; ((n > 0)) && exit 42; exit 43",
        ),
        ("p/data/invalid_input/zero.in", "0\n"),
        (
            "p/data/invalid_output/a.in p/data/valid_output/a.in p/data/invalid_output/a.out",
            "1\n",
        ),
        (
            "p/data/invalid_output/a.ans p/data/valid_output/a.ans p/data/valid_output/a.out",
            "2\n",
        ),
    ];
    package("", &cases).judge("verify p --strict").exits(0);
    for (file, content, expected) in [
        (
            "invalid_input/zero.in",
            "5\n",
            "every input validator accepts it",
        ),
        ("invalid_output/a.out", " 2", "meant to get WA, but gets AC"),
        ("valid_output/a.out", "3", "meant to get AC, but gets WA"),
        ("secret/g/1.in", "-1\n", "the input is invalid"),
    ] {
        package("", &cases)
            .write(format!("p/data/{file}"), content)
            .judge("verify p")
            .exits(1)
            .says(expected);
    }
}

#[test]
fn checktestdata_is_run_where_it_is_installed_and_else_is_listed() {
    let workspace = package(
        "",
        &[("p/input_validators/v.ctd", "INT(1, 20) NEWLINE EOF\n")],
    );
    let is_installed = Command::new("python3")
        .args(["-s", "-c", "import checktestdata"])
        .output()
        .is_ok_and(|output| output.status.success());
    if is_installed || skipped("checktestdata is not installed") {
        assert!(
            workspace
                .json("verify p")
                .exits(1)
                .findings("error")
                .starts_with("secret/g/2: the input is invalid")
        );
    }
    if has("python3") {
        workspace.write(
            "judge.toml",
            "[languages.checktestdata]\nrequires = ['-c', 'import no_such_module']",
        );
        workspace
            .judge("verify p")
            .exits(0)
            .says("v.ctd is not run: it needs `pip install checktestdata`");
    }
}

#[test]
fn a_slow_submission_must_clear_the_margin() {
    if !has("gcc") {
        return;
    }
    let spinning = |seconds: f64| {
        format!(
            "#include <stdio.h>\n#include <time.h>\nint main(void) {{ int n; scanf(\"%d\", &n); while (n > 1 && clock() < {seconds} * CLOCKS_PER_SEC); printf(\"%d\\n\", 2 * n); }}"
        )
    };
    for (version, seconds, code, is_named) in [
        ("2025-09", 0.5, 1, true),
        ("2023-07-draft", 0.5, 0, true),
        ("2025-09", 30.0, 0, false),
    ] {
        let settings = format!(
            "problem_format_version: {version}\nlimits: {{time_limit: 0.2, time_multipliers: {{time_limit_to_tle: 4}}}}"
        );
        let workspace = package(
            "",
            &[
                ("p/problem.yaml", &settings),
                ("p/submissions/time_limit_exceeded/a.c", &spinning(seconds)),
                ("p/submissions/accepted/b.c", &spinning(0.0)),
            ],
        );
        std::fs::remove_file(workspace.path("p/submissions/accepted/a.py")).unwrap();
        let outcome = workspace.judge("verify p").exits(code);
        assert_eq!(
            outcome
                .stdout
                .contains("it must take 4 times the time limit"),
            is_named,
            "{}",
            outcome.stdout
        );
    }
}

#[test]
fn an_interactor_that_closes_its_output_ends_the_submissions_input() {
    if !has("python3") {
        return;
    }
    let interactor = "import os, sys\nos.write(1, open(sys.argv[1], 'rb').read())\nos.close(1)\n\
        os._exit(42 if sys.stdin.read() == open(sys.argv[2]).read() else 43)";
    let workspace = package(
        "validation: custom interactive",
        &[
            ("p/output_validators/v.py", interactor),
            ("all.py", "import sys\nprint(2 * int(sys.stdin.read()))"),
        ],
    );
    for flags in ["", "--keep kept"] {
        assert_eq!(
            workspace.json(&format!("run p all.py {flags}")).verdicts(),
            "AC"
        );
    }
}

#[test]
fn a_stated_default_validation_is_obeyed_and_bad_inputs_are_no_tests() {
    if !has("python3") {
        return;
    }
    let files = [
        ("p/output_validators/v.py", "exit(42)"),
        ("p/data/bad/word.in", "one"),
    ];
    let outcome = package("validation: default", &files).json("run p double.py small.py");
    assert_eq!(outcome.findings("warning"), "");
    assert!(outcome.findings("note").contains("v.py: not run"));
    assert_eq!(marks(outcome), "AC 100, WA 0");
}

#[test]
fn a_compiled_generator_finds_generators_in_its_own_path() {
    if !has("python3") {
        return;
    }
    let generator = "#include <stdio.h>\n#include <string.h>\nint main(int c, char **v) { puts(\"3\"); return !strstr(v[0], \"generators\"); }";
    let workspace = with(&[
        ("p/problem.yaml", "limits: {time_limit: 4}"),
        (
            "p/generators/generators.yaml",
            "solution: /submissions/accepted/a.py\ndata: {secret: {data: {one: gen.c}}}",
        ),
        ("p/generators/gen.c", generator),
        ("p/submissions/accepted/a.py", crate::DOUBLE),
    ]);
    assert_eq!(marks(workspace.json("run p double.py")), "AC 100");
}
