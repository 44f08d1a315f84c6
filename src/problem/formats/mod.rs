//! One loader for each package format.

mod cms;
mod dmoj;
mod document;
mod files;
mod generators;
mod hydro;
mod includes;
mod kattis;
mod languages;
mod native;
mod polygon;
mod shapes;
mod sinol;
#[cfg(test)]
pub(super) mod testing;
mod tps;
mod unreadable;

pub(crate) use native::inline::{INLINE_NAME, InlineChecker, InlineProblem, InlineTest};
use std::path::{Path, PathBuf};

pub(super) use files::opening;
pub(super) use shapes::doubt_about as doubt_about_shape;

use super::containment::Bounds;
use super::links::Strays;
use super::{
    Group, Planner, Problem, ROOT_SETTINGS, Scheme, Surroundings, archive, audit, discovery, unpack,
};
use crate::alias;
use crate::error::{Blame, Error, Result};
use crate::finding::Severity;
use crate::kinds::is_among;
use crate::paths;
use crate::units::TimeLimit;

type Loader = fn(String, &Path, Surroundings) -> Result<Problem>;

/// The files by which other judges' packages are known. The first that is present decides.
const FOREIGN: [(&str, Loader); 7] = [
    (kattis::SETTINGS, kattis::load),
    (kattis::DOMJUDGE_SETTINGS, kattis::load),
    (polygon::SETTINGS, polygon::load),
    (cms::SETTINGS, cms::load),
    (dmoj::SETTINGS, dmoj::load),
    (cms::UNBUILT_SETTINGS, cms::load),
    ("task.toml", cms::refuse_unbuilt),
];

/// The files whose names other systems use too, with words of which each must have one.
const KNOWN_BY_WORDS: [(&str, &[&str], Loader); 5] = [
    (
        "testdata/config.yaml testdata/config.yml config.yaml",
        &["subtasks:", "cases:", "checker_type:", "time:", "memory:"],
        hydro::load,
    ),
    (
        "testdata/config.yaml testdata/config.yml",
        &[
            "\ntype: default",
            "\ntype: interactive",
            "\nfilename:",
            "\nlangs:",
            "\nchecker:",
        ],
        hydro::load,
    ),
    ("problem.yaml", &["\npid:", "\nnSubmit:"], hydro::load),
    (
        sinol::SETTINGS,
        &[
            "sinol_",
            "time_limit:",
            "time_limits:",
            "scores:",
            "title_pl:",
        ],
        sinol::load,
    ),
    (tps::SETTINGS, &["\"time_limit\""], tps::load),
];

/// The loader of `folder`, which has `entries`, and the file that says so.
fn foreign_format(folder: &Path, entries: &[PathBuf]) -> Option<(PathBuf, Loader)> {
    let by_name = FOREIGN
        .iter()
        .find_map(|(marker, load)| Some((paths::settings_among(entries, marker)?.clone(), *load)));
    let by_words = KNOWN_BY_WORDS.iter().find_map(|(places, words, load)| {
        Some((
            unreadable::file_with(folder, entries, places, words)?,
            *load,
        ))
    });
    // Hydro's exports have a problem.yaml too.
    let is_surer = |found: &(PathBuf, Loader)| {
        by_name.is_none() || found.0.parent() != Some(folder) || found.0.ends_with(kattis::SETTINGS)
    };
    let by_shape = || {
        let marker = sinol::telling_folder(folder).or_else(|| sinol::settings_beside_tests(folder));
        Some((marker?, sinol::load as Loader))
    };
    by_words.filter(is_surer).or(by_name).or_else(by_shape)
}

/// Whether it is named like a file that some loader reads.
pub(super) fn is_settings_name(path: &Path) -> bool {
    const STEMS: &str = "problem problema judge task init testdata test_group domjudge-problem";
    is_among(
        paths::name(path)
            .to_lowercase()
            .split('.')
            .next()
            .unwrap_or_default(),
        STEMS,
    )
}

/// Whether `path` says that it is a problem, as a bare folder of tests does not.
pub(crate) fn is_package(path: &Path) -> bool {
    let markers = || FOREIGN.iter().map(|row| row.0).chain([native::SETTINGS]);
    if path.is_dir() {
        let entries = paths::entries(path).unwrap_or_default();
        return markers().any(|marker| paths::settings_among(&entries, marker).is_some())
            || foreign_format(path, &entries).is_some()
            || unreadable::system_of(path, &entries).is_some();
    }
    let is_marker = |member: &Path| {
        let is_known = markers()
            .chain([tps::SETTINGS])
            .any(|marker| member.ends_with(marker));
        is_known && member.iter().count() <= 2 || sinol::is_telling_member(member)
    };
    // A zip that cannot be listed is claimed, so that loading it says what is wrong.
    super::is_packed_problem(path)
        && archive::holds(path, is_marker).unwrap_or(super::is_archive(path))
}

pub(super) fn load(path: &Path, surroundings: Surroundings) -> Result<Problem> {
    let real = path.canonicalize().in_file(path)?;
    if real.is_dir() {
        return load_folder(paths::name(&real), path, surroundings);
    }
    if !super::is_packed_problem(path) {
        return Err(Error::in_file(
            path,
            "a problem is a folder, a zip or a .tgz, and comes before the submissions, as in `judge run . sol.cpp`",
        ));
    }
    let unpacked = unpack(path)?;
    alias::register(unpacked.path(), path);
    let folder = unwrapped(unpacked.path())?;
    // An archive is complete: tests of the same name under the root are not its own.
    let surroundings = Surroundings {
        root: None,
        ..surroundings
    };
    let mut problem = load_folder(super::name_of(path), &folder, surroundings)?;
    for finding in &mut problem.findings {
        finding.file = Some(path.display().to_string());
        let subject: PathBuf = path.join(&finding.subject).components().collect();
        finding.subject = subject.display().to_string();
    }
    problem.staging.push(unpacked.into());
    Ok(problem)
}

fn load_folder(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let entries = paths::entries(folder)?;
    let find = |marker| paths::settings_among(&entries, marker);
    let foreign = foreign_format(folder, &entries);
    let unreadable = unreadable::system_of(folder, &entries);
    let bounds = Bounds::around(folder, surroundings.root);
    let mut problem = match (&foreign, &unreadable) {
        _ if find(native::SETTINGS).is_some() => native::load(name, folder, surroundings)?,
        (_, Some((system, marker)))
            if foreign.as_ref().is_none_or(|found| found.0 == *marker)
                || unreadable::outranks_a_loader(marker) =>
        {
            let fault = format!(
                "this is a package of {system}, whose limits and scoring cannot be read here; to judge its tests, state those in a {} in {}",
                native::SETTINGS,
                alias::shown(folder).display()
            );
            return Err(Error::in_file(marker, fault));
        }
        (Some((marker, load)), _) => {
            let strays = Strays::find(folder, &bounds)?;
            // A planner must not be built from files that the package has no right to.
            let guarded = surroundings.run_planner.map(|run| {
                let strays = &strays;
                move |problem: &Problem, planner: &Planner| {
                    strays.refuse_used(problem)?;
                    run(problem, planner)
                }
            });
            let guarded = Surroundings {
                run_planner: guarded.as_ref().map(|run| run as _),
                ..surroundings
            };
            let mut problem = load(name, folder, guarded)?;
            strays.settle(&mut problem)?;
            let stated = Some(problem.limits.time)
                .filter(|time| *time != surroundings.limits.time && !problem.output_only);
            if let Some(doubt) =
                stated.and_then(|time| TimeLimit::from_seconds(time.as_secs_f64()).ok()?.doubt())
            {
                problem.warn(marker, doubt);
            }
            problem
        }
        (None, _) => {
            let mut problem = native::load(name, folder, surroundings)?;
            if let Some(doubt) = doubt_about_shape(folder) {
                problem.warn(folder, doubt);
            }
            problem
        }
    };
    let markers = FOREIGN.iter().filter_map(|row| find(row.0));
    let markers = markers.chain(foreign.as_ref().map(|found| &found.0));
    for marker in markers.chain(unreadable.as_ref().map(|found| &found.1)) {
        if !problem.claimed.contains(marker) {
            let message = format!(
                "not read: the problem is taken in the {} format",
                problem.format
            );
            problem
                .findings
                .push(problem.finding(Severity::Note, marker, message));
            problem.claimed.push(marker.clone());
        }
    }
    problem.claimed.extend(find(ROOT_SETTINGS).cloned());
    problem.apart.extend_from_slice(surroundings.apart);
    audit::audit(&mut problem, &bounds)?;
    Ok(problem)
}

/// The package in an unpacked archive, which may have one folder around it.
pub(crate) fn unwrapped(unpacked: &Path) -> Result<PathBuf> {
    let holds_samples = |folder| discovery::is_sample(&format!("{}/", paths::name(folder)));
    Ok(match &paths::entries(unpacked)?[..] {
        [only] if only.is_dir() && !holds_samples(only) => only.clone(),
        _ => unpacked.to_owned(),
    })
}

/// The scheme of a problem without scores: 100 points for passing all of `test_count` tests.
fn pass_fail(test_count: usize) -> Scheme {
    let tests: Vec<usize> = (0..test_count).collect();
    Scheme {
        groups: Vec::new(),
        total: Group {
            all_or_nothing: true,
            ..Group::min("", 100.0, &tests)
        },
    }
}
