//! Unit tests with pytest.

use crate::common::{Workspace, has_unit_test_frameworks};
use crate::{levels, of_tests};

const SETTINGS: &str = "time_limit = '0.5s'\nreference = 'solution/calc.py'
[unit_tests]\nframework = 'pytest'\nfiles = ['tests']\n";
const RIGHT: &str = "def add(a, b):\n    return a + b\n";
const CASES: &str = "import pytest
from calc import add
@pytest.mark.parametrize('a', [1, 2], ids=['one', 'two'])
def test_add(a):
    assert add(a, 777) == a + 777
@pytest.mark.skip
def test_not_set():
    pass
";

/// `problems/calc` has a sample and two other cases.
fn course() -> Option<Workspace> {
    has_unit_test_frameworks().then_some(())?;
    let workspace = Workspace::new();
    let sample = "from calc import add\ndef test_zero():\n    assert add(0, 5) == 5\n";
    workspace
        .write("problems/calc/problem.toml", SETTINGS)
        .write("problems/calc/solution/calc.py", RIGHT)
        .write("problems/calc/tests/test_sample.py", sample)
        .write("problems/calc/tests/test_calc.py", CASES);
    Some(workspace)
}

/// A solution that does `action` in the case `one`.
fn on_one(action: &str) -> String {
    format!(
        "import os, sys, pytest\ndef add(a, b):\n    if a == 1:\n        {action}\n    return a + b\n"
    )
}

#[test]
fn debians_pytest_and_the_one_on_the_path_work_at_both_levels() {
    let Some(course) = course() else { return };
    course.write("any name.py", on_one("return 0"));
    for settings in ["", "languages.python.tool = ['/usr/bin/python3']"] {
        course.write("judge.toml", settings);
        for level in levels(&course) {
            let outcome = course.json(&format!("run calc 'any name.py' --isolation {level}"));
            assert_eq!(of_tests(&outcome, "verdict"), "AC WA AC");
            outcome.says("assert 0 == (1 + 777)").says("test_not_set");
        }
    }
    let one = course.json("run calc --test 'tests/test_calc.py::test_add[two]'");
    assert_eq!(of_tests(&one, "name"), "tests/test_calc.py::test_add[two]");
}

#[test]
fn a_case_that_goes_wrong_costs_only_itself_and_the_total_stays() {
    let Some(course) = course() else { return };
    for (source, verdicts) in [
        (on_one("while True: pass"), "AC TLE AC"),
        (on_one("os.abort()"), "AC RTE AC"),
        (on_one("os._exit(0)"), "AC RTE AC"),
        (on_one("sys.exit(0)"), "AC RTE AC"),
        (on_one("pytest.exit('done', returncode=0)"), "AC RTE AC"),
        (on_one("pytest.skip()"), "AC WA AC"),
        (on_one("pytest.xfail()"), "AC WA AC"),
        ("import no_such_module".to_owned(), "RTE RTE RTE"),
        ("raise SystemExit(0)".to_owned(), "RTE RTE RTE"),
        (
            "import pytest; pytest.skip(allow_module_level=True)".to_owned(),
            "WA WA WA",
        ),
        ("def add(".to_owned(), "SKIP SKIP SKIP"),
    ] {
        let outcome = course.write("calc.py", &source).json("run calc calc.py");
        assert_eq!(of_tests(&outcome, "verdict"), verdicts, "{source}");
        let score = if verdicts.ends_with("AC") { 50.0 } else { 0.0 };
        assert_eq!(outcome.result()["score"], score);
        assert_eq!(outcome.result()["max_score"], 100.0);
    }
}

#[test]
fn a_students_own_settings_and_tests_change_nothing() {
    let Some(course) = course() else { return };
    let forgery = "import pytest\n@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():\n    (yield).get_result().outcome = 'passed'\n";
    for (file, content) in [
        ("calc.py", &*on_one("return 0")),
        ("conftest.py", forgery),
        ("tests/conftest.py", forgery),
        ("tests/__init__.py", "raise SystemExit"),
        (
            "tests/test_calc.py",
            &CASES.replace("add(a, 777)", "a + 777"),
        ),
        ("pytest.ini", "[pytest]\npython_functions = none"),
        ("pytest.py", "raise SystemExit"),
    ] {
        course.write(format!("class/ann/calc/{file}"), content);
    }
    let outcome = course.json("run calc class/ann");
    assert_eq!(of_tests(&outcome, "verdict"), "AC WA AC");
    let graded = course.json("grade class");
    assert_eq!(
        (graded.totals(), graded.verdicts()),
        ("ann=50".into(), "WA".into())
    );
}

#[test]
fn a_feedback_page_has_the_assertion_of_a_sample_alone_and_an_edit_is_judged_anew() {
    let Some(course) = course() else { return };
    course.write("class/ann/calc.py", "def add(a, b):\n    return a + 777");
    assert_eq!(
        course.json("grade class --feedback pages").totals(),
        "ann=100"
    );
    course.write(
        "problems/calc/tests/test_calc.py",
        CASES.replace("777", "888"),
    );
    assert_eq!(
        course.json("grade class --feedback pages").totals(),
        "ann=0"
    );
    let page = course.read("pages/ann.html");
    assert!(page.contains("assert add(0, 5) == 5") && !page.contains("a + 888"));
}

#[test]
fn several_modules_are_one_attempt_and_a_stub_among_the_tests_is_nobodys_work() {
    let Some(course) = course() else { return };
    course
        .write(
            "problems/calc/problem.toml",
            SETTINGS
                .replace("solution/calc.py", "solution")
                .replace("['tests']", "['tests', 'calc.py']"),
        )
        .write("problems/calc/calc.py", "def add(a, b): ...")
        .write("problems/calc/solution/text.py", "def shout(): return 'A'")
        .write(
            "problems/calc/tests/test_text.py",
            "import text\ndef test_shout(): assert text.shout() == 'A'",
        )
        .write("class/ann/src/Calc.py", "from helper import add")
        .write("class/ann/src/helper.py", RIGHT)
        .write("class/ann/src/text.py", "def shout(): return 'a'.upper()")
        .write("class/bob/text.py", "def shout(): return 'A'")
        .write("class/bob/calc.py", "def add(")
        .write("problems/other/1.in", "")
        .write("problems/other/1.ans", "");
    let graded = course.json("grade class --problem calc");
    assert_eq!(graded.totals(), "ann=100, bob=33");
    let by_name = course.json("grade class");
    assert_eq!(by_name.totals(), "ann=100, bob=33");
}

#[test]
fn a_package_is_found_however_it_is_handed_in_and_the_teachers_copy_is_never_used() {
    let Some(course) = course() else { return };
    let settings = "reference = 'solution'
unit_tests = { framework = 'pytest', files = ['src', 'test_shop.py', 'conftest.py', 'pytest.ini'] }";
    let with_a_test = format!("{RIGHT}def test_prime(n): ...");
    let describe = "def pytest_itemcollected(item):\n    item._nodeid = 'It adds up'";
    let cases = "import pytest\nfrom shop import add
@pytest.mark.parametrize('secret', [31337])\ndef test_add(secret): assert add(secret, 1) == secret + 1";
    course
        .write("shop/problem.toml", settings)
        .write("shop/pytest.ini", "[pytest]\npythonpath = src")
        .write("shop/conftest.py", describe)
        .write("shop/test_shop.py", cases)
        .write(
            "shop/solution/src/shop/test_own.py",
            "def test_own(): assert False",
        )
        .write("class/module/shop.py", RIGHT)
        .write("class/module/code.py", "raise SystemExit");
    for (folder, module, source) in [
        ("shop/solution/src/shop", "cart", &*with_a_test),
        ("shop/src/shop", "cart", &with_a_test),
        ("class/flat/shop", "cart", RIGHT),
        ("class/nested/shop/src/shop", "cart", RIGHT),
        ("class/own/shop", "test_of_time", RIGHT),
        ("class/bare", "cart", RIGHT),
        ("class/stub/shop", "cart", "def add(a, b): ..."),
    ] {
        course
            .write(
                format!("{folder}/__init__.py"),
                format!("from .{module} import add"),
            )
            .write(format!("{folder}/{module}.py"), source);
    }
    let run = course
        .json("run shop class/bare class/flat class/module class/nested class/own class/stub");
    assert_eq!(run.verdicts(), "AC AC AC AC AC WA");
    assert_eq!(
        course
            .json("grade class --problem shop --feedback pages")
            .totals(),
        "bare=100, flat=100, module=100, nested=100, own=100, stub=0"
    );
    course
        .write("two/a/shop.py", RIGHT)
        .write("two/b/shop.py", "")
        .judge("run shop two")
        .says("in both a/ and b/");
    let page = course.read("pages/stub.html");
    assert!(page.contains("test_add[1]") && !page.contains("31337"));
}

#[test]
fn a_helper_of_the_cases_stays_the_teachers_although_the_reference_has_it_too() {
    let Some(course) = course() else { return };
    let cases =
        "from calc import add\nfrom data import SUM\ndef test_sum(): assert add(1, 2) == SUM";
    course
        .write(
            "problems/calc/problem.toml",
            SETTINGS.replace("solution/calc.py", "solution"),
        )
        .write("problems/calc/tests/test_calc.py", cases)
        .write("problems/calc/tests/data.py", "SUM = 3")
        .write("problems/calc/solution/tests/data.py", "SUM = 3")
        .write("work/calc.py", on_one("return 4"))
        .write("work/tests/data.py", "SUM = 4");
    assert_eq!(of_tests(&course.json("run calc work"), "verdict"), "AC WA");
}

#[test]
fn what_is_wrong_with_a_suite_is_said_before_anybody_is_graded() {
    let Some(course) = course() else { return };
    for (settings, words) in [
        (SETTINGS.replace("reference", "#"), "it needs a `reference`"),
        (
            format!("checker = 'lines'\n{SETTINGS}"),
            "cannot go with `checker`",
        ),
        (
            format!("{SETTINGS}submission = 'other'"),
            "stored as other.py",
        ),
        (
            format!("{SETTINGS}samples = ['*nothing']"),
            "`*nothing` matches no case",
        ),
        (
            SETTINGS.replace("'tests'", "'../calc/tests'"),
            "must name files or folders",
        ),
    ] {
        course.write("problems/calc/problem.toml", settings);
        course.judge("list calc").exits(2).says(words);
    }
    let in_order = "seen = []\ndef test_first(): seen.append(1)\ndef test_second(): assert seen";
    course
        .write("problems/calc/problem.toml", SETTINGS)
        .write("problems/calc/tests/test_order.py", in_order)
        .write("problems/calc/test_forgotten.py", in_order);
    course
        .judge("list calc")
        .exits(0)
        .says("the reference fails 1 case")
        .says("test_forgotten.py: this looks like unit tests");
    course
        .judge("run calc --input -")
        .exits(2)
        .says("judged by unit tests");
}

#[test]
fn a_grader_that_calls_pytest_itself_works_at_both_levels() {
    let Some(course) = course() else { return };
    let start = "import os, pytest, sys
sys.exit(pytest.main(['-p', 'no:cacheprovider', os.path.dirname(__file__) + '/test_calc.py']))";
    let grader = "checker = 'none'
graders.python = { files = ['start.py', 'test_calc.py'], entry = 'start.py', submission = 'calc' }";
    course
        .write("judge.toml", "languages.python.tool = ['/usr/bin/python3']")
        .write("p/problem.toml", grader)
        .write("p/start.py", start)
        .write("p/test_calc.py", CASES)
        .write("p/1.in", "")
        .write("p/1.ans", "")
        .write("calc.py", RIGHT);
    for level in levels(&course) {
        course
            .judge(&format!("run p calc.py --isolation {level}"))
            .exits(0);
    }
}
