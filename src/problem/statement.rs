//! Finds a problem's statement, by the places in which the formats keep theirs.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use walkdir::WalkDir;

use super::Problem;
use crate::kinds::{is_among, is_server_secret};
use crate::paths;

/// The kinds of statement that the site can show, the best first.
pub(crate) const STATEMENT_ENDINGS: [&str; 5] = ["md", "html", "pdf", "tex", "txt"];
/// Names of its file, or of the folder that holds it.
const NAMES: &str = "statement statements problem_statement problem testo enunciado doc";
/// A file may give the solution away if a word in its path begins with one of these.
const SPOILERS: &str =
    "sol tutorial editorial anal slide note hint spoiler answer readme omow razbor";

/// In lower case, and without accents.
fn words_of(text: &str) -> Vec<String> {
    let plain = String::from_iter(text.nfd().filter(|&c| !is_combining_mark(c))).to_lowercase();
    plain
        .split(|c: char| !c.is_alphabetic())
        .map(str::to_owned)
        .collect()
}

impl Problem {
    /// Whether `path` is a file that really lies in the problem, or where its links may lead.
    pub(crate) fn owns(&self, path: &Path) -> bool {
        let real = path
            .canonicalize()
            .ok()
            .filter(|real| real.is_file() && !is_server_secret(real));
        real.is_some_and(|real| {
            paths::real([&self.folder])
                .iter()
                .chain(&self.linked)
                .any(|bound| real.starts_with(bound))
        })
    }

    /// `endings` are those that the caller can show, the best first.
    pub(crate) fn statement(&self, endings: &[&str]) -> Option<PathBuf> {
        let is_named = |name: &str| {
            is_among(
                name.to_lowercase().split('.').next().unwrap_or_default(),
                NAMES,
            ) || name.starts_with("problem_")
        };
        let rank = |path: &Path| {
            let place = path.strip_prefix(&self.folder).ok()?.to_str()?.to_owned();
            let words = words_of(&place.replace(&format!("/{}.", self.name), "/."));
            let spoils = |word: &String| {
                SPOILERS.split(' ').any(|start| word.starts_with(start))
                    || word.contains("solution")
                    || word.ends_with("opr")
            };
            let is_meant = is_named(place.split('/').next()?) && !words.iter().any(spoils);
            let ending = endings
                .iter()
                .position(|ending| *ending == paths::ending(path))
                .filter(|_| self.owns(path) && is_meant)?;
            let is_english = words.iter().any(|word| is_among(word, "en english"));
            // A file that says what it is comes before one that merely lies in the right folder.
            let stem = paths::stem(path);
            let says_so = is_named(&paths::name(path))
                || stem == self.name
                || stem.ends_with("zad")
                || is_among(&stem, "index en english");
            Some((!says_so, ending, !is_english, place))
        };
        // Polygon keeps what it has built in hidden folders.
        let built = endings
            .iter()
            .map(|ending| self.folder.join(format!("statements/.{ending}")));
        let files = paths::walk(WalkDir::new(&self.folder).max_depth(3))
            .chain(built.flat_map(|folder| WalkDir::new(folder).max_depth(2)))
            .flatten()
            .map(walkdir::DirEntry::into_path);
        files
            .filter_map(|path| Some((rank(&path)?, path)))
            .min()
            .map(|best| best.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_editorial_is_never_taken_for_the_statement() {
        for (name, statement, others) in [
            ("resolution", "statement/text.pdf", "statement/solution.md"),
            (
                "a",
                "enunciado/texto.pdf",
                "enunciado/solución.md statement/solucao.md statement/sol.md",
            ),
            ("a", "statement.pdf", "doc/README.md doc/ideas.md"),
            ("abc", "doc/abczad.pdf", "doc/abcopr.md"),
            ("solar", "statement/solar.pdf", "statement/editorial.md"),
            (
                "a",
                "statements/.html/english/problem.html",
                "statements/.html/english/tutorial.html statements/english/problem.pdf",
            ),
        ] {
            let folder = tempfile::tempdir().unwrap();
            for file in others.split(' ').chain([statement]) {
                crate::atomic::save(&folder.path().join(file), &b""[..]).unwrap();
            }
            let problem = Problem::new(
                name.to_owned(),
                "",
                folder.path().to_owned(),
                crate::problem::Limits::DEFAULT,
            );
            assert_eq!(
                problem.statement(&["md", "html", "pdf"]),
                Some(folder.path().join(statement))
            );
        }
    }
}
