//! What edits and restarts do to a contest, and what the jury is told of them.

use super::jury::contest;
use super::user::{User, all_between, now, schedule, words_of};
use super::{HOUR, LARGE, RIGHT, SMALL, problems};
use crate::common::process::until;
use crate::common::{Workspace, has};
use crate::server::Server;

const MINUTE: i64 = 60_000;

fn five_hours_from(start: i64) -> String {
    schedule(start, start + 4 * HOUR, start + 5 * HOUR) + "scoring = 'icpc'\n"
}

#[test]
fn moving_the_start_or_removing_the_freeze_thaws_nothing() {
    let workspace = problems();
    let start = now() - 250 * MINUTE;
    let (server, jury, [ana, _]) = contest(&workspace, &five_hours_from(start));
    ana.solve("adder", RIGHT);
    let frozen = ["1 Ana 0 0 ? 1 try", "1 Beto 0 0"];
    let visitor = User::visitor(&server);
    for settings in [
        five_hours_from(start + 15 * MINUTE),
        schedule(start, start + 5 * HOUR, start + 5 * HOUR) + "scoring = 'icpc'",
        five_hours_from(start + 15 * MINUTE),
    ] {
        workspace.write("contest.toml", settings);
        assert_eq!(visitor.scoreboard(), frozen);
    }
    jury.get("/jury").says("stays hidden until you thaw");
    jury.form("/jury/thaw", &[]).is(303);
    assert_eq!(visitor.scoreboard()[0], "1 Ana 1 235 235 1 try ★");
    jury.form("/jury/thaw", &[]).is(403);
    assert!(!jury.get("/jury").text.contains("began in the past"));
    workspace.write("contest.toml", five_hours_from(start));
    jury.get("/jury").says("the freeze began in the past");
}

#[test]
fn a_broken_or_missing_problem_keeps_its_letter_and_its_solves_over_a_restart() {
    for listed in ["", "problems = ['adder', 'second']"] {
        let workspace = problems();
        let settings = five_hours_from(now() - 5 * MINUTE) + listed;
        let (server, jury, [ana, beto]) = contest(&workspace, &settings);
        ana.solve("adder", RIGHT);
        ana.solve("second", RIGHT);
        let before = ana.scoreboard();
        drop(server);
        let sound = workspace.read("problems/adder/problem.toml");
        workspace.write("problems/adder/problem.toml", "time_limit = ");
        std::fs::rename(workspace.path("problems/second"), workspace.path(".away")).unwrap();
        workspace.add_sum("aaa").write("contest.toml", "start = ");

        let server = Server::start(&workspace, "");
        let [jury, beto] = [jury, beto].map(|user| user.at(&server));
        assert_eq!(beto.scoreboard(), before);
        beto.get("/problems/adder")
            .says("A</span> Zebra Sums")
            .says("quagga");
        jury.get("/jury")
            .says("The contest stays as it was")
            .says("second cannot be judged, so its submissions wait: its files are gone");
        assert_eq!(
            words_of(&jury.get("/").text).contains("C aaa"),
            listed.is_empty()
        );
        let page = beto.hand_in("adder", "submit", "bash", RIGHT);
        workspace.write("problems/adder/problem.toml", sound);
        beto.judged(&page).says("Accepted");
    }
}

#[test]
fn the_jury_is_told_which_submissions_stop_counting_even_by_an_edit_while_it_is_down() {
    let workspace = problems();
    let settings = five_hours_from(now() - 5 * MINUTE);
    let (server, jury, [ana, beto]) = contest(&workspace, &settings);
    let dropped = ana.solve("adder", RIGHT);
    let kept = beto.solve("second", RIGHT);
    workspace.write("contest.toml", format!("{settings}problems = ['second']"));
    assert_eq!(jury.letters(), "B");
    let page = jury
        .get("/jury")
        .says("1 submission stopped counting (contestants: Ana; problems: adder)")
        .text;
    let event = all_between(&page, "/history?event=", "\"")[0];
    let listed = jury.get(&format!("/history?event={event}")).says(&dropped);
    assert!(!listed.text.contains(&kept));
    jury.get("/").says("2 changes");
    jury.form("/jury/record", &[("last", event)]).is(303);
    assert!(!jury.get("/").text.contains("change</a>"));

    drop(server);
    workspace.write(
        "contest.toml",
        five_hours_from(now()) + "problems = ['second']",
    );
    let server = Server::start(&workspace, "");
    jury.at(&server)
        .get("/jury")
        .says("1 submission stopped counting (contestants: Beto; problems: second)");
}

#[test]
fn a_derived_time_limit_stays_from_the_start_on_and_any_other_change_is_told() {
    if !has("gcc") {
        return;
    }
    let workspace = Workspace::new();
    let spin = "#include <stdio.h>\n#include <time.h>\nint main(void) { int ms; if (scanf(\"%d\", &ms) != 1) return 1; while (clock() < ms * (CLOCKS_PER_SEC / 1000)) {} puts(\"done\"); }";
    workspace
        .write("spin/problem.yaml", "name: Spin")
        .write("spin/data/secret/1.in", "1")
        .write("spin/data/secret/1.ans", "done")
        .write("spin/submissions/accepted/spin.c", spin);
    let (server, jury, [ana, _]) = contest(&workspace, &five_hours_from(now() - MINUTE));
    jury.wait_for("/jury", "Ready 1 s (derived, fixed)");
    drop(server);
    workspace.write("spin/data/secret/1.in", "250");
    let server = Server::start(&workspace, "");
    let [jury, ana] = [jury, ana].map(|user| user.at(&server));
    jury.wait_for(
        "/jury",
        "its time limit stays 1 s, though its files now give 2 s",
    );
    ana.get("/problems/spin").says(">1 s<");
    ana.solve("spin", "echo done");
    let report = jury.get("/jury/export/report.json").json();
    assert_eq!(report["results"][0]["limits"]["time_ms"], 1000.0);

    let settings = workspace.read("contest.toml");
    for mistyped in [now() - 24 * HOUR, now() + 24 * HOUR] {
        workspace.write("contest.toml", five_hours_from(mistyped));
        jury.get("/jury").says("1 submission stopped counting");
        workspace.write("contest.toml", &settings);
        ana.get("/problems/spin").says(">1 s<");
    }
    workspace.write("spin/.timelimit", "3");
    jury.wait_for(
        "/jury",
        "Problem A (spin): its time limit went from 1 s to 3 s",
    );
}

#[test]
fn an_edited_statement_is_shown_and_a_title_in_a_code_page_is_read_with_a_warning() {
    let workspace = problems();
    let title = "title = 'Весенняя олимпиада по программированию'";
    workspace.write("contest.toml", encoding_rs::WINDOWS_1251.encode(title).0);
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    jury.get("/jury")
        .says("Весенняя олимпиада")
        .says("is not UTF-8");
    jury.get("/problems/adder").says("quagga");
    workspace.write("problems/adder/statement.md", "Add the okapi's numbers.");
    jury.wait_for("/problems/adder", "okapi");
}

#[test]
fn no_package_reaches_the_servers_data_whatever_it_is_called() {
    for data in ["store", "problems/second/store", "."] {
        let workspace = problems();
        workspace
            .write("judge.toml", "")
            .write(format!("{data}/token"), "the-secret-token");
        workspace
            .add_sum("thief")
            .write("problems/thief/sample/1.ans", "");
        workspace.write("problems/second/attachments/note.txt", "");
        let token = workspace.path(data).join("token");
        for link in [
            "second/statement.md",
            "second/attachments/a.txt",
            "thief/sample/1.in",
        ] {
            std::os::unix::fs::symlink(&token, workspace.path("problems").join(link)).unwrap();
        }
        let server = Server::start(&workspace, &format!("--data {data}"));
        let visitor = User::visitor(&server);
        let page = visitor.get("/problems/second").says("note.txt").text;
        assert!(
            !page.contains("the-secret") && !page.contains("a.txt"),
            "{data}: {page}"
        );
        visitor.get("/problems/thief").is(404);
        server.process.wait_for("statement.md: not followed");
    }
}

#[test]
fn an_open_scoreboard_is_sent_only_what_it_lacks_and_never_the_jurys() {
    let workspace = problems();
    let (_server, jury, [ana, beto]) = contest(&workspace, &five_hours_from(now() - 250 * MINUTE));
    let version_of = |user: &User| {
        let page = user.get("/scoreboard").text;
        let lines = all_between(&page, "data-own=", "</div>\n</main>")[0]
            .split('\n')
            .count();
        let digest = all_between(&page, "data-digest=\"", "\"")[0];
        format!("topic=scoreboard&digest={digest}&lines={lines}")
    };
    let mut events = beto.listen(&version_of(&beto));
    assert!(!events.next().unwrap().contains("lines"));
    ana.solve("adder", RIGHT);
    let event = events.next().unwrap();
    assert!(event.contains("Ana") && !event.contains("Beto"), "{event}");
    let guess = beto.listen(&version_of(&jury)).next().unwrap();
    assert!(guess.contains("Beto"), "{guess}");
}

#[test]
fn neither_renamed_subtasks_nor_a_missing_folder_move_a_rank_or_a_letter() {
    let workspace = problems();
    let start = now() - MINUTE;
    let (_server, jury, [ana, _]) =
        contest(&workspace, &schedule(start, start + HOUR, start + HOUR));
    ana.solve("adder", SMALL);
    ana.solve("adder", LARGE);
    let renamed = workspace
        .read("problems/adder/problem.toml")
        .replace("name = '", "name = 'new-");
    workspace.write("problems/adder/problem.toml", renamed);
    jury.wait_for("/jury", "its points or its subtasks changed");
    assert_eq!(ana.scoreboard()[0], "1 Ana 100 100");

    std::fs::rename(workspace.path("problems"), workspace.path(".away")).unwrap();
    jury.wait_for("/jury", "its files are gone");
    std::fs::rename(workspace.path(".away"), workspace.path("problems")).unwrap();
    workspace.add_sum("third");
    jury.wait_for("/jury", "Problems added: C (third)");
    assert_eq!(ana.letters(), "A B C");
}

#[test]
fn an_edit_to_a_test_is_told_and_spoils_a_rejudging_but_a_mere_copy_does_neither() {
    let workspace = problems();
    let (server, jury, [ana, _]) = contest(&workspace, &five_hours_from(now() - MINUTE));
    ana.solve("second", RIGHT);
    // No page shows when the problem's content has been read and stored.
    let store = rusqlite::Connection::open(workspace.path(".judge-data/judge.db")).unwrap();
    let query =
        "SELECT facts ->> 'content' IS NOT NULL FROM contest_problems WHERE name = 'second'";
    until(
        || store.query_row(query, [], |row| row.get(0)).unwrap(),
        String::new,
    );
    drop(store);
    drop(server);
    workspace.add_sum("second");
    let server = Server::start(&workspace, "");
    let jury = jury.at(&server);
    let place = "/jury/rejudge/second";
    jury.form(place, &[("action", "all")]).is(303);
    jury.wait_for(place, "Apply the new results");
    workspace.write("problems/second/2.out", "9");
    let page = jury.wait_for(
        "/jury",
        "its tests or its checker changed. Sent under the old files: 1 submission",
    );
    assert!(page.contains("1 change "), "{page}");
    jury.form(place, &[("action", "apply")])
        .is(403)
        .says("has changed since");
    workspace.write("problems/second/2.out", "10");
    let names_it_again = || {
        jury.get("/jury")
            .text
            .matches("Sent under the old files: 1 submission")
            .count()
            >= 4
    };
    // Each edit stands among the alerts and in the record.
    until(names_it_again, || jury.get("/jury").text);
}

#[test]
fn a_lost_file_publishes_nothing_at_a_restart_and_a_lost_store_is_told_as_such() {
    let workspace = problems();
    let (server, jury, _) = contest(&workspace, &five_hours_from(now() + HOUR));
    drop(server);
    std::fs::remove_file(workspace.path("contest.toml")).unwrap();
    let server = Server::start(&workspace, "");
    User::visitor(&server).get("/problems/adder").is(303);
    let jury = jury.at(&server);
    jury.get("/jury").says("contest.toml is empty or missing");
    std::fs::remove_dir_all(workspace.path(".judge-data")).unwrap();
    jury.get("/jury").says("has been deleted or replaced");
    jury.get("/jury/export/sources.zip").is(200);
}

#[test]
fn every_kind_of_edit_that_bears_on_results_spoils_a_rejudging_at_once() {
    if !has("gcc") {
        return;
    }
    let workspace = Workspace::new();
    let settings = |points: [u32; 2]| {
        let group = |part: usize| {
            format!(
                "[[groups]]\nname = 'g{part}'\npoints = {}\ntests = ['{part}', '3']\n",
                points[part - 1]
            )
        };
        format!(
            "checker = {{ program = 'check' }}\n{}{}",
            group(1),
            group(2)
        )
    };
    workspace
        .add_sum("sum")
        .write("problems/sum/problem.toml", settings([30, 70]))
        .write(
            "problems/sum/check/main.c",
            "#include \"code.h\"\nint main(void) { return CODE; }",
        )
        .write("problems/sum/check/code.h", "#define CODE 0");
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    jury.solve("sum", RIGHT);
    let place = "/jury/rejudge/sum";
    for (file, content, status) in [
        ("check/README.md", "It accepts all.", 303),
        ("check/code.h", "#define CODE 1", 403),
        ("problem.toml", &settings([70, 30]), 403),
        ("1.out", "7", 403),
    ] {
        jury.form(place, &[("action", "all")]).is(303);
        jury.wait_for(place, "Apply the new results");
        workspace.write(format!("problems/sum/{file}"), content);
        assert_eq!(
            jury.form(place, &[("action", "apply")]).status,
            status,
            "{file}"
        );
    }
}

#[test]
fn a_stray_folder_takes_nothing_from_a_contest_on_the_bundled_problems() {
    let workspace = Workspace::new();
    let (_server, jury, [ana, _]) = contest(&workspace, &five_hours_from(now() - MINUTE));
    ana.solve("akcija", "echo 0");
    let before = (ana.letters(), ana.scoreboard());
    workspace.write("stray/1.in", "").write("stray/1.ans", "");
    jury.wait_for("/jury", "Problems added: E (stray)");
    assert_eq!(ana.scoreboard(), before.1);
    std::fs::remove_dir_all(workspace.path("stray")).unwrap();
    jury.wait_for("/jury", "Problems taken out: E (stray)");
    assert_eq!((ana.letters(), ana.scoreboard()), before);
}

#[test]
fn the_jury_is_told_when_an_edit_brings_back_a_freeze_that_was_thawed() {
    let workspace = problems();
    let start = now() - 301 * MINUTE;
    let (_server, jury, _) = contest(&workspace, &five_hours_from(start));
    jury.form("/jury/thaw", &[]).is(303);
    assert!(!jury.get("/jury").text.contains("began in the past"));
    workspace.write("contest.toml", five_hours_from(start + 10 * MINUTE));
    jury.get("/jury").says("the freeze began in the past");
}
