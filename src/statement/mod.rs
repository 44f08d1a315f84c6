//! A problem as its contestants read it: the statement in each language, its files and its samples.
//!
//! `judge show`, `judge verify` and the site all use this, so that they agree on what is missing.

mod files;
mod remarks;
mod samples;

use std::path::{Path, PathBuf};

pub(crate) use files::{Files, attachments_of, source_of};
pub(crate) use samples::{Content, Sample, samples_of};

use crate::markup::{self, Document, Gap, NEXT_SAMPLE, REMAINING_SAMPLES};
use crate::problem::{LanguageTag, Problem, StatementFile};

/// The statement in one language.
pub(crate) struct Translation {
    pub language: Option<LanguageTag>,
    /// Absent where it is the problem's own.
    pub title: Option<String>,
    /// The file that is shown.
    pub file: PathBuf,
    /// Empty if that file is not converted.
    pub document: Document,
    /// There is something to read without a PDF.
    pub has_text: bool,
    /// The address of the built PDF.
    pub pdf: Option<String>,
}

#[derive(Default)]
pub(crate) struct Statement {
    /// The one for a reader who has no preference comes first.
    pub translations: Vec<Translation>,
    /// The name and the address of each.
    pub attachments: Vec<(String, String)>,
    pub files: Files,
}

/// Converts `file`, unless it is of a kind that is not converted.
pub(crate) fn convert(problem: &Problem, file: &StatementFile, files: &mut Files) -> Document {
    let Some(syntax) = file.syntax() else {
        return Document::default();
    };
    let Some(source) = source_of(file) else {
        return Document::of_gap(Gap::Rest);
    };
    let mut package = files.around(problem, file.path.parent().unwrap_or(Path::new("")));
    markup::convert(
        syntax,
        &source,
        &problem.presentation.constants,
        &mut package,
    )
}

impl Translation {
    /// `forms` are the files of one language, the best first.
    fn of(problem: &Problem, forms: &[StatementFile], files: &mut Files) -> Self {
        let shown = &forms[0];
        let document = convert(problem, shown, files);
        let built = forms.iter().find(|file| file.is_pdf());
        let built = built.and_then(|file| files.offer(problem, &file.path));
        Self {
            language: shown.language.clone(),
            title: problem.presentation.translated_title(forms),
            file: shown.path.clone(),
            pdf: document.embedded_pdf.clone().or(built),
            has_text: !markup::to_text(&document.html).is_empty(),
            document,
        }
    }

    /// Whether the PDF is the statement, or a part of it, and no mere copy of the text.
    pub fn needs_its_pdf(&self) -> bool {
        self.pdf.is_some() && (self.document.embedded_pdf.is_some() || !self.has_text)
    }
}

/// The HTML of `document` with the samples that it asks for, and then the HTML of the others. A
/// sample that the statement writes out itself is not shown twice.
pub(crate) fn with_samples(document: &Document, samples: &[Sample]) -> (String, String) {
    let unwritten = samples
        .iter()
        .filter(|sample| !sample.is_written_in(document));
    let numbered = unwritten.zip(document.examples.len() + 1..);
    let mut unplaced = numbered.map(|(sample, number)| sample.html(number));
    let mut html = String::new();
    for part in document.html.split_inclusive("</div>") {
        if let Some(before) = part.strip_suffix(NEXT_SAMPLE) {
            html += before;
            html.extend(unplaced.next());
        } else if let Some(before) = part.strip_suffix(REMAINING_SAMPLES) {
            html += before;
            html.extend(unplaced.by_ref());
        } else {
            html += part;
        }
    }
    (html, unplaced.collect())
}

impl Statement {
    /// The addresses of its files begin with `prefix`.
    pub fn of(problem: &Problem, prefix: &str) -> Self {
        let mut files = Files::new(prefix);
        let translations = problem.presentation.translations();
        let translations = translations.map(|forms| Translation::of(problem, forms, &mut files));
        Self {
            translations: translations.collect(),
            attachments: files.offer_attachments(problem),
            files,
        }
    }

    /// The one in the first of `wanted` that it has. A region need not match, if none does.
    pub fn translation<'w>(
        &self,
        wanted: impl IntoIterator<Item = &'w str>,
    ) -> Option<&Translation> {
        let having = |is_meant: &dyn Fn(&LanguageTag) -> bool| {
            let mut all = self.translations.iter();
            all.find(|one| one.language.as_ref().is_some_and(is_meant))
        };
        let mut wanted = wanted.into_iter();
        let found = wanted.find_map(|code| match LanguageTag::of_code(code) {
            Some(tag) => having(&|own| *own == tag)
                .or_else(|| having(&|own| own.language() == tag.language())),
            None if code == UNKNOWN_LANGUAGE => {
                self.translations.iter().find(|one| one.language.is_none())
            }
            None => None,
        });
        found.or(self.translations.first())
    }
}

/// Names the translation whose language is not known.
pub(crate) const UNKNOWN_LANGUAGE: &str = "other";
