//! `run`, `check`, `solve` and `list`, as a contestant uses them.

mod common;

use std::fs::File;
use std::process::Stdio;

use common::{Outcome, SUM_C, Workspace, column, repository};

const PROBLEMS: [&str; 4] = ["akcija", "calcetines", "decathlon", "zapallos"];

fn at_the_root(line: &str) -> Outcome {
    Outcome::of(
        Workspace::new()
            .command(line.split(' '))
            .current_dir(repository("")),
    )
}

/// Adds two numbers, wrongly if the first is 7.
const WRONG_ON_SEVEN: &str = "#include <stdio.h>\nint main(void) { int a, b; scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", a + b + (a == 7)); }";

fn with_groups() -> Workspace {
    let workspace = Workspace::new();
    for (name, first) in [
        ("sample/1", 1),
        ("a/1", 2),
        ("a/2", 7),
        ("b/1", 3),
        ("c/2", 7),
        ("c/10", 4),
    ] {
        workspace
            .write(format!("p/{name}.in"), format!("{first} 1\n"))
            .write(format!("p/{name}.ans"), format!("{}\n", first + 1));
    }
    let groups = r#"groups = [
        { name = "a", points = 10 },
        { name = "b", points = 20, depends_on = ["a"] },
        { name = "c", points = 60, tests = ["b/*", "c/*", "sample/*"], scoring = "sum" },
    ]"#;
    workspace
        .write("p/problem.toml", groups)
        .write("wrong.c", WRONG_ON_SEVEN)
        .write("sum.c", SUM_C);
    workspace
}

#[test]
fn each_reference_solver_gets_every_point() {
    for (problem, points) in PROBLEMS.into_iter().zip([110, 100, 100, 100]) {
        let outcome = at_the_root(&format!("run problems/{problem} --format json")).exits(0);
        let result = outcome.result();
        assert_eq!(
            (result["score"].as_f64(), &result["submission"]),
            (Some(points.into()), &format!("builtin:{problem}").into())
        );
        assert!(result["tests"].as_array().unwrap().len() >= 20);
        assert_eq!(outcome.report()["schema"], 1);
    }
}

#[test]
fn groups_score_with_dependencies_and_a_shared_test_runs_once() {
    let result = with_groups().json("run p wrong.c").exits(1).result();
    assert_eq!(
        column(&result["tests"], "name"),
        "sample/1 a/1 a/2 b/1 c/2 c/10"
    );
    assert_eq!(column(&result["tests"], "verdict"), "AC AC WA AC WA AC");
    assert_eq!(column(&result["groups"], "score"), "0.0 0.0 40.0");
    assert_eq!(
        (&result["verdict"], &result["max_score"]),
        (&"WA".into(), &90.0.into())
    );
}

#[test]
fn fail_fast_skips_the_same_tests_with_any_number_of_workers() {
    let workspace = with_groups();
    for jobs in [1, 6] {
        let result = workspace
            .json(&format!("run p wrong.c --fail-fast -j {jobs}"))
            .exits(1)
            .result();
        assert_eq!(
            column(&result["tests"], "verdict"),
            "AC AC WA SKIP SKIP SKIP"
        );
    }
}

#[test]
fn a_glob_selects_tests_and_several_submissions_keep_their_order() {
    let workspace = with_groups();
    assert_eq!(
        column(
            &workspace
                .json("run p wrong.c --test 'b/*' --test a/1")
                .exits(0)
                .result()["tests"],
            "name"
        ),
        "a/1 b/1"
    );
    workspace
        .judge("run p sum.c --test nothing")
        .exits(2)
        .says("matches no test");
    assert_eq!(
        workspace
            .json("run p wrong.c sum.c wrong.c")
            .exits(1)
            .verdicts(),
        "WA AC WA"
    );
}

#[test]
fn a_failure_is_explained_and_no_control_character_reaches_the_terminal() {
    let workspace = Workspace::with_sum();
    workspace.write(
        "wrong.c",
        "#include <stdio.h>\nint main(void) { puts(\"4\\033[2J\"); }",
    );
    workspace.write("crash.c", "#include <stdio.h>\nint main(void) { fputs(\"\\033]0;x\\alast words\", stderr); return 3; }");
    workspace.write("bro\x1bken.c", "int main(void) { return undeclared; }");
    (workspace
        .judge("run p wrong.c crash.c 'bro\x1bken.c'")
        .exits(1))
    .says(r#"line 1, column 1: expected "42", found "4\x1b[2J""#)
    .says("- 1 | 42")
    .says("exit code 3")
    .says("last words")
    .says("undeclared")
    .says("isolation: ")
    .never_says("\x1b")
    .never_says("\x07");
}

#[test]
fn colour_can_be_forced_and_no_color_wins() {
    let workspace = Workspace::with_sum();
    let mut command = workspace.command(["run", "p", "sum.c"]);
    Outcome::of(command.env("CLICOLOR_FORCE", "1")).says("\x1b[");
    Outcome::of(command.env("NO_COLOR", "1")).never_says("\x1b");
}

#[test]
fn named_files_and_standard_streams_both_pass() {
    let workspace = Workspace::with_sum();
    workspace.write("p/2.in", "1 1\n").write("p/2.ans", "2\n");
    let with_files = "{ puts(\"debug\"); fflush(stdout); freopen(\"s.in\", \"r\", stdin); freopen(\"s.out\", \"a\", stdout); long a";
    workspace.write("files.c", SUM_C.replace("{ long a", with_files));
    workspace.judge("run p files.c").exits(1);
    workspace.write(
        "p/problem.toml",
        r#"io = { input = "s.in", output = "s.out" }"#,
    );
    workspace.judge("run p files.c sum.c -j1").exits(0);
}

#[test]
fn each_built_in_checker_draws_its_own_line() {
    let workspace = Workspace::new();
    workspace.write("in", "").write("ans", "Yes 0.3\n2\n");
    for (checker, output, code) in [
        (r#""tokens""#, "Yes\n0.3  2", 0),
        (r#""tokens""#, "yes 0.3 2", 1),
        (r#"{ kind = "tokens", ignore_case = true }"#, "YES 0.3 2", 0),
        (r#""lines""#, "Yes  0.3 \n2\n\n", 0),
        (r#""lines""#, "Yes 0.3 2", 1),
        (r#""exact""#, "Yes 0.3\n2\n", 0),
        (r#""exact""#, "Yes 0.3\n2", 1),
        (r#"{ kind = "float", tolerance = 0.1 }"#, "Yes 0.4 2.2", 0),
        (r#"{ kind = "float", absolute = 0.1 }"#, "Yes 0.4 2.2", 1),
        (r#"{ kind = "float", tolerance = 1e300 }"#, "Yes nan 2", 1),
    ] {
        workspace
            .write("p/problem.toml", format!("checker = {checker}"))
            .write("out", output);
        assert_eq!(
            workspace.judge("check p in out ans").code,
            Some(code),
            "{checker} {output:?}"
        );
    }
}

#[test]
fn check_takes_any_right_answer_and_asks_the_reference_when_none_is_given() {
    let workspace = Workspace::new();
    workspace
        .copy("problems/calcetines", "p")
        .write("in", "3 3\n1 2 0\n1 0 2\n1 0 8\n");
    for (output, code) in [("2 2 8", 0), ("2 0 10", 0), ("4 0 8", 1), ("", 1)] {
        workspace
            .write("out", output)
            .judge("check p in out")
            .exits(code);
    }
    workspace
        .write("out", "2 2 8")
        .write("ans", "2 2 2\n")
        .judge("check p in out ans")
        .exits(3)
        .says("stored answer is wrong");
    workspace
        .write("in", "junk")
        .judge("check p in out")
        .exits(2)
        .says("line 1");
}

#[test]
fn solve_answers_a_sample_and_refuses_bad_input_without_a_panic() {
    let workspace = Workspace::new();
    let solve = |problem: &str, input: &[u8]| {
        workspace.write("in", input);
        Outcome::of(
            workspace
                .command(["solve", problem])
                .stdin(File::open(workspace.path("in")).unwrap()),
        )
    };
    assert_eq!(
        solve("akcija", b"\xef\xbb\xbf3 1\r\n1 1\r\n1 1\r\n1 3")
            .exits(0)
            .stdout,
        "2 2\n"
    );
    for problem in PROBLEMS {
        for input in [
            &b""[..],
            b"1",
            b"99999999999999999999 1",
            b"-1 -1",
            b"\xff\0",
        ] {
            solve(problem, input)
                .exits(2)
                .says("standard input")
                .never_says("panicked");
        }
    }
    solve("akcia", b"").exits(2).says("did you mean `akcija`");
}

#[test]
fn list_shows_the_problems_or_one_problems_tests() {
    assert_eq!(
        column(
            &at_the_root("list --format json").exits(0).report()["problems"],
            "name"
        ),
        PROBLEMS.join(" ")
    );
    at_the_root("list akcija")
        .exits(0)
        .says("sample/1")
        .says("subtask6");
    at_the_root("run problems/akcia")
        .exits(2)
        .says("did you mean `akcija`");
}

#[test]
fn a_closed_pipe_is_no_panic_and_a_full_device_is_a_judge_error() {
    let workspace = Workspace::with_sum();
    for line in [
        "run p sum.c",
        "run p sum.c --format json",
        "list p",
        "completions bash",
        "man",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Outcome::of(workspace.command(line.split(' ')).stdout(writer))
                .exits(0)
                .stderr,
            "",
            "{line}"
        );
    }
    let full = Stdio::from(File::create("/dev/full").unwrap());
    Outcome::of(workspace.command(["run", "p", "sum.c"]).stdout(full))
        .exits(3)
        .says("No space left");
}

#[test]
fn every_report_format_is_written() {
    let workspace = with_groups();
    workspace.judge("run p wrong.c --report out/r.json --report out/r.xml --report out/r.csv --report out/r.MD").exits(1);
    assert!(workspace.read("out/r.json").contains(r#""verdict": "WA""#));
    assert!(
        workspace.read("out/r.xml").contains(r#"tests="6""#)
            && workspace.read("out/r.xml").contains(r#"failures="2""#)
    );
    assert!(workspace.read("out/r.csv").contains("p,wrong.c,a/2,WA,"));
    assert!(
        workspace
            .read("out/r.MD")
            .contains("| p | wrong.c | WA | 40/90 |")
    );
    workspace
        .judge("run p sum.c --report r.pdf")
        .exits(2)
        .says(".json");
}

#[test]
fn the_library_example_judges_a_submission() {
    // Cargo builds the examples, beside the binary, whenever it builds all the tests.
    let example = std::path::Path::new(common::JUDGE).with_file_name("examples/library");
    let workspace = with_groups();
    workspace
        .write("mine/a.c", workspace.read("wrong.c"))
        .zip("mine", "mine.zip");
    for submission in ["wrong.c", "mine.zip"] {
        let mut command = std::process::Command::new(&example);
        command
            .args([workspace.path("p"), workspace.path(submission)])
            .env("JUDGE_CACHE_DIR", workspace.cache.path());
        Outcome::of(&mut command)
            .exits(0)
            .says("WA a/2")
            .says("p: WA 40/90");
    }
}

#[test]
fn a_contestants_scratch_files_are_not_taken_for_tests() {
    let workspace = Workspace::with_sum();
    workspace
        .write("p/input.txt", "1 1\n")
        .write("p/a.in", "1 2\n");
    let programs = ["p/a.out", "p/sol", "p/1", "p/1850"];
    for program in programs {
        std::fs::copy("/bin/true", workspace.path(program)).unwrap();
    }
    workspace
        .judge("run p sum.c")
        .exits(2)
        .says("a.in: this input has no answer; add a.ans");
    workspace.write("p/a.exp", "3\n");
    (workspace.judge("run p sum.c").exits(0))
        .says("2 of 2 tests accepted")
        .says("input.txt: this input has no answer, so it is not a test");
    for program in programs {
        std::fs::remove_file(workspace.path(program)).unwrap();
    }
    workspace
        .zip("p", "p.zip")
        .judge("run p.zip sum.c")
        .exits(0)
        .says("p.zip/input.txt");
}

#[test]
fn common_slips_are_explained() {
    let workspace = Workspace::with_sum();
    workspace
        .judge("run p sun.c")
        .exits(2)
        .says("did you mean `sum.c`?");
    workspace.write("mine.c", "#include \"sum.c\"\n");
    (workspace.judge("run p mine.c").exits(1))
        .says("mine.c:1:")
        .says("mine.c is judged alone, without sum.c")
        .never_says("solution.c");
    workspace.write(
        "file.c",
        SUM_C.replace("printf(", "fprintf(fopen(\"sum.out\", \"w\"), "),
    );
    workspace
        .judge("run p file.c")
        .exits(1)
        .says("it printed nothing, and the file sum.out is not read");
    workspace
        .write("sum.c.txt", SUM_C)
        .judge("run p sum.c.txt")
        .exits(0);
}
