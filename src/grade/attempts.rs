//! Tells whether several files are one program or several attempts.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::text::CleanReader;
use crate::units::Bytes;

/// Imports stand near the top of a file.
const INSPECTED: Bytes = Bytes::kib(256);
/// The endings of languages whose files are linked together without naming each other.
const LINKED: [&str; 7] = ["c", "cpp", "cc", "cxx", "c++", "java", "go"];
const IMPORTS: [&str; 7] = [
    "#include \"",
    "#include\"",
    "import ",
    "from ",
    "mod ",
    "pub mod ",
    "uses ",
];

/// A handed-in file, under the name that its author gave it.
#[derive(Debug, Clone)]
pub(super) struct HandedIn {
    pub name: PathBuf,
    pub path: PathBuf,
    /// Its path within the class's folder.
    pub label: String,
}

fn text_of(path: &Path) -> String {
    let mut bytes = Vec::new();
    // A file that cannot be read is reported when it is compiled.
    let _ = std::fs::File::open(path).and_then(|file| {
        CleanReader::new(file)
            .take(INSPECTED.0)
            .read_to_end(&mut bytes)
    });
    String::from_utf8_lossy(&bytes).into_owned()
}

fn has_main(text: &str) -> bool {
    text.match_indices("main").any(|(start, word)| {
        !text[..start].ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && text[start + word.len()..].trim_start().starts_with('(')
    })
}

/// They are one program if one file imports another, or if they are linked and only one of them
/// has a `main`. `sources` are those among `files` that are in a known language.
pub(super) fn are_one_program(files: &[HandedIn], sources: &[HandedIn]) -> bool {
    let texts: Vec<String> = sources.iter().map(|source| text_of(&source.path)).collect();
    let imports_another = sources.iter().zip(&texts).any(|(source, text)| {
        let is_import = |line: &&str| {
            IMPORTS
                .iter()
                .any(|start| line.trim_start().starts_with(start))
                || line.contains("require(\".")
                || line.contains("require('.")
        };
        let words: Vec<&str> = text
            .lines()
            .filter(is_import)
            .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .collect();
        let is_code = |other: &&HandedIn| {
            let ending = other.name.extension();
            other.name != source.name
                && (ending == source.name.extension()
                    || ending.is_some_and(|ending| ending.to_string_lossy().starts_with('h')))
        };
        files
            .iter()
            .filter(is_code)
            .filter_map(|other| other.name.file_stem()?.to_str())
            .any(|stem| words.contains(&stem))
    });
    let ending = |source: &HandedIn| {
        source
            .name
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    };
    let are_linked = sources.len() > 1
        && sources.iter().all(|source| {
            ending(source) == ending(&sources[0]) && LINKED.contains(&&*ending(source))
        });
    let mut mains = sources
        .iter()
        .zip(&texts)
        .filter(|(_, text)| has_main(text));
    // An earlier attempt that lacks its `main` must not spoil a later one.
    let is_versioned = |main: &HandedIn| {
        let series = |file: &HandedIn| {
            file.name
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .trim_end_matches(|c: char| !c.is_alphabetic())
                .to_lowercase()
        };
        sources
            .iter()
            .filter(|source| series(source) == series(main))
            .count()
            > 1
    };
    imports_another
        || are_linked
            && mains.next().is_some_and(|main| !is_versioned(main.0))
            && mains.next().is_none()
}
