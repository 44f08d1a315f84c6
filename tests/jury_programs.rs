//! Checker and interactor programs, and the kinds of problem in `examples/`.

mod common;

use common::{Workspace, column, has, repository};

/// Does as its test's answer says: `CODE`, then a line for each of stdout, stderr and score.txt.
const PUPPET: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int main(int count, char **args) {
    char out[99], err[99], score[99];
    int code;
    FILE *answer = fopen(strstr(args[2], "answer") ? args[2] : args[3], "r");
    fscanf(answer, "%d\n%98[^\n]\n%98[^\n]\n%98[^\n]", &code, out, err, score);
    if (code == -1) abort();
    if (code == -2) pause();
    puts(out);
    fprintf(stderr, "%s\n", err);
    if (*score != '-') fputs(score, fopen(strcat(strcpy(out, args[3]), "score.txt"), "w"));
    return code;
}"#;

#[test]
fn a_checker_speaks_its_protocol_and_anything_else_is_a_judge_error() {
    let workspace = Workspace::with_sum();
    workspace.write("p/check.c", PUPPET);
    for (protocol, script, verdict, score, words) in [
        ("testlib", "0|-|ok fine|-", "AC", 100.0, "ok fine"),
        (
            "testlib",
            "1|-|wrong answer no|-",
            "WA",
            0.0,
            "wrong answer no",
        ),
        ("testlib", "7|-|points 0.25|-", "PA", 25.0, "points 0.25"),
        (
            "testlib",
            "3|-|FAIL bad answer|-",
            "JE",
            0.0,
            "exit code 3: FAIL bad answer",
        ),
        (
            "testlib",
            "-1|-|-|-",
            "JE",
            0.0,
            "the checker was killed by SIGABRT",
        ),
        (
            "testlib",
            "-2|-|-|-",
            "JE",
            0.0,
            "the checker was still running",
        ),
        ("kattis", "42|-|-|40", "PA", 40.0, ""),
        ("kattis", "42|-|-|140", "JE", 0.0, "140 points"),
        ("kattis", "43|-|no|-", "WA", 0.0, "no"),
        ("kattis", "0|-|-|-", "JE", 0.0, "exit code 0"),
        (
            "cms",
            "0|0.5|translate:partial|-",
            "PA",
            50.0,
            "partially correct",
        ),
        ("cms", "0|half|-|-", "JE", 0.0, "half"),
    ] {
        workspace.write("p/problem.toml", format!("jury_time_limit = 0.5\nchecker = {{ program = 'check.c', protocol = '{protocol}' }}"));
        let outcome = workspace
            .write("p/1.ans", script.replace('|', "\n"))
            .json("run p sum.c")
            .says(words);
        assert_eq!(
            (outcome.verdicts(), outcome.result()["score"].as_f64()),
            (verdict.to_owned(), Some(score)),
            "{script}"
        );
        outcome.exits(match verdict {
            "AC" => 0,
            "JE" => 3,
            _ => 1,
        });
    }
}

#[test]
fn a_python_checker_that_crashes_is_not_taken_to_reject() {
    if has("python3") {
        let workspace = Workspace::with_sum();
        workspace
            .write("p/problem.toml", "checker = 'check.py'")
            .write("p/check.py", "int('x')");
        workspace.judge("run p sum.c").exits(3).says("ValueError");
    }
}

#[test]
fn a_checkers_header_comes_from_the_include_path() {
    let workspace = Workspace::with_sum();
    workspace
        .write("p/problem.toml", "checker = 'check.c'")
        .write(
            "p/check.c",
            "#include \"testlib.h\"\nint main(void) { return VERDICT; }",
        );
    workspace
        .judge("run p sum.c")
        .exits(2)
        .says("`include` in judge.toml");
    workspace
        .write("judge.toml", "include = ['lib']")
        .write("lib/testlib.h", "#define VERDICT 0")
        .judge("run p sum.c")
        .exits(0);
    workspace
        .write("lib/testlib.h", "#define VERDICT 1")
        .judge("run p sum.c")
        .exits(1);
}

/// Sends its input's word, and accepts the reply 1. Told to, it then floods its peer.
const INTERACTOR: &str = r#"
#include <stdio.h>
#include <string.h>
int main(int count, char **args) {
    char word[99];
    int reply = 0;
    fscanf(fopen(args[1], "r"), "%98s", word);
    printf("%s\n", word);
    fflush(stdout);
    if (!strcmp(word, "broken")) return 1;
    scanf("%d", &reply);
    for (int i = 0; !strcmp(word, "flooded") && i < 1000000; i++) puts("more");
    return reply == 1 ? 42 : 43;
}"#;

const TALKER: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define IS(name) !strcmp(word, name)
int main(void) {
    char word[99];
    scanf("%98s", word);
    if (IS("leaves")) return 0;
    if (IS("crashes")) abort();
    printf("%d\n", !IS("rejected") && !IS("spins"));
    if (!IS("unflushed")) fflush(stdout);
    if (IS("rejected") || IS("unflushed") || IS("late")) if (getchar(), getchar() == EOF) abort();
    for (volatile long i = 0; IS("spins") && i < 20000000000; i++) {}
    for (int i = 0; IS("babbles") && i < 50000000; i++) puts("more");
}"#;

fn interactive() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("p/problem.toml", "time_limit = 0.5\noutput_limit = 1\ninteractor = { program = 'talk.c', protocol = 'kattis' }");
    workspace
        .write("p/talk.c", INTERACTOR)
        .write("talker.c", TALKER);
    workspace
}

#[test]
fn whoever_failed_first_decides() {
    let workspace = interactive();
    let cases = [
        ("babbles", "OLE"),
        ("broken", "JE"),
        ("crashes", "RTE"),
        ("fine", "AC"),
        ("flooded", "AC"),
        ("late", "RTE"),
        ("leaves", "WA"),
        ("rejected", "WA"),
        ("spins", "WA"),
        ("unflushed", "TLE"),
    ];
    for (word, _) in cases {
        workspace.write(format!("p/{word}.in"), word);
    }
    for line in ["run p talker.c", "run p talker.c --keep kept"] {
        assert_eq!(
            column(&workspace.json(line).exits(3).result()["tests"], "verdict"),
            cases.map(|case| case.1).join(" "),
            "{line}"
        );
    }
    assert_eq!(workspace.read("kept/fine.transcript"), "< fine\n> 1\n");
    assert!(
        workspace
            .read("kept/flooded.transcript")
            .ends_with("[cut at 1 MiB]\n")
    );
}

#[test]
fn a_race_ends_the_same_way_a_thousand_times_with_more_workers_than_cores() {
    let workspace = interactive();
    let cases = [
        ("rejected", "WA"),
        ("leaves", "WA"),
        ("crashes", "RTE"),
        ("late", "RTE"),
    ];
    for (word, _) in cases {
        for number in 0..1000 {
            workspace.write(format!("p/{word}/{number}.in"), word);
        }
    }
    for test in workspace.json("run p talker.c -j 6").exits(1).result()["tests"]
        .as_array()
        .unwrap()
    {
        let case = cases
            .iter()
            .find(|case| test["name"].as_str().unwrap().starts_with(case.0))
            .unwrap();
        assert_eq!(test["verdict"], case.1, "{test}");
    }
}

#[test]
fn a_cms_manager_talks_on_its_two_pipes_and_a_testlib_interactor_hands_on_to_the_checker() {
    let workspace = Workspace::with_sum();
    let manager = r#"#include <stdio.h>
        int main(int count, char **args) { int a, b, sum = 0; scanf("%d %d", &a, &b);
            FILE *to = fopen(args[2], "w"), *from = fopen(args[1], "r");
            fprintf(to, "%d %d\n", a, b); fflush(to); fscanf(from, "%d", &sum); puts(sum == a + b ? "0.5" : "0"); }"#;
    workspace.write("p/talk.c", manager).write(
        "p/problem.toml",
        "interactor = { program = 'talk.c', protocol = 'cms' }",
    );
    assert_eq!(workspace.json("run p sum.c").verdicts(), "PA");
    let relay = r#"#include <stdio.h>
        int main(int count, char **args) { int sum; puts("40 2"); fflush(stdout); scanf("%d", &sum); fprintf(fopen(args[2], "w"), "%d", sum); }"#;
    workspace
        .write("p/talk.c", relay)
        .write(
            "p/problem.toml",
            "interactor = 'talk.c'\nchecker = 'tokens'",
        )
        .judge("run p sum.c")
        .exits(0);
    workspace
        .write("p/1.ans", "43")
        .judge("run p sum.c")
        .exits(1)
        .says("expected \"43\"");
}

#[test]
fn keep_saves_outputs_by_test_name() {
    let workspace = Workspace::with_sum();
    workspace.judge("run p sum.c --keep kept").exits(0);
    assert_eq!(workspace.read("kept/1.out"), "42\n");
    workspace
        .judge("run p sum.c --keep p")
        .exits(2)
        .says("could overwrite");
    for _ in 0..2 {
        assert_eq!(
            workspace.judge("run p sum.c --keep p/out").exits(0).stderr,
            ""
        );
    }
}

#[test]
fn the_example_of_each_kind_verifies() {
    if has("python3") && has("g++") && common::has_unit_test_frameworks() {
        let workspace = Workspace::new();
        let report = workspace
            .json(&format!(
                "verify --strict {}",
                repository("examples/problems").display()
            ))
            .exits(0)
            .report();
        assert_eq!(
            column(&report["results"], "verdict"),
            "AC WA AC WA AC AC WA AC TLE WA AC WA AC WA AC WA AC PA AC WA AC WA AC WA"
        );
    }
}

#[test]
fn a_submission_may_be_named_like_the_grader() {
    if has("g++") {
        let workspace = Workspace::new();
        workspace.copy("examples/problems/grader", "p");
        let source = workspace.read("p/submissions/accepted/euclid.cpp");
        workspace
            .write("grader.cpp", source)
            .judge("run p grader.cpp")
            .exits(0);
    }
}

#[test]
fn outputs_may_come_as_a_zip_and_a_missing_one_scores_nothing() {
    if has("python3") {
        let workspace = Workspace::new();
        workspace
            .copy("examples/problems/output-only", "p")
            .write("mine/Output_02 (1).res", "2 3 5 7")
            .zip("mine", "mine.zip");
        let result = workspace
            .json("run p mine.zip")
            .exits(1)
            .says("no output was submitted")
            .result();
        assert_eq!(
            (column(&result["tests"], "verdict"), &result["score"]),
            ("WA AC".to_owned(), &50.0.into())
        );
    }
}
