//! Builds the tests that a package only describes. They go to the cache, never to the package.
//!
//! An input is known by its generator and arguments, and an answer by its solution and input, so
//! after an edit only what it touched is built again.

mod planning;
mod store;

use std::collections::HashMap;
use std::fs;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use store::{Made, Store};

use super::jury::{Call, JurySlot, Ran};
use super::{Engine, Event, Listener, Task, Trial, test_files};
use crate::checker::Data;
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::Purpose;
use crate::problem::{GeneratedTest, Limits, Problem, Program, Test};
use crate::sandbox::{Blob, Cells};
use crate::scratch;
use crate::units::Bytes;

/// No test may be missing because this host is slower than the setter's.
const LEAST_LIMITS: Limits = Limits {
    time: Duration::from_secs(120),
    memory: Bytes::mib(2048),
    output: Bytes::mib(1024),
};

/// BAPCtools' `validation.h` acts as a generator only if its own path has `generators` in it.
const GENERATOR_NAME: &str = "generators/run";

struct Workshop<'a> {
    engine: &'a Engine,
    task: Task,
    generators: Vec<JurySlot>,
    solutions: Vec<JurySlot>,
    store: Store<'a>,
}

impl Engine {
    /// Gives a loaded problem all that it lacks for judging: its tests, and its time limit.
    pub fn complete(&self, problem: &mut Problem, listener: Listener) -> Result<()> {
        self.complete_among(problem, &vec![true; problem.tests.len()], listener)
    }

    /// As [`Engine::complete`], where only the tests in `selection` are to be run.
    pub fn complete_among(
        &self,
        problem: &mut Problem,
        selection: &[bool],
        listener: Listener,
    ) -> Result<()> {
        // A time limit is derived from all the tests.
        let needs_all = problem.derived_time_limit.is_some();
        let needed = Vec::from_iter(
            selection
                .iter()
                .map(|is_selected| *is_selected || needs_all),
        );
        self.build_tests(problem, &needed, listener)?;
        self.settle_time_limit(problem)
    }

    /// Builds the tests in `selection`. The others are left as they are, perhaps without files.
    pub fn build_tests(
        &self,
        problem: &mut Problem,
        selection: &[bool],
        listener: Listener,
    ) -> Result<()> {
        if !problem.has_unbuilt_tests() {
            return Ok(());
        }
        let is_wanted = |index: &usize| selection[*index] && !problem.tests[*index].is_built;
        let wanted = Vec::from_iter((0..problem.tests.len()).filter(is_wanted));
        let folder = scratch::folder()?;
        let built = Workshop::new(self, problem, folder.path()).build_all(&wanted, listener)?;
        for (index, test) in wanted.into_iter().zip(built) {
            problem.tests[index] = test;
        }
        problem.forget_plans_of_built_tests();
        problem.staging.push(folder.into());
        Ok(())
    }
}

fn slot_of<'s>(slots: &'s [JurySlot], program: Option<&Program>) -> Result<&'s JurySlot> {
    let found = slots.iter().find(|slot| Some(&slot.program) == program);
    found
        .ok_or("the package names none")
        .or_cannot("find a test's generator or solution")
}

impl<'a> Workshop<'a> {
    fn new(engine: &'a Engine, problem: &Problem, folder: &'a Path) -> Self {
        let mut task = Task::new(problem.clone());
        task.limits = Limits {
            time: task.limits.time.max(LEAST_LIMITS.time),
            memory: task.limits.memory.max(LEAST_LIMITS.memory),
            ..LEAST_LIMITS
        };
        Self {
            engine,
            task,
            generators: JurySlot::for_each(
                "the package's generator",
                problem.generated.iter().flat_map(|plan| &plan.generator),
            ),
            solutions: JurySlot::for_each(
                "the package's solution",
                problem.tests.iter().flat_map(|test| &test.answered_by),
            ),
            store: Store {
                cache: &engine.compiler.cache,
                folder,
            },
        }
    }

    /// The tests of these indices, with their files. The first failure stops the rest.
    fn build_all(&self, wanted: &[usize], listener: Listener) -> Result<Vec<Test>> {
        let problem = &self.task.problem;
        let plans: HashMap<&str, &GeneratedTest> = problem
            .generated
            .iter()
            .map(|plan| (&*plan.name, plan))
            .collect();
        listener(Event::Building(&problem.name, wanted.len()));
        let failure = std::sync::OnceLock::new();
        let tests = self.engine.map(wanted, |index, cells| {
            let test = &problem.tests[*index];
            let built = failure
                .get()
                .is_none()
                .then(|| self.build(test, plans.get(&*test.name).copied(), cells))?;
            listener(Event::Advanced(1));
            let about = |error: Error| {
                error.about(format_args!(
                    "{}: test {} cannot be built",
                    problem.name, test.name
                ))
            };
            built.map_err(|error| failure.set(about(error))).ok()
        });
        failure
            .into_inner()
            .map_or_else(|| Ok(tests.into_iter().flatten().collect()), Err)
    }

    fn build(&self, test: &Test, plan: Option<&GeneratedTest>, cells: &mut Cells) -> Result<Test> {
        let mut test = test.clone();
        test.is_built = plan.is_some() || test.answered_by.is_some();
        let mut written = None;
        if let Some(plan) = plan {
            (test.input, written) = self.generate(plan, cells)?;
        }
        if let Some(frame) = &self.task.problem.input_frame {
            test.input = self.framed(&test.input, frame)?;
            test.is_built = true;
        }
        if let Some(solution) = test.answered_by.take() {
            test.answer = Some(written.map_or_else(|| self.answer(&test, &solution, cells), Ok)?);
        } else if written.is_some() {
            test.answer = written;
        }
        Ok(test)
    }

    fn generate(&self, plan: &GeneratedTest, cells: &mut Cells) -> Result<Made> {
        let (problem, compiler) = (&*self.task.problem, &self.engine.compiler);
        let generator = slot_of(&self.generators, plan.generator.as_ref())?;
        let key = Digest::of(&(
            generator.source_key(compiler, Purpose::Jury)?,
            &plan.args,
            &plan.retries,
            &plan.written,
            digests_of(&plan.given)?,
        ));
        self.store.obtain(key, || {
            let wanted = Vec::from_iter(plan.written.iter().chain(&plan.unsupported).map(String::as_str));
            let mut complaint = String::new();
            for args in [&plan.args].into_iter().chain(&plan.retries) {
                let call = Call {
                    started_as: Some(GENERATOR_NAME),
                    given: &plan.given,
                    wanted: &wanted,
                    ..Call::new(args, Data::Bytes(&[]), self.task.limits)
                };
                let ran = generator.run(compiler, call, cells)?;
                let was_disturbed = ran.was_disturbed();
                let Ran {
                    facts,
                    output,
                    ending,
                    files,
                } = ran;
                complaint = format!(
                    "the package's generator {} {} {ending}",
                    problem.label(&generator.program),
                    args.join(" ")
                );
                if was_disturbed {
                    return Err(Error::Failed(complaint));
                }
                let mut further = plan.unsupported.iter().zip(&files[plan.written.len()..]);
                if let Some((name, _)) = further.find(|file| file.1.is_some()) {
                    return Err(Error::Invalid(format!("{complaint}, and wrote {name}, which is not supported; build the tests with the package's own tools")));
                }
                let mut files = files.into_iter();
                let printed = Some(output).filter(|output| {
                    wanted.is_empty() || output.size().is_ok_and(|size| size.0 > 0)
                });
                match files
                    .next()
                    .flatten()
                    .or(printed)
                    .filter(|_| facts.succeeded())
                {
                    Some(input) => return Ok((input, files.next().flatten())),
                    None if facts.succeeded() => complaint += ", and wrote no input",
                    None => {}
                }
            }
            Err(Error::Invalid(complaint))
        })
    }

    fn framed(&self, input: &Path, frame: &[Vec<u8>; 2]) -> Result<PathBuf> {
        let key = Digest::of(&(frame, Digest::of_file(input).in_file(input)?));
        let made = self.store.obtain(key, || {
            let [header, footer] = frame.each_ref().map(Vec::as_slice);
            let whole = fs::File::open(input)
                .and_then(|file| Blob::sealed(header.chain(BufReader::new(file)).chain(footer)));
            Ok((whole.in_file(input)?, None))
        });
        Ok(made?.0)
    }

    fn answer(&self, test: &Test, solution: &Program, cells: &mut Cells) -> Result<PathBuf> {
        let (problem, compiler) = (&*self.task.problem, &self.engine.compiler);
        let solution = slot_of(&self.solutions, Some(solution))?;
        let files = test_files::digest(test.files.as_deref())?;
        let input = (Digest::of_file(&test.input).in_file(&test.input)?, files);
        let key = Digest::of(&(
            solution.source_key(compiler, Purpose::Submission(problem))?,
            input,
            &test.args,
            &problem.named_files,
        ));
        // A manager has a hand in the answer too.
        let key = match &problem.interactor {
            Some(manager) => {
                let slot = self.task.decider(Some(&manager.source))?;
                Digest::of(&(
                    key,
                    slot.source_key(compiler, Purpose::Jury)?,
                    problem.pipes,
                ))
            }
            None => key,
        };
        let test = &Test {
            limit_shares: Default::default(),
            ..test.clone()
        };
        let made = self.store.obtain(key, || {
            Ok((
                Trial::new(compiler, &self.task, test).output_of(solution, cells)?,
                None,
            ))
        });
        Ok(made?.0)
    }
}

/// What the files that a generator is given hold, each after its name.
fn digests_of(given: &[(PathBuf, PathBuf)]) -> Result<Vec<(&PathBuf, Digest)>> {
    let digests = given
        .iter()
        .map(|(name, path)| Ok((name, Digest::of_file(path).in_file(path)?)));
    digests.collect()
}
