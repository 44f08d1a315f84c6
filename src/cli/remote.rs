//! The flags for a queue.

use clap::Args;

use super::args::Shared;
use crate::engine::{Job, Policy};
use crate::error::{Error, Result};
use crate::report::Progress;
use crate::sandbox::Isolation;
use crate::settings::Settings;
use crate::verdict::SubmissionResult;

#[derive(Args)]
pub(super) struct Remote {
    /// Have workers on this NATS server do the judging
    #[arg(long, value_name = "URL")]
    queue: Option<String>,
}

fn not_built() -> Error {
    Error::Invalid(
        "this judge was built without the queue; install it with `cargo install --features queue`"
            .to_owned(),
    )
}

impl Remote {
    pub fn is_local(&self) -> bool {
        self.queue.is_none()
    }

    pub fn check(&self) -> Result<()> {
        if self.is_local() {
            Ok(())
        } else {
            Err(not_built())
        }
    }

    pub fn judge(
        &self,
        _: &Shared,
        _: &Settings,
        _: &[Job],
        _: Policy,
        _: &Progress,
    ) -> Result<(Isolation, Vec<SubmissionResult>)> {
        Err(not_built())
    }
}
