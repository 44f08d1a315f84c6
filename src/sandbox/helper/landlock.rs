//! The `landlock` level: the host's own file tree, with all but what may be read denied.

use std::os::fd::OwnedFd;

use landlock::{
    ABI, Access, AccessFs, CompatLevel, Compatible, PathBeneath, PathFd, Ruleset, RulesetAttr,
    RulesetCreatedAttr, Scope,
};

use crate::sandbox::Tasks;
use crate::sandbox::channel::Setup;
use crate::sandbox::view::Entry;

/// The newest version whose rights we know. Seccomp makes up for what older ones lack.
const VERSION: ABI = ABI::V6;

pub(super) struct Rules {
    pub handle: OwnedFd,
    /// Whether the kernel keeps signals inside the sandbox, as it does from Linux 6.12.
    pub scopes_signals: bool,
}

pub(super) fn rules(setup: &Setup) -> Result<Rules, String> {
    let scopes_signals = Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .scope(Scope::Signal)
        .is_ok();
    match build(setup) {
        Ok(Some(handle)) => Ok(Rules {
            handle,
            scopes_signals,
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
            if from.as_os_str() == "/dev/null" {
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
