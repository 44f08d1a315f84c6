//! The flags that say whether a folder is a section or one person's.

use std::cell::Cell;

use globset::{GlobBuilder, GlobSet};

use crate::error::{Error, Result};
use crate::grade::names::text;
use crate::grade::tree::Node;

struct Pattern {
    written: String,
    glob: GlobSet,
    is_used: Cell<bool>,
}

impl Pattern {
    fn new(written: &str) -> Self {
        let written = text(Some(written.trim_end_matches('/').as_ref()));
        let glob = GlobBuilder::new(&written).literal_separator(true).build();
        Self {
            // What is no glob may still be a name.
            glob: glob
                .and_then(|glob| GlobSet::new([glob]))
                .unwrap_or_default(),
            written,
            is_used: Cell::new(false),
        }
    }

    /// It is the folder's name, or fits its path with or without `wrapper`.
    fn matches(&self, node: &Node, wrapper: &str) -> bool {
        let inside = node
            .label
            .strip_prefix(wrapper)
            .unwrap_or(&node.label)
            .trim_start_matches('/');
        let is_named = [&node.name, node.stem(), &node.label].contains(&&*self.written);
        let is_match = node.holds_files() && (is_named || self.glob.is_match(inside));
        self.is_used.set(self.is_used.get() || is_match);
        is_match
    }
}

pub(crate) struct Told {
    sections: Vec<Pattern>,
    people: Vec<Pattern>,
}

fn any_matches(patterns: &[Pattern], node: &Node, wrapper: &str) -> bool {
    // Every pattern is tried, so that each learns that it is used.
    patterns
        .iter()
        .filter(|pattern| pattern.matches(node, wrapper))
        .count()
        > 0
}

impl Told {
    pub fn new(sections: &[String], people: &[String]) -> Self {
        let patterns = |all: &[String]| all.iter().map(|written| Pattern::new(written)).collect();
        Self {
            sections: patterns(sections),
            people: patterns(people),
        }
    }

    pub(super) fn has_sections(&self) -> bool {
        !self.sections.is_empty()
    }

    pub(in crate::grade) fn is_section(&self, node: &Node, wrapper: &str) -> bool {
        any_matches(&self.sections, node, wrapper)
    }

    pub(in crate::grade) fn is_one_person(&self, node: &Node, wrapper: &str) -> bool {
        any_matches(&self.people, node, wrapper)
    }

    pub(in crate::grade) fn check_all_used(&self) -> Result<()> {
        for (flag, patterns) in [
            ("--section", &self.sections),
            ("--one-person", &self.people),
        ] {
            if let Some(unused) = patterns.iter().find(|pattern| !pattern.is_used.get()) {
                return Err(Error::Invalid(format!(
                    "{flag} {}: this matches no contestant's folder or zip; give its name, or its path within the class",
                    unused.written
                )));
            }
        }
        Ok(())
    }
}
