//! Unpacks archives that nobody has vouched for.

mod tarball;

use std::cell::Cell;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufReader, Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::ZipArchive;

pub(super) use tarball::tarball_stem;

use super::containment::{self, DEEPEST_NESTING, MOST_ENTRIES};
use crate::error::{Blame, Error, Result};
use crate::kinds::is_tool_name;
use crate::paths;
use crate::text::excerpt;
use crate::units::Bytes;

pub(crate) const LARGEST_UNPACKED: Bytes = Bytes::mib(8 * 1024);
const LONGEST_LINK: u64 = 4096;

type Archive = ZipArchive<BufReader<File>>;

/// What the archive's directory says of one member.
struct Member {
    path: PathBuf,
    size: u64,
    kind: Kind,
}

enum Kind {
    Folder,
    File {
        mode: u32,
    },
    Link,
    /// A link whose target is not wanted.
    DeadLink,
}

impl Kind {
    /// Of a file's `mode`, only whether it may be executed is kept.
    fn file(mode: Option<u32>) -> Self {
        let is_program = mode.is_some_and(|mode| mode & 0o111 != 0);
        Self::File {
            mode: if is_program { 0o755 } else { 0o644 },
        }
    }
}

/// Holds an archive's members against the limits, one after another.
#[derive(Default)]
struct Census {
    members: usize,
    paths: HashSet<PathBuf>,
    size: Bytes,
}

impl Census {
    fn add(&mut self, member: &Member) -> Result<(), String> {
        self.paths
            .extend(member.path.ancestors().map(Path::to_owned));
        if self.paths.len().max(self.members) > MOST_ENTRIES {
            return Err(containment::too_many_entries());
        }
        self.members += 1;
        self.size = self.size + Bytes(member.size);
        if self.size > LARGEST_UNPACKED {
            return Err(format!(
                "an archive may unpack to at most {LARGEST_UNPACKED}"
            ));
        }
        Ok(())
    }
}

/// An archive that is being written out.
struct Unpacking<'a> {
    archive: &'a Path,
    folder: TempDir,
    /// Each with its target. Links come last, so that nothing is ever written through one.
    links: Vec<(PathBuf, PathBuf)>,
}

impl<'a> Unpacking<'a> {
    fn of(archive: &'a Path) -> Result<Self> {
        Ok(Self {
            archive,
            folder: crate::scratch::folder()?,
            links: Vec::new(),
        })
    }

    fn add(&mut self, member: &Member, contents: impl Read) -> Result<()> {
        let link = extract(member, contents, &self.folder.path().join(&member.path))
            .map_err(|cause| blame(self.archive, &member.path, cause))?;
        self.links
            .extend(link.map(|target| (member.path.clone(), target)));
        Ok(())
    }

    fn finish(self) -> Result<TempDir> {
        for (link, target) in self.links {
            symlink(target, self.folder.path().join(&link))
                .map_err(|cause| blame(self.archive, &link, cause))?;
        }
        containment::check(self.folder.path(), self.archive)?;
        Ok(self.folder)
    }
}

/// Tighter limits, for a zip that came over the network.
pub(crate) struct ZipBounds {
    pub size: Bytes,
    pub entries: usize,
}

impl ZipBounds {
    /// Returns its paths. It reads only the directory, to which unpacking then holds the members.
    pub fn check(&self, zip: &[u8]) -> Result<Vec<PathBuf>, String> {
        let Self { size, entries } = *self;
        let too_much =
            || format!("the zip may unpack to at most {size}, in {entries} files and folders");
        let mut archive = ZipArchive::new(io::Cursor::new(zip)).map_err(unreadable)?;
        if archive.len() > entries {
            return Err(too_much());
        }
        let members = survey(&mut archive)?;
        let total = members
            .iter()
            .fold(Bytes(0), |sum, member| sum + Bytes(member.size));
        let paths: HashSet<&Path> = members
            .iter()
            .flat_map(|member| member.path.ancestors())
            .collect();
        if total > size || paths.len() > entries + 1 {
            return Err(too_much());
        } else if members
            .iter()
            .any(|member| matches!(member.kind, Kind::Link))
        {
            // Each would count as the whole of what it leads to.
            return Err("the zip has a link; pack the file itself".to_owned());
        }
        Ok(members.into_iter().map(|member| member.path).collect())
    }
}

fn unreadable(cause: zip::result::ZipError) -> String {
    format!("this is not a readable zip archive ({cause})")
}

/// Unpacks a zip or a tarball into a folder that lasts as long as the result.
pub(crate) fn unpack(zip: &Path) -> Result<TempDir> {
    if tarball_stem(zip).is_some() {
        return tarball::unpack(zip);
    }
    let (archive, members) = open(zip)?;
    write_out(zip, archive, &members)
}

/// As [`unpack`], for what people hand in. Links come out leading nowhere and tools' folders empty,
/// so that a Python environment in it is no fault and costs nothing. It is paid for from `room`.
pub(crate) fn unpack_work(zip: &Path, room: &Cell<Bytes>) -> Result<TempDir> {
    // As many as a package may hold use up the room.
    const LEAST_COST: u64 = LARGEST_UNPACKED.0 / MOST_ENTRIES as u64;
    let (archive, mut members) = open(zip)?;
    let mut cost = Bytes(0);
    for member in &mut members {
        let is_left_out =
            |folder: &&Path| folder.ends_with(".git") || is_tool_name(&paths::name(folder));
        if let Some(folder) = member.path.ancestors().skip(1).filter(is_left_out).last() {
            (member.path, member.kind) = (folder.to_owned(), Kind::Folder);
            continue;
        } else if let Kind::Link = member.kind {
            member.kind = Kind::DeadLink;
        }
        cost = cost + Bytes(member.size.max(LEAST_COST));
    }
    if cost > room.get() {
        let fault = format!(
            "a zip and the zips in it may unpack to at most {LARGEST_UNPACKED} or {MOST_ENTRIES} files"
        );
        return Err(Error::in_file(zip, fault));
    }
    room.set(room.get() - cost);
    write_out(zip, archive, &members)
}

fn write_out(zip: &Path, mut archive: Archive, members: &[Member]) -> Result<TempDir> {
    let mut unpacking = Unpacking::of(zip)?;
    for (index, member) in members.iter().enumerate() {
        if let Kind::Folder | Kind::DeadLink = member.kind {
            unpacking.add(member, io::empty())?;
        } else {
            let contents = archive.by_index(index);
            unpacking.add(
                member,
                contents.map_err(|cause| blame(zip, &member.path, cause.into()))?,
            )?;
        }
    }
    unpacking.finish()
}

/// Whether `archive` has a path that `is_wanted`. Nothing is written.
pub(super) fn holds(archive: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<bool> {
    if tarball_stem(archive).is_some() {
        return tarball::find_member(archive, |member, _| Ok(is_wanted(&member.path)));
    }
    Ok(open(archive)?
        .1
        .iter()
        .any(|member| is_wanted(&member.path)))
}

fn open(zip: &Path) -> Result<(Archive, Vec<Member>)> {
    if zip.exists() && !zip.is_file() {
        return Err(Error::in_file(zip, "this must be a regular file"));
    }
    let file = BufReader::new(File::open(zip).in_file(zip)?);
    let mut archive = ZipArchive::new(file).map_err(unreadable).in_file(zip)?;
    let members = survey(&mut archive).in_file(zip)?;
    Ok((archive, members))
}

/// Holds the whole directory against the limits before a byte is written.
fn survey(archive: &mut ZipArchive<impl Read + Seek>) -> Result<Vec<Member>, String> {
    let mut members = Vec::new();
    let mut census = Census::default();
    for index in 0..archive.len() {
        let file = archive
            .by_index_raw(index)
            .map_err(|cause| cause.to_string())?;
        // Many archivers write UTF-8 without saying so; other names are CP437 by the standard.
        let name = match str::from_utf8(file.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => file.name().map_err(|cause| cause.to_string())?,
        };
        let path = relative_path(&name)?;
        if file.encrypted() {
            return Err("the archive is encrypted; pack it without a password".to_owned());
        }
        let kind = match file.unix_mode() {
            _ if name.ends_with(['/', '\\']) => Kind::Folder,
            _ if file.is_symlink() => Kind::Link,
            mode => Kind::file(mode),
        };
        let size = file.size();
        let member = Member { path, size, kind };
        census.add(&member)?;
        members.push(member);
    }
    Ok(members)
}

/// Some Windows archivers separate folders with backslashes.
fn relative_path(name: &str) -> Result<PathBuf, String> {
    let parts = || name.split(['/', '\\']);
    let on_drive = matches!(name.as_bytes(), [_, b':', b'/' | b'\\', ..]);
    if name.starts_with(['/', '\\'])
        || on_drive
        || name.contains('\0')
        || parts().any(|part| part == "..")
    {
        return Err(format!(
            "{} leaves the archive; pack it with relative paths",
            excerpt(name.as_bytes(), 200)
        ));
    }
    let path: PathBuf = parts().filter(|part| !["", "."].contains(part)).collect();
    if path.iter().count() > DEEPEST_NESTING {
        return Err(containment::too_deep(&path));
    }
    Ok(path)
}

/// Writes one member, or returns where it leads if it is a link.
fn extract(member: &Member, contents: impl Read, target: &Path) -> io::Result<Option<PathBuf>> {
    if let Kind::Folder = member.kind {
        return fs::create_dir_all(target).map(|()| None);
    }
    fs::create_dir_all(target.parent().unwrap_or(target))?;
    if let Kind::DeadLink = member.kind {
        return Ok(Some(".nowhere".into()));
    }
    let Kind::File { mode } = member.kind else {
        let mut link = Vec::new();
        contents.take(LONGEST_LINK).read_to_end(&mut link)?;
        return Ok(Some(OsStr::from_bytes(&link).into()));
    };
    let mut file = OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(target)?;
    if io::copy(&mut contents.take(member.size + 1), &mut file)? != member.size {
        return Err(io::Error::other("its size is not the one declared"));
    }
    Ok(None)
}

fn blame(zip: &Path, member: &Path, cause: io::Error) -> Error {
    let name = excerpt(member.as_os_str().as_bytes(), 200);
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            Error::Failed(format!("cannot unpack {}: {cause}", zip.display()))
        }
        io::ErrorKind::AlreadyExists | io::ErrorKind::NotADirectory => Error::in_file(
            zip,
            format!("{name} collides with another member; remove one"),
        ),
        _ if tarball_stem(zip).is_some() => Error::in_file(zip, format!("{name}: {cause}")),
        _ => Error::in_file(
            zip,
            format!("{name}: {cause}; pack the archive again, with deflate"),
        ),
    }
}

#[cfg(test)]
mod tests;
