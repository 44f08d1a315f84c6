//! The `landlock` level: the host's own file tree, with all but what may be read denied. The
//! `namespaces` level borrows a [`WriteGuard`] from here.

use std::ffi::{CStr, c_long};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use landlock::{
    ABI, Access, AccessFs, CompatLevel, Compatible, PathBeneath, PathFd, Ruleset, RulesetAttr,
    RulesetCreated, RulesetCreatedAttr, Scope,
};
use rustix::fs::{Mode, OFlags};

use super::key::Key;
use crate::sandbox::Tasks;
use crate::sandbox::channel::Setup;
use crate::sandbox::view::Entry;

/// The newest version whose rights we know. Seccomp makes up for what older ones lack.
const VERSION: ABI = ABI::V6;

/// What a process may read of itself. The rest of its folder tells of the host's mounts and network.
const OWN_FILES: [&CStr; 7] = [
    c"environ", c"stat", c"statm", c"status", c"maps", c"cmdline", c"limits",
];

pub(super) struct Rules {
    pub handle: OwnedFd,
    /// Whether the kernel keeps signals inside the sandbox, as it does from Linux 6.12.
    pub scopes_signals: bool,
    /// Whether the rules cover `truncate`, as they do from Linux 6.2.
    pub guards_truncation: bool,
}

/// A ruleset that fails for whatever this kernel lacks.
fn exacting() -> Ruleset {
    Ruleset::default().set_compatibility(CompatLevel::HardRequirement)
}

pub(super) fn rules(setup: &Setup) -> Result<Rules, String> {
    match build(setup) {
        Ok(Some(handle)) => Ok(Rules {
            handle,
            scopes_signals: exacting().scope(Scope::Signal).is_ok(),
            guards_truncation: exacting().handle_access(AccessFs::Truncate).is_ok(),
        }),
        Ok(None) => Err("Landlock is not enabled here".to_owned()),
        Err(error) => Err(format!("cannot set up Landlock: {error}")),
    }
}

fn build(setup: &Setup) -> Result<Option<OwnedFd>, Box<dyn std::error::Error>> {
    let all = AccessFs::from_all(VERSION);
    let mut ruleset = Ruleset::default()
        .handle_access(all)?
        .scope(Scope::from_all(VERSION))?
        .create()?;
    for entry in &setup.entries {
        // The host may have removed a file since the view was made.
        if let Entry::Read { from, .. } = entry
            && let Ok(handle) = PathFd::new(from)
        {
            let mut access = AccessFs::from_read(VERSION);
            if takes_writes(from) {
                access |= AccessFs::WriteFile | AccessFs::Truncate;
            }
            if !from.is_dir() {
                access &= AccessFs::from_file(VERSION);
            }
            ruleset = ruleset.add_rule(PathBeneath::new(handle, access))?;
        }
    }
    let mut in_scratch =
        all & !(AccessFs::MakeChar | AccessFs::MakeBlock | AccessFs::MakeSock | AccessFs::IoctlDev);
    if setup.tasks == Tasks::Threads {
        in_scratch &= !AccessFs::Execute;
    }
    Ok(ruleset
        .add_rule(PathBeneath::new(PathFd::new(&setup.folder)?, in_scratch))?
        .into())
}

/// Whether a file that was granted by its own name may be written to as well.
fn takes_writes(path: &Path) -> bool {
    path == Path::new("/dev/null") || path.metadata().is_ok_and(|file| file.file_type().is_fifo())
}

/// A read-only mount does not keep a FIFO or a device from being opened for writing. This does.
pub(super) struct WriteGuard(RulesetCreated);

impl WriteGuard {
    /// Absent before Linux 5.19, where any rule would stop files from moving between folders.
    pub fn new(setup: &Setup) -> Option<Self> {
        let ruleset = exacting().handle_access(AccessFs::WriteFile | AccessFs::Refer);
        // Standard output may be a named pipe among the judge's temporary files, and programs open
        // it again as /dev/stdout. No path in the new root leads to the rest of those files.
        let temporary = PathFd::new(setup.folder.parent()?).ok()?;
        let rule = PathBeneath::new(temporary, AccessFs::WriteFile);
        Some(Self(ruleset.ok()?.create().ok()?.add_rule(rule).ok()?))
    }

    /// Binds this process and all that it starts. The paths are those inside the new root.
    pub fn impose(self, entries: &[Entry], own_folders: &[PathBuf]) -> Result<(), String> {
        let impose = || -> Result<_, Box<dyn std::error::Error>> {
            let mut ruleset = self.0;
            for entry in entries {
                if let Entry::Read { at, .. } = entry
                    && takes_writes(at)
                {
                    let rule = PathBeneath::new(PathFd::new(at)?, AccessFs::WriteFile);
                    ruleset = ruleset.add_rule(rule)?;
                }
            }
            for folder in own_folders {
                let access = AccessFs::WriteFile | AccessFs::Refer;
                ruleset = ruleset.add_rule(PathBeneath::new(PathFd::new(folder)?, access))?;
            }
            Ok(ruleset.restrict_self()?)
        };
        let imposed = impose().map_err(|error| format!("cannot set up Landlock: {error}"));
        imposed.map(drop)
    }
}

/// Handles on the [`OWN_FILES`] in a process's folder. Allocates nothing.
pub(super) fn own_files(folder: &CStr) -> [Option<OwnedFd>; OWN_FILES.len()] {
    let flags = OFlags::PATH | OFlags::CLOEXEC;
    let folder = rustix::fs::open(folder, flags, Mode::empty()).ok();
    OWN_FILES.map(|name| rustix::fs::openat(folder.as_ref()?, name, flags, Mode::empty()).ok())
}

/// Adds the caller's own files to `rules`, between vfork and exec. A rule names an inode, so it
/// grants nothing to a later process, whatever its id.
pub(super) fn allow_own_files(rules: &OwnedFd, key: Key) {
    const PATH_BENEATH: c_long = 1;
    #[repr(C, packed)]
    struct Rule(u64, i32);
    for file in own_files(c"/proc/self").iter().flatten() {
        let rule = Rule(AccessFs::ReadFile as u64, file.as_raw_fd());
        let args = [
            rules.as_raw_fd().into(),
            PATH_BENEATH,
            &raw const rule as c_long,
            0,
        ];
        // SAFETY: the rule has the kernel's layout and outlives the call, which only reads it.
        let _ = unsafe { key.call(libc::SYS_landlock_add_rule, args) };
    }
}
