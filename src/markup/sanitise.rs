//! The one gate between a package's markup and a page.
//!
//! What passes has no script, no style, and no request to anywhere but this server.

use super::html::{Piece, Tag, content, escape, pieces, unescape};
use super::{Conversion, Gap, hydro, mathml};
use crate::kinds::is_among;

/// The parser's time grows with the length times the depth.
const DEEPEST: usize = 400;
/// Elements that have no content, or that the next of their kind closes.
const SHALLOW: &str = "p li dd dt td th tr br hr img col meta link input wbr option";
/// Elements that show something of their own, and that are removed.
const DRAWINGS: &str = "svg canvas iframe object embed video audio";

const OUR_CLASSES: &str = "gap sample next-sample remaining-samples center aside box indent \
    labelled ruled wrapped caps fill black red blue green orange purple gray footnote-definition";
const POLYGONS_CLASSES: &str = "header title section-title sample-test input output \
    tex-font-style-tt tex-font-style-bf tex-font-style-it tex-font-style-underline \
    tex-font-style-striked tex-font-style-sf bordertable";

/// Marks each drawing, and cuts the text off where it is nested too deeply. An element that its
/// style hides gets the attribute `hidden`, since styles are removed.
fn with_gaps_marked(loose: &str, conversion: &mut Conversion) -> String {
    let mut marked = String::new();
    let mut depth = 0_usize;
    let mut parts = loose.split('<');
    marked.extend(parts.next());
    for part in parts {
        let name = Tag(part).name().to_ascii_lowercase();
        let is_closing = part.starts_with('/');
        if !name.is_empty() && !is_among(&name, SHALLOW) && !part.contains("/>") {
            depth = if is_closing {
                depth.saturating_sub(1)
            } else {
                depth + 1
            };
        }
        if depth > DEEPEST {
            return marked + &conversion.gap(Gap::Rest);
        } else if !is_closing && is_among(&name, DRAWINGS) {
            marked += &conversion.gap(Gap::Drawing);
        }
        let tag = part.split('>').next().unwrap_or_default();
        let is_hidden = !name.is_empty()
            && !is_closing
            && tag.to_lowercase().replace(' ', "").contains("display:none");
        match is_hidden {
            true => marked.extend(["<", &name, " hidden", &part[name.len()..]]),
            false => marked.extend(["<", part]),
        }
    }
    marked
}

/// The sanitiser's writer searches the rest of a text anew at each `&` and each sign of Latin-1. So
/// comments, which it removes, divide a text that has very many of those.
fn with_short_texts(loose: &str) -> String {
    let mut divided = String::new();
    let mut is_in_a_tag = false;
    let mut searches = 0;
    for sign in loose.chars() {
        match sign {
            '<' | '>' => (is_in_a_tag, searches) = (sign == '<', 0),
            '&' | '\u{80}'..='\u{bf}' if !is_in_a_tag => searches += 1,
            _ => {}
        }
        if searches > 1000 {
            divided += "<!---->";
            searches = 0;
        }
        divided.push(sign);
    }
    divided
}

fn allowed_part(loose: &str) -> String {
    let classes = || {
        [OUR_CLASSES, POLYGONS_CLASSES, mathml::CLASSES]
            .into_iter()
            .flat_map(str::split_whitespace)
    };
    let mut cleaner = ammonia::Builder::default();
    for tag in "div span mark figure table li pre mtable mtd".split(' ') {
        cleaner.add_allowed_classes(tag, classes());
    }
    cleaner
        .rm_tags(["area", "map", "article", "nav", "header", "footer", "aside"])
        .add_tags(mathml::TAGS.split_whitespace())
        .add_generic_attributes(mathml::ATTRIBUTES.split_whitespace())
        .add_generic_attributes(["hidden"])
        .add_tag_attributes("ol", ["type"])
        .add_tag_attributes("li", ["value"])
        .add_tag_attributes("code", ["class"])
        .attribute_filter(|tag, name, value| match (tag, name) {
            ("code", "class") => hydro::sample_class(value).map(Into::into),
            _ => Some(value.into()),
        })
        .set_tag_attribute_value("pre", "tabindex", "0")
        .add_clean_content_tags(["title", "svg", "iframe"])
        .add_url_schemes(["data", "file"])
        .clean(&with_short_texts(loose))
        .to_string()
}

fn picture(tag: Tag, conversion: &mut Conversion) -> String {
    let name = tag.attribute("src").unwrap_or_default();
    let address = match name.starts_with("data:image/") {
        true => Some(name.clone()),
        false => conversion.package.picture(&name),
    };
    match address {
        Some(address) if address.to_ascii_lowercase().ends_with(".pdf") => {
            let mark = conversion.gap(Gap::PdfPicture(name));
            format!(r#"<a href="{}">{mark}</a>"#, escape(&address))
        }
        Some(address) => {
            let width = tag.attribute("width");
            let width = width.map(|width| format!(r#" width="{}""#, escape(&width)));
            format!(
                r#"<img src="{}" alt="{}"{}>"#,
                escape(&address),
                escape(&tag.attribute("alt").unwrap_or_default()),
                width.unwrap_or_default()
            )
        }
        None => conversion.gap(Gap::MissingPicture(name)),
    }
}

/// A link leads to another site, or to a file that the package lets contestants download.
fn link(tag: Tag, conversion: &mut Conversion) -> String {
    let target = tag.attribute("href").unwrap_or_default();
    let is_outside = ["https://", "http://", "mailto:"]
        .iter()
        .any(|scheme| target.starts_with(scheme));
    if is_outside {
        format!(r#"<a href="{}" rel="noreferrer">"#, escape(&target))
    } else if let Some(address) = conversion.package.download(&target) {
        format!(r#"<a href="{}">"#, escape(&address))
    } else if target.is_empty() || target.starts_with('#') {
        "<a>".to_owned()
    } else {
        conversion.gap(Gap::MissingFile(target)) + " <a>"
    }
}

/// The page has the title already.
fn without_title(html: &str) -> &str {
    let parts = html
        .trim_start()
        .strip_prefix("<h1>")
        .and_then(|rest| rest.split_once("</h1>"));
    parts
        .filter(|(_, rest)| !rest.contains("<h1>"))
        .map_or(html, |(_, rest)| rest)
}

/// The input of each example on a page of Polygon's.
fn polygons_examples(html: &str) -> Vec<String> {
    let mut examples = Vec::new();
    let mut is_in_an_input = false;
    let mut rest = pieces(html);
    while let Some(piece) = rest.next() {
        let Piece::Tag(tag) = piece else { continue };
        is_in_an_input |= tag.has_class("input");
        if tag.name() == "pre" && std::mem::take(&mut is_in_an_input) {
            let lines = content(tag, &mut rest)
                .into_iter()
                .map(|piece| match piece {
                    Piece::Text(text) => unescape(text),
                    Piece::Tag(_) => "\n".into(),
                });
            examples.push(lines.collect());
        }
    }
    examples
}

pub(super) fn sanitise(loose: &str, conversion: &mut Conversion) -> String {
    let allowed = allowed_part(&with_gaps_marked(loose, conversion));
    let mut html = String::new();
    let mut rest = pieces(without_title(&allowed));
    while let Some(piece) = rest.next() {
        match piece {
            Piece::Tag(tag) if tag.attribute("hidden").is_some() => drop(content(tag, &mut rest)),
            Piece::Tag(tag) if tag.name() == "img" => html += &picture(tag, conversion),
            Piece::Tag(tag) if tag.name() == "a" && !tag.is_closing() => {
                html += &link(tag, conversion);
            }
            Piece::Tag(Tag(text)) | Piece::Text(text) => html += text,
        }
    }
    let examples = &mut conversion.document.examples;
    examples.extend(polygons_examples(&html));
    hydro::with_samples(&html, examples)
}
