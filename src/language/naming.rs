//! The names under which a program's sources are handed to its compiler.

use std::path::Path;

use super::code::words;
use super::sources::Files;
use super::{Language, java};
use crate::paths::ending;
use crate::problem::Grader;

pub(super) const DEFAULT_STEM: &str = "solution";
/// A file system would refuse a much longer name.
const LONGEST_CLASS: usize = 200;

pub(super) struct Naming<'a> {
    pub language: &'a Language,
    pub grader: Option<&'a Grader>,
    /// The grader's files.
    pub added: &'a Files,
    pub is_jurys: bool,
    pub keeps_its_name: bool,
    /// The program is one file.
    pub is_single: bool,
}

impl Naming<'_> {
    pub fn is_source(&self, name: &str) -> bool {
        self.language.endings.contains(&ending(name))
            || name.ends_with(".C") && self.language.name == "cpp"
    }

    /// A lone file gets a name of ours, so that its own cannot pass for an option or hide a module.
    pub fn stored_name(&self, name: &str, content: &[u8]) -> String {
        let folder = Path::new(name).parent().filter(|_| !self.is_single);
        let mut file = self
            .public_class(content)
            .unwrap_or_else(|| self.stored_stem(name).to_owned());
        if let Some(ending) = self.stored_ending(name) {
            file = format!("{file}.{ending}");
        }
        folder
            .unwrap_or(Path::new(""))
            .join(file)
            .display()
            .to_string()
    }

    fn public_class(&self, content: &[u8]) -> Option<String> {
        let source = self
            .language
            .java_classes
            .then(|| String::from_utf8_lossy(content))?;
        java::outline(&source)
            .public_class
            .filter(|class| class.len() < LONGEST_CLASS)
    }

    fn stored_stem<'s>(&'s self, name: &'s str) -> &'s str {
        let is_mentioned = |word: &str| {
            let mut added = self.added.iter();
            added.any(|(name, content)| words(content, &ending(name)).contains(word.as_bytes()))
        };
        if !self.is_single || self.keeps_its_name {
            stem(name)
        } else if self.is_jurys {
            // In a traceback, it must not look like the contestant's.
            "jury"
        } else if let Some(stated) = self
            .grader
            .and_then(|grader| grader.submission_stem.as_ref())
        {
            stated
        } else if self.added.keys().any(|taken| stem(taken) == DEFAULT_STEM) {
            // The jury's file would replace it.
            "submission"
        } else if !self.added.contains_key(name)
            && is_mentioned(stem(name))
            && !is_mentioned(DEFAULT_STEM)
        {
            // The jury's files import it by its own name.
            stem(name)
        } else {
            DEFAULT_STEM
        }
    }

    fn stored_ending(&self, name: &str) -> Option<&String> {
        let Language {
            endings,
            stored_ending,
            ..
        } = self.language;
        let stated = Some(stored_ending).filter(|stated| !stated.is_empty());
        let own = endings.iter().find(|known| **known == ending(name));
        stated.or(own).or(endings.first())
    }
}

pub(super) fn stem(name: &str) -> &str {
    Path::new(name)
        .file_stem()
        .and_then(|stem| stem.to_str())
        .unwrap_or_default()
}
