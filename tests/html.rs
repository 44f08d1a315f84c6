//! The HTML report and the feedback pages, as headless Chromium shows them.

mod common;

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use common::{SUM_C, Workspace, has};
use serde_json::{Value, json};

const HOSTILE: &str = "</script><!--<script><img src=x onerror=alert(1)>{{data}}";
const HIDDEN_INPUT: &str = "700123 100456";
const HIDDEN_ANSWER: &str = "800579";
/// Right on the sample alone. Copies its input to standard error.
const ECHO_C: &str = "#include <stdio.h>\nint main(void) { long a, b; scanf(\"%ld %ld\", &a, &b); fprintf(stderr, \"%ld %ld\\n\", a, b); puts(\"42\"); }\n";
const ZERO_C: &str =
    "#include <stdio.h>\nint main(void) { fputs(\"giving up\", stderr); puts(\"0\"); }\n";

/// What the scripts of the tests may call.
const PRELUDE: &str = r#"
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((element) => element.textContent);
const click = (selector, text = "") => all(selector).find((element) => element.textContent.includes(text)).click();
const choose = (selector, value) => {
  all(selector)[0].value = value;
  ["input", "change"].forEach((kind) => all(selector)[0].dispatchEvent(new Event(kind)));
};
const ranking = () => texts('#scoreboard td.name').join();
"#;

/// Opens a copy of `page` and gives what `script`, the body of an async function, returns there.
fn browse(workspace: &Workspace, page: &str, script: &str) -> Value {
    let page = workspace.read(page);
    let nonce = page
        .split("nonce=\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let probe = format!(
        "<script type=module nonce={nonce}>{PRELUDE}
        const answer = await (async () => {{ {script} }})().catch(String);
        document.documentElement.replaceChildren(JSON.stringify(answer).replace(/[<>&]/g, (c) => `\\\\u00${{c.charCodeAt(0).toString(16)}}`));
        </script>"
    );
    workspace.write("probed.html", page + &probe);
    let profile = tempfile::tempdir().unwrap();
    let output = Command::new("chromium")
        .args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-sync",
        ])
        .args([
            "--disable-background-networking",
            "--disable-component-update",
        ])
        .args(["--virtual-time-budget=5000", "--dump-dom"])
        .args(
            rustix::process::geteuid()
                .is_root()
                .then_some("--no-sandbox"),
        )
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .arg(workspace.path("probed.html"))
        .output()
        .unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let answer = dom
        .split("</html>")
        .next()
        .unwrap()
        .rsplit('>')
        .next()
        .unwrap();
    serde_json::from_str(answer)
        .unwrap_or_else(|_| panic!("{dom}\n{}", String::from_utf8_lossy(&output.stderr)))
}

fn can_browse() -> bool {
    has("chromium") && has("gcc")
}

/// The problems `sum` and `twin`, and a class with full marks, two attempts, a compile error,
/// missing submissions and a stray file.
fn class() -> Workspace {
    let workspace = Workspace::new();
    for problem in ["sum", "twin"] {
        for (file, content) in [
            ("sample/1.in", "19 23"),
            ("sample/1.ans", "42"),
            ("secret/1.in", HIDDEN_INPUT),
            ("secret/1.ans", HIDDEN_ANSWER),
        ] {
            workspace.write(format!("problems/{problem}/{file}"), content);
        }
    }
    workspace
        .write("class/Team Zeta/sum.c", format!("{SUM_C}// zeta's own\n"))
        .write("class/Team Zeta/twin.c", SUM_C)
        .write("class/Team Ñu/sum_1.c", ZERO_C)
        .write("class/Team Ñu/sum_2.c", SUM_C)
        .write("class/Team Ñu/twin.c", ECHO_C)
        .write(
            "class/Team Alpha/sum.c",
            "int main(void) { return undeclared; }\n",
        )
        .write("class/Team Idle/essay.txt", "no program");
    workspace
}

fn graded(flags: &str) -> Workspace {
    let workspace = class();
    workspace
        .judge(&format!("grade class --all-tests --report r.html {flags}"))
        .exits(1);
    workspace
}

#[track_caller]
fn assert_contains(value: &Value, part: &str) {
    assert!(
        value.as_str().is_some_and(|text| text.contains(part)),
        "no {part:?} in {value}"
    );
}

#[test]
fn the_scoreboard_sorts_and_filters() {
    if !can_browse() {
        return;
    }
    let script = "const seen = [ranking()];
        click('#scoreboard .sort', 'Contestant'); seen.push(ranking());
        click('#scoreboard .sort', 'twin'); click('#scoreboard .sort', 'twin'); seen.push(ranking());
        choose('input', 'NU'); seen.push(ranking(), texts('#tests .who small').join());
        choose('input', ''); choose('select', 'CE'); seen.push(ranking());
        choose('select', 'missing'); seen.push(ranking());
        return seen;";
    let expected = json!([
        "Team Zeta,Team Ñu,Team Alpha,Team Idle",
        "Team Alpha,Team Idle,Team Ñu,Team Zeta",
        "Team Ñu,Team Zeta,Team Alpha,Team Idle",
        "Team Ñu",
        "sum_1.c,sum_2.c",
        "Team Alpha",
        "Team Alpha,Team Idle",
    ]);
    assert_eq!(browse(&graded(""), "r.html", script), expected);
}

#[test]
fn a_click_leads_to_the_difference_the_compiler_the_source_and_every_attempt() {
    if !can_browse() {
        return;
    }
    let script = "click('#tests button.cell.WA');
        const test = texts('dialog[open] figure pre').join();
        const record = texts('dialog dt').join();
        click('.attempts button', 'Attempt 2');
        const second = texts('dialog .source pre:last-child')[0];
        click('dialog header button', '✕');
        click('#scoreboard .mark', 'CE');
        return { test, record, second, compiler: texts('dialog[open] figure')[0] };";
    let seen = browse(&graded(""), "r.html", script);
    for part in ["- 1 | 42", "+ 1 | 0", "giving up", ZERO_C.trim_end()] {
        assert_contains(&seen["test"], part);
    }
    for part in [
        "Compiler",
        "Isolation",
        "Source hash",
        "Tests hash",
        "Limits",
    ] {
        assert_contains(&seen["record"], part);
    }
    assert_eq!(seen["second"], SUM_C.trim_end());
    assert_contains(&seen["compiler"], "undeclared");
}

#[test]
fn what_was_not_graded_is_flagged_and_is_never_a_mark() {
    if !can_browse() {
        return;
    }
    let workspace = class();
    workspace.write("class/Team Idle/sum.unknown", "?");
    workspace.judge("grade class --report r.html").exits(3);
    let script = "return { last: texts('#scoreboard tbody tr:last-child td'), kinds: texts('#findings .badge'), summary: texts('.summary li').join() };";
    let seen = browse(&workspace, "r.html", script);
    assert_eq!(
        seen["last"],
        json!(["–", "Team Idle", "JE: no mark", "missing", "incomplete"])
    );
    assert_eq!(seen["kinds"], json!(["judge error", "not placed", "note"]));
    assert_contains(
        &seen["summary"],
        "2 missing,1 not judged,1 not placed,isolation: ",
    );
}

#[test]
fn what_contestants_wrote_stays_text() {
    if !can_browse() {
        return;
    }
    let (workspace, name) = (class(), "<img src=x onerror=alert(1)><!--");
    let source = format!(
        "#include <stdio.h>\nint main(void) {{ puts(\"{HOSTILE}\"); fputs(\"{HOSTILE}\", stderr); }}"
    );
    workspace
        .write(format!("class/{name}/sum.c"), &source)
        .write(format!("class/{name}/<b>\u{202e}.txt"), "");
    workspace.judge("grade class --report r.html").exits(1);
    let script = "choose('input', 'onerror'); click('#scoreboard button.mark');
        return { name: ranking(), findings: texts('#findings')[0], listings: texts('dialog pre'), images: all('img').length };";
    let seen = browse(&workspace, "r.html", script);
    assert_eq!((&seen["name"], &seen["images"]), (&json!(name), &json!(0)));
    assert_contains(&seen["findings"], "<b>\\u{202e}.txt");
    assert_contains(&seen["listings"][1], HOSTILE);
    assert_contains(&seen["listings"][2], HOSTILE);
    assert_eq!(seen["listings"][4], source);
}

#[test]
fn the_page_refers_to_nothing_outside_and_may_load_nothing() {
    if !can_browse() {
        return;
    }
    let workspace = graded("");
    let page = workspace.read("r.html");
    for reference in ["://", "src=", "href=", "url(", "@import \""] {
        assert!(!page.contains(reference), "{reference}");
    }
    workspace.write("beside.svg", "<svg/>");
    let script = "const refusal = new Promise((resolve) => addEventListener('securitypolicyviolation', resolve));
        new Image().src = 'beside.svg';
        return (await refusal).effectiveDirective;";
    assert_eq!(browse(&workspace, "r.html", script), "img-src");
}

#[test]
fn the_grid_has_signs_answers_arrow_keys_and_changes_theme() {
    if !can_browse() {
        return;
    }
    let workspace = class();
    workspace
        .judge("run problems/sum 'class/Team Ñu/sum_2.c' 'class/Team Ñu/twin.c' --report r.html")
        .exits(1);
    let script = "all('#tests .link')[0].focus();
        for (const key of ['ArrowRight', 'ArrowRight', 'ArrowDown']) document.activeElement.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true }));
        const colour = () => getComputedStyle(document.body).backgroundColor;
        const [focused, before] = [document.activeElement.ariaLabel, colour()];
        click('.theme');
        return { focused, signs: texts('button.cell').join(''), meters: all('.meter').map((meter) => meter.title).join(), changes: colour() !== before };";
    let seen = browse(&workspace, "r.html", script);
    assert_contains(&seen["focused"], "secret/1: wrong answer");
    assert_contains(&seen["meters"], "% of 2 s");
    assert_contains(&seen["meters"], "% of 256 MiB");
    assert_eq!(
        (&seen["signs"], &seen["changes"]),
        (&json!("✓✓✓✗"), &json!(true))
    );
}

#[test]
fn sources_are_decoded_and_bounded_and_links_are_not_followed() {
    if !can_browse() {
        return;
    }
    let workspace = Workspace::with_sum();
    let utf16: Vec<u8> = "\u{feff}año\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    workspace
        .write("s/a.c", SUM_C)
        .write("s/b.txt", utf16)
        .write("s/c.bin", "\0\x01")
        .write("s/e.txt", "line\n".repeat(1 << 20));
    symlink("b.txt", workspace.path("s/d.txt")).unwrap();
    workspace.judge("run p s --report r.html").exits(0);
    assert!(workspace.read("r.html").len() < 1 << 20);
    let script = "click('#tests .link'); return [...texts('figcaption'), texts('.source pre:last-child')[1]];";
    let expected = json!([
        "a.c",
        "b.txt",
        "c.bin: a binary file, not shown",
        "d.txt: a link, not followed",
        "e.txt: cut to keep the page small",
        "año"
    ]);
    assert_eq!(browse(&workspace, "r.html", script), expected);
}

#[test]
fn a_long_table_is_drawn_a_page_at_a_time_and_an_equal_source_is_stored_once() {
    if !can_browse() {
        return;
    }
    let workspace = class();
    for number in 1..=30 {
        workspace.write(format!("many/Team {number}/sum.c"), SUM_C);
    }
    workspace.judge("grade many --report r.html").exits(0);
    assert_eq!(workspace.read("r.html").matches("long a, b;").count(), 1);
    let script = "const rows = all('#scoreboard tbody tr').length;
        click('#scoreboard .pager button', 'Next'); const second = ranking();
        choose('input', '17'); return [rows, second, ranking()];";
    let expected = json!([25, "Team 26,Team 27,Team 28,Team 29,Team 30", "Team 17"]);
    assert_eq!(browse(&workspace, "r.html", script), expected);
}

#[test]
fn verify_shows_its_findings_and_the_changes_since_the_baseline() {
    if !can_browse() {
        return;
    }
    let (workspace, jury) = (class(), "problems/sum/submissions/accepted/a.c");
    workspace
        .write(jury, SUM_C)
        .judge("verify problems/sum --report before.json")
        .exits(0);
    workspace
        .write(jury, ZERO_C)
        .judge("verify problems/sum --baseline before.json --report r.html")
        .exits(1);
    let seen = browse(
        &workspace,
        "r.html",
        "return ['#findings', '#changes', '#checks', '#tests'].map((id) => texts(id)[0]);",
    );
    for (index, part) in ["a.c", "AC → WAregression", "failed", "not as expected"]
        .into_iter()
        .enumerate()
    {
        assert_contains(&seen[index], part);
    }
}

#[test]
fn feedback_has_nothing_of_anyone_else() {
    if !has("gcc") {
        return;
    }
    let workspace = graded("--feedback out --show-hidden");
    let traces = [
        ["Team Zeta", "zeta's own"],
        ["Team Ñu", "giving up"],
        ["Team Alpha", "undeclared"],
        ["Team Idle", "essay.txt"],
    ];
    assert_eq!(
        fs::read_dir(workspace.path("out")).unwrap().count(),
        traces.len()
    );
    for own in traces {
        let page = workspace.read(format!("out/{}.html", own[0]));
        for trace in traces.as_flattened() {
            assert_eq!(
                page.contains(trace),
                own.contains(trace),
                "{trace} and {own:?}"
            );
        }
        assert!(page.contains("\"rank\":null"));
        assert!(!page.contains(workspace.path("").to_str().unwrap()));
    }
}

#[test]
fn feedback_has_hidden_data_only_when_asked() {
    if !has("gcc") {
        return;
    }
    let workspace = class();
    let exits_with_input =
        "#include <stdio.h>\nint main(void) { int a; scanf(\"%d\", &a); return a % 100; }\n";
    workspace.write("class/Team Ñu/twin_2.c", exits_with_input);
    for (flag, is_shown) in [("", false), ("--show-hidden", true)] {
        workspace
            .judge(&format!("grade class --all-tests --feedback out {flag}"))
            .exits(1);
        let page = workspace.read("out/Team Ñu.html");
        for secret in [HIDDEN_INPUT, HIDDEN_ANSWER, "code 23"] {
            assert_eq!(page.contains(secret), is_shown, "{secret}");
        }
        assert!(
            page.contains("- 1 | 42"),
            "the sample's difference is always there"
        );
    }
    workspace
        .judge("grade class --show-hidden")
        .exits(2)
        .says("--feedback");
}

#[test]
fn feedback_does_not_quote_a_broken_checker() {
    if !has("gcc") {
        return;
    }
    let workspace = class();
    workspace.write(
        "problems/sum/problem.toml",
        "checker = { program = \"check.c\", protocol = \"testlib\" }",
    );
    workspace.write(
        "problems/sum/check.c",
        "int main(void) { return jury_secret; }\n",
    );
    workspace
        .judge("grade class --report r.html --feedback out --show-hidden")
        .exits(3);
    assert!(workspace.read("r.html").contains("jury_secret"));
    assert!(!workspace.read("out/Team Zeta.html").contains("jury_secret"));
}

#[test]
fn a_feedback_page_shows_marks_without_a_ranking() {
    if !can_browse() {
        return;
    }
    let workspace = graded("--feedback out");
    let script =
        "return [texts('h1')[0], ranking(), ...texts('.mark'), ...texts('#findings .badge')];";
    assert_eq!(
        browse(&workspace, "out/Team Idle.html", script),
        json!(["Team Idle", "", "missing", "missing", "not placed"])
    );
    let script = "all('button.cell').at(-1).click(); return texts('dialog .below .stack')[0];";
    assert_contains(
        &browse(&workspace, "out/Team Ñu.html", script),
        "This test is hidden",
    );
}

#[test]
fn the_page_of_copies_links_the_matching_lines_and_keeps_sources_text() {
    if !can_browse() {
        return;
    }
    let workspace = Workspace::new();
    workspace.copy("examples/copies", "");
    let copy = format!("# {HOSTILE}\n{}", workspace.read("class/walrus/maze.py"));
    workspace
        .write("class/walrus/maze.py", &copy)
        .write("class/<i>lynx/maze.py", &copy)
        .judge("copies class --report copies.html")
        .exits(0);
    let script = "
        const counted = texts('.histogram small').reduce((sum, count) => sum + Number(count), 0);
        const group = texts('#groups button');
        choose('input', 'aardvark walrus');
        const listed = texts('#outstanding td.name');
        click('#outstanding button', 'Side by side');
        click('.pane .shared', 'def find');
        const linked = all('.pane').map((pane) => pane.querySelector('.current code').textContent);
        const comment = texts('.pane:last-child code')[0];
        const markup = all('img, i').length;
        click('.tab', 'sum');
        return { counted, group, listed, linked, comment, markup, sum: texts('.outcome b') };";
    assert_eq!(
        browse(&workspace, "copies.html", script),
        json!({
            "counted": 7,
            "group": ["<i>lynx", "aardvark", "walrus"],
            "listed": ["aardvark", "walrus"],
            "linked": ["def find(grid, letter):", "def locate(m, c):"],
            "comment": format!("# {HOSTILE}"),
            "markup": 0,
            "sum": ["The sources are too short to tell."],
        })
    );
}
