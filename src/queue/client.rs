//! `grade`'s side: upload, queue the jobs, and collect the results.
//!
//! A job's id is the hash of its content, and every step is safe to repeat. So the same command
//! picks up after a kill, and after a restart of the server it simply tries again.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use async_nats::jetstream::consumer::{AckPolicy, DeliverPolicy, PullConsumer, pull};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::messages::{
    self, JobMessage, Presence, ResultMessage, SourceFile, Terms, Tuning, subject_token,
};
use super::server::{Access, Server, patiently};
use super::{bundle, files};
use crate::engine::{Event, Job, Listener, Skip};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Compiler, Language, Purpose, read_files};
use crate::problem::Program;
use crate::scratch;
use crate::settings::Settings;
use crate::units::Bytes;
use crate::verdict::{SubmissionResult, Verdict};

/// How many requests are in flight at once.
const PIPELINE: usize = 32;
const POLL: Duration = Duration::from_secs(1);
/// After this much silence, the jobs are queued again in case the server has lost any.
const RECONCILE_AFTER: Duration = Duration::from_secs(20);

pub(crate) struct Request<'a> {
    pub access: Access,
    pub settings: &'a Settings,
    pub jobs: &'a [Job<'a>],
    pub tests: Vec<String>,
    pub skip: Skip,
    /// Use no earlier result, here or on a worker.
    pub is_fresh: bool,
    /// How long to wait while no worker can take a job.
    pub patience: Duration,
    pub listener: Listener<'a>,
    pub warn: &'a dyn Fn(&str),
}

/// One message, which stands for every job with the same content.
struct Pending {
    language: String,
    payload: Vec<u8>,
    jobs: Vec<usize>,
}

struct Client<'a> {
    request: &'a Request<'a>,
    run: String,
    pending: HashMap<String, Pending>,
    /// By name.
    objects: BTreeMap<String, PathBuf>,
    results: Vec<Option<SubmissionResult>>,
}

/// The results, in the jobs' order.
pub(crate) fn judge(request: &Request) -> Result<Vec<SubmissionResult>> {
    let jobs = request.jobs;
    (request.listener)(Event::Planned {
        submissions: jobs.len(),
        tests: jobs.iter().map(|job| job.task.selected()).sum(),
    });
    let origin = (
        rustix::system::uname().nodename().to_owned(),
        rustix::process::geteuid().as_raw(),
        std::env::current_dir().ok().map(PathBuf::into_os_string),
    );
    let run = short_id(&(
        origin,
        request
            .is_fresh
            .then(|| (std::time::SystemTime::now(), std::process::id())),
    ));
    let mut client = Client {
        request,
        run,
        pending: HashMap::new(),
        objects: BTreeMap::new(),
        results: vec![None; jobs.len()],
    };
    let staging = scratch::folder()?;
    super::block_on(async {
        let server = request.access.connect().await?;
        client.plan(staging.path())?;
        client.collect(&server).await
    })?;
    Ok(client.results.into_iter().flatten().collect())
}

fn short_id(value: &impl serde::Serialize) -> String {
    format!("{:.32}", Digest::of(value))
}

/// What the workers need of the user's language settings to give the same verdicts.
fn tunings(settings: &Settings) -> BTreeMap<String, Tuning> {
    let tuning = |language: &Language| Tuning {
        flags: Some(language.flags.clone()),
        fallback_flags: language.fallback_flags.clone(),
        time_factor: Some(language.time_factor),
        memory_allowance_kib: Some(language.memory_allowance.0.as_kib()),
    };
    settings
        .compiler
        .languages
        .iter()
        .map(|language| (language.name.clone(), tuning(language)))
        .collect()
}

impl Client<'_> {
    fn add_object(&mut self, path: PathBuf) -> Result<String> {
        let name = files::name_of(&path)?;
        self.objects.insert(name.clone(), path);
        Ok(name)
    }

    fn plan(&mut self, staging: &Path) -> Result<()> {
        let request = self.request;
        let mut terms: HashMap<&str, Terms> = HashMap::new();
        for (index, job) in request.jobs.iter().enumerate() {
            let problem = job.task.problem;
            if !terms.contains_key(&*problem.name) {
                let archive = staging.join(format!("problem-{index}.zip"));
                bundle::pack_problem(problem, request.settings, &archive)?;
                let shared = Terms {
                    problem: self.add_object(archive)?,
                    problem_name: problem.name.clone(),
                    time_limit_ms: Some(problem.limits.time.as_secs_f64() * 1e3),
                    memory_limit_kib: Some(problem.limits.memory.as_kib()),
                    output_limit_bytes: Some(problem.limits.output.0),
                    tests: request.tests.clone(),
                    skip: request.skip,
                    fresh: request.is_fresh,
                    languages: tunings(request.settings),
                };
                terms.insert(&problem.name, shared);
            }
            match self.describe(job, &staging.join(format!("source-{index}.zip"))) {
                Ok((language, source)) => {
                    let message = JobMessage {
                        version: messages::VERSION,
                        source,
                        terms: terms[&*problem.name].clone(),
                    };
                    let payload = serde_json::to_vec(&message).or_cannot("write a job")?;
                    let id = short_id(&(&language, &payload));
                    self.pending
                        .entry(id)
                        .or_insert(Pending {
                            language,
                            payload,
                            jobs: Vec::new(),
                        })
                        .jobs
                        .push(index);
                }
                Err(error) => self.deliver(index, Err(job.fault(&error))),
            }
        }
        Ok(())
    }

    fn describe(&mut self, job: &Job, archive: &Path) -> Result<(String, SourceFile)> {
        let Program::Source(source) = &job.program else {
            return Err(Error::Invalid("only a file can be queued".to_owned()));
        };
        let purpose = Purpose::Submission(&[]);
        let language = match job.task.problem.output_only {
            true => messages::OUTPUTS.to_owned(),
            false => Compiler::language_of(
                source,
                &read_files(&source.path, purpose)?,
                purpose,
                &self.request.settings.compiler.languages,
            )?,
        };
        let (name, path) = if source.path.is_dir() {
            bundle::pack_submission(&source.path, archive)?;
            ("submission.zip".to_owned(), archive.to_owned())
        } else {
            (
                source
                    .path
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into_owned(),
                source.path.clone(),
            )
        };
        Ok((
            language,
            SourceFile {
                name,
                text: None,
                entry: source.entry.clone(),
                object: Some(self.add_object(path)?),
            },
        ))
    }

    fn deliver(&mut self, index: usize, outcome: Result<SubmissionResult, String>) {
        let job = &self.request.jobs[index];
        let result = match outcome {
            Ok(result) if result.tests.is_empty() => SubmissionResult {
                worker: result.worker,
                ..job.unjudged(&result.message)
            },
            Ok(result) => job.adopt(result),
            Err(reason) => job.unjudged(&reason),
        };
        (self.request.listener)(Event::Advanced(job.task.selected()));
        (self.request.listener)(Event::Finished(index, &result));
        self.results[index] = Some(result);
    }

    /// A result that comes twice counts once, because its job is no longer pending.
    fn settle(&mut self, id: &str, outcome: &Result<SubmissionResult, String>) {
        for index in self
            .pending
            .remove(id)
            .into_iter()
            .flat_map(|pending| pending.jobs)
        {
            self.deliver(index, outcome.clone());
        }
    }

    fn result_subject(&self, id: &str) -> String {
        format!("{}.{}.{id}", messages::RESULTS, self.run)
    }

    /// Takes the results that an earlier command left. A judge error is discarded and tried again.
    async fn resume(&mut self, server: &Server) -> Result<()> {
        let subjects: Vec<(String, String)> = self
            .pending
            .keys()
            .map(|id| (id.clone(), self.result_subject(id)))
            .collect();
        let lookups = stream::iter(subjects).map(async |(id, subject)| {
            let Some(payload) = patiently(async || server.stored_result(&subject).await).await?
            else {
                return Ok(None);
            };
            match read_result(server, &payload).await {
                Ok(result) if result.verdict != Verdict::JudgeError => Ok(Some((
                    id,
                    SubmissionResult {
                        cached: true,
                        ..result
                    },
                ))),
                _ => patiently(async || {
                    server
                        .results
                        .purge()
                        .filter(&subject)
                        .await
                        .or_cannot("discard a judge error")
                })
                .await
                .map(|_| None),
            }
        });
        let found: Vec<_> = lookups.buffer_unordered(PIPELINE).try_collect().await?;
        found
            .into_iter()
            .flatten()
            .for_each(|(id, result)| self.settle(&id, &Ok(result)));
        Ok(())
    }

    async fn enqueue(&self, server: &Server) -> Result<()> {
        let uploads = stream::iter(&self.objects).map(|(name, path)| server.upload(name, path));
        uploads
            .buffer_unordered(PIPELINE)
            .try_collect::<()>()
            .await?;
        // Problem by problem, so that a worker opens each only once.
        let mut order: Vec<(&String, &Pending)> = self.pending.iter().collect();
        order.sort_by_key(|(_, pending)| {
            (
                &self.request.jobs[pending.jobs[0]].task.problem.name,
                pending.jobs[0],
            )
        });
        let publications = stream::iter(order).map(async |(id, pending)| {
            let subject = format!(
                "{}.{}.{}.{id}",
                messages::JOBS,
                subject_token(&pending.language),
                self.run
            );
            patiently(async || server.publish_once(&subject, pending.payload.clone()).await).await
        });
        publications.buffered(PIPELINE).try_collect().await
    }

    async fn collect(&mut self, server: &Server) -> Result<()> {
        // Noted first, so that a result stored from here on is seen one way or the other.
        let mut next_sequence = server
            .results
            .get_info()
            .await
            .or_cannot("ask the NATS server about results")?
            .state
            .last_sequence
            + 1;
        self.resume(server).await?;
        if !self.pending.is_empty() {
            self.enqueue(server).await?;
        }
        let (mut reader, mut last_news) = (None, Instant::now());
        let mut unserved_since: HashMap<String, Instant> = HashMap::new();
        while !self.pending.is_empty() {
            let before = self.pending.len();
            let read = tokio::time::timeout(
                POLL * 5,
                self.read_results(server, &mut reader, &mut next_sequence),
            )
            .await;
            if !matches!(read, Ok(Ok(()))) {
                reader = None;
                tokio::time::sleep(POLL / 4).await;
            }
            if self.pending.len() < before {
                last_news = Instant::now();
                continue;
            }
            self.look_for_workers(server, &mut unserved_since).await;
            if last_news.elapsed() > RECONCILE_AFTER && unserved_since.is_empty() {
                self.enqueue(server).await?;
                last_news = Instant::now();
            }
        }
        Ok(())
    }

    /// Reads whatever arrives within one polling interval.
    async fn read_results(
        &mut self,
        server: &Server,
        reader: &mut Option<(PullConsumer, u64)>,
        next_sequence: &mut u64,
    ) -> Result<(), async_nats::Error> {
        let (consumer, deliveries) = match reader {
            Some(reader) => reader,
            None => {
                let config = pull::Config {
                    filter_subject: self.result_subject("*"),
                    deliver_policy: DeliverPolicy::ByStartSequence {
                        start_sequence: *next_sequence,
                    },
                    // Pull consumers of NATS 2.9 need acknowledgements, which cost nothing here.
                    ack_policy: AckPolicy::All,
                    max_ack_pending: -1,
                    inactive_threshold: POLL * 30,
                    ..Default::default()
                };
                reader.insert((server.results.create_consumer(config).await?, 0))
            }
        };
        let mut batch = consumer
            .batch()
            .max_messages(self.pending.len().min(256))
            .expires(POLL)
            .messages()
            .await?;
        while let Some(message) = batch.try_next().await? {
            let info = message.info()?;
            let (sequence, delivery) = (info.stream_sequence, info.consumer_sequence);
            // A gap means that a delivery was lost with the connection.
            if std::mem::replace(deliveries, delivery) + 1 != delivery {
                return Err("a delivery was lost".into());
            }
            self.settle(
                message.subject.rsplit('.').next().unwrap_or_default(),
                &read_result(server, &message.payload).await,
            );
            *next_sequence = sequence + 1;
            message.ack().await?;
        }
        Ok(())
    }

    /// Says when no worker can take some of the jobs, and in the end gives those up.
    async fn look_for_workers(
        &mut self,
        server: &Server,
        unserved_since: &mut HashMap<String, Instant>,
    ) {
        let workers = roll_call(server).await.unwrap_or_default();
        let needed: BTreeSet<String> = self
            .pending
            .values()
            .map(|pending| pending.language.clone())
            .collect();
        let unserved: Vec<String> = needed
            .into_iter()
            .filter(|language| {
                !workers
                    .iter()
                    .any(|worker| worker.languages.contains(language))
            })
            .collect();
        let lack = |languages: &str| match workers.is_empty() {
            true => format!("no worker is alive on {}", server.address),
            false => format!("no worker on {} has {languages}", server.address),
        };
        if unserved
            .iter()
            .any(|language| !unserved_since.contains_key(language))
        {
            let patience = crate::units::show_duration(self.request.patience);
            (self.request.warn)(&format!(
                "{}; waiting up to {patience} for a `judge worker --queue URL`",
                lack(&unserved.join(" or "))
            ));
        }
        unserved_since.retain(|language, _| unserved.contains(language));
        for language in unserved {
            if unserved_since
                .entry(language.clone())
                .or_insert_with(Instant::now)
                .elapsed()
                > self.request.patience
            {
                let abandoned: Vec<String> = self
                    .pending
                    .iter()
                    .filter(|(_, pending)| pending.language == language)
                    .map(|(id, _)| id.clone())
                    .collect();
                let reason = Err(format!(
                    "{}; the job stays queued, and the same command will pick up its result",
                    lack(&language)
                ));
                abandoned.iter().for_each(|id| self.settle(id, &reason));
            }
        }
    }
}

async fn roll_call(server: &Server) -> Result<Vec<Presence>, async_nats::Error> {
    let call = async {
        let inbox = server.client.new_inbox();
        let replies = server.client.subscribe(inbox.clone()).await?;
        server
            .client
            .publish_with_reply(messages::WORKERS, inbox, Vec::new().into())
            .await?;
        let replies: Vec<async_nats::Message> = replies
            .take_until(tokio::time::sleep(POLL / 2))
            .collect()
            .await;
        Ok(replies
            .iter()
            .filter_map(|reply| serde_json::from_slice(&reply.payload).ok())
            .collect())
    };
    tokio::time::timeout(POLL * 2, call).await?
}

async fn read_result(server: &Server, payload: &[u8]) -> Result<SubmissionResult, String> {
    let unreadable =
        |error: &dyn std::fmt::Display| format!("the worker's result cannot be read: {error}");
    let message: ResultMessage =
        serde_json::from_slice(payload).map_err(|error| unreadable(&error))?;
    if let Some(name) = &message.result_object {
        let fetched = async {
            let folder = scratch::folder()?;
            let path = server
                .download(name, folder.path().join("result"), Bytes::mib(1024))
                .await?;
            serde_json::from_slice(&std::fs::read(&path).in_file(&path)?).in_file(&path)
        };
        return fetched.await.map_err(|error| unreadable(&error));
    }
    message.result.ok_or_else(|| {
        format!(
            "worker {} refused the job: {}",
            message.worker,
            message.error.unwrap_or_default()
        )
    })
}
