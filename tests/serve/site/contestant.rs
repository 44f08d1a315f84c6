//! What a contestant does.

use super::user::{User, all_between, now, schedule, words_of};
use super::{ECHO, HOUR, LARGE, RIGHT, SMALL, problems};
use crate::common::process::until;
use crate::common::{Outcome, Workspace, repository};
use crate::server::Server;

#[test]
fn in_practice_anybody_reads_registers_tries_and_keeps_the_best_score() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let visitor = User::visitor(&server);
    let page = visitor
        .get("/problems/adder")
        .is(200)
        .says("quagga")
        .says("<msub><mi>a</mi><mn>1</mn></msub>")
        .says("19 23")
        .says("256 MiB");
    let picture = visitor
        .get(all_between(&page.text, "<img src=\"", "\"")[0])
        .is(200);
    assert!(
        picture
            .header("content-security-policy")
            .ends_with("sandbox")
    );
    let ana = User::register(&server, "Ana Núñez");
    visitor
        .form(
            "/register",
            &[("login", "ana  NU\u{301}ÑEZ"), ("password", "another one")],
        )
        .is(409);
    visitor
        .form(
            "/register",
            &[("login", "<b>"), ("password", "another one")],
        )
        .is(400);
    visitor
        .form("/register", &[("login", "beto"), ("password", "short")])
        .is(400)
        .says("value=\"beto\"");

    ana.judged(&ana.hand_in("adder", "samples", "bash", ECHO))
        .says("Wrong answer")
        .says("Standard error")
        .says(">\n19 23</pre>");
    let fields = [
        ("action", "input"),
        ("language", "bash"),
        ("source", RIGHT),
        ("input", "1000 234\r\n"),
    ];
    ana.judged(ana.form("/problems/adder", &fields).header("location"))
        .says("1234")
        .says("not checked");
    assert_eq!(ana.scoreboard(), ["1 Ana Núñez 0"]);
    let [first, again] = [(); 2].map(|()| ana.hand_in("adder", "submit", "bash", SMALL));
    assert_eq!(first, again, "a double click");
    ana.judged(&first).says("30 / 100");
    let uploaded = ana
        .upload(
            "/problems/adder",
            "C:\\work\\my sol.sh",
            LARGE.as_bytes(),
            &[("action", "submit"), ("language", "cpp")],
        )
        .is(303);
    ana.judged(uploaded.header("location"))
        .says("70 / 100")
        .says("Download my sol.sh");
    assert_eq!(visitor.scoreboard(), ["1 Ana Núñez 70 70"]);
    assert_eq!(
        ana.get("/history").text.matches(">Partly right<").count(),
        2
    );
    ana.form(
        "/problems/adder",
        &[("action", "submit"), ("source", "my <work>")],
    )
    .is(400)
    .says("Choose the source")
    .says("my &#60;work&#62;");
}

#[test]
fn feedback_tells_more_at_each_level_and_never_a_hidden_tests_data() {
    let workspace = problems();
    let (start, contest) = (now() - 1000, |more: &str, start| {
        format!(
            "{}registration = 'open'\n{more}",
            schedule(start, start + HOUR, start + HOUR)
        )
    });
    workspace.write("contest.toml", contest("", start));
    let server = Server::start(&workspace, "-j1");
    let (ana, jury) = (User::register(&server, "ana"), User::jury(&server));
    for (level, has_groups, has_tests) in [
        ("samples", false, false),
        ("groups", true, false),
        ("tests", true, true),
    ] {
        workspace.write(
            "contest.toml",
            contest(&format!("feedback = '{level}'"), start),
        );
        let page = ana.hand_in(
            "adder",
            "submit",
            "bash",
            &format!("{ECHO}; sleep 0.8 # {level}"),
        );
        let mut events = ana.listen(&format!("topic=result&id={}", &page["/history/".len()..]));
        let progress = String::from_iter(
            events
                .by_ref()
                .take_while(|event| !event.contains("outcome WA")),
        );
        for shown in [
            progress,
            ana.judged(&page).says("Wrong answer").says("19 23").text,
        ] {
            assert_eq!(
                (shown.contains(">small<"), shown.contains(">test 2<")),
                (has_groups, has_tests),
                "{level}: {shown}"
            );
            assert!(
                !shown.contains("555666") && !shown.contains("cornercase"),
                "{level}: {shown}"
            );
        }
        jury.get(&page).says("555666777").says("cornercase");
    }
}

#[test]
fn a_packages_html_runs_no_script_and_reaches_neither_outside_nor_its_tests() {
    let workspace = problems();
    let html = "<html><head><title>x</title><style>a{}</style><script src='//a.test/m.js'></script></head><body onload='alert(1)'><p>Kept $$$n \\le 3$$$
        <script>alert(2)</script><img src='http://a.test/i.png' onerror='alert(3)'><a href='javascript:alert(4)'>a</a><iframe src='/'></iframe>
        <img src='../1.out'><img src='../../adder/map.svg'><a href='../1.out'>b</a><img src='own.png'><form action='/logout'></form>
        <math><mtext><table><mglyph><style><img src=x onerror=alert(5)>";
    workspace
        .write("problems/second/statement/problem.html", html)
        .write("problems/second/statement/own.png", "")
        .write("problems/second/attachments/stub.html", "<script>");
    workspace
        .write("problems/second/statement/editorial.md", "the trick")
        .write("problems/third/problem.pdf", "%PDF")
        .add_sum("third");
    let server = Server::start(&workspace, "");
    let visitor = User::visitor(&server);
    let page = visitor.get("/problems/second").says("Kept <math").says("≤");
    assert!(
        page.header("content-security-policy")
            .starts_with("default-src 'none'; script-src 'self';")
    );
    let statement = all_between(&page.text, "<article", "</article>")[0];
    for words in [
        "alert", "a.test", "<script", "<style", "<iframe", "<form", "1.out", "map.svg", "trick",
    ] {
        assert!(!statement.contains(words), "{words}: {statement}");
    }
    visitor.get("/problems/second/files/0/own.png").is(200);
    assert!(
        visitor
            .get("/problems/second/files/1/stub.html")
            .is(200)
            .header("content-disposition")
            .starts_with("attachment")
    );
    for file in [
        "1.out",
        "0/..%2f..%2f1.out",
        "0/../1.out",
        "statement/own.png",
    ] {
        visitor
            .get(&format!("/problems/second/files/{file}"))
            .is(404);
    }
    let pdf =
        visitor.get(all_between(&visitor.get("/problems/third").text, "<iframe src=\"", "\"")[0]);
    assert_eq!(
        (pdf.header("content-type"), &*pdf.text),
        ("application/pdf", "%PDF")
    );
}

#[test]
fn a_submission_counts_by_when_its_last_byte_arrives() {
    use std::io::{Read, Write};
    let (workspace, start) = (problems(), now() - 1000);
    let contest = |end| {
        workspace.write(
            "contest.toml",
            format!("{}registration = 'open'", schedule(start, end, end)),
        );
    };
    contest(start + HOUR);
    let server = Server::start(&workspace, "");
    let ana = User::register(&server, "ana");
    let slow = ana.hand_in("adder", "submit", "bash", &format!("sleep 0.5; {SMALL}"));
    let (mut late, body) = (
        ana.connect(),
        format!(
            "token={}&action=submit&language=bash&source=read+a+b%3Becho+$((a%2Bb))",
            ana.token
        ),
    );
    let cookie = &ana
        .headers
        .iter()
        .find(|header| header.0 == "cookie")
        .unwrap()
        .1;
    write!(late, "POST /problems/adder HTTP/1.0\r\nHost: {}\r\nCookie: {cookie}\r\nContent-Length: {}\r\n\r\n{}", ana.address, body.len(), &body[..9]).unwrap();
    ana.get("/").says("Ends");
    contest(now() + 100);
    until(
        || ana.get("/").text.contains("The contest is over"),
        String::new,
    );
    let mut reply = String::new();
    late.write_all(&body.as_bytes()[9..])
        .and_then(|()| late.read_to_string(&mut reply))
        .unwrap();
    ana.judged(all_between(&reply, "location: ", "\r")[0])
        .says("Accepted")
        .says("Practice");
    ana.judged(&slow);
    assert_eq!(ana.scoreboard(), ["1 ana 30 30"]);
}

#[test]
fn a_slow_first_submission_ends_before_anybodys_second_begins() {
    let (workspace, start) = (problems(), now() - 1000);
    workspace.write(
        "contest.toml",
        format!(
            "{}registration = 'open'",
            schedule(start, start + HOUR, start + HOUR)
        ),
    );
    let server = Server::start(&workspace, "-j1");
    let [ana, beto] = ["ana", "beto"].map(|name| User::register(&server, name));
    ana.solve("second", RIGHT);
    let slow = beto.hand_in("second", "submit", "bash", &format!("sleep 1.2; {RIGHT}"));
    ana.solve("adder", RIGHT);
    beto.get(&slow).says("outcome AC");
}

#[test]
fn limits_go_by_account_and_forms_come_from_our_own_pages() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let (visitor, ana, beto) = (
        User::visitor(&server),
        User::register(&server, "ana"),
        User::register(&server, "beto"),
    );
    let statuses = |attempt: &dyn Fn(usize) -> u16| Vec::from_iter((0..40).map(attempt));
    let submitted = statuses(&|number| {
        ana.form(
            "/problems/second",
            &[
                ("action", "submit"),
                ("language", "bash"),
                ("source", &format!("#{number}")),
            ],
        )
        .status
    });
    assert!(
        submitted[..20] == [303; 20] && submitted.contains(&429),
        "{submitted:?}"
    );
    beto.solve("second", RIGHT);
    let guessed = statuses(&|_| {
        visitor
            .form("/login", &[("login", "Ana"), ("password", "a guess")])
            .status
    });
    assert!(
        guessed[..10] == [403; 10] && guessed.contains(&429),
        "{guessed:?}"
    );
    let sign_in = |next| {
        visitor
            .form(
                "/login",
                &[
                    ("login", "BETO "),
                    ("password", "a long password"),
                    ("next", next),
                ],
            )
            .is(303)
    };
    assert!(
        sign_in("")
            .header("set-cookie")
            .ends_with("HttpOnly; SameSite=Lax")
    );
    assert_eq!(
        ["/history", "//a.test", "/\\a.test", "http://a.test"]
            .map(|next| sign_in(next).header("location").to_owned()),
        ["/history", "/", "/", "/"]
    );

    let ask = [("text", "<i>Is it so?</i>")];
    User {
        token: ana.token.clone(),
        ..beto.clone()
    }
    .form("/questions", &ask)
    .is(403);
    for (name, value) in [
        ("origin", "http://a.test"),
        ("origin", "null"),
        ("sec-fetch-site", "same-site"),
    ] {
        User {
            client: beto.with(name, value),
            ..beto.clone()
        }
        .form("/questions", &ask)
        .is(403);
        visitor
            .with(name, value)
            .send("POST", "/login", "login=beto&password=a+long+password")
            .is(403);
    }
    beto.form("/questions", &ask).is(303);
    assert!(
        !beto
            .get("/questions")
            .says("Is it so?")
            .text
            .contains("<i>")
    );
    let elsewhere = User::sign_in(&server, "beto", "a long password");
    beto.form(
        "/password",
        &[("old", "a long password"), ("password", "a new password")],
    )
    .is(303);
    elsewhere.get("/history").is(303);
    let again = User::sign_in(&server, "beto", "a new password");
    again.form("/logout", &[]).is(303);
    again.get("/history").is(303);
    let store = ["judge.db", "judge.db-wal"]
        .map(|file| {
            String::from_utf8_lossy(
                &std::fs::read(workspace.path(".judge-data").join(file)).unwrap(),
            )
            .into_owned()
        })
        .concat();
    assert!(
        store.contains("$argon2id$")
            && !store.contains("a new password")
            && !store.contains(ana.headers[1].1.split('=').nth(1).unwrap())
    );
}

#[test]
fn the_manuals_contest_is_valid() {
    let (workspace, page) = (
        Workspace::new(),
        std::fs::read_to_string(repository("docs/contests.md")).unwrap(),
    );
    workspace.write(
        "contest.toml",
        all_between(&page, "```toml contest.toml", "```")[0],
    );
    User::jury(&Server::start(&workspace, ""))
        .get("/")
        .says("Spring round")
        .says("zapallos");
}

#[test]
fn a_contest_file_that_is_broken_or_emptied_publishes_nothing() {
    let workspace = problems();
    let sound = schedule(now() + HOUR, now() + 2 * HOUR, now() + 2 * HOUR);
    workspace.write("contest.toml", format!("{sound}problems = ['addr']"));
    Outcome::of(&mut Server::command(&workspace, "--data other"))
        .exits(2)
        .says("did you mean `adder`");
    workspace.write("contest.toml", &sound);
    let server = Server::start(&workspace, "");
    let (visitor, jury) = (User::visitor(&server), User::jury(&server));
    for (content, words) in [("duration = ", "contest.toml:1"), ("", "restart")] {
        workspace.write("contest.toml", content);
        visitor.get("/problems/adder").is(303);
        jury.get("/jury").says(words);
    }
    workspace.write(
        "contest.toml",
        format!("{sound}title = 'Spring'\nproblems = ['second']"),
    );
    assert!(words_of(&jury.get("/").text).contains("A second"));
    jury.get("/problems/adder").is(404);

    let empty = Workspace::new();
    User::visitor(&Server::start(&empty, ""))
        .get("/problems/akcija")
        .says("Sample input 1");
    User::visitor(&Server::start(&empty, "--no-site"))
        .get("/")
        .is(404);
}

#[test]
fn a_cms_task_takes_a_missing_output_from_its_authors_last_upload() {
    let workspace = Workspace::new();
    workspace
        .write(
            "problems/pair/task.yaml",
            "output_only: true\nn_input: 2\nscore_mode: max",
        )
        .write("problems/pair/input/input0.txt", "")
        .write("problems/pair/input/input1.txt", "")
        .write("problems/pair/output/output0.txt", "5\n")
        .write("problems/pair/output/output1.txt", "6\n");
    let server = Server::start(&workspace, "");
    let score = |user: &User, name: &str, output: &str| {
        let reply = user.upload(
            "/problems/pair",
            name,
            output.as_bytes(),
            &[("action", "submit")],
        );
        user.judged(reply.is(303).header("location"))
    };
    let (heron, egret) = (
        User::register(&server, "heron"),
        User::register(&server, "egret"),
    );
    heron
        .get("/problems/pair")
        .says("taken from your last upload");
    score(&heron, "000.out", "5").says(">50 / 100<");
    score(&egret, "001.out", "6").says(">50 / 100<");
    score(&heron, "notes.out", "6");
    score(&heron, "001.out", "6").says(">100 / 100<");
    score(&heron, "000.out", "4").says(">50 / 100<");
}
