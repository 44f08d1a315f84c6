//! TPS, Hydro and sinol.

use crate::common::{Workspace, column, has};
use crate::{DOUBLE, SMALL, marks, with};

pub fn tps(changes: &[(&str, &str)]) -> Workspace {
    let files = [
        (
            "p/problem.json",
            "{\n\t\"name\": \"twice\", \"title\": \"\\ud83d\\ude00\", \"type\": \"Batch\", \"time_limit\": 4.5, \"memory_limit\": 128, \"has_checker\": false\n}",
        ),
        (
            "p/subtasks.json",
            r#"{"subtask_sensitive_validators": ["v.py {subtask}"], "subtasks": {"all": {"index": 2, "score": 70}, "samples": {"index": 0, "score": 0}, "low": {"index": 1, "score": 30}}}"#,
        ),
        (
            "p/solutions.json",
            r#"{"a.py": {"verdict": "model_solution"}, "b.py": {"verdict": "incorrect", "except": {"low": "correct"}}}"#,
        ),
        (
            "p/gen/data",
            "@subtask samples\nmanual 1.in\n@testset few\ngen 2\n@subtask low\n@include few\n# more\ngen 3\n@subtask all\n@include low\ngen #. 50\n",
        ),
        ("p/gen/manual/1.in", "1\n"),
        (
            "p/gen/gen.py",
            "import sys\nprint(sys.argv[-1] + open('end.txt').read())",
        ),
        ("p/gen/end.txt", ""),
        (
            "p/validator/v.py",
            "import sys\nassert sys.argv[1] == 'all' or int(input()) < 10",
        ),
        (
            "p/grader/py/grader.py",
            "import twice\nprint(twice.of(int(input())))",
        ),
        ("p/solution/a.py", "def of(n): return 2 * n"),
        ("p/solution/b.py", "def of(n): return 2 * (n % 10)"),
    ];
    with(&[&files, changes].concat())
}

#[test]
fn a_tps_task_is_built_validated_and_judged_with_its_grader() {
    if !has("python3") {
        return;
    }
    let outcome = tps(&[]).json("verify p --strict").exits(0);
    assert_eq!(
        column(&outcome.result()["tests"], "name"),
        "0-01 few-01 1-01 2-01"
    );
    assert_eq!(outcome.result()["limits"]["time_ms"], 4500.0);
    assert_eq!(marks(outcome), "AC 100, WA 30");
    let generated = [
        ("p/tests/mapping", "samples x\nlow y\nall x\n"),
        ("p/tests/x.in p/tests/x.out", "0\n"),
        ("p/tests/y.in", "11\n"),
    ];
    let outcome = tps(&generated).json("verify p").exits(1);
    assert!(
        outcome
            .findings("error")
            .contains("y: the input is invalid under low")
            && outcome.findings("error").contains("expected AC in low")
    );
    assert_eq!(marks(outcome), "AC 100, WA 70");
}

#[test]
fn a_tps_header_and_footer_frame_each_input_and_a_mistyped_verdict_stops_nothing() {
    if !has("python3") {
        return;
    }
    let solutions = r#"{"a.py": {"verdict": "model_solution"}, "b.py": {"verdict": "incorect"}}"#;
    let grader = "import sys, twice\nfirst, n, last = sys.stdin.read().split()\nassert (first, last) == ('top', 'end')\nprint(twice.of(int(n)))";
    let outcome = tps(&[
        ("p/gen/input.header", "top\n"),
        ("p/gen/input.footer", "end\n"),
        ("p/grader/py/grader.py", grader),
        ("p/solutions.json", solutions),
    ])
    .json("run p p/solution/a.py p/solution/b.py");
    assert!(outcome.findings("warning").contains("incorect"));
    assert_eq!(marks(outcome), "AC 100, WA 30");
}

const RELAYING: &str = r#"{"name": "twice", "type": "Communication", "time_limit": 4, "memory_limit": 128, "has_checker": true}"#;

#[test]
fn a_tps_managers_output_goes_to_the_checker_and_a_stub_may_use_the_standard_streams() {
    if !has("g++") {
        return;
    }
    let manager = r#"#include <stdio.h>
        int main(int c, char **v) { FILE *to = fopen(v[2], "w"), *from = fopen(v[1], "r"); int n; scanf("%d", &n);
        fprintf(to, "%d\n", n); fflush(to); fscanf(from, "%d", &n); printf("%d\n", n); }"#;
    let checker = r#"#include <stdio.h>
        int main(int c, char **v) { int a, b; fscanf(fopen(v[2], "r"), "%d", &a); fscanf(fopen(v[3], "r"), "%d", &b); printf("%d\n", a == b); }"#;
    let stub = r#"#include <cstdio>
        int twice(int); int main() { int n; scanf("%d", &n); printf("%d\n", twice(n)); }"#;
    let workspace = with(&[
        ("p/problem.json", RELAYING),
        (
            "p/subtasks.json",
            r#"{"subtasks": {"all": {"score": 100}}}"#,
        ),
        ("p/tests/mapping", "all 1"),
        ("p/tests/1.in", "21\n"),
        (
            "p/solutions.json",
            r#"{"a.cpp": {"verdict": "model_solution"}}"#,
        ),
        ("p/grader/manager.c", manager),
        ("p/checker/checker.c", checker),
        ("p/grader/cpp/grader.cpp", stub),
        (
            "right.cpp p/solution/a.cpp",
            "int twice(int n) { return 2 * n; }",
        ),
        ("one.cpp", "int twice(int) { return 1; }"),
    ]);
    assert_eq!(
        marks(workspace.json("run p right.cpp one.cpp")),
        "AC 100, WA 0"
    );
    // The scripts of an early task run the checker without being told to.
    workspace
        .write(
            "p/problem.json",
            RELAYING.replace(r#", "has_checker": true"#, ""),
        )
        .write("p/scripts/internal/problem_data.sh", "");
    assert_eq!(marks(workspace.json("run p right.cpp")), "AC 100");
}

#[test]
fn hydros_short_ending_and_a_sinol_package_without_settings_score_as_at_home() {
    if !has("python3") {
        return;
    }
    let subtask = "subtasks: [{score: 100, type: min, cases: [{input: a1.in, output: a1.out}, {input: a10.in, output: a10.out}]}]";
    let workspace = hydro(subtask, &[]);
    let settings = workspace.path("p/testdata/config.yaml");
    std::fs::rename(&settings, settings.with_extension("yml")).unwrap();
    assert_eq!(marks(workspace.json("run p small.py")), "WA 0");

    let workspace = sinol("", &[]);
    std::fs::remove_file(workspace.path("p/config.yml")).unwrap();
    assert_eq!(marks(workspace.json("run p small.py")), "WA 66");
    // The format does not ask that anything be expected of twib1.py.
    let notes = workspace.json("verify p").exits(0).findings("note");
    assert!(
        notes.contains("`sinol_expected_scores` in config.yml says"),
        "{notes}"
    );
}

pub fn hydro(settings: &str, changes: &[(&str, &str)]) -> Workspace {
    let files = [
        ("p/problem.yaml", "title: Twice\npid: P1"),
        ("p/testdata/config.yaml", settings),
        (
            "p/testdata/a1.in p/testdata/a1.out p/testdata/a2.in p/testdata/a2.out",
            "0\n",
        ),
        ("p/testdata/a10.in", "21\n"),
        ("p/testdata/a10.out", "42\n"),
    ];
    with(&[&files, changes].concat())
}

#[test]
fn hydro_finds_cases_shares_whole_points_and_minds_leading_space() {
    if !has("python3") {
        return;
    }
    let workspace = hydro(
        "time: 4s\nmemory: 0.5g",
        &[
            ("after.py", "print(2 * int(input()), ' \\n')"),
            ("before.py", "print('', 2 * int(input()))"),
        ],
    );
    let outcome = workspace.json("run p small.py after.py before.py");
    assert_eq!(
        (
            &outcome.result()["limits"]["time_ms"],
            &outcome.result()["limits"]["memory_kib"]
        ),
        (&4000.0.into(), &524288.into())
    );
    assert_eq!(marks(outcome), "WA 66, AC 100, WA 0");
}

#[test]
fn a_hydro_subtask_has_its_own_limit_and_needs_full_marks_of_another() {
    if !has("python3") {
        return;
    }
    let settings = "time: 5s\nchecker_type: testlib\nchecker: c.py\nsubtasks:\n\
        - {id: 1, score: 25, cases: [{input: a10.in, output: a10.out}]}\n\
        - {id: 2, score: 35, if: [1], cases: [{input: a1.in, output: a1.out}]}\n\
        - {id: 3, memory: 40m, cases: [{input: a2.in, output: a2.out}]}";
    let checker = "import sys\nif open(sys.argv[2]).read() != open(sys.argv[3]).read():\n    print('points 50', file=sys.stderr)\n    sys.exit(7)";
    let workspace = hydro(
        settings,
        &[
            ("p/testdata/c.py", checker),
            ("hog.py", &format!("kept = b'x' * 100_000_000\n{DOUBLE}")),
        ],
    );
    assert_eq!(
        marks(workspace.json("run p small.py hog.py")),
        "PA 52, MLE 60"
    );
}

#[test]
fn a_hydro_subtask_keeps_its_settings_when_its_cases_are_found_by_name() {
    if has("python3") {
        let cases = [
            ("p/testdata/b2-1.in", "21\n"),
            ("p/testdata/b2-1.out", "42\n"),
            ("p/testdata/a10.in p/testdata/a10.out", "0\n"),
        ];
        let workspace = hydro(
            "time: 5s\nsubtasks: [{id: 1, score: 10}, {id: 2, score: 90}]",
            &cases,
        );
        assert_eq!(marks(workspace.json("run p small.py")), "WA 10");
    }
}

pub fn sinol(settings: &str, changes: &[(&str, &str)]) -> Workspace {
    let settings = format!("title: Twice\ntime_limit: 4000\nmemory_limit: 262144\n{settings}");
    let files = [
        ("p/config.yml", &*settings),
        (
            "p/in/twi0.in p/in/twi1a.in p/in/twi1ocen.in p/in/twi2a.in",
            "1\n",
        ),
        ("p/out/twi0.out", "2\n"),
        ("p/in/twi10a.in", "21\n"),
        ("p/prog/twi.py", DOUBLE),
        ("p/prog/twib1.py", SMALL),
    ];
    with(&[&files, changes].concat())
}

#[test]
fn sinol_groups_come_from_names_and_its_checker_gives_percentages() {
    if !has("python3") {
        return;
    }
    let outcome = sinol("", &[]).json("run p small.py");
    assert_eq!(
        column(&outcome.result()["tests"], "name"),
        "0 1ocen 1a 2a 10a"
    );
    assert_eq!(marks(outcome), "WA 66");
    let settings = "scores: {1: 20, 2: 25, 10: 55}\nsubtask_dependencies: {2: [10]}\nsinol_expected_scores: {twib1.py: {expected: {2: {points: 13}}}}";
    let checker = "import os, sys\nassert os.environ['USER'] == 'oioioiworker'\nsaid = open(sys.argv[2], 'rb').read()\n\
        print('OK' if said == open(sys.argv[3], 'rb').read() else 'OK\\nclose\\n50' if said == b'2\\n' else 'WRONG')";
    assert_eq!(
        marks(
            sinol(settings, &[("p/prog/twichk.py", checker)])
                .json("verify p")
                .exits(0)
        ),
        "AC 100, PA 61"
    );
}

#[test]
fn a_sinol_contest_type_is_followed_in_any_case_or_warned_of() {
    if !has("python3") {
        return;
    }
    let of_type = |name: &str| sinol(&format!("sinol_contest_type: {name}"), &[]);
    assert_eq!(marks(of_type("ICPC").json("run p small.py")), "WA 0");
    of_type("talent")
        .judge("list p")
        .says("keeps its points here");
    of_type("iccp").judge("list p").says("this is not known");
    of_type("oij").judge("list p").never_says("warning");
}

#[test]
fn sinol_has_limits_for_a_language_and_else_those_of_sio2() {
    if !has("python3") || !has("bash") {
        return;
    }
    let overrides = "override_limits: {py: {time_limit: 9000, memory_limits: {10: 1024}}}";
    let workspace = sinol(overrides, &[("double.sh", "read n; echo $((2 * n))")]);
    let outcome = workspace.json("run p double.py");
    assert_eq!(outcome.result()["limits"]["time_ms"], 9000.0);
    assert_eq!(
        column(&outcome.result()["tests"], "verdict"),
        "AC AC AC AC MLE"
    );
    let outcome = workspace.json("run p double.sh").exits(0);
    assert_eq!(outcome.result()["limits"]["time_ms"], 4000.0);

    let limits = |workspace: &Workspace| {
        let problem = &workspace.json("list p").report()["problems"][0];
        format!("{} {}", problem["time_ms"], problem["memory_kib"])
    };
    workspace.write("p/config.yml", "title: Twice");
    assert_eq!(limits(&workspace), "10000.0 66000");
    workspace.write("p/doc/twizad.tex", "% \\RAM{16}\n\\RAM{128}\n");
    assert_eq!(limits(&workspace), "10000.0 132000");
}

#[test]
fn a_sinol_solution_is_compiled_with_the_packages_flags_and_library() {
    if !has("g++") {
        return;
    }
    let workspace = with(&[
        (
            "p/config.yml",
            "extra_compilation_files: [lib/factor.c]\nextra_compilation_args: {cpp: [-DTWO=2, factor.c]}",
        ),
        ("p/in/twi1a.in p/out/twi1a.out", "2\n"),
        ("p/prog/lib/factor.c", "int factor() { return TWO; }"),
        (
            "two.cpp",
            "#include <stdio.h>\nint factor();\nint main() { printf(\"%d\", factor()); }",
        ),
    ]);
    assert_eq!(marks(workspace.json("run p two.cpp")), "AC 100");
}

#[test]
fn a_format_is_known_by_its_words_however_the_file_was_saved() {
    let workspace = sinol("", &[]);
    let text = format!("\u{feff}{}", workspace.read("p/config.yml"));
    workspace.write(
        "p/config.yml",
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_eq!(
        workspace.json("list p").report()["problems"][0]["format"],
        "sinol"
    );
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let two_steps = r#"{"name": "a", "type": "TwoSteps", "time_limit": 1, "memory_limit": 64}"#;
    let managed = r#"{"name": "a", "type": "Batch", "has_manager": true, "time_limit": 1, "memory_limit": 64}"#;
    for (workspace, expected) in [
        (
            tps(&[("p/problem.json", two_steps)]),
            "`TwoSteps` is not supported",
        ),
        (tps(&[("p/problem.json", managed)]), "`has_manager`"),
        (
            tps(&[(
                "p/problem.json",
                r#"{"task_type": "Batch", "time_limit": 1}"#,
            )]),
            "TPS's export for CMS",
        ),
        (tps(&[("p/gen/data", "@subtask all\nmissing 1")]), "data:2"),
        (
            hydro("time: 1s\ntype: objective", &[]),
            "`objective` is not supported",
        ),
        (
            hydro("checker_type: lemon", &[]),
            "`lemon` is not supported",
        ),
        (
            hydro("time: 1s\ntime_limit_rate: {py: 2}", &[]),
            "`time_limit_rate`",
        ),
        (hydro("time: 1 minute", &[]), "`minute`"),
        (
            with(&[
                ("p/problem.yaml", "title: T\npid: P1"),
                ("p/testdata/config.ini", "1\n1|2|1|100"),
            ]),
            "config.ini: Hydro would take",
        ),
        (
            sinol("scores: {1: 50, 3: 50}", &[("p/prog/twiingen.sh", "")]),
            "write its tests with `sinol-make ingen`",
        ),
        (
            sinol("", &[("p/prog/twisoc.cpp", "")]),
            "an interactive task",
        ),
        (sinol("time_limt: 1", &[]), "did you mean `time_limit`"),
    ] {
        workspace.judge("list p").exits(2).says(expected);
    }
}
