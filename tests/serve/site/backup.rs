//! `judge backup`.

use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;

use super::user::User;
use super::{RIGHT, problems};
use crate::judge0::BASH;
use crate::server::Server;

#[test]
fn a_backup_is_whole_and_private_under_load_and_after_a_kill() {
    let workspace = problems();
    workspace.write(".judge-data/token", "kept\n");
    let server = Server::start(&workspace, "");
    let ana = User::register(&server, "ana");
    let page = ana.solve("adder", RIGHT);
    let is_done = AtomicBool::new(false);
    let under_load = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                server.run(BASH, "true", json!({}));
            }
        });
        let outcome = workspace.judge("backup busy");
        is_done.store(true, Ordering::Relaxed);
        outcome
    });
    under_load.exits(0).says("2 accounts and 1 submission");
    User::register(&server, "beto");
    drop(server);
    // The file alone lacks what was still in the log.
    workspace.write(
        "alone/judge.db",
        std::fs::read(workspace.path(".judge-data/judge.db")).unwrap(),
    );
    Server::start(&workspace, "--data alone")
        .process
        .wait_for("latest changes are missing");
    workspace.judge("backup killed").exits(0).says("3 accounts");

    for folder in ["busy", "killed"] {
        let mode = |name| {
            workspace
                .path(folder)
                .join(name)
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o777
        };
        assert_eq!(["", "judge.db", "token"].map(mode), [0o700, 0o600, 0o600]);
        assert_eq!(workspace.read(format!("{folder}/token")), "kept\n");
        let server = Server::start(&workspace, &format!("--data {folder}"));
        assert_eq!(server.printed("Jury password:"), None);
        assert!(
            !server.process.log().contains("WARN"),
            "{}",
            server.process.log()
        );
        let ana = ana.at(&server);
        assert_eq!(ana.scoreboard()[0], "1 ana 100 100");
        assert_eq!(ana.get(&format!("{page}/source")).text, RIGHT);
    }
    workspace.judge("backup busy").exits(2).says("not empty");
    workspace
        .judge("backup new --data problems")
        .exits(2)
        .says("no judge.db");
    assert!(!workspace.path("new").exists());
}
