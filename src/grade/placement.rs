//! Decides which problem a file is for.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::Path;

use super::attempts::HandedIn;
use super::intake::{Intake, Origin};
use super::names::{Fit, is_document, problem_of, text};
use crate::finding::Severity;
use crate::text::suggestion;

pub(super) const A_DOCUMENT: &str = "it is a document, not a source";

impl Intake<'_> {
    /// Every problem that a part of `name` stands for: `maze/sum.py` may be for either, and a
    /// spare attempt lowers no mark. A loose match counts only where there is no exact one.
    pub(super) fn locate(&self, name: &Path) -> BTreeSet<usize> {
        let parts = || {
            name.file_stem()
                .into_iter()
                .chain(name.parent().into_iter().flatten())
        };
        let find = |fit| move |part: &OsStr| problem_of(&part.to_string_lossy(), &self.names, fit);
        let mut found: BTreeSet<usize> = parts().filter_map(find(Fit::Exact)).collect();
        if found.is_empty() && !self.is_single {
            found.extend(parts().find_map(find(Fit::Loose)));
        }
        found
    }

    pub(super) fn place(&mut self, origin: Origin, file: HandedIn) {
        let mut found = self.locate(&file.name);
        if origin.is_for_the_one || self.is_single && found.is_empty() {
            found = BTreeSet::from([0]);
        }
        let person = Some(origin.person);
        match found.first() {
            Some(&other) if other >= self.problems.len() => {
                let message = format!("not graded: it is for {}", self.names[other]);
                self.remark(person, Severity::Note, &file.label, message);
            }
            Some(_) => {
                let pile = self.piles.entry(origin.person.clone()).or_default();
                for &problem in found.range(..self.problems.len()) {
                    pile.entry(problem).or_default().push(file.clone());
                }
            }
            None if is_document(&file.name) && !file.is_source => {
                self.refuse(person, &file.label, A_DOCUMENT)
            }
            None => {
                let hint = suggestion(&text(file.name.file_stem()), self.names.iter().copied());
                self.refuse(
                    person,
                    &file.label,
                    format!("it is not named after a problem; {hint}"),
                );
            }
        }
    }
}
