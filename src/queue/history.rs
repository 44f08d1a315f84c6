//! What has happened to a job so far. It travels in headers, so that the job itself stays as it
//! was sent. The server counts every delivery alike, so a job is handed back by sending it anew.

use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::{AckKind, Message};

use super::messages::short_id;
use super::server::Server;

/// A job is a judge error once this many tries have failed or been cut short.
pub(super) const MOST_TRIES: i64 = 3;
/// A job that no worker has room for must not go round for ever.
const MOST_RETURNS: i64 = 20;

const TRIES: &str = "Judge-Tries";
const RETURNS: &str = "Judge-Returns";
const FAILED_ON: &str = "Judge-Failed-On";

pub(super) struct History {
    /// With the present one.
    pub tries: i64,
    /// How often it was handed back untried.
    returns: i64,
    /// The hashes of workers' names.
    failed_on: String,
}

impl History {
    pub fn of(message: &Message) -> Self {
        let header = |name: &str| Some(message.headers.as_ref()?.get(name)?.as_str());
        let count = |name| {
            header(name)
                .and_then(|text| text.parse::<u8>().ok())
                .map_or(0, i64::from)
        };
        Self {
            tries: count(TRIES) + message.info().map_or(1, |info| info.delivered),
            returns: count(RETURNS),
            failed_on: header(FAILED_ON).unwrap_or_default().to_owned(),
        }
    }

    pub fn may_be_returned(&self) -> bool {
        self.returns < MOST_RETURNS
    }

    pub fn has_failed_on(&self, worker: &str) -> bool {
        self.failed_on.contains(&short_id(&worker))
    }

    pub fn after_failing_on(mut self, worker: &str) -> Self {
        self.failed_on += &format!(" {}", short_id(&worker));
        self
    }

    /// As if the present try had not begun.
    pub fn untried(self) -> Self {
        Self {
            tries: self.tries - 1,
            returns: self.returns + 1,
            ..self
        }
    }

    pub async fn hand_back(self, message: &Message, server: &Server) {
        let again = PublishMessage::build()
            .payload(message.payload.clone())
            .header(TRIES, self.tries.to_string())
            .header(RETURNS, self.returns.to_string())
            .header(FAILED_ON, self.failed_on.trim())
            .expected_last_subject_sequence(message.info().map_or(0, |info| info.stream_sequence));
        let sent = async {
            server
                .context
                .send_publish(message.subject.clone(), again)
                .await?
                .await
        };
        // A worker that may not publish jobs can still refuse one, at the cost of a try.
        let answer = if sent.await.is_ok() {
            AckKind::Ack
        } else {
            AckKind::Nak(None)
        };
        let _ = message.ack_with(answer).await;
    }
}
