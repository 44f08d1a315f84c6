//! What the jury is told about a statement: what its page lacks, and the cure.

use std::path::Path;

use super::{Statement, Translation};
use crate::finding::{Finding, Severity};
use crate::paths;
use crate::problem::{Choice, Problem};
use crate::text::some_of;

const CHECK: &str = "statement";
const MOST_GAPS_NAMED: usize = 20;

/// What it lacks, if anything.
fn lack(translation: &Translation, problem: &Problem) -> Option<String> {
    let file = &translation.file;
    let pdf = paths::name(&file.with_extension("pdf"));
    let gaps = &translation.document.gaps;
    if gaps.is_empty() {
        let is_blank = !translation.has_text && translation.pdf.is_none();
        return is_blank.then(|| format!("its page has no text; put the built {pdf} beside it"));
    }
    let mut named = Vec::from_iter(gaps.iter().take(MOST_GAPS_NAMED).map(ToString::to_string));
    if gaps.len() > named.len() {
        named.push(format!("and {} more", gaps.len() - named.len()));
    }
    let cure = match &translation.pdf {
        None => format!("put the built {pdf} beside it"),
        Some(_) if problem.finds_its_tests => {
            "the page links to the PDF, and `statement` in problem.toml can name that to be shown"
                .to_owned()
        }
        Some(_) => "the page links to the PDF".to_owned(),
    };
    Some(format!("its page lacks {}; {cure}", named.join(", ")))
}

impl Statement {
    /// A gap is only a note. The package is not at fault, and must go on passing `verify --strict`.
    pub fn findings(&self, problem: &Problem) -> Vec<Finding> {
        let finding = |severity, file: &Path, message: String| Finding {
            check: CHECK.to_owned(),
            ..problem.finding(severity, file, message)
        };
        let how_to_name = match problem.finds_its_tests {
            true => "name the statement with `statement = \"FILE\"` in problem.toml",
            false => {
                "name the statement as the package's format asks, or call it statement.pdf or the like"
            }
        };
        let of_the_choice = match (&problem.presentation.choice, self.translations.first()) {
            (Choice::Undecided(files), _) => {
                let names = some_of(files.iter().map(|file| paths::name(file)));
                let message = format!(
                    "no statement is shown, since nothing says which is the one among {names}; {how_to_name}"
                );
                files[0]
                    .parent()
                    .map(|folder| finding(Severity::Warning, folder, message))
            }
            (Choice::Guessed, Some(first)) => {
                let message = format!(
                    "this is shown as the statement, since its folder has no other document; to settle it, {how_to_name}"
                );
                Some(finding(Severity::Note, &first.file, message))
            }
            _ => None,
        };
        let lacks = self.translations.iter().filter_map(|translation| {
            Some(finding(
                Severity::Note,
                &translation.file,
                lack(translation, problem)?,
            ))
        });
        let unlinked = problem.presentation.embedded.as_ref().and_then(|folder| {
            let names = self.files.withheld_in(folder);
            let message = format!(
                "contestants cannot download {}; link to each from the statement, or put it in attachments/",
                some_of(names.iter().cloned())
            );
            (!names.is_empty()).then(|| finding(Severity::Note, folder, message))
        });
        of_the_choice
            .into_iter()
            .chain(lacks)
            .chain(unlinked)
            .collect()
    }
}
