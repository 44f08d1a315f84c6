//! The service's state, in one SQLite file.

pub(super) mod audit_log;
mod backup;
pub(super) mod contests;
pub(super) mod entries;
pub(super) mod messages;
pub(super) mod participants;
pub(super) mod people;
pub(super) mod rejudgings;
pub(super) mod rulings;
mod schema;
pub(super) mod trials;
pub(super) mod work;
mod writer;

use std::fs::{DirBuilder, File, Permissions};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub(crate) use backup::back_up;
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, OpenFlags};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::Semaphore;
use tracing::warn;
pub(super) use writer::Outlast;
use writer::Writer;

use super::clock::Moment;
use super::off_thread;
use crate::engine::lock;
use crate::error::{Blame, Error, Result};
pub(super) use crate::kinds::SERVER_DATABASE as FILE;
use crate::units::Bytes;

const MOST_READERS: usize = 4;
pub(super) const GONE: &str = "The store's file has been deleted or replaced, so no submission is taken, and a restart loses all since the last backup; take the exports before you stop the server";

pub(super) type Sql<T> = rusqlite::Result<T>;

/// A value in a column of JSON text.
pub(super) struct Json<T>(pub T);

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        serde_json::from_slice(value.as_bytes()?)
            .map(Self)
            .map_err(FromSqlError::other)
    }
}

fn to_json(value: &impl Serialize) -> Sql<String> {
    serde_json::to_string(value)
        .map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))
}

/// Opens a file that only its owner can read, and makes it if need be.
pub(super) fn open_private(path: &Path) -> Result<File> {
    let mut options = File::options();
    options.append(true).create(true).mode(0o600);
    options.open(path).in_file(path)
}

/// Makes the folder if need be. Only its owner can then read it, and git passes over it.
fn make_private_folder(folder: &Path) -> std::io::Result<()> {
    let mut builder = DirBuilder::new();
    builder.recursive(true).mode(0o700).create(folder)?;
    std::fs::set_permissions(folder, Permissions::from_mode(0o700))?;
    let _ = std::fs::write(folder.join(".gitignore"), "*\n");
    Ok(())
}

/// Keeps other servers out for as long as the returned file is open.
///
/// A child that a server has forked shares the lock until it starts its own program. So the lock
/// can outlive a killed server by a moment, and a restart waits for that.
fn lock_folder(folder: &Path) -> Result<File> {
    const LONGEST_WAIT: Duration = Duration::from_secs(3);
    let lock = open_private(&folder.join("lock"))?;
    let began = Instant::now();
    while lock.try_lock().is_err() {
        if began.elapsed() > LONGEST_WAIT {
            let fault = "another `judge serve` is using it; stop that one, or give another --data";
            return Err(Error::in_file(folder, fault));
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    Ok(lock)
}

fn open_to_read(path: &Path) -> Sql<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Connection::open_with_flags(path, flags)
}

pub(super) struct Store {
    pub folder: PathBuf,
    writer: Writer,
    readers: Mutex<Vec<Connection>>,
    reading: Semaphore,
    /// The database, as it was opened. Closing this earlier would drop SQLite's locks on it.
    file: File,
    _lock: File,
}

impl Store {
    pub fn open(folder: &Path) -> Result<Arc<Self>> {
        if !folder.exists() {
            make_private_folder(folder)
                .map_err(|error| {
                    format!("{error}; name a folder that can be written to with --data")
                })
                .in_file(folder)?;
        }
        let lock = lock_folder(folder)?;
        let path = folder.join(FILE);
        let has_log = folder.join(format!("{FILE}-wal")).exists();
        // SQLite gives its other files the mode of this one.
        let file = open_private(&path)?;
        let _ = file.set_permissions(Permissions::from_mode(0o600));
        let connection = schema::open(&path)?;
        // A full disk must not keep the server from starting.
        if mark_as_running(&connection).is_ok_and(|was_running| was_running && !has_log) {
            warn!(
                "{} is from a server that did not stop cleanly, and has no {FILE}-wal beside it; if it was copied without that file, its latest changes are missing, so restore the whole folder or use `judge backup`",
                path.display()
            );
        }
        Ok(Arc::new(Self {
            folder: folder.to_owned(),
            writer: Writer::start(connection)?,
            readers: Mutex::default(),
            reading: Semaphore::new(MOST_READERS),
            file,
            _lock: lock,
        }))
    }

    /// All of it happens, or none. Once begun, it goes on even if the future is dropped.
    /// `change` may be called again after it has been rolled back.
    pub async fn write<T: Send + 'static>(
        &self,
        outlast: Outlast,
        change: impl Fn(&Connection) -> Sql<T> + Send + 'static,
    ) -> Result<T> {
        let outcome = self.writer.send(outlast, change).await;
        outcome.or_cannot("hear from the store")?
    }

    /// As [`Store::write`], but blocks.
    pub fn write_here<T: Send + 'static>(
        &self,
        change: impl Fn(&Connection) -> Sql<T> + Send + 'static,
    ) -> Result<T> {
        let outcome = self.writer.send(Outlast::PowerCut, change).blocking_recv();
        outcome.or_cannot("hear from the store")?
    }

    /// Whether the file that it writes to has lost its name, as `git clean` would have it.
    pub fn is_gone(&self) -> bool {
        // Some network file systems count no links at all, so the name is looked up as well.
        let is_named =
            |inode| (self.folder.join(FILE).metadata()).is_ok_and(|named| named.ino() == inode);
        let file = self.file.metadata();
        file.is_ok_and(|file| file.nlink() == 0 && !is_named(file.ino()))
    }

    /// Why the last write failed, if it did.
    pub fn trouble(&self) -> Option<String> {
        self.writer.trouble()
    }

    pub async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        query: impl FnOnce(&Connection) -> Sql<T> + Send + 'static,
    ) -> Result<T> {
        let (_turn, store) = (self.reading.acquire().await, self.clone());
        off_thread(move || store.read_here(query)).await
    }

    /// Blocks. The query sees the store as it was at one time.
    pub fn read_here<T>(&self, query: impl FnOnce(&Connection) -> Sql<T>) -> Result<T> {
        let idle = lock(&self.readers).pop();
        let open = || open_to_read(&self.folder.join(FILE));
        let connection = idle.map_or_else(open, Ok).or_cannot("open the store")?;
        let value = connection
            .unchecked_transaction()
            .and_then(|snapshot| query(&snapshot));
        lock(&self.readers).push(connection);
        value.or_cannot("read the store")
    }

    /// Moves the log into the file, so that a copy of that alone is whole.
    pub async fn tidy(&self) {
        lock(&self.readers).clear();
        let _ = off_thread({
            let path = self.folder.join(FILE);
            move || {
                Connection::open(path)
                    .and_then(|connection| mark_as_stopped(&connection))
                    .or_cannot("tidy the store")
            }
        })
        .await;
    }
}

/// Tells whether the mark was there. It goes into the file itself, so that a copy which lacks the
/// log can be known by it.
fn mark_as_running(connection: &Connection) -> Sql<bool> {
    let was_running = connection.execute("DELETE FROM running", [])? > 0;
    connection.execute("INSERT INTO running VALUES (?)", [Moment::now()])?;
    checkpoint(connection).map(|()| was_running)
}

fn mark_as_stopped(connection: &Connection) -> Sql<()> {
    checkpoint(connection)?;
    connection.execute("DELETE FROM running", [])?;
    checkpoint(connection)
}

fn checkpoint(connection: &Connection) -> Sql<()> {
    connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()))
}

/// Whether the disk of `folder` has more than the reserve that accepted work may still need.
pub(super) fn has_room(folder: &Path) -> bool {
    const RESERVE: Bytes = Bytes::mib(64);
    rustix::fs::statvfs(folder).is_ok_and(|disk| {
        let size = |blocks: u64| Bytes(blocks.saturating_mul(disk.f_frsize));
        disk.f_blocks == 0 || size(disk.f_bavail) > RESERVE.min(size(disk.f_blocks / 16))
    })
}
