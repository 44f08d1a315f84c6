//! What the queue promises.

use std::process::Command;

use futures_util::StreamExt;
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::cluster::Cluster;
use crate::common::{Outcome, SUM_C, Workspace, column, has, repository, skipped};

/// A problem under a root, and a class in which `slow` contestants' tests take `pause_ms` each.
pub fn course(slow: usize, pause_ms: u32) -> Workspace {
    let course = Workspace::new();
    course
        .write(
            "judge.toml",
            "time_limit = 5\n[languages.c]\nflags = ['-DSIGN=+']",
        )
        .write("problems/sum/problem.toml", "");
    for number in 1..=2 {
        course
            .write(format!("testdata/sum/{number}.in"), format!("{number} 1\n"))
            .write(
                format!("testdata/sum/{number}.ans"),
                format!("{}\n", number + 1),
            );
    }
    for number in 0..slow {
        let source = SUM_C
            .replace("printf", &format!("usleep({pause_ms}00{number}); printf"))
            .replace("a + b", "a SIGN b");
        course.write(
            format!("class/slow {number}/sum.c"),
            format!("#include <unistd.h>\n{source}"),
        );
    }
    course
}

/// A report without what differs from one run to the next.
fn essence(report: &Value) -> Value {
    let kept = [
        "contestant",
        "problem",
        "submission",
        "language",
        "verdict",
        "score",
        "max_score",
        "source_hash",
        "tests_hash",
        "limits",
        "compiler",
    ];
    let result = |result: &Value| {
        json!([
            kept.map(|field| &result[field]),
            column(&result["tests"], "verdict"),
            column(&result["tests"], "message")
        ])
    };
    json!([
        report["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(result)
            .collect::<Vec<_>>(),
        report["scoreboard"]
    ])
}

/// Checks that the queue gave what a local run gives, and returns the workers' names.
fn same_as_local(queued: Outcome, course: &Workspace) -> String {
    let report = queued.exits(0).report();
    assert_eq!(
        essence(&report),
        essence(&course.json("grade class").exits(0).report())
    );
    column(&report["results"], "worker")
}

#[test]
fn workers_give_what_a_local_run_gives_and_two_runs_do_not_mix() {
    if !has("nats-server") {
        return;
    }
    let cluster = Cluster::start(&[]);
    let _workers = [cluster.worker("one"), cluster.worker("two")];
    let (first, second) = (course(3, 0), course(2, 0));
    first
        .write("class/b/sum.c", "?")
        .write("class/c/sum/main.c", "#include \"all.h\"")
        .write("class/c/sum/all.h", SUM_C)
        .write("class/d/sum.c", "?");
    second.write("testdata/sum/2.ans", "other\n");
    let runs = [cluster.grade(&first, &[]), cluster.grade(&second, &[])];
    for (run, course) in runs.into_iter().zip([first, second]) {
        assert!(
            same_as_local(run.finish(), &course)
                .split(' ')
                .all(|worker| ["one", "two"].contains(&worker))
        );
    }
}

#[test]
fn arguments_files_and_unit_tests_are_judged_by_workers_as_they_are_here() {
    if !has("nats-server") || !crate::common::has_unit_test_frameworks() {
        return;
    }
    let cluster = Cluster::start(&[]);
    let _worker = cluster.worker("one");
    let course = Workspace::new();
    for kind in ["contains", "files", "pytest", "junit"] {
        let example = format!("examples/problems/{kind}");
        course.copy(&example, &format!("problems/{kind}"));
        for folder in ["accepted", "wrong_answer"] {
            let work = format!("{example}/submissions/{folder}");
            course.copy(&work, &format!("class/{folder}/{kind}"));
        }
    }
    let queued = cluster.grade(&course, &[]).finish();
    assert_eq!(queued.totals(), "accepted=400, wrong_answer=170");
    same_as_local(queued, &course);
}

#[test]
fn a_killed_workers_job_goes_to_another_and_a_long_job_keeps_its_lease() {
    if !has("nats-server") {
        return;
    }
    let (cluster, course) = (Cluster::start(&[]), course(1, 3500));
    let doomed = cluster.worker("doomed");
    let run = cluster.grade(&course, &[]);
    doomed.wait_until_busy();
    drop(doomed);
    let heirs = [cluster.worker("heir"), cluster.worker("heir")];
    assert_eq!(same_as_local(run.finish(), &course), "heir");
    assert_eq!(
        heirs
            .iter()
            .filter(|heir| heir.files.cache.path().join("builds-1").exists())
            .count(),
        1
    );
}

#[test]
fn the_server_can_restart_in_the_middle() {
    if !has("nats-server") {
        return;
    }
    let (mut cluster, course) = (Cluster::start(&[]), course(4, 400));
    let worker = cluster.worker("w");
    let run = cluster.grade(&course, &[]);
    worker.wait_for("try 1: AC");
    cluster.restart();
    assert_eq!(same_as_local(run.finish(), &course), "w w w w");
}

#[test]
fn a_killed_grade_picks_up_its_results_and_sigterm_lets_a_job_finish() {
    if !has("nats-server") {
        return;
    }
    let (cluster, course) = (Cluster::start(&[]), course(1, 700));
    let worker = cluster.worker("w");
    let run = cluster.grade(&course, &[]);
    worker.wait_until_busy();
    drop(run);
    worker.signal(Signal::TERM);
    worker.finish().exits(0).says("try 1: AC");
    assert_eq!(
        same_as_local(cluster.grade(&course, &[]).finish(), &course),
        "w"
    );
}

#[test]
fn a_job_that_keeps_failing_is_a_judge_error_after_three_tries() {
    if !has("nats-server") {
        return;
    }
    let (cluster, course) = (Cluster::start(&[]), course(1, 4000));
    let run = cluster.grade(&course, &[]);
    for _ in 0..3 {
        cluster.worker("doomed").wait_until_busy();
    }
    let last = cluster.worker("last");
    run.finish().exits(3).says("given up after 3 tries");

    course
        .write("class/slow 0/sum.c", SUM_C)
        .write("problems/sum/problem.toml", "checker = 'c.c'")
        .write("problems/sum/c.c", "int main(void) { return 3; }");
    assert_eq!(
        cluster.grade(&course, &[]).finish().exits(3).verdicts(),
        "JE"
    );
    assert_eq!(last.log().matches(": JE").count(), 3);
}

#[test]
fn grade_says_when_no_worker_is_alive_or_has_the_language() {
    if !has("nats-server") {
        return;
    }
    let (cluster, course) = (Cluster::start(&[]), course(1, 0));
    cluster
        .grade(&course, &["--queue-timeout", "1s"])
        .finish()
        .exits(3)
        .says("no worker is alive");
    let lacking = cluster.worker_with(
        "lacking",
        "[languages.c]\ntool = ['no-such-cc']",
        &["--queue", &cluster.url()],
    );
    let run = cluster.grade(&course, &[]);
    run.wait_for("no worker ");
    let _able = cluster.worker("able");
    assert_eq!(same_as_local(run.finish(), &course), "able");
    assert!(!lacking.log().contains("try"));
}

#[test]
fn a_bad_message_is_answered_with_an_error_and_everything_expires() {
    if !has("nats-server") {
        return;
    }
    let cluster = Cluster::start(&[]);
    let _worker = cluster.worker("w");
    let job = |problem: &str, more: &str| {
        format!(
            r#"{{"version": 1, "problem": "{}", "source": {{"name": "a.c", "text": ""}}{more}}}"#,
            problem.repeat(64)
        )
    };
    let cases = [
        ("not JSON".to_owned(), "not JSON"),
        (r#"{"version": 2}"#.to_owned(), "version"),
        (" ".repeat(600_000), "at most 512 KiB"),
        (
            job("a", r#", "isolation": "none""#),
            "unknown field `isolation`",
        ),
        (job("a", ""), "not in the store"),
        (job("b", ""), "does not have the hash"),
    ];
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
        .block_on(async {
            let client = async_nats::connect(cluster.url()).await.unwrap();
            let context = async_nats::jetstream::new(client.clone());
            context
                .get_object_store("judge-files")
                .await
                .unwrap()
                .put(&*"b".repeat(64), &mut &b"forged"[..])
                .await
                .unwrap();
            let mut replies = client.subscribe("judge.v1.results.test.*").await.unwrap();
            for (id, (payload, words)) in cases.into_iter().enumerate() {
                context
                    .publish(format!("judge.v1.jobs.c.test.{id}"), payload.into())
                    .await
                    .unwrap()
                    .await
                    .unwrap();
                let reply =
                    tokio::time::timeout(std::time::Duration::from_secs(240), replies.next())
                        .await
                        .unwrap()
                        .unwrap();
                let reply: Value = serde_json::from_slice(&reply.payload).unwrap();
                assert!(reply["error"].as_str().unwrap().contains(words), "{reply}");
            }
            for stream in ["JUDGE_JOBS", "JUDGE_RESULTS", "OBJ_judge-files"] {
                assert_eq!(
                    context
                        .get_stream(stream)
                        .await
                        .unwrap()
                        .cached_info()
                        .config
                        .max_age
                        .as_secs(),
                    7 * 24 * 3600
                );
            }
        });
}

#[test]
fn the_website_example_receives_a_verdict_even_one_too_large_for_a_message() {
    let has_library = || {
        Command::new("python3")
            .args(["-c", "import nats"])
            .output()
            .is_ok_and(|output| output.status.success())
    };
    if !has("nats-server") || !(has_library() || skipped("nats-py is not installed")) {
        return;
    }
    let (cluster, site) = (Cluster::start(&[]), Workspace::with_sum());
    let _worker = cluster.worker("w");
    let submit = |source: &str| {
        site.zip("p", "p.zip");
        let mut command = Command::new("python3");
        Outcome::of(
            command
                .arg(repository("examples/website/submit.py"))
                .args([&cluster.url(), "p.zip", source, "c"])
                .current_dir(site.path("")),
        )
        .exits(0)
    };
    submit("sum.c").says("AC 100/100 by w");
    for number in 2..600 {
        site.write(format!("p/{number}.in"), "")
            .write(format!("p/{number}.ans"), "");
    }
    site.write(
        "loud.c",
        "#include <stdio.h>\nint main(void) { fprintf(stderr, \"%01000d\", 0); return 1; }",
    );
    submit("loud.c").says("RTE 0/100 by w");
}

#[test]
fn workers_judge_on_the_very_tests_that_were_built_for_a_linked_package() {
    if !has("nats-server") || !has("python3") {
        return;
    }
    let cluster = Cluster::start(&[]);
    let _workers = [cluster.worker("one"), cluster.worker("two")];
    let course = Workspace::new();
    course
        .write("judge.toml", "")
        .write("problems/sum/task.yaml", "infile: ''\noutfile: ''")
        .write("problems/sum/gen/GEN", "1\n2\n")
        .write("problems/sum/sol/solution.c", SUM_C)
        .write("shared/clock.py", "import time\nprint(time.time_ns(), 1)")
        .write("problems/echo/task.yaml", "infile: ''\noutfile: ''")
        .write("problems/echo/gen/GEN", "1 2\n")
        .write("problems/echo/sol/solution.c", SUM_C)
        .write("problems/pla/prog/plaingen.py", "import time\nopen(f'pla1a{time.time_ns()}.in', 'w').write('1 2')")
        .write("problems/pla/prog/pla.c", SUM_C)
        .write("problems/framed/problem.json", r#"{"name": "framed", "type": "Batch", "time_limit": 2, "memory_limit": 64, "has_grader": false, "has_checker": false}"#)
        .write("problems/framed/subtasks.json", r#"{"subtasks": {"all": {"score": 100}}}"#)
        .write("problems/framed/solutions.json", r#"{"a.c": {"verdict": "model_solution"}}"#)
        .write("problems/framed/solution/a.c", SUM_C)
        .write("problems/framed/gen/data.py", "print('@subtask all\\nmanual 1.in')")
        .write("problems/framed/gen/manual/1.in", "2\n")
        .write("problems/framed/gen/input.header", "1\n")
        .write("class/a/pla.c", SUM_C)
        .write("class/a/framed.c", SUM_C)
        .write("class/a/echo.c", SUM_C)
        .write("class/a/sum.c", SUM_C)
        .write("class/b/sum.c", SUM_C.replace("a + b", "a - b"));
    for (link, target) in [
        ("gen/generator.py", "../../../shared/clock.py"),
        ("../echo/gen/generator", "/bin/echo"),
        ("top", "../.."),
        ("self", "."),
    ] {
        std::os::unix::fs::symlink(target, course.path("problems/sum").join(link)).unwrap();
    }
    same_as_local(cluster.grade(&course, &[]).finish(), &course);
}
