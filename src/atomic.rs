//! Writes files whole or not at all.

use std::fs::Permissions;
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::NamedTempFile;

fn stage(path: &Path, mut content: impl Read) -> io::Result<NamedTempFile> {
    let folder = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut staged = tempfile::Builder::new()
        .prefix(".judge-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)?;
    io::copy(&mut content, staged.as_file_mut())?;
    Ok(staged)
}

/// Readers see the old file or the new one, whenever this process dies.
pub(crate) fn replace(path: &Path, content: impl Read) -> io::Result<()> {
    stage(path, content)?
        .persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}

/// As [`replace`], for a user's file: it is on the disk before it takes the name, a link is
/// written through, and something that is not a file, such as `/dev/stdout`, is not replaced.
pub(crate) fn save(path: &Path, mut content: impl Read) -> io::Result<()> {
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return io::copy(&mut content, &mut std::fs::File::create(path)?).map(drop);
    }
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let staged = stage(path, content)?;
    staged.as_file().sync_all()?;
    staged
        .persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}
