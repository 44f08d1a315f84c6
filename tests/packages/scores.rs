//! Scores as each home system gives them.

use crate::common::has;
use crate::{marks, with};

#[test]
fn cms_reads_a_score_type_only_with_the_number_of_tests() {
    if !has("python3") {
        return;
    }
    for (count, expected) in [("", "WA 0"), ("n_input: 2", "WA 50")] {
        let workspace = with(&[
            (
                "p/task.yaml",
                &format!(
                    "infile: ''\noutfile: ''\nscore_type: Sum\nscore_type_parameters: 50\n{count}"
                ),
            ),
            ("p/gen/GEN", "#ST: 100\n1\n2\n"),
            ("p/input/input0.txt p/output/output0.txt", "0\n"),
            ("p/input/input1.txt", "21\n"),
            ("p/output/output1.txt", "42\n"),
        ]);
        assert_eq!(marks(workspace.json("run p small.py")), expected);
    }
}

#[test]
fn dmoj_passes_a_partial_score_of_zero_and_takes_named_files() {
    if !has("python3") {
        return;
    }
    let settings = "file_io: {input: A.INP, output: A.OUT}\nin: 1.in\nout: 1.out\nchecker: linecount\ntest_cases:\n\
        - {points: 0, checker: {name: bridged, args: {files: c.py, type: coci}}}\n- {points: 5}";
    let workspace = with(&[
        ("p/init.yml", settings),
        ("p/1.in", "21\n"),
        ("p/1.out", "42\n"),
        (
            "p/c.py",
            "import sys\nprint('partial 0/3', file=sys.stderr)\nsys.exit(7)",
        ),
        (
            "files.py",
            "print(2 * int(open('A.INP').read()), file=open('A.OUT', 'w'), flush=True)",
        ),
    ]);
    assert_eq!(marks(workspace.json("run p files.py")), "AC 5");
}

#[test]
fn the_files_that_a_package_states_must_be_used_except_to_build_an_answer() {
    if !has("python3") {
        return;
    }
    const RUN: &str = "run p files.py prints.py double.py";
    let workspace = with(&[
        (
            "p/task.yaml",
            "n_input: 1\ninfile: input.txt\noutfile: output.txt",
        ),
        ("p/input/input0.txt", "21\n"),
        ("p/sol/solution.py", crate::DOUBLE),
        (
            "files.py",
            "open('output.txt', 'w').write(str(2 * int(open('input.txt').read())))",
        ),
        ("prints.py", "print(2 * int(open('input.txt').read()))"),
    ]);
    let outcome = workspace.json(RUN);
    assert_eq!(
        outcome
            .stdout
            .matches("names files that must be used")
            .count(),
        2
    );
    assert_eq!(marks(outcome), "AC 100, WA 0, RTE 0");
    workspace.judge("show p").says("must read input.txt");

    // A missing file is not an empty one, and a solution that writes another makes no answer.
    workspace.write("p/sol/solution.py", "");
    assert_eq!(marks(workspace.json("run p prints.py")), "WA 0");
    workspace.write("p/sol/solution.py", "open('out.txt', 'w').write('42')");
    workspace
        .judge("run p files.py")
        .exits(2)
        .says("and not output.txt");

    workspace.write("p/sol/solution.py", crate::DOUBLE);
    for settings in ["n_input: 1", "n_input: 1\ninfile: ''\noutfile: ''"] {
        workspace.write("p/task.yaml", settings);
        assert_eq!(marks(workspace.json(RUN)), "AC 100, AC 100, AC 100");
    }
}

#[test]
fn a_polygon_checkers_points_add_up_where_the_tests_have_none() {
    if !has("python3") {
        return;
    }
    let settings = r#"<problem><judging><testset name="tests"><time-limit>5000</time-limit><memory-limit>268435456</memory-limit><test-count>2</test-count>
        <input-path-pattern>tests/%02d</input-path-pattern><answer-path-pattern>tests/%02d.a</answer-path-pattern></testset></judging>
        <assets><checker type="testlib"><source path="files/c.py" type="python.3"/></checker></assets></problem>"#;
    let workspace = with(&[
        ("p/problem.xml", settings),
        ("p/tests/01 p/tests/01.a p/tests/02 p/tests/02.a", "0\n"),
        (
            "p/files/c.py",
            "import sys\nprint(\"points 40\", file=sys.stderr)\nsys.exit(7)",
        ),
    ]);
    assert_eq!(
        marks(
            workspace
                .json("run p double.py")
                .says("its points are added up")
        ),
        "AC 80"
    );
}

/// The mark of somebody with one attempt that prints 1, and another that prints 2.
fn mark_of_both_halves(package: &[(&str, &str)], flags: &str) -> String {
    let attempts = [
        ("class/ana/p.py", "print(1)"),
        ("class/ana/p_2.py", "print(2)"),
    ];
    let workspace = with(&[package, &attempts].concat());
    workspace
        .json(&format!("grade class --problem p {flags}"))
        .totals()
}

#[test]
fn the_best_subtasks_of_a_legacy_kattis_package_add_up() {
    if !has("python3") {
        return;
    }
    let mark = |secret: &str| {
        let package = [
            ("p/problem.yaml", "type: scoring"),
            ("p/.timelimit", "4"),
            (
                "p/data/testdata.yaml",
                "on_reject: continue\ngrader_flags: ignore_sample",
            ),
            ("p/data/secret/testdata.yaml", secret),
            (
                "p/data/secret/a/testdata.yaml",
                "accept_score: 40\ngrader_flags: min",
            ),
            (
                "p/data/secret/b/testdata.yaml",
                "accept_score: 60\ngrader_flags: min",
            ),
            ("p/data/secret/a/1.in p/data/secret/a/1.ans", "1\n"),
            ("p/data/secret/b/1.in p/data/secret/b/1.ans", "2\n"),
        ];
        mark_of_both_halves(&package, "--rule best-subtask")
    };
    assert_eq!(
        mark("grader_flags: first_error accept_if_any_accepted"),
        "ana=100"
    );
    assert_eq!(mark("grader_flags: first_error"), "ana=0");
}

#[test]
fn a_cms_tasks_score_mode_holds_unless_a_rule_is_given() {
    if !has("python3") {
        return;
    }
    for (mode, flags, mark) in [
        ("max_subtask", "", "ana=100"),
        ("max", "", "ana=60"),
        ("best", "", "ana=60"),
        ("max_subtask", "--rule best", "ana=60"),
        ("max", "--rule best-subtask", "ana=100"),
    ] {
        let settings =
            format!("name: p\ntime_limit: 4\ninfile: ''\noutfile: ''\nscore_mode: {mode}");
        let package = [
            ("p/task.yaml", &*settings),
            ("p/gen/GEN", "#ST: 40\n1\n#ST: 60\n2"),
            ("p/input/input0.txt p/output/output0.txt", "1\n"),
            ("p/input/input1.txt p/output/output1.txt", "2\n"),
        ];
        assert_eq!(mark_of_both_halves(&package, flags), mark, "{mode} {flags}");
    }
}
