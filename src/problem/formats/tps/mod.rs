//! Tasks of TPS, the IOI's Task Preparation System, described by `problem.json`. They are judged
//! as CMS would judge them.

mod cases;
mod solutions;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::document::{Node, yaml};
use super::generators::with_neighbours;
use super::{cms, files};
use crate::error::{Error, Result};
use crate::paths;
use crate::problem::statement::named;
use crate::problem::{
    Checker, JuryProgram, PointScale, Problem, Protocol, SampleFiles, Surroundings,
};
use crate::text::{natural_order, read_settings};
use crate::units::Bytes;

pub(super) const SETTINGS: &str = "problem.json";
const OWN_FILES: &str = "checker editorial gen grader public scripts solution statement validator sandbox logs tests/mapping tests/gen_summary";

const JUDGING_KEYS: &str = "name title type time_limit memory_limit has_grader has_manager \
    has_checker grader_name num_processes user_io score_mode";
/// These only decide what TPS exports or hands out, or how a contest is run.
const OTHER_KEYS: &str = "code description tps_web_url score_precision cpp_enabled java_enabled \
    pascal_enabled python_enabled task_type score_type feedback_level max_submission_number \
    max_user_test_number min_submission_interval min_user_test_interval";
/// TPS hands these to CMS in place of what the other keys say.
const EXPORT_KEYS: &str = "task_type_parameters task_type_params type_params";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Batch,
    Communication,
    OutputOnly,
}

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let mut problem = Problem::new(name, "tps", folder.to_owned(), surroundings.limits);
    let root = read_json(SETTINGS, &mut problem)?;
    if root.get("type").is_none() && root.get("task_type").is_some() {
        return Err(root.unsupported(
            "TPS's export for CMS",
            "judge the task that it was exported from, or state it in a problem.toml",
        ));
    }
    problem.claim(OWN_FILES);
    problem.habits = cms::HABITS;
    problem.expectation_advice = Some("its `verdict` in solutions.json");
    problem.test_folder = folder.join("tests");
    problem.title = root.read("title", Node::string)?;
    name_statements(&mut problem)?;
    problem.limits.time = root.need("time_limit")?.time(1.0)?;
    problem.limits.memory = root.need("memory_limit")?.size(Bytes::mib(1))?;
    let kinds = [
        ("Batch", Kind::Batch),
        ("Communication", Kind::Communication),
        ("OutputOnly", Kind::OutputOnly),
    ];
    let kind = root.need("type")?.choice(&kinds)?;
    problem.output_only = kind == Kind::OutputOnly;
    review_keys(&root, kind, &mut problem)?;
    cms::apply_contest_rules(&root, &mut problem);
    add_programs(&root, kind, &mut problem)?;
    warn_of_makefile_macros(&mut problem)?;
    let solutions = solutions::read(&mut problem)?;
    cases::add(
        &read_json("subtasks.json", &mut problem)?,
        surroundings,
        &mut problem,
    )?;
    solutions::add(&solutions, &mut problem);
    Ok(problem)
}

/// The samples that are handed out come before the tests, which have the grader's secret in them.
fn name_statements(problem: &mut Problem) -> Result<()> {
    let stems = ["index", "", "statement", &problem.name];
    let mut files = named(&problem.folder.join("statement"), &stems);
    // This page is only a viewer for `index.md`.
    files.retain(|file| !file.path.ends_with("index.html"));
    problem.presentation.files = files;
    let mut inputs = Vec::new();
    for folder in ["public/samples", "public/examples", "public/tests"] {
        inputs.extend(paths::entries(&problem.folder.join(folder))?);
    }
    inputs.retain(|file| paths::ending(file) == "in");
    inputs.sort_by(|one, other| natural_order(&paths::name(one), &paths::name(other)));
    let samples = inputs.into_iter().map(|input| SampleFiles {
        name: paths::stem(&input),
        output: Some(input.with_extension("out")),
        input: Some(input),
        interaction: None,
    });
    problem.presentation.samples = samples.collect();
    Ok(())
}

fn review_keys(root: &Node, kind: Kind, problem: &mut Problem) -> Result<()> {
    if let Some(setting) = root.get("has_manager")
        && setting.flag()? != (kind == Kind::Communication)
    {
        let what = "a manager outside a Communication task, or such a task without one,";
        return Err(setting.unsupported(what, "change `type`"));
    }
    for setting in EXPORT_KEYS.split(' ').filter_map(|key| root.get(key)) {
        // The way to compile is the only one that repeats what TPS's own keys say.
        let text = setting.to_yaml();
        let names = text.matches("task_type_parameters_").count();
        if setting.is_list() || names > text.matches("_compilation").count() {
            let doubt = "CMS would go by this, but it is not read here; say the same with `has_grader`, `num_processes` and `user_io`";
            setting.warn(problem, doubt);
        }
    }
    root.report_unknown_keys(&[JUDGING_KEYS, OTHER_KEYS, EXPORT_KEYS], problem);
    Ok(())
}

/// JSON is YAML, but for the tabs that it may be indented with, and its escapes for an emoji.
fn read_json(name: &str, problem: &mut Problem) -> Result<Node> {
    let file = problem.settings_file(name);
    let text = without_surrogates(&read_settings(&file)?).replace('\t', " ");
    Ok(yaml::parse(&file, &text)?.reviewed(problem))
}

/// Puts its character in the place of each pair of escapes such as `\ud83d\ude00`.
fn without_surrogates(json: &str) -> String {
    let (mut text, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        let decode = |pair: &str| serde_json::from_str::<char>(&format!("\"{pair}\"")).ok();
        let character = rest.get(start..start + 12).and_then(decode);
        text.push_str(&rest[..start]);
        text.push(character.unwrap_or('\\'));
        rest = &rest[start + character.map_or(1, |_| 12)..];
    }
    text + rest
}

/// The source in `folder` that TPS would build `stem` from.
fn source_in(folder: &Path, stem: &str) -> Result<Option<PathBuf>> {
    let mut found = paths::entries(folder)?.into_iter();
    Ok(found.find(|path| {
        paths::stem(path) == stem
            && ["cpp", "cc", "c", "py", "java", "pas", "sh"].contains(&&*paths::ending(path))
    }))
}

/// No Makefile is run, so a macro that one defines for the jury's programs is not set.
fn warn_of_makefile_macros(problem: &mut Problem) -> Result<()> {
    for home in ["gen", "validator", "checker", "grader"] {
        let makefile = problem.folder.join(home).join("Makefile");
        let text = files::opening(&makefile).replace("-D ", "-D");
        let commands = text.lines().filter_map(|line| line.split('#').next());
        let flags = commands.flat_map(|command| command.split([' ', '\t', '=']));
        let macros = flags
            .filter_map(|flag| flag.strip_prefix("-D"))
            .filter(|name| !name.is_empty());
        for name in BTreeSet::from_iter(macros) {
            let uses_it = |file: &PathBuf| {
                let text = files::opening(file);
                let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                (paths::ending(file) == "cpp" || paths::is_header(file))
                    && words.any(|word| word == name)
            };
            if paths::entries(&problem.folder.join(home))?
                .iter()
                .any(uses_it)
            {
                let doubt = format!(
                    "this is not run, so its macro `{name}` is not set; define it in the sources"
                );
                problem.warn(&makefile, doubt);
            }
        }
    }
    Ok(())
}

/// Some releases of TPS give a stub the pipes' names, and others make them its standard streams.
fn opens_a_file(stub: &Path) -> bool {
    let text = files::opening(stub);
    let mut code = text.lines().filter_map(|line| line.split("//").next());
    code.any(|line| ["open(", "fstream"].iter().any(|sign| line.contains(sign)))
}

fn add_programs(root: &Node, kind: Kind, problem: &mut Problem) -> Result<()> {
    let folder = problem.folder.clone();
    let has = |key, usually| Ok::<_, Error>(root.read(key, Node::flag)?.unwrap_or(usually));
    let program = |home: &str, stem: &str| {
        let path = source_in(&folder.join(home), stem)?;
        let path = path.ok_or_else(|| {
            root.fault(format!(
                "{home}/{stem}.cpp is missing; add it, or set `has_{stem}` to false"
            ))
        })?;
        Ok::<_, Error>(JuryProgram::new(
            with_neighbours(&path, &folder)?,
            Protocol::Cms,
            PointScale::Fraction,
        ))
    };
    let stem = root.read("grader_name", Node::text)?.unwrap_or("grader");
    // The first releases of TPS know no such key, and always run the checker.
    let settings_reader = folder.join("scripts/internal/problem_data.sh");
    let is_early =
        settings_reader.is_file() && !files::opening(&settings_reader).contains("has_checker");
    let has_checker = has("has_checker", kind != Kind::Communication || is_early)?;
    problem.checkers = vec![cms::WHITE_DIFF];
    if kind == Kind::Communication {
        problem.interactor = Some(JuryProgram {
            prints_an_output: has_checker,
            ..program("grader", "manager")?
        });
        problem.checkers.clear();
        let stub = folder.join(format!("grader/cpp/{stem}.cpp"));
        problem.pipes = cms::pipes(root, !stub.is_file() || opens_a_file(&stub))?;
    }
    if has_checker {
        problem.checkers = vec![Checker::Program(program("checker", "checker")?)];
    }
    if !has("has_grader", kind != Kind::OutputOnly)? {
        return Ok(());
    }
    let mut parts = Vec::new();
    for language in paths::entries(&folder.join("grader"))?
        .iter()
        .filter(|path| path.is_dir())
    {
        parts.extend(paths::entries(language)?);
    }
    let task = files::stream_name(root.need("name")?)?.unwrap_or_default();
    cms::add_graders(&parts, stem, &task, problem);
    if problem.graders.is_empty() {
        return Err(root.fault(format!(
            "grader/cpp/{stem}.cpp is missing; add it, or set `has_grader` to false"
        )));
    }
    Ok(())
}
