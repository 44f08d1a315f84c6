//! Every route, for everybody, at every stage of a contest, alone on its site or one of several.

use std::collections::BTreeSet;

use super::user::{User, all_between, now, schedule, times};
use super::{ECHO, HOUR, RIGHT, problems};
use crate::common::repository;
use crate::server::Server;

/// A route as it is declared, a request for it, and who is served before the start, during the
/// contest, in the freeze and after: a visitor, the contestant whose submission `ID` is, another,
/// the jury, a guest of another contest, and a disabled account, which is as a visitor.
/// The forms are all but empty, so that being served changes nothing.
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
    ("/scoreboard", "GET /scoreboard?group=", ALL),
    ("/questions", "GET /questions", ADMITTED),
    ("/questions", "POST /questions", ADMITTED),
    ("/rules", "GET /rules", ALL),
    ("/start", "POST /start", ["", "coj", "coj", ""]),
    ("/contests", "GET /contests", ALL),
    ("/contests/{contest}/", "GET /contests/nothing/", NOBODY),
    ("/marks", "GET /marks", MEMBERS),
    ("/login", "GET /login", ALL),
    ("/login", "POST /login", NOBODY),
    ("/register", "GET /register", IF_OPEN),
    ("/register", "POST /register", IF_OPEN),
    ("/password", "GET /password", MEMBERS),
    ("/password", "POST /password", NOBODY),
    ("/logout", "POST /logout?without-the-token", NOBODY),
    ("/live", "GET /live", ALL),
    ("/live", "GET /live?topic=problems", ALL),
    ("/live", "GET /live?topic=scoreboard", ALL),
    ("/live", "GET /live?topic=history&account=2", MEMBERS),
    ("/live", "GET /live?topic=messages", ADMITTED),
    ("/live", "GET /live?topic=contests", ALL),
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
    ("/jury/accounts/{id}", "GET /jury/accounts/2", JURY),
    ("/jury/accounts/{id}", "POST /jury/accounts/2", JURY),
    ("/jury/members", "POST /jury/members", JURY),
    ("/jury/rulings", "POST /jury/rulings", JURY),
    ("/jury/undo", "POST /jury/undo", JURY),
    ("/jury/gradebook", "GET /jury/gradebook", JURY),
    ("/jury/gradebook", "POST /jury/gradebook", JURY),
    ("/jury/marks.csv", "GET /jury/marks.csv", JURY),
    ("/jury/marks.xlsx", "GET /jury/marks.xlsx", JURY),
    ("/jury/rejudge/{kind}/{name}", "GET /jury/rejudge/contestant/2", JURY),
    ("/jury/rejudge/{kind}/{name}", "POST /jury/rejudge/contestant/2", JURY),
    ("/live", "GET /live?topic=rejudge&contestant=2", JURY),
    ("/jury/passwords", "POST /jury/passwords", JURY),
    ("/jury/extra-time", "POST /jury/extra-time", JURY),
    ("/jury/rejudge/{name}", "GET /jury/rejudge/adder", JURY),
    ("/jury/rejudge/{name}", "POST /jury/rejudge/adder", JURY),
    ("/jury/export/{file}", "GET /jury/export/report.json", JURY),
    ("/jury/export/{file}", "GET /jury/export/sources.zip", JURY),
    ("/jury/export/{file}", "GET /jury/export/event-feed.ndjson", JURY),
    ("/jury/export/{file}", "GET /jury/export/copies.json", JURY),
    ("/jury/copies", "GET /jury/copies", JURY),
    ("/jury/thaw", "POST /jury/thaw", ["", "", "", "j"]),
    ("", "GET /api/v1/problems", NOBODY),
    ("", "GET /api/v1/submissions/ID", NOBODY),
    ("", "GET /metrics", NOBODY),
];
const ALL: [&str; 4] = ["vcojg"; 4];
/// Everybody where another contest takes registrations, and else nobody.
const IF_OPEN: [&str; 4] = ["+"; 4];
const MEMBERS: [&str; 4] = ["cojg"; 4];
const ADMITTED: [&str; 4] = ["coj"; 4];
const STARTED: [&str; 4] = ["j", "coj", "coj", "coj"];
const OWNER: [&str; 4] = ["", "cj", "cj", "cj"];
const JURY: [&str; 4] = ["j"; 4];
const NOBODY: [&str; 4] = [""; 4];

/// The paths that are only at the top of a site.
const OF_THE_SITE: [&str; 9] = [
    "/log",
    "/register",
    "/password",
    "/assets",
    "/marks",
    "/jury/marks",
    "/contests",
    "/api",
    "/metrics",
];

/// Words, and who may be shown them at each stage.
const SECRETS: [(&str, [&str; 4]); 10] = [
    ("Walrus", JURY),
    ("my-own-reason", OWNER),
    ("my-own-message", OWNER),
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
    let is_of_the_site = OF_THE_SITE.iter().any(|start| path.starts_with(start));
    let address = if is_of_the_site {
        path.to_owned()
    } else {
        user.address_of(path)
    };
    let body = match method {
        "POST" if !path.ends_with("without-the-token") => {
            format!("token={}&login=!&password=a+long+password", user.token)
        }
        _ => String::new(),
    };
    let reply = user.send(method, &address, body);
    assert!(reply.status < 500, "{request}: {}", reply.text);
    let is_hidden =
        reply.status == 404 && (path.contains("/history/") || path.contains("/contests/"));
    (
        !(is_hidden
            || [401, 403, 429].contains(&reply.status)
            || reply.header("location").starts_with("/login")),
        reply.text,
    )
}

#[test]
fn nobody_sees_or_does_what_is_not_theirs() {
    play_every_stage(false);
}

#[test]
fn nor_in_one_of_several_contests() {
    play_every_stage(true);
}

fn play_every_stage(is_a_season: bool) {
    let workspace = problems();
    let file = if is_a_season {
        "contests/round.toml"
    } else {
        "contest.toml"
    };
    let contest = |start, freeze, end| _ = workspace.write(file, schedule(start, freeze, end));
    contest(now() + HOUR, now() + 2 * HOUR, now() + 3 * HOUR);
    if is_a_season {
        let later = times(now() + 9 * HOUR, now() + 10 * HOUR);
        workspace
            .add_sum("later")
            .write("problems/later/statement.md", "# Walrus")
            .write(
                "contests/later.toml",
                later + "problems = ['later']\nregistration = 'open'",
            );
    }
    let server = Server::start(&workspace, "");
    let place = |user: User| {
        if is_a_season {
            user.within("round")
        } else {
            user
        }
    };
    let jury = place(User::jury(&server));
    let [ana, beto, caro] = jury.enrol(&server, ["Ana", "Beto", "Caro"]).map(place);
    jury.form(
        "/jury/accounts/4",
        &[("name", "Caro"), ("login", "caro"), ("disabled", "on")],
    )
    .is(303);
    let visitor = place(User::visitor(&server));
    let guest = is_a_season.then(|| place(User::register(&server, "guest")));
    let mut users = vec![
        ('v', &visitor),
        ('v', &caro),
        ('c', &ana),
        ('o', &beto),
        ('j', &jury),
    ];
    users.extend(guest.iter().map(|guest| ('g', guest)));
    let check = |stage: usize, page: &str| {
        for ((_, line, served), (who, user)) in TABLE
            .iter()
            .flat_map(|row| users.iter().map(move |&user| (row, user)))
        {
            let served = if *served == IF_OPEN && is_a_season {
                &ALL
            } else {
                served
            };
            let line = line.replace("ID", page.rsplit('/').next().unwrap());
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
    jury.rule("message", 2, &[("text", "my-own-message")]);
    jury.rule(
        "points",
        2,
        &[
            ("problem", "second"),
            ("amount", "-1"),
            ("reason", "my-own-reason"),
        ],
    );
    check(1, &ana.solve("adder", &format!("{ECHO} # my-own-source")));

    let freeze = now();
    contest(start, freeze, start + 2 * HOUR);
    let page = ana.solve("adder", &format!("{RIGHT} # my-own-source"));
    check(2, &page);
    assert_eq!(beto.scoreboard(), ["1 Ana 0 0 1 pending 0", "1 Beto 0"]);

    contest(start, freeze, now());
    assert_eq!(beto.scoreboard(), ["1 Ana 0 0 1 pending 0", "1 Beto 0"]);
    check(3, &page);
    assert_eq!(beto.scoreboard(), ["1 Ana 100 100 0", "2 Beto 0"]);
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
