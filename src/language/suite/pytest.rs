//! A submission and a pytest suite, laid out in one folder as on the teacher's machine.

use std::path::Path;

use super::place_in_working_folder;
use crate::language::Language;
use crate::language::layout::{Layout, as_argument};
use crate::language::sources::{Files, tidy};
use crate::paths;
use crate::problem::{Source, Suite};

pub(super) const MISSING: &str = "the unit tests need pytest, and no `python3` here has it: install \
    it (on Debian or Ubuntu: `apt install python3-pytest`), or use a virtual environment that has it";

/// It lies apart, so that no file of the submission can hide a module from the driver.
const OWN_FOLDER: &str = "__judge__/";

/// The files that pytest or Python reads without being asked to.
const SETTINGS: [&str; 9] = [
    "conftest.py",
    "pytest.ini",
    "pytest.toml",
    "pyproject.toml",
    "tox.ini",
    "setup.cfg",
    "sitecustomize.py",
    "usercustomize.py",
    "pytest.py",
];

/// The arguments with which a Python succeeds only if a sandboxed run of it would find pytest.
pub(super) fn requirement(language: &Language) -> Vec<String> {
    const SEARCH: &str = "import sys, importlib.util; sys.path += sys.argv[1:]; \
        sys.exit(not importlib.util.find_spec('pytest'))";
    let libraries = language.libraries.iter();
    let libraries = libraries.map(|folder| folder.display().to_string());
    let search = ["-I", "-c", SEARCH].map(str::to_owned);
    search.into_iter().chain(libraries).collect()
}

fn is_source(name: &str) -> bool {
    paths::ending(name) == "py"
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn is_named_as_tests(path: &str) -> bool {
    let name = file_name(path);
    is_source(name) && (name.starts_with("test_") || name.ends_with("_test.py"))
}

/// Of the files that `fits`, the one that lies nearest to the top.
fn shallowest(own: &Files, fits: impl Fn(&str) -> bool) -> Option<String> {
    let names = own.keys().filter(|name| fits(name));
    names.min_by_key(|name| name.matches('/').count()).cloned()
}

/// Takes off the folders around the submission, and gives the wanted sources their names. Returns
/// the name that a file got in place of an unlike one, and that one.
fn arrange(own: &mut Files, suite: &Suite, start: Option<&String>) -> Option<(String, String)> {
    let root = suite.wanted.iter().find_map(|wanted| {
        let path = shallowest(own, |name| Path::new(name).ends_with(wanted))?;
        path.strip_suffix(wanted).map(str::to_owned)
    });
    if let Some(root) = root.filter(|root| !root.is_empty()) {
        let inside = Vec::from_iter(own.keys().filter(|name| name.starts_with(&root)).cloned());
        let moved = inside
            .iter()
            .filter_map(|name| Some((name[root.len()..].to_owned(), own.remove(name)?)));
        let moved = Vec::from_iter(moved);
        own.extend(moved);
    }
    let mut renamed = None;
    for wanted in &suite.wanted {
        if own.contains_key(wanted) {
            continue;
        }
        let is_namesake = |name: &str| {
            file_name(name).eq_ignore_ascii_case(file_name(wanted))
                && !suite.wanted.iter().any(|other| other == name)
        };
        let only_choice = || {
            let sources =
                Vec::from_iter(own.keys().filter(|name| is_source(name) || own.len() == 1));
            let only = sources.first().copied().filter(|_| sources.len() == 1);
            let choice = start.filter(|start| own.contains_key(*start)).or(only);
            choice.filter(|_| suite.wanted.len() == 1).cloned()
        };
        let found = shallowest(own, is_namesake).or_else(only_choice);
        if let Some((name, content)) = found.and_then(|name| own.remove_entry(&name)) {
            own.insert(wanted.clone(), content);
            renamed = Some((wanted.clone(), name));
        }
    }
    renamed
}

pub(super) fn layout(
    suite: &Suite,
    teachers: Files,
    mut own: Files,
    source: &Source,
    language: &Language,
) -> Layout {
    let is_lone = own.len() == 1;
    own.retain(|name, _| {
        let is_about_tests = SETTINGS.contains(&file_name(name)) || is_named_as_tests(name);
        is_lone || suite.wants(file_name(name)) || !is_about_tests
    });
    let renamed = arrange(&mut own, suite, source.entry.as_ref());
    own.retain(|name, _| {
        // With an `__init__.py` above them, pytest would import the cases as parts of a package.
        let is_above_cases = name.strip_suffix("__init__.py").is_some_and(|folder| {
            let mut cases = teachers.keys().filter(|name| is_named_as_tests(name));
            folder.is_empty() || cases.any(|case| case.starts_with(folder))
        });
        let is_taken = teachers.contains_key(name) || name.starts_with(OWN_FOLDER);
        let is_about_tests = SETTINGS.contains(&file_name(name)) && !suite.wanted.contains(name);
        !(is_above_cases || is_taken || is_about_tests)
    });
    let supplied = suite.wanted.iter().filter(|name| own.contains_key(*name));
    let mut layout = Layout {
        sources: supplied.map(|name| as_argument(name)).collect(),
        own: own.keys().filter(|name| is_source(name)).cloned().collect(),
        main: format!("{OWN_FOLDER}driver.py"),
        renamed,
        ..Layout::default()
    };
    if layout.sources.is_empty() {
        let wanted = suite.wanted.join(" and ");
        layout.defect = Some(format!("the tests need {wanted}, and it has no such file"));
    }
    for (name, content) in own.into_iter().chain(teachers) {
        let content = match is_source(&name) {
            true => tidy(&content, language),
            false => content,
        };
        layout.files.insert(name, content);
    }
    place_in_working_folder(&mut layout, |_| true);
    layout.files.extend([
        (layout.main.clone(), include_bytes!("driver.py").into()),
        (
            format!("{OWN_FOLDER}targets"),
            suite.targets.join("\n").into(),
        ),
    ]);
    layout
}
