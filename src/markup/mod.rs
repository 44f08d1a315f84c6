//! Converts a statement's Markdown, HTML, LaTeX or plain text to safe HTML.
//!
//! Whatever cannot be converted is a [`Gap`], which is marked in its place and returned too. Each
//! converter writes loose HTML, and [`sanitise`] alone decides what reaches a page. Nothing here
//! opens a file; a [`Package`] does that.

mod dollars;
mod gap;
mod html;
mod hydro;
mod markdown;
mod mathjax;
mod mathml;
mod placeholders;
mod plain;
mod sanitise;
mod tex;

use std::collections::BTreeSet;

pub(crate) use gap::Gap;
pub(crate) use html::{NEXT_SAMPLE, REMAINING_SAMPLES, escape, figures, sample};
pub(crate) use plain::to_text;

use crate::text::{Constants, single_spaced};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Markdown,
    Html,
    Tex,
    Text,
}

/// The files around a statement, by the names that the statement calls them.
pub(crate) trait Package {
    /// The address of a picture, which may be a PDF.
    fn picture(&mut self, name: &str) -> Option<String>;
    /// The address of a file that contestants may download.
    fn download(&mut self, name: &str) -> Option<String>;
    /// The text of an example or a listing.
    fn text(&mut self, name: &str) -> Option<String>;
}

#[derive(Debug, Default)]
pub(crate) struct Document {
    /// It may have [`NEXT_SAMPLE`] and [`REMAINING_SAMPLES`] in it.
    pub html: String,
    pub gaps: BTreeSet<Gap>,
    /// The input of each example that is written in the statement itself.
    pub examples: Vec<String>,
    /// The address of a PDF that the statement embeds, as Hydro's may.
    pub embedded_pdf: Option<String>,
}

impl Document {
    /// One that has nothing else.
    pub fn of_gap(gap: Gap) -> Self {
        Self {
            html: gap.html(),
            gaps: [gap].into(),
            ..Self::default()
        }
    }
}

/// What the steps of one conversion share.
struct Conversion<'a> {
    package: &'a mut dyn Package,
    constants: &'a Constants,
    document: Document,
}

impl Conversion<'_> {
    /// Notes the gap, and returns the HTML that marks its place.
    fn gap(&mut self, gap: Gap) -> String {
        let mark = gap.html();
        self.document.gaps.insert(gap);
        mark
    }

    /// Notes an example that is written in the statement, and returns its HTML.
    fn example(&mut self, input: &str, output: &str) -> String {
        let [input, output] = [input, output].map(|text| text.trim_start_matches('\n').trim_end());
        self.document.examples.push(input.to_owned());
        sample(self.document.examples.len(), Some(input), Some(output))
    }
}

pub(crate) fn convert(
    syntax: Syntax,
    source: &str,
    constants: &Constants,
    package: &mut dyn Package,
) -> Document {
    let mut conversion = Conversion {
        package,
        constants,
        document: Document::default(),
    };
    let loose = match syntax {
        Syntax::Markdown => markdown::to_html(source, &mut conversion),
        Syntax::Html => mathjax::with_formulas(source, &mut conversion),
        Syntax::Tex => tex::to_html(source, &mut conversion),
        Syntax::Text => format!("<pre class=\"wrapped\">{}</pre>", escape(source)),
    };
    conversion.document.html = sanitise::sanitise(&loose, &mut conversion);
    conversion.document
}

/// A package with no files.
struct Nothing;

impl Package for Nothing {
    fn picture(&mut self, _: &str) -> Option<String> {
        None
    }

    fn download(&mut self, _: &str) -> Option<String> {
        None
    }

    fn text(&mut self, _: &str) -> Option<String> {
        None
    }
}

/// The title that a statement gives itself, as plain text.
pub(crate) fn title(syntax: Syntax, source: &str, constants: &Constants) -> Option<String> {
    let mut conversion = Conversion {
        package: &mut Nothing,
        constants,
        document: Document::default(),
    };
    let title = match syntax {
        Syntax::Markdown => markdown::title(source)?,
        Syntax::Tex => tex::title(source, &mut conversion)?,
        Syntax::Html | Syntax::Text => return None,
    };
    let title = single_spaced(&title);
    (!title.is_empty() && conversion.document.gaps.is_empty()).then_some(title)
}

#[cfg(test)]
mod tests;
