//! What the judge does when the host lacks something, fails, or ends it.

mod common;
mod rig;

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use common::{Outcome, SUM_C, column, has, skipped};
use rig::host::{Host, Obstacle};
use rig::{Rig, at_both_levels, on_every_host, rigs, text};
use rustix::process::{self, Pid, Signal};

#[test]
fn the_strongest_level_is_chosen_unasked() {
    for rig in rigs(&Host::ALL[..1]) {
        let report = rig
            .problem("", &[""])
            .json("run p class/rogue")
            .exits(0)
            .report();
        assert_eq!(report["isolation"], "namespaces");
        rig.judge("run p class/rogue").exits(0).says("namespaces");
    }
}

#[test]
fn the_doctor_says_why_a_level_is_missing_and_how_to_get_it() {
    for rig in rigs(&[Host::new("landlock", Obstacle::NoUserNamespaces)]) {
        let doctor = Outcome::of(&mut rig.command("doctor --lang c")).exits(0);
        let report = doctor
            .says("cannot create a user namespace")
            .says("sysctl")
            .report();
        assert_eq!(report["isolation"], "landlock");
        assert_eq!(column(&report["levels"], "status"), "unavailable ok");
        assert_eq!(column(&report["languages"], "status"), "ok");
    }
}

#[test]
fn a_level_that_was_asked_for_is_not_replaced() {
    for rig in rigs(&[Host::new("landlock", Obstacle::NoUserNamespaces)]) {
        let mut judge = rig
            .problem("", &[""])
            .command("run p class/rogue --isolation namespaces");
        Outcome::of(&mut judge)
            .exits(3)
            .says("cannot create a user namespace");
    }
}

#[test]
fn the_doctor_says_when_the_seccomp_listener_is_taken() {
    for rig in rigs(&[Host::new("landlock", Obstacle::ListenerTaken)]) {
        let doctor = Outcome::of(&mut rig.command("doctor --lang c")).exits(0);
        doctor.says("holds the seccomp listener");
    }
}

#[test]
fn without_a_sandbox_nothing_runs_unless_none_is_named() {
    for mut rig in rigs(&[Host::new("none", Obstacle::NoSandbox)]) {
        let (unconfined, orders) = (rig.host, format!("create {}", rig.at("mark")));
        rig.host.level = "any";
        rig.problem("", &[&orders]);
        for line in ["run p class/rogue", "doctor"] {
            Outcome::of(&mut rig.command(line))
                .exits(3)
                .says("cannot create a user namespace")
                .says("Landlock is not enabled")
                .says("--isolation none");
        }
        assert!(!rig.path("mark").exists());
        rig.host = unconfined;
        rig.expect("", &[(&orders, "AC", "")]);
        assert!(rig.path("mark").exists());
    }
}

#[test]
fn the_default_is_no_more_workers_than_the_cores_that_may_be_used() {
    for rig in at_both_levels().take(1) {
        let mut one = rustix::thread::CpuSet::new();
        one.set(rustix::thread::sched_getcpu());
        let mut doctor = rig.command("doctor --lang executable");
        // SAFETY: this is one system call, which may be made between fork and exec.
        unsafe { doctor.pre_exec(move || Ok(rustix::thread::sched_setaffinity(None, &one)?)) };
        assert_eq!(Outcome::of(&mut doctor).report()["workers"], 1);
    }
}

/// `judge run`, with its temporary folder on a disk of `size` that only it can see.
fn on_a_small_disk(rig: &Rig, size: &str, line: &str) -> Option<Outcome> {
    let inside = |command: &Command| {
        let script = format!("mount -t tmpfs -o size={size} tmpfs \"$TMPDIR\" && exec \"$@\"");
        let mut unshare = rig.start("unshare");
        unshare.args(["--map-root-user", "--mount", "sh", "-c", &script, "sh"]);
        Outcome::of(unshare.arg(command.get_program()).args(command.get_args()))
    };
    let can_mount = has("unshare")
        && (inside(&Command::new("true")).code == Some(0) || skipped("no private mounts"));
    can_mount.then(|| inside(&rig.command(&format!("run --no-cache {line}"))))
}

#[test]
fn a_disk_too_full_for_the_program_is_a_judge_error() {
    for rig in at_both_levels() {
        rig.problem("", &["1 2"])
            .write("p/0.ans", "3")
            .write("sum.c", SUM_C);
        for (size, code, verdict) in [("4k", 3, "JE"), ("64m", 0, "AC")] {
            if let Some(outcome) = on_a_small_disk(&rig, size, "p sum.c") {
                assert_eq!(outcome.exits(code).verdicts(), verdict);
            }
        }
    }
}

#[test]
fn a_disk_that_fills_during_a_run_is_not_the_programs_fault() {
    for rig in at_both_levels() {
        // In a mount namespace the scratch folder is not on that disk.
        let verdict = if rig.host.level == "landlock" {
            "JE"
        } else {
            "AC"
        };
        rig.problem("", &["files 8"]);
        if let Some(outcome) = on_a_small_disk(&rig, "2m", "p class/rogue") {
            assert_eq!(outcome.verdicts(), verdict);
        }
    }
}

#[test]
fn a_missing_temporary_folder_is_a_judge_error() {
    for rig in at_both_levels() {
        let mut judge = rig.problem("", &[""]).command("run p class/rogue");
        Outcome::of(judge.env("TMPDIR", rig.path("absent")))
            .exits(3)
            .says("TMPDIR");
    }
}

fn about(process: Pid, file: &str) -> String {
    fs::read_to_string(format!("/proc/{}/{file}", process.as_raw_pid())).unwrap_or_default()
}

fn descendants(process: Pid) -> Vec<Pid> {
    let threads = fs::read_dir(format!("/proc/{}/task", process.as_raw_pid()));
    let lists = threads.into_iter().flatten().flatten();
    let lists = lists.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let lists = lists.collect::<String>();
    let children = lists
        .split_whitespace()
        .filter_map(|id| Pid::from_raw(id.parse().ok()?));
    children
        .flat_map(|child| [vec![child], descendants(child)].concat())
        .collect()
}

/// Gives up well before the rogue's alarm would end it anyway.
#[track_caller]
fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(20);
    loop {
        match look() {
            Some(found) => return found,
            None => assert!(Instant::now() < deadline, "never: {what}"),
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Starts a judge in a process group of its own, and waits until `count` processes are waiting.
fn judge_at_work(rig: &Rig, orders: &str, count: usize) -> (std::process::Child, Vec<Pid>) {
    rig.problem(
        "time_limit = 60",
        &[format!("create note\nname waiting\n{orders}")],
    );
    let mut command = rig.command("run p class/rogue");
    let judge = command
        .process_group(0)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let waiting = eventually("the program starts", || {
        let mut found = descendants(Pid::from_child(&judge));
        found.retain(|&process| about(process, "comm") == "waiting\n");
        (found.len() == count).then_some(found)
    });
    (judge, waiting)
}

#[test]
fn neither_ctrl_c_nor_kill_9_leaves_a_process_or_a_folder() {
    for rig in on_every_host() {
        for (orders, count) in [("deadlock", 1), ("children 3 deadlock", 4)] {
            for signal in [Signal::INT, Signal::KILL] {
                let (mut judge, _) = judge_at_work(&rig, orders, count);
                let family = descendants(Pid::from_child(&judge));
                let folders = || rig.path("tmp").read_dir().unwrap().count();
                assert_eq!(folders(), 1);
                process::kill_process_group(Pid::from_child(&judge), signal).unwrap();
                assert!(!judge.wait().unwrap().success());
                // A zombie has no command line.
                let has_ended = |&process: &Pid| about(process, "cmdline").is_empty();
                eventually("all processes end", || {
                    family.iter().all(has_ended).then_some(())
                });
                assert_eq!(folders(), 0, "{:?}, {signal:?}", rig.host);
            }
            rig.allow_processes();
        }
    }
}

#[test]
fn a_program_killed_from_outside_is_a_judge_error() {
    for rig in on_every_host() {
        let (judge, waiting) = judge_at_work(&rig, "deadlock", 1);
        process::kill_process(waiting[0], Signal::KILL).unwrap();
        let output = judge.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(3));
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let test = &report["results"][0]["tests"][0];
        assert!(
            test["verdict"] == "JE" && text(&test["message"]).contains("outside"),
            "{test}"
        );
    }
}
