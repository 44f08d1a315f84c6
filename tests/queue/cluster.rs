//! A server and workers that a test starts, and that end with it.

use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::common::{Outcome, Workspace};

/// A process whose output goes to files.
pub struct Process {
    child: Child,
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

fn until(mut is_done: impl FnMut() -> bool, complaint: impl Fn() -> String) {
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

pub struct Cluster {
    server: Option<Process>,
    store: Workspace,
    flags: Vec<String>,
    pub port: String,
}

impl Cluster {
    pub fn start(flags: &[&str]) -> Self {
        let flags = flags.iter().map(|flag| (*flag).to_owned()).collect();
        let mut cluster = Self {
            server: None,
            store: Workspace::new(),
            flags,
            port: "-1".to_owned(),
        };
        cluster.restart();
        cluster
    }

    pub fn restart_empty(&mut self) {
        self.server = None;
        self.store = Workspace::new();
        self.restart();
    }

    pub fn restart(&mut self) {
        if let Some(server) = self.server.take() {
            server.signal(Signal::INT);
            server.finish();
        }
        let mut command = Command::new("nats-server");
        command
            .args(["-js", "-a", "127.0.0.1", "-p", &self.port, "-sd"])
            .arg(self.store.path(""))
            .args(&self.flags);
        let server = Process::start(command, Workspace::new());
        server.wait_for("Server is ready");
        self.port = server
            .log()
            .split("client connections on 127.0.0.1:")
            .nth(1)
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .to_owned();
        self.server = Some(server);
    }

    #[allow(dead_code, reason = "only the benchmark asks")]
    pub fn server_cpu_seconds(&self) -> f64 {
        let stat = std::fs::read_to_string(format!(
            "/proc/{}/stat",
            self.server.as_ref().unwrap().child.id()
        ))
        .unwrap();
        let ticks: f64 = stat
            .split(' ')
            .skip(13)
            .take(2)
            .map(|ticks| ticks.parse::<f64>().unwrap())
            .sum();
        ticks / 100.0
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    /// A worker with a folder and a cache of its own.
    pub fn worker_with(&self, name: &str, settings: &str, flags: &[&str]) -> Process {
        let home = Workspace::new();
        home.write("judge.toml", settings);
        let mut command = home.command(["worker", "-j1", "--lease", "4s", "--name", name]);
        command.args(flags);
        let worker = Process::start(command, home);
        worker.wait_for("is ready");
        worker
    }

    pub fn worker(&self, name: &str) -> Process {
        self.worker_with(name, "", &["--queue", &self.url()])
    }

    pub fn grade(&self, course: &Workspace, flags: &[&str]) -> Process {
        let mut command =
            course.command(["grade", "class", "--format", "json", "--queue", &self.url()]);
        command.args(flags);
        Process::start(command, Workspace::new())
    }
}
