//! What the jury takes away: the reports of `grade` and `copies`, the sources, and an event feed.
//!
//! An export may be larger than the server's memory. So it is written to a file, one submission at
//! a time and off the network threads, and only one is made at once.

use std::fs::File;
use std::io::{BufWriter, Seek};

use axum::body::Body;
use axum::extract::Path;
use rusqlite::Connection;
use tokio::sync::Mutex;

use super::clics::Clics;
use super::rejudge::DECIDING;
use super::{copies, package};
use crate::error::{Blame, Error, Result};
use crate::finding::{Finding, Severity};
use crate::report::{Command, Format, Report, Results};
use crate::sandbox::Isolation;
use crate::scratch;
use crate::serve::desk::Attempt;
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::site::files;
use crate::serve::site::page::Reply;
use crate::serve::site::routes::WithFile;
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::tracker::Change;
use crate::serve::site::visit::Visit;
use crate::serve::store::entries::Entry;
use crate::serve::store::{contests, work};
use crate::text::counted;
use crate::verdict::{SubmissionResult, Verdict};

static EXPORTING: Mutex<()> = Mutex::const_new(());

#[derive(Clone, Copy)]
enum Export {
    Report(Format),
    Copies(Format),
    Sources,
    Feed,
}

impl Export {
    fn named(file: &str) -> Result<Self, Refusal> {
        match file.split_once('.') {
            Some(("event-feed", "ndjson")) => Ok(Self::Feed),
            Some(("sources", "zip")) => Ok(Self::Sources),
            Some(("copies", "html")) => Ok(Self::Copies(Format::Html)),
            Some(("copies", "json")) => Ok(Self::Copies(Format::Json)),
            Some(("report", ending)) => {
                Format::of_ending(ending).map(Self::Report).ok_or_else(|| {
                    Error::Invalid("reports come as json, csv, xlsx, md, html and xml".to_owned())
                        .into()
                })
            }
            _ => Err(Refusal::not_found("there is no such export")),
        }
    }

    fn make(self, visit: &Visit, store: &Connection) -> Result<File> {
        const TASK: &str = "write the export";
        let mut out = BufWriter::new(tempfile::tempfile_in(scratch::root()?).or_cannot(TASK)?);
        match self {
            Self::Report(format) => report(visit, store, format)?.write(format, &mut out)?,
            Self::Copies(format) => {
                copies::report(&visit.snapshot, store)?.write(format, &mut out)?
            }
            Self::Sources => package::write(visit, store, &mut out)?,
            Self::Feed => Clics::new(visit).write_feed(&mut out).or_cannot(TASK)?,
        }
        let mut file = out.into_inner().or_cannot(TASK)?;
        file.rewind().or_cannot(TASK).map(|()| file)
    }
}

pub(crate) async fn download(visit: Visit, Path(WithFile { file }): Path<WithFile>) -> Reply {
    Ok(files::download(&file, content_of(visit, &file).await?))
}

/// The page of `copies.html`, shown in place of being saved.
pub(crate) async fn show_copies(visit: Visit) -> Reply {
    Ok(files::report_page(content_of(visit, "copies.html").await?))
}

async fn content_of(visit: Visit, file: &str) -> Result<Body, Refusal> {
    let export = Export::named(file)?;
    let _only_one = EXPORTING.lock().await;
    let deciding = DECIDING.lock().await;
    visit.note_export(file).await;
    visit.site.tracker.take_in(Change::Entries).await;
    let visit = visit.renewed().await;
    let make = move || {
        visit.site.desk.store.read_here(|store| {
            // The first read fixes what all later ones see.
            contests::read(store, visit.snapshot.number)?;
            drop(deciding);
            Ok(export.make(&visit, store))
        })?
    };
    Ok(files::streamed(off_thread(make).await?))
}

/// The results of some entries, each read from the store when it is needed.
struct Stored<'a> {
    store: &'a Connection,
    snapshot: &'a Snapshot,
    entries: Vec<&'a Entry>,
    has_sources: bool,
}

impl Results for Stored<'_> {
    fn count(&self) -> usize {
        self.entries.len()
    }

    fn each(&self, mut visit: impl FnMut(&SubmissionResult) -> Result<()>) -> Result<()> {
        const TASK: &str = "read the store";
        self.entries.iter().try_for_each(|entry| {
            let attempt: Attempt =
                work::request_by_number(self.store, entry.work).or_cannot(TASK)?;
            let staged = self.has_sources.then(|| attempt.stage()).transpose()?;
            let account = self.snapshot.people.accounts.get(&entry.account);
            visit(&SubmissionResult {
                contestant: account.map(|account| account.name.clone()),
                submission: format!("submissions/{}/{}", entry.number, attempt.file_name),
                source: staged.as_ref().map(|(source, _)| source.path.clone()),
                ..work::result_by_number(self.store, entry.work).or_cannot(TASK)?
            })
        })
    }
}

fn weakest_isolation(store: &Connection, entries: &[&Entry]) -> Result<Option<Isolation>> {
    let mut weakest = None;
    for entry in entries {
        let level: Option<Isolation> =
            work::isolation_by_number(store, entry.work).or_cannot("read the store")?;
        weakest = weakest
            .into_iter()
            .chain(level)
            .max_by_key(|&level| level as u8);
    }
    Ok(weakest)
}

/// A note for each ruling, and for whoever is unranked or has late work.
pub(super) fn rulings_of(snapshot: &Snapshot) -> Vec<Finding> {
    let note = |contestant: Option<&String>, words| Finding {
        contestant: contestant.cloned(),
        ..Finding::new(
            "",
            Severity::Note,
            "rulings",
            contestant.map_or("", |name| name),
            words,
        )
    };
    let general = snapshot
        .proceedings
        .rulings
        .iter()
        .filter(|ruling| ruling.account.is_none());
    let mut notes = Vec::from_iter(general.map(|ruling| note(None, snapshot.in_words(ruling))));
    for account in snapshot.contestants() {
        let own = account
            .is_unranked
            .then(|| "Unranked".to_owned())
            .into_iter()
            .chain(snapshot.notes_on(account));
        notes.extend(own.map(|words| note(Some(&account.name), words)));
    }
    notes
}

fn report<'a>(
    visit: &'a Visit,
    store: &'a Connection,
    format: Format,
) -> Result<Report<Stored<'a>>> {
    let snapshot = &*visit.snapshot;
    let counting = snapshot
        .entries
        .all()
        .filter(|entry| snapshot.counts(entry));
    let (mut entries, pending): (Vec<&Entry>, Vec<&Entry>) =
        counting.partition(|entry| entry.scored.is_some());
    let isolation =
        weakest_isolation(store, &entries)?.unwrap_or(visit.site.desk.backend.engine.isolation());
    // A spreadsheet has the ranking, and of the results only a note on each judge error.
    if matches!(format, Format::Csv | Format::Workbook) {
        entries.retain(|entry| entry.verdict() == Some(Verdict::JudgeError));
    }
    let results = Stored {
        store,
        snapshot,
        entries,
        has_sources: format == Format::Html,
    };
    let mut report = Report::new(Command::Grade, isolation, results);
    report.scoreboard = Some(snapshot.final_ranking());
    let left_out = (!pending.is_empty()).then(|| {
        format!(
            "it leaves out {}, not judged yet",
            counted(pending.len(), "submission")
        )
    });
    let doubts = left_out.iter().chain(snapshot.faults());
    report
        .findings
        .extend(doubts.map(|doubt| Finding::new("", Severity::Warning, "contest", "", doubt)));
    report.findings.extend(rulings_of(snapshot));
    Ok(report)
}
