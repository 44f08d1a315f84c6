//! Tries a checker that searches on two outputs which solve nothing.

use std::collections::{HashMap, HashSet};

use crate::checker::{self, Data};
use crate::error::{Blame, Result};
use crate::finding::{Finding, Severity};
use crate::problem::{Search, Sought, Test};
use crate::sandbox::Cells;
use crate::setter::Tools;
use crate::text::{counted, some_of};
use crate::units::Bytes;

/// All the answers are searched once for each test, so both numbers are bounded.
const MOST_TESTS: usize = 200;
const LONGEST_DATA: Bytes = Bytes::kib(16);

/// A test that nothing but the printed output decides.
struct Target<'a> {
    test: &'a Test,
    answer: Vec<u8>,
    /// Its arguments and its input.
    echo: Vec<u8>,
    /// An output that passes it, as far as one is known.
    right_output: Vec<u8>,
}

fn targets<'a>(tools: &'a Tools, search: &Search, cells: &mut Cells) -> Result<Vec<Target<'a>>> {
    let problem = tools.problem();
    let is_short = |data: Data| data.size().is_ok_and(|size| size <= LONGEST_DATA);
    let is_fit = |test: &&Test| {
        test.checker.is_none()
            && test.answer.is_some()
            && test.expected_files.is_none()
            && problem.exit_of(test).allows(0)
            && is_short(tools.task.input(test))
            && is_short(tools.task.answer(test))
    };
    let mut targets = Vec::new();
    for test in problem.tests.iter().filter(is_fit).take(MOST_TESTS) {
        let trial = tools.trial(test);
        let answer = trial.answer.read_all().in_file(&test.input)?;
        let input = trial.input.read_all().in_file(&test.input)?;
        // A pattern need not match itself. A reference that fails is reported elsewhere.
        let printed = (search.sought == Sought::Pattern).then(|| trial.reference_output(cells));
        let printed = printed.and_then(|output| tools.content(&output.ok()?).ok());
        targets.push(Target {
            test,
            echo: [test.args.join(" ").as_bytes(), b"\n", &input].concat(),
            right_output: printed.unwrap_or_else(|| answer.clone()),
            answer,
        });
    }
    Ok(targets)
}

fn advice(search: &Search) -> &'static str {
    match search.sought {
        Sought::Tokens { .. } => {
            "list the possible answers as the checker's `choices`, or use `numbers` or `tokens`"
        }
        Sought::Numbers { .. } => "add tests whose answers are other numbers",
        Sought::Pattern => "anchor the patterns with \\A and \\z",
    }
}

pub(super) fn inspect(tools: &Tools, cells: &mut Cells) -> Result<Vec<Finding>> {
    let problem = tools.problem();
    let Some(search) = problem.search() else {
        return Ok(Vec::new());
    };
    let targets = targets(tools, search, cells)?;
    let passes = |target: &Target, output: &[u8]| {
        let ruling = checker::search(search, Data::Bytes(output), Data::Bytes(&target.answer));
        ruling.is_ok_and(|ruling| ruling.is_accepted)
    };
    let is_most = |passed: &[&Target]| passed.len() * 2 > targets.len();
    let finding = |severity, program: &str, passed: &[&Target], advice: &str| {
        let message = format!(
            "a program that {program} would pass {} of {} ({}); {advice}",
            passed.len(),
            counted(targets.len(), "test"),
            some_of(passed.iter().map(|target| &target.test.name)),
        );
        Finding::new(&problem.name, severity, "checker", "", message)
    };
    let mut findings = Vec::new();

    let echoed = Vec::from_iter(targets.iter().filter(|target| passes(target, &target.echo)));
    if !echoed.is_empty() {
        // A few such tests, like 5 + 0, are in any good set.
        let severity = match is_most(&echoed) {
            true => Severity::Warning,
            false => Severity::Note,
        };
        let advice = "put in the answers something that the inputs lack";
        findings.push(finding(severity, "echoes its input", &echoed, advice));
    }

    let outputs = targets.iter().map(|target| &target.right_output[..]);
    let everything = Vec::from_iter(outputs).join(&b'\n');
    let passed = Vec::from_iter(targets.iter().filter(|target| passes(target, &everything)));
    // A constant output passes the tests of one answer under any checker.
    let answers = HashSet::<_>::from_iter(passed.iter().map(|target| &target.answer));
    if answers.len() > 1 && is_most(&passed) {
        let program = "prints all the answers at once";
        findings.push(finding(Severity::Warning, program, &passed, advice(search)));
    }
    if matches!(search.sought, Sought::Numbers { .. })
        && let Some([first, second]) = confusable(&targets)
    {
        let message = format!(
            "the answers of {first} and {second} differ only in their words, which `numbers` passes over; use `contains` or `regex`"
        );
        findings.push(Finding::new(
            &problem.name,
            Severity::Warning,
            "checker",
            "",
            message,
        ));
    }
    Ok(findings)
}

/// The names of two tests whose answers have the same numbers, and other words.
fn confusable<'a>(targets: &[Target<'a>]) -> Option<[&'a str; 2]> {
    let mut seen = HashMap::new();
    targets.iter().find_map(|target| {
        let text = String::from_utf8_lossy(&target.answer);
        let numbers = Vec::from_iter(checker::numbers_in(&text).map(str::to_owned));
        let words = text.replace(|c: char| !c.is_alphabetic(), "");
        numbers.first()?;
        let (first, its_words) = seen
            .entry(numbers)
            .or_insert((&*target.test.name, words.clone()));
        (*its_words != words).then_some([*first, &target.test.name])
    })
}
