//! A process that a test starts, and that ends with it.

use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::{Outcome, Workspace};

/// A process whose output goes to files.
pub struct Process {
    pub child: Child,
    pub files: Workspace,
}

impl Process {
    pub fn start(mut command: Command, files: Workspace) -> Self {
        let file = |name| File::create(files.path(name)).unwrap();
        Self {
            child: command
                .stdin(Stdio::null())
                .stdout(file("stdout"))
                .stderr(file("stderr"))
                .spawn()
                .unwrap(),
            files,
        }
    }

    pub fn log(&self) -> String {
        self.files.read("stderr")
    }

    pub fn wait_for(&self, words: &str) {
        until(
            || self.log().contains(words),
            || format!("no {words:?} in {}", self.log()),
        );
    }

    /// Waits until a worker has begun to judge, which leaves a build in its cache.
    pub fn wait_until_busy(&self) {
        until(
            || self.files.cache.path().join("builds-1").exists(),
            || self.log(),
        );
    }

    pub fn cpu_time(&self) -> Duration {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap();
        let ticks = stat.split(' ').skip(13).take(2);
        Duration::from_millis(ticks.map(|ticks| 10 * ticks.parse::<u64>().unwrap()).sum())
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn finish(mut self) -> Outcome {
        let child = std::cell::RefCell::new(&mut self.child);
        until(
            || child.borrow_mut().try_wait().unwrap().is_some(),
            || self.files.read("stderr"),
        );
        Outcome {
            code: self.child.wait().unwrap().code(),
            stdout: self.files.read("stdout"),
            stderr: self.log(),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn until(mut is_done: impl FnMut() -> bool, complaint: impl Fn() -> String) {
    let started = Instant::now();
    while !is_done() {
        assert!(
            started.elapsed() < Duration::from_secs(240),
            "{}",
            complaint()
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}
