//! What a problem's page shows of each format's statement and samples, and what the jury is told.

use super::user::User;
use crate::common::Workspace;
use crate::server::Server;

/// Names, which spaces separate, and their content.
type Files<'a> = &'a [(&'a str, &'a str)];

/// Writes each file under the problem `p`.
fn package(files: Files) -> Workspace {
    let workspace = Workspace::new();
    for (names, content) in files {
        for name in names.split(' ') {
            workspace.write(format!("problems/p/{name}"), content);
        }
    }
    workspace
}

fn kattis(settings: &str, files: Files) -> Workspace {
    let settings =
        format!("problem_format_version: 2025-09\nlimits: {{time_limit: 1}}\n{settings}");
    let tests = ("data/secret/1.in data/secret/1.ans", "hidden");
    package(&[&[("problem.yaml", &*settings), tests], files].concat())
}

/// `words` must be in the page in this order.
fn assert_in_order(page: &str, words: &[&str]) {
    let mut rest = page;
    for word in words {
        rest = rest
            .split_once(word)
            .unwrap_or_else(|| panic!("no {word} in its place: {page}"))
            .1;
    }
}

/// The page of `p`, once its samples are there.
fn page_of(workspace: &Workspace) -> String {
    let server = Server::start(workspace, "");
    let jury = User::jury(&server);
    jury.wait_for("/jury", " Ready ");
    jury.get("/problems/p").text
}

#[test]
fn a_kattis_page_has_its_title_its_constants_and_each_sample_as_the_format_shows_it() {
    let statement =
        r"\problemname{P\^ebbles}At most \constant{top}.\nextsample Between.\exmp{8}{8}\exmp{9}{9}";
    let workspace = kattis(
        "constants: {top: 5000}",
        &[
            ("statement/problem.en.tex", statement),
            ("statement/solution.tex", "SPOILER"),
            ("data/sample/1.in data/sample/2.ans", "SPOILER"),
            ("data/sample/1.in.statement", "20 and 22"),
            ("data/sample/1.ans", "forty-two"),
            ("data/sample/2.in", "1 <1>"),
            ("data/sample/2.out", "two"),
        ],
    );
    let page = page_of(&workspace);
    assert_in_order(
        &page,
        &[
            "Pêbbles",
            "<article class=\"card statement\" lang=\"en\"",
            "At most 5000",
            "20 and 22",
            "forty-two",
            "Between",
            "1 &lt;1&gt;",
            "two",
        ],
    );
    assert!(
        !page.contains("SPOILER") && !page.contains("class=\"gap\""),
        "{page}"
    );
    workspace
        .judge("show problems/p")
        .exits(0)
        .says("At most 5000")
        .says("20 and 22")
        .never_says("SPOILER");
}

#[test]
fn an_interactive_problem_shows_its_conversation_and_never_its_tests() {
    let workspace = kattis(
        "type: interactive",
        &[
            ("statement/problem.en.md", "Guess."),
            ("output_validator/v.py", "exit(42)"),
            ("data/sample/1.in data/sample/1.ans", "SPOILER"),
            ("data/sample/2.interaction", ">500\n<lower\n---\n>250\n"),
        ],
    );
    let page = page_of(&workspace);
    assert_in_order(
        &page,
        &[
            "You read",
            "<td></td><td><pre",
            "500",
            "<tr><td><pre",
            "lower",
            "Pass 2",
            "250",
        ],
    );
    assert!(!page.contains("SPOILER"), "{page}");
    workspace
        .judge("show problems/p")
        .says(">500\n<lower")
        .never_says("SPOILER");
}

#[test]
fn the_other_formats_name_their_statements_and_samples() {
    let polygon = r#"<problem><names><name language="russian" value="Сумма"/></names>
        <statements><statement language="russian" path="statements/.html/russian/problem.html"/><statement language="russian" path="statements/.pdf/russian/problem.pdf"/></statements>
        <judging><testset name="tests"><time-limit>1000</time-limit><memory-limit>268435456</memory-limit><test-count>1</test-count>
        <input-path-pattern>tests/%02d</input-path-pattern><answer-path-pattern>tests/%02d.a</answer-path-pattern><tests><test sample="true"/></tests></testset></judging>
        <assets><checker><source path="check.py" type="python.3"/></checker></assets></problem>"#;
    let tps = r#"{"name": "p", "type": "Batch", "time_limit": 1, "memory_limit": 256, "has_grader": false, "has_checker": false}"#;
    let cases: [(Files, &[&str]); 5] = [
        (
            &[
                ("config.yml", "time_limit: 1000\ntime_limits: {0: 500}"),
                ("doc/pzad.tex", r"\title{Kulki}Tekst"),
                ("doc/popr.md", "SPOILER"),
                ("in/p0.in in/p1a.in", "20 22"),
                ("out/p0.out out/p1a.out", "forty-two"),
            ],
            &[
                "Kulki",
                "500 ms to 1 s, by test",
                "lang=\"pl\"",
                "Tekst",
                "20 22",
                "forty-two",
            ],
        ),
        (
            &[
                ("task.yaml", "name: p\ntitle: Heaps"),
                (
                    "testo/italian.tex",
                    r"Testo\exmp{20 22}{forty-two}\exmpfile{a.txt}{a.txt}",
                ),
                ("testo/a.txt", "from a file"),
                (
                    "testo/soluzione.md input/input0.txt output/output0.txt",
                    "SPOILER",
                ),
            ],
            &[
                "Heaps",
                "lang=\"it\"",
                "Testo",
                "20 22",
                "forty-two",
                "from a file",
            ],
        ),
        (
            &[
                ("problem.yaml", "title: Apples\npid: P1"),
                ("problem_zh.md", "@[pdf](file://text.pdf)"),
                ("additional_file/text.pdf", "%PDF"),
                ("testdata/1.in testdata/1.out", "SPOILER"),
            ],
            &["Apples", "text.pdf\">Open the statement", "<iframe"],
        ),
        (
            &[
                ("problem.json", tps),
                (
                    "subtasks.json",
                    r#"{"subtasks": {"samples": {"index": 0, "score": 100}}}"#,
                ),
                ("solutions.json", "{}"),
                ("tests/mapping", "samples 0-01"),
                (
                    "tests/0-01.in tests/0-01.out statement/index.html",
                    "SPOILER",
                ),
                ("statement/index.md", "# Fish\nPond"),
                ("public/samples/1.in", "20 22"),
                ("public/samples/1.out", "forty-two"),
            ],
            &["Fish", "Pond", "20 22", "forty-two"],
        ),
        (
            &[
                ("problem.xml", polygon),
                ("check.py", ""),
                (
                    "statements/.html/russian/problem.html",
                    r#"Текст<div class="sample-test"><div class="input"><pre><div>20</div><div>22</div></pre></div></div>"#,
                ),
                ("statements/.pdf/russian/problem.pdf", "%PDF"),
                (
                    "statements/.html/russian/tutorial.html tests/01.a",
                    "SPOILER",
                ),
                ("tests/01", "20\n22"),
            ],
            &[
                "Сумма",
                "problem.pdf\">Open the statement",
                "lang=\"ru\"",
                "Текст",
                "<div>22",
            ],
        ),
    ];
    for (files, words) in cases {
        let page = page_of(&package(files));
        assert_in_order(&page, words);
        assert!(!page.contains("SPOILER"), "{page}");
    }
}

#[test]
fn a_reader_gets_the_language_of_their_choice_or_of_their_browser() {
    let workspace = kattis(
        "name: {en: Apples, pt-BR: Maçãs}",
        &[
            ("statement/problem.en.tex", "Count."),
            ("statement/problem.sv.tex", r"\problemname{Äpplen}Räkna."),
            ("statement/problem.pt-BR.md", "Conte."),
        ],
    );
    let server = Server::start(&workspace, "");
    let swede = server
        .client
        .clone()
        .with("accept-language", "fi, sv-FI;q=0.9, en;q=0.8");
    for (reader, query, words) in [
        (
            &server.client,
            "",
            ["Apples", "Português (BR)", "lang=\"en\" dir", "Count."],
        ),
        (
            &swede,
            "",
            ["Äpplen", "?lang=en", "lang=\"sv\" dir", "Räkna."],
        ),
        (
            &swede,
            "?lang=pt-BR",
            ["Maçãs", "Svenska", "lang=\"pt-BR\" dir", "Conte."],
        ),
    ] {
        assert_in_order(&reader.get(&format!("/problems/p{query}")).text, &words);
    }
    let chosen = swede.get("/problems/p?lang=en");
    let cookie = chosen.header("set-cookie").split(';').next().unwrap();
    swede
        .with("cookie", cookie)
        .get("/problems/p")
        .says("Count.");
    workspace
        .judge("show problems/p --language sv")
        .exits(0)
        .says("Äpplen")
        .says("Räkna.");
    workspace
        .judge("show problems/p --language de")
        .exits(2)
        .says("it has en, pt-BR, sv");
}

#[test]
fn files_that_compete_are_not_shown_until_the_jury_names_one() {
    let workspace = package(&[
        ("1.in 1.ans", "1"),
        ("statement/aufgabe.tex", "Addiere."),
        (
            "statement/loesung.md statement/problem_sol.md doc/README.md",
            "SPOILER",
        ),
    ]);
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let question = "nothing says which is the one among aufgabe.tex, loesung.md";
    jury.get("/jury").says(question);
    workspace
        .judge("verify problems/p")
        .says(question)
        .says("`statement = \"FILE\"`");
    let page = jury.get("/problems/p").says("the jury has been told").text;
    assert!(
        !page.contains("SPOILER") && !page.contains("Addiere"),
        "{page}"
    );

    workspace.write("problems/p/statement/aufgabe.pdf", "%PDF");
    workspace.write(
        "problems/p/problem.toml",
        "statement = 'statement/aufgabe.tex'",
    );
    jury.wait_for("/problems/p", "Addiere.");
    jury.get("/problems/p")
        .says("aufgabe.pdf\">Open the statement");
    assert!(!jury.get("/jury").text.contains("Needs a look"));
    for (name, fault) in [
        ("gone.md", "not in the problem's folder"),
        ("1.in", "must be a file that ends in"),
    ] {
        workspace.write("problems/p/problem.toml", format!("statement = '{name}'"));
        workspace.judge("show problems/p").exits(2).says(fault);
    }
}

#[test]
fn a_lone_document_is_shown_and_the_guess_is_told() {
    let workspace = package(&[("1.in 1.ans", "1"), ("enunciado/texto.md", "Sumar.")]);
    workspace.judge("show problems/p").says("Sumar.");
    workspace
        .judge("verify problems/p")
        .says("texto.md: this is shown as the statement");
}

#[test]
fn a_gap_is_marked_on_the_page_and_told_to_the_jury_with_the_cure() {
    let statement = r"At most \maxmoves{} moves.\includegraphics{board}\input{solution}";
    let workspace = kattis(
        "",
        &[
            ("statement/problem.en.tex", statement),
            ("statement/board.pdf", "%PDF"),
            ("statement/solution.tex", "SPOILER"),
        ],
    );
    let told = r"its page lacks the included file solution, the command \maxmoves, the picture board (only linked); put the built problem.en.pdf beside it";
    workspace.judge("verify problems/p").says(told);
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    jury.get("/jury").says(told);
    let page = jury.get("/problems/p").text;
    assert_in_order(
        &page,
        &[
            "are marked",
            r#"<mark class="gap">\maxmoves</mark> moves"#,
            "files/0/board.pdf",
            "included file",
        ],
    );
    assert!(!page.contains("SPOILER"), "{page}");
    jury.get("/problems/p/files/0/board.pdf").is(200);

    workspace.write("problems/p/statement/problem.en.pdf", "%PDF");
    jury.wait_for("/problems/p", "Open the statement");
    assert!(!jury.get("/jury").text.contains("Needs a look"));
}

#[test]
fn the_jury_is_told_of_a_hydro_file_that_no_statement_links_to() {
    let workspace = package(&[
        ("problem.yaml", "title: Apples\npid: P1"),
        (
            "problem_zh.md",
            "[Tool](file://tool.py) ![](https://hydro.test/d/x/p/1/file/a.bmp)",
        ),
        (
            "additional_file/tool.py additional_file/a.bmp additional_file/big/1.zip",
            "",
        ),
        ("testdata/1.in testdata/1.out", "1"),
    ]);
    workspace
        .judge("verify problems/p")
        .says("contestants cannot download big/1.zip;");
}
