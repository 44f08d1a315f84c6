//! How the time to read problems and a class grows with their size.

use crate::common::{SUM_C, Workspace};
use crate::measure::{medians, seconds};

const DRY_RUN: &str = "grade class --dry-run";

fn with_problems(count: usize) -> Workspace {
    let folder = Workspace::new();
    for number in 0..count {
        folder.tiny_tests(&format!("problems/task{number}"), "out", 1);
        for contestant in ["ant", "bee", "cow"] {
            folder.write(format!("class/{contestant}/task{number}.c"), SUM_C);
        }
    }
    folder
}

/// Each contestant has a source whose string of `quotes` escaped quotes is never closed.
fn with_open_strings(quotes: usize) -> Workspace {
    let folder = Workspace::new();
    folder.add_sum("sum");
    for contestant in 0..20 {
        let source = format!("x = \"{}\n", "\\\"".repeat(quotes));
        folder.write(format!("class/{contestant}/sum.py"), source);
    }
    folder
}

fn compare(what: &str, line: &str, [small, large]: &[Workspace; 2]) {
    let time = |folder: &Workspace| seconds(&mut folder.command(line.split(' ')));
    let [small, large] = medians(5, [&mut || time(small), &mut || time(large)]);
    println!(
        "  `{line}` {what}: {large:.2} s, {:.1} times a tenth of that",
        large / small
    );
}

pub fn run() {
    let problems = [300, 3000].map(with_problems);
    compare("with 3,000 problems", "list", &problems);
    compare("with 3,000 problems", DRY_RUN, &problems);
    compare(
        "with sources of 240 kB",
        DRY_RUN,
        &[12_000, 120_000].map(with_open_strings),
    );
}
