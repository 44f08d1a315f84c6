//! What programs that were written for Judge0 send, and what their sources take for granted.

use std::io::{Read, Write};

use data_encoding::BASE64;
use serde_json::json;

use crate::common::has;
use crate::judge0::{BASH, PYTHON, zip_of};
use crate::server::{Client, Server, TOKEN, program, root};

#[test]
fn the_token_is_taken_wherever_a_caller_can_put_it() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    let stranger = Client::new(&server.address);
    let basic = |pair: String| format!("Basic {}", BASE64.encode(pair.as_bytes()));
    for (token, status) in [(TOKEN, 200), ("wrong", 401), ("", 401)] {
        for (name, value) in [
            ("x-rapidapi-key", token.to_owned()),
            ("x-judge0-token", token.to_owned()),
            ("authorization", basic(format!("x:{token}"))),
            ("authorization", basic(format!("{token}:"))),
        ] {
            stranger.with(name, &value).get("/statuses").is(status);
        }
    }
    let wanted = "x-rapidapi-key,x-rapidapi-host,authorization";
    let preflight = stranger
        .with("origin", "https://ide.example")
        .with("access-control-request-method", "POST")
        .with("access-control-request-headers", wanted)
        .send("OPTIONS", "//submissions", "");
    assert_eq!(preflight.header("access-control-allow-headers"), wanted);
}

#[test]
fn the_query_and_any_kind_of_body_are_one_set_of_parameters() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    let part = |(name, value): (&str, &str)| {
        format!("--b\r\ncontent-disposition: form-data; name={name}\r\n\r\n{value}\r\n")
    };
    let parts = [
        ("\"language_id\"", "46"),
        ("\"source_code\"; filename=\"a.sh\"", "echo hi"),
        ("\"wait\"", "true"),
    ];
    let multipart = parts.map(part).concat() + "--b--\r\n";
    let json = |source, more| program(BASH, source, more).to_string();
    let (hi, in_base64) = ("hi\n", "aGkK");
    for (path, kind, body, stdout) in [
        (
            "//submissions//",
            "application/json",
            json("echo hi", json!({"wait": "true"})),
            hi,
        ),
        (
            "/submissions?language_id=46&source_code=echo+hi&wait=true",
            "",
            String::new(),
            hi,
        ),
        (
            "/submissions?stdin=hi%0A&wait=true",
            "",
            json("cat", json!({"stdin": "no"})),
            hi,
        ),
        (
            "/submissions?language_id=46",
            "",
            "source_code=echo+hi&wait=true".to_owned(),
            hi,
        ),
        (
            "/submissions",
            "multipart/form-data; boundary=b",
            multipart,
            hi,
        ),
        (
            "/submissions?wait=true",
            "",
            json("ZWNobyBoaQ==", json!({"base64_encoded": true})),
            in_base64,
        ),
        (
            "/submissions?wait=true",
            "",
            json("echo 'hi'", json!({"base64_encoded": true})),
            hi,
        ),
    ] {
        let reply = server.with("content-type", kind).send("POST", path, &body);
        assert_eq!(reply.is(201).json()["stdout"], stdout, "{path} {body}");
    }
    let switches = json!({"enable_per_process_and_thread_time_limit": true, "fields": "stdout"});
    let reply = server.run(BASH, "echo hi", switches);
    assert_eq!(reply["enable_per_process_and_thread_time_limit"], true);
    assert_eq!(reply["enable_per_process_and_thread_memory_limit"], false);
    assert!(reply.get("post_execution_filesystem").is_none());
    let token = reply["token"].as_str().unwrap();
    let hosted = server.get(&format!(
        "/submissions/{token}?fields=post_execution_filesystem"
    ));
    assert_eq!(hosted.json(), json!({"post_execution_filesystem": null}));
}

#[test]
fn a_reply_says_whether_its_connection_goes_on() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    let post = |token: &str, length: usize, sent: &str| {
        format!(
            "POST /submissions HTTP/1.1\r\nhost: a\r\nx-auth-token: {token}\r\ncontent-length: {length}\r\n\r\n{sent}"
        )
    };
    for (request, status) in [
        (post("wrong", 100_000, "{"), "401"),
        (post(TOKEN, 100_000_000, "{"), "413"),
        (
            post(TOKEN, 9, "{").replace("submissions", "nowhere/at/all"),
            "404",
        ),
        ("GET / HTTP/1.1\r\nno header\r\n\r\n".to_owned(), "400"),
    ] {
        let reply = server.raw(&request);
        assert!(
            reply.contains(status) && reply.contains("connection: close"),
            "{reply}"
        );
    }
    let mut stream = server.connect();
    let last = "GET /healthz HTTP/1.1\r\nhost: a\r\nconnection: close\r\n\r\n";
    let requests = [&post(TOKEN, 2, "{}"), &post("wrong", 0, ""), last].concat();
    stream.write_all(requests.as_bytes()).unwrap();
    let mut replies = String::new();
    stream.read_to_string(&mut replies).unwrap();
    let counts = ["HTTP/1.1 ", "connection: close"].map(|text| replies.matches(text).count());
    assert_eq!(counts, [3, 1], "{replies}");
}

#[test]
fn programs_get_the_results_that_judge0_gives_them() {
    let java = |class: &str, said: &str| {
        format!(
            "class {class} {{ public static void main(String[] a) {{ System.out.print({said}); }} }}\n"
        )
    };
    let two_mains = java("Solution", "\"helper\"") + &java("Main", "\"ok\"");
    let money = java(
        "Main",
        "java.text.NumberFormat.getCurrencyInstance().format(1234.5)",
    );
    let unoptimised = "fn main() { let async = cfg!(debug_assertions); print!(\"{}\", async); }";
    let no_return = "#include <cstdio>\nint f() { printf(\"ok\"); }\nint main() { f(); }";
    let locale = "import locale; print(locale.setlocale(locale.LC_ALL, 'en_US.UTF-8'), end='')";
    let typed = "declare var require: any; import * as os from 'os'; const name: string = 'ok'; process.stdout.write(name)";
    let cases = [
        ("javac", 62, &*two_mains, "", 3, "ok"),
        ("javac", 91, &money, "", 3, "$1,234.50"),
        (
            "rustc",
            73,
            unoptimised,
            "--edition 2015 -C opt-level=0",
            3,
            "true",
        ),
        (
            "rustc",
            108,
            "fn main() {}",
            "--edition=2018 -Copt-level=3",
            3,
            "",
        ),
        ("g++", 54, no_return, "", 3, "ok"),
        (
            "bash",
            BASH,
            "x=é; echo -n $LANG ${#x}",
            "",
            3,
            "en_US.UTF-8 1",
        ),
        ("python3", 109, locale, "", 3, "en_US.UTF-8"),
        ("python3", 92, "(", "", 11, ""),
        ("node", 93, "(", "", 11, ""),
        ("lua5.4", 64, "(", "", 6, ""),
        (
            "tsc",
            94,
            typed,
            "--target ESNext --lib ESNext,DOM",
            3,
            "ok",
        ),
        (
            "tsc",
            101,
            "require('os'); const n: number = 'a'",
            "",
            6,
            "",
        ),
    ];
    let workspace = root();
    let server = Server::start(&workspace, "");
    for (_, id, source, options, status, stdout) in cases.into_iter().filter(|case| has(case.0)) {
        let reply = server.run(id, source, json!({"compiler_options": options}));
        assert!(
            reply["status_id"] == status
                && reply["stdout"].as_str().unwrap_or_default() == stdout
                && (status != 3 || reply["stderr"].is_null()),
            "{reply}"
        );
    }
    let script = "/usr/local/bash-5.0/bin/bash -c 'ls -A'";
    let files = json!({"additional_files": zip_of(&[("run", script)])});
    assert_eq!(server.run(89, "", files)["stdout"], "run\n");
}

#[test]
fn the_idioms_of_an_ordinary_linux_work_without_a_complaint() {
    let anywhere = [
        ("echo echo hi > a; chmod +x a; ./a", "hi"),
        ("timeout 0.1 sleep 9; echo $?", "124"),
        ("setsid sh -c 'echo in' | cat", "in"),
        ("touch a; ls -l a | cut -c1-10", "-rw-r--r--"),
        ("head -c 9 /dev/zero | wc -c", "9"),
        (
            "mkdir d; touch d/a; chmod 750 d/a; tar cf t d; rm -r d; tar xf t; stat -c %a d/a",
            "750",
        ),
        (
            "touch -d 2020-01-02 a; cp -a a b; date -r b +%F",
            "2020-01-02",
        ),
        ("echo a > f; sed -i s/a/b/ f; nice cat f", "b"),
        (
            "touch /dev/null /dev/stdout a; exec 3<a; chmod 600 /dev/fd/3; stat -c %a a",
            "600",
        ),
        ("mkfifo p; echo hi > p & cat p", "hi"),
    ];
    let in_namespaces = [
        ("whoami; id -gn", "user\nuser"),
        ("echo a > /dev/shm/a; ls . /dev/shm", ".:\n\n/dev/shm:\na"),
    ];
    let pool = "import multiprocessing as m; print(m.Pool(2).map(abs, [-1]))";
    let copy = "fs = require('fs'); fs.writeFileSync('a', 'x'); fs.copyFileSync('a', 'b')";
    for level in ["namespaces", "landlock"] {
        let workspace = root();
        let server = Server::start(&workspace, &format!("--isolation {level}"));
        let further = in_namespaces.iter().filter(|_| level == "namespaces");
        for (source, stdout) in anywhere.iter().chain(further) {
            let reply = server.run(BASH, source, json!({"expected_output": stdout}));
            assert!(
                reply["status_id"] == 3 && reply["stderr"].is_null(),
                "{level}: {reply}"
            );
        }
        if has("node") {
            assert_eq!(server.run(63, copy, json!({}))["status_id"], 3);
        }
        if has("python3") {
            let reply = server.run(PYTHON, pool, json!({}));
            let message = reply["message"].as_str().unwrap_or_default();
            match level {
                "namespaces" => assert_eq!(reply["stdout"], "[1]\n", "{reply}"),
                _ => assert!(message.contains("/dev/shm is closed"), "{reply}"),
            }
        }
    }
}
