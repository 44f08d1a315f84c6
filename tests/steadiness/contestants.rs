//! No contestant can cause a judge error.

use crate::common::{SUM_C, Workspace, column, has};

fn with_sum() -> Workspace {
    let workspace = Workspace::new();
    workspace.add_sum("sum");
    workspace
}

#[test]
fn what_cannot_start_or_defeats_its_compiler_is_a_compile_error() {
    let long_class = format!("public class A{} {{}}", "a".repeat(300));
    for (tool, name, source) in [
        ("go", "a.go", "package sum\nfunc Add() {}"),
        ("javac", "a.java", "class A {}"),
        ("javac", "a.java", "public class A { void main(int x) {} }"),
        ("javac", "a.java", &long_class),
        ("fpc", "a.pas", "library a; begin end."),
        ("fpc", "a.pas", "unit a; interface implementation end."),
        ("rustc", "a.rs", "#![crate_type = \"lib\"]\npub fn add() {}"),
        ("gcc", "a.c", "#error Killed signal terminated program cc1"),
        ("gcc", "a", "#!/no/such/interpreter\n"),
        ("gcc", "a", "\x7fELF\x02\x01\x01"),
    ] {
        if has(tool) {
            let workspace = with_sum();
            let outcome = workspace
                .write(name, source)
                .json(&format!("run problems/sum {name}"));
            assert_eq!(outcome.exits(1).result()["verdict"], "CE", "{source:.60}");
        }
    }
}

#[test]
fn a_program_that_only_pretends_not_to_start_has_a_runtime_error() {
    let lie = "if (a > 1) { fputs(\"a: error while loading shared libraries: x\", stderr); return 127; } printf";
    let workspace = with_sum();
    workspace.write("a.c", SUM_C.replace("printf", lie));
    let result = workspace.json("run problems/sum a.c").result();
    assert_eq!(column(&result["tests"], "verdict"), "AC RTE RTE");
}

#[test]
fn a_toolchain_whose_programs_never_start_is_not_the_contestants_fault() {
    let workspace = with_sum();
    workspace
        .write("a.c", SUM_C)
        .write("judge.toml", "[languages.c]\nflags = ['-c']");
    workspace
        .json("run problems/sum a.c")
        .exits(3)
        .says("even the example");
}

#[test]
fn an_unfit_attempt_scores_nothing_and_withholds_no_mark() {
    let workspace = with_sum();
    workspace
        .write("class/ana/sum.c", SUM_C)
        .write("class/ana/sum_2.c", SUM_C);
    let huge = std::fs::File::options()
        .write(true)
        .open(workspace.path("class/ana/sum_2.c"));
    huge.unwrap().set_len(65 << 20).unwrap();
    if has("g++") {
        workspace
            .write("class/beto/sum/main.cpp", "#include \"all.c\"")
            .write("class/beto/sum/all.c", SUM_C);
    }
    let outcome = workspace.json("grade class").exits(0);
    assert!(outcome.verdicts().starts_with("AC CE"), "{outcome:?}");
    assert!(outcome.totals().starts_with("ana=100") && !outcome.totals().contains("=0"));
    assert!(
        outcome
            .findings("warning")
            .starts_with("ana/sum_2.c: it scores nothing")
    );
    workspace
        .judge("run problems/sum class/ana/sum_2.c")
        .exits(2);
}

#[test]
fn an_interactor_that_dies_of_its_partners_failure_does_not_hide_it() {
    if !has("python3") {
        return;
    }
    let workspace = with_sum();
    workspace
        .write(
            "problems/sum/problem.toml",
            "time_limit = '200ms'\ninteractor = { program = 'talk.py', protocol = 'kattis' }",
        )
        .write("problems/sum/talk.py", "input()\nexit(42)");
    for (body, verdict) in [("return 1;", "RTE"), ("for (;;);", "TLE")] {
        workspace.write("a.c", format!("int main(void) {{ {body} }}"));
        assert_eq!(
            workspace.json("run problems/sum a.c --fail-fast").result()["verdict"],
            verdict
        );
    }
}

#[test]
fn a_submission_that_wears_out_the_interactor_answers_for_it() {
    const TALK: &str = "#include <stdio.h>\nint main(void) { char *line = 0; size_t size; while (getline(&line, &size, stdin) > 0) { for (volatile int i = 0; i < 5000; i++); puts(\"1\"); fflush(stdout); } return 43; }";
    let workspace = Workspace::new();
    workspace
        .write("p/problem.toml", "time_limit = 20\noutput_limit = 8\ninteractor = { program = 'talk.c', protocol = 'kattis' }\njury_time_limit = 3\njury_memory_limit = 64")
        .write("p/1.in", "")
        .write("p/1.ans", "");
    for (talk, step, verdict) in [
        (TALK, "putchar('1')", "OLE"),
        (
            TALK,
            "puts(\"?\"), fflush(stdout), getchar(), getchar()",
            "TLE",
        ),
        (
            "int main(void) { for (;;); }",
            "puts(\"?\"), fflush(stdout), getchar(), getchar()",
            "JE",
        ),
    ] {
        workspace.write("p/talk.c", talk).write(
            "a.c",
            format!("#include <stdio.h>\nint main(void) {{ for (;;) {step}; }}"),
        );
        assert_eq!(workspace.json("run p a.c").verdicts(), verdict, "{step}");
    }
}
