//! `--input`: an input of the user's own takes the place of the problem's tests.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use tempfile::TempDir;

use crate::cli::output::warn;
use crate::engine::{Engine, Task};
use crate::error::{Blame, Error, Result};
use crate::problem::{Checker, Problem, Test};
use crate::setter::Tools;
use crate::units::Bytes;
use crate::{atomic, scratch};

pub(super) const INPUT: &str = "input";
const LARGEST: Bytes = Bytes::mib(1024);

/// Copies it into a folder, since a pipe can be read only once.
pub(super) fn read(path: &Path) -> Result<TempDir> {
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).in_file(path)?)
    };
    let folder = scratch::folder()?;
    let copy = folder.path().join(INPUT);
    atomic::replace(&copy, source.take(LARGEST.0 + 1)).in_file(path)?;
    if copy.metadata().in_file(path)?.len() > LARGEST.0 {
        return Err(Error::in_file(
            path,
            format!("an input may be at most {LARGEST}"),
        ));
    }
    Ok(folder)
}

/// The reference's answer, unless there is none or the input is not one for it.
fn answer(test: &Test, tools: &Tools) -> Result<Option<Vec<u8>>> {
    tools.engine.with_cells(|cells| {
        let trial = tools.trial(test);
        // Each group's own bounds are not for this input.
        let mut calls = test.validations.clone();
        calls
            .iter_mut()
            .filter(|_| tools.problem().finds_its_tests)
            .for_each(|call| call.args.clear());
        if let Ok(Some(complaint)) = tools.validate(trial.input, &calls, cells) {
            warn(&complaint);
        }
        // The reference's prompts would become part of the answer that is searched for.
        let problem = tools.problem();
        if problem.reference.is_none() || !problem.has_one_output() || problem.search().is_some() {
            return Ok(None);
        }
        let output = trial.reference_output(cells).inspect_err(|error| {
            warn(&format!(
                "the output is not checked, since {}",
                error.to_string().lines().next().unwrap_or_default()
            ))
        });
        output.ok().map(|output| tools.content(&output)).transpose()
    })
}

pub(super) fn replace_tests(folder: TempDir, engine: &Engine, problem: &mut Problem) -> Result<()> {
    problem.require_streams("--input")?;
    if problem.output_only {
        return Err(Error::Invalid(
            "--input needs a program to run, and this problem takes outputs".to_owned(),
        ));
    }
    let mut test = Test {
        input: folder.path().join(INPUT),
        limit_shares: Default::default(),
        ..problem.loose_test()
    };
    match answer(&test, &Tools::new(engine, Task::new(problem.clone())))? {
        Some(answer) => {
            let path = folder.path().join("answer");
            atomic::replace(&path, &answer[..]).or_cannot("store the answer")?;
            test.answer = Some(path);
        }
        None if problem.has_one_output() => test.checker = Some(Checker::Absent),
        None => {}
    }
    problem.replace_tests(test, folder);
    Ok(())
}
