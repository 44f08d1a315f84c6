//! The store's versions, and the way from each to the next.

use std::path::Path;

use rusqlite::Connection;

use crate::error::{Blame, Error, Result};

/// Marks the file as ours.
const APPLICATION: i32 = i32::from_be_bytes(*b"judg");

/// The version of a store is how many of these it has had. One that is released is never edited.
const MIGRATIONS: [&str; 4] = [
    include_str!("migrations/1.sql"),
    include_str!("migrations/2.sql"),
    include_str!("migrations/3.sql"),
    include_str!("migrations/4.sql"),
];

/// The migrations that the store at `path` still needs. Fails if it is not ours to read.
pub(super) fn pending(connection: &Connection, path: &Path) -> Result<&'static [&'static str]> {
    let pragma = |name| {
        connection
            .pragma_query_value(None, name, |row| row.get::<_, i32>(0))
            .in_file(path)
    };
    let (application, version, is_empty) = (
        pragma("application_id")?,
        pragma("user_version")?,
        pragma("schema_version")? == 0,
    );
    let Some(pending) = usize::try_from(version)
        .ok()
        .and_then(|done| MIGRATIONS.get(done..))
        .filter(|_| is_empty || application == APPLICATION)
    else {
        let fault = if application == APPLICATION {
            format!(
                "a later judge wrote it (version {version}, and this one knows {}); upgrade, or give another --data",
                MIGRATIONS.len()
            )
        } else {
            "this is another program's database; give another --data".to_owned()
        };
        return Err(Error::in_file(path, fault));
    };
    Ok(pending)
}

/// A connection for writing, to a store of the latest version.
pub(super) fn open(path: &Path) -> Result<Connection> {
    let mut connection = Connection::open(path).in_file(path)?;
    let pending = pending(&connection, path)?;
    let mut set_up = || {
        connection.set_prepared_statement_cache_capacity(64);
        connection.execute_batch(
            "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
             PRAGMA foreign_keys = OFF; PRAGMA journal_size_limit = 16777216; PRAGMA temp_store = MEMORY;",
        )?;
        if !pending.is_empty() {
            let all = connection.transaction()?;
            pending
                .iter()
                .try_for_each(|migration| all.execute_batch(migration))?;
            all.pragma_update(None, "application_id", APPLICATION)?;
            all.pragma_update(None, "user_version", MIGRATIONS.len() as i32)?;
            all.commit()?;
        }
        // While these are checked, no column can be added that refers to another table.
        connection.execute_batch("PRAGMA foreign_keys = ON")
    };
    set_up().or_cannot(format_args!("set up {}", path.display()))?;
    Ok(connection)
}
