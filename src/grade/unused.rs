//! Accounts for each file of a hand-in that is in no attempt.

use std::collections::BTreeSet;

use super::attempts::is_a_tests_input;
use super::files::{HandedIn, may_be_a_program};
use super::layouts::Platform;
use super::names::is_unit_test;
use super::work::Work;
use super::{Course, refusal, remark};
use crate::finding::{Finding, Severity};
use crate::hash::Digest;
use crate::kinds::{Kind, is_a_build_script};
use crate::language::code::looks_like_code;
use crate::language::is_auxiliary;
use crate::paths;
use crate::text::{is_elf, suggestion};

pub(super) const A_DOCUMENT: &str = "it is a document, not a source";

pub(super) const ORPHAN: &str =
    "it is an editor's backup of a file that is not there; rename it if it is the work";

const TYPED_TEXTS: [&str; 3] = ["onlinetext.html", "_text.html", "_link.html"];

/// A file in no attempt that could be the work for a problem. The review decides if it matters.
#[derive(Clone)]
pub(super) struct PassedOver {
    pub label: String,
    pub problem: usize,
    pub is_named_after_it: bool,
    /// It is a notebook or an archive, so nothing is known of what it holds.
    pub is_closed: bool,
    /// The hand-in has a program of starter files.
    pub is_beside_starter: bool,
    pub fingerprint: Digest,
}

/// The finding for a file that is in no attempt, unless a rule passes it over.
pub(super) fn account_for(label: &str, kind: Kind, otherwise: &str) -> Option<Finding> {
    let reason = match kind {
        Kind::Backup => return None,
        Kind::Built | Kind::Housekeeping => {
            let message = "passed over: it is a README, a project's file or build output";
            return Some(remark(Severity::Note, label, message));
        }
        Kind::Archive => {
            "only zips are opened; unpack this archive beside the other files, or have it sent as a zip"
        }
        Kind::Notebook => {
            "it is a notebook; export its code as a .py file, for instance with `jupyter nbconvert --to script`"
        }
        _ if is_typed_text(label) => {
            "it is text or a link that was typed into the platform; if it holds a program, save that as a source"
        }
        Kind::Office | Kind::Prose | Kind::Picture => A_DOCUMENT,
        _ => otherwise,
    };
    Some(refusal(label, reason))
}

fn is_typed_text(label: &str) -> bool {
    TYPED_TEXTS.iter().any(|end| label.ends_with(end))
}

/// Moodle writes a page for a student who left the text box empty, too.
fn is_empty_page(file: &HandedIn) -> bool {
    let page = String::from_utf8_lossy(file.start());
    let mut texts = page
        .split('<')
        .map(|tagged| tagged.split_once('>').map_or(tagged, |parts| parts.1));
    is_typed_text(&file.label)
        && !page.contains("<img")
        && texts.all(|text| text.replace("&nbsp;", "").trim().is_empty())
}

fn is_closed(file: &HandedIn) -> bool {
    matches!(file.kind(), Kind::Archive | Kind::Notebook)
}

fn holds_code(file: &HandedIn) -> bool {
    (may_be_a_program(&file.name) || is_typed_text(&file.label))
        && !is_a_build_script(&file.name)
        && looks_like_code(file.start())
}

impl Work<'_> {
    pub fn add_unused(&mut self, index: usize, course: &Course) {
        let file = &self.files[index];
        let problems = &self.places[index];
        if course.starter.has(file) {
            let message = "passed over: it is a starter file, as it was handed out";
            return self
                .findings
                .push(remark(Severity::Note, &file.label, message));
        }
        let finding = self.finding_about(file, problems, course);
        if is_closed(file)
            && finding
                .as_ref()
                .is_some_and(|finding| finding.severity == Severity::Error)
        {
            let graded = 0..course.problems.len();
            match problems.is_empty() {
                true => self.unread.extend(graded),
                false => self.unread.extend(problems.range(graded)),
            }
        }
        self.has_strays |= problems.is_empty()
            && file.kind() == Kind::Source
            && finding
                .as_ref()
                .is_some_and(|finding| finding.severity == Severity::Error);
        self.findings.extend(finding);
        // A text with the stem of a graded source is taken for that source in another form.
        let has_twin = self
            .starts()
            .any(|start| start.stem().eq_ignore_ascii_case(file.stem()));
        if is_closed(file) || !has_twin && holds_code(file) {
            let passed_over = problems
                .range(..course.problems.len())
                .map(|&problem| PassedOver {
                    label: file.label.clone(),
                    problem,
                    is_named_after_it: !has_twin
                        && course.names.exactly(file.stem()) == Some(problem),
                    is_closed: is_closed(file),
                    is_beside_starter: self.has_starter_programs,
                    fingerprint: file.fingerprint(),
                });
            self.passed_over.extend(passed_over);
        }
    }

    fn finding_about(
        &self,
        file: &HandedIn,
        problems: &BTreeSet<usize>,
        course: &Course,
    ) -> Option<Finding> {
        let note = |message: &str| Some(remark(Severity::Note, &file.label, message));
        let warning = |message: &str| Some(remark(Severity::Warning, &file.label, message));
        let is_elsewhere = problems
            .first()
            .filter(|&&other| other >= course.problems.len());
        let is_beside_work = !self.attempts.is_empty() || self.has_starter_programs;
        let is_a_clones = self.hand_in.who.platform == Platform::Classroom
            && (is_unit_test(&file.name)
                || !is_closed(file) && !matches!(file.kind(), Kind::Source | Kind::Housekeeping));
        let is_an_input = || {
            let mut graded = problems
                .iter()
                .filter_map(|&problem| course.problems.get(problem));
            graded.any(|problem| is_a_tests_input(file, problem))
        };
        if is_empty_page(file) {
            None
        } else if let Some(&other) = is_elsewhere {
            note(&format!("not graded: it is for {}", course.names[other]))
        } else if let Some(fault) = &file.fault {
            Some(refusal(&file.label, fault))
        } else if file.kind() == Kind::Backup && paths::lacks_its_original(&file.path) {
            match self
                .attempts
                .iter()
                .any(|attempt| problems.contains(&attempt.problem))
            {
                true => note(ORPHAN),
                false => Some(refusal(&file.label, ORPHAN)),
            }
        } else if is_beside_work
            && file.is_among_output()
            && self.is_the_only_named_start(file, course)
        {
            warning(
                "passed over, since its folder is named as build output; if it is the work, move it out",
            )
        } else if is_beside_work
            && (file.is_among_output() || is_a_build_script(&file.name) || is_elf(file.start()))
        {
            account_for(&file.label, Kind::Built, "")
        } else if is_beside_work && is_an_input() {
            note(
                "passed over: it is a copy of a test's input, which a program gets on standard input",
            )
        } else if is_beside_work && is_a_clones {
            note("passed over: it is a repository's test, data or document")
        } else if is_beside_work
            && !problems.is_empty()
            && is_auxiliary(&file.name, course.languages.known)
        {
            warning("passed over as a helper script; if it is the work, name it after the problem")
        } else if is_beside_work && !problems.is_empty() && file.is_code() {
            note("passed over: no program starts in it or needs it")
        } else if file.ending() == "txt" && problems.is_empty() {
            account_for(&file.label, file.kind(), A_DOCUMENT)
        } else if problems.is_empty() {
            let hint = suggestion(file.stem(), course.names.iter().copied());
            account_for(
                &file.label,
                file.kind(),
                &format!("it is not named after a problem; {hint}"),
            )
        } else {
            account_for(
                &file.label,
                file.kind(),
                "it is in no known language, and no graded source needs it",
            )
        }
    }

    /// Whether a source is named as a program's start, and is no copy of one that is graded.
    fn is_the_only_named_start(&self, file: &HandedIn, course: &Course) -> bool {
        file.is_source
            && course.names.is_start(file.stem())
            && !self
                .starts()
                .any(|start| course.names.is_start(start.stem()))
    }
}
