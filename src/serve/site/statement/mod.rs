//! A package's statement as a part of our page, and the files that go with it.
//!
//! Markdown and LaTeX become HTML, and all HTML is then cleaned in one place. Of a package's files,
//! only those that are listed here can be fetched.

mod formulas;
mod macros;
mod tex;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use pulldown_cmark::{Event, Options, Parser};

use super::files::type_of;
use super::page::encoded;
use crate::engine::lock;
use crate::paths;
use crate::problem::{Problem, STATEMENT_ENDINGS};
use crate::text::{clean, utf8_or_western};
use crate::units::Bytes;

/// Pictures may be written into it.
const LARGEST: Bytes = Bytes::mib(16);
/// The folders in which the formats keep what contestants may download.
const ATTACHMENTS: [&str; 3] = ["attachments", "att", "public"];

#[derive(Default)]
pub(super) struct Statement {
    pub html: String,
    /// The address of one that is a PDF.
    pub pdf: Option<String>,
    /// Where it is, in the package.
    pub origin: Option<String>,
    /// The name and the address of each.
    pub attachments: Vec<(String, String)>,
    pub files: BTreeMap<String, PathBuf>,
}

struct Offer {
    problem: Arc<Problem>,
    files: Mutex<BTreeMap<String, PathBuf>>,
}

impl Offer {
    /// Makes the file fetchable, and returns its address.
    fn add(&self, path: &Path) -> Option<String> {
        let mut files = lock(&self.files);
        self.problem.owns(path).then_some(())?;
        let (number, name) = (files.len(), paths::name(path));
        let address = format!(
            "/problems/{}/files/{number}/{}",
            encoded(&self.problem.name),
            encoded(&name)
        );
        files.insert(format!("{number}/{name}"), path.to_owned());
        Some(address)
    }

    /// A link leads only to what is offered for download anyway.
    fn attachment(&self, address: &str) -> Option<String> {
        let name = address
            .rsplit('/')
            .next()
            .filter(|name| paths::is_plain_name(name) && !paths::is_litter(name.as_ref()))?;
        ATTACHMENTS
            .iter()
            .find_map(|folder| self.add(&self.problem.folder.join(folder).join(name)))
    }

    /// LaTeX names a picture without its ending.
    fn picture(&self, folder: &Path, address: &str) -> Option<String> {
        let name = percent_encoding::percent_decode_str(address.split(['?', '#']).next()?)
            .decode_utf8()
            .ok()?;
        let name = name.strip_prefix("file://").unwrap_or(&name);
        let stem = name.strip_suffix(".pdf").unwrap_or(name);
        let names = ["", ".png", ".jpg", ".jpeg", ".svg"].map(|ending| format!("{stem}{ending}"));
        let mut pictures = names
            .iter()
            .filter(|name| type_of(name).is_some_and(|kind| kind.starts_with("image/")));
        pictures.find_map(|name| {
            self.add(&folder.join(name))
                .or_else(|| self.add(&self.problem.folder.join(name)))
        })
    }
}

fn of_markdown(text: &str) -> String {
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_MATH
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS;
    let events = Parser::new_ext(text, options).map(|event| match event {
        Event::InlineMath(formula) => Event::InlineHtml(formulas::mathml(&formula, false).into()),
        Event::DisplayMath(formula) => Event::InlineHtml(formulas::mathml(&formula, true).into()),
        other => other,
    });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

/// With no script, no style, and no request to anywhere but here.
fn cleaned(html: &str, offer: Arc<Offer>, folder: PathBuf) -> String {
    let mut cleaner = ammonia::Builder::default();
    cleaner
        .add_tags(formulas::TAGS.split(' '))
        .add_generic_attributes(formulas::ATTRIBUTES.split(' '))
        .add_clean_content_tags(["title"])
        .add_allowed_classes("div", ["header", "section-title", "title"])
        .add_url_schemes(["data", "file"])
        .attribute_filter(move |tag, attribute, value| match (tag, attribute) {
            ("img", "src") if value.starts_with("data:image/") => Some(value.into()),
            ("img", "src") => offer.picture(&folder, value).map(Cow::Owned),
            (_, "href")
                if ["https://", "http://", "mailto:"]
                    .iter()
                    .any(|scheme| value.starts_with(scheme)) =>
            {
                Some(value.into())
            }
            (_, "href") => offer.attachment(value).map(Cow::Owned),
            _ => Some(value.into()),
        });
    cleaner.clean(html).to_string()
}

impl Statement {
    pub fn of(problem: &Arc<Problem>) -> Self {
        let offer = Arc::new(Offer {
            problem: problem.clone(),
            files: Mutex::default(),
        });
        let mut statement = Self::default();
        if let Some(path) = problem.statement(&STATEMENT_ENDINGS) {
            statement.origin = path
                .strip_prefix(&problem.folder)
                .ok()
                .map(|place| place.display().to_string());
            let is_small = path
                .metadata()
                .is_ok_and(|file| Bytes(file.len()) <= LARGEST);
            let text = || {
                utf8_or_western(clean(
                    &is_small
                        .then(|| std::fs::read(&path).ok())
                        .flatten()
                        .unwrap_or_default(),
                ))
            };
            let html = match &*paths::ending(&path) {
                "md" => of_markdown(&text()),
                "html" => formulas::within_html(&text()),
                "tex" => tex::to_html(&text()),
                "txt" => format!("<pre>{}</pre>", ammonia::clean_text(&text())),
                _ => {
                    statement.pdf = offer.add(&path);
                    String::new()
                }
            };
            let html = cleaned(
                &html,
                offer.clone(),
                path.parent().unwrap_or(&path).to_owned(),
            );
            // The page has the title already.
            let untitled = html
                .trim_start()
                .strip_prefix("<h1>")
                .and_then(|rest| rest.split_once("</h1>"))
                .filter(|(_, rest)| !rest.contains("<h1>"));
            statement.html = untitled.map_or(&*html, |parts| parts.1).to_owned();
        }
        for folder in ATTACHMENTS.map(|name| problem.folder.join(name)) {
            let entries = paths::walk(
                walkdir::WalkDir::new(&folder)
                    .min_depth(1)
                    .sort_by_file_name(),
            )
            .flatten()
            .take(200);
            statement.attachments.extend(entries.filter_map(|entry| {
                Some((
                    paths::within(&entry, &folder).display().to_string(),
                    offer.add(entry.path())?,
                ))
            }));
        }
        statement.files = std::mem::take(&mut lock(&offer.files));
        statement
    }
}
