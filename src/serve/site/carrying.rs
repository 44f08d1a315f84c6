//! Fills in the outputs that an upload lacks from its author's last one, as CMS does.
//!
//! The whole is stored as the submission, so a rejudging sees the same outputs.

use std::io::Cursor;
use std::path::PathBuf;

use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::history::attempt_of;
use super::lineup::Listed;
use super::visit::Visit;
use crate::base64_text::Base64;
use crate::engine::assign_outputs;
use crate::error::{Blame, Error, Result};
use crate::serve::catalogue::Edition;
use crate::serve::desk::Attempt;
use crate::serve::http::Refusal;
use crate::serve::off_thread;

/// How far to look back past uploads in which no output could be found.
const MOST_TRIED: usize = 20;

/// An upload's file for each test, with the folders that hold them.
struct Outputs {
    files: Vec<Option<PathBuf>>,
    _staging: Vec<TempDir>,
}

async fn outputs_in(attempt: Attempt, listed: &Listed) -> Result<Option<Outputs>> {
    let edition = listed.edition.clone();
    off_thread(move || {
        let (source, _staging) = attempt.stage()?;
        let languages = &edition.settings.compiler.languages;
        let files = assign_outputs(&source.path, &edition.problem.tests, languages);
        Ok(files.ok().map(|files| Outputs { files, _staging }))
    })
    .await
}

/// `attempt` with what it lacks. One whose files cannot be told apart is left to get its verdict.
pub(super) async fn completed(
    attempt: Attempt,
    visit: &Visit,
    listed: &Listed,
) -> Result<Attempt, Refusal> {
    let new = outputs_in(attempt.clone(), listed).await?;
    let Some(new) = new.filter(|new| new.files.contains(&None)) else {
        return Ok(attempt);
    };
    let visit = visit.renewed().await;
    let own = visit.snapshot.entries.of(visit.member()?.number).rev();
    let own = own.filter(|entry| {
        *entry.problem == attempt.problem && visit.snapshot.proceedings.ignoring(entry).is_none()
    });
    let start = visit.snapshot.contest.start();
    // What was handed in before the contest has no part in it.
    let own = own
        .filter(|entry| start.is_none_or(|start| (entry.received < start) == (visit.now < start)));
    for entry in Vec::from_iter(own.take(MOST_TRIED)) {
        if let Some(old) = outputs_in(attempt_of(&visit, entry).await?, listed).await? {
            let edition = listed.edition.clone();
            return Ok(off_thread(move || merged(attempt, &new, &old, &edition)).await?);
        }
    }
    Ok(attempt)
}

fn merged(attempt: Attempt, new: &Outputs, old: &Outputs, edition: &Edition) -> Result<Attempt> {
    const TASK: &str = "join the outputs";
    let pairs = new.files.iter().zip(&old.files);
    if !pairs
        .clone()
        .any(|(new, old)| new.is_none() && old.is_some())
    {
        return Ok(attempt);
    }
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (test, (new, old)) in edition.problem.tests.iter().zip(pairs) {
        if let Some(file) = new.as_ref().or(old.as_ref()) {
            zip.start_file(
                format!("outputs/{}.out", test.name),
                SimpleFileOptions::default(),
            )
            .or_cannot(TASK)?;
            std::fs::File::open(file)
                .and_then(|mut file| std::io::copy(&mut file, &mut zip))
                .or_cannot(TASK)?;
        }
    }
    let whole = Attempt {
        file_name: "outputs.zip".to_owned(),
        content: Base64(zip.finish().or_cannot(TASK)?.into_inner()),
        ..attempt
    };
    whole.check_file(true).map_err(|fault| {
        Error::Invalid(format!("with the outputs of your last upload, {fault}"))
    })?;
    Ok(whole)
}
