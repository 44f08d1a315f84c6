//! The statement, and what is shown of the samples.

use std::collections::BTreeSet;
use std::path::Path;

use super::entries;
use crate::error::Result;
use crate::paths;
use crate::problem::statement::named;
use crate::problem::{Problem, SampleFiles};

/// `data` is the folder that the tests were read from.
pub(super) fn apply(data: &Path, problem: &mut Problem) -> Result<()> {
    let sources = ["statement", "problem_statement"]
        .iter()
        .flat_map(|folder| named(&problem.folder.join(folder), &["problem"]));
    let mut files = Vec::from_iter(sources.map(|file| file.or_in("en")));
    // BAPCtools builds its PDFs at the top, and DOMjudge looks for the statement there.
    files.extend(named(&problem.folder, &["problem"]));
    problem.presentation.files = files;
    problem.presentation.samples = samples(data, problem)?;
    Ok(())
}

/// A sample may be there only to be shown, and have no test.
fn samples(data: &Path, problem: &Problem) -> Result<Vec<SampleFiles>> {
    let tests = problem.tests.iter().filter(|test| test.sample);
    let mut names = BTreeSet::from_iter(tests.map(|test| test.name.clone()));
    for file in entries(&data.join("sample"))? {
        let name = paths::name(&file);
        let base = name
            .strip_suffix(".interaction")
            .or(name.strip_suffix(".in.statement"));
        names.extend(base.map(|base| format!("sample/{base}")));
    }
    let files_of = |name: String| {
        let beside =
            |ending| Some(data.join(format!("{name}.{ending}"))).filter(|file| file.exists());
        SampleFiles {
            input: beside("in.statement"),
            output: beside("ans.statement").or_else(|| beside("out")),
            interaction: beside("interaction"),
            name,
        }
    };
    Ok(names.into_iter().map(files_of).collect())
}
