//! Grading at scale.

use std::fs;
use std::path::PathBuf;

use crate::common::{Workspace, repository};
use crate::measure::seconds_and_memory;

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

/// `CONTESTANTS` sets the size of the larger class; the smaller is a tenth of it.
pub fn run() {
    let largest = std::env::var("CONTESTANTS").map_or(1000, |count| count.parse().unwrap());
    let mut earlier = None;
    for contestants in [largest / 10, largest] {
        let folder = class(contestants);
        let (_, start) = busy((0, 0));
        let (time, memory) = seconds_and_memory(
            &mut folder.command("grade class --report r.json --report r.html".split(' ')),
        );
        let growth = earlier
            .replace(time)
            .map(|earlier| format!(", {:.1} times the smaller class", time / earlier))
            .unwrap_or_default();
        println!(
            "  {contestants} contestants: {time:.1} s{growth}; cores {:.0}% busy; the judge takes {memory:.0} MiB",
            busy(start).0 * 100.0
        );
    }
}
