//! Both APIs, with the work done by the queue's workers.

use serde_json::json;

use crate::cluster::{Cluster, Process};
use crate::common::process::until;
use crate::common::{SUM_C, Workspace, column, has, sum_if};
use crate::judge0::{BASH, C, zip_of};
use crate::server::{Server, root};
use crate::site::user::{User, words_of};

#[test]
fn workers_do_the_work_of_both_apis() {
    if !has("nats-server") || !has("gcc") {
        return;
    }
    let (workspace, cluster) = (root(), Cluster::start(&[]));
    let server = Server::start(&workspace, &format!("--queue {}", cluster.url()));
    let early = server.enqueue(C, SUM_C, json!({"stdin": "1 2"}));
    assert_eq!(server.status_of(&early), 1);
    let worker = cluster.worker("one");
    assert_eq!(server.finished(&early)["stdout"], "3\n");
    worker.wait_for("try 1: AC");
    // The server learns a worker's versions from a roll call, which a busy worker may miss.
    let language = || server.get("/languages/50").text;
    until(|| language().contains("C (GCC "), language);
    let large = server.run(BASH, "cat", json!({"stdin": "x".repeat(900_000)}));
    assert_eq!(large["stdout"], large["stdin"]);
    assert_eq!(
        server.run(
            89,
            "",
            json!({"additional_files": zip_of(&[("run", "echo ran")])})
        )["stdout"],
        "ran\n"
    );
    let result = server.judged("sum", "a.c", &sum_if("a != 2"));
    assert_eq!(
        (
            column(&result["tests"], "verdict"),
            &result["worker"],
            &result["submission"]
        ),
        ("AC WA AC".into(), &json!("one"), &json!("a.c"))
    );
    workspace.write("problems/sum/2.out", "-1\n");
    assert_eq!(
        server.judged("sum", "a.c", &sum_if("a != 2"))["verdict"],
        "AC"
    );
    crate::inline::tests_are_judged_by(&server);
    assert!(!workspace.cache.path().join("builds-1").exists());
}

#[test]
fn work_outlives_the_service_and_the_queues_store() {
    if !has("nats-server") {
        return;
    }
    let (workspace, mut cluster) = (root(), Cluster::start(&[]));
    let (flags, worker) = (format!("--queue {}", cluster.url()), cluster.worker("one"));
    let server = Server::start(&workspace, &flags);
    let tokens = [(); 4].map(|()| server.enqueue(BASH, "sleep 0.5", json!({})));
    server.finished(&tokens[0]);
    drop(server);
    let server = Server::start(&workspace, &flags);
    assert!(
        tokens
            .iter()
            .all(|token| server.finished(token)["status_id"] == 3)
    );
    assert_eq!(
        worker.log().matches("try 1: AC").count(),
        4,
        "{}",
        worker.log()
    );
    let lost = server.enqueue(BASH, "sleep 1; echo found", json!({}));
    until(|| server.status_of(&lost) == 2, String::new);
    cluster.restart_empty();
    assert_eq!(server.finished(&lost)["stdout"], "found\n");
}

#[test]
fn both_wait_for_the_queue_and_the_jury_is_told_of_each_outage() {
    if !has("nats-server") {
        return;
    }
    let workspace = root();
    let mut cluster = Cluster::start(&[]);
    cluster.stop();
    let server = Server::start(&workspace, &format!("--queue {}", cluster.url()));
    let home = Workspace::new();
    let worker = Process::start(home.command(["worker", "--queue", &cluster.url()]), home);
    worker.wait_for("waiting for it");
    let jury = User::jury(&server);
    let page = jury.hand_in("sum", "submit", "bash", crate::site::RIGHT);
    jury.wait_for(
        "/jury",
        "Nothing is being judged, and submissions wait: cannot connect",
    );
    cluster.restart();
    jury.judged(&page).says("Accepted");
    server.process.wait_for("the queue has 1 worker");
    assert!(!jury.get("/jury").text.contains("Nothing is being judged"));

    drop(worker);
    jury.wait_for("/jury", "no worker is alive");
    jury.get("/").says("1 fault");
    cluster.stop();
    jury.wait_for("/jury", "does not answer");
    server
        .process
        .wait_for("does not answer, so submissions wait");
}

#[test]
fn a_trial_shows_on_the_queue_what_it_shows_locally() {
    if !has("nats-server") {
        return;
    }
    let cluster = Cluster::start(&[]);
    let _worker = cluster.worker("one");
    let shown = |flags: &str| {
        let workspace = crate::site::problems();
        let server = Server::start(&workspace, flags);
        let ana = User::register(&server, "ana");
        let source = "read a b; echo $((a * b)); exit $((a == 19))";
        // A worker keeps this result, which has no input and no output.
        ana.solve("adder", source);
        ["samples", "input"].map(|action| {
            let fields = [
                ("action", action),
                ("language", "bash"),
                ("source", source),
                ("input", "6 7"),
            ];
            let page = ana.judged(
                ana.form("/problems/adder", &fields)
                    .is(303)
                    .header("location"),
            );
            let figures = crate::site::user::all_between(&page.text, "<figure>", "</figure>");
            words_of(&figures.join(" "))
        })
    };
    let local = shown("");
    assert!(
        local[0].contains("Input 19 23 Output 437") && local[1].contains("Output 42"),
        "{local:?}"
    );
    assert_eq!(shown(&format!("--queue {}", cluster.url())), local);
}
