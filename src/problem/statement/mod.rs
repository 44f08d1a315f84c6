//! Which files tell a problem to its contestants. A loader names them, as it names the tests.

mod language;
mod search;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(crate) use language::LanguageTag;
pub(super) use search::{named, with_its_language};

use super::Problem;
use super::formats::opening;
use crate::kinds::is_server_secret;
use crate::markup::{self, Syntax};
use crate::paths;
use crate::text::Constants;

/// The kinds of statement, the best first. Typst is known only so as to ask for its PDF.
pub(super) const ENDINGS: [&str; 8] = ["md", "markdown", "html", "htm", "pdf", "tex", "txt", "typ"];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StatementFile {
    pub path: PathBuf,
    pub language: Option<LanguageTag>,
}

impl StatementFile {
    /// Absent for one that is not converted, such as a PDF.
    pub fn syntax(&self) -> Option<Syntax> {
        match &*paths::ending(&self.path) {
            "md" | "markdown" => Some(Syntax::Markdown),
            "html" | "htm" => Some(Syntax::Html),
            "tex" => Some(Syntax::Tex),
            "txt" => Some(Syntax::Text),
            _ => None,
        }
    }

    pub fn is_pdf(&self) -> bool {
        paths::ending(&self.path) == "pdf"
    }

    /// In `language`, unless its name tells another.
    pub(super) fn or_in(self, language: &str) -> Self {
        Self {
            language: self.language.or(LanguageTag::known(language)),
            ..self
        }
    }
}

/// How the statement's files were chosen.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Choice {
    /// By the format, or by a name that says what they are.
    #[default]
    Named,
    /// By the problem's settings, so the first is shown whatever its kind.
    Stated,
    /// It is the only document in the statement's folder.
    Guessed,
    /// None was. Any of these may be the statement, and any the editorial.
    Undecided(Vec<PathBuf>),
}

/// What is shown of one sample. An absent input or output is that of the test of this name.
#[derive(Debug, Clone, Default)]
pub(crate) struct SampleFiles {
    pub name: String,
    pub input: Option<PathBuf>,
    pub output: Option<PathBuf>,
    /// A conversation in Kattis's notation, which is shown in place of both.
    pub interaction: Option<PathBuf>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Presentation {
    /// Once it is loaded, these are in order of language, English first, and then the best first.
    pub files: Vec<StatementFile>,
    pub choice: Choice,
    /// The title in each language for which the package states one.
    pub titles: BTreeMap<LanguageTag, String>,
    pub constants: Constants,
    /// Empty where the samples are shown as their tests are.
    pub samples: Vec<SampleFiles>,
    /// The folder of the files that a statement calls `file://NAME`.
    pub embedded: Option<PathBuf>,
}

impl Presentation {
    /// The files of each language.
    pub fn translations(&self) -> impl Iterator<Item = &[StatementFile]> {
        self.files
            .chunk_by(|one, next| one.language == next.language)
    }

    /// The title in the language of `files`. The first language has the problem's own.
    pub fn translated_title(&self, files: &[StatementFile]) -> Option<String> {
        let first = files
            .first()
            .filter(|&first| Some(first) != self.files.first())?;
        let stated = first.language.as_ref().and_then(|tag| self.titles.get(tag));
        stated.cloned().or_else(|| self.title_in(files))
    }

    /// The title that one of `files` gives itself.
    fn title_in(&self, files: &[StatementFile]) -> Option<String> {
        files.iter().find_map(|file| {
            let syntax = file.syntax()?;
            markup::title(syntax, &opening(&file.path), &self.constants)
        })
    }

    fn put_in_order(&mut self) {
        // A link such as CMS's `testo.pdf` has the language of the file that it leads to.
        let real = |file: &StatementFile| file.path.canonicalize().ok();
        let (with_one, without): (Vec<_>, Vec<_>) = self
            .files
            .drain(..)
            .partition(|file| file.language.is_some());
        let only = with_one.first().map(|first| &first.language);
        let only = only.filter(|&only| with_one.iter().all(|file| file.language == *only));
        for file in without {
            if with_one.iter().all(|other| real(other) != real(&file)) {
                let language = only.cloned().flatten();
                self.files.push(StatementFile { language, ..file });
            }
        }
        self.files.extend(with_one);
        self.files.sort_by_cached_key(|file| {
            let language = file.language.as_ref();
            let ending = paths::ending(&file.path);
            (
                language.is_none_or(|tag| tag.language() != "en"),
                language.cloned(),
                ENDINGS.iter().position(|known| *known == ending),
            )
        });
    }
}

impl Problem {
    /// Whether `path` is a file that really lies in the problem, or where its links may lead.
    pub(crate) fn owns(&self, path: &Path) -> bool {
        let real = path
            .canonicalize()
            .ok()
            .filter(|real| real.is_file() && !is_server_secret(real));
        let staged = Vec::from_iter(self.staging.iter().map(|folder| folder.path().to_owned()));
        real.is_some_and(|real| {
            let own = paths::real(staged.iter().chain([&self.folder]));
            own.iter()
                .chain(&self.linked)
                .any(|bound| real.starts_with(bound))
        })
    }

    /// Completes what the loader has named. It must be known by now where the links may lead.
    pub(crate) fn settle_presentation(&mut self) {
        let mut shown = std::mem::take(&mut self.presentation);
        shown.files.retain(|file| self.owns(&file.path));
        if shown.files.is_empty() {
            let found = search::anywhere(self);
            if !found.named.is_empty() {
                shown.files = found.named;
            } else if found.has_one_other() && self.finds_its_tests {
                shown.choice = Choice::Guessed;
                shown
                    .files
                    .extend(found.others.into_iter().map(with_its_language));
            } else if !found.others.is_empty() {
                shown.choice = Choice::Undecided(found.others);
            }
        }
        if shown.choice != Choice::Stated {
            shown.put_in_order();
        }
        if self.title.is_none() {
            self.title = shown
                .translations()
                .next()
                .and_then(|files| shown.title_in(files));
        }
        self.presentation = shown;
    }
}
