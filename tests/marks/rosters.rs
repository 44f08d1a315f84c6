//! Rosters, and marks that go back where they came from.

use crate::class_of;
use crate::common::{SUM_C, Workspace, column, has};

const FILL: &str = "grade class --problem suma --roster r.csv --gradebook g.csv";
/// `{1}` and `{2}` stand for Ana's and Beto's grades.
const WORKSHEET: &str = "Identificador,\"Nombre completo\",Estado,Grupo,Calificación,\"Calificación máxima\",\"La calificación puede ser cambiada\",\"Última modificación (calificación)\",Comentarios\r\n\
    \"Participante 101\",\"Ana Ejemplo\",Enviado,Búhos,{1},\"10,00\",Sí,-,\"dos\r\nlíneas\"\r\n\
    \"Participante 102\",\"Beto Prueba\",Enviado,Búhos,{2},\"10,00\",Sí,-,\r\n\
    \"Participante 103\",\"Ana Ejemplo\",\"Sin entrega\",Grillos,\"4,00\",\"10,00\",Sí,-,\r\n";

fn with_grades(sheet: &str, first: &str, second: &str) -> String {
    sheet.replace("{1}", first).replace("{2}", second)
}

fn on_moodle() -> Workspace {
    let workspace = class_of(&[
        "Ana Ejemplo_101_assignsubmission_file/a.c",
        "Beto Prueba_102_assignsubmission_file/a.c",
    ]);
    workspace.write("r.csv", with_grades(WORKSHEET, "", ""));
    workspace
}

#[test]
fn moodles_worksheet_comes_back_with_its_grades_and_every_other_byte() {
    let workspace = on_moodle();
    let savings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    let semicolons = WORKSHEET.replace(',', ";").replace(";00", ",00");
    let points = WORKSHEET
        .replace(",00", ".00")
        .replace("Participante ", "Osallistuja");
    for (sheet, grades) in [
        (WORKSHEET, ["\"10,00\"", "\"6,67\""]),
        (&semicolons, ["10,00", "6,67"]),
        (&points, ["10.00", "6.67"]),
    ] {
        for saved in savings {
            let outcome = workspace
                .write("r.csv", saved(&with_grades(sheet, "", "")))
                .json(FILL)
                .exits(0);
            assert_eq!(
                outcome.totals(),
                "Ana Ejemplo (101)=100, Beto Prueba=67, Ana Ejemplo (103)=missing"
            );
            assert_eq!(
                std::fs::read(workspace.path("g.csv")).unwrap(),
                saved(&with_grades(sheet, grades[0], grades[1]))
            );
        }
    }
}

#[test]
fn a_moodle_zip_for_the_bundled_problems_fills_the_worksheet_in_one_command() {
    if !has("g++") {
        return;
    }
    let workspace = Workspace::new();
    workspace
        .write("judge.toml", "")
        .copy("problems", "problems")
        .copy("testdata", "testdata");
    for (who, problem, source) in [
        ("Ana Ejemplo_101", "akcija", "partition"),
        ("Ana Ejemplo_101", "calcetines", "dijkstra"),
        ("Ana Ejemplo_101", "decathlon", "push_forward"),
        ("Ana Ejemplo_101", "zapallos", "merge_halves"),
        ("Beto Prueba_102", "zapallos", "merge_halves"),
    ] {
        let text = workspace.read(format!(
            "problems/{problem}/submissions/accepted/{source}.cpp"
        ));
        workspace.write(format!("d/{who}_assignsubmission_file/{problem}.cpp"), text);
    }
    workspace
        .zip("d", "PROG1-Contest-501.zip")
        .write("r.csv", with_grades(WORKSHEET, "", ""));
    let outcome = workspace
        .json("grade PROG1-Contest-501.zip --roster r.csv --gradebook r.csv")
        .exits(0);
    assert_eq!(outcome.findings("warning"), "");
    assert_eq!(
        workspace.read("r.csv"),
        with_grades(WORKSHEET, "\"10,00\"", "\"2,44\"")
    );
}

#[test]
fn a_judge_error_leaves_its_cell_and_a_stranger_is_reported() {
    let workspace = on_moodle();
    workspace
        .write("judge.toml", "[languages.go]\ntool = ['no-such-go']")
        .write("class/Beto Prueba_102_assignsubmission_file/b.go", "")
        .write("r.csv", with_grades(WORKSHEET, "3", "5"));
    workspace
        .judge(FILL)
        .exits(3)
        .says("no mark is written for Beto Prueba")
        .says("is replaced, for Ana Ejemplo");
    assert_eq!(
        workspace.read("g.csv"),
        with_grades(WORKSHEET, "\"10,00\"", "5")
    );

    let workspace = on_moodle();
    workspace.write("class/Ana Ejemplo_999_assignsubmission_file/a.c", SUM_C);
    let errors = workspace.json(FILL).exits(1).findings("error");
    assert!(
        errors.starts_with(
            "Ana Ejemplo (999): graded, but the roster has that name only with another id"
        ),
        "{errors}"
    );
    assert_eq!(
        workspace.read("g.csv"),
        with_grades(WORKSHEET, "\"10,00\"", "\"6,67\"")
    );
}

#[test]
fn a_teams_mark_goes_to_its_members_and_its_page_keeps_the_id_that_moodle_looks_up() {
    let workspace = class_of(&["Búhos_103_assignsubmission_file/a.c"]);
    let outcome = workspace
        .write("r.csv", with_grades(WORKSHEET, "", ""))
        .json(&format!("{FILL} --feedback f.zip"))
        .exits(0);
    assert_eq!(outcome.totals(), "Búhos=100, Ana Ejemplo=missing");
    assert_eq!(
        workspace.read("g.csv"),
        with_grades(WORKSHEET, "\"10,00\"", "\"10,00\"")
    );
    assert_eq!(
        Vec::from_iter(workspace.members("f.zip").into_keys()),
        ["Búhos_103_assignsubmission_file_feedback.html"]
    );
}

#[test]
fn feedback_for_a_moodle_class_comes_with_a_zip_to_upload() {
    let workspace = on_moodle();
    workspace
        .judge("grade class --problem suma --feedback pages")
        .exits(0)
        .says("pages/moodle-feedback.zip");
    let members = workspace.members("pages/moodle-feedback.zip");
    assert_eq!(
        members["Beto Prueba_102_assignsubmission_file_feedback.html"],
        workspace.read("pages/Beto Prueba.html")
    );
    assert_eq!(members.len(), 2);
}

#[test]
fn canvas_gets_the_column_that_is_named_after_the_problem_or_by_the_flag() {
    let export = "Student,ID,SIS Login ID,Section,Quiz (7),TP Suma (8),Final Score\n\
        \x20   Points Possible,,,,5.00,20.00,(read only)\n\
        \"Ejemplo, Ana\",11,aejemplo,1A,4.00,{1},80\n\"Prueba, Beto\",12,bprueba,1A,,{2},\n\"Falsa, Cata\",13,cfalsa,1A,,EX,\n";
    let workspace = class_of(&[
        "casadaana_11_901_a.c",
        "pruebabeto_12_902_a.c",
        "falsacata_13_903_a.c",
    ]);
    let outcome = workspace
        .write("r.csv", with_grades(export, "", ""))
        .json(FILL)
        .exits(0)
        .says("excused");
    assert_eq!(
        column(&outcome.report()["scoreboard"]["standings"], "id"),
        "11 13 12"
    );
    assert_eq!(
        workspace.read("g.csv"),
        with_grades(export, "20.00", "13.33")
    );
    let export = export.replace("TP Suma", "Homework");
    workspace
        .write("r.csv", with_grades(&export, "", ""))
        .judge(FILL)
        .exits(2)
        .says("Quiz (7), Homework (8) with --column");
    workspace
        .judge(&format!("{FILL} --column homework --scale 10"))
        .exits(0)
        .says("its own maximum is 20");
    assert_eq!(
        workspace.read("g.csv"),
        with_grades(&export, "10.00", "6.67")
    );
}

#[test]
fn a_plain_list_matches_by_id_or_by_name_and_gains_a_column() {
    let workspace = class_of(&["20231.c", "PRUEBA beto.c"]);
    for (list, filled) in [
        (
            "Ana Ejemplo,20231\nBetó Prueba,20232\nCata Falsa,20233\n",
            "Ana Ejemplo,20231,10\nBetó Prueba,20232,6.67\nCata Falsa,20233\n",
        ),
        (
            "Legajo;Apellido;Nombre\r\n20231;Ejemplo;Ana\r\n20232;Prueba;Beto",
            "Legajo;Apellido;Nombre;mark\r\n20231;Ejemplo;Ana;10\r\n20232;Prueba;Beto;6,67",
        ),
        (
            "nota,name,email\n,Ana,20231@example.org\n,Beto Prueba,\n",
            "nota,name,email\n10,Ana,20231@example.org\n6.67,Beto Prueba,\n",
        ),
    ] {
        workspace
            .write("r.csv", list)
            .judge(&format!("{FILL} --scale 10"))
            .exits(0);
        assert_eq!(workspace.read("g.csv"), filled);
    }
    workspace
        .write("r.csv", "Beto Prueba\nBeto Prueba\n")
        .judge(FILL)
        .exits(1)
        .says("several on the roster match")
        .says("20231: graded, but nobody");
    assert_eq!(workspace.read("g.csv"), "Beto Prueba\nBeto Prueba\n");
}

#[test]
fn a_roster_that_cannot_take_marks_is_refused_before_judging() {
    let workspace = on_moodle();
    workspace
        .judge(&format!("{FILL} --report r.csv"))
        .exits(2)
        .says("would replace this");
    workspace
        .write(
            "r.csv",
            with_grades(WORKSHEET, "", "").replace("10,00", "mal bien"),
        )
        .judge(FILL)
        .exits(2)
        .says("scale of words");
    workspace
        .archive("r.csv", &[("xl/workbook.xml", "")])
        .judge(FILL)
        .exits(2)
        .says("save this one as CSV");
    workspace
        .write("r.csv", "\n")
        .judge(FILL)
        .exits(2)
        .says("there is nobody in it");
    assert!(!workspace.path("g.csv").exists());
}

#[test]
fn a_workbook_has_scaled_marks_as_numbers_and_names_as_text() {
    let workspace = class_of(&["=1+1.c", "007 beto.c"]);
    let report = workspace
        .json("grade class --problem suma --scale 7.5 --report m.xlsx")
        .exits(0)
        .report();
    assert_eq!(
        column(&report["scoreboard"]["standings"], "total"),
        "7.5 5.0"
    );
    let parts = workspace.members("m.xlsx");
    let (sheet, strings) = (
        &parts["xl/worksheets/sheet1.xml"],
        &parts["xl/sharedStrings.xml"],
    );
    assert!(
        sheet.contains("<c r=\"D2\"><v>7.5</v></c>")
            && sheet.contains("<c r=\"B2\" t=\"s\">")
            && !sheet.contains("<f>"),
        "{sheet}"
    );
    assert!(strings.contains("<t>=1+1</t>") && strings.contains("<t>007 beto</t>"));
}

#[test]
fn a_platforms_number_never_overrules_a_name() {
    let workspace = on_moodle();
    workspace
        .write("r.csv", "id,name\n102,Ana Ejemplo\n101,Beto Prueba\n")
        .judge(FILL)
        .exits(0);
    assert_eq!(
        workspace.read("g.csv"),
        "id,name,mark\n102,Ana Ejemplo,100\n101,Beto Prueba,66.67\n"
    );

    let sheet = with_grades(WORKSHEET, "", "");
    for who in ["Ana Ejemplo_102", "Equipo A_101"] {
        let workspace = class_of(&[&format!("{who}_assignsubmission_file/a.c")]);
        workspace
            .write("r.csv", &sheet)
            .judge(FILL)
            .exits(1)
            .says("graded, but");
        assert_eq!(workspace.read("g.csv"), sheet);
    }
}

#[test]
fn a_roster_never_joins_two_folders_but_tells_them_apart_where_it_can() {
    for (folders, roster, code, filled) in [
        (["Beto Peña", "Beto Pena"], "Beto Peña\n", 1, "Beto Peña\n"),
        (
            ["Ana Peña", "Ana Pena"],
            "Ana Peña\nAna Pena\n",
            0,
            "Ana Peña,100\nAna Pena,100\n",
        ),
        (
            ["ana", "beto"],
            "name,login\nAna,beto\nAna Ejemplo,ana\n",
            1,
            "name,login,mark\nAna,beto,66.67\nAna Ejemplo,ana,\n",
        ),
        (
            ["007123", "007124"],
            "id,name\n7123,Ana\n7124,Cata\n",
            0,
            "id,name,mark\n7123,Ana,100\n7124,Cata,100\n",
        ),
        (
            ["Ana", "Cata"],
            "name,note\nAna,more time\nCata,\n",
            0,
            "name,note,mark\nAna,more time,100\nCata,,100\n",
        ),
        (
            ["Ana", "Cata"],
            "Student,ID,Section,Grade\nAna,A1,S,\nCata,A2,S,\n",
            0,
            "Student,ID,Section,Grade\nAna,A1,S,100\nCata,A2,S,100\n",
        ),
    ] {
        let workspace = class_of(&[
            &format!("{}/a.c", folders[0]),
            &format!("{}/a.c", folders[1]),
        ]);
        workspace.write("r.csv", roster).judge(FILL).exits(code);
        assert_eq!(workspace.read("g.csv"), filled);
    }
}

#[test]
fn a_worksheet_takes_the_marks_of_its_own_assignment() {
    let fill = "grade class --roster r.csv --gradebook g.csv";
    for (files, warns, grade) in [
        (
            &["P-Suma-5/Ana Ejemplo_101_assignsubmission_file/a.c"][..],
            false,
            "10,00",
        ),
        (
            &[
                "P-T1-5/Ana Ejemplo_101_assignsubmission_file/suma.c",
                "P-T2-6/Ana Ejemplo_201_assignsubmission_file/otra.c",
            ],
            false,
            "10,00",
        ),
        (
            &["P-T1-5/Ana Ejemplo_101_assignsubmission_file/suma.c"],
            true,
            "5,00",
        ),
    ] {
        let workspace = class_of(files);
        workspace
            .add_sum("otra")
            .write("r.csv", with_grades(WORKSHEET, "-", ""));
        let warnings = workspace.json(fill).exits(0).findings("warning");
        assert_eq!(
            warnings.starts_with("otra: nobody handed this in"),
            warns,
            "{warnings}"
        );
        assert_eq!(
            workspace.read("g.csv"),
            with_grades(WORKSHEET, &format!("\"{grade}\""), "")
        );
    }
}

#[test]
fn teams_whose_numbers_differ_only_by_a_dot_are_not_mixed_up() {
    let workspace = class_of(&["G 11_7_assignsubmission_file/a.c"]);
    let sheet = WORKSHEET
        .replace("Búhos,{1}", "G 11,{1}")
        .replace("Búhos,{2}", "G 1.1,{2}");
    workspace
        .write("r.csv", with_grades(&sheet, "", ""))
        .judge(FILL)
        .exits(0);
    assert_eq!(
        workspace.read("g.csv"),
        with_grades(&sheet, "\"10,00\"", "")
    );
}

#[test]
fn a_lists_columns_are_known_by_their_values_in_any_language_and_code_page() {
    let workspace = class_of(&["2026001/a.c"]);
    for (heading, names, code_page) in [
        ("姓名,学号,成绩", ["学生甲", "学生乙"], encoding_rs::GBK),
        (
            "이름,학번,성적",
            ["학생 하나", "학생 둘"],
            encoding_rs::EUC_KR,
        ),
        (
            "Студент,Зачётка,Балл",
            ["Цапля Студент", "Хорёк Студент"],
            encoding_rs::WINDOWS_1251,
        ),
        (
            "Uczeń,Album,Wynik",
            ["Paweł Dąbrowski", "Łukasz Żółć"],
            encoding_rs::WINDOWS_1250,
        ),
        (
            "Žák,Číslo,Známka",
            ["Tomáš Dvořák", "Šárka Němcová"],
            encoding_rs::ISO_8859_2,
        ),
        (
            "Opiskelija,Numero,Arvosana",
            ["Oppilas Yökkö", "Oppilas Kärppä"],
            encoding_rs::WINDOWS_1252,
        ),
    ] {
        for encoding in [encoding_rs::UTF_8, code_page] {
            let saved = |mark: &str| {
                let text = format!(
                    "{heading}\r\n{},2026001,{mark}\r\n{},2026002,\r\n",
                    names[0], names[1]
                );
                encoding.encode(&text).0.into_owned()
            };
            let outcome = workspace.write("r.csv", saved("")).json(FILL).exits(0);
            assert_eq!(
                outcome.totals(),
                format!("{}=100, {}=missing", names[0], names[1])
            );
            assert_eq!(
                std::fs::read(workspace.path("g.csv")).unwrap(),
                saved("100"),
                "{heading}"
            );
        }
    }
}

#[test]
fn classrooms_roster_gives_the_teachers_name_and_every_row_gains_the_column() {
    let workspace = class_of(&["suma-submissions/suma-bird42/a.c"]);
    let roster = "identifier,github_username,github_id,name\n\"Heron, Student\",bird42,5001,xX Dragon Xx\n\"Stoat, Student\",,,\n";
    let outcome = workspace.write("r.csv", roster).json(FILL).exits(0);
    assert_eq!(
        outcome.totals(),
        "Heron, Student=100, Stoat, Student=missing"
    );
    assert_eq!(
        workspace.read("g.csv"),
        "identifier,github_username,github_id,name,mark\n\"Heron, Student\",bird42,5001,xX Dragon Xx,100\n\"Stoat, Student\",,,,\n"
    );
}

#[test]
fn the_worksheets_status_is_held_against_the_download() {
    for [submitted, late, draft, none] in [
        [
            "Submitted for grading",
            "9 days late",
            "Draft (not submitted)",
            "No submission",
        ],
        [
            "Enviado para calificar",
            "9 días después",
            "Borrador (no enviado)",
            "Sin entrega",
        ],
    ] {
        let workspace = class_of(
            &["A_1", "B_2", "C_3"]
                .map(|who| format!("{who}_assignsubmission_file/a.c"))
                .each_ref()
                .map(|file| &**file),
        );
        let statuses = [
            submitted,
            &format!("{submitted} - {late}"),
            draft,
            submitted,
            none,
        ];
        let rows = ('A'..).zip(1..).zip(statuses).map(|((name, id), status)| {
            format!("Participant {id},{name},{name}@example.org,{status},,10.00,Yes,-\n")
        });
        let sheet = format!(
            "Id,Name,Mail,State,Grade,Most,Open,Changed\n{}",
            String::from_iter(rows)
        );
        let outcome = workspace.write("r.csv", sheet).json(FILL).exits(0);
        assert_eq!(
            outcome.findings("warning"),
            format!(
                "r.csv: it says \"{submitted}\", but the download has nothing, for D; download all submissions again\n"
            )
        );
        let notes = outcome.findings("note");
        let noted = notes
            .lines()
            .filter_map(|line| Some(line.split_once(": the worksheet says")?.0));
        assert_eq!(Vec::from_iter(noted), ["B", "C"]);
    }
}

#[test]
fn a_groups_file_on_canvas_warns_that_it_marks_one_member() {
    let export = "Student,ID,SIS Login ID,Section,Suma (8)\n    Points Possible,,,,10.00\n\"Ejemplo, Ana\",11,a,1A,\n\"Falsa, Cata\",13,c,1A,\n";
    for (name, warns) in [("projectgroup1", true), ("ejemploana", false)] {
        let workspace = class_of(&[&format!("{name}_11_901_a.c")]);
        let warnings = workspace
            .write("r.csv", export)
            .json(FILL)
            .exits(0)
            .findings("warning");
        assert_eq!(warnings.contains("probably a group's"), warns, "{warnings}");
    }
}

#[test]
fn a_guess_about_a_column_never_costs_anybody_their_mark() {
    for (folder, roster) in [
        ("Heron Student", "Heron Student,repeats\nStoat Student,\n"),
        (
            "Heron Student",
            "Heron Student,guest\nStoat Student,2026002\n",
        ),
        (
            "Heron Student",
            "Uczeń;Miasto;Indeks\nHeron Student;Radom;2026001\nStoat Student;Kielce;2026002\n",
        ),
        (
            "101",
            "Name,ID,Locker\nHeron Student,101,102\nStoat Student,102,101\n",
        ),
        (
            "heron",
            "Name,Login,Partner\nHeron Student,heron,stoat\nStoat Student,stoat,heron\n",
        ),
        (
            "Heron Student",
            "Name;Prüfungsdatum\nHeron Student;\nStoat Student;\n",
        ),
    ] {
        let workspace = class_of(&[&format!("{folder}/a.c")]);
        workspace.write("r.csv", roster).json(FILL).exits(0);
        let filled = workspace.read("g.csv");
        let marked = Vec::from_iter(filled.lines().filter(|row| row.ends_with("100")));
        let own = roster.lines().find(|row| row.starts_with("Heron")).unwrap();
        assert!(
            matches!(marked[..], [row] if row.len() == own.len() + 4 && row.starts_with(own)),
            "{filled}"
        );
    }
}

#[test]
fn a_number_that_two_guessed_columns_give_to_different_people_marks_neither() {
    let roster = "Pupil,Seat,Roll\nHeron Student,102,101\nStoat Student,101,102\n";
    let workspace = class_of(&["101/a.c"]);
    let outcome = workspace.write("r.csv", roster).json(FILL).exits(1);
    assert!(!workspace.read("g.csv").contains("100"));
    assert!(
        outcome
            .findings("note")
            .contains("\"Pupil\" is taken for the headings")
    );
}

#[test]
fn a_name_matches_in_capitals_and_with_its_id_joined_to_it() {
    let workspace = class_of(&["Μαθητής Ένας/a.c", "2026002学生乙/a.c"]);
    workspace.write("r.csv", "id,name\n2026001,ΕΝΑΣ ΜΑΘΗΤΗΣ\n2026002,学生乙\n");
    let outcome = workspace.json(FILL).exits(0);
    assert_eq!(outcome.totals(), "ΕΝΑΣ ΜΑΘΗΤΗΣ=100, 学生乙=100");
}
