//! Our own API.

use serde_json::{Value, json};

use crate::common::{SUM_C, Workspace, column, has, sum_if};
use crate::judge0::zip_of;
use crate::server::{Client, Server, root};

#[test]
fn a_result_is_that_of_the_json_report_and_its_progress_comes_as_events() {
    if !has("gcc") {
        return;
    }
    let workspace = root();
    let source = sum_if("(usleep(200000), a != 2)");
    let source = format!("#include <unistd.h>\n{source}");
    workspace.write("a.c", &source);
    let server = Server::start(&workspace, "-j1");
    let accepted = server.submit("", "sum", "a.c", &source).is(202);
    let events = server.get(&format!("{}/events", accepted.header("location")));
    assert_eq!(events.header("content-type"), "text/event-stream");
    let of_kind = |kind: &str| -> Value {
        let prefix = format!("event: {kind}\ndata: ");
        events
            .text
            .split("\n\n")
            .filter_map(|event| serde_json::from_str::<Value>(event.strip_prefix(&prefix)?).ok())
            .collect()
    };
    assert!(
        column(&of_kind("status"), "status").ends_with("running"),
        "{}",
        events.text
    );
    assert_eq!(
        (
            column(&of_kind("test"), "verdict"),
            column(&of_kind("test"), "done")
        ),
        ("AC WA AC".into(), "1 2 3".into())
    );
    let shown = server.get(accepted.header("location")).json();
    assert_eq!(
        (&shown["status"], &shown["id"], &of_kind("done")[0]),
        (&json!("done"), &accepted.json()["id"], &shown)
    );
    let local = workspace.json("run sum a.c").result();
    for field in [
        "problem",
        "submission",
        "language",
        "verdict",
        "score",
        "max_score",
        "limits",
        "compiler",
        "source_hash",
    ] {
        assert_eq!(shown["result"][field], local[field], "{field}");
    }
    assert!(
        server
            .get(&format!("{}/events", accepted.header("location")))
            .text
            .starts_with("event: done")
    );
    server
        .get("/metrics")
        .says("judge_submissions_total{kind=\"problem\",verdict=\"WA\"} 1\n")
        .says("judge_submission_seconds_bucket{le=\"+Inf\"} 1\n");
    Client::new(&server.address).get("/healthz").is(200);
}

#[test]
fn what_cannot_be_judged_is_refused_with_its_cause() {
    let workspace = root();
    workspace.write("problems/broken/problem.toml", "time_limit = [");
    let server = Server::start(&workspace, "");
    assert_eq!(
        column(&server.get("/api/v1/problems").json(), "name"),
        "sum"
    );
    server.process.wait_for("broken does not load");
    let large = " ".repeat(2 << 20);
    for (problem, name, text, status, words) in [
        ("sun", "a.sh", "", 404, "did you mean `sum`"),
        ("../problems/sum", "a.sh", "", 404, "no problem"),
        ("broken", "a.sh", "", 422, "problem.toml"),
        ("sum", "../a.sh", "", 422, "plain file name"),
        ("sum", "a.xyz", "?", 422, "\"a.xyz: "),
        ("sum", "a.zip", "?", 422, "not a readable zip"),
        ("sum", "a.sh", &large, 422, "at most 1 MiB"),
    ] {
        server
            .submit("", problem, name, text)
            .is(status)
            .says(words);
    }
    server
        .post(
            "/api/v1/submissions",
            &json!({"problem": "sum", "source": {"name": "a", "text": ""}, "language": "scripts"}),
        )
        .is(422);
    server
        .post("/api/v1/submissions", &json!({"problem": "sum"}))
        .is(400)
        .says("source");
    let unclear = json!({"problem": "sum", "source": {"name": "a.zip", "base64": zip_of(&[("a.sh", "true"), ("b.sh", "true")])}});
    assert_eq!(
        server
            .post("/api/v1/submissions?wait=true", &unclear)
            .json()["result"]["verdict"],
        "CE"
    );
    for path in [
        "/api/v1/submissions/x",
        "/api/v1/submissions/%ff/events",
        "/api/v1/nothing",
    ] {
        assert!(server.get(path).is(404).json()["error"].is_string());
    }
}

#[test]
fn problems_are_picked_up_as_they_are_added_edited_and_removed() {
    if !has("gcc") {
        return;
    }
    let workspace = root();
    let server = Server::start(&workspace, "");
    assert_eq!(server.judged("sum", "a.c", SUM_C)["verdict"], "AC");
    workspace.write("problems/sum/2.out", "9\n");
    assert_eq!(
        column(&server.judged("sum", "a.c", SUM_C)["tests"], "verdict"),
        "AC WA AC"
    );
    workspace.write("judge.toml", "time_limit = 7");
    assert_eq!(
        server.judged("sum", "a.c", SUM_C)["limits"]["time_ms"],
        7000.0
    );
    workspace.archive(
        "problems/packed.zip",
        &[
            ("problem.yaml", "name: Packed"),
            (".timelimit", "1"),
            ("data/secret/1.in", "1 2\n"),
            ("data/secret/1.ans", "3\n"),
        ],
    );
    std::fs::remove_dir_all(workspace.path("problems/sum")).unwrap();
    assert_eq!(
        column(&server.get("/api/v1/problems").json(), "title"),
        "Packed"
    );
    let zipped = json!({"problem": "packed", "source": {"name": "work.zip", "base64": zip_of(&[("a.c", "#include \"b.h\""), ("b.h", SUM_C)])}});
    assert_eq!(
        server.post("/api/v1/submissions?wait=true", &zipped).json()["result"]["verdict"],
        "AC"
    );
}

#[test]
fn a_log_in_a_problems_folder_changes_nothing_and_its_name_hides_no_edit() {
    let workspace = Workspace::new();
    workspace
        .add_sum("intro-c#")
        .write("problems/intro-c#/problem.toml", "");
    let server = Server::start(&workspace, "");
    let script = "read a b; sleep 0.2; echo $((a + b))";
    let reply = server.submit("", "intro-c#", "a.sh", script);
    let mut log = String::new();
    let is_judged_despite_the_log = || {
        log += "a line\n";
        workspace
            .write("problems/intro-c#/said.out", &log)
            .write("problems/intro-c#/submissions/build.log", &log)
            .write("problems/intro-c#/.server.log", &log);
        server.get(reply.header("location")).json()["result"]["verdict"] == "AC"
    };
    crate::common::process::until(is_judged_despite_the_log, || server.process.log());
    let log = server.process.log();
    assert_eq!(log.matches("said.out").count(), 1, "{log}");
    assert!(!log.contains("loaded again"), "{log}");
    workspace.write("problems/intro-c#/2.out", "9\n");
    assert_eq!(server.judged("intro-c#", "a.sh", script)["verdict"], "WA");
}

#[test]
fn an_edit_to_a_hidden_or_a_shared_header_or_to_settings_in_another_spelling_is_noticed() {
    if !has("gcc") {
        return;
    }
    let workspace = root();
    let checker =
        "#include \".own.h\"\n#include \"shared.h\"\nint main(void) { return OWN + SHARED; }";
    workspace
        .write("Judge.toml", "include = ['include']")
        .write("include/shared.h", "#define SHARED 0")
        .write("problems/sum/.own.h", "#define OWN 0")
        .write("problems/sum/check.c", checker)
        .write("problems/sum/problem.toml", "checker = 'check.c'");
    let server = Server::start(&workspace, "");
    let judged = || server.judged("sum", "a.sh", "true");
    assert_eq!(judged()["verdict"], "AC");
    workspace.write("problems/sum/.own.h", "#define OWN 1");
    assert_eq!(judged()["verdict"], "WA");
    workspace.write("include/shared.h", "#define SHARED -1");
    assert_eq!(judged()["verdict"], "AC");
    workspace.write("Judge.toml", "include = ['include']\ntime_limit = 7");
    assert_eq!(judged()["limits"]["time_ms"], 7000.0);
}

#[test]
fn a_problem_that_is_edited_during_judging_is_judged_as_it_then_is() {
    let workspace = root();
    let server = Server::start(&workspace, "-j1");
    let place = server
        .submit("", "sum", "a.sh", "read a b; sleep 0.4; echo $((a + b))")
        .header("location")
        .to_owned();
    crate::common::process::until(
        || server.get(&place).json()["status"] == "running",
        String::new,
    );
    workspace
        .write("problems/sum/0.in", "1 1\n")
        .write("problems/sum/0.out", "3\n");
    server.get(&format!("{place}/events"));
    assert_eq!(
        column(&server.get(&place).json()["result"]["tests"], "verdict"),
        "WA AC AC AC"
    );
}

#[test]
fn an_empty_root_has_the_bundled_problems_and_plain_folders_are_problems() {
    let workspace = Workspace::new();
    let server = Server::start(&workspace, "");
    assert_eq!(
        server
            .get("/api/v1/problems")
            .json()
            .as_array()
            .unwrap()
            .len(),
        4
    );
    assert_eq!(server.judged("akcija", "a.sh", "echo 0")["verdict"], "WA");
    workspace
        .write("one/1.in", "")
        .write("one/1.out", "")
        .write("notes/a.txt", "");
    assert_eq!(
        column(&server.get("/api/v1/problems").json(), "name"),
        "one"
    );
    std::os::unix::fs::symlink("one", workspace.path("linked")).unwrap();
    assert_eq!(server.judged("linked", "a.sh", "true")["problem"], "linked");
}
