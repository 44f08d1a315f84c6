//! Decides which problem a file is for.

use std::collections::BTreeSet;
use std::ffi::OsStr;

use super::attempts::HandedIn;
use super::intake::{Intake, Origin};
use super::names::{Fit, is_document, problem_of, text};
use crate::finding::Severity;
use crate::text::suggestion;

pub(super) const A_DOCUMENT: &str = "it is a document, not a source";

impl Intake<'_> {
    /// The problems that a file is for. A loose match counts only where there is no exact one.
    pub(super) fn locate(&self, file: &HandedIn) -> BTreeSet<usize> {
        let folders = || file.name.parent().into_iter().flatten().rev();
        let stem = || file.name.file_stem().into_iter();
        let find = |fit| move |part: &OsStr| problem_of(&part.to_string_lossy(), &self.names, fit);
        let mut exact = folders().chain(stem()).filter_map(find(Fit::Exact));
        let loose = || {
            stem()
                .chain(folders())
                .find_map(find(Fit::Loose))
                .filter(|_| !self.is_single)
        };
        let likeliest = exact.next().or_else(loose);
        // `maze/sum.py` may be for either, and a spare program lowers no mark.
        let takes_it = |&index: &usize| {
            file.is_source
                && self
                    .problems
                    .get(index)
                    .is_none_or(|problem| !problem.output_only)
        };
        likeliest
            .into_iter()
            .chain(exact.filter(takes_it))
            .collect()
    }

    pub(super) fn place(&mut self, origin: Origin, file: HandedIn) {
        let mut found = self.locate(&file);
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
