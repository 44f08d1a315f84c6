//! `judge worker`.

// Without the feature the flags still parse, so that the error can say how to get it.

use clap::Args;

use super::Status;
use super::args::Shared;
use super::remote::Connection;
use crate::error::Result;
use crate::units::TimeLimit;

/// Take work from `judge grade --queue`, or from a website
#[derive(Args)]
#[command(after_help = "Example:\n  judge worker --queue nats://127.0.0.1:4222", mut_arg("queue", |queue| queue.required(true)))]
pub(super) struct Worker {
    /// What results call this worker [default: HOST-PID]
    #[arg(long)]
    name: Option<String>,
    /// How long a silent worker keeps its job; at least 3s
    #[arg(long, value_name = "TIME", default_value = "15s")]
    lease: TimeLimit,
    #[command(flatten)]
    connection: Connection,
}

#[cfg(not(feature = "queue"))]
impl Worker {
    pub fn execute(self, _: &Shared) -> Result<Status> {
        Err(super::remote::not_built())
    }
}

#[cfg(feature = "queue")]
impl Worker {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        crate::logging::start()?;
        if self.lease.duration < std::time::Duration::from_secs(3) {
            return Err(crate::Error::Invalid(
                "--lease must be at least 3s, because it is renewed every second".to_owned(),
            ));
        }
        let settings = crate::settings::Settings::for_path(".".as_ref())?;
        let engine = shared.engine(&settings, &[], &self.connection.secrets())?;
        let name = self.name.unwrap_or_else(|| {
            format!(
                "{}-{}",
                rustix::system::uname().nodename().to_string_lossy(),
                std::process::id()
            )
        });
        crate::queue::serve(
            &self.connection.access(),
            &engine,
            &settings,
            &name,
            self.lease.duration,
        )
        .map(|()| Status::Success)
    }
}
