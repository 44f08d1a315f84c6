//! A submission and a pytest suite, laid out in one folder as on the teacher's machine.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::Path;

use super::{lacks_the_work, place_in_working_folder};
use crate::language::Language;
use crate::language::layout::{Layout, as_argument};
use crate::language::sources::{Files, tidy};
use crate::paths;
use crate::problem::{Framework, Source, Suite};
use crate::text::printable_line;

pub(super) const MISSING: &str = "the unit tests need pytest, and no `python3` here has it: install \
    it (on Debian or Ubuntu: `apt install python3-pytest`), or use a virtual environment that has it";

/// It lies apart, so that no file of the submission can hide a module from the driver.
pub(super) const OWN_FOLDER: &str = "__judge__/";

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
    Framework::Pytest.is_a_test_file(path, &[])
}

/// The folders of `own` in which the module or package `wanted` lies, each with a rank. A lower
/// one is likelier: it has more of the reference's sources, has `start`, or is nearer to the top.
fn places_of(
    own: &Files,
    wanted: &str,
    suite: &Suite,
    start: &str,
) -> Vec<(impl Ord + use<>, String)> {
    let module = module_for(wanted);
    let module = file_name(&module);
    let package = format!("{}/", module.trim_end_matches(".py"));
    let mut folders = BTreeSet::new();
    for name in own.keys().filter(|name| is_source(name)) {
        let starts = [0]
            .into_iter()
            .chain(name.match_indices('/').map(|(end, _)| end + 1));
        for (folder, rest) in starts.map(|start| name.split_at(start)) {
            if rest.eq_ignore_ascii_case(module)
                || wanted.ends_with('/') && rest.starts_with(&package)
            {
                folders.insert(folder);
            }
        }
    }
    let members = suite
        .sources
        .iter()
        .filter_map(|source| source.strip_prefix(wanted));
    let members = Vec::from_iter(members.filter(|member| !member.is_empty()));
    let ranked = |folder: &str| {
        let is_there = |member: &&&str| own.contains_key(&format!("{folder}{package}{member}"));
        let rank = (
            Reverse(members.iter().filter(is_there).count()),
            Reverse((!start.is_empty() && start.starts_with(folder)).then_some(folder.len())),
            folder.matches('/').count(),
        );
        (rank, folder.to_owned())
    };
    let mut places = Vec::from_iter(folders.into_iter().map(ranked));
    places.sort();
    places
}

/// The folder of the submission to move, and where to, so that what lies in `found` comes to lie
/// beside `wanted`.
fn shift(found: &str, wanted: &str) -> (String, String) {
    let unit = wanted.trim_end_matches('/');
    let expected = &unit[..unit.len() - file_name(unit).len()];
    // Folders that both have at the end of their paths, such as `src/`, stay in place.
    let shared = Path::new(found)
        .iter()
        .rev()
        .zip(Path::new(expected).iter().rev());
    let shared: usize = shared
        .take_while(|(a, b)| a == b)
        .map(|(folder, _)| folder.len() + 1)
        .sum();
    (
        found[..found.len() - shared].to_owned(),
        expected[..expected.len() - shared].to_owned(),
    )
}

/// Moves what is in the folder `from` to the folder `to`. Data stays where it was too.
fn move_folder(own: &mut Files, from: &str, to: &str) {
    let mut moved = Vec::new();
    own.retain(|name, content| {
        let rest = name.strip_prefix(from);
        moved.extend(rest.map(|rest| (format!("{to}{rest}"), content.clone())));
        rest.is_none() || !is_source(name)
    });
    own.extend(moved);
}

/// The wanted package that a submission seems to be the contents of.
fn package_without_folder<'s>(own: &Files, suite: &'s Suite) -> Option<&'s String> {
    let mut packages = suite.wanted.iter().filter(|unit| unit.ends_with('/'));
    packages.find(|package| {
        let mut members = suite
            .sources
            .iter()
            .filter_map(|source| source.strip_prefix(*package));
        members.any(|member| own.contains_key(member))
    })
}

/// The file at which the cases will import `wanted`, if that is one module.
fn module_for(wanted: &str) -> String {
    format!(
        "{}.py",
        wanted.trim_end_matches('/').trim_end_matches(".py")
    )
}

/// Takes off the folders around a submission, and adds those that the cases expect. Returns the new
/// path of `start`. Fails if two copies of the work are equally likely.
fn align_folders(own: &mut Files, suite: &Suite, start: &str) -> Result<String, String> {
    let mut places = suite
        .wanted
        .iter()
        .map(|wanted| (wanted, places_of(own, wanted, suite, start)));
    let (from, to) = match places.find(|(_, places)| !places.is_empty()) {
        Some((wanted, places)) => match &places[..] {
            [(best, first), (next, second), ..] if best == next => {
                let fault = format!("it has {wanted} in both {first} and {second}; remove one");
                return Err(printable_line(fault));
            }
            _ => shift(&places[0].1, wanted),
        },
        None => (
            String::new(),
            package_without_folder(own, suite)
                .cloned()
                .unwrap_or_default(),
        ),
    };
    move_folder(own, &from, &to);
    Ok(start
        .strip_prefix(&from)
        .map_or(start.to_owned(), |rest| format!("{to}{rest}")))
}

/// Gives each wanted module that is missing the source that must be meant for it. Returns the name
/// that a file got in place of its own, and that one.
fn name_modules(own: &mut Files, suite: &Suite, start: &str) -> Option<(String, String)> {
    let mut renamed = None;
    for wanted in &suite.wanted {
        let module = module_for(wanted);
        if own.contains_key(&module) || own.keys().any(|name| name.starts_with(wanted)) {
            continue;
        }
        let is_namesake = |name: &&String| {
            file_name(name).eq_ignore_ascii_case(file_name(&module)) && !suite.wanted.contains(name)
        };
        let only_choice = || {
            let is_work =
                |name: &&String| own.len() == 1 || is_source(name) && !is_named_as_tests(name);
            let mut sources = own.keys().filter(is_work);
            let only = sources.next().filter(|_| sources.next().is_none());
            let choice = own.get_key_value(start).map(|file| file.0).or(only);
            choice.filter(|_| suite.wanted.len() == 1)
        };
        let found = own.keys().find(is_namesake).or_else(only_choice).cloned();
        if let Some((name, content)) = found.and_then(|name| own.remove_entry(&name)) {
            own.insert(module.clone(), content);
            renamed = Some((module, name));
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
    own.retain(|name, _| is_lone || !SETTINGS.contains(&file_name(name)));
    let start = match align_folders(&mut own, suite, source.entry.as_deref().unwrap_or_default()) {
        Ok(start) => start,
        Err(fault) => {
            return Layout {
                defect: Some(fault),
                ..Layout::default()
            };
        }
    };
    let renamed = name_modules(&mut own, suite, &start);
    let is_supplied = |name: &String| {
        let mut units = suite.wanted.iter();
        is_source(name) && units.any(|unit| name.starts_with(unit) || *name == module_for(unit))
    };
    own.retain(|name, _| {
        // With an `__init__.py` above them, pytest would import the cases as parts of a package.
        let is_above_cases = name.strip_suffix("__init__.py").is_some_and(|folder| {
            let mut cases = teachers.keys().filter(|name| is_named_as_tests(name));
            !is_supplied(name) && (folder.is_empty() || cases.any(|case| case.starts_with(folder)))
        });
        let is_taken = teachers.contains_key(name) || name.starts_with(OWN_FOLDER);
        !(is_above_cases || is_taken || SETTINGS.contains(&file_name(name)))
    });
    let driver = format!("{OWN_FOLDER}driver.py");
    // Of several modules, a broken one costs only the cases that import it. The compiler needs
    // something to check all the same.
    let checked = match &suite.wanted[..] {
        [only] if own.contains_key(only) => only,
        _ => &driver,
    };
    let mut layout = Layout {
        sources: vec![as_argument(checked)],
        defect: (!own.keys().any(is_supplied)).then(|| lacks_the_work(suite)),
        own: own.keys().filter(|name| is_source(name)).cloned().collect(),
        main: driver,
        renamed,
        ..Layout::default()
    };
    for (name, content) in own.into_iter().chain(teachers) {
        let content = match is_source(&name) {
            true => tidy(&content, language),
            false => content,
        };
        layout.files.insert(name, content);
    }
    place_in_working_folder(&mut layout, |_| true);
    // The reference's own tests are no cases, even where they lie among the teacher's.
    let ignored = layout.own.iter().map(|name| format!("--ignore={name}"));
    let targets = suite.targets.iter().map(|target| format!("./{target}"));
    let listing = Vec::from_iter(ignored.chain(targets)).join("\n");
    layout.files.extend([
        (layout.main.clone(), include_bytes!("driver.py").into()),
        (format!("{OWN_FOLDER}listing"), listing.into()),
    ]);
    layout
}
