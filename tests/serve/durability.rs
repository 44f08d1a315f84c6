//! Nothing that was accepted is lost, and nobody is starved.

use std::process::Command;

use rustix::process::Signal;
use serde_json::json;

use crate::common::process::until;
use crate::common::{JUDGE, Outcome, Workspace, has, skipped};
use crate::judge0::BASH;
use crate::server::{Server, TOKEN, program, root};

const UNIQUE: &str = "sleep 0.1; od -N8 -An /dev/urandom";

#[test]
fn after_kills_each_submission_has_one_result_that_never_changes() {
    let workspace = root();
    let mut server = Server::start(&workspace, "-j1");
    let tokens = Vec::from_iter((0..12).map(|_| server.enqueue(BASH, UNIQUE, json!({}))));
    let place = server
        .submit("", "sum", "a.sh", "read a b; echo $((a + b))")
        .header("location")
        .to_owned();
    let mut seen = Vec::new();
    for next in [1, 4, 7] {
        seen.push((next, server.finished(&tokens[next])));
        drop(server);
        server = Server::start(&workspace, "-j1");
        server.process.wait_for("taking up");
    }
    assert!(
        tokens
            .iter()
            .all(|token| server.finished(token)["status_id"] == 3)
    );
    assert!(
        seen.iter()
            .all(|(index, before)| server.finished(&tokens[*index]) == *before)
    );
    assert_eq!(server.get("/submissions").json()["meta"]["total_count"], 12);
    server
        .get(&format!("{place}/events"))
        .says("\"verdict\":\"AC\",\"score\":");
    Outcome::of(&mut Server::command(&workspace, ""))
        .exits(2)
        .says("another `judge serve`");
}

#[test]
fn a_restart_waits_for_a_lock_that_outlives_the_killed_server() {
    let workspace = root();
    drop(Server::start(&workspace, ""));
    // A child that the server had just forked holds the lock in the same way.
    let lock = std::fs::File::open(workspace.path(".judge-data/lock")).unwrap();
    lock.lock().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(500));
            drop(lock);
        });
        assert_eq!(Server::start(&workspace, "").get("/healthz").status, 200);
    });
}

#[test]
fn sigterm_finishes_what_was_accepted_and_a_second_leaves_it_for_later() {
    let workspace = root();
    let server = Server::start(&workspace, "-j1");
    let (client, tokens) = (
        server.client.clone(),
        [(); 3].map(|()| server.enqueue(BASH, "sleep 0.5", json!({}))),
    );
    let waiting = std::thread::spawn(move || client.run(BASH, "sleep 0.5; echo late", json!({})));
    until(
        || server.get("/submissions").json()["meta"]["total_count"] == 4,
        String::new,
    );
    server.process.signal(Signal::TERM);
    server.process.wait_for("stopping");
    server
        .post("/submissions", &program(BASH, "true", json!({})))
        .is(503)
        .says("stopping");
    assert_eq!(waiting.join().unwrap()["stdout"], "late\n");
    server.process.finish().exits(0);

    let server = Server::start(&workspace, "-j1");
    assert!(tokens.iter().all(|token| server.status_of(token) == 3));
    let slow = server.enqueue(BASH, "sleep 3", json!({}));
    server.process.signal(Signal::TERM);
    server.process.wait_for("stopping");
    server.process.signal(Signal::TERM);
    server
        .process
        .finish()
        .exits(0)
        .says("1 submission will be judged after the next start");
    assert_eq!(
        Server::start(&workspace, "").finished(&slow)["status_id"],
        3
    );
}

#[test]
fn a_flood_neither_starves_nor_locks_out_another_client() {
    let workspace = root();
    let server = Server::start(&workspace, "-j1 --max-queue 30");
    let (flood, other) = (
        server.with("x-judge-client", "flood"),
        server.with("x-forwarded-for", "127.0.0.9"),
    );
    let slow = |number| program(BASH, &format!("sleep 1 # {number}"), json!({}));
    let replies = Vec::from_iter((0..60).map(|number| flood.post("/submissions", &slow(number))));
    let refused = replies.iter().find(|reply| reply.status != 201).unwrap();
    assert_eq!(
        (
            refused.status,
            refused.json(),
            refused.header("retry-after")
        ),
        (503, json!({"error": "queue is full"}), "1")
    );
    let quick = [(); 10].map(|()| other.enqueue(BASH, "true", json!({})));
    assert!(
        quick
            .iter()
            .all(|token| other.finished(token)["status_id"] == 3)
    );
    assert_eq!(
        server.status_of(replies[8].json()["token"].as_str().unwrap()),
        1
    );
    until(
        || flood.post("/submissions", &slow(0)).status == 201,
        String::new,
    );
}

#[test]
fn a_long_submission_steps_aside_between_tests() {
    let workspace = root();
    for test in 0..60 {
        workspace
            .write(format!("problems/long/{test}.in"), "")
            .write(format!("problems/long/{test}.out"), "");
    }
    let server = Server::start(&workspace, "-j1");
    let place = server
        .submit("", "long", "a.sh", "sleep 0.5")
        .header("location")
        .to_owned();
    until(
        || server.get(&place).json()["status"] == "running",
        String::new,
    );
    assert_eq!(
        server
            .with("x-judge-client", "other")
            .run(BASH, "true", json!({}))["status_id"],
        3
    );
    assert_eq!(server.get(&place).json()["status"], "running");
}

#[test]
fn one_clients_reruns_take_turns_with_anothers_work() {
    let workspace = root();
    let server = Server::start(&workspace, "-j3 --time-limit 0.1s");
    let sleeper = server.with("x-judge-client", "sleeper");
    let places = Vec::from_iter((0..6).map(|number| {
        let source = json!({"name": "a.sh", "text": format!("sleep 9 # {number}")});
        let body = json!({"problem": "sum", "source": source, "skip": "after_failure"});
        sleeper
            .post("/api/v1/submissions", &body)
            .header("location")
            .to_owned()
    }));
    let finished = || {
        let results = places
            .iter()
            .map(|place| server.get(place).json()["result"].take());
        Vec::from_iter(results.filter(|result| !result.is_null()))
    };
    until(|| !finished().is_empty(), String::new);
    assert_eq!(finished()[0]["tests"][0]["attempts"][1]["alone"], true);
    // Two more reruns are waiting now. At most the one that has begun goes first.
    let before = finished().len();
    server.judged("sum", "a.sh", "read a b; echo $((a + b))");
    assert!(finished().len() <= before + 1);
}

#[test]
fn a_full_disk_is_refused_and_outlived() {
    let mount = |script: &str| {
        let mut command = Command::new("unshare");
        command.args([
            "--map-root-user",
            "--mount",
            "sh",
            "-c",
            &format!("mount -t tmpfs -o size=8m none disk && {script}"),
            JUDGE,
        ]);
        command
    };
    let workspace = root();
    workspace.write("disk/.keep", "");
    if !has("unshare")
        || !(mount("true")
            .current_dir(workspace.path(""))
            .status()
            .unwrap()
            .success()
            || skipped("no private mounts"))
    {
        return;
    }
    let mut command = mount(
        "TMPDIR=$PWD/disk exec \"$0\" serve -j1 --listen 127.0.0.1:0 --data disk/data --no-cache",
    );
    command
        .current_dir(workspace.path(""))
        .env("JUDGE_TOKEN", TOKEN);
    let server = Server::of(command);
    let filler = format!(
        "/proc/{}/root{}",
        server.process.child.id(),
        workspace.path("disk/filler").display()
    );
    let tokens =
        ["sleep 1; seq 99999", "echo second"].map(|source| server.enqueue(BASH, source, json!({})));
    until(|| server.status_of(&tokens[0]) == 2, String::new);
    assert!(std::fs::write(&filler, vec![0; 9 << 20]).is_err());
    server
        .post("/submissions", &program(BASH, "true", json!({})))
        .is(503)
        .says("disk is full");
    server.process.wait_for("cannot write to the store");
    server.get("/metrics").says("judge_disk_full 1");
    std::fs::remove_file(filler).unwrap();
    assert!(
        tokens
            .iter()
            .all(|token| server.finished(token)["status_id"] == 3)
    );
    assert_eq!(server.run(BASH, "true", json!({}))["status_id"], 3);
}

#[test]
fn a_submission_outlasts_a_problem_that_is_away_for_a_while() {
    let workspace = root();
    let server = Server::start(&workspace, "-j1");
    let blocker = server.enqueue(BASH, "sleep 1", json!({}));
    let place = server
        .submit("", "sum", "a.sh", "read a b; echo $((a + b))")
        .header("location")
        .to_owned();
    workspace.add_sum("other");
    std::fs::rename(workspace.path("problems/sum"), workspace.path("away")).unwrap();
    server.finished(&blocker);
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert_eq!(server.get(&place).json()["status"], "queued");
    std::fs::rename(workspace.path("away"), workspace.path("problems/sum")).unwrap();
    server.get(&format!("{place}/events"));
    assert_eq!(server.get(&place).json()["result"]["verdict"], "AC");
}

#[test]
fn finished_runs_expire() {
    let workspace = root();
    let server = Server::start(&workspace, "--keep 1s");
    let [quick, slow] = ["true", "sleep 9"].map(|source| server.enqueue(BASH, source, json!({})));
    until(
        || server.get(&format!("/submissions/{quick}")).status == 404,
        String::new,
    );
    assert!(server.status_of(&slow) <= 2);
}

#[test]
fn a_store_that_is_not_ours_to_read_is_refused_and_left_as_it_is() {
    let workspace = Workspace::new();
    workspace.add_sum("sum");
    let server = Server::start(&workspace, "--data data");
    server.process.signal(Signal::TERM);
    server.process.finish();
    let sound = std::fs::read(workspace.path("data/judge.db")).unwrap();
    // The header has the version at 60, and the application at 68.
    for (place, words) in [
        (63, "a later judge"),
        (68, "another program's"),
        (0, "not a database"),
    ] {
        let mut changed = sound.clone();
        changed[place] = 99;
        workspace.write("data/judge.db", &changed);
        Outcome::of(&mut Server::command(&workspace, "--data data"))
            .exits(2)
            .says(words);
        assert!(std::fs::read(workspace.path("data/judge.db")).unwrap() == changed);
    }
}
