//! A regular expression in a language's definition. Few runs need one, so it is compiled late.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use fancy_regex::Regex;
use serde::{Deserialize, Serialize};

/// The empty one stands for none, and is found nowhere.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Pattern {
    text: String,
    #[serde(skip)]
    compiled: Arc<OnceLock<Result<Regex, String>>>,
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Pattern {
    fn compiled(&self) -> &Result<Regex, String> {
        self.compiled.get_or_init(|| {
            Regex::new(&self.text)
                .map_err(|error| format!("`{}` is not a regular expression: {error}", self.text))
        })
    }

    pub(super) fn check(&self) -> Result<(), String> {
        self.compiled().as_ref().map(drop).map_err(Clone::clone)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// `$1` in `with` stands for the first group.
    pub(super) fn replace(&self, text: String, with: &str) -> String {
        let replaced = self
            .compiled()
            .as_ref()
            .ok()
            .and_then(|regex| regex.try_replacen(&text, 0, with).ok());
        replaced.map(Cow::into_owned).unwrap_or(text)
    }

    /// What the group of this name matches, at the first match in `text`.
    pub(super) fn group<'t>(&self, name: &str, text: &'t str) -> Option<&'t str> {
        let captures = self.compiled().as_ref().ok()?.captures(text).ok()??;
        Some(captures.name(name)?.as_str())
    }

    pub(super) fn is_in(&self, text: &str) -> bool {
        !self.is_empty()
            && self
                .compiled()
                .as_ref()
                .is_ok_and(|regex| regex.is_match(text).unwrap_or(false))
    }
}
