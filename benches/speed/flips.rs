//! Whether load flips a verdict: programs at 0.8 and 1.2 of the time limit, with every core busy;
//! and right programs that are hard to time, with eight busy loops on their core.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::common::{Workspace, column};
use crate::crowd::{Crowd, KINDS, right_program};

const RUNS: usize = 200;
const CROWDED_RUNS: usize = 100;
const LIMIT_MS: f64 = 250.0;

/// Does a fixed amount of work, so that whatever slows it down shows in its time.
const WORK: &str = "#include <stdio.h>\nint main(void) { long n; unsigned long x = 1; if (scanf(\"%ld\", &n) != 1) return 1; while (n--) x = x * x + 12345; return x == 42; }";

pub fn run() {
    near_the_limit();
    KINDS.into_iter().for_each(in_a_crowd);
}

fn in_a_crowd(kind: &str) {
    let (workspace, crowd) = (right_program(kind), Crowd::of(8));
    let verdict = |_| crowd.judge(&workspace, "run p a.c --no-cache").result()["verdict"].clone();
    let verdicts: Vec<_> = (0..CROWDED_RUNS).map(verdict).collect();
    let [passed, withheld] =
        ["AC", "JE"].map(|kind| verdicts.iter().filter(|verdict| *verdict == kind).count());
    println!(
        "  {kind}, at eightfold load: {passed} AC, {withheld} JE, {} wrong",
        CROWDED_RUNS - passed - withheld
    );
}

fn near_the_limit() {
    let folder = Workspace::new();
    let write_tests = |name: &str, count: usize, steps: f64| {
        for number in 0..count {
            folder
                .write(format!("{name}/{number}.in"), format!("{steps:.0}\n"))
                .write(format!("{name}/{number}.ans"), "");
        }
    };
    folder.write("work.c", WORK);
    write_tests("calibration", 9, 1e8);
    let mut times: Vec<f64> = column(
        &folder.json("run calibration work.c -j1").result()["tests"],
        "cpu_ms",
    )
    .split(' ')
    .map(|ms| ms.parse().unwrap())
    .collect();
    times.sort_by(f64::total_cmp);
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    std::hint::black_box(());
                }
            });
        }
        let outcomes = [(0.8, "AC"), (1.2, "TLE")].map(|(share, verdict)| {
            write_tests(verdict, RUNS, 1e8 * share * LIMIT_MS / times[4]);
            (
                share,
                verdict,
                folder.json(&format!("run {verdict} work.c --time-limit {LIMIT_MS}ms")),
            )
        });
        is_done.store(true, Ordering::Relaxed);
        for (share, verdict, outcome) in outcomes {
            let result = outcome.result();
            let tests = result["tests"].as_array().unwrap();
            let flipped = tests
                .iter()
                .filter(|test| test["verdict"] != verdict)
                .count();
            let rerun = tests
                .iter()
                .filter(|test| test["attempts"].is_array())
                .count();
            println!(
                "  at {share} of the limit: {flipped} of {} flipped, {rerun} rerun",
                tests.len()
            );
        }
    });
}
