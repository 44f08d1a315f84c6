//! Busy loops on one core, and right programs that are hard to judge beside them.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use rustix::process::{self, Signal};
use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};

use crate::common::{Outcome, SUM_C, Workspace};

pub const KINDS: [&str; 4] = ["threaded", "interactive", "compiling", "searching"];

const BURN: &str = "#include <pthread.h>\n#include <stdio.h>\n#include <time.h>\n\
    static double now(int clock) { struct timespec t; clock_gettime(clock, &t); return t.tv_sec + t.tv_nsec / 1e9; }\n\
    static void *burn(void *unused) { double start = now(CLOCK_THREAD_CPUTIME_ID); while (now(CLOCK_THREAD_CPUTIME_ID) < start + 0.04); return unused; }\n";

/// The problem `p` and the source `a.c`, which passes with time to spare on a quiet host.
pub fn right_program(kind: &str) -> Workspace {
    let workspace = Workspace::new();
    let mut settings = "time_limit = '250ms'\n".to_owned();
    let source = match kind {
        "threaded" => format!(
            "{BURN}int main(void) {{ pthread_t thread; for (int i = 0; i < 5; i++) {{ pthread_create(&thread, 0, burn, 0); pthread_join(thread, 0); }} puts(\"3\"); }}"
        ),
        "interactive" => {
            settings += "interactor = { program = 'talk.c', protocol = 'kattis' }";
            workspace.write("p/talk.c", format!("{BURN}int main(void) {{ int n; for (int i = 0; i < 6; i++) {{ if (scanf(\"%d\", &n) != 1) return 43; burn(0); puts(\"1\"); fflush(stdout); }} return 42; }}"));
            "#include <stdio.h>\nint main(void) { int n; for (int i = 0; i < 6; i++) { puts(\"1\"); fflush(stdout); if (scanf(\"%d\", &n) != 1) return 1; } }".to_owned()
        }
        "compiling" => {
            // Its children take their turns, and each ends before the next begins.
            let script = "for part in 1 2 3 4 5 6; do gcc -O2 -o program \"$0\" || exit; done";
            workspace.write("judge.toml", format!("[compile]\ntime_limit = '600ms'\n[languages.c]\ncompile = ['sh', '-c', '{script}', '{{main}}']\ntool = ['gcc']"));
            SUM_C.to_owned()
        }
        _ => format!(
            "{BURN}int main(void) {{ double end = now(CLOCK_MONOTONIC) + 0.2; int steps = 0; for (; steps < 3 && now(CLOCK_MONOTONIC) < end; steps++) burn(0); printf(\"%d\\n\", steps); }}"
        ),
    };
    workspace
        .write("p/problem.toml", settings)
        .write("p/1.in", "1 2\n")
        .write("p/1.ans", "3\n")
        .write("a.c", source);
    workspace
}

/// The loops end with this, or with the thread that started them.
pub struct Crowd {
    core: CpuSet,
    loops: Vec<Child>,
}

impl Crowd {
    pub fn of(count: usize) -> Self {
        let mut crowd = Self {
            core: CpuSet::new(),
            loops: Vec::new(),
        };
        crowd.core.set(sched_getcpu());
        for _ in 0..count {
            let mut command = Command::new("sh");
            command.args(["-c", "ulimit -t 600; while :; do :; done"]);
            // SAFETY: these are system calls, which may be made between fork and exec.
            unsafe {
                command.pre_exec(|| {
                    // The scheduler may share a core among sessions rather than among processes.
                    process::setsid()?;
                    Ok(process::set_parent_process_death_signal(Some(
                        Signal::KILL,
                    ))?)
                })
            };
            let child = crowd.on_its_core(&mut command).spawn().unwrap();
            crowd.loops.push(child);
        }
        crowd
    }

    fn on_its_core<'c>(&self, command: &'c mut Command) -> &'c mut Command {
        let core = self.core;
        // SAFETY: this is one system call, which may be made between fork and exec.
        unsafe { command.pre_exec(move || Ok(sched_setaffinity(None, &core)?)) }
    }

    pub fn judge(&self, workspace: &Workspace, line: &str) -> Outcome {
        let mut command = workspace.command(line.split(' ').chain(["--format", "json", "-j1"]));
        Outcome::of(self.on_its_core(&mut command))
    }
}

impl Drop for Crowd {
    fn drop(&mut self) {
        for child in &mut self.loops {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}
