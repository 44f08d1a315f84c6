//! A project that builds for its author builds here.

use crate::class_of;
use crate::common::{SUM_C, Workspace, column, has};

const GRADE: &str = "grade class --problem suma";
const MAIN_C: &str = "#include <stdio.h>\nint main() { int a, b; scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", add(a, b)); }";
const HEADER: &str = "int add(int, int);";
const ADD_C: &str = "int add(int a, int b) { return a + b; }";
const MAIN_PY: &str = "print(add(*map(int, input().split())))";
const ADD_PY: &str = "def add(a, b): return a + b";

/// A contestant's name, and the paths and texts of their files.
type Project<'a> = (&'a str, &'a [(&'a str, &'a str)]);

fn class_with(projects: &[Project]) -> Workspace {
    let workspace = class_of(&[]);
    for (name, files) in projects {
        for (path, text) in *files {
            workspace.write(format!("class/suma-submissions/suma-{name}/{path}"), text);
        }
    }
    workspace
}

#[track_caller]
fn all_get_full_marks(projects: &[Project]) {
    let outcome = class_with(projects).json(GRADE).exits(0);
    let totals = outcome.totals();
    let full = totals.split(", ").filter(|total| total.ends_with("=100"));
    assert_eq!(full.count(), projects.len(), "{totals}\n{}", outcome.stdout);
    assert_eq!(outcome.findings("warning"), "");
}

/// `MAIN_C`, after a line that includes `header`.
fn including(header: &str) -> String {
    format!("#include {header}\n{MAIN_C}")
}

#[test]
fn c_projects_build_wherever_their_files_lie() {
    let plain = including("\"calc.h\"");
    let counting = format!("#include \"calc.h\"\n{ADD_C}");
    all_get_full_marks(&[
        (
            "flag",
            &[
                ("src/main.c", &including("<calc.h>")),
                ("src/calc.c", ADD_C),
                ("headers/calc.h", HEADER),
            ],
        ),
        (
            "case",
            &[
                ("main.c", &including("\"Lib\\Calc.h\"")),
                ("lib/calc.c", ADD_C),
                ("lib/calc.h", HEADER),
            ],
        ),
        (
            "included",
            &[("main.c", &including("\"calc.c\"")), ("calc.c", ADD_C)],
        ),
        (
            "global",
            &[
                ("main.c", &plain),
                ("calc.c", &counting),
                ("calc.h", &format!("int calls; {HEADER}")),
            ],
        ),
        (
            "copy",
            &[
                ("main.c", &plain),
                ("calc.c", ADD_C),
                ("calc_old.c", ADD_C),
                ("calc.h", HEADER),
            ],
        ),
        (
            "guarded",
            &[
                (
                    "main.c",
                    &format!("#ifdef ONE_FILE\n#include \"calc.c\"\n#endif\n{plain}"),
                ),
                (
                    "calc.c",
                    &format!("{ADD_C}\n#ifdef TEST\nint main() {{}}\n#endif"),
                ),
                ("calc.h", HEADER),
            ],
        ),
        (
            "debugging",
            &[
                (
                    "main.c",
                    &format!("#ifdef LOCAL\n#include \"debug.c\"\n#endif\n{ADD_C}\n{MAIN_C}"),
                ),
                ("debug.c", "void show(void) { fflush(stderr); }"),
            ],
        ),
        (
            "namesakes",
            &[
                ("main.c", &format!("{HEADER}\n{MAIN_C}")),
                ("a/util.c", "int same(int a) { return a; }"),
                (
                    "b/util.c",
                    "int same(int); int add(int a, int b) { return same(a) + b; }",
                ),
            ],
        ),
        (
            "backup",
            &[
                ("main.c", &plain),
                ("calc.h", HEADER),
                ("arithmetic.c", ADD_C),
                ("before/calc.c", &ADD_C.replace('+', "-")),
            ],
        ),
        (
            "stale",
            &[("main.c", &plain), ("calc.c", "?"), ("calc.h", ADD_C)],
        ),
        (
            "second",
            &[
                ("src/main.c", &format!("{HEADER}\n{MAIN_C}")),
                (
                    "lib/arithmetic.c",
                    &format!("int main(); void again() {{ main(); }} {ADD_C}"),
                ),
                ("lib/demo.c", "int main() { return 1; }"),
            ],
        ),
    ]);
}

#[test]
fn c_is_linked_with_cpp_in_either_way() {
    if !has("g++") {
        return;
    }
    let in_c_only =
        "#include <stdlib.h>\nint add(int a, int b) { int *new = malloc(4); return *new = a + b; }";
    let with_linkage = format!("extern \"C\" {{\n#include \"calc.h\"\n}}\n{MAIN_C}");
    let plain = including("\"calc.h\"");
    all_get_full_marks(&[
        (
            "gcc",
            &[
                ("main.cpp", &with_linkage),
                ("calc.c", in_c_only),
                ("calc.h", HEADER),
            ],
        ),
        (
            "gxx",
            &[("main.cpp", &plain), ("calc.c", ADD_C), ("calc.h", HEADER)],
        ),
        (
            "endings",
            &[("main.cpp", &plain), ("calc.cc", ADD_C), ("calc.h", HEADER)],
        ),
    ]);
}

#[test]
fn python_projects_start_as_their_authors_start_them() {
    if !has("python3") {
        return;
    }
    let after = |import: &str| format!("{import} import add\n{MAIN_PY}");
    all_get_full_marks(&[
        (
            "guarded",
            &[
                (
                    "setup.py",
                    "entry_points = {'console_scripts': ['suma=cli:main']}",
                ),
                (
                    "cli.py",
                    &format!(
                        "{ADD_PY}\ndef run(): {MAIN_PY}\ndef main(): run()\nif __name__ == '__main__': run()"
                    ),
                ),
            ],
        ),
        (
            "command",
            &[
                ("pyproject.toml", "[project.scripts]\nsuma = 'app.cli:run'"),
                (
                    "src/app/cli.py",
                    &format!("from app.calc import add\nlen(__name__)\ndef run():\n    {MAIN_PY}"),
                ),
                ("src/app/calc.py", ADD_PY),
            ],
        ),
        (
            "module",
            &[
                ("app/__init__.py", ""),
                ("app/__main__.py", &after("from .calc")),
                ("app/calc.py", ADD_PY),
            ],
        ),
        (
            "above",
            &[
                ("app/ui/main.py", &after("from ..calc")),
                ("app/calc.py", ADD_PY),
            ],
        ),
        (
            "src",
            &[
                ("src/main.py", &after("from src.calc")),
                ("src/calc.py", ADD_PY),
            ],
        ),
        (
            "same",
            &[
                ("app/app.py", &after("from app.calc")),
                ("app/calc.py", ADD_PY),
            ],
        ),
        (
            "leftover",
            &[
                ("main.py", &after("from calc")),
                ("calc/__init__.py", ADD_PY),
                ("calc.py", ""),
            ],
        ),
        (
            "computed",
            &[
                (
                    "main.py",
                    &format!("add = __import__('calc').add\n{MAIN_PY}"),
                ),
                ("calc.py", ADD_PY),
            ],
        ),
        (
            "hidden",
            &[
                ("main.py", &format!("import math\n{ADD_PY}\n{MAIN_PY}")),
                ("old/math.py", "def ("),
            ],
        ),
        (
            "aside",
            &[
                ("scripts/main.py", &after("from calc")),
                ("lib/calc.py", ADD_PY),
            ],
        ),
        (
            "package",
            &[
                ("main.py", &after("from util")),
                ("util/__init__.py", "from .calc import add"),
                ("util/calc.py", ADD_PY),
                ("util/draft.py", "?"),
            ],
        ),
        // A module elsewhere does not hide the standard library's.
        (
            "shadow",
            &[
                ("main.py", &after("from operator")),
                ("old/operator.py", "raise SystemExit(1)"),
            ],
        ),
    ]);
}

#[test]
fn java_projects_build_beside_other_mains_copies_and_tests() {
    if !has("javac") {
        return;
    }
    let main = "import model.Calc; public class Main { public static void main(String[] x) { var s = new java.util.Scanner(System.in); System.out.println(Calc.add(s.nextInt(), s.nextInt())); } }";
    let calc = |body: &str| {
        format!(
            "package model; public class Calc {{ public static int add(int a, int b) {{ return {body}; }} public static void main(String[] x) {{}} }}"
        )
    };
    let old = calc("0").replace("main", "other");
    all_get_full_marks(&[
        (
            "second",
            &[
                ("src/Main.java", main),
                ("src/model/Calc.java", &calc("Sum.of(a, b)")),
                (
                    "src/model/Parts.java",
                    "package model; class Sum { static int of(int a, int b) { return a + b; } }",
                ),
            ],
        ),
        (
            "bundle",
            &[
                ("Main.java", main),
                (
                    "model/Calc.java",
                    &calc(
                        "a + b + java.util.ResourceBundle.getBundle(\"texts\").getString(\"none\").length()",
                    ),
                ),
                ("resources/texts.properties", "none="),
            ],
        ),
        (
            "maven",
            &[
                ("src/main/java/Main.java", main),
                (
                    "src/main/java/model/Calc.java",
                    &calc(
                        "a + b + new java.util.Scanner(Calc.class.getResourceAsStream(\"zero.txt\")).nextInt()",
                    ),
                ),
                ("src/main/resources/model/zero.txt", "0"),
            ],
        ),
        (
            "copy",
            &[
                ("Main.java", main),
                ("model/Calc.java", &old.replace('0', "a + b")),
                ("model/Calc_old.java", &old),
                ("test/CalcTest.java", "import org.junit.Test;"),
            ],
        ),
    ]);
}

#[test]
fn a_go_module_and_a_cargo_package_use_their_own_libraries() {
    if !has("go") || !has("rustc") {
        return;
    }
    let go = "package main\nimport (\n\"example/sum/internal/calc\"\n\"fmt\"\n)\nfunc main() { a, b := read(); fmt.Println(calc.Add(a, b)) }";
    let rust = "fn main() { let text = std::io::read_to_string(std::io::stdin()).unwrap(); println!(\"{}\", my_adder::calc::add(&text)); }";
    all_get_full_marks(&[
        (
            "go",
            &[
                ("go.mod", "module example/sum\n\ngo 1.99"),
                ("cmd/sum/main.go", go),
                (
                    "cmd/sum/read.go",
                    "package main\nimport \"fmt\"\nfunc read() (a, b int) { fmt.Scan(&a, &b); return }",
                ),
                (
                    "cmd/sum/fake.go",
                    "//go:build windows || (ignore && linux)\n\npackage main\nfunc read() {}",
                ),
                ("cmd/sum/read_plan9_arm.go", "package main\nfunc read() {}"),
                (
                    "internal/calc/calc.go",
                    "package calc\nfunc Add(a, b int) int { return a + b }",
                ),
            ],
        ),
        (
            "cargo",
            &[
                ("Cargo.toml", "[package]\nname = \"my-adder\""),
                ("src/main.rs", rust),
                (
                    "src/lib.rs",
                    "pub mod calc;\nconst ZERO: i32 = env!(\"CARGO_PKG_NAME\").len() as i32 - 8;",
                ),
                (
                    "src/calc/mod.rs",
                    "pub fn add(text: &str) -> i32 { text.split_whitespace().fold(crate::ZERO, |sum, n| sum + n.parse::<i32>().unwrap()) }",
                ),
            ],
        ),
    ]);
}

#[test]
fn a_pascal_program_finds_its_units_in_any_folder_and_letter_case() {
    if !has("fpc") {
        return;
    }
    let main = "program suma;\nuses math,\n  mycalc;\nvar a, b: longint;\nbegin read(a, b); writeln(add(a, b)) end.";
    let unit = "unit MyCalc; interface function add(a, b: longint): longint; implementation {$I body.inc} end.";
    all_get_full_marks(&[(
        "windows",
        &[
            ("src/Main.pas", main),
            ("old/math.pas", "unit math; implementation unfinished"),
            ("units/MyCalc.PAS", unit),
            (
                "units/Body.inc",
                "function add(a, b: longint): longint; begin add := a + b end;",
            ),
        ],
    )]);
}

#[test]
fn a_students_own_data_is_in_the_working_folder_but_never_stands_in_for_the_input() {
    let reading = |path: &str| {
        SUM_C
            .replace(
                "if (",
                &format!("long c = -9; fscanf(fopen(\"{path}\", \"r\"), \"%ld\", &c); if ("),
            )
            .replace("a + b", "a + b + c")
    };
    let redirecting = SUM_C.replace(
        "if (",
        "if (fopen(\"input.txt\", \"r\")) freopen(\"input.txt\", \"r\", stdin); if (",
    );
    let preferring = SUM_C.replace(
        "if (scanf(",
        "FILE *f = fopen(\"input.txt\", \"r\");\nif (fscanf(f ? f : stdin, ",
    );
    all_get_full_marks(&[
        (
            "beside",
            &[("main.c", &reading("zero.txt")), ("zero.txt", "0")],
        ),
        (
            "windows",
            &[
                ("src/main.c", &reading("Data\\\\Zero.txt")),
                ("data/zero.txt", "0"),
            ],
        ),
        (
            "above",
            &[
                ("main.c", &reading("../../data/zero.txt")),
                ("data/zero.txt", "0"),
            ],
        ),
        (
            "joined",
            &[
                ("src/main.c", &reading("../\" \"zero.txt")),
                ("zero.txt", "0"),
            ],
        ),
        (
            "redirects",
            &[("main.c", &redirecting), ("input.txt", "7 7")],
        ),
        ("prefers", &[("main.c", &preferring), ("input.txt", "7 7")]),
    ]);
    let deaf = SUM_C.replace("scanf(", "fscanf(fopen(\"copy.txt\", \"r\"), ");
    let workspace = class_with(&[("ana", &[("main.c", &deaf)])]);
    let input = workspace.read("problems/suma/1.in");
    workspace.write("class/suma-submissions/suma-ana/copy.txt", input);
    let outcome = workspace.json(GRADE).exits(0);
    assert_eq!(outcome.totals(), "ana=0");
    assert!(
        outcome
            .findings("note")
            .contains("it is a copy of a test's input")
    );

    let workspace = Workspace::with_sum();
    workspace
        .write("p/problem.toml", "io = { input = 'in.txt', output = 'out.txt' }")
        .write("mine/main.c", "#include <stdio.h>\nint main() { fopen(\"in.txt\", \"r\");\nfopen(\"out.txt\", \"r\"); }")
        .write("mine/in.txt", "")
        .write("mine/out.txt", "42");
    assert_eq!(workspace.json("run p mine").verdicts(), "WA");

    // The named files stay in the working folder of a program that has data above it.
    let with_files = reading("../zero.txt").replace(
        "long c",
        "freopen(\"in.txt\", \"r\", stdin); freopen(\"out.txt\", \"w\", stdout);\nlong c",
    );
    workspace
        .write("above/main.c", with_files)
        .write("above/zero.txt", "0");
    assert_eq!(workspace.json("run p above").verdicts(), "AC");
}

#[test]
fn a_script_gets_a_module_that_it_loads_by_name_even_if_it_survives_without() {
    if !has("python3") {
        return;
    }
    let main = "import importlib\ntry:\n    print(importlib.import_module('calc').add(*map(int, input().split())))\nexcept ImportError:\n    print('sorry')";
    all_get_full_marks(&[(
        "ana",
        &[
            ("main.py", main),
            ("calc.py", "def add(a, b): return a + b"),
        ],
    )]);
}

#[test]
fn run_arranges_a_folder_as_grade_does() {
    let workspace = Workspace::with_sum();
    workspace
        .write("mine/src/main.c", including("\"Calc.h\""))
        .write("mine/src/try.c", "int main() {}")
        .write("mine/include/calc.h", "#include \"../src/calc.c\"")
        .write("mine/src/calc.c", ADD_C)
        .judge("run p mine")
        .exits(0);
}

#[test]
fn a_project_that_never_builds_is_warned_of_and_a_beaten_start_is_on_no_page() {
    let main = including("\"calc.h\"");
    let test = "#include \"calc.h\"\nint main() { return add(1, 2) != 3; }";
    let workspace = class_with(&[
        (
            "ana",
            &[
                ("main.c", &main),
                ("calc.c", ADD_C),
                ("calc.h", HEADER),
                ("try_calc.c", test),
            ],
        ),
        (
            "beto",
            &[
                ("main.c", &format!("{main}?")),
                ("calc.c", ADD_C),
                ("calc.h", HEADER),
                ("try_calc.c", test),
            ],
        ),
        ("cata", &[("main.c", "?")]),
    ]);
    let outcome = workspace
        .json(&format!("{GRADE} --feedback pages"))
        .exits(0);
    assert_eq!(outcome.totals(), "ana=100, beto=0, cata=0");
    assert_eq!(
        column(&outcome.report()["results"], "verdict"),
        "AC WA CE WA CE"
    );
    let how = "it does not compile as a c program of 3 files (main.c, calc.h, calc.c)";
    let warnings = outcome.findings("warning");
    assert!(
        warnings.lines().count() == 1 && warnings.contains("suma-beto/main.c"),
        "{warnings}"
    );
    let pages = ["ana", "beto"].map(|name| workspace.read(format!("pages/{name}.html")));
    assert!(pages[1].contains(how));
    assert!(
        pages
            .iter()
            .all(|page| page.contains("main.c") && !page.contains("try_calc.c"))
    );
}
