//! The `namespaces` level: a private world whose root holds only what may be read.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, symlink};
use std::path::{Path, PathBuf};
use std::{fs, io};

use rustix::mount::{self, MountFlags, MountPropagationFlags, UnmountFlags};
use rustix::process;
use rustix::thread::UnshareFlags;

use super::landlock::WriteGuard;
use super::{procfs, step};
use crate::sandbox::cell::WORKING_FOLDER;
use crate::sandbox::channel::Setup;
use crate::sandbox::view::Entry;

/// Any id but 0, which would regain its capabilities at exec.
const INNER_ID: u32 = 1000;
pub(super) const DEV_SHM: &str = "/dev/shm";
const DEV_ZERO: &str = "/dev/zero";

const LINKS: [(&str, &str); 7] = [
    ("/dev/fd", "/proc/self/fd"),
    ("/dev/stdin", "/proc/self/fd/0"),
    ("/dev/stdout", "/proc/self/fd/1"),
    ("/dev/stderr", "/proc/self/fd/2"),
    ("/etc/mtab", "/proc/self/mounts"),
    ("/etc/os-release", "/usr/lib/os-release"),
    ("/tmp", WORKING_FOLDER),
];

/// What ordinary programs look up. None of it comes from the host, whose other users all show as
/// `nobody` here.
fn made_up_files() -> [(&'static str, String); 4] {
    let users = format!(
        "root:x:0:0:root:/:/bin/sh\n\
         user:x:{INNER_ID}:{INNER_ID}:user:{WORKING_FOLDER}:/bin/sh\n\
         nobody:x:65534:65534:nobody:/:/bin/sh\n"
    );
    let groups = format!("root:x:0:\nuser:x:{INNER_ID}:\nnogroup:x:65534:\n");
    [
        ("/etc/passwd", users),
        ("/etc/group", groups),
        ("/etc/hostname", "judge\n".to_owned()),
        ("/etc/hosts", "127.0.0.1 localhost judge\n".to_owned()),
    ]
}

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

/// Builds the new root, moves into it, and enters its scratch folder. Returns the folders that
/// programs can write to.
pub(super) fn build_root(setup: &Setup) -> Result<Vec<PathBuf>, String> {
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
    let guard = WriteGuard::new(setup);
    // A shared mapping of a writable /dev/zero would be memory that nobody counts. /dev/full reads
    // the same, and cannot be mapped.
    let stand_in = Entry::Read {
        from: "/dev/full".into(),
        at: DEV_ZERO.into(),
    };
    for entry in &setup.entries {
        let at = entry.place();
        let is_unguarded = guard.is_none() && at == Path::new(DEV_ZERO);
        step(
            format_args!("provide {}", at.display()),
            provide(if is_unguarded { &stand_in } else { entry }, &inside(at)),
        )?;
    }
    // A toolchain keeps a name that it has taken, and nothing is written into its folders.
    let is_free = |path: &str| {
        let mut taken = setup.entries.iter().map(Entry::place);
        !taken.any(|at| at.starts_with(path) || Path::new(path).starts_with(at))
    };
    let furnish = || {
        for folder in ["/dev", "/etc"] {
            let _ = fs::create_dir(inside(folder.as_ref()));
        }
        for (at, target) in LINKS.iter().filter(|link| is_free(link.0)) {
            symlink(target, inside(at.as_ref()))?;
        }
        for (at, text) in made_up_files().iter().filter(|file| is_free(file.0)) {
            fs::write(inside(at.as_ref()), text)?;
        }
        let mut mount_points = ["/proc", WORKING_FOLDER, DEV_SHM].into_iter();
        mount_points.try_for_each(|folder| fs::create_dir_all(inside(folder.as_ref())))
    };
    step("furnish the root", furnish())?;
    // `subset=pid` leaves out /proc/sys, which the host's root could write without capabilities.
    // The first mount is the helper's own, and goes out of sight with the host's root.
    let mount_proc = |at: &Path, options| mount::mount("proc", at, "proc", plain, options);
    step("mount /proc", mount_proc("/proc".as_ref(), c"subset=pid"))?;
    step("open /proc", procfs::attach())?;
    step(
        "mount /proc",
        mount_proc(&inside("/proc".as_ref()), c"subset=pid,hidepid=ptraceable"),
    )?;
    step("make the root read-only", make_read_only(root))?;
    // The scratch folder goes last, since it covers the file system that holds both.
    let own = Vec::from_iter([DEV_SHM, WORKING_FOLDER].map(PathBuf::from));
    let mount_own = || {
        let scratch = inside(WORKING_FOLDER.as_ref());
        let options = CString::new(format!("nr_inodes=8192,size={}", setup.capacity.0))?;
        mount::mount("tmpfs", &scratch, "tmpfs", plain, &*options)?;
        for at in &own {
            let part = scratch.join(at.file_name().unwrap_or_default());
            fs::DirBuilder::new().mode(0o700).create(&part)?;
            mount::mount_bind(part, inside(at))?;
        }
        io::Result::Ok(())
    };
    step("mount the scratch folder", mount_own())?;
    step("enter the root", process::chdir(root))?;
    step("change the root", process::pivot_root(".", "."))?;
    step(
        "drop the host's root",
        mount::unmount(".", UnmountFlags::DETACH),
    )?;
    step("enter the scratch folder", process::chdir(WORKING_FOLDER))?;
    if let Some(guard) = guard {
        guard.impose(&setup.entries, &own)?;
    }
    Ok(own)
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
