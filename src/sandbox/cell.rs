//! The judge's end of a sandbox.

use std::ffi::OsString;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::Arc;
use std::time::Duration;

use rustix::net::{self, AddressFamily, SocketFlags, SocketType};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::channel::{Channel, Order, Outcome, Ready, Setup};
use super::cores::Cores;
use super::handoff::Handoff;
use super::view::Entry;
use super::{Allowance, Blob, Facts, Isolation, Sink, Support, View};
use crate::error::{Blame, Error, Result};
use crate::role::Role;
use crate::scratch;
use crate::scratch::Folder;
use crate::units::Bytes;

/// Where the scratch folder is, in a mount namespace.
pub(super) const WORKING_FOLDER: &str = "/box";

/// What a program may start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Tasks {
    Threads,
    Processes,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CellSpec {
    pub isolation: Isolation,
    pub view: Arc<View>,
    /// The judge's own files that the program may read, such as the program itself. It may also
    /// write to those that are named pipes.
    pub attachments: Vec<PathBuf>,
    pub tasks: Tasks,
    /// A hard bound on the scratch folder, where the level has one.
    pub capacity: Bytes,
}

impl CellSpec {
    /// The path by which a program finds the attachment of this index.
    pub fn attachment(&self, index: usize) -> PathBuf {
        self.isolation
            .place_of_attachment(index, &self.attachments[index])
    }

    /// The paths by which a program finds its named pipes, which follow the program itself.
    pub fn pipes(&self) -> Vec<OsString> {
        (1..self.attachments.len())
            .map(|index| self.attachment(index).into())
            .collect()
    }
}

impl Isolation {
    pub(crate) fn place_of_attachment(self, index: usize, on_host: &Path) -> PathBuf {
        match self {
            Self::Namespaces => PathBuf::from(format!("/judge/{index}")),
            _ => on_host.to_owned(),
        }
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Invocation {
    pub executable: OsString,
    /// Begins with the program's name.
    pub args: Vec<OsString>,
    /// `NAME=value`; there is nothing else in the environment but `HOME` and `TMPDIR`.
    pub environment: Vec<OsString>,
    /// The folder within the scratch folder in which it starts.
    pub subfolder: Option<OsString>,
    /// A file in the scratch folder that counts as output, not as memory.
    pub output_file: Option<OsString>,
    /// Somebody else made the executable, so if the kernel will not start it that is a fact of
    /// the run, not an error.
    pub may_be_unfit: bool,
    /// It may look itself up in `/proc/self`, which Landlock then has to allow.
    pub reads_itself: bool,
    /// It would touch all of its stack at the start, unless that has no limit.
    pub fills_its_stack: bool,
    /// Runaway recursion is to overflow the stack, and be reported, before it fills the memory.
    pub has_less_stack: bool,
    /// Present if it is to have a stack of just this size.
    pub stack: Option<Bytes>,
    /// Present if it may have fewer threads and processes than others.
    pub most_tasks: Option<usize>,
}

impl Invocation {
    /// Makes the folder `path` in the cell's scratch folder, and has the program start there.
    pub fn start_within(&mut self, path: &Path, cell: &Cell) -> Result<()> {
        self.subfolder = Some(path.into());
        let made = cell.folder().make_folder(path);
        made.or_cannot("make the working folder")
    }
}

pub(crate) struct Streams<'a> {
    pub stdin: BorrowedFd<'a>,
    /// Absent to capture it along with standard error.
    pub stdout: Option<BorrowedFd<'a>>,
    /// Absent to capture both its ends. It needs a `stdout`.
    pub stderr: Option<BorrowedFd<'a>>,
}

pub(crate) struct Cell {
    spec: CellSpec,
    channel: Channel,
    helper: Child,
    /// The scratch folder, and then `/dev/shm` where the level has one.
    folders: Vec<Folder>,
    host_folder: TempDir,
    pub(super) support: Support,
    /// Each of these runs has left rules behind, which slow the start of the next.
    runs_with_own_rules: u32,
    last_wall: Option<Duration>,
}

impl Cell {
    pub fn start(spec: CellSpec) -> Result<Self> {
        let host_folder = scratch::folder()?;
        let attached = spec.attachments.iter().enumerate();
        let attached = attached.map(|(index, from)| Entry::Read {
            from: from.clone(),
            at: spec.attachment(index),
        });
        let setup = Setup {
            isolation: spec.isolation,
            tasks: spec.tasks,
            entries: spec.view.entries.iter().cloned().chain(attached).collect(),
            folder: host_folder.path().to_owned(),
            capacity: spec.capacity,
            cores: Cores::of_this_host().pinned().to_vec(),
        };
        let (ours, theirs) = net::socketpair(
            AddressFamily::UNIX,
            SocketType::SEQPACKET,
            SocketFlags::CLOEXEC,
            None,
        )
        .or_cannot("make a socket for the sandbox")?;
        let mut helper = Role::Sandbox
            .command()?
            .stdin(theirs)
            .spawn()
            .or_cannot("start the sandbox")?;
        let mut channel = Channel::new(ours);
        match handshake(&mut channel, &setup) {
            Ok((support, folders)) => Ok(Self {
                spec,
                channel,
                helper,
                folders,
                host_folder,
                support,
                runs_with_own_rules: 0,
                last_wall: None,
            }),
            Err(error) => {
                drop(channel);
                let _ = helper.wait();
                Err(error)
            }
        }
    }

    pub fn spec(&self) -> &CellSpec {
        &self.spec
    }

    /// Whether a new cell would cost less than going on with this one. Named pipes serve one test.
    pub(super) fn is_worn(&self) -> bool {
        const MOST_RUNS: u32 = 64;
        !self.spec.pipes().is_empty() || self.runs_with_own_rules >= MOST_RUNS
    }

    /// The scratch folder, as the last run left it.
    pub fn folder(&self) -> &Folder {
        &self.folders[0]
    }

    /// Empties the scratch folder and `/dev/shm` for a new run.
    pub fn reset(&self) -> Result<()> {
        let clear = |folder: &Folder| match folder.is_touched()? {
            true => folder.clear(),
            false => Ok(()),
        };
        let cleared = self.folders.iter().try_for_each(clear);
        cleared.or_cannot("empty the scratch folder")
    }

    /// The path by which a program finds the scratch folder.
    pub fn working_folder(&self) -> &Path {
        match self.spec.isolation {
            Isolation::Namespaces => Path::new(WORKING_FOLDER),
            _ => self.host_folder.path(),
        }
    }

    pub fn run(
        &mut self,
        invocation: Invocation,
        allowance: Allowance,
        streams: Streams,
    ) -> Result<Facts> {
        let handoff = Handoff::begin(self.last_wall);
        self.order(invocation, allowance, streams, handoff.core())?;
        if handoff.core().is_some() {
            // The helper shares this core, and goes first.
            std::thread::yield_now();
        }
        super::streams::restock();
        let facts = self.finish()?;
        self.last_wall = Some(facts.wall);
        Ok(facts)
    }

    /// Runs with `input` on standard input, and returns standard output too.
    pub fn feed(
        &mut self,
        invocation: Invocation,
        allowance: Allowance,
        input: &Blob,
    ) -> Result<(Facts, Blob)> {
        let stdin = input.stream().or_cannot("open the input")?;
        let stdout = Sink::new().or_cannot("make room for the output")?;
        let streams = Streams {
            stdin: stdin.as_fd(),
            stdout: Some(stdout.stream.as_fd()),
            stderr: None,
        };
        let mut facts = self.run(invocation, allowance, streams)?;
        facts.reopened_output = stdout.was_reopened();
        Ok((facts, stdout.finish()))
    }

    pub(super) fn begin(
        &mut self,
        invocation: Invocation,
        allowance: Allowance,
        streams: Streams,
    ) -> Result<()> {
        self.order(invocation, allowance, streams, None)
    }

    fn order(
        &mut self,
        mut invocation: Invocation,
        allowance: Allowance,
        streams: Streams,
        core: Option<usize>,
    ) -> Result<()> {
        self.runs_with_own_rules +=
            u32::from(invocation.reads_itself && self.spec.isolation == Isolation::Landlock);
        for name in ["HOME=", "TMPDIR="] {
            invocation.environment.push(
                [name.as_ref(), self.working_folder().as_os_str()]
                    .into_iter()
                    .collect(),
            );
        }
        let files: Vec<BorrowedFd> = [streams.stdin]
            .into_iter()
            .chain(streams.stdout)
            .chain(streams.stderr)
            .collect();
        self.channel
            .send(
                &Order::Run {
                    invocation: invocation.into(),
                    allowance,
                    core,
                },
                &files,
            )
            .or_cannot("reach the sandbox")
    }

    /// Readable once [`Cell::finish`] would not wait.
    pub(super) fn readiness(&self) -> BorrowedFd<'_> {
        self.channel.socket.as_fd()
    }

    pub(super) fn cancel(&mut self) -> Result<()> {
        self.channel
            .send(&Order::Cancel, &[])
            .or_cannot("reach the sandbox")
    }

    pub(super) fn finish(&mut self) -> Result<Facts> {
        let (outcome, _) = self
            .channel
            .receive::<Outcome>()
            .or_cannot("hear from the sandbox")?;
        let facts = outcome.map_err(Error::Failed)?;
        if self.spec.isolation != Isolation::Namespaces {
            self.check_free_space(&facts)?;
        }
        Ok(facts)
    }

    /// On the host's disk, a program can fail for want of space that it was entitled to.
    fn check_free_space(&self, facts: &Facts) -> Result<()> {
        let disk =
            rustix::fs::fstatvfs(self.folder().handle()).or_cannot("measure the free space")?;
        // A linker that runs out of space removes its output, which frees some again.
        let needed = match self.spec.tasks {
            Tasks::Processes if !facts.succeeded() => Bytes::mib(32),
            _ => Bytes::kib(256),
        };
        let has_no_inodes = disk.f_files > 0 && disk.f_favail < 16;
        if disk.f_blocks > 0 && Bytes(disk.f_bavail.saturating_mul(disk.f_frsize)) < needed
            || has_no_inodes
        {
            let place = std::env::temp_dir();
            return Err(Error::Failed(format!(
                "the disk that holds {} is full; free some space or set TMPDIR",
                place.display()
            )));
        }
        Ok(())
    }
}

fn handshake(channel: &mut Channel, setup: &Setup) -> Result<(Support, Vec<Folder>)> {
    channel.send(setup, &[]).or_cannot("reach the sandbox")?;
    let (ready, files) = channel
        .receive::<Ready>()
        .or_cannot("hear from the sandbox")?;
    ready.map_err(Error::Failed)?;
    if files.is_empty() {
        return Err("none came").or_cannot("get the scratch folder");
    }
    let folders = Vec::from_iter(files.into_iter().map(Folder::from_handle));
    let (ready, _) = channel
        .receive::<Ready>()
        .or_cannot("hear from the sandbox")?;
    let cleared = folders.iter().try_for_each(Folder::clear);
    cleared.or_cannot("prepare the scratch folder")?;
    Ok((ready.map_err(Error::Failed)?, folders))
}

impl Drop for Cell {
    fn drop(&mut self) {
        // The helper kills any running program and ends when the socket does.
        let _ = net::shutdown(&self.channel.socket, net::Shutdown::Both);
        let _ = self.helper.wait();
        let _ = self.folder().clear();
    }
}
