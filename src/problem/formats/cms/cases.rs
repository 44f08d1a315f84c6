//! A task's tests: the files that it holds, and how to build those that it only lists.

use std::path::{Path, PathBuf};

use super::plan::{Case, Origin, Plan};
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::paths;
use crate::problem::formats::files;
use crate::problem::formats::generators::{Readable, with_neighbours};
use crate::problem::{
    Checker, GeneratedTest, Problem, Program, Source, Test, Validation, Validator,
};

const FIX: &str = "generate the tests with task-maker or cmsMake";

pub(super) fn file(folder: &Path, kind: &str, number: usize) -> PathBuf {
    folder.join(format!("{kind}/{kind}{number}.txt"))
}

/// The file in `gen/` with one of these stems. A source is preferred to what was built from it.
fn in_gen(folder: &Path, stems: [&str; 2]) -> Result<Option<PathBuf>> {
    let mut found = paths::entries(&folder.join("gen"))?;
    found.retain(|path| {
        stems.contains(&&*paths::stem(path))
            && !paths::is_header(path)
            && !["pyc", "o"].contains(&&*paths::ending(path))
    });
    Ok(found.pop())
}

/// Old tasks link a program that has nothing to do to one of the system's.
fn is_the_systems(path: &Path, tool: &str) -> bool {
    path.read_link().is_ok_and(|target| {
        ["/bin", "/usr/bin"]
            .iter()
            .any(|folder| target == Path::new(folder).join(tool))
    })
}

pub(super) fn add(count: usize, plan: Option<&Plan>, problem: &mut Problem) -> Result<()> {
    let folder = &problem.folder.clone();
    let plan = plan.filter(|plan| plan.cases.len() == count);
    let mut validators = Vec::new();
    for named in plan.iter().flat_map(|plan| &plan.validators) {
        let path = match named.text()? {
            "" => in_gen(folder, ["validator", "valida"])?
                .filter(|path| !is_the_systems(path, "true")),
            _ => Some(files::named_by(folder, named)?),
        };
        validators.push(path.is_some().then_some(problem.validators.len()));
        if let Some(path) = path {
            problem.validators.push(Validator::new(
                Program::Source(with_neighbours(&path, &problem.folder)?),
                0,
            ));
        }
    }
    let mut generators = Generators {
        readable: Readable::in_package(folder)?,
        known: Vec::new(),
    };
    for number in 0..count {
        let case = plan.map(|plan| &plan.cases[number]);
        let mut test = Test {
            name: format!("{number:03}"),
            input: file(folder, "input", number),
            ..Test::default()
        };
        let answer = file(folder, "output", number);
        if test.input.is_file() {
            test.answer = answer.is_file().then_some(answer.clone());
        } else {
            let missing =
                || Error::in_file(&test.input, format!("this test file is missing; {FIX}"));
            match case.ok_or_else(missing)? {
                Case {
                    origin: Origin::Copy,
                    line,
                    ..
                } => test.input = files::named_by(folder, line)?,
                case => generators.describe(case, &test.name, problem)?,
            }
        }
        // task-maker gives a checker an empty answer where nothing writes one.
        let is_spared = problem.reference.is_none()
            && matches!(problem.checkers[..], [Checker::Program(_)])
            && !folder.join("output").exists();
        if test.answer.is_none() && problem.interactor.is_none() && !is_spared {
            let missing = || {
                Error::in_file(
                    &answer,
                    format!(
                        "this test file is missing, and there is no sol/solution.* to write it; {FIX}"
                    ),
                )
            };
            test.answered_by = Some(problem.reference.clone().ok_or_else(missing)?);
        } else if is_spared {
            let doubt = "there is none, and no sol/solution.* to write it, so the checker gets empty answers; if it reads them, add either";
            problem.report_once(Severity::Warning, &folder.join("output"), doubt);
        }
        if let Some((index, args)) = case.and_then(|case| case.validation.as_ref()) {
            test.validations
                .extend(validators[*index].map(|validator| Validation {
                    validator,
                    args: args.clone(),
                }));
        }
        problem.tests.push(test);
    }
    Ok(())
}

struct Generators {
    readable: Readable,
    /// Each by the text that names it.
    known: Vec<(String, GeneratedTest)>,
}

impl Generators {
    fn describe(&mut self, case: &Case, test: &str, problem: &mut Problem) -> Result<()> {
        let Origin::Generated(named, args) = &case.origin else {
            return Ok(());
        };
        let name = named
            .as_ref()
            .map_or(Ok(String::new()), |named| named.string())?;
        if self.known.iter().all(|known| known.0 != name) {
            let path = match named {
                Some(named) => files::named_by(&problem.folder, named)?,
                None => in_gen(&problem.folder, ["generator", "generatore"])?
                    .ok_or_else(|| case.line.fault(format!("this test file is missing, and there is no gen/generator.* to write it; {FIX}")))?,
            };
            let source = if is_the_systems(&path, "echo") {
                Source::at(files::stage_file(problem, "echo.sh", b"echo \"$@\"\n")?)
            } else {
                with_neighbours(&path, &problem.folder)?
            };
            let given = self.readable.named_by(&source);
            self.known.push((
                name.clone(),
                GeneratedTest {
                    generator: Some(Program::Source(source)),
                    given,
                    ..GeneratedTest::default()
                },
            ));
        }
        for (_, model) in self.known.iter().filter(|known| known.0 == name) {
            let given = [model.given.clone(), self.readable.among(args)].concat();
            problem.generated.push(GeneratedTest {
                name: test.to_owned(),
                args: args.clone(),
                given,
                ..model.clone()
            });
        }
        Ok(())
    }
}
