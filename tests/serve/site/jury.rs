//! What the jury does.

use serde_json::{Value, json};

use super::user::{User, all_between, now, schedule, words_of};
use super::{HOUR, LARGE, RIGHT, SMALL, problems};
use crate::common::process::until;
use crate::common::{Workspace, column};
use crate::server::Server;

/// The server, the jury and two contestants.
pub fn contest(workspace: &Workspace, settings: &str) -> (Server, User, [User; 2]) {
    workspace.write("contest.toml", settings);
    let server = Server::start(workspace, "");
    let jury = User::jury(&server);
    let accounts = jury.add_accounts(b"Ana\nBeto\n");
    let users = [0, 1].map(|index| User::sign_in(&server, &accounts[index].0, &accounts[index].1));
    (server, jury, users)
}

#[test]
fn a_roster_gives_each_person_one_account_and_the_jury_can_start_afresh() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let roster = "Name;ID\r\n\"Núñez, Ana\";7\r\nLi Wei;8\r\nLi Wei;9\r\n李雷;10\r\nJury;11\r\n";
    let saved = Vec::from_iter(
        "\u{feff}"
            .encode_utf16()
            .chain(roster.encode_utf16())
            .flat_map(u16::to_le_bytes),
    );
    let accounts = jury.add_accounts(&saved);
    assert_eq!(
        Vec::from_iter(accounts.iter().map(|account| &*account.0)),
        ["nunez.ana", "li.wei", "li.wei2", "user01", "jury.2"]
    );
    assert_eq!(
        jury.add_accounts(format!("{roster}Li Wei;12\r\n").as_bytes())
            .len(),
        1
    );
    jury.upload("/jury/accounts", "a.xlsx", b"PK\x03\x04", &[])
        .is(422)
        .says("save this one as CSV");
    let ana = User::sign_in(&server, &accounts[0].0, &accounts[0].1);
    assert_eq!(
        jury.form("/jury/passwords", &[("account", "unused")])
            .text
            .matches("data-password")
            .count(),
        5
    );
    ana.get("/history").is(200);
    let renewed = jury.form("/jury/passwords", &[("account", "2")]).text;
    ana.get("/history").is(303);
    User::sign_in(
        &server,
        "nunez.ana",
        all_between(&renewed, "data-password>", "<")[0],
    );

    let flags = format!("--listen {}", server.address);
    drop(server);
    assert_eq!(
        Server::start(&workspace, &flags).printed("Jury password:"),
        None
    );
    let server = Server::start(&workspace, &format!("{flags} --new-jury-password"));
    User::visitor(&server)
        .with("cookie", &jury.headers[1].1)
        .get("/jury")
        .is(303);
    User::jury(&server).get("/jury").is(200);
}

#[test]
fn extra_time_holds_back_the_thaw_and_exports_give_the_same_ranking() {
    for (scoring, last_rows) in [
        ("ioi", ["1 Ana 100 100", "1 Beto 100 100"]),
        ("icpc", ["1 Beto 1 25 5 2 tries ★", "2 Ana 0 0 – 2 tries"]),
    ] {
        let (workspace, start) = (problems(), now() - 300_000);
        let settings = |end| {
            format!(
                "{}scoring = '{scoring}'\nproblems = ['adder']",
                schedule(start, start + 60_000, end)
            )
        };
        let (_server, jury, [ana, beto]) = contest(&workspace, &settings(start + HOUR));
        ana.solve("adder", SMALL);
        ana.judged(
            ana.upload(
                "/problems/adder",
                "b.txt",
                LARGE.as_bytes(),
                &[("action", "submit"), ("language", "bash")],
            )
            .header("location"),
        );
        beto.solve("adder", "if then");
        beto.solve("adder", SMALL);
        jury.solve("adder", RIGHT);
        jury.form("/jury/extra-time", &[("account", "3"), ("minutes", "10")])
            .is(303);
        workspace.write("contest.toml", settings(now()));
        ana.solve("adder", RIGHT);
        beto.get("/").says("Ends");
        beto.solve("adder", RIGHT);
        jury.form("/jury/thaw", &[]).is(403);
        assert!(
            ana.scoreboard()
                .iter()
                .all(|row| row.contains("pending") || row.contains('?'))
        );
        assert_eq!(jury.scoreboard(), last_rows);

        workspace.write(
            "sources.zip",
            jury.get("/jury/export/sources.zip").is(200).bytes,
        );
        let package = workspace.members("sources.zip");
        assert!(
            package
                .keys()
                .any(|name| name.starts_with("practice/ana/adder/"))
        );
        for file in ["api.json", "judgements.json", "submissions/1/files.zip"] {
            assert!(package.contains_key(file), "{file}");
        }
        assert!(package["languages.json"].contains(r#""extensions":["sh""#));
        let graded = workspace
            .json("grade sources.zip --problem adder")
            .exits(0)
            .report();
        let exported = jury.get("/jury/export/report.json").json();
        for field in ["rank", "contestant", "total", "solved", "penalty", "marks"] {
            assert_eq!(
                column(&graded["scoreboard"]["standings"], field),
                column(&exported["scoreboard"]["standings"], field),
                "{field}"
            );
        }
        for ending in ["csv", "md", "html"] {
            jury.get(&format!("/jury/export/report.{ending}"))
                .is(200)
                .says("Beto");
        }
        let feed = || {
            Value::from_iter(
                jury.get("/jury/export/event-feed.ndjson")
                    .text
                    .lines()
                    .map(|line| serde_json::from_str::<Value>(line).unwrap()),
            )
        };
        let of_kind = |kind: &str| {
            Value::from_iter(
                feed()
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter(|event| event["type"] == kind)
                    .map(|event| event["data"].clone()),
            )
        };
        assert_eq!(
            column(&of_kind("judgements"), "judgement_type_id"),
            if scoring == "ioi" {
                "AC AC CE AC AC"
            } else {
                "WA WA CE WA AC"
            }
        );
        assert_eq!(of_kind("state")[0]["finalized"], json!(null));
        // A resolver drops whatever lies past the duration, and Beto's solve is in his extra time.
        let contest = of_kind("contest")[0].take();
        let minutes = |key: &str| contest[key].as_str().unwrap()[2..4].parse::<u32>().unwrap();
        assert!(minutes("duration") >= 15, "{contest}");
        assert_eq!(
            minutes("duration"),
            minutes("scoreboard_freeze_duration") + 1
        );
        let file = of_kind("submissions")[0]["files"][0].take();
        let fetched = jury.get(&format!("/{}", file["href"].as_str().unwrap()));
        assert_eq!(file["mime"], fetched.header("content-type"));
        assert_eq!(
            workspace
                .write("files.zip", fetched.bytes)
                .members("files.zip")["solution.sh"],
            SMALL
        );
        jury.form("/jury/extra-time", &[("account", "3"), ("minutes", "0")])
            .is(303);
        let state = of_kind("state")[0].take();
        assert!(state["finalized"].is_string() && state["end_of_updates"].is_null());
        jury.form("/jury/thaw", &[]).is(303);
        assert_eq!(ana.scoreboard(), jury.scoreboard());
        assert!(of_kind("state")[0]["end_of_updates"].is_string());
        let record = words_of(&jury.get("/jury/record").text);
        for event in [
            "Jury Made 2 accounts: Ana, Beto",
            "Jury Set the extra minutes of Beto from 0 to 10",
            "1 submission stopped counting (contestants: Beto; problems: adder)",
            "Jury Exported sources.zip",
            "Jury Thawed the scoreboard",
        ] {
            assert!(record.contains(event), "no {event} in {record}");
        }
    }
}

#[test]
fn a_judge_error_is_told_at_once_and_a_rejudging_is_seen_before_it_counts() {
    let (workspace, start) = (problems(), now() - 1000);
    let (_server, jury, [ana, beto]) =
        contest(&workspace, &schedule(start, start + HOUR, start + HOUR));
    let page = ana.solve("second", RIGHT);
    let mut events = jury.listen("topic=jury");
    workspace
        .write(
            "problems/second/problem.toml",
            "checker = { program = 'check.sh' }",
        )
        .write(
            "problems/second/check.sh",
            "echo the-jurys-own >&2; kill -SEGV $$",
        );
    let failed = beto.solve("second", "read a b; echo $((a == 2 ? 9 : a + b))");
    assert!(events.any(|event| event.contains("1 judge error")));
    assert!(
        !beto
            .get(&failed)
            .says("no fault of yours")
            .text
            .contains("the-jurys-own")
    );
    jury.get(&failed).says("the-jurys-own");
    let before = ["1 Ana 100 100", "2 Beto 0 1 pending"];
    assert_eq!(ana.scoreboard(), before);

    workspace
        .write("problems/second/problem.toml", "")
        .write("problems/second/2.out", "9\n");
    let (place, act) = ("/jury/rejudge/second", |action| {
        jury.form("/jury/rejudge/second", &[("action", action)])
            .is(303)
    });
    let preview = |count: &str| {
        until(
            || jury.get(place).text.contains(count),
            || jury.get(place).text,
        );
        words_of(&jury.get(place).text)
    };
    act("errors");
    assert!(preview("1 of 1 judged").contains("Beto Judge error Accepted 100 / 100"));
    act("discard");
    jury.get(place).says("Rejudge all");
    act("all");
    let shown = preview("2 of 2 judged");
    assert!(
        shown.contains("2 results would change")
            && shown.contains("Ana rank 1, 100 points rank 2, 66.67 points"),
        "{shown}"
    );
    assert_eq!(ana.scoreboard(), before);
    ana.get(&page).says("outcome AC");
    act("apply");
    assert_eq!(ana.scoreboard(), ["1 Beto 100 100", "2 Ana 66.67 66.67"]);
    ana.get(&page).says("outcome PA");
    jury.get("/jury")
        .says("Discarded the rejudging of second")
        .says("Applied the rejudging of second, which changed 2 results");
}

#[test]
fn an_answer_goes_to_the_asker_or_to_all() {
    let (workspace, start) = (problems(), now() - 1000);
    let (_server, jury, [ana, beto]) =
        contest(&workspace, &schedule(start, start + HOUR, start + HOUR));
    ana.form(
        "/questions",
        &[("problem", "adder"), ("text", "May a be zero?")],
    )
    .is(303);
    jury.get("/questions")
        .says("Ana · A. Zebra Sums")
        .says("1 to answer");
    jury.form(
        "/jury/answers",
        &[("message", "1"), ("text", "It may not."), ("to", "asker")],
    )
    .is(303);
    ana.get("/").says("1 new message");
    assert!(
        !ana.get("/questions")
            .says("It may not.")
            .text
            .contains("new message")
    );
    assert!(!beto.get("/questions").text.contains("zero"));
    jury.form(
        "/jury/answers",
        &[("message", "1"), ("text", "It may."), ("to", "all")],
    )
    .is(303);
    jury.form("/questions", &[("text", "Lunch is at one.")])
        .is(303);
    beto.get("/").says("2 new messages");
    assert!(
        !beto
            .get("/questions")
            .says("zero")
            .says("Lunch")
            .text
            .contains("Ana")
    );
}

#[test]
fn edits_in_mid_contest_unfreeze_nothing_move_nothing_and_lose_nothing() {
    let (workspace, start) = (problems(), now() - 60_000);
    let (server, jury, [ana, beto]) =
        contest(&workspace, &schedule(start, start + 1000, start + HOUR));
    ana.solve("adder", LARGE);
    let frozen = beto.scoreboard();
    drop(server);
    workspace.write(
        "contest.toml",
        schedule(start, start + HOUR, start + 2 * HOUR),
    );
    let server = Server::start(&workspace, "");
    let [jury, ana, beto] = [jury, ana, beto].map(|user| user.at(&server));
    assert_eq!(beto.scoreboard(), frozen);

    let settings = workspace.read("problems/adder/problem.toml");
    workspace.write("problems/adder/problem.toml", "oops");
    until(
        || jury.get("/jury").text.contains("its submissions wait"),
        String::new,
    );
    let page = ana.hand_in("adder", "submit", "bash", &format!("{LARGE} # again"));
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert_eq!(jury.scoreboard()[0], "1 Ana 70 70 1 pending");
    let [title, small, large] = Vec::from_iter(settings.split("[[groups]]"))[..] else {
        panic!("{settings}")
    };
    workspace.write(
        "problems/adder/problem.toml",
        format!("{title}[[groups]]{large}\n[[groups]]{small}"),
    );
    ana.judged(&page).says("70 / 100");
    until(
        || !jury.get("/jury").text.contains("its submissions wait"),
        String::new,
    );
    assert_eq!(jury.scoreboard()[0], "1 Ana 70 70");

    jury.form("/jury/passwords", &[("account", "2")]).is(200);
    ana.form(
        "/problems/adder",
        &[("action", "submit"), ("source", "my only copy")],
    )
    .is(403)
    .says("my only copy");
}

#[test]
fn the_jury_sees_whose_work_is_alike_as_copies_shows_it() {
    let workspace = problems();
    let example = |who: &str| {
        let path = format!("examples/copies/class/{who}/maze.py");
        std::fs::read_to_string(crate::common::repository(&path)).unwrap()
    };
    workspace.write("problems/adder/attachments/start.py", example("tapir"));
    workspace.write(
        "contest.toml",
        schedule(now() - HOUR, now() + HOUR, now() + HOUR),
    );
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana, beto, caro, dani, _] = jury.enrol(&server, ["Ana", "Beto", "Caro", "Dani", "Eli"]);
    workspace.archive(
        "own.zip",
        &[
            ("main.py", &example("walrus")),
            ("notes.md", "mine"),
            ("old.py", &example("heron")),
            ("test_main.py", &example("marten")),
            ("venv/pyvenv.cfg", ""),
            ("venv/lib/site-packages/tool.py", &example("marten")),
        ],
    );
    let zip = std::fs::read(workspace.path("own.zip")).unwrap();
    let send = |user: &User, name: &str, content: &[u8]| {
        let sent = user.upload("/problems/adder", name, content, &[("action", "submit")]);
        user.judged(sent.header("location"));
    };
    send(&ana, "a.py", example("aardvark").as_bytes());
    send(&ana, "again.py", example("aardvark").as_bytes());
    send(&beto, "own.zip", &zip);
    send(&caro, "c.py", (example("tapir") + "print(1)").as_bytes());
    send(&dani, "d.py", (example("tapir") + "exit()").as_bytes());
    send(&dani, "e.py", example("marten").as_bytes());
    send(&jury, "j.py", example("aardvark").as_bytes());

    let pairs = jury.get("/jury/export/copies.json").json()["pairs"].clone();
    assert_eq!(
        ["problem", "a", "b"].map(|key| column(&pairs, key)),
        ["adder", "Ana", "Beto"]
    );
    let page = jury.get("/jury/copies").is(200).says("def locate");
    assert!(
        page.header("content-security-policy")
            .starts_with("sandbox allow-scripts")
    );
    workspace.write("sources.zip", jury.get("/jury/export/sources.zip").bytes);
    let line = "copies sources.zip --starter problems/adder/attachments";
    assert_eq!(
        workspace.json(line).report()["pairs"][0]["similarity"],
        pairs[0]["similarity"]
    );
}
