//! Decides which problem a file is for.

use std::path::Path;

use super::attempts::HandedIn;
use super::intake::{Intake, Person};
use super::names::{Fit, is_document, problem_of, text};
use crate::finding::Severity;
use crate::text::suggestion;

pub(super) const A_DOCUMENT: &str = "it is a document, not a source";

impl Intake<'_> {
    /// The problem that a part of `name` stands for. An exact name counts before a loose one.
    pub(super) fn locate(&self, name: &Path) -> Option<usize> {
        let folders = || name.parent().into_iter().flatten();
        let find = |fit| {
            move |part: &std::ffi::OsStr| problem_of(&part.to_string_lossy(), &self.names, fit)
        };
        let loosely = || {
            name.file_stem()
                .into_iter()
                .chain(folders())
                .find_map(find(Fit::Loose))
                .filter(|_| !self.is_single)
        };
        folders()
            .chain(name.file_stem())
            .find_map(find(Fit::Exact))
            .or_else(loosely)
    }

    pub(super) fn place(&mut self, person: &Person, file: HandedIn) {
        // A platform's download is for one assignment, and in a flat folder a name is a person's.
        let is_for_the_one = self.is_single
            && !self.is_by_problem
            && (!person.1.is_empty() || !file.label.contains('/'));
        let problem = match self.locate(&file.name).filter(|_| !is_for_the_one) {
            Some(index) if index < self.problems.len() => index,
            Some(index) => {
                let message = format!("not graded: it is for {}", self.names[index]);
                return self.remark(Some(person), Severity::Note, &file.label, message);
            }
            None if self.is_single => 0,
            None if is_document(&file.name) && !file.is_source => {
                return self.refuse(Some(person), &file.label, A_DOCUMENT);
            }
            None => {
                let hint = suggestion(&text(file.name.file_stem()), self.names.iter().copied());
                let reason = format!("it is not named after a problem; {hint}");
                return self.refuse(Some(person), &file.label, reason);
            }
        };
        let pile = self.piles.entry(person.clone()).or_default();
        pile.entry(problem).or_default().push(file);
    }
}
