//! `grade` holds its guesses against the results, and says how to settle each doubt.

use crate::class_of;
use crate::common::{SUM_C, Workspace, has, sum_if};

const FILL: &str = "grade class --roster r.csv --gradebook g.csv";
const NAMES: [&str; 3] = ["Ana", "Cata", "Dani"];
const BLANK: &str = "int main() { /* Your code here. */ }";

/// Moodle's download `title` and its worksheet. Each file is the index of its owner, and its name.
fn on_moodle(title: &str, files: &[(usize, &str)]) -> Workspace {
    let workspace = class_of(&[]);
    let mut sheet = "Identifier,Full name,Status,Grade,Maximum grade,Open,Changed\n".to_owned();
    for (id, name) in NAMES.iter().enumerate() {
        sheet += &format!("Participant {id},{name},Submitted,,10.00,Yes,-\n");
    }
    for (id, file) in files {
        workspace.write(
            format!(
                "class/{title}/{}_{id}_assignsubmission_file/{file}",
                NAMES[*id]
            ),
            SUM_C,
        );
    }
    workspace.write("r.csv", sheet);
    workspace
}

fn grades(workspace: &Workspace) -> String {
    let sheet = workspace.read("g.csv");
    Vec::from_iter(
        sheet
            .lines()
            .skip(1)
            .filter_map(|row| row.split(',').nth(3)),
    )
    .join(" ")
}

/// Classroom's clones, in which everybody has the `common` files besides their own.
fn clones(common: &[(&str, &str)], own: &[(&str, &str, &str)]) -> Workspace {
    let workspace = class_of(&[]);
    for (path, text) in common {
        workspace.write(format!("template/{path}"), text);
        for name in NAMES {
            workspace.write(format!("suma-submissions/suma-{name}/{path}"), text);
        }
    }
    for (name, path, text) in own {
        workspace.write(format!("suma-submissions/suma-{name}/{path}"), text);
    }
    workspace
}

#[test]
fn one_stray_file_does_not_halve_a_class_in_silence() {
    let workspace = on_moodle(
        "CS-Week 2-5",
        &[(0, "suma.c"), (1, "suma.c"), (2, "suma.c"), (2, "old.c")],
    );
    workspace.add_sum("old").add_sum("next");
    for line in [FILL, "grade class", "grade class --dry-run"] {
        let warnings = workspace.json(line).exits(0).findings("warning");
        assert!(
            warnings.contains("old: only 1 of 3 handed this in") && warnings.contains("--problem"),
            "{warnings}"
        );
    }
    for (flags, marks) in [
        ("--problem suma", "10.00 10.00 10.00"),
        ("--problem suma --problem old", "5.00 5.00 10.00"),
    ] {
        let outcome = workspace.json(&format!("{FILL} {flags}")).exits(0);
        assert_eq!(
            (&*grades(&workspace), &*outcome.findings("warning")),
            (marks, "")
        );
    }
}

#[test]
fn a_downloads_name_is_held_against_the_names_of_its_files() {
    let files = [0, 1, 2].map(|id| (id, "suma.c"));
    for (title, marks, warns) in [
        ("PROG1-Week 2-5", "10.00 10.00 10.00", false),
        ("CS-Prog1-5", "0.00 0.00 0.00", true),
    ] {
        let workspace = on_moodle(title, &files);
        workspace
            .write("problems/prog1/1.in", "1 1")
            .write("problems/prog1/1.out", "other");
        let warnings = workspace.json(FILL).exits(0).findings("warning");
        assert_eq!(grades(&workspace), marks);
        assert_eq!(
            warnings.contains("most files in it are named after suma"),
            warns,
            "{warnings}"
        );
        assert_eq!(warnings.is_empty(), !warns);
    }
}

#[test]
fn a_failure_that_most_share_is_warned_of_and_counted_at_the_end() {
    let prompting = SUM_C.replace("if (", "printf(\"Two numbers: \"); if (");
    let workspace = clones(
        &[],
        &[
            ("Ana", "a.c", &prompting),
            ("Cata", "b.c", &prompting),
            ("Dani", "c.c", SUM_C),
        ],
    );
    workspace
        .judge("grade suma-submissions")
        .exits(0)
        .says("warning: suma: 2 of 3 fail alike: \"the output is right but for a prompt")
        .says("suma: 1 AC, 2 WA\n  2 × the output is right but for a prompt");
    for (last, warning) in [
        (sum_if("0"), "none of the 2 who handed it in scores"),
        (sum_if("a < 2"), ""),
    ] {
        let workspace = clones(&[], &[("Ana", "a.c", "?"), ("Cata", "b.c", &last)]);
        let warnings = workspace
            .json("grade suma-submissions")
            .exits(0)
            .findings("warning");
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{warnings}"
        );
    }
}

#[test]
fn a_missing_library_is_named_and_a_second_scanner_is_explained() {
    if !has("python3") || !has("javac") {
        return;
    }
    let scanners = "import java.util.Scanner; public class Main { static int read() { return new Scanner(System.in).nextInt(); } public static void main(String[] x) { System.out.println(read() + read()); } }";
    let own = [
        ("Ana", "a.py", "import absent_library"),
        ("Beto", "b.c", "#include <absent.h>"),
        ("Cata", "Main.java", scanners),
        ("Dani", "d.c", SUM_C),
    ];
    clones(&[], &own)
        .judge("grade suma-submissions")
        .exits(0)
        .says("Ana: it needs `absent_library`")
        .says("Beto: it needs `absent.h`")
        .says("1 × it may make a second `Scanner`");
}

#[test]
fn a_mark_from_the_template_is_warned_of_and_the_flag_settles_it() {
    let common = [("example/solution.c", SUM_C), ("main.c", BLANK)];
    let workspace = clones(
        &common,
        &[
            ("Ana", "main.c", &sum_if("a < 3")),
            ("Cata", "main.c", &sum_if("a > 0")),
        ],
    );
    let warnings = workspace
        .json("grade suma-submissions")
        .exits(0)
        .findings("warning");
    assert!(
        warnings.contains("it gives the mark of Ana, Dani;") && warnings.contains("--starter"),
        "{warnings}"
    );
    // An editor's line endings are no change.
    workspace
        .write("template/main.c", format!("{BLANK}\r\n"))
        .zip("template", "template.zip");
    for starter in ["template", "template.zip"] {
        let outcome = workspace
            .json(&format!("grade suma-submissions --starter {starter}"))
            .exits(0);
        assert_eq!(
            (&*outcome.totals(), &*outcome.findings("warning")),
            ("Cata=100, Ana=67, Dani=missing", "")
        );
    }
    workspace
        .judge("grade suma-submissions --starter absent")
        .exits(2)
        .says("absent");
}

#[test]
fn an_untouched_template_that_earns_some_points_is_warned_of() {
    let outcome = clones(&[("main.c", &sum_if("a < 3"))], &[]).json("grade suma-submissions");
    let warnings = outcome.findings("warning");
    assert!(
        warnings.contains("the mark of Ana, Cata, Dani;"),
        "{warnings}"
    );
}

#[test]
fn a_starters_main_still_runs_the_students_own_code() {
    let main = format!(
        "long add(long, long);\n{}",
        SUM_C.replace("a + b", "add(a, b)")
    );
    let add = |body: &str| format!("long add(long a, long b) {{ return {body}; }}");
    let workspace = clones(
        &[("main.c", &main), ("calc.c", &add("0"))],
        &[("Ana", "calc.c", &add("a + b"))],
    );
    let outcome = workspace
        .json("grade suma-submissions --starter template")
        .exits(0);
    assert_eq!(outcome.totals(), "Ana=100, Cata=missing, Dani=missing");
    std::fs::remove_file(workspace.path("suma-submissions/suma-Ana/main.c")).unwrap();
    workspace
        .judge("grade suma-submissions --starter template")
        .says("handed in without the starter's main.c");
}

#[test]
fn work_that_was_passed_over_leaves_no_mark() {
    let common = [("main.c", BLANK), ("tests/check.c", SUM_C)];
    let own = [
        ("Ana", "answer.txt", SUM_C),
        ("Cata", "tests/suma.c", SUM_C),
        ("Dani", "notes.txt", "I had no time."),
    ];
    let workspace = clones(&common, &own);
    for (flags, totals) in [
        ("", "Cata=100, Dani=0, Ana=?"),
        ("--starter template", "Cata=100, Dani=missing, Ana=?"),
    ] {
        let outcome = workspace
            .json(&format!("grade suma-submissions {flags}"))
            .exits(0);
        assert_eq!(outcome.totals(), totals);
        let warnings = outcome.findings("warning");
        assert!(
            warnings.starts_with("suma-Ana/answer.txt: this looks like the work")
                && warnings.lines().count() == 1,
            "{warnings}"
        );
    }

    let workspace = on_moodle(
        "CS-Suma-5",
        &[(0, "suma.ipynb"), (1, "suma.ipynb"), (1, "a.c"), (2, "a.c")],
    );
    workspace
        .write("class/CS-Suma-5/Ana_0_assignsubmission_file/calc.c", BLANK)
        .judge(FILL)
        .exits(1);
    assert_eq!(grades(&workspace), " 10.00 10.00");
}
