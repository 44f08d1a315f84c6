//! Writes small parts of HTML, and reads back what the sanitiser has written.

pub(super) use html_escape::decode_html_entities as unescape;

use crate::kinds::is_among;

/// Marks where a statement wants the next of the problem's samples.
pub(crate) const NEXT_SAMPLE: &str = r#"<div class="next-sample"></div>"#;
/// Marks where it wants all that have not been shown yet.
pub(crate) const REMAINING_SAMPLES: &str = r#"<div class="remaining-samples"></div>"#;

/// For text, or for an attribute between double quotes.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// A sample's input or output under its caption.
fn figure(caption: &str, text: &str) -> String {
    // A browser drops the first line break of a `pre`, so one is added for it to drop.
    format!(
        "<figure><figcaption lang=\"en\">{caption}</figcaption><pre tabindex=\"0\">\n{}</pre></figure>",
        escape(text)
    )
}

/// The input and the output side by side, or whichever of them there is.
pub(crate) fn sample(number: usize, input: Option<&str>, output: Option<&str>) -> String {
    let parts = [("input", input), ("output", output)].into_iter();
    figures(parts.filter_map(|(stream, text)| Some((format!("Sample {stream} {number}"), text?))))
}

/// The parts of a sample two abreast, each under its caption.
pub(crate) fn figures<'t>(parts: impl Iterator<Item = (String, &'t str)>) -> String {
    let figures = parts.map(|(caption, text)| figure(&escape(&caption), text));
    format!(
        r#"<div class="sample">{}</div>"#,
        String::from_iter(figures)
    )
}

/// A tag, from its `<` to its `>`.
#[derive(Clone, Copy)]
pub(super) struct Tag<'a>(pub &'a str);

impl<'a> Tag<'a> {
    pub fn is_closing(self) -> bool {
        self.0.starts_with("</")
    }

    pub fn name(self) -> &'a str {
        let name = self.0.trim_start_matches(['<', '/']);
        name.split(|c: char| !c.is_ascii_alphanumeric())
            .next()
            .unwrap_or_default()
    }

    /// The tag must be the sanitiser's, which puts each value between double quotes.
    pub fn attribute(self, name: &str) -> Option<String> {
        let mut parts = self.0.split('"');
        while let Some((before, value)) = parts.next().zip(parts.next()) {
            if before.rsplit(' ').next()?.strip_suffix('=') == Some(name) {
                return Some(unescape(value).into_owned());
            }
        }
        None
    }

    pub fn has_class(self, class: &str) -> bool {
        let classes = self.attribute("class").unwrap_or_default();
        classes.split(' ').any(|own| own == class)
    }
}

pub(super) enum Piece<'a> {
    Tag(Tag<'a>),
    /// Still escaped.
    Text(&'a str),
}

/// The tags of `html`, and the text between them. Every `<` must begin a tag.
pub(super) fn pieces(mut html: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let piece;
        if html.starts_with('<') {
            let mut is_quoted = false;
            let end = html.find(|c| {
                is_quoted ^= c == '"';
                c == '>' && !is_quoted
            });
            (piece, html) = html.split_at(end.map_or(html.len(), |end| end + 1));
            Some(Piece::Tag(Tag(piece)))
        } else {
            (piece, html) = html.split_at(html.find('<').unwrap_or(html.len()));
            (!piece.is_empty()).then_some(Piece::Text(piece))
        }
    })
}

/// The pieces of the element that `opening` begins, without its own tags.
pub(super) fn content<'a>(
    opening: Tag,
    rest: &mut impl Iterator<Item = Piece<'a>>,
) -> Vec<Piece<'a>> {
    let mut depth = usize::from(!is_among(opening.name(), "br hr img col wbr"));
    let mut content = Vec::new();
    while depth > 0
        && let Some(piece) = rest.next()
    {
        match piece {
            Piece::Tag(tag) if tag.name() == opening.name() && tag.is_closing() => depth -= 1,
            Piece::Tag(tag) if tag.name() == opening.name() => depth += 1,
            _ => {}
        }
        content.extend((depth > 0).then_some(piece));
    }
    content
}
