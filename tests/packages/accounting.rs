//! Every key and file of a package is followed or reported, and no report is a false alarm.

use crate::common::{Workspace, has};
use crate::systems::{hydro, sinol, tps};
use crate::{DOUBLE, with};

fn cms(settings: &str, changes: &[(&str, &str)]) -> Workspace {
    let settings = format!("n_input: 1\ninfile: ''\noutfile: ''\n{settings}");
    let files = [
        ("p/task.yaml", &*settings),
        ("p/input/input0.txt p/output/output0.txt", "0\n"),
    ];
    with(&[&files, changes].concat())
}

fn kattis(settings: &str, changes: &[(&str, &str)]) -> Workspace {
    let settings = format!("{settings}\nlimits: {{time_limit: 4, generator_time: 9}}");
    let files = [
        ("p/problem.yaml", &*settings),
        ("p/data/secret/1.in p/data/secret/1.ans", "0\n"),
    ];
    with(&[&files, changes].concat())
}

fn polygon(in_testset: &str, assets: &str) -> Workspace {
    let settings = format!(
        "<problem><judging><testset name='tests'><time-limit>4000</time-limit>\
        <memory-limit>268435456</memory-limit><test-count>1</test-count>{in_testset}\
        <input-path-pattern>tests/%02d</input-path-pattern>\
        <answer-path-pattern>tests/%02d.a</answer-path-pattern></testset></judging>\
        <assets>{assets}</assets></problem>"
    );
    with(&[
        ("p/problem.xml", &settings),
        ("p/tests/01 p/tests/01.a", "0\n"),
        ("p/solutions/a.py", DOUBLE),
    ])
}

const TPS_TASK: &str = r#"{"name": "twice", "type": "Batch", "time_limit": 4, "memory_limit": 128, "has_checker": false"#;

#[test]
fn an_unknown_key_is_reported_in_every_format() {
    let subtasks = r#"{"subtasks": {"all": {"score": 100, "okapi": 1}}}"#;
    let described = "data: {secret: {data: {'1': {in: '0', okapi: 1}}}}";
    for (workspace, exit) in [
        (kattis("okapi: 1", &[]), 2),
        (kattis("", &[("p/data/testdata.yaml", "okapi: 1")]), 2),
        (kattis("", &[("p/domjudge-problem.ini", "okapi = 1")]), 2),
        (
            kattis("", &[("p/generators/generators.yaml", described)]),
            0,
        ),
        (polygon("<okapi/>", ""), 0),
        (polygon("", "<okapi/>"), 0),
        (cms("okapi: 1", &[]), 0),
        (with(&[("p/init.yml", "okapi: 1")]), 2),
        (
            tps(&[("p/problem.json", &format!("{TPS_TASK}, \"okapi\": 1}}"))]),
            0,
        ),
        (
            tps(&[
                ("p/subtasks.json", subtasks),
                (
                    "p/solutions.json",
                    r#"{"a.py": {"verdict": "model_solution"}}"#,
                ),
            ]),
            0,
        ),
        (hydro("okapi: 1", &[]), 2),
        (sinol("okapi: 1", &[]), 2),
        (sinol("sinol_okapi: 1", &[]), 0),
    ] {
        workspace.judge("list p").exits(exit).says("okapi`");
    }
    tps(&[(
        "p/problem.json",
        &format!("{TPS_TASK}, \"has_gradr\": false}}"),
    )])
    .judge("list p")
    .says("warning")
    .says("did you mean `has_grader`");
}

#[test]
fn harmless_keys_and_a_setters_own_files_raise_no_warning() {
    let own_files = [
        ("p/manual/1.in p/manual/1.ans p/data/g1 p/data/g2", "0\n"),
        ("p/tools/example/problem.yaml p/manual/testdata.yaml", ""),
    ];
    let exported = format!(
        r#"{TPS_TASK}, "task_type_params": "{{\"task_type_parameters_Batch_compilation\": \"grader\"}}"}}"#
    );
    tps(&[(
        "p/problem.json",
        &exported.replace("compilation", "io_0_inputfile"),
    )])
    .judge("list p")
    .says("CMS would go by this");
    for workspace in [
        tps(&[("p/problem.json", &exported)]),
        kattis("verified: yes", &own_files),
        cms("output_only_testcases: ''\ntoken_mode: disabled", &[]),
        hydro(
            "time: 1s\nsubType: single\nnum_processes: 2\nmulti_pass:",
            &[],
        ),
    ] {
        workspace
            .judge("list p")
            .exits(0)
            .never_says("warning")
            .never_says("unknown");
    }
    kattis("", &[("p/data/secrets/2.in p/data/secrets/2.ans", "0\n")])
        .judge("list p")
        .says("data/secrets");
    cms("", &[("p/input/input1.txt p/output/output1.txt", "0\n")])
        .judge("list p")
        .says("warning")
        .says("input/input1.txt");
}

#[test]
fn a_copy_of_a_test_is_a_duplicate_only_where_it_adds_nothing() {
    if !has("python3") {
        return;
    }
    let outcome = sinol("", &[("p/out/twi0.out", "2 \n")])
        .json("verify p")
        .exits(0);
    assert_eq!(
        outcome.findings("warning"),
        "1ocen: its input is a duplicate of 0\n"
    );
}

#[test]
fn a_slip_in_an_expectation_fails_verify_and_nothing_else() {
    if !has("python3") {
        return;
    }
    let accepted = ("p/submissions/accepted/a.py", DOUBLE);
    let tagged = format!("# @EXPECTED_RESULTS@: okapi\n{DOUBLE}");
    let checked = format!("# @check-okapi: *\n{DOUBLE}");
    let solutions = r#"{"a.py": {"verdict": "model_solution", "except": {"okapi": "failed"}}}"#;
    for workspace in [
        kattis(
            "",
            &[
                accepted,
                (
                    "p/submissions/submissions.yaml",
                    "accepted: {permitted: [okapi]}",
                ),
            ],
        ),
        kattis("", &[accepted, ("p/submissions/other/b.py", &tagged)]),
        polygon(
            "",
            "<solutions><solution tag='okapi'><source path='solutions/a.py'/></solution></solutions>",
        ),
        cms("", &[("p/sol/solution.py", &checked)]),
        tps(&[("p/solutions.json", solutions)]),
        tps(&[(
            "p/solutions.json",
            r#"{"a.py": {"verdict": "model_solutoin"}, "b.py": {"verdict": "okapi"}}"#,
        )]),
        sinol(
            "sinol_expected_scores: {twi.py: {expected: {1: {points: okapi}}}}",
            &[],
        ),
    ] {
        workspace
            .judge("list p")
            .exits(0)
            .says("an expectation is passed over");
        let errors = workspace.json("verify p").exits(1).findings("error");
        assert!(errors.to_lowercase().contains("okapi"), "{errors}");
    }
}

#[test]
fn a_package_without_its_settings_is_not_scored_as_a_bare_folder_in_silence() {
    let cms_test = "p/input/input0.txt p/output/output0.txt";
    for (files, format) in [
        ("p/data/secret/1.in p/data/secret/1.ans", "Kattis"),
        (&format!("{cms_test} p/sol/solution.py"), "CMS"),
        (&format!("{cms_test} p.yaml"), "CMS"),
        ("p/tests/01 p/tests/01.a p/files/olymp.sty", "Polygon"),
        ("p/tests/1.in p/tests/1.out p/tests/mapping", "TPS"),
        ("p/in/abc1a.in p/out/abc1a.out", "sinol"),
        ("p/testdata/1.in p/testdata/1.out p/problem_zh.md", "Hydro"),
        ("p/tc/a_1.in p/tc/a_1.out p/spec.cpp", "tcframe"),
        ("p/Input/a1.in p/Output/a1.out p/Config.ini", "Vijos"),
    ] {
        let text = match format {
            "tcframe" => "#include <tcframe/spec.hpp>\n",
            "Vijos" => "1\na1.in|a1.out|1|100\n",
            _ => "0\n",
        };
        let workspace = with(&[(files, text)]);
        workspace
            .judge("list p")
            .exits(0)
            .says(&format!("shaped like a {format} package"));
        workspace.write("p/problem.toml", "");
        workspace.judge("list p").never_says("shaped like");
    }
    for bare in [cms_test, "p/in/sum1.in p/out/sum1.out"] {
        with(&[(bare, "0\n")])
            .judge("list p")
            .exits(0)
            .never_says("warning");
    }
}

#[test]
fn a_package_is_known_by_any_of_its_formats_own_files() {
    let sinol_test = "p/in/abc1a.in p/out/abc1a.out";
    let hydro_test = "p/testdata/1.in p/testdata/1.out";
    for (tests, file, text, format) in [
        (sinol_test, "p/prog/abcchk.cpp", "", "sinol"),
        (sinol_test, "p/doc/abczad.pdf", "", "sinol"),
        (hydro_test, "p/testdata/config.yaml", "filename: a", "hydro"),
        (hydro_test, "p/testdata/config.yaml", "type: unit", "judge"),
        ("p/1.in p/1.out", "p/doc/oplossingen.md", "", "judge"),
    ] {
        let workspace = with(&[(tests, "0\n"), (file, text)]);
        let listed = workspace.json("list p").exits(0);
        assert_eq!(listed.report()["problems"][0]["format"], format, "{file}");
    }
}

#[test]
fn what_would_score_otherwise_at_home_is_warned_of() {
    let batch = "test_cases: [{points: 9, batched: [{points: 0}, {}]}]";
    let lines = "test_cases: [{checker: linecount}, {checker: linecount}]";
    let checker = ("p/testdata/c.cc", "quitf(_wa, \"nearly\\nscore(30)\");");
    let makefile = ("p/gen/Makefile", "FLAGS=-DMOST=9 -DEVAL # -DLEAST");
    for (workspace, warning) in [
        (with(&[("p/init.yml", batch)]), "the least of its cases"),
        (
            with(&[("p/init.yml", lines)]),
            "a share for each right line",
        ),
        (
            hydro("checker_type: testlib\nchecker: c.cc", &[checker]),
            "it uses Hydro's `score`",
        ),
        (hydro("", &[("p/testdata/a3.in", "")]), "lacks its answer"),
        (hydro("", &[("p/testdata/a3.out", "")]), "has no input"),
        (
            tps(&[makefile, ("p/gen/sizes.h", "int a = MOST, b = LEAST;")]),
            "its macro `MOST` is not set",
        ),
        (
            sinol("sinol_expected_scores: {twi2.py: {}}", &[]),
            "there is no such solution",
        ),
    ] {
        let listed = workspace.judge("list p").exits(0).says(warning);
        assert_eq!(listed.stderr.matches("warning:").count(), 1, "{warning}");
    }
}
