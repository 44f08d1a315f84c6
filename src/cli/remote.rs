//! The flags by which `grade`, `serve` and `worker` reach a queue, and grading through one.

// Without the feature the flags still parse, so that the error can say how to get it.

use std::path::PathBuf;

use clap::Args;

use super::args::Shared;
use crate::engine::{Job, Policy};
use crate::error::{Error, Result};
use crate::report::Progress;
use crate::settings::Settings;
use crate::units::TimeLimit;
use crate::verdict::SubmissionResult;

#[derive(Args)]
#[command(next_help_heading = "Queue options")]
pub(super) struct Connection {
    /// The NATS server, as in nats://host:4222. NATS_USER and NATS_PASSWORD, or NATS_TOKEN, are read
    #[arg(long, value_name = "URL")]
    queue: Option<String>,
    /// A NATS credentials file
    #[arg(long, value_name = "FILE", requires = "queue")]
    creds: Option<PathBuf>,
    /// A file with an NKey seed
    #[arg(long, value_name = "FILE", requires = "queue")]
    nkey: Option<PathBuf>,
    /// Require TLS, and trust this certificate authority
    #[arg(long, value_name = "FILE", requires = "queue")]
    tls_ca: Option<PathBuf>,
    /// The certificate to present to the server
    #[arg(long, value_name = "FILE", requires_all = ["queue", "tls_key"])]
    tls_cert: Option<PathBuf>,
    /// That certificate's key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Remote {
    #[command(flatten)]
    pub connection: Connection,
    /// Give up on a submission after no worker could take it for this long
    #[arg(
        long,
        value_name = "TIME",
        default_value = "60s",
        help_heading = "Queue options"
    )]
    queue_timeout: TimeLimit,
}

pub(super) fn not_built() -> Error {
    Error::Invalid("this judge was built without the queue; add `--features queue` to `cargo install` or `cargo build`".to_owned())
}

impl Connection {
    /// The files that no program may read.
    pub fn secrets(&self) -> Vec<&std::path::Path> {
        [&self.creds, &self.nkey, &self.tls_key]
            .into_iter()
            .filter_map(Option::as_deref)
            .collect()
    }

    pub fn is_local(&self) -> bool {
        self.queue.is_none()
    }

    pub fn check(&self) -> Result<()> {
        if self.is_local() || cfg!(feature = "queue") {
            Ok(())
        } else {
            Err(not_built())
        }
    }
}

#[cfg(not(feature = "queue"))]
impl Remote {
    pub fn judge(
        &self,
        _: &Shared,
        _: &Settings,
        _: &[Job],
        _: Policy,
        _: &Progress,
    ) -> Result<Vec<SubmissionResult>> {
        Err(not_built())
    }
}

#[cfg(feature = "queue")]
impl Connection {
    pub fn access(&self) -> crate::queue::Access {
        crate::queue::Access {
            url: self.queue.clone().unwrap_or_default(),
            credentials: self.creds.clone(),
            nkey: self.nkey.clone(),
            authority: self.tls_ca.clone(),
            identity: self.tls_cert.clone().zip(self.tls_key.clone()),
        }
    }
}

#[cfg(feature = "queue")]
impl Remote {
    /// The results, and the weakest isolation that any of them had.
    pub fn judge(
        &self,
        shared: &Shared,
        settings: &Settings,
        jobs: &[Job],
        policy: Policy,
        progress: &Progress,
    ) -> Result<Vec<SubmissionResult>> {
        use crate::queue::Freshness;
        if shared.isolation.is_some() {
            return Err(Error::Invalid(
                "each worker chooses its own isolation; give --isolation to `judge worker`"
                    .to_owned(),
            ));
        }
        crate::queue::judge(&crate::queue::Request {
            access: self.connection.access(),
            settings,
            jobs,
            tests: shared
                .test
                .iter()
                .map(|glob| glob.glob().to_owned())
                .collect(),
            skip: policy.skip,
            freshness: match (shared.no_cache, shared.rejudge) {
                (true, _) => Freshness::Ignore,
                (_, true) => Freshness::Replace,
                _ => Freshness::Reuse,
            },
            patience: self.queue_timeout.duration,
            listener: &|event| progress.hear(&event),
            warn: &|warning| progress.aside(|| super::output::warn(warning)),
        })
    }
}
