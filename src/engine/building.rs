//! Builds the tests that a package only describes. They go to the cache, never to the package.
//!
//! An input is known by its generator and arguments, and an answer by its solution and input, so
//! after an edit only what it touched is built again.

use std::collections::HashMap;
use std::fs;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::jury::{Call, JurySlot, Ran};
use super::{Engine, Event, Listener, Task, Trial};
use crate::cache::Shelf;
use crate::checker::Data;
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Purpose, read_files};
use crate::problem::{GeneratedTest, Limits, Problem, Program, Test};
use crate::sandbox::{Blob, Cells, Limit};
use crate::units::Bytes;
use crate::{atomic, scratch};

/// No test may be missing because this host is slower than the setter's.
const LEAST_LIMITS: Limits = Limits {
    time: Duration::from_secs(120),
    memory: Bytes::mib(2048),
    output: Bytes::mib(1024),
};

/// BAPCtools' `validation.h` acts as a generator only if its own path has `generators` in it.
const GENERATOR_NAME: &str = "generators/run";

/// An input, and the answer if its generator wrote one.
type Made = (PathBuf, Option<PathBuf>);

struct Workshop<'a> {
    engine: &'a Engine,
    task: Task,
    generators: Vec<JurySlot>,
    solutions: Vec<JurySlot>,
    /// Holds each built file under its digest, out of reach of the cache's trimming.
    folder: &'a Path,
}

impl Engine {
    /// Gives a loaded problem all that it lacks for judging: its tests, and its time limit.
    pub fn complete(&self, problem: &mut Problem, listener: Listener) -> Result<()> {
        self.build_tests(problem, listener)?;
        self.settle_time_limit(problem)
    }

    pub fn build_tests(&self, problem: &mut Problem, listener: Listener) -> Result<()> {
        if problem.has_unbuilt_tests() {
            let folder = scratch::folder()?;
            problem.tests = Workshop::new(self, problem, folder.path()).build_all(listener)?;
            problem.generated.clear();
            problem.input_frame = None;
            problem.staging.push(folder.into());
        }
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
            folder,
        }
    }

    /// The problem's tests, with their files. The first failure stops the rest.
    fn build_all(&self, listener: Listener) -> Result<Vec<Test>> {
        let problem = &self.task.problem;
        let plans: HashMap<&str, &GeneratedTest> = problem
            .generated
            .iter()
            .map(|plan| (&*plan.name, plan))
            .collect();
        listener(Event::Building(&problem.name, problem.tests.len()));
        let failure = std::sync::OnceLock::new();
        let tests = self.engine.map(&problem.tests, |test, cells| {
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
        let given = plan
            .given
            .iter()
            .map(|(name, path)| Ok((name, Digest::of_file(path).in_file(path)?)));
        let given = given.collect::<Result<Vec<_>>>()?;
        let key = Digest::of(&(
            generator.source_key(compiler, Purpose::Jury)?,
            &plan.args,
            &plan.retries,
            &plan.written,
            given,
        ));
        self.obtain(key, || {
            let wanted = Vec::from_iter(plan.written.iter().chain(&plan.unsupported).map(String::as_str));
            let mut complaint = String::new();
            for args in [&plan.args].into_iter().chain(&plan.retries) {
                let call = Call {
                    started_as: Some(GENERATOR_NAME),
                    given: &plan.given,
                    wanted: &wanted,
                    ..Call::new(args, Data::Bytes(&[]), self.task.limits)
                };
                let Ran {
                    facts,
                    output,
                    ending,
                    files,
                } = generator.run(compiler, call, cells)?;
                complaint = format!(
                    "the package's generator {} {} {ending}",
                    problem.label(&generator.program),
                    args.join(" ")
                );
                if facts.killed_from_outside || facts.exceeded == Some(Limit::Starved) {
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
        let made = self.obtain(key, || {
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
        let files = test
            .files
            .as_deref()
            .map(|folder| read_files(folder, Purpose::Jury))
            .transpose()?;
        let input = (Digest::of_file(&test.input).in_file(&test.input)?, files);
        let key = Digest::of(&(
            solution.source_key(compiler, Purpose::Submission(problem))?,
            input,
            &test.args,
            &problem.named_files,
        ));
        let test = &Test {
            limit_shares: None,
            ..test.clone()
        };
        let made = self.obtain(key, || {
            Ok((
                Trial::new(compiler, &self.task, test).output_of(solution, cells)?,
                None,
            ))
        });
        Ok(made?.0)
    }

    /// The files that the cache has for `key`, or else those of `make`.
    fn obtain(
        &self,
        key: Digest,
        make: impl FnOnce() -> Result<(Blob, Option<Blob>)>,
    ) -> Result<Made> {
        let cache = &self.engine.compiler.cache;
        let cached = cache
            .get::<([u8; 32], Option<[u8; 32]>)>(Shelf::Tests, key)
            .and_then(|(first, second)| {
                let second = match second {
                    Some(digest) => Some(self.fetch(Digest(digest))?),
                    None => None,
                };
                Some((self.fetch(Digest(first))?, second))
            });
        if let Some(made) = cached {
            return Ok(made);
        }
        let (first, second) = make()?;
        let (first, second) = (
            self.store(&first)?,
            second.as_ref().map(|blob| self.store(blob)).transpose()?,
        );
        cache.put(Shelf::Tests, key, &(first.0, second.map(|digest| digest.0)));
        Ok((
            self.place_of(first),
            second.map(|digest| self.place_of(digest)),
        ))
    }

    fn place_of(&self, digest: Digest) -> PathBuf {
        self.folder.join(digest.to_string())
    }

    fn fetch(&self, digest: Digest) -> Option<PathBuf> {
        let (cache, place) = (&self.engine.compiler.cache, self.place_of(digest));
        let file = cache.open(Shelf::Tests, digest)?;
        if !place.exists() {
            (Digest::of_stream(file).ok()? == digest).then_some(())?;
            duplicate(&cache.path(Shelf::Tests, digest)?, &place).ok()?;
        }
        Some(place)
    }

    fn store(&self, blob: &Blob) -> Result<Digest> {
        let digest = Digest::of_stream(blob.reader()).or_cannot("read a built test")?;
        let place = self.place_of(digest);
        atomic::replace(&place, blob.reader()).or_cannot("store a built test")?;
        if let Some(entry) = self
            .engine
            .compiler
            .cache
            .path_to_write(Shelf::Tests, digest)
        {
            let _ = duplicate(&place, &entry);
        }
        Ok(digest)
    }
}

fn duplicate(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::hard_link(from, to).or_else(|_| atomic::replace(to, fs::File::open(from)?))
}
