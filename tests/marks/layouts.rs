//! A class's files, as platforms and teachers lay them out.

use crate::common::{SUM_C, Workspace, column, has, sum_if};
use crate::{class_of, source_of};

const GRADE: &str = "grade class --problem suma";
const MAIN_PY: &str = "from util import add\nprint(add(*map(int, input().split())))";
const UTIL_PY: &str = "def add(a, b): return a + b";

fn moodle(workspace: &Workspace, name: &str, people: &[&str]) {
    let members: Vec<(String, String)> = people
        .iter()
        .map(|who| (format!("{who}_assignsubmission_file/a.c"), source_of(who)))
        .collect();
    let members: Vec<(&str, &str)> = members
        .iter()
        .map(|(path, text)| (&**path, &**text))
        .collect();
    workspace.archive(name, &members);
}

#[test]
fn downloads_are_taken_at_any_depth_under_the_names_that_they_come_with() {
    let workspace = class_of(&[]);
    moodle(
        &workspace,
        "class/PROG1A-Tarea 1-501.zip",
        &["Ana Ejemplo_101", "Beto Prueba_102"],
    );
    moodle(
        &workspace,
        "class/late/PROG1B-Tarea 1-777.zip",
        &["Cata Falsa_901"],
    );
    let outcome = workspace.json(GRADE).exits(0);
    assert_eq!(
        outcome.totals(),
        "Ana Ejemplo=100, Cata Falsa=100, Beto Prueba=67"
    );
    assert_eq!(
        column(&outcome.report()["scoreboard"]["standings"], "id"),
        "101 901 102"
    );
    assert_eq!(outcome.findings("warning"), "");
}

#[test]
fn a_downloads_name_tells_its_problem_and_namesakes_are_joined_only_within_a_course() {
    let workspace = class_of(&[]);
    workspace.add_sum("resta");
    moodle(
        &workspace,
        "class/PROG1A-Suma-501.zip",
        &["Ana Ejemplo_101", "Beto Prueba_102"],
    );
    moodle(
        &workspace,
        "class/PROG1A-TP 2 Resta-502 (1).zip",
        &["Beto Prueba_202"],
    );
    moodle(
        &workspace,
        "class/PROG1B-Resta-777.zip",
        &["Ana Ejemplo_901"],
    );
    let outcome = workspace.json("grade class").exits(0);
    assert_eq!(
        outcome.totals(),
        "Beto Prueba=133, Ana Ejemplo (101)=100, Ana Ejemplo (901)=100"
    );
    assert!(
        outcome
            .findings("warning")
            .starts_with("Ana Ejemplo: graded as 2 people")
    );
    assert_eq!(
        workspace.json("grade class/PROG1A-Suma-501.zip").totals(),
        "Ana Ejemplo=100, Beto Prueba=67"
    );
    let outcome = workspace.json(GRADE).exits(0).says("it is for resta");
    assert_eq!(
        outcome.totals(),
        "Ana Ejemplo (101)=100, Beto Prueba=67, Ana Ejemplo (901)=missing"
    );
}

#[test]
fn names_that_a_system_added_are_undone() {
    if !has("python3") {
        return;
    }
    let workspace = class_of(&[]);
    let receipt = "Name: Beto Prueba (b_prueba)\nAssignment: Tarea_1\n";
    for (members, totals) in [
        (
            &[
                ("ejemploana_11_901_main-1.py", MAIN_PY),
                ("ejemploana_11_902_util-2.py", UTIL_PY),
            ][..],
            "ejemploana=100",
        ),
        (
            &[
                ("LATE_anon_x7Kp2_901_main.py", MAIN_PY),
                ("LATE_anon_x7Kp2_902_util.py", UTIL_PY),
            ],
            "anon_x7Kp2=100",
        ),
        (
            &[
                ("Ana_1_assignsubmission_file_main (1).py", MAIN_PY),
                ("Ana_1_assignsubmission_file_util (1).py", UTIL_PY),
            ],
            "Ana=100",
        ),
        (
            &[
                ("submissions/ana_11_901_main.py", MAIN_PY),
                ("submissions/ana_11_902_util (1)-2.py", UTIL_PY),
            ],
            "ana=100",
        ),
        (
            &[
                ("Tarea_1_b_prueba_attempt_2026-03-01-10-00-00.txt", receipt),
                (
                    "Tarea_1_b_prueba_attempt_2026-03-01-10-00-00_main.py",
                    MAIN_PY,
                ),
                ("Tarea_1_b_prueba_attempt_2026-03-01-10-00-00_util.py", "?"),
                (
                    "Tarea_1_b_prueba_attempt_2026-03-02-10-00-00_main.py",
                    MAIN_PY,
                ),
                (
                    "Tarea_1_b_prueba_attempt_2026-03-02-10-00-00_util.py",
                    UTIL_PY,
                ),
            ],
            "b_prueba=100",
        ),
    ] {
        let outcome = workspace
            .archive("d.zip", members)
            .json("grade d.zip --problem suma")
            .exits(0);
        assert_eq!(
            (&*outcome.totals(), &*outcome.findings("warning")),
            (totals, "")
        );
    }
}

#[test]
fn text_that_was_typed_into_a_platform_gives_a_row_and_an_error() {
    let workspace = class_of(&[
        "ejemploana_11_901_suma.c",
        "falsacata_13_text.html",
        "nadiedani_LATE_14_link.html",
    ]);
    let outcome = workspace
        .json(GRADE)
        .exits(1)
        .says("typed into the platform");
    assert_eq!(
        outcome.totals(),
        "ejemploana=100, falsacata=missing, nadiedani=missing"
    );
}

#[test]
fn classrooms_clones_are_their_users_and_the_template_is_no_attempt() {
    if !has("python3") {
        return;
    }
    let workspace = class_of(&[]);
    for (user, operator) in [("ana-e", '+'), ("beto", '*')] {
        let clone = format!("tp-suma-submissions/tp-suma-{user}");
        for file in [
            "README.md",
            ".git/HEAD",
            ".github/classroom/autograding.json",
            "data/1.txt",
            "docs/tp.pdf",
        ] {
            workspace.write(format!("{clone}/{file}"), "x");
        }
        workspace
            .write(
                format!("{clone}/solve.py"),
                format!("a, b = map(int, input().split())\nprint(a {operator} b)"),
            )
            .write(format!("{clone}/test_solve.py"), "import solve");
    }
    let outcome = workspace.json("grade tp-suma-submissions").exits(0);
    assert_eq!(
        (outcome.totals(), outcome.verdicts()),
        ("ana-e=100, beto=0".into(), "AC WA".into())
    );
}

#[test]
fn a_contest_export_says_whose_each_submission_is_and_for_what() {
    let workspace = class_of(&[]);
    workspace
        .write("class/teams.json", r#"[{"id": "t1", "name": "Owls"}, {"id": 2, "name": "Owls"}, {"id": "t3", "name": "Idle"}]"#)
        .write("class/problems.json", r#"[{"id": "7", "label": "A", "name": "Suma"}]"#)
        .write("class/contest.json", r#"{"duration": "5:00:00"}"#)
        .write("class/submissions.json", r#"[{"id": "1", "team_id": "t1", "problem_id": "7", "contest_time": "0:05:02.012"},
            {"id": "2", "team_id": 2, "problem_id": "suma", "contest_time": "5:00:01"}]"#)
        .archive("class/submissions/1/files.zip", &[("x.c", SUM_C)])
        .write("class/submissions/2/y.c", sum_if("a < 3"));
    let outcome = workspace.json("grade class").exits(0);
    assert_eq!(outcome.totals(), "Owls (t1)=100, Owls (2)=67, Idle=missing");
    assert!(
        outcome
            .findings("warning")
            .starts_with("submissions/2: it was sent outside")
    );
    std::fs::rename(
        workspace.path("class/submissions/2"),
        workspace.path("class/submissions/9"),
    )
    .unwrap();
    let outcome = workspace
        .json("grade class")
        .exits(1)
        .says("does not say whose it is")
        .says("does not hold its files");
    assert_eq!(outcome.totals(), "Owls (t1)=100, Idle=missing, Owls (2)=?");
}

#[test]
fn sections_of_any_depth_are_told_by_names_or_by_the_roster() {
    for (files, flags) in [
        (
            ["1A/Ana Ejemplo.c", "1A/Beto Prueba.c", "1B/Cata Falsa.c"],
            "--problem suma",
        ),
        (
            [
                "2026/Grupo A/Ana Ejemplo/suma.c",
                "2026/Grupo A/Beto Prueba/suma.c",
                "2025/Cata Falsa/suma.c",
            ],
            "",
        ),
        (
            [
                "1A/suma/Ana Ejemplo.c",
                "1A/suma/Beto Prueba.c",
                "1B/suma/Cata Falsa.c",
            ],
            "",
        ),
        (
            [
                "x/y/ana_ejemplo/suma.c",
                "x/Prueba, Beto_suma.c",
                "catafalsa/suma.c",
            ],
            "--roster names.txt",
        ),
    ] {
        let workspace = class_of(&files);
        workspace.write("names.txt", "Ana Ejemplo\nBeto Prueba\nCata Falsa\n");
        let outcome = workspace
            .json(&format!("grade class --feedback pages {flags}"))
            .exits(0);
        assert_eq!(
            outcome.totals(),
            "Ana Ejemplo=100, Cata Falsa=100, Beto Prueba=67",
            "{files:?}"
        );
        assert!(
            !workspace
                .read("pages/Ana Ejemplo.html")
                .to_lowercase()
                .contains("beto")
        );
    }
}

#[test]
fn what_may_be_one_persons_attempts_stays_so_with_a_warning_whose_flags_settle_it() {
    for files in [
        ["mon/ana.c", "mon/beto.c", "tue/cata.c"],
        ["mon/suma_ana.c", "mon/suma_beto.c", "tue/suma_cata.c"],
    ] {
        let workspace = class_of(&files);
        let outcome = workspace.json(GRADE).exits(0);
        assert_eq!(outcome.totals(), "mon=100, tue=100");
        assert!(
            outcome
                .findings("warning")
                .ends_with("add --section=mon, and if not, --one-person=mon\n")
        );
        for (flag, totals) in [
            ("--one-person=mon", "mon=100, tue=100"),
            ("--section=mon", "ana=100, tue=100, beto=67"),
        ] {
            let outcome = workspace.json(&format!("{GRADE} {flag}")).exits(0);
            assert_eq!(
                (&*outcome.totals(), &*outcome.findings("warning")),
                (totals, "")
            );
        }
        workspace
            .judge(&format!("{GRADE} --section wed"))
            .exits(2)
            .says("--section wed");
    }
    let workspace = class_of(&["all/mon/ana.c", "all/mon/beto.c", "all/tue/ana.c"]);
    let outcome = workspace
        .json(&format!("{GRADE} --section '*'"))
        .exits(0)
        .says("graded as 2 people");
    assert_eq!(outcome.totals(), "ana (mon)=100, ana (tue)=100, beto=67");
}

#[test]
fn environments_and_build_folders_are_no_attempts_and_a_readme_is_a_note() {
    let workspace = class_of(&["ana/suma/main.c", "cata/suma/build/main.c"]);
    let litter = [
        "venv/pyvenv.cfg",
        "venv/lib/x.c",
        "venv/bin/activate_this.py",
        "node_modules/a/b.js",
        "build/gen.c",
        "cmake-build-debug/id.c",
        "README.md",
        "Makefile",
        "main.o",
        "main.c.bak",
    ];
    for file in litter {
        workspace.write(format!("class/ana/suma/{file}"), "?");
    }
    let zipped = [
        ("suma.c", &*sum_if("a < 3")),
        (".venv/bin/python", "-> /usr/bin/python3"),
        ("env/pyvenv.cfg", ""),
        ("env/lib/site-packages/x.c", "?"),
    ];
    workspace
        .archive("class/beto.zip", &zipped)
        .write("class/README.txt", "");
    let outcome = workspace.json("grade class").exits(0);
    assert_eq!(
        (outcome.totals(), outcome.verdicts()),
        ("ana=100, cata=100, beto=67".into(), "AC WA AC".into())
    );
    assert!(
        outcome.findings("note").contains("ana/suma/README.md")
            && outcome.findings("warning").is_empty()
    );
}

#[test]
fn a_helper_need_not_be_named_after_the_problem() {
    if !has("python3") {
        return;
    }
    let workspace = class_of(&["beto/suma.c"]);
    workspace
        .add_sum("resta")
        .write("class/ana/suma.py", MAIN_PY)
        .write("class/ana/resta.py", MAIN_PY)
        .write("class/ana/util.py", UTIL_PY);
    assert_eq!(
        workspace.json("grade class").exits(0).totals(),
        "ana=200, beto=67"
    );
}

#[test]
fn what_cannot_be_opened_gets_its_own_message_and_no_mark() {
    let workspace = class_of(&[
        "ana.c",
        "beto.rar",
        "cata/tp.ipynb",
        "dani.zip",
        "eva.tar.gz",
    ]);
    let outcome = workspace
        .json(GRADE)
        .exits(1)
        .says("beto.rar")
        .says("sent as a zip")
        .says("export its code")
        .says("not a readable zip");
    assert_eq!(outcome.totals(), "ana=100, beto=?, cata=?, dani=?, eva=?");
}

#[test]
fn pages_of_an_earlier_run_are_named() {
    let workspace = class_of(&["ana.c", "beto.c"]);
    let line = format!("{GRADE} --feedback pages --report pages/all.html");
    workspace
        .write("pages/mine.html", "mine")
        .judge(&line)
        .exits(0)
        .never_says("earlier run");
    std::fs::rename(
        workspace.path("class/beto.c"),
        workspace.path("class/cata.c"),
    )
    .unwrap();
    assert!(
        workspace
            .json(&line)
            .exits(0)
            .findings("warning")
            .ends_with("hand them out: beto.html\n")
    );
}

#[test]
fn sources_that_differ_only_in_spacing_and_comments_get_a_note_for_the_teacher_alone() {
    let workspace = class_of(&["ana.c", "beto.c"]);
    workspace.write(
        "class/cata.c",
        format!("// mine\r\n{}", SUM_C.replace("; ", ";\r\n\t/* x */")),
    );
    let outcome = workspace
        .json(&format!("{GRADE} --feedback pages"))
        .exits(0);
    assert_eq!(outcome.totals(), "ana=100, cata=100, beto=67");
    assert_eq!(
        outcome.findings("note"),
        "ana.c: but for spacing and comments it is the same as cata.c\n"
    );
    assert!(!workspace.read("pages/ana.html").contains("cata.c"));
}

#[test]
fn a_dry_run_shows_the_plan_and_every_doubt_and_writes_nothing() {
    let workspace = class_of(&["ana/suma.c", "beto/sumo.c", "cata/suma.go"]);
    workspace
        .write("judge.toml", "[languages.go]\ntool = ['no-such-go']")
        .write("names.txt", "ana\nbeto\ncata\ndani");
    let line = "grade class --dry-run --roster names.txt --gradebook g.csv --report r.csv --feedback pages";
    workspace
        .judge(line)
        .exits(1)
        .says("suma         3     100")
        .says("ana/suma.c")
        .says("did you mean `suma`")
        .says("no-such-go");
    let plan = workspace.json(line).report();
    assert_eq!(
        column(&plan["contestants"], "contestant"),
        "ana beto cata dani"
    );
    assert_eq!(plan["contestants"][0]["submissions"][0]["language"], "c");
    assert!(
        ["g.csv", "r.csv", "pages"]
            .iter()
            .all(|file| !workspace.path(file).exists())
    );
    assert_eq!(
        std::fs::read_dir(workspace.cache.path()).unwrap().count(),
        0
    );
}

#[test]
fn names_that_only_look_like_a_platforms_merge_and_rename_nobody() {
    for (files, totals) in [
        (
            &["ana_2024_1001_a.c", "beto_2024_1002_a.c"][..],
            "ana=100, beto=67",
        ),
        (&["ana_12_03_a.c", "beto_12_03_a.c"], "ana=100, beto=67"),
        (
            &["ana_11_901_a.c", "beto_12_902_a.c", "cata_7_903_a.c"],
            "ana=100, cata=100, beto=67",
        ),
        (
            &["ana/a_10_15_v1.c", "ana/b_10_15_v1.c", "beto/a.c"],
            "ana=100, beto=67",
        ),
        (
            &["ana/suma/my_a_v_2026-03-01-10-00-00_a.c", "beto/a.c"],
            "ana=100, beto=67",
        ),
        (
            &[
                "ana/suma.c",
                "ana/old/Cata_101_assignsubmission_file/a.c",
                "beto/a.c",
            ],
            "ana=100, beto=67",
        ),
    ] {
        assert_eq!(
            class_of(files).json(GRADE).exits(0).totals(),
            totals,
            "{files:?}"
        );
    }
}

#[test]
fn namesakes_in_two_groups_of_one_assignment_are_two_people() {
    let workspace = class_of(&[
        "P-Tarea-G1-5/Ana_101_assignsubmission_file/suma.c",
        "P-Tarea-G2-5/Ana_107_assignsubmission_file/otra.c",
    ]);
    let totals = workspace
        .add_sum("otra")
        .json("grade class")
        .exits(0)
        .totals();
    assert_eq!(totals, "Ana (101)=100, Ana (107)=100");
}

#[test]
fn inner_folders_that_may_be_people_are_warned_of_whatever_their_problems() {
    for files in [
        [
            "Lunes/Ana Ejemplo/suma.c",
            "Lunes/Beto Prueba/otra.c",
            "cata/suma.c",
        ],
        ["Lunes/01/suma.c", "Lunes/02/suma.c", "cata/suma.c"],
    ] {
        let workspace = class_of(&files);
        let warnings = workspace
            .add_sum("otra")
            .json("grade class --dry-run")
            .findings("warning");
        assert!(warnings.contains("--section=Lunes"), "{warnings}");
    }
}

#[test]
fn a_start_that_is_passed_over_as_build_output_is_warned_of() {
    let workspace = class_of(&["ana/suma/out/main.c", "ana/suma/setup.c", "beto/suma.c"]);
    let warnings = workspace.json("grade class --dry-run").findings("warning");
    assert!(
        warnings.starts_with("ana/suma/out/main.c: passed over"),
        "{warnings}"
    );
}

#[test]
fn ordinary_hand_ins_raise_no_alarm() {
    let moodle = "Ana Ejemplo_101_assignsubmission_file";
    let wrappers = "gradlew gradlew.bat build.gradle.kts gradle/wrapper/gradle-wrapper.jar \
        gradle/wrapper/gradle-wrapper.properties mvnw mvnw.cmd .mvn/wrapper/maven-wrapper.properties \
        docs/make.bat scripts/build_docker.sh install-tools.sh \
        docs/html/doxygen.css docs/html/menu.js suma.c";
    let workspace = class_of(&[]);
    for file in wrappers.split(' ') {
        workspace.write(format!("class/{moodle}/{file}"), SUM_C);
    }
    let page = "<!DOCTYPE html><html><head><meta charset=\"UTF-8\"></head><body><p>&nbsp;<br></p></body></html>";
    workspace.write(
        "class/Ana Ejemplo_101_assignsubmission_onlinetext/onlinetext.html",
        page,
    );
    assert_eq!(workspace.json(GRADE).exits(0).findings("warning"), "");

    for files in [
        &[
            "ana/000/suma.c",
            "ana/003/suma.c",
            "cata/1/suma.c",
            "cata/2/suma.c",
        ][..],
        &["ana/suma/001.c", "ana/suma/002.c", "cata/suma.c"],
        &[
            "ana/Makefile",
            "ana/client/cli.c",
            "ana/server/daemon.c",
            "cata/suma.c",
        ],
    ] {
        let outcome = class_of(files).json(&format!("{GRADE} --dry-run")).exits(0);
        assert_eq!(outcome.findings("warning"), "", "{files:?}");
    }
}

#[test]
fn a_students_own_name_is_no_problems_name() {
    let workspace = class_of(&[
        "Max Heron_101_assignsubmission_file/Max_Heron_suma.c",
        "B Newt_102_assignsubmission_file/B_Newt_max.c",
        "Max Stoat_103_assignsubmission_file/max.c",
        "Max Vole_104_assignsubmission_file/Max_Vole_max.c",
    ]);
    let plan = workspace
        .add_sum("max")
        .add_sum("b")
        .json("grade class --dry-run")
        .exits(0)
        .report();
    let contestants = plan["contestants"].as_array().unwrap().iter();
    let problems = contestants.map(|contestant| column(&contestant["submissions"], "problem"));
    assert_eq!(Vec::from_iter(problems), ["max", "suma", "max", "max"]);
}
