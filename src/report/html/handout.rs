//! Puts the contestants' pages where the teacher asked: in a folder, and in a zip for Moodle.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use zip::write::{SimpleFileOptions, ZipWriter};

use super::feedback::Pages;
use super::file_names::{FileNames, moodle_name};
use crate::error::{Blame, Result};
use crate::finding::{Finding, Severity};
use crate::grade::Contestant;
use crate::report::Report;
use crate::{atomic, paths, scratch};

const FOR_MOODLE: &str = "moodle-feedback.zip";
/// Only a contestant's page has this in its data.
const MARK_OF_A_PAGE: &[u8] = b"\"reader\":{\"name\":";

pub(crate) struct Handout<'a> {
    /// Where the pages go one by one, unless only a zip was asked for.
    folder: Option<&'a Path>,
    pub zip: Option<PathBuf>,
    /// Each contestant, and the name of their page.
    pages: Vec<(&'a Contestant, String)>,
}

impl<'a> Handout<'a> {
    /// `contestants` are in order of name, so that a change of marks never gives one contestant's
    /// file name to another.
    pub fn new(place: &'a Path, contestants: &'a [Contestant]) -> Self {
        let folder = Some(place).filter(|_| place.is_dir() || paths::ending(place) != "zip");
        let is_on_moodle = contestants
            .iter()
            .any(|contestant| !contestant.moodle.is_empty());
        let mut names = FileNames::default();
        Self {
            zip: folder.map_or(Some(place.to_owned()), |folder| {
                is_on_moodle.then(|| folder.join(FOR_MOODLE))
            }),
            folder,
            pages: contestants
                .iter()
                .map(|one| (one, names.next_for(&one.name)))
                .collect(),
        }
    }

    /// Names the pages in the folder that an earlier run wrote and this one does not.
    pub fn stale(&self) -> Option<Finding> {
        let folder = self.folder?;
        let current: HashSet<&str> = self.pages.iter().map(|(_, name)| &**name).collect();
        let is_stale = |path: &PathBuf| match paths::name(path).as_str() {
            FOR_MOODLE => self.zip.is_none(),
            name => !current.contains(name) && name.ends_with(".html") && is_a_page(path),
        };
        let stale: Vec<String> = paths::entries(folder)
            .ok()?
            .iter()
            .filter(|path| is_stale(path))
            .map(|path| paths::name(path))
            .collect();
        let message = format!(
            "these pages are from an earlier run, so delete them rather than hand them out: {}",
            stale.join(", ")
        );
        (!stale.is_empty()).then(|| {
            Finding::new(
                "",
                Severity::Warning,
                "feedback",
                &folder.display().to_string(),
                message,
            )
        })
    }

    /// Returns how many pages there are. One that cannot be written does not cost the others.
    pub fn write(&self, report: &Report, sees_hidden: bool) -> Result<usize> {
        let pages = Pages::new(report, sees_hidden);
        let staged = self
            .zip
            .as_ref()
            .map(|_| tempfile::tempfile_in(scratch::root()?).or_cannot("make the zip of pages"));
        let mut zip = staged.transpose()?.map(ZipWriter::new);
        let is_on_moodle = self
            .pages
            .iter()
            .any(|(contestant, _)| !contestant.moodle.is_empty());
        let mut write = |(contestant, name): &(&Contestant, String)| {
            let page = pages.page_of(&contestant.name)?;
            let for_moodle = contestant
                .moodle
                .iter()
                .map(|(name, id)| moodle_name(name, id));
            let members = for_moodle.chain((!is_on_moodle).then(|| name.clone()));
            if let Some(zip) = &mut zip {
                add_to(zip, members, &page).or_cannot("make the zip of pages")?;
            }
            self.folder
                .map_or(Ok(()), |folder| save(&folder.join(name), &page[..]))
        };
        let written: Vec<Result<()>> = self.pages.iter().map(&mut write).collect();
        if let Some((zip, path)) = zip.zip(self.zip.as_ref()) {
            let mut file = zip.finish().or_cannot("make the zip of pages")?;
            file.rewind().or_cannot("make the zip of pages")?;
            save(path, file)?;
        }
        written.into_iter().map(|page| page.map(|()| 1)).sum()
    }
}

fn add_to(
    zip: &mut ZipWriter<File>,
    mut members: impl Iterator<Item = String>,
    page: &[u8],
) -> io::Result<()> {
    members.try_for_each(|member| {
        zip.start_file(member, SimpleFileOptions::default())?;
        zip.write_all(page)
    })
}

fn save(path: &Path, content: impl Read) -> Result<()> {
    atomic::save(path, content).or_cannot(format_args!("write {}", path.display()))
}

fn is_a_page(path: &Path) -> bool {
    path.is_file()
        && std::fs::read(path)
            .is_ok_and(|page| memchr::memmem::find(&page, MARK_OF_A_PAGE).is_some())
}
