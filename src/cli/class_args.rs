//! The flags that say how a class is read, which `grade` and `copies` share.

use std::path::PathBuf;

use clap::Args;

use super::args::Shared;
use crate::error::{Error, Result};
use crate::grade::{Languages, Roster, Told};
use crate::language::language_named;
use crate::settings::Settings;

#[derive(Args)]
pub(super) struct ClassArgs {
    /// A folder or zip of the files that were handed out, and are nobody's work; repeatable
    #[arg(long, value_name = "DIR")]
    pub starter: Vec<PathBuf>,
    /// This folder holds several people; a name, a path or a glob; repeatable
    #[arg(long, value_name = "FOLDER")]
    section: Vec<String>,
    /// This folder holds one person's attempts; a name, a path or a glob; repeatable
    #[arg(long, value_name = "FOLDER")]
    one_person: Vec<String>,
    /// Who is in the class: Moodle's grading worksheet, Canvas's gradebook export, or a list
    #[arg(long, value_name = "FILE")]
    pub roster: Option<PathBuf>,
}

impl ClassArgs {
    pub fn read_roster(&self) -> Result<Option<Roster>> {
        self.roster.as_deref().map(Roster::read).transpose()
    }

    pub fn told(&self) -> Told {
        Told::new(&self.section, &self.one_person)
    }
}

impl Shared {
    pub(super) fn class_languages<'s>(&self, settings: &'s Settings) -> Result<Languages<'s>> {
        let known = &settings.compiler.languages;
        let chosen = self.lang.as_ref().map(|name| language_named(name, known));
        Ok(Languages {
            known,
            chosen: chosen.transpose().map_err(Error::Invalid)?,
        })
    }
}
