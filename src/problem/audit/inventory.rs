//! Lists the files that a problem's model does not refer to.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::problem::{Checker, Claim, Problem, Program, Source, Test, discovery};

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
        .chain(problem.tests.iter().flat_map(|test| &test.answered_by))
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
        .chain(&problem.group_grader)
        .chain(programs)
        .chain(problem.jury.iter().map(|submission| &submission.source))
}

impl Problem {
    /// The files that judging may read, and folders with all that is in them.
    pub(crate) fn judged_files(&self) -> impl Iterator<Item = &PathBuf> {
        let examples = self.counterexamples.iter();
        let outputs = examples.clone().filter_map(|example| match &example.claim {
            Claim::Output { file, .. } => Some(file),
            Claim::InvalidInput => None,
        });
        let given = self.generated.iter().flat_map(|test| &test.given);
        let tests = self
            .tests
            .iter()
            .chain(examples.map(|example| &example.test));
        tests
            .flat_map(Test::paths)
            .chain(sources(self).flat_map(Source::files))
            .chain(self.graders.iter().flat_map(|grader| &grader.files))
            .chain(
                self.suite
                    .iter()
                    .flat_map(|suite| &suite.files)
                    .map(|file| &file.1),
            )
            .chain(outputs)
            .chain(given.map(|file| &file.1))
            .chain(&self.consulted)
    }
}

#[derive(Default)]
pub(super) struct Inventory {
    /// In order of name. What a used link leads to is used.
    pub unused: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
}

pub(super) fn take(problem: &Problem) -> Result<Inventory> {
    let used: HashSet<&Path> = problem
        .judged_files()
        .chain(&problem.claimed)
        .map(PathBuf::as_path)
        .collect();
    let mut homes = vec![&problem.folder];
    homes.extend(Some(&problem.test_folder).filter(|tests| !tests.starts_with(&problem.folder)));
    homes.extend(&problem.unpacked_tests);
    let (mut unused, mut links) = (Vec::new(), Vec::new());
    for home in homes.into_iter().filter(|home| home.is_dir()) {
        let listing = discovery::list(home, &problem.apart)?;
        links.extend(listing.links);
        let files = listing.files.into_iter().chain(listing.broken_links);
        unused.extend(files.filter(|file| !file.ancestors().any(|path| used.contains(path))));
    }
    if !links.is_empty() && !unused.is_empty() {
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
    Ok(Inventory { unused, links })
}
