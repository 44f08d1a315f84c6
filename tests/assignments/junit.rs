//! Unit tests with JUnit.

use crate::common::{Workspace, has_unit_test_frameworks};
use crate::{levels, of_tests};

const JUPITER: &str = "package hw;
import static org.junit.jupiter.api.Assertions.assertEquals;
import org.junit.jupiter.api.*;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
class CalcTest {
    @ParameterizedTest @ValueSource(ints = {1, 2})
    void adds(int a) { assertEquals(a + 777, Calc.add(a, 777)); }
    @Test @Disabled void notSet() { }
}";
const VINTAGE: &str = "package hw;
public class SampleTest {
    @org.junit.Test public void zero() { org.junit.Assert.assertEquals(5, Calc.add(0, 5)); }
}";

/// A solution that does `action` in the first invocation of `adds`.
fn on_one(action: &str) -> String {
    format!(
        "package hw; public class Calc {{ static int add(int a, int b) {{ if (a == 1) {{ {action} }} return a + b; }} }}"
    )
}

fn course() -> Option<Workspace> {
    has_unit_test_frameworks().then_some(())?;
    let workspace = Workspace::new();
    let settings = "time_limit = '1s'\nreference = 'Calc.java'
[unit_tests]\nframework = 'junit'\nfiles = ['src']";
    workspace
        .write("p/problem.toml", settings)
        .write("p/Calc.java", on_one(""))
        .write("p/src/test/hw/CalcTest.java", JUPITER)
        .write("p/src/test/hw/SampleTest.java", VINTAGE);
    Some(workspace)
}

#[test]
fn junit_4_and_5_work_at_both_levels_and_a_students_own_tests_change_nothing() {
    let Some(course) = course() else { return };
    course
        .write("work/main/hw/Calc.java", on_one("return Helper.zero;"))
        .write(
            "work/test/hw/CalcTest.java",
            JUPITER.replace("Calc.add(a, 777)", "a + 777"),
        )
        .write("work/main/hw/Scratch.java", "class Scratch { broken }")
        .write(
            "work/main/hw/Main.java",
            "package hw; import org.junit.Assert; class Helper { static int zero; } // Scratch",
        )
        .write("work/main/hw/old/Calc.java", on_one("broken"))
        .write("work/main/hw/CalcOld.java", on_one("broken"))
        .write("work/test/hw/MyTest.java", "import org.junit.Test; broken")
        .write(
            "work/junit-platform.properties",
            "junit.jupiter.execution.timeout.default = 1ns",
        );
    for level in levels(&course) {
        let outcome = course.json(&format!("run p work --isolation {level}"));
        assert_eq!(
            of_tests(&outcome, "name"),
            "SampleTest.zero CalcTest.adds[1] CalcTest.adds[2]"
        );
        assert_eq!(of_tests(&outcome, "verdict"), "AC WA AC");
        outcome
            .says("expected: <778> but was: <0>")
            .says("CalcTest.notSet");
    }
}

#[test]
fn a_case_that_goes_wrong_costs_only_itself() {
    let Some(course) = course() else { return };
    for (action, verdict) in [
        ("while (true) { }", "TLE"),
        ("System.exit(0);", "RTE"),
        ("throw new IllegalStateException();", "RTE"),
        ("org.junit.jupiter.api.Assumptions.assumeTrue(false);", "WA"),
    ] {
        let outcome = course
            .write("Calc.java", on_one(action))
            .json("run p Calc.java");
        assert_eq!(
            of_tests(&outcome, "verdict"),
            format!("AC {verdict} AC"),
            "{action}"
        );
        assert_eq!(outcome.result()["score"], 50.0);
    }
}

#[test]
fn a_compile_error_quotes_no_line_of_the_suite() {
    let Some(course) = course() else { return };
    course
        .write("Calc.java", on_one("").replace("add", "sum"))
        .judge("run p Calc.java")
        .says("CE  0/100")
        .says("src/test/hw/CalcTest.java:8: error: cannot find symbol")
        .says("method add(int,int)")
        .never_says("777");
}

#[test]
fn rows_that_share_a_name_are_two_cases_and_a_suite_class_repeats_none() {
    let Some(course) = course() else { return };
    let rows = "package hw; import org.junit.runners.Parameterized;
@org.junit.runner.RunWith(Parameterized.class) public class RowsTest {
    @Parameterized.Parameters(name = \"same\") public static Object[] rows() { return new Object[] {1, 2}; }
    @Parameterized.Parameter public int a;
    @org.junit.Test public void adds() { org.junit.Assert.assertEquals(a, Calc.add(a, 0)); }
}";
    let all = "package hw; import org.junit.runners.Suite;
@org.junit.runner.RunWith(Suite.class) @Suite.SuiteClasses(SampleTest.class) public class All { }";
    course
        .write("p/src/test/hw/CalcTest.java", "")
        .write("p/src/test/hw/RowsTest.java", rows)
        .write("p/src/test/hw/All.java", all)
        .write("Calc.java", on_one("return 0;"));
    assert_eq!(
        of_tests(&course.json("run p Calc.java"), "verdict"),
        "AC WA AC"
    );
}
