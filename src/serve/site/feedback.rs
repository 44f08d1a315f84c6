//! What of a result its reader is shown. It lists what may be seen, so that anything new is hidden.
//!
//! A program can copy a hidden test to its output, its standard error or its exit code, and a
//! checker's message or a test's name may quote one. None of these reaches a contestant.

use std::collections::{BTreeSet, HashMap};

use super::badge::{Badge, name_of};
use super::page::out_of;
use crate::problem::{Group, Member, Problem};
use crate::serve::contest::Feedback;
use crate::serve::desk::Progress;
use crate::statement::Sample;
use crate::units::{Bytes, show_duration};
use crate::verdict::{SubmissionResult, TestResult, Verdict};

const OUTPUT: &str = "Output";
const CONVERSATION: &str = "Conversation: > is what it wrote, < what it read";

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Sight {
    Contestant(Feedback),
    Jury,
}

pub(super) struct ShownGroup {
    pub name: String,
    /// Absent while it is not done.
    pub badge: Option<Badge>,
    pub score: String,
}

pub(super) struct ShownTest {
    pub name: String,
    pub verdict: Verdict,
    /// Its time and memory, once they are known.
    pub figures: String,
    /// Titles and texts. Only a sample has any, unless the jury reads it.
    pub details: Vec<(&'static str, String)>,
}

#[derive(Default)]
pub(super) struct Shown {
    pub message: String,
    /// Says why it is not accepted, where no sample shows that.
    pub hidden_failure: Option<String>,
    pub remarks: BTreeSet<String>,
    /// These come first, since they tell the most.
    pub failed_samples: Vec<ShownTest>,
    pub groups: Vec<ShownGroup>,
    /// The others.
    pub tests: Vec<ShownTest>,
}

impl Shown {
    /// Calls each sample as the statement does, and gives one that has failed its right output.
    pub fn refer_to(&mut self, samples: &[Sample]) {
        for test in self.failed_samples.iter_mut().chain(&mut self.tests) {
            let mut numbered = (1..).zip(samples);
            let Some((number, sample)) = numbered.find(|found| found.1.name == test.name) else {
                continue;
            };
            test.name = format!("Sample {number}");
            let place = test.details.iter().position(|detail| detail.0 == OUTPUT);
            if let Some((right, place)) = sample.output().zip(place) {
                test.details
                    .insert(place + 1, ("A right output", right.to_owned()));
            }
        }
    }
}

/// It tells no more than the verdict and the samples do.
fn hidden_failure(result: &SubmissionResult) -> Option<String> {
    let mut samples = result.tests.iter().filter(|test| test.sample).peekable();
    let start = match samples.peek() {
        Some(_) => "The samples pass, but a hidden test",
        None => "A hidden test",
    };
    let is_hidden = Verdict::REJECTIONS.contains(&result.verdict)
        && samples.all(|test| test.verdict == Verdict::Accepted);
    let outcome = match result.verdict {
        Verdict::Partial => "was only partly right".to_owned(),
        verdict => format!("failed: {}", name_of(verdict).to_lowercase()),
    };
    is_hidden.then(|| format!("{start} {outcome}."))
}

/// What a statement would call a group that its package calls `secret/group2` or the like.
fn plain_name(name: &str, problem: Option<&Problem>) -> String {
    let has_only_samples = |problem: &Problem| {
        let group = leaves(problem).find(|group| group.name == name);
        group.is_some_and(|group| {
            problem
                .scheme
                .tests_in(group)
                .iter()
                .all(|&test| problem.tests[test].sample)
        })
    };
    if problem.is_some_and(has_only_samples) {
        return "Samples".to_owned();
    }
    let name = name.strip_prefix("secret/").unwrap_or(name);
    let word = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = name[word.len()..].parse::<u32>();
    match (
        &*word.trim_end_matches(['_', '-', ' ']).to_lowercase(),
        number,
    ) {
        ("" | "g" | "group", Ok(number)) => format!("Group {number}"),
        ("st" | "subtask", Ok(number)) => format!("Subtask {number}"),
        ("secret", Err(_)) => "Hidden tests".to_owned(),
        _ => name.to_owned(),
    }
}

/// The groups that hold tests themselves.
fn leaves(problem: &Problem) -> impl Iterator<Item = &Group> {
    problem.scheme.groups.iter().filter(|group| {
        group
            .members
            .iter()
            .any(|member| matches!(member, Member::Test { .. }))
    })
}

impl Sight {
    fn has(self, feedback: Feedback) -> bool {
        self >= Self::Contestant(feedback)
    }

    fn test(self, number: usize, test: &TestResult, is_interactive: bool) -> Option<ShownTest> {
        let is_open = self == Self::Jury || test.sample;
        let nothing = "[nothing]".to_owned();
        let output = test
            .output
            .as_ref()
            .map(|text| if text.is_empty() { &nothing } else { text });
        let texts = [
            (
                "Message",
                Some(&test.message).filter(|message| *message != crate::engine::UNCHECKED),
            ),
            ("Place", test.place.as_ref()),
            ("Command", test.command.as_ref()),
            ("Input", test.input.as_ref()),
            (if is_interactive { CONVERSATION } else { OUTPUT }, output),
            ("Difference", test.diff.as_ref()),
            ("Standard error", test.stderr.as_ref()),
        ];
        let has_details = is_open && (self == Self::Jury || test.verdict != Verdict::JudgeError);
        (is_open || self.has(Feedback::Tests)).then(|| ShownTest {
            name: if is_open {
                test.name.clone()
            } else {
                format!("test {number}")
            },
            verdict: test.verdict,
            figures: if test.wall_ms > 0.0 {
                format!(
                    "{}, {}",
                    show_duration(test.cpu()),
                    Bytes::kib(test.memory_kib)
                )
            } else {
                String::new()
            },
            details: texts
                .into_iter()
                .filter_map(|(title, text)| {
                    Some((
                        title,
                        text.filter(|text| has_details && !text.is_empty())?.clone(),
                    ))
                })
                .collect(),
        })
    }

    /// `problem` is as it is now, which tells the groups that only wrap others.
    pub fn of_result(
        self,
        result: &SubmissionResult,
        problem: Option<&Problem>,
        is_trial: bool,
    ) -> Shown {
        let message = match result.verdict {
            Verdict::JudgeError if self != Self::Jury && is_trial => {
                "The judge failed, which is no fault of yours."
            }
            Verdict::JudgeError if self != Self::Jury => {
                "The judge failed, which is no fault of yours. The jury has been told, and it costs you nothing."
            }
            _ => &result.message,
        };
        let mut shown = Shown {
            message: message.to_owned(),
            ..Shown::default()
        };
        if result
            .tests
            .iter()
            .all(|test| test.verdict == Verdict::Skipped)
        {
            return shown;
        }
        shown.hidden_failure = hidden_failure(result);
        let told = result
            .tests
            .iter()
            .filter(|test| test.sample || self.has(Feedback::Groups));
        shown.remarks = told.flat_map(|test| test.remarks.clone()).collect();
        let is_interactive = problem.is_some_and(|problem| problem.interactor.is_some());
        for (number, test) in (1..).zip(&result.tests) {
            let list = match test.sample && Verdict::REJECTIONS.contains(&test.verdict) {
                true => &mut shown.failed_samples,
                false => &mut shown.tests,
            };
            list.extend(self.test(number, test, is_interactive));
        }
        let is_a_wrapper = |name: &str| {
            problem.is_some_and(|problem| {
                problem.scheme.groups.iter().any(|group| group.name == name)
                    && leaves(problem).all(|leaf| leaf.name != name)
            })
        };
        let groups = result
            .groups
            .iter()
            .filter(|group| !is_trial && self.has(Feedback::Groups) && !is_a_wrapper(&group.name));
        shown.groups = groups
            .map(|group| ShownGroup {
                name: plain_name(&group.name, problem),
                badge: Some(Badge::of_scored(group.verdict, group.score)),
                score: if group.max_score > 0.0 || group.score != 0.0 {
                    out_of(group.score, group.max_score)
                } else {
                    String::new()
                },
            })
            .collect();
        shown
    }

    /// A group is told of only when all its tests are done, so that none can be counted.
    pub fn of_progress(self, progress: &Progress, is_trial: bool) -> Shown {
        let Some(problem) = progress.task.as_ref().map(|task| &*task.problem) else {
            return Shown::default();
        };
        let verdicts: HashMap<usize, Verdict> = progress.settled.iter().copied().collect();
        let group = |group: &Group| {
            let mut tests = problem.scheme.tests_in(group);
            tests.sort_unstable();
            let all: Option<Vec<Verdict>> = tests
                .iter()
                .map(|test| verdicts.get(test).copied())
                .collect();
            ShownGroup {
                name: plain_name(&group.name, Some(problem)),
                badge: all.map(Verdict::of_all).map(Badge::of),
                score: String::new(),
            }
        };
        let test = |&(index, verdict): &(usize, Verdict)| {
            let test = &problem.tests[index];
            self.test(
                index + 1,
                &TestResult {
                    name: test.name.clone(),
                    sample: test.sample,
                    ..TestResult::of(verdict, "")
                },
                false,
            )
        };
        Shown {
            groups: leaves(problem)
                .filter(|_| !is_trial && self.has(Feedback::Groups))
                .map(group)
                .collect(),
            tests: progress.settled.iter().filter_map(test).collect(),
            ..Shown::default()
        }
    }
}
