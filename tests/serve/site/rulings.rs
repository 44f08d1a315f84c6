//! The jury's rulings: what they do, who is told, how they are undone, and the exports.

use serde_json::Value;

use super::user::{User, now, times};
use super::{HOUR, LARGE, RIGHT, SMALL, problems};
use crate::common::Workspace;
use crate::server::Server;

fn id_in(page: &str) -> &str {
    page.rsplit('/').next().unwrap()
}

/// Each name, with its rank, total and penalty.
fn ranking_in(report: &Value) -> Vec<String> {
    let standings = report["scoreboard"]["standings"].as_array().unwrap().iter();
    let words =
        |one: &Value| ["contestant", "rank", "total", "penalty"].map(|key| one[key].to_string());
    standings
        .map(|one| words(one).join(" ").replace('"', ""))
        .collect()
}

/// The ranking of the site's report, which `grade` must give again from `sources.zip`.
fn exported_ranking(workspace: &Workspace, jury: &User) -> Vec<String> {
    let ranking = ranking_in(&jury.get("/jury/export/report.json").json());
    workspace.write("sources.zip", jury.get("/jury/export/sources.zip").bytes);
    assert_eq!(
        ranking_in(&workspace.json("grade sources.zip").report()),
        ranking
    );
    ranking
}

#[test]
fn rulings_on_scores_are_in_every_export_and_can_be_undone() {
    let workspace = problems();
    let start = now() - HOUR;
    let rules = "problems = ['adder']\nlate = { for = '1d', factor = 0.5 }";
    workspace.write("contests/one.toml", times(start, now() + HOUR) + rules);
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server).within("one");
    let [ana, beto, caro, _] = jury
        .enrol(&server, ["Ana", "Beto", "Caro", "Dani"])
        .map(|user| user.within("one"));
    ana.solve("adder", SMALL);
    let copied = ana.solve("adder", RIGHT);
    beto.solve("adder", RIGHT);
    workspace.write("contests/one.toml", times(start, now()) + rules);
    caro.solve("adder", LARGE);
    let before = ana.scoreboard();

    jury.rule(
        "ignore",
        0,
        &[
            ("submission", id_in(&copied)),
            ("reason", "found <b>online"),
        ],
    );
    jury.rule("disqualify", 3, &[("reason", "had help")]);
    for _double_click in 0..2 {
        jury.rule(
            "points",
            4,
            &[
                ("problem", "adder"),
                ("amount", "2.5"),
                ("reason", "good style"),
            ],
        );
    }
    jury.rule(
        "points",
        5,
        &[
            ("problem", "adder"),
            ("amount", "10"),
            ("reason", "done on paper"),
        ],
    );
    jury.rule("message", 2, &[("text", "See me after class")]);
    assert_eq!(
        ana.scoreboard(),
        [
            "1 Caro 37.5 37.5",
            "2 Ana 30 30",
            "3 Dani 10 10",
            "– Beto disqualified 0"
        ]
    );
    ana.get(&copied).says("is ignored: found &#60;b&#62;online");
    ana.get("/questions").says("See me after class");
    caro.get("/")
        .says("adjusted by +2.5: good style")
        .says("1 new message");
    assert_eq!(
        exported_ranking(&workspace, &jury),
        [
            "Caro 1 37.5 null",
            "Ana 2 30.0 null",
            "Dani 3 10.0 null",
            "Beto null 0.0 null"
        ]
    );
    let exports = [
        "report.json",
        "report.csv",
        "report.md",
        "report.xml",
        "report.html",
        "event-feed.ndjson",
    ];
    let exports = exports.map(|file| jury.get(&format!("/jury/export/{file}")).text);
    for text in exports
        .iter()
        .chain([&jury.client.get("/jury/marks.csv").text])
    {
        for words in [
            "online",
            "had help",
            "good style",
            "done on paper",
            "private message",
        ] {
            assert!(text.contains(words), "no {words} in {text}");
        }
        assert!(!text.contains("after class"));
    }

    (0..5).for_each(|_| _ = jury.undo().is(303));
    assert_eq!(ana.scoreboard(), before);
    assert!(!ana.get("/questions").text.contains("after class"));
    beto.get("/questions").says("undone this ruling");
    jury.get("/jury/record")
        .says("Undid a ruling on Beto. Disqualified: had help");
    jury.form("/jury/undo", &[("ruling", "1")]).is(404);
}

#[test]
fn under_the_icpcs_rules_a_first_solve_passes_to_the_next_who_is_ranked() {
    let workspace = problems();
    workspace.write(
        "contest.toml",
        times(now() - 1000, now() + HOUR) + "scoring = 'icpc'\nproblems = ['adder']",
    );
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let teams = jury.enrol(&server, ["Ana", "Beto", "Caro", "Dani"]);
    teams.iter().for_each(|team| _ = team.solve("adder", RIGHT));
    jury.rule("disqualify", 2, &[]);
    jury.form(
        "/jury/accounts/3",
        &[("name", "Beto"), ("login", "beto"), ("unranked", "on")],
    )
    .is(303);
    jury.rule("penalty", 4, &[("amount", "15")]);
    for (field, value, fault) in [
        ("reason", " ", "reason"),
        ("amount", "1.5", "whole minutes"),
        ("amount", "NaN", "a number"),
        ("kind", "points", "no such ruling"),
        ("account", "1", "the jury"),
    ] {
        let sound = [
            ("kind", "penalty"),
            ("account", "5"),
            ("amount", "5"),
            ("reason", "r"),
            (field, value),
        ];
        jury.form("/jury/rulings", &sound).is(400).says(fault);
    }
    assert_eq!(
        teams[0].scoreboard(),
        [
            "– Beto unranked 1 0 0 1 try",
            "1 Dani 1 0 0 1 try",
            "2 Caro 1 15 0 1 try ★",
            "– Ana disqualified 0 0"
        ]
    );
    assert_eq!(
        exported_ranking(&workspace, &jury),
        [
            "Beto null 100.0 0",
            "Dani 1 100.0 0",
            "Caro 2 100.0 15",
            "Ana null 0.0 0"
        ]
    );
    let feed = jury.get("/jury/export/event-feed.ndjson").text;
    let event = |words: &str| feed.lines().find(|line| line.contains(words)).unwrap();
    assert!(event("Winner").contains("[\"5\"]") && event("\"Ana\"").contains("\"hidden\":true"));
}

#[test]
fn a_submission_a_contestant_or_a_language_is_rejudged_and_that_is_undone() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana, beto] = jury.enrol(&server, ["Ana", "Beto"]);
    let page = ana.solve("adder", SMALL);
    beto.solve("adder", SMALL);
    let set_answer = |answer| _ = workspace.write("problems/adder/large/1.ans", answer);
    let begin = |subject: &str, count: usize| {
        let place = format!("/jury/rejudge/{subject}");
        jury.form(&place, &[("action", "all")]).is(303);
        (
            jury.wait_for(&place, &format!("{count} of {count} judged")),
            place,
        )
    };
    set_answer("0");
    let (preview, place) = begin(&format!("submission/{}", id_in(&page)), 1);
    assert!(
        preview.contains("Ana rank 1, 30 points rank 1, 100 points"),
        "{preview}"
    );
    jury.form("/jury/rejudge/language/bash", &[("action", "all")])
        .is(403)
        .says("submission 1");
    jury.get("/jury").says("The rejudging of submission 1");
    let (_, other) = begin("contestant/3", 1);
    jury.form(&place, &[("action", "apply")]).is(303);
    jury.form(&other, &[("action", "discard")]).is(303);
    assert_eq!(ana.scoreboard(), ["1 Ana 100 100", "2 Beto 30 30"]);
    ana.get("/").says("judged again");
    assert!(!beto.get("/questions").text.contains("judged again"));

    set_answer("1");
    jury.form(&begin("language/bash", 2).1, &[("action", "apply")])
        .is(303);
    assert_eq!(ana.scoreboard(), ["1 Ana 30 30", "1 Beto 30 30"]);
    jury.form("/jury/undo", &[("ruling", "1")])
        .is(403)
        .says("undo that one first");
    jury.undo().is(303);
    assert_eq!(ana.scoreboard(), ["1 Ana 100 100", "2 Beto 30 30"]);
    jury.undo().is(303);
    assert_eq!(ana.scoreboard(), ["1 Ana 30 30", "1 Beto 30 30"]);
    ana.get(&page).is(200).says("Partly right");
    jury.get("/jury/rejudge/language/c").is(404);
}
