//! `judge copies`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Status;
use super::args::{Format, Shared};
use super::class_args::ClassArgs;
use super::course::problems_at_hand;
use super::output::{print, stream};
use crate::copies::Keep;
use crate::error::{Blame, Error, Result};
use crate::grade::{Inquiry, Starter};
use crate::report::{CopiesReport, ReportFile};
use crate::settings::Settings;
use crate::{paths, problem};

/// Find the submissions of a class that are more alike than the rest
#[derive(Args)]
#[command(
    after_help = "Examples:\n  judge copies class --report copies.html\n  judge copies moodle.zip --starter handout --earlier 2025.zip --earlier 2026.zip\n  judge copies class --all --format json"
)]
pub(super) struct Copies {
    /// A folder or zip, laid out in any way that grade reads
    folder: PathBuf,
    /// Compare only this problem; repeatable. A lone name that no file has takes every file [default: told from the names]
    #[arg(long, value_name = "NAME")]
    problem: Vec<PathBuf>,
    /// A folder or zip of a past year's work, which is compared with the class only; repeatable
    #[arg(long, value_name = "DIR")]
    earlier: Vec<PathBuf>,
    /// List every pair that shares anything, not only those that stand out
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    reading: ClassArgs,
}

impl Copies {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        shared.report.iter().try_for_each(CopiesReport::check)?;
        let class = self.folder.canonicalize().in_file(&self.folder)?;
        let reports = paths::real(shared.report.iter().map(|file| &file.path));
        if let Some(roster) = self.reading.roster.iter().find(|roster| {
            paths::real([*roster])
                .iter()
                .any(|real| reports.contains(real))
        }) {
            return Err(Error::in_file(
                roster,
                "a report would replace this; give it another name",
            ));
        }
        if let Some(same) = self
            .earlier
            .iter()
            .find(|place| place.canonicalize().is_ok_and(|real| real == class))
        {
            return Err(Error::in_file(
                same,
                "this is the class itself; give --earlier another year's work",
            ));
        }
        let settings = Settings::for_path(&class)?;
        let languages = shared.class_languages(&settings)?;
        let (collection, at_hand) = problems_at_hand(&class)?;
        let named = self
            .reading
            .starter
            .iter()
            .chain(&self.reading.roster)
            .chain(&self.earlier);
        let apart = paths::real(
            named
                .chain(&reports)
                .chain(&collection)
                .chain(&at_hand)
                .chain([&class]),
        );
        let keep = if self.all { Keep::All } else { Keep::Notable };
        let (comparisons, findings) = Inquiry {
            class: &self.folder,
            earlier: &self.earlier,
            stated: &Vec::from_iter(self.problem.iter().map(|given| stated_name(given))),
            at_hand: &Vec::from_iter(at_hand.iter().map(|path| problem::name_of(path))),
            languages,
            roster: self.reading.read_roster()?.as_ref(),
            told: &self.reading.told(),
            starter: &Starter::read(&self.reading.starter, languages)?,
            apart: &apart,
            keep,
        }
        .answer()?;
        let report = CopiesReport {
            comparisons,
            findings,
            keep,
        };
        let written = Vec::from_iter(
            shared
                .report
                .iter()
                .map(|file| file.save(|format, out| report.write(format, out))),
        );
        let shown = match shared.format {
            Format::Text => print(report.text(shared.report.iter().any(ReportFile::is_page))),
            Format::Json => stream(|out| report.write_json(out)),
        };
        shown.and(written.into_iter().collect::<Result<()>>())?;
        Ok(Status::Success)
    }
}

/// `--problem` takes a problem's path, as under `grade`, or a name that need not be any problem's.
fn stated_name(given: &Path) -> String {
    if given.exists() {
        problem::name_of(&given.canonicalize().unwrap_or_else(|_| given.to_owned()))
    } else {
        given.to_string_lossy().into_owned()
    }
}
