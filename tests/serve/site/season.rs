//! Several contests on one set of accounts.

use super::user::{User, now, times, words_of};
use super::{HOUR, RIGHT, SMALL, problems};
use crate::common::Workspace;
use crate::server::Server;

fn week(workspace: &Workspace, name: &str, start: i64, end: i64, rest: &str) {
    workspace.write(format!("contests/{name}.toml"), times(start, end) + rest);
}

#[test]
fn next_week_keeps_this_weeks_marks_and_its_own_problems_closed() {
    let workspace = problems();
    let start = now() - HOUR;
    week(
        &workspace,
        "week1",
        start,
        now() + HOUR,
        "problems = ['adder']",
    );
    week(
        &workspace,
        "week 2",
        now() + HOUR,
        now() + 2 * HOUR,
        "problems = ['second']",
    );
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana] = jury.enrol(&server, ["Ana"]);
    let [first, second] = ["week1", "week%202"].map(|name| ana.within(name));
    let page = first.solve("adder", SMALL);
    ana.wait_for("/", "Running week1");
    ana.wait_for("/", "Coming week 2");
    second.get("/problems/second").is(403);
    first.get("/problems/second").is(404);
    ana.get("/problems/second").is(404);
    ana.form(
        "/problems/second",
        &[("action", "submit"), ("source", RIGHT)],
    )
    .is(404);
    assert_eq!(
        ana.get("/problems/adder").header("location"),
        "/contests/week1/problems/adder"
    );
    let id = page.rsplit('/').next().unwrap();
    assert_eq!(ana.get(&format!("/history/{id}")).header("location"), page);
    second.get(&format!("/history/{id}")).is(404);
    first
        .get("/problems/adder")
        .says("src=\"/contests/week1/problems/adder/files/0/map.svg");

    week(&workspace, "week1", start, now(), "problems = ['adder']");
    week(
        &workspace,
        "week 2",
        now(),
        now() + HOUR,
        "problems = ['second', 'adder']",
    );
    first.solve("adder", RIGHT);
    second.solve("adder", RIGHT);
    jury.within("week1")
        .form("/questions", &[("text", "Well done")])
        .is(303);
    first.wait_for("/", "2 submissions; in practice: 100 / 100 30 / 100");
    ana.wait_for("/", "1 new message 30 / 100");
    assert!(!second.get("/questions").text.contains("Well done"));
    drop(server);
    let server = Server::start(&workspace, "");
    assert_eq!(first.at(&server).scoreboard(), ["1 Ana 30 30"]);
    assert_eq!(second.at(&server).scoreboard(), ["1 Ana 100 100"]);
    first.at(&server).get("/").says("1 new message");
}

#[test]
fn a_contest_follows_its_file_when_that_is_moved_or_removed() {
    let workspace = problems();
    let start = now() - HOUR;
    workspace.write(
        "contest.toml",
        times(start, now() + HOUR) + "title = 'Sums'",
    );
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana] = jury.enrol(&server, ["Ana"]);
    ana.solve("adder", RIGHT);
    // It is copied first, and the original is removed later.
    workspace.write("contests/one.toml", workspace.read("contest.toml"));
    assert_eq!(ana.within("one").scoreboard(), ["1 Ana 0"]);
    std::fs::remove_file(workspace.path("contest.toml")).unwrap();
    assert_eq!(ana.within("one").scoreboard(), ["1 Ana 100 100"]);
    let rename = |from, to| std::fs::rename(workspace.path(from), workspace.path(to)).unwrap();
    rename("contests/one.toml", "contests/first.toml");
    ana.within("one").get("/scoreboard").is(404);
    let first = ana.within("first");
    assert_eq!(first.scoreboard(), ["1 Ana 100 100"]);

    rename("contests/first.toml", "aside.toml");
    jury.within("first").get("/jury").says("stays as it was");
    first.solve("adder", SMALL);
    week(&workspace, "first", start, now(), "problems = ['adder']");
    first.get("/").says("is over");
    rename("contests/first.toml", "aside.toml");
    first.get("/").is(404);
    drop(server);
    let server = Server::start(&workspace, "");
    jury.at(&server)
        .wait_for("/", "contests/first.toml is gone");
    jury.at(&server)
        .get("/jury/marks.csv")
        .says("with 2 submissions");
    ana.at(&server).get("/problems/second").is(404);
    rename("aside.toml", "contests/first.toml");
    assert_eq!(first.at(&server).scoreboard(), ["1 Ana 100 100"]);
}

#[test]
fn results_follow_their_files_and_never_pass_to_another_contest() {
    // Each row is a file, how much earlier it starts, what else it says, and its name afterwards.
    // Rows with the same start are one case.
    let files = [
        ("mon", 0, "", "../mon"),
        ("thu", 0, "", "thu"),
        ("div1", 1, "scoreboard = 'jury'", "senior"),
        ("div2", 1, "", "junior"),
        ("lab1", 2, "title = 'Monday'", "lab2"),
        ("lab2", 2, "title = 'Thursday'", "lab3"),
        ("week1", 3, "", "week2"),
        ("week2", 4, "", "week1"),
        ("old", 5, "title = 'Old'", "../old"),
        ("edited", 6, "", "edited"),
    ];
    let workspace = problems();
    let start = now() - HOUR;
    let write = |name: &str, earlier: i64, rest: &str| {
        week(
            &workspace,
            name,
            start - earlier,
            start + 3 * HOUR,
            &format!("problems = ['adder']\n{rest}"),
        );
    };
    files.iter().for_each(|file| write(file.0, file.1, file.2));
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana] = jury.enrol(&server, ["Ana"]);
    for (index, file) in files.iter().enumerate() {
        jury.within(file.0).rule(
            "points",
            2,
            &[("problem", "adder"), ("amount", &(index + 1).to_string())],
        );
    }
    for contest in ["mon", "old"] {
        ana.within(contest).solve("adder", "exit");
    }
    drop(server);
    std::fs::remove_dir_all(workspace.path("contests")).unwrap();
    files
        .iter()
        .filter(|file| !file.3.starts_with('.'))
        .for_each(|file| write(file.3, file.1, file.2));
    write("new", 5, "title = 'New'");
    write("copy", 6, "");
    write("edited", 7, "");
    let server = Server::start(&workspace, "");
    let total_in = |contest| {
        jury.at(&server).within(contest).scoreboard()[0]
            .split(' ')
            .nth(2)
            .unwrap()
            .to_owned()
    };
    for (index, file) in files.iter().enumerate() {
        assert_eq!(
            total_in(file.3.trim_start_matches("../")),
            (index + 1).to_string(),
            "{file:?}"
        );
    }
    assert_eq!(["new", "copy"].map(total_in), ["0", "0"]);
}

#[test]
fn a_practice_area_leaves_every_problem_that_may_be_anothers() {
    let workspace = problems();
    workspace.write("contests/practice.toml", "title = 'Drills'");
    let exam = |start, end, rest| week(&workspace, "exam", start, end, rest);
    let coming = |rest| exam(now() + HOUR, now() + 2 * HOUR, rest);
    coming("problems = ['adder']");
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana, _] = jury.enrol(&server, ["Ana", "Beto"]);
    ana.within("practice").solve("second", RIGHT);
    let practice = User::visitor(&server).within("practice");
    assert_eq!(practice.scoreboard().len(), 1);
    let statuses =
        || ["adder", "second"].map(|name| practice.get(&format!("/problems/{name}")).status);
    coming("problems = ['Adder']");
    assert_eq!(statuses(), [404, 200]);
    jury.within("practice")
        .get("/jury")
        .says("takes in no new problem");
    for rest in ["problems = ['adder', 'second']", ""] {
        coming(rest);
        assert_eq!(statuses(), [404, 404], "{rest}");
    }

    exam(now() - HOUR, now() - 1000, "problems = ['adder']");
    jury.within("exam")
        .form("/jury/extra-time", &[("account", "2"), ("minutes", "1h")])
        .is(303);
    jury.within("exam")
        .rule("points", 2, &[("problem", "adder"), ("amount", "1")]);
    ana.within("exam").solve("adder", SMALL);
    std::fs::remove_file(workspace.path("contests/exam.toml")).unwrap();
    assert_eq!(statuses(), [404, 200]);
    ana.within("exam").get("/problems/adder").is(200);
}

#[test]
fn no_half_written_file_opens_a_problem() {
    let workspace = problems();
    workspace.write("contests/practice.toml", "title = 'Drills'");
    week(
        &workspace,
        "exam",
        now() + HOUR,
        now() + 2 * HOUR,
        "problems = ['adder']",
    );
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let practice = User::visitor(&server).within("practice");
    practice.get("/problems/second").is(200);
    practice.get("/problems/adder").is(404);
    for (content, fault) in [
        ("", "is empty"),
        ("problems = ['third']", "has no `start`"),
        ("problems = ['third'", "new.toml:1"),
    ] {
        workspace.write("contests/new.toml", content);
        jury.wait_for("/", fault);
        workspace.add_sum("third");
        server.get("/api/v1/problems").says("third");
        jury.within("practice")
            .form("/jury/record", &[("last", "0")])
            .is(303);
        practice.get("/problems/third").is(404);
        jury.within("new").get("/").is(404);
    }
    std::fs::remove_file(workspace.path("contests/exam.toml")).unwrap();
    std::fs::remove_file(workspace.path("contests/new.toml")).unwrap();
    practice.get("/problems/third").is(200);
    practice.get("/problems/adder").is(404);

    workspace.write("contests/new.toml", "start = 1");
    drop(server);
    let server = Server::start(&workspace, "");
    jury.at(&server).wait_for("/", "A contest is left out");
    workspace
        .judge("serve --data other --listen 127.0.0.1:0")
        .exits(2)
        .says("new.toml");
}

#[test]
fn a_guest_enters_only_what_is_open() {
    let workspace = problems();
    let rest = |problem, registration| {
        format!("problems = ['{problem}']\nregistration = '{registration}'")
    };
    let start = now() - HOUR;
    week(
        &workspace,
        "open",
        start,
        now() + HOUR,
        &rest("adder", "open"),
    );
    week(
        &workspace,
        "closed",
        start,
        now() + HOUR,
        &rest("second", "roster"),
    );
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let guest = User::register(&server, "Ana");
    guest.within("open").solve("adder", RIGHT);
    assert_eq!(jury.add_accounts(b"Ana").len(), 1);
    guest.within("closed").get("/problems/second").is(403);
    assert_eq!(jury.within("closed").scoreboard(), ["1 Ana (2) 0"]);
    week(
        &workspace,
        "open",
        start,
        now() + HOUR,
        &rest("adder", "roster"),
    );
    assert_eq!(guest.within("open").scoreboard()[0], "1 Ana 100 100");
    jury.form("/jury/accounts/2", &[("name", "Ana"), ("login", "ana")])
        .is(303);
    guest.within("closed").get("/problems/second").is(200);
}

#[test]
fn the_list_of_contests_follows_the_clock_and_the_files() {
    let workspace = problems();
    week(
        &workspace,
        "one",
        now() + HOUR,
        now() + 2 * HOUR,
        "problems = ['adder']",
    );
    let server = Server::start(&workspace, "");
    let mut news = User::visitor(&server).listen("topic=contests");
    assert!(news.next().unwrap().contains("Coming"));
    week(
        &workspace,
        "one",
        now() + 2500,
        now() + HOUR,
        "problems = ['adder']",
    );
    assert!(news.any(|news| words_of(&news).contains("Running")));
}

#[test]
fn verify_checks_the_files_of_contests() {
    let workspace = Workspace::new();
    workspace.add_sum("one").add_sum("two");
    let verify = || {
        let mut command = workspace.command(["verify"]);
        crate::common::Outcome::of(command.env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3"))
    };
    let sound = "start = 2027-03-28T01:30:00\nduration = '1h'\nproblems = ['one']\n";
    workspace
        .write("contests/a.toml", sound)
        .write("contests/README.md", "Notes");
    verify().exits(0).says("contests (1)");
    for path in ["contests", "contests/a.toml"] {
        workspace
            .judge(&format!("verify {path}"))
            .exits(0)
            .says("contests (1)")
            .says("0 problems");
    }
    for (content, code, words) in [
        (
            sound.replace("01:30", "02:30"),
            1,
            "does not exist in the server's time zone",
        ),
        (sound.replace("03-28T01", "10-31T02"), 0, "comes twice"),
        (
            sound.replace("'one'", "'tow'"),
            1,
            "there is no problem `tow`",
        ),
        (
            sound.replace("03-28", "04-28"),
            0,
            "contests/a.toml opens one before",
        ),
        (
            sound.replace("problems = ['one']", ""),
            0,
            "has no `problems`",
        ),
        (
            format!("{sound}languages = ['c++', 'jav']"),
            1,
            "unknown language `jav`",
        ),
        (format!("{sound}scoreboard = 'nobody'"), 1, "b.toml:4"),
    ] {
        workspace.write("contests/b.toml", content);
        verify().exits(code).says(words);
    }
    workspace.write("contests/c.yaml", "");
    verify().says("contests/c.yaml is passed over");
}
