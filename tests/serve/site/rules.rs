//! Windows, late work, languages, limits on submissions, and who sees the scoreboard.

use super::user::{User, now, times};
use super::{HOUR, LARGE, RIGHT, SMALL, problems};
use crate::common::Workspace;
use crate::server::{Reply, Server};

/// A contest that is on, with its jury, Ana and Beto.
fn contest_with(rules: &str) -> (Workspace, Server, [User; 3]) {
    let workspace = problems();
    workspace.write("contest.toml", times(now() - HOUR, now() + HOUR) + rules);
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana, beto] = jury.enrol(&server, ["Ana", "Beto"]);
    (workspace, server, [jury, ana, beto])
}

fn submit(user: &User, source: &str) -> Reply {
    user.form(
        "/problems/adder",
        &[
            ("action", "submit"),
            ("language", "bash"),
            ("source", source),
        ],
    )
}

#[test]
fn a_window_begins_when_its_owner_says_and_is_their_clock() {
    let (workspace, server, [jury, ana, beto]) = contest_with("window = '10m'\nscoring = 'icpc'");
    jury.form(
        "/questions",
        &[("problem", "adder"), ("text", "The quagga")],
    )
    .is(303);
    ana.wait_for("/", "you have 10 minutes");
    submit(&ana, RIGHT).is(403).says("Start your time first");
    for page in [
        "/",
        "/questions",
        "/scoreboard",
        "/rules",
        "/problems/adder",
    ] {
        let text = ana.get(page).text;
        assert!(
            !text.contains("Zebra") && !text.contains("quagga"),
            "{page}"
        );
    }
    ana.form("/start", &[]).is(303);
    ana.solve("adder", RIGHT);
    assert_eq!(beto.scoreboard(), ["1 Ana 1 0 0 1 try ★", "2 Beto 0 0"]);
    beto.get("/problems/adder").is(403);

    let shorter = workspace.read("contest.toml").replace("10m", "1s");
    workspace.write("contest.toml", shorter);
    drop(server);
    let server = Server::start(&workspace, "");
    let [jury, beto] = [jury, beto].map(|user| user.at(&server));
    beto.form("/start", &[]).is(303);
    beto.wait_for("/", "Your time is over");
    beto.form("/start", &[]).is(403);
    beto.solve("second", RIGHT);
    let own_row = || {
        beto.scoreboard()
            .into_iter()
            .find(|row| row.contains("Beto"))
            .unwrap()
    };
    assert!(own_row().ends_with("Beto 0 0"));
    jury.form("/jury/extra-time", &[("account", "3"), ("minutes", "1h")])
        .is(303);
    assert!(own_row().ends_with("1 try ★"));
}

#[test]
fn late_work_is_multiplied_and_the_best_result_counts() {
    let (workspace, _server, [jury, ana, beto]) = contest_with("");
    let start = now() - HOUR;
    ana.solve("adder", SMALL);
    let end = now();
    let rules =
        |length| times(start, end) + &format!("late = {{ for = '{length}', factor = 0.5 }}");
    workspace.write("contest.toml", rules("2d"));
    ana.get("/problems/adder")
        .says("Submit late")
        .says("multiplied by 0.5");
    ana.judged(&ana.solve("adder", RIGHT)).says("counts as 50");
    beto.solve("adder", LARGE);
    assert_eq!(ana.scoreboard(), ["1 Ana 65 65", "2 Beto 35 35"]);
    jury.form("/jury/extra-time", &[("account", "3"), ("minutes", "2d")])
        .is(303);
    assert_eq!(ana.scoreboard(), ["1 Beto 70 70", "2 Ana 65 65"]);
    jury.get("/jury").says("1 submission stopped being late");
    beto.wait_for("/rules", "The jury has given you 2 days more");
    workspace.write("contest.toml", rules("0.001s"));
    assert_eq!(ana.scoreboard(), ["1 Beto 70 70", "2 Ana 30 30"]);
}

#[test]
fn only_the_stated_languages_are_taken_and_the_rules_say_how_they_are_built() {
    let (_workspace, _server, [jury, ana, _]) = contest_with("languages = ['sh', 'c']");
    let page = ana.get("/problems/adder").says("value=\"bash\"").text;
    assert!(!page.contains("value=\"python\""));
    let source = b"print(sum(map(int, input().split())))";
    for action in ["submit", "samples"] {
        let fields = [("action", action), ("language", "bash")];
        ana.upload("/problems/adder", "a.py", source, &fields)
            .is(422)
            .says("does not take Python, only Bash, C");
    }
    jury.upload("/problems/adder", "a.py", source, &[("action", "submit")])
        .is(303);
    ana.solve("adder", RIGHT);
    let rules = ana.get("/rules").says("GNU bash").says("-O2").text;
    assert!(!rules.contains("Python"));
}

#[test]
fn submissions_are_limited_for_each_problem_even_when_sent_at_once() {
    let (workspace, _server, [jury, ana, _]) = contest_with("max_submissions = 2");
    let replies = std::thread::scope(|scope| {
        let ana = &ana;
        let all =
            [1, 2, 3, 4].map(|index| scope.spawn(move || submit(ana, &format!("echo {index}"))));
        all.map(|thread| thread.join().unwrap())
    });
    let taken = Vec::from_iter(replies.iter().filter(|reply| reply.status == 303));
    assert_eq!(taken.len(), 2);
    submit(&ana, "echo kept")
        .is(403)
        .says("as the rules allow")
        .says("echo kept");
    ana.hand_in("adder", "samples", "bash", RIGHT);
    ana.get("/problems/second").says("2 submissions left");
    let id = taken[0].header("location").rsplit('/').next().unwrap();
    jury.rule("ignore", 2, &[("submission", id)]);
    submit(&ana, SMALL).is(303);
    workspace.write(
        "contest.toml",
        times(now() - HOUR, now()) + "max_submissions = 2",
    );
    submit(&ana, RIGHT).is(303);
}

#[test]
fn the_scoreboard_is_shown_only_to_its_readers() {
    let (workspace, server, [jury, ana, beto]) = contest_with("");
    beto.solve("adder", SMALL);
    let users = [&User::visitor(&server), &ana, &jury];
    let schedule = workspace.read("contest.toml");
    for (readers, first) in [("public", 0), ("accounts", 1), ("jury", 2)] {
        workspace.write(
            "contest.toml",
            format!("{schedule}scoreboard = '{readers}'"),
        );
        for (index, user) in users.iter().enumerate() {
            let pages = [
                "/scoreboard",
                "/scoreboard?group=x",
                "/",
                "/contests",
                "/marks",
                "/history?account=3",
            ];
            let texts = pages.map(|page| user.get(page).text).concat();
            let live = user.listen("topic=scoreboard").next().unwrap_or_default();
            assert_eq!(
                [texts.contains("Beto"), live.contains("Beto")],
                [index >= first; 2],
                "{readers} {index}"
            );
        }
    }
    beto.wait_for("/", "Your total 30 /");
}
