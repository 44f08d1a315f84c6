//! Nobody can lock another out, or take more than a share.

use std::io::Write;

use super::problems;
use super::user::{User, all_between};
use crate::common::process::until;
use crate::server::{Server, TOKEN};

const PASSWORD: &str = "a long password";

fn sign_in(server: &Server, address: &str, login: &str, password: &str) -> u16 {
    let visitor = User::visitor(server);
    let visitor = User {
        client: visitor.with("x-forwarded-for", address),
        ..visitor
    };
    visitor
        .form("/login", &[("login", login), ("password", password)])
        .status
}

#[test]
fn only_failures_count_and_they_keep_no_owner_out() {
    let workspace = problems();
    let mut command = Server::command(&workspace, "");
    command.env("JUDGE_LOG", "debug");
    let server = Server::of(command);
    let jury_password = server.printed("Jury password:").unwrap();
    let ana = User::register(&server, "ana");
    User::register(&server, "beto");
    let until_refused = |address: &str, login: &dyn Fn(usize) -> String| {
        (0..1000).position(|count| sign_in(&server, address, &login(count), "a wrong guess") == 429)
    };
    assert!((0..12).all(|_| sign_in(&server, "192.0.2.1", "ana", PASSWORD) == 303));
    assert!(until_refused("192.0.2.1", &|_| "ana".into()) >= Some(10));
    assert_eq!(sign_in(&server, "192.0.2.2", "ana", PASSWORD), 303);

    // A classmate guesses at the jury's password, and then at many names.
    assert!(until_refused("192.0.2.1", &|_| "jury".into()) >= Some(10));
    assert!(until_refused("192.0.2.1", &|count| format!("typed-in-error-{count}")).is_some());
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                [(); 4].map(|()| sign_in(&server, "192.0.2.1", "jury", "aaaa-aaaa-aaaa-aaaa"))
            });
        }
        assert!((0..4).all(|_| sign_in(&server, "192.0.2.1", "jury", &jury_password) == 303));
    });
    assert_eq!(sign_in(&server, "192.0.2.1", "beto", PASSWORD), 303);

    assert!(until_refused("2001:db8::1", &|_| "ana".into()).is_some());
    let neighbours =
        [2, 3].map(|host| sign_in(&server, &format!("2001:db8::{host}"), "ana", "a guess"));
    assert!(neighbours.contains(&429));

    server
        .get(&format!("/languages?X-Auth-Token={TOKEN}"))
        .is(200);
    let log = server.process.log();
    for line in [
        "INFO  ana signed in address=192.0.2.2",
        "WARN  failed to sign in as jury address=192.0.2.1",
        "WARN  refusing to sign in as jury: too many wrong tries",
        "DEBUG GET /languages 200",
    ] {
        assert!(log.contains(line), "no {line} in {log}");
    }
    let session = ana.headers[1].1.split_once('=').unwrap().1;
    for secret in [
        PASSWORD,
        "a wrong guess",
        "typed-in-error",
        &jury_password,
        TOKEN,
        session,
    ] {
        assert!(!log.contains(secret), "{secret} in {log}");
    }
}

#[test]
fn a_hash_is_dropped_when_its_sender_has_gone() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let visitor = User::visitor(&server);
    let connections = Vec::from_iter((0..90).map(|number| {
        let body = format!("login=n{number}&password=wrongwrong");
        let mut connection = visitor.connect();
        let head = format!(
            "POST /login HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}",
            body.len()
        );
        write!(connection, "{head}\r\n\r\n{body}").unwrap();
        connection
    }));
    server.process.wait_for("failed to sign in");
    drop(connections);
    // From the same address, this waits for whatever is still to be hashed.
    User::jury(&server);
    assert!(server.process.log().matches("failed to sign in").count() < 80);
}

#[test]
fn the_commonest_passwords_are_refused() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let visitor = User::visitor(&server);
    for password in ["12345678", "Password123", "qwertyuiop", "anastasia.k"] {
        let fields = [("login", "Anastasia.K"), ("password", password)];
        visitor.form("/register", &fields).is(400).says("choose");
    }
    let fields = [("old", PASSWORD), ("password", "iloveyou")];
    User::register(&server, "ana")
        .form("/password", &fields)
        .is(400);
}

#[test]
fn one_accounts_uploads_leave_room_for_another() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let [ana, beto] = ["ana", "beto"].map(|name| User::register(&server, name));
    let most_of_a_form = vec![b'a'; 9 << 20];
    let _stalled = Vec::from_iter((0..15).map(|_| {
        let mut connection = ana.connect();
        let cookie = &ana.headers[1].1;
        let head = format!(
            "POST /questions HTTP/1.1\r\nHost: {}\r\nCookie: {cookie}",
            ana.address
        );
        write!(connection, "{head}\r\nContent-Length: {}\r\n\r\n", 10 << 20).unwrap();
        let _ = connection.write_all(&most_of_a_form);
        connection
    }));
    let upload = |user: &User| user.upload("/questions", "a.txt", &most_of_a_form[..4 << 20], &[]);
    assert_eq!(upload(&beto).status, 400);
    until(|| upload(&ana).status == 429, String::new);
}

#[test]
fn old_trials_make_room_for_new_ones() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let ana = User::register(&server, "ana");
    let submission = ana.solve("second", "true");
    let input = "1".repeat(1 << 20);
    let pages = Vec::from_iter((0..16).map(|number| {
        let source = format!("cat # {number}");
        let fields = [
            ("action", "input"),
            ("language", "bash"),
            ("source", &source),
            ("input", &input),
        ];
        let page = ana
            .form("/problems/adder", &fields)
            .is(303)
            .header("location")
            .to_owned();
        let id = all_between(&page, "/history/", "/")[0];
        assert!(
            ana.listen(&format!("topic=result&id={id}"))
                .any(|event| event.contains("ran to its end"))
        );
        page
    }));
    let statuses = [&submission, &pages[0], &pages[8]].map(|page| ana.get(page).status);
    assert_eq!(statuses, [200, 404, 200]);
}
