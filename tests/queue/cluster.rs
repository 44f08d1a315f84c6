//! A server and workers that a test starts, and that end with it.

use std::process::Command;

use rustix::process::Signal;

use crate::common::Workspace;
pub use crate::common::process::Process;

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

    pub fn stop(&mut self) {
        if let Some(server) = self.server.take() {
            server.signal(Signal::INT);
            server.finish();
        }
    }

    pub fn restart(&mut self) {
        self.stop();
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
        self.server.as_ref().unwrap().cpu_time().as_secs_f64()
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
