//! A package's programs: checker, interactor, validators, graders and solutions.

use std::path::{Path, PathBuf};

use super::{attribute, listed};
use crate::error::Result;
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::{files, languages};
use crate::problem::{
    Checker, Expectation, Grader, JuryProgram, JurySubmission, PointScale, Problem, Program,
    Protocol, Source, Validator,
};
use crate::verdict_kind::Verdict::{self, *};

/// The verdicts of which a solution must get one, and those that it may get besides.
type Demand = (&'static [Verdict], &'static [Verdict]);

/// A tag without a demand marks a solution that is not to be run.
const TAGS: [(&str, Option<Demand>); 11] = [
    ("main", Some((&[], &[]))),
    ("accepted", Some((&[], &[]))),
    ("wrong-answer", Some((&[WrongAnswer, Partial], &[]))),
    ("presentation-error", Some((&[WrongAnswer], &[]))),
    ("time-limit-exceeded", Some((&[TimeLimit], &[]))),
    ("memory-limit-exceeded", Some((&[MemoryLimit], &[]))),
    ("time-limit-exceeded-or-accepted", Some((&[], &[TimeLimit]))),
    (
        "time-limit-exceeded-or-memory-limit-exceeded",
        Some((&[TimeLimit, MemoryLimit], &[])),
    ),
    ("rejected", Some((&Verdict::REJECTIONS, &[]))),
    ("failed", None),
    ("do-not-run", None),
];

/// Returns the other programs among the package's files, of which some are generators.
pub(super) fn apply(root: &Node, points: PointScale, problem: &mut Problem) -> Result<Vec<Source>> {
    let folder = &problem.folder.clone();
    let libraries = resources(root, problem)?;
    let with_libraries = |element: &Node| -> Result<Source> {
        let mut source = source(element, folder)?;
        let ending = paths::ending(&source.path);
        let is_module =
            |path: &Path| ["pas", "py"].contains(&&*ending) && paths::ending(path) == ending;
        let usable = libraries
            .iter()
            .filter(|path| paths::is_header(path) || is_module(path));
        source.companions = usable.cloned().collect();
        Ok(source)
    };
    let executables = root
        .all("files")
        .flat_map(|files| listed(files, "executables", "executable"));
    // One that is not there matters only if a test needs it.
    let executables = executables
        .filter_map(|element| with_libraries(element).ok())
        .collect();
    let Some(assets) = root.get("assets") else {
        return Ok(executables);
    };
    assets.report_unknown_keys(
        &["checker interactor validator validators solutions scorer programs"],
        problem,
    );
    let jury_program = |element: &Node| {
        element.read("type", |kind| kind.choice(&[("testlib", ())]))?;
        Ok(JuryProgram::new(
            with_libraries(element)?,
            Protocol::Testlib,
            points,
        ))
    };
    if let Some(interactor) = assets.get("interactor") {
        if let Some(second) = listed(interactor, "runs", "run").nth(1) {
            return Err(second.unsupported("a second run", "use the Kattis format for it"));
        }
        problem.interactor = Some(jury_program(interactor)?);
        problem.named_files = Default::default();
        problem.checkers.clear();
    }
    if let Some(checker) = assets.read("checker", jury_program)? {
        problem.checkers = vec![Checker::Program(checker)];
    }
    if let Some(scorer) = assets.get("scorer") {
        return Err(scorer.unsupported("a scorer program", "give points to groups instead"));
    }
    let validators = || listed(assets, "validators", "validator").chain(assets.all("validator"));
    for validator in validators() {
        let program = Program::Source(with_libraries(validator)?);
        problem.validators.push(Validator::new(program, 0));
    }
    for program in validators().chain(assets.all("checker")) {
        if program
            .all("testset")
            .any(|own| listed(own, "tests", "test").next().is_some())
        {
            problem
                .unchecked
                .push(format!("the {}'s own tests are not run", program.key()));
        }
    }
    listed(assets, "solutions", "solution").try_for_each(|element| solution(element, problem))?;
    Ok(executables)
}

/// Makes graders of the resources that are compiled with solutions, and returns all of them.
fn resources(root: &Node, problem: &mut Problem) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for resource in root
        .all("files")
        .flat_map(|files| listed(files, "resources", "file"))
    {
        let setting = resource.need("path")?;
        paths.extend(files::find(&problem.folder, setting.text()?, setting)?);
        if listed(resource, "assets", "asset").all(|asset| attribute(asset, "name") != "solution") {
            continue;
        }
        if let Some(stage) =
            listed(resource, "stages", "stage").find(|stage| attribute(stage, "name") != "compile")
        {
            return Err(stage.unsupported("a resource for the run of a solution", "remove it"));
        }
        let path = files::named_by(&problem.folder, setting)?;
        let types = resource.need("for-types")?.text()?.split([';', ',']);
        for language in types
            .map(|kind| languages::ours(kind.trim()))
            .flat_map(languages::implementations)
        {
            add_to_grader(language, &path, &mut problem.graders);
        }
    }
    Ok(paths)
}

fn add_to_grader(language: String, path: &Path, graders: &mut Vec<Grader>) {
    let has_linker = ["c", "cpp"].contains(&&*language);
    let language = Some(language);
    let place = graders
        .iter()
        .position(|grader| grader.language == language);
    let mut grader = place.map_or_else(Grader::default, |place| graders.remove(place));
    grader.language = language;
    grader.files.push(path.to_owned());
    if !has_linker && ["grader", "main"].contains(&&*paths::stem(path).to_lowercase()) {
        grader.entry = Some(paths::name(path));
        grader.submission_stem = (paths::ending(path) == "py").then(|| "solution".to_owned());
    }
    graders.push(grader);
}

fn source(program: &Node, folder: &Path) -> Result<Source> {
    let element = program.need("source")?;
    Ok(Source {
        language: element.read("type", Node::text)?.map(languages::ours),
        ..Source::at(files::named_by(folder, element.need("path")?)?)
    })
}

fn solution(element: &Node, problem: &mut Problem) -> Result<()> {
    let name = attribute(element.need("source")?, "path").to_owned();
    let tag = element.need("tag")?;
    let Some((required, also_permitted)) = problem.excuse(tag.choice(&TAGS)).flatten() else {
        problem
            .unchecked
            .push(format!("{name} is not run: its tag is `{}`", tag.text()?));
        return Ok(());
    };
    if element.get("extra-tags").is_some_and(Node::is_map) {
        problem
            .unchecked
            .push(format!("the extra tags of {name} are not checked"));
    }
    let source = source(element, &problem.folder)?;
    if tag.text()? == "main" {
        problem.reference = Some(Program::Source(source.clone()));
    }
    problem.jury.push(JurySubmission::new(
        name,
        source,
        vec![Expectation::of(required, also_permitted)],
    ));
    Ok(())
}
