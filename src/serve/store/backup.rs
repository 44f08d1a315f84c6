//! A copy of the service's data, as it was at one moment.

use std::fs::File;
use std::path::Path;

use rusqlite::Connection;

use super::{FILE, Sql, make_private_folder, open_private, open_to_read, schema};
use crate::error::{Blame, Error, Result};
use crate::kinds::SERVER_TOKEN;
use crate::text::counted;

/// Copies the store in `data` and its token into the new or empty `folder`, and says what the copy
/// holds. A server may be using the store, or may have been killed.
pub(crate) fn back_up(data: &Path, folder: &Path) -> Result<String> {
    let path = data.join(FILE);
    if !path.is_file() {
        let fault =
            format!("there is no {FILE} here; give the server's folder of data with --data");
        return Err(Error::in_file(data, fault));
    }
    let store = open_to_read(&path).in_file(&path)?;
    schema::pending(&store, &path)?;
    let is_ours = |entry: std::fs::DirEntry| entry.file_name() == ".gitignore";
    if folder.exists() && !folder.read_dir().in_file(folder)?.flatten().all(is_ours) {
        let fault = "this is not empty, and a backup overwrites nothing; name a new folder";
        return Err(Error::in_file(folder, fault));
    }
    make_private_folder(folder).in_file(folder)?;
    // A copy that was cut short must not pass for a whole one, so it gets its name last.
    let unfinished = folder.join(format!("{FILE}.unfinished"));
    let token = folder.join(SERVER_TOKEN);
    let copied = copy_database(&store, &unfinished).and_then(|contents| {
        copy_token(&data.join(SERVER_TOKEN), &token)?;
        std::fs::rename(&unfinished, folder.join(FILE))
            .and_then(|()| File::open(folder)?.sync_all())
            .or_cannot(format_args!("finish the backup in {}", folder.display()))?;
        Ok(contents)
    });
    if copied.is_err() {
        let _ = [unfinished, token].map(std::fs::remove_file);
    }
    copied
}

/// SQLite's own backup begins again whenever somebody writes. This is one read, so it always ends.
fn copy_database(store: &Connection, path: &Path) -> Result<String> {
    let file = open_private(path)?;
    // SQLite would take a relative name that begins with `file:` for a URI.
    let real = path.canonicalize().in_file(path)?;
    let task = format!("copy the store to {}", path.display());
    store
        .execute(
            "VACUUM INTO CAST(? AS TEXT)",
            [real.as_os_str().as_encoded_bytes()],
        )
        .or_cannot(&task)?;
    let contents = Connection::open(&real).and_then(|copy| describe(&copy));
    file.sync_all().or_cannot(&task)?;
    contents.or_cannot(&task)
}

/// A store of an earlier version lacks some of these tables.
fn describe(copy: &Connection) -> Sql<String> {
    if copy.table_exists(None, "running")? {
        copy.execute("DELETE FROM running", [])?;
    }
    let count = |table: &str, condition: &str| {
        if !copy.table_exists(None, table)? {
            return Sql::Ok(0);
        }
        let query = format!("SELECT count(*) FROM {table} WHERE {condition}");
        copy.query_row(&query, [], |row| Ok(row.get::<_, u32>(0)? as usize))
    };
    Ok(format!(
        "{} and {} of the site",
        counted(count("accounts", "1")?, "account"),
        counted(count("entries", "NOT is_trial")?, "submission")
    ))
}

/// There is none where the token is set in the environment.
fn copy_token(from: &Path, to: &Path) -> Result<()> {
    if !from.exists() {
        return Ok(());
    }
    let mut copy = open_private(to)?;
    std::io::copy(&mut File::open(from).in_file(from)?, &mut copy)
        .and_then(|_| copy.sync_all())
        .or_cannot("copy the token")
}
