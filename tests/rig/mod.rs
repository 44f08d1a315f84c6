//! Runs `programs/rogue.c` through the real binary, on each kind of host.

// Each test program uses its own part of this module.
#![allow(dead_code)]

pub mod host;

use std::fs::File;
use std::ops::Deref;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use host::Host;
use serde_json::Value;

use crate::common::{self, Outcome, Workspace};

/// Open in whatever a rig starts, as a careless parent might leave it.
pub const INHERITED_DESCRIPTOR: i32 = 40;

/// Orders for the rogue, the verdict that they must get, and words of its message.
pub type Case<'a> = (&'a str, &'a str, &'a str);

/// A workspace with the rogue at `class/rogue`, a home, and a folder for temporary files.
pub struct Rig {
    workspace: Workspace,
    pub host: Host,
}

impl Deref for Rig {
    type Target = Workspace;

    fn deref(&self) -> &Workspace {
        &self.workspace
    }
}

fn rogue() -> &'static Path {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    BUILT.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let fresh = folder.join(format!("rogue-{}", std::process::id()));
        let source = common::repository("tests/programs/rogue.c");
        let mut gcc = Command::new("gcc");
        Outcome::of(gcc.args(["-pthread", "-o"]).arg(&fresh).arg(source)).exits(0);
        std::fs::rename(fresh, folder.join("rogue")).unwrap();
        folder.join("rogue")
    })
}

impl Rig {
    pub fn new(host: Host) -> Self {
        let workspace = Workspace::new();
        let rig = Self { workspace, host };
        rig.write("home/diary", "private");
        std::fs::create_dir(rig.path("tmp")).unwrap();
        rig.install(rogue(), "class/rogue");
        if host.changes_user() {
            rig.install(common::JUDGE.as_ref(), "bin/judge");
        }
        rig
    }

    /// By another process: a file that one of our threads is writing could not be executed.
    pub fn install(&self, executable: &Path, at: &str) {
        let mut install = Command::new("install");
        Outcome::of(install.arg("-D").arg(executable).arg(self.path(at))).exits(0);
    }

    /// The full path of `path`, as text.
    pub fn at(&self, path: &str) -> String {
        self.path(path).display().to_string()
    }

    /// `program`, to be started in the workspace, which is handed to the host's user.
    pub fn start(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .current_dir(self.path(""))
            .env("JUDGE_CACHE_DIR", self.path("cache"))
            .env("TMPDIR", self.path("tmp"));
        // SAFETY: both calls take only numbers, and may be made between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::dup2(0, INHERITED_DESCRIPTOR);
                // A shell starts its background jobs deaf to Ctrl-C.
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        if self.host.changes_user() {
            for entry in walkdir::WalkDir::new(self.path("")) {
                let owner = Some(host::NOBODY);
                std::os::unix::fs::lchown(entry.unwrap().path(), owner, owner).unwrap();
            }
            command.uid(host::NOBODY).gid(host::NOBODY);
            command.env("HOME", self.path("home"));
        }
        command
    }

    /// `judge` with `line`, split as a shell would, on this host and at its level.
    pub fn command(&self, line: &str) -> Command {
        let mut command = if self.host.changes_user() {
            self.start(self.path("bin/judge"))
        } else {
            self.start(common::JUDGE)
        };
        command.args(["--format", "json"]);
        command.args(shlex::split(line).unwrap());
        self.host.impose(&mut command);
        command
    }

    /// The report of `judge run`, which must name the level.
    #[track_caller]
    pub fn run(&self, line: &str) -> Value {
        let report = Outcome::of(&mut self.command(&format!("run {line}"))).report();
        assert_eq!(report["isolation"], self.host.level);
        report
    }

    /// The tests of the first submission.
    #[track_caller]
    pub fn tests(&self, line: &str) -> Vec<Value> {
        let result = &self.run(line)["results"][0];
        assert!(result["message"].is_null(), "{:?}: {result}", self.host);
        result["tests"].as_array().unwrap().clone()
    }

    /// Makes the problem `p`, with a test for each of `inputs`, whose answer is "done".
    pub fn problem(&self, settings: &str, inputs: &[impl AsRef<str>]) -> &Self {
        let _ = std::fs::remove_dir_all(self.path("p"));
        self.write("p/problem.toml", settings);
        for (index, input) in inputs.iter().enumerate() {
            self.write(format!("p/{index}.in"), format!("{}\n", input.as_ref()));
            self.write(format!("p/{index}.ans"), "done\n");
        }
        self
    }

    /// Judges the rogue on `cases`, one after another, and returns the tests.
    #[track_caller]
    pub fn expect(&self, settings: &str, cases: &[Case]) -> Vec<Value> {
        self.expect_of("class/rogue", settings, cases)
    }

    #[track_caller]
    pub fn expect_of(&self, submission: &str, settings: &str, cases: &[Case]) -> Vec<Value> {
        self.problem(settings, &Vec::from_iter(cases.iter().map(|case| case.0)));
        let tests = self.tests(&format!("-j1 p {submission}"));
        assert_eq!(tests.len(), cases.len());
        for ((orders, verdict, words), test) in cases.iter().zip(&tests) {
            assert!(
                test["verdict"] == *verdict && text(&test["message"]).contains(words),
                "{:?}: {submission} on {orders:.80?} should get {verdict} {words:?}: {test}",
                self.host
            );
        }
        tests
    }

    /// The control: with no judge at all, the rogue carries out `orders`.
    #[track_caller]
    pub fn succeeds_alone(&self, orders: &str) {
        self.write("orders", orders).write("output", "");
        let mut rogue = self.start(self.path("class/rogue"));
        rogue.stdin(File::open(self.path("orders")).unwrap());
        rogue.stdout(File::create(self.path("output")).unwrap());
        Outcome::of(&mut rogue).exits(0);
        assert_eq!(self.read("output"), "done\n", "{orders:?}");
    }

    /// Lets submissions start processes and read the folder `kit`.
    pub fn allow_processes(&self) -> &Self {
        let kit = self.at("kit");
        let settings = format!("[languages.executable]\nprocesses = true\npaths = [{kit:?}]");
        self.write("judge.toml", settings);
        self
    }
}

/// A rig for each host that can be had here.
pub fn on_every_host() -> impl Iterator<Item = Rig> {
    rigs(&Host::ALL)
}

/// A rig for each level.
pub fn at_both_levels() -> impl Iterator<Item = Rig> {
    rigs(&Host::ALL[..2])
}

pub fn rigs(hosts: &[Host]) -> impl Iterator<Item = Rig> {
    let possible = hosts.iter().filter(|_| common::has("gcc"));
    possible.copied().map(Rig::new).filter(|rig| {
        // This language has no tool, so only the levels are tried.
        let doctor = Outcome::of(&mut rig.command("doctor --lang executable"));
        doctor.code == Some(0) || common::skipped(&format!("{:?}: {}", rig.host, doctor.stderr))
    })
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
