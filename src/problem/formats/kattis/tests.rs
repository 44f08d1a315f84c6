use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::problem::formats::document::yaml;
use crate::problem::formats::testing::{self, Files, assert_refused, outline, outlines};
use crate::problem::{Acceptance, Checker, Scope, Spacing, Tolerance};
use crate::verdict_kind::Verdict::*;

const CURRENT: &str = "problem_format_version: 2025-09\n";
const TESTS: &str = "data/sample/1.in data/sample/1.ans data/secret/a/10.in data/secret/a/10.ans \
    data/secret/a/9.in data/secret/a/9.ans data/secret/b/1.in data/secret/b/1.ans";

fn package(settings: &str, files: Files) -> Result<Problem> {
    testing::load(&[(SETTINGS, settings), (TESTS, "1\n")], files)
}

fn current(settings: &str, files: Files) -> Result<Problem> {
    package(&format!("{CURRENT}{settings}"), files)
}

#[test]
fn tests_come_in_lexicographic_order_and_are_pass_fail() {
    let ignored = "data/secret/-old.in data/invalid_input/1.in input_validators/v.ctd";
    let problem = package("name: Sum", &[(ignored, "")]).unwrap();
    let names = Vec::from_iter(problem.test_names());
    assert_eq!(
        names,
        ["sample/1", "secret/a/10", "secret/a/9", "secret/b/1"]
    );
    assert_eq!(
        outline(&problem.scheme.total),
        " Min 0:100 1:100 2:100 3:100"
    );
    assert!(problem.binary && problem.tests[0].sample && !problem.tests[1].sample);
    assert_eq!(problem.derived_time_limit.unwrap().multiplier, 5.0);
    assert_eq!(
        (problem.counterexamples.len(), problem.validators.len()),
        (1, 1)
    );
}

#[test]
fn validator_flags_add_up_for_each_test() {
    let own = [(
        "data/secret/b/testdata.yaml",
        "output_validator_flags: space_change_sensitive",
    )];
    let problem = package("validator_flags: float_relative_tolerance 1e-4", &own).unwrap();
    let comparison = |index: usize| match problem.tests[index].checker {
        Some(Checker::Compare(comparison)) => comparison,
        _ => panic!("not a comparison"),
    };
    assert_eq!(
        comparison(3).tolerance,
        Some(Tolerance {
            absolute: 0.0,
            relative: 1e-4
        })
    );
    assert_eq!(
        (comparison(1).spacing, comparison(3).spacing),
        (Spacing::Free, Spacing::Exact)
    );
    assert!(comparison(0).ignore_case);
}

#[test]
fn a_test_inherits_arguments_and_may_replace_them() {
    let group = "args: ['{{n}}']\noutput_validator_args: [x]\ninput_validator_args: {v: [y]}";
    let files = [
        ("data/secret/test_group.yaml", group),
        ("data/secret/b/1.yaml", "output_validator_args: [z]"),
        ("data/secret/b/1.files/extra.in input_validators/v.py", ""),
        ("output_validator/inner/check.cpp", "{{{n}}, {{other}}}"),
    ];
    let problem = current("type: [interactive, multi-pass]\nconstants: {n: 7}", &files).unwrap();
    let (inherits, replaces) = (&problem.tests[1], &problem.tests[3]);
    assert_eq!(
        [&inherits.checker_args, &replaces.checker_args],
        [&["x"], &["z"]]
    );
    assert_eq!(replaces.validations[0].args, ["y", "7"]);
    assert!(replaces.files.is_some() && problem.tests.len() == 4);
    assert_eq!((problem.passes, problem.checkers.len()), (2, 0));
    let source = problem
        .interactor
        .as_ref()
        .unwrap()
        .source
        .path
        .join("check.cpp");
    assert_eq!(std::fs::read_to_string(source).unwrap(), "{7, {{other}}}");
}

#[test]
fn legacy_groups_inherit_key_by_key() {
    let files = [
        (
            "data/testdata.yaml",
            "grader_flags: ignore_sample\naccept_score: 30",
        ),
        (
            "data/secret/testdata.yaml",
            "on_reject: continue\ngrader_flags: accept_if_any_accepted",
        ),
        (
            "data/secret/a/testdata.yaml",
            "grader_flags: max min\nrange: 0 30",
        ),
        (
            "data/secret/b/testdata.yaml",
            "accept_score: 70\nrange: -inf +inf",
        ),
    ];
    let problem = package("type: scoring", &files).unwrap();
    let expected = [
        "sample Sum 0:30",
        "secret Sum #2 #3",
        "secret/a Min 1:30 2:30",
        "secret/b Sum 3:70",
    ];
    assert_eq!(outlines(&problem), expected);
    assert_eq!(outline(&problem.scheme.total), " Sum #1 after #0");
    let groups = &problem.scheme.groups;
    assert_eq!(
        (groups[1].acceptance, groups[2].acceptance),
        (Acceptance::Any, Acceptance::All)
    );
    assert_eq!(
        (groups[2].max_score, groups[3].max_score),
        (Some(30.0), None)
    );
}

const GROUPS: Files = &[
    (
        "data/secret/a/test_group.yaml",
        "max_score: 40\nscore_aggregation: sum",
    ),
    (
        "data/secret/b/test_group.yaml",
        "max_score: 60\nrequire_pass: [sample, secret/a]",
    ),
];

#[test]
fn current_groups_share_or_stake_their_points() {
    let problem = current("type: scoring", GROUPS).unwrap();
    let expected = [
        "sample Sum 0:0",
        "secret/a Sum 1:20 2:20",
        "secret/b Min 3:60 after #0 after #1",
    ];
    assert_eq!(outlines(&problem), expected);
    assert_eq!(outline(&problem.scheme.total), "secret Sum #1 #2");
    assert_eq!(
        problem.scheme.groups[2].checker_scores,
        CheckerScores::Forbidden
    );
    let unbounded = [("data/secret/test_group.yaml", "max_score: unbounded")];
    let total = current("type: scoring", &unbounded).unwrap().scheme.total;
    assert_eq!(
        (total.members.len(), total.checker_scores),
        (3, CheckerScores::Required)
    );
}

#[test]
fn submission_rules_add_to_or_override_their_folders() {
    let rules = "wrong_answer: {permitted: [AC, WA, TLE]}\n\
        '*/{x, w }.py': {language: python2, secret/a: {score: [0, 20], required: [WA]}}";
    let files = [
        ("submissions/submissions.yaml", rules),
        (
            "submissions/run_time_error/r.c submissions/wrong_answer/w.py",
            "",
        ),
    ];
    let jury = current("type: scoring", &[GROUPS, &files].concat())
        .unwrap()
        .jury;
    assert!(jury[0].sets_time_limit && !jury[1].sets_time_limit);
    assert!(jury[0].expectations[0].required.contains(&MemoryLimit));
    assert_eq!(jury[1].source.language.as_deref(), Some("python2"));
    let [whole, score, part] = &jury[1].expectations[..] else {
        panic!("{:?}", jury[1].expectations);
    };
    assert!(whole.permitted.contains(&TimeLimit) && whole.required == [WrongAnswer]);
    assert_eq!(
        (&score.scope, score.score),
        (&Scope::Group(1), Some((0.0, 20.0)))
    );
    assert_eq!(part.scope, Scope::Tests("secret/a".to_owned(), vec![1, 2]));
}

#[test]
fn domjudge_additions_are_read() {
    let files = [
        (
            DOMJUDGE_SETTINGS,
            "name = 'A; B'\ntimelimit = 1.5 ; seconds",
        ),
        (
            "submissions/mixed/a.c",
            "/* @EXPECTED_RESULTS@: CORRECT, TIMELIMIT */",
        ),
        ("submissions/mixed/b/b.pl", "main :- halt."),
        ("submissions/mixed/c.pl", "#!/usr/bin/perl"),
        ("include/python3/__main__.py", ""),
    ];
    let problem = package("", &files).unwrap();
    assert_eq!(problem.title.as_deref(), Some("A; B"));
    assert_eq!(
        (problem.limits.time.as_millis(), problem.derived_time_limit),
        (1500, None)
    );
    assert_eq!(
        problem.jury[0].expectations[0].overall,
        [Accepted, TimeLimit]
    );
    assert_eq!(problem.jury[1].source.language.as_deref(), Some("prolog"));
    assert_eq!(problem.jury[2].source.language, None);
    assert_eq!(problem.graders[0].entry.as_deref(), Some("__main__.py"));
    assert_eq!(
        package("", &[(".timelimit", "3\n")]).unwrap().limits.time,
        Duration::from_secs(3)
    );
}

#[test]
fn what_would_change_a_result_is_refused_by_name() {
    for (settings, expected) in [
        ("validaton: custom", "did you mean `validation`"),
        ("validation: custom", "needs an output validator"),
        ("validator_flags: float_tolerance", "followed by a number"),
        ("limits: {code: 16}", "`code`"),
        ("limits: {memory: -1}", "`memory`"),
        ("grading: {objective: min}", "`objective`"),
        (
            "problem_format_version: 2031-01",
            "`2031-01` is not supported",
        ),
    ] {
        assert_refused(package(settings, &[]), expected);
    }
    for (file, contents, expected) in [
        ("data/testdata.yaml", "grading: custom", "`grading`"),
        (
            "data/testdata.yaml",
            "grader_flags: always_accept",
            "`type: scoring`",
        ),
        ("data/secret/test_group.yaml", "", "reads testdata.yaml"),
        ("data/secret/lone.in", "", "no answer"),
        ("data/secret/lone.ans", "", "no input"),
        ("static_validator/v.py", "", "static validation"),
        (
            DOMJUDGE_SETTINGS,
            "special_compare = float",
            "`special_compare`",
        ),
    ] {
        assert_refused(package("", &[(file, contents)]), expected);
    }
    for (file, contents, expected) in [
        (
            "data/secret/a/test_group.yaml",
            "max_score: 41",
            "add up to 101",
        ),
        ("data/secret/a/test_group.yaml", "", "needs a number"),
        (
            "data/secret/a/test_group.yaml",
            "{max_score: 1, require_pass: secret/b}",
            "earlier",
        ),
        (
            "data/secret/a/9.yaml",
            "output_validator_args: float_tolerance 1 float_tolerance 2",
            "second",
        ),
    ] {
        assert_refused(
            current("type: scoring", &[GROUPS, &[(file, contents)]].concat()),
            expected,
        );
    }
}

#[test]
fn a_mistyped_key_or_a_pattern_too_deep_to_compile_is_a_slip_in_an_expectation() {
    let deep = format!("'{}b{}': {{}}", "{a,".repeat(200), "}".repeat(200));
    for (rules, expected) in [
        (&*deep, "submissions.yaml:1"),
        ("accepted: {permited: [AC]}", "`permitted`"),
    ] {
        let problem = current("", &[("submissions/submissions.yaml", rules)]).unwrap();
        let slip = &problem.findings[0];
        assert_eq!(slip.check, crate::problem::EXPECTATIONS);
        assert!(slip.message.contains(expected), "{}", slip.message);
    }
}

proptest! {
    #![proptest_config(crate::seeded(256))]
    #[test]
    fn constants_are_replaced_wherever_they_stand(text in r"(\{|\}|n|\.|\{\{n\}\}|\{\{n\.hex\}\}){0,8}") {
        let file = Path::new("f");
        let defined = yaml::parse(file, "n: {value: 16, hex: 0x10}").unwrap();
        let replaced = constants::Constants::read(&defined).unwrap().substitute(file, text.as_bytes());
        let expected = text.replace("{{n}}", "16").replace("{{n.hex}}", "0x10");
        prop_assert_eq!(replaced, Ok(expected.into_bytes()));
    }

    #[test]
    fn the_last_legacy_tolerance_wins(first in 0.0..1.0, last in 0.0..1.0) {
        let words = format!("float_tolerance {first} float_absolute_tolerance {last:e}");
        let words = Vec::from_iter(words.split(' ').map(str::to_owned));
        let tolerance = flags::comparison(&words, false).unwrap().tolerance;
        prop_assert_eq!(tolerance, Some(Tolerance { absolute: last, relative: first }));
    }

    #[test]
    fn a_domjudge_name_survives_quoting(name in "[a-z][a-z;=# ]{0,8}[a-z]", quote in "['\"]") {
        let ini = format!("; comment\nname={quote}{name}{quote}\n");
        prop_assert_eq!(testing::load(&[(DOMJUDGE_SETTINGS, &ini)], &[]).unwrap().title, Some(name));
    }
}
