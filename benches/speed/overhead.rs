//! What a test costs beyond starting the program.

use crate::common::Workspace;
use crate::measure::{SUM_CPP, medians, seconds, seconds_and_memory};

pub fn run() {
    let folder = Workspace::new();
    folder
        .write("sum.cpp", SUM_CPP)
        .write("floor.c", include_str!("floor.c"));
    folder.tiny_tests("thousand", "ans", 1000);
    folder.tiny_tests("ten-thousand", "ans", 10_000);
    seconds(&mut folder.tool("g++", "-O2 -static -o sum sum.cpp"));
    seconds(&mut folder.tool("gcc", "-O2 -o floor floor.c"));
    folder.time("run thousand sum.cpp");
    let [floor, one, two, large] = medians(
        9,
        [
            &mut || seconds(&mut folder.tool(folder.path("floor"), "./sum 1000")),
            &mut || folder.time("run thousand sum.cpp -j1"),
            &mut || folder.time("run thousand sum.cpp -j2"),
            &mut || folder.time("run ten-thousand sum.cpp -j2"),
        ],
    );
    let (_, memory) = seconds_and_memory(&mut folder.command([
        "run",
        "ten-thousand",
        "sum.cpp",
        "--format",
        "json",
    ]));
    println!(
        "  1,000 tests, -j1: {one:.3} s, {:.2} times the floor of {floor:.3} s",
        one / floor
    );
    println!(
        "  1,000 tests, -j2: {two:.3} s, {:.2} times faster than -j1",
        one / two
    );
    println!(
        "  10,000 tests, -j2: {large:.3} s, {:.1} times 1,000; the judge takes {memory:.0} MiB",
        large / two
    );
}
