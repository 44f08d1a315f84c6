//! The verdict that follows from the facts of a run.

use std::time::Duration;

use super::Verdict;
use crate::language::{Language, reports_a_crash};
use crate::problem::{ExpectedExit, Limits};
use crate::sandbox::{Exit, Facts, Limit};
use crate::units::show_duration;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Failure {
    pub verdict: Verdict,
    pub message: String,
}

/// How a run in `language` failed, or `None` if it is for the checker to decide.
pub(crate) fn of_run(facts: &Facts, limits: Limits, language: &Language) -> Option<Failure> {
    use Verdict::*;
    let Limits { time, memory, .. } = limits;
    let is_a_crash = facts.exceeded.is_none() && !facts.succeeded();
    let why_unfit = is_a_crash
        .then(|| {
            facts
                .unfit
                .as_deref()
                .or(language.why_it_cannot_start(facts))
        })
        .flatten();
    let refusal = facts.refused_allocation.filter(|_| !facts.succeeded());
    let cramped = facts.cramped_by.as_ref().map(|ceiling| {
        format!(
            "it failed ({}), perhaps because this host allows only {ceiling}",
            facts.exit
        )
    });
    let (verdict, message) = match facts.exceeded {
        _ if facts.killed_from_outside => (
            JudgeError,
            "the program was killed from outside; is the host out of memory?".to_owned(),
        ),
        // Programs may run on past the time limit; what happens to them there does not count.
        _ if facts.cpu > time => (
            TimeLimit,
            format!("over the CPU time limit of {}", show_duration(time)),
        ),
        Some(Limit::Cpu) => (
            TimeLimit,
            format!("over the CPU time limit of {}", show_duration(time)),
        ),
        // A runtime that cannot start a thread may wait for it for ever.
        Some(Limit::Wall) if cramped.is_some() => (JudgeError, cramped.unwrap_or_default()),
        Some(Limit::Wall) => {
            let (wall, cpu) = (show_duration(facts.wall), show_duration(facts.cpu));
            (
                TimeLimit,
                format!(
                    "stopped by the wall time limit after {wall}, with {cpu} of CPU time used; is it asleep, or waiting for input?"
                ),
            )
        }
        Some(Limit::Starved) => (
            JudgeError,
            "the host is too busy: the program hardly got to run".to_owned(),
        ),
        Some(Limit::Cancelled) => (JudgeError, "the run was cancelled".to_owned()),
        Some(Limit::Memory) => (MemoryLimit, format!("over the memory limit of {memory}")),
        Some(Limit::Output | Limit::Messages) => return Some(too_much_output(limits)),
        Some(Limit::Files) => (
            OutputLimit,
            "too many files, or folders nested too deep".to_owned(),
        ),
        Some(Limit::Tasks) => (RuntimeError, "too many threads or processes".to_owned()),
        None if facts.succeeded() => return None,
        None if why_unfit.is_some() => (
            CompileError,
            format!(
                "it is not a program that can start: {}",
                why_unfit.unwrap_or_default()
            ),
        ),
        None => match refusal {
            Some(size) if size > memory => (
                MemoryLimit,
                format!("asked for {size} at once, over the memory limit of {memory}"),
            ),
            Some(size) => (
                JudgeError,
                format!("the host could not grant {size}, which is within the memory limit"),
            ),
            None if cramped.is_some() => (JudgeError, cramped.unwrap_or_default()),
            None if language
                .memory_errors
                .iter()
                .any(|error| facts.stderr.contains(error)) =>
            {
                (
                    MemoryLimit,
                    format!("the heap outgrew the memory limit of {memory}"),
                )
            }
            None => (RuntimeError, facts.exit.to_string()),
        },
    };
    Some(Failure { verdict, message })
}

/// What is left of a run's `failure` where the test may ask for another exit code than 0.
pub(crate) fn under_expected_exit(
    failure: Option<Failure>,
    facts: &Facts,
    expected: ExpectedExit,
) -> Option<Failure> {
    let (Exit::Code(code), None) = (facts.exit, facts.exceeded) else {
        return failure;
    };
    let verdict = failure.as_ref().map(|failure| failure.verdict);
    // Python and Java exit with 1 after an uncaught exception, which must not pass for `exit(1)`.
    let has_chosen_its_code = match verdict {
        None => true,
        Some(verdict) => verdict == Verdict::RuntimeError && !reports_a_crash(facts),
    };
    if expected == ExpectedExit::SUCCESS || !has_chosen_its_code {
        return failure;
    }
    (!expected.allows(code)).then(|| Failure {
        verdict: Verdict::WrongAnswer,
        message: format!("exit code {code}, expected {expected}"),
    })
}

/// Whether a run was kept from a core for long enough to matter to a program that goes by the clock.
pub(crate) fn was_held_up(facts: &Facts, time_limit: Duration) -> bool {
    facts.stalled
        >= (time_limit / 10)
            .max(Duration::from_millis(50))
            .max(facts.wall / 3)
}

pub(super) fn too_much_output(limits: Limits) -> Failure {
    Failure {
        verdict: Verdict::OutputLimit,
        message: format!("over the output limit of {}", limits.output),
    }
}

#[cfg(test)]
mod tests {
    use Verdict::*;

    use super::*;
    use crate::sandbox::Exit;
    use crate::units::Bytes;

    #[test]
    fn every_kind_of_ending_has_its_verdict() {
        let limit = Limits::DEFAULT.time;
        let languages = Language::all(Default::default()).unwrap();
        let java = crate::language::language_named("java", &languages).unwrap();
        let clean = Facts::default;
        let ended = |exit| Facts { exit, ..clean() };
        let stopped = |limit| Facts {
            exceeded: Some(limit),
            ..ended(Exit::Signal(9))
        };
        let refused = |mib, exit| Facts {
            refused_allocation: Some(Bytes::mib(mib)),
            ..ended(exit)
        };
        let saying = |exit| {
            let mut facts = ended(exit);
            facts.stderr.push(b"java.lang.OutOfMemoryError");
            facts
        };
        for (facts, verdict, words) in [
            (clean(), None, ""),
            (
                Facts {
                    cpu: limit,
                    ..clean()
                },
                None,
                "",
            ),
            (
                Facts {
                    cpu: limit + Duration::from_micros(1),
                    ..clean()
                },
                Some(TimeLimit),
                "CPU time limit",
            ),
            (
                Facts {
                    cpu: limit * 2,
                    ..stopped(Limit::Memory)
                },
                Some(TimeLimit),
                "CPU time limit",
            ),
            (stopped(Limit::Wall), Some(TimeLimit), "wall time limit"),
            (stopped(Limit::Starved), Some(JudgeError), "busy"),
            (stopped(Limit::Memory), Some(MemoryLimit), "256 MiB"),
            (
                Facts {
                    exceeded: Some(Limit::Memory),
                    ..clean()
                },
                Some(MemoryLimit),
                "256 MiB",
            ),
            (stopped(Limit::Output), Some(OutputLimit), "64 MiB"),
            (stopped(Limit::Tasks), Some(RuntimeError), "too many"),
            (ended(Exit::Code(139)), Some(RuntimeError), "exit code 139"),
            (ended(Exit::Signal(6)), Some(RuntimeError), "SIGABRT"),
            (ended(Exit::Signal(9)), Some(RuntimeError), "SIGKILL"),
            (
                Facts {
                    killed_from_outside: true,
                    ..ended(Exit::Signal(9))
                },
                Some(JudgeError),
                "outside",
            ),
            (
                refused(1 << 20, Exit::Signal(11)),
                Some(MemoryLimit),
                "1024 GiB",
            ),
            (refused(1 << 20, Exit::Code(0)), None, ""),
            (refused(100, Exit::Signal(6)), Some(JudgeError), "host"),
            (saying(Exit::Code(1)), Some(MemoryLimit), "heap"),
            (saying(Exit::Code(0)), None, ""),
        ] {
            let failure = of_run(&facts, Limits::DEFAULT, java);
            assert_eq!(
                failure.as_ref().map(|failure| failure.verdict),
                verdict,
                "{facts:?}"
            );
            assert!(
                failure.is_none_or(|failure| failure.message.contains(words)),
                "{facts:?}"
            );
        }
    }
}
