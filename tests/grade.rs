//! `grade`, as a teacher uses it.

mod common;

use std::time::Duration;

use common::{SUM_C, Workspace, column};
use serde_json::Value;

/// Problems `sum` and `año`, each with a group `low` of 40 points and a group `high` of 60.
fn course() -> Workspace {
    let workspace = Workspace::new();
    for problem in ["sum", "año"] {
        for (name, first) in [("low/1", 1), ("low/2", 2), ("high/1", 100), ("high/2", 200)] {
            workspace
                .write(
                    format!("problems/{problem}/{name}.in"),
                    format!("{first} 0\n"),
                )
                .write(
                    format!("problems/{problem}/{name}.ans"),
                    format!("{first}\n"),
                );
        }
        workspace.write(
            format!("problems/{problem}/problem.toml"),
            "groups = [{ name = 'low', points = 40 }, { name = 'high', points = 60 }]",
        );
    }
    workspace
}

fn right_if(condition: &str) -> String {
    SUM_C.replace("a + b", &format!("{condition} ? a : -1"))
}

/// Each contestant as `rank name mark mark total`.
fn ranking(report: &Value) -> Vec<String> {
    let mark = |mark: &Value| {
        mark["score"]
            .as_f64()
            .map_or(mark["status"].as_str().unwrap().to_owned(), |score| {
                score.to_string()
            })
    };
    let row = |row: &Value| {
        let marks: Vec<String> = row["marks"].as_array().unwrap().iter().map(mark).collect();
        format!(
            "{} {} {} {}",
            row["rank"],
            row["contestant"].as_str().unwrap(),
            marks.join(" "),
            row["total"]
        )
    };
    report["scoreboard"]["standings"]
        .as_array()
        .unwrap()
        .iter()
        .map(row)
        .collect()
}

#[test]
fn a_folder_and_its_zip_give_the_same_ranking_in_which_missing_is_not_zero() {
    let workspace = course();
    workspace
        .write("all/class/team é/SUM.C", SUM_C)
        .write("all/class/team é/An\u{303}o/try.c", right_if("a < 9"));
    workspace
        .write("all/class/team b/sum.c", "does not compile")
        .write("all/class/team b/.DS_Store", "");
    workspace
        .write("all/class/team c/sum/main.c", "#include \"part.h\"")
        .write("all/class/team c/sum/part.h", SUM_C);
    workspace
        .write("all/class/team d/año (2).c", SUM_C)
        .zip("all", "class.zip");
    for line in ["grade all/class", "grade class.zip"] {
        let report = workspace.json(line).exits(0).report();
        let expected = [
            "1 team é 40 100 140.0",
            "2 team c missing 100 100.0",
            "2 team d 100 missing 100.0",
            "4 team b missing 0 0.0",
        ];
        assert_eq!(ranking(&report), expected);
        let result = &report["results"][1];
        assert_eq!(result["contestant"], "team c");
        assert!(
            ["source_hash", "tests_hash", "isolation"]
                .iter()
                .all(|field| result[field].is_string())
        );
        assert!(
            result["compiler"]["flags"][0].is_string() && result["limits"]["time_ms"].is_number()
        );
    }
}

#[test]
fn several_attempts_are_all_graded_under_either_rule() {
    let workspace = course();
    workspace
        .write("class/a/sum/1.c", right_if("a < 9"))
        .write("class/a/sum/2.c", right_if("a > 9"))
        .write("class/a/sum_old.c", "?");
    let report = workspace.json("grade class").exits(0).report();
    assert_eq!(
        (column(&report["results"], "score"), ranking(&report)),
        (
            "40.0 60.0 0.0".to_owned(),
            vec!["1 a missing 60 60.0".to_owned()]
        )
    );
    assert_eq!(
        ranking(&workspace.json("grade class --rule best-subtask").report()),
        ["1 a missing 100 100.0"]
    );
}

#[test]
fn flat_folders_and_platform_downloads_are_read() {
    let workspace = course();
    let layouts: [(&str, &[&str], &str); 4] = [
        ("flat", &["Team Ñ.c", "sum.c"], "sum Team Ñ"),
        (
            "moodle",
            &[
                "Team Ñ_11_assignsubmission_file_/x.c",
                "Team Ñ_12_assignsubmission_file/y.c",
            ],
            "Team Ñ (11) Team Ñ (12)",
        ),
        (
            "flat-moodle",
            &["Team A_11_assignsubmission_file_my_try.c"],
            "Team A",
        ),
        (
            "canvas",
            &[
                "teama_11_901_x.c",
                "teama_11_902_x-1.c",
                "teamb_LATE_12_903_y.c",
            ],
            "teama teamb",
        ),
    ];
    for (folder, files, contestants) in layouts {
        for file in files {
            workspace.write(format!("{folder}/{file}"), SUM_C);
        }
        let report = workspace
            .zip(folder, "download.zip")
            .json("grade download.zip --problem SUM")
            .exits(0)
            .report();
        assert_eq!(
            column(&report["scoreboard"]["standings"], "contestant"),
            contestants
        );
        assert_eq!(
            column(&report["results"], "verdict"),
            vec!["AC"; files.len()].join(" ")
        );
    }
    workspace
        .judge("grade flat")
        .exits(2)
        .says("--problem NAME");
}

#[test]
fn wrappers_are_taken_off_but_a_lone_contestant_is_not() {
    let layouts: [(&[&str], &str, &str); 6] = [
        (&["hw/inner/a/sum.c", "hw/inner/b/sum.c"], "", "a b"),
        (
            &["hw/Sum Person/sum.c", "hw/b/c++/sum.c", "README.md"],
            "",
            "b Sum Person",
        ),
        (
            &["hw/a.c", "hw/a (1).c", "hw/b.c", "hw/sum.pdf"],
            "--problem sum",
            "a b",
        ),
        (
            &["lab_1_2023_a.c", "lab_1_2024_b.c"],
            "--problem sum",
            "lab_1_2023_a lab_1_2024_b",
        ),
        (&["a/main.c"], "--problem sum", "a"),
        (&["a/src/sum.c", "a/v2/sum.c"], "", "a"),
    ];
    for (files, flags, contestants) in layouts {
        let workspace = course();
        for file in files {
            workspace.write(format!("class/{file}"), SUM_C);
        }
        std::fs::create_dir(workspace.path("outer")).unwrap();
        workspace
            .zip("class", "outer/class.zip")
            .zip("outer", "twice.zip");
        for class in ["class", "outer/class.zip", "twice.zip"]
            .into_iter()
            .take(if contestants == "a" { 2 } else { 3 })
        {
            let report = workspace.json(&format!("grade {class} {flags}")).report();
            let standings = &report["scoreboard"]["standings"];
            assert_eq!(
                column(standings, "contestant"),
                contestants,
                "{class}: {files:?}"
            );
            assert!(
                column(standings, "total")
                    .split(' ')
                    .all(|total| total == "100.0"),
                "{standings}"
            );
        }
    }
}

#[test]
fn files_form_programs_by_what_they_need() {
    if !common::has("python3") {
        return;
    }
    let workspace = course();
    let (calls, defines) = (
        SUM_C.replace("a + b", "add(a, b)"),
        "// called from main()\nlong add(long a, long b) { return a + b; }",
    );
    let python = "from util import add\nprint(add(*map(int, input().split())))";
    for (path, text) in [
        ("a/sum/one.c", &*format!("#include \"u.h\"\n{calls}")),
        (
            "a/sum/two.c",
            &format!("#include \"u.h\"\n{}", right_if("a < 9")),
        ),
        ("a/sum/u.h", defines),
        ("b/sum/main.c", &format!("long add(long, long);\n{calls}")),
        ("b/sum/util.c", defines),
        ("c/sum/sum.py", python),
        ("c/sum/util.py", "def add(a, b): return a + b"),
        ("c/sum/sum_test.py", "import sum"),
        ("d/sum/broken.c", "?"),
        ("d/sum/good.c", SUM_C),
    ] {
        workspace.write(format!("class/{path}"), text);
    }
    for (number, operator) in [(901, '+'), (902, '*')] {
        workspace.write("parts/main.py", python).write(
            "parts/util.py",
            format!("def add(a, b): return a {operator} b"),
        );
        workspace.zip("parts", &format!("class/e_11_{number}_sum.zip"));
    }
    let report = workspace.json("grade class").exits(0).report();
    assert_eq!(
        column(&report["scoreboard"]["standings"], "total"),
        ["100.0"; 5].join(" "),
        "{report}"
    );
    workspace
        .write("mine/answer.py", python)
        .write("mine/util.py", "def add(a, b): return a + b")
        .judge("run sum mine")
        .exits(0);
    workspace
        .write("mine/other.py", "")
        .judge("run sum mine")
        .exits(2)
        .says("name that one main");
}

#[test]
fn what_cannot_be_placed_or_judged_is_flagged_everywhere_and_stops_nothing() {
    let workspace = course();
    workspace
        .write("class/=1+1/sum.c", SUM_C)
        .write("class/=1+1/summ.c", SUM_C)
        .write("class/loose.c", SUM_C);
    std::os::unix::fs::symlink(
        workspace.path("problems/sum/low/1.ans"),
        workspace.path("class/=1+1/año.c"),
    )
    .unwrap();
    workspace
        .judge("grade class")
        .exits(1)
        .says("summ.c: not graded")
        .says("did you mean `sum`")
        .says("in no contestant's folder")
        .says("it is a link");
    workspace
        .write("judge.toml", "[languages.go]\ntool = ['no-such-go']")
        .write("class/b/sum.go", "")
        .write("class/b/año.c", SUM_C);
    let report = workspace
        .json("grade class --report r.csv --report r.md --report r.xml")
        .exits(3)
        .report();
    assert_eq!(
        ranking(&report),
        ["1 =1+1 missing 100 100.0", "null b 100 error null"]
    );
    assert!(workspace.read("r.csv").starts_with(
        "\u{feff}rank,contestant,año,sum,total,isolation,note\r\n1,'=1+1,missing,100,100,"
    ));
    assert!(
        workspace
            .read("r.csv")
            .contains("\r\n,b,100,JE,incomplete,")
    );
    for file in ["r.csv", "r.md", "r.xml"] {
        assert!(
            ["no-such-go", "loose.c"]
                .iter()
                .all(|words| workspace.read(file).contains(words)),
            "{file}"
        );
    }
}

#[test]
fn tests_that_cannot_change_a_mark_are_skipped_whatever_the_scheduling() {
    let workspace = course();
    workspace.write("class/a/sum.c", right_if("a != 100"));
    for (flags, verdicts) in [
        ("-j1", "WA SKIP AC AC"),
        ("-j4 --no-cache", "WA SKIP AC AC"),
        ("--all-tests", "WA AC AC AC"),
        ("", "WA SKIP AC AC"),
    ] {
        let result = workspace
            .json(&format!("grade class {flags}"))
            .exits(0)
            .result();
        assert_eq!(
            (column(&result["tests"], "verdict"), &result["score"]),
            (verdicts.to_owned(), &40.0.into())
        );
    }
}

#[test]
fn a_corrected_test_is_all_that_runs_again_and_the_baseline_shows_whose_marks_changed() {
    let workspace = course();
    workspace
        .write("class/a/sum.c", SUM_C)
        .write("class/b/sum.c", right_if("a > 9"))
        .write("problems/sum/low/2.ans", "typo");
    workspace.judge("grade class --report before.json").exits(0);
    let report = workspace
        .write("problems/sum/low/2.ans", "2")
        .json("grade class --baseline before.json")
        .exits(0)
        .report();
    assert_eq!(
        column(&report["results"][0]["tests"], "cached"),
        "true true true null"
    );
    assert_eq!(
        ["subject", "before", "after"].map(|field| column(&report["changes"], field)),
        ["a", "60", "100"]
    );
}

#[test]
fn a_killed_grade_carries_on_where_it_stopped() {
    let workspace = course();
    for number in 0..3 {
        workspace.write(
            format!("class/{number}/sum.c"),
            format!(
                "#include <unistd.h>\n{}",
                SUM_C.replace("printf", &format!("usleep(20000{number}); printf"))
            ),
        );
    }
    let mut first = workspace
        .command(["grade", "class", "-j1", "--report", "r.json"])
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    while std::fs::read_dir(workspace.cache.path().join("results-1")).map_or(0, Iterator::count) < 2
        && first.try_wait().unwrap().is_none()
    {
        std::thread::sleep(Duration::from_millis(10));
    }
    first.kill().unwrap();
    first.wait().unwrap();
    let report = workspace.json("grade class").exits(0).report();
    assert_eq!(column(&report["results"], "score"), "100.0 100.0 100.0");
    assert_eq!(report["results"][0]["cached"], true);
}

#[test]
fn folders_of_problems_and_flat_names_with_a_problem_are_read() {
    let layouts: [&[&str]; 3] = [
        &["sum/a.c", "sum/b/main.c", "Año/a (1).c"],
        &["sum/a.c", "sum/b.c.txt", "año/a/x.c"],
        &["a_sum.c", "sum-b.c", "a año_v2.c"],
    ];
    for files in layouts {
        let workspace = course();
        for file in files {
            workspace.write(format!("class/{file}"), SUM_C);
        }
        let report = workspace.json("grade class").exits(0).report();
        assert_eq!(
            ranking(&report),
            ["1 a 100 100 200.0", "2 b missing 100 100.0"],
            "{files:?}"
        );
    }
    let workspace = course();
    workspace
        .write("class/sum/a.c", "?")
        .write("class/año/a.c", SUM_C);
    let report = workspace
        .json("grade class --problem sum")
        .exits(0)
        .report();
    assert_eq!(ranking(&report), ["1 a 0 0.0"]);
}

#[test]
fn contestants_who_may_be_several_people_or_one_get_a_warning() {
    for (files, doubted) in [
        (
            "a/week1/sum.c a/week2/año.c b/v1/sum.c b/sum/2.c team_1/sum.c team_2/sum.c",
            "",
        ),
        (
            "a/sum.c late/a/sum.c section/c/sum.c section/d/sum.c",
            "late section",
        ),
        (
            "sum/ann.c sum/late/bob.c sum/late/cat.c año/s/dan/main.c año/s/eve/main.c",
            "late s",
        ),
        ("mon/sum/ann.c mon/sum/bob.c tue/sum/cat.c", "mon"),
        (
            "sum/bob.c sum/bob_2.c año/Bob_año.c sum/c_d.c año/C-D.c",
            "Bob_año bob_2 c_d",
        ),
        ("ann/sum.c sum/sum.c", "sum"),
        ("sum/ann.c sum/ann_v2/ann.c", "ann_v2"),
        ("ann/sum/ann.c ann/sum/ann-2.c bob/sum.c", ""),
    ] {
        let workspace = course();
        for file in files.split(' ') {
            workspace.write(format!("class/{file}"), SUM_C);
        }
        let warnings = workspace.json("grade class").exits(0).findings("warning");
        let subjects = warnings.lines().filter_map(|line| line.split(':').next());
        assert_eq!(Vec::from_iter(subjects).join(" "), doubted, "{files}");
    }
}

#[test]
fn a_file_named_after_one_problem_in_the_folder_of_another_counts_for_both() {
    let workspace = course();
    workspace
        .write("class/sum/a/sum.c", right_if("a < 9"))
        .write("class/sum/a/año.c", right_if("a > 9"));
    assert_eq!(
        ranking(&workspace.json("grade class").exits(0).report()),
        ["1 a 60 60 120.0"]
    );
    workspace
        .write("other/b/sum/main.c", SUM_C)
        .write("other/b/sum/main.c.txt", "?")
        .write("other/b/sum/año.txt", "notes");
    let report = workspace.json("grade other").exits(1).report();
    assert_eq!(ranking(&report), ["1 b missing 100 100.0"]);
    assert_eq!(column(&report["results"], "submission"), "b/sum/main.c");
}

#[test]
fn one_problem_can_be_graded_from_a_layout_that_has_them_all() {
    for (files, code) in [
        ("a_sum.c a_año.c b_sum.c", 0),
        ("sum/a.c.txt sum/b.c.txt año/a.c.txt", 0),
        ("sum/a.c sum/b.c año/a.c bonus/a.c run.sh", 1),
    ] {
        let workspace = course();
        for file in files.split(' ') {
            workspace.write(format!("class/{file}"), SUM_C);
        }
        let outcome = workspace
            .json("grade class --problem sum")
            .exits(code)
            .says("it is for año");
        assert_eq!(
            ranking(&outcome.report()),
            ["1 a 100 100.0", "1 b 100 100.0"],
            "{files}"
        );
    }
}

#[test]
fn moodles_downloads_of_several_problems_are_joined_by_name_unless_it_is_shared() {
    let workspace = course();
    for folder in ["sum/A_11", "año/A_21", "sum/B_12", "sum/B_13", "año/B_22"] {
        workspace.write(format!("class/{folder}_assignsubmission_file_/x.c"), SUM_C);
    }
    let report = workspace.json("grade class").exits(0).report();
    assert_eq!(
        column(&report["scoreboard"]["standings"], "contestant"),
        "A B (12) B (13) B (22)"
    );
}

#[test]
fn the_chosen_language_leaves_other_languages_sources_alone() {
    if !common::has("g++") {
        return;
    }
    let workspace = course();
    workspace
        .write("class/a/sum.txt", SUM_C)
        .write("class/b/sum.c", SUM_C);
    let outcome = workspace
        .json("grade class --lang cpp")
        .exits(0)
        .says("b/sum.c");
    assert_eq!(column(&outcome.report()["results"], "language"), "cpp c");
    outcome.says("graded in the language of its ending, not as cpp");
    workspace
        .judge("grade class --lang pyton")
        .exits(2)
        .says("did you mean `python`");
}

#[test]
fn what_is_one_contestants_is_in_their_own_row_and_on_their_own_page() {
    let workspace = course();
    workspace
        .write("class/a_11_901_essay.pdf", "%PDF")
        .write("class/b_LATE_12_902_x.c", SUM_C);
    (workspace
        .judge("grade class --problem sum --report r.csv --feedback pages")
        .exits(1))
    .says("2 feedback pages in pages");
    let csv = workspace.read("r.csv");
    let rows: Vec<&str> = csv.lines().skip(1).collect();
    assert!(
        rows[0].starts_with("1,b,100,") && rows[0].contains("handed in late"),
        "{csv}"
    );
    assert!(
        rows[1].starts_with("2,a,missing,") && rows[1].contains("it is a document"),
        "{csv}"
    );
    assert_eq!(rows.len(), 2);
    let has_essay = |page| workspace.read(page).contains("essay.pdf");
    assert_eq!(
        ["pages/a.html", "pages/b.html"].map(has_essay),
        [true, false]
    );
}

#[test]
fn a_grade_that_ran_out_of_disk_carries_on_once_there_is_room() {
    let workspace = course();
    workspace
        .write("class/a/sum.c", SUM_C)
        .write("class/b/sum.c", "?")
        .write("disk/.keep", "");
    let script = r#"
        mount -t tmpfs -o size=256k none disk  || exit
        export TMPDIR=$PWD/disk JUDGE_CACHE_DIR=$PWD/disk/cache
        "$0" grade class --isolation namespaces --report full.json
        mount -o remount,size=64m disk && "$0" grade class --report roomy.json
    "#;
    let mut command = std::process::Command::new("unshare");
    command
        .args(["-rm", "sh", "-c", script, common::JUDGE])
        .current_dir(workspace.path(""));
    let can_mount = std::process::Command::new("unshare")
        .args(["-rm", "true"])
        .status()
        .is_ok_and(|status| status.success());
    if can_mount || common::skipped("no private mounts") {
        common::Outcome::of(&mut command)
            .exits(0)
            .says("No space left");
        let [full, roomy] = ["full.json", "roomy.json"]
            .map(|file| ranking(&serde_json::from_str(&workspace.read(file)).unwrap()));
        assert!(
            full.contains(&"null a missing error null".to_owned()),
            "{full:?}"
        );
        assert_eq!(roomy, ["1 a missing 100 100.0", "2 b missing 0 0.0"]);
    }
}
