//! Files in the object store, each named by its SHA-256.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

use async_nats::jetstream::object_store::GetErrorKind;
use sha2::{Digest as _, Sha256};
use tokio::io::AsyncReadExt;

use super::server::{RETENTION, Server};
use crate::error::{Blame, Error, Result};
use crate::units::Bytes;

/// A download that stays silent for this long was cut off.
const SILENCE: Duration = Duration::from_secs(10);

fn hexadecimal(hasher: Sha256) -> String {
    String::from_iter(hasher.finalize().iter().map(|byte| format!("{byte:02x}")))
}

pub(super) fn name_of(path: &Path) -> Result<String> {
    let mut hasher = Sha256::new();
    let mut file = BufReader::new(File::open(path).in_file(path)?);
    loop {
        let piece = file.fill_buf().in_file(path)?;
        if piece.is_empty() {
            return Ok(hexadecimal(hasher));
        }
        hasher.update(piece);
        let length = piece.len();
        file.consume(length);
    }
}

impl Server {
    /// Uploads the file, unless the store has it and will keep it for a good while yet.
    pub(super) async fn upload(&self, name: &str, path: &Path) -> Result<()> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let is_fresh = |stored: i64| {
            now.saturating_sub(Duration::from_secs(stored.unsigned_abs())) < RETENTION / 2
        };
        self.patiently(async || {
            if self.files.info(name).await.is_ok_and(|info| {
                !info.deleted
                    && info
                        .modified
                        .is_some_and(|time| is_fresh(time.unix_timestamp()))
            }) {
                return Ok(());
            }
            let mut file = tokio::fs::File::open(path).await.in_file(path)?;
            self.files
                .put(name, &mut file)
                .await
                .map(drop)
                .or_cannot("upload a file to the NATS server")
        })
        .await
    }

    pub(super) async fn download_json<T: serde::de::DeserializeOwned>(
        &self,
        name: &str,
        largest: Bytes,
    ) -> Result<T> {
        let folder = crate::scratch::folder()?;
        let path = folder.path().join("object");
        self.download(name, &path, largest).await?;
        let content = std::fs::read(&path).or_cannot("read a download")?;
        serde_json::from_slice(&content).in_file(name.as_ref())
    }

    /// Stores the object `name` at `path`, checked against its hash. It waits for the server,
    /// but not for room on the disk.
    pub(super) async fn download(&self, name: &str, path: &Path, largest: Bytes) -> Result<()> {
        let refuse = |fault: String| Error::Invalid(format!("the object {name} {fault}"));
        self.patiently(async || {
            let mut object = match self.files.get(name).await {
                Err(error) if error.kind() == GetErrorKind::NotFound => {
                    return Err(refuse("is not in the store; upload it first".to_owned()));
                }
                other => other.or_cannot("download a file")?,
            };
            let mut staged = match tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path)) {
                Ok(staged) => staged,
                Err(error) => return Ok(Err(error)),
            };
            let (mut hasher, mut buffer, mut size) = (Sha256::new(), vec![0; 128 << 10], Bytes(0));
            let stated = Bytes(object.info().size as u64);
            if stated > largest {
                return Err(refuse(format!("is larger than {largest}")));
            }
            while size < stated {
                let count = tokio::time::timeout(SILENCE, object.read(&mut buffer))
                    .await
                    .or_cannot("download a file")?
                    .or_cannot("download a file")?;
                if count == 0 {
                    break;
                }
                hasher.update(&buffer[..count]);
                if let Err(error) = staged.write_all(&buffer[..count]) {
                    return Ok(Err(error));
                }
                size = size + Bytes(count as u64);
            }
            if hexadecimal(hasher) != name {
                return Err(refuse(
                    "does not have the hash that it is named by".to_owned(),
                ));
            }
            Ok(staged.persist(path).map(drop).map_err(Into::into))
        })
        .await?
        .or_cannot(format_args!("store a download at {}", path.display()))
    }
}
