//! A package's inputs: those that it holds in `in/`, and those that its `ingen` writes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::paths;
use crate::problem::formats::files;
use crate::problem::formats::generators::{given_to_planner, with_neighbours};
use crate::problem::{Planner, Problem, Product, Surroundings};

const ENDING: &str = "in";

pub(super) struct Input {
    /// The file's stem without the task's id, such as `2a`.
    pub name: String,
    pub group: usize,
    pub file: PathBuf,
}

pub(super) struct Inputs {
    /// In test order.
    pub all: Vec<Input>,
    /// Why the generator's are not among them.
    pub failure: Option<Error>,
}

pub(super) fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut inputs = paths::entries(folder)?;
    inputs.retain(|path| paths::ending(path) == ENDING);
    Ok(inputs)
}

pub(super) fn id_of(input: &Path) -> String {
    let stem = paths::stem(input);
    stem.chars().take_while(|c| !c.is_ascii_digit()).collect()
}

impl Input {
    fn at(file: PathBuf, id: &str) -> Option<Self> {
        let name = paths::stem(&file).strip_prefix(id)?.to_owned();
        let number = name.split(|c: char| !c.is_ascii_digit()).next()?;
        // Examples are group 0, and so are the tests that contestants are shown.
        let group = number.parse().ok()?;
        Some(Self {
            group: if name.contains("ocen") { 0 } else { group },
            name,
            file,
        })
    }
}

pub(super) fn find(
    id: &str,
    generator: Option<&Path>,
    surroundings: Surroundings,
    problem: &mut Problem,
) -> Result<Inputs> {
    let held = files_in(&problem.test_folder)?.into_iter();
    let held = held.filter_map(|file| Input::at(file, id));
    let mut all = BTreeMap::from_iter(held.map(|input| ((input.group, input.name.clone()), input)));
    let (written, failure) = match generator.map(|path| generate(path, surroundings, problem)) {
        Some(Ok(written)) => (written, None),
        Some(Err(failure)) => (Vec::new(), Some(failure)),
        None => (Vec::new(), None),
    };
    let (mut outdated, mut misnamed) = (Vec::new(), Vec::new());
    for file in written {
        let Some(input) = Input::at(file.clone(), id) else {
            misnamed.push(file);
            continue;
        };
        let key = (input.group, input.name.clone());
        let kept = all.entry(key).or_insert(input);
        if kept.file != file && !files::are_alike(&kept.file, &file) {
            outdated.push(kept.file.clone());
        }
    }
    let doubts = [
        (outdated, "this is judged, but the generator writes another test of its name, which SIO2 would take; remove it and its answer to do the same".to_owned()),
        (misnamed, format!("the generator writes this, but it is not judged; a test's name is like {id}1a.in")),
    ];
    for (files, message) in doubts {
        let finding = problem.finding_of_all(Severity::Warning, &files, &message);
        problem.findings.extend(finding);
    }
    Ok(Inputs {
        all: all.into_values().collect(),
        failure,
    })
}

fn generate(
    path: &Path,
    surroundings: Surroundings,
    problem: &mut Problem,
) -> Result<Vec<PathBuf>> {
    if paths::ending(path) == "sh" {
        // It would find no compiler and none of its files, and might still leave empty inputs.
        let fault = "a generator that is a shell script is not run; write its tests with `sinol-make ingen`";
        return Err(Error::in_file(path, fault));
    }
    let is_a_test =
        |file: &Path| paths::ending(file) == ENDING && file.starts_with(&problem.test_folder);
    let mut source = with_neighbours(path, &problem.folder)?;
    if ["c", "cc", "cpp"].contains(&&*paths::ending(path)) {
        // sinol-make defines this, and some editions of oi.h go by it.
        source.flags.push("-D_INGEN".to_owned());
    }
    let planner = Planner {
        home: "in",
        given: given_to_planner(&source, &problem.folder, &["prog", "in"], is_a_test)?,
        source,
        product: Product::Written(ENDING),
    };
    let written = files_in(&surroundings.plan(&planner, problem)?)?;
    if written.is_empty() {
        return Err(Error::in_file(
            path,
            "it writes no .in file in its working folder",
        ));
    }
    Ok(written)
}
