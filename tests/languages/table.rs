//! Every language passes the same cases, at both levels.

use crate::common::{has, repository};
use crate::rig::{Case, at_both_levels, text};

const LIMITS: &str = "time_limit = 20\nmemory_limit = 64\noutput_limit = 2";
const TABLE: [Case; 6] = [
    ("ordinary", "AC", ""),
    ("crash", "RTE", ""),
    ("deep", "AC", ""),
    ("greedy", "MLE", "memory limit"),
    ("huge", "MLE", "memory limit"),
    ("flood", "OLE", "output limit"),
];
/// Garbage far over the limit, of which little is alive at a time.
const COLLECTS_GARBAGE: &[Case] = &[("wasteful", "AC", "")];

/// Judges one of `programs/`, whose crash must show `error`.
fn passes(language: &str, program: &str, error: &str, further: &[Case]) {
    let source = std::fs::read_to_string(repository("tests/programs").join(program)).unwrap();
    for rig in at_both_levels() {
        rig.write(program, &source);
        let line = format!("{program} --lang {language}");
        let tests = rig.expect_of(&line, LIMITS, &[&TABLE, further].concat());
        assert!(text(&tests[1]["stderr"]).contains(error), "{}", tests[1]);
        rig.write(program, source.replacen('(', " ) ", 9));
        assert_eq!(rig.run(&format!("p {line}"))["results"][0]["verdict"], "CE");
    }
}

macro_rules! table {
    ($($language:ident: $is_installed:expr, $program:literal, $error:literal, $further:expr;)*) => {$(
        #[test]
        fn $language() {
            if $is_installed {
                passes(stringify!($language), $program, $error, $further);
            }
        }
    )*};
}

/// For a tool that Debian has no package of, so that even CI goes on without it.
fn happens_to_have(language: &str) -> bool {
    let report = crate::common::Workspace::new()
        .json(&format!("doctor --lang {language}"))
        .report();
    report["languages"][0]["status"] != "unavailable"
}

table! {
    bash: has("bash"), "ordinary.sh", "ordinary.sh: line", &[];
    c: has("gcc"), "ordinary.c", "", &[];
    cpp: has("g++"), "ordinary.cpp", "out_of_range", &[];
    csharp: has("mcs"), "ordinary.cs", "IndexOutOfRangeException", COLLECTS_GARBAGE;
    go: has("go"), "ordinary.go", "index out of range", COLLECTS_GARBAGE;
    haskell: has("ghc"), "ordinary.hs", "empty list", &[];
    java: has("javac"), "Ordinary.java", "ArrayIndexOutOfBounds", COLLECTS_GARBAGE;
    javascript: has("node"), "ordinary.js", "TypeError", COLLECTS_GARBAGE;
    kotlin: has("kotlinc"), "ordinary.kt", "(ordinary.kt:", COLLECTS_GARBAGE;
    lua: has("lua5.4"), "ordinary.lua", "ordinary.lua:", &[];
    ocaml: has("ocamlopt"), "ordinary.ml", "Failure", &[];
    pascal: has("fpc"), "ordinary.pas", "EConvertError", &[];
    perl: has("perl"), "ordinary.pl", "division by zero at ordinary.pl", &[];
    php: has("php"), "ordinary.php", "DivisionByZeroError", &[];
    pypy: has("pypy3"), "ordinary.py", "IndexError", &[];
    python: has("python3"), "ordinary.py", "File \"ordinary.py\"", &[];
    python2: happens_to_have("python2"), "ordinary.py2", "IndexError", &[];
    ruby: has("ruby"), "ordinary.rb", "IndexError", &[];
    rust: has("rustc"), "ordinary.rs", "panicked at ordinary.rs", &[];
    typescript: has("tsc"), "ordinary.ts", "ordinary.ts:", &[];
    vb: happens_to_have("vb"), "ordinary.vb", "ArgumentOutOfRange", &[];
}

#[test]
fn pypy_collects_garbage_before_it_reaches_the_limit() {
    let program = format!("{:?} --lang pypy", repository("tests/programs/ordinary.py"));
    for rig in at_both_levels().take(1).filter(|_| has("pypy3")) {
        rig.expect_of(&program, "time_limit = 20", COLLECTS_GARBAGE);
    }
}
