//! Converts the formulas that a page of HTML leaves for MathJax, as Polygon's do.

use super::Conversion;
use super::html::unescape;
use super::tex::Formulas;

/// What opens a formula, what closes it, and whether it stands on a line of its own.
const DELIMITERS: [(&str, &str, bool); 5] = [
    ("$$$$$$", "$$$$$$", true),
    ("$$$", "$$$", false),
    ("$$", "$$", true),
    ("\\(", "\\)", false),
    ("\\[", "\\]", true),
];

/// The elements in which MathJax looks for none.
const CODE: [&str; 4] = ["<script", "<style", "<pre", "<code"];

pub(super) fn with_formulas(html: &str, conversion: &mut Conversion) -> String {
    let mut formulas = Formulas::new(html.len(), conversion);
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
        convert_part(part, &mut formulas, &mut converted);
        converted += code;
    }
    converted
}

fn convert_part(mut part: &str, formulas: &mut Formulas, converted: &mut String) {
    let mut delimiters = DELIMITERS.to_vec();
    while let Some(start) = part.find(['$', '\\']) {
        let (before, rest) = part.split_at(start);
        *converted += before;
        let Some(index) = delimiters.iter().position(|row| rest.starts_with(row.0)) else {
            *converted += &rest[..1];
            part = &rest[1..];
            continue;
        };
        let (open, close, is_display) = delimiters[index];
        match rest[open.len()..].split_once(close) {
            Some((formula, after)) => {
                *converted += &formulas.convert(&unescape(formula), is_display);
                part = after;
            }
            // It is not closed later either, and need not be looked for again.
            None => {
                delimiters.remove(index);
                part = rest;
            }
        }
    }
    *converted += part;
}
