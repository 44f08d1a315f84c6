//! A converted statement as plain text, for a terminal.

use super::html::{Piece, Tag, pieces, unescape};

#[derive(Default)]
struct Writer {
    text: String,
    /// How many line breaks are due before the next text.
    breaks: usize,
    /// For each open list, the number of its last item if it is numbered.
    lists: Vec<Option<i64>>,
    is_preformatted: bool,
    /// How many formulas are open. Of a formula, only its source is written.
    formulas: usize,
    is_at_a_rows_start: bool,
}

impl Writer {
    fn write(&mut self, text: &str) {
        if self.breaks > 0 && !self.text.is_empty() {
            self.text.truncate(self.text.trim_end().len());
            self.text += &"\n".repeat(self.breaks);
        }
        self.breaks = 0;
        self.text += text;
    }

    fn prose(&mut self, text: &str) {
        for sign in text.chars() {
            if !sign.is_ascii_whitespace() {
                self.write(sign.encode_utf8(&mut [0; 4]));
            } else if self.breaks == 0 && !self.text.ends_with([' ', '\n']) {
                self.text.push(' ');
            }
        }
    }

    fn item(&mut self, tag: Tag) {
        self.breaks = self.breaks.max(1);
        let indent = "  ".repeat(self.lists.len().saturating_sub(1));
        let marker = match self.lists.last_mut() {
            Some(Some(number)) => {
                let stated = tag.attribute("value").and_then(|value| value.parse().ok());
                *number = stated.unwrap_or(number.saturating_add(1));
                format!("{number}.")
            }
            _ => "-".to_owned(),
        };
        self.write(&format!("{indent}{marker} "));
    }

    fn tag(&mut self, tag: Tag) {
        match (tag.name(), tag.is_closing()) {
            ("math", false) => {
                if self.formulas == 0 {
                    self.prose(&format!(
                        "${}$",
                        tag.attribute("alttext").unwrap_or_default()
                    ));
                }
                self.formulas += 1;
            }
            ("math", true) => self.formulas = self.formulas.saturating_sub(1),
            _ if self.formulas > 0 => {}
            ("img", _) => self.write("[picture]"),
            ("sup", false) => self.write("^"),
            ("sub", false) => self.write("_"),
            ("ul", false) => self.lists.push(None),
            ("ol", false) => self.lists.push(Some(0)),
            ("ul" | "ol", true) => {
                self.lists.pop();
                self.breaks = if self.lists.is_empty() { 2 } else { 1 };
            }
            ("li", false) => self.item(tag),
            ("tr", _) => {
                self.is_at_a_rows_start = true;
                self.breaks = self.breaks.max(1);
            }
            ("td" | "th", false) if !std::mem::take(&mut self.is_at_a_rows_start) => {
                self.prose(" | ")
            }
            ("br" | "figcaption", _) => self.breaks = self.breaks.max(1),
            ("pre", is_closing) => {
                self.is_preformatted = !is_closing;
                self.breaks = if is_closing { 2 } else { self.breaks.max(1) };
            }
            ("div", _) if self.is_preformatted => self.breaks = 1,
            ("p" | "div" | "table" | "figure" | "blockquote" | "h1" | "h2" | "h3" | "h4", _) => {
                self.breaks = 2;
            }
            _ => {}
        }
    }
}

/// `html` must have been sanitised, or be our own.
pub(crate) fn to_text(html: &str) -> String {
    let mut writer = Writer::default();
    for piece in pieces(html) {
        match piece {
            Piece::Tag(tag) => writer.tag(tag),
            Piece::Text(_) if writer.formulas > 0 => {}
            Piece::Text(text) if writer.is_preformatted => {
                writer.write(unescape(text).trim_start_matches('\n'));
            }
            Piece::Text(text) => writer.prose(&unescape(text)),
        }
    }
    writer.text.trim().to_owned()
}
