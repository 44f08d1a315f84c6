//! `grade`'s side: upload, queue the jobs, and collect the results.
//!
//! A job's id is the hash of its content, and every step is safe to repeat. So the same command
//! picks up after a kill, and after a restart of the server it simply tries again.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use async_nats::jetstream::consumer::{AckPolicy, DeliverPolicy, PullConsumer, pull};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::attendance::Attendance;
use super::messages::{self, subject_token};
use super::plan::{Pending, Plan, run_id};
use super::results::read_result;
use super::server::{Access, Server, patiently};
use crate::engine::{Event, Job, Listener, Skip};
use crate::error::{Blame, Result};
use crate::scratch;
use crate::settings::Settings;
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
    let staging = scratch::folder()?;
    super::block_on(async {
        let server = request.access.connect().await?;
        let Plan {
            pending,
            objects,
            refused,
        } = Plan::new(request, staging.path())?;
        let mut client = Client {
            request,
            run: run_id(request.is_fresh),
            pending,
            objects,
            results: vec![None; jobs.len()],
        };
        for (index, reason) in refused {
            client.deliver(index, Err(reason));
        }
        client.collect(&server).await?;
        Ok(client.results.into_iter().flatten().collect())
    })
}

impl Client<'_> {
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

    fn abandon(&mut self, language: &str, reason: &str) {
        let lost = self
            .pending
            .extract_if(|_, pending| pending.language == language);
        for index in Vec::from_iter(lost.flat_map(|(_, pending)| pending.jobs)) {
            self.deliver(index, Err(reason.to_owned()));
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
        let mut attendance = Attendance::default();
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
            let needed = self.pending.values().map(|pending| &*pending.language);
            for (language, reason) in attendance
                .take(server, needed.collect(), self.request)
                .await
            {
                self.abandon(&language, &reason);
            }
            if last_news.elapsed() > RECONCILE_AFTER && attendance.is_complete() {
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
}
