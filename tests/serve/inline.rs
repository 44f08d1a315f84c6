//! Submissions to our own API that bring their tests.

use serde_json::{Value, json};

use crate::common::{Outcome, column, has, repository};
use crate::server::{Server, TOKEN, root};

const ROUTE: &str = "/api/v1/submissions";
/// It is wrong for 2, and crashes for 3.
const DOUBLE: &str =
    "read n; case $n in 2) echo 5;; 3) echo oops >&2; exit 1;; *) echo $((2 * n));; esac";

fn body(source: &str, count: usize, mut more: Value) -> Value {
    let test = |n: usize| json!({"input": format!("{n}\n"), "answer": (2 * n).to_string()});
    more["source"] = json!({"name": "a.sh", "text": source});
    if more.get("tests").is_none() {
        more["tests"] = (1..=count).map(test).collect();
    }
    more
}

fn judged(server: &Server, body: &Value) -> Value {
    server
        .post(&format!("{ROUTE}?wait=true"), body)
        .is(200)
        .json()["result"]
        .take()
}

/// What holds whoever does the judging.
pub fn tests_are_judged_by(server: &Server) {
    let result = judged(server, &body(DOUBLE, 11, json!({})));
    let tests = &result["tests"];
    assert_eq!(column(tests, "name"), "1 2 3 4 5 6 7 8 9 10 11");
    assert_eq!(
        column(tests, "verdict"),
        format!("AC WA RTE{}", " AC".repeat(8))
    );
    assert_eq!(
        (&result["problem"], &tests[2]["stderr"]),
        (&json!("tests"), &json!("oops"))
    );
    assert!(
        tests[1]["message"]
            .as_str()
            .unwrap()
            .contains("found \"5\"")
    );

    let skipping = judged(server, &body(DOUBLE, 4, json!({"skip": "after_failure"})));
    assert_eq!(column(&skipping["tests"], "verdict"), "AC WA SKIP SKIP");
    assert_eq!(judged(server, &body("(", 2, json!({})))["verdict"], "CE");
    let limited = json!({"time_limit": "100ms", "memory_limit": 32});
    let slow = judged(server, &body("while :; do :; done", 1, limited));
    assert_eq!(
        (&slow["verdict"], &slow["limits"]["memory_kib"]),
        (&json!("TLE"), &json!(32768))
    );
    for (checker, verdict) in [
        (json!(null), "WA"),
        (json!("float"), "WA"),
        (json!({"tolerance": 0.1}), "AC"),
    ] {
        let result = judged(server, &body("echo 2.01", 1, json!({"checker": checker})));
        assert_eq!(result["verdict"], verdict, "{checker}");
    }

    let unchecked = json!({"checker": "none", "tests": [{"input": "2"}, {"input": "3"}]});
    let result = judged(server, &body(DOUBLE, 0, unchecked));
    assert_eq!(column(&result["tests"], "verdict"), "AC RTE");
    let accepted = server.post(ROUTE, &body(&format!("sleep 0.5; {DOUBLE}"), 3, json!({})));
    let events = server.get(&format!("{}/events", accepted.is(202).header("location")));
    let kinds = events
        .text
        .lines()
        .filter_map(|line| line.strip_prefix("event: "));
    let kinds = Vec::from_iter(kinds.filter(|kind| *kind != "status"));
    assert_eq!(kinds, ["test", "test", "test", "done"]);
}

#[test]
fn tests_come_with_the_source() {
    let workspace = root();
    tests_are_judged_by(&Server::start(&workspace, ""));
}

#[test]
fn where_the_exit_code_decides_an_assertion_can_fail() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    for (tool, name, text) in [
        (
            "javac",
            "A.java",
            "class A { public static void main(String[] a) { assert 1 == N; } }",
        ),
        ("php", "a.php", "<?php assert(1 == N);"),
        (
            "fpc",
            "a.pas",
            "var n: integer; begin n := 1; Assert(n = N) end.",
        ),
        (
            "ghc",
            "a.hs",
            "import Control.Exception\nmain = assert (1 == N) (return ())",
        ),
    ] {
        for (number, verdict) in [("1", "AC"), ("2", "RTE")]
            .into_iter()
            .filter(|_| has(tool))
        {
            let source = json!({"name": name, "text": text.replace('N', number)});
            let body = json!({"source": source, "checker": "none", "tests": [{}]});
            assert_eq!(judged(&server, &body)["verdict"], verdict, "{name}");
        }
    }
    let thread = "import threading\ndef f(): assert 1 == 2\nthreading.Thread(target=f).start()";
    for (tool, name, text, verdict) in [
        ("node", "a.js", "console.assert(1 == 1)", "AC"),
        ("node", "a.js", "console.assert(1 == 2)", "WA"),
        ("python3", "a.py", thread, "WA"),
        ("rustc", "a.rs", "fn main() {} #[test] fn t() {}", "JE"),
        (
            "rustc",
            "a.rs",
            "// fn main() {}\nfn main() { assert!(true) } #[test] fn t() {}",
            "AC",
        ),
    ] {
        let source = json!({"name": name, "text": text});
        let body = json!({"source": source, "checker": "none", "tests": [{}]});
        assert!(
            !has(tool) || judged(&server, &body)["verdict"] == verdict,
            "{text}"
        );
    }
    workspace
        .write("problems/sum/problem.toml", "checker = 'none'")
        .judge("verify problems/sum")
        .exits(0);
}

#[test]
fn they_outlive_a_kill() {
    let workspace = root();
    let server = Server::start(&workspace, "-j1");
    let slow = body(
        &format!("sleep 0.5; {DOUBLE}"),
        3,
        json!({"checker": "lines"}),
    );
    let place = server
        .post(ROUTE, &slow)
        .is(202)
        .header("location")
        .to_owned();
    drop(server);
    let server = Server::start(&workspace, "");
    server.get(&format!("{place}/events")).says("event: done");
    let result = &server.get(&place).json()["result"];
    assert_eq!(column(&result["tests"], "verdict"), "AC WA RTE");
}

#[test]
fn what_is_past_a_limit_or_makes_no_sense_is_refused_with_its_cause() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    for (count, more, status, words) in [
        (0, json!({}), 422, "from 1 to 1000"),
        (1001, json!({}), 422, "from 1 to 1000"),
        (
            1,
            json!({"time_limit": 2000}),
            422,
            "a bare number is seconds",
        ),
        (1, json!({"time_limit": "soon"}), 400, "not a time"),
        (
            1,
            json!({"memory_limit": 128_000}),
            422,
            "a bare number is MiB",
        ),
        (1, json!({"memory_limit": 0}), 422, "memory limit"),
        (1, json!({"checker": "flaot"}), 422, "did you mean `float`"),
        (
            1,
            json!({"checker": "../../bin/sh"}),
            422,
            "must be a built-in one",
        ),
        (
            1,
            json!({"checker": {"program": "/bin/true"}}),
            422,
            "must be a built-in one",
        ),
        (
            1,
            json!({"checker": {"protocol": "kattis"}}),
            422,
            "need a `program`",
        ),
        (
            1,
            json!({"problem": "sum"}),
            400,
            "either `problem` or `tests`",
        ),
        (
            1,
            json!({"tests": null}),
            400,
            "either `problem` or `tests`",
        ),
        (
            1,
            json!({"tests": null, "problem": "sum", "checker": "exact"}),
            400,
            "only with `tests`",
        ),
        (
            1,
            json!({"tests": [{"input": "1", "output": "2"}]}),
            400,
            "expected `input` or `answer`",
        ),
        (1, json!({"checker": []}), 400, "sequence"),
        (1, json!({"checker": {"tolerence": 1}}), 400, "tolerence"),
        (1, json!({"tests": [{}]}), 422, "test 1 has no `answer`"),
        (1, json!({"language": "cobol"}), 422, "unknown language"),
    ] {
        server
            .post(ROUTE, &body(DOUBLE, count, more))
            .is(status)
            .says(words);
    }
}

#[test]
fn the_manuals_example_prints_what_it_shows() {
    if !has("python3") {
        return;
    }
    let workspace = root();
    let server = Server::start(&workspace, "");
    let manual = std::fs::read_to_string(repository("docs/serve.md")).unwrap();
    let after = manual.split_once("```python\n").unwrap().1;
    let blocks = Vec::from_iter(after.split("```"));
    let code = blocks[0].replace("localhost:2358", &server.address);
    let mut python = std::process::Command::new("python3");
    python.args(["-c", &code]).env("JUDGE_TOKEN", TOKEN);
    let printed = Outcome::of(python.env("no_proxy", "*")).exits(0).stdout;
    let lines = printed.lines().map(str::trim_end);
    assert!(lines.eq(blocks[2].lines().skip(1)), "{printed}");
}

#[test]
fn a_request_may_search_the_output_but_not_with_a_bad_or_huge_pattern() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    let with = |checker: &str, answer: &str| {
        let more = json!({"checker": checker, "tests": [{"input": "4", "answer": answer}]});
        body("read n; echo Twice $n is $((2 * n)).", 0, more)
    };
    for (checker, answer) in [("contains", "is 8"), ("numbers", "8.0"), ("regex", "is +8")] {
        assert_eq!(judged(&server, &with(checker, answer))["verdict"], "AC");
    }
    for pattern in ["(8", "(a{1000}){100}"] {
        let refusal = server.post(ROUTE, &with("regex", pattern));
        refusal.is(422).says("test 1: the answer is no pattern");
    }
}
