//! How much room the time limit leaves on either side.

use std::time::Duration;

use crate::engine::{Engine, Job, Policy, Task};
use crate::finding::{Finding, Severity};
use crate::problem::{Expectation, Problem, SlowMargin};
use crate::units::show_duration;
use crate::verdict::{SubmissionResult, TestResult, Verdict};

/// A submission that must not time out should use at most this share of the limit.
const SAFE_SHARE: f64 = 0.5;
/// The suggested limit is this many times the slowest accepted run.
const SUGGESTED_FACTOR: f64 = 3.0;

fn limit_of(result: &SubmissionResult) -> Option<Duration> {
    Duration::try_from_secs_f64(result.limits?.time_ms / 1e3).ok()
}

pub(super) fn thin_margin(
    result: &SubmissionResult,
    expectations: &[Expectation],
) -> Option<String> {
    let limit = limit_of(result)?;
    let shown_limit = show_duration(limit);
    let mut timeouts = result
        .tests
        .iter()
        .filter(|test| test.verdict == Verdict::TimeLimit)
        .peekable();
    if timeouts.peek().is_some() {
        let must_time_out = expectations.iter().any(|expected| {
            [&expected.required, &expected.overall].contains(&&vec![Verdict::TimeLimit])
        });
        let is_barely_over = must_time_out && timeouts.all(|test| !test.stopped);
        let shown_slowest = show_duration(result.slowest());
        return is_barely_over.then(|| format!("it is barely over the time limit, at {shown_slowest} of {shown_limit}; a faster machine may accept it"));
    }
    // Where a time-out is as good as any other failure, only the tests that it passes are at risk.
    let may_time_out = expectations
        .iter()
        .any(|expected| expected.required.contains(&Verdict::TimeLimit));
    let tests = result.tests.iter();
    let at_risk = tests.filter(|test| {
        !may_time_out || matches!(test.verdict, Verdict::Accepted | Verdict::Partial)
    });
    let slowest = at_risk.map(TestResult::cpu).max()?;
    let shown_slowest = show_duration(slowest);
    (slowest > limit.mul_f64(SAFE_SHARE)).then(|| format!("it is near the time limit, at {shown_slowest} of {shown_limit}; a slower machine may reject it"))
}

/// Tries a submission that must be too slow by the package's margin under that longer limit.
pub(super) fn unclear_margin(
    engine: &Engine,
    job: &Job,
    result: &SubmissionResult,
) -> Option<Finding> {
    let problem = &*job.task.problem;
    let SlowMargin { factor, severity } = problem.slow_margin?;
    problem
        .jury
        .iter()
        .find(|known| known.name == job.label && known.must_clear_margin)?;
    let needed = limit_of(result)?.mul_f64(factor);
    let timeouts = result
        .tests
        .iter()
        .filter(|test| test.verdict == Verdict::TimeLimit);
    let mut timeouts = Vec::from_iter(timeouts);
    let is_whole = result.tests.len() == problem.tests.len()
        && result
            .tests
            .iter()
            .all(|test| test.verdict != Verdict::Skipped);
    if !is_whole || timeouts.is_empty() || timeouts.iter().any(|test| test.cpu() > needed) {
        return None;
    }
    let mut slowest = result.slowest();
    // A run that ended by itself has shown its whole time.
    timeouts.retain(|test| test.stopped);
    for timeout in timeouts {
        let mut task = Task::new(job.task.problem.clone());
        task.limits.time = task.limits.time.mul_f64(factor);
        task.selection = problem
            .test_names()
            .map(|name| name == timeout.name)
            .collect();
        let again = Job::new(&task.into(), job.program.clone(), &job.label);
        let again = engine
            .judge_one(
                again,
                Policy {
                    reuse: true,
                    ..Policy::default()
                },
            )
            .ok()?;
        if matches!(again.verdict, Verdict::TimeLimit | Verdict::JudgeError) {
            return None;
        }
        slowest = slowest.max(again.slowest());
    }
    let message = format!(
        "it must take {factor} times the time limit, {}, on some test (`time_limit_to_tle`), but its slowest run takes {}",
        show_duration(needed),
        show_duration(slowest)
    );
    Some(
        Finding::new(&problem.name, severity, "margins", &job.label, message)
            .in_file(result.source.as_deref()),
    )
}

pub(super) fn suggest_limit(problem: &Problem, results: &[SubmissionResult]) -> Option<Finding> {
    let accepted = results.iter().filter(|result| {
        result.problem == problem.name
            && result.verdict == Verdict::Accepted
            && !problem.output_only
            // A case's time is mostly its framework's.
            && problem.suite.is_none()
    });
    // Each time is taken before its language's factor.
    let times = accepted.filter_map(|result| {
        Some((
            result
                .slowest()
                .mul_f64(problem.limits.time.div_duration_f64(limit_of(result)?)),
            result,
        ))
    });
    let (slowest, result) = times.max_by_key(|time| time.0)?;
    let wanted = slowest.as_secs_f64() * SUGGESTED_FACTOR;
    let step = if wanted < 1.0 { 0.1 } else { 0.5 };
    let suggested = Duration::from_secs_f64((wanted / step).ceil().max(1.0) * step);
    let message = format!(
        "suggested time limit: {} or more (it is {}); the slowest accepted run is {} of {}",
        show_duration(suggested),
        show_duration(problem.limits.time),
        show_duration(slowest),
        result.submission
    );
    Some(Finding::new(
        &problem.name,
        Severity::Note,
        "time limit",
        "",
        message,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_failure_is_near_the_limit_only_if_a_time_out_would_be_unexpected() {
        let result = r#"{"limits": {"time_ms": 1000, "memory_kib": 1, "output_kib": 1}, "tests": [
            {"verdict": "AC", "cpu_ms": 100}, {"verdict": "WA", "cpu_ms": 900}]}"#;
        let result: SubmissionResult = serde_json::from_str(result).unwrap();
        let doubt = |required: &[Verdict]| thin_margin(&result, &[Expectation::of(required, &[])]);
        assert!(doubt(&[Verdict::WrongAnswer]).unwrap().contains("900 ms"));
        assert_eq!(doubt(&Verdict::REJECTIONS), None);
    }
}
