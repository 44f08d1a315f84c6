//! Tests that a package only describes.

use std::collections::BTreeSet;

use crate::common::{Workspace, column, has};
use crate::{DOUBLE, ECHO, marks, with};

fn cms(changes: &[(&str, &str)]) -> Workspace {
    let task = [
        ("p/task.yaml", "name: p\ninfile: ''\noutfile: ''"),
        ("p/gen/GEN", "#ST: 30\n#COPY: att/one.txt\n2\n#ST: 70\n50\n"),
        ("p/att/one.txt", "1\n"),
        ("p/gen/generator.py", ECHO),
        ("p/sol/solution.py", DOUBLE),
    ];
    with(&[&task, changes].concat())
}

fn files_in(folder: &std::path::Path) -> BTreeSet<std::path::PathBuf> {
    walkdir::WalkDir::new(folder)
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .collect()
}

#[test]
fn tests_are_built_into_the_cache_on_first_need_and_never_by_list() {
    if !has("python3") {
        return;
    }
    let workspace = cms(&[]);
    let package = files_in(&workspace.path("p"));
    workspace.judge("list p").exits(0).says("generated");
    assert_eq!(files_in(workspace.cache.path()).len(), 1);
    assert_eq!(
        marks(workspace.json("run p double.py small.py")),
        "AC 100, WA 30"
    );
    assert_eq!(marks(workspace.json("run p small.py --no-cache")), "WA 30");
    workspace
        .judge("gen p")
        .exits(0)
        .says("3 built tests in the cache");
    assert_eq!(files_in(&workspace.path("p")), package);
}

#[test]
fn an_edit_builds_again_only_what_it_touched() {
    if !has("python3") {
        return;
    }
    // No two runs of it give the same test.
    let workspace = cms(&[
        ("p/gen/generator.py", "import time\nprint(time.time_ns())"),
        ("echo.py", "print(input())"),
    ]);
    let inputs = || {
        Vec::from_iter(
            column(
                &workspace.json("run p echo.py").result()["tests"],
                "message",
            )
            .split("line")
            .map(str::to_owned),
        )
    };
    let first = inputs();
    assert_eq!(inputs(), first);
    workspace.write("p/gen/GEN", workspace.read("p/gen/GEN").replace("50", "51"));
    let second = inputs();
    assert!(
        first[2] == second[2] && first[3] != second[3],
        "{first:?} {second:?}"
    );
    workspace.write("p/sol/solution.py", "print(input())");
    assert_eq!(workspace.json("run p echo.py").verdicts(), "AC");
}

#[test]
fn a_damaged_cache_is_built_again() {
    if !has("python3") {
        return;
    }
    let workspace = cms(&[]);
    workspace.judge("gen p").exits(0);
    for file in files_in(&workspace.cache.path().join("tests-1"))
        .iter()
        .filter(|file| file.is_file())
    {
        if file.metadata().unwrap().len() < 8 {
            std::fs::write(file, "7\n").unwrap();
        }
    }
    assert_eq!(marks(workspace.json("run p double.py")), "AC 100");
}

#[test]
fn a_failure_to_build_is_named_as_the_packages() {
    if !has("python3") {
        return;
    }
    for (file, expected) in [
        (
            "p/gen/generator.py",
            "the package's generator gen/generator.py",
        ),
        ("p/sol/solution.py", "the package's solution gets RTE"),
    ] {
        let outcome = cms(&[(file, "raise SystemExit('no luck')")]).judge("run p double.py");
        outcome
            .exits(2)
            .says("cannot be built")
            .says(expected)
            .says("no luck");
    }
    let workspace = cms(&[]);
    std::fs::remove_file(workspace.path("p/gen/generator.py")).unwrap();
    workspace
        .judge("list p")
        .exits(2)
        .says("no gen/generator.*");
}

#[test]
fn task_makers_cases_include_subtasks_and_are_validated_and_checked() {
    if !has("python3") {
        return;
    }
    let cases = ": GEN plain gen/a.py\n: GEN big gen/b.py\n: VAL default gen/v.py $INPUT $ST_NAME\n\
        : SUBTASK 40 low\n3\n: RUN big 1\n: SUBTASK 60 rest\n: STDEP low\n4\n";
    let workspace = with(&[
        ("p/task.yaml.orig", "name: p"),
        ("p/gen/cases.gen", cases),
        ("p/gen/a.py", ECHO),
        (
            "p/gen/b.py",
            "import sys, limits\nprint(limits.MOST + int(sys.argv[1]))",
        ),
        ("p/gen/limits.py", "MOST = 20"),
        (
            "p/gen/v.py",
            "import sys\nassert sys.argv[2] != 'rest' or int(open(sys.argv[1]).read()) > 4",
        ),
        ("p/sol/solution.py", DOUBLE),
        (
            "p/sol/small.py",
            &format!(
                "# @check-accepted: rest\n# @check-wrong-answer: l*\n{}",
                crate::SMALL
            ),
        ),
    ]);
    let outcome = workspace.json("verify p").exits(1);
    assert!(
        outcome
            .findings("error")
            .starts_with("002: the input is invalid")
            && outcome
                .findings("error")
                .lines()
                .filter(|line| line.starts_with("sol/"))
                .count()
                == 0
    );
    assert_eq!(marks(outcome), "WA 0, AC 100");
}

#[test]
fn bapctools_description_gives_names_seeds_groups_and_copies() {
    if !has("python3") {
        return;
    }
    let description = "solution: /submissions/accepted/a.py\ndata:\n  sample:\n    data:\n    - '': {in: '1'}\n  secret:\n    data:\n\
        \x20   - held: {copy: manual/x}\n    - seeded: gen.py {seed}\n    - many: {generate: 'files.py {name} {count}', count: 2}\n";
    let workspace = with(&[
        ("p/problem.yaml", "limits: {time_limit: 5}"),
        ("p/generators/generators.yaml", description),
        ("p/generators/manual/x.in", "12\n"),
        ("p/generators/gen.py", ECHO),
        (
            "p/generators/files.py",
            "import sys\nopen(sys.argv[1] + '.in', 'w').write(sys.argv[2])",
        ),
        ("p/submissions/accepted/a.py", DOUBLE),
    ]);
    let tests = &workspace.json("run p small.py").result()["tests"];
    assert_eq!(
        column(tests, "name"),
        "sample/1 secret/2-held secret/3-seeded secret/4-many-1 secret/5-many-2"
    );
    assert_eq!(column(tests, "verdict"), "AC WA WA AC AC");
    // Twice the last 31 bits of the command's SHA-512.
    assert!(
        tests[2]["message"].as_str().unwrap().contains("434254794"),
        "{tests}"
    );
}

#[test]
fn a_described_test_is_built_beside_others_with_constants_and_its_own_files() {
    if !has("python3") {
        return;
    }
    let description = "data:\n  secret:\n    data:\n      big: 'gen.py {{n}}'\n      given: {generate: 'gen.py 1', ans: '34'}";
    let workspace = with(&[
        (
            "p/problem.yaml",
            "problem_format_version: 2025-09\nconstants: {n: 7}\nlimits: {time_limit: 5}",
        ),
        ("p/generators/generators.yaml", description),
        (
            "p/generators/gen.py",
            "import sys\nprint(sys.argv[1] + '{{n}}')\nif sys.argv[1] == '1': print(0, file=open('testcase.ans', 'w'), flush=True)",
        ),
        (
            "p/data/secret/a.in p/data/secret/a.ans p/data/secret/b.in p/data/secret/b.ans",
            "0\n",
        ),
        (
            "p/submissions/accepted/a.py",
            "import os\nprint(int(input()) * int(open('by').read() if os.path.exists('by') else 2))",
        ),
        ("p/data/secret/big.files/by", "2"),
    ]);
    let tests = || workspace.json("run p double.py").result()["tests"].take();
    assert_eq!(
        column(&tests(), "name"),
        "secret/a secret/b secret/big secret/given"
    );
    assert_eq!(column(&tests(), "verdict"), "AC AC AC AC");
    workspace.write("p/data/secret/big.files/by", "3");
    assert!(column(&tests(), "message").contains("expected \"231\""));
    workspace.write(
        "p/generators/gen.py",
        "print(1)\nopen('testcase.yaml', 'w')",
    );
    workspace
        .judge("run p double.py")
        .exits(2)
        .says("wrote testcase.yaml, which is not supported");
}

#[test]
fn a_cms_program_gets_what_it_includes_and_the_files_that_it_names() {
    if !has("gcc") {
        return;
    }
    let workspace = with(&[
        ("p/task.yaml", "infile: ''\noutfile: ''"),
        ("p/gen/GEN", "1\n"),
        ("p/gen/generator.h p/sol/all.h", "#include <stdio.h>"),
        ("p/gen/words", "7"),
        (
            "p/gen/part.c",
            "int first(void) { return fgetc(fopen(\"gen/words\", \"r\")); }",
        ),
        (
            "p/gen/generator.c",
            "#include \"generator.h\"\n#include \"part.c\"\nint main(void) { putchar(first()); }",
        ),
        (
            "p/sol/solution.c",
            "#include \"all.h\"\nint main(void) { putchar(getchar()); }",
        ),
        (
            "seven.c",
            "int puts(const char *);\nint main(void) { puts(\"7\"); }",
        ),
    ]);
    assert_eq!(workspace.json("run p seven.c").verdicts(), "AC");
}

#[test]
fn a_jurys_program_gets_what_it_includes_from_other_folders() {
    if !has("gcc") || !has("python3") {
        return;
    }
    let workspace = cms(&[
        (
            "p/gen/generator.py",
            "import sys\nfrom parts.echo import say\nsay(sys.argv[1])",
        ),
        ("p/gen/parts/echo.py", "say = print"),
        (
            "p/check/checker.c",
            "#include \"lib/half.h\"\nint main(void) { puts(HALF); }",
        ),
        (
            "p/check/lib/half.h",
            "# include \"../../shared/io.h\"\n#define HALF \"0.5\"",
        ),
        ("p/shared/io.h", "#include <stdio.h>"),
    ]);
    assert_eq!(marks(workspace.json("run p double.py")), "PA 50");
    workspace.write("p/check/lib/half.h", "#include \"../../../secret.h\"");
    workspace.write("secret.h", "#error okapi");
    workspace
        .judge("run p double.py")
        .exits(2)
        .never_says("okapi");
}

#[test]
fn only_the_selected_tests_are_built() {
    if !has("python3") {
        return;
    }
    let workspace = cms(&[(
        "p/gen/generator.py",
        "import sys\nassert sys.argv[1] == '2'\nprint(2)",
    )]);
    workspace.judge("run p double.py --test 001").exits(0);
    workspace
        .judge("gen p --test 000")
        .exits(0)
        .says("1 built test in");
    workspace
        .judge("run p double.py")
        .exits(2)
        .says("test 002 cannot be built");
}

#[test]
fn a_script_that_is_not_run_is_named() {
    let workspace = with(&[
        ("p/problem.yaml", ""),
        ("p/data/sample/1.in p/data/sample/1.ans", "0\n"),
        ("p/data/generator.sh", ""),
    ]);
    workspace
        .judge("list p")
        .says("only the samples are judged; data/generator.sh was not run");
    std::fs::remove_file(workspace.path("p/data/generator.sh")).unwrap();
    workspace
        .judge("list p")
        .says("only the samples are judged; if the problem has any, copy them here");
}

#[test]
fn polygons_standard_package_is_built_from_its_commands() {
    if !has("python3") {
        return;
    }
    let settings = r#"<problem><judging><testset name="tests"><time-limit>5000</time-limit><memory-limit>268435456</memory-limit>
        <input-path-pattern>tests/%02d</input-path-pattern><answer-path-pattern>tests/%02d.a</answer-path-pattern>
        <tests><test method="manual"/><test method="generated" cmd="gen 50"/><test method="generated" cmd="several" from-file="2"/></tests></testset></judging>
        <files><executables><executable><source path="files/gen.py" type="python.3"/></executable>
        <executable><source path="files/several.py" type="python.3"/></executable></executables></files>
        <assets><solutions><solution tag="main"><source path="solutions/a.py" type="python.3"/></solution></solutions></assets></problem>"#;
    let workspace = with(&[
        ("p/problem.xml", settings),
        ("p/tests/01", "1\n"),
        ("p/files/gen.py", ECHO),
        (
            "p/files/several.py",
            "open('1', 'w').write('70')\nopen('2', 'w').write('7')",
        ),
        ("p/solutions/a.py", DOUBLE),
    ]);
    assert_eq!(
        column(
            &workspace.json("run p small.py").result()["tests"],
            "verdict"
        ),
        "AC WA AC"
    );
    workspace
        .zip("p", "p.zip")
        .write("p/files/gen.py", "def")
        .zip("p", "broken.zip");
    workspace.judge("verify p.zip").exits(0);
    workspace
        .judge("run broken.zip small.py")
        .exits(2)
        .says("broken.zip/files/gen.py does not compile")
        .never_says("/tmp/");
}
