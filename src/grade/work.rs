//! Makes attempts of one hand-in.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::attempts::{Attempt, Candidates, MOST_SOURCES};
use super::files::{Collector, HandedIn, may_be_a_program, restore_names};
use super::layouts::{Aim, HandIn, Platform};
use super::names::is_unit_test;
use super::placement::{Placement, place};
use super::unused::PassedOver;
use super::{Course, remark};
use crate::finding::{Finding, Severity};
use crate::kinds::{Kind, is_a_build_script};
use crate::language::{Project, is_auxiliary};
use crate::paths;
use crate::text::without_copy_mark;

pub(super) struct Work<'h> {
    pub hand_in: &'h HandIn<'h>,
    /// The hand-in's own, unless the files have overruled it.
    pub aim: Aim,
    pub files: Vec<HandedIn>,
    /// For each file, its problems as indices into the course's names.
    pub places: Vec<BTreeSet<usize>>,
    pub attempts: Vec<Attempt>,
    /// The problems that its sources are named after.
    pub named_after: BTreeSet<usize>,
    /// The problems that something which could not be opened may be for.
    pub unread: BTreeSet<usize>,
    pub passed_over: Vec<PassedOver>,
    /// A source is for no problem, though its author meant it for one.
    pub has_strays: bool,
    /// It has programs that are made of starter files alone, and so are no attempts.
    pub has_starter_programs: bool,
    pub findings: Vec<Finding>,
}

/// The files under their author's names, and what there is to say of those that were left out.
fn collect(hand_in: &HandIn, course: &Course) -> (Vec<HandedIn>, Vec<Finding>) {
    let mut collector = Collector::new(course.languages, course.has_output_only);
    hand_in.items.iter().for_each(|item| collector.take(item));
    let mut files = collector.files;
    restore_names(&mut files, without_copy_mark);
    if hand_in.who.platform == Platform::Canvas {
        restore_names(&mut files, |stem| {
            match course.names.without_upload_mark(stem) {
                // An output's number says which test it is for.
                short
                    if course.has_output_only && !short.contains(|c: char| c.is_ascii_digit()) =>
                {
                    stem
                }
                short => short,
            }
        });
        restore_names(&mut files, without_copy_mark);
    }
    (
        files,
        [hand_in.findings.clone(), collector.findings].concat(),
    )
}

/// Takes out of `placed` what is a tool's, a template's or a helper script, if other sources remain.
fn set_aside(placed: &mut Vec<usize>, files: &[HandedIn], platform: Platform, course: &Course) {
    let is_no_work = |file: &HandedIn| {
        let is_a_tool = is_a_build_script(&file.name)
            || platform == Platform::Classroom && is_unit_test(&file.name);
        file.is_among_output() || is_a_tool && course.names.exactly(file.stem()).is_none()
    };
    if placed
        .iter()
        .any(|&index| files[index].is_source && !is_no_work(&files[index]))
    {
        placed.retain(|&index| !is_no_work(&files[index]));
    }
    let is_script = |file: &HandedIn| is_auxiliary(&file.name, course.languages.known);
    if placed
        .iter()
        .any(|&index| files[index].is_source && !is_script(&files[index]))
    {
        placed.retain(|&index| {
            !is_script(&files[index]) || course.names.is_start(files[index].stem())
        });
    }
}

/// Whether a program has nothing of its author's. A starter's `main` may call their code, so that
/// counts if it is imported or lies beside the start.
fn is_starters(attempt: &Attempt, files: &[HandedIn], project: &Project, course: &Course) -> bool {
    let start = attempt.start();
    let is_unchanged = |&index: &usize| course.starter.has(&files[index]);
    let mut beside =
        attempt.readings.iter().flatten().filter(|&&index| {
            files[index].is_source && files[index].folder() == files[start].folder()
        });
    if course.problems[attempt.problem].output_only {
        return attempt.readings[0].iter().all(is_unchanged);
    }
    is_unchanged(&start)
        && project.with_links(vec![start]).iter().all(is_unchanged)
        && beside.all(is_unchanged)
}

/// The attempts at each problem that any of the files is for.
fn attempts(
    files: &[HandedIn],
    project: &Project,
    places: &[BTreeSet<usize>],
    hand_in: &HandIn,
    course: &Course,
) -> BTreeMap<usize, Vec<Attempt>> {
    let mut by_problem: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    let mut unplaced = Vec::new();
    for (index, file) in files
        .iter()
        .enumerate()
        .filter(|(_, file)| file.fault.is_none())
    {
        for &problem in places[index].range(..course.problems.len()) {
            by_problem.entry(problem).or_default().push(index);
        }
        if places[index].is_empty() && file.is_source && !file.is_among_output() {
            unplaced.push(index);
        }
    }
    let of_problem = |(problem, mut placed): (usize, Vec<usize>)| {
        if course.problems[problem].output_only {
            placed.retain(|&index| !matches!(files[index].kind(), Kind::Backup | Kind::Archive));
            let outputs = (!placed.is_empty()).then(|| Attempt::of_files(problem, placed));
            return (problem, Vec::from_iter(outputs));
        }
        set_aside(&mut placed, files, hand_in.who.platform, course);
        let sources = placed
            .iter()
            .copied()
            .filter(|&index| files[index].is_source)
            .collect();
        let mut found = Candidates {
            files,
            project,
            problem,
            sources,
            unplaced: &unplaced,
            course,
        }
        .attempts();
        if found.is_empty() {
            // Judging each gives the reason, or finds a ready executable.
            placed.retain(|&index| {
                may_be_a_program(&files[index].name) || files[index].ending() == "exe"
            });
            found.extend(
                placed
                    .into_iter()
                    .map(|index| Attempt::of_files(problem, vec![index])),
            );
        }
        let starts_as_stated = |attempt: &Attempt| {
            hand_in
                .entry
                .as_ref()
                .is_some_and(|entry| files[attempt.start()].name.ends_with(entry))
        };
        if found.iter().any(starts_as_stated) {
            found.retain(starts_as_stated);
        }
        (problem, found)
    };
    by_problem.into_iter().map(of_problem).collect()
}

impl<'h> Work<'h> {
    pub fn of(hand_in: &'h HandIn<'h>, aim: Aim, course: &Course) -> Self {
        let (files, mut findings) = collect(hand_in, course);
        let Placement {
            places,
            named_after,
        } = place(&files, aim, &hand_in.who, course);
        // The labels tell one archive from another, and the names are as the author had them.
        let path_of = |file: &HandedIn| {
            file.folder()
                .join(paths::name(&file.name))
                .display()
                .to_string()
        };
        let project = Project::new(files.iter().map(path_of), |index| files[index].start());
        let by_problem = attempts(&files, &project, &places, hand_in, course);
        for crowded in by_problem
            .values()
            .filter(|found| found.len() > MOST_SOURCES)
        {
            let message = format!(
                "it is one of more than {MOST_SOURCES} sources for one problem, so each is taken alone"
            );
            findings.push(remark(
                Severity::Warning,
                &files[crowded[0].start()].label,
                message,
            ));
        }
        let found = by_problem.into_values().flatten();
        let (starters, attempts): (Vec<Attempt>, Vec<Attempt>) =
            found.partition(|attempt| is_starters(attempt, &files, &project, course));
        drop(project);
        let used = HashSet::<usize>::from_iter(
            attempts
                .iter()
                .flat_map(|attempt| attempt.readings.concat()),
        );
        let mut work = Self {
            hand_in,
            aim,
            files,
            places,
            attempts,
            named_after,
            unread: BTreeSet::new(),
            passed_over: Vec::new(),
            has_strays: false,
            has_starter_programs: !starters.is_empty(),
            findings,
        };
        for index in (0..work.files.len()).filter(|index| !used.contains(index)) {
            work.add_unused(index, course);
        }
        if let Aim::Stated(problem) = aim
            && work.attempts.is_empty()
            && !work.has_starter_programs
        {
            work.unread.insert(problem);
        }
        work
    }

    pub fn files_at(&self, indices: &[usize]) -> Vec<&HandedIn> {
        indices.iter().map(|&index| &self.files[index]).collect()
    }

    /// The file in which each attempt starts.
    pub fn starts(&self) -> impl Iterator<Item = &HandedIn> {
        self.attempts
            .iter()
            .map(|attempt| &self.files[attempt.start()])
    }
}
