//! Changes the mode and the times of a program's own files, on its behalf.
//!
//! Neither Landlock nor a read-only mount keeps these calls from every file that a program can
//! name, such as its standard streams. So the kernel never carries out the program's own call. The
//! helper opens the file, sees where it really lies, and changes it through that same descriptor.

use std::ffi::{CStr, CString, c_long};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::fs::{FileExt, MetadataExt};

use rustix::fs::OFlags;
use rustix::io::Errno;

use super::elf::word_at;
use super::key::Key;
use super::{Helper, procfs};
use crate::sandbox::{Isolation, Tasks};

const LONGEST_PATH: usize = libc::PATH_MAX as usize;

enum Change {
    Mode(u32),
    /// The address of the two times, or 0 for the present.
    Times(u64, Precision),
    /// A user and a group. Only a call that changes neither succeeds.
    Owner(u32, u32),
}

#[derive(Clone, Copy)]
enum Precision {
    #[cfg(target_arch = "x86_64")]
    Seconds,
    #[cfg(target_arch = "x86_64")]
    Microseconds,
    Nanoseconds,
}

impl Precision {
    /// The times at `address`, as `utimensat` takes them.
    fn read(self, memory: &File, address: u64) -> Option<[u64; 4]> {
        let word = |index: u64| word_at(memory, address.wrapping_add(8 * index));
        let scaled = |index, scale| Some(word(index)?.saturating_mul(scale));
        let pairs = |scale| Some([word(0)?, scaled(1, scale)?, word(2)?, scaled(3, scale)?]);
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Seconds => Some([word(0)?, 0, word(1)?, 0]),
            #[cfg(target_arch = "x86_64")]
            Self::Microseconds => pairs(1000),
            Self::Nanoseconds => pairs(1),
        }
    }
}

/// Any of the calls, in the form of its most general kin.
pub(super) struct Request {
    descriptor: i32,
    /// The address of a path that starts from `descriptor`, or 0 for that file itself.
    path: u64,
    flags: i32,
    change: Change,
}

impl Request {
    pub fn of(call: c_long, args: [u64; 6]) -> Option<Self> {
        let mode = |index: usize| Change::Mode(args[index] as u32);
        let times = |index: usize, precision| Change::Times(args[index], precision);
        let owner = |index: usize| Change::Owner(args[index] as u32, args[index + 1] as u32);
        let (descriptor, path, flags, change) = match call {
            libc::SYS_fchmod => (args[0] as i32, 0, 0, mode(1)),
            libc::SYS_fchmodat => (args[0] as i32, args[1], 0, mode(2)),
            libc::SYS_fchown => (args[0] as i32, 0, 0, owner(1)),
            libc::SYS_fchownat => (args[0] as i32, args[1], args[4] as i32, owner(2)),
            libc::SYS_utimensat => (
                args[0] as i32,
                args[1],
                args[3] as i32,
                times(2, Precision::Nanoseconds),
            ),
            #[cfg(target_arch = "x86_64")]
            libc::SYS_chmod => (libc::AT_FDCWD, args[0], 0, mode(1)),
            #[cfg(target_arch = "x86_64")]
            libc::SYS_chown => (libc::AT_FDCWD, args[0], 0, owner(1)),
            #[cfg(target_arch = "x86_64")]
            libc::SYS_lchown => (libc::AT_FDCWD, args[0], libc::AT_SYMLINK_NOFOLLOW, owner(1)),
            #[cfg(target_arch = "x86_64")]
            libc::SYS_utime => (libc::AT_FDCWD, args[0], 0, times(1, Precision::Seconds)),
            #[cfg(target_arch = "x86_64")]
            libc::SYS_utimes => (
                libc::AT_FDCWD,
                args[0],
                0,
                times(1, Precision::Microseconds),
            ),
            #[cfg(target_arch = "x86_64")]
            libc::SYS_futimesat => (
                args[0] as i32,
                args[1],
                0,
                times(2, Precision::Microseconds),
            ),
            _ => return None,
        };
        Some(Self {
            descriptor,
            path,
            flags,
            change,
        })
    }

    pub fn carry_out(&self, caller: i32, helper: &Helper) -> io::Result<()> {
        let key = helper.key;
        let Ok(memory) = procfs::open(format!("{caller}/mem"), OFlags::RDONLY) else {
            return self.pass_over(helper.tasks);
        };
        let file = match self.open_target(caller, &memory, key) {
            // It is reached through a link in `/proc`, as /dev/stdout is.
            Err(error) if error.raw_os_error() == Some(libc::ELOOP) => {
                return self.pass_over(helper.tasks);
            }
            opened => opened?,
        };
        let alias = format!("self/fd/{}", file.as_raw_fd());
        let place = procfs::read_link(alias.clone())?;
        let present = file.metadata()?;
        // Under a root of our own, a named pipe keeps its path on the host, which may look like ours.
        let is_the_hosts = helper.isolation == Isolation::Namespaces
            && present.dev() != rustix::fs::fstat(helper.folder.handle())?.st_dev;
        let is_own = !is_the_hosts && helper.own_folders.iter().any(|own| place.starts_with(own));
        if !is_own {
            return self.pass_over(helper.tasks);
        } else if helper.own_folders.contains(&place) {
            // The next run gets the same folder, and its time tells whether it must be emptied.
            return Ok(());
        }
        let times;
        let (call, value) = match self.change {
            Change::Mode(mode) => {
                // To measure a run, the helper must be able to read its folders and its
                // executables. Set-id bits are dropped.
                let needed = if present.is_dir() || mode & 0o100 != 0 {
                    0o500
                } else {
                    0
                };
                (libc::SYS_fchmodat, (mode & 0o1777 | needed).into())
            }
            Change::Times(0, _) => (libc::SYS_utimensat, 0),
            Change::Times(address, precision) => {
                times = precision.read(&memory, address).ok_or(Errno::FAULT)?;
                (libc::SYS_utimensat, times.as_ptr() as c_long)
            }
            Change::Owner(user, group) => {
                let stays = |asked, id| asked == id || asked == u32::MAX;
                let is_same = stays(user, present.uid()) && stays(group, present.gid());
                return is_same.then_some(()).ok_or(Errno::PERM.into());
            }
        };
        let alias = CString::new(alias)?;
        let root = procfs::root().as_raw_fd().into();
        // SAFETY: the path and the times outlive the call, which only reads them.
        unsafe { key.call(call, [root, alias.as_ptr() as c_long, value, 0]) }.map(drop)
    }

    /// The answer for a file that is not known to be the program's own. Scripts insist on calls
    /// such as `touch /dev/null`, so for them it seems to work.
    fn pass_over(&self, tasks: Tasks) -> io::Result<()> {
        match (tasks, &self.change) {
            (Tasks::Processes, Change::Mode(_) | Change::Times(..)) => Ok(()),
            _ => Err(Errno::PERM.into()),
        }
    }

    fn open_target(&self, caller: i32, memory: &File, key: Key) -> io::Result<File> {
        let of_caller = |descriptor| {
            let path = match descriptor {
                libc::AT_FDCWD => format!("{caller}/cwd"),
                _ => format!("{caller}/fd/{descriptor}"),
            };
            procfs::open(path, OFlags::PATH).map_err(|_| io::Error::from(Errno::BADF))
        };
        if self.path == 0 {
            return of_caller(self.descriptor);
        }
        let mut buffer = vec![0; LONGEST_PATH];
        let length = memory.read_at(&mut buffer, self.path);
        let length = length.map_err(|_| Errno::FAULT)?;
        let path = CStr::from_bytes_until_nul(&buffer[..length]).map_err(|_| Errno::NAMETOOLONG)?;
        let text = path.to_string_lossy();
        // This is how the C library changes a file without following a link.
        let number = text.strip_prefix("/proc/self/fd/");
        if let Some(Ok(descriptor)) = number.or(text.strip_prefix("/dev/fd/")).map(str::parse) {
            return of_caller(descriptor);
        } else if path.is_empty() && self.flags & libc::AT_EMPTY_PATH != 0 {
            return of_caller(self.descriptor);
        }
        let start = of_caller(match text.starts_with('/') {
            true => libc::AT_FDCWD,
            false => self.descriptor,
        })?;
        let mut flags = OFlags::PATH | OFlags::CLOEXEC;
        flags.set(
            OFlags::NOFOLLOW,
            self.flags & libc::AT_SYMLINK_NOFOLLOW != 0,
        );
        // The links in `/proc` would lead to the helper's files, or to those of other processes.
        let how: [u64; 3] = [flags.bits().into(), 0, libc::RESOLVE_NO_MAGICLINKS];
        let args = [
            start.as_raw_fd().into(),
            path.as_ptr() as c_long,
            how.as_ptr() as c_long,
            size_of_val(&how) as c_long,
        ];
        // SAFETY: `how` has the layout of `open_how`, and the call returns a new descriptor.
        unsafe { Ok(OwnedFd::from_raw_fd(key.call(libc::SYS_openat2, args)? as i32).into()) }
    }
}
