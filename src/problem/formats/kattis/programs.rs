//! A package's validators and included files.

use std::path::{Path, PathBuf};

use super::entries;
use super::settings::{Settings, Version};
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::kinds::Kind;
use crate::paths;
use crate::problem::formats::{files, languages};
use crate::problem::{
    Checker, Grader, JuryProgram, PointScale, Problem, Program, Protocol, Source, Validator,
};

const VALID_EXIT: i32 = 42;
/// An included file of such a name is a driver, in which the program starts.
const DRIVERS: [&str; 4] = ["__main__.py", "main.py", "Main.java", "main.js"];

/// Finds the programs under `sources`, and returns the names of the input validators.
pub(super) fn apply(
    sources: &Path,
    settings: &Settings,
    problem: &mut Problem,
) -> Result<Vec<String>> {
    for name in ["static_validator", "static_validators"] {
        let folder = problem.folder.join(name);
        if folder.exists() {
            return Err(Error::in_file(
                &folder,
                "static validation is not supported; remove it",
            ));
        }
    }
    output_validators(sources, settings, problem)?;
    included_files(&sources.join("include"), problem)?;
    input_validators(sources, problem)
}

/// The format's language for a file whose ending would tell us another, or none.
fn stated_by(file: &Path) -> Option<&'static str> {
    let names_perl = || {
        files::opening(file)
            .lines()
            .next()
            .is_some_and(|line| line.starts_with("#!") && line.contains("perl"))
    };
    Some(match &*paths::ending(file) {
        "pl" if !names_perl() => "prolog",
        "jl" => "julia",
        "lisp" => "lisp",
        "rkt" => "racket",
        // BAPCtools' ending for a source that needs CPython.
        "cpy" => "python",
        _ => return None,
    })
}

/// The program at `path`, with a language where its ending alone would mislead.
pub(super) fn source(path: &Path) -> Result<Source> {
    let parts = if path.is_dir() {
        entries(path)?
    } else {
        vec![path.to_owned()]
    };
    let is_source = |part: &&PathBuf| Kind::of(part) == Kind::Source || stated_by(part).is_some();
    let mut stated = parts.iter().filter(is_source).map(|part| stated_by(part));
    let language = stated
        .next()
        .flatten()
        .filter(|first| stated.all(|other| other == Some(*first)));
    Ok(Source {
        language: language.map(str::to_owned),
        ..Source::at(path)
    })
}

/// The programs in `folder`. Headers that lie among them are theirs to include.
pub(super) fn programs_in(folder: &Path) -> Result<Vec<Source>> {
    let (headers, paths): (Vec<PathBuf>, _) = entries(folder)?
        .into_iter()
        .partition(|path| paths::is_header(path) && path.is_file());
    let paths = paths.iter().filter(|path| !is_note(path));
    paths
        .map(|path| {
            let companions = if path.is_dir() {
                Vec::new()
            } else {
                headers.clone()
            };
            Ok(Source {
                companions,
                ..source(path)?
            })
        })
        .collect()
}

pub(super) fn is_note(path: &Path) -> bool {
    // BAPCtools' skeleton leaves templates behind.
    paths::stem(path).eq_ignore_ascii_case("readme")
        || ["md", "template"].contains(&&*paths::ending(path))
}

fn output_validators(sources: &Path, settings: &Settings, problem: &mut Problem) -> Result<()> {
    let mut found = programs_in(&sources.join("output_validators"))?;
    let single = sources.join("output_validator");
    match &entries(&single)?[..] {
        [] => {}
        // Packages converted from the legacy layout keep the program one folder deeper.
        [only] if only.is_dir() => found.push(source(only)?),
        _ => found.push(source(&single)?),
    }
    let refuse = |fault| Err(Error::in_file(&problem.folder.join(super::SETTINGS), fault));
    let needs_one = settings.interactive || settings.multi_pass;
    match found.len() {
        0 if needs_one || settings.custom => {
            return refuse("this kind of problem needs an output validator, and there is none");
        }
        0 => return Ok(()),
        2.. if needs_one => return refuse("this kind of problem takes one output validator only"),
        _ => {}
    }
    if settings.is_stated_default && !needs_one {
        problem.claim("output_validators output_validator");
        for source in found {
            let message = "not run: problem.yaml says `validation: default`";
            let note = problem.finding(Severity::Note, &source.path, message);
            problem.findings.push(note);
        }
        return Ok(());
    }
    if settings.version == Version::Legacy && !settings.custom && !needs_one {
        let message =
            "the output validator is used, though `validation: custom` is missing here; add it";
        problem.warn(&problem.folder.join(super::SETTINGS), message);
    }
    let mut programs = found.into_iter().map(|source| JuryProgram {
        may_score_rejections: settings.version != Version::Current,
        ..JuryProgram::new(source, Protocol::Kattis, PointScale::Absolute)
    });
    if settings.interactive {
        problem.interactor = programs.next();
    }
    problem.checkers = programs.map(Checker::Program).collect();
    Ok(())
}

fn input_validators(sources: &Path, problem: &mut Problem) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for folder in ["input_validators", "input_format_validators"] {
        for source in programs_in(&sources.join(folder))? {
            let name = paths::name(&source.path);
            let validator = match &*paths::ending(&source.path) {
                "viva" => {
                    problem
                        .unchecked
                        .push(format!("{folder}/{name} is not run: VIVA is not supported"));
                    continue;
                }
                "ctd" => Validator {
                    excuse: Some("it needs `pip install checktestdata`, for the `python3` on PATH"),
                    ..Validator::new(
                        Program::Source(Source {
                            language: Some("checktestdata".to_owned()),
                            ..Source::at(source.path)
                        }),
                        0,
                    )
                },
                _ => Validator::new(Program::Source(source), VALID_EXIT),
            };
            names.push(name);
            problem.validators.push(validator);
        }
    }
    Ok(names)
}

fn included_files(include: &Path, problem: &mut Problem) -> Result<()> {
    for folder in entries(include)?.into_iter().filter(|path| path.is_dir()) {
        let code = paths::name(&folder);
        let grader = Grader {
            files: vec![folder.clone()],
            ..Grader::default()
        };
        if code == "default" {
            problem.graders.push(grader);
            continue;
        }
        let driver = DRIVERS.iter().find(|driver| folder.join(driver).is_file());
        for language in languages::implementations(languages::ours(&code)) {
            problem.graders.push(Grader {
                language: Some(language),
                entry: driver.map(|driver| (*driver).to_owned()),
                ..grader.clone()
            });
        }
    }
    Ok(())
}
