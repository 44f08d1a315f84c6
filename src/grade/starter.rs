//! The files that were handed out with an assignment, and are nobody's work.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use super::Languages;
use super::files::{Collector, HandedIn};
use super::layouts::Item;
use super::names::is_unit_test;
use super::tree::Node;
use crate::copies::StarterCode;
use crate::error::{Error, Result};
use crate::hash::Digest;
use crate::paths;

#[derive(Default)]
pub(crate) struct Starter {
    fingerprints: HashSet<Digest>,
    /// The names of its sources, other than unit tests.
    sources: BTreeSet<String>,
    pub(super) code: StarterCode,
}

impl Starter {
    /// Each of `places` is a folder or a zip.
    pub fn read(places: &[PathBuf], languages: Languages) -> Result<Self> {
        let mut starter = Self::default();
        for place in places {
            if place.is_file() && !crate::problem::is_archive(place) {
                return Err(Error::in_file(
                    place,
                    "give --starter the folder or the zip that holds the files",
                ));
            }
            let root = Node::root(place, Rc::default())?;
            root.open()?;
            let mut collector = Collector::new(languages, false);
            collector.take(&Item {
                node: &root,
                name: PathBuf::new(),
            });
            if collector.files.is_empty() {
                return Err(Error::in_file(place, "there is no starter file in it"));
            }
            for file in &collector.files {
                starter.fingerprints.insert(file.fingerprint());
                if let Some(syntax) = languages.syntax_of(&file.name).filter(|_| file.is_code()) {
                    starter.code.add(file.to_compare(), syntax);
                }
                if file.is_source && !is_unit_test(&file.name) {
                    starter.sources.insert(paths::name(&file.name));
                }
            }
        }
        Ok(starter)
    }

    /// Whether the file was handed out under this name, and has not been changed.
    pub(super) fn has(&self, file: &HandedIn) -> bool {
        !self.fingerprints.is_empty() && self.fingerprints.contains(&file.fingerprint())
    }

    /// Its sources that are not among `handed_in`, if `program` has another of its sources.
    pub(super) fn lacking(&self, program: &[&HandedIn], handed_in: &[HandedIn]) -> Vec<String> {
        let name = |file: &HandedIn| paths::name(&file.name);
        if !program
            .iter()
            .any(|file| self.sources.contains(&name(file)))
        {
            return Vec::new();
        }
        let present = BTreeSet::from_iter(handed_in.iter().map(name));
        self.sources.difference(&present).cloned().collect()
    }
}
