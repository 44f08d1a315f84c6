//! The files that were handed out with an assignment, and are nobody's work.

use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;

use super::Languages;
use super::files::{Collector, HandedIn};
use super::layouts::Item;
use super::tree::Node;
use crate::error::{Error, Result};
use crate::hash::Digest;

pub(crate) struct Starter(HashSet<Digest>);

impl Starter {
    /// Each of `places` is a folder or a zip.
    pub fn read(places: &[PathBuf], languages: Languages) -> Result<Self> {
        let mut fingerprints = HashSet::new();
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
            fingerprints.extend(collector.files.iter().map(HandedIn::fingerprint));
        }
        Ok(Self(fingerprints))
    }

    /// Whether the file was handed out under this name, and has not been changed.
    pub(super) fn has(&self, file: &HandedIn) -> bool {
        !self.0.is_empty() && self.0.contains(&file.fingerprint())
    }
}
