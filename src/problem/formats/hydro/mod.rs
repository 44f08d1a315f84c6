//! Hydro's problems: a folder of tests with `config.yaml`, alone or as `testdata/` of an export.

mod matching;
mod subtasks;

use std::path::Path;
use std::time::Duration;

use super::document::{Node, yaml};
use super::{files, languages};
use crate::error::{Error, Result};
use crate::paths;
use crate::problem::statement::named;
use crate::problem::{
    Checker, Comparison, JuryProgram, Limits, NamedFiles, PointScale, Problem, Protocol, Source,
    Spacing, Surroundings, Tolerance,
};
use crate::units::Bytes;

const KEYS: &str = "type time memory filename checker_type checker interactor validator judge_extra_files \
    user_extra_files cases subtasks langs detail redirect score multi_pass";
/// These are for the other types of problem, or for Hydro's own judges.
const IDLE_KEYS: &str = "subType target answers manager num_processes key";

/// A checker with one of these in a string uses Hydro's additions to testlib's protocol.
const EXTENSIONS: [&str; 4] = ["score(", "status(", "user_code", "HYDRO_"];

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let usual = Limits {
        time: Duration::from_secs(1),
        memory: Bytes::mib(256),
        ..surroundings.limits
    };
    let mut problem = Problem::new(name, "hydro", folder.to_owned(), usual);
    problem.claim("additional_file solution std");
    problem.answers_are_outputs = true;
    problem.presentation.files = named(folder, &["problem"]);
    problem.presentation.embedded = Some(folder.join("additional_file"));
    let export = problem.settings_file("problem.yaml");
    if export.is_file() {
        problem.title = yaml::read(&export)?.read("title", Node::string)?;
    }
    if folder.join("testdata").is_dir() {
        problem.test_folder = folder.join("testdata");
    }
    let [usual, short] =
        ["config.yaml", "config.yml"].map(|name| paths::settings_in(&problem.test_folder, name));
    let file = if !usual.exists() && short.exists() {
        short
    } else {
        usual
    };
    let vijos = problem.test_folder.join("config.ini");
    if !file.exists() && vijos.exists() {
        let fault = "Hydro would take the limits and scores from this, which cannot be read here; state them in a config.yaml";
        return Err(Error::in_file(&vijos, fault));
    }
    let root = yaml::read_or_empty(&file)?.reviewed(&mut problem);
    problem.claimed.push(file);
    let is_interactive = root.read("type", |kind| {
        kind.choice(&[("default", false), ("interactive", true)])
    })?;
    for key in [
        "time_limit_rate",
        "memory_limit_rate",
        "user_extra_files",
        "multi_pass",
        "redirect",
    ] {
        let is_set = |setting: &&Node| {
            setting
                .entries()
                .map_or(!setting.items().is_empty(), |entries| !entries.is_empty())
        };
        if let Some(setting) = root.get(key).filter(is_set) {
            return Err(setting.unsupported(
                "this setting",
                "remove it, or state the problem in a problem.toml",
            ));
        }
    }
    root.allow_keys(&[KEYS, IDLE_KEYS, "time_limit_rate memory_limit_rate"])?;
    if let Some(stem) = root.read("filename", files::stream_name)?.flatten()
        && is_interactive != Some(true)
    {
        problem.named_files =
            NamedFiles::required(Some(format!("{stem}.in")), Some(format!("{stem}.out")));
    }
    for code in root.read("langs", Node::words)?.unwrap_or_default() {
        problem
            .languages
            .extend(languages::implementations(languages::ours(&code)));
    }
    if is_interactive == Some(true) {
        problem.interactor = Some(testlib_program(
            root.need("interactor")?,
            &root,
            &mut problem,
        )?);
        problem.checkers.clear();
    } else {
        problem.checkers = vec![checker(&root, &mut problem)?];
    }
    if let Some(validator) = root.get("validator") {
        problem
            .claimed
            .push(source(validator, &problem.test_folder)?.path);
        problem
            .unchecked
            .push("the validator is not run: Hydro has it only for hacks".to_owned());
    }
    subtasks::apply(&root, &mut problem)?;
    Ok(problem)
}

/// `setting` is a file's name, alone or with its language.
fn source(setting: &Node, home: &Path) -> Result<Source> {
    let path = files::named_by(home, setting.get("file").unwrap_or(setting))?;
    Ok(Source {
        companions: paths::headers_in(home)?,
        ..Source::at(path)
    })
}

fn testlib_program(setting: &Node, root: &Node, problem: &mut Problem) -> Result<JuryProgram> {
    let home = &problem.test_folder;
    let mut source = source(setting, home)?;
    for extra in root.get("judge_extra_files").map_or(&[][..], Node::items) {
        source
            .companions
            .extend(files::find(home, extra.text()?, extra)?);
    }
    let text = files::opening(&source.path);
    let mut strings = text
        .lines()
        .flat_map(|line| line.split('"').skip(1).step_by(2));
    if let Some(word) = strings.find_map(|string| {
        EXTENSIONS
            .iter()
            .find(|word| string.replace("(s)", "").contains(*word))
    }) {
        let doubt = format!(
            "it uses Hydro's `{}`, which has no effect here, so scores may differ; give them with testlib's `quitp`, from the three files alone",
            word.trim_end_matches('(')
        );
        problem.warn(&source.path, doubt);
    }
    Ok(JuryProgram::new(
        source,
        Protocol::Testlib,
        PointScale::FractionOrPercent,
    ))
}

fn checker(root: &Node, problem: &mut Problem) -> Result<Checker> {
    let plain = |spacing| Comparison {
        spacing,
        ..Comparison::default()
    };
    let kinds = [
        ("default", Some(Spacing::Trimmed)),
        ("strict", Some(Spacing::Exact)),
        ("testlib", None),
    ];
    let spacing = root.read("checker_type", |kind| kind.choice(&kinds))?;
    if let Some(spacing) = spacing.unwrap_or(Some(Spacing::Trimmed)) {
        return Ok(Checker::Compare(plain(spacing)));
    }
    let setting = root.need("checker")?;
    let name = setting.get("file").unwrap_or(setting);
    if name.text()?.contains('.') {
        return testlib_program(setting, root, problem).map(Checker::Program);
    }
    let within = |bound| Comparison {
        tolerance: Some(Tolerance {
            absolute: bound,
            relative: bound,
        }),
        ..plain(Spacing::Free)
    };
    let any_case = Comparison {
        ignore_case: true,
        ..plain(Spacing::Free)
    };
    let stock = [
        ("wcmp", plain(Spacing::Free)),
        ("ncmp", plain(Spacing::Free)),
        ("lcmp", plain(Spacing::Lines)),
        ("yesno", any_case),
        ("nyesno", any_case),
        ("rcmp4", within(1e-4)),
        ("rcmp6", within(1e-6)),
        ("rcmp9", within(1e-9)),
    ];
    name.choice(&stock).map(Checker::Compare)
}
