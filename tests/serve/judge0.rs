//! Judge0's API.

use std::io::{Read, Write};
use std::net::TcpListener;

use data_encoding::BASE64;
use serde_json::{Value, json};

use crate::common::{SUM_C, Workspace, column, has};
use crate::server::{Server, program, root};

pub const BASH: u32 = 46;
pub const C: u32 = 50;
pub const PYTHON: u32 = 71;

pub fn zip_of(members: &[(&str, &str)]) -> String {
    let workspace = Workspace::new();
    BASE64.encode(&std::fs::read(workspace.archive("a.zip", members).path("a.zip")).unwrap())
}

fn main_of(body: &str) -> String {
    format!(
        "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <signal.h>\n#include <unistd.h>\nint main(int argc, char **argv) {{ {body} }}"
    )
}

#[test]
fn every_ending_has_its_status_at_both_levels() {
    let deep = "volatile char *all = __builtin_alloca(4 << 20); for (int i = 4 << 20; i-- > 0;) all[i] = 1;";
    let cases = [
        ("puts(\"a \");", json!({"expected_output": "a\n\n"}), 3),
        ("puts(\" a\");", json!({"expected_output": "a"}), 4),
        (
            "for (;;);",
            json!({"cpu_time_limit": "0.1", "cpu_extra_time": 0}),
            5,
        ),
        ("sleep(30);", json!({"wall_time_limit": 1}), 5),
        ("nonsense", json!({}), 6),
        ("raise(SIGSEGV);", json!({}), 7),
        (deep, json!({}), 3),
        (deep, json!({"stack_limit": 1024}), 7),
        ("for (;;) puts(\"x\");", json!({"max_file_size": 8}), 8),
        (
            "for (;;) fputs(\"error\", stderr);",
            json!({"max_file_size": 8}),
            8,
        ),
        ("raise(SIGFPE);", json!({}), 9),
        ("abort();", json!({}), 10),
        ("return 3;", json!({}), 11),
        (
            "char *p = malloc(64 << 20); memset(p, argc, 64 << 20); puts(p + (64 << 20) - 2);",
            json!({"memory_limit": 32000.0}),
            12,
        ),
        ("if (fork() < 0) return 1;", json!({}), 3),
        (
            "fork(); fork(); fork(); sleep(5);",
            json!({"max_processes_and_or_threads": 4}),
            12,
        ),
    ];
    for level in ["namespaces", "landlock"]
        .into_iter()
        .filter(|_| has("gcc"))
    {
        let workspace = root();
        let server = Server::start(&workspace, &format!("--isolation {level}"));
        for (body, more, status) in &cases {
            let reply = server.run(C, &main_of(body), more.clone());
            assert_eq!(
                reply["status"]["id"], *status,
                "{level}: {body}: {} {}",
                reply["message"], reply["compile_output"]
            );
        }
        let elf = json!({"language_id": 44, "source_code": BASE64.encode(b"\x7fELF broken")});
        assert_eq!(
            server
                .post("/submissions?wait=true&base64_encoded=true", &elf)
                .json()["status"]["id"],
            14
        );
    }
}

#[test]
fn a_reply_has_the_fields_that_are_asked_for_in_their_types() {
    if !has("gcc") {
        return;
    }
    let workspace = root();
    let server = Server::start(&workspace, "");
    let token = server.enqueue(
        C,
        SUM_C,
        json!({"stdin": "19 23", "number_of_runs": "3", "cpu_time_limit": 2}),
    );
    let all = server.finished(&token);
    let expected = json!({"stdout": "42\n", "stderr": null, "message": null, "compile_output": null, "status_id": 3, "exit_code": 0, "exit_signal": null,
        "stdin": "19 23", "cpu_time_limit": "2.0", "memory_limit": 128_000, "number_of_runs": 3, "enable_network": false, "language_id": 50});
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(all.get(name), Some(value), "{name}");
    }
    assert!(
        all["time"].as_str().unwrap().parse::<f64>().unwrap() < 1.0
            && all["memory"].as_u64() > Some(0)
    );
    assert!(
        all["finished_at"]
            .as_str()
            .is_some_and(|time| time.len() == 24 && time.ends_with('Z'))
    );
    let show = |query: &str| server.get(&format!("/submissions/{token}{query}"));
    assert_eq!(show("").json().as_object().unwrap().len(), 8);
    assert_eq!(
        show("/?fields=stdout&base64_encoded=true").json(),
        json!({"stdout": "NDIK"})
    );
    show("?fields=stdout,secret")
        .is(400)
        .says("invalid fields: [secret]");
    server.get("/submissions/nothing").is(404);

    let binary = server
        .post(
            "/submissions?wait=true",
            &program(BASH, "printf '\\xff'", json!({})),
        )
        .is(201)
        .says("UTF-8")
        .json();
    let path = format!("/submissions/{}", binary["token"].as_str().unwrap());
    server.get(&path).is(400).says("base64_encoded=true");
    assert_eq!(
        server.get(&format!("{path}?base64_encoded=true")).json()["stdout"],
        "/w=="
    );
    server
        .send(
            "POST",
            "/submissions/?wait=true",
            "language_id=46&source_code=echo+a%2Bb",
        )
        .is(201)
        .says("a+b");
    assert_eq!(
        server.run(
            BASH,
            "while :; do printf €; done",
            json!({"max_file_size": 1})
        )["status_id"],
        8
    );
    let long = server.run(BASH, "seq 50000 >&2; echo out; exit 7", json!({}));
    assert_eq!(
        (
            long["stderr"].as_str().unwrap().lines().count(),
            &long["message"]
        ),
        (50_000, &json!("Exited with error status 7"))
    );
    assert_eq!(
        server.run(
            BASH,
            "echo a; echo b >&2; echo c",
            json!({"redirect_stderr_to_stdout": true})
        )["stdout"],
        "a\nb\nc\n"
    );
}

#[test]
fn options_are_words_and_files_lie_beside_the_source() {
    if !has("gcc") || !has("python3") {
        return;
    }
    let workspace = root();
    let server = Server::start(&workspace, "");
    let echo =
        main_of("int unused; printf(\"%s\", WORD); while (*++argv) printf(\"[%s]\", *argv);");
    let reply = server.run(C, &echo, json!({"compiler_options": "-Wall '-DWORD=\"$(id);\"'", "command_line_arguments": "a 'b c' $HOME ; > #x"}));
    assert_eq!(reply["stdout"], "$(id);[a][b c][$HOME][;][>][#x]");
    assert!(
        reply["compile_output"]
            .as_str()
            .unwrap()
            .contains("main.c:6:"),
        "{reply}"
    );
    assert_eq!(
        server.run(
            C,
            "int main() { bool a = true; }",
            json!({"compiler_options": "-std=c99"})
        )["status_id"],
        6
    );

    let files = zip_of(&[
        ("solution.py", "VALUE = 4"),
        ("data/in.txt", "2"),
        ("script.py", "print('not this')"),
    ]);
    let reply = server.run(
        PYTHON,
        "import solution\nprint(solution.VALUE, open('data/in.txt').read())",
        json!({"additional_files": files}),
    );
    assert_eq!(reply["stdout"], "4 2\n", "{reply}");
    let typo = server.run(PYTHON, "print(", json!({}));
    assert!(
        typo["status_id"] == 11 && typo["stderr"].as_str().unwrap().contains("SyntaxError"),
        "{typo}"
    );

    let project = |compile| json!({"additional_files": zip_of(&[("compile", compile), ("run", "./sum; echo $1"), ("src/a.c", SUM_C)]), "stdin": "1 2", "command_line_arguments": "x"});
    assert_eq!(
        server.run(89, "", project("gcc -o sum src/a.c"))["stdout"],
        "3\nx\n"
    );
    let broken = server.run(89, "", project("echo no luck; exit 1"));
    assert_eq!(
        (&broken["status_id"], &broken["compile_output"]),
        (&json!(6), &json!("no luck"))
    );
}

#[test]
fn what_is_wrong_or_not_offered_is_refused_by_its_field() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    let big = "0".repeat(11 << 20);
    for (field, value, words) in [
        ("source_code", json!(null), "can't be blank"),
        (
            "language_id",
            json!(150_000),
            "language with id 150000 doesn't exist",
        ),
        ("language_id", json!(83), "doesn't exist"),
        (
            "enable_network",
            json!(true),
            "enabling network is not allowed",
        ),
        (
            "callback_url",
            json!(format!("http://{}/", server.address)),
            "not allowed",
        ),
        (
            "compiler_options",
            json!("-O2"),
            "only allowed for compiled",
        ),
        ("command_line_arguments", json!("x".repeat(513)), "too long"),
        ("command_line_arguments", json!("'x"), "quote"),
        ("wall_time_limit", json!(21), "less than or equal to 20"),
        ("memory_limit", json!("much"), "is not a number"),
        ("additional_files", json!("YQ=="), "not a readable zip"),
        (
            "additional_files",
            json!(zip_of(&[("../x", "")])),
            "leaves the archive",
        ),
        ("additional_files", json!(zip_of(&[("x", "-> y")])), "link"),
        (
            "additional_files",
            json!(zip_of(&[("x", &big)])),
            "at most 10 MiB",
        ),
    ] {
        let mut body = program(BASH, "true", json!({}));
        body[field] = value;
        let faults = server
            .post("/submissions", &body)
            .is(422)
            .says(words)
            .json();
        assert!(
            faults[field].is_array() && faults.as_object().unwrap().len() == 1,
            "{faults}"
        );
    }
    server
        .post("/submissions", &program(89, "x", json!({})))
        .is(422)
        .says("must be blank")
        .says("additional_files");
    server
        .send("POST", "/submissions", "{\"a\":")
        .is(400)
        .says("JSON");
    assert_eq!(server.get("/submissions").json()["meta"]["total_count"], 0);
}

#[test]
fn a_batch_compiles_once_and_can_be_listed_and_deleted() {
    let workspace = root();
    // Each compilation would leave another number in the program.
    workspace.write("judge.toml", "[languages.fortran]\ncompile = ['sh', '-c', 'od -N8 -An /dev/urandom > stamp']\nrun = ['sh', '-c', 'cat $0 -', '{built}/stamp']");
    let server = Server::start(&workspace, "--no-cache -j2");
    let batch =
        |members: Vec<Value>| server.post("/submissions/batch", &json!({"submissions": members}));
    let mut members =
        Vec::from_iter((0..19).map(|input| program(59, "x", json!({"stdin": input}))));
    members.insert(1, json!({"language_id": 59}));
    let mut replies = batch(members.clone()).is(201).json();
    assert_eq!(
        replies.as_array_mut().unwrap().remove(1),
        json!({"source_code": ["can't be blank"]})
    );
    let tokens = column(&replies, "token");
    let outputs = Vec::from_iter(tokens.split(' ').map(|token| {
        server.finished(token)["stdout"]
            .as_str()
            .unwrap()
            .to_owned()
    }));
    let stamp = outputs[0].lines().next().unwrap();
    assert_eq!(
        outputs,
        Vec::from_iter((0..19).map(|input| format!("{stamp}\n{input}")))
    );
    let shown = server
        .get(&format!(
            "/submissions/batch?fields=stdin&tokens=unknown,{}",
            &tokens[..36]
        ))
        .json();
    assert_eq!(shown, json!({"submissions": [null, {"stdin": "0"}]}));
    batch(vec![]).is(400);
    batch(vec![json!({})]).is(422);
    batch([&members[..], &members].concat())
        .is(400)
        .says("less than or equal to 20");

    let page = server
        .get("/submissions?page=2&per_page=4&fields=stdin")
        .json();
    assert_eq!(column(&page["submissions"], "stdin"), "14 13 12 11");
    assert_eq!(
        page["meta"],
        json!({"current_page": 2, "next_page": 3, "prev_page": 1, "total_pages": 5, "total_count": 19})
    );
    server
        .get("/submissions?page=-4")
        .is(400)
        .says("invalid page: -4");
    let statistics = server.get("/statistics").json();
    assert_eq!(
        (
            &statistics["submissions"]["total"],
            &statistics["statuses"][0]["status"]["id"]
        ),
        (&json!(19), &json!(3))
    );
    let first = format!("/submissions/{}", &tokens[..36]);
    server
        .send("DELETE", &format!("{first}?fields=stdin"), "")
        .is(200)
        .says("MA==");
    server.get(&first).is(404);
    server
        .send(
            "DELETE",
            &format!(
                "/submissions/{}",
                server.enqueue(BASH, "sleep 9", json!({}))
            ),
            "",
        )
        .is(400)
        .says("cannot be deleted");
}

#[test]
fn each_language_that_is_listed_runs_under_its_true_version() {
    let workspace = root();
    let server = Server::start(&workspace, "");
    for (id, tool, file) in [
        (46, "bash", "bash"),
        (50, "gcc", "c"),
        (51, "mcs", "csharp"),
        (54, "g++", "cpp"),
        (60, "go", "go"),
        (61, "ghc", "haskell"),
        (62, "javac", "java"),
        (63, "node", "javascript"),
        (64, "lua5.4", "lua"),
        (65, "ocamlopt", "ocaml"),
        (67, "fpc", "pascal"),
        (68, "php", "php"),
        (71, "python3", "python"),
        (72, "ruby", "ruby"),
        (73, "rustc", "rust"),
        (74, "tsc", "typescript"),
        (78, "kotlinc", "kotlin"),
        (85, "perl", "perl"),
    ] {
        if has(tool) {
            let definition = std::fs::read_to_string(crate::common::repository(&format!(
                "src/language/built_in/{file}.toml"
            )))
            .unwrap();
            let definition: toml::Table = definition.parse().unwrap();
            let reply = server.run(
                id,
                definition["example"].as_str().unwrap(),
                json!({"stdin": "19 23\n", "expected_output": "42"}),
            );
            assert!(
                reply["status_id"] == 3 && (reply["compile_output"].is_null() || tool == "kotlinc"),
                "{reply}"
            );
            let listed = server.get("/languages").json();
            assert!(
                listed.as_array().unwrap().contains(&reply["language"]),
                "{reply}"
            );
            assert!(
                reply["language"]["name"].as_str().unwrap().contains('.'),
                "{reply}"
            );
        }
    }
    let version = server.run(BASH, "echo -n ${BASH_VERSION%%(*}", json!({}));
    server
        .get("/languages/46")
        .says(&format!("Bash ({})", version["stdout"].as_str().unwrap()))
        .says("script.sh");
    server.get("/languages/83").is(404);
    for route in [
        "languages/all",
        "statuses",
        "about",
        "workers",
        "config_info",
        "system_info",
        "version",
        "license",
        "isolate",
    ] {
        assert!(server.get(&format!("/{route}")).is(200).text.len() > 5);
    }
}

#[test]
fn a_callback_goes_to_a_listed_host_once_and_follows_no_redirect() {
    let [listed, other] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [address, elsewhere] = [&listed, &other].map(|listener| listener.local_addr().unwrap());
    let workspace = root();
    let server = Server::start(&workspace, &format!("--callback-host {address}"));
    server
        .post(
            "/submissions",
            &program(
                BASH,
                "true",
                json!({"callback_url": format!("http://{elsewhere}/")}),
            ),
        )
        .is(422);
    for word in ["one", "two"] {
        let token = server.enqueue(
            BASH,
            &format!("echo -n {word}"),
            json!({"callback_url": format!("http://{address}/done?a=b")}),
        );
        let (mut stream, mut request) = (listed.accept().unwrap().0, String::new());
        while !request.contains(&token) {
            let mut part = [0; 4096];
            let length = stream.read(&mut part).unwrap();
            assert!(length > 0, "{request}");
            request += str::from_utf8(&part[..length]).unwrap();
        }
        assert!(
            request.starts_with("PUT /done?a=b ")
                && request.contains(&BASE64.encode(word.as_bytes())),
            "{request}"
        );
        write!(stream, "HTTP/1.1 303 See Other\r\nLocation: http://{elsewhere}/\r\nConnection: close\r\nContent-Length: 0\r\n\r\n").unwrap();
    }
    server.run(BASH, "sleep 0.3", json!({}));
    for listener in [listed, other] {
        listener.set_nonblocking(true).unwrap();
        assert!(listener.accept().is_err());
    }
}
