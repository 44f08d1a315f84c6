//! Polygon's packages, described by `problem.xml`.

mod assets;
mod scoring;
#[cfg(test)]
mod tests;
mod testset;

use std::path::Path;

use super::document::{Node, xml};
use super::files;
use crate::error::Result;
use crate::problem::{LanguageTag, NamedFiles, PointScale, Problem, StatementFile, Surroundings};
use crate::units::Bytes;

pub(super) const SETTINGS: &str = "problem.xml";
/// What Polygon puts in a package for building it, and for its statement.
const OWN_FILES: &str = "files solutions scripts statements statement-sections stresses \
    materials tags doall.sh doall.bat wipe.sh wipe.bat check.cpp check.exe check.jar";

const PROBLEM_KEYS: &str = "revision short-name url names statements tutorials judging files \
    assets properties stresses documents materials tags";
const JUDGING_KEYS: &str = "cpu-name cpu-speed input-file output-file run-count \
    treat-points-from-checker-as-percent testset";
const TESTSET_KEYS: &str = "name time-limit memory-limit test-count input-path-pattern \
    output-path-pattern answer-path-pattern tests groups";

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let mut problem = Problem::new(name, "polygon", folder.to_owned(), surroundings.limits);
    let root = xml::read(&problem.settings_file(SETTINGS))?;
    problem.claim(OWN_FILES);
    problem.test_folder = folder.join("tests");
    problem.answers_are_outputs = true;
    name_statements(&root, &mut problem);

    let judging = root.need("judging")?;
    root.report_unknown_keys(&[PROBLEM_KEYS], &mut problem);
    judging.report_unknown_keys(&[JUDGING_KEYS], &mut problem);
    if let Some(runs) = judging.get("run-count")
        && runs.count()? != 1
    {
        return Err(runs.unsupported("running a solution twice", "use the Kattis format for it"));
    }
    problem.named_files = NamedFiles::required(
        judging.read("input-file", files::stream_name)?.flatten(),
        judging.read("output-file", files::stream_name)?.flatten(),
    );
    let points = match judging.read("treat-points-from-checker-as-percent", Node::flag)? {
        Some(true) => PointScale::Percent,
        _ => PointScale::Absolute,
    };
    let generators = assets::apply(&root, points, &mut problem)?;

    let is_main = |testset: &&Node| attribute(testset, "name") == "tests";
    let main = judging
        .all("testset")
        .find(is_main)
        .map_or_else(|| judging.need("testset"), Ok)?;
    for other in judging
        .all("testset")
        .filter(|other| !std::ptr::eq(*other, main))
    {
        let name = attribute(other, "name");
        problem.claim(name);
        problem
            .unchecked
            .push(format!("the testset `{name}` is not run"));
    }
    main.report_unknown_keys(&[TESTSET_KEYS], &mut problem);
    problem.limits.time = main.need("time-limit")?.time(1e-3)?;
    problem.limits.memory = main.need("memory-limit")?.size(Bytes(1))?;
    testset::apply(main, &generators, &mut problem)?;
    problem.scheme = scoring::scheme(main, &mut problem)?;
    Ok(problem)
}

fn name_statements(root: &Node, problem: &mut Problem) {
    let language = |element| LanguageTag::known(attribute(element, "language"));
    let title = |name| attribute(name, "value").to_owned();
    let names = || listed(root, "names", "name");
    let english = names().find(|name| attribute(name, "language") == "english");
    problem.title = english.or(names().next()).map(title);
    let titles = names().filter_map(|name| Some((language(name)?, title(name))));
    problem.presentation.titles = titles.collect();
    let files = listed(root, "statements", "statement").map(|statement| StatementFile {
        path: problem.folder.join(attribute(statement, "path")),
        language: language(statement),
    });
    problem.presentation.files = files.collect();
}

/// The `item` elements in the `list` element of `parent`.
fn listed<'a>(parent: &'a Node, list: &'a str, item: &'a str) -> impl Iterator<Item = &'a Node> {
    parent.all(list).flat_map(move |list| list.all(item))
}

/// Empty if it is absent.
fn attribute<'a>(element: &'a Node, name: &str) -> &'a str {
    element
        .get(name)
        .and_then(|value| value.text().ok())
        .unwrap_or_default()
}
