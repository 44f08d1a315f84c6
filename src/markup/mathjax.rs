//! Converts the formulas that a page of HTML leaves for MathJax, as Polygon's do.

use super::Conversion;
use super::html::unescape;
use super::tex::Formulas;

/// What opens a formula, what closes it, and whether it stands on a line of its own.
type Delimiters = (&'static str, &'static str, bool);

const DELIMITERS: [Delimiters; 6] = [
    ("$$$$$$", "$$$$$$", true),
    ("$$$", "$$$", false),
    ("$$", "$$", true),
    ("\\(", "\\)", false),
    ("\\[", "\\]", true),
    ("$", "$", false),
];

enum Segment<'a> {
    Text(&'a str),
    /// With whether it stands on a line of its own.
    Formula(&'a str, bool),
}

/// The elements in which MathJax looks for none.
const CODE: [&str; 4] = ["<script", "<style", "<pre", "<code"];

pub(super) fn with_formulas(html: &str, conversion: &mut Conversion) -> String {
    let mut formulas = Formulas::new(html.len(), conversion);
    // A lone dollar sign is money, unless the page says otherwise, as those of problemtools do.
    let takes_one_dollar = ["tex2jax_process", "['$'", "[\"$\""]
        .iter()
        .any(|sign| html.contains(sign));
    let mut converted = String::new();
    let mut is_code = false;
    // No formula has a closing tag in it.
    for mut part in html.split_inclusive("</") {
        let lower = part.to_ascii_lowercase();
        is_code &= !CODE.iter().any(|tag| lower.starts_with(&tag[1..]));
        let code_start = CODE.iter().filter_map(|tag| lower.find(tag)).min();
        let code;
        (part, code) = part.split_at(match is_code {
            true => 0,
            false => code_start.unwrap_or(part.len()),
        });
        is_code |= code_start.is_some();
        for segment in segments(part, takes_one_dollar) {
            match segment {
                Segment::Text(text) => converted += text,
                Segment::Formula(formula, is_display) => {
                    converted += &formulas.convert(&unescape(formula), is_display);
                }
            }
        }
        converted += code;
    }
    converted
}

fn segments(text: &str, takes_one_dollar: bool) -> Vec<Segment<'_>> {
    let mut delimiters = DELIMITERS.to_vec();
    delimiters.retain(|row| takes_one_dollar || row.0 != "$");
    let mut segments = Vec::new();
    let mut text_start = 0;
    let mut place = 0;
    while let Some(offset) = text[place..].find(['$', '\\']) {
        place += offset;
        let Some(index) = delimiters
            .iter()
            .position(|row| text[place..].starts_with(row.0))
        else {
            place += 1;
            continue;
        };
        let (open, close, is_display) = delimiters[index];
        let Some((formula, after)) = text[place + open.len()..].split_once(close) else {
            // It is not closed later either, and need not be looked for again.
            delimiters.remove(index);
            continue;
        };
        segments.push(Segment::Text(&text[text_start..place]));
        segments.push(Segment::Formula(formula, is_display));
        place = text.len() - after.len();
        text_start = place;
    }
    segments.push(Segment::Text(&text[text_start..]));
    segments
}
