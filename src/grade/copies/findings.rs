//! Adapts what `grade` says of a class's files to `copies`, where no mark is at stake.

use std::collections::{HashMap, HashSet};

use crate::copies::{Comparison, UNREAD};
use crate::finding::{Finding, Severity};
use crate::grade::names::squeezed;
use crate::grade::programs::Program;
use crate::grade::unused::A_DOCUMENT;
use crate::grade::work::Work;
use crate::grade::{NOT_GRADED, refusal, remark};
use crate::kinds::Kind;

/// The check of the doubts about whose a folder is.
pub(super) const PEOPLE: &str = "people";

/// More names that differ only in their numbers are different people's.
const MOST_ATTEMPTS: usize = 5;

/// A note on which problems there are, or on which of them a source is for.
pub(super) fn guess(subject: &str, message: impl Into<String>) -> Finding {
    Finding::new("", Severity::Note, "problems", subject, message)
}

pub(super) fn is_lost_work(finding: &Finding) -> bool {
    finding.severity == Severity::Error && !finding.message.ends_with(A_DOCUMENT)
}

/// Beside a program, a file that holds no code is worth only a note. `programs` are those in `work`.
pub(super) fn findings_of(work: &Work, programs: &[Program]) -> Vec<Finding> {
    let compared = programs.iter().flat_map(|program| &program.files);
    let compared = HashSet::<&String>::from_iter(compared.map(|file| &file.label));
    let readings = work.attempts.iter().flat_map(|attempt| &attempt.readings);
    let graded =
        HashSet::<&String>::from_iter(readings.flatten().map(|&file| &work.files[file].label));
    // What `grade` says of a file in no attempt is untrue of one that is compared as a library.
    let holds = |finding: &&Finding| {
        graded.contains(&finding.subject) || !compared.contains(&finding.subject)
    };
    let may_be_work =
        HashSet::<&String>::from_iter(work.passed_over.iter().map(|file| &file.label));
    let data = work.files.iter().filter(|file| {
        let is_code = matches!(
            file.kind(),
            Kind::Source | Kind::Archive | Kind::Notebook | Kind::Backup
        );
        !work.attempts.is_empty() && !is_code && !may_be_work.contains(&file.label)
    });
    let data = HashSet::<&String>::from_iter(data.map(|file| &file.label));
    let adapted = |finding: &Finding| {
        if data.contains(&finding.subject) {
            remark(
                Severity::Note,
                &finding.subject,
                "passed over: it is no source",
            )
        } else {
            finding.clone()
        }
    };
    let mut findings = Vec::from_iter(work.findings.iter().filter(holds).map(adapted));
    let left_out = work.files.iter().filter(|file| {
        file.is_code() && graded.contains(&file.label) && !compared.contains(&file.label)
    });
    findings.extend(left_out.map(|file| {
        if file.is_binary() {
            return refusal(&file.label, "it is not a text file");
        }
        let message = "passed over: it is a unit test, starter code or data";
        remark(Severity::Note, &file.label, message)
    }));
    // `grade` would try such a file, in case it is a ready executable.
    let unknown = work.starts().filter(|start| !start.is_source);
    let message = format!("{NOT_GRADED}it is in no known language; --lang names one");
    findings.extend(unknown.map(|start| remark(Severity::Warning, &start.label, &message)));
    findings
}

/// What may have made a pair stand out, other than copying.
pub(super) fn cautions(comparisons: &[Comparison], has_starter: bool) -> Vec<Finding> {
    let mut cautions = Vec::new();
    let letters = |name: &str| squeezed(name).replace(|sign: char| sign.is_ascii_digit(), "");
    for comparison in comparisons {
        let mut namesakes: HashMap<String, usize> = HashMap::new();
        for name in comparison.class() {
            *namesakes.entry(letters(name)).or_default() += 1;
        }
        for pair in comparison.outstanding() {
            let [a, b] = comparison.sides(pair).map(|side| &side.author);
            let shared = letters(&a.name);
            // `ann1` and `ann2` may be one person, but not `s1` and `s2` in a class of such names.
            if b.earlier.is_none()
                && shared == letters(&b.name)
                && namesakes[&shared] <= MOST_ATTEMPTS.min(comparison.class_size / 2)
            {
                let message = "these names differ only in their numbers; if they are one person's attempts, put them in one folder";
                let subject = format!("{a} and {b}");
                cautions.push(Finding::new(
                    "",
                    Severity::Warning,
                    "names",
                    &subject,
                    message,
                ));
            }
        }
    }
    let is_at_risk = |one: &Comparison| one.is_small() && !one.outstanding().is_empty();
    if !has_starter && comparisons.iter().any(is_at_risk) {
        let message =
            "among so few people, code that was handed out may look copied; --starter names it";
        cautions.push(Finding::new("", Severity::Note, "starter", "", message));
    }
    cautions
}

/// Nothing is an error, and nothing is said twice of somebody who is in several problems' folders.
pub(super) fn reworded(mut findings: Vec<Finding>) -> Vec<Finding> {
    let mut seen = HashSet::new();
    findings.retain(|finding| seen.insert(finding.sentence()));
    for finding in &mut findings {
        if let Some(reason) = finding.message.strip_prefix(NOT_GRADED) {
            finding.message = format!("not compared: {reason}");
            finding.check = UNREAD.to_owned();
        } else if let Some(rest) = finding.message.strip_prefix("graded") {
            finding.message = format!("compared{rest}");
        }
        finding.severity = finding.severity.min(Severity::Warning);
    }
    findings
}
