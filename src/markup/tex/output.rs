//! What the reader has written: loose HTML, which leaves it to the sanitiser to close paragraphs
//! and cells, or else plain text.

use crate::kinds::is_among;
use crate::markup::html::{Tag, escape};

const BLOCKS: &str = "p div h2 h3 h4 ul ol li table tr td figure figcaption pre blockquote hr";

#[derive(Default)]
pub(super) struct Output {
    written: String,
    /// It is plain text, in which spaces stay as they are and tags are dropped.
    is_typed: bool,
    /// The next text begins a paragraph.
    needs_paragraph: bool,
    /// A table's next cell has not been opened yet.
    pub needs_cell: bool,
    /// How many elements of code are open.
    code_depth: usize,
}

impl Output {
    pub fn html() -> Self {
        Self {
            needs_paragraph: true,
            ..Self::default()
        }
    }

    /// For a part of a line.
    pub fn inline_html() -> Self {
        Self::default()
    }

    pub fn typed() -> Self {
        Self {
            is_typed: true,
            ..Self::default()
        }
    }

    pub fn is_typed(&self) -> bool {
        self.is_typed
    }

    /// In code, `--` and `<<` are no ligatures.
    pub fn is_code(&self) -> bool {
        self.code_depth > 0
    }

    /// Writes something within a paragraph: `html`, or else `typed`.
    pub fn inline(&mut self, html: &str, typed: &str) {
        if self.is_typed {
            self.written += typed;
            return;
        } else if std::mem::take(&mut self.needs_paragraph) {
            self.written += "<p>";
        }
        self.written += html;
    }

    pub fn text(&mut self, text: &str) {
        self.inline(&escape(text), text);
    }

    pub fn space(&mut self, space: char) {
        if !self.needs_paragraph && !self.needs_cell {
            self.written.push(space);
        }
    }

    pub fn swallowed_line_end(&mut self) {
        self.written.extend(self.is_typed.then_some('\n'));
    }

    pub fn end_paragraph(&mut self) {
        match self.is_typed {
            true => self.written += "\n\n",
            false => self.needs_paragraph = true,
        }
    }

    /// `html` begins with a tag. It may be a whole block, such as an example.
    pub fn tag(&mut self, html: &str) {
        let tag = Tag(html);
        if tag.name() == "code" {
            self.code_depth = match tag.is_closing() {
                true => self.code_depth.saturating_sub(1),
                false => self.code_depth + 1,
            };
        }
        if self.is_typed || html.is_empty() {
            self.written.extend((tag.name() == "br").then_some('\n'));
        } else if is_among(tag.name(), BLOCKS) {
            self.needs_paragraph = html.contains("</");
            self.written += html;
        } else if tag.is_closing() {
            self.written += html;
        } else if tag.name() != "br" || !self.needs_paragraph {
            self.inline(html, "");
        }
    }

    pub fn finish(self) -> String {
        self.written
    }
}
