//! A folder in which an untrusted program works. Nothing here follows a link, opens anything but
//! a regular file or a folder, or recurses without bound.

use std::ffi::{CStr, CString, OsStr};
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::fs::{self, AtFlags, Dir, FileType, Mode, OFlags, Stat, Timespec, Timestamps};
use rustix::io::Errno;

use crate::units::Bytes;

const MOST_ENTRIES: usize = 4096;
const DEEPEST: usize = 24;
/// A program may have left a link or a FIFO under the name.
const WARILY: OFlags = OFlags::NOFOLLOW
    .union(OFlags::NONBLOCK)
    .union(OFlags::CLOEXEC);

pub(crate) struct Folder(OwnedFd);

/// What a folder holds.
#[derive(Default)]
pub(crate) struct Contents {
    /// The regular files.
    pub files: Vec<(PathBuf, Stat)>,
    entries: usize,
    /// There are too many entries, or they are too deep or not readable: `files` is incomplete.
    pub overflows: bool,
}

/// The space that a file takes up.
pub(crate) fn space_of(stat: &Stat) -> Bytes {
    Bytes(stat.st_blocks as u64 * 512)
}

fn open_folder(parent: impl AsFd, name: impl rustix::path::Arg) -> rustix::io::Result<OwnedFd> {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    fs::openat(parent, name, flags, Mode::empty())
}

fn names(folder: &OwnedFd) -> io::Result<impl Iterator<Item = CString>> {
    let names = Dir::read_from(folder)?
        .map_while(Result::ok)
        .map(|entry| entry.file_name().to_owned());
    Ok(names.filter(|name| ![c".", c".."].contains(&name.as_c_str())))
}

impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(open_folder(fs::CWD, path)?))
    }

    pub fn from_handle(handle: OwnedFd) -> Self {
        Self(handle)
    }

    pub fn handle(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }

    /// Whether an entry was made or removed since [`Folder::clear`].
    pub fn is_touched(&self) -> io::Result<bool> {
        Ok(fs::fstat(&self.0)?.st_mtime != 0)
    }

    fn descend(&self, path: &Path, create: bool) -> rustix::io::Result<OwnedFd> {
        path.iter()
            .try_fold(open_folder(&self.0, c".")?, |parent, name| {
                if create
                    && let Err(error) = fs::mkdirat(&parent, name, Mode::RWXU)
                    && error != Errno::EXIST
                {
                    return Err(error);
                }
                open_folder(&parent, name)
            })
    }

    fn parent_of<'a>(
        &self,
        path: &'a Path,
        create: bool,
    ) -> rustix::io::Result<(OwnedFd, &'a OsStr)> {
        let (parent, name) = path.parent().zip(path.file_name()).ok_or(Errno::INVAL)?;
        Ok((self.descend(parent, create)?, name))
    }

    pub fn make_folder(&self, path: impl AsRef<Path>) -> io::Result<()> {
        Ok(self.descend(path.as_ref(), true).map(drop)?)
    }

    /// Writes an executable file, and the folders above it.
    pub fn write(&self, path: impl AsRef<Path>, mut content: impl Read) -> io::Result<()> {
        let (parent, name) = self.parent_of(path.as_ref(), true)?;
        let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC | WARILY;
        let file = File::from(fs::openat(parent, name, flags, Mode::RWXU)?);
        io::copy(
            &mut content,
            &mut io::BufWriter::with_capacity(64 << 10, &file),
        )
        .map(drop)
    }

    pub fn remove(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let (parent, name) = self.parent_of(path.as_ref(), false)?;
        Ok(fs::unlinkat(parent, name, AtFlags::empty())?)
    }

    /// Opens `path` if it is a regular file. Only for use when the program has ended.
    pub fn read(&self, path: impl AsRef<Path>) -> io::Result<Option<File>> {
        let opened = self
            .parent_of(path.as_ref(), false)
            .and_then(|(parent, name)| {
                let stat = fs::statat(&parent, name, AtFlags::SYMLINK_NOFOLLOW)?;
                if FileType::from_raw_mode(stat.st_mode) != FileType::RegularFile {
                    return Err(Errno::NOENT);
                }
                if !Mode::from_raw_mode(stat.st_mode).contains(Mode::RUSR) {
                    fs::chmodat(&parent, name, Mode::RUSR, AtFlags::empty())?;
                }
                fs::openat(&parent, name, OFlags::RDONLY | WARILY, Mode::empty())
            });
        match opened {
            Ok(file) => Ok(Some(file.into())),
            Err(Errno::NOENT | Errno::NOTDIR | Errno::LOOP) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// Safe to call while a program changes the folder.
    pub fn contents(&self) -> io::Result<Contents> {
        let mut contents = Contents::default();
        list(&self.0, Path::new(""), &mut contents)?;
        Ok(contents)
    }

    /// Removes everything, at any depth and with any mode, and resets the folder's times.
    pub fn clear(&self) -> io::Result<()> {
        // Going back up by `..` keeps one folder open, however deep the tree is.
        let mut current = open_folder(&self.0, c".")?;
        let mut pending = vec![Vec::from_iter(names(&current)?)];
        while let Some(remaining) = pending.last_mut() {
            match remaining.last() {
                Some(name) if remove(&current, name)? => drop(remaining.pop()),
                Some(name) => {
                    fs::chmodat(&current, name, Mode::RWXU, AtFlags::empty())?;
                    current = open_folder(&current, name)?;
                    pending.push(names(&current)?.collect());
                }
                None => {
                    pending.pop();
                    if !pending.is_empty() {
                        current = open_folder(&current, c"..")?;
                    }
                }
            }
        }
        let epoch = Timespec {
            tv_sec: 0,
            tv_nsec: 0,
        };
        Ok(fs::futimens(
            &self.0,
            &Timestamps {
                last_access: epoch,
                last_modification: epoch,
            },
        )?)
    }
}

/// False if `name` is a folder that is not yet empty.
fn remove(parent: &OwnedFd, name: &CStr) -> io::Result<bool> {
    let removed = match fs::unlinkat(parent, name, AtFlags::empty()) {
        Err(Errno::ISDIR) => fs::unlinkat(parent, name, AtFlags::REMOVEDIR),
        other => other,
    };
    match removed {
        Ok(()) | Err(Errno::NOENT) => Ok(true),
        Err(Errno::NOTEMPTY) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

fn list(folder: &OwnedFd, path: &Path, contents: &mut Contents) -> io::Result<()> {
    let Ok(names) = names(folder) else {
        contents.overflows |= fs::fstat(folder)?.st_nlink > 0;
        return Ok(());
    };
    for name in names {
        contents.entries += 1;
        contents.overflows |= contents.entries > MOST_ENTRIES || path.iter().count() > DEEPEST;
        if contents.overflows {
            break;
        }
        let Ok(stat) = fs::statat(folder, &name, AtFlags::SYMLINK_NOFOLLOW) else {
            continue;
        };
        let path = path.join(OsStr::from_bytes(name.to_bytes()));
        match FileType::from_raw_mode(stat.st_mode) {
            FileType::RegularFile => contents.files.push((path, stat)),
            FileType::Directory => match open_folder(folder, &name) {
                Ok(inner) => list(&inner, &path, contents)?,
                // A folder that cannot be listed could hide anything, if it can be written to.
                Err(error) => {
                    contents.overflows |= error == Errno::ACCESS && stat.st_mode & 0o300 == 0o300
                }
            },
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_and_fifos_are_not_opened_and_clearing_stays_inside() {
        let (outside, inside) = (
            crate::scratch::folder().unwrap(),
            crate::scratch::folder().unwrap(),
        );
        std::fs::write(outside.path().join("secret"), "x").unwrap();
        let folder = Folder::open(inside.path()).unwrap();
        fs::symlinkat(outside.path().join("secret"), folder.handle(), "file").unwrap();
        fs::symlinkat(outside.path(), folder.handle(), "folder").unwrap();
        fs::mkfifoat(folder.handle(), "fifo", Mode::RWXU).unwrap();
        for name in ["file", "folder/secret", "fifo", "absent"] {
            assert!(folder.read(name).unwrap().is_none(), "{name}");
        }
        for name in ["file", "folder/secret", "fifo"] {
            assert!(folder.write(name, io::empty()).is_err(), "{name}");
        }
        folder.write("d/".repeat(3000) + "deep", &b"x"[..]).unwrap();
        assert!(folder.contents().unwrap().overflows);
        folder.clear().unwrap();
        assert_eq!(inside.path().read_dir().unwrap().count(), 0);
        assert!(!folder.is_touched().unwrap());
        assert!(outside.path().join("secret").exists());
    }
}
