//! A task's checker or manager, its graders, and the solutions in `sol/`.

use std::path::{Path, PathBuf};

use super::checks;
use super::scoring::Layout;
use crate::error::{Error, Result};
use crate::kinds::Kind;
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::includes::included_by;
use crate::problem::formats::{files, generators, languages};
use crate::problem::{
    Checker, Comparison, Expectation, Grader, JuryProgram, JurySubmission, Pipes, PointScale,
    Problem, Program, Protocol, Source, Spacing,
};

/// The endings of source files, with their languages.
const SOURCES: [(&str, &str); 12] = [
    ("cpp", "cpp"),
    ("cc", "cpp"),
    ("c", "c"),
    ("py", "python"),
    ("java", "java"),
    ("pas", "pascal"),
    ("rs", "rust"),
    ("go", "go"),
    ("js", "javascript"),
    ("cs", "csharp"),
    ("hs", "haskell"),
    ("php", "php"),
];

const MOST_PROCESSES: usize = 128;
pub const WHITE_DIFF: Checker = Checker::Compare(Comparison {
    spacing: Spacing::Lines,
    ignore_case: false,
    tolerance: None,
});

/// `is_built` tells CMS's defaults from task-maker's.
pub(super) fn apply(
    root: &Node,
    is_built: bool,
    layout: &Layout,
    problem: &mut Problem,
) -> Result<()> {
    let folder = &problem.folder.clone();
    if let Some(controller) = jury_program(folder, ["check/controller", "cor/controller"])? {
        return Err(Error::in_file(
            &controller.source.path,
            "task-maker's interactive tasks are not supported; use a manager, as CMS's communication tasks do",
        ));
    }
    let checker = jury_program(folder, ["check/checker", "cor/correttore"])?;
    problem.checkers = vec![checker.map_or(WHITE_DIFF, Checker::Program)];
    if !problem.output_only {
        problem.interactor = jury_program(folder, ["check/manager", "cor/manager"])?;
    }
    let sol = paths::entries(&folder.join("sol"))?;
    let task = root
        .get_any(&["name", "nome_breve"])
        .map(files::stream_name)
        .transpose()?;
    let task = task.flatten().unwrap_or_else(|| problem.name.clone());
    let stem = if problem.interactor.is_some() {
        "stub"
    } else {
        "grader"
    };
    add_graders(&sol, stem, &task, problem);
    add_solutions(&sol, layout, problem)?;
    if problem.interactor.is_none() {
        return Ok(());
    }
    problem.checkers.clear();
    problem.pipes = pipes(root, is_built && !problem.graders.is_empty())?;
    Ok(())
}

/// Unless `user_io` says otherwise, a submission gets the pipes' names if it `expects_names`.
pub fn pipes(root: &Node, expects_names: bool) -> Result<Pipes> {
    let processes = root.read("num_processes", |setting| match setting.count()? {
        count @ 1..=MOST_PROCESSES => Ok(count),
        _ => Err(setting.fault(format!("this must be from 1 to {MOST_PROCESSES}"))),
    })?;
    let are_arguments = root.read("user_io", |io| {
        io.choice(&[("fifo_io", true), ("std_io", false)])
    })?;
    Ok(Pipes {
        processes: processes.unwrap_or(1),
        are_arguments: are_arguments.unwrap_or(expects_names),
    })
}

fn language(path: &Path) -> Option<&'static str> {
    let ending = paths::ending(path);
    SOURCES
        .iter()
        .find(|source| source.0 == ending)
        .map(|source| source.1)
}

/// A source is preferred to the built program beside it, which may be for another machine.
fn jury_program(folder: &Path, places: [&str; 2]) -> Result<Option<JuryProgram>> {
    for built in places.map(|place| folder.join(place)) {
        let home = built.parent().unwrap_or(folder);
        let is_source = |path: &PathBuf| path.with_extension("") == built && *path != built;
        let mut candidates = paths::entries(home)?;
        candidates.retain(is_source);
        let source = match candidates.iter().find(|path| language(path).is_some()) {
            Some(path) => Source {
                companions: paths::headers_in(home)?,
                included: included_by(path, folder),
                ..Source::at(path)
            },
            None if built.is_file() => Source {
                language: Some(
                    languages::python_of(&built)
                        .unwrap_or("executable")
                        .to_owned(),
                ),
                ..Source::at(built)
            },
            None => match candidates.pop() {
                Some(in_another_language) => Source::at(in_another_language),
                None => continue,
            },
        };
        return Ok(Some(JuryProgram::new(
            source,
            Protocol::Cms,
            PointScale::Fraction,
        )));
    }
    Ok(None)
}

fn is_pascal_library(path: &Path) -> bool {
    paths::name(path).ends_with("lib.pas")
}

/// Of the files `sol`, those with this `stem` are graders, and call a submission named `task`.
pub fn add_graders(sol: &[PathBuf], stem: &str, task: &str, problem: &mut Problem) {
    for path in sol.iter().filter(|path| paths::stem(path) == stem) {
        let Some(language) = language(path) else {
            continue;
        };
        let has_linker = ["c", "cpp"].contains(&language);
        let libraries = sol.iter().filter(|other| match language {
            "pascal" => is_pascal_library(other),
            _ => has_linker && paths::is_header(other),
        });
        for language in languages::implementations(language.to_owned()) {
            // A submission in a language without a grader would lack half of its program.
            problem.languages.push(language.clone());
            problem.graders.push(Grader {
                language: Some(language),
                files: [path]
                    .into_iter()
                    .chain(libraries.clone())
                    .cloned()
                    .collect(),
                entry: (!has_linker).then(|| paths::name(path)),
                submission_stem: Some(task.to_owned()),
                ..Grader::default()
            });
        }
    }
}

/// CMS expects something only of the official solution; task-maker's comments say more.
fn add_solutions(sol: &[PathBuf], layout: &Layout, problem: &mut Problem) -> Result<()> {
    let is_official = |path: &Path| ["soluzione", "solution"].contains(&&*paths::stem(path));
    let is_usual = |path: &Path| language(path).is_some();
    // The answers need an official solution, even if it is in a language that CMS does not take.
    let has_usual_official = sol.iter().any(|path| is_official(path) && is_usual(path));
    let is_source =
        |path: &Path| is_usual(path) || Kind::of(path) == Kind::Source && !paths::is_header(path);
    let mut official = Vec::new();
    for path in sol.iter().filter(|path| is_source(path) && path.is_file()) {
        let (name, stem) = (format!("sol/{}", paths::name(path)), paths::stem(path));
        if ["grader", "stub"].contains(&&*stem)
            || stem.starts_with("template")
            || is_pascal_library(path)
        {
            continue;
        }
        let mut expectations = checks::of(path, layout, problem);
        let is_official = is_official(path) && (is_usual(path) || !has_usual_official);
        if !is_usual(path) && !is_official && expectations.is_empty() {
            let reason = format!(
                "{name} is not run: CMS does not take its language, and it has no @check- comment"
            );
            problem.unchecked.push(reason);
            continue;
        }
        if is_official {
            official.push(path);
            if expectations.is_empty() {
                expectations.push(Expectation::of(&[], &[]));
            }
        }
        if problem.output_only {
            let reason = format!("{name} is not run: the task is output-only");
            problem.unchecked.extend((!is_official).then_some(reason));
        } else {
            problem.jury.push(JurySubmission::new(
                name,
                generators::solution(path, &problem.folder)?,
                expectations,
            ));
        }
    }
    let rank = |path: &&PathBuf| {
        SOURCES
            .iter()
            .position(|source| source.0 == paths::ending(path))
    };
    let reference = official
        .into_iter()
        .min_by_key(rank)
        .map(|path| generators::solution(path, &problem.folder));
    problem.reference = reference.transpose()?.map(Program::Source);
    Ok(())
}
