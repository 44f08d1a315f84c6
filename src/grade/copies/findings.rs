//! Adapts what `grade` says of a class's files to `copies`, where no mark is at stake.

use std::collections::HashSet;

use crate::finding::{Finding, Severity};
use crate::grade::unused::A_DOCUMENT;
use crate::grade::work::Work;
use crate::grade::{NOT_GRADED, remark};
use crate::kinds::Kind;

/// The check of the findings about a file that was not compared.
pub(super) const UNREAD: &str = "unread";

pub(super) fn is_lost_work(finding: &Finding) -> bool {
    finding.severity == Severity::Error && !finding.message.ends_with(A_DOCUMENT)
}

/// Beside a program, a file that holds no code is worth only a note.
pub(super) fn findings_of(work: &Work) -> Vec<Finding> {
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
    let mut findings = Vec::from_iter(work.findings.iter().map(adapted));
    // `grade` would try such a file, in case it is a ready executable.
    let unknown = work.starts().filter(|start| !start.is_source);
    let message = format!("{NOT_GRADED}it is in no known language; --lang names one");
    findings.extend(unknown.map(|start| remark(Severity::Warning, &start.label, &message)));
    findings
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
