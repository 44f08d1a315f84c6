//! Progress on standard error: a bar in a terminal, and a line now and then in a log.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use super::fitted;
use crate::activity;
use crate::engine::Event;
use crate::text::printable_line;

const BEFORE_TESTS: &str = "{spinner} {step}";
const WITH_TESTS: &str = "{spinner} {msg}[{bar:28}] {pos}/{len} tests, {eta} left  {step}";
/// A quick command leaves nothing in a log.
const FIRST_LOG_LINE: Duration = Duration::from_secs(10);
const BETWEEN_LOG_LINES: Duration = Duration::from_secs(30);

pub(crate) struct Progress {
    bar: ProgressBar,
    submissions: AtomicUsize,
    finished: AtomicUsize,
    /// The log's lines end when this is dropped.
    _log: Option<mpsc::Sender<()>>,
}

impl Progress {
    pub fn new() -> Self {
        let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            set_template(&bar, BEFORE_TESTS);
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self {
            _log: (!io::stderr().is_terminal()).then(|| log_now_and_then(bar.clone())),
            bar,
            submissions: AtomicUsize::new(0),
            finished: AtomicUsize::new(0),
        }
    }

    pub fn hear(&self, event: &Event) {
        match *event {
            Event::Advanced(tests) => return self.bar.inc(tests as u64),
            Event::Building(problem, tests) => {
                self.bar
                    .set_message(format!("building {} ", printable_line(problem)));
                return self.lengthen(tests);
            }
            Event::Planned { submissions, tests } => {
                self.bar.set_message("");
                self.submissions.fetch_add(submissions, Ordering::Relaxed);
                self.lengthen(tests);
            }
            Event::Finished(..) => drop(self.finished.fetch_add(1, Ordering::Relaxed)),
        }
        let (finished, submissions) = (
            self.finished.load(Ordering::Relaxed),
            self.submissions.load(Ordering::Relaxed),
        );
        if submissions > 1 {
            self.bar
                .set_message(format!("{finished}/{submissions} submissions "));
        }
    }

    fn lengthen(&self, tests: usize) {
        if self.bar.length().is_none() && !self.bar.is_hidden() {
            set_template(&self.bar, WITH_TESTS);
        }
        self.bar
            .update(|bar| bar.set_len(bar.len().unwrap_or(0) + tests as u64));
    }

    /// Takes the bar away while `print` writes.
    pub fn aside<R>(&self, print: impl FnOnce() -> R) -> R {
        self.bar.suspend(print)
    }
}

fn current_step() -> Option<String> {
    activity::oldest().map(|step| printable_line(&*step))
}

fn set_template(bar: &ProgressBar, template: &str) {
    let step = |_: &ProgressState, line: &mut dyn fmt::Write| {
        let _ = line.write_str(&current_step().unwrap_or_default());
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.with_key("step", step).progress_chars("=> "));
    }
}

fn log_now_and_then(bar: ProgressBar) -> mpsc::Sender<()> {
    let (sender, ending) = mpsc::channel();
    let log = move || {
        let mut pause = FIRST_LOG_LINE;
        while ending.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            let line = fitted(&log_line(&bar, current_step()), None).into_bytes();
            let _ = io::stderr().write_all(&line);
            pause = BETWEEN_LOG_LINES;
        }
    };
    // The work goes on without its log.
    let _ = std::thread::Builder::new().spawn(log);
    sender
}

fn log_line(bar: &ProgressBar, step: Option<String>) -> String {
    let stage = Some(bar.message().trim_end().to_owned()).filter(|stage| !stage.is_empty());
    let tests = bar
        .length()
        .map(|all| format!("{}/{all} tests", bar.position()));
    let elapsed = Some(format!("{} s", bar.elapsed().as_secs()));
    let parts = Vec::from_iter([elapsed, stage, tests, step].into_iter().flatten());
    format!("progress: {}\n", parts.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_line_says_how_far_the_work_is_and_what_it_waits_for() {
        let progress = Progress::new();
        progress.hear(&Event::Building("fish", 80));
        progress.hear(&Event::Advanced(12));
        let line = log_line(&progress.bar, Some("compiling gen.cpp".to_owned()));
        assert!(line.starts_with("progress: "), "{line}");
        assert!(
            line.ends_with(" s, building fish, 12/80 tests, compiling gen.cpp\n"),
            "{line}"
        );
    }
}
