//! Colours and tables for a terminal. The stream drops the colours where they are not wanted.

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use crate::finding::Severity;
use crate::text::printable_line;
use crate::verdict::Verdict;

pub(super) const PLAIN: Style = Style::new();
pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();
pub(super) const RED: Style = AnsiColor::Red.on_default();
pub(super) const GREEN: Style = AnsiColor::Green.on_default();

pub(crate) trait Styled {
    fn style(&self) -> Style;
}

impl Styled for Style {
    fn style(&self) -> Style {
        *self
    }
}

impl Styled for Verdict {
    fn style(&self) -> Style {
        match self {
            Self::Accepted => GREEN.bold(),
            Self::Partial => AnsiColor::Cyan.on_default().bold(),
            Self::WrongAnswer => RED.bold(),
            Self::TimeLimit | Self::MemoryLimit | Self::OutputLimit => {
                AnsiColor::Yellow.on_default().bold()
            }
            Self::RuntimeError | Self::CompileError => AnsiColor::Magenta.on_default().bold(),
            Self::JudgeError => RED.bold().invert(),
            Self::Skipped => DIM,
        }
    }
}

impl Styled for Severity {
    fn style(&self) -> Style {
        match self {
            Self::Note => DIM,
            Self::Warning => Verdict::TimeLimit.style(),
            Self::Error => Verdict::WrongAnswer.style(),
            Self::Failure => Verdict::JudgeError.style(),
        }
    }
}

pub(crate) fn paint(like: impl Styled, text: impl std::fmt::Display) -> String {
    let style = like.style();
    format!("{style}{text}{style:#}")
}

/// Aligned columns of text, which is made printable here.
pub(crate) struct Table {
    /// `<` or `>` for each column.
    alignment: String,
    rows: Vec<Vec<(Style, String)>>,
}

impl Table {
    pub fn new(alignment: impl Into<String>) -> Self {
        Self {
            alignment: alignment.into(),
            rows: Vec::new(),
        }
    }

    pub fn heading(mut self, titles: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        for title in titles {
            self.styled(DIM, title);
        }
        self
    }

    pub fn cell(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.styled(PLAIN, text)
    }

    /// A new row begins whenever the last is full.
    pub fn styled(&mut self, like: impl Styled, text: impl AsRef<str>) -> &mut Self {
        let cell = (like.style(), printable_line(text.as_ref()));
        match self
            .rows
            .last_mut()
            .filter(|row| row.len() < self.alignment.len())
        {
            Some(row) => row.push(cell),
            None => self.rows.push(vec![cell]),
        }
        self
    }

    pub fn verdict(&mut self, verdict: Verdict) -> &mut Self {
        self.styled(verdict, verdict.code())
    }

    /// Each line is indented, and ends with a newline.
    pub fn lines(&self) -> Vec<String> {
        let width = |column: usize| {
            self.rows
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.1.width())
                .max()
        };
        let widths: Vec<usize> = (0..self.alignment.len())
            .map(|column| width(column).unwrap_or(0))
            .collect();
        let line = |row: &Vec<(Style, String)>| {
            let mut line = String::new();
            for (((style, text), &width), side) in row
                .iter()
                .zip(&widths)
                .zip(self.alignment.chars())
                .filter(|cell| *cell.0.1 > 0)
            {
                let (gap, text) = (
                    " ".repeat(width - text.width()),
                    if text.is_empty() {
                        String::new()
                    } else {
                        paint(*style, text)
                    },
                );
                line += &if side == '>' {
                    format!("  {gap}{text}")
                } else {
                    format!("  {text}{gap}")
                };
            }
            line.trim_end().to_owned() + "\n"
        };
        self.rows.iter().map(line).collect()
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.lines().concat())
    }
}
