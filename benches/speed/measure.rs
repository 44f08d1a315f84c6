//! Timing commands.

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::common::Workspace;

pub const SUM_CPP: &str = "#include <cstdio>\nint main() { int a, b; if (std::scanf(\"%d %d\", &a, &b) == 2) std::printf(\"%d\\n\", a + b); }\n";

/// Runs a command that must succeed, with its output discarded, and returns the seconds.
pub fn seconds(command: &mut Command) -> f64 {
    let started = Instant::now();
    let status = command.stdout(Stdio::null()).status().unwrap();
    assert!(status.success(), "{command:?}: {status}");
    started.elapsed().as_secs_f64()
}

/// The median of each of several measurements, which take turns so that drift hits all alike.
pub fn medians<const N: usize>(
    rounds: usize,
    mut measurements: [&mut dyn FnMut() -> f64; N],
) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        measurements
            .iter_mut()
            .zip(&mut samples)
            .for_each(|(measure, samples)| samples.push(measure()));
    }
    samples.map(|mut samples| {
        samples.sort_by(f64::total_cmp);
        samples[samples.len() / 2]
    })
}

/// Runs a command, and returns the seconds and the peak resident MiB of its own process.
pub fn seconds_and_memory(command: &mut Command) -> (f64, f64) {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let mut peak_kib: f64 = 0.0;
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            assert!(status.success(), "{command:?}: {status}");
            return (started.elapsed().as_secs_f64(), peak_kib / 1024.0);
        }
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        });
        peak_kib = peak_kib.max(peak.unwrap_or(0.0));
        std::thread::sleep(std::time::Duration::from_millis(3));
    }
}

impl Workspace {
    /// Writes tests that ask for the sum of two numbers.
    pub fn tiny_tests(&self, folder: &str, answer_ending: &str, count: usize) {
        for number in 0..count {
            self.write(format!("{folder}/{number}.in"), format!("{number} 1\n"));
            self.write(
                format!("{folder}/{number}.{answer_ending}"),
                format!("{}\n", number + 1),
            );
        }
    }

    /// Any program, to be started in this folder. `line` is split at spaces.
    pub fn tool(&self, program: impl AsRef<std::ffi::OsStr>, line: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(line.split_whitespace())
            .current_dir(self.path(""))
            .stdin(Stdio::null());
        command
    }

    /// The seconds that `judge` takes, always in the `namespaces` sandbox.
    pub fn time(&self, line: &str) -> f64 {
        seconds(
            self.command(line.split(' '))
                .args(["--isolation", "namespaces"]),
        )
    }
}
