//! What a request to `judge serve` costs, with the sandbox and the store on.

use std::time::Instant;

use serde_json::{Value, json};

use crate::common::Workspace;
use crate::measure::{medians, seconds};
use crate::server::{Client, Server, TOKEN, program};

const SUM: &str = "#include <stdio.h>\nint main(void) { int a, b; if (scanf(\"%d %d\", &a, &b) == 2) printf(\"%d\\n\", a + b); }\n";

/// The seconds that `count` requests with `wait=true` take, over this many connections.
fn load(server: &Server, connections: usize, count: usize) -> f64 {
    let (began, body) = (
        Instant::now(),
        program(50, SUM, json!({"stdin": "19 23", "expected_output": "42"})).to_string(),
    );
    std::thread::scope(|scope| {
        for _ in 0..connections {
            scope.spawn(|| {
                let client = Client::new(&server.address).with("x-auth-token", TOKEN);
                for _ in 0..count / connections {
                    client
                        .send("POST", "/submissions?wait=true", &body)
                        .is(201)
                        .says("Accepted");
                }
            });
        }
    });
    began.elapsed().as_secs_f64()
}

/// The seconds that `count` such requests to our own API take, each of which must be accepted.
fn judged(server: &Server, count: usize, mut body: impl FnMut() -> Value) -> f64 {
    let bodies = Vec::from_iter((0..count).map(|_| body().to_string()));
    let began = Instant::now();
    for body in bodies {
        let reply = server.send("POST", "/api/v1/submissions?wait=true", body);
        assert_eq!(reply.is(200).json()["result"]["verdict"], "AC");
    }
    began.elapsed().as_secs_f64()
}

/// Tests that come with the source, and a source that the judge has not seen.
pub fn inline() {
    let folder = Workspace::new();
    folder.write("sum.c", SUM).write("site/.keep", "");
    folder.tiny_tests("hundred", "ans", 100);
    let tests = |count: usize| {
        let test =
            |n: usize| json!({"input": format!("{n} 1\n"), "answer": format!("{}\n", n + 1)});
        Value::from_iter((0..count).map(test))
    };
    let server = Server::start(&folder, "site -j2");
    let hundred = || json!({"source": {"name": "sum.c", "text": SUM}, "tests": tests(100)});
    judged(&server, 1, hundred);
    let [command, request] = medians(
        21,
        [&mut || folder.time("run hundred sum.c -j2"), &mut || {
            judged(&server, 1, hundred)
        }],
    );
    println!(
        "  100 tests in one request: {request:.3} s, {:.2} times `judge run` on them (at most 1.3)",
        request / command
    );

    let python = |mark: u64| {
        let text = format!("print(sum(map(int, input().split()))) # {mark}");
        json!({"source": {"name": "sum.py", "text": text}, "tests": tests(1)})
    };
    judged(&server, 1, || python(0));
    let mut marks = 1..;
    let [known, new] = medians(
        9,
        [&mut || judged(&server, 10, || python(0)), &mut || {
            judged(&server, 10, || python(marks.next().unwrap()))
        }],
    );
    println!(
        "  a new Python source: {:.1} ms, {:.2} times a known one (at most 1.15)",
        new * 100.0,
        new / known
    );
}

pub fn run() {
    let folder = Workspace::new();
    folder
        .write("sum.c", SUM)
        .write("floor.c", include_str!("floor.c"))
        .write("site/.keep", "");
    folder.tiny_tests("thousand", "ans", 1000);
    seconds(&mut folder.tool("gcc", "-O2 -static -o sum sum.c"));
    seconds(&mut folder.tool("gcc", "-O2 -o floor floor.c"));
    folder.time("run thousand sum.c");
    let server = Server::start(&folder, "site -j2");
    load(&server, 8, 80);
    let [floor, single, command, eight] = medians(
        5,
        [
            &mut || seconds(&mut folder.tool(folder.path("floor"), "./sum 1000")),
            &mut || load(&server, 1, 1000),
            &mut || folder.time("run thousand sum.c -j2"),
            &mut || load(&server, 8, 1000),
        ],
    );
    println!(
        "  one request at a time: {single:.2} ms, {:.1} times a bare start of {floor:.2} ms (at most 8, aim 4)",
        single / floor
    );
    println!(
        "  eight connections: {:.0} a second, {:.2} of the {:.0} tests of run -j2 (at least 0.25, aim 0.5)",
        1e3 / eight,
        command / eight,
        1e3 / command
    );
    let [small, large] = [10_000, 100_000].map(|count| {
        let server = Server::start(&folder, &format!("site -j2 --data data-{count}"));
        (
            count as f64 / load(&server, 8, count),
            server.peak_memory_mib(),
        )
    });
    println!(
        "  100,000 submissions: {:.2} of the rate of 10,000 (within 0.2 of 1), in {:.0} MiB (under 128)",
        large.0 / small.0,
        large.1
    );
}
