//! Finds the formulas in Markdown before it is parsed, since a `*`, a `|` or a line that begins
//! with `-` would otherwise tear one apart.

use std::ops::Range;

/// What opens a formula, what closes it, and whether it stands on a line of its own. Doubled
/// backslashes are for viewers that undo Markdown's escapes first.
const DELIMITERS: [(&str, &str, bool); 6] = [
    ("$$", "$$", true),
    ("$", "$", false),
    (r"\\(", r"\\)", false),
    (r"\\[", r"\\]", true),
    (r"\(", r"\)", false),
    (r"\[", r"\]", true),
];

pub(super) struct Found {
    /// With its delimiters.
    pub place: Range<usize>,
    pub formula: String,
    pub is_display: bool,
}

/// Where `close` stands in `text`, outside all braces. It gives up past the longest formula, and
/// at a blank line.
fn end_of(text: &str, close: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut depth = 0_usize;
    let mut place = 0;
    while place < bytes.len().min(super::mathml::LONGEST) {
        match bytes[place..] {
            _ if depth == 0 && bytes[place..].starts_with(close.as_bytes()) => return Some(place),
            [b'\n', b'\n', ..] => return None,
            [b'\\', b'\\', b'{' | b'}', ..] => place += 2,
            [b'\\', ..] => place += 1,
            [b'{', ..] => depth += 1,
            [b'}', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        place += 1;
    }
    None
}

/// A dollar sign may also be money, and `\(` an escaped parenthesis.
fn is_a_formula(open: &str, inside: &str, after: &str) -> bool {
    let is_spaced = [
        inside.starts_with(char::is_whitespace),
        inside.ends_with(char::is_whitespace),
    ];
    let is_surely_tex = inside.contains(['\\', '^', '_']);
    match open {
        _ if inside.trim().is_empty() => false,
        "$" if is_spaced[0] != is_spaced[1] => is_surely_tex,
        "$" => is_surely_tex || !after.starts_with(|c: char| c.is_ascii_digit()),
        r"\(" | r"\[" => is_surely_tex,
        _ => true,
    }
}

/// Some viewers, TPS's among them, undo Markdown's escapes before they read a formula, so their
/// authors write `\\{` for a brace. Only inside an environment could that be a line break.
fn unescaped(formula: &str) -> String {
    let mut formula = formula.replace(r"\*", "*");
    if !formula.contains(r"\begin") {
        for sign in ['{', '}', ',', ';', '%'] {
            formula = formula.replace(&format!(r"\\{sign}"), &format!(r"\{sign}"));
        }
    }
    formula
}

/// Those in the part `prose` of `source`.
pub(super) fn formulas_in(source: &str, prose: Range<usize>) -> Vec<Found> {
    let text = &source[..prose.end];
    let mut found = Vec::new();
    let mut start = prose.start;
    while let Some(offset) = text[start..].find(['$', '\\']) {
        start += offset;
        let rest = &text[start..];
        let delimiters = DELIMITERS.iter().find(|row| rest.starts_with(row.0));
        let formula = delimiters.and_then(|&(open, close, is_display)| {
            let (inside, after) = rest[open.len()..].split_at(end_of(&rest[open.len()..], close)?);
            is_a_formula(open, inside, &after[close.len()..]).then(|| Found {
                place: start..start + open.len() + inside.len() + close.len(),
                formula: unescaped(inside),
                is_display,
            })
        });
        start = match &formula {
            Some(formula) => formula.place.end,
            None if rest.starts_with(r"\$") || rest.starts_with(r"\\") => start + 2,
            None => start + 1,
        };
        found.extend(formula);
    }
    found
}
