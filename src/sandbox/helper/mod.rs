//! The helper process behind a cell: it confines itself, then starts and watches programs.
//!
//! It is small and single-threaded, because a program's peak memory starts at that of whatever
//! called exec. In a PID namespace it is process 1, so that its own death ends every program.

mod affinity;
mod ceilings;
mod clock;
mod elf;
mod filter;
mod footprint;
mod gate;
mod inheritance;
mod key;
mod landlock;
mod metadata;
mod meter;
mod namespaces;
mod process;
mod procfs;
mod spawn;
mod syscalls;
mod watch;

use std::fmt::Display;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};

use affinity::Binding;
use filter::SignalFilter;
use footprint::Footprint;
use key::Key;
use rustix::fs::OFlags;
use rustix::process::{DumpableBehavior, Pid, WaitOptions};
use rustix::thread::{self, CapabilitySet, CapabilitySets};
use spawn::Launcher;

use super::channel::{Channel, Order, Outcome, Ready, Setup};
use super::handoff::SHORT_RUN;
use super::{Isolation, Support, Tasks};
use crate::scratch::Folder;

/// Names the step that failed.
fn step<T, E: Into<io::Error>>(what: impl Display, result: Result<T, E>) -> Result<T, String> {
    result.map_err(|error| format!("cannot {what}: {}", error.into()))
}

/// Everything that a run needs.
struct Helper {
    isolation: Isolation,
    tasks: Tasks,
    key: Key,
    folder: Folder,
    dev_shm: Option<Folder>,
    /// The paths of those two, as programs know them.
    own_folders: Vec<PathBuf>,
    launcher: Launcher,
    /// A pipe that no program has used yet.
    next_stderr: Option<(OwnedFd, OwnedFd)>,
    /// The streams of the last run, if they are to be closed during the next.
    spent: Vec<OwnedFd>,
    /// Where the system calls that need a decision arrive.
    listener: Option<OwnedFd>,
}

pub(crate) fn main() {
    let Ok(socket) = io::stdin().as_fd().try_clone_to_owned() else {
        return;
    };
    let mut channel = Channel::new(socket);
    let Ok((setup, _)) = channel.receive::<Setup>() else {
        return;
    };
    let mut footprint = None;
    let confined = confine(&setup, &mut channel, &mut footprint);
    let ready: Ready = match &confined {
        Ok(helper) => Ok(Support {
            notifications: helper.listener.is_some(),
        }),
        Err(error) => Err(error.clone()),
    };
    let (Ok(()), Ok(mut helper)) = (channel.send(&ready, &[]), confined) else {
        return;
    };
    drop(setup);
    footprint.iter_mut().for_each(Footprint::shed);
    let mut binding: Option<Binding> = None;
    while let Ok((order, mut streams)) = channel.receive::<Order>() {
        // A cancellation may arrive just after the run that it was meant for.
        if let Order::Run {
            invocation,
            allowance,
            core,
        } = order
        {
            let key = helper.key;
            let released = binding.take().map_or(Ok(()), |bound| bound.release(key));
            let outcome: Outcome = step("use all cores again", released).and_then(|()| {
                watch::run(&mut helper, &channel, &invocation, allowance, &mut streams)
            });
            binding = core.and_then(|core| Binding::to(core, key));
            // The streams are closed only after this, so no partner sees the exit before the judge.
            if channel.send(&outcome, &[]).is_err() {
                return;
            }
            if binding.is_some() && outcome.as_ref().is_ok_and(|facts| facts.wall < SHORT_RUN) {
                // Closing them now would hold up the judge, which shares this core.
                helper.spent.append(&mut streams);
            }
            streams.clear();
            if outcome.is_ok_and(|facts| facts.wall >= watch::SAMPLING_INTERVAL) {
                footprint.iter_mut().for_each(Footprint::shed);
            }
        }
    }
}

fn confine(
    setup: &Setup,
    channel: &mut Channel,
    footprint: &mut Option<Footprint>,
) -> Result<Helper, String> {
    let key = Key::random()?;
    inheritance::forget(channel, &setup.cores)?;
    let large_mapping = gate::least_refusable();
    if setup.isolation == Isolation::Namespaces {
        namespaces::enter()?;
    }
    // The copy is the first process of a new PID namespace, and leaves behind the pages that
    // starting up has touched.
    continue_in_child(channel)?;
    step("leave the terminal", rustix::process::setsid())?;
    step(
        "adopt orphans",
        rustix::process::set_child_subreaper(Some(rustix::process::getpid())),
    )?;
    *footprint = Footprint::prepare();
    let has_own_root = setup.isolation == Isolation::Namespaces;
    let own_folders = if has_own_root {
        namespaces::build_root(setup)?
    } else {
        step("open /proc", procfs::attach())?;
        step(
            "enter the scratch folder",
            rustix::process::chdir(&setup.folder),
        )?;
        vec![setup.folder.clone()]
    };
    let rules = (setup.isolation == Isolation::Landlock).then(|| landlock::rules(setup));
    let rules = rules.transpose()?;
    let folder = step("open the scratch folder", Folder::open(Path::new(".")))?;
    let dev_shm = has_own_root.then(|| Folder::open(namespaces::DEV_SHM.as_ref()));
    let dev_shm = step("open /dev/shm", dev_shm.transpose())?;
    let handles = Vec::from_iter([&folder].into_iter().chain(&dev_shm).map(Folder::handle));
    step(
        "reach the judge",
        channel.send(&Ready::Ok(Support::default()), &handles),
    )?;
    let mut helper = Helper {
        isolation: setup.isolation,
        tasks: setup.tasks,
        key,
        folder,
        dev_shm,
        own_folders,
        launcher: Launcher::new(key),
        next_stderr: None,
        spent: Vec::new(),
        listener: None,
    };
    if setup.isolation == Isolation::None {
        return Ok(helper);
    }

    step(
        "count child processes, which takes a kernel with CONFIG_PROC_CHILDREN",
        procfs::open("thread-self/children".to_owned(), OFlags::RDONLY),
    )?;
    let none = CapabilitySet::empty();
    let powerless = CapabilitySets {
        effective: none,
        permitted: none,
        inheritable: none,
    };
    step(
        "drop capabilities",
        thread::set_capabilities(None, powerless),
    )?;
    step("forbid new privileges", thread::set_no_new_privs(true))?;
    step(
        "hide the helper",
        rustix::process::set_dumpable_behavior(DumpableBehavior::NotDumpable),
    )?;
    // The filter lets a program signal only its first process, which is too little for a tree.
    let needs_filter = rules
        .as_ref()
        .is_some_and(|rules| setup.tasks == Tasks::Threads || !rules.scopes_signals);
    helper.launcher.signals = needs_filter.then(SignalFilter::new).transpose()?;
    let guards_truncation = rules.as_ref().is_none_or(|rules| rules.guards_truncation);
    helper.launcher.landlock = rules.map(|rules| rules.handle);
    helper.listener = filter::install(setup.tasks, key, large_mapping, guards_truncation)?;
    helper.launcher.allows_groups = setup.tasks == Tasks::Processes && helper.listener.is_some();
    Ok(helper)
}

/// Returns in a child; this process only waits for it.
fn continue_in_child(channel: &Channel) -> Result<(), String> {
    use std::os::fd::AsRawFd;
    // SAFETY: the process has one thread, so the child may do anything.
    match unsafe { libc::fork() } {
        0 => Ok(()),
        -1 => step("fork", Err(io::Error::last_os_error())),
        child => {
            // SAFETY: the channel is not used again; closing it lets the judge see the child die.
            unsafe { libc::close(channel.socket.as_raw_fd()) };
            let _ = rustix::io::retry_on_intr(|| {
                rustix::process::waitpid(Pid::from_raw(child), WaitOptions::empty())
            });
            std::process::exit(0)
        }
    }
}
