//! Packages whose tests are not known until one of their programs has run.

use crate::common::{column, has};
use crate::systems::{sinol, tps};
use crate::{DOUBLE, marks, with};

const INGEN: &str = "for name, n in ('1a', 2), ('2a', 3), ('2b', 30):\n    open(f'twi{name}.in', 'w').write(f'{n}\\n')";

#[test]
fn sinols_generator_names_its_tests_and_what_the_package_holds_wins() {
    if !has("python3") {
        return;
    }
    let workspace = with(&[
        ("p/config.yml", "scores: {1: 40, 2: 60}"),
        ("p/prog/twiingen.py", INGEN),
        ("p/prog/twi.py", DOUBLE),
    ]);
    let outcome = workspace.json("run p double.py small.py");
    assert_eq!(column(&outcome.result()["tests"], "name"), "1a 2a 2b");
    assert_eq!(outcome.findings("warning"), "");
    assert_eq!(marks(outcome), "AC 100, WA 40");
    assert!(!workspace.path("p/in").exists());

    workspace.write("p/in/twi2b.in", "4\n");
    let outcome = workspace.json("run p small.py");
    assert!(
        outcome
            .findings("warning")
            .contains("the generator writes another test of its name")
    );
    assert_eq!(marks(outcome), "AC 100");
    workspace.write("p/out/twi1a.out", "999\n");
    assert_eq!(marks(workspace.json("run p small.py")), "WA 60");
}

#[test]
fn a_planner_runs_in_its_home_folder_with_the_packages_data_around_it() {
    if !has("python3") {
        return;
    }
    let ingen = "import os\nfor name in os.listdir('../prog/hand'):\n    open(f'../in/twi{name}.in', 'w').write(open('../prog/hand/' + name).read())";
    let workspace = sinol(
        "",
        &[("p/prog/twiingen.py", ingen), ("p/prog/hand/3a", "50\n")],
    );
    assert_eq!(marks(workspace.json("run p small.py")), "WA 50");
    let script = "import glob, json\nfor name in json.load(open('../subtasks.json'))['subtasks']:\n    print('@subtask', name)\n    for file in glob.glob('manual/*.in'): print('copy', file)";
    let workspace = tps(&[("p/gen/data.py", script), ("p/gen/manual/2.in", "2\n")]);
    std::fs::remove_file(workspace.path("p/gen/data")).unwrap();
    workspace.judge("list p").exits(0).says("2-02");
}

#[test]
fn a_planner_runs_again_only_when_it_changes() {
    if !has("python3") {
        return;
    }
    let ingen = "import time\nopen(f'twi1b{time.time_ns()}.in', 'w').write('1')";
    let workspace = sinol("", &[("p/prog/twiingen.py", ingen)]);
    let names = || workspace.json("list p").exits(0).report()["problems"][0]["tests"].clone();
    let first = names();
    assert_eq!(names(), first);
    workspace.write("p/prog/twiingen.py", format!("{ingen}\n# Edited."));
    assert_ne!(names(), first);
}

#[test]
fn a_generator_that_fails_or_misnames_its_tests_is_named() {
    if !has("python3") {
        return;
    }
    let failing = [("p/prog/twiingen.py", "raise SystemExit('no quagga')")];
    let lacking = "scores: {1: 20, 2: 20, 3: 20, 10: 40}";
    sinol(lacking, &failing)
        .judge("list p")
        .exits(2)
        .says("no quagga");
    sinol("", &failing)
        .judge("list p")
        .exits(0)
        .says("there may be more")
        .says("no quagga");
    sinol(lacking, &[("p/prog/twiingen.py", "open('old3a.in', 'w')")])
        .judge("list p")
        .exits(2)
        .says("in/old3a.in: the generator writes this, but it is not judged");
}

#[test]
fn a_planner_is_not_run_from_a_link_that_leaves_the_package() {
    let workspace = with(&[
        ("p/config.yml", "scores: {1: 100}"),
        ("p/prog/twiingen.py", "-> ../../secret.py"),
        ("secret.py", "raise SystemExit('okapi')"),
    ]);
    workspace
        .judge("list p")
        .exits(2)
        .says("is a link that leaves")
        .never_says("okapi");
}

#[test]
fn a_tps_script_prints_the_list_of_tests_unless_the_task_holds_one() {
    if !has("python3") {
        return;
    }
    let script = "for name, n in ('samples', 1), ('low', 12), ('all', 3):\n    print(f'@subtask {name}\\ngen {n}')";
    let workspace = tps(&[("p/gen/data.py", script)]);
    let outcome = workspace.json("run p p/solution/b.py");
    assert!(
        outcome
            .findings("warning")
            .contains("data.py now prints something else")
    );
    assert_eq!(marks(outcome), "WA 30");
    std::fs::remove_file(workspace.path("p/gen/data")).unwrap();
    assert_eq!(marks(workspace.json("run p p/solution/b.py")), "WA 70");
    workspace.write("p/gen/data.py", "print('\\ngen 1')");
    workspace
        .judge("list p")
        .exits(2)
        .says("p/gen/data:2: this must follow");
}
