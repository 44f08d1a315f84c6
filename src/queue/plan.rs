//! Turns `grade`'s jobs into messages, and the files that go with them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::messages::{self, JobMessage, Presence, SourceFile, Terms, Tuning, short_id};
use super::{Freshness, Request, bundle, files};
use crate::engine::Job;
use crate::error::{Blame, Error, Result};
use crate::language::{Language, Purpose, choose, read_files};
use crate::paths;
use crate::problem::{Problem, Program};
use crate::settings::Settings;

/// One message, which stands for every job with the same content.
pub(super) struct Pending {
    pub language: String,
    pub payload: Vec<u8>,
    pub jobs: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Plan {
    /// By the hash of their content.
    pub pending: HashMap<String, Pending>,
    /// By name.
    pub objects: BTreeMap<String, PathBuf>,
    /// The jobs that cannot be queued, and why.
    pub refused: Vec<(usize, Error)>,
    pub caveats: BTreeSet<String>,
}

/// The same for a repeated command, unless that is to use no earlier result.
pub(super) fn run_id(is_fresh: bool) -> String {
    short_id(&(
        rustix::system::uname().nodename(),
        rustix::process::geteuid().as_raw(),
        std::env::current_dir().ok().map(PathBuf::into_os_string),
        is_fresh.then(|| (std::time::SystemTime::now(), std::process::id())),
    ))
}

impl Plan {
    /// Archives are made in `staging`. Of `workers` it matters only which implementations they have.
    pub fn new(request: &Request, workers: &[Presence], staging: &Path) -> Result<Self> {
        let mut plan = Self::default();
        let mut terms: HashMap<&str, Terms> = HashMap::new();
        for (index, job) in request.jobs.iter().enumerate() {
            let archive = |kind| staging.join(format!("{kind}-{index}.zip"));
            let problem = &*job.task.problem;
            if !terms.contains_key(&*problem.name) {
                terms.insert(
                    &problem.name,
                    Terms {
                        tests: request.tests.clone(),
                        skip: request.skip,
                        ..plan.terms(request.settings, problem, archive("problem"))?
                    },
                );
            }
            match plan.source(request.settings, workers, job, archive("source")) {
                Ok((language, source)) => {
                    let mut message = JobMessage {
                        detail: None,
                        input_object: None,
                        version: messages::VERSION,
                        source,
                        terms: terms[&*problem.name].clone(),
                    };
                    let encode =
                        |message: &JobMessage| serde_json::to_vec(message).or_cannot("write a job");
                    // A fresh job has the id of the one whose result it replaces.
                    let entry = plan
                        .pending
                        .entry(short_id(&(&language, encode(&message)?)));
                    message.terms.fresh = request.freshness != Freshness::Reuse;
                    let payload = encode(&message)?;
                    let pending = entry.or_insert(Pending {
                        language,
                        payload,
                        jobs: Vec::new(),
                    });
                    pending.jobs.push(index);
                }
                Err(error) => plan.refused.push((index, error)),
            }
        }
        Ok(plan)
    }

    pub fn add_object(&mut self, path: PathBuf) -> Result<String> {
        let name = files::name_of(&path)?;
        self.objects.insert(name.clone(), path);
        Ok(name)
    }

    pub fn terms(
        &mut self,
        settings: &Settings,
        problem: &Problem,
        archive: PathBuf,
    ) -> Result<Terms> {
        bundle::pack_problem(problem, settings, &archive)?;
        Ok(Terms {
            problem: self.add_object(archive)?,
            problem_name: problem.name.clone(),
            time_limit_ms: Some(problem.limits.time.as_secs_f64() * 1e3),
            memory_limit_kib: Some(problem.limits.memory.as_kib()),
            output_limit_bytes: Some(problem.limits.output.0),
            languages: settings
                .compiler
                .languages
                .iter()
                .map(|language| (language.name.clone(), Tuning::of(language)))
                .collect(),
            ..Terms::default()
        })
    }

    /// The job's language, and its source.
    pub fn source(
        &mut self,
        settings: &Settings,
        workers: &[Presence],
        job: &Job,
        archive: PathBuf,
    ) -> Result<(String, SourceFile)> {
        let Program::Source(source) = &job.program else {
            return Err(Error::Invalid("only a file can be queued".to_owned()));
        };
        let language = if job.task.problem.output_only {
            messages::OUTPUTS.to_owned()
        } else {
            let purpose = Purpose::Submission(&job.task.problem);
            let files = read_files(&source.path, purpose)?;
            let is_offered = |language: &Language| {
                workers.is_empty() || workers.iter().any(|worker| worker.has(&language.name))
            };
            let choice = choose(
                source,
                &files,
                purpose,
                &settings.compiler.languages,
                is_offered,
            )?;
            self.caveats.extend(choice.caveat);
            choice.language.name.clone()
        };
        let (name, path) = if source.path.is_dir() {
            bundle::pack_submission(&source.path, &archive)?;
            ("submission.zip".to_owned(), archive)
        } else {
            (paths::name(&source.path), source.path.clone())
        };
        let file = SourceFile {
            name,
            text: None,
            entry: source.entry.clone(),
            object: Some(self.add_object(path)?),
        };
        Ok((language, file))
    }
}
