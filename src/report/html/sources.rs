//! Reads as much of a submission as the page has room for.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::Serialize;
use walkdir::WalkDir;

use super::texts::{Text, Texts};
use crate::paths;
use crate::text::CleanReader;

const MOST_FILES: usize = 50;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Extent {
    Whole,
    Cut,
    Binary,
    Link,
    Unreadable,
}

#[derive(Serialize)]
struct SourceFile {
    name: Text,
    text: Text,
    extent: Extent,
}

#[derive(Default, Serialize)]
pub(super) struct Source {
    files: Vec<SourceFile>,
    /// How many more files there are.
    more: usize,
}

impl Source {
    /// A link inside a folder could lead to anything, and is not followed.
    pub fn read(path: &Path, texts: &mut Texts, mut room: usize) -> Self {
        let mut entries = paths::walk(WalkDir::new(path).min_depth(usize::from(path.is_dir())))
            .flatten()
            .filter(|entry| !entry.file_type().is_dir());
        let files = entries.by_ref().take(MOST_FILES).map(|entry| {
            let (content, extent) = if entry.depth() > 0 && entry.path_is_symlink() {
                (Vec::new(), Extent::Link)
            } else {
                start_of(entry.path(), room).unwrap_or((Vec::new(), Extent::Unreadable))
            };
            room -= content.len();
            SourceFile {
                name: texts.add(paths::within(&entry, path).as_os_str().as_encoded_bytes()),
                text: texts.add(content),
                extent,
            }
        });
        Self {
            files: files.collect(),
            more: entries.count(),
        }
    }
}

fn start_of(path: &Path, room: usize) -> io::Result<(Vec<u8>, Extent)> {
    // Opening a pipe would wait for ever.
    if !path.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let mut content = Vec::new();
    CleanReader::new(File::open(path)?)
        .take(room as u64 + 1)
        .read_to_end(&mut content)?;
    if content.contains(&0) {
        return Ok((Vec::new(), Extent::Binary));
    }
    if content.len() <= room {
        return Ok((content, Extent::Whole));
    }
    content.truncate(memchr::memrchr(b'\n', &content[..room]).unwrap_or(room));
    Ok((content, Extent::Cut))
}
