//! The helper's own view of `/proc`.
//!
//! Programs get a `/proc` that hides every process which they may not trace. The helper has their
//! user and no capabilities, so through that one a program could hide from the helper too.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::OnceLock;

use rustix::fs::{self, CWD, Dir, Mode, OFlags};

static ROOT: OnceLock<OwnedFd> = OnceLock::new();

/// Holds on to what is now mounted at `/proc`. The other functions take paths within it.
pub(super) fn attach() -> io::Result<()> {
    let root = fs::open(c"/proc", OFlags::PATH | OFlags::CLOEXEC, Mode::empty())?;
    ROOT.get_or_init(|| root);
    Ok(())
}

pub(super) fn root() -> BorrowedFd<'static> {
    ROOT.get().map_or(CWD, AsFd::as_fd)
}

pub(super) fn open(path: String, flags: OFlags) -> io::Result<File> {
    Ok(fs::openat(root(), path, flags | OFlags::CLOEXEC, Mode::empty())?.into())
}

/// The file of a process that has gone reads as empty.
pub(super) fn read(path: String) -> String {
    let mut bytes = Vec::with_capacity(2048);
    let _ = open(path, OFlags::RDONLY).and_then(|mut file| file.read_to_end(&mut bytes));
    // A process names itself, with any bytes that it likes.
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(super) fn read_link(path: String) -> io::Result<PathBuf> {
    let target = fs::readlinkat(root(), path, Vec::new())?;
    Ok(std::ffi::OsString::from_vec(target.into_bytes()).into())
}

/// Whether the kernel keeps a thread's files from the helper, as it does after exec of a file that
/// cannot be read. Opening `maps` waits for an exec that is under way, so this sees no half state.
pub(super) fn is_sealed(thread: i32) -> bool {
    let maps = open(format!("{thread}/maps"), OFlags::RDONLY);
    // A thread that has ended has no memory, and may be refused for that alone.
    maps.is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
        && read(format!("{thread}/status")).contains("VmRSS:")
}

/// The names in a folder of threads or of descriptors.
pub(super) fn numbers_in(path: String) -> impl Iterator<Item = i32> {
    let folder = open(path, OFlags::RDONLY | OFlags::DIRECTORY).ok();
    let entries = folder.and_then(|folder| Dir::new(folder).ok());
    let entries = entries.into_iter().flatten().map_while(Result::ok);
    entries.filter_map(|entry| entry.file_name().to_str().ok()?.parse().ok())
}

pub(super) fn threads_of(process: i32) -> impl Iterator<Item = i32> {
    numbers_in(format!("{process}/task"))
}

pub(super) fn children_of(process: i32, thread: i32) -> Vec<i32> {
    let list = read(format!("{process}/task/{thread}/children"));
    list.split_whitespace()
        .filter_map(|child| child.parse().ok())
        .collect()
}

/// The helper's children: a program's first process, and the orphans of its others.
pub(super) fn own_children() -> Vec<i32> {
    let helper = rustix::process::getpid().as_raw_pid();
    children_of(helper, helper)
}
