//! Holds the problem that a download is named after against the names of the files in it.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::layouts::{Aim, Platform, course_and_assignment};
use super::people::Person;
use super::work::Work;
use super::{Course, remark};
use crate::finding::{Finding, Severity};

/// A download is named after one problem, and most people's sources after another.
pub(super) struct Dispute {
    /// These two are indices into the course's names.
    pub by_download: usize,
    pub by_files: usize,
}

/// The other problem that the sources of most of `works` are named after.
fn rival(works: &[&mut Work], named: usize) -> Option<usize> {
    let mut votes: BTreeMap<usize, usize> = BTreeMap::new();
    for work in works
        .iter()
        .filter(|work| !work.named_after.contains(&named))
    {
        for &other in &work.named_after {
            *votes.entry(other).or_default() += 1;
        }
    }
    let voters = works
        .iter()
        .filter(|work| !work.attempts.is_empty())
        .count();
    let (rival, count) = votes.into_iter().max_by_key(|vote| vote.1)?;
    (count * 2 > voters).then_some(rival)
}

/// Moodle's download is named `COURSE-ASSIGNMENT-ID`. If the files disagree with a name that is
/// only the course's, they decide. Any other disagreement is returned. `root` is the class's name.
pub(super) fn settle(
    works: &mut [Work],
    root: &str,
    course: &Course,
    findings: &mut Vec<Finding>,
) -> Vec<Dispute> {
    let mut downloads: BTreeMap<_, Vec<&mut Work>> = BTreeMap::new();
    for work in works.iter_mut().filter(|_| !course.is_single) {
        let who = &work.hand_in.who;
        if let Aim::Assignment(Some(named)) = work.aim {
            downloads
                .entry((named, who.platform, &who.origin))
                .or_default()
                .push(work);
        }
    }
    let mut disputes = Vec::new();
    for ((named, platform, origin), works) in downloads {
        let Some(rival) = rival(&works, named) else {
            continue;
        };
        let path = format!("{root}/{origin}");
        let code = course_and_assignment(&path).map(|(code, _)| code);
        match code
            .filter(|code| platform == Platform::Moodle && course.names.within(code) == Some(named))
        {
            Some(code) => {
                for work in works {
                    *work = Work::of(work.hand_in, Aim::Assignment(Some(rival)), course);
                }
                let message = format!(
                    "taken for the course's code, since the files are named after {}",
                    course.names[rival]
                );
                findings.push(remark(Severity::Note, code, message));
            }
            None => disputes.push(Dispute {
                by_download: named,
                by_files: rival,
            }),
        }
    }
    disputes
}

/// Moodle's worksheet is for one assignment. That has the problem which its download is named
/// after, or, among other assignments' downloads, those that were handed in for it.
pub(super) fn assigned(people: &[Person], course: &Course) -> Option<Vec<usize>> {
    let roster = course
        .roster
        .filter(|roster| roster.platform() == Platform::Moodle)?;
    let works = || {
        people
            .iter()
            .flat_map(|person| &person.works)
            .filter(|work| work.hand_in.who.platform == Platform::Moodle)
    };
    let matched = works()
        .map(|work| &work.hand_in.who)
        .filter(|who| roster.entries_of(&[who]).is_ok());
    let downloads: HashSet<&String> = matched.map(|who| &who.origin).collect();
    let (own, others): (Vec<&Work>, Vec<&Work>) =
        works().partition(|work| downloads.contains(&work.hand_in.who.origin));
    let aims: BTreeSet<Aim> = own.iter().map(|work| work.aim).collect();
    let mut problems: BTreeSet<usize> = own
        .iter()
        .flat_map(|work| &work.attempts)
        .map(|attempt| attempt.problem)
        .collect();
    match Vec::from_iter(aims)[..] {
        [Aim::Assignment(Some(named))] if named < course.problems.len() => {
            problems = [named].into()
        }
        _ if others.is_empty() || problems.is_empty() => return None,
        _ => {}
    }
    Some(Vec::from_iter(problems))
}
