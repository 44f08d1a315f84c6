//! The report as one web page that needs nothing beside it. The page holds data and a script
//! that draws it, so nobody's text is ever part of the markup.

mod copies;
mod data;
mod feedback;
mod file_names;
mod handout;
mod sources;
mod texts;

use std::io::{self, BufWriter, Read, Seek, Write};

use data::Reader;
pub(crate) use handout::Handout;

use super::{CopiesReport, Report, Results};
use crate::error::{Blame, Result};
use crate::hash::Digest;

const TEMPLATE: &str = include_str!("page.html");
pub(crate) const THEME: &str = include_str!("theme.css");
const STYLE: &str = include_str!("style.css");
const COPIES_STYLE: &str = include_str!("copies.css");
/// The modules that every page has. In all three lists, each is after those that it imports.
const SHARED_MODULES: [&str; 4] = [
    include_str!("script/dom.js"),
    include_str!("script/controls.js"),
    include_str!("script/figures.js"),
    include_str!("script/table.js"),
];
const COPIES_MODULES: [&str; 4] = [
    include_str!("script/copies/data.js"),
    include_str!("script/copies/distribution.js"),
    include_str!("script/copies/sources.js"),
    include_str!("script/copies/main.js"),
];
const RESULTS_MODULES: [&str; 8] = [
    include_str!("script/data.js"),
    include_str!("script/verdicts.js"),
    include_str!("script/listings.js"),
    include_str!("script/details.js"),
    include_str!("script/scoreboard.js"),
    include_str!("script/grid.js"),
    include_str!("script/notices.js"),
    include_str!("script/main.js"),
];

pub(super) fn write(
    report: &Report<impl Results>,
    reader: Option<Reader>,
    out: &mut impl Write,
) -> Result<()> {
    let mut data = BufWriter::new(super::spool());
    data::write(report, reader, &mut data)?;
    let data = data.into_inner().or_cannot("write the page")?;
    write_around(data, "", &RESULTS_MODULES, out).or_cannot("write the page")
}

pub(super) fn write_copies(report: &CopiesReport, mut out: &mut dyn Write) -> io::Result<()> {
    let mut data = BufWriter::new(super::spool());
    copies::write(report, &mut data)?;
    write_around(data.into_inner()?, COPIES_STYLE, &COPIES_MODULES, &mut out)
}

/// `style` and `modules` are those that this kind of page has beyond the shared ones.
fn write_around(
    mut data: impl Read + Seek,
    style: &str,
    modules: &[&str],
    out: &mut impl Write,
) -> io::Result<()> {
    // A page alone has no files to import, so the modules become one. Each import is one line.
    let script: String = SHARED_MODULES
        .iter()
        .chain(modules)
        .flat_map(|module| module.split_inclusive('\n'))
        .filter(|line| !line.starts_with("import "))
        .collect();
    // No text in the data can contain the hash of the data.
    data.rewind()?;
    let nonce = Digest::of_stream(&mut data)?.to_string();
    let shell = TEMPLATE
        .replace("{{nonce}}", &nonce)
        .replace("{{style}}", &[THEME, STYLE, style].concat())
        .replace("{{script}}", &script);
    let (before, after) = shell.split_once("{{data}}").unwrap_or_default();
    data.rewind()?;
    let mut page = before.as_bytes().chain(data).chain(after.as_bytes());
    io::copy(&mut page, out).map(drop)
}
