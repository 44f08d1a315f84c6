//! Makes the programs that are compared for copying of one person's attempts.
//!
//! Grading needs a file in which a program starts. Comparing does not, but it needs all the code
//! that a person wrote. So what no program of theirs reaches is compared too, as a library.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;

use super::attempts::Attempt;
use super::files::HandedIn;
use super::names::{is_exercise_name, is_unit_test};
use super::work::Work;
use super::{Course, Languages};
use crate::copies::{Author, Submission};
use crate::kinds::is_a_build_script;
use crate::language::is_auxiliary;
use crate::paths;

/// One of somebody's programs or libraries, ready to be compared.
pub(super) struct Program<'w, 's> {
    pub problem: usize,
    /// The first one names it, and gives its language.
    pub files: Vec<&'w HandedIn>,
    pub submission: Submission<'s>,
}

/// There is none without a first file in a known language.
pub(super) fn submission_of<'s>(
    files: &[&HandedIn],
    author: &Author,
    languages: Languages<'s>,
) -> Option<Submission<'s>> {
    let syntax = languages.syntax_of(&files.first()?.name)?;
    let sources = files.iter().map(|file| file.to_compare()).collect();
    Some(Submission::new(author.clone(), sources, syntax))
}

/// `languages` are the course's own, which outlive it.
pub(super) fn programs_of<'w, 's>(
    work: &'w Work,
    author: &Author,
    course: &Course,
    languages: Languages<'s>,
) -> Vec<Program<'w, 's>> {
    let program = |(problem, files): (usize, Vec<usize>)| {
        let files = work.files_at(&files);
        let submission = submission_of(&files, author, languages)?;
        Some(Program {
            problem,
            files,
            submission,
        })
    };
    let programs = programs_in(work, course).into_iter();
    programs.filter_map(program).collect()
}

/// For each file, whether it is its author's own code. Beside other sources, a unit test was most
/// likely handed out, and what only `--lang` makes a source is data, unless a program needs it.
fn own_code(work: &Work, course: &Course) -> Vec<bool> {
    // `PrimalityTest.cpp` tests nothing if it is a whole program by itself.
    let stands_alone = |file: &HandedIn| {
        let is_it = |one: &Attempt| {
            !one.lacks_main
                && one.readings[0].len() == 1
                && work.files[one.start()].label == file.label
        };
        ["Test", "_test"]
            .iter()
            .any(|end| file.stem().ends_with(end))
            && work.attempts.iter().any(is_it)
    };
    let is_a_spare = |file: &HandedIn| {
        is_unit_test(&file.name)
            && course.names.exactly(file.stem()).is_none()
            && !stands_alone(file)
            || course.languages.is_source_by_choice(&file.name)
    };
    let mut sources = work.files.iter().filter(|file| file.is_source);
    let has_only_spares = sources.all(is_a_spare);
    let programs = work.attempts.iter();
    let programs = programs.filter(|one| !is_a_spare(&work.files[one.start()]));
    let needed = HashSet::<&usize>::from_iter(programs.flat_map(|one| &one.readings[0]));
    let is_own = |(index, file): (usize, &HandedIn)| {
        file.is_code()
            && !file.is_binary()
            && (has_only_spares || !is_a_spare(file) || needed.contains(&index))
            && !course.starter.has(file)
    };
    work.files.iter().enumerate().map(is_own).collect()
}

/// The outermost folder of a file that is named like `lab2`.
fn exercise_of(file: &HandedIn) -> Option<&OsStr> {
    let mut folders = file.name.parent()?.iter();
    folders.find(|folder| is_exercise_name(&folder.to_string_lossy()))
}

/// The files of its likeliest reading, and those beside its start that only a spare reading needs.
/// The sources of another problem or exercise are left to that.
fn files_of(attempt: &Attempt, work: &Work, needed: &HashSet<usize>) -> Vec<usize> {
    let folder = work.files[attempt.start()].folder();
    let mut files = attempt.readings[0].clone();
    for &file in attempt.readings.iter().flatten() {
        if work.files[file].folder() == folder && !needed.contains(&file) && !files.contains(&file)
        {
            files.push(file);
        }
    }
    let exercise = exercise_of(&work.files[attempt.start()]);
    files.retain(|&file| {
        let places = &work.places[file];
        let other = exercise_of(&work.files[file]);
        let is_ours = (places.is_empty() || places.contains(&attempt.problem))
            && exercise.zip(other).is_none_or(|(own, other)| own == other);
        is_ours || !work.files[file].is_source
    });
    files
}

/// The problem and the files of each program, and then of each folder's library.
fn programs_in(work: &Work, course: &Course) -> Vec<(usize, Vec<usize>)> {
    let is_own = own_code(work, course);
    let likeliest = work.attempts.iter().flat_map(|one| &one.readings[0]);
    let needed = HashSet::from_iter(likeliest.copied());
    let mut programs = Vec::new();
    let mut without_start = Vec::new();
    for attempt in &work.attempts {
        let start = attempt.start();
        let mut files = files_of(attempt, work, &needed);
        files.retain(|&file| is_own[file]);
        if is_own[start] && !attempt.lacks_main {
            programs.push((attempt.problem, files));
        } else {
            without_start.push((attempt.problem, files));
        }
    }
    for (index, file) in work.files.iter().enumerate() {
        let is_a_tools = file.is_among_output()
            || is_a_build_script(&file.name)
            || is_auxiliary(&file.name, course.languages.known);
        // An `.inc` that nothing includes is as likely to be a test's data as a header.
        let is_a_header = paths::is_header(&file.name) && file.ending() != "inc";
        if is_own[index] && (file.is_source || is_a_header) && !is_a_tools {
            let problems = work.places[index].range(..course.problems.len());
            without_start.extend(problems.map(|&problem| (problem, vec![index])));
        }
    }

    let mut taken = HashSet::new();
    for (problem, files) in &programs {
        taken.extend(files.iter().map(|&file| (*problem, file)));
    }
    let mut libraries: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (problem, mut files) in without_start {
        files.retain(|&file| taken.insert((problem, file)));
        if let Some(&first) = files.first() {
            let file = &work.files[first];
            let syntax = course.languages.syntax_of(&file.name);
            let key = (problem, file.folder(), syntax.map(|syntax| &syntax.family));
            libraries.entry(key).or_default().extend(files);
        }
    }
    programs.extend(libraries.into_iter().map(|(key, files)| (key.0, files)));
    programs
}
