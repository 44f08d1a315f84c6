//! Shows results. Each format only reads the one [`Report`], or else a [`CopiesReport`].

mod baseline;
mod copies;
mod fitting;
mod github;
pub(crate) mod gradescope;
mod html;
mod junit;
mod markdown;
mod model;
mod progress;
mod spreadsheet;
mod style;
mod table;
pub(crate) mod terminal;
mod workbook;

use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

pub(crate) use baseline::Baseline;
pub(crate) use copies::CopiesReport;
pub(crate) use fitting::{command_line, disarmed_json, fitted, width_of};
pub(crate) use github::annotations;
pub(crate) use html::{Handout, THEME};
pub(crate) use model::*;
pub(crate) use progress::Progress;
pub(crate) use style::{Table, paint};
pub(crate) use table::Cell;

use crate::error::{Blame, Result};
use crate::{atomic, paths};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Json,
    JUnit,
    Csv,
    Workbook,
    Markdown,
    Html,
}

const ENDINGS: [(&str, Format); 6] = [
    ("json", Format::Json),
    ("xml", Format::JUnit),
    ("csv", Format::Csv),
    ("xlsx", Format::Workbook),
    ("md", Format::Markdown),
    ("html", Format::Html),
];

impl Format {
    pub fn of_ending(ending: &str) -> Option<Self> {
        let known = ENDINGS.iter().find(|known| known.0 == ending);
        known.map(|known| known.1)
    }
}

/// As a workbook if that is the `format`, and else as CSV.
pub(crate) fn spreadsheet_of(rows: Vec<Vec<Cell>>, format: Format) -> Result<Vec<u8>> {
    match format {
        Format::Workbook => workbook::render(rows),
        _ => spreadsheet::render(rows),
    }
}

/// Room for what must be written before it is known where it goes. Much of it goes to the disk.
fn spool() -> tempfile::SpooledTempFile {
    tempfile::spooled_tempfile(4 << 20)
}

impl<R: Results> Report<R> {
    /// It holds one result at a time, unless it is a spreadsheet with a row for each test.
    pub fn write(&self, format: Format, out: &mut impl Write) -> Result<()> {
        const TASK: &str = "write the report";
        match format {
            Format::Json => {
                serde_json::to_writer_pretty(&mut *out, self).or_cannot(TASK)?;
                writeln!(out).or_cannot(TASK)
            }
            Format::JUnit => junit::write(self, out),
            Format::Csv | Format::Workbook => out
                .write_all(&spreadsheet_of(table::rows(self)?, format)?)
                .or_cannot(TASK),
            Format::Markdown => markdown::write(self, out),
            Format::Html => html::write(self, None, out),
        }
    }

    pub fn render(&self, format: Format) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        self.write(format, &mut content).map(|()| content)
    }
}

/// `path`, if a file can be written there. It is better to know before the work than after.
pub(crate) fn writable(path: PathBuf) -> Result<PathBuf, String> {
    let existing = path
        .ancestors()
        .skip(1)
        .find(|folder| folder.exists())
        .unwrap_or(Path::new("."));
    if path.is_dir()
        || !existing.is_dir()
        || rustix::fs::access(existing, rustix::fs::Access::WRITE_OK).is_err() && !path.exists()
    {
        return Err("a file cannot be written there".to_owned());
    }
    Ok(path)
}

/// A file to write a report to, whose ending picks the format.
#[derive(Debug, Clone)]
pub(crate) struct ReportFile {
    pub path: PathBuf,
    format: Format,
}

impl ReportFile {
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let ending = paths::ending(&path);
        let Some(format) = Format::of_ending(&ending) else {
            return Err(format!(
                "the ending picks the format: .{}",
                ENDINGS.map(|known| known.0).join(", .")
            ));
        };
        Ok(Self {
            path: writable(path)?,
            format,
        })
    }

    pub fn is_page(&self) -> bool {
        self.format == Format::Html
    }

    pub fn write(&self, report: &Report) -> Result<()> {
        self.save(|format, mut out| report.write(format, &mut out))
    }

    /// The file is replaced only once `write` has given all of it.
    pub fn save(&self, write: impl FnOnce(Format, &mut dyn Write) -> Result<()>) -> Result<()> {
        let mut content = BufWriter::new(spool());
        write(self.format, &mut content)?;
        let saved = || {
            let mut content = content.into_inner()?;
            content.rewind()?;
            atomic::save(&self.path, content)
        };
        saved().or_cannot(format_args!("write {}", self.path.display()))
    }
}
