//! LaTeX, as far as statements use it.
//!
//! The [`lexer`] makes tokens, and a [`Reader`] takes them one at a time, as TeX does. It expands
//! the statement's own [`macros`]. Any other command is looked up in the [`table`], which gives its
//! arguments and its HTML. A command that is in neither place is a gap.

mod commands;
mod formula;
mod groups;
mod input;
mod lexer;
mod macros;
mod output;
mod table;

use std::collections::HashMap;
use std::rc::Rc;

use groups::Group;
use input::Input;
use lexer::{Token, tokens_of};
use macros::Definition;
use output::Output;
#[cfg(test)]
pub(super) use table::names;

use super::{Conversion, Gap};

struct Reader<'r, 'c> {
    conversion: &'r mut Conversion<'c>,
    input: Input,
    output: Output,
    /// The statement's own commands.
    definitions: HashMap<Rc<str>, Definition>,
    /// The open braces and environments, the innermost last.
    groups: Vec<Group>,
    counters: HashMap<String, i64>,
    /// What a `\label` here would stand for.
    anchor: Option<(&'static str, i64)>,
    labels: HashMap<String, String>,
    /// The label of each `\ref`. It may come before its `\label`, so it is filled in at the end.
    references: Vec<String>,
}

impl<'r, 'c> Reader<'r, 'c> {
    /// For a statement of `length` bytes.
    fn new(length: usize, conversion: &'r mut Conversion<'c>) -> Self {
        Self {
            conversion,
            input: Input::new(length),
            output: Output::html(),
            definitions: HashMap::new(),
            groups: Vec::new(),
            counters: HashMap::new(),
            anchor: None,
            labels: HashMap::new(),
            references: Vec::new(),
        }
    }

    fn run(&mut self) {
        while let Some(token) = self.next_expanded() {
            match token {
                Token::Char(sign) => self.sign(sign),
                Token::Command(name) => self.command(&name),
                Token::Open => self.open_group(None),
                Token::Close => self.close_braces(),
                Token::Paragraph => self.output.end_paragraph(),
                Token::LineEnd => self.output.swallowed_line_end(),
                Token::Parameter(index) => self.text(&format!("#{}", index + 1)),
                Token::Literal(text) => self.text(&text),
                Token::Tag(tag) => self.tag(&tag),
                Token::End(name) => self.close_environment(&name),
            }
        }
    }

    /// What `begin` and the tokens that it leaves write to `output`, in a group of their own.
    fn apart(&mut self, output: Output, begin: impl FnOnce(&mut Self)) -> String {
        let outer_input = self.input.suspend();
        let outer_output = std::mem::replace(&mut self.output, output);
        let depth = self.open_barrier();
        if !self.input.has_given_up() {
            begin(self);
        }
        self.run();
        self.close_groups(depth);
        self.input.resume(outer_input);
        let written = std::mem::replace(&mut self.output, outer_output).finish();
        // It is copied once more for each level that it is nested in.
        self.input.spend(written.len());
        written
    }

    /// The text of `tokens` as it is typed, but for its commands. It is not HTML.
    fn typed(&mut self, tokens: Vec<Token>) -> String {
        self.apart(Output::typed(), |reader| reader.input.push(tokens))
    }

    /// The next argument as a name, such as that of a file or a counter.
    fn name(&mut self) -> String {
        let argument = self.input.argument();
        self.typed(argument).trim().to_owned()
    }

    fn text(&mut self, text: &str) {
        self.open_cell("");
        self.output.text(text);
    }

    fn tag(&mut self, tag: &str) {
        if !tag.starts_with("</") {
            self.open_cell("");
        }
        if tag.starts_with("<h") || tag.starts_with("<li") {
            self.anchor = None;
        }
        self.output.tag(tag);
    }

    fn gap(&mut self, gap: Gap) {
        let words = gap.mark();
        let mark = self.conversion.gap(gap);
        self.open_cell("");
        self.output.inline(&mark, &words);
    }

    /// A character, or the ligature that it begins.
    fn sign(&mut self, sign: char) {
        let is_prose = !self.output.is_code();
        let text = match sign {
            '$' => return self.dollar_formula(),
            ' ' | '\t' | '\n' => return self.output.space(sign),
            _ if self.output.is_typed() => sign,
            '&' if self.is_in_a_table() => return self.end_cell(),
            '~' => '\u{a0}',
            '`' if self.input.eat_char('`') => '“',
            '\'' if self.input.eat_char('\'') => '”',
            '`' if is_prose => '‘',
            '\'' if is_prose => '’',
            '<' if is_prose && self.input.eat_char('<') => '«',
            '>' if is_prose && self.input.eat_char('>') => '»',
            '-' if is_prose && self.input.eat_char('-') => match self.input.eat_char('-') {
                true => '—',
                false => '–',
            },
            _ => sign,
        };
        self.text(text.encode_utf8(&mut [0; 4]));
    }
}

pub(super) fn to_html(source: &str, conversion: &mut Conversion) -> String {
    let mut reader = Reader::new(source.len(), conversion);
    reader.input.push(tokens_of(source));
    reader.run();
    reader.close_groups(0);
    let html = std::mem::replace(&mut reader.output, Output::html()).finish();
    let mut html = reader.with_references(&html);
    if reader.input.has_given_up() {
        html += &reader.conversion.gap(Gap::Rest);
    }
    html
}

/// The argument of Kattis's `\problemname`, of sinol's `\title`, or of Polygon's `problem`.
pub(super) fn title(source: &str, conversion: &mut Conversion) -> Option<String> {
    let mut reader = Reader::new(source.len(), conversion);
    reader.input.push(tokens_of(source));
    loop {
        let is_a_title = match reader.input.next()?.command() {
            Some("problemname" | "title") => true,
            Some("begin") => reader.name() == "problem",
            _ => false,
        };
        if is_a_title && let Some(title) = reader.input.group() {
            let title = reader.typed(title);
            return Some(
                title
                    .replace('~', " ")
                    .replace("---", "—")
                    .replace("--", "–"),
            );
        }
    }
}

/// Whether `name` is that of a command, in text or in formulas.
pub(super) fn is_a_command(name: &str) -> bool {
    table::command(name).is_some() || super::mathml::knows(name)
}

/// Converts the formulas of a page of Markdown or HTML. A macro that one defines holds in the next.
pub(super) struct Formulas<'r, 'c>(Reader<'r, 'c>);

impl<'r, 'c> Formulas<'r, 'c> {
    /// For a page of `length` bytes.
    pub fn new(length: usize, conversion: &'r mut Conversion<'c>) -> Self {
        Self(Reader::new(length, conversion))
    }

    pub fn convert(&mut self, formula: &str, is_display: bool) -> String {
        let reader = &mut self.0;
        reader.input.push(tokens_of(formula));
        let html = reader.formula_html(&formula::End::Input, is_display);
        match reader.input.has_given_up() {
            true => reader.conversion.gap(Gap::Formula(formula.to_owned())),
            false => reader.with_references(&html),
        }
    }
}
