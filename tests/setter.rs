//! `verify`, `gen`, `stress` and `new`, as a problem setter uses them.

mod common;

use std::fs;

use common::{Outcome, SUM_C, Workspace, column, has, repository};

const VALIDATOR: &str = "#include <stdio.h>\n#include <stdlib.h>\nint main(int n, char **v) { long a, b; if (scanf(\"%ld %ld\", &a, &b) == 2 && a >= 0 && b >= 0 && a <= (n > 1 ? atol(v[1]) : 999)) return 0; fputs(\"out of range\", stderr); return 1; }";
const GENERATOR: &str = "#include <stdio.h>\n#include <stdlib.h>\nint main(int n, char **v) { printf(\"%ld %ld\\n\", atol(v[2]), atol(v[1]) % 1000); }";
const SETTINGS: &str = r#"
reference = "submissions/accepted/sum.c"
validator = "valid.c"
generator = "gen.c"
groups = [
    { name = "small", points = 30, validator_args = ["9"] },
    { name = "large", points = 70 },
]
[generate]
"small/1" = "5 3"
"large/1" = "6 500"
"#;

/// A sound problem, `problems/p`, whose wrong solution fails from 12 up.
fn sound() -> Workspace {
    let workspace = Workspace::new();
    workspace
        .write("problems/p/problem.toml", SETTINGS)
        .write("problems/p/valid.c", VALIDATOR)
        .write("problems/p/gen.c", GENERATOR);
    workspace.write("problems/p/submissions/accepted/sum.c", SUM_C);
    workspace.write(
        "problems/p/submissions/wrong_answer/small.c",
        SUM_C.replace("a + b", "a % 12 + b"),
    );
    workspace.judge("gen p").exits(0).says("2 tests written");
    workspace
}

fn add_settings(workspace: &Workspace, before: &str, after: &str) {
    workspace.write(
        "problems/p/problem.toml",
        format!("{before}\n{SETTINGS}\n{after}"),
    );
}

#[test]
fn a_new_problem_passes_strict_verification_at_once() {
    if has("g++") {
        let workspace = Workspace::new();
        workspace.judge("new maze").exits(0);
        workspace
            .judge("verify --strict")
            .exits(0)
            .says("suggested time limit");
        workspace.judge("new maze").exits(2).says("exists already");
    }
}

#[test]
fn verify_reports_every_fault_in_one_run() {
    let workspace = sound();
    workspace.judge("verify --strict").exits(0);
    workspace
        .write("problems/p/small/big.in", "10 1\n")
        .write("problems/p/small/big.ans", "12\n");
    workspace
        .write("problems/p/large/1.in", "1 1\n")
        .write("problems/p/large/1.ans", "2\n");
    workspace
        .write("problems/p/submissions/run_time_error/fine.c", SUM_C)
        .write("problems/p/submissions/accepted/broken.c", "?");
    workspace.write("problems/q/problem.toml", "titel = 1");
    (workspace.judge("verify").exits(1))
        .says("small/big: the input is invalid under 9: the validator valid.c ended with exit code 1: out of range")
        .says("large/1: the input differs from what its generator gives")
        .says("accepted/sum.c: expected AC, but small/big is WA")
        .says("run_time_error/fine.c: expected AC or RTE")
        .says("accepted/broken.c: it does not compile")
        .says("did you mean `title`");
    workspace.judge("verify q").exits(2);
}

#[test]
fn verify_holds_submissions_to_stated_scores_and_group_verdicts() {
    let workspace = sound();
    let expect = |entry: &str| {
        add_settings(
            &workspace,
            "",
            &format!("[expect.'wrong_answer/small.c']\n{entry}"),
        )
    };
    expect("score = [20, 30]\ngroups = { small = 'AC', large = ['WA', 'TLE'] }");
    workspace.judge("verify").exits(0);
    expect("score = 70\ngroups = { small = 'WA' }");
    workspace
        .judge("verify")
        .exits(1)
        .says("expected a score of 70, but it gets 30")
        .says("expected WA in small, but it gets AC");
}

#[test]
fn verify_catches_a_checker_that_accepts_junk_crashes_or_rejects_the_answer() {
    let workspace = sound();
    add_settings(&workspace, "checker = 'check.c'", "");
    for (body, words) in [
        ("return 0;", "the checker accepts junk"),
        ("return 1;", "the stored answer fails the checker"),
        (
            "long a, b; if (fscanf(fopen(v[2], \"r\"), \"%ld\", &a) == EOF) abort(); fscanf(fopen(v[3], \"r\"), \"%ld\", &b); return a != b;",
            "the checker fails on an empty output",
        ),
    ] {
        workspace.write(
            "problems/p/check.c",
            format!(
                "#include <stdio.h>\n#include <stdlib.h>\nint main(int n, char **v) {{ {body} }}"
            ),
        );
        workspace.judge("verify").exits(1).says(words);
    }
}

#[test]
fn warnings_fail_only_when_strict() {
    let workspace = sound();
    workspace
        .write("problems/p/large/copy.in", "3 5\n")
        .write("problems/p/large/copy.ans", "8 \n");
    let busy = |milliseconds: u32| {
        format!(
            "#include <time.h>\n{}",
            SUM_C.replace(
                "printf",
                &format!("while (a > 99 && clock() < {milliseconds}000) {{}} printf")
            )
        )
    };
    workspace
        .write("problems/p/submissions/accepted/slow.c", busy(600))
        .write(
            "problems/p/submissions/time_limit_exceeded/close.c",
            busy(1100),
        );
    workspace.write("problems/p/submissions/accepted/a.unknown", "");
    workspace.write("problems/p/submissions/loose.c", SUM_C);
    add_settings(&workspace, "time_limit = 1", "");
    (workspace.judge("verify").exits(0))
        .says("its input is a duplicate of large/copy")
        .says("stray whitespace in the answer: line 1 ends in a space")
        .says("slow.c: it is near the time limit")
        .says("close.c: it is barely over the time limit")
        .says("loose.c: nothing is expected of it")
        .says("a.unknown: skipped");
    workspace.judge("verify --strict").exits(1);
    workspace.write(
        "problems/p/problem.toml",
        SETTINGS.replace("\"small/1\" = \"5 3\"", ""),
    );
    workspace
        .judge("verify --test small/1")
        .says("small/1: it was generated, but")
        .says("not every test ran");
}

#[test]
fn after_an_edit_only_what_it_touched_runs_again_and_run_never_uses_the_cache() {
    let workspace = sound();
    let cached = |line: &str| {
        let report = workspace.json(line).report();
        report["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(|result| column(&result["tests"], "cached").replace("null", "no"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    assert_eq!(cached("verify"), "no no, no no");
    assert_eq!(cached("verify"), "true true, true true");
    assert_eq!(
        column(&workspace.json("verify").report()["checks"], "cached"),
        "2 2 2"
    );
    assert_eq!(cached("run p"), "no no");
    workspace.write("problems/p/small/1.ans", "8\n\n");
    assert_eq!(cached("verify"), "true no, true no");
    workspace.write(
        "problems/p/submissions/accepted/sum.c",
        format!("{SUM_C}// edited"),
    );
    assert_eq!(cached("verify"), "no no, true true");
    assert_eq!(cached("verify --time-limit 3"), "no no, no no");
    assert_eq!(cached("verify --no-cache"), "no no, no no");
    add_settings(&workspace, "checker = 'check.c'", "");
    workspace
        .write("problems/p/check.c", "int main(void) { return 3; }")
        .judge("verify");
    assert_eq!(cached("verify"), "no no, no no");
}

#[test]
fn the_shards_together_do_the_whole_work_once() {
    let workspace = sound();
    let work = |line: &str| {
        let report = workspace.json(line).exits(0).report();
        report["checks"]
            .as_array()
            .unwrap()
            .iter()
            .map(|check| check["count"].as_u64().unwrap())
            .sum::<u64>()
    };
    assert_eq!(
        [1, 2, 3].map(|shard| work(&format!("verify --shard {shard}/3"))),
        [2, 2, 2]
    );
    assert_eq!(work("verify"), 6);
    workspace.judge("verify --shard 4/3").exits(2);
}

#[test]
fn a_baseline_lists_changes_and_fails_on_a_regression() {
    let workspace = sound();
    workspace.judge("verify --report old.json").exits(0);
    workspace
        .judge("verify --baseline old.json")
        .exits(0)
        .says("0 changes");
    workspace.write(
        "problems/p/submissions/wrong_answer/small.c",
        SUM_C.replace("a + b", "0L"),
    );
    workspace
        .judge("verify --baseline old.json")
        .exits(1)
        .says("regression: p: wrong_answer/small.c: score 30 → 0")
        .says("test small/1 AC → WA");
    workspace
        .write("old.json", "{}")
        .judge("verify --baseline old.json")
        .exits(2)
        .says("not a JSON report");
}

#[test]
fn ci_gets_junit_a_summary_and_annotations() {
    let workspace = sound();
    workspace.write(
        "problems/p/submissions/accepted/a,<b>.c",
        SUM_C.replace("a + b", "0L"),
    );
    let mut command = workspace.command(["verify", "--report", "junit.xml"]);
    command
        .env("GITHUB_ACTIONS", "true")
        .env("GITHUB_STEP_SUMMARY", workspace.path("summary.md"))
        .env_remove("GITHUB_WORKSPACE");
    Outcome::of(&mut command).exits(1).says(
        "\n::error file=problems/p/submissions/accepted/a%2C<b>.c,title=submissions::p: accepted/",
    );
    assert!(workspace.read("summary.md").contains("NOT as expected"));
    let junit = workspace.read("junit.xml");
    assert!(
        junit.contains(r#"tests="5""#)
            && junit.contains(r#"failures="1""#)
            && junit.contains("a,&lt;b&gt;.c"),
        "{junit}"
    );
}

#[test]
fn gen_replaces_its_own_tests_but_never_a_persons() {
    let workspace = sound();
    workspace
        .write("problems/p/small/1.in", "4 4\n")
        .write("problems/p/small/mine.in", "1 2\n");
    workspace.write(
        "problems/p/problem.toml",
        SETTINGS.replace("6 500", "7 600"),
    );
    workspace
        .judge("gen p")
        .exits(1)
        .says("small/1.in was written or edited by hand");
    let files = ["small/1.in", "small/mine.ans", "large/1.in", "large/1.ans"]
        .map(|file| workspace.read(format!("problems/p/{file}")));
    assert_eq!(files, ["4 4\n", "3\n", "600 7\n", "607\n"]);
    workspace
        .write(
            "problems/p/problem.toml",
            SETTINGS.replace("6 500", "7 1000"),
        )
        .judge("gen p --test 'large/*'")
        .exits(1)
        .says("invalid");
    workspace
        .write("problems/p/gen.c", "int main(void) { return 9; }")
        .judge("gen p")
        .exits(3)
        .says("the generator gen.c 5 3 ended with exit code 9");
    assert_eq!(workspace.read("problems/p/large/1.in"), "600 7\n");
}

#[test]
fn gen_reproduces_the_bundled_tests_byte_for_byte() {
    let workspace = Workspace::new();
    workspace
        .copy("problems", "problems")
        .copy("testdata", "testdata")
        .write("judge.toml", "");
    for problem in ["akcija", "calcetines", "decathlon", "zapallos"] {
        let record = workspace.read(format!("testdata/{problem}/.generated"));
        let files: Vec<String> = record
            .lines()
            .map(|line| format!("testdata/{problem}/{}", line.split(' ').next().unwrap()))
            .collect();
        files
            .iter()
            .for_each(|file| fs::remove_file(workspace.path(file)).unwrap());
        workspace
            .judge(&format!("run {problem}"))
            .exits(2)
            .says("run `judge gen`");
        workspace.judge(&format!("gen {problem}")).exits(0);
        for file in files {
            assert!(
                fs::read(workspace.path(&file)).unwrap() == fs::read(repository(&file)).unwrap(),
                "{file}"
            );
        }
    }
}

#[test]
fn stress_shrinks_by_numbers_with_only_a_generator_and_a_validator_and_saves_the_test() {
    let workspace = sound();
    let line = "stress p problems/p/submissions/wrong_answer/small.c --seed 500 --save large/found";
    assert_eq!(
        workspace.json(line).exits(1).report()["failure"]["output"],
        "0\n"
    );
    assert_eq!(
        [
            workspace.read("problems/p/large/found.in"),
            workspace.read("problems/p/large/found.ans")
        ],
        ["12 0\n", "12\n"]
    );
    workspace
        .judge(line)
        .exits(2)
        .says("there is a test large/found already");
    workspace
        .judge("stress p problems/p/submissions/accepted/sum.c --count 50")
        .exits(0)
        .says("No failure on 50 inputs");
}

#[test]
fn stress_brings_every_bundled_wrong_answer_down_to_paper_size() {
    if !["g++", "python3", "node", "go"].into_iter().all(has) {
        return;
    }
    let workspace = Workspace::new();
    for problem in fs::read_dir(repository("problems"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        for source in fs::read_dir(problem.join("submissions/wrong_answer"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            let line = format!(
                "stress {} {} --duration 300s",
                problem.display(),
                source.display()
            );
            let report = workspace.json(&line).exits(1).report();
            let input = report["failure"]["input"].as_str().unwrap();
            assert!(
                input.split_whitespace().count() <= 40,
                "{}: {input}",
                source.display()
            );
        }
    }
}

#[test]
fn stress_takes_a_contestants_own_generator_and_reference() {
    let workspace = Workspace::with_sum();
    workspace
        .write("gen.c", GENERATOR)
        .write("bad.c", SUM_C.replace("a + b", "a % 3 + b"));
    workspace.write(
        "same.c",
        "int puts(const char *); int main(void) { puts(\"1 2\"); }",
    );
    workspace
        .judge("stress p bad.c")
        .exits(2)
        .says("--generator FILE");
    workspace
        .judge("stress p bad.c --generator gen.c")
        .exits(2)
        .says("--reference FILE");
    let line = "stress p bad.c --reference sum.c --generator";
    workspace
        .judge(&format!("{line} gen.c"))
        .exits(1)
        .says("size 3")
        .never_says("shrunk");
    workspace
        .judge(&format!("{line} same.c --count 9"))
        .exits(0)
        .says("9 inputs (1 distinct)");
    workspace
        .write("p/problem.toml", "checker = 'no.c'")
        .write("p/no.c", "int main(void) { return 1; }");
    workspace
        .judge(&format!("{line} gen.c"))
        .exits(3)
        .says("the reference's own output fails the checker");
}

#[test]
fn verify_names_a_generator_that_cannot_repeat_itself() {
    let workspace = sound();
    let clock = "#include <time.h>\n#include <stdio.h>\nint main(void) { struct timespec t; timespec_get(&t, TIME_UTC); printf(\"1 %ld\\n\", t.tv_nsec); }";
    workspace
        .write("problems/p/gen.c", clock)
        .judge("verify")
        .exits(1)
        .says("another input each time");
}

#[test]
fn verify_prints_a_fault_of_many_tests_briefly_and_overlooks_no_problem() {
    let workspace = sound();
    for number in 1..=9 {
        workspace
            .write(format!("beside/{number}.in"), format!("{number} \n"))
            .write(format!("beside/{number}.ans"), "1\n");
    }
    workspace.write("beside/problem.toml", "");
    workspace
        .judge("verify")
        .exits(0)
        .says("2 problems")
        .says("and 6 more like it");
    workspace.json("verify").says("beside/9.in");
    Outcome::of(
        workspace
            .command(["gen"])
            .current_dir(workspace.path("problems/p")),
    )
    .exits(0)
    .says("2 unchanged");
}
