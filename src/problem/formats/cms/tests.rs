use proptest::prelude::*;

use super::*;
use crate::problem::formats::testing::{self, Files, assert_refused, outline, outlines};

const TESTS: &str = "input/input0.txt input/input1.txt input/input2.txt output/output0.txt \
    output/output1.txt output/output2.txt";

fn task(settings: &str, files: Files) -> Result<Problem> {
    testing::load(&[(SETTINGS, settings), (TESTS, "")], files)
}

#[test]
fn a_plain_task_sums_its_tests_and_uses_the_usual_files() {
    let problem = task(
        "nome: Somma\ntimeout: 0.5\ntotal_value: 30\noutfile: ''\nauthor: x",
        &[],
    )
    .unwrap();
    assert_eq!(outline(&problem.scheme.total), " Sum 0:10 1:10 2:10");
    assert_eq!(problem.limits.time.as_millis(), 500);
    assert_eq!(
        Vec::from_iter(problem.named_files.rules()),
        ["may read input.txt", "may write output.txt"]
    );
    assert_eq!(
        problem.findings[0].message,
        "unknown keys are not read: `author`"
    );
}

#[test]
fn subtasks_come_from_the_generator_plan_or_the_score_type() {
    let plan = [(
        "gen/GEN",
        "# tests\n#ST: 30\n#COPY: a.txt\n\n# ST: 70\n5 # small\n9\n",
    )];
    assert_eq!(
        outlines(&task("", &plan).unwrap()),
        ["subtask1 Min 0:30", "subtask2 Min 1:70 2:70"]
    );
    let stated =
        "n_input: 3\nscore_type: GroupMul\nscore_type_parameters: [[1, '002'], [2, '00[01]']]";
    let expected = ["subtask1 Product 2:1", "subtask2 Product 0:2 1:2"];
    assert_eq!(outlines(&task(stated, &plan).unwrap()), expected);
}

#[test]
fn a_checker_gets_empty_answers_only_without_any_solution_and_with_a_warning() {
    let files = [
        (SETTINGS, "n_input: 1"),
        ("input/input0.txt cor/correttore.cpp", ""),
    ];
    let solved = testing::load(&files, &[("sol/soluzione.sh", "")]).unwrap();
    assert!(solved.tests[0].answered_by.is_some() && solved.findings.is_empty());
    let unsolved = testing::load(&files, &[]).unwrap();
    assert!(
        unsolved.findings[0]
            .message
            .contains("the checker gets empty answers")
    );
}

#[test]
fn a_solution_in_an_unusual_language_meets_its_comments_or_is_named() {
    let files = [
        ("gen/GEN", "#ST: 100\n1\n2\n3"),
        ("sol/a.sh", "# @check-zero: *"),
        ("sol/b.sh", ""),
    ];
    let problem = task("", &files).unwrap();
    let run = Vec::from_iter(problem.jury.iter().map(|solution| &*solution.name));
    assert_eq!(run, ["sol/a.sh"]);
    assert!(problem.unchecked[0].starts_with("sol/b.sh is not run"));
}

#[test]
fn a_manager_talks_to_a_stub_through_its_arguments() {
    let files = [(
        "check/manager check/manager.cpp sol/stub.cpp sol/sum.h sol/solution.cpp",
        "",
    )];
    let problem = task("name: sum", &files).unwrap();
    assert!(
        problem
            .interactor
            .unwrap()
            .source
            .path
            .ends_with("manager.cpp")
    );
    assert!(problem.pipes.are_arguments);
    assert_eq!((problem.graders[0].files.len(), problem.jury.len()), (2, 1));
    assert_eq!(problem.languages, ["cpp"]);
    let pipes = task("user_io: std_io\nnum_processes: 2", &files)
        .unwrap()
        .pipes;
    assert_eq!((pipes.are_arguments, pipes.processes), (false, 2));
    assert_refused(task("num_processes: 0", &files), "`num_processes`");
}

#[test]
fn faults_are_refused_by_name() {
    for (settings, expected) in [
        ("n_input: 4", "input3.txt: this test file is missing"),
        ("time_limt: 1", "did you mean `time_limit`"),
        ("infile: ../x", "plain file name"),
        (
            "{score_type: GroupThreshold, score_type_parameters: []}",
            "`GroupThreshold`",
        ),
        (
            "{score_type: GroupMin, score_type_parameters: [[100, 4]]}",
            "more than the 3 tests",
        ),
    ] {
        assert_refused(task(settings, &[]), expected);
    }
    assert_refused(task("", &[("gen/GEN", "1\n#ST: 100\n2")]), "GEN:2");
    assert_refused(task("n_input: 3", &[("gen/GEN", "1")]), "lists 1 tests");
    assert_refused(testing::load(&[("task.toml", "")], &[]), "run task-maker");
}

proptest! {
    #![proptest_config(crate::seeded(256))]
    #[test]
    fn a_plan_counts_the_tests_of_each_subtask(sizes in prop::collection::vec(0..5usize, 0..5), noise in "( *#[a-z ]*\n|\n){0,3}") {
        let subtask = |size: &usize| format!("{noise}#ST: 7\n{}", format!("1 2\n{noise}").repeat(*size));
        let plan = plan::Plan::of_gen(Path::new("GEN"), &String::from_iter(sizes.iter().map(subtask))).unwrap();
        let starts = (0..sizes.len()).map(|place| (7.0, sizes[..place].iter().sum()));
        prop_assert_eq!((plan.cases.len(), Vec::from_iter(plan.subtasks.iter().map(|own| (own.points, own.first_case)))), (sizes.iter().sum(), starts.collect()));
    }
}
