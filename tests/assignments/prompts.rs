//! The checkers for programs that talk.

use crate::common::Workspace;
use crate::of_tests;

/// A problem `p` with a test for each input and answer.
fn problem(settings: &str, tests: &[(&str, &str)]) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("p/problem.toml", settings);
    for (number, (input, answer)) in (1..).zip(tests) {
        workspace
            .write(format!("p/{number}.in"), input)
            .write(format!("p/{number}.ans"), answer);
    }
    workspace
}

#[test]
fn a_prompt_costs_points_until_the_setting_that_the_remark_names_is_made() {
    let workspace = problem("", &[("2 3", "5"), ("7 8", "15")]);
    workspace.write("sum.sh", "printf 'Two numbers:'; read a b; echo $((a + b))");
    workspace.write("wrong.sh", "printf 'Two numbers:'; echo 15");
    workspace
        .judge("run p sum.sh")
        .exits(1)
        .says("`checker = \"contains\"`");
    for checker in ["contains", "numbers"] {
        workspace.write("p/problem.toml", format!("checker = '{checker}'"));
        workspace.judge("run p sum.sh").exits(0);
        let wrong = workspace.json("run p wrong.sh").says("looked for ");
        assert_eq!(of_tests(&wrong.never_says("prompt"), "verdict"), "WA AC");
    }
}

#[test]
fn verify_warns_where_an_echo_or_all_the_answers_would_pass() {
    const ECHO: &str = "echoes its input would pass 2 of 2";
    const ALL: &str = "prints all the answers at once would pass 2 of 2";
    let largest = [("1 9 3", "9"), ("8 2 5", "8")];
    let parity = [("1", "odd"), ("2", "even")];
    let anchored = [("1", r"\Aodd\s*\z"), ("2", r"\Aeven\s*\z")];
    for (checker, tests, warned) in [
        ("'contains'", &largest, [true, true]),
        ("'numbers'", &largest, [false, false]),
        ("'contains'", &parity, [false, true]),
        (
            "{ kind = 'contains', choices = ['odd', 'even'] }",
            &parity,
            [false, false],
        ),
        (
            "'regex'",
            &[("1", "[Oo]dd"), ("2", "[Ee]ven")],
            [false, true],
        ),
        ("'regex'", &anchored, [false, false]),
    ] {
        let workspace = problem(&format!("checker = {checker}\nreference = 'a.sh'"), tests);
        workspace.write("p/a.sh", "read n _; ((n % 2)) && echo odd || echo even");
        let warnings = workspace.json("verify p").findings("warning");
        let found = [ECHO, ALL].map(|words| warnings.contains(words));
        assert_eq!(found, warned, "{checker}: {warnings}");
    }
}

#[test]
fn an_answer_that_tests_less_than_it_seems_to_is_warned_of() {
    problem(
        "checker = 'numbers'",
        &[("a", "Grade 1"), ("b", "Before Grade 1"), ("c", " ")],
    )
    .judge("verify p")
    .says("the answers of 1 and 2 differ only in their words")
    .says("3.ans: this answer is empty");
}

#[test]
fn a_bad_pattern_or_option_is_refused_before_anything_runs() {
    for (checker, words) in [
        ("'regex'", "1.ans: the answer is no pattern"),
        (
            "{ kind = 'contains', tolerance = 0.1 }",
            "a tolerance needs",
        ),
        ("{ kind = 'numbers', choices = ['a'] }", "`choices` need"),
    ] {
        problem(&format!("checker = {checker}"), &[("", r"(a)\1")])
            .judge("list p")
            .exits(2)
            .says(words);
    }
}

#[test]
fn a_reference_is_never_asked_for_a_pattern() {
    let workspace = problem("checker = 'regex'\nreference = 'a.sh'", &[("", "a")]);
    workspace.write("p/a.sh", "echo '(a'").write("p/2.in", "2");
    workspace
        .judge("gen p")
        .exits(2)
        .says("an answer is a pattern");
    assert!(!workspace.path("p/2.ans").exists());
}
