//! Other judges on the same tiny tests, with two workers where they have workers.
//! `benches/install-peers` installs them.

use std::path::PathBuf;
use std::process::Stdio;

use crate::common::{Workspace, repository};
use crate::measure::{SUM_CPP, medians, seconds};

const TESTS: usize = 1000;
const FEW: usize = 10;

/// The package, its command, the folder to run it in, and its arguments.
const PEERS: [(&str, &str, &str, &str); 4] = [
    (
        "online-judge-tools",
        "oj",
        "",
        "test -c ./sum -d plain -j 2",
    ),
    (
        "problemtools",
        "verifyproblem",
        "",
        "legacy -p submissions -t 2 -j 2",
    ),
    ("bapctools", "bt", "current", "run -j 2 -G --no-bar"),
    (
        "dmoj",
        "dmoj-cli",
        "",
        "-c dmoj.yml --no-ansi -e CPP17 --skip-self-test -- submit tiny CPP17 sum.cpp",
    ),
];

/// One problem, laid out for every judge.
fn problem(tests: usize) -> Workspace {
    let folder = Workspace::new();
    folder
        .write("sum.cpp", SUM_CPP)
        .tiny_tests("flat/tiny", "out", tests);
    folder.tiny_tests("plain", "out", tests);
    seconds(&mut folder.tool("g++", "-O2 -static -o sum sum.cpp"));
    for package in ["legacy", "current"] {
        folder
            .write(format!("{package}/submissions/accepted/sum.cpp"), SUM_CPP)
            .tiny_tests(&format!("{package}/data/secret"), "ans", tests);
        for empty in ["data/sample", "problem_statement", "input_validators"] {
            std::fs::create_dir_all(folder.path(package).join(empty)).unwrap();
        }
    }
    folder.write("legacy/problem.yaml", "name: Tiny\n");
    folder.write("current/statement/problem.en.tex", "\\problemname{Tiny}\n");
    folder.write("current/problem.yaml", format!("problem_format_version: 2025-09\nname: Tiny\nuuid: 8ee7605a-0000-4000-8000-{tests:012}\nlimits: {{time_limit: 2.0}}\n"));
    let cases: String = (0..tests)
        .map(|number| format!("- {{in: {number}.in, out: {number}.out, points: 1}}\n"))
        .collect();
    folder.write("flat/tiny/init.yml", format!("test_cases:\n{cases}"));
    folder.write(
        "dmoj.yml",
        format!(
            "problem_storage_globs: ['{}/*']\nruntime: {{g++17: /usr/bin/g++}}\n",
            folder.path("flat").display()
        ),
    );
    // A recent answer in its cache keeps `oj` from asking the network for a newer version.
    let checked = r#"{"time": 99999999999, "version": "0.0.0"}"#;
    folder.write(
        "cache/online-judge-tools/pypi.json",
        format!(r#"{{"online-judge-tools": {checked}, "online-judge-api-client": {checked}}}"#),
    );
    folder.time("run legacy/data sum.cpp");
    folder
}

pub fn run() {
    let (many, few) = (problem(TESTS), problem(FEW));
    let per_test = |many: f64, few: f64| (many - few) * 1e3 / (TESTS - FEW) as f64;
    for (package, name, place, line) in PEERS {
        let program: PathBuf = repository("target/peers")
            .join(package)
            .join("bin")
            .join(name);
        if !program.exists() {
            println!("  {package}: not installed; run benches/install-peers");
            continue;
        }
        let peer = |folder: &Workspace| {
            let mut command = folder.tool(&program, line);
            command
                .current_dir(folder.path(place))
                .env("HOME", folder.path("cache"))
                .env("XDG_CACHE_HOME", folder.path("cache"))
                .env("TMPDIR", folder.path("cache"));
            seconds(command.stderr(Stdio::null()))
        };
        let ours = |folder: &Workspace| folder.time("run legacy/data sum.cpp -j2");
        let [theirs, theirs_few, our, our_few] = medians(
            3,
            [
                &mut || peer(&many),
                &mut || peer(&few),
                &mut || ours(&many),
                &mut || ours(&few),
            ],
        );
        let (added, our_added) = (per_test(theirs, theirs_few), per_test(our, our_few));
        println!(
            "  {package}: {theirs:.2} s against {our:.2} s, {:.1} times; each added test {added:.2} ms against {our_added:.2} ms, {:.1} times",
            theirs / our,
            added / our_added
        );
    }
}
