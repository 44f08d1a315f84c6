//! The hashes of the files that `gen` wrote. They tell our own files, which may be replaced, from
//! those that a person wrote or edited, which never are.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Tools;
use crate::atomic;
use crate::error::{Blame, Result};
use crate::hash::Digest;
use crate::text::read_settings;

const RECORD: &str = ".generated";

/// One line for each file: its path, a space, and its hash.
pub(super) struct Record {
    folder: PathBuf,
    lines: BTreeSet<String>,
}

impl Record {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        let text = if path.exists() {
            read_settings(&path)?
        } else {
            String::new()
        };
        Ok(Self {
            folder: folder.to_owned(),
            lines: text
                .lines()
                .filter(|line| !line.is_empty())
                .map(str::to_owned)
                .collect(),
        })
    }

    fn line(&self, path: &Path, content: &[u8]) -> String {
        format!(
            "{} {}",
            path.strip_prefix(&self.folder).unwrap_or(path).display(),
            Digest::of_bytes(content)
        )
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn has(&self, path: &Path, content: &[u8]) -> bool {
        self.lines.contains(&self.line(path, content))
    }

    /// Appends, so that the file is known as ours even if we are killed just after writing it.
    pub fn add(&mut self, path: &Path, content: &[u8]) -> Result<()> {
        let line = self.line(path, content);
        if self.lines.contains(&line) {
            return Ok(());
        }
        let record = self.folder.join(RECORD);
        let opened = std::fs::create_dir_all(&self.folder).and_then(|()| {
            std::fs::File::options()
                .append(true)
                .create(true)
                .open(&record)
        });
        opened
            .and_then(|mut file| {
                std::io::Write::write_all(&mut file, format!("\n{line}\n").as_bytes())
            })
            .or_cannot(format_args!("write {}", record.display()))?;
        self.lines.insert(line);
        Ok(())
    }

    /// Rewrites the record with only the lines that are still true.
    pub fn tidy(&self, tools: &Tools) -> Result<()> {
        let is_true = |line: &&String| {
            let path = self
                .folder
                .join(line.rsplit_once(' ').map_or("", |parts| parts.0));
            path.is_file()
                && tools
                    .task
                    .data(&path)
                    .read_all()
                    .is_ok_and(|content| self.line(&path, &content) == **line)
        };
        let text: String = self
            .lines
            .iter()
            .filter(is_true)
            .map(|line| format!("{line}\n"))
            .collect();
        let record = self.folder.join(RECORD);
        if self.lines.is_empty()
            || std::fs::read(&record).is_ok_and(|stored| stored == text.as_bytes())
        {
            return Ok(());
        }
        atomic::save(&record, text.as_bytes()).or_cannot(format_args!("write {}", record.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    proptest::proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn a_file_is_known_by_its_name_and_content_after_any_torn_line(name in "[a-zñ /]{0,8}[a-z]", content: Vec<u8>, torn in "[a-z0-9 \r\n]{0,8}") {
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join(RECORD), torn).unwrap();
            let path = folder.path().join(format!("a{name}"));
            Record::read(folder.path()).unwrap().add(&path, &content).unwrap();
            let record = Record::read(folder.path()).unwrap();
            assert!(record.has(&path, &content));
            assert!(!record.has(&path, &[&content[..], b"\n"].concat()) && !record.has(&path.with_extension("x"), &content));
        }
    }
}
