//! Watches one run from its start to its end.
//!
//! The helper sleeps on the program's pidfd, so an exit is seen at once. Only a program that
//! lives longer than one sampling interval is ever sampled.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::pipe::{PipeFlags, pipe_with};

use super::clock::{Activity, Clock};
use super::elf::is_a_library;
use super::gate::Gate;
use super::meter::{MOST_TASKS, Sample, Scratch, writing_of};
use super::process::Process;
use super::{Helper, procfs, step};
use crate::sandbox::channel::{Channel, Outcome};
use crate::sandbox::{Allowance, Capture, Exit, Facts, Invocation, Isolation, Limit, Tasks};
use crate::units::Bytes;

pub(super) const SAMPLING_INTERVAL: Duration = Duration::from_millis(10);
/// Waking for each small write to standard error would cost the program CPU time.
const STDERR_PAUSE: Duration = Duration::from_millis(1);
const STDERR_PIPE: Bytes = Bytes::mib(1);

struct Run<'a> {
    helper: &'a Helper,
    invocation: &'a Invocation,
    allowance: Allowance,
    /// Standard input, and the output streams for as long as they are held.
    streams: &'a mut Vec<OwnedFd>,
    /// At the last sample it was blocked, with its standard output closed.
    had_closed_output: bool,
    started: Instant,
    clock: Clock,
    gate: Gate,
    /// What the judge put in the scratch folder, which is not the program's doing.
    placed: Scratch,
    peak_memory: Bytes,
    writing: (Bytes, u64),
    stderr: Capture,
}

pub(super) fn run(
    helper: &mut Helper,
    channel: &Channel,
    invocation: &Invocation,
    allowance: Allowance,
    streams: &mut Vec<OwnedFd>,
) -> Outcome {
    let pipe = helper.next_stderr.take().map_or_else(stderr_pipe, Ok);
    let (stderr, stderr_end) = step("make a pipe", pipe)?;
    let mut descriptors: Vec<BorrowedFd> = streams.iter().map(AsFd::as_fd).collect();
    descriptors.resize(3, stderr_end.as_fd());
    let placed = step(
        "measure the scratch folder",
        look_at_scratch(helper, invocation, allowance),
    )?;

    let started = Instant::now();
    let mut process = helper
        .launcher
        .start(invocation, allowance, helper.tasks, &descriptors)?;
    // These cost no time while the program is starting.
    helper.spent.clear();
    helper.next_stderr = stderr_pipe().ok();
    let mut run = Run {
        helper,
        invocation,
        allowance,
        streams,
        had_closed_output: false,
        started,
        clock: Clock::default(),
        gate: Gate::default(),
        placed,
        peak_memory: Bytes(0),
        writing: (Bytes(0), 0),
        stderr: Capture::default(),
    };
    let facts = run
        .wait(&mut process, &stderr, channel)
        .and_then(|stopped| run.conclude(&mut process, &stderr, stopped));
    // They are closed with the rest, once the judge has the outcome.
    streams.extend([stderr, stderr_end]);
    step("watch the program", facts)
}

/// The end to read from, which never blocks, and the end to write to.
fn stderr_pipe() -> io::Result<(OwnedFd, OwnedFd)> {
    let ends = pipe_with(PipeFlags::CLOEXEC)?;
    rustix::io::ioctl_fionbio(&ends.0, true)?;
    Ok(ends)
}

fn look_at_scratch(
    helper: &Helper,
    invocation: &Invocation,
    allowance: Allowance,
) -> io::Result<Scratch> {
    Scratch::take(
        &helper.folder,
        helper.dev_shm.as_ref(),
        invocation.output_file.as_deref(),
        allowance.output,
    )
}

impl Run<'_> {
    /// Returns when the program has ended, or with the limit for which it must be stopped.
    fn wait(
        &mut self,
        process: &mut Process,
        stderr: &OwnedFd,
        channel: &Channel,
    ) -> io::Result<Option<Limit>> {
        let helper = self.helper;
        let mut next_sample = self.started + SAMPLING_INTERVAL;
        let mut stderr_resumes = self.started;
        loop {
            let now = Instant::now();
            if now >= next_sample {
                if let Some(limit) = self.sample(process)? {
                    return Ok(Some(limit));
                }
                next_sample = Instant::now() + SAMPLING_INTERVAL;
            }
            let is_paused = now < stderr_resumes;
            let wake = if is_paused {
                next_sample.min(stderr_resumes)
            } else {
                next_sample
            };
            let timeout = Timespec::try_from(wake.saturating_duration_since(now))
                .map_err(io::Error::other)?;
            let mut polled = [
                PollFd::new(&process.pidfd, PollFlags::IN),
                PollFd::new(&channel.socket, PollFlags::IN),
                PollFd::new(
                    stderr,
                    if is_paused {
                        PollFlags::empty()
                    } else {
                        PollFlags::IN
                    },
                ),
                PollFd::new(
                    helper.listener.as_ref().unwrap_or(&process.pidfd),
                    PollFlags::IN,
                ),
            ];
            rustix::io::retry_on_intr(|| poll(&mut polled, Some(&timeout)))?;
            let [has_ended, judge_spoke, has_stderr, has_call] =
                polled.map(|entry| !entry.revents().is_empty());
            if has_ended {
                return Ok(None);
            }
            if judge_spoke {
                // A cancellation, or the judge's death.
                return Ok(Some(Limit::Cancelled));
            }
            if has_stderr && self.drain(stderr) < Bytes::kib(32) {
                stderr_resumes = Instant::now() + STDERR_PAUSE;
            }
            if has_call && let Some(listener) = &helper.listener {
                self.gate.serve(listener, helper);
            }
        }
    }

    /// Reads what is in the pipe, at most one pipeful, and returns how much that was.
    fn drain(&mut self, stderr: &OwnedFd) -> Bytes {
        let before = self.stderr.total();
        let mut buffer = Vec::with_capacity(64 << 10);
        while self.stderr.total() - before < STDERR_PIPE {
            buffer.clear();
            match rustix::io::read(stderr, rustix::buffer::spare_capacity(&mut buffer)) {
                Err(Errno::INTR) => {}
                Ok(0) | Err(_) => break,
                Ok(_) => self.stderr.push(&buffer),
            }
        }
        if before == Bytes(0) && self.stderr.total() > before {
            let args = [
                stderr.as_raw_fd().into(),
                libc::F_SETPIPE_SZ.into(),
                STDERR_PIPE.0 as _,
                0,
            ];
            // SAFETY: the call takes only numbers. If it fails, the small pipe still works.
            let _ = unsafe { self.helper.key.call(libc::SYS_fcntl, args) };
        }
        self.stderr.total() - before
    }

    fn sample(&mut self, process: &mut Process) -> io::Result<Option<Limit>> {
        let allowance = self.allowance;
        // With no filter, nothing keeps a program from forking.
        let tasks = if self.helper.isolation == Isolation::None {
            Tasks::Processes
        } else {
            self.helper.tasks
        };
        let reaped = match self.helper.tasks {
            Tasks::Processes => process.reap_orphans(),
            Tasks::Threads => Duration::ZERO,
        };
        let mut sample = Sample::take(process.id, tasks, allowance.memory);
        sample.cpu += reaped;
        let activity = sample.activity(!allowance.listening.is_zero());
        let scratch = look_at_scratch(self.helper, self.invocation, allowance)?;
        let mut stored = scratch.space - self.placed.space + self.gate.shared_memory;
        if scratch.is_touched && self.helper.isolation != Isolation::Namespaces {
            let folder = std::env::current_dir()?;
            let removed = sample.removed_files(&folder.to_string_lossy(), allowance.output);
            // What cannot be measured must not go on, unless it is trusted.
            let is_confined = self.helper.isolation == Isolation::Landlock;
            stored = stored
                + removed
                    .or(is_confined.then_some(allowance.memory))
                    .unwrap_or_default();
        }
        self.peak_memory = self
            .peak_memory
            .max(sample.memory - sample.shared + sample.shared.max(stored));
        // Only a pipe has no position.
        let has_a_pipe = self
            .streams
            .get(1)
            .is_some_and(|stdout| rustix::fs::tell(stdout).is_err());
        if has_a_pipe || !allowance.listening.is_zero() {
            self.writing = writing_of(process.id).unwrap_or(self.writing);
        }
        if has_a_pipe {
            self.pass_on_closing(process, activity);
        }
        self.clock.advance(self.started.elapsed(), Some(activity));
        let most_tasks = self
            .invocation
            .most_tasks
            .map_or(MOST_TASKS, |most| most.min(MOST_TASKS));
        Ok(self.size_limit(scratch)?.or(if sample.tasks > most_tasks {
            Some(Limit::Tasks)
        } else if sample.cpu > allowance.cpu {
            Some(Limit::Cpu)
        } else {
            self.clock.limit(sample.cpu, allowance)
        }))
    }

    /// Our copy of its pipe keeps the end of the output back until its exit is on record, but not
    /// if it has closed the pipe and goes on. Two samples tell that from an exit.
    fn pass_on_closing(&mut self, process: &Process, activity: Activity) {
        let is_closed = activity != Activity::Ready
            && procfs::read_link(format!("{}/fd/1", process.id))
                .is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
        if std::mem::replace(&mut self.had_closed_output, is_closed) && is_closed {
            self.streams.truncate(1);
        }
    }

    fn size_limit(&self, scratch: Scratch) -> io::Result<Option<Limit>> {
        let mut written = 0;
        for stream in self.streams.iter().skip(1) {
            written = written.max(rustix::fs::fstat(stream)?.st_size as u64);
        }
        Ok(if self.peak_memory > self.allowance.memory {
            Some(Limit::Memory)
        } else if Bytes(written) > self.allowance.output
            || scratch.full_files > self.placed.full_files
        {
            Some(Limit::Output)
        } else if self
            .allowance
            .messages
            .is_some_and(|limit| self.stderr.total() > limit)
        {
            Some(Limit::Messages)
        } else {
            scratch.overflows.then_some(Limit::Files)
        })
    }

    fn conclude(
        mut self,
        process: &mut Process,
        stderr: &OwnedFd,
        stopped: Option<Limit>,
    ) -> io::Result<Facts> {
        self.clock.advance(self.started.elapsed(), None);
        let remains = process.reap();
        self.drain(stderr);
        let scratch = look_at_scratch(self.helper, self.invocation, self.allowance)?;
        // What was mapped may be in both counts, so they are not added.
        let stored = scratch.space - self.placed.space + self.gate.shared_memory;
        self.peak_memory = self.peak_memory.max(remains.peak_resident).max(stored);
        if remains.exit == Exit::Signal(libc::SIGSEGV) {
            self.gate
                .try_static_data(&self.invocation.executable, self.helper.key);
            if self.invocation.may_be_unfit && is_a_library(&self.invocation.executable) {
                process.unfit = Some("it is a library".to_owned());
            }
        }
        let exceeded = stopped
            .or(self.size_limit(scratch)?)
            .or(match remains.exit {
                Exit::Signal(libc::SIGXFSZ) => Some(Limit::Output),
                _ => (remains.cpu > self.allowance.cpu).then_some(Limit::Cpu),
            });
        Ok(Facts {
            exit: remains.exit,
            cpu: remains.cpu,
            wall: self.clock.wall,
            stalled: self.clock.stalled(remains.cpu),
            listening: self.clock.listening,
            written: self.writing.0 - self.stderr.total(),
            writes: self.writing.1,
            unfit: process.unfit.take(),
            cramped_by: self.helper.launcher.ceilings.to_blame(
                self.allowance,
                remains.exit,
                &self.stderr,
            ),
            memory: self.peak_memory,
            exceeded,
            refused_allocation: self.gate.refused_allocation,
            killed_from_outside: remains.exit == Exit::Signal(libc::SIGKILL)
                && exceeded.is_none()
                && !self.gate.may_kill_itself,
            reopened_output: false,
            lacked_listener: self.helper.isolation != Isolation::None
                && self.helper.listener.is_none(),
            stderr: self.stderr,
        })
    }
}
