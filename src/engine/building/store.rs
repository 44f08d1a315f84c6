//! Keeps built files in the cache, and holds those that a problem is using.

use std::fs;
use std::path::{Path, PathBuf};

use crate::atomic;
use crate::cache::{Cache, Shelf};
use crate::error::{Blame, Result};
use crate::hash::Digest;
use crate::sandbox::Blob;

/// An input, and the answer if its generator wrote one.
pub(super) type Made = (PathBuf, Option<PathBuf>);

pub(super) struct Store<'a> {
    pub cache: &'a Cache,
    /// Holds each built file under its digest, out of reach of the cache's trimming.
    pub folder: &'a Path,
}

impl Store<'_> {
    /// The files that the cache has for `key`, or else those of `make`.
    pub fn obtain(
        &self,
        key: Digest,
        make: impl FnOnce() -> Result<(Blob, Option<Blob>)>,
    ) -> Result<Made> {
        let cached = self
            .cache
            .get::<([u8; 32], Option<[u8; 32]>)>(Shelf::Tests, key)
            .and_then(|(first, second)| {
                let second = match second {
                    Some(digest) => Some(self.fetch(Digest(digest))?),
                    None => None,
                };
                Some((self.fetch(Digest(first))?, second))
            });
        if let Some(made) = cached {
            return Ok(made);
        }
        let (first, second) = make()?;
        let first = self.add(&first)?;
        let second = second.as_ref().map(|blob| self.add(blob)).transpose()?;
        self.cache
            .put(Shelf::Tests, key, &(first.0, second.map(|digest| digest.0)));
        Ok((
            self.place_of(first),
            second.map(|digest| self.place_of(digest)),
        ))
    }

    /// As [`Store::obtain`], for any number of files. `make` adds them, and returns their names.
    pub fn obtain_named(
        &self,
        key: Digest,
        make: impl FnOnce() -> Result<Vec<(String, Digest)>>,
    ) -> Result<Vec<(String, PathBuf)>> {
        let cached = self.cache.get::<Vec<(String, [u8; 32])>>(Shelf::Tests, key);
        let fetch = |(name, digest)| Some((name, self.fetch(Digest(digest))?));
        if let Some(files) = cached.and_then(|files| files.into_iter().map(fetch).collect()) {
            return Ok(files);
        }
        let files = make()?;
        let entry = Vec::from_iter(files.iter().map(|(name, digest)| (name, digest.0)));
        self.cache.put(Shelf::Tests, key, &entry);
        let place = |(name, digest)| (name, self.place_of(digest));
        Ok(files.into_iter().map(place).collect())
    }

    pub fn add(&self, blob: &Blob) -> Result<Digest> {
        let digest = Digest::of_stream(blob.reader()).or_cannot("read a built test")?;
        let place = self.place_of(digest);
        atomic::replace(&place, blob.reader()).or_cannot("store a built test")?;
        if let Some(entry) = self.cache.path_to_write(Shelf::Tests, digest) {
            let _ = duplicate(&place, &entry);
        }
        Ok(digest)
    }

    fn place_of(&self, digest: Digest) -> PathBuf {
        self.folder.join(digest.to_string())
    }

    fn fetch(&self, digest: Digest) -> Option<PathBuf> {
        let place = self.place_of(digest);
        let file = self.cache.open(Shelf::Tests, digest)?;
        if !place.exists() {
            (Digest::of_stream(file).ok()? == digest).then_some(())?;
            duplicate(&self.cache.path(Shelf::Tests, digest)?, &place).ok()?;
        }
        Some(place)
    }
}

pub(super) fn duplicate(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::hard_link(from, to).or_else(|_| atomic::replace(to, fs::File::open(from)?))
}
