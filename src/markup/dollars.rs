//! Finds the formulas in Markdown before it is parsed, since a `*`, a `|` or a line that begins
//! with `-` would otherwise tear one apart.

use std::ops::Range;

use super::html::unescape;
use super::mathml::LONGEST;

/// What opens a formula, what closes it, and whether it stands on a line of its own. Doubled
/// backslashes are for viewers that undo Markdown's escapes first.
const DELIMITERS: [(&str, &str, bool); 7] = [
    ("$$$", "$$$", false),
    ("$$", "$$", true),
    ("$", "$", false),
    (r"\\(", r"\\)", false),
    (r"\\[", r"\\]", true),
    (r"\(", r"\)", false),
    (r"\[", r"\]", true),
];

/// What opens and what closes a part in which a dollar sign is only that.
const RAW: [(&str, &str); 9] = [
    ("<a ", ">"),
    ("<!--", "-->"),
    ("<pre>", "</pre>"),
    ("<pre ", "</pre>"),
    ("<code>", "</code>"),
    ("<code ", "</code>"),
    ("<img ", ">"),
    ("](http", ")"),
    ("<http", ">"),
];

pub(super) struct Found {
    /// With its delimiters.
    pub place: Range<usize>,
    pub formula: String,
    pub is_display: bool,
}

/// As much of `text` as a formula that begins with it may take. A heading ends any. A blank
/// line or a table's next row ends one, unless it is a block that begins a line.
fn reach(text: &str, is_a_block: bool) -> &str {
    let longest = (0..=text.len().min(LONGEST)).rfind(|&end| text.is_char_boundary(end));
    let text = &text[..longest.unwrap_or(0)];
    let ends_it = |line: &str| {
        let line = line.trim_start_matches([' ', '\t']);
        line.starts_with('#') || !is_a_block && line.starts_with(['\n', '|'])
    };
    let mut breaks = text.match_indices('\n').map(|(place, _)| place);
    &text[..breaks
        .find(|place| ends_it(&text[place + 1..]))
        .unwrap_or(text.len())]
}

/// Where `close` stands in `text`: outside all braces, unless those do not match.
fn end_of(text: &str, close: &str) -> Option<usize> {
    let mut first = None;
    let bytes = text.as_bytes();
    let mut depth = 0_usize;
    let mut place = 0;
    while place < bytes.len() {
        match bytes[place..] {
            _ if bytes[place..].starts_with(close.as_bytes()) => match depth {
                0 => return Some(place),
                _ => first = first.or(Some(place)),
            },
            [b'\\', b'\\', b'{' | b'}', ..] => place += 2,
            [b'\\', ..] => place += 1,
            [b'{', ..] => depth += 1,
            [b'}', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        place += 1;
    }
    first
}

/// A dollar sign may also be money, and `\(` an escaped parenthesis. `after` is the rest of the
/// paragraph.
fn is_a_formula(before: &str, open: &str, inside: &str, after: &str) -> bool {
    let is_surely_tex = inside.contains(['\\', '^', '_']);
    let has_an_operator = inside.contains(['<', '>', '=', '+']);
    let is_money = after.starts_with(|c: char| c.is_ascii_digit())
        && inside.ends_with([' ', ',', '-', '/', '(']);
    let is_quoted = before.ends_with(['"', '\'']) && inside.starts_with(['"', '\'']);
    let others_pair_up =
        || (after.matches('$').count() - after.matches(r"\$").count()).is_multiple_of(2);
    match open {
        _ if inside.trim().is_empty() => false,
        "$" if is_quoted || is_money && !is_surely_tex => false,
        "$" => inside.trim() == inside || others_pair_up(),
        r"\(" => is_surely_tex || has_an_operator || !inside.trim().contains(' '),
        r"\[" => (is_surely_tex || has_an_operator) && !before.ends_with(char::is_alphanumeric),
        _ => true,
    }
}

/// The LaTeX that the author of `inside` has meant.
fn as_latex(inside: &str, is_quoted: bool) -> String {
    let mut formula = inside.replace(r"\*", "*");
    if is_quoted {
        let lines = formula
            .split('\n')
            .enumerate()
            .map(|(index, line)| match index {
                0 => line,
                _ => line.trim_start().strip_prefix('>').unwrap_or(line),
            });
        formula = Vec::from_iter(lines).join("\n");
    }
    // A statement that was once HTML has `&lt;` and the like in its formulas too.
    formula = unescape(&formula).into_owned();
    // Some viewers, TPS's among them, undo Markdown's escapes before they read a formula, so their
    // authors write `\\{` for a brace. Only inside an environment could that be a line break.
    if !formula.contains(r"\begin") {
        for sign in ['{', '}', ',', ';', '%'] {
            formula = formula.replace(&format!(r"\\{sign}"), &format!(r"\{sign}"));
        }
    }
    // Nobody ends a formula of one line with a comment.
    if !formula.contains('\n') {
        formula = formula.replace(r"\%", "%").replace('%', r"\%");
    }
    formula
}

/// The formula that begins at `start`, if one does. `line` is where its line begins.
fn formula_at(text: &str, line: usize, start: usize) -> Option<Found> {
    let (before, rest) = text.split_at(start);
    let &(open, close, is_display) = DELIMITERS.iter().find(|row| rest.starts_with(row.0))?;
    let margin = text[line..start].trim_start_matches(' ');
    let is_a_block = is_display && margin.trim_start_matches(['>', ' ']).is_empty();
    let rest = reach(&rest[open.len()..], is_a_block);
    let (inside, after) = rest.split_at(end_of(rest, close)?);
    is_a_formula(before, open, inside, &after[close.len()..]).then(|| Found {
        place: start..start + open.len() + inside.len() + close.len(),
        formula: as_latex(inside, margin.starts_with('>')),
        is_display,
    })
}

/// Those in the part `prose` of `source`.
pub(super) fn formulas_in(source: &str, prose: Range<usize>) -> Vec<Found> {
    let text = &source[..prose.end];
    let mut found = Vec::new();
    let mut raw = RAW.to_vec();
    let mut line = prose.start;
    let mut start = prose.start;
    while let Some(offset) = text[start..].find(['$', '\\', '<', ']', '\n']) {
        start += offset;
        let rest = &text[start..];
        if let Some(formula) = formula_at(text, line, start) {
            start = formula.place.end;
            found.push(formula);
        } else if let Some(index) = raw.iter().position(|row| rest.starts_with(row.0)) {
            match rest.find(raw[index].1) {
                Some(length) => start += length,
                // It is not closed later either, and need not be looked for again.
                None => drop(raw.remove(index)),
            }
        } else {
            start += if rest.starts_with(r"\$") || rest.starts_with(r"\\") {
                2
            } else {
                1
            };
            line = if rest.starts_with('\n') { start } else { line };
        }
    }
    found
}
