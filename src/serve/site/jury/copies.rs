//! The report of `judge copies` for a contest, by contestant.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use rusqlite::Connection;

use super::clics::language_of;
use crate::copies::{Author, Keep, LARGEST_FILE, SourceFile, StarterCode, Submission, compare};
use crate::error::{Blame, Error, Result};
use crate::finding::{Finding, Severity};
use crate::language::{Language, Purpose, Syntax, read_files};
use crate::report::CopiesReport;
use crate::serve::desk::Attempt;
use crate::serve::site::lineup::Listed;
use crate::serve::site::snapshot::Snapshot;
use crate::serve::store::entries::Entry;
use crate::serve::store::work;
use crate::statement::attachments_of;
use crate::text::{CleanReader, clean};

/// The sources among a problem's attachments, which everybody was given.
fn starter_of(listed: &Listed, languages: &[Language]) -> StarterCode {
    let mut starter = StarterCode::default();
    for (_, path) in attachments_of(&listed.edition.problem) {
        let mut text = Vec::new();
        if let Some(syntax) = Syntax::of_file(&path, languages)
            && let Ok(file) = std::fs::File::open(&path)
            && CleanReader::new(file)
                .take(LARGEST_FILE.0)
                .read_to_end(&mut text)
                .is_ok()
        {
            starter.add(SourceFile::new(String::new(), &text), syntax);
        }
    }
    starter
}

/// The sources of an upload, and their syntax. There is none if it has no source.
fn sources_of<'s>(
    attempt: &Attempt,
    folder: &str,
    stated: Option<&'s Syntax>,
    languages: &'s [Language],
) -> Result<(Vec<SourceFile>, Option<&'s Syntax>)> {
    let syntax_of = |name: &str| Syntax::of_file(Path::new(name), languages);
    let source =
        |name: &str, content: &[u8]| SourceFile::new(format!("{folder}/{name}"), &clean(content));
    if !attempt.is_zip() {
        let name = &attempt.file_name;
        return Ok((
            vec![source(name, &attempt.content.0)],
            stated.or(syntax_of(name)),
        ));
    }
    let (unpacked, _staging) = attempt.stage()?;
    let mut files = read_files(&unpacked.path, Purpose::Plain)?;
    files.retain(|name, _| syntax_of(name).is_some());
    let syntax = stated.or(files.keys().find_map(|name| syntax_of(name)));
    Ok((
        files
            .iter()
            .map(|(name, content)| source(name, content))
            .collect(),
        syntax,
    ))
}

/// It has all that contestants sent in their time, even what a ruling has since ignored.
pub(super) fn report<'s>(snapshot: &'s Snapshot, store: &Connection) -> Result<CopiesReport<'s>> {
    let mut by_problem: BTreeMap<&str, Vec<&Entry>> = BTreeMap::new();
    for entry in snapshot
        .entries
        .all()
        .filter(|entry| snapshot.is_in_time(entry))
    {
        by_problem.entry(&entry.problem).or_default().push(entry);
    }
    let mut report = CopiesReport {
        comparisons: Vec::new(),
        findings: Vec::new(),
        keep: Keep::Notable,
    };
    for listed in snapshot
        .problems
        .iter()
        .filter(|listed| !listed.record.facts.output_only)
    {
        let languages = &listed.edition.settings.compiler.languages;
        let mut submissions = Vec::new();
        for entry in by_problem.remove(listed.name()).unwrap_or_default() {
            let Some(account) = snapshot.people.accounts.get(&entry.account) else {
                continue;
            };
            let attempt: Attempt =
                work::request_by_number(store, entry.work).or_cannot("read the store")?;
            let folder = format!("submissions/{}", entry.number);
            let stated = language_of(snapshot, &entry.language).map(|language| &language.syntax);
            let reason = match sources_of(&attempt, &folder, stated, languages) {
                Ok((files, Some(syntax))) if !files.is_empty() => {
                    submissions.push(Submission::new(
                        Author::in_class(&account.name),
                        files,
                        syntax,
                    ));
                    continue;
                }
                Ok(_) => "it has no source in a known language".to_owned(),
                Err(error @ Error::Failed(_)) => return Err(error),
                Err(error) => crate::scratch::without_folders(&error.to_string()),
            };
            let message = format!("not compared: {reason}");
            report.findings.push(Finding::new(
                listed.name(),
                Severity::Warning,
                "unread",
                &folder,
                message,
            ));
        }
        let starter = starter_of(listed, languages);
        report
            .comparisons
            .push(compare(listed.name(), submissions, &starter, Keep::Notable).shrunk());
    }
    Ok(report)
}
