//! One job for a [relay](super::Relay): its message, and the files that must go before it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::files;
use super::messages::{self, JobMessage, RunMessage, Terms};
use super::plan::Plan;
use crate::engine::plain::PlainRun;
use crate::engine::{Detail, Job, Skip};
use crate::error::{Blame, Result};
use crate::language::MULTI_FILE;
use crate::paths::NameGlobs;
use crate::problem::Problem;
use crate::scratch;
use crate::settings::Settings;

pub(crate) struct Parcel {
    pub(super) payload: Vec<u8>,
    /// By name.
    pub(super) objects: BTreeMap<String, PathBuf>,
    /// They hold the objects.
    _folders: Vec<Arc<TempDir>>,
}

/// A problem, packed once for all its jobs.
pub(crate) struct Packed {
    terms: Terms,
    objects: BTreeMap<String, PathBuf>,
    folder: Arc<TempDir>,
}

/// The language on whose queue a plain run in `language` goes.
pub(crate) fn queue_for(language: &str) -> &str {
    if language == MULTI_FILE {
        "bash"
    } else {
        language
    }
}

fn encode(message: &impl serde::Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(message).or_cannot("write a job")
}

impl Packed {
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let (mut plan, folder) = (Plan::default(), scratch::folder()?);
        let terms = plan.terms(settings, problem, folder.path().join("problem.zip"))?;
        Ok(Self {
            terms,
            objects: plan.objects,
            folder: folder.into(),
        })
    }

    /// The job's source must name its language.
    pub fn parcel(&self, job: &Job, skip: Skip, settings: &Settings) -> Result<Parcel> {
        let mut plan = Plan {
            objects: self.objects.clone(),
            ..Plan::default()
        };
        let (folder, task) = (scratch::folder()?, &job.task);
        let (_, source) = plan.source(settings, &[], job, folder.path().join("source.zip"))?;
        let selected = task
            .problem
            .test_names()
            .zip(&task.selection)
            .filter(|test| *test.1);
        let own_input = task.problem.tests.first().filter(|_| task.is_on_own_input);
        let input_object = own_input
            .map(|test| plan.add_object(test.input.clone()))
            .transpose()?;
        let is_whole = task.selected() == task.selection.len();
        let tests = selected
            .filter(|_| !is_whole)
            .map(|test| NameGlobs::escape(test.0))
            .collect();
        let terms = Terms {
            tests,
            skip,
            ..self.terms.clone()
        };
        Ok(Parcel {
            payload: encode(&JobMessage {
                version: messages::VERSION,
                source,
                detail: Some(job.detail).filter(|detail| *detail != Detail::Nothing),
                input_object,
                terms,
            })?,
            objects: plan.objects,
            _folders: [
                &job.staging[..],
                &task.problem.staging,
                &[self.folder.clone(), folder.into()],
            ]
            .concat(),
        })
    }
}

impl Parcel {
    pub fn of_run(run: PlainRun) -> Result<Self> {
        let mut message = RunMessage {
            version: messages::RUN_VERSION,
            run: Some(run),
            run_object: None,
        };
        let mut parcel = Self {
            payload: encode(&message)?,
            objects: BTreeMap::new(),
            _folders: Vec::new(),
        };
        if parcel.payload.len() as u64 > messages::LARGEST_MESSAGE.0 {
            let folder = scratch::folder()?;
            let path = folder.path().join("run");
            std::fs::write(&path, encode(&message.run.take())?).or_cannot("write a job")?;
            let name = message.run_object.insert(files::name_of(&path)?);
            parcel.objects.insert(name.clone(), path);
            parcel.payload = encode(&message)?;
            parcel._folders.push(folder.into());
        }
        Ok(parcel)
    }
}
