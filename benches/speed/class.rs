//! Grading at scale.

use std::fs;
use std::path::PathBuf;

use crate::common::{SUM_C, Workspace, repository};
use crate::measure::{seconds, seconds_and_memory};

const PROBLEMS: [&str; 4] = ["akcija", "calcetines", "decathlon", "zapallos"];

/// The share of all cores' time that was not idle, since `since`; and the counters now.
fn busy(since: (u64, u64)) -> (f64, (u64, u64)) {
    let stat = fs::read_to_string("/proc/stat").unwrap();
    let ticks: Vec<u64> = stat
        .split_whitespace()
        .skip(1)
        .take(8)
        .map(|ticks| ticks.parse().unwrap())
        .collect();
    let now = (ticks.iter().sum::<u64>(), ticks[3] + ticks[4]);
    (
        1.0 - (now.1 - since.1) as f64 / (now.0 - since.0) as f64,
        now,
    )
}

/// Each contestant hands in one of the jury's submissions, made unique so that nothing is shared.
fn class(contestants: usize) -> Workspace {
    let folder = Workspace::new();
    folder
        .write("judge.toml", "")
        .copy("problems", "problems")
        .copy("testdata", "testdata");
    for problem in PROBLEMS {
        let kinds = ["accepted", "wrong_answer"]
            .map(|kind| repository(&format!("problems/{problem}/submissions/{kind}")));
        let mut sources: Vec<PathBuf> = kinds
            .iter()
            .flat_map(|kind| fs::read_dir(kind).unwrap())
            .map(|entry| entry.unwrap().path())
            .collect();
        sources.sort();
        for (contestant, source) in (0..contestants).zip(sources.iter().cycle()) {
            let ending = source.extension().unwrap().to_str().unwrap();
            let comment = if ending == "py" { "#" } else { "//" };
            folder.write(
                format!("class/{contestant}/{problem}.{ending}"),
                format!(
                    "{}{comment} {contestant}\n",
                    fs::read_to_string(source).unwrap()
                ),
            );
        }
    }
    folder
}

/// Compiling thousands of sources would only measure the compilers, so these are ready executables.
fn class_of_executables(contestants: usize) -> Workspace {
    let folder = Workspace::new();
    folder.write("sum.c", SUM_C);
    seconds(&mut folder.tool("gcc", "-O2 -s -o sum sum.c"));
    let program = fs::read(folder.path("sum")).unwrap();
    for problem in PROBLEMS {
        folder.tiny_tests(&format!("problems/{problem}"), "ans", 25);
        for contestant in 0..contestants {
            folder.write(
                format!("class/{contestant}/{problem}"),
                [&program, format!("{contestant} {problem}").as_bytes()].concat(),
            );
        }
    }
    folder
}

pub fn run() {
    let grade = |folder: Workspace| {
        let (_, start) = busy((0, 0));
        let (time, memory) = seconds_and_memory(
            &mut folder.command("grade class --report r.json --report r.html".split(' ')),
        );
        (time, memory, busy(start).0 * 100.0)
    };
    let (time, memory, busy) = grade(class(100));
    println!(
        "  100 contestants by 4 problems, in mixed languages: {time:.0} s, cores {busy:.1}% busy, the judge takes {memory:.0} MiB"
    );
    let folder = class(100);
    folder.zip("class", "class.zip");
    let plan = seconds(&mut folder.command("grade class.zip --dry-run".split(' ')));
    println!(
        "  a dry run of their zip: {plan:.2} s, {:.0} times less",
        time / plan
    );
    let [(small, ..), (large, memory, _)] =
        [100, 1000].map(|contestants| grade(class_of_executables(contestants)));
    println!(
        "  4,000 results of 25 tests: {large:.1} s, {:.1} times 400; the judge takes {memory:.0} MiB",
        large / small
    );
}
