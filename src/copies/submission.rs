//! What is compared: one attempt of one person, with its fingerprints.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::fingerprint::{self, Fingerprint};
use crate::hash::Digest;
use crate::language::{Lexer, Syntax};
use crate::text::in_any_encoding;
use crate::units::Bytes;

/// Only this much of the start of a file is compared. The rest of a longer one is data.
pub(crate) const LARGEST_FILE: Bytes = Bytes::kib(256);

/// They sort with this year's class first.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Author {
    /// The folder of earlier work that they are from, unless they are in the class.
    pub earlier: Option<String>,
    pub name: String,
}

impl Author {
    pub fn in_class(name: &str) -> Self {
        Self {
            earlier: None,
            name: name.to_owned(),
        }
    }
}

impl std::fmt::Display for Author {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.earlier {
            Some(folder) => write!(f, "{} ({folder})", self.name),
            None => f.write_str(&self.name),
        }
    }
}

#[derive(Clone)]
pub(crate) struct SourceFile {
    /// Where a person finds it.
    pub label: String,
    pub text: String,
    pub(super) is_whole: bool,
}

impl SourceFile {
    /// `cleaned` is the file's content, of which [`LARGEST_FILE`] is enough.
    pub fn new(label: String, cleaned: &[u8]) -> Self {
        let is_whole = Bytes(cleaned.len() as u64) < LARGEST_FILE;
        let mut kept = cleaned;
        if !is_whole {
            kept = &cleaned[..LARGEST_FILE.0 as usize];
            // A cut inside a character would make all of it read as a legacy code page.
            kept = &kept[..kept
                .iter()
                .rposition(u8::is_ascii)
                .map_or(0, |last| last + 1)];
        }
        // A no-break space looks like any other, and code that was pasted from a page is full of them.
        let is_odd_space = |sign: char| sign.is_whitespace() && !sign.is_ascii();
        Self {
            label,
            text: in_any_encoding(kept.to_vec()).replace(is_odd_space, " "),
            is_whole,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Submission<'s> {
    pub author: Author,
    /// There is at least one, and the one in which the program starts comes first.
    pub files: Vec<SourceFile>,
    pub(super) syntax: &'s Syntax,
    /// These two are in order, and have each fingerprint once.
    pub(super) shape: Vec<Fingerprint>,
    pub(super) text: Vec<Fingerprint>,
    /// Covers all of its code but spacing and comments. It is absent if a file was cut.
    pub(super) digest: Option<Digest>,
}

impl<'s> Submission<'s> {
    pub fn new(author: Author, files: Vec<SourceFile>, syntax: &'s Syntax) -> Self {
        let lexer = Lexer::new(syntax);
        let mut shape = Vec::new();
        let mut text = Vec::new();
        for file in &files {
            let tokens = lexer.tokens(&file.text);
            shape.extend(fingerprint::of_shape(&tokens, &syntax.family));
            text.extend(fingerprint::of_text(&tokens, &syntax.family));
        }
        for fingerprints in [&mut shape, &mut text] {
            fingerprints.sort_unstable();
            fingerprints.dedup();
            fingerprints.shrink_to_fit();
        }
        let codes = files
            .iter()
            .map(|file| syntax.bare_code(file.text.as_bytes()));
        let is_whole = files.iter().all(|file| file.is_whole);
        Self {
            author,
            digest: is_whole.then(|| Digest::of(&BTreeSet::from_iter(codes))),
            files,
            syntax,
            shape,
            text,
        }
    }

    /// That of the file in which it starts.
    pub fn label(&self) -> &str {
        &self.files[0].label
    }

    /// The part of the larger one's text that both have, with no regard to how rare that is.
    pub fn overlap(&self, other: &Self) -> f32 {
        let shared = self
            .text
            .iter()
            .filter(|own| other.text.binary_search(own).is_ok());
        shared.count() as f32 / self.text.len().max(other.text.len()).max(1) as f32
    }
}

/// The fingerprints of the code that was handed out.
#[derive(Default)]
pub(crate) struct StarterCode(pub(super) FxHashSet<Fingerprint>);

impl StarterCode {
    pub fn add(&mut self, file: SourceFile, syntax: &Syntax) {
        let code = Submission::new(Author::in_class(""), vec![file], syntax);
        self.0.extend(code.shape.into_iter().chain(code.text));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The fingerprints of its shape that were not handed out.
    pub(super) fn shape_beyond(
        &self,
        submission: &Submission,
    ) -> impl Iterator<Item = Fingerprint> {
        let shape = submission.shape.iter().copied();
        shape.filter(|own| !self.0.contains(own))
    }

    /// Whether it has any code that was not handed out.
    pub(super) fn is_exceeded_by(&self, submission: &Submission) -> bool {
        submission.text.iter().any(|own| !self.0.contains(own))
    }
}
