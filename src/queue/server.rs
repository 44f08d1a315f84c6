//! The connection to the NATS server, and the streams on it.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::stream::{self, LastRawMessageErrorKind, Stream};
use async_nats::jetstream::{self, object_store};
use async_nats::{Client, ConnectErrorKind, ConnectOptions, ServerAddr};
use tracing::{info, warn};

use super::messages::{JOBS, RESULTS};
use crate::error::{Blame, Error, Result};

/// How long jobs, results and files are kept.
pub(super) const RETENTION: Duration = Duration::from_secs(7 * 24 * 3600);
const FILES: &str = "judge-files";
/// Streams can also be removed while the server is up.
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(20);

/// How to reach the server. It has no `Debug`, because the address may hold a password.
pub(crate) struct Access {
    pub url: String,
    pub credentials: Option<PathBuf>,
    pub nkey: Option<PathBuf>,
    pub authority: Option<PathBuf>,
    /// A certificate and its key.
    pub identity: Option<(PathBuf, PathBuf)>,
}

pub(super) struct Server {
    pub client: Client,
    pub context: jetstream::Context,
    pub jobs: Stream,
    pub results: Stream,
    pub files: object_store::ObjectStore,
    /// The host and port, with nothing secret.
    pub address: String,
    store: Cell<Store>,
    /// On which connection the streams were last seen to be there, and when.
    checked: Cell<(u64, Instant)>,
}

pub(super) type Store = [i128; 2];

/// Why there is no connection.
enum Unconnected {
    /// Nothing answers there, which may change at any moment.
    Unreachable(Error),
    /// The settings or the server's answer stand in the way.
    Refused(Error),
}

impl From<Error> for Unconnected {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// Whether it comes of the network. A certificate that is not trusted is an I/O error too, but of
/// invalid data.
fn is_unreachable(error: &async_nats::ConnectError) -> bool {
    let cause = std::error::Error::source(error);
    let cause = cause.and_then(|cause| cause.downcast_ref::<std::io::Error>());
    match error.kind() {
        ConnectErrorKind::Dns | ConnectErrorKind::TimedOut => true,
        ConnectErrorKind::Io => {
            cause.is_none_or(|cause| cause.kind() != std::io::ErrorKind::InvalidData)
        }
        _ => false,
    }
}

impl Access {
    fn options(&self, address: &ServerAddr) -> Result<ConnectOptions> {
        let decoded = |text: &str| {
            percent_encoding::percent_decode_str(text)
                .decode_utf8_lossy()
                .into_owned()
        };
        let variable = |name| std::env::var(name).ok();
        let mut options = ConnectOptions::new()
            .name("judge")
            .reconnect_delay_callback(|tries| {
                Duration::from_millis(100) * tries.saturating_sub(1).min(20) as u32
            });
        options = match (
            address.username().map(decoded).or(variable("NATS_USER")),
            address
                .password()
                .map(decoded)
                .or(variable("NATS_PASSWORD")),
        ) {
            (Some(user), Some(password)) => options.user_and_password(user, password),
            (token, _) => token
                .or(variable("NATS_TOKEN"))
                .into_iter()
                .fold(options, ConnectOptions::token),
        };
        if let Some(path) = &self.credentials {
            let text = crate::text::read_settings(path)?;
            options = options
                .credentials(&text)
                .map_err(|_| Error::in_file(path, "this is not a NATS credentials file"))?;
        }
        if let Some(path) = &self.nkey {
            options = options.nkey(crate::text::read_settings(path)?.trim().to_owned());
        }
        if let Some(path) = &self.authority {
            path.metadata().in_file(path)?;
            options = options
                .add_root_certificates(path.clone())
                .require_tls(true);
        }
        if let Some((certificate, key)) = self.identity.clone() {
            options = options
                .add_client_certificate(certificate, key)
                .require_tls(true);
        }
        Ok(options)
    }

    /// Connects, and creates whatever is not on the server yet.
    pub(super) async fn connect(&self) -> Result<Server> {
        let connected = self.try_to_connect().await;
        connected.map_err(|(Unconnected::Unreachable(error) | Unconnected::Refused(error))| error)
    }

    /// As [`Access::connect`], but waits for a server that does not answer, and tells `waiting` so.
    pub(super) async fn connect_when_up(&self, waiting: impl Fn(&Error)) -> Result<Server> {
        let mut has_waited = false;
        loop {
            match self.try_to_connect().await {
                Ok(server) => {
                    if has_waited {
                        info!("the NATS server at {} is up", server.address);
                    }
                    return Ok(server);
                }
                Err(Unconnected::Refused(error)) => return Err(error),
                Err(Unconnected::Unreachable(error)) => {
                    if !std::mem::replace(&mut has_waited, true) {
                        warn!("{error}; waiting for it");
                        waiting(&error);
                    }
                }
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }

    async fn try_to_connect(&self) -> Result<Server, Unconnected> {
        // The parser's own error could repeat the password.
        let invalid = || {
            Error::Invalid(
                "--queue takes an address such as nats://host:4222, or several with commas between"
                    .to_owned(),
            )
        };
        let addresses: Vec<ServerAddr> = self
            .url
            .split(',')
            .map(str::parse)
            .collect::<Result<_, _>>()
            .map_err(|_| invalid())?;
        let first = addresses.first().ok_or_else(invalid)?;
        let address = format!("{}:{}", first.host(), first.port());
        let connected = self.options(first)?.connect(&addresses).await;
        let client = connected.map_err(|cause| {
            let error = Error::Failed(format!(
                "cannot connect to the NATS server at {address}: {cause}"
            ));
            if is_unreachable(&cause) {
                Unconnected::Unreachable(error)
            } else {
                Unconnected::Refused(error)
            }
        })?;
        let context = jetstream::new(client.clone());
        let (jobs, results, files) = set_up(&context).await?;
        Ok(Server {
            store: Cell::new(store_of([&jobs, &results])),
            checked: Cell::new((connections_of(&client), Instant::now())),
            client,
            context,
            jobs,
            results,
            files,
            address,
        })
    }
}

/// Creates whatever is not on the server yet. Returns the jobs, the results and the files.
async fn set_up(
    context: &jetstream::Context,
) -> Result<(Stream, Stream, object_store::ObjectStore)> {
    let stream = async |name: &str, subjects: String, retention| {
        let config = stream::Config {
            name: name.to_owned(),
            subjects: vec![subjects],
            retention,
            max_age: RETENTION,
            ..Default::default()
        };
        context
            .get_or_create_stream(config)
            .await
            .or_cannot(format_args!(
                "set up the stream {name} (was the server started with -js?)"
            ))
    };
    let jobs = stream(
        "JUDGE_JOBS",
        format!("{JOBS}.*.*.*"),
        stream::RetentionPolicy::WorkQueue,
    )
    .await?;
    let results = stream(
        "JUDGE_RESULTS",
        format!("{RESULTS}.*.*"),
        stream::RetentionPolicy::Limits,
    )
    .await?;
    let files = match context.get_object_store(FILES).await {
        Ok(files) => files,
        Err(_) => {
            let config = object_store::Config {
                bucket: FILES.to_owned(),
                max_age: RETENTION,
                ..Default::default()
            };
            context
                .create_object_store(config)
                .await
                .or_cannot("set up the object store")?
        }
    };
    Ok((jobs, results, files))
}

fn connections_of(client: &Client) -> u64 {
    client.statistics().connects.load(Ordering::Relaxed)
}

/// Streams that were made anew have other times of creation.
fn store_of(streams: [&Stream; 2]) -> Store {
    streams.map(|stream| stream.cached_info().created.unix_timestamp_nanos())
}

impl Server {
    /// Changes when the server is found to have lost its streams.
    pub fn store(&self) -> Store {
        self.store.get()
    }

    /// Sets up again whatever the server has lost, if there is reason to look. The handles name
    /// their streams, so they stay good.
    pub async fn renew(&self) -> Result<()> {
        let connections = connections_of(&self.client);
        let (seen, when) = self.checked.get();
        if (connections != seen || when.elapsed() > LOOK_AGAIN_AFTER) && self.is_connected() {
            let (jobs, results, _) = set_up(&self.context).await?;
            self.store.set(store_of([&jobs, &results]));
            self.checked.set((connections, Instant::now()));
        }
        Ok(())
    }

    pub fn is_connected(&self) -> bool {
        self.client.connection_state() == async_nats::connection::State::Connected
    }

    /// Tries `work` again for long enough to outlast a restart of the server. An `Invalid` error
    /// is final.
    pub async fn patiently<T>(&self, mut work: impl AsyncFnMut() -> Result<T>) -> Result<T> {
        const PATIENCE: Duration = Duration::from_secs(120);
        let started = Instant::now();
        loop {
            match work().await {
                Err(Error::Failed(_)) if started.elapsed() < PATIENCE => {
                    tokio::time::sleep(Duration::from_millis(500)).await;
                    let _ = self.renew().await;
                }
                outcome => return outcome,
            }
        }
    }

    /// Stores a message unless its subject has one already. So repeating it is always safe.
    pub async fn publish_once(&self, subject: &str, payload: Vec<u8>) -> Result<()> {
        let message = PublishMessage::build()
            .payload(payload.into())
            .expected_last_subject_sequence(0);
        let stored = async {
            self.context
                .send_publish(subject.to_owned(), message)
                .await?
                .await
        }
        .await;
        match stored {
            Err(error) if error.kind() == PublishErrorKind::WrongLastSequence => Ok(()),
            other => other
                .map(drop)
                .or_cannot("store a message on the NATS server"),
        }
    }

    pub async fn stored_result(&self, subject: &str) -> Result<Option<Vec<u8>>> {
        match self.results.get_last_raw_message_by_subject(subject).await {
            Ok(message) => Ok(Some(message.payload.to_vec())),
            Err(error) if error.kind() == LastRawMessageErrorKind::NoMessageFound => Ok(None),
            Err(error) => Err(error).or_cannot("ask the NATS server for a result"),
        }
    }
}
