//! CMS tasks in the Italian layout, described by `task.yaml`.

mod cases;
mod checks;
mod plan;
mod programs;
mod scoring;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(super) use programs::{WHITE_DIFF, add_graders, pipes};

use super::document::{Node, yaml};
use super::files;
use crate::error::{Error, Result};
use crate::kinds::is_among;
use crate::problem::statement::named;
use crate::problem::{Habit, NamedFiles, Problem, Surroundings};
use crate::units::Bytes;

pub(super) const SETTINGS: &str = "task.yaml";
/// task-maker writes the above from this.
pub(super) const UNBUILT_SETTINGS: &str = "task.yaml.orig";

const JUDGING_KEYS: &str = "name nome_breve title nome n_input time_limit timeout memory_limit \
    memlimit output_only total_value infile outfile num_processes user_io score_type \
    score_type_parameters score_mode";
/// These concern a contest, not the result of one submission.
const CONTEST_KEYS: &str = "public_testcases risultati primary_language \
    score_precision feedback_level version difficulty syllabuslevel max_submission_number \
    max_user_test_number min_submission_interval min_user_test_interval token_mode \
    token_max_number token_min_interval token_gen_initial token_gen_number token_gen_interval \
    token_gen_max token_initial token_total token_gen_time token_max";
const MIXING_KEYS: &str = "output_only_testcases output_optional_testcases";

/// CMS tells a program that it is being evaluated.
pub(super) const HABITS: &[Habit] = &[
    Habit {
        flags: &["-DEVAL"],
        ..Habit::of("c")
    },
    Habit {
        flags: &["-DEVAL"],
        ..Habit::of("cpp")
    },
    Habit {
        flags: &["-dEVAL"],
        ..Habit::of("pascal")
    },
    Habit {
        run_flags: &["-Deval=true"],
        ..Habit::of("java")
    },
];

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let mut problem = Problem::new(name, "cms", folder.to_owned(), surroundings.limits);
    let is_built = crate::paths::settings_in(folder, SETTINGS).exists();
    let file = problem.settings_file(if is_built { SETTINGS } else { UNBUILT_SETTINGS });
    let root = yaml::read(&file)?.reviewed(&mut problem);
    problem.claim("gen sol check cor att bin statement testo task.yaml.orig");
    problem.binary = true;
    problem.habits = HABITS;
    problem.test_folder = folder.join("input");
    review_keys(&root, &mut problem)?;
    problem.title = root
        .get_any(&["title", "nome"])
        .map(Node::string)
        .transpose()?;
    name_statements(&root, &mut problem);
    apply_contest_rules(&root, &mut problem);
    problem.expectation_advice = Some("a `@check-` comment in it");
    problem.output_only = root.read("output_only", Node::flag)?.unwrap_or(false);
    if !problem.output_only {
        if let Some(limit) = root.get_any(&["time_limit", "timeout"]) {
            problem.limits.time = limit.time(1.0)?;
        }
        if let Some(limit) = root.get_any(&["memory_limit", "memlimit"]) {
            problem.limits.memory = limit.size(Bytes::mib(1))?;
        }
    }
    let plan = plan::Plan::read(folder)?;
    let layout = scoring::Layout::read(&root, plan.as_ref(), &mut problem)?;
    programs::apply(&root, is_built, &layout, &mut problem)?;
    if problem.interactor.is_none() && !problem.output_only {
        let stated = |key| Ok::<_, Error>(root.read(key, files::stream_name)?.flatten());
        let mut named = NamedFiles::required(stated("infile")?, stated("outfile")?);
        // CMS has these files even behind the streams. It requires them where no name is stated,
        // but real tasks of that kind have solutions that use the streams.
        if is_built {
            named.input.get_or_insert("input.txt".to_owned());
            named.output.get_or_insert("output.txt".to_owned());
        }
        problem.named_files = named;
    }
    cases::add(layout.test_count, plan.as_ref(), &mut problem)?;
    problem.scheme = layout.scheme(&root, &problem.tests)?;
    Ok(problem)
}

/// A file that is not named by its language is in the primary one.
fn name_statements(root: &Node, problem: &mut Problem) {
    let text_of = |keys| root.get_any(keys).and_then(|setting| setting.text().ok());
    let task = text_of(&["name", "nome_breve"]).unwrap_or(&problem.name);
    let stems = ["", "statement", "testo", task, &problem.name];
    let folders = ["statement", "testo"].map(|name| problem.folder.join(name));
    let files = folders.iter().flat_map(|folder| named(folder, &stems));
    let primary = text_of(&["primary_language"]).unwrap_or_default();
    problem.presentation.files = files.map(|file| file.or_in(primary)).collect();
}

/// How CMS makes one mark of a contestant's several submissions.
pub(super) fn apply_contest_rules(root: &Node, problem: &mut Problem) {
    problem.adds_subtasks = root
        .get("score_mode")
        .and_then(|mode| adds_subtasks(mode, problem));
    problem.carries_outputs_over = true;
}

fn adds_subtasks(mode: &Node, problem: &mut Problem) -> Option<bool> {
    match mode.text() {
        Ok("max_subtask") => Some(true),
        Ok("max") => Some(false),
        Ok("max_tokened_last") => {
            let remark = "`max_tokened_last` is taken as `max`: there are no tokens here";
            problem.unchecked.push(remark.to_owned());
            Some(false)
        }
        _ => {
            mode.warn(problem, "this is passed over; write `max` or `max_subtask`");
            None
        }
    }
}

/// For task-maker's newest layout.
pub(super) fn refuse_unbuilt(_: String, folder: &Path, _: Surroundings) -> Result<Problem> {
    let fault =
        "task.toml is not read here; run task-maker in this task, to write task.yaml and the tests";
    Err(Error::in_file(folder, fault))
}

/// CMS passes over keys that it does not know, and real tasks have many; only a likely
/// misspelling is refused.
fn review_keys(root: &Node, problem: &mut Problem) -> Result<()> {
    let known = [JUDGING_KEYS, MIXING_KEYS, CONTEST_KEYS];
    for entry in root.entries()? {
        if is_among(entry.key(), MIXING_KEYS) && entry.text() != Ok("") {
            return Err(entry.unsupported("mixing programs and outputs", "remove this key"));
        } else if !known.iter().any(|keys| is_among(entry.key(), keys))
            && let Some(near) = entry.nearly(JUDGING_KEYS.split(' '))
        {
            return Err(entry.fault(format!("unknown key; did you mean `{near}`?")));
        }
    }
    root.report_unknown_keys(&known, problem);
    Ok(())
}
