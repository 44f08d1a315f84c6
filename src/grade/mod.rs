//! Grading a class: whose files are whose, and what marks their results give.
//!
//! Every file of a class ends in an attempt, is passed over by a rule in [`crate::kinds`], or is
//! named by a finding. The stages hand the files on, and none may drop one:
//!
//! 1. [`tree`] shows folders and zips alike.
//! 2. [`layouts`] has a loader for each way of laying out a class. All give the same list of who
//!    handed in what.
//! 3. [`work`] makes [`attempts`] of one hand-in, and [`unused`] reports each file that is in none.
//! 4. [`people`] decides which hand-ins are one person's, and who that is on the [`roster`].
//! 5. [`doubts`] tell the teacher what no rule can settle, and [`likeness`] whose [`programs`] are
//!    alike.
//! 6. Each [`entry`] is judged, and the [`mod@review`] holds our guesses against the results.
//!
//! [`copies`] takes a class through the first five stages for `judge copies`.
//!
//! Where there are several readings of a person's files, each is tried, because a spare one never
//! lowers a mark. People are never joined or parted on a guess: an id, a roster, plain names or a
//! flag must say so, and otherwise there is a warning.

mod assignment;
mod attempts;
mod class;
mod copies;
mod doubts;
mod entry;
mod files;
mod gradebook;
mod layouts;
mod likeness;
mod marks;
mod names;
mod people;
mod placement;
mod problem_names;
mod programs;
mod ranking;
mod review;
mod roster;
mod rulings;
mod scoreboard;
mod staging;
mod starter;
mod tree;
mod unused;
mod work;

pub(crate) use class::{Class, Course, read_class};
pub(crate) use copies::{Inquiry, read_upload};
pub(crate) use entry::{Entry, Reading, judge_entries};
pub(crate) use files::Languages;
pub(crate) use gradebook::Gradebook;
pub(crate) use layouts::Told;
pub(crate) use marks::{MarkRule, Scoring};
pub(crate) use people::Contestant;
pub(crate) use problem_names::ProblemNames;
pub(crate) use ranking::{Merit, Rules, Scored, Try, earliest_claims, rank, standing};
pub(crate) use review::{RemarkCounts, Scope, review};
pub(crate) use roster::{Holder, Member, Roster};
pub(crate) use rulings::{Eligibility, Rulings, signed};
pub(crate) use scoreboard::{Column, Mark, MarkStatus, Scoreboard, Standing};
pub(crate) use starter::Starter;

use crate::finding::{Finding, Severity};

/// A finding about a file, a folder or a person of the class.
fn remark(severity: Severity, subject: &str, message: impl Into<String>) -> Finding {
    Finding::new("", severity, "placement", subject, message)
}

/// How a finding begins that is about a file in no attempt.
const NOT_GRADED: &str = "not graded: ";

fn refusal(subject: &str, reason: impl std::fmt::Display) -> Finding {
    remark(Severity::Error, subject, format!("{NOT_GRADED}{reason}"))
}
