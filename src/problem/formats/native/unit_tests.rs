//! The `[unit_tests]` of `problem.toml`: the suite's files, and a test for each of its cases.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::programs;
use super::schema::{Settings, UnitTestsEntry};
use crate::error::{Blame, Error, Result};
use crate::finding::Severity;
use crate::paths;
use crate::problem::{
    CASE_LIST, CaseList, Framework, OnReference, Planner, Problem, Product, Program, Source, Suite,
    Surroundings, Test, containment, discovery,
};
use crate::text::{counted, printable_line, some_of};

/// Files by their paths within a folder.
type Listing = BTreeMap<String, PathBuf>;

pub(super) fn apply(
    entry: &UnitTestsEntry,
    settings: &Settings,
    file: &Path,
    problem: &mut Problem,
    surroundings: Surroundings,
) -> Result<()> {
    let in_settings = |fault: String| Error::in_file(file, format!("`unit_tests`: {fault}"));
    refuse_other_kinds(entry, settings).map_err(in_settings)?;
    let Some(Program::Source(reference)) = problem.reference.clone() else {
        let fault = "it needs a `reference`, a right solution from which the list of cases comes";
        return Err(in_settings(fault.to_owned()));
    };
    let suite = suite(entry, &reference, problem).map_err(in_settings)?;
    let files = suite.files.iter().map(|file| &file.1);
    containment::check_files(files, &[&problem.folder], surroundings.root)?;
    problem.languages = vec![entry.framework.language().to_owned()];
    problem.suite = Some(suite);
    let cases = list_cases(reference, problem, surroundings).map_err(|error| match error {
        // A file that was left out may be the cause.
        Error::Invalid(fault) => Error::Invalid(fault + &problem.clues()),
        other => other,
    })?;
    add_tests(cases, entry, file, problem).map_err(in_settings)
}

fn refuse_other_kinds(entry: &UnitTestsEntry, settings: &Settings) -> Result<(), String> {
    let language = entry.framework.language();
    let others = [
        ("checker", settings.checker.is_some()),
        ("interactor", settings.interactor.is_some()),
        ("validator", settings.validator.is_some()),
        ("generator", settings.generator.is_some()),
        ("generate", !settings.generate.is_empty()),
        ("graders", !settings.graders.is_empty()),
        ("io", settings.io != Default::default()),
        ("exit_code", settings.exit_code.is_some()),
        ("passes", settings.passes.is_some()),
        ("output_only", settings.output_only),
    ];
    if let Some((key, _)) = others.iter().find(|other| other.1) {
        return Err(format!("it cannot go with `{key}`; remove one"));
    }
    match settings.languages.iter().find(|name| *name != language) {
        Some(other) => Err(format!(
            "it takes only {language}; remove {other} from `languages`"
        )),
        None => Ok(()),
    }
}

/// The files at or under `path`, by their paths within `top`.
fn listing(path: &Path, top: &Path) -> Result<Listing, String> {
    let mut files = Listing::new();
    for entry in paths::walk(WalkDir::new(path).follow_links(true)) {
        let path = entry.map_err(|error| error.to_string())?.into_path();
        if path.is_file() {
            let name = PathBuf::from_iter(path.strip_prefix(top).unwrap_or(&path));
            files.insert(name.display().to_string(), path);
        }
    }
    Ok(files)
}

fn text_of(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
}

/// Whether a file of the reference is a source that students write, and no part of its tests.
fn is_work(name: &str, path: &Path, framework: Framework) -> bool {
    let mut folders = name.rsplit('/').skip(1);
    paths::ending(name) == framework.ending()
        && paths::stem(path) != "conftest"
        && !folders.any(|folder| ["test", "tests"].contains(&folder))
        && !framework.is_a_test_file(name, text_of(path).as_bytes())
}

/// Whether the suite's file `name` could be imported in place of one of the reference's `sources`.
fn is_a_stub(name: &str, sources: &Listing) -> bool {
    sources.keys().any(|source| {
        // A module of a package is known by that package's name too.
        let telling_parts = if unit_of(source, sources).ends_with('/') {
            2
        } else {
            1
        };
        let [own, other] = [name, source].map(|path| path.rsplit('/').take(telling_parts));
        own.eq(other)
    })
}

/// The reference's sources, under the paths by which the cases know them.
fn sources_of(reference: &Source, entry: &UnitTestsEntry) -> Result<Listing, String> {
    let ending = entry.framework.ending();
    let stated = entry.submission.as_ref().map(|name| {
        let stem = name.strip_suffix(&format!(".{ending}")).unwrap_or(name);
        format!("{stem}.{ending}")
    });
    if stated
        .as_ref()
        .is_some_and(|name| !paths::stays_inside(name))
    {
        return Err(format!(
            "`submission` must be a name such as \"stack.{ending}\""
        ));
    }
    if reference.path.is_file() {
        if paths::ending(&reference.path) != ending {
            return Err(format!(
                "the `reference` must be a .{ending} file, or a folder"
            ));
        }
        let name = stated.unwrap_or_else(|| paths::name(&reference.path));
        return Ok(Listing::from([(name, reference.path.clone())]));
    }
    if stated.is_some() {
        return Err("`submission` is for a reference of one file; remove it".to_owned());
    }
    let is_a_package = reference.path.join("__init__.py").is_file();
    let top = reference.path.parent().filter(|_| is_a_package);
    let mut sources = listing(&reference.path, top.unwrap_or(&reference.path))?;
    sources.retain(|name, path| is_work(name, path, entry.framework));
    Ok(sources)
}

fn suite(
    entry: &UnitTestsEntry,
    reference: &Source,
    problem: &mut Problem,
) -> Result<Suite, String> {
    let framework = entry.framework;
    let folder = &problem.folder.clone();
    let mut files = Listing::new();
    let mut targets = Vec::new();
    for name in entry.files.iter() {
        if !paths::stays_inside(name.trim_start_matches("./")) {
            return Err(format!(
                "`files` must name files or folders in the problem's, not {name:?}"
            ));
        }
        let path = programs::file(folder, "`files`", name)?;
        files.extend(listing(&path, folder)?);
        if path.is_dir() || paths::ending(&path) == "py" && paths::stem(&path) != "conftest" {
            targets.push(name.clone());
        }
    }
    let sources = sources_of(reference, entry)?;
    // The suite's files replace a submission's, so a solution among them would pass for anybody's.
    let mut stubs = Vec::new();
    files.retain(|name, path| {
        let is_left_out = is_a_stub(name, &sources);
        stubs.extend(is_left_out.then(|| path.clone()));
        !is_left_out
    });
    targets.retain(|target| !stubs.contains(&folder.join(target)));
    let message = "not used: the reference has a source of this name, so each submission must supply its own; to hand it out instead, remove it from the reference";
    let copies = Vec::from_iter(
        stubs
            .iter()
            .filter(|stub| !stub.starts_with(&reference.path)),
    );
    let note = problem.finding_of_all(Severity::Note, &copies, message);
    problem.findings.extend(note);
    problem.claimed.extend(stubs);

    let is_source = |path: &&PathBuf| paths::ending(path) == framework.ending();
    let code = String::from_iter(files.values().filter(is_source).map(|path| text_of(path)));
    if code.is_empty() || sources.is_empty() {
        let lacking = if code.is_empty() {
            "`files`"
        } else {
            "the `reference`"
        };
        return Err(format!(
            "there is no .{} source in {lacking}",
            framework.ending()
        ));
    }
    let words = HashSet::<&str>::from_iter(code.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let mut wanted = Vec::from_iter(sources.keys().map(|name| unit_of(name, &sources)));
    wanted.dedup();
    // The reference's other sources are its own helpers.
    let is_used = |name: &String| words.contains(&*paths::stem(name.as_ref()));
    if wanted.iter().any(is_used) {
        wanted.retain(is_used);
    }
    Ok(Suite {
        framework,
        files: files.into_iter().collect(),
        targets,
        sources: sources.into_keys().collect(),
        wanted,
    })
}

/// The outermost Python package that a source is in, or else the source itself.
fn unit_of(name: &str, sources: &Listing) -> String {
    let mut folders = name.match_indices('/').map(|(end, _)| &name[..=end]);
    let package = folders.find(|folder| sources.contains_key(&format!("{folder}__init__.py")));
    package.unwrap_or(name).to_owned()
}

fn list_cases(
    reference: Source,
    problem: &Problem,
    surroundings: Surroundings,
) -> Result<CaseList> {
    let planner = Planner {
        source: reference,
        home: "",
        given: Vec::new(),
        product: Product::Cases,
    };
    let product = surroundings.run(&planner, problem)?;
    let list = std::fs::read(product.path().join(CASE_LIST)).or_cannot("read the list of cases")?;
    serde_json::from_slice(&list).or_cannot("read the list of cases")
}

/// Whether a case lies in a folder `sample`, or in a file or class that is named for samples alone.
fn is_named_as_sample(name: &str) -> bool {
    let holder = name.split(['.', '[']).next().unwrap_or_default();
    let holder = paths::name(holder.as_ref()).to_lowercase();
    let holder = holder.replace("tests", "").replace("test", "");
    let path = name.split("::").next().unwrap_or_default();
    discovery::is_sample(path) || ["sample", "samples"].contains(&holder.trim_matches('_'))
}

fn add_tests(
    cases: CaseList,
    entry: &UnitTestsEntry,
    file: &Path,
    problem: &mut Problem,
) -> Result<(), String> {
    let patterns = Vec::from_iter(entry.samples.iter().flat_map(|patterns| patterns.iter()));
    let samples =
        paths::NameGlobs::new(&patterns).map_err(|error| format!("`samples`: {error}"))?;
    let mut skipped = Vec::new();
    let mut failed = Vec::new();
    for (case, outcome) in cases {
        let name = printable_line(&case.name);
        match outcome {
            OnReference::Passed => {}
            OnReference::Failed(why) => failed.push((name.clone(), why)),
            OnReference::Skipped => {
                skipped.push(name);
                continue;
            }
        }
        problem.tests.push(Test {
            sample: match entry.samples {
                Some(_) => !samples.matches(&name).is_empty(),
                None => is_named_as_sample(&name),
            },
            name,
            has_no_input: true,
            case: Some(case),
            ..Test::default()
        });
    }
    if problem.tests.is_empty() {
        return Err(match skipped.len() {
            0 => "no case was found in its `files`; pytest looks for functions `test_…`, in a folder only in files `test_….py`, and JUnit for methods with `@Test`".to_owned(),
            _ => "every case is skipped on the reference".to_owned(),
        });
    }
    let matched = problem.test_names().flat_map(|name| samples.matches(name));
    let matched = HashSet::<usize>::from_iter(matched);
    if let Some(unused) = (0..patterns.len()).find(|index| !matched.contains(index)) {
        return Err(format!(
            "`samples`: `{}` matches no case (found: {})",
            patterns[unused],
            some_of(problem.test_names())
        ));
    }
    // The sort is stable, so the cases keep the suite's order.
    problem.tests.sort_by_key(|test| !test.sample);
    if !skipped.is_empty() {
        let message = format!(
            "left out, because skipped or expected to fail on the reference: {}",
            some_of(&skipped)
        );
        problem.report_once(Severity::Note, file, &message);
    }
    if let Some((first, why)) = failed.first() {
        let message = format!(
            "the reference fails {}, so a right submission may too; each case runs alone, so it needs the same name each time, and no other case before it\n{first}: {why}",
            counted(failed.len(), "case")
        );
        problem.warn(file, message);
    }
    Ok(())
}
