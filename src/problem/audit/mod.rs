//! Accounts for every file of a loaded problem, whatever its format.
//!
//! A loader says only what it uses. The audit lists the whole folder and takes away what the model
//! refers to; each file that is left is passed over by a rule in [`leftovers`] or is reported. So
//! a naming scheme that no loader knows costs a finding, never a silent change of marks.

mod contents;
mod inventory;
mod leftovers;
mod scoring;

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Problem;
use super::containment::Bounds;
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::kinds::is_server_secret;
use crate::text::{counted, some_of};
use crate::{alias, paths};

/// The check that the findings of a load belong to.
const CHECK: &str = "tests";
/// The check that a slip in an expectation belongs to.
pub(crate) const EXPECTATIONS: &str = "expectations";

const LEADS_TO_A_SECRET: &str = "it leads to a server's own data, which no problem may use";

/// The warnings about unused files, as [`Problem::clues`], for a problem whose groups do not load.
pub(super) fn clues_about_files(mut problem: Problem) -> String {
    let unused = inventory::take(&problem).unwrap_or_default().unused;
    problem.findings = leftovers::report(&problem, &unused);
    problem.clues()
}

fn leads_to_a_secret(path: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|real| is_server_secret(&real))
}

/// Adds to the problem's findings, notes where its links lead, and settles which files are its statement.
pub(super) fn audit(problem: &mut Problem, bounds: &Bounds) -> Result<()> {
    let inventory::Inventory { unused, links } = inventory::take(problem)?;
    let own = paths::real([&problem.folder, &problem.test_folder]);
    problem.linked = paths::real(&links);
    problem
        .linked
        .retain(|real| bounds.hold(real) && own.iter().all(|folder| !real.starts_with(folder)));
    problem.settle_presentation();
    let is_shown = |path: &PathBuf| {
        problem
            .presentation
            .files
            .iter()
            .any(|file| file.path == *path)
    };
    let left_over = Vec::from_iter(unused.iter().filter(|path| !is_shown(path)).cloned());
    let findings = [
        contents::inspect(problem)?,
        leftovers::report(problem, &left_over),
        scoring::inspect(problem),
    ];
    problem.findings.extend(findings.into_iter().flatten());
    for link in links.iter().filter(|link| leads_to_a_secret(link)) {
        problem.warn(link, format!("not followed: {LEADS_TO_A_SECRET}"));
    }
    problem.unused = unused;
    Ok(())
}

impl Problem {
    /// Fails if judging could read a server's database or token, through a link or by its path.
    pub(crate) fn refuse_server_secrets(&self) -> Result<()> {
        let walks = self
            .judged_files()
            .map(|path| WalkDir::new(path).follow_links(true));
        let mut entries = walks.flatten().flatten();
        match entries.find(|entry| leads_to_a_secret(entry.path())) {
            Some(entry) => Err(Error::in_file(entry.path(), LEADS_TO_A_SECRET)),
            None => Ok(()),
        }
    }

    /// A finding about one of its files.
    pub(crate) fn finding(
        &self,
        severity: Severity,
        file: &Path,
        message: impl Into<String>,
    ) -> Finding {
        Finding::new(&self.name, severity, CHECK, &self.shown(file), message).in_file(Some(file))
    }

    /// A finding about the first of `files`, which names the others too.
    pub(in crate::problem) fn finding_of_all(
        &self,
        severity: Severity,
        files: &[impl AsRef<Path>],
        message: &str,
    ) -> Option<Finding> {
        let (first, others) = files.split_first()?;
        let names = some_of(others.iter().map(|file| self.shown(file.as_ref())));
        let message = match others.len() {
            0 => message.to_owned(),
            _ => format!(
                "{message} (likewise {names}; {} in all)",
                counted(files.len(), "file")
            ),
        };
        Some(self.finding(severity, first.as_ref(), message))
    }

    /// The findings, each on a line, to follow an error that they may explain.
    pub(super) fn clues(&self) -> String {
        let line = |found: &Finding| format!("\n  {}: {}", found.subject, found.message);
        self.findings.iter().map(line).collect()
    }

    pub(crate) fn warn(&mut self, file: &Path, message: impl Into<String>) {
        self.findings
            .push(self.finding(Severity::Warning, file, message));
    }

    /// Adds a finding that each test may raise anew, unless it is there already.
    pub(super) fn report_once(&mut self, severity: Severity, file: &Path, message: &str) {
        let finding = self.finding(severity, file, message);
        if !self.findings.contains(&finding) {
            self.findings.push(finding);
        }
    }

    /// What is expected of a jury's solution, unless there is a slip in it. That must not keep the
    /// problem from being judged, so it is a warning, and an error only to `verify`.
    pub(super) fn excuse<T>(&mut self, expectation: Result<T>) -> Option<T> {
        let warn = |slip: Error| {
            let message = format!("an expectation is passed over: {slip}");
            let warning = Finding::new(&self.name, Severity::Warning, EXPECTATIONS, "", message);
            self.findings.push(warning);
        };
        expectation.map_err(warn).ok()
    }

    /// `file` by its place in the problem or among its tests.
    fn shown(&self, file: &Path) -> String {
        let mut homes = [&self.folder, &self.test_folder]
            .into_iter()
            .chain(&self.unpacked_tests);
        let file = alias::shown(file);
        let inside = homes.find_map(|home| file.strip_prefix(alias::shown(home)).ok());
        inside.unwrap_or(&file).display().to_string()
    }
}
