//! The log of `serve` and `worker`: one line for each event, on standard error.
//!
//! No secret may be logged. A request's query can hold the token, and a mistyped user name can be
//! a password, so neither is. The dependencies' own events are left out, since they may quote
//! credentials.

use std::fmt;

use tracing::level_filters::LevelFilter;
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::{FormatEvent, FormatFields, Writer};
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};
use tracing_subscriber::fmt::{FmtContext, layer};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::registry::LookupSpan;

use crate::error::{Error, Result};
use crate::text::printable_line;

const VARIABLE: &str = "JUDGE_LOG";

/// The time, the level and the event, in which users' text can neither begin a line nor drive a
/// terminal.
struct OneLine;

impl<S, N> FormatEvent<S, N> for OneLine
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<S, N>,
        mut line: Writer,
        event: &Event,
    ) -> fmt::Result {
        let mut fields = String::new();
        context.format_fields(Writer::new(&mut fields), event)?;
        SystemTime.format_time(&mut line)?;
        let level = event.metadata().level();
        writeln!(line, " {level:5} {}", printable_line(fields))
    }
}

/// Begins to log, at the level that `$JUDGE_LOG` names.
pub(crate) fn start() -> Result<()> {
    let wanted = std::env::var_os(VARIABLE).unwrap_or_default();
    let level = match wanted.to_string_lossy().trim() {
        "" => LevelFilter::INFO,
        word => word.parse().map_err(|_| {
            Error::Invalid(format!(
                "{VARIABLE} must be error, warn, info or debug, and is `{word}`"
            ))
        })?,
    };
    let lines = layer()
        .event_format(OneLine)
        .with_writer(std::io::stderr)
        .log_internal_errors(false);
    let subscriber = tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target(env!("CARGO_CRATE_NAME"), level));
    // A program that embeds this crate may have a subscriber of its own, which then stays.
    let _ = tracing::subscriber::set_global_default(subscriber);
    Ok(())
}
