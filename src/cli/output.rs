//! Standard output and standard error.

use std::io::{self, Write};

use serde::Serialize;

use super::args::{Format, Shared};
use crate::error::{Blame, Error, Result};
use crate::finding::Severity;
use crate::report::{Report, disarmed_json, fitted, paint, width_of};
use crate::text::printable;

/// A reader that has gone, as `head` does, is no error: the work and the exit code stand.
fn unless_gone(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.or_cannot("write the output"),
    }
}

pub(super) fn write_to(mut stream: impl Write, bytes: &[u8]) -> Result<()> {
    unless_gone(stream.write_all(bytes).and_then(|()| stream.flush()))
}

/// Prints what is too long to hold in memory.
pub(super) fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::with_capacity(64 << 10, io::stdout().lock());
    unless_gone(write(&mut out).and_then(|()| out.flush()))
}

/// Colours are dropped unless standard output is a terminal that wants them.
pub(super) fn print(text: impl AsRef<str>) -> Result<()> {
    write_to(
        anstream::stdout().lock(),
        fitted(text.as_ref(), width_of(io::stdout())).as_bytes(),
    )
}

/// With an escape where GitHub Actions would see a command.
pub(super) fn print_json(json: String) -> Result<()> {
    write_to(io::stdout().lock(), (disarmed_json(json) + "\n").as_bytes())
}

pub(super) fn tell(severity: Severity, message: &str) {
    let line = format!(
        "{}: {}\n",
        paint(severity, severity.label()),
        printable(message)
    );
    let _ = write_to(
        anstream::stderr().lock(),
        fitted(&line, width_of(io::stderr())).as_bytes(),
    );
}

pub(super) fn note(message: &str) {
    tell(Severity::Note, message);
}

pub(super) fn warn(message: &str) {
    tell(Severity::Warning, message);
}

pub(super) fn complain(error: &Error) {
    tell(Severity::of(error), &error.to_string());
}

impl Shared {
    /// Prints `document` or `text`, as `--format` asks.
    pub(super) fn show(
        &self,
        document: &impl Serialize,
        text: impl FnOnce() -> String,
    ) -> Result<()> {
        match self.format {
            Format::Text => print(text()),
            Format::Json => {
                print_json(serde_json::to_string_pretty(document).or_cannot("write JSON")?)
            }
        }
    }

    /// Shows the report and writes its files. One that fails does not cost the others.
    pub(super) fn publish(&self, report: &Report, text: impl FnOnce() -> String) -> Result<()> {
        let written: Vec<Result<()>> = self.report.iter().map(|file| file.write(report)).collect();
        self.show(report, text).and(written.into_iter().collect())
    }
}
