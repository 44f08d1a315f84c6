//! The report of `judge copies` for a contest, by contestant.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use rusqlite::Connection;

use super::clics::language_of;
use crate::copies::{
    Author, Keep, LARGEST_FILE, SourceFile, StarterCode, Submission, UNREAD, compare,
};
use crate::error::{Blame, Error, Result};
use crate::finding::{Finding, Severity};
use crate::grade::{Languages, read_upload};
use crate::language::{Language, Syntax};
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

/// The programs of an upload, and what there is to say of its other files.
fn programs_of<'s>(
    attempt: &Attempt,
    folder: &str,
    author: Author,
    languages: Languages<'s>,
) -> Result<(Vec<Submission<'s>>, Vec<Finding>)> {
    if attempt.is_zip() {
        let (unpacked, _staging) = attempt.stage()?;
        return read_upload(&unpacked.path, folder, &author, languages);
    }
    let name = &attempt.file_name;
    let file = SourceFile::new(format!("{folder}/{name}"), &clean(&attempt.content.0));
    let stated = languages.chosen.map(|language| &language.syntax);
    let syntax = stated.or(Syntax::of_file(Path::new(name), languages.known));
    let syntax = syntax.ok_or_else(|| Error::Invalid("it is in no known language".to_owned()))?;
    Ok((
        vec![Submission::new(author, vec![file], syntax)],
        Vec::new(),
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
        let known = &listed.edition.settings.compiler.languages;
        let mut submissions = Vec::new();
        for entry in by_problem.remove(listed.name()).unwrap_or_default() {
            let Some(account) = snapshot.people.accounts.get(&entry.account) else {
                continue;
            };
            let attempt: Attempt =
                work::request_by_number(store, entry.work).or_cannot("read the store")?;
            let folder = format!("submissions/{}", entry.number);
            let languages = Languages {
                known,
                chosen: language_of(snapshot, &entry.language),
            };
            match programs_of(
                &attempt,
                &folder,
                Author::in_class(&account.name),
                languages,
            ) {
                Ok((programs, findings)) => {
                    submissions.extend(programs);
                    report.findings.extend(findings);
                }
                Err(error @ Error::Failed(_)) => return Err(error),
                Err(error) => {
                    let reason = crate::scratch::without_folders(&error.to_string());
                    let message = format!("not compared: {reason}");
                    let unread = Finding::new("", Severity::Warning, UNREAD, &folder, message);
                    report.findings.push(unread);
                }
            }
        }
        let starter = starter_of(listed, known);
        let comparison = compare(listed.name(), submissions, &starter, Keep::Notable).shrunk();
        report.findings.extend(comparison.notes.iter().cloned());
        report.comparisons.push(comparison);
    }
    Ok(report)
}
