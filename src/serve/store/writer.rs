//! The one thread that writes to the store.
//!
//! It commits together whatever has come in while it was busy, so that many requests share one
//! wait for the disk. If that fails, each is tried alone, so that none fails for another's fault.

use std::sync::{Arc, Mutex, mpsc};

use rusqlite::Connection;
use tokio::sync::oneshot;
use tracing::{error, info};

use super::{Sql, checkpoint};
use crate::engine::lock;
use crate::error::{Blame, Error, Result};

const LARGEST_BATCH: usize = 256;

/// What a write must outlast by the time that it returns.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outlast {
    /// The next write of the other kind makes it as safe as that.
    Kill,
    PowerCut,
}

/// Tells the caller what its change returned, once that is committed.
type Confirm = Box<dyn FnOnce()>;
type Apply = Box<dyn Fn(&Connection) -> Sql<Confirm> + Send>;

struct Change {
    outlast: Outlast,
    apply: Apply,
    fail: Box<dyn Fn(Error) + Send>,
}

pub(super) struct Writer {
    changes: mpsc::Sender<Change>,
    trouble: Arc<Mutex<Option<String>>>,
}

impl Writer {
    pub fn start(connection: Connection) -> Result<Self> {
        let (changes, arrivals) = mpsc::channel();
        let trouble = Arc::<Mutex<_>>::default();
        let mut session = Session {
            connection,
            is_syncing: true,
            trouble: trouble.clone(),
        };
        let write_all = move || {
            while let Ok(first) = arrivals.recv() {
                let others = arrivals.try_iter().take(LARGEST_BATCH);
                session.write(&Vec::from_iter([first].into_iter().chain(others)));
            }
        };
        std::thread::Builder::new()
            .spawn(write_all)
            .or_cannot("start the store's thread")?;
        Ok(Self { changes, trouble })
    }

    pub fn send<T: Send + 'static>(
        &self,
        outlast: Outlast,
        change: impl Fn(&Connection) -> Sql<T> + Send + 'static,
    ) -> oneshot::Receiver<Result<T>> {
        let (sender, outcome) = oneshot::channel();
        let sender = Arc::new(Mutex::new(Some(sender)));
        let reply = move |outcome| drop(lock(&sender).take().map(|sender| sender.send(outcome)));
        let confirm = reply.clone();
        let apply = move |connection: &Connection| {
            let value = change(connection)?;
            let confirm = confirm.clone();
            Ok(Box::new(move || confirm(Ok(value))) as Confirm)
        };
        let _ = self.changes.send(Change {
            outlast,
            apply: Box::new(apply),
            fail: Box::new(move |error| reply(Err(error))),
        });
        outcome
    }

    pub fn trouble(&self) -> Option<String> {
        lock(&self.trouble).clone()
    }
}

struct Session {
    connection: Connection,
    is_syncing: bool,
    trouble: Arc<Mutex<Option<String>>>,
}

impl Session {
    fn run(&self, statement: &str) -> Sql<()> {
        let mut statement = self.connection.prepare_cached(statement)?;
        statement.execute([]).map(drop)
    }

    fn begin(&mut self, batch: &[Change]) -> Sql<()> {
        let must_sync = batch
            .iter()
            .any(|change| change.outlast == Outlast::PowerCut);
        if must_sync != self.is_syncing {
            let level = if must_sync { "FULL" } else { "NORMAL" };
            self.connection.pragma_update(None, "synchronous", level)?;
            self.is_syncing = must_sync;
        }
        self.run("BEGIN IMMEDIATE")
    }

    fn commit(&self, batch: &[Change]) -> Sql<Vec<Confirm>> {
        let applied = batch.iter().map(|change| (change.apply)(&self.connection));
        let confirms = applied.collect::<Sql<_>>()?;
        self.run("COMMIT").map(|()| confirms)
    }

    fn write(&mut self, batch: &[Change]) {
        if let Err(cause) = self.begin(batch) {
            return self.fail(batch, &cause);
        }
        match self.commit(batch) {
            Ok(confirms) => {
                if lock(&self.trouble).take().is_some() {
                    info!("the store can be written to again");
                }
                confirms.into_iter().for_each(|confirm| confirm());
            }
            Err(cause) => {
                let _ = self.run("ROLLBACK");
                if cause.sqlite_error_code() != Some(rusqlite::ErrorCode::ConstraintViolation) {
                    // The log may hold just the room that is missing.
                    let _ = checkpoint(&self.connection);
                }
                match batch {
                    [_] => self.fail(batch, &cause),
                    _ => batch.chunks(1).for_each(|alone| self.write(alone)),
                }
            }
        }
    }

    fn fail(&self, batch: &[Change], cause: &rusqlite::Error) {
        let message = format!("cannot write to the store: {cause}");
        if lock(&self.trouble).replace(message.clone()).as_ref() != Some(&message) {
            error!("{message}");
        }
        for change in batch {
            (change.fail)(Error::Failed(message.clone()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failing_write_has_its_own_cause_and_undoes_no_other() {
        let connection = Connection::open_in_memory().unwrap();
        connection
            .execute_batch("CREATE TABLE numbers (number UNIQUE)")
            .unwrap();
        let writer = Writer::start(connection).unwrap();
        // The writer is held here, so that the rest arrives as one batch.
        let (release, released) = mpsc::channel::<()>();
        let _held = writer.send(Outlast::Kill, move |_| Ok(released.recv().is_err()));
        let outcomes = [[1, 2], [3, 1], [4, 5]].map(|numbers| {
            writer.send(Outlast::Kill, move |store| {
                store.execute("INSERT INTO numbers VALUES (?)", [numbers[0]])?;
                store.execute("INSERT INTO numbers VALUES (?)", [numbers[1]])
            })
        });
        drop(release);
        let [first, second, third] = outcomes.map(|outcome| outcome.blocking_recv().unwrap());
        assert_eq!([first, third], [Ok(1), Ok(1)]);
        assert!(second.unwrap_err().to_string().contains("UNIQUE"));
        let all = writer.send(Outlast::Kill, |store| {
            store.query_row("SELECT group_concat(number) FROM numbers", [], |row| {
                row.get(0)
            })
        });
        assert_eq!(all.blocking_recv().unwrap(), Ok("1,2,4,5".to_owned()));
    }
}
