//! Somebody at a browser with scripts off.

// The benchmarks use their own part of this module.
#![allow(dead_code)]

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use crate::common::process::until;
use crate::server::{Client, Reply, Server};

/// What stands between each `start` and the `end` that follows it.
pub fn all_between<'t>(text: &'t str, start: &str, end: &str) -> Vec<&'t str> {
    text.split(start)
        .skip(1)
        .map(|rest| rest.split(end).next().unwrap())
        .collect()
}

/// Without tags, and with single spaces.
pub fn words_of(html: &str) -> String {
    let text = Vec::from_iter(
        html.split('<')
            .map(|part| part.split_once('>').map_or(part, |parts| parts.1)),
    )
    .join(" ");
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[derive(Clone)]
pub struct User {
    pub client: Client,
    pub token: String,
    /// What the addresses of the contest that they are in begin with.
    pub prefix: String,
}

impl std::ops::Deref for User {
    type Target = Client;
    fn deref(&self) -> &Client {
        &self.client
    }
}

impl User {
    pub fn visitor(server: &Server) -> Self {
        Self {
            client: Client::new(&server.address).with("accept", "text/html"),
            token: String::new(),
            prefix: String::new(),
        }
    }

    #[track_caller]
    fn enter(server: &Server, door: &str, login: &str, password: &str) -> Self {
        let visitor = Self::visitor(server);
        let reply = visitor
            .form(door, &[("login", login), ("password", password)])
            .is(303);
        let client = visitor.with(
            "cookie",
            reply.header("set-cookie").split(';').next().unwrap(),
        );
        Self {
            token: all_between(
                &client.get("/password").text,
                "name=\"token\" value=\"",
                "\"",
            )[0]
            .to_owned(),
            client,
            prefix: String::new(),
        }
    }

    #[track_caller]
    pub fn sign_in(server: &Server, login: &str, password: &str) -> Self {
        Self::enter(server, "/login", login, password)
    }

    #[track_caller]
    pub fn register(server: &Server, name: &str) -> Self {
        Self::enter(server, "/register", name, "a long password")
    }

    pub fn jury(server: &Server) -> Self {
        Self::sign_in(server, "jury", &server.printed("Jury password:").unwrap())
    }

    /// The same session, at a server that has been started again.
    pub fn at(&self, server: &Server) -> Self {
        let cookie = self.headers.iter().find(|header| header.0 == "cookie");
        let session = cookie.unwrap().1.split_once('=').unwrap().1;
        let port = server.address.rsplit_once(':').unwrap().1;
        Self {
            client: Self::visitor(server).with("cookie", &format!("judge-{port}={session}")),
            ..self.clone()
        }
    }

    /// The same person in one of several contests. Paths are then that contest's.
    pub fn within(&self, contest: &str) -> Self {
        Self {
            prefix: format!("/contests/{contest}"),
            ..self.clone()
        }
    }

    pub fn address_of(&self, path: &str) -> String {
        match path.starts_with("/contests") {
            true => path.to_owned(),
            false => format!("{}{path}", self.prefix),
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.client.get(&self.address_of(path))
    }

    /// Of the jury. Makes the accounts of `names`, and signs each in.
    #[track_caller]
    pub fn enrol<const N: usize>(&self, server: &Server, names: [&str; N]) -> [Self; N] {
        let accounts = self.add_accounts(names.join("\n").as_bytes());
        std::array::from_fn(|index| Self::sign_in(server, &accounts[index].0, &accounts[index].1))
    }

    /// Of the jury. `account` is the contestant's number.
    #[track_caller]
    pub fn rule(&self, kind: &str, account: usize, fields: &[(&str, &str)]) {
        let account = account.to_string();
        let usual = [
            ("kind", kind),
            ("account", &account),
            ("reason", "as agreed"),
        ];
        self.form("/jury/rulings", &[&usual, fields].concat())
            .is(303);
    }

    /// Of the jury. Undoes the newest ruling.
    pub fn undo(&self) -> Reply {
        let page = self.get("/jury").text;
        self.form(
            "/jury/undo",
            &[(
                "ruling",
                all_between(&page, "name=\"ruling\" value=\"", "\"")[0],
            )],
        )
    }

    pub fn form(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        let body = form_urlencoded::Serializer::new(String::new())
            .append_pair("token", &self.token)
            .extend_pairs(fields)
            .finish();
        self.send("POST", &self.address_of(path), body)
    }

    pub fn upload(&self, path: &str, name: &str, content: &[u8], fields: &[(&str, &str)]) -> Reply {
        let part =
            |head: String| format!("--BOUND\r\nContent-Disposition: form-data; {head}\r\n\r\n");
        let mut body = Vec::new();
        for (field, value) in fields.iter().chain(&[("token", &*self.token)]) {
            write!(body, "{}{value}\r\n", part(format!("name=\"{field}\""))).unwrap();
        }
        body.extend(
            [
                part(format!("name=\"file\"; filename=\"{name}\"")).as_bytes(),
                content,
                b"\r\n--BOUND--\r\n",
            ]
            .concat(),
        );
        self.with("content-type", "multipart/form-data; boundary=BOUND")
            .send("POST", &self.address_of(path), body)
    }

    /// Of the jury. Returns each new login with its password.
    #[track_caller]
    pub fn add_accounts(&self, roster: &[u8]) -> Vec<(String, String)> {
        let sheet = self
            .upload("/jury/accounts", "roster.csv", roster, &[])
            .is(200)
            .text;
        let [logins, passwords] =
            ["data-login>", "data-password>"].map(|mark| all_between(&sheet, mark, "<"));
        logins
            .into_iter()
            .zip(passwords)
            .map(|(login, password)| (login.to_owned(), password.to_owned()))
            .collect()
    }

    /// Returns the path of the submission's page.
    #[track_caller]
    pub fn hand_in(&self, problem: &str, action: &str, language: &str, source: &str) -> String {
        let fields = [
            ("action", action),
            ("language", language),
            ("source", source),
        ];
        self.form(&format!("/problems/{problem}"), &fields)
            .is(303)
            .header("location")
            .to_owned()
    }

    /// The page, once it has its verdict.
    pub fn judged(&self, page: &str) -> Reply {
        until(
            || !self.get(page).is(200).text.contains("outcome pending"),
            || format!("{page} is not judged"),
        );
        self.get(page)
    }

    /// Submits a Bash script, and returns its page's path once it is judged.
    #[track_caller]
    pub fn solve(&self, problem: &str, script: &str) -> String {
        let page = self.hand_in(problem, "submit", "bash", script);
        self.judged(&page);
        page
    }

    /// The page's words, once they hold `words`.
    pub fn wait_for(&self, page: &str, words: &str) -> String {
        let read = || words_of(&self.get(page).text);
        until(
            || read().contains(words),
            || format!("no {words:?} in {}", read()),
        );
        read()
    }

    /// The scoreboard's letters.
    pub fn letters(&self) -> String {
        let page = self.get("/scoreboard").is(200).text;
        words_of(&all_between(&page, "<th class=\"problem\">", "</th>").join(" "))
    }

    /// Each row's words.
    pub fn scoreboard(&self) -> Vec<String> {
        let page = self.get("/scoreboard").is(200).text;
        all_between(&page, "\n<tr", "</tr>")
            .into_iter()
            .map(|row| words_of(&format!("<{row}")))
            .collect()
    }

    pub fn listen(&self, query: &str) -> Stream {
        let (mut stream, headers) = (
            self.connect(),
            String::from_iter(
                self.headers
                    .iter()
                    .map(|(name, value)| format!("{name}: {value}\r\n")),
            ),
        );
        write!(
            stream,
            "GET {}/live?{query} HTTP/1.0\r\nHost: {}\r\n{headers}\r\n",
            self.prefix, self.address
        )
        .unwrap();
        let (mut lines, mut status) = (BufReader::new(stream), String::new());
        lines.read_line(&mut status).unwrap();
        Stream {
            status: status[9..12].parse().unwrap(),
            lines,
        }
    }
}

pub struct Stream {
    pub status: u16,
    pub lines: BufReader<TcpStream>,
}

impl Iterator for Stream {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        (&mut self.lines)
            .lines()
            .map_while(Result::ok)
            .find_map(|line| line.strip_prefix("data: ").map(str::to_owned))
    }
}

/// In milliseconds.
pub fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

/// The lines of `contest.toml` for these moments.
pub fn schedule(start: i64, freeze: i64, end: i64) -> String {
    let seconds = |from: i64| (end - from) as f64 / 1e3;
    format!(
        "start = {}\nduration = '{}s'\nfreeze = '{}s'\n",
        jiff::Timestamp::from_millisecond(start).unwrap(),
        seconds(start),
        seconds(freeze)
    )
}

/// The lines of a contest's file for these moments, without a freeze.
pub fn times(start: i64, end: i64) -> String {
    let [start, end] = [start, end].map(|time| jiff::Timestamp::from_millisecond(time).unwrap());
    format!("start = {start}\nend = {end}\n")
}
