//! Judges one submission through the library:
//! `cargo run --example library -- problems/akcija sol.cpp`

use judge::{Judge, Options, Verdict};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    judge::init();
    let mut args = std::env::args_os().skip(1);
    let (problem, submission) = args
        .next()
        .zip(args.next())
        .ok_or("usage: library PROBLEM SUBMISSION")?;

    let judge = Judge::open(problem, &Options::default())?;
    let result = judge.run(submission)?;
    for test in result
        .tests
        .iter()
        .filter(|test| test.verdict != Verdict::Accepted)
    {
        println!("{} {}: {}", test.verdict, test.name, test.message);
    }
    println!(
        "{}: {} {}/{}",
        judge.problem().name(),
        result.verdict,
        result.score,
        result.max_score
    );
    Ok(())
}
