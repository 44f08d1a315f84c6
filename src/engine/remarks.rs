//! Gathers the fixed sentences that say why a test failed. None of them changes a verdict.

use crate::checker::{Data, NearMiss, lacks_only_its_start, near_misses};
use crate::language::{Executable, Stage};
use crate::problem::{NamedFiles, Search, Sought};
use crate::sandbox::{Exit, Facts, Limit};

const REOPENED: &str = "it opened /dev/stdout itself, which empties what was printed before; \
    open it once, or write to descriptor 1";

const NAMED_FILES: &str =
    "this problem names files that must be used in place of the standard streams";

/// What is known of the output of a test that failed.
pub(super) enum Printed<'a> {
    Right,
    Wrong {
        output: Data<'a>,
        answer: Data<'a>,
        /// The checker, if it is one that allows prompts.
        search: Option<&'a Search>,
    },
    /// It went to an interactor, or the run ended in a way that makes it moot.
    Unjudged,
}

/// Whether what a failed run printed is worth checking: it crashed, or it had to be stopped.
pub(super) fn may_have_finished(facts: &Facts) -> bool {
    matches!(facts.exceeded, None | Some(Limit::Cpu | Limit::Wall)) && facts.exit != Exit::Code(0)
}

pub(super) fn on_failure(executable: &Executable, facts: &Facts, printed: Printed) -> Vec<String> {
    let mut remarks = Vec::new();
    let mut has_finished = false;
    match printed {
        Printed::Right => {
            has_finished = true;
            remarks.push(match (facts.exceeded, facts.exit) {
                (Some(_), _) => "the output is right, but the program did not end; is it waiting for a key or for more input?",
                (None, Exit::Code(_)) => "the output is right, but the exit code is not 0",
                (None, Exit::Signal(_)) => "the output is right, but the program then crashed",
            });
        }
        Printed::Wrong {
            output,
            answer,
            search,
        } => {
            let is_the_cause = |miss: &NearMiss| match search.map(|search| &search.sought) {
                None => true,
                Some(Sought::Pattern) => false,
                Some(_) => matches!(miss, NearMiss::LetterCase | NearMiss::Rounding),
            };
            let misses = near_misses(output, answer).into_iter().filter(is_the_cause);
            remarks.extend(misses.map(|miss| miss.remark()));
            has_finished = !remarks.is_empty();
            let was_emptied = facts.reopened_output && lacks_only_its_start(output, answer);
            remarks.extend(was_emptied.then_some(REOPENED));
        }
        Printed::Unjudged => {}
    }
    let at_the_end =
        (has_finished && !facts.succeeded()).then(|| executable.remark(Stage::Finished, facts));
    remarks.extend(at_the_end.flatten());
    if !has_finished && matches!(facts.exceeded, Some(Limit::Cpu | Limit::Wall)) {
        remarks.extend(executable.remark(Stage::Stopped, facts));
    }
    if !facts.succeeded() {
        remarks.extend(executable.remark(Stage::Warned, facts));
    }
    remarks.extend(executable.remark(Stage::Running, facts));
    remarks.extend(executable.hindrance(facts));
    remarks.into_iter().map(str::to_owned).collect()
}

/// The remark for a program that failed, if it seems not to know of a file that it must use.
pub(super) fn on_named_files(
    files: &NamedFiles,
    executable: &Executable,
    lacks_output: bool,
) -> Option<String> {
    let mut input = files.input.iter().filter(|_| files.required.input);
    (lacks_output || input.any(|name| !executable.mentions(name))).then(|| NAMED_FILES.to_owned())
}
