//! Reads a class for `judge copies`, which needs the problems' names but nothing else of them.
//!
//! The layouts, the roster and the projects are read as `grade` reads them. The names come from
//! `--problem`, or from the problems at hand if the class uses those. Failing that they are
//! guessed: [`folders`] looks at what holds the people, and [`recurring`] at what each person holds.
//! Where it is not plain, programs are left as attempts at one problem, since that loses no copy.

mod findings;
mod folders;
mod piles;
mod recurring;
mod upload;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use piles::{Pile, Reader, Sorted};
pub(crate) use upload::read_upload;

use super::tree::{Ground, Node};
use super::{Languages, ProblemNames, Roster, Starter, Told, remark};
use crate::copies::{Comparison, Keep, compare};
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::paths;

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
        let names = Vec::from_iter(class.piles.iter().map(|pile| pile.problem.clone()));
        for place in self.earlier {
            self.add_earlier(place, &names, &mut class)?;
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
        let is_a_lone_pair = |one: &Comparison| one.class_size < 3 && !one.outstanding().is_empty();
        if self.starter.code.is_empty() && comparisons.iter().any(is_a_lone_pair) {
            let message = "with fewer than three people, code that was handed out looks copied; --starter names it";
            let note = Finding::new("", Severity::Note, "starter", "", message);
            class.findings.push(note);
        }
        Ok((comparisons, class.findings))
    }

    fn root(&self, path: &Path) -> Result<Node> {
        let ground = Ground {
            apart: self.apart.iter().cloned().collect(),
            ..Ground::default()
        };
        Node::root(path, Rc::new(ground))
    }

    /// Adds the work in `place` to the problems of the same names. Where the names differ, each
    /// submission goes to the one that it is most like.
    fn add_earlier(&self, place: &Path, names: &[String], class: &mut Sorted<'s>) -> Result<()> {
        let reader = Reader {
            inquiry: self,
            roster: None,
        };
        let mut earlier = reader.read(&self.root(place)?, &[], names)?;
        if earlier.piles.is_empty() {
            return Err(Error::in_file(place, "there is no earlier source in it"));
        }
        let mut folder = paths::name(place);
        let namesakes = self.earlier.iter().filter(|one| paths::name(one) == folder);
        if folder.is_empty() || namesakes.count() > 1 {
            folder = place.display().to_string();
        }
        let within = |label: &mut String| *label = place.join(&label).display().to_string();
        for submission in earlier
            .piles
            .iter_mut()
            .flat_map(|pile| &mut pile.submissions)
        {
            submission.author.earlier = Some(folder.clone());
            submission
                .files
                .iter_mut()
                .for_each(|file| within(&mut file.label));
        }
        // Only a file that went unread matters here, not whose it is.
        earlier.findings.retain(|finding| {
            finding.severity > Severity::Note && finding.check == findings::UNREAD
        });
        earlier
            .findings
            .iter_mut()
            .for_each(|finding| within(&mut finding.subject));

        class.findings.extend(earlier.findings);

        let piles = &mut class.piles;
        let known = ProblemNames::from_iter(names.iter().map(String::as_str));
        let mut is_matched = vec![false; piles.len()];
        let mut strays = Vec::new();
        for pile in earlier.piles {
            match known.exactly(&pile.problem) {
                Some(index) => {
                    is_matched[index] = true;
                    piles[index].submissions.extend(pile.submissions);
                }
                None => strays.push(pile),
            }
        }
        let unmatched = piles
            .iter_mut()
            .zip(is_matched)
            .filter(|(_, is_matched)| !is_matched);
        let mut unmatched = Vec::from_iter(unmatched.map(|(pile, _)| pile));
        if unmatched.is_empty() {
            let message = "left out, since the class does not have its problem";
            let sources = strays.iter().flat_map(|pile| &pile.submissions);
            let notes = sources.map(|stray| remark(Severity::Note, stray.label(), message));
            class.findings.extend(notes);
            class.aside.extend(strays);
        } else {
            let strays = strays.into_iter().flat_map(|pile| pile.submissions);
            piles::share_out(strays.collect(), &mut unmatched);
        }
        Ok(())
    }
}
