//! A problem's files.

use crate::class_of;
use crate::common::{SUM_C, Workspace, column, has, repository};

const GROUPS: &str = "groups = [{ name = 'a', points = 10, tests = ['1', '2'] }, { name = 'b', points = 90, tests = ['3'] }]";
const GRADE: &str = "grade class --problem suma";

fn with(files: &[(&str, &str)]) -> Workspace {
    let workspace = class_of(&["ana.c", "beto.c"]);
    for (names, content) in files {
        for name in names.split(' ') {
            workspace.write(format!("problems/suma/{name}"), content);
        }
    }
    workspace
}

#[test]
fn settings_are_read_in_any_case_and_with_txt_added() {
    for name in ["problem.toml.txt", "Problem.toml", "PROBLEM.TOML.TXT"] {
        let outcome = with(&[(name, GROUPS)]).json(GRADE).exits(0);
        assert_eq!(
            (outcome.totals(), outcome.findings("warning")),
            ("ana=100, beto=10".into(), "".into())
        );
    }
    let workspace = with(&[]);
    workspace
        .write("Judge.toml.txt", "memory_limit = 100")
        .judge("list")
        .says("100 MiB");
    workspace
        .write("k/Problem.YAML", "name: K")
        .write("k/data/secret/1.in", "")
        .write("k/data/secret/1.ans", "");
    workspace.json("list k").exits(0).says("\"kattis\"");
}

#[test]
fn tests_in_other_languages_count_and_never_disturb_those_in_english() {
    let workspace = with(&[
        ("entrada1.txt casos/entradas/4.txt I.5", "7 1"),
        ("salida1.txt casos/salidas/4.txt O.5", "8"),
    ]);
    let outcome = workspace.json(GRADE).exits(0);
    assert_eq!(
        (outcome.totals(), outcome.findings("warning")),
        ("ana=100, beto=33".into(), "".into())
    );
    let workspace = with(&[
        ("resultados/resultado_input.txt", "1 1"),
        ("resultados/resultado_output.txt", "2"),
    ]);
    workspace
        .judge("list suma")
        .exits(0)
        .says("resultados/resultado_input");
}

#[test]
fn what_looks_meant_to_count_gets_one_warning_from_every_command() {
    for (files, content, words) in [
        (
            "pregunta4.txt contestacion4.txt",
            "",
            "looks like part of a test",
        ),
        ("uno/4.q dos/4.r", "", "looks like part of a test"),
        ("input4.docx output4.docx", "", "looks like part of a test"),
        ("4.in.gz 4.out.gz", "", "not used"),
        ("entrada4.txt", "", "has no answer"),
        ("salida4.txt", "", "has no input"),
        ("secret.zip", "", "unpack it"),
        ("casos.rar", "", "unpack it"),
        ("problema.toml", GROUPS, "settings file is not read"),
        ("suma/problem.toml", GROUPS, "settings file is not read"),
        ("problem.yml", "", "settings file is not read"),
        ("checker.py", "", "nothing declares it"),
        ("files/corrector.cpp", "", "nothing declares it"),
        (
            "x.cpp",
            "registerTestlibCmd(argc, argv);",
            "nothing declares it",
        ),
        (
            "problem.toml",
            "time_limit = 1000",
            "looks like milliseconds",
        ),
        (
            "problem.toml",
            "groups = [{ name = 'a', points = 9, tests = ['1', '2'] }]",
            "in no group",
        ),
    ] {
        let workspace = with(&[(files, content)]);
        let warnings = workspace.json(GRADE).exits(0).findings("warning");
        let is_named =
            |file| warnings.contains(file) || words == "in no group" && warnings.contains("3.in");
        assert!(
            warnings.contains(words) && files.split(' ').all(is_named),
            "{files}: {warnings}"
        );
        assert_eq!(warnings.lines().count(), 1, "{warnings}");
        for line in [
            "run suma class/ana.c",
            "list suma",
            "list",
            "verify",
            "grade class --problem suma --dry-run",
        ] {
            workspace.judge(line).exits(0).says(warnings.trim());
        }
    }
}

#[test]
fn grade_puts_a_problems_findings_in_every_report() {
    let workspace = with(&[("checker.py", "")]);
    let endings = ["json", "csv", "md", "xml", "html"];
    let flags: String = endings
        .iter()
        .map(|ending| format!(" --report r.{ending}"))
        .collect();
    workspace
        .judge(&format!("{GRADE} --report r.xlsx{flags}"))
        .exits(0)
        .says("checker.py");
    for ending in endings {
        assert!(
            workspace.read(format!("r.{ending}")).contains("checker.py"),
            "{ending}"
        );
    }
    assert!(workspace.members("r.xlsx")["xl/sharedStrings.xml"].contains("checker.py"));
}

#[test]
fn backups_statements_and_build_output_are_passed_over_and_the_rest_is_noted() {
    let litter = "1.in.bak 1.out.bak 2.in~ .1.in.swp enunciado.pdf README.txt statement/input.tex statement/output.tex \
        sol.o build/a.d venv/pyvenv.cfg venv/lib/9.in venv/lib/9.out node_modules/1.in";
    let workspace = with(&[(litter, "x"), ("problem.toml", "time_limit = '200s'")]);
    let outcome = workspace.json(GRADE).exits(0);
    assert_eq!(
        (outcome.totals(), outcome.report().get("findings")),
        ("ana=100, beto=67".into(), None)
    );
    let notes = workspace
        .write("problems/suma/misc.py", "")
        .json(GRADE)
        .findings("note");
    assert_eq!(notes, "misc.py: not used\n");
}

#[test]
fn what_could_only_give_a_wrong_result_is_refused() {
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:aa\nsize 4\n";
    let workspace = with(&[("4.in 4.out", pointer)]);
    for line in [GRADE, "run suma class/ana.c", "verify"] {
        workspace
            .judge(line)
            .exits(2)
            .says("4.in: this is a Git LFS pointer")
            .says("git lfs pull");
    }
    with(&[("problem.toml", "groups = [{ name = 'a', tests = '*' }]")])
        .judge(GRADE)
        .exits(2)
        .says("no group has points");
    let workspace = with(&[]);
    workspace
        .write("s/samples/1.in", "1 1")
        .write("s/samples/1.out", "2")
        .write("s/gen.py", "");
    workspace
        .judge("grade class --problem s")
        .exits(2)
        .says("only samples");
    workspace
        .judge("run s class/ana.c")
        .exits(0)
        .says("gen.py: this looks like a generator that was never run");
    std::os::unix::fs::symlink("gone.out", workspace.path("problems/suma/9.out")).unwrap();
    workspace
        .judge(GRADE)
        .exits(2)
        .says("9.out: this link points to nothing");
}

#[test]
fn another_systems_package_is_refused_by_name_until_its_settings_are_stated() {
    for (files, content, system) in [
        ("task.yaml managers/generator.py", "", "Terry"),
        ("problem.conf", "n_tests 2", "UOJ"),
        ("data.yml", "subtasks: []", "SYZOJ"),
        ("info.toml", "timelimit = 5.0", "Library Checker"),
        ("description/problem.info", "", "BOCA"),
        ("x.xml", "<CATS version='1'>", "CATS"),
    ] {
        let workspace = with(&[(files, content)]);
        workspace
            .judge("run suma class/ana.c")
            .exits(2)
            .says(&format!("a package of {system}"));
        let outcome = workspace
            .write("problems/suma/problem.toml", "")
            .json(GRADE)
            .exits(0);
        assert_eq!(outcome.findings("warning"), "", "{system}");
    }
}

#[test]
fn a_kattis_package_whose_tests_were_not_generated_says_so() {
    let workspace = class_of(&["ana.c"]);
    workspace
        .write("p/problem.yaml", "limits: {time_limit: 1}")
        .write("p/data/sample/1.in", "1 1\n")
        .write("p/data/sample/1.ans", "2\n");
    workspace
        .judge("run p class/ana.c")
        .says("only the samples are judged");
    workspace
        .judge("verify --strict p")
        .exits(1)
        .says("only the samples are judged");
    workspace
        .judge("grade class --problem p")
        .exits(2)
        .says("only samples");
    workspace
        .write("p/data/secret/1.in", "1 2\n")
        .write("p/data/secret/1.ans", "3\n")
        .write(
            "p/generators/generators.yaml",
            "data:\n  secret:\n    data:\n    - a: {in: '1 2'}\n    - b: gen.py 1",
        );
    workspace
        .judge("run p class/ana.c")
        .says("only the tests in data/ are judged")
        .says("gen.py is not in the package");
    workspace
        .write("p/data/extra/2.in", "")
        .write("p/data/extra/2.ans", "");
    workspace
        .judge("list p")
        .says("warning: p: data/extra/2.ans");
}

#[test]
fn the_class_is_never_a_source_of_tests_nor_the_problems_of_contestants() {
    let workspace = class_of(&["ana/main.c", "beto/main.c"]);
    workspace
        .write("1.in", "3 1")
        .write("1.out", "4")
        .write("class/beto/prueba.in", "1 1")
        .write("class/beto/prueba.out", "2");
    std::fs::remove_dir_all(workspace.path("problems")).unwrap();
    assert_eq!(
        workspace.json("grade class --problem .").totals(),
        "ana=100, beto=0"
    );
    workspace
        .judge("grade . --problem .")
        .exits(2)
        .says("the folder being graded");

    let workspace = Workspace::new();
    workspace
        .add_sum("suma")
        .write("ana/suma.c", SUM_C)
        .write("beto/suma.c", "?")
        .write("judge.toml", "");
    for _ in 0..2 {
        let outcome = workspace
            .json("grade . --report marks.csv --feedback pages")
            .exits(0);
        assert_eq!(outcome.totals(), "ana=100, beto=0");
    }
}

#[test]
fn a_legacy_code_page_gives_the_same_mark_or_a_warning() {
    if !has("python3") {
        return;
    }
    let workspace = Workspace::new();
    let prints = |text: &[u8]| {
        [
            b"#include <stdio.h>\nint main(void) { puts(\"",
            text,
            b"\"); }",
        ]
        .concat()
    };
    workspace
        .write("p/1.in", "1")
        .write("class/ana.c", prints(b"S\xed"))
        .write("class/beto.c", prints("Sí".as_bytes()))
        .write("class/cata.py", b"print('S\xed')")
        .write("class/dani.c", prints(b"S\xe1"));
    for (answer, doubted) in [
        (&b"S\xed"[..], "1.out dani.c ana.c"),
        ("Sí".as_bytes(), "dani.c ana.c"),
    ] {
        let outcome = workspace
            .write("p/1.out", answer)
            .json("grade class --problem p")
            .exits(0);
        assert_eq!(outcome.totals(), "ana=100, beto=100, cata=100, dani=0");
        assert_eq!(column(&outcome.report()["findings"], "subject"), doubted);
        // Ana's only finding is that her source, once decoded, is Beto's.
        outcome.says("it is the same as beto.c");
    }
    workspace
        .write("p/1.in", b"a\xf1o")
        .judge("list p")
        .says("1.in: this is not UTF-8");
    workspace
        .write("p/1.out", "S\u{a0}í")
        .judge("run p class/beto.c")
        .exits(1)
        .says("1.out: this has a no-break space")
        .says("the answer has a no-break space");
}

#[test]
fn a_settings_file_that_looks_right_is_refused_with_the_cause() {
    for (file, content, cause) in [
        (
            "problem.toml",
            "time_limit\u{a0}= 1".as_bytes(),
            "no-break space (U+00A0)",
        ),
        (
            "problem.toml",
            b"time_limit\xa0= 1",
            "save the file as UTF-8",
        ),
        (
            "problem.toml",
            b"```toml\ntime_limit = 1\n```",
            "Markdown fence",
        ),
        (
            "problem.toml",
            "title = “Suma”".as_bytes(),
            "typographic quotes",
        ),
        (
            "problem.toml",
            b"{\\rtf1\\ansi time_limit = 1}",
            "plain text",
        ),
        (
            "problem.yaml",
            b"```yaml\nname: Suma\n```",
            "Markdown fence",
        ),
        (
            "problem.yaml",
            "limits:\n\u{a0}\u{a0}memory: 5".as_bytes(),
            "no-break space",
        ),
    ] {
        let workspace = with(&[]);
        workspace
            .write(format!("problems/suma/{file}"), content)
            .judge("list suma")
            .exits(2)
            .says(cause);
    }
}

#[test]
fn the_bundled_problems_and_the_examples_raise_no_doubt() {
    if !crate::common::has_unit_test_frameworks() {
        return;
    }
    for line in [
        "list",
        "list examples/problems",
        "grade examples/class --dry-run",
    ] {
        let workspace = Workspace::new();
        let mut command = workspace.command(line.split(' '));
        let outcome = crate::common::Outcome::of(command.current_dir(repository(""))).exits(0);
        // A compiler may be missing here, which is no fault of the files.
        let doubts = outcome.stdout.lines().chain(outcome.stderr.lines());
        let mut doubts =
            doubts.filter(|line| line.starts_with("warning") || line.starts_with("note"));
        assert!(
            doubts.all(|line| line.contains("was not found")),
            "{outcome:?}"
        );
    }
}

#[test]
fn what_lies_beside_the_problems_is_accounted_for() {
    for (file, text) in [
        ("problems/otra.tar.gz", ""),
        ("problems/suma.toml", "time_limit = 1"),
        ("problems/suma/config.json", "{\"time_limit\": 1}"),
        ("problems/suma/comprobador.py", ""),
        ("testdata/Suma/1.in", "1 2"),
    ] {
        let workspace = crate::class_of(&["ana/suma.c"]);
        workspace.write("judge.toml", "").write(file, text);
        if file.starts_with("testdata") {
            workspace.write("testdata/Suma/1.ans", "3");
        }
        let warnings = workspace.json("grade class --dry-run").findings("warning");
        let named = file.trim_end_matches("/1.in").rsplit('/').next().unwrap();
        assert!(warnings.contains(named), "{file}: {warnings}");
    }
}
