//! Finds statements by their names: where a format says, or else where people put them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{ENDINGS, LanguageTag, StatementFile};
use crate::kinds::{Kind, is_among};
use crate::paths;
use crate::problem::Problem;

/// Names that say of a file that it is the statement.
const NAMES: [&str; 5] = [
    "statement",
    "problem",
    "problem_statement",
    "testo",
    "enunciado",
];
/// Names that say so of a folder's content.
const FOLDERS: &str = "statement statements problem problem_statement testo enunciado";

/// A folder that cannot be read has none; the audit reports it.
fn documents_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = paths::entries(folder).unwrap_or_default();
    files.retain(|file| ENDINGS.contains(&&*paths::ending(file)));
    files
}

/// The files in `folder` that have one of `stems`, perhaps with a language after it, as in
/// `problem.sv.tex`. The empty stem allows a language alone, as in `italian.pdf`.
pub(in crate::problem) fn named(folder: &Path, stems: &[&str]) -> Vec<StatementFile> {
    let named = |path: PathBuf| {
        let own = paths::stem(&path).to_lowercase();
        let language = stems.iter().find_map(|stem| {
            let rest = own.strip_prefix(&stem.to_lowercase())?;
            match (*stem, rest) {
                ("", _) => LanguageTag::known(rest).map(Some),
                (_, "") => Some(None),
                _ => {
                    let rest = rest.strip_prefix(['.', '-', '_'])?;
                    // Three letters might as well be `sol`.
                    let other =
                        || LanguageTag::of_code(rest).filter(|tag| tag.language().len() == 2);
                    LanguageTag::known(rest).or_else(other).map(Some)
                }
            }
        })?;
        Some(StatementFile { path, language })
    };
    documents_in(folder).into_iter().filter_map(named).collect()
}

/// `path`, with the language that its name or its folder's tells.
pub(in crate::problem) fn with_its_language(path: PathBuf) -> StatementFile {
    let stem = paths::stem(&path);
    let suffixes = stem
        .match_indices(['.', '-', '_'])
        .map(|(place, _)| &stem[place + 1..]);
    let folder = path.parent().map(paths::name).unwrap_or_default();
    let mut names = [&*stem].into_iter().chain(suffixes).chain([&*folder]);
    StatementFile {
        language: names.find_map(LanguageTag::known),
        path,
    }
}

#[derive(Default)]
pub(super) struct Found {
    pub named: Vec<StatementFile>,
    /// The other documents in folders that are named as the statement's.
    pub others: Vec<PathBuf>,
}

impl Found {
    /// Whether the others are one document, if in several forms.
    pub fn has_one_other(&self) -> bool {
        let stems = self.others.iter().map(|file| file.with_extension(""));
        BTreeSet::from_iter(stems).len() == 1
    }
}

/// For a plain folder, or a package that has nothing where its format says.
pub(super) fn anywhere(problem: &Problem) -> Found {
    let mut found = Found {
        named: named(&problem.folder, &NAMES),
        ..Found::default()
    };
    let sinols = format!("{}zad", problem.name);
    let inner_names = [&NAMES[..], &["", "index", &problem.name, &sinols]].concat();
    for folder in paths::entries(&problem.folder).unwrap_or_default() {
        let name = paths::name(&folder).to_lowercase();
        if name == "doc" {
            found.named.extend(named(&folder, &inner_names));
        } else if is_among(&name, FOLDERS) {
            found.named.extend(named(&folder, &inner_names));
            found.others.extend(documents_in(&folder));
            for inner in paths::entries(&folder).unwrap_or_default() {
                if LanguageTag::known(&paths::name(&inner)).is_some() {
                    let files = named(&inner, &inner_names).into_iter();
                    found
                        .named
                        .extend(files.map(|file| with_its_language(file.path)));
                    found.others.extend(documents_in(&inner));
                }
            }
        }
    }
    found.named.retain(|file| problem.owns(&file.path));
    found
        .others
        .retain(|file| Kind::of(file) != Kind::Housekeeping && problem.owns(file));
    // Text files beside a document are its examples.
    if found.others.iter().any(|file| paths::ending(file) != "txt") {
        found.others.retain(|file| paths::ending(file) != "txt");
    }
    found
}
