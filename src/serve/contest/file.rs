//! Reads `contest.toml`, and reads it again whenever it has changed.

use std::path::{Path, PathBuf};

use super::settings::Written;
use super::{Contest, Schedule};
use crate::error::{Error, Result};
use crate::paths::{self, FileStamp};
use crate::serve::clock::Moment;
use crate::text::{clean, code_page_of, read_small, toml_in};

pub(crate) const FILE: &str = "contest.toml";

fn stamp_of(path: &Path) -> Option<FileStamp> {
    let file = path.metadata().or_else(|_| path.symlink_metadata());
    file.ok().as_ref().map(FileStamp::of)
}

/// Tells cheaply whether the file may have changed, come or gone.
#[derive(Clone, Default)]
pub(crate) struct Probe(Vec<(PathBuf, Option<FileStamp>)>);

impl Probe {
    fn add(&mut self, path: &Path) -> Option<FileStamp> {
        let stamp = stamp_of(path);
        self.0.push((path.to_owned(), stamp));
        stamp
    }

    pub fn is_current(&self) -> bool {
        self.0.iter().all(|(path, stamp)| stamp_of(path) == *stamp)
    }
}

type Place = Option<(PathBuf, FileStamp)>;

pub(crate) struct ContestFile {
    /// The served folder, and then that of its `judge.toml`.
    folders: Vec<PathBuf>,
    place: Place,
    pub probe: Probe,
    /// The last settings that were sound.
    pub contest: Contest,
    /// Why the file as it is now is not followed, or what is doubtful in it.
    pub fault: Option<String>,
}

fn locate(folders: &[PathBuf]) -> (Place, Probe) {
    let mut probe = Probe::default();
    let place = folders.iter().find_map(|folder| {
        probe.add(folder);
        let path = paths::settings_in(folder, FILE);
        probe.add(&path).map(|stamp| (path, stamp))
    });
    (place, probe)
}

/// With a warning, if the file's encoding had to be guessed.
fn read(place: &Place) -> Result<(Contest, Option<String>)> {
    let mut path = Path::new(FILE);
    let mut written = Written::default();
    let mut warning = None;
    if let Some((found, _)) = place {
        path = found;
        let text = String::from_utf8(clean(&read_small(path)?)).unwrap_or_else(|legacy| {
            let page = code_page_of(legacy.as_bytes());
            warning = Some(format!(
                "{FILE} is not UTF-8, and is read as {}; if its title looks wrong, save it as UTF-8",
                page.name()
            ));
            page.decode_without_bom_handling(legacy.as_bytes()).0.into_owned()
        });
        written = toml_in(path, &text)?;
    }
    let contest = Contest::of(written).map_err(|fault| Error::in_file(path, fault))?;
    Ok((contest, warning))
}

const BLANK: &str = "contest.toml is empty or missing; put it back, or for open practice write only a `title` in it and restart the server";

fn is_blank(place: &Place) -> bool {
    let content = place.as_ref().map(|(path, _)| read_small(path));
    content.is_none_or(|content| content.is_ok_and(|bytes| clean(&bytes).trim_ascii().is_empty()))
}

fn not_followed(fault: impl std::fmt::Display) -> Option<String> {
    Some(format!("The contest stays as it was: {fault}"))
}

impl ContestFile {
    /// A file that is wrong is an error only if there are no `stored` settings to go on with.
    pub fn open(folders: Vec<PathBuf>, stored: Option<&Contest>) -> Result<Self> {
        let (place, probe) = locate(&folders);
        let is_ahead = |schedule: Schedule| Moment::now() < schedule.end;
        let (contest, fault) = match (read(&place), stored) {
            (Err(error), Some(stored)) => (stored.clone(), not_followed(error)),
            // A server that restarts by itself must not publish a contest whose file was lost.
            (Ok(_), Some(stored)) if is_blank(&place) && stored.schedule.is_some_and(is_ahead) => {
                (stored.clone(), not_followed(BLANK))
            }
            (read, _) => read?,
        };
        Ok(Self {
            folders,
            place,
            probe,
            contest,
            fault,
        })
    }

    pub fn path(&self) -> &Path {
        self.place.as_ref().map_or(FILE.as_ref(), |place| &place.0)
    }

    /// Returns whether the file has changed.
    pub fn renew(&mut self) -> bool {
        if self.probe.is_current() {
            return false;
        }
        let (place, probe) = locate(&self.folders);
        self.probe = probe;
        if place == self.place {
            return false;
        }
        self.place = place;
        self.fault = match read(&self.place) {
            // An editor may empty or remove the file while it saves it, which must publish nothing.
            Ok((new, _)) if new.opens_up(&self.contest) && is_blank(&self.place) => {
                not_followed(BLANK)
            }
            Ok((new, _)) if new.opens_up(&self.contest) => not_followed(format_args!(
                "{FILE} would now make more problems public; to have that, restart the server"
            )),
            Ok((new, warning)) => {
                self.contest = new;
                warning
            }
            Err(error) => not_followed(error),
        };
        true
    }
}
