//! Finds a name in a folder in any letter case, which takes a listing of the folder.
//!
//! Each problem looks for settings in the folders above it. Listing a folder of thousands of
//! problems once for each would take quadratic time, so the listings of large folders are kept.

use std::collections::HashMap;
use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

const LEAST_KEPT_ENTRIES: usize = 32;
const MOST_KEPT_LISTINGS: usize = 16;
/// A folder that changed more recently may change again without its time doing so.
const SETTLING_TIME: Duration = Duration::from_millis(100);

/// The names in a folder, by their lower case.
type Listing = HashMap<String, Vec<OsString>>;
/// A folder's device, inode and time of last change.
type Version = (u64, u64, SystemTime);

static KEPT: Mutex<Vec<(Version, Arc<Listing>)>> = Mutex::new(Vec::new());

pub(super) fn find(folder: &Path, name: &str) -> Vec<PathBuf> {
    let listing = listing(folder);
    let names = listing.get(&name.to_lowercase()).into_iter().flatten();
    names.map(|name| folder.join(name)).collect()
}

fn version_of(folder: &Path) -> Option<Version> {
    let found = folder.metadata().ok()?;
    let changed = SystemTime::UNIX_EPOCH
        + Duration::new(found.ctime().unsigned_abs(), found.ctime_nsec() as u32);
    let is_settled = changed.elapsed().is_ok_and(|age| age > SETTLING_TIME);
    is_settled.then_some((found.dev(), found.ino(), changed))
}

fn listing(folder: &Path) -> Arc<Listing> {
    let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let version = version_of(folder);
    if let Some((_, listing)) = kept().iter().find(|known| Some(known.0) == version) {
        return listing.clone();
    }
    let mut listing = Listing::new();
    for path in super::entries(folder).unwrap_or_default() {
        let alike = listing
            .entry(super::name(&path).to_lowercase())
            .or_default();
        alike.extend(path.file_name().map(ToOwned::to_owned));
    }
    let listing = Arc::new(listing);
    if let Some(version) = version.filter(|_| listing.len() >= LEAST_KEPT_ENTRIES) {
        let mut kept = kept();
        kept.insert(0, (version, listing.clone()));
        kept.truncate(MOST_KEPT_LISTINGS);
    }
    listing
}
