//! A failure says why, without changing its verdict or revealing a test.

use crate::common::{Workspace, has};

const IN_C: &str = "#include <stdio.h>\n#include <stdlib.h>\n";

#[test]
fn the_usual_mistakes_are_named() {
    let c = |code: &str| format!("{IN_C}{code}");
    let cases: [(&str, &str, String, &str, &[&str]); _] = [
        ("gcc", "a.c", c("int main() { puts(\"42\"); return 1; }"), "RTE", &["exit code is not 0"]),
        ("gcc", "a.c", c("void main() { puts(\"42\"); }"), "RTE", &["exit code is not 0", "`int main`"]),
        ("gcc", "a.c", c("void main() { puts(\"43\"); }"), "RTE", &[]),
        ("gcc", "a.c", c("int main() { puts(\"42\"); fflush(stdout); abort(); }"), "RTE", &["then crashed"]),
        ("gcc", "a.c", c("int main() { puts(\"42\"); fflush(stdout); while (getchar() != 'q'); }"), "TLE", &["waiting for a key"]),
        ("gcc", "a.c", c("int main() { puts(\"42\"); for (;;) while (getchar() != '\\n'); }"), "TLE", &["waiting for a key"]),
        ("gcc", "a.c", c("int main() { printf(\"%f\", 42.); }"), "WA", &["rounding"]),
        ("gcc", "a.c", c("int main() { puts(\"42\"); fflush(stdout); fopen(\"/dev/stdout\", \"w\"); }"), "WA", &["/dev/stdout"]),
        ("gcc", "a.c", c("int main() { fputs(\"4\", fopen(\"/dev/stdout\", \"w\")); }"), "WA", &[]),
        ("g++", "a.cpp", c("int f() { abort(); } int g() { puts(\"4\"); } int main() { g(); f(); }"), "RTE", &["has no `return`"]),
        ("python3", "a.py", "input('Two numbers: '); print(42)".into(), "WA", &["a prompt"]),
        ("python3", "a.py", "input(); print(42); input('Press Enter')".into(), "RTE", &["a prompt", "waited for a key"]),
        ("python3", "a.py", "import os; os.fork()".into(), "RTE", &["start a process"]),
        ("python3", "a.py", "input(); input(); print(42)".into(), "RTE", &[]),
        ("python3", "a.py", "import threading; threading.Thread(target=lambda: 1 / 0).start()".into(), "WA", &["a thread died"]),
        ("javac", "A.java", "class A { public static void main(String[] a) { new Thread(() -> a[9].trim()).start(); } }".into(), "WA", &["a thread died"]),
        ("javac", "A.java", "class A { public static void main(String[] a) { a[9].trim(); } }".into(), "RTE", &[]),
    ];
    let workspace = Workspace::with_sum();
    for (_, name, source, verdict, words) in cases.iter().filter(|case| has(case.0)) {
        let result = workspace
            .write(name, source)
            .json(&format!("run p {name} --time-limit 1"))
            .result();
        let remarks = result["tests"][0]["remarks"]
            .as_array()
            .cloned()
            .unwrap_or_default();
        let is_as_told = remarks.len() == words.len()
            && remarks
                .iter()
                .zip(*words)
                .all(|(remark, words)| remark.to_string().contains(words));
        assert!(
            result["verdict"] == *verdict && is_as_told,
            "{source}: {result}"
        );
    }
    workspace
        .write("a.c", "#include <conio.h>")
        .judge("run p a.c")
        .exits(1)
        .says("only Windows has");
}

#[test]
fn an_ordinary_compile_error_gets_no_diagnosis() {
    let workspace = Workspace::with_sum();
    for (tool, name, source) in [
        ("gcc", "a.c", "#include \"process.h\""),
        ("python3", "a.py", "# steps: print the sum\nprint(42"),
        ("rustc", "a.rs", "fn main() { io::stdin(); }"),
        (
            "mcs",
            "a.cs",
            "class A { static void Main() {\nvar b = F()!=0 } }",
        ),
    ] {
        if has(tool) {
            let result = workspace
                .write(name, source)
                .json(&format!("run p {name}"))
                .result();
            assert!(
                result["verdict"] == "CE" && !result["message"].to_string().starts_with("\"it "),
                "{result}"
            );
        }
    }
}

#[test]
fn feedback_pages_show_remarks_and_nothing_that_a_program_copied_from_a_hidden_test() {
    if !has("python3") {
        return;
    }
    let workspace = Workspace::with_sum();
    workspace
        .write("p/1.in", "TopSecret\n")
        .write("class/ana.py", "print('Got', input(), ': 42')")
        .write(
            "class/beto.py",
            "import sys; print(input(), file=sys.stderr); raw_input()",
        );
    workspace
        .judge("grade class --problem p --feedback pages")
        .exits(0);
    for (name, words) in [("ana", "but for a prompt"), ("beto", "looks like Python 2")] {
        let page = workspace.read(format!("pages/{name}.html"));
        assert!(
            page.contains(words) && !page.contains("TopSecret"),
            "{name}"
        );
    }
    workspace
        .judge("run p class/ana.py")
        .says("on test 1: the output is right but for a prompt");
}

#[test]
fn a_traceback_has_the_name_of_whoever_is_judged_even_from_the_cache() {
    if !has("python3") {
        return;
    }
    let workspace = Workspace::with_sum();
    for name in ["ana", "beto"] {
        workspace.write(format!("{name}/{name}.py"), "1 / 0");
        let result = workspace
            .json(&format!("grade {name} --problem p"))
            .result();
        let stderr = result["tests"][0]["stderr"].as_str().unwrap();
        assert!(
            stderr.contains(&format!("File \"{name}.py\", line 1")),
            "{stderr}"
        );
        assert_eq!(result["cached"] == true, name == "beto");
    }
}

#[test]
fn what_the_sandbox_lacks_on_a_host_is_named() {
    use crate::rig::{on_every_host, text};
    let cases = [
        (
            "echo done > /dev/shm/a && cat /dev/shm/a",
            "/dev/shm is closed",
        ),
        ("whoami >&2 && echo done", "/etc is closed"),
        (
            "echo echo done > a; chmod +x a; ./a",
            "seccomp notifications",
        ),
    ];
    for rig in on_every_host() {
        let is_landlock = rig.host.level == "landlock";
        let lacks = [is_landlock, is_landlock, !rig.host.has_listener()];
        for ((source, words), is_lacking) in cases.into_iter().zip(lacks) {
            rig.problem("", &[""]).write("a.sh", source);
            let test = &rig.tests("p a.sh")[0];
            assert_eq!(
                (
                    test["verdict"] != "AC",
                    text(&test["remarks"][0]).contains(words)
                ),
                (is_lacking, is_lacking),
                "{:?}: {test}",
                rig.host
            );
        }
    }
}
