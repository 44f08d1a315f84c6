//! Tests with arguments, files, an exit code and files to be written.

use crate::common::{Workspace, has};
use crate::{levels, of_tests};

#[test]
fn arguments_reach_the_program_untouched_at_both_levels() {
    let workspace = Workspace::new();
    workspace
        .write("p/problem.toml", "checker = 'exact'")
        .write(
            "p/1.toml",
            r#"args = ["a b", "$HOME", "*", "", "; id", "--help", 7, "ñ"]"#,
        )
        .write("p/1.ans", "[a b][$HOME][*][][; id][--help][7][ñ]\n")
        .write("p/input2.txt", "typed")
        .write("p/output2.txt", "[x y][z]typed\n")
        .write("p/2.TOML", "\u{feff}args = '\"x y\" z'\r\n")
        .write("echo.sh", "printf '[%s]' \"$@\"; read line; echo $line");
    for level in levels(&workspace) {
        let outcome = workspace.json(&format!("run p echo.sh --isolation {level}"));
        assert_eq!(of_tests(&outcome, "verdict"), "AC AC");
        assert_eq!(outcome.stderr, "");
    }
    workspace
        .write("silent.sh", "true")
        .judge("run p silent.sh")
        .says("./program 'a b' '$HOME' '*' '' '; id' --help 7");
}

#[test]
fn files_are_given_and_compared_at_both_levels() {
    let workspace = Workspace::new();
    let picture = b"BM\0\r\n\xff";
    workspace
        .write("p/1.files/in.txt", "\u{feff}a\r\nb")
        .write("p/1.files/.hidden", "c\n")
        .write("p/1.files/out/.gitkeep", "")
        .write("p/1.files/1.in", "no test")
        .write("p/1.files/in.bmp", picture)
        .write("p/1.expected/out/size.txt", "5\r\n")
        .write("p/1.expected/out/copy.bmp", picture)
        .write("p/1.expected/.DS_Store", "litter");
    let size = "cat in.txt .hidden | wc -c > out/size.txt";
    for (script, message) in [
        (format!("{size}; cp in.bmp out/copy.bmp; echo chatter"), ""),
        (size.to_owned(), "it did not write the file out/copy.bmp"),
        (
            format!("{size}; tr '\\r' ' ' < in.bmp > out/copy.bmp"),
            "in the file out/copy.bmp, at offset 3: expected the byte 0x0d, found 0x20",
        ),
        (
            "cp in.bmp out/copy.bmp; echo 6 > out/size.txt".to_owned(),
            "in the file out/size.txt, line 1, column 1: expected \"5\", found \"6\"",
        ),
        (
            format!("{size}; ln -s ../in.bmp out/copy.bmp"),
            "it did not write the file out/copy.bmp",
        ),
    ] {
        workspace.write("a.sh", script);
        for level in levels(&workspace) {
            let outcome = workspace.json(&format!("run p a.sh --isolation {level}"));
            assert_eq!(of_tests(&outcome, "message"), message);
            outcome.exits(i32::from(!message.is_empty()));
        }
    }
}

#[test]
fn a_text_in_a_legacy_code_page_is_a_text() {
    let workspace = Workspace::new();
    workspace
        .write("p/1.files/in.csv", b"a\xf1o\r\n")
        .write("p/1.expected/copy.csv", b"a\xf1o\r\n")
        .write("p/1.expected/own.csv", b"a\xf1o\r4\r")
        .write(
            "a.sh",
            "cp in.csv copy.csv; echo año $(wc -c < in.csv) > own.csv",
        );
    workspace.judge("run p a.sh").exits(0);
}

#[test]
fn sidecars_follow_each_way_of_naming_tests() {
    for [input, answer, settings, expected] in [
        [
            "task.in.1a",
            "task.out.1a",
            "task.1a.toml",
            "task.1a.expected",
        ],
        [
            "input/1.txt",
            "output/1.txt",
            "input/1.toml",
            "output/1.expected",
        ],
        ["input1.txt", "output1.txt", "input1.toml", "1.expected"],
        ["1.in", "1.ans", "1.in.toml", "1.expected"],
    ] {
        let workspace = Workspace::new();
        workspace
            .write(format!("p/{input}"), "a")
            .write(format!("p/{answer}"), "a b")
            .write(format!("p/{settings}"), "args = ['b']")
            .write(format!("p/{expected}/out"), "b")
            .write("a.sh", "echo $(cat) $1; echo $1 > out");
        let outcome = workspace.json("run p a.sh");
        assert_eq!(
            (&*of_tests(&outcome, "verdict"), &*outcome.stderr),
            ("AC", ""),
            "{settings}"
        );
    }
    Workspace::with_sum()
        .write("p/01.toml", "exit_code = 1")
        .judge("list p")
        .says("differs only in its zeros");
}

#[test]
fn a_file_that_is_handed_in_is_not_one_that_was_written() {
    if has("python3") {
        let workspace = Workspace::new();
        workspace
            .write("p/1.expected/out.txt", "42")
            .write("work/main.py", "name = 'out.txt'")
            .write("work/out.txt", "42");
        workspace.judge("run p work").exits(1).says("did not write");
    }
}

#[test]
fn an_exit_code_is_asked_for_and_a_crash_does_not_pass_for_it() {
    if !has("python3") {
        return;
    }
    let workspace = Workspace::new();
    workspace
        .write("p/1.toml", "exit_code = 1")
        .write("p/2.toml", "exit_code = 'nonzero'")
        .write("p/3.toml", "exit_code = 'any'")
        .write("p/3.ans", "");
    for (source, verdicts) in [
        ("raise SystemExit(1)", "AC AC AC"),
        ("raise SystemExit(2)", "WA AC AC"),
        ("print('hello')", "WA WA WA"),
        ("[][1]", "RTE RTE RTE"),
        ("import os; os.abort()", "RTE RTE RTE"),
        ("def", "SKIP SKIP SKIP"),
    ] {
        let outcome = workspace.write("a.py", source).json("run p a.py");
        assert_eq!(of_tests(&outcome, "verdict"), verdicts, "{source}");
    }
}

#[test]
fn the_cache_knows_of_every_part() {
    let workspace = Workspace::new();
    let parts = [
        ("1.toml", "args = ['a']", "args = ['b']"),
        ("1.toml", "args = ['a']", "args = ['a']\nexit_code = 3"),
        ("1.files/.given", "g", "h"),
        ("1.expected/out", "a g", "a h"),
        ("problem.toml", "", "exit_code = 3"),
    ];
    for (file, right, _) in parts {
        workspace.write(format!("problems/p/{file}"), right);
    }
    workspace.write("class/ann/p.sh", "echo $1 $(cat .given) > out");
    assert_eq!(workspace.json("grade class").totals(), "ann=100");
    for (file, right, wrong) in parts {
        let path = format!("problems/p/{file}");
        let changed = workspace.write(&path, wrong).json("grade class");
        assert_eq!(changed.totals(), "ann=0", "{wrong}");
        let restored = workspace.write(&path, right).json("grade class");
        assert_eq!(restored.result()["cached"], true);
    }
}

#[test]
fn gen_answers_a_test_without_input() {
    let workspace = Workspace::new();
    workspace
        .write("p/problem.toml", "reference = 'a.sh'")
        .write("p/a.sh", "echo $1$1; (($#))")
        .write("p/twice.toml", "args = ['ab']\nexit_code = 0")
        .write("p/usage.toml", "exit_code = 1");
    workspace
        .judge("run p")
        .exits(2)
        .says("twice.toml: this test has no answer");
    workspace.judge("gen p").exits(0).says("1 test written");
    assert_eq!(workspace.read("p/twice.ans"), "abab\n");
    workspace.judge("verify p --strict").exits(0);
}

#[test]
fn a_slip_is_named_and_other_files_of_such_names_stay_what_they_were() {
    for (file, content, words) in [
        ("1.toml", "arg = ['a']", "did you mean `args`"),
        ("1.toml", "args = [2.50]", "must be a list of strings"),
        ("1.toml", "args = 'a #b'", "write them as a list"),
        ("1.toml", "exit_code = -1", "-1 is 255"),
        ("1.expected/.gitkeep", "", "it is empty"),
    ] {
        let workspace = Workspace::with_sum();
        workspace.write(format!("p/{file}"), content);
        workspace.judge("list p").exits(2).says(words);
    }
    let workspace = Workspace::with_sum();
    workspace
        .write("p/1.toml", "author = 'unknown'")
        .write("p/old.expected/1.txt", "")
        .write("p/more.files/2.in", "")
        .write("p/more.files/2.ans", "")
        .write("p/input/3.toml", "args = ['data']")
        .write("p/output/3.toml", "args = ['data']");
    let listed = workspace.json("list p").exits(0).says("1.toml").report();
    assert_eq!(
        listed["problems"][0]["tests"].to_string(),
        r#"["1","3.toml","more.files/2"]"#
    );
}

#[test]
fn a_link_among_a_tests_files_cannot_leave_the_problem() {
    let workspace = Workspace::with_sum();
    let outside = Workspace::new();
    outside.write("private", "words");
    workspace.write("p/1.files/a", "");
    std::os::unix::fs::symlink(outside.path("private"), workspace.path("p/1.files/.b")).unwrap();
    workspace
        .judge("list p")
        .exits(2)
        .says("leaves the problem");
}
