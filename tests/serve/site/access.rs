//! Every route, for everybody, at every stage of a contest.

use std::collections::BTreeSet;

use super::user::{User, all_between, now, schedule};
use super::{ECHO, HOUR, RIGHT, problems};
use crate::common::repository;
use crate::server::Server;

/// A route as it is declared, a request for it, and who is served before the start, during the
/// contest, in the freeze and after: a visitor, the contestant whose submission `ID` is, another,
/// and the jury. The forms are all but empty, so that being served changes nothing.
#[rustfmt::skip]
const TABLE: &[(&str, &str, [&str; 4])] = &[
    ("/", "GET /", ALL),
    ("/problems/{name}", "GET /problems/adder", STARTED),
    ("/problems/{name}", "GET /problems/nothing", STARTED),
    ("/problems/{name}", "POST /problems/adder", STARTED),
    ("/problems/{name}/files/{*file}", "GET /problems/adder/files/0/map.svg", STARTED),
    ("/history", "GET /history", MEMBERS),
    ("/history", "GET /history?account=2&verdict=AC", MEMBERS),
    ("/history", "GET /history?event=1", MEMBERS),
    ("/history/{id}", "GET /history/ID", OWNER),
    ("/history/{id}/source", "GET /history/ID/source", OWNER),
    ("/history/{id}/files.zip", "GET /history/ID/files.zip", OWNER),
    ("/scoreboard", "GET /scoreboard", ALL),
    ("/questions", "GET /questions", MEMBERS),
    ("/questions", "POST /questions", MEMBERS),
    ("/login", "GET /login", ALL),
    ("/login", "POST /login", NOBODY),
    ("/register", "GET /register", NOBODY),
    ("/register", "POST /register", NOBODY),
    ("/password", "GET /password", MEMBERS),
    ("/password", "POST /password", NOBODY),
    ("/logout", "POST /logout?without-the-token", NOBODY),
    ("/live", "GET /live", ALL),
    ("/live", "GET /live?topic=problems", ALL),
    ("/live", "GET /live?topic=scoreboard", ALL),
    ("/live", "GET /live?topic=history&account=2", MEMBERS),
    ("/live", "GET /live?topic=messages", MEMBERS),
    ("/live", "GET /live?topic=result&id=ID", OWNER),
    ("/live", "GET /live?topic=jury", JURY),
    ("/live", "GET /live?topic=rejudge&problem=adder", JURY),
    ("/assets/{file}", "GET /assets/site.js", ALL),
    ("/jury", "GET /jury", JURY),
    ("/jury/record", "GET /jury/record", JURY),
    ("/jury/record", "POST /jury/record", JURY),
    ("/jury/answers", "POST /jury/answers", JURY),
    ("/jury/accounts", "GET /jury/accounts", JURY),
    ("/jury/accounts", "POST /jury/accounts", JURY),
    ("/jury/passwords", "POST /jury/passwords", JURY),
    ("/jury/extra-time", "POST /jury/extra-time", JURY),
    ("/jury/rejudge/{name}", "GET /jury/rejudge/adder", JURY),
    ("/jury/rejudge/{name}", "POST /jury/rejudge/adder", JURY),
    ("/jury/export/{file}", "GET /jury/export/report.json", JURY),
    ("/jury/export/{file}", "GET /jury/export/sources.zip", JURY),
    ("/jury/export/{file}", "GET /jury/export/event-feed.ndjson", JURY),
    ("/jury/thaw", "POST /jury/thaw", ["", "", "", "j"]),
    ("", "GET /api/v1/problems", NOBODY),
    ("", "GET /api/v1/submissions/ID", NOBODY),
    ("", "GET /metrics", NOBODY),
];
const ALL: [&str; 4] = ["vcoj"; 4];
const MEMBERS: [&str; 4] = ["coj"; 4];
const STARTED: [&str; 4] = ["j", "coj", "coj", "coj"];
const OWNER: [&str; 4] = ["", "cj", "cj", "cj"];
const JURY: [&str; 4] = ["j"; 4];
const NOBODY: [&str; 4] = [""; 4];

/// Words, and who may be shown them at each stage.
const SECRETS: [(&str, [&str; 4]); 7] = [
    ("Zebra", STARTED),
    ("quagga", STARTED),
    ("okapi", STARTED),
    ("555666777", JURY),
    ("cornercase", JURY),
    ("my-own-source", OWNER),
    ("my-own-question", OWNER),
];

#[test]
fn the_table_has_every_route_and_every_live_topic() {
    let read = |file: &str| {
        std::fs::read_to_string(repository(&format!("src/serve/site/{file}"))).unwrap()
    };
    let mut declared = BTreeSet::new();
    for file in walkdir::WalkDir::new(repository("src/serve/site"))
        .into_iter()
        .flatten()
        .filter(|entry| entry.path().is_file())
    {
        for route in std::fs::read_to_string(file.path())
            .unwrap()
            .split(".route(")
            .skip(1)
        {
            let (path, handlers) = (
                route.split('"').nth(1).unwrap(),
                route.split(';').next().unwrap(),
            );
            let methods = ["get", "post", "put", "patch", "delete", "any"]
                .into_iter()
                .filter(|method| handlers.contains(&format!("{method}(")));
            declared.extend(methods.map(|method| format!("{} {path}", method.to_uppercase())));
        }
    }
    let listed = TABLE
        .iter()
        .filter(|row| !row.0.is_empty())
        .map(|row| format!("{} {}", row.1.split(' ').next().unwrap(), row.0));
    assert_eq!(declared, listed.collect());
    let live = read("live.rs");
    let topics = Vec::from_iter(
        live.lines()
            .filter_map(|line| Some(line.trim().strip_prefix('"')?.split_once("\" =>")?.0)),
    );
    assert!(
        topics.len() > 5
            && topics.iter().all(|topic| TABLE
                .iter()
                .any(|row| row.1.contains(&format!("topic={topic}"))))
    );
}

/// Whether it was served, and all that was sent.
fn request(user: &User, request: &str) -> (bool, String) {
    let (method, path) = request.split_once(' ').unwrap();
    if let Some(query) = path.strip_prefix("/live") {
        let mut stream = user.listen(query.trim_start_matches('?'));
        return (stream.status == 200, stream.next().unwrap_or_default());
    }
    let reply = match method {
        "POST" if !path.ends_with("without-the-token") => user.form(
            path,
            &[("login", "nobody"), ("password", "a long password")],
        ),
        _ => user.send(method, path, ""),
    };
    assert!(reply.status < 500, "{request}: {}", reply.text);
    let is_hidden = reply.status == 404 && path.contains("/history/");
    (
        !(is_hidden
            || [401, 403, 429].contains(&reply.status)
            || reply.header("location").starts_with("/login")),
        reply.text,
    )
}

#[test]
fn nobody_sees_or_does_what_is_not_theirs() {
    let workspace = problems();
    let contest =
        |start, freeze, end| _ = workspace.write("contest.toml", schedule(start, freeze, end));
    contest(now() + HOUR, now() + 2 * HOUR, now() + 3 * HOUR);
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let accounts = jury.add_accounts(b"Ana\nBeto\n");
    let [ana, beto] =
        [0, 1].map(|index| User::sign_in(&server, &accounts[index].0, &accounts[index].1));
    let users = [
        ('v', &User::visitor(&server)),
        ('c', &ana),
        ('o', &beto),
        ('j', &jury),
    ];
    let check = |stage: usize, page: &str| {
        for ((_, line, served), (who, user)) in
            TABLE.iter().flat_map(|row| users.map(|user| (row, user)))
        {
            let line = line.replace("ID", page.trim_start_matches("/history/"));
            // A stream that is closed is noticed only at its next tick.
            let mut outcome = (false, String::new());
            let is_answered = || {
                outcome = request(user, &line);
                outcome.0 || !served[stage].contains(who) || !line.contains("/live")
            };
            crate::common::process::until(is_answered, || format!("stage {stage}, {who}: {line}"));
            assert_eq!(
                outcome.0,
                served[stage].contains(who),
                "stage {stage}, {who}: {line}"
            );
            for (secret, _) in SECRETS
                .iter()
                .filter(|secret| who != 'j' && !secret.1[stage].contains(who))
            {
                assert!(
                    !outcome.1.contains(secret),
                    "stage {stage}, {who}: {line} tells {secret}"
                );
            }
        }
    };
    jury.form(
        "/questions",
        &[("problem", "adder"), ("text", "The quagga is striped.")],
    )
    .is(303);
    check(0, "none");

    let start = now() - 1000;
    contest(start, start + HOUR, start + 2 * HOUR);
    ana.form("/questions", &[("text", "my-own-question")])
        .is(303);
    check(1, &ana.solve("adder", &format!("{ECHO} # my-own-source")));

    let freeze = now();
    contest(start, freeze, start + 2 * HOUR);
    let page = ana.solve("adder", &format!("{RIGHT} # my-own-source"));
    check(2, &page);
    assert_eq!(beto.scoreboard(), ["1 Ana 0 0 1 pending", "1 Beto 0"]);

    contest(start, freeze, now());
    assert_eq!(beto.scoreboard(), ["1 Ana 0 0 1 pending", "1 Beto 0"]);
    check(3, &page);
    assert_eq!(beto.scoreboard(), ["1 Ana 100 100", "2 Beto 0"]);
}

/// Two worlds differ only in the verdicts of frozen submissions, and must look alike to others.
#[test]
fn a_frozen_verdict_shows_in_no_page_no_count_and_no_event() {
    let start = now() - 1000;
    let world = |sources: [&str; 3]| {
        let workspace = problems();
        workspace.write(
            "contest.toml",
            format!(
                "{}scoring = 'icpc'\nregistration = 'open'",
                schedule(start, start, start + HOUR)
            ),
        );
        let server = Server::start(&workspace, "");
        let [ana, beto] = ["ana", "beto"].map(|name| User::register(&server, name));
        let pages = sources
            .map(|source| ana.hand_in("adder", "submit", "bash", &format!("sleep 0.3; {source}")));
        let mut events = beto.listen("topic=scoreboard");
        events.next().unwrap();
        pages.iter().for_each(|page| drop(ana.judged(page)));
        std::thread::sleep(std::time::Duration::from_millis(1500));
        User::register(&server, "marker");
        assert!(
            events.next().unwrap().contains("marker"),
            "the end of judging was told"
        );
        let pages = ["/", "/scoreboard", "/history", "/problems/adder"]
            .map(|path| beto.get(path).text.replace(&beto.token, ""));
        pages.map(|page| all_between(&page, "<header", "</body>")[0].to_owned())
    };
    assert_eq!(
        world([RIGHT, ECHO, "if then"]),
        world(["exit 1", ECHO, "exit 2"])
    );
}
