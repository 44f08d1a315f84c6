//! A store of each version opens whole. Nothing under `fixtures/stored` is ever edited.

use serde_json::json;

use super::user::User;
use crate::common::Workspace;
use crate::server::Server;

#[test]
fn a_store_of_each_version_keeps_its_results_and_finishes_its_work() {
    for version in [1, 2, 3, 4] {
        let workspace = Workspace::new();
        workspace
            .copy("tests/fixtures/stored/1/service", "")
            .copy(&format!("tests/fixtures/stored/{version}/store"), "data");
        let server = Server::start(&workspace, "--data data --keep 36500d");
        let runs = server.get("/submissions?fields=token").json();
        let [unfinished, finished] = [0, 1]
            .map(|index| server.finished(runs["submissions"][index]["token"].as_str().unwrap()));
        assert_eq!(
            [
                &finished["stdout"],
                &finished["cpu_time_limit"],
                &unfinished["stdout"]
            ],
            [&json!("kept x\n"), &json!("2.5"), &json!("later\n")]
        );
        let id = workspace.read("data/id");
        assert_eq!(
            server
                .get(&format!("/api/v1/submissions/{}", id.trim()))
                .json()["result"]["verdict"],
            "AC"
        );
        assert_eq!(server.printed("Jury password:").is_some(), version == 1);
        if version >= 2 {
            let ana = User::sign_in(&server, "ana", "a long password");
            assert_eq!(ana.scoreboard()[0], "1 Ana 1 20 0 2 tries ★");
            assert_eq!(ana.scoreboard().len(), if version < 4 { 1 } else { 4 });
            ana.get("/questions")
                .says("It is.")
                .says("<title>Questions · Spring round");
            assert_eq!(
                ana.get("/history").text.matches("class=\"badge ").count(),
                2
            );
        }
    }
}

#[test]
fn the_freeze_and_the_extra_time_of_version_2_are_taken_over() {
    let workspace = Workspace::new();
    workspace
        .copy("tests/fixtures/stored/1/service", "")
        .copy("tests/fixtures/stored/2/store", "data");
    // This is the start in the contest's file, and the freeze had begun at once.
    let start: jiff::Timestamp = "2026-12-20T04:00:39Z".parse().unwrap();
    let store = rusqlite::Connection::open(workspace.path("data/judge.db")).unwrap();
    store
        .execute(
            "INSERT INTO freezes VALUES (?1, ?1)",
            [start.as_millisecond()],
        )
        .unwrap();
    drop(store);
    let server = Server::start(&workspace, "--data data --new-jury-password");
    let jury = User::jury(&server);
    assert_eq!(User::visitor(&server).scoreboard(), ["1 Ana 0 0 ? 2 tries"]);
    assert_eq!(jury.scoreboard(), ["1 Ana 1 20 0 2 tries ★"]);
    jury.get("/jury/accounts").says("value=\"5\"");
}

#[test]
fn a_contest_of_version_3_opens_with_none_of_its_files() {
    let workspace = Workspace::new();
    workspace.copy("tests/fixtures/stored/3/store", "data");
    let server = Server::start(&workspace, "--data data --new-jury-password");
    let jury = User::jury(&server);
    assert_eq!(jury.letters(), "A");
    assert_eq!(jury.scoreboard(), ["1 Ana 1 20 0 2 tries ★"]);
    jury.get("/jury")
        .says("Spring round")
        .says("its time limit went from 3 s to 2 s")
        .says("Set the extra minutes of Ana from 5 to 7");
}

#[test]
fn a_season_of_version_4_keeps_its_accounts_windows_and_rulings() {
    let workspace = Workspace::new();
    workspace
        .copy("tests/fixtures/stored/1/service", "")
        .copy("tests/fixtures/stored/4/contests", "contests")
        .copy("tests/fixtures/stored/4/store", "data");
    let server = Server::start(&workspace, "--data data --new-jury-password");
    let jury = User::jury(&server).within("week1");
    assert_eq!(
        jury.scoreboard(),
        [
            "1 Beto North 100.25 100.25",
            "2 Ana 0",
            "– Dani unranked · South 0",
            "– Caro disqualified · South 0"
        ]
    );
    jury.get("/jury")
        .says("is ignored: a duplicate")
        .says("A private message");
    jury.undo().is(303);
    assert_eq!(jury.scoreboard()[0], "1 Beto North 0.25 0.25");
}
