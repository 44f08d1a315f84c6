//! The programs that `problem.toml` names: reference, checker, validator and the rest.

use std::path::{Path, PathBuf};

use super::schema::{CheckerEntry, NameOr, ProgramEntry, Settings};
use crate::builtin::{self, Builtin};
use crate::paths;
use crate::problem::formats::includes::included_by;
use crate::problem::{
    Checker, Comparison, Grader, Habit, JuryProgram, Problem, Program, Protocol, Search, Sought,
    Source, Spacing, Tolerance, Validator,
};
use crate::text::suggestion;

const DEFAULT_TOLERANCE: f64 = 1e-6;
const NO_CHECKER: &str = "none";
/// Where only the exit code decides, an `assert` that was skipped would let anything pass.
const ASSERTING: &[Habit] = &[
    Habit {
        flags: &["-Sa"],
        ..Habit::of("pascal")
    },
    Habit {
        flags: &["-fno-ignore-asserts"],
        ..Habit::of("haskell")
    },
    Habit {
        run_flags: &["-dzend.assertions=1", "-dassert.exception=1"],
        ..Habit::of("php")
    },
    Habit {
        run_flags: &["-ea"],
        ..Habit::of("java")
    },
    Habit {
        run_flags: &["-ea"],
        ..Habit::of("kotlin")
    },
];

pub(super) fn apply(settings: &Settings, problem: &mut Problem) -> Result<(), String> {
    let folder = &problem.folder.clone();
    let named = |key: &str, entry: &Option<NameOr<ProgramEntry>>| match entry {
        None => Ok(None),
        Some(NameOr::Name(name)) => program(folder, key, name, None).map(Some),
        Some(NameOr::Long(entry)) if entry.protocol.is_some() && key != "`validator`" => {
            Err(format!("{key} takes no `protocol`"))
        }
        Some(NameOr::Long(entry)) => {
            program(folder, key, &entry.program, entry.language.clone()).map(Some)
        }
    };
    problem.reference = named("`reference`", &settings.reference)?;
    problem.generator = named("`generator`", &settings.generator)?;
    if let Some(program) = named("`validator`", &settings.validator)? {
        let kattis = matches!(&settings.validator, Some(NameOr::Long(entry)) if entry.protocol == Some(Protocol::Kattis));
        problem
            .validators
            .push(Validator::new(program, if kattis { 42 } else { 0 }));
    }
    if let Some(entry) = &settings.interactor {
        let Checker::Program(interactor) = checker(folder, "`interactor`", entry)? else {
            return Err(
                "`interactor` must be a program: { program = \"talk.py\", protocol = \"kattis\" }"
                    .to_owned(),
            );
        };
        if settings.output_only || problem.named_files != Default::default() {
            return Err("`interactor` cannot go with `output_only` or `io`".to_owned());
        }
        if settings.checker.is_some() && interactor.protocol != Protocol::Testlib {
            return Err(
                "only a testlib interactor leaves output for a `checker`; remove one".to_owned(),
            );
        }
        problem.interactor = Some(interactor);
        problem.checkers.clear();
    }
    if let Some(entry) = &settings.checker {
        problem.checkers = vec![checker(folder, "`checker`", entry)?];
    }
    if matches!(problem.checkers[..], [Checker::AnyOutput]) {
        problem.habits = ASSERTING;
    }
    let decider = problem
        .interactor
        .as_ref()
        .or(match problem.checkers.first() {
            Some(Checker::Program(program)) => Some(program),
            _ => None,
        });
    if problem.passes > 1 && decider.is_none_or(|program| program.protocol != Protocol::Kattis) {
        return Err(
            "`passes` needs a checker or interactor with `protocol = \"kattis\"`".to_owned(),
        );
    }
    for (language, entry) in &settings.graders {
        let key = format!("`graders.{language}`");
        problem.graders.push(Grader {
            flags: Vec::new(),
            language: (language != "default").then(|| language.clone()),
            files: entry
                .files
                .iter()
                .map(|name| file(folder, &key, name))
                .collect::<Result<_, _>>()?,
            entry: entry.entry.clone(),
            submission_stem: entry.submission.clone(),
            prelude: String::new(),
        });
    }
    Ok(())
}

pub(super) fn file(folder: &Path, key: &str, name: &str) -> Result<PathBuf, String> {
    let path = folder.join(name);
    match (path.canonicalize(), folder.canonicalize()) {
        (Ok(real), Ok(folder)) if real.starts_with(&folder) => Ok(path),
        (Ok(_), _) => Err(format!(
            "{key}: {name} is outside the problem's folder; copy it in"
        )),
        (Err(error), _) => Err(format!(
            "{key}: {name} is not in the problem's folder: {error}"
        )),
    }
}

fn find_builtin(key: &str, name: &str) -> Result<&'static Builtin, String> {
    builtin::find(name).ok_or_else(|| {
        let known = builtin::ALL.iter().map(|builtin| builtin.name);
        format!(
            "{key}: there is no built-in problem `{name}`; {}",
            suggestion(name, known)
        )
    })
}

pub(super) fn program(
    folder: &Path,
    key: &str,
    name: &str,
    language: Option<String>,
) -> Result<Program, String> {
    match name.strip_prefix("builtin:") {
        Some(name) => find_builtin(key, name).map(Program::Builtin),
        None => source(folder, key, name, language).map(Program::Source),
    }
}

/// A jury program, with the headers that lie beside it and those that it includes.
fn source(
    folder: &Path,
    key: &str,
    name: &str,
    language: Option<String>,
) -> Result<Source, String> {
    let path = file(folder, key, name)?;
    let mut companions =
        paths::headers_in(path.parent().unwrap_or(folder)).map_err(|error| error.to_string())?;
    // A link could lead out of the problem.
    companions.retain(|header| !header.is_symlink());
    let mut included = included_by(&path, folder);
    included.retain(|file| {
        let mut way = file.ancestors().take_while(|part| *part != folder);
        !way.any(Path::is_symlink)
    });
    Ok(Source {
        language,
        companions,
        included,
        ..Source::at(path)
    })
}

pub(super) fn checker(
    folder: &Path,
    key: &str,
    entry: &NameOr<CheckerEntry>,
) -> Result<Checker, String> {
    let entry = match entry {
        NameOr::Long(entry) => entry,
        NameOr::Name(name) if name.contains('.') => &CheckerEntry {
            program: Some(name.clone()),
            ..Default::default()
        },
        NameOr::Name(name) => &CheckerEntry {
            kind: Some(name.clone()),
            ..Default::default()
        },
    };
    let has_tolerance = entry
        .tolerance
        .or(entry.absolute)
        .or(entry.relative)
        .is_some();
    if !entry.choices.is_empty() && entry.kind.as_deref() != Some("contains") {
        return Err(format!("{key}: `choices` need `kind = \"contains\"`"));
    }
    if entry.choices.iter().any(|choice| choice.trim().is_empty()) {
        return Err(format!("{key}: none of the `choices` may be empty"));
    }
    let compares = has_tolerance || entry.ignore_case;
    if let Some(name) = &entry.program {
        if compares || entry.kind.is_some() {
            return Err(format!(
                "{key}: a `program` takes no `kind`, tolerance or `ignore_case`"
            ));
        }
        return Ok(Checker::Program(JuryProgram::new(
            source(folder, key, name, entry.language.clone())?,
            entry.protocol.unwrap_or_default(),
            entry.points.unwrap_or_default(),
        )));
    }
    if entry.protocol.is_some() || entry.language.is_some() || entry.points.is_some() {
        return Err(format!(
            "{key}: `protocol`, `language` and `points` need a `program`"
        ));
    }
    let kind = entry
        .kind
        .as_deref()
        .unwrap_or(if has_tolerance { "float" } else { "tokens" });
    if has_tolerance && !["float", "numbers"].contains(&kind) {
        return Err(format!(
            "{key}: a tolerance needs `kind = \"float\"` or `\"numbers\"`"
        ));
    }
    let search = |sought| {
        Ok(Checker::Search(Search {
            sought,
            ignore_case: entry.ignore_case,
        }))
    };
    let (spacing, tolerance) = match (kind, kind.strip_prefix("builtin:")) {
        (_, Some(_)) if compares => {
            return Err(format!("{key}: a built-in checker takes no options"));
        }
        (_, Some(name)) => {
            let builtin = find_builtin(key, name)?;
            return Ok(builtin
                .check
                .map_or_else(Checker::default, |_| Checker::Builtin(builtin)));
        }
        (NO_CHECKER, _) => return Ok(Checker::AnyOutput),
        ("contains", _) => {
            let choices = entry.choices.clone();
            return search(Sought::Tokens { choices });
        }
        ("numbers", _) => {
            let tolerance = has_tolerance
                .then(|| tolerance(key, entry, true))
                .transpose()?;
            return search(Sought::Numbers { tolerance });
        }
        ("regex", _) => return search(Sought::Pattern),
        ("tokens", _) => (Spacing::Free, None),
        ("lines", _) => (Spacing::Lines, None),
        ("exact", _) => (Spacing::Exact, None),
        ("float", _) => (Spacing::Free, Some(tolerance(key, entry, has_tolerance)?)),
        _ => {
            let hint = suggestion(
                kind,
                [
                    "tokens",
                    "lines",
                    "exact",
                    "float",
                    "contains",
                    "numbers",
                    "regex",
                    NO_CHECKER,
                    "builtin:NAME",
                ],
            );
            return Err(format!("{key}: unknown kind `{kind}`; {hint}"));
        }
    };
    Ok(Checker::Compare(Comparison {
        spacing,
        tolerance,
        ignore_case: entry.ignore_case,
    }))
}

fn tolerance(key: &str, entry: &CheckerEntry, stated: bool) -> Result<Tolerance, String> {
    let both = if stated {
        entry.tolerance.unwrap_or(0.0)
    } else {
        DEFAULT_TOLERANCE
    };
    let (absolute, relative) = (
        entry.absolute.unwrap_or(both),
        entry.relative.unwrap_or(both),
    );
    if [absolute, relative]
        .iter()
        .all(|bound| bound.is_finite() && *bound >= 0.0)
    {
        Ok(Tolerance { absolute, relative })
    } else {
        Err(format!(
            "{key}: a tolerance must be a finite number, 0 or more"
        ))
    }
}
