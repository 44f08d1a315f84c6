//! The `namespaces` level: a private world whose root holds only what may be read.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{fs, io};

use rustix::mount::{self, MountFlags, MountPropagationFlags, UnmountFlags};
use rustix::process;
use rustix::thread::UnshareFlags;

use super::step;
use crate::sandbox::cell::WORKING_FOLDER;
use crate::sandbox::channel::Setup;
use crate::sandbox::view::Entry;

/// Any id but 0, which would regain its capabilities at exec.
const INNER_ID: u32 = 1000;

pub(super) fn enter() -> Result<(), String> {
    let (user, group) = (process::geteuid().as_raw(), process::getegid().as_raw());
    let flags = UnshareFlags::NEWUSER
        | UnshareFlags::NEWNS
        | UnshareFlags::NEWPID
        | UnshareFlags::NEWNET
        | UnshareFlags::NEWIPC
        | UnshareFlags::NEWUTS;
    // SAFETY: the table of open files is not unshared, and there is no other thread.
    step("create a user namespace", unsafe {
        rustix::thread::unshare_unsafe(flags)
    })?;
    step(
        "map the user",
        fs::write("/proc/self/uid_map", format!("{INNER_ID} {user} 1")),
    )?;
    step("give up groups", fs::write("/proc/self/setgroups", "deny"))?;
    step(
        "map the group",
        fs::write("/proc/self/gid_map", format!("{INNER_ID} {group} 1")),
    )?;
    step("name the host", rustix::system::sethostname(b"judge"))
}

/// Builds the new root, moves into it, and enters its scratch folder.
pub(super) fn build_root(setup: &Setup) -> Result<(), String> {
    let root = &setup.folder;
    let inside = |path: &Path| -> PathBuf { root.join(path.strip_prefix("/").unwrap_or(path)) };
    let plain = MountFlags::NOSUID | MountFlags::NODEV;
    let private = MountPropagationFlags::PRIVATE | MountPropagationFlags::REC;
    step(
        "detach from the host's mounts",
        mount::mount_change("/", private),
    )?;
    step(
        "mount the root",
        mount::mount("tmpfs", root, "tmpfs", plain, c"mode=755"),
    )?;
    for entry in &setup.entries {
        let (Entry::Read { at, .. } | Entry::Link { at, .. }) = entry;
        step(
            format_args!("provide {}", at.display()),
            provide(entry, &inside(at)),
        )?;
    }
    let conveniences = [
        ("/dev/fd", "/proc/self/fd"),
        ("/dev/stdin", "/proc/self/fd/0"),
        ("/dev/stdout", "/proc/self/fd/1"),
        ("/dev/stderr", "/proc/self/fd/2"),
        ("/tmp", WORKING_FOLDER),
    ];
    for (at, target) in conveniences {
        // A toolchain under /tmp takes that name first.
        let _ = symlink(target, inside(at.as_ref()));
    }
    let proc = inside("/proc".as_ref());
    // `subset=pid` leaves out /proc/sys, which the host's root could write without capabilities.
    let mounted = fs::create_dir(&proc).and_then(|()| {
        Ok(mount::mount(
            "proc",
            &proc,
            "proc",
            plain,
            c"subset=pid,hidepid=invisible",
        )?)
    });
    step("mount /proc", mounted)?;
    let scratch = inside(WORKING_FOLDER.as_ref());
    step("make the scratch folder", fs::create_dir(&scratch))?;
    step("make the root read-only", make_read_only(root))?;
    let options = CString::new(format!("mode=700,nr_inodes=8192,size={}", setup.capacity.0))
        .unwrap_or_default();
    step(
        "mount the scratch folder",
        mount::mount("tmpfs", &scratch, "tmpfs", plain, &*options),
    )?;
    step("enter the root", process::chdir(root))?;
    step("change the root", process::pivot_root(".", "."))?;
    step(
        "drop the host's root",
        mount::unmount(".", UnmountFlags::DETACH),
    )?;
    step("enter the scratch folder", process::chdir(WORKING_FOLDER))
}

fn provide(entry: &Entry, at: &Path) -> io::Result<()> {
    fs::create_dir_all(at.parent().unwrap_or(at))?;
    match entry {
        Entry::Link { target, .. } => symlink(target, at),
        Entry::Read { from, .. } => {
            if from.is_dir() {
                fs::create_dir(at)?
            } else {
                fs::write(at, "")?
            }
            match mount::mount_bind_recursive(from, at) {
                // The host may have removed it since the view was made.
                Err(rustix::io::Errno::NOENT) => Ok(()),
                mounted => Ok(mounted?),
            }
        }
    }
}

fn make_read_only(tree: &Path) -> io::Result<()> {
    let path = CString::new(tree.as_os_str().as_bytes())?;
    let change = libc::mount_attr {
        attr_set: libc::MOUNT_ATTR_RDONLY | libc::MOUNT_ATTR_NOSUID,
        attr_clr: 0,
        propagation: 0,
        userns_fd: 0,
    };
    // SAFETY: both pointers are valid for the call, and the size is that of `change`.
    let result = unsafe {
        libc::syscall(
            libc::SYS_mount_setattr,
            libc::AT_FDCWD,
            path.as_ptr(),
            libc::AT_RECURSIVE,
            &change,
            size_of_val(&change),
        )
    };
    if result == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}
