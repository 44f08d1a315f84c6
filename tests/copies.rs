//! `judge copies` on classes in every layout.

mod common;

use common::{Outcome, Workspace, column, repository};

/// In `examples/copies`, the last has a disguised copy of the first one's `maze.py`.
const PEOPLE: [&str; 6] = ["aardvark", "heron", "marten", "quokka", "tapir", "walrus"];

fn source(who: &str, problem: &str) -> String {
    let path = format!("examples/copies/class/{who}/{problem}.py");
    std::fs::read_to_string(repository(&path)).unwrap()
}

/// The example class under `class/`. In `layout`, `WHO`, `ID` and `PROBLEM` are filled in.
fn class(layout: &str, problems: &[&str]) -> Workspace {
    let workspace = Workspace::new();
    for (number, who) in (101..).zip(PEOPLE) {
        for problem in problems {
            let path = layout
                .replace("WHO", who)
                .replace("ID", &number.to_string());
            workspace.write(
                format!("class/{}", path.replace("PROBLEM", problem)),
                source(who, problem),
            );
        }
    }
    workspace
}

/// A line for each pair, without its similarity.
fn pairs(outcome: &Outcome) -> Vec<String> {
    let report = outcome.report();
    let line = |pair: &serde_json::Value| {
        ["problem", "a", "b"]
            .map(|key| pair[key].as_str().unwrap())
            .join(" ")
    };
    report["pairs"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

fn problems(outcome: &Outcome) -> String {
    column(&outcome.report()["problems"], "name")
}

#[test]
fn the_problems_are_told_from_the_names_in_every_layout() {
    for layout in [
        "WHO/PROBLEM.py",
        "WHO/PROBLEM/main.py",
        "WHO/homework/PROBLEM/src/solution.py",
        "PROBLEM/WHO.py",
        "PROBLEM/WHO/main.py",
        "wrapper/PROBLEM/WHO.py",
        "WHO_PROBLEM.py",
        "PROBLEM-WHO.py",
        "WHO_PROBLEM_2.py",
        "2026/PROBLEM/WHO.py",
        "WHO_ID_assignsubmission_file/PROBLEM.py",
        "PROG1-PROBLEM-501/WHO_ID_assignsubmission_file/main.py",
        "WHO_ID_9ID_PROBLEM.py",
        "PROBLEM/submissions/WHO_ID_9ID_main.py",
        "hw-submissions/hw-WHO/PROBLEM.py",
        "Lab_WHO_attempt_2026-03-01-10-00-00_PROBLEM.py",
    ] {
        let workspace = class(layout, &["maze", "sum"]);
        workspace.zip("class", "class.zip");
        for place in ["class", "class.zip"] {
            let outcome = workspace.json(&format!("copies {place}")).exits(0);
            assert_eq!(pairs(&outcome), ["maze aardvark walrus"], "{layout}");
            assert_eq!(problems(&outcome), "maze sum", "{layout}");
            assert_eq!(outcome.findings("warning"), "", "{layout}");
            outcome.says("the problems are taken to be maze, sum");
        }
    }
}

#[test]
fn one_assignment_is_one_problem_whatever_its_files_are_called() {
    for layout in [
        "WHO.py",
        "WHO/main.py",
        "WHO/WHO_ID.py",
        "L1_ID_WHO.py",
        "WHO_ID_assignsubmission_file/WHO.py",
    ] {
        let outcome = class(layout, &["maze"]).json("copies class").exits(0);
        assert_eq!(problems(&outcome), "class", "{layout}");
        assert_eq!(pairs(&outcome).len(), 1, "{layout}");
    }
}

#[test]
fn the_problems_at_hand_and_those_stated_need_no_tests() {
    let workspace = class("WHO/PROBLEM.py", &["maze", "sum"]);
    let only = workspace
        .json("copies class --problem maze")
        .says("left out as other problems: sum");
    assert_eq!(problems(&only), "maze");
    assert_eq!(
        pairs(&workspace.json("copies class --problem week1")),
        ["week1 aardvark walrus"]
    );
    workspace.write("problems/other/problem.toml", "");
    assert_eq!(problems(&workspace.json("copies class")), "maze sum");
    workspace
        .write("problems/Maze/statement.md", "")
        .write("problems/Sum/statement.md", "");
    assert_eq!(
        problems(&workspace.json("copies class").never_says("taken to be")),
        "Maze Sum"
    );
}

#[test]
fn a_copy_under_another_name_is_compared_with_the_problem_that_it_resembles() {
    let workspace = class("WHO/PROBLEM.py", &["maze", "sum"]);
    std::fs::rename(
        workspace.path("class/walrus/maze.py"),
        workspace.path("class/walrus/labyrinth.py"),
    )
    .unwrap();
    let outcome = workspace
        .json("copies class")
        .says("named after no problem");
    assert_eq!(pairs(&outcome), ["maze aardvark walrus"]);
}

#[test]
fn a_copy_is_found_under_another_problems_name() {
    let workspace = class("WHO/PROBLEM.py", &["maze", "sum"]);
    workspace
        .write("class/walrus/maze.py", source("walrus", "sum"))
        .write("class/walrus/sum.py", source("walrus", "maze"));
    for flags in ["", "--problem maze"] {
        let outcome = workspace.json(&format!("copies class {flags}"));
        assert_eq!(pairs(&outcome), ["maze aardvark walrus"], "{flags}");
        assert!(
            outcome
                .findings("note")
                .contains("walrus/sum.py: also compared")
        );
    }
    std::fs::create_dir(workspace.path("2025")).unwrap();
    std::fs::rename(
        workspace.path("class/walrus"),
        workspace.path("2025/walrus"),
    )
    .unwrap();
    assert_eq!(
        pairs(&workspace.json("copies class --earlier 2025")),
        ["maze aardvark walrus"]
    );
}

#[test]
fn numbers_in_the_names_of_loose_files_pair_nobody_with_themselves() {
    for (layout, expected) in [
        ("WHO_TRY.py", "aardvark walrus"),
        ("WHO_hw4_TRY.py", "aardvark walrus"),
        ("NUMBER_exTRY.py", "1 6"),
    ] {
        let workspace = Workspace::new();
        for (number, who) in (1..).zip(PEOPLE) {
            for attempt in ["1", "2"] {
                let name = layout.replace("WHO", who).replace("TRY", attempt);
                let name = name.replace("NUMBER", &number.to_string());
                workspace.write(format!("class/{name}"), source(who, "maze"));
            }
        }
        let pairs = pairs(&workspace.json("copies class"));
        assert!(!pairs.is_empty(), "{layout}");
        assert!(
            pairs.iter().all(|pair| pair.ends_with(expected)),
            "{pairs:?}"
        );
    }
}

#[test]
fn sections_that_hold_the_problems_are_one_class() {
    let workspace = Workspace::new();
    for (number, who) in PEOPLE.iter().enumerate() {
        for problem in ["maze", "sum"] {
            let folder = format!("class/year-{}/{problem}/student{number}", number / 3);
            workspace.write(
                format!("{folder}/sub_1/{problem}-{number}.py"),
                source(who, problem) + "print(-1)",
            );
            workspace.write(
                format!("{folder}/sub_2/{problem}-{number}.py"),
                source(who, problem),
            );
        }
    }
    let outcome = workspace.json("copies class");
    assert_eq!(pairs(&outcome), ["maze student0 student5"]);
    assert_eq!(outcome.findings("warning"), "");
}

/// Each repository has a library that only a handed-out test uses, and a program that shares the
/// name of a class with it.
#[test]
fn the_projects_of_a_repository_are_compared_apart_and_whole() {
    let workspace = Workspace::new();
    let test = "class MazeTest { public static void main(String[] a) { new Maze(); } }";
    workspace.write("handout/lab1/MazeTest.java", test);
    for who in PEOPLE {
        // The lexer does not mind that the methods are Python.
        let library = format!("class Maze {{\n{}\n}}", source(who, "maze"));
        let program = format!(
            "class Main {{ Maze {who}; public static void main(String[] a) {{ {} }} }}",
            source(who, "sum")
        );
        workspace
            .write(format!("class/{who}/lab1/MazeTest.java"), test)
            .write(format!("class/{who}/lab1/Maze.java"), library)
            .write(format!("class/{who}/lab2/Main.java"), program);
    }
    let copied = workspace.read("class/heron/lab1/Maze.java");
    workspace.write("class/walrus/lab1/Maze.java", copied);
    for flags in [
        "",
        "--starter handout",
        "--problem lab1",
        "--problem lab1 --problem lab2",
    ] {
        let outcome = workspace.json(&format!("copies class {flags}"));
        assert_eq!(pairs(&outcome), ["lab1 heron walrus"], "{flags}");
        assert_eq!(
            outcome.report()["pairs"][0]["a_source"],
            "heron/lab1/Maze.java"
        );
    }
}

#[test]
fn each_persons_exercises_are_not_taken_for_folders_of_people() {
    let workspace = class("WHO/lab1/PROBLEM.py", &["maze", "sum"]);
    for who in PEOPLE {
        workspace
            .write(format!("class/{who}/lab2/stack.py"), "push(1)")
            .write(format!("class/{who}/lab2/queue.py"), "pop()");
    }
    assert_eq!(
        pairs(&workspace.json("copies class")),
        ["lab1/maze aardvark walrus"]
    );
}

#[test]
fn a_long_program_that_most_of_a_class_has_is_pointed_out() {
    let workspace = class("WHO.py", &["maze"]);
    let long = source("heron", "maze") + &source("marten", "maze");
    workspace.write("handout/maze.py", &long);
    for number in 0..7 {
        workspace.write(
            format!("class/student{number}.py"),
            format!("{long}print({number})"),
        );
    }
    workspace
        .judge("copies class")
        .says("it may have been copied");
    workspace
        .judge("copies class --starter handout")
        .never_says("it may have been copied");
}

#[test]
fn a_large_group_does_not_crowd_a_small_one_off_the_page() {
    let workspace = class("WHO.py", &["maze"]);
    for number in 0..50 {
        workspace
            .write(format!("class/same{number}.py"), source("heron", "maze"))
            .write(
                format!("class/other{number}.py"),
                format!("print({number})"),
            );
    }
    workspace
        .judge("copies class --report copies.html")
        .exits(0);
    assert!(
        workspace
            .read("copies.html")
            .contains(r#""a":"aardvark","b":"walrus""#)
    );
}

#[test]
fn three_people_with_many_exercises_are_not_taken_for_three_problems() {
    for layout in [
        "WHO_exNUMBER.py",
        "exNUMBER_WHO.py",
        "WHO/cppNUMBER/ex00/thingNUMBER_.py",
    ] {
        let workspace = Workspace::new();
        for who in ["aardvark", "heron", "walrus"] {
            for number in 0..10 {
                let path = layout
                    .replace("WHO", who)
                    .replace("NUMBER", &number.to_string());
                let text = match number {
                    0 => source(who, "maze"),
                    _ => format!("print({number})"),
                };
                workspace.write(format!("class/{path}"), text);
            }
        }
        let report = workspace.json("copies class").report();
        assert_eq!(report["problems"][0]["contestants"], 3, "{layout}");
    }
}

#[test]
fn people_with_numbers_for_names_are_not_taken_for_problems() {
    for layout in [
        "PROBLEM/sNUMBER/main.py",
        "PROBLEM/sNUMBER/part1/main.py",
        "0NUMBER_PROBLEM.py",
    ] {
        let workspace = Workspace::new();
        for (number, who) in (1..).zip(PEOPLE) {
            for problem in ["maze", "sum"] {
                let path = layout
                    .replace("PROBLEM", problem)
                    .replace("NUMBER", &number.to_string());
                workspace.write(format!("class/{path}"), source(who, problem));
                if let Some(folder) = path.strip_suffix("main.py") {
                    workspace.write(format!("class/{folder}__init__.py"), format!("# By {who}"));
                }
            }
        }
        let outcome = workspace.json("copies class");
        assert_eq!(problems(&outcome), "maze sum", "{layout}");
        assert_eq!(pairs(&outcome).len(), 1, "{layout}");
    }
}

#[test]
fn a_pair_that_may_be_one_person_gets_a_warning() {
    let workspace = class("WHO1.py", &["maze"]);
    workspace.write("class/heron2.py", source("heron", "maze"));
    let warnings = workspace.json("copies class").findings("warning");
    assert!(
        warnings.starts_with("heron1 and heron2: these names differ"),
        "{warnings}"
    );
    assert_eq!(
        class("sID.py", &["maze"])
            .json("copies class")
            .findings("warning"),
        ""
    );
}

#[test]
fn a_folder_that_few_have_can_be_picked_as_the_problem() {
    let workspace = class("WHO/PROBLEM.py", &["maze", "sum"]);
    for who in ["heron", "tapir"] {
        workspace.write(
            format!("class/{who}/extra/big/main.py"),
            source("heron", "maze").replace('(', " + x("),
        );
    }
    let outcome = workspace.json("copies class --problem extra/big");
    assert_eq!(pairs(&outcome), ["extra/big heron tapir"]);
    workspace
        .judge("copies class --problem other")
        .says("every file is taken to be for other");
}

#[test]
fn own_code_is_compared_whatever_it_is_called() {
    for (start, text, needed) in [
        ("main.py", "import maze_test", "maze_test.py"),
        ("notes.md", "", "maze.hpp"),
        (
            "part2/main.c",
            "#include \"../part1/maze.h\"\nint main() {}",
            "part1/maze.h",
        ),
    ] {
        let workspace = class(&format!("WHO/{needed}"), &["maze"]);
        for who in PEOPLE {
            workspace.write(format!("class/{who}/{start}"), text);
        }
        workspace.write(
            format!("class/walrus/{needed}"),
            source("heron", "maze") + "# \0",
        );
        assert_eq!(
            pairs(&workspace.json("copies class")),
            ["class heron walrus"],
            "{needed}"
        );
    }
}

#[test]
fn a_whole_program_that_is_named_as_a_test_is_compared() {
    let workspace = class("WHO/maze_test.py", &["maze"]);
    for who in PEOPLE {
        workspace.write(format!("class/{who}/hello.py"), "print('hello')");
    }
    assert_eq!(
        pairs(&workspace.json("copies class")),
        ["maze_test aardvark walrus"]
    );
}

#[test]
fn many_warnings_do_not_bury_the_result() {
    let workspace = class("WHO/PROBLEM.py", &["maze"]);
    for who in PEOPLE {
        workspace.write(format!("class/{who}/old.rar"), "");
        workspace.write(format!("class/{who}_2.py"), "print(1)");
    }
    workspace
        .judge("copies class --all")
        .says("(6 in all): not compared: only zips")
        .says("and 3 more like these")
        .says("  * 6");
    assert_eq!(
        workspace
            .json("copies class")
            .findings("warning")
            .lines()
            .count(),
        12
    );
}

#[test]
fn the_downloads_of_two_sections_are_one_class() {
    let workspace = Workspace::new();
    for (number, who) in (101..).zip(PEOPLE) {
        let download = ["first", "second"][number % 2];
        workspace.write(
            format!("class/{download}/{who}_{number}_assignsubmission_file/a.py"),
            source(who, "maze"),
        );
    }
    assert_eq!(
        pairs(&workspace.json("copies class")),
        ["class aardvark walrus"]
    );
}

#[test]
fn attempts_are_compared_with_other_peoples_and_never_with_each_other() {
    let workspace = class("WHO/PROBLEM.py", &["maze"]);
    workspace
        .write("class/heron/maze_v2.py", source("heron", "maze"))
        .write("class/walrus/maze_v2.py", "print(-1)\n")
        .write("class/walrus/maze_v3.py", source("walrus", "maze"));
    assert_eq!(
        pairs(&workspace.json("copies class")),
        ["class aardvark walrus"]
    );
    let all = pairs(&workspace.json("copies class --all"));
    let distinct = std::collections::BTreeSet::from_iter(&all);
    assert!(all.len() > 1 && distinct.len() == all.len());
    assert!(!all.contains(&"class heron heron".to_owned()));
}

#[test]
fn a_project_is_compared_whole_and_a_roster_names_its_author() {
    let workspace = Workspace::new();
    for who in PEOPLE {
        workspace
            .write(format!("class/{who}/search.py"), source(who, "maze"))
            .write(format!("class/{who}/main.py"), "import search\n")
            .write(format!("class/{who}/output.log"), "4\n");
    }
    let rows = PEOPLE.map(|who| format!("Student {who},{who}\n")).concat();
    workspace.write("roster.csv", format!("name,login\n{rows}"));
    let outcome = workspace.json("copies class --roster roster.csv").exits(0);
    assert_eq!(pairs(&outcome), ["class Student aardvark Student walrus"]);
    assert_eq!(outcome.findings("warning"), "");
    for path in [
        "heron/input.txt",
        "tapir/input.txt",
        "heron/a.inc",
        "tapir/a.inc",
    ] {
        workspace.write(
            format!("class/{path}"),
            source("marten", "maze").replace(' ', " x "),
        );
    }
    assert_eq!(
        pairs(&workspace.json("copies class --lang python")),
        ["class aardvark walrus"]
    );
}

#[test]
fn starter_code_counts_for_nothing_and_identical_work_still_scores_1() {
    let workspace = Workspace::new();
    let given = ["heron", "marten", "tapir"]
        .map(|who| source(who, "maze"))
        .concat();
    workspace.write("handout/maze.py", &given);
    workspace.write("class/idle.py", format!("# Idle\n{given}"));
    for (who, own) in [("a", "aardvark"), ("b", "aardvark"), ("c", "quokka")] {
        workspace.write(
            format!("class/{who}.py"),
            given.clone() + &source(own, "maze"),
        );
    }
    let outcome = workspace.json("copies class --starter handout --all");
    let report = outcome.report();
    assert_eq!(report["pairs"][0]["similarity"], 1.0);
    assert_eq!(pairs(&outcome), ["class a b"]);
    assert_eq!(
        outcome.findings("note"),
        "idle.py: not compared: it has no code of its author's\n"
    );
}

#[test]
fn earlier_years_are_compared_with_the_class_but_not_among_themselves() {
    let workspace = class("WHO/PROBLEM.py", &["maze", "sum"]);
    std::fs::remove_dir_all(workspace.path("class/aardvark")).unwrap();
    workspace
        .write("2025/lynx.py", source("aardvark", "maze"))
        .write("2025/otter.py", source("aardvark", "maze"))
        .write("old/lynx/main.py", source("aardvark", "maze"))
        .zip("old", "2026.zip");
    let outcome = workspace
        .json("copies class --earlier 2025 --earlier 2026.zip")
        .exits(0);
    assert_eq!(
        pairs(&outcome),
        ["maze walrus lynx", "maze walrus otter", "maze walrus lynx"]
    );
    assert_eq!(
        column(&outcome.report()["pairs"], "earlier"),
        "2025 2025 2026.zip"
    );
    workspace
        .judge("copies class --earlier 2025")
        .says("lynx (2025)")
        .says("2025/otter.py");
    workspace
        .write("spring/2025/lynx.py", source("aardvark", "maze"))
        .judge("copies class --earlier 2025 --earlier spring/2025")
        .says("lynx (2025)")
        .says("lynx (spring/2025)");
    workspace
        .judge("copies class --earlier class")
        .exits(2)
        .says("the class itself");
}

#[test]
fn the_terminal_says_when_nothing_stands_out_or_nothing_can_be_told() {
    let workspace = class("WHO/PROBLEM.py", &["maze", "sum"]);
    std::fs::remove_dir_all(workspace.path("class/walrus")).unwrap();
    workspace
        .judge("copies class")
        .exits(0)
        .says("maze: no pair stands out")
        .says("sum: the sources are too short to tell")
        .says("too short or too common to tell: aardvark, tapir");
    workspace
        .write("two/a.py", source("heron", "maze"))
        .write("two/b.py", source("heron", "maze"))
        .judge("copies two")
        .says("1 pair stands out")
        .says("--starter names it");
    workspace
        .write("alone/a.py", "print(1)")
        .judge("copies alone")
        .exits(0)
        .says("nobody to compare with");
}

#[test]
fn what_cannot_be_compared_is_reported_and_names_stay_text() {
    let workspace = class("WHO/PROBLEM.py", &["maze"]);
    workspace
        .write("class/lynx/maze.rar", "")
        .write("class/otter/maze.scala", "object Maze")
        .write("class/\x1b[2J##[x/maze.py", source("heron", "maze"))
        .write("class/stoat/maze.c", b"\x7fELF\0\0\0\x01\x02")
        .write("papers/a.pdf", "");
    let outcome = workspace
        .judge("copies class")
        .exits(0)
        .says("warning: lynx/maze.rar: not compared");
    outcome
        .says("warning: otter/maze.scala: not compared")
        .says("warning: stoat/maze.c: not compared: it is not a text file")
        .says("\\x1b[2J")
        .never_says("\x1b[2J")
        .never_says("##[");
    workspace.json("copies class").never_says("##[");
    workspace
        .judge("copies papers")
        .exits(2)
        .says("there is no source to compare");
    workspace
        .judge("copies class --report a.xlsx")
        .exits(2)
        .says(".html or .json");
    workspace
        .judge("copies class --section nobody")
        .exits(2)
        .says("matches no");
}

#[test]
fn a_source_is_the_same_however_it_was_saved() {
    let workspace = class("WHO.py", &["maze"]);
    let text = source("heron", "maze").replace('S', "Ñ");
    let wide = Vec::from_iter(
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    workspace
        .write(
            "class/heron.py",
            format!(
                "\u{feff}{}",
                text.replace('\n', "\r\n").replace("  ", "\u{a0} ")
            ),
        )
        .write("class/lynx.py.txt", wide);
    let report = workspace.json("copies class").report();
    assert_eq!(
        report["problems"][0]["identical"],
        serde_json::json!([["heron", "lynx"]])
    );
}

#[test]
fn a_language_of_ones_own_is_lexed_by_its_settings() {
    let workspace = class("WHO.snake", &["maze"]);
    let language = "[languages.snake]\nendings = ['snake']\nrun = ['snake']\n";
    workspace.write("judge.toml", format!("{language}syntax.like = 'python'"));
    assert_eq!(
        pairs(&workspace.json("copies class")),
        ["class aardvark walrus"]
    );
    workspace.write(
        "judge.toml",
        format!("{language}syntax.comments = [['', '']]"),
    );
    workspace.judge("copies class").exits(2).says("empty text");
}

#[test]
fn grade_tells_the_teacher_and_no_contestant() {
    if !common::has("python3") {
        return;
    }
    let workspace = class("WHO/PROBLEM.py", &["maze"]);
    workspace
        .write("problems/maze/1.in", "S.\n#E\n")
        .write("problems/maze/1.ans", "2\n");
    let outcome = workspace.json("grade class --feedback pages").exits(0);
    assert_eq!(
        outcome.totals(),
        PEOPLE.map(|who| format!("{who}=100")).join(", ")
    );
    assert_eq!(
        outcome.findings("note"),
        "aardvark/maze.py: it is much more like walrus/maze.py than like the rest of the class; `judge copies` shows where\n"
    );
    assert!(!workspace.read("pages/aardvark.html").contains("walrus"));
    assert!(!workspace.read("pages/walrus.html").contains("aardvark"));
}
