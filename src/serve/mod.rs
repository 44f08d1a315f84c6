//! `judge serve`: a stage above the engine, with a store, two APIs and a site.
//!
//! - **Nothing accepted is lost.** The [`desk`] commits a submission to the [`store`] before its id
//!   is told, and shows a result only once that is committed. At the start it takes up whatever has
//!   no result. A program leaves nothing behind, so running it again is harmless, and the store
//!   takes one result only.
//! - **Nobody gets in.** The [`http`] layer bounds every request before a handler sees it, and its
//!   guard stands before all routes of both APIs at once.

mod api;
mod catalogue;
mod clock;
mod contest;
mod desk;
mod http;
mod judge0;
mod memory;
mod metrics;
mod site;
mod store;
mod token;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::{Router, middleware};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tracing::info;

use crate::engine::{Engine, Options};
use crate::error::{Blame, Error, Result};
use crate::problem::{INLINE_NAME, Problem};
use crate::settings::Settings;
use crate::text::{counted, some_of};
use crate::units::{Size, TimeLimit};
use catalogue::{Catalogue, Edition};
pub(crate) use contest::{check_contests, served_folder_of};
use desk::{Backend, Desk};
use store::Store;
pub(crate) use store::back_up;

/// For how long accepted work may go on after a signal. The rest waits for the next start.
const DRAINING: Duration = Duration::from_secs(30);

pub(crate) struct Config {
    pub root: PathBuf,
    pub data: PathBuf,
    pub address: SocketAddr,
    pub token: Option<String>,
    pub is_open: bool,
    pub callback_hosts: Vec<String>,
    pub most_unfinished: usize,
    pub keep_for: Duration,
    pub has_site: bool,
    pub renews_jury_password: bool,
    pub options: Options,
    pub time_limit: Option<TimeLimit>,
    pub memory_limit: Option<Size>,
    /// Further files that no program may read.
    pub secrets: Vec<PathBuf>,
    #[cfg(feature = "queue")]
    pub queue: Option<crate::queue::Access>,
}

async fn off_thread<R: Send + 'static>(
    work: impl FnOnce() -> Result<R> + Send + 'static,
) -> Result<R> {
    tokio::task::spawn_blocking(work)
        .await
        .or_cannot("hear from a thread")?
}

/// Serves until SIGTERM or SIGINT. The address, and any new secret, go to `say`.
pub(crate) fn serve(mut config: Config, say: &dyn Fn(&str)) -> Result<()> {
    if !config.root.is_dir() {
        return Err(Error::in_file(&config.root, "there is no such folder"));
    }
    let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(4));
    memory::limit_heaps(threads);
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(threads)
        .enable_all()
        .build()
        .or_cannot("start the network runtime")?;
    let outcome = runtime.block_on(async {
        let listen = |kind| signal(kind).or_cannot("listen for signals");
        // A file that may grow no more is then a full disk, not the end.
        let _too_large = listen(SignalKind::from_raw(libc::SIGXFSZ))?;
        let listener = http::bind(config.address)?;
        let address = listener.local_addr().or_cannot("learn the address")?;
        let desk = open_desk(&mut config).await?;
        let token = token::obtain(&config, say)?;
        let callbacks = judge0::Callbacks::new(&config.callback_hosts)?;
        let guarded = judge0::routes(desk.clone(), callbacks).merge(api::routes(desk.clone()));
        let site = match config.has_site {
            true => site::routes(desk.clone(), &config, say).await?,
            false => {
                Router::new().fallback(async || http::Refusal::not_found("there is no such route"))
            }
        };
        let routes = Router::new()
            .merge(http::Guard::new(&token, config.is_open).before(guarded))
            .merge(api::health())
            .merge(site)
            .layer(middleware::from_fn_with_state(
                desk.metrics.clone(),
                metrics::count_response,
            ));
        let (mut terminate, mut interrupt) = (
            listen(SignalKind::terminate())?,
            listen(SignalKind::interrupt())?,
        );
        let mut stop =
            async || tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} };
        desk.resume().await?;
        let (close, closing) = watch::channel(false);
        let connections = tokio::spawn(http::accept(listener, routes, closing));
        say(&format!("Listening on http://{address}\n"));
        http::own_address(address)
            .iter()
            .for_each(|own| say(&format!("Others reach it at http://{own}\n")));
        stop().await;
        info!(
            "stopping, once {} finished",
            match desk.unfinished() {
                1 => "1 submission has".to_owned(),
                count => format!("{count} submissions have"),
            }
        );
        tokio::select! {
            _ = tokio::time::timeout(DRAINING, desk.drain()) => {}
            () = stop() => {}
        }
        if let left @ 1.. = desk.close() {
            info!(
                "{} will be judged after the next start",
                counted(left, "submission")
            );
        }
        close.send_replace(true);
        let _ = tokio::time::timeout(Duration::from_secs(2), connections).await;
        desk.store.tidy().await;
        // Dropping the engine would wait for programs whose results nobody takes.
        std::mem::forget(desk);
        Ok(())
    });
    runtime.shutdown_background();
    outcome
}

async fn open_desk(config: &mut Config) -> Result<Arc<Desk>> {
    let settings = Settings::for_path(&config.root)?;
    let store = Store::open(&config.data)?;
    let catalogue = Catalogue::start(config).await?;
    let listing = catalogue.listing();
    let problems = Vec::from_iter(listing.editions());
    if problems.iter().any(|edition| edition.is_bundled) {
        info!(
            "there is no problem in this folder or its problems/, so the bundled ones are offered"
        );
    }
    let mut hidden = vec![config.data.join(store::FILE)];
    hidden.extend(
        config.secrets.iter().cloned().chain(
            config
                .root
                .read_dir()
                .in_file(&config.root)?
                .flatten()
                .take(1)
                .map(|entry| entry.path()),
        ),
    );
    let engine = Engine::new(
        &settings,
        &config.options,
        &Vec::from_iter(problems.iter().map(|entry| &*entry.problem)),
        &Vec::from_iter(hidden.iter().map(PathBuf::as_path)),
    )?;
    let backend = Backend::new(engine, config)?;
    let engine = &backend.engine;
    let capacity = match backend.is_local() {
        true => format!(
            "{} at once, isolation {}",
            engine.workers(),
            engine.isolation()
        ),
        false => "judged on the queue".to_owned(),
    };
    info!(
        "{} ({}), {capacity}",
        counted(problems.len(), "problem"),
        some_of(problems.iter().map(|entry| &entry.problem.name)),
    );
    let mut blank = Problem::new(INLINE_NAME.to_owned(), "", PathBuf::new(), settings.limits);
    blank.override_limits(config.time_limit, config.memory_limit, None)?;
    let blank = Edition {
        is_blank: true,
        ..Edition::new(blank, settings)
    };
    Ok(Desk::new(store, catalogue, blank, backend, config))
}
