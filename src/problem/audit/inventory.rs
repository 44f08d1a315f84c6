//! Lists the files that a problem's model does not refer to.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::problem::{Checker, Problem, Program, Source, discovery};

fn sources(problem: &Problem) -> impl Iterator<Item = &Source> {
    let own_checkers = problem.tests.iter().flat_map(|test| &test.checker);
    let checkers =
        problem
            .checkers
            .iter()
            .chain(own_checkers)
            .filter_map(|checker| match checker {
                Checker::Program(program) => Some(program),
                _ => None,
            });
    let programs = (problem.reference.iter())
        .chain(&problem.generator)
        .chain(problem.generated.iter().flat_map(|test| &test.generator))
        .chain(
            problem
                .validators
                .iter()
                .map(|validator| &validator.program),
        )
        .filter_map(|program| match program {
            Program::Source(source) => Some(source),
            Program::Builtin(_) => None,
        });
    let deciders = checkers
        .chain(&problem.interactor)
        .map(|program| &program.source);
    deciders
        .chain(programs)
        .chain(problem.jury.iter().map(|submission| &submission.source))
}

/// Files, and folders with all that is in them.
fn used(problem: &Problem) -> impl Iterator<Item = &PathBuf> {
    let tests = problem.tests.iter();
    tests
        .flat_map(|test| {
            [&test.input]
                .into_iter()
                .chain(&test.answer)
                .chain(&test.files)
        })
        .chain(
            sources(problem)
                .flat_map(|source| [&source.path].into_iter().chain(&source.companions)),
        )
        .chain(problem.graders.iter().flat_map(|grader| &grader.files))
        .chain(&problem.claimed)
}

/// In order of name. What a used link leads to is used.
pub(super) fn unused_files(problem: &Problem) -> Result<Vec<PathBuf>> {
    let used: HashSet<&Path> = used(problem).map(PathBuf::as_path).collect();
    let mut homes = vec![&problem.folder];
    homes.extend(Some(&problem.test_folder).filter(|tests| !tests.starts_with(&problem.folder)));
    homes.extend(&problem.unpacked_tests);
    let (mut unused, mut has_links) = (Vec::new(), false);
    for home in homes.into_iter().filter(|home| home.is_dir()) {
        let listing = discovery::list(home, &problem.apart)?;
        has_links |= listing.has_links;
        let files = listing.files.into_iter().chain(listing.broken_links);
        unused.extend(files.filter(|file| !file.ancestors().any(|path| used.contains(path))));
    }
    if has_links && !unused.is_empty() {
        let targets: HashSet<PathBuf> = used
            .iter()
            .filter_map(|path| path.canonicalize().ok())
            .collect();
        unused.retain(|file| {
            let real = file.canonicalize().unwrap_or_default();
            !real.ancestors().any(|path| targets.contains(path))
        });
    }
    unused.sort();
    unused.dedup();
    Ok(unused)
}
