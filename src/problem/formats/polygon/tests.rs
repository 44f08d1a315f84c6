use proptest::prelude::*;

use super::*;
use crate::problem::Checker;
use crate::problem::formats::testing::{self, assert_refused, outline, outlines};
use crate::verdict_kind::Verdict::*;

const XML: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<problem>
  <names><name language="spanish" value="Suma"/><name language="english" value="A &amp; B"/></names>
  <judging input-file="in.txt" output-file="" run-count="1">
    <testset name="tests">
      <time-limit>1500</time-limit><memory-limit>67108864</memory-limit><test-count>3</test-count>
      <input-path-pattern>tests/%02d</input-path-pattern>
      <answer-path-pattern>tests/%02d.a</answer-path-pattern>
      <tests>
        <test sample="true" group="a" points="5"/><test group="b" points="10"/><test group="b" points="20"/>
      </tests>
      <groups>
        <group name="a" points-policy="each-test"/>
        <group name="b" points-policy="complete-group"><dependencies><dependency group="a"/></dependencies></group>
      </groups>
    </testset>
  </judging>
  <files><resources>
    <file path="files/testlib.h"/>
    <file path="files/grader.cpp" for-types="cpp.*"><assets><asset name="solution"/></assets></file>
  </resources></files>
  <assets>
    <checker type="testlib"><source path="files/check.cpp" type="cpp.g++17"/></checker>
    <validators><validator><source path="files/v.cpp" type="cpp.g++17"/></validator></validators>
    <solutions>
      <solution tag="time-limit-exceeded-or-accepted"><source path="slow.py" type="python.3"/></solution>
      <solution tag="main"><source path="main.cpp" type="cpp.g++17"/></solution>
    </solutions>
  </assets>
</problem>"#;
const FILES: &str = "tests/01 tests/01.a tests/02 tests/02.a tests/03 tests/03.a files/testlib.h \
    files/grader.cpp files/check.cpp files/v.cpp slow.py main.cpp";

fn edited(old: &str, new: &str) -> Result<Problem> {
    testing::load(&[(SETTINGS, &XML.replace(old, new)), (FILES, "")], &[])
}

#[test]
fn a_full_package_is_read() {
    let problem = edited("", "").unwrap();
    assert_eq!(problem.title.as_deref(), Some("A & B"));
    assert_eq!(
        (problem.limits.time.as_millis(), problem.limits.memory),
        (1500, Bytes::mib(64))
    );
    assert_eq!(
        problem.named_files,
        NamedFiles::required(Some("in.txt".to_owned()), None)
    );
    assert_eq!(
        outlines(&problem),
        ["a Sum 0:5", "b Min 1:30 2:30 after #0"]
    );
    assert_eq!(
        problem.tests[1].validations[0].args,
        ["--testset", "tests", "--group", "b"]
    );
    assert!(problem.tests[0].sample && problem.reference.is_some());
    assert_eq!(problem.graders[0].language.as_deref(), Some("cpp"));
    assert_eq!(
        problem.jury[0].expectations[0].permitted,
        [Accepted, TimeLimit]
    );
    let [Checker::Program(checker)] = &problem.checkers[..] else {
        panic!("{:?}", problem.checkers);
    };
    assert_eq!(
        checker.source.companions,
        [problem.folder.join("files/testlib.h")]
    );
}

#[test]
fn a_package_without_points_is_pass_fail() {
    let problem = edited(" points=", " description=").unwrap();
    assert_eq!(outline(&problem.scheme.total), " Min 0:100 1:100 2:100");
}

#[test]
fn faults_are_refused_by_name() {
    for (old, new, expected) in [
        (">tests/%02d<", ">tests/%03d<", "download the full package"),
        (">tests/%02d<", ">../%02d<", "leaves the package"),
        ("files/check.cpp", "/check.cpp", "leaves the package"),
        (
            "run-count=\"1\"",
            "run-count=\"2\"",
            "problem.xml:4: `run-count`",
        ),
        ("<test-count>3", "<test-count>4", "`test-count`"),
        ("each-test", "best-test", "`points-policy`"),
        (
            "<dependency group=\"a\"",
            "<dependency group=\"b\"",
            "cycle",
        ),
        (
            "<dependency group=\"a\"",
            "<dependency group=\"c\"",
            "no group of this name",
        ),
        ("in.txt", "../in.txt", "plain file name"),
    ] {
        assert_refused(edited(old, new), expected);
    }
}

proptest! {
    #![proptest_config(crate::seeded(256))]
    #[test]
    fn a_pattern_gives_each_test_its_own_path(pattern in "t?%[0-9]{0,3}d?[.a%]{0,2}", number in 1..999usize) {
        let path = testset::expand(&pattern, number);
        prop_assert!(path.is_none() || path != testset::expand(&pattern, number + 1));
        prop_assert_eq!(testset::expand("t/%03d.a", number), Some(format!("t/{number:03}.a")));
    }
}
