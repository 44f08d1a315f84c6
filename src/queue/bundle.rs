//! Packs a problem, or a submission of several files, into a zip; and opens it on the worker.

use std::fs::File;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use walkdir::WalkDir;
use zip::write::SimpleFileOptions;

use crate::engine::Engine;
use crate::error::{Blame, Error, Result};
use crate::kinds::{is_server_secret, is_tool_folder};
use crate::paths;
use crate::problem::{self, Planner, Problem, Product, Surroundings};
use crate::settings::Settings;

/// A bundle is laid out as a root with this one problem.
const PROBLEM: &str = "problems/problem";
const TESTS: &str = "testdata/problem";
const INCLUDE: &str = "include";
/// What the package's planner has made for the sender.
const PLANNED: &str = "planned";

/// Tests that the sender has built go along, so that every worker judges on the same ones.
fn built_file(test: usize, ending: &str) -> PathBuf {
    format!("built/{test}.{ending}").into()
}

/// The same files always give the same bytes, so the hash of a zip names its content.
fn pack(parts: &[(PathBuf, PathBuf)], apart: &[PathBuf], archive: &Path) -> Result<()> {
    let mut zip = zip::ZipWriter::new(File::create(archive).or_cannot("make an archive")?);
    for (from, to) in parts {
        let walk = WalkDir::new(from)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        let is_left_out = |path: &Path| {
            path.ends_with(".git")
                || is_tool_folder(path)
                || path
                    .canonicalize()
                    .is_ok_and(|real| apart.contains(&real) || is_server_secret(&real))
        };
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_left_out(entry.path())) {
            // Loading has refused any broken or circular link that matters.
            if entry.as_ref().is_err_and(|error| {
                error.loop_ancestor().is_some()
                    || error
                        .path()
                        .is_some_and(|path| path.is_symlink() && !path.exists())
            }) {
                continue;
            }
            let entry = entry.in_file(from)?;
            let (path, metadata) = (entry.path(), entry.path().metadata().in_file(entry.path())?);
            let name: PathBuf = to
                .iter()
                .chain(path.strip_prefix(from).unwrap_or(path))
                .collect();
            let mode = if metadata.permissions().mode() & 0o100 == 0 {
                0o644
            } else {
                0o755
            };
            let options = SimpleFileOptions::default()
                .last_modified_time(zip::DateTime::default())
                .unix_permissions(mode)
                .compression_level(Some(1));
            if metadata.is_file() {
                zip.start_file(name.to_string_lossy(), options)
                    .or_cannot("make an archive")?;
                std::io::copy(&mut File::open(path).in_file(path)?, &mut zip)
                    .or_cannot("make an archive")?;
            } else if metadata.is_dir() && !name.as_os_str().is_empty() {
                zip.add_directory(name.to_string_lossy(), options)
                    .or_cannot("make an archive")?;
            }
        }
    }
    zip.finish().map(drop).or_cannot("make an archive")
}

/// With one folder around the files, which is what the worker takes off again.
pub(super) fn pack_submission(folder: &Path, archive: &Path) -> Result<()> {
    pack(&[(folder.to_owned(), "submission".into())], &[], archive)
}

pub(super) fn pack_problem(problem: &Problem, settings: &Settings, archive: &Path) -> Result<()> {
    let mut parts = vec![(problem.folder.clone(), PROBLEM.into())];
    if !problem.test_folder.starts_with(&problem.folder) && problem.staging.is_empty() {
        parts.push((problem.test_folder.clone(), TESTS.into()));
    }
    parts.extend(problem.planned.clone().map(|made| (made, PLANNED.into())));
    for (index, test) in problem
        .tests
        .iter()
        .enumerate()
        .filter(|test| test.1.is_built)
    {
        parts.push((test.input.clone(), built_file(index, "in")));
        parts.extend(
            test.answer
                .clone()
                .map(|answer| (answer, built_file(index, "ans"))),
        );
    }
    for header in &settings.compiler.headers {
        let name = Path::new(INCLUDE).join(header.file_name().unwrap_or_default());
        if parts.iter().all(|part| part.1 != name) {
            parts.push((header.clone(), name));
        }
    }
    pack(&parts, &problem.apart, archive)
}

fn take_built_tests(root: &Path, problem: &mut Problem) {
    for (index, test) in problem.tests.iter_mut().enumerate() {
        let sent =
            |ending| Some(root.join(built_file(index, ending))).filter(|file| file.is_file());
        if let Some(input) = sent("in") {
            (test.input, test.answer, test.answered_by) = (input, sent("ans"), None);
            test.is_built = true;
        }
    }
    problem.forget_plans_of_built_tests();
}

fn take_planned(root: &Path) -> Result<TempDir> {
    let sent = Some(root.join(PLANNED)).filter(|sent| sent.is_dir());
    let sent = sent.ok_or_else(|| Error::Invalid("the sender has not run it".to_owned()))?;
    let folder = crate::scratch::folder()?;
    std::fs::rename(sent, folder.path()).or_cannot("take the tests that were sent")?;
    Ok(folder)
}

/// Opens a bundle, or a package as its author zipped it. Returns its headers too.
/// No `judge.toml` in it is read.
pub(super) fn open_problem(
    archive: &Path,
    settings: &Settings,
    engine: &Engine,
) -> Result<(Problem, Vec<PathBuf>)> {
    let unpacked = problem::unpack(archive)?;
    let root = unpacked.path();
    let is_bundle = root.join(PROBLEM).is_dir();
    let folder = if is_bundle {
        root.join(PROBLEM)
    } else {
        problem::unwrapped(root)?
    };
    let run_planner = |problem: &Problem, planner: &Planner| {
        // Trying a suite on the reference shows that this host has the libraries for it.
        if is_bundle && !matches!(planner.product, Product::Cases) {
            take_planned(root)
        } else {
            engine.run_planner(problem, planner)
        }
    };
    let mut problem = problem::load(
        &folder,
        Surroundings {
            root: is_bundle.then_some(root),
            limits: settings.limits,
            apart: &[],
            run_planner: Some(&run_planner),
        },
    )?;
    if is_bundle {
        take_built_tests(root, &mut problem);
    }
    problem.require_tests()?;
    let headers = if is_bundle {
        paths::headers_in(&root.join(INCLUDE))?
    } else {
        Vec::new()
    };
    problem.staging.push(unpacked.into());
    Ok((problem, headers))
}
