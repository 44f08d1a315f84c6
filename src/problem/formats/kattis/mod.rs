//! The Kattis/ICPC package format in its legacy and 2025-09 versions, with DOMjudge's additions.

mod constants;
mod data;
mod described;
mod domjudge;
mod flags;
mod generators;
mod legacy_scoring;
mod programs;
mod rules;
mod scoring;
mod settings;
mod statement;
mod submissions;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use settings::Version;

use crate::error::Result;
use crate::paths;
use crate::problem::{CheckerScores, Habit, Problem, Surroundings};

pub(super) const SETTINGS: &str = "problem.yaml";
pub(super) const DOMJUDGE_SETTINGS: &str = "domjudge-problem.ini";

const UNCHECKED_FOLDERS: [&str; 5] = [
    "answer_validators",
    "data/invalid_answer",
    "data/invalid_answers",
    "data/testing_tool_test",
    "data/fuzz",
];

/// The folders whose programs are all taken, and those that hold nothing for judging.
const OWN_FOLDERS: &str = "submissions include input_validators input_format_validators \
    output_validator output_validators statement problem_statement solution problem_slide \
    attachments generators input_visualizer output_visualizer visualizers";

/// Those of problemtools, BAPCtools and DOMjudge alike.
const HABITS: &[Habit] = &[Habit {
    runs_as: Some("pypy"),
    ..Habit::of("python")
}];

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let mut problem = Problem::new(name, "kattis", folder.to_owned(), surroundings.limits);
    problem.binary = true;
    problem.habits = HABITS;
    problem.test_folder = folder.join("data");
    let mut settings = settings::read(&mut problem)?;
    domjudge::apply(&mut settings, &mut problem)?;
    let sources = settings.constants.apply_to_programs(&mut problem)?;
    let validators = programs::apply(&sources, &settings, &mut problem)?;
    let layout = described::Layout::of(&settings.constants, &sources, &mut problem)?;
    let home = layout
        .as_ref()
        .map_or(&problem.test_folder, |layout| &layout.data)
        .clone();
    let data = data::read(&home, &settings, &validators, &mut problem)?;
    problem.scheme = if !settings.scoring {
        data.refuse_scoring_settings()?;
        let mut scheme = super::pass_fail(problem.tests.len());
        scheme.total.checker_scores = CheckerScores::Forbidden;
        scheme
    } else if settings.version == Version::Legacy || data.has_legacy_settings() {
        legacy_scoring::scheme(&data, &mut problem)?
    } else {
        scoring::scheme(&data)?
    };
    statement::apply(&home, &mut problem)?;
    problem.presentation.constants = settings.constants.values.clone();
    submissions::apply(&sources.join("submissions"), settings.version, &mut problem)?;
    layout.map_or(Ok(()), |layout| layout.describe(&mut problem))?;
    warn_of_samples_alone(&mut problem)?;
    problem.claim(OWN_FOLDERS);
    for name in UNCHECKED_FOLDERS {
        problem.claim(name);
        if folder.join(name).is_dir() {
            problem.unchecked.push(format!("{name}/ is not checked"));
        }
    }
    Ok(problem)
}

fn warn_of_samples_alone(problem: &mut Problem) -> Result<()> {
    if problem.tests.is_empty() || problem.tests.iter().any(|test| !test.sample) {
        return Ok(());
    }
    let mut makers = [entries(&problem.test_folder)?, entries(&problem.folder)?].concat();
    // BAPCtools' description has been followed.
    let is_followed = |path: &Path| {
        problem
            .folder
            .join(described::DESCRIPTION)
            .starts_with(path)
            && path.join("generators.yaml").is_file()
    };
    makers.retain(|path| paths::name(path).starts_with("gen") && !is_followed(path));
    makers.sort_by_key(|path| paths::ending(path) != "sh");
    let cure = makers.first().map(|maker| {
        let maker = maker
            .strip_prefix(&problem.folder)
            .unwrap_or(maker)
            .display();
        format!(
            "{maker} was not run, since only {} says what to build; build the tests with the package's own tools",
            described::DESCRIPTION
        )
    });
    let message = format!(
        "there are no secret tests, so only the samples are judged; {}",
        cure.as_deref()
            .unwrap_or("if the problem has any, copy them here")
    );
    problem.warn(&problem.test_folder.join("secret"), message);
    Ok(())
}

/// What `folder` holds, without the names that the format ignores.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut entries = paths::entries(folder)?;
    entries.retain(|path| !paths::name(path).starts_with('-'));
    Ok(entries)
}
