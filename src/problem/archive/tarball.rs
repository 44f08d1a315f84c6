//! Unpacks a tar archive compressed with gzip, under the same limits as a zip.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use tar::{Entry, EntryType};
use tempfile::TempDir;

use super::{Census, Kind, Member, Unpacking, relative_path};
use crate::error::{Blame, Error, Result};
use crate::units::Bytes;

const ENDINGS: [&str; 2] = [".tgz", ".tar.gz"];
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
/// A member's long name and attributes are read into memory.
const LARGEST_HEADER: Bytes = Bytes::mib(1);

/// The name of the file at `path` without its ending, if that is a tarball's.
pub(in crate::problem) fn tarball_stem(path: &Path) -> Option<String> {
    let mut name = crate::paths::name(path);
    let lower = name.to_ascii_lowercase();
    let ending = ENDINGS.iter().find(|ending| lower.ends_with(*ending))?;
    name.truncate(name.len() - ending.len());
    Some(name)
}

pub(super) fn unpack(tarball: &Path) -> Result<TempDir> {
    let mut unpacking = Unpacking::of(tarball)?;
    find_member(tarball, |member, contents| {
        unpacking.add(member, contents).map(|()| false)
    })?;
    unpacking.finish()
}

/// Shows each member to `visit`, with its contents or its target, until `visit` returns true.
pub(super) fn find_member(
    tarball: &Path,
    mut visit: impl FnMut(&Member, &mut dyn Read) -> Result<bool>,
) -> Result<bool> {
    let unreadable = |cause: io::Error| {
        // The cause may quote a damaged header.
        let cause = crate::text::excerpt(cause.to_string().as_bytes(), 80);
        Error::in_file(
            tarball,
            format!("this is not a readable .tar.gz archive ({cause})"),
        )
    };
    let ration = Cell::new(LARGEST_HEADER.0);
    let mut file = BufReader::new(File::open(tarball).in_file(tarball)?);
    // Some browsers take the compression off, and leave the name.
    let stream: Box<dyn Read> = if file.fill_buf().in_file(tarball)?.starts_with(GZIP_MAGIC) {
        Box::new(MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    };
    let mut archive = tar::Archive::new(Rationed(stream, &ration));
    let mut census = Census::default();
    for entry in archive.entries().map_err(unreadable)? {
        let mut entry = entry.map_err(unreadable)?;
        ration.set(entry.size().saturating_add(LARGEST_HEADER.0));
        let (member, target) = describe(&entry).in_file(tarball)?;
        census.add(&member).in_file(tarball)?;
        // `git archive` begins with one of these, which holds only the commit's id.
        let is_wanted = entry.header().entry_type() != EntryType::XGlobalHeader;
        let is_found = match target {
            Some(target) => visit(&member, &mut &target[..])?,
            None => is_wanted && visit(&member, &mut entry)?,
        };
        if is_found {
            return Ok(true);
        }
        io::copy(&mut entry, &mut io::sink()).map_err(unreadable)?;
        ration.set(LARGEST_HEADER.0);
    }
    // The checksum of the whole comes last, after the padding.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(unreadable)?;
    Ok(false)
}

/// The member, and its target if it is a link.
fn describe(entry: &Entry<impl Read>) -> Result<(Member, Option<Vec<u8>>), String> {
    let path = relative_path(&String::from_utf8_lossy(&entry.path_bytes()))?;
    let named = entry.link_name_bytes().unwrap_or_default();
    let (kind, target) = match entry.header().entry_type() {
        EntryType::Directory => (Kind::Folder, None),
        EntryType::Regular | EntryType::Continuous | EntryType::XGlobalHeader => {
            (Kind::file(entry.header().mode().ok()), None)
        }
        EntryType::Symlink => (Kind::Link, Some(named.into_owned())),
        // A hard link names its target from the top of the archive.
        EntryType::Link => {
            let top: PathBuf = path.iter().skip(1).map(|_| "..").collect();
            let target = top.join(relative_path(&String::from_utf8_lossy(&named))?);
            (
                Kind::Link,
                Some(target.into_os_string().into_encoded_bytes()),
            )
        }
        _ => {
            let name = crate::text::excerpt(&entry.path_bytes(), 200);
            return Err(format!(
                "{name} is not a plain file, a folder or a link; remove it"
            ));
        }
    };
    let size = entry.size();
    Ok((Member { path, size, kind }, target))
}

/// A stream that fails once it has given as many bytes as the cell allows.
struct Rationed<'a, R>(R, &'a Cell<u64>);

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        let left = self.1.get().checked_sub(count as u64);
        self.1
            .set(left.ok_or_else(|| io::Error::other("a header is too long"))?);
        Ok(count)
    }
}
