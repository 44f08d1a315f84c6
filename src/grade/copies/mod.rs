//! Reads a class for `judge copies`, which needs the problems' names but nothing else of them.
//!
//! The layouts, the roster and the projects are read as `grade` reads them. The names come from
//! `--problem`, or from the problems at hand if the class uses those. Failing that they are
//! guessed: [`folders`] looks at what holds the people, [`loose_files`] at names that have both a
//! person and a problem, and [`recurring`] at what each person holds. Where it is not plain,
//! programs are left as attempts at one problem, since that loses no copy.

mod earlier;
mod findings;
mod folders;
mod loose_files;
mod piles;
mod reader;
mod recurring;
mod upload;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use piles::Pile;
use reader::Reader;
pub(crate) use upload::read_upload;

use super::tree::{Ground, Node};
use super::{Languages, Roster, Starter, Told};
use crate::copies::{Comparison, Keep, compare};
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};

/// Whether `test` holds of more than half of `items`.
fn most<T>(items: &[T], test: impl Fn(&T) -> bool) -> bool {
    2 * items.iter().filter(|item| test(item)).count() > items.len()
}

/// What `judge copies` has been asked.
pub(crate) struct Inquiry<'a, 's> {
    pub class: &'a Path,
    pub earlier: &'a [PathBuf],
    /// The names that `--problem` gives.
    pub stated: &'a [String],
    /// The names of the problems that `grade` would find.
    pub at_hand: &'a [String],
    pub languages: Languages<'s>,
    pub roster: Option<&'a Roster>,
    pub told: &'a Told,
    pub starter: &'a Starter,
    /// The real paths of what may lie among the submissions but is none.
    pub apart: &'a [PathBuf],
    pub keep: Keep,
}

impl<'s> Inquiry<'_, 's> {
    /// A comparison for each problem, and what there is to say of how the class was read.
    pub fn answer(&self) -> Result<(Vec<Comparison<'s>>, Vec<Finding>)> {
        let reader = Reader {
            inquiry: self,
            roster: self.roster,
        };
        let mut class = reader.read(&self.root(self.class)?, self.stated, self.at_hand)?;
        if class.piles.is_empty() {
            let first = class
                .findings
                .iter()
                .find(|finding| finding.severity > Severity::Note);
            let example = first.map(|first| format!(" ({})", first.sentence()));
            let fault = format!(
                "there is no source to compare{}",
                example.unwrap_or_default()
            );
            return Err(Error::in_file(self.class, fault));
        }
        for place in self.earlier {
            earlier::add(place, self, &mut class)?;
        }
        class.invite_guests(&self.starter.code);
        self.told.check_all_used()?;
        let mut comparisons = Vec::new();
        for Pile {
            problem,
            submissions,
        } in class.piles
        {
            let comparison = compare(&problem, submissions, &self.starter.code, self.keep).shrunk();
            class.findings.extend(comparison.notes.iter().cloned());
            comparisons.push(comparison);
        }
        let has_starter = !self.starter.code.is_empty();
        class
            .findings
            .extend(findings::cautions(&comparisons, has_starter));
        Ok((comparisons, class.findings))
    }

    fn root(&self, path: &Path) -> Result<Node> {
        let ground = Ground {
            apart: self.apart.iter().cloned().collect(),
            ..Ground::default()
        };
        Node::root(path, Rc::new(ground))
    }
}
