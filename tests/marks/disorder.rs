//! Whatever is added, renamed or nested, the marks stay or a finding names the file.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::common::{SUM_C, Workspace, sum_if};

const TOTALS: &str = "ana=200, beto=77, cata=missing";
const GROUPS: &str = "groups = [{ name = 'a', points = 10, tests = ['*1', '*2'] }, { name = 'b', points = 90, tests = ['*3'] }]";
const FILES: [&str; 12] = [
    "problems/suma/1.in",
    "problems/suma/1.out",
    "problems/suma/3.in",
    "problems/suma/3.out",
    "problems/resta/2.in",
    "problems/resta/3.out",
    "problems/resta/problem.toml",
    "class/ana/suma.c",
    "class/ana/resta/main.c",
    "class/beto/suma.c",
    "class/beto/resta.c",
    "class/cata/README.md",
];
const FOLDERS: [&str; 7] = [
    "problems/suma",
    "problems/resta",
    "class",
    "class/ana",
    "class/ana/resta",
    "class/beto",
    "class/cata",
];
const STEMS: &str =
    "4|entrada4|notas|Copia de 1|main|tarea final|checker|Problem|config|prueba|ñandú|a-1";
const ENDINGS: &str =
    r"|\.(in|out|txt|dat|toml|yaml|json|zip|rar|gz|ipynb|c|py|csv|in\.txt|IN|c\.txt)";

#[derive(Debug, Clone)]
enum Change {
    Add(&'static str, String),
    Rename(&'static str, String),
    AddEnding(&'static str, &'static str),
    Nest(&'static str, &'static str),
}

fn changes() -> impl Strategy<Value = Change> {
    let name = || proptest::string::string_regex(&format!("({STEMS})({ENDINGS})")).unwrap();
    let file = || select(&FILES[..]);
    prop_oneof![
        (select(&FOLDERS[..]), name()).prop_map(|(folder, name)| Change::Add(folder, name)),
        (file(), name()).prop_map(|(file, name)| Change::Rename(file, name)),
        (
            file(),
            select(&[".txt", ".bak", ".gz", ".old", ".docx", ".tmp", "~", " (1)"][..])
        )
            .prop_map(|(file, ending)| Change::AddEnding(file, ending)),
        (
            file(),
            select(
                &[
                    "old",
                    "build",
                    "tests",
                    "Nueva carpeta",
                    "venv",
                    "docs",
                    "1A"
                ][..]
            )
        )
            .prop_map(|(file, folder)| Change::Nest(file, folder)),
    ]
}

fn sound() -> Workspace {
    let workspace = Workspace::new();
    workspace
        .add_sum("suma")
        .add_sum("resta")
        .write("problems/resta/problem.toml", GROUPS)
        .write("class/ana/suma.c", SUM_C)
        .write("class/ana/resta/main.c", SUM_C)
        .write("class/beto/suma.c", sum_if("a < 3"))
        .write("class/beto/resta.c", sum_if("a < 3"))
        .write("class/cata/README.md", "");
    workspace
}

/// Applies the change, and returns the file's name or, for a half of a test, its other half's.
fn apply(change: &Change, workspace: &Workspace) -> Vec<String> {
    let (from, to) = match change {
        Change::Add(folder, name) => {
            workspace.write(format!("{folder}/{name}"), "5 5\n");
            return vec![name.clone()];
        }
        Change::Rename(file, name) => (Path::new(file), Path::new(file).with_file_name(name)),
        Change::AddEnding(file, ending) => (Path::new(file), format!("{file}{ending}").into()),
        Change::Nest(file, folder) => (
            Path::new(file),
            Path::new(file)
                .with_file_name(folder)
                .join(Path::new(file).file_name().unwrap()),
        ),
    };
    workspace.write(&to, workspace.read(from));
    std::fs::remove_file(workspace.path(from)).unwrap();
    let other = match from.extension().unwrap().to_str().unwrap() {
        "in" => Some(from.with_extension("out")),
        "out" => Some(from.with_extension("in")),
        _ => None,
    };
    [to].into_iter()
        .chain(other)
        .map(|path| path.file_name().unwrap().to_str().unwrap().to_owned())
        .collect()
}

#[test]
fn marks_stay_or_a_finding_names_the_file() {
    let first = sound();
    assert_eq!(first.json("grade class").exits(0).totals(), TOTALS);
    let config = Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&changes(), |change| {
        let workspace = sound();
        let names = apply(&change, &workspace);
        let mut command = workspace.command(["grade", "class", "--format", "json"]);
        let outcome =
            crate::common::Outcome::of(command.env("JUDGE_CACHE_DIR", first.cache.path()));
        let told = match outcome.code {
            Some(2) => outcome.stderr.clone(),
            _ if outcome.totals() == TOTALS => return Ok(()),
            _ => ["note", "warning", "error"]
                .map(|severity| outcome.findings(severity))
                .concat(),
        };
        // A spare program that is graded is accounted for, by its own result.
        let graded = if outcome.code == Some(2) {
            String::new()
        } else {
            crate::common::column(&outcome.report()["results"], "submission")
        };
        let is_new_work = |name: &String| {
            graded.contains(name)
                && (matches!(change, Change::Add(..))
                    || outcome.code == Some(3)
                    || name.ends_with(".py"))
        };
        prop_assert!(
            names
                .iter()
                .any(|name| told.contains(name) || is_new_work(name)),
            "{told}\n{graded}"
        );
        Ok(())
    });
    outcome.unwrap();
}
