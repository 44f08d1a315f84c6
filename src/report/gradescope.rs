//! One submission's result as the `results.json` of a Gradescope autograder.
//!
//! Students read this file, so of a hidden test it has what a feedback page has.

use std::collections::HashMap;
use std::path::Path;

use serde::Serialize;

use crate::atomic;
use crate::error::{Blame, Result};
use crate::problem::{Aggregation, Group, Member, Problem};
use crate::verdict::{SubmissionResult, TestResult, Verdict, earned, rounded};

const JUDGE_ERROR: &str =
    "The judge failed, which is no fault of yours. There is no mark yet; please tell your teacher.";

#[derive(Serialize)]
struct Results {
    /// Absent for a judge error, so that Gradescope records no mark.
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f64>,
    output: String,
    /// Gradescope would otherwise take what a program prints for HTML.
    output_format: &'static str,
    test_output_format: &'static str,
    test_name_format: &'static str,
    /// What `judge run` prints has the details of hidden tests.
    stdout_visibility: &'static str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tests: Vec<Item>,
}

/// A test or a group.
#[derive(Serialize)]
struct Item {
    name: String,
    status: &'static str,
    #[serde(flatten)]
    points: Option<Points>,
    output: String,
    visibility: &'static str,
}

#[derive(Serialize)]
struct Points {
    score: f64,
    max_score: f64,
}

impl Item {
    fn new(name: String, verdict: Verdict, points: Option<(f64, f64)>, output: String) -> Self {
        Self {
            name,
            status: match verdict {
                Verdict::Accepted => "passed",
                _ => "failed",
            },
            points: points.map(|(score, max_score)| Points {
                score: rounded(score),
                max_score: rounded(max_score),
            }),
            output,
            visibility: "visible",
        }
    }
}

fn output_of(test: &TestResult) -> String {
    if test.verdict == Verdict::Accepted {
        return String::new();
    }
    let mut lines = vec![test.verdict.to_string()];
    if test.sample {
        lines[0] += &format!(": {}", test.message);
        let sections = [
            ("command", &test.command),
            ("input", &test.input),
            ("output", &test.output),
            ("difference", &test.diff),
            ("standard error", &test.stderr),
        ];
        let section = |(title, text): (&str, &Option<String>)| {
            Some(format!("\n{title}:\n{}", text.as_ref()?))
        };
        lines.extend(sections.into_iter().filter_map(section));
    }
    lines.extend(test.remarks.iter().cloned());
    lines.join("\n")
}

/// Each test's points, if the score is just their sum. Otherwise only groups can have points.
fn points_of_tests(problem: &Problem) -> Option<HashMap<&str, Vec<(f64, &Group)>>> {
    let scheme = &problem.scheme;
    let mut points = HashMap::<_, Vec<_>>::new();
    for group in scheme.groups.iter().chain([&scheme.total]) {
        let is_a_sum = (group.aggregation == Aggregation::Sum || group.members.len() == 1)
            && group.depends_on.is_empty()
            && group.grader_flags.is_none()
            && !(group.all_or_nothing || group.stop_at_rejection);
        is_a_sum.then_some(())?;
        for member in &group.members {
            if let Member::Test { index, points: own } = *member {
                let name = &*problem.tests[index].name;
                points.entry(name).or_default().push((own, group));
            }
        }
    }
    Some(points)
}

fn items(result: &SubmissionResult, problem: &Problem) -> Vec<Item> {
    let points = points_of_tests(problem);
    let groups = result.groups.iter().filter(|_| points.is_none());
    let groups = groups.map(|group| {
        let points = Some((group.score, group.max_score));
        let name = format!("Group {}", group.name);
        Item::new(name, group.verdict, points, group.message.clone())
    });
    let tests = result
        .tests
        .iter()
        .zip(result.public_test_names())
        .map(|(test, name)| {
            let shares = points.as_ref().and_then(|points| points.get(&*test.name));
            let own = shares.map(|shares| {
                let scores = shares
                    .iter()
                    .map(|(worth, group)| earned(test, *worth, group));
                (scores.sum(), shares.iter().map(|share| share.0).sum())
            });
            Item::new(name, test.verdict, own, output_of(test))
        });
    groups.chain(tests).collect()
}

pub(crate) fn write(result: &SubmissionResult, problem: &Problem, path: &Path) -> Result<()> {
    let is_judged = result.verdict != Verdict::JudgeError;
    let summary = format!(
        "{} {}\n{}",
        result.verdict,
        result.score_text(),
        result.message
    );
    let results = Results {
        score: is_judged.then_some(result.score),
        output: if is_judged {
            summary.trim_end()
        } else {
            JUDGE_ERROR
        }
        .to_owned(),
        output_format: "text",
        test_output_format: "text",
        test_name_format: "text",
        stdout_visibility: "hidden",
        tests: match is_judged && result.verdict != Verdict::CompileError {
            true => items(result, problem),
            false => Vec::new(),
        },
    };
    let text = serde_json::to_string_pretty(&results).or_cannot("write JSON")? + "\n";
    atomic::save(path, text.as_bytes()).or_cannot(format_args!("write {}", path.display()))
}
