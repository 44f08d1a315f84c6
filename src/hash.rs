//! Content hashes.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};

/// A BLAKE3 hash.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Digest(pub [u8; 32]);

impl Digest {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes).into())
    }

    pub fn of_stream(stream: impl Read) -> io::Result<Self> {
        Ok(Self(
            blake3::Hasher::new()
                .update_reader(stream)?
                .finalize()
                .into(),
        ))
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        Self::of_stream(File::open(path)?)
    }

    /// Of any data, through an encoding in which different values never run together.
    pub fn of(value: &impl Serialize) -> Self {
        let mut hasher = blake3::Hasher::new();
        // A hasher takes any write, and our keys hold only plain data.
        let encoded = postcard::to_io(value, io::BufWriter::new(&mut hasher)).map(drop);
        debug_assert!(encoded.is_ok());
        Self(hasher.finalize().into())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&blake3::Hash::from_bytes(self.0).to_hex())
    }
}
