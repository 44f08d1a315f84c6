//! SIO2's packages, described by `config.yml`. Every file's name begins with the task's id.

mod cases;
mod inputs;
mod limits;
mod programs;

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::document::{Node, yaml};
use crate::error::Result;
use crate::paths;
use crate::problem::statement::named;
use crate::problem::{LanguageTag, Problem, Surroundings};

pub(super) const SETTINGS: &str = "config.yml";
const KEYS: &str = "scores subtask_dependencies override_limits \
    extra_compilation_args extra_compilation_files extra_execution_files no_outgen fake_time library";
const TOOL_KEYS: &str = "sinol_task_id sinol_contest_type sinol_total_score sinol_expected_scores \
    sinol_static_tests sinol_latex_compiler sinol_make_version sinol_undocumented_test_limits \
    sinol_undocumented_time_tool";

/// Whether an archive with this member is a package. SIO2 wants one folder around it.
pub(super) fn is_telling_member(member: &Path) -> bool {
    let parts = Vec::from_iter(member.iter().filter_map(|part| part.to_str()));
    matches!(parts[..], [id, "prog" | "in", file] if file.starts_with(id))
}

/// Whether `in/` and `out/` have a test that is named as one of a group, such as `abc1b.in`.
pub(super) fn has_grouped_tests(folder: &Path) -> bool {
    let inputs = inputs::files_in(&folder.join("in")).unwrap_or_default();
    inputs.iter().any(|input| {
        let (stem, id) = (paths::stem(input), inputs::id_of(input));
        let letters = stem[id.len()..].trim_start_matches(|c: char| c.is_ascii_digit());
        !id.is_empty()
            && letters.starts_with(|c: char| c.is_ascii_lowercase())
            && folder.join(format!("out/{stem}.out")).is_file()
    })
}

/// The `prog/` or `doc/` of a folder that has a package's shape, for which `config.yml` is optional.
/// A program or the statement shares an id with the inputs, or else a generator is to write them.
pub(super) fn telling_folder(folder: &Path) -> Option<PathBuf> {
    // Every folder of tests is asked, and few have either, so the inputs are listed only on need.
    let ids = LazyCell::new(|| {
        let inputs = inputs::files_in(&folder.join("in")).unwrap_or_default();
        BTreeSet::from_iter(inputs.iter().map(|input| inputs::id_of(input)))
    });
    let roles = [("prog", &["", "chk", "inwer"][..]), ("doc", &["zad"])];
    roles.into_iter().find_map(|(name, roles)| {
        let is_telling = |file: &PathBuf| {
            let stem = paths::stem(file);
            let mut own_ids = roles.iter().filter_map(|role| stem.strip_suffix(role));
            own_ids.any(|id| !id.is_empty() && ids.contains(id))
                || name == "prog" && stem.ends_with("ingen")
        };
        let home = folder.join(name);
        paths::entries(&home)
            .ok()?
            .iter()
            .any(is_telling)
            .then_some(home)
    })
}

/// The `config.yml` of a folder that has a package's tests, whichever keys that file has.
pub(super) fn settings_beside_tests(folder: &Path) -> Option<PathBuf> {
    Some(folder.join(SETTINGS)).filter(|file| file.is_file() && has_grouped_tests(folder))
}

/// The folder's name is the id, unless the tests or the generator are named otherwise.
fn common_id(problem: &Problem) -> Result<String> {
    let first = inputs::files_in(&problem.test_folder)?.into_iter().next();
    let programs = paths::entries(&problem.folder.join("prog"))?;
    let of_generator = |path: &PathBuf| Some(paths::stem(path).strip_suffix("ingen")?.to_owned());
    Ok(match first {
        Some(input) if paths::stem(&input).starts_with(&problem.name) => problem.name.clone(),
        Some(input) => inputs::id_of(&input),
        None => programs
            .iter()
            .find_map(of_generator)
            .unwrap_or(problem.name.clone()),
    })
}

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let mut problem = Problem::new(name, "sinol", folder.to_owned(), surroundings.limits);
    let file = problem.settings_file(SETTINGS);
    let root = yaml::read_or_empty(&file)?.reviewed(&mut problem);
    problem.expectation_advice = Some("`sinol_expected_scores` in config.yml");
    problem.claim("prog doc dlazaw attachments cache makefile makefile.in no-precompile");
    problem.test_folder = folder.join("in");
    problem.title = root
        .get_any(&["title", "title_en", "title_pl"])
        .map(Node::string)
        .transpose()?;
    for entry in root.entries()? {
        match entry.key() {
            "num_processes" | "testrun_soc" => {
                return Err(entry.unsupported("an interactive task", "state it in a problem.toml"));
            }
            "extra_execution_args" => {
                return Err(entry.unsupported("giving a solution arguments", "remove it"));
            }
            key if key.starts_with("title") => {
                let language = LanguageTag::known(key.strip_prefix("title_").unwrap_or("pl"));
                let title = language.zip(entry.string().ok());
                problem.presentation.titles.extend(title);
            }
            // sinol-make's own keys come and go with its versions.
            key if key.starts_with("sinol_") => root
                .map_here(vec![entry.clone()])
                .report_unknown_keys(&[TOOL_KEYS], &mut problem),
            _ => root
                .map_here(vec![entry.clone()])
                .allow_keys(&[KEYS, limits::KEYS])?,
        }
    }
    let id = match root.read("sinol_task_id", Node::string)? {
        Some(id) => id,
        None => common_id(&problem)?,
    };
    let statements = named(&folder.join("doc"), &[&format!("{id}zad")]).into_iter();
    problem.presentation.files = statements.map(|file| file.or_in("pl")).collect();
    let programs = programs::Programs::in_package(&id, &problem)?;
    programs.add_jurys(&root, &id, &mut problem)?;
    let inputs = inputs::find(&id, programs.generator(), surroundings, &mut problem)?;
    cases::add(&root, &id, inputs, &mut problem)?;
    programs.add_solutions(&root, &mut problem)?;
    Ok(problem)
}
