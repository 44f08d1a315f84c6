//! A service's side: hands jobs to the workers as they come, one result for each.
//!
//! The server's queue is first come, first served. So only about as many jobs are on it as the
//! workers can take, and the rest wait here for their turns.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;
use std::time::{Duration, Instant};

use async_nats::Subscriber;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::sync::{Notify, mpsc, oneshot, watch};
use tokio::time::{sleep, timeout};
use tracing::{error, info, warn};

use super::attendance::{builds, roll_call};
use super::messages::{self, short_id, subject_token};
use super::parcel::Parcel;
use super::results::read_result;
use super::server::{Access, Server};
use crate::engine::{Turn, Turns};
use crate::error::{Blame, Error, Result};
use crate::text::counted;

const POLL: Duration = Duration::from_secs(1);
/// For how long a job waits for a language that none of the workers has ever had.
const PATIENCE: Duration = Duration::from_secs(300);
/// The jobs on the queue, for each that the workers can judge at once.
const DEPTH: usize = 2;

/// What the workers have told of themselves.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Staff {
    /// How many jobs they judge at once.
    pub jobs: usize,
    pub languages: BTreeSet<String>,
    /// Of each language that any worker has had since the start, even if it is away now.
    pub versions: BTreeMap<String, String>,
    /// One of them is of a release that cannot show a trial's input and output.
    pub has_old_worker: bool,
    /// Why nothing can be judged, if the server or every worker is gone.
    pub outage: Option<String>,
}

/// Makes the parcel, when its turn has come.
type Maker = Box<dyn FnOnce() -> Result<Parcel> + Send>;

struct Errand {
    id: String,
    language: String,
    turn: Turn,
    made: Instant,
    make: Maker,
    reply: oneshot::Sender<Result<Value>>,
}

#[derive(Clone)]
pub(crate) struct Relay {
    errands: mpsc::UnboundedSender<Errand>,
    staff: watch::Receiver<Option<Staff>>,
}

impl Relay {
    /// Fails if the server refuses us now. One that does not answer is waited for.
    pub fn start(access: Access) -> Result<Self> {
        let (errands, arrivals) = mpsc::unbounded_channel();
        let (census, staff) = watch::channel(None);
        let (started, outcome) = std::sync::mpsc::channel();
        let relay = move || {
            let ended = super::block_on(async {
                let tell_of_outage = |error: &Error| {
                    census.send_replace(Some(Staff {
                        outage: Some(error.to_string()),
                        ..Staff::default()
                    }));
                };
                let waiting = |error: &Error| {
                    tell_of_outage(error);
                    let _ = started.send(Ok(()));
                };
                let (line, results) = loop {
                    match Line::open(&access, waiting).await {
                        Ok(opened) => break opened,
                        Err(error) if census.borrow().is_none() => return Err(error),
                        // The site is up by now, and must not go down for the queue's sake.
                        Err(error) => {
                            error!("{error}");
                            tell_of_outage(&error);
                            sleep(POLL * 10).await;
                        }
                    }
                };
                let _ = started.send(Ok(()));
                tokio::select! {
                    () = line.dispatch(arrivals, census.subscribe()) => {}
                    () = line.count_staff(&census) => {}
                    () = results.for_each(async |result| line.announce(&result.subject)) => {}
                }
                Ok(())
            });
            let _ = started.send(ended);
        };
        std::thread::Builder::new()
            .spawn(relay)
            .or_cannot("start the queue's thread")?;
        outcome.recv().or_cannot("hear from the queue's thread")??;
        Ok(Self { errands, staff })
    }

    /// Waits for the first roll call.
    pub async fn staff(&self) -> Staff {
        let mut staff = self.staff.clone();
        let known = staff.wait_for(Option::is_some).await;
        known
            .ok()
            .and_then(|known| known.clone())
            .unwrap_or_default()
    }

    pub fn outage(&self) -> Option<String> {
        self.staff.borrow().as_ref()?.outage.clone()
    }

    pub fn has_old_worker(&self) -> bool {
        let staff = self.staff.borrow();
        staff.as_ref().is_some_and(|staff| staff.has_old_worker)
    }

    /// It waits for workers, and for those of its language to come back. The same `id` and parcel are judged
    /// once, however often they are sent.
    pub async fn judge<R: DeserializeOwned>(
        &self,
        id: &str,
        language: &str,
        turn: Turn,
        make: impl FnOnce() -> Result<Parcel> + Send + 'static,
    ) -> Result<R> {
        let (reply, result) = oneshot::channel();
        let errand = Errand {
            id: id.to_owned(),
            language: language.to_owned(),
            turn,
            made: Instant::now(),
            make: Box::new(make),
            reply,
        };
        let _ = self.errands.send(errand);
        serde_json::from_value(result.await.or_cannot("hear from the queue")??)
            .or_cannot("read the worker's result")
    }
}

/// Ids are unique without it, so all services share one.
const RUN: &str = "serve";

struct Line {
    server: Server,
    /// By the subject of the result.
    listeners: RefCell<HashMap<String, Rc<Notify>>>,
}

impl Line {
    /// With the subscription to its results.
    async fn open(access: &Access, waiting: impl Fn(&Error)) -> Result<(Self, Subscriber)> {
        let line = Self {
            server: access.connect_when_up(waiting).await?,
            listeners: RefCell::default(),
        };
        let subject = format!("{}.{RUN}.*", messages::RESULTS);
        let results = line.server.client.subscribe(subject).await;
        Ok((line, results.or_cannot("listen for results")?))
    }

    async fn dispatch(
        &self,
        mut arrivals: mpsc::UnboundedReceiver<Errand>,
        mut census: watch::Receiver<Option<Staff>>,
    ) {
        let (mut waiting, mut unserved) = (Turns::<Errand>::default(), Vec::new());
        let (mut flights, mut in_flight) = (FuturesUnordered::new(), Vec::<String>::new());
        let mut staff = Staff::default();
        loop {
            let is_hopeless = |errand: &mut Errand| {
                !staff.versions.contains_key(&errand.language) && errand.made.elapsed() > PATIENCE
            };
            for Errand {
                language, reply, ..
            } in unserved.extract_if(.., is_hopeless)
            {
                let _ = reply.send(Err(Error::Failed(format!("no worker has {language}"))));
            }
            // A job whose workers have gone must not take the room of others.
            let taken = |in_flight: &[String]| {
                in_flight
                    .iter()
                    .filter(|language| staff.languages.contains(*language))
                    .count()
            };
            while taken(&in_flight) < staff.jobs * DEPTH
                && let Some((turn, errand)) = waiting.take()
            {
                if !staff.languages.contains(&errand.language) {
                    waiting.end(turn, Duration::ZERO);
                    unserved.push(errand);
                    continue;
                }
                in_flight.push(errand.language.clone());
                flights.push(async move {
                    let (
                        Errand {
                            id,
                            language,
                            make,
                            mut reply,
                            ..
                        },
                        began,
                    ) = (errand, Instant::now());
                    let result = tokio::select! {
                        biased;
                        () = reply.closed() => None,
                        result = self.fly(&id, &language, make) => Some(result),
                    };
                    let _ = result.map(|result| reply.send(result));
                    (turn, language, began.elapsed())
                });
            }
            tokio::select! {
                arrival = arrivals.recv() => match arrival {
                    Some(errand) => waiting.add(errand.turn, errand),
                    None => return,
                },
                Some((turn, language, taken)) = flights.next() => {
                    waiting.end(turn, taken);
                    in_flight.iter().position(|known| *known == language).map(|index| in_flight.swap_remove(index));
                }
                () = sleep(POLL), if !unserved.is_empty() => {}
                Ok(()) = census.changed() => {
                    staff = census.borrow_and_update().clone().unwrap_or_default();
                    unserved.drain(..).rev().for_each(|errand| waiting.put_back(errand.turn, errand));
                }
            }
        }
    }

    /// Every step is safe to repeat, so whatever the server loses is simply sent again.
    async fn fly(&self, id: &str, language: &str, make: Maker) -> Result<Value> {
        let parcel = tokio::task::spawn_blocking(make)
            .await
            .or_cannot("write a job")??;
        let id = short_id(&(id, &parcel.payload));
        let job = format!("{}.{}.{RUN}.{id}", messages::JOBS, subject_token(language));
        let result = format!("{}.{RUN}.{id}", messages::RESULTS);
        let (server, news) = (&self.server, Rc::new(Notify::new()));
        self.listeners
            .borrow_mut()
            .retain(|_, news| Rc::strong_count(news) > 1);
        self.listeners
            .borrow_mut()
            .insert(result.clone(), news.clone());
        let send = async || {
            for (name, path) in &parcel.objects {
                server.upload(name, path).await?;
            }
            server.publish_once(&job, parcel.payload.clone()).await
        };
        let mut sent_to = None;
        loop {
            let store = server.store();
            if sent_to != Some(store) {
                match send().await {
                    Ok(()) => sent_to = Some(store),
                    Err(Error::Failed(_)) => {}
                    Err(error) => return Err(error),
                }
            }
            let is_announced = timeout(POLL, news.notified()).await.is_ok();
            // The server passes a result on a moment before it has stored it.
            for pause in [0, 1, 5].into_iter().take(if is_announced { 3 } else { 1 }) {
                if pause > 0 {
                    sleep(Duration::from_millis(pause)).await;
                }
                if let Ok(Some(payload)) = server.stored_result(&result).await {
                    return read_result(server, &payload).await.map_err(Error::Failed);
                }
            }
        }
    }

    fn announce(&self, subject: &str) {
        if let Some(news) = self.listeners.borrow().get(subject) {
            news.notify_one();
        }
    }

    async fn count_staff(&self, census: &watch::Sender<Option<Staff>>) {
        let (mut known, mut versions) = (BTreeSet::new(), BTreeMap::new());
        loop {
            let _ = self.server.renew().await;
            let workers = roll_call(&self.server).await;
            let languages =
                BTreeSet::from_iter(workers.iter().flat_map(|worker| worker.languages.clone()));
            let present = BTreeSet::from_iter(
                workers
                    .iter()
                    .map(|worker| (worker.worker.clone(), worker.languages.clone())),
            );
            if present != known {
                for worker in workers.iter().filter(|worker| !worker.takes_trials) {
                    warn!(
                        "worker {} is of an older release, so trials show less; upgrade it",
                        worker.worker
                    );
                }
                let told = builds(&self.server, Vec::from_iter(languages.clone())).await;
                // A busy worker can miss the question, and is then asked again.
                let has_answered = |worker: &&super::messages::Presence| {
                    !worker.takes_trials
                        || worker.languages.is_empty()
                        || !worker.versions.is_empty()
                };
                if told.iter().filter(has_answered).count() >= workers.len() {
                    known = present;
                }
                for worker in told {
                    for language in worker.languages {
                        let version = worker.versions.get(&language).cloned();
                        let known: &mut String = versions.entry(language).or_default();
                        *known = version.unwrap_or(known.clone());
                    }
                }
            }
            let jobs = workers.iter().map(|worker| worker.jobs.min(1024)).sum();
            let address = &self.server.address;
            let outage = if !self.server.is_connected() {
                Some(format!("the NATS server at {address} does not answer"))
            } else if workers.is_empty() {
                Some(format!("no worker is alive on {address}"))
            } else {
                None
            };
            let is_news = census
                .borrow()
                .as_ref()
                .is_none_or(|old| (old.jobs, &old.outage) != (jobs, &outage));
            match &outage {
                Some(outage) if is_news => error!("{outage}, so submissions wait"),
                None if is_news => info!(
                    "the queue has {}, for {jobs} at once",
                    counted(workers.len(), "worker")
                ),
                _ => {}
            }
            let staff = Some(Staff {
                jobs,
                outage,
                has_old_worker: workers.iter().any(|worker| !worker.takes_trials),
                languages,
                versions: versions.clone(),
            });
            census.send_if_modified(|old| std::mem::replace(old, staff) != *old);
            sleep(POLL).await;
        }
    }
}
