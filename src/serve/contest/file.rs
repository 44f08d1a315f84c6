//! Reads a contest's file, and reads it again whenever it has changed.

use std::path::PathBuf;

use jiff::tz::TimeZone;

use super::Contest;
use super::places::{ContestId, Place};
use super::written::Written;
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::language::Language;
use crate::serve::store::contests::Known;
use crate::text::{clean, code_page_of, read_small, toml_in};

/// What one file says.
pub(super) struct Reading {
    pub contest: Contest,
    /// What had to be guessed, with how `verify` takes it.
    pub doubts: Vec<(Severity, String)>,
    /// The file is empty or missing.
    is_blank: bool,
}

impl Reading {
    /// Without a file, or with an empty one, only the site at the top is for practice.
    pub fn of(id: &ContestId, place: Option<&Place>, languages: &[Language]) -> Result<Self> {
        let path = path_of(id, place);
        let bytes = place.map(|_| read_small(&path)).transpose()?;
        let mut doubts = Vec::new();
        let text = String::from_utf8(clean(&bytes.unwrap_or_default())).unwrap_or_else(|legacy| {
            let page = code_page_of(legacy.as_bytes());
            let message = format!(
                "{id} is not UTF-8, and is read as {}; if its title looks wrong, save it as UTF-8",
                page.name()
            );
            doubts.push((Severity::Warning, message));
            page.decode_without_bom_handling(legacy.as_bytes())
                .0
                .into_owned()
        });
        let is_blank = text.trim_ascii().is_empty();
        if is_blank && *id != ContestId::Root {
            return Err(Error::in_file(&path, "it is empty or missing"));
        }
        let (contest, times) = toml_in::<Written>(&path, &text)?
            .into_settings(id.name(), languages, &TimeZone::system())
            .map_err(|fault| Error::in_file(&path, fault))?;
        doubts.extend(times.into_iter().map(|time| {
            let severity = if time.is_skipped {
                Severity::Error
            } else {
                Severity::Warning
            };
            (severity, format!("In {id}, {}", time.message))
        }));
        Ok(Self {
            contest,
            doubts,
            is_blank,
        })
    }
}

fn path_of(id: &ContestId, place: Option<&Place>) -> PathBuf {
    place.map_or_else(|| id.to_string().into(), |place| place.path.clone())
}

pub(crate) struct ContestFile {
    pub id: ContestId,
    place: Option<Place>,
    /// The last settings that were sound.
    pub contest: Contest,
    /// The file as it is now says something else.
    pub is_unheeded: bool,
    /// Why that is, or else what is doubtful in the file.
    pub faults: Vec<String>,
}

const BLANK: &str = "contest.toml is empty or missing; put it back, or for open practice write only a `title` in it and restart the server";

impl ContestFile {
    fn with(id: ContestId, place: Option<Place>, contest: Contest) -> Self {
        Self {
            id,
            place,
            contest,
            is_unheeded: false,
            faults: Vec::new(),
        }
    }

    /// At the server's start. A file that is wrong is an error only if there are no `stored`
    /// settings to go on with.
    pub fn open(
        id: ContestId,
        place: Option<Place>,
        stored: Option<&Known>,
        languages: &[Language],
    ) -> Result<Self> {
        let reading = Reading::of(&id, place.as_ref(), languages);
        let known = match (stored.and_then(|stored| stored.settings.as_ref()), &reading) {
            (Some(stored), _) => stored,
            (None, reading) => &reading.as_ref().map_err(Clone::clone)?.contest,
        };
        let mut file = Self::with(id, place, known.clone());
        match reading {
            // A server that restarts by itself must not publish a contest whose file was lost.
            Ok(reading) if reading.is_blank && stored.is_some_and(Known::is_ahead) => {
                file.stay(BLANK)
            }
            Ok(reading) => file.follow(reading),
            Err(error) => file.stay(error),
        }
        Ok(file)
    }

    /// For a file that appears while the server runs. One that is saved half written must publish
    /// nothing, so it needs times unless the `stored` settings had none either.
    pub fn arrived(
        id: ContestId,
        place: Place,
        stored: Option<&Known>,
        languages: &[Language],
    ) -> Result<Self> {
        if let Some(stored) = stored.and_then(|stored| stored.settings.as_ref()) {
            let mut file = Self::with(id, None, stored.clone());
            file.renew(Some(&place), languages);
            return Ok(file);
        }
        let file = Self::open(id, Some(place), None, languages)?;
        let fault = "it has no `start`, so its problems would be open at once; give it its times, or for practice restart the server";
        match file.contest.schedule {
            Some(_) => Ok(file),
            None => Err(Error::in_file(&file.path(), fault)),
        }
    }

    pub fn path(&self) -> PathBuf {
        path_of(&self.id, self.place.as_ref())
    }

    fn follow(&mut self, reading: Reading) {
        self.contest = reading.contest;
        self.is_unheeded = false;
        self.faults = reading.doubts.into_iter().map(|doubt| doubt.1).collect();
    }

    fn stay(&mut self, why: impl std::fmt::Display) {
        self.is_unheeded = true;
        self.faults = vec![format!("The contest stays as it was: {why}")];
    }

    /// Takes in the file as it is at `place`, if it has changed.
    pub fn renew(&mut self, place: Option<&Place>, languages: &[Language]) {
        if place == self.place.as_ref() {
            return;
        }
        self.place = place.cloned();
        match Reading::of(&self.id, place, languages) {
            // An editor may empty or remove the file while it saves it, which must publish nothing.
            Ok(new) if new.contest.opens_up(&self.contest) && new.is_blank => self.stay(BLANK),
            Ok(new) if new.contest.opens_up(&self.contest) => self.stay(format!(
                "{} would now make more problems public; to have that, restart the server",
                self.id
            )),
            Ok(new) => self.follow(new),
            Err(error) => self.stay(error),
        }
    }
}
